//! Each target on damaged copies of its seeds, and on what fuzzing has found.

use std::panic::catch_unwind;

use super::{TARGETS, damage, seeds};
use crate::text::stable_hash;

/// A seed's damage depends on its text alone, so a new spec adds cases and changes none.
fn survives(name: &str, copies: u64) {
    let target = TARGETS.iter().find(|target| target.name == name).unwrap();
    let sound = (target.seeds)();
    assert!(sound.len() > 5, "{name} has lost its seeds");
    let damaged = sound
        .iter()
        .flat_map(|seed| (0..copies).map(move |copy| damage(seed, stable_hash(seed.as_bytes()).wrapping_add(copy))));
    let inputs = seeds::files(&format!("fuzz/found/{name}")).into_iter().chain(damaged);
    let failing: Vec<String> = inputs.filter(|input| catch_unwind(|| (target.run)(input)).is_err()).take(3).collect();
    assert!(failing.is_empty(), "{name} fails on:\n{}", failing.join("\n-----\n"));
}

#[test]
fn damaged_documents() {
    survives("document", 4);
}

#[test]
fn damaged_assertions() {
    survives("assertions", 4);
}

#[test]
fn damaged_type_spellings() {
    survives("types", 8);
}

#[test]
fn damaged_checker_output() {
    survives("output", 300);
}

#[cfg(feature = "builtin")]
#[test]
fn the_checker_on_damaged_specs() {
    survives("checker", 3);
}

#[test]
fn each_seed_of_output_is_read() {
    let input = crate::Input::new(vec![crate::SourceFile::new("/src/mdtest_snippet.py", "")]);
    for seed in seeds::outputs() {
        let read = crate::backend::external::read_as_each(&seed, &input);
        assert!(read.iter().any(|(_, diagnostics)| diagnostics.len() == 2), "{seed}");
    }
}

#[test]
fn damage_changes_most_texts() {
    let text = "def f(x: int) -> str:\n    return g(x)\n";
    assert!((0..100).filter(|&seed| damage(text, seed) != text).count() > 85);
}
