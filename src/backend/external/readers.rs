//! Every reader of checker output in one call, for fuzzing.

use super::{mypy, protocol, pyrefly, pyright, ty, zuban};
use crate::backend::{Diagnostic, Input};

/// What each reader that accepts `text` finds in it, with the name of its checker.
pub(crate) fn read_as_each(text: &str, input: &Input) -> Vec<(&'static str, Vec<Diagnostic>)> {
    let readings = [
        ("ty", ty::output::parse(text).ok()),
        ("ty", ty::output::parse_concise(text, |_| Some(r#"{"cells": [{"cell_type": "code", "source": ""}]}"#)).ok()),
        ("mypy", mypy::output::messages(text, mypy::output::EndColumn::Inclusive).map(mypy::output::findings).ok()),
        ("pyright", pyright::output::parse(text, 1).ok()),
        ("pyrefly", pyrefly::parse(text).ok()),
        ("zuban", zuban::parse(text).ok()),
        ("program", protocol::parse(text, &[input]).ok().and_then(|mut results| results.pop()?.ok())),
    ];
    readings.into_iter().filter_map(|(checker, diagnostics)| Some((checker, diagnostics?))).collect()
}
