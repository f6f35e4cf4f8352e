//! `--bless` on our own specs, after their assertions have been removed or damaged at random.

use std::fs;
use std::path::{Path, PathBuf};

use mdtest::Document;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Folder, ROOT};

/// The specs that bless may rewrite anywhere: those with no directives.
fn specs() -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(Path::new(ROOT).join("mdtest")).sort_by_file_name().into_iter();
    let is_plain = |path: &PathBuf| {
        let text = fs::read_to_string(path).unwrap_or_default();
        path.extension().is_some_and(|found| found == "md") && text.contains("  # revealed: ") && !text.contains("<!--")
    };
    entries.map(|entry| entry.unwrap().into_path()).filter(is_plain).collect()
}

/// Where the assertion on `line` starts, if the line ends in one.
fn assertion_start(line: &str) -> Option<usize> {
    ["# revealed: ", "# error: "].iter().filter_map(|start| line.find(start)).min()
}

/// `text` with some of the assertions in its code damaged, in the way that each of `choices` picks.
fn damage(text: &str, choices: &[u8]) -> String {
    let document = Document::parse("a.md", text).unwrap();
    let blocks =
        document.sections().iter().flat_map(|section| section.blocks()).filter(|block| block.path().contains(".py"));
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let mut choices = choices.iter().cycle();
    for index in blocks.flat_map(|block| block.line() - 1..block.line() - 1 + block.text().lines().count()) {
        let line = &mut lines[index];
        // Other comments on the line may be suppressions, and those are code.
        if line.matches('#').count() != 1 {
            continue;
        }
        let Some(start) = assertion_start(line) else { continue };
        let code = &line[..start];
        *line = match choices.next().unwrap() {
            0 if !code.trim().is_empty() => code.trim_end().to_owned(),
            1 => format!("{code}# revealed: Damaged"),
            2 => format!("{code}# error: [damaged]"),
            3 => format!("{code}# error: 999 [damaged] \"damaged\""),
            _ => continue,
        };
    }
    lines.join("\n") + "\n"
}

fn without_assertions(text: &str) -> Vec<&str> {
    let lines =
        text.lines().map(|line| assertion_start(line).map_or((line, false), |start| (line[..start].trim_end(), true)));
    lines.filter(|(code, had_one)| !(*had_one && code.is_empty())).map(|(code, _)| code).collect()
}

proptest! {
    #![proptest_config(Config { cases: 12, max_shrink_iters: 20, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn blessing_mends_them_and_changes_only_assertions(
        spec in proptest::sample::select(specs()),
        choices in proptest::collection::vec(0..6_u8, 16),
    ) {
        let original = fs::read_to_string(&spec).unwrap();
        let settings = spec.ancestors().find_map(|folder| fs::read_to_string(folder.join("mdtest.toml")).ok());
        let folder = Folder::with(&[("a.md", &damage(&original, &choices)), ("mdtest.toml", &settings.unwrap_or_default())]);
        folder.mdtest(&["a.md", "--bless"]).exits(0);
        let blessed = folder.read("a.md");
        prop_assert_eq!(without_assertions(&blessed), without_assertions(&original));
        folder.mdtest(&["a.md", "--bless"]).exits(0).says("blessed 0 files");
        prop_assert_eq!(folder.read("a.md"), blessed);
    }
}
