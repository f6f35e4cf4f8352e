//! Every example on every page of the manual, run as it stands. One that nothing runs fails a test.
//!
//! | Example | Test |
//! |---|---|
//! | `console` | each command is typed in the page's folder, and must print what is shown |
//! | `markdown` | it passes as a document, also under mypy if it has assertions for mypy |
//! | `py`, `python`, `pyi` | the page itself passes as a document |
//! | `toml` | a document passes with it as `mdtest.toml`. Those of pytest and pre-commit are run by `python/tests/` |
//! | an editor's settings | `tests/cli/editor` starts the server with them |
//! | `rust` | it stands in a file that is compiled |
//! | `json`, `text` | [`scenes`] compares it with real output, or feeds it to `mdtest` |
//! | `sh`, `yaml`, commands in inline code | [`scenes`] types those of `mdtest`, and [`scripts`] holds CI to the others |
//!
//! On a page with a `console` fence, a fence after a paragraph that ends in `` `name.ext`: `` is saved in that folder.
//! What needs an external checker runs in an ignored test, for `.ci/checkers.sh`.
//!
//! Only a workflow's `uses:` steps do not run, since they need GitHub.

mod page;
mod scenes;
mod scripts;

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

use self::page::{Fence, Page};
use crate::{Folder, PASSING, ROOT};

fn follow(page: &Page, has_checkers: bool) {
    let folder = Folder::with(&[]);
    // A generated page is a copy of a spec, which runs with its own settings.
    let is_copy = page.text.contains("<!-- Generated from");
    let is_session = !page.tagged(&["console"]).is_empty();
    for Fence { tag, file, text } in &page.fences {
        eprintln!("{}: {}", page.path, text.lines().next().unwrap_or_default());
        match (&**tag, file) {
            ("console", _) => type_commands(&folder, text),
            ("markdown" | "yaml", Some(file)) if is_session => folder.write(file, text),
            ("toml", Some(file)) if is_session && file == "mdtest.toml" => folder.write(file, text),
            ("markdown", _) => run_document(text, has_checkers),
            ("toml", _) if is_copy => {}
            ("lua" | "toml", _) if page.path == "docs/editor.md" => {}
            ("toml", _) => use_settings(text, has_checkers),
            ("rust", _) => find_in_source(text),
            ("py" | "python" | "pyi" | "sh" | "yaml" | "json" | "text", _) => {}
            _ => panic!("{}: no test is known for a fence tagged `{tag}`", page.path),
        }
    }
    if !page.tagged(&["py", "python", "pyi"]).is_empty() && !is_copy {
        folder.mdtest(&[&format!("{ROOT}/{}", page.path)]).exits(0);
    }
    scenes::play(page, &folder, has_checkers);
}

fn type_commands(folder: &Folder, transcript: &str) {
    assert!(transcript.starts_with("$ "));
    for step in format!("\n{transcript}").split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let ran = folder.shell(&format!("{command} 2>&1"));
        assert!(ran.stdout.trim_end() == shown.trim_end(), "`{command}` prints:\n{}", ran.stdout);
        let shows_a_fault = shown.lines().any(|line| line.starts_with("FAILED") || line.starts_with("error"));
        assert_eq!(ran.status != Some(0), shows_a_fault, "for `{command}`");
    }
}

fn run_document(text: &str, has_checkers: bool) {
    let folder = Folder::with(&[("a.md", text)]);
    folder.mdtest(&["a.md"]).exits(0);
    if has_checkers && text.contains("# mypy-") {
        folder.mdtest(&["a.md", "--checker", "mypy"]).exits(0);
    }
}

fn use_settings(text: &str, has_checkers: bool) {
    if text.starts_with("[tool.pytest.ini_options]") {
        return;
    }
    if text.starts_with("[run]\npaths = [\"mdtest\", \"docs\"]") {
        return run_the_table(text, has_checkers);
    }
    let folder = Folder::with(&[
        ("mdtest.toml", text),
        ("pyproject.toml", "[tool.mypy]\n"),
        ("src/a.py", ""),
        ("a.md", PASSING),
        ("strict.md", "```py\ndef f(): ...  # error: [no-untyped-def]\n```\n"),
    ]);
    folder.mdtest(&["a.md"]).exits(0);
    if has_checkers && text.contains("[checkers.") {
        // Only an example that passes arguments makes mypy strict.
        let document = if text.contains("args = ") { "strict.md" } else { "a.md" };
        folder.mdtest(&[document, "--checker", "mypy"]).exits(0).says("ok: 1 passed");
    }
}

fn run_the_table(text: &str, has_checkers: bool) {
    let document = "```py\nreveal_type(id(0))  # revealed: int\n```\n";
    let files = [("mdtest.toml", text), ("mdtest.baseline", ""), ("mdtest/a.md", document), ("docs/b.md", document)];
    let folder = Folder::with(&files);
    folder.mdtest(&["--checker", "builtin"]).exits(0).says("ok: 4 passed");
    if has_checkers {
        folder.mdtest(&[]).exits(0).says("ok: 8 passed");
    }
}

fn find_in_source(code: &str) {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let files = ["tests", "examples", "src"].into_iter().flat_map(|folder| WalkDir::new(Path::new(ROOT).join(folder)));
    let mut sources =
        files.map(|entry| entry.unwrap().into_path()).filter(|path| path.extension() == Some("rs".as_ref()));
    assert!(sources.any(|path| squeezed(&fs::read_to_string(path).unwrap()).contains(&squeezed(code))), "{code}");
}

#[test]
fn every_example_holds() {
    Page::all().iter().for_each(|page| follow(page, false));
}

#[test]
#[ignore = "needs the external checkers on PATH; see .ci/checkers.sh"]
fn every_example_holds_with_the_external_checkers() {
    Page::all().iter().for_each(|page| follow(page, true));
}

#[test]
fn every_file_of_ours_that_a_page_names_exists() {
    for page in Page::all() {
        for word in page.inline_code.iter().flat_map(|code| code.split(' ')) {
            let is_ours = [".ci/", "benches/", "examples/", "fuzz/", "src/"].iter().any(|top| word.starts_with(top));
            assert!(!is_ours || Path::new(ROOT).join(word).exists(), "{}: {word}", page.path);
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in page.links.iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let own = Path::new(&page.path);
            let target = if file.is_empty() { own.to_owned() } else { own.with_file_name(file) };
            let has_anchor = || Page::read(target.to_str().unwrap()).anchors.iter().any(|found| found == anchor);
            if !(Path::new(ROOT).join(&target).exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", page.path));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn every_flag_is_in_the_manual() {
    let page = fs::read_to_string(format!("{ROOT}/docs/command-line.md")).unwrap();
    for command in
        [&["--help"][..], &["check", "--help"], &["list", "--help"], &["lint", "--help"], &["report", "--help"]]
    {
        let help = Folder::with(&[]).mdtest(command).exits(0).stdout;
        let words = help.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "docs/command-line.md lacks {flag}");
        }
    }
}
