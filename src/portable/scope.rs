//! What the names in an expected type mean in the file that holds the assertion.
//!
//! This reads the file's imports and definitions and knows nothing of nested scopes. It only decides
//! whether the checker must be asked, and how to spell the question. The checker resolves the names.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{Expr, ExprCall, PySourceType, Stmt, TypeParam};
use ruff_text_size::Ranged;

use super::names;

/// Deeper expressions are not searched, which keeps the walk within the stack.
const DEPTH_LIMIT: usize = 1000;

/// The names and the calls of one file.
#[derive(Debug, Default)]
pub(super) struct Scope {
    /// The file's own dotted name.
    module: Vec<String>,
    /// For each name that an import binds, the dotted name of what it is bound to.
    imports: BTreeMap<String, Vec<String>>,
    has_star_import: bool,
    classes: BTreeSet<String>,
    functions: BTreeSet<String>,
    /// The names that may be aliases or type variables: those of `type` statements and of the module's assignments.
    aliases: BTreeSet<String>,
    /// All variables, parameters and type parameters.
    variables: BTreeSet<String>,
    /// Each name that follows a dot, or that an import renames. Another module has something so called.
    foreign_names: BTreeSet<String>,
    /// An outer call comes before those inside it.
    pub(super) calls: Vec<Call>,
    /// The offset of the first statement that an import may stand before.
    pub(super) import_offset: usize,
}

/// A call, by offsets in the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Call {
    pub(super) span: Range<usize>,
    pub(super) callee: Range<usize>,
    pub(super) opening_parenthesis: usize,
    /// What stands before the value of each argument: nothing, `*`, `**` or `name=`.
    pub(super) argument_prefixes: Vec<String>,
    /// The argument, if this is a `reveal_type`.
    pub(super) revealed: Option<Range<usize>>,
}

/// What a dotted name in an expected type refers to.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Meaning<'a> {
    /// One of Python's own types, by its name in `builtins`, `typing` or a module that goes with them.
    Standard(Vec<String>),
    /// Something that this file defines, by the path that reaches it from here.
    Own(&'a [String]),
    /// Something that this file imports, by its full name.
    Imported(Vec<String>),
    /// Something that the spelling names in full.
    Absolute,
    /// A name that the file gives to no class. It stands for any class that is so called.
    Free,
}

impl Scope {
    pub(super) fn read(path: &str, text: &str) -> Self {
        let parsed = ruff_python_parser::parse_unchecked_source(text, PySourceType::Python);
        let body = &parsed.syntax().body;
        let module = module_name(path);
        let is_package = path.rsplit('/').next().is_some_and(|file| file.starts_with("__init__."));
        let package = module[..module.len().saturating_sub(usize::from(!is_package))].to_vec();
        let first = body.iter().find(|statement| !must_precede_imports(statement));
        let import_offset = first.map_or(text.len(), |statement| statement.start().into());
        let mut reader =
            Reader { scope: Self { module, import_offset, ..Self::default() }, package, depth: 0, strings: 0 };
        reader.visit_body(body);
        for statement in body {
            match statement {
                Stmt::Assign(assignment) => assignment.targets.iter().for_each(|target| reader.alias(target)),
                Stmt::AnnAssign(assignment) if assignment.value.is_some() => reader.alias(&assignment.target),
                _ => {}
            }
        }
        reader.scope
    }

    pub(super) fn meaning<'a>(&self, path: &'a [String]) -> Meaning<'a> {
        let Some((root, rest)) = path.split_first() else { return Meaning::Free };
        if let Some(own) = self.own_part(path) {
            return Meaning::Own(own);
        }
        // After `from datetime import datetime`, the name `datetime.date` still starts with the module.
        let import = self.imports.get(root).filter(|target| rest.is_empty() || target.first() != Some(root));
        if let Some(target) = import {
            let full = [target, rest].concat();
            return if names::is_standard(&full) { Meaning::Standard(full) } else { Meaning::Imported(full) };
        }
        if self.classes.contains(root) {
            Meaning::Own(path)
        } else if names::is_standard(path) {
            Meaning::Standard(path.to_vec())
        } else if names::has_module(path) || (!rest.is_empty() && self.imports.contains_key(root)) {
            Meaning::Absolute
        } else if rest.is_empty() && names::is_reserved(root) {
            let module = if names::is_builtin_class(root) { "builtins" } else { "typing" };
            Meaning::Standard(vec![module.to_owned(), names::canonical(path).to_owned()])
        } else if self.aliases.contains(root) {
            Meaning::Own(path)
        } else {
            Meaning::Free
        }
    }

    /// What follows the prefix that checkers give this file's classes: its module, or a function.
    pub(super) fn own_part<'a>(&self, path: &'a [String]) -> Option<&'a [String]> {
        let within = path.strip_prefix(&self.module[..]).filter(|rest| !self.module.is_empty() && !rest.is_empty());
        let inner = within.unwrap_or(path);
        let class = names::without_module(inner);
        let is_local = |part: &String| self.functions.contains(part) || self.classes.contains(part);
        let prefix = names::module_of(inner);
        let is_defined_here = class.first().is_some_and(|name| self.classes.contains(name) || self.has_variable(name));
        let has_own_prefix = (within.is_some() || !prefix.is_empty()) && prefix.iter().all(is_local);
        (has_own_prefix && is_defined_here).then_some(class)
    }

    pub(super) fn has_variable(&self, name: &str) -> bool {
        self.variables.contains(name)
    }

    pub(super) fn binds(&self, name: &str) -> bool {
        self.has_variable(name)
            || self.imports.contains_key(name)
            || self.classes.contains(name)
            || self.functions.contains(name)
    }

    pub(super) fn has_star_import(&self) -> bool {
        self.has_star_import
    }

    /// Whether the file shows that another module has something called `name`.
    pub(super) fn mentions_foreign(&self, name: &str) -> bool {
        self.foreign_names.contains(name)
    }
}

