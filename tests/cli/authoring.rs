//! `--watch`, and writes that are cut short.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::{FAILING, Folder, MDTEST, PASSING};

/// A limit on file size cuts a write short: by a signal that kills, or, with that ignored, by the
/// error of a full disk.
#[cfg(unix)]
#[test]
fn a_kill_or_a_full_disk_leaves_the_old_file_whole() {
    let document = FAILING.repeat(100);
    let files = [("a.md", &*document), ("known.txt", "# mdtest baseline, version 1\n"), ("report.json", "old")];
    for flags in ["--bless", "--baseline known.txt --update-baseline", "--format json --output report.json"] {
        for (trap, status) in [("", None), ("trap '' XFSZ;", Some(2))] {
            let folder = Folder::with(&files);
            let ran = folder.shell(&format!("{trap} ulimit -c 0; ulimit -f 2; exec mdtest a.md {flags}"));
            assert_eq!(ran.status, status, "{flags}: {}", ran.stderr);
            files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
            assert!(status.is_none() || fs::read_dir(folder.path(".")).unwrap().count() == files.len());
        }
    }
}

#[cfg(unix)]
#[test]
fn bless_writes_through_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real.md", FAILING)]);
    fs::set_permissions(folder.path("real.md"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.md", folder.path("link.md")).unwrap();
    folder.mdtest(&["link.md", "--bless"]).exits(0).says("+reveal_type(1)  # revealed: Literal[1]");
    assert!(folder.path("link.md").is_symlink() && folder.read("real.md").contains("Literal[1]"));
    assert_eq!(folder.path("real.md").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

struct Watcher {
    child: Child,
    reports: mpsc::Receiver<String>,
}

impl Watcher {
    fn start(folder: &Folder) -> Self {
        let mut command = folder.command(MDTEST);
        let mut child =
            command.args(["--watch", "--format", "json"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let (sender, reports) = mpsc::channel();
        std::thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { child, reports }
    }

    /// Each test of the next report, as `title outcome`, then each file that it rejects.
    fn next(&self) -> Vec<String> {
        let line = self.reports.recv_timeout(Duration::from_secs(120)).expect("a report after the change");
        let report: serde_json::Value = serde_json::from_str(&line).unwrap();
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        let tests = report["tests"]
            .as_array()
            .unwrap()
            .iter()
            .map(|test| text(&test["section"][0]) + " " + &text(&test["outcome"]));
        tests.chain(report["errors"].as_array().unwrap().iter().map(|error| text(&error["path"]))).collect()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn watch_runs_only_what_a_save_changes() {
    let folder = Folder::with(&[("mdtest/a.md", &[PASSING, FAILING].concat()), ("mdtest.toml", "")]);
    let save = |name: &str, text: &str| {
        folder.write("staged", text);
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        fs::rename(folder.path("staged"), folder.path(name)).unwrap();
    };
    let watcher = Watcher::start(&folder);
    assert_eq!(watcher.next(), ["Right passed", "Wrong failed"]);
    save("mdtest/a.md", &["New prose.\n", PASSING, &FAILING.replace("str", "Literal[1]")].concat());
    assert_eq!(watcher.next(), ["Wrong passed"]);
    save("mdtest/new/b.md", "```py\n");
    assert_eq!(watcher.next(), ["mdtest/new/b.md"]);
    save("mdtest/new/b.md", FAILING);
    assert_eq!(watcher.next(), ["Wrong failed"]);
    save("mdtest.toml", "[environment]\npython-version = \"3.13\"\n");
    assert_eq!(watcher.next(), ["Right passed", "Wrong passed", "Wrong failed"]);
}

#[test]
fn watch_sees_a_change_to_what_a_yaml_case_expects_and_to_the_run_table() {
    let case = "- case: one\n  main: |\n    reveal_type(id(0))\n  out: |\n    main:1: note: Revealed type is \"builtins.str\"\n";
    let folder = Folder::with(&[("mdtest/test_a.yml", case), ("mdtest.toml", "[run]\n")]);
    let save = |name: &str, text: &str| {
        folder.write("staged", text);
        fs::rename(folder.path("staged"), folder.path(name)).unwrap();
    };
    let watcher = Watcher::start(&folder);
    assert_eq!(watcher.next(), ["one failed"]);
    save("mdtest/test_a.yml", &case.replace("str", "int"));
    assert_eq!(watcher.next(), ["one passed"]);
    save("mdtest.toml", "[run]\npython-versions = ['3.11', '3.12']\n");
    assert_eq!(watcher.next(), ["one passed", "one passed"]);
}
