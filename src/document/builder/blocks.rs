//! The fences under one heading to files, settings and snapshots. What is prose is accounted for in the ledger.

use super::{Builder, IN_PROSE};
use crate::assertion::parse_assertions;
use crate::document::fence::{Attributes, Language};
use crate::document::markdown::{Element, Fence, Placed};
use crate::document::settings_block::SettingsBlock;
use crate::document::transcript::typed_code;
use crate::document::{Account, CodeBlock, Ledger, Notebook, SnapshotFence, resolve_virtual_path};

const IN_OUTPUT: &str = "it stands in the output of a `>>>` session; put it on a line with a prompt";

/// A section that is being read.
#[derive(Default)]
pub(super) struct Draft {
    /// Blocks in the forms of documentation tools are code here.
    pub(super) is_promoted: bool,
    /// The line and the path of a label that waits for its fence.
    pub(super) label: Option<(usize, String)>,
    pub(super) blocks: Vec<Block>,
    pub(super) has_skipped_block: bool,
    pub(super) skipped_claims: Vec<(usize, String)>,
    /// The last Python block was left out, so a `snapshot` fence would be too.
    follows_skipped_block: bool,
}

#[derive(Clone)]
pub(super) struct Block {
    pub(super) code: CodeBlock,
    /// The line of its label, or else of its opening fence.
    pub(super) line: usize,
    /// No other block can be joined to it.
    pub(super) is_whole_file: bool,
    pub(super) is_shared: bool,
}

/// Whether the element is Python in the form of a documentation tool, with a claim that is not quoted.
pub(super) fn is_documentation_with_claim(placed: &Placed) -> bool {
    let Element::Fence(fence) = &placed.element else { return false };
    (placed.is_contained || fence.info.is_documentation)
        && fence.info.language.is_python()
        && !Ledger::live_claims(&typed_code(fence.text.clone())).is_empty()
}

