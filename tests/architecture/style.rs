//! Holds the whole of `src` to the few points of style that a search can see.

use regex::Regex;

use crate::{source_root, sources};

#[track_caller]
fn assert_absent(pattern: &str, advice: &str) {
    let pattern = Regex::new(pattern).unwrap();
    let offenders: Vec<String> =
        sources().into_iter().filter(|(_, text)| pattern.is_match(text)).map(|(path, _)| path).collect();
    assert!(offenders.is_empty(), "{advice}: {offenders:?}");
}

#[test]
fn no_glob_imports_our_own_names() {
    assert_absent(r"use (crate|super|self)\b[^;]*\*", "name each import");
}

#[test]
fn a_filter_does_not_stand_for_an_if() {
    assert_absent(r"\.filter\(\|_\|", "write an `if`");
}

#[test]
fn a_module_with_children_is_the_mod_file_of_its_folder() {
    for (path, _) in sources() {
        assert!(!source_root().join(&path).with_extension("").is_dir(), "{path}");
    }
}
