//! Everything that decides what the checker reports, apart from the files themselves.

use std::sync::Arc;
use std::time::Instant;

use ruff_python_ast::PythonVersion;

use super::modules::{Library, ModulePatterns};
use super::registry::RuleSelection;
use crate::project::environment::ImportPaths;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) version: PythonVersion,
    pub(crate) platform: Platform,
    pub(crate) dialect: Dialect,
    pub(crate) analysis: Analysis,
    pub(crate) rules: RuleSelection,
    pub(crate) foreign_codes: ForeignCodes,
    pub(crate) search: SearchPaths,
    /// When to give up.
    pub(crate) deadline: Option<Instant>,
}

impl Default for Options {
    /// What a document section gets when it sets nothing.
    fn default() -> Self {
        Self {
            version: PythonVersion::PY310,
            platform: Platform::Named("linux".into()),
            dialect: Dialect::DEFAULT,
            analysis: Analysis::default(),
            rules: RuleSelection::documents(),
            foreign_codes: ForeignCodes::Inert,
            search: SearchPaths { roots: vec!["/src".into()], ..SearchPaths::default() },
            deadline: None,
        }
    }
}

/// What `# type: ignore[code]` does when all its codes are another checker's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ForeignCodes {
    /// Nothing, as in ty.
    Inert,
    /// It silences its line. It may be there for the other checker alone, so it is never reported as unused.
    Silence,
    /// It silences its line, and is a negative test: it is reported if the line has no finding.
    ExpectFinding,
}

/// The value of `sys.platform`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Platform {
    /// Nothing is assumed.
    All,
    Named(String),
}

/// The ways in which the type system differs from ty's of today. `docs/dialects.md` lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Dialect {
    /// Follow the typing specification, and what the other checkers agree on, also where ty's documents assert
    /// something else. Every other field belongs to the `knot` dialect.
    pub(crate) is_standard: bool,
    /// Show `Literal[C]`, `T`, `type[A] | type[B]` and `float` for `<class 'C'>`, `T@f`,
    /// `type[A | B]` and `float*`.
    pub(crate) early_spellings: bool,
    /// `C.__mro__` is the exact tuple of classes, not `tuple[type, ...]`.
    pub(crate) exact_mro: bool,
    /// In the body, the parameter `z: Unknown = 1` is `Unknown | Literal[1]`.
    pub(crate) defaults_widen_dynamic: bool,
    /// `x != 1` is `Literal[True]` where the type of `x` excludes `Literal[1]`.
    pub(crate) exclusion_decides_equality: bool,
    /// `tuple[int, Never]` is `Never`.
    pub(crate) never_empties_tuple: bool,
    /// A `__bool__` that returns no `bool` gives ambiguous truthiness, not an error.
    pub(crate) lenient_bool: bool,
    /// `Literal` needs no import.
    pub(crate) implicit_literal: bool,
    /// Syntax newer than the Python version is accepted.
    pub(crate) any_syntax: bool,
}

impl Dialect {
    pub(crate) const DEFAULT: Self = Self::all(false);
    pub(crate) const STANDARD: Self = Self { is_standard: true, ..Self::DEFAULT };
    pub(crate) const KNOT: Self = Self::all(true);

    const fn all(early: bool) -> Self {
        Self {
            is_standard: false,
            early_spellings: early,
            exact_mro: early,
            defaults_widen_dynamic: early,
            exclusion_decides_equality: early,
            never_empties_tuple: early,
            lenient_bool: early,
            implicit_literal: early,
            any_syntax: early,
        }
    }
}

/// The `[analysis]` settings.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Analysis {
    /// Whether `# type: ignore` suppresses anything.
    pub(crate) respect_type_ignore_comments: bool,
    /// Narrowing by `==` allows for subclasses that override `__eq__`.
    /// `strict-literal-narrowing` is another name for it.
    pub(crate) strict_equality_semantics: bool,
    /// `isinstance(x, list)` narrows to every possible `list`, not to `list[Unknown]`.
    pub(crate) strict_generic_narrowing: bool,
    pub(crate) allowed_unresolved_imports: ModulePatterns,
    pub(crate) replace_imports_with_any: ModulePatterns,
    /// In an evaluated function, `Any` passes the first test instead of taking every branch.
    pub(crate) evaluated_any_succeeds: bool,
}

impl Default for Analysis {
    fn default() -> Self {
        Self {
            respect_type_ignore_comments: true,
            strict_equality_semantics: false,
            strict_generic_narrowing: false,
            allowed_unresolved_imports: ModulePatterns::default(),
            replace_imports_with_any: ModulePatterns::default(),
            evaluated_any_succeeds: false,
        }
    }
}

impl Analysis {
    /// Whether a failure to import `name`, a module or `module.member`, goes unreported.
    pub(crate) fn allows_unresolved(&self, name: &str) -> bool {
        self.allowed_unresolved_imports.matches(name)
    }

    /// Whether the module `name`, and all that is imported from it, is `Any`, found or not.
    pub(crate) fn replaces_with_any(&self, name: &str) -> bool {
        self.replace_imports_with_any.matches(name)
    }
}

/// Where imports are looked for. Every path is absolute and normalised.
#[derive(Clone, Debug, Default)]
pub(crate) struct SearchPaths {
    /// Searched before all else.
    pub(crate) extra_paths: Vec<String>,
    /// The directories of first-party code.
    pub(crate) roots: Vec<String>,
    /// A directory whose `stdlib` replaces the bundled standard library.
    pub(crate) typeshed: Option<String>,
    /// A Python environment, or its interpreter.
    pub(crate) python: Option<String>,
    /// Further installed packages, searched last.
    pub(crate) installed: ImportPaths,
    /// The part of all these that other sections share. None of the files to check may be in it.
    pub(crate) library: Option<Arc<Library>>,
}