impl Builder<'_> {
    pub(super) fn read_fence(&mut self, line: usize, mut fence: Fence, is_contained: bool) {
        let label = self.draft.label.take();
        let language = fence.info.language;
        // A label makes a file of any fence.
        let is_documentation = is_contained || (fence.info.is_documentation && label.is_none());
        let counts = !is_documentation || self.draft.is_promoted;
        self.ledger.account(fence.lines(), account_for(&fence));
        if language.is_python() {
            self.draft.follows_skipped_block = self.skipping.pass_block();
            if self.draft.follows_skipped_block && counts {
                return self.skip_block(&fence);
            }
            let is_python_file = label.as_ref().is_none_or(|(_, path)| is_python_path(path));
            if is_python_file || !fence.info.is_documentation {
                fence.text = typed_code(fence.text);
            }
        }
        if !counts {
            if language.is_python() {
                let block = CodeBlock::new(String::new(), fence.text, fence.text_line);
                self.ledger.read_unchecked_python(&block, "its block is prose");
            }
            return;
        }
        let snippet = |extension| format!("/src/{}.{extension}", self.snippet_module);
        let path = match (language, &label) {
            (Language::Ignored | Language::Container, _) => return,
            (Language::Snapshot, _) => return self.add_snapshot(line, fence),
            (_, Some((label_line, written))) => match resolve_virtual_path(written) {
                Ok(path) if written.ends_with('/') || path == "/" || path == "/src" => {
                    return self.reject(*label_line, format!("the path `{written}` names a folder, not a file"));
                }
                Ok(path) => path,
                Err(cause) => return self.reject(*label_line, cause),
            },
            (Language::Python | Language::Transcript, None) => snippet("py"),
            (Language::Stub, None) => snippet("pyi"),
            (Language::Notebook, None) => snippet("ipynb"),
            (Language::Toml, None) => return self.add_settings(line, &fence),
            (Language::NearlyPython, None) => {
                return self.warn(line, format!("a fence tagged `{}` is prose; did you mean `py`?", fence.info.tag));
            }
            (Language::Untagged | Language::Markdown | Language::Other, None) => return,
        };
        let Attributes { audience, shared } = fence.info.attributes().unwrap_or_else(|cause| {
            self.reject(line, cause);
            Attributes::default()
        });
        self.named_checkers.extend(audience.names().map(|name| (line, name.clone())));
        let is_notebook = language == Language::Notebook || path.ends_with(".ipynb");
        let is_python = is_notebook || is_python_path(&path) || (language.is_python() && !fence.info.is_documentation);
        let checked = is_python && path.starts_with("/src/");
        let mut code = CodeBlock { checked, audience, ..CodeBlock::new(path, fence.text, fence.text_line) };
        if is_notebook {
            match Notebook::parse(code.text()) {
                Ok(notebook) => code.notebook = Some(notebook),
                Err((json_line, cause)) => return self.reject(code.line() + json_line - 1, cause),
            }
        }
        if is_python {
            self.read_assertions(&mut code);
        } else if language != Language::Markdown {
            let cause = "its file is not Python".to_owned();
            self.ledger.account(code.line()..=code.closing_line() - 1, Account::RefusedOutsideStrings(cause));
        }
        let is_whole_file = label.is_some() || is_notebook;
        let line = label.map_or(line, |(label_line, _)| label_line);
        self.draft.blocks.push(Block { code, line, is_whole_file, is_shared: shared });
    }

    fn skip_block(&mut self, fence: &Fence) {
        self.ledger.account(fence.lines(), Account::Checked);
        self.draft.has_skipped_block = true;
        let claims = Ledger::live_claims(&fence.text).into_iter();
        self.draft.skipped_claims.extend(claims.map(|(line, text)| (fence.text_line + line - 1, text)));
    }

    fn read_assertions(&mut self, block: &mut CodeBlock) {
        let (mut assertions, problems) = parse_assertions(block.python());
        for (line, cause) in problems {
            self.reject(block.document_line(line), cause);
        }
        let outside_src = "only files under `/src` are";
        for assertion in &mut assertions {
            assertion.line = block.document_line(assertion.line);
            assertion.target = block.document_line(assertion.target);
            let named: Vec<&str> = assertion.named_checkers().map(String::as_str).collect();
            if !block.checked {
                self.reject(assertion.line, format!("this assertion would never be checked: {outside_src}"));
            } else if !named.is_empty() && !named.iter().any(|checker| block.audience.includes(checker)) {
                let cause = format!("its block is not for `{}`", named.join("` or `"));
                self.reject(assertion.line, format!("this assertion would never be checked: {cause}"));
            }
        }
        // All documents stay in memory until they have run.
        assertions.shrink_to_fit();
        block.assertions = assertions;
        if !block.checked {
            self.ledger.read_unchecked_python(block, outside_src);
        }
    }

    fn add_snapshot(&mut self, line: usize, fence: Fence) {
        if self.draft.follows_skipped_block {
            return;
        }
        let closing_line = fence.lines().end() + 1;
        match self.draft.blocks.iter_mut().map(|block| &mut block.code).rfind(|block| block.checked) {
            Some(block) if block.snapshot.is_none() => {
                block.snapshot = Some(SnapshotFence { text: fence.text, opening_line: line, closing_line });
            }
            Some(_) => self.reject(line, "the block above already has a `snapshot` fence"),
            None => self.reject(line, "this `snapshot` fence follows no Python block in its section"),
        }
    }

    fn add_settings(&mut self, line: usize, fence: &Fence) {
        let block = match SettingsBlock::parse(fence.text_line - 1, &fence.text) {
            Ok(Some(block)) => block,
            Ok(None) => return,
            Err((line, cause)) => return self.reject_if_tested(line, cause),
        };
        if !fence.info.attributes().is_ok_and(|attributes| attributes.audience == Default::default()) {
            return self.reject_if_tested(line, "settings apply to every checker; `only=` and `skip=` are for files");
        }
        self.named_rules.extend(block.named_rules());
        match self.current.settings.replace(block.clone()) {
            Some(earlier) if earlier.line >= self.current.line => {
                let cause = format!("this section already has a `toml` block, on line {}; merge the two", earlier.line);
                self.reject_if_tested(line, cause);
            }
            Some(parent) => {
                let kept = block.keys();
                for key in parent.keys().iter().filter(|key| !kept.contains(key)) {
                    let cause =
                        format!("this block replaces the one on line {} whole, and so drops `{key}`", parent.line);
                    self.warn(line, cause);
                }
            }
            None => {}
        }
    }
}

fn is_python_path(path: &str) -> bool {
    path.ends_with(".py") || path.ends_with(".pyi")
}

/// What becomes of a claim in `fence` unless it is read as Python.
fn account_for(fence: &Fence) -> Account {
    let tag = &fence.info.tag;
    match fence.info.language {
        Language::Ignored | Language::Markdown | Language::Snapshot => Account::Quoted,
        Language::Python | Language::Stub | Language::Transcript => Account::Refused(IN_OUTPUT.to_owned()),
        Language::Notebook => Account::Refused("it is in no code cell of a notebook that is checked".to_owned()),
        Language::Container => Account::Refused(IN_PROSE.to_owned()),
        Language::Untagged => Account::Refused("its fence has no tag; tag it `py`, or `ignore`".to_owned()),
        Language::NearlyPython => Account::Refused(format!("its fence is tagged `{tag}`; did you mean `python`?")),
        // What `--bless` prints, in a record of a terminal.
        Language::Other if fence.text.contains("\n@@ -") => Account::Quoted,
        Language::Toml | Language::Other => Account::RefusedOutsideStrings(format!(
            "its fence is tagged `{tag}`; tag it `py`, or add `ignore` after the tag if it is only shown"
        )),
    }
}
