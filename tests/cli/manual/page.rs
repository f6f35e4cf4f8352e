//! A page of the manual, as its fences, commands and links.

use std::fs;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use walkdir::WalkDir;

use crate::ROOT;

#[derive(Default)]
pub struct Page {
    /// From the root of the checkout.
    pub path: String,
    pub text: String,
    pub fences: Vec<Fence>,
    /// Those of `sh` and `yaml` fences and of inline code, in the order of the page.
    pub commands: Vec<Command>,
    pub inline_code: Vec<String>,
    pub links: Vec<String>,
    pub anchors: Vec<String>,
}

pub struct Fence {
    pub tag: String,
    /// The file that the paragraph before it names at its end.
    pub file: Option<String>,
    pub text: String,
}

pub struct Command {
    pub line: String,
    pub is_inline: bool,
}

impl Page {
    pub fn all() -> Vec<Self> {
        let mut pages = Vec::new();
        for (folder, depth) in [("", 1), ("benches", 9), ("docs", 9), ("examples", 9), ("fuzz", 1), ("licenses", 1)] {
            for entry in WalkDir::new(Path::new(ROOT).join(folder)).max_depth(depth).sort_by_file_name() {
                let path = entry.unwrap().into_path();
                let path = path.strip_prefix(ROOT).unwrap().to_str().unwrap();
                // The other documents of the examples are specs, which the examples run.
                let is_page = path.ends_with(if folder == "examples" { "README.md" } else { ".md" });
                pages.extend(is_page.then(|| Self::read(path)));
            }
        }
        assert!(pages.len() > 10);
        pages
    }

    pub fn read(path: &str) -> Self {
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
                Event::End(TagEnd::CodeBlock) => {
                    let fence = page.fences.last_mut().unwrap();
                    fence.text.clone_from(&words);
                    page.commands.extend(fence.commands().into_iter().map(|line| Command { line, is_inline: false }));
                }
                Event::Text(text) => words.push_str(&text),
                Event::Code(code) => {
                    words.push_str(&code);
                    page.commands
                        .extend(is_command(&code).then(|| Command { line: code.to_string(), is_inline: true }));
                    page.inline_code.push(code.into_string());
                }
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                _ => {}
            }
        }
        page
    }

    /// The text of each fence with one of these tags.
    pub fn tagged(&self, tags: &[&str]) -> Vec<&str> {
        self.fences.iter().filter(|fence| tags.contains(&&*fence.tag)).map(|fence| &*fence.text).collect()
    }
}

impl Fence {
    fn commands(&self) -> Vec<String> {
        match &*self.tag {
            "sh" => {
                let text = self.text.replace("\\\n", " ");
                let lines = text.lines().map(|line| line.split(" #").next().unwrap().trim());
                lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(str::to_owned).collect()
            }
            "yaml" if self.text.starts_with("repos:") => Vec::new(),
            // The cases of pytest-mypy-plugins are for the page's scene to run.
            "yaml" if self.text.starts_with("- case:") => Vec::new(),
            "yaml" => steps(&self.text),
            _ => Vec::new(),
        }
    }
}

/// The `run` steps of a workflow. One that names the matrix's shard stands once for each shard.
fn steps(workflow: &str) -> Vec<String> {
    const SHARD: &str = "${{ matrix.shard }}";
    let values = |key| workflow.lines().filter_map(move |line| line.trim_start_matches([' ', '-']).strip_prefix(key));
    let shards = || values("shard: [").next().unwrap().trim_end_matches(']').split(", ");
    let expand = |step: &str| {
        if step.contains(SHARD) {
            shards().map(|shard| step.replace(SHARD, shard)).collect()
        } else {
            vec![step.into()]
        }
    };
    let steps: Vec<String> = values("run: ").flat_map(expand).collect();
    assert!(!steps.is_empty(), "no test is known for YAML that is no workflow:\n{workflow}");
    steps
}

/// Whether inline code is there to be typed. `mdtest lint` only names a command, and `mdtest lint PATH` is its synopsis.
fn is_command(code: &str) -> bool {
    match code.split_once(' ') {
        Some(("mdtest", setting)) if setting.starts_with("= ") => false,
        Some(("mdtest", arguments)) => arguments.contains(' ') && !arguments.contains(char::is_uppercase),
        Some(("cargo", "nextest")) => false,
        Some(("cargo" | "maturin" | "pip" | "pipx" | "pytest" | "python3" | "source", _)) => true,
        Some((script, _)) => script.starts_with(".ci/") || script.starts_with("fuzz/"),
        None => false,
    }
}

/// A heading as GitHub spells it in a link.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}
