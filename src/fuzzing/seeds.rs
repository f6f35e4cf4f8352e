//! Sound inputs for each target, most of them cut from our own specs.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

use crate::assertion::Expectation;
use crate::document::{Document, Section};

/// The text of each file under `folder` of the checkout, in a stable order.
pub(super) fn files(folder: &str) -> Vec<String> {
    let entries = WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).sort_by_file_name();
    entries.into_iter().filter_map(|entry| fs::read_to_string(entry.ok()?.path()).ok()).collect()
}

fn each_section<T>(cut: impl Fn(&Section) -> T) -> Vec<T> {
    let documents = files("mdtest").into_iter().filter_map(|text| Document::parse("a.md", &text).ok());
    documents.flat_map(|document| document.sections().iter().map(&cut).collect::<Vec<_>>()).collect()
}

/// Each heading of the specs and fixtures, with what stands under it.
pub(super) fn documents() -> Vec<String> {
    let texts = [files("fixtures"), files("mdtest")].concat();
    texts.iter().flat_map(|text| text.split("\n\n##")).map(|part| format!("#{part}\n")).collect()
}

/// The Python of each section.
pub(super) fn sources() -> Vec<String> {
    each_section(|section| section.blocks().iter().filter(|block| block.checked).map(|block| block.python()).collect())
}

/// Each asserted type, twice, so that damage to one copy makes a near miss.
pub(super) fn spellings() -> Vec<String> {
    let asserted = each_section(|section| {
        let assertions = section.blocks().iter().flat_map(|block| &block.assertions);
        let spellings = assertions.filter_map(|assertion| match &assertion.expectation {
            Expectation::Revealed(spelling) => Some(spelling.clone()),
            _ => None,
        });
        spellings.collect::<Vec<_>>()
    });
    let mut all = asserted.concat();
    all.extend(files("fuzz/seeds/types").concat().lines().map(str::to_owned));
    all.sort();
    all.dedup();
    all.iter().map(|spelling| format!("{spelling}\n{spelling}")).collect()
}

/// A report in each checker's format.
pub(super) fn outputs() -> Vec<String> {
    files("fuzz/seeds/output")
}
