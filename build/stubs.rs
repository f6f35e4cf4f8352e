//! Writes a lean copy of every bundled stub, and the sorted table that indexes them, to `OUT_DIR`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_body, walk_stmt};
use ruff_python_ast::token::TokenKind;
use ruff_python_ast::{PySourceType, Stmt, StmtClassDef};
use ruff_text_size::{Ranged, TextRange};

use crate::versions::Versions;

const OUR_STUBS: &str = "src/checker/stubs";

struct Stub {
    source: String,
    is_package: bool,
}

/// Stubs by module name. The checker searches the table by halves, so the order matters.
type Stubs = BTreeMap<String, Stub>;

pub fn embed() -> io::Result<()> {
    println!("cargo::rerun-if-changed={OUR_STUBS}");
    let mut stubs = Stubs::new();
    add_vendored("stdlib", &mut stubs)?;
    add_ours(Path::new(OUR_STUBS), "", &mut stubs)?;
    let versions = Versions::parse(&ty_vendored::file_system().read_to_string("stdlib/VERSIONS")?);

    let mut text = String::new();
    let mut table = String::from("[\n");
    let mut classes: Vec<String> = Vec::new();
    for (name, Stub { source, is_package }) in &stubs {
        let start = text.len();
        text += source;
        let end = text.len();
        let available = versions.of(name).unwrap_or(Versions::ALWAYS);
        let first_class = classes.len();
        classes.extend(outlined_classes(source));
        let own_classes = first_class..classes.len();
        table += &format!("Stub {{ name: {name:?}, text: {start}..{end}, classes: {own_classes:?}, ");
        table += &format!("is_package: {is_package}, available: {available:?} }},\n");
    }
    table += "]\n";

    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("stubs.txt"), text)?;
    fs::write(out.join("stub_table.rs"), table)?;
    fs::write(out.join("class_table.rs"), format!("[{}]", classes.join(",\n")))?;
    fs::write(out.join("class_count.rs"), classes.len().to_string())?;
    fs::write(out.join("stub_count.rs"), stubs.len().to_string())
}

fn add_vendored(directory: &str, stubs: &mut Stubs) -> io::Result<()> {
    let files = ty_vendored::file_system();
    for entry in files.read_directory(directory) {
        let path = entry.path().as_str();
        if entry.file_type().is_directory() {
            add_vendored(path, stubs)?;
        } else if let Some(relative) = path.strip_prefix("stdlib/") {
            add(relative, &files.read_to_string(path)?, stubs);
        }
    }
    Ok(())
}

fn add_ours(directory: &Path, prefix: &str, stubs: &mut Stubs) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let relative = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            add_ours(&entry.path(), &format!("{relative}/"), stubs)?;
        } else if relative.ends_with(".pyi") {
            add(&relative, &fs::read_to_string(entry.path())?, stubs);
        }
    }
    Ok(())
}

fn add(path: &str, source: &str, stubs: &mut Stubs) {
    let Some(stem) = path.strip_suffix(".pyi") else {
        return;
    };
    let package = stem.strip_suffix("/__init__");
    let stub = Stub { source: without_prose(source), is_package: package.is_some() };
    stubs.insert(package.unwrap_or(stem).replace('/', "."), stub);
}

/// A row for each class whose body the checker parses only on demand. `checker/modules/outline.rs` says how.
fn outlined_classes(source: &str) -> Vec<String> {
    /// A shorter body is cheaper to parse at once.
    const SHORTEST_BODY: u32 = 48;
    struct Finder<'a>(Vec<&'a StmtClassDef>);
    impl<'a> StatementVisitor<'a> for Finder<'a> {
        fn visit_stmt(&mut self, statement: &'a Stmt) {
            match statement {
                // The body of one with type parameters does not lie directly in the module's scope.
                Stmt::ClassDef(class) if class.type_params.is_none() => self.0.push(class),
                Stmt::If(_) => walk_stmt(self, statement),
                _ => {}
            }
        }
    }
    let parsed = ruff_python_parser::parse_unchecked_source(source, PySourceType::Stub);
    let mut finder = Finder(Vec::new());
    finder.visit_body(parsed.suite());
    let row = |class: &StmtClassDef| {
        let last_before = |offset, kind| parsed.tokens().before(offset).iter().rfind(|token| token.kind() == kind);
        let start = last_before(class.name.start(), TokenKind::Class)?.start().to_u32();
        let body = last_before(class.body.first()?.start(), TokenKind::Colon)?.end().to_u32()..class.end().to_u32();
        (body.end - body.start >= SHORTEST_BODY).then(|| format!("OutlinedClass {{ start: {start}, body: {body:?} }}"))
    };
    finder.0.into_iter().filter_map(row).collect()
}

/// Drops docstrings, comments and blank lines: most of the text, and all of it parsed at start-up.
fn without_prose(source: &str) -> String {
    let parsed = ruff_python_parser::parse_unchecked_source(source, PySourceType::Stub);
    let mut edits = Edits::default();
    edits.visit_body(parsed.suite());
    let comments = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
    edits.0.extend(comments.map(|comment| (comment.range(), "")));
    edits.0.sort_by_key(|(range, _)| range.start());

    let mut edited = String::new();
    let mut position = 0;
    for (range, replacement) in edits.0 {
        // A comment may lie inside a parenthesised docstring that is already gone.
        if range.start().to_usize() >= position {
            edited += &source[position..range.start().to_usize()];
            edited += replacement;
            position = range.end().to_usize();
        }
    }
    edited += &source[position..];

    let lines = edited.lines().map(str::trim_end).filter(|line| !line.is_empty());
    lines.flat_map(|line| [line, "\n"]).collect()
}

#[derive(Default)]
struct Edits(Vec<(TextRange, &'static str)>);

impl<'a> StatementVisitor<'a> for Edits {
    fn visit_body(&mut self, body: &'a [Stmt]) {
        let is_docstring = |stmt: &Stmt| matches!(stmt, Stmt::Expr(stmt) if stmt.value.is_string_literal_expr());
        let replacement = if body.iter().all(is_docstring) { "..." } else { "" };
        let docstrings = body.iter().filter(|stmt| is_docstring(stmt));
        self.0.extend(docstrings.map(|stmt| (stmt.range(), replacement)));
        walk_body(self, body);
    }
}
