//! `--format json`, written and read back.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{CheckerInfo, Report};
use crate::document::DocumentError;
use crate::text::{TextFile, accept_format_version, display_path};

const VERSION: u32 = 1;
const LIMIT_MIB: u64 = 1024;

#[derive(Serialize)]
struct Written<'a> {
    version: u32,
    #[serde(flatten)]
    report: &'a Report,
}

#[derive(Deserialize)]
struct Header {
    version: u32,
}

pub(super) fn render(report: &Report) -> Result<String, String> {
    let json = serde_json::to_string(&Written { version: VERSION, report });
    json.map(|json| json + "\n").map_err(|error| error.to_string())
}

/// The report that `--format json` wrote to `path`.
pub(crate) fn read_report(path: &Path) -> Result<Report, DocumentError> {
    let name = display_path(path);
    let text = TextFile::read_up_to(path, LIMIT_MIB).map_err(|error| DocumentError::unreadable(&name, error))?.text;
    let malformed = |error: serde_json::Error| {
        DocumentError::at(&name, error.line().max(1), format!("this is not a report of `--format json`: {error}"))
    };
    let Header { version } = serde_json::from_str(&text).map_err(malformed)?;
    accept_format_version("this report", version, VERSION).map_err(|cause| DocumentError::of_file(&name, cause))?;
    let mut report: Report = serde_json::from_str(&text).map_err(malformed)?;
    // Another program may write only the keys that are a contract.
    for test in &report.tests {
        if !report.checkers.iter().any(|checker| checker.name == test.checker) {
            report.checkers.push(CheckerInfo { name: test.checker.clone(), version: None });
        }
    }
    Ok(report)
}
