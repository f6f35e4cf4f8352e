//! For each page with `mdtest` commands or data: the files that a reader would have, and what must come of each example.

use std::collections::VecDeque;

use serde_json::Value;

use super::page::Page;
use crate::{FAILING, Folder, PASSING, Ran};

/// Holds for every checker.
const PORTABLE: &str = "# Identity\n\n```py\nreveal_type(id(0))  # revealed: int\n```\n";

/// Takes a page's examples in order. A scene must leave none.
struct Reader<'a> {
    page: &'a Page,
    folder: &'a Folder,
    has_checkers: bool,
    commands: VecDeque<&'a str>,
    data: VecDeque<&'a str>,
}

pub fn play(page: &Page, folder: &Folder, has_checkers: bool) {
    let commands = page.commands.iter().map(|command| &*command.line).filter(|line| line.starts_with("mdtest"));
    let data = page.tagged(&["json", "text"]).into();
    let mut reader = Reader { page, folder, has_checkers, commands: commands.collect(), data };
    match &*page.path {
        "docs/authoring.md" => authoring(&reader),
        "docs/checkers.md" => checkers(&mut reader),
        "docs/ci.md" => ci(&mut reader),
        "docs/command-line.md" => command_line(&mut reader),
        "docs/migrating.md" => migrating(&mut reader),
        "docs/tutorial.md" => tutorial(&mut reader),
        "examples/typed-library/README.md" => typed_library(&mut reader),
        _ => {}
    }
    let left: Vec<_> = reader.commands.iter().chain(&reader.data).collect();
    assert!(left.is_empty(), "no scene in {} runs these examples of {}: {left:#?}", file!(), page.path);
}

impl<'a> Reader<'a> {
    fn types(&mut self) -> Ran {
        let line = self.commands.pop_front().expect("the page has another command");
        eprintln!("$ {line}");
        // GitHub Actions sets this for each step.
        self.folder.shell(&format!("GITHUB_STEP_SUMMARY=summary.md; {line}"))
    }

    /// The next command must succeed and print `text`. Without external checkers it is left for the run that has them.
    fn types_with_checkers(&mut self, text: &str) {
        if self.has_checkers {
            self.types().exits(0).says(text);
        } else {
            self.commands.pop_front().expect("the page has another command");
        }
    }

    fn reads(&mut self) -> &'a str {
        self.data.pop_front().expect("the page has another `json` or `text` fence")
    }

    fn reads_json(&mut self) -> Value {
        serde_json::from_str(self.reads()).unwrap()
    }
}

/// The first document is what the command in its heading makes of its bare code.
fn authoring(reader: &Reader) {
    if reader.has_checkers {
        let blessed = reader.page.tagged(&["markdown"])[0];
        let code = blessed.lines().filter(|line| !line.contains("-revealed: "));
        let bare: String = code.flat_map(|line| [line.split("  # ").next().unwrap(), "\n"]).collect();
        reader.folder.write("mdtest/a.md", &bare);
        reader.folder.shell(blessed.split('`').nth(1).unwrap()).exits(0).says("blessed 1 file");
        assert_eq!(reader.folder.read("mdtest/a.md"), blessed);
    }
}

