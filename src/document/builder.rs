//! Markdown elements to sections.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fence::{self, Language};
use super::markdown::{self, Element, Fence};
use super::{
    Audience, CodeBlock, Directives, Document, DocumentError, NAME_SEPARATOR, Notebook, Section, SnapshotFence,
    resolve_virtual_path,
};
use crate::assertion::{parse_assertions, plainly_marked_lines};
use crate::settings::{SettingsTable, parse_toml};

/// Each test below a heading holds a copy of it.
const MAX_HEADING_BYTES: usize = 1_000;
/// Finding a line's block takes time in proportion to their number.
const MAX_BLOCKS: usize = 5_000;

pub(super) fn build(path: &str, text: String) -> Result<Document, Vec<DocumentError>> {
    let elements = markdown::elements(&text);
    let mut builder = Builder {
        snippet_module: snippet_module(&text),
        document: Document {
            path: path.to_owned(),
            text,
            sections: Vec::new(),
            named_checkers: Vec::new(),
            named_rules: Vec::new(),
            warnings: Vec::new(),
        },
        errors: Vec::new(),
        errors_if_tested: Vec::new(),
        ancestors: Vec::new(),
        current: Scope { line: 1, ..Scope::default() },
        blocks: Vec::new(),
        files: BTreeMap::new(),
        label: None,
        titles: FxHashMap::default(),
    };
    for (line, element) in elements {
        match element {
            Element::Heading { level, title } => builder.open_section(line, level, title),
            Element::Label(path) => builder.label = Some((line, path)),
            Element::Fence(fence) => builder.add_fence(line, fence),
            Element::Comment(comment) => match builder.current.directives.read(&comment) {
                Ok(audience) => builder.note_checkers(line, &audience),
                Err(cause) => builder.reject(line, cause),
            },
            Element::Fault(cause) => builder.reject(line, cause),
        }
    }
    builder.finish()
}

/// pytest-typing's documents name their module in the types that they assert.
fn snippet_module(text: &str) -> &'static str {
    let names_it = text.match_indices("test_snippet.").any(|(at, _)| !text[..at].ends_with("md"));
    if names_it && !text.contains("mdtest_snippet") { "test_snippet" } else { "mdtest_snippet" }
}

/// A heading, and what it hands down to the headings below it.
#[derive(Clone, Default)]
struct Scope {
    /// 0 before the first heading.
    level: usize,
    line: usize,
    headings: Vec<String>,
    settings: Option<SettingsBlock>,
    directives: Directives,
}

#[derive(Clone)]
struct SettingsBlock {
    line: usize,
    table: Arc<SettingsTable>,
    source: Arc<str>,
}

/// One use of a path in the current section.
struct FileUse {
    line: usize,
    labelled: bool,
    audience: Audience,
}

struct Builder {
    document: Document,
    snippet_module: &'static str,
    errors: Vec<DocumentError>,
    /// Kept apart, because TOML and headings in a document with no tests are only prose.
    errors_if_tested: Vec<DocumentError>,
    ancestors: Vec<Scope>,
    current: Scope,
    blocks: Vec<CodeBlock>,
    files: BTreeMap<String, Vec<FileUse>>,
    label: Option<(usize, String)>,
    /// For each title in use, its first line and how often it has come.
    titles: FxHashMap<String, (usize, usize)>,
}

impl Builder {
    fn reject(&mut self, line: usize, cause: impl Into<String>) {
        self.errors.push(DocumentError::at(&self.document.path, line, cause));
    }

    fn warn(&mut self, line: usize, cause: String) {
        self.document.warnings.push(DocumentError::at(&self.document.path, line, cause));
    }

    fn note_checkers(&mut self, line: usize, audience: &Audience) {
        self.document.named_checkers.extend(audience.names().map(|name| (line, name.clone())));
    }

    fn finish(mut self) -> Result<Document, Vec<DocumentError>> {
        self.close_section();
        if !self.document.sections.is_empty() {
            self.errors.append(&mut self.errors_if_tested);
        }
        self.errors.sort();
        self.errors.dedup();
        if self.errors.is_empty() { Ok(self.document) } else { Err(self.errors) }
    }

    fn open_section(&mut self, line: usize, level: usize, mut title: String) {
        self.close_section();
        if title.len() > MAX_HEADING_BYTES {
            let cause = format!("this heading is over the limit of {MAX_HEADING_BYTES} bytes");
            self.errors_if_tested.push(DocumentError::at(&self.document.path, line, cause));
            title.clear();
        }
        self.ancestors.push(std::mem::take(&mut self.current));
        self.ancestors.retain(|scope| scope.level < level);
        self.current = Scope { level, line, ..self.ancestors.last().cloned().unwrap_or_default() };
        self.current.headings.push(title);
    }

