//! The examples in the manual, run as they stand.

use std::fs;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::{Folder, PASSING, ROOT};

struct Fence {
    tag: String,
    /// The last inline code before the fence, which names the file that it shows.
    file: String,
    text: String,
}

fn fences(page: &str) -> Vec<Fence> {
    let markdown = fs::read_to_string(format!("{ROOT}/docs/{page}")).unwrap();
    let (mut found, mut open, mut file) = (Vec::new(), None, String::new());
    for event in Parser::new(&markdown) {
        match event {
            Event::Code(code) => file = code.into_string(),
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(tag))) => {
                open = Some(Fence { tag: tag.into_string(), file: file.clone(), text: String::new() });
            }
            Event::Text(text) => open.iter_mut().for_each(|fence| fence.text.push_str(&text)),
            Event::End(TagEnd::CodeBlock) => found.extend(open.take()),
            _ => {}
        }
    }
    found
}

#[test]
fn each_example_of_a_document_passes() {
    let examples: Vec<Fence> =
        ["format.md", "authoring.md"].into_iter().flat_map(fences).filter(|fence| fence.tag == "markdown").collect();
    assert!(examples.len() > 5);
    for example in examples {
        // The wording in a snapshot is the checker's to improve.
        let mode = if example.text.contains("snapshot") { "codes" } else { "exact" };
        Folder::with(&[("a.md", &example.text)]).mdtest(&["a.md", "--match", mode]).exits(0);
    }
}

#[test]
fn the_example_of_a_settings_file_loads() {
    let example = fences("command-line.md").into_iter().find(|fence| fence.tag == "toml").unwrap();
    Folder::with(&[("mdtest.toml", &example.text), ("src/a.py", ""), ("a.md", PASSING)]).mdtest(&["a.md"]).exits(0);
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

/// Saves each file that the page shows, types each command, and compares what it prints.
#[cfg(unix)]
#[test]
fn the_tutorial_works_from_an_empty_folder() {
    let folder = Folder::with(&[]);
    let mut commands = 0;
    for fence in fences("tutorial.md") {
        if fence.tag != "console" {
            folder.write(&fence.file, &fence.text);
            continue;
        }
        for step in format!("\n{}", fence.text).split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let status = i32::from(shown.contains("FAILED"));
            assert_eq!(
                folder.shell(&format!("{command} 2>&1")).exits(status).stdout.trim_end(),
                shown.trim_end(),
                "for `{command}`"
            );
            commands += 1;
        }
    }
    assert!(commands > 5);
    let workflow = folder.read(".github/workflows/types.yml");
    let last_step = workflow.lines().rev().find_map(|line| line.trim().strip_prefix("- run: ")).unwrap();
    folder.shell(last_step).exits(0);
}

/// Runs the `mdtest` commands of the sharded workflow as GitHub Actions would.
#[cfg(unix)]
#[test]
fn the_workflow_for_shards_works() {
    let workflow = fences("ci.md").into_iter().find(|fence| fence.tag == "yaml").unwrap().text;
    let folder = Folder::with(&[("mdtest/a.md", &PASSING.repeat(9)), ("mdtest.baseline", "")]);
    for command in
        workflow.lines().filter_map(|line| line.trim().strip_prefix("- run: ")).filter(|run| run.starts_with("mdtest"))
    {
        for shard in ["1", "2", "3", "4"] {
            folder
                .shell(&format!("GITHUB_STEP_SUMMARY=summary.md; {}", command.replace("${{ matrix.shard }}", shard)))
                .exits(0);
        }
    }
    assert!(folder.read("summary.md").contains("9 passed") && folder.read("report.html").contains("9 passed"));
}
