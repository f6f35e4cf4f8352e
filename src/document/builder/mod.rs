//! Markdown elements to sections. This file follows the headings, and `blocks` reads the fences under one.

mod blocks;
mod paths;

use std::collections::BTreeSet;
use std::sync::Arc;

use blocks::Draft;
use rustc_hash::FxHashMap;

use super::markdown::{self, Element, Placed, Syntax};
use super::settings_block::SettingsBlock;
use super::sybil::Skipping;
use super::{Account, CodeBlock, Directives, Document, DocumentError, Ledger, NAME_SEPARATOR, Section};

/// Each test below a heading holds a copy of it.
const MAX_HEADING_BYTES: usize = 1_000;
/// Finding a line's block takes time in proportion to their number.
const MAX_BLOCKS: usize = 5_000;
/// Each subsection holds a copy of a shared block. This bounds all the copies in a document together.
const MAX_SHARED_MIB: usize = 16;

const IN_PROSE: &str = "it stands in prose; put the code in a `py` fence, or the claim in backticks on one line";
const IN_INDENTED_BLOCK: &str = "it stands in an indented block; put the code in a `py` fence";

/// The sections in which blocks in the forms of documentation tools are code, even if none of them holds a claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct Promotion {
    everywhere: bool,
    /// Each as the number of headings up to and including its own, which edits of code do not change.
    sections: BTreeSet<usize>,
}

impl Promotion {
    /// What `all-blocks` asks for if it is on, and otherwise no section.
    pub(crate) fn of_all_blocks(everywhere: bool) -> Self {
        Self { everywhere, sections: BTreeSet::new() }
    }
}

pub(super) fn build(path: &str, text: String, promotion: &Promotion) -> Result<Document, Vec<DocumentError>> {
    let syntax = if path.to_lowercase().ends_with(".mdx") { Syntax::Mdx } else { Syntax::Markdown };
    let mut builder = Builder {
        path,
        snippet_module: snippet_module(&text),
        ledger: Ledger::scan(&text),
        promotion: promotion.clone(),
        sections: Vec::new(),
        shared_only: BTreeSet::new(),
        shared_bytes: 0,
        named_checkers: Vec::new(),
        named_rules: Vec::new(),
        warnings: Vec::new(),
        errors: Vec::new(),
        errors_if_tested: Vec::new(),
        ancestors: Vec::new(),
        current: Scope { line: 1, ..Scope::default() },
        draft: Draft::default(),
        skipping: Skipping::default(),
        titles: FxHashMap::default(),
    };
    builder.ledger.account(1..=usize::MAX, Account::Refused(IN_PROSE.to_owned()));
    let mut number = 0;
    let mut under_heading = Vec::new();
    for placed in markdown::elements(&text, syntax) {
        if matches!(placed.element, Element::Heading { .. }) {
            builder.read_section(number, std::mem::take(&mut under_heading));
            number += 1;
        }
        under_heading.push(placed);
    }
    builder.read_section(number, under_heading);
    builder.finish(text)
}

/// pytest-typing's documents name their module in the types that they assert.
fn snippet_module(text: &str) -> &'static str {
    let names_it = memchr::memmem::find_iter(text.as_bytes(), "test_snippet.").any(|at| !text[..at].ends_with("md"));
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
    shared: Arc<Vec<blocks::Block>>,
}

struct Builder<'a> {
    path: &'a str,
    snippet_module: &'static str,
    ledger: Ledger,
    promotion: Promotion,
    sections: Vec<Section>,
    /// The indices of the sections that have no code but what they share.
    shared_only: BTreeSet<usize>,
    shared_bytes: usize,
    named_checkers: Vec<(usize, String)>,
    named_rules: Vec<(usize, String)>,
    warnings: Vec<DocumentError>,
    errors: Vec<DocumentError>,
    /// Kept apart, because TOML and headings in a document with no tests are only prose.
    errors_if_tested: Vec<DocumentError>,
    ancestors: Vec<Scope>,
    current: Scope,
    /// What has been read under the current heading.
    draft: Draft,
    skipping: Skipping,
    /// For each title in use, its first line and how often it has come.
    titles: FxHashMap<String, (usize, usize)>,
}