    fn close_section(&mut self) {
        self.label = None;
        self.files.clear();
        let blocks = std::mem::take(&mut self.blocks);
        if blocks.is_empty() {
            return;
        }
        if blocks.len() > MAX_BLOCKS {
            self.reject(self.current.line, format!("this section is over the limit of {MAX_BLOCKS} blocks"));
        }
        let headings = self.unique_headings();
        self.document.sections.push(Section {
            headings,
            line: self.current.line,
            blocks,
            settings: self.current.settings.as_ref().map(|block| Arc::clone(&block.table)),
            directives: self.current.directives.clone(),
            marks: None,
        });
    }

    fn unique_headings(&mut self) -> Vec<String> {
        let line = self.current.line;
        let mut headings = self.current.headings.clone();
        while let Some((first, count)) = self.titles.get_mut(&headings.join(NAME_SEPARATOR)) {
            *count += 1;
            let (first, suffix) = (*first, format!(" ({count})"));
            self.warn(
                line,
                format!(
                    "the section on line {first} has the same title, so this one's name ends in `{}`",
                    suffix.trim()
                ),
            );
            match headings.last_mut() {
                Some(last) => last.push_str(&suffix),
                None => headings.push(suffix),
            }
        }
        self.titles.insert(headings.join(NAME_SEPARATOR), (line, 1));
        headings
    }

    fn add_fence(&mut self, line: usize, fence: Fence) {
        let (language, tag) = fence::language(&fence.info);
        let snippet = |extension| format!("/src/{}.{extension}", self.snippet_module);
        let label = self.label.take();
        let path = match (language, &label) {
            (Language::Ignored, _) => return,
            (Language::Snapshot, _) => return self.add_snapshot(line, fence.text),
            (_, Some((label_line, written))) => match resolve_virtual_path(written) {
                Ok(path) if written.ends_with('/') || path == "/" || path == "/src" => {
                    return self.reject(*label_line, format!("the path `{written}` names a folder, not a file"));
                }
                Ok(path) => path,
                Err(cause) => return self.reject(*label_line, cause),
            },
            (Language::Python, None) => snippet("py"),
            (Language::Stub, None) => snippet("pyi"),
            (Language::Notebook, None) => snippet("ipynb"),
            (Language::Toml, None) => return self.add_settings(line, &fence),
            (Language::Untagged, None) => {
                return self.reject_unchecked(line, &fence.text, "its fence has no tag; tag it `py`, or `ignore`");
            }
            (Language::NearlyPython, None) => {
                self.warn(line, format!("a fence tagged `{tag}` is prose; did you mean `py`?"));
                let cause = format!("its fence, on line {line}, is tagged `{tag}`; did you mean `python`?");
                return self.reject_unchecked(line, &fence.text, &cause);
            }
            (Language::Other, None) => return,
        };
        let audience = fence::audience(&fence.info).unwrap_or_else(|cause| {
            self.reject(line, cause);
            Audience::default()
        });
        self.note_checkers(line, &audience);
        let file_use = FileUse {
            line: label.as_ref().map_or(line, |(line, _)| *line),
            labelled: label.is_some() || language == Language::Notebook,
            audience: audience.clone(),
        };
        self.claim_path(&path, file_use);
        self.add_block(line + 1, language, path, fence.text, audience);
    }

    fn claim_path(&mut self, path: &str, new: FileUse) {
        let as_folder = format!("{path}/");
        let below = self.files.range(as_folder.clone()..).next().filter(|(other, _)| other.starts_with(&as_folder));
        let above = path.match_indices('/').find_map(|(at, _)| self.files.get_key_value(&path[..at]));
        if let Some((other, _)) = below.or(above) {
            let cause = format!("`{path}` and `{other}` need one name to be both a file and a folder");
            self.reject(new.line, cause);
        }
        let uses = self.files.entry(path.to_owned()).or_default();
        let clashes = |old: &&FileUse| (old.labelled || new.labelled) && old.audience.overlaps(&new.audience);
        if let Some(old) = uses.iter().find(clashes) {
            let cause = format!("the path `{path}` is used twice in this section, first on line {}", old.line);
            self.reject(new.line, cause);
        } else if !uses.iter().any(|old| old.audience == new.audience) {
            uses.push(new);
        }
    }

