//! No flag destroys what a user wrote, and no run loses what another recorded.

use std::process::Stdio;

use crate::{FAILING, Folder, MDTEST, PASSING};

#[test]
fn output_refuses_to_replace_what_people_write_or_keep() {
    let settings = "[checkers.pyright]\nconfig = \"strict.json\"\n";
    let files = [
        ("run.md", PASSING),
        ("other.md", PASSING),
        ("page.MDX", PASSING),
        ("malformed.md", "```py\n"),
        ("case.py", "x = 1\n"),
        ("test_cases.yml", "- case: a\n"),
        ("mdtest.toml", settings),
        ("mypy.ini", "[mypy]\n"),
        ("strict.json", "{}"),
        ("names.txt", "Right\n"),
        ("known", ""),
        ("other.baseline", "# mdtest baseline, version 1\n"),
    ];
    let folder = Folder::with(&files);
    for (name, text) in files {
        let run = ["run.md", "--baseline", "known", "--filter-file", "names.txt", "--output", &format!("./{name}")];
        folder.mdtest(&run).exits(2).says(&format!("`--output` would replace `{name}`"));
        assert_eq!(folder.read(name), text);
    }
    folder.mdtest(&["run.md", "--baseline", "new", "--update-baseline", "--output", "new"]).exits(2);

    folder.mdtest(&["run.md", "--format", "json", "--output", "run.json"]).exits(0);
    folder.mdtest(&["report", "run.json", "--output", "other.md"]).exits(2).says("would replace");
    folder.mdtest(&["report", "run.json", "--format", "html", "--output", "run.json"]).exits(2).says("would replace");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("other.md", folder.path("link.txt")).unwrap();
        folder.mdtest(&["run.md", "--output", "link.txt"]).exits(2).says("would replace");
    }
}

#[test]
fn output_replaces_an_earlier_report_of_any_format() {
    let folder = Folder::with(&[("mdtest/a.md", FAILING)]);
    for format in ["markdown", "pretty", "json", "junit", "github", "html", "markdown"] {
        let ran = folder.mdtest(&["--format", format, "--output", "report.md"]).exits(1);
        assert_eq!(ran.stderr.contains("did you mean `--format markdown`?"), format != "markdown", "{ran:?}");
    }
}

#[test]
fn a_markdown_report_among_the_documents_is_no_test() {
    let folder = Folder::with(&[("a.md", FAILING)]);
    for _run in 0..2 {
        folder.mdtest(&[".", "--format", "markdown", "--output", "report.md"]).exits(1).says("0 passed, 1 failed\n");
    }
}

#[test]
fn shards_that_update_one_baseline_at_once_keep_each_others_entries() {
    let folder = Folder::with(&[("mdtest/a.md", &FAILING.repeat(40))]);
    let start = |shard: usize| {
        let arguments = ["--baseline", "known", "--update-baseline", "--shard", &format!("{shard}/4")];
        folder.command(MDTEST).args(arguments).stdout(Stdio::null()).spawn().unwrap()
    };
    for mut shard in [1, 2, 3, 4].map(start) {
        assert!(shard.wait().unwrap().success());
    }
    folder.mdtest(&["--baseline", "known"]).exits(0).says("40 failed as expected");
}

#[cfg(unix)]
#[test]
fn bless_keeps_the_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = Folder::with(&[("a.md", FAILING)]);
    // Only root can give the file away. For anyone else this checks that their own file stays theirs.
    let _ = chown(folder.path("a.md"), Some(4321), Some(8765));
    let owner = || folder.path("a.md").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    folder.mdtest(&["a.md", "--bless"]).exits(0).says("blessed 1 file");
    assert_eq!(owner(), before);
}

#[cfg(unix)]
#[test]
fn ctrl_c_during_bless_leaves_whole_files_and_no_others() {
    const FILES: usize = 200;
    let folder = Folder::with(&[]);
    (0..FILES).for_each(|number| folder.write(&format!("mdtest/{number:03}.md"), FAILING));
    let mut child = folder.command(MDTEST).arg("--bless").stdout(Stdio::null()).spawn().unwrap();
    while folder.read("mdtest/000.md") == FAILING && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    folder.shell(&format!("kill -INT {}", child.id()));
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 130)));
    assert_eq!(std::fs::read_dir(folder.path("mdtest")).unwrap().count(), FILES);
    let blessed = FAILING.replace("str", "Literal[1]");
    assert!((0..FILES).all(|number| [FAILING, &blessed].contains(&&*folder.read(&format!("mdtest/{number:03}.md")))));
}

#[test]
fn bless_removes_the_fence_with_its_assertion_even_where_snapshots_are_not_compared() {
    let document = "```py\nprint(1)  # snapshot: unresolved-reference\n```\n\n```snapshot\nold\n```\n\nProse.\n";
    for mode in ["exact", "codes", "portable"] {
        let folder = Folder::with(&[("a.md", document)]);
        folder.mdtest(&["a.md", "--bless", "--match", mode]).exits(0);
        assert_eq!(folder.read("a.md"), "```py\nprint(1)\n```\n\nProse.\n");
    }
}

#[test]
fn bless_warns_when_it_records_an_unresolved_import() {
    let document = "```py\nimport meant  # error: [unresolved-import]\nimport shop.cart\nimport absent\n```\n";
    let folder = Folder::with(&[("a.md", document), ("src/shop/cart.py", "")]);
    let ran = folder.mdtest(&["a.md", "--bless"]).exits(0);
    let ran = ran.says("warning: a.md:3: `--bless` recorded an unresolved import; `shop` is in `src`");
    assert!(!ran.says("warning: a.md:4: `--bless` recorded").stdout.contains("a.md:2:"));
}
