//! Holds the code to what `ARCHITECTURE.md` says of it.

mod checker;
mod style;

use std::fs;
use std::path::Path;

use regex::Regex;
use walkdir::WalkDir;

const PAGE: &str = include_str!("../../ARCHITECTURE.md");
/// Compiled only for tests, so they are no part of the layers.
const TEST_SUPPORT: [&str; 2] = ["testing", "fuzzing"];

fn source_root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"))
}

/// Each Rust file's path below `src`, and its text.
fn sources() -> Vec<(String, String)> {
    let paths = WalkDir::new(source_root()).into_iter().map(|entry| entry.unwrap().into_path());
    let read = |path: &Path| {
        let relative = path.strip_prefix(source_root()).unwrap().to_str().unwrap().replace('\\', "/");
        (relative, fs::read_to_string(path).unwrap())
    };
    paths.filter(|path| path.extension().is_some_and(|end| end == "rs")).map(|path| read(&path)).collect()
}

/// The first and last cells of each row of the table with this heading.
fn table(heading: &str) -> Vec<(&'static str, &'static str)> {
    let rows = PAGE.lines().skip_while(|line| !line.starts_with(&format!("| {heading} |"))).skip(2);
    let cells = |row: &'static str| {
        let cells: Vec<&str> = row[1..row.len() - 1].split('|').map(str::trim).collect();
        (cells[0].trim_matches('`'), cells[cells.len() - 1])
    };
    rows.take_while(|line| line.starts_with('|')).map(cells).collect()
}

/// The text without its comments and unit tests.
fn product_code(text: &str) -> String {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

#[test]
fn modules_use_only_what_their_row_lists() {
    let layers = table("Module of `src`");
    let layer_of = |path: &str| {
        let holds = |name: &str| path == name || path.starts_with(&format!("{name}/"));
        layers.iter().rposition(|(name, _)| holds(name))
    };
    let reference = Regex::new(r"crate::(\w+(?:::\w+)?|\{)").unwrap();
    let mut checked = 0;
    for (path, text) in sources().iter().filter(|(path, _)| !path.contains("tests")) {
        let Some(user) = layer_of(path) else { continue };
        for found in reference.captures_iter(&product_code(text)).map(|found| found[1].replace("::", "/")) {
            if TEST_SUPPORT.iter().any(|name| found.starts_with(name)) {
                continue;
            }
            let used = layer_of(&found).unwrap_or_else(|| panic!("{path} must name the module of `crate::{found}`"));
            let is_listed = layers[user].1.contains(&format!("`{}`", layers[used].0));
            let is_allowed =
                if layers[user].1.starts_with("all of the above but") { used < user && !is_listed } else { is_listed };
            assert!(used == user || is_allowed, "{path} may not use `{}`", layers[used].0);
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn the_tables_list_the_folders() {
    for (heading, folder) in [("Module of `src`", ""), ("Module of `src/checker`", "checker")] {
        let entries = fs::read_dir(source_root().join(folder)).unwrap().map(Result::unwrap);
        let folders = entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name());
        let mut present: Vec<String> = folders.map(|name| name.into_string().unwrap()).collect();
        present.retain(|name| !TEST_SUPPORT.contains(&name.as_str()));
        let mut listed: Vec<&str> = table(heading).into_iter().map(|row| row.0).collect();
        listed.retain(|name| !name.contains('/') && !source_root().join(format!("{name}.rs")).is_file());
        present.sort();
        listed.sort_unstable();
        assert_eq!(present, listed);
    }
}

#[test]
fn the_checker_does_no_input_or_output() {
    let outside = Regex::new(r"\b(fs|io|process|env|net)::|print(ln)?!").unwrap();
    let is_inside = |path: &str| path.starts_with("checker/") || path.starts_with("project/");
    for (path, text) in sources().iter().filter(|(path, _)| is_inside(path) && !path.contains("tests")) {
        assert!(!outside.is_match(&product_code(text)), "{path}");
    }
}

#[test]
fn each_module_says_what_it_is_for() {
    for (path, text) in sources() {
        assert!(text.starts_with("//! "), "{path}");
    }
}