    fn add_block(&mut self, line: usize, language: Language, path: String, text: String, audience: Audience) {
        let is_notebook = language == Language::Notebook || path.ends_with(".ipynb");
        let is_python = is_notebook
            || matches!(language, Language::Python | Language::Stub)
            || path.ends_with(".py")
            || path.ends_with(".pyi");
        let mut block = CodeBlock {
            checked: is_python && path.starts_with("/src/"),
            path,
            text,
            line,
            audience,
            assertions: Vec::new(),
            snapshot: None,
            notebook: None,
        };
        if is_notebook {
            match Notebook::parse(&block.text) {
                Ok(notebook) => block.notebook = Some(notebook),
                Err((json_line, cause)) => return self.reject(line + json_line - 1, cause),
            }
        }
        if is_python {
            self.read_assertions(&mut block);
        } else if matches!(language, Language::Untagged | Language::NearlyPython) {
            self.reject_unchecked(line - 1, &block.text, "its file is not Python; tag the fence `py`");
        }
        self.blocks.push(block);
    }

    fn read_assertions(&mut self, block: &mut CodeBlock) {
        let (mut assertions, problems) = parse_assertions(block.python());
        for (line, cause) in problems {
            self.reject(block.document_line(line), cause);
        }
        for assertion in &mut assertions {
            assertion.line = block.document_line(assertion.line);
            assertion.target = block.document_line(assertion.target);
            if !block.checked {
                self.reject(assertion.line, "this assertion would never be checked: only files under `/src` are");
            }
            if let Some(checker) = &assertion.checker {
                self.document.named_checkers.push((assertion.line, checker.clone()));
                if !block.audience.includes(checker) {
                    let cause = format!("this assertion would never be checked: its block is not for `{checker}`");
                    self.reject(assertion.line, cause);
                }
            }
        }
        for line in plainly_marked_lines(block.python()) {
            let line = block.document_line(line);
            if block.checked && assertions.binary_search_by_key(&line, |assertion| assertion.target).is_err() {
                self.reject(line, "`# E` is checked only in Python files; in a document, write `# error: [code]`");
            }
        }
        block.assertions = assertions;
    }

    fn reject_unchecked(&mut self, fence_line: usize, text: &str, cause: &str) {
        if let Some(index) = text.lines().position(markdown::has_assertion) {
            self.reject(fence_line + 1 + index, format!("this assertion would never be checked: {cause}"));
        }
    }

    fn add_snapshot(&mut self, line: usize, text: String) {
        let closing_line = line + 1 + text.lines().count();
        match self.blocks.iter_mut().rev().find(|block| block.checked) {
            Some(block) if block.snapshot.is_none() => {
                block.snapshot = Some(SnapshotFence { text, opening_line: line, closing_line });
            }
            Some(_) => self.reject(line, "the block above already has a `snapshot` fence"),
            None => self.reject(line, "this `snapshot` fence follows no Python block in its section"),
        }
    }

    fn add_settings(&mut self, line: usize, fence: &Fence) {
        let read = if fence::audience(&fence.info) == Ok(Audience::default()) {
            self.read_settings(line, &fence.text)
        } else {
            Err((0, "settings apply to every checker; `only=` and `skip=` are for files".to_owned()))
        };
        if let Err((offset, cause)) = read {
            self.errors_if_tested.push(DocumentError::at(&self.document.path, line + offset, cause));
        }
    }

    /// The error's line counts from the opening fence.
    fn read_settings(&mut self, line: usize, source: &str) -> Result<(), (usize, String)> {
        let table: SettingsTable = parse_toml(source)?;
        for path in table.paths() {
            let offset = source.lines().position(|text| text.contains(path.as_str()));
            resolve_virtual_path(path).map_err(|cause| (offset.map_or(0, |offset| offset + 1), cause))?;
        }
        let rules = table.rule_lines(source).into_iter().map(|(offset, code)| (line + offset, code));
        self.document.named_rules.extend(rules);
        let block = SettingsBlock { line, table: Arc::new(table), source: source.into() };
        match self.current.settings.replace(block) {
            Some(earlier) if earlier.line >= self.current.line => {
                Err((0, format!("this section already has a `toml` block, on line {}; merge the two", earlier.line)))
            }
            Some(parent) => {
                let kept = setting_keys(source);
                for key in setting_keys(&parent.source).iter().filter(|key| !kept.contains(key)) {
                    self.warn(
                        line,
                        format!("this block replaces the one on line {} whole, and so drops `{key}`", parent.line),
                    );
                }
                Ok(())
            }
            None => Ok(()),
        }
    }
}

/// The dotted keys that a valid TOML block sets.
fn setting_keys(source: &str) -> Vec<String> {
    let mut keys = Vec::new();
    for (name, value) in source.parse::<toml::Table>().unwrap_or_default() {
        match value.as_table() {
            Some(table) => keys.extend(table.keys().map(|key| format!("{name}.{key}"))),
            None => keys.push(name),
        }
    }
    keys
}
