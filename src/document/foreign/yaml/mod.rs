//! The YAML of pytest-mypy-plugins: a list of cases, each with a `main`, other files and mypy's expected output.
//!
//! `tree` reads the YAML, `case` checks its keys, `template` fills in `parametrized`, and `expected` finds the
//! messages. This file makes a section of each variant of each case.

mod case;
mod config;
mod expected;
mod passage;
mod prepared;
mod scalar;
mod template;
mod tree;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use expected::{comment_spans, out_prefix};

use self::case::{Case, UnknownKeys};
use self::passage::Passage;
use self::template::Parameters;
use self::tree::{Layout, Node, Value};
use super::{ExpectedFailure, Mistake, MypyTest, Names, Tool};
use crate::document::{
    Account, CodeBlock, Convention, Document, DocumentError, Ledger, Section, fold_errors, resolve_virtual_path,
};
use crate::settings::SettingsTable;
use crate::text::{is_name_char, normalize_line_ends, single_spaced};

const MAIN: &str = "/src/main.py";
/// The most tests that a file may come to, with `parametrized` written out.
const MAX_TESTS: usize = 10_000;
/// The most code that they may have together.
const MAX_BYTES: usize = 64 << 20;

/// What a file may do beyond describing code.
#[derive(Clone, Copy)]
pub(crate) enum Trust<'a> {
    /// It may not make mypy run code.
    Untrusted,
    Trusted,
    /// It is trusted, and its cases go through this function as JSON. The error is a cause.
    Prepared(&'a dyn Fn(&str) -> Result<String, String>),
}

/// How a case is written, for `--bless` and `mdtest convert`.
#[derive(Clone, Debug)]
pub(crate) struct CaseLayout {
    /// `regex: true`.
    pub(crate) is_regex: bool,
    pub(crate) out: OutLayout,
    /// Its pytest marks.
    pub(crate) marks: Vec<String>,
}

/// How a case's `out` is written.
#[derive(Clone, Debug)]
pub(crate) enum OutLayout {
    Absent,
    /// A `|` block on these lines of the file, which no template changed.
    Block(Range<usize>),
    Other,
}

/// Whether `text` is a list with the keys of a case. This holds even where the YAML is malformed.
pub(crate) fn looks_like_cases(text: &str) -> bool {
    let has_key = |key: &str| {
        let mut keys = text.match_indices(key);
        keys.any(|(at, _)| {
            !text[..at].ends_with(is_name_char)
                && text[at + key.len()..].trim_start_matches(['"', '\'', ' ']).starts_with(':')
        })
    };
    let first =
        text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', '%']) && *line != "---");
    first.is_some_and(|line| line.starts_with(['-', '['])) && has_key("case") && has_key("main")
}

impl Document {
    /// Parses the YAML of pytest-mypy-plugins.
    pub(crate) fn parse_yaml(path: &str, source: &str, trust: Trust<'_>) -> Result<Self, Vec<DocumentError>> {
        read(path, normalize_line_ends(source).into_owned(), trust).map_err(fold_errors)
    }
}

