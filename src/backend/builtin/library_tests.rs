//! What is kept of packages and mounted folders never changes a section's result.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::Builtin;
use crate::backend::{Checker, Input, PythonEnvironment, SourceFile};

const PACKAGE: [(&str, &str); 6] = [
    ("shop/__init__.py", "from units import WEIGHT\nfrom shop.items import *\n"),
    ("shop/items.py", "from shop.prices import *\nclass Item: ...\n"),
    ("shop/prices.py", "from shop.items import *\nclass Price: ...\n"),
    ("shop/lazy.py", "import random\nSEED = random.seed\n"),
    ("units.py", "WEIGHT = 1\n"),
    ("unused.py", ""),
];

fn install(folder: &Path, files: &[(&str, &str)]) -> Arc<PythonEnvironment> {
    for (path, text) in files {
        let path = folder.join("lib/python3.12/site-packages").join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    Arc::new(PythonEnvironment::discover(folder).unwrap())
}

fn section(code: &str, own: &[(&str, &str)]) -> Input {
    let own = own.iter().map(|(path, text)| SourceFile::new(format!("/src/{path}"), *text));
    Input::new(
        [SourceFile::new("/src/main.py", format!("from typing_extensions import reveal_type\n{code}"))]
            .into_iter()
            .chain(own)
            .collect(),
    )
}

fn with_mounted(mut input: Input, files: &[(&str, &str)]) -> Input {
    let mounted = files.iter().map(|(path, text)| SourceFile::new(format!("/mounts/0/{path}"), *text));
    input.files.extend(mounted);
    input.settings.extra_paths = vec!["/mounts/0".to_owned()];
    input
}

fn messages(input: &Input) -> Vec<String> {
    Builtin.check(input).unwrap().into_iter().map(|found| found.revealed.unwrap_or(found.message)).collect()
}

/// Sections that share a library, each with what it reveals.
fn sections() -> Vec<(Input, &'static str)> {
    let weight = "import shop\nreveal_type(shop.WEIGHT)\n";
    let mut replaced = section(weight, &[]);
    replaced.settings.analysis.replace_imports_with_any = Some(vec!["units".to_owned()]);
    vec![
        (section(weight, &[]), "Literal[1]"),
        (section(weight, &[("units.py", "WEIGHT = 2\n")]), "Literal[2]"),
        (section(weight, &[("shop.py", "WEIGHT = 3\n")]), "Literal[3]"),
        (replaced, "Any"),
        (section("from shop.lazy import SEED\nreveal_type(SEED)\n", &[("random.py", "seed = 4\n")]), "Literal[4]"),
        (section("from shop.items import Price\nreveal_type(Price())\n", &[]), "Price"),
        (section("from shop.prices import Item\nreveal_type(Item())\n", &[]), "Item"),
    ]
}

/// Runs each pair of sections in turn, on a new thread that has kept nothing.
fn holds_after_any_section(complete: impl Fn(Input) -> Input) {
    let sections: Vec<_> = sections().into_iter().map(|(input, revealed)| (complete(input), revealed)).collect();
    std::thread::scope(|scope| {
        for first in &sections {
            scope.spawn(|| {
                for (input, revealed) in sections.iter().flat_map(|second| [&*first, second]) {
                    assert_eq!(messages(input), [*revealed], "{:?}", input.files);
                }
            });
        }
    });
}

#[test]
fn sections_get_their_own_answers_about_packages() {
    let folder = tempfile::tempdir().unwrap();
    let environment = install(folder.path(), &PACKAGE);
    holds_after_any_section(|input| Input { environment: Some(Arc::clone(&environment)), ..input });
}

#[test]
fn a_section_may_hide_what_a_mounted_folder_imports() {
    let library = [("shop.py", "import random\nSEED = random.seed\n")];
    let check =
        |own: &[(&str, &str)]| messages(&with_mounted(section("import shop\nreveal_type(shop.SEED)\n", own), &library));
    let standard = check(&[]);
    assert_eq!(check(&[("random.py", "seed = 4\n")]), ["Literal[4]"]);
    assert_eq!(check(&[]), standard);
    assert_ne!(standard, ["Literal[4]"]);
}

#[test]
fn a_changed_library_is_read_again() {
    let weight = || section("import units\nreveal_type(units.WEIGHT)\n", &[]);
    let folder = tempfile::tempdir().unwrap();
    for value in [1, 2, 2, 1] {
        let text = format!("WEIGHT = {value}\n");
        let (files, revealed) = ([("units.py", text.as_str())], [format!("Literal[{value}]")]);
        assert_eq!(messages(&Input { environment: Some(install(folder.path(), &files)), ..weight() }), revealed);
        assert_eq!(messages(&with_mounted(weight(), &files)), revealed);
    }
}
