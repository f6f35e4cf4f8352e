//! What users stored with each release still opens: a baseline, reports, snapshots and `mdtest.toml`.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use walkdir::WalkDir;

use crate::{Folder, ROOT};

/// A copy of the files of each release, and where the originals are.
fn releases() -> Vec<(Folder, PathBuf)> {
    let mut copies = Vec::new();
    for release in fs::read_dir(format!("{ROOT}/fixtures/released")).unwrap() {
        let (release, folder) = (release.unwrap().path(), Folder::with(&[]));
        for file in WalkDir::new(&release).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file()) {
            let name = file.path().strip_prefix(&release).unwrap().to_str().unwrap();
            folder.write(name, &fs::read_to_string(file.path()).unwrap());
        }
        copies.push((folder, release));
    }
    assert!(!copies.is_empty());
    copies
}

/// Whether every key of `stored` is in `written`, with the same value.
fn is_kept(stored: &Value, written: &Value) -> bool {
    match (stored, written) {
        (Value::Object(stored), _) => stored.iter().all(|(key, value)| is_kept(value, &written[key])),
        (Value::Array(stored), Value::Array(written)) => {
            stored.len() == written.len() && stored.iter().zip(written).all(|(a, b)| is_kept(a, b))
        }
        _ => stored == written,
    }
}

#[test]
fn the_settings_snapshots_and_baseline_hold_and_an_update_changes_nothing() {
    for (folder, original) in releases() {
        let ran = folder.mdtest(&["specs", "--baseline", "mdtest.baseline"]).exits(0);
        assert_eq!(ran.stdout, "ok: 3 passed, 1 failed as expected\n");
        folder.mdtest(&["specs", "--baseline", "mdtest.baseline", "--update-baseline"]).exits(0);
        assert_eq!(folder.read("mdtest.baseline"), fs::read_to_string(original.join("mdtest.baseline")).unwrap());
    }
}

#[test]
fn the_reports_open_whole_merge_and_compare_with_a_new_run() {
    for (folder, _) in releases() {
        let stored: Value = serde_json::from_str(&folder.read("run.json")).unwrap();
        for reports in [&["run.json"][..], &["shard-1.json", "shard-2.json"]] {
            let written = folder.mdtest(&[&["report", "--format", "json"], reports].concat()).exits(1).json();
            assert!(is_kept(&stored, &written), "{written:#}");
        }
        for format in ["pretty", "junit", "github", "markdown", "html"] {
            folder.mdtest(&["report", "run.json", "--format", format]).exits(1).says("größe");
        }
        folder.mdtest(&["specs", "--format", "json", "--output", "new.json"]).exits(1);
        folder.mdtest(&["report", "--compare", "run.json", "new.json"]).exits(0).says("0 broke");
    }
}