impl Builder<'_> {
    fn reject(&mut self, line: usize, cause: impl Into<String>) {
        self.errors.push(DocumentError::at(self.path, line, cause));
    }

    fn reject_if_tested(&mut self, line: usize, cause: impl Into<String>) {
        self.errors_if_tested.push(DocumentError::at(self.path, line, cause));
    }

    fn warn(&mut self, line: usize, cause: String) {
        self.warnings.push(DocumentError::at(self.path, line, cause));
    }

    fn finish(mut self, text: String) -> Result<Document, Vec<DocumentError>> {
        if !self.sections.is_empty() {
            self.errors.append(&mut self.errors_if_tested);
        }
        // What is malformed leaves claims unread, so the ledger would only say the same again.
        if !self.errors.is_empty() {
            return Err(self.errors);
        }
        // A section that only shares code is no test of its own if the next section runs that code.
        let last_block_line = |section: &Section| section.blocks().last().map(CodeBlock::line);
        self.shared_only.retain(|&index| {
            let mut next_blocks = self.sections.get(index + 1).into_iter().flat_map(Section::blocks);
            next_blocks.any(|block| Some(block.line()) == last_block_line(&self.sections[index]))
        });
        let tests = self.sections.into_iter().enumerate().filter(|(index, _)| !self.shared_only.contains(index));
        let mut document = Document::new(self.path, text, tests.map(|(_, section)| section).collect(), self.ledger)?;
        document.named_checkers.extend(self.named_checkers);
        Ok(Document { named_rules: self.named_rules, warnings: self.warnings, promotion: self.promotion, ..document })
    }

    /// Reads a heading and all that stands under it. `number` counts the headings so far.
    fn read_section(&mut self, number: usize, elements: Vec<Placed>) {
        if elements.iter().any(blocks::is_documentation_with_claim) {
            self.promotion.sections.insert(number);
        }
        self.draft.is_promoted = self.promotion.everywhere || self.promotion.sections.contains(&number);
        for Placed { line, is_contained, element } in elements {
            let counts = !is_contained || self.draft.is_promoted;
            match element {
                Element::Heading { level, title } => self.open_section(line, level, title),
                Element::Label(path) => self.draft.label = counts.then_some((line, path)),
                Element::Fence(fence) => self.read_fence(line, fence, is_contained),
                Element::Comment(comment) if counts => match self.current.directives.read(&comment) {
                    Ok(checkers) => self.named_checkers.extend(checkers.into_iter().map(|name| (line, name))),
                    Err(cause) => self.reject(line, cause),
                },
                Element::Skip(comment) => {
                    if let Err(cause) = self.skipping.read(comment) {
                        self.reject_if_tested(line, cause);
                    }
                }
                Element::Quoting(before_end) => self.ledger.quote_part(line, before_end),
                Element::Indented { last_line } => {
                    self.ledger.account(line..=last_line, Account::Refused(IN_INDENTED_BLOCK.to_owned()));
                }
                Element::FrontMatter { last_line } => {
                    let cause = "it stands in front matter".to_owned();
                    self.ledger.account(line..=last_line, Account::RefusedOutsideStrings(cause));
                }
                Element::Fault(cause) if counts => self.reject(line, cause),
                Element::Comment(_) | Element::Fault(_) => {}
            }
        }
        self.close_section();
    }

    fn open_section(&mut self, line: usize, level: usize, mut title: String) {
        if title.len() > MAX_HEADING_BYTES {
            self.reject_if_tested(line, format!("this heading is over the limit of {MAX_HEADING_BYTES} bytes"));
            title.clear();
        }
        self.ancestors.push(std::mem::take(&mut self.current));
        self.ancestors.retain(|scope| scope.level < level);
        self.current = Scope { level, line, ..self.ancestors.last().cloned().unwrap_or_default() };
        self.current.headings.push(title);
    }

    fn close_section(&mut self) {
        let Draft { blocks: own, skipped_claims, has_skipped_block, .. } = std::mem::take(&mut self.draft);
        let line = self.current.line;
        if own.is_empty() && !has_skipped_block {
            return;
        }
        let inherited = if own.is_empty() { Arc::default() } else { Arc::clone(&self.current.shared) };
        self.shared_bytes +=
            inherited.iter().map(|block| block.code.text().len() + size_of::<CodeBlock>()).sum::<usize>();
        if self.shared_bytes > MAX_SHARED_MIB << 20 {
            return self
                .reject(line, format!("the copies of shared blocks are over the limit of {MAX_SHARED_MIB} MiB"));
        }
        if inherited.len() + own.len() > MAX_BLOCKS {
            return self.reject(line, format!("this section is over the limit of {MAX_BLOCKS} blocks"));
        }
        for (line, cause) in paths::clashes(inherited.iter().chain(&own)) {
            self.reject(line, cause);
        }
        if own.iter().any(|block| block.is_shared) {
            Arc::make_mut(&mut self.current.shared).extend(own.iter().filter(|block| block.is_shared).cloned());
        }
        if own.iter().all(|block| block.is_shared) && !has_skipped_block {
            self.shared_only.insert(self.sections.len());
        }
        let mut blocks = Vec::with_capacity(inherited.len() + own.len());
        blocks.extend(inherited.iter().cloned().chain(own).map(|block| block.code));
        let headings = self.unique_headings();
        self.sections.push(Section {
            settings: self.current.settings.as_ref().map(|block| Arc::clone(&block.table)),
            directives: self.current.directives.clone(),
            skipped_claims,
            ..Section::new(headings, line, blocks)
        });
    }

    fn unique_headings(&mut self) -> Vec<String> {
        let line = self.current.line;
        let mut headings = self.current.headings.clone();
        while let Some((first, count)) = self.titles.get_mut(&headings.join(NAME_SEPARATOR)) {
            *count += 1;
            let suffix = format!("({count})");
            let cause =
                format!("the section on line {first} has the same title, so this one's name ends in `{suffix}`");
            self.warn(line, cause);
            match headings.last_mut() {
                Some(last) => *last += &format!(" {suffix}"),
                None => headings.push(format!(" {suffix}")),
            }
        }
        self.titles.insert(headings.join(NAME_SEPARATOR), (line, 1));
        headings
    }
}