fn checkers(reader: &mut Reader) {
    let folder = reader.folder;
    folder.write("docs/a.md", PORTABLE);
    reader.types_with_checkers("ok: 6 passed");

    if reader.has_checkers {
        folder.write(&format!("{}/installed.py", folder.make_environment(".venv")), "");
    }
    folder.write("docs/b.md", "```py\nimport installed\n```\n");
    folder.write_script("tools/ty", r#"exec ty-0.0.74 "$@""#);
    reader.types_with_checkers("ok: 2 passed");

    let (request, reply) = (reader.reads_json(), reader.reads());
    folder.write("mdtest.toml", "[checkers.other]\ncommand = ['sh', '-c', 'cat >request.json; cat reply.json']\n");
    folder.write("reply.json", r#"{"version": 1, "sections": [{"id": 0, "diagnostics": []}]}"#);
    folder.write("one.md", "```py\nx: int = ''\n```\n");
    folder.mdtest(&["one.md", "--checker", "other"]).exits(0);
    let mut sent: Value = serde_json::from_str(&folder.read("request.json")).unwrap();
    // The temporary folder has a new name in each run.
    let root = &mut sent["sections"][0]["root"];
    assert!(root.as_str().unwrap().ends_with("/section-0"), "{root}");
    root.clone_from(&request["sections"][0]["root"]);
    assert_eq!(sent, request);

    let code = "x: int = ''  # error: 10 [invalid-assignment] \"Not an int\"\nreveal_type(x)  # revealed: int";
    folder.write("reply.json", reply);
    // The sections differ, since equal ones would be sent once.
    folder.write("three.md", &[1, 2, 3].map(|n| format!("# Case\n```py\n{code}\n_ = {n}\n```\n")).concat());
    let ran = folder.mdtest(&["three.md", "--checker", "other", "--match", "exact", "--format", "json"]);
    let report = ran.exits(1).says("needs Python 3.12").says("out of memory").json();
    assert_eq!([0, 1, 2].map(|id| &report["tests"][id]["outcome"]), ["passed", "skipped", "error"]);
}

fn ci(reader: &mut Reader) {
    let folder = reader.folder;
    let save_run = |name, status| folder.mdtest(&["--format", "json", "--output", name]).exits(status);
    folder.write(
        "mdtest/calls.md",
        "# Calls\n## Defaults\n```py\ndef f(): ...\nreveal_type(f())  # revealed: int\n```\n",
    );
    folder.write("mdtest/others.md", &PASSING.repeat(9));
    reader.types().exits(0).says("now has 1 known failure");
    reader.types().exits(0).says("9 passed, 1 failed as expected");
    assert_eq!(folder.read("mdtest.baseline"), reader.reads());

    save_run("run.json", 1);
    reader.types().exits(1).says("<html").says("9 passed, 1 failed");

    save_run("main.json", 1);
    folder.write("mdtest/others.md", &(PASSING.replace("[1]", "[2]") + &PASSING.repeat(8)));
    save_run("branch.json", 1);
    reader.types().exits(1).says("1 broke").says("Right");

    for _shard in 0..4 {
        let ran = reader.types();
        let has_the_new_failure = ran.stdout.contains("FAIL mdtest/others.md");
        ran.exits(has_the_new_failure.into());
    }
    reader.types().exits(1).says("::error file=mdtest/others.md,line=4");
    for file in ["summary.md", "report.html"] {
        reader.types().exits(1);
        assert!(folder.read(file).contains("8 passed, 1 failed, 1 failed as expected"), "{file}");
    }
}

fn command_line(reader: &mut Reader) {
    reader.folder.write("a.md", "# Title\n\n## Case\n\n```py\nreveal_type(1)  # revealed: str\n```\n");
    let (shown, written) = (reader.reads_json(), reader.folder.mdtest(&["a.md", "--format", "json"]).exits(1).json());
    assert!(is_excerpt(&shown, &written), "{written:#}");
}

/// Whether `shown` is `whole` with some keys left out.
fn is_excerpt(shown: &Value, whole: &Value) -> bool {
    match (shown, whole) {
        (Value::Object(shown), Value::Object(whole)) => {
            shown.iter().all(|(key, value)| whole.get(key).is_some_and(|found| is_excerpt(value, found)))
        }
        (Value::Array(shown), Value::Array(whole)) => {
            shown.len() == whole.len() && shown.iter().zip(whole).all(|(value, found)| is_excerpt(value, found))
        }
        _ => shown == whole,
    }
}

fn migrating(reader: &mut Reader) {
    let folder = reader.folder;
    if reader.has_checkers {
        folder.make_environment(".venv");
    }
    folder.write(
        "tests/typing/a.py",
        "from typing_extensions import assert_type\nassert_type(id(0), int)\nid()  # type: ignore\n",
    );
    reader.types_with_checkers("ok: 1 passed");
    folder.write("tests/test_shop.yml", reader.page.tagged(&["yaml"])[0]);
    reader.types_with_checkers("ok: 1 passed");
    folder.mdtest(&["tests/test_shop.yml"]).exits(0);
    let marked =
        "import pytest  # type: ignore\n@pytest.mark.mypy_testing\ndef f():\n    reveal_type(id(0))  # R: int\n";
    folder.write("tests/test_typing.py", marked);
    reader.types_with_checkers("ok: 1 passed");
    folder.write("tests/test_typing_shop.md", PORTABLE);
    reader.types_with_checkers("ok: 2 passed");

    let in_tys_words = "```py\nx: int = ''  # error: [invalid-assignment] \"Object of type\"\n```\n";
    folder.write("resources/mdtest/a.md", in_tys_words);
    folder.write_script("target/debug/ty", r#"exec ty-0.0.74 "$@""#);
    reader.types_with_checkers("ok: 1 passed");
    reader.types().exits(0).says("ok: 1 passed");

    reader.types().exits(0).says("wrote tests/test_shop.md");
    reader.types_with_checkers("ok: 2 passed");
}

/// The folder holds what the page's `console` fences left.
fn tutorial(reader: &mut Reader) {
    let step = reader.commands[0];
    reader.types().exits(0).says("3 passed, 1 failed as expected");
    reader.folder.write("mdtest/new.md", FAILING);
    reader.folder.shell(step).exits(1).says("::error file=mdtest/new.md,line=4");
}

fn typed_library(reader: &mut Reader) {
    reader.folder.copy_typed_library();
    reader.types_with_checkers("ok: 30 passed");
}
