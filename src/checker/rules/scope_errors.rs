//! The compile-time errors of `global` and `nonlocal`, which need each scope's names.

use ruff_python_ast::Identifier;
use ruff_python_parser::semantic_errors::SemanticSyntaxErrorKind as ErrorKind;
use ruff_text_size::TextRange;
use rustc_hash::FxHashMap;

/// What a scope has done with a name so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub(super) is_read: bool,
    pub(super) is_bound: bool,
    pub(super) is_parameter: bool,
    is_global: bool,
    is_nonlocal: bool,
}

struct Table<'a> {
    parent: Option<usize>,
    is_class: bool,
    names: FxHashMap<&'a str, Usage>,
}

/// The names of every scope in a file, filled in source order. Scope 0 is the module.
#[derive(Default)]
pub(super) struct ScopeNames<'a> {
    tables: Vec<Table<'a>>,
    /// Checked last, since the binding may come after the inner function.
    nonlocals: Vec<(usize, &'a Identifier)>,
    errors: Vec<(ErrorKind, TextRange)>,
}

impl<'a> ScopeNames<'a> {
    pub(super) fn add_scope(&mut self, parent: Option<usize>, is_class: bool) -> usize {
        self.tables.push(Table { parent, is_class, names: FxHashMap::default() });
        self.tables.len() - 1
    }

    pub(super) fn usage(&mut self, scope: usize, name: &'a str) -> &mut Usage {
        self.tables[scope].names.entry(name).or_default()
    }

    pub(super) fn declare_global(&mut self, scope: usize, name: &'a Identifier) {
        let before = *self.usage(scope, name);
        self.usage(scope, name).is_global = true;
        let (text, range) = (name.to_string(), name.range);
        let error = if before.is_parameter {
            ErrorKind::GlobalParameter(text)
        } else if before.is_read || before.is_bound {
            ErrorKind::LoadBeforeGlobalDeclaration { name: text, start: range.start() }
        } else if before.is_nonlocal {
            ErrorKind::NonlocalAndGlobal(text)
        } else {
            return;
        };
        self.errors.push((error, range));
    }

    pub(super) fn declare_nonlocal(&mut self, scope: usize, name: &'a Identifier) {
        // The parser's own checker rejects any `nonlocal` in the module's scope.
        if scope == 0 {
            return;
        }
        let before = *self.usage(scope, name);
        self.usage(scope, name).is_nonlocal = true;
        let (text, range) = (name.to_string(), name.range);
        let error = if before.is_parameter {
            ErrorKind::NonlocalParameter(text)
        } else if before.is_read || before.is_bound {
            ErrorKind::LoadBeforeNonlocalDeclaration { name: text, start: range.start() }
        } else if before.is_global {
            ErrorKind::NonlocalAndGlobal(text)
        } else {
            return self.nonlocals.push((scope, name));
        };
        self.errors.push((error, range));
    }

    pub(super) fn annotate(&mut self, scope: usize, name: &'a str, range: TextRange) {
        let usage = *self.usage(scope, name);
        if usage.is_global && scope != 0 {
            self.errors.push((ErrorKind::AnnotatedGlobal(name.to_owned()), range));
        } else if usage.is_nonlocal {
            self.errors.push((ErrorKind::AnnotatedNonlocal(name.to_owned()), range));
        }
    }

    pub(super) fn into_errors(mut self) -> Vec<(ErrorKind, TextRange)> {
        for &(scope, name) in &self.nonlocals {
            if !self.is_bound_around(scope, name) {
                self.errors.push((ErrorKind::NonlocalWithoutBinding(name.to_string()), name.range));
            }
        }
        self.errors
    }

    fn is_bound_around(&self, mut scope: usize, name: &str) -> bool {
        while let Some(parent) = self.tables[scope].parent.filter(|&parent| parent != 0) {
            scope = parent;
            let table = &self.tables[scope];
            match table.names.get(name) {
                // A class shows its methods no name but this one.
                _ if table.is_class && name == "__class__" => return true,
                _ if table.is_class => {}
                Some(usage) if usage.is_global => return false,
                Some(usage) if !usage.is_nonlocal && (usage.is_bound || usage.is_parameter) => return true,
                _ => {}
            }
        }
        false
    }
}
