//! `mdtest lint`: what is allowed in a document, but probably not meant.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use super::load::{Loaded, Spec};
use super::names::known_codes;
use super::snapshot_file::SnapshotFile;
use crate::assertion::line_shapes;
use crate::document::{CodeBlock, DocumentError};
use crate::settings::STOCK_CHECKERS;
use crate::text::{did_you_mean, display_from_here, is_name_char};

/// The warnings for the documents that loaded, in order.
pub(crate) fn lint(loaded: &Loaded) -> Vec<DocumentError> {
    let mut warnings = orphaned_snapshot_files(loaded);
    for spec in &loaded.specs {
        warnings.extend(spec.document.warnings.iter().cloned());
        let sections = spec.document.sections().iter().filter(|section| section.has_own_assertions());
        for block in sections.flat_map(|section| section.blocks()).filter(|block| block.checked) {
            let found =
                bare_reveals(block).into_iter().chain(unknown_codes(spec, block)).chain(unpaired_snapshot(block));
            warnings.extend(found.map(|(line, cause)| DocumentError::at(&spec.found.name, line, cause)));
        }
    }
    warnings.sort();
    warnings
}

fn bare_reveals(block: &CodeBlock) -> Vec<(usize, String)> {
    let asserted: BTreeSet<usize> = block.assertions.iter().map(|assertion| assertion.target).collect();
    let mut found = Vec::new();

    for (index, (text, shape)) in block.python().lines().zip(line_shapes(block.python())).enumerate() {
        let code = &text[..shape.comment.unwrap_or(text.len())];
        if let Some((before, arguments)) = code.split_once("reveal_type(")
            && !shape.in_string
        {
            let is_call = !before.ends_with("def ")
                && !before.ends_with(is_name_char)
                && before.matches(['"', '\'']).count() % 2 == 0;
            // The type is reported where the argument starts, which may be a later line.
            let line = block.document_line(index + 1);
            let is_asserted =
                asserted.range(line..).next().is_some_and(|&next| next == line || arguments.trim().is_empty());
            if is_call && !is_asserted {
                found.push((line, "this `reveal_type` has no `# revealed:` assertion".to_owned()));
            }
        }
    }
    found
}

fn unknown_codes(spec: &Spec, block: &CodeBlock) -> Vec<(usize, String)> {
    let has_other_checker = spec.config.has_own_checker();
    let is_ours =
        |checker: &Option<String>| checker.as_deref().map_or(!has_other_checker, |name| STOCK_CHECKERS.contains(&name));
    let assertions = block.assertions.iter().filter(|assertion| is_ours(&assertion.checker));
    assertions
        .filter_map(|assertion| {
            let code = assertion.expectation.code().filter(|code| !known_codes().contains(code))?;
            let hint = did_you_mean(code, known_codes().iter().copied());
            Some((assertion.line, format!("no known checker has the rule `{code}`{hint}")))
        })
        .collect()
}

fn unpaired_snapshot(block: &CodeBlock) -> Option<(usize, String)> {
    let assertion = block.assertions.iter().find(|found| found.expectation.is_snapshot());
    match (assertion, &block.snapshot) {
        (None, Some(fence)) => {
            Some((fence.opening_line, "no `# snapshot` assertion owns this `snapshot` fence".to_owned()))
        }
        (Some(assertion), None) => {
            Some((assertion.line, "no `snapshot` fence follows this block; `--bless` writes it".to_owned()))
        }
        _ => None,
    }
}

/// The snapshot files of documents that are gone, and of sections that are gone from those that loaded.
fn orphaned_snapshot_files(loaded: &Loaded) -> Vec<DocumentError> {
    let documents: BTreeSet<&PathBuf> = loaded.specs.iter().map(|spec| &spec.found.file).collect();
    let mut owned = BTreeSet::new();
    for spec in &loaded.specs {
        let sections = spec.document.sections().iter().filter(|section| section.directives.snapshot_diagnostics);
        owned.extend(sections.map(|section| SnapshotFile::of(spec, section).path));
    }
    let folders: BTreeSet<PathBuf> = documents.iter().map(|document| SnapshotFile::folder(document)).collect();
    let mut warnings = Vec::new();
    for folder in folders {
        let files = fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path());
        for file in files.filter(|file| file.extension().is_some_and(|found| found == "snap") && !owned.contains(file))
        {
            let owner = SnapshotFile::owner(&file).map(|name| folder.with_file_name(name));
            if owner.is_some_and(|owner| documents.contains(&owner) || !owner.exists()) {
                warnings.push(DocumentError::of_file(
                    &display_from_here(&file),
                    "no section owns this snapshot; delete it",
                ));
            }
        }
    }
    warnings
}