/// The dotted name of the module at `path`, a file of a section.
pub(crate) fn module_name(path: &str) -> Vec<String> {
    let relative = path.strip_prefix("/src/").unwrap_or(path);
    let stem = relative.rsplit_once('.').map_or(relative, |(stem, _)| stem);
    stem.split('/').filter(|part| !matches!(*part, "" | "__init__")).map(str::to_owned).collect()
}

fn must_precede_imports(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(expression) => expression.value.is_string_literal_expr(),
        Stmt::ImportFrom(import) => import.module.as_deref() == Some("__future__"),
        _ => false,
    }
}

struct Reader {
    scope: Scope,
    /// The package that relative imports start from.
    package: Vec<String>,
    depth: usize,
    /// How many formatted strings lie around the expression. A probe needs lines, so it cannot stand in one.
    strings: usize,
}

impl Reader {
    fn import(&mut self, name: &str, target: Vec<String>) {
        if names::last(&target) != name {
            self.scope.foreign_names.insert(names::last(&target).to_owned());
        }
        self.scope.imports.entry(name.to_owned()).or_insert(target);
    }

    fn call(&mut self, call: &ExprCall) {
        let name = match &*call.func {
            Expr::Name(name) => self.scope.imports.get(name.id.as_str()).map_or(name.id.as_str(), |to| names::last(to)),
            Expr::Attribute(attribute) => attribute.attr.as_str(),
            _ => "",
        };
        let revealed = match &*call.arguments.args {
            [argument] if name == "reveal_type" => Some(argument.range().into()),
            _ => None,
        };
        let positional = call.arguments.args.iter().map(|value| if value.is_starred_expr() { "*" } else { "" });
        let keywords = call.arguments.keywords.iter().map(|keyword| match &keyword.arg {
            Some(name) => format!("{name}="),
            None => "**".to_owned(),
        });
        self.scope.calls.push(Call {
            span: call.range().into(),
            callee: call.func.range().into(),
            opening_parenthesis: call.arguments.start().into(),
            argument_prefixes: positional.map(str::to_owned).chain(keywords).collect(),
            revealed,
        });
    }

    fn alias(&mut self, target: &Expr) {
        self.scope.aliases.extend(target.as_name_expr().map(|name| name.id.to_string()));
    }
}

fn parts(dotted: &str) -> impl Iterator<Item = String> {
    dotted.split('.').filter(|part| !part.is_empty()).map(str::to_owned)
}

impl<'a> Visitor<'a> for Reader {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Import(import) => {
                for alias in &import.names {
                    let root = alias.name.split('.').next().unwrap_or_default();
                    match &alias.asname {
                        Some(name) => self.import(name, parts(&alias.name).collect()),
                        None => self.import(root, vec![root.to_owned()]),
                    }
                }
            }
            Stmt::ImportFrom(import) => {
                let kept = match import.level as usize {
                    0 => 0,
                    level => self.package.len().saturating_sub(level - 1),
                };
                let mut module = self.package[..kept].to_vec();
                module.extend(parts(import.module.as_deref().unwrap_or_default()));
                for alias in &import.names {
                    self.scope.has_star_import |= alias.name.as_str() == "*";
                    let target = module.iter().cloned().chain(parts(&alias.name)).collect();
                    self.import(alias.asname.as_ref().unwrap_or(&alias.name), target);
                }
            }
            Stmt::TypeAlias(alias) => self.alias(&alias.name),
            Stmt::ClassDef(class) => _ = self.scope.classes.insert(class.name.to_string()),
            Stmt::FunctionDef(function) => {
                self.scope.functions.insert(function.name.to_string());
                self.scope.variables.extend(function.parameters.iter().map(|each| each.name().to_string()));
            }
            _ => {}
        }
        visitor::walk_stmt(self, statement);
    }

    fn visit_type_param(&mut self, parameter: &'a TypeParam) {
        self.scope.variables.insert(parameter.name().to_string());
    }

    fn visit_expr(&mut self, expression: &'a Expr) {
        if self.depth == DEPTH_LIMIT {
            return;
        }
        match expression {
            Expr::Name(name) if name.ctx.is_store() => _ = self.scope.variables.insert(name.id.to_string()),
            Expr::Attribute(attribute) => _ = self.scope.foreign_names.insert(attribute.attr.to_string()),
            Expr::Call(call) if self.strings == 0 => self.call(call),
            _ => {}
        }
        let is_string = usize::from(matches!(expression, Expr::FString(_) | Expr::TString(_)));
        (self.depth, self.strings) = (self.depth + 1, self.strings + is_string);
        visitor::walk_expr(self, expression);
        (self.depth, self.strings) = (self.depth - 1, self.strings - is_string);
    }
}