fn read(path: &str, text: String, trust: Trust<'_>) -> Result<Document, Vec<DocumentError>> {
    let cases = cases_of(&text, trust).map_err(|mistake| vec![mistake.in_file(path)])?;
    let mut reader = Reader { trust, names: Names::default(), sections: Vec::new(), bytes: 0 };
    let mut errors = Vec::new();
    for case in &cases {
        errors.extend(reader.add_case(case).err().map(|mistake| mistake.in_file(path)));
        if reader.sections.len() > MAX_TESTS || reader.bytes > MAX_BYTES {
            break;
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let ledger = ledger_of(&text, &reader.sections);
    Document::new(path, text, reader.sections, ledger)
}

fn cases_of(text: &str, trust: Trust<'_>) -> Result<Vec<Node>, Mistake> {
    let root = tree::parse(text)?;
    match (&root.value, trust) {
        (Value::Null, _) => Ok(Vec::new()),
        (Value::List(cases), Trust::Prepared(prepare)) => {
            prepared::apply(cases, prepare).map_err(|cause| Mistake::new(1, format!("`prepare` failed: {cause}")))
        }
        (Value::List(cases), _) => Ok(cases.to_vec()),
        _ => Err(Mistake::new(root.line, format!("the file must be a list of cases, but it is {}", root.kind()))),
    }
}

fn ledger_of(text: &str, sections: &[Section]) -> Ledger {
    let mut ledger = Ledger::scan(text);
    let mut code_lines = BTreeSet::new();
    for block in sections.iter().flat_map(Section::blocks) {
        code_lines.extend((1..=block.text().lines().count()).map(|line| block.document_line(line)));
    }
    for (line, content) in (1..).zip(text.lines()) {
        // A comment of the YAML's own, such as a case that is commented out.
        if content.trim_start().starts_with('#') && !code_lines.contains(&line) {
            ledger.account(line..=line, Account::Quoted);
        }
    }
    for message in sections.iter().filter_map(Section::mypy_test).flat_map(|test| &test.messages) {
        ledger.account(message.written_at..=message.written_at, Account::Checked);
    }
    ledger
}

struct Reader<'a> {
    trust: Trust<'a>,
    names: Names,
    sections: Vec<Section>,
    /// The size of their code so far.
    bytes: usize,
}

impl Reader<'_> {
    fn add_case(&mut self, node: &Node) -> Result<(), Mistake> {
        let is_prepared = matches!(self.trust, Trust::Prepared(_));
        let case = Case::read(node, if is_prepared { UnknownKeys::Accept } else { UnknownKeys::Reject })?;
        if !case.env.is_empty() {
            self.require_trust(case.env_line, "`env`")?;
        }
        for parameters in &case.variants {
            let section = self.section(&case, parameters)?;
            self.bytes += section.blocks().iter().map(|block| block.text().len()).sum::<usize>();
            self.sections.push(section);
            if self.sections.len() > MAX_TESTS {
                return Err(Mistake::new(case.line, format!("the file is over the limit of {MAX_TESTS} tests")));
            }
            if self.bytes > MAX_BYTES {
                let cause = format!("the file's tests are over the limit of {} MiB of code", MAX_BYTES >> 20);
                return Err(Mistake::new(case.line, cause));
            }
        }
        Ok(())
    }

    fn require_trust(&self, line: usize, subject: &str) -> Result<(), Mistake> {
        if matches!(self.trust, Trust::Untrusted) {
            let cause = format!(
                "{subject} can make mypy run code or write files; to allow that, give `--trusted`, \
                 or set `trusted = true` under `[run]` in mdtest.toml"
            );
            return Err(Mistake::new(line, cause));
        }
        Ok(())
    }

    fn section(&mut self, case: &Case, parameters: &Parameters) -> Result<Section, Mistake> {
        let render = |passage: &Option<Passage>| passage.as_ref().map(|text| parameters.render(text)).transpose();
        let (out, config) = (render(&case.out)?, render(&case.mypy_config)?);
        if let Some((line, option)) = config.as_ref().and_then(config::option_that_needs_trust) {
            self.require_trust(line, &format!("{option} in `mypy_config`"))?;
        }
        let files = files_of(case, parameters)?;
        let mut messages = Vec::new();
        for (path, content) in &files {
            let name = path.strip_prefix("/src/").map_or_else(|| format!("..{path}"), str::to_owned);
            messages.extend(expected::in_comments(&name, content, case.is_regex)?);
        }
        if let Some(out) = &out {
            messages.extend(expected::in_out(out, case.is_regex)?);
        }
        let out = match &out {
            None => OutLayout::Absent,
            Some(out) if out.layout == Layout::Literal => OutLayout::Block(out.line..out.line + out.lines.len()),
            Some(_) => OutLayout::Other,
        };
        let layout = CaseLayout { is_regex: case.is_regex, out, marks: case.marks.clone() };
        let test = MypyTest {
            skip: case.skip.clone(),
            expected_failure: case.expects_failure.then_some(ExpectedFailure::MustFail),
            mypy_config: config.as_ref().map(|config| config.text.clone()),
            env: case.env.clone(),
            search_paths: search_paths(case, config.as_ref(), &files),
            ..MypyTest::new(Tool::MypyPlugins(layout), MAIN, messages)
        };
        let name = self.names.unique(single_spaced(&format!("{}{}", case.name, parameters.suffix())));
        let mut section = Section::new(vec![name], case.line, blocks_of(files, &test));
        section.settings = config.as_ref().and_then(settings_of).map(Arc::new);
        section.convention = Convention::MypyOutput(Box::new(test));
        Ok(section)
    }
}

