//! The files of `<!-- snapshot-diagnostics -->`, in insta's format, in `snapshots/` beside the document.

use std::path::{Path, PathBuf};

use super::load::Spec;
use crate::document::Section;
use crate::matching::{Failure, FailureKind, same_snapshot};
use crate::text::{TextFile, accept_format_version, normalize_line_ends, stable_hash};

const VERSION: u32 = 1;
const VERSION_KEY: &str = "mdtest_snapshot_version:";

pub(super) struct SnapshotFile {
    pub(super) path: PathBuf,
    document_name: String,
}

impl SnapshotFile {
    pub(super) fn folder(document: &Path) -> PathBuf {
        document.with_file_name("snapshots")
    }

    pub(super) fn of(spec: &Spec, section: &Section) -> Self {
        let file = &spec.found.file;
        let document_name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        // The hash tells apart the titles that the slug, or a file system blind to case, does not.
        let hash = stable_hash(format!("{document_name}\n{}", section.title()).as_bytes()) & 0xffff_ffff;
        let name = format!("{}__{}__{hash:08x}.snap", slug(&stem), slug(&section.title()));
        Self { path: Self::folder(file).join(name), document_name }
    }

    /// The document that the snapshot at `path` says it is from, if mdtest wrote it.
    pub(super) fn owner(path: &Path) -> Option<String> {
        let text = TextFile::read(path).ok()?.text;
        let text = normalize_line_ends(&text);
        let (header, _) = split(&text).filter(|(header, _)| header.contains(VERSION_KEY))?;
        let source = header.lines().find_map(|line| line.strip_prefix("source:"))?.trim();
        Some(serde_json::from_str(source).unwrap_or_else(|_| source.to_owned()))
    }

    /// The failure if the file does not hold `rendered`, with the content that would mend it.
    pub(super) fn compare(&self, section: &Section, rendered: &str) -> Option<(Failure, Option<String>)> {
        let rendered = if rendered.is_empty() { "no diagnostics\n" } else { rendered };
        let what = format!("the snapshot `snapshots/{}`", self.path.file_name().unwrap_or_default().display());
        let stored = match self.read() {
            Ok(Some(stored)) if same_snapshot(&stored, rendered) => return None,
            Ok(stored) => stored,
            Err(cause) => {
                return Some((
                    Failure::new(
                        FailureKind::Snapshot,
                        section.line(),
                        format!("{what}: {cause}"),
                        "snapshot unreadable",
                    ),
                    None,
                ));
            }
        };
        // A JSON string is also a YAML string.
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let (source, expression) = (quoted(&self.document_name), quoted(&section.title()));
        let content = format!(
            "---\nsource: {source}\nexpression: {expression}\ninfo:\n  {VERSION_KEY} {VERSION}\n---\n{rendered}"
        );
        Some((Failure::of_snapshot(section.line(), &what, stored.as_deref(), rendered), Some(content)))
    }

    fn read(&self) -> Result<Option<String>, String> {
        if !self.path.exists() {
            return Ok(None);
        }
        let text = TextFile::read(&self.path).map_err(|error| error.message)?.text;
        let text = normalize_line_ends(&text);
        let (header, body) = split(&text).unwrap_or(("", &text));
        let version = header.lines().find_map(|line| line.trim().strip_prefix(VERSION_KEY)?.trim().parse::<u32>().ok());
        accept_format_version("it", version.unwrap_or(VERSION), VERSION)?;
        Ok(Some(body.to_owned()))
    }
}

/// The header and the body.
fn split(text: &str) -> Option<(&str, &str)> {
    let (header, rest) = text.strip_prefix("---")?.split_once("\n---")?;
    Some((header, rest.split_once('\n').map_or("", |(_, body)| body)))
}

fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let slug = words.collect::<Vec<_>>().join("_").to_lowercase();
    slug[..slug.floor_char_boundary(80)].to_owned()
}
