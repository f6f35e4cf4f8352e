//! Inputs that a harness easily gets wrong. Each row of `fixtures/cases/expected.tsv` is a command and its exit statuses.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

use crate::{Folder, ROOT};

/// Runs the rows that do or do not need an external checker, each in a copy of its case.
fn run_rows(with_checkers: bool) {
    let cases = Path::new(ROOT).join("fixtures/cases");
    let table = fs::read_to_string(cases.join("expected.tsv")).unwrap();
    let mut faults = Vec::new();
    let mut count = 0;
    for row in table.lines().filter(|line| !line.starts_with('#')) {
        let [needs, case, statuses, command] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        if (needs == "checkers") != with_checkers {
            continue;
        }
        count += 1;
        let (source, folder) = (cases.join(case), Folder::with(&[]));
        let base = if source.is_dir() { &source } else { &cases };
        let files =
            WalkDir::new(&source).into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
        let names: Vec<String> = files.map(|file| file.strip_prefix(base).unwrap().display().to_string()).collect();
        for name in &names {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::copy(base.join(name), folder.path(name)).unwrap();
        }
        let ran = folder.shell(&format!("unset CI; {command}"));
        let is_right = statuses.split(',').any(|status| status.parse().ok() == ran.status);
        let is_intact = names.iter().all(|name| fs::read(base.join(name)).ok() == fs::read(folder.path(name)).ok());
        // A mistake in the arguments has exit status 2 too.
        if !is_right || !is_intact || ran.stderr.contains("unexpected argument") {
            faults.push(format!("{case}: `{command}` changed a file or did not end with {statuses}: {ran:#?}"));
        }
    }
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_case_ends_as_it_should() {
    run_rows(false);
}

#[test]
#[ignore = "needs the external checkers"]
fn each_case_ends_as_it_should_under_external_checkers() {
    run_rows(true);
}
