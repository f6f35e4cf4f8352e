//! Every example on every page of the manual, run as it stands. A fence's tag says how:
//!
//! | Tag | Test |
//! |---|---|
//! | `console` | each command is typed in the page's folder, and must print what is shown |
//! | `markdown` | it passes as a document |
//! | `py`, `python`, `pyi` | the page itself passes as a document |
//! | `toml` | it loads as `mdtest.toml`. pytest's settings are run by `python/tests/` |
//! | `sh`, `yaml` | `mdtest` accepts the flags, and the scripts exist |
//! | `rust` | it stands in a file that is compiled |
//! | `json` | it parses |
//! | `text` | none: it shows data or a diagram |
//!
//! On a page with a `console` fence, a fence after a paragraph that ends in `` `name.ext`: `` is saved in that folder.

use std::fs;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use walkdir::WalkDir;

use crate::{Folder, PASSING, ROOT};

#[derive(Default)]
struct Page {
    path: String,
    text: String,
    fences: Vec<Fence>,
    links: Vec<String>,
    anchors: Vec<String>,
}

struct Fence {
    tag: String,
    /// The file that the paragraph before it names at its end.
    file: Option<String>,
    text: String,
}

impl Page {
    fn read(path: &str) -> Self {
        let text = fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
        let mut page = Self { path: path.to_owned(), text: text.clone(), ..Self::default() };
        let (mut words, mut file) = (String::new(), None);
        for (event, range) in Parser::new_ext(&text, Options::ENABLE_TABLES).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { .. }) => words.clear(),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&words)),
                Event::End(TagEnd::Paragraph) => {
                    let last_code = text[range].trim_end().strip_suffix("`:").and_then(|rest| rest.rsplit('`').next());
                    file = last_code.filter(|name| name.contains('.') && !name.contains(' ')).map(str::to_owned);
                }
                Event::Start(Tag::CodeBlock(kind)) => {
                    let CodeBlockKind::Fenced(info) = kind else { panic!("{path} has an indented block") };
                    let tag = info.split(' ').next().unwrap().to_owned();
                    page.fences.push(Fence { tag, file: file.take(), text: String::new() });
                    words.clear();
                }
                Event::End(TagEnd::CodeBlock) => page.fences.last_mut().unwrap().text = words.clone(),
                Event::Text(text) | Event::Code(text) => words.push_str(&text),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                _ => {}
            }
        }
        page
    }

    fn all() -> Vec<Self> {
        let mut pages = Vec::new();
        for folder in [".", "docs", "fuzz", "benches"] {
            for entry in fs::read_dir(Path::new(ROOT).join(folder)).unwrap() {
                let name = entry.unwrap().file_name().into_string().unwrap();
                pages.extend(name.ends_with(".md").then(|| Self::read(&format!("{folder}/{name}"))));
            }
        }
        assert!(pages.len() > 10);
        pages
    }

    /// Tests each fence in turn, and gives the folder of the page's commands.
    fn follow(&self) -> Folder {
        let folder = Folder::with(&[]);
        let is_session = self.fences.iter().any(|fence| fence.tag == "console");
        let mut is_document = false;
        for Fence { tag, file, text } in &self.fences {
            eprintln!("{}: {}", self.path, text.lines().next().unwrap_or_default());
            match (&**tag, file) {
                ("console", _) => type_commands(&folder, text),
                ("sh", _) => check_commands(text.replace("\\\n", " ").lines()),
                (_, Some(file)) if is_session => folder.write(file, text),
                ("markdown", _) => run_document(text),
                ("py" | "python" | "pyi", _) => is_document = true,
                ("toml", _) => load_settings(text),
                ("yaml", _) => check_commands(steps(&text.replace("${{ matrix.shard }}", "1"))),
                ("rust", _) => find_in_source(text),
                ("json", _) => drop(serde_json::from_str::<serde_json::Value>(text).unwrap()),
                ("text" | "snapshot", _) => {}
                _ => panic!("{}: no test is known for a fence tagged `{tag}`", self.path),
            }
        }
        // A generated page is a copy of a spec, which runs with its own settings.
        if is_document && !self.text.contains("<!-- Generated from") {
            run_document(&self.text);
        }
        folder
    }
}

/// A heading as GitHub spells it in a link.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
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

fn steps(workflow: &str) -> impl Iterator<Item = &str> {
    workflow.lines().filter_map(|line| line.trim().strip_prefix("- run: "))
}

/// These commands need a reader's own project, so only their form is tested.
fn check_commands<'a>(lines: impl Iterator<Item = &'a str>) {
    for line in lines {
        let command = line.split(['#', '|', '>']).next().unwrap();
        if command.starts_with("mdtest") {
            // The arguments before `--help` are parsed, and an unknown flag or a wrong value is refused.
            Folder::with(&[]).shell(&format!("{command} --help")).exits(0);
        }
        let is_script = |word: &&str| [".ci/", "benches/", "fuzz/"].iter().any(|folder| word.starts_with(folder));
        for script in command.split(' ').filter(is_script) {
            assert!(Path::new(ROOT).join(script).exists(), "`{script}` does not exist");
        }
    }
}

fn run_document(text: &str) {
    // The wording in a snapshot is the checker's to improve.
    let mode = if text.contains("```snapshot") { "codes" } else { "exact" };
    Folder::with(&[("a.md", text)]).mdtest(&["a.md", "--match", mode]).exits(0);
}

fn load_settings(text: &str) {
    let table: toml::Table = text.parse().unwrap();
    if !["tool", "dependencies", "dev-dependencies", "test"].iter().any(|key| table.contains_key(*key)) {
        Folder::with(&[("mdtest.toml", text), ("src/a.py", ""), ("a.md", PASSING)]).mdtest(&["a.md"]).exits(0);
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
    Page::all().iter().for_each(|page| drop(page.follow()));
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

#[test]
fn the_tutorials_workflow_passes_on_the_tutorials_files() {
    let folder = Page::read("docs/tutorial.md").follow();
    folder.shell(steps(&folder.read(".github/workflows/types.yml")).last().unwrap()).exits(0);
}

/// Runs the `mdtest` commands of the sharded workflow as GitHub Actions would.
#[test]
fn the_workflow_for_shards_works() {
    let workflow = Page::read("docs/ci.md").fences.into_iter().find(|fence| fence.tag == "yaml").unwrap().text;
    let folder = Folder::with(&[("mdtest/a.md", &PASSING.repeat(9)), ("mdtest.baseline", "")]);
    for command in steps(&workflow).filter(|run| run.starts_with("mdtest")) {
        for shard in ["1", "2", "3", "4"] {
            folder
                .shell(&format!("GITHUB_STEP_SUMMARY=summary.md; {}", command.replace("${{ matrix.shard }}", shard)))
                .exits(0);
        }
    }
    assert!(folder.read("summary.md").contains("9 passed") && folder.read("report.html").contains("9 passed"));
}
