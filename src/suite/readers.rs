//! Hands a file's text to the reader of its format.

use super::discovery::Found;
use super::formats::Format;
use super::neighbours::module_path;
use super::options::Options;
use super::run_table::PrepareCommand;
use crate::document::foreign::Trust;
use crate::document::{Document, DocumentError, Promotion};

/// What a run lets its YAML cases do.
#[derive(Clone, Debug)]
pub(super) struct Permissions {
    is_trusted: bool,
    prepare: Option<PrepareCommand>,
}

impl Permissions {
    pub(super) fn of(options: &Options) -> Self {
        Self { is_trusted: options.trusted, prepare: options.prepare.clone() }
    }
}

/// Reads `text` as the content of `found`. Only Markdown has a use for `promotion`.
pub(super) fn read(
    found: &Found,
    text: &str,
    promotion: &Promotion,
    permissions: &Permissions,
) -> Result<Document, Vec<DocumentError>> {
    let name = &found.name;
    match (found.format, &permissions.prepare, permissions.is_trusted) {
        (Format::Markdown, ..) => Document::parse_markdown(name, text, promotion),
        (Format::Python, ..) => Document::parse_module(name, &module_path(&found.file), text),
        (Format::Yaml, None, false) => Document::parse_yaml(name, text, Trust::Untrusted),
        (Format::Yaml, None, true) => Document::parse_yaml(name, text, Trust::Trusted),
        (Format::Yaml, Some(command), true) => {
            Document::parse_yaml(name, text, Trust::Prepared(&|cases| command.run(cases)))
        }
        (Format::Yaml, Some(_), false) => {
            let cause =
                "`prepare` runs a command; to allow that, give `--trusted`, or set `trusted = true` under `[run]`";
            Err(vec![DocumentError::of_file(name, cause)])
        }
    }
}