/// Each virtual path of a case with its content, `main.py` first.
fn files_of(case: &Case, parameters: &Parameters) -> Result<Vec<(String, Passage)>, Mistake> {
    let mut files = vec![(MAIN.to_owned(), parameters.render(&case.main)?)];
    for file in &case.files {
        let path = virtual_path(&file.path).map_err(|cause| Mistake::new(file.line, cause))?;
        match files.iter_mut().find(|(known, _)| *known == path) {
            Some((_, content)) if content.text.trim().is_empty() => *content = file.content.clone(),
            Some(_) => return Err(Mistake::new(file.line, format!("the case already has a file `{}`", file.path))),
            None => files.push((path, file.content.clone())),
        }
    }
    Ok(files)
}

/// The virtual path of one that a case writes, which may lead one folder up from `main.py`.
fn virtual_path(written: &str) -> Result<String, String> {
    if written.starts_with('/') || written.is_empty() {
        return Err(format!("the path `{written}` must be relative, like `pkg/a.py`"));
    }
    resolve_virtual_path(&format!("/src/{written}")).map_err(|cause| cause.replace("`/src/", "`"))
}

/// mypy reports on the files that `main.py` imports, so the other checkers are asked about the same ones.
fn blocks_of(files: Vec<(String, Passage)>, test: &MypyTest) -> Vec<CodeBlock> {
    let imported = imported_files(&files);
    let mut blocks = Vec::new();
    for (index, (path, content)) in files.into_iter().enumerate() {
        let is_module = path.starts_with("/src/") && (path.ends_with(".py") || path.ends_with(".pyi"));
        let is_verbatim = content.lines.iter().copied().eq(content.line..content.line + content.lines.len());
        let mut block = CodeBlock::new(path, content.text, content.line);
        block.line_map = (!is_verbatim).then_some(content.lines);
        block.checked = is_module && (imported.contains(&index) || test.messages_for(&block).next().is_some());
        if block.checked {
            test.add_assertions(&mut block);
        }
        blocks.push(block);
    }
    blocks.sort_by_key(CodeBlock::line);
    blocks
}

/// The indices of the first file and of those that it seems to import, directly or not.
fn imported_files(files: &[(String, Passage)]) -> BTreeSet<usize> {
    let module_name = |path: &str| {
        let module = path.rsplit_once('.').map_or(path, |(module, _)| module).trim_end_matches("/__init__");
        module.rsplit('/').next().unwrap_or(module).to_owned()
    };
    let mut found = BTreeSet::from([0]);
    let mut unread = vec![0];
    while let Some(index) = unread.pop() {
        let imports = files[index].1.text.lines().filter(|line| line.contains("import "));
        let words: BTreeSet<&str> = imports.flat_map(|line| line.split(|c| !is_name_char(c))).collect();
        for (other, (path, _)) in files.iter().enumerate() {
            if words.contains(module_name(path).as_str()) && found.insert(other) {
                unread.push(other);
            }
        }
    }
    found
}

fn search_paths(case: &Case, config: Option<&Passage>, files: &[(String, Passage)]) -> Vec<String> {
    let configured = config.and_then(|config| config::global_option(config, "mypy_path"));
    let lists = case.env.get("MYPYPATH").map(String::as_str).into_iter().chain(configured);
    let folders = lists.flat_map(|list| list.split([':', ','])).filter_map(|folder| virtual_path(folder.trim()).ok());
    let holds_file = |folder: &String| files.iter().any(|(path, _)| path.starts_with(&format!("{folder}/")));
    folders.filter(|folder| folder != "/src" && holds_file(folder)).collect()
}

/// The version and the platform that `config` chooses, which hold for every checker.
fn settings_of(config: &Passage) -> Option<SettingsTable> {
    let mut table = SettingsTable::default();
    let environment = &mut table.environment;
    environment.python_version = config::global_option(config, "python_version").and_then(|text| text.parse().ok());
    environment.python_platform =
        config::global_option(config, "platform").and_then(|text| text.to_owned().try_into().ok());
    (environment.python_version.is_some() || environment.python_platform.is_some()).then_some(table)
}
