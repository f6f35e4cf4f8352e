//! Decides whether the texts settle a `# revealed:`, and if not, what to ask the checker.
//!
//! With `from north import Token` in the file and `Token` as the expected type:
//!
//! | The checker prints | Result |
//! |---|---|
//! | `north.Token` | The same. |
//! | `Token` or `north.tokens.Token` | The names agree, but the classes may not. Ask. |
//! | `Lexeme[str]` | The texts differ, but `Token` may be an alias. Ask. |

use std::collections::BTreeMap;

use super::annotation::{Annotation, Purpose};
use super::compare::{Namesakes, same_if, same_shape};
use super::scope::{Meaning, Scope, module_name};
use super::shape::{Type, standard_name};
use super::{Finding, class_object, names, parser};
use crate::text::is_name_char;

/// What is known of the classes that a section's code can reach.
pub(crate) struct Surroundings<'a> {
    /// For each name, the files of the section that define a class so called.
    definers: BTreeMap<&'a str, Vec<&'a str>>,
    /// The checker may print a class that we cannot see, and leave out its module.
    has_unseen_classes: bool,
    /// The checker prints the module of every class that is not built in.
    prints_modules: bool,
}

/// How one expected type compares with one revealed type.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Same,
    /// The checker cannot be asked, so the texts alone decide.
    ByText,
    Ask(Question),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Question {
    pub(super) relation: Relation,
    pub(super) annotation: Annotation,
    /// The texts agree, and only the classes behind their names are in doubt.
    pub(super) texts_agree: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    /// `assert_type` holds.
    Equal,
    /// The value can be assigned to the type. That tells namesakes apart where `assert_type` is too
    /// strict: a function is not equal to its `Callable`, nor a class to `type[C]`.
    Assignable,
}

impl<'a> Surroundings<'a> {
    /// `files` are the paths and texts of a section's own modules. If it `has_libraries`, it can import others too.
    pub(crate) fn new(files: impl Iterator<Item = (&'a str, &'a str)>, has_libraries: bool, checker: &str) -> Self {
        let mut definers: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (path, text) in files {
            for header in text.lines().filter_map(|line| line.trim_start().strip_prefix("class ")) {
                let name = header.trim_start().split(|c| !is_name_char(c)).next().unwrap_or_default();
                let paths = definers.entry(name).or_default();
                if paths.last() != Some(&path) {
                    paths.push(path);
                }
            }
        }
        let prints_modules = super::codes::prints_modules(checker);
        Self { definers, has_unseen_classes: has_libraries && !prints_modules, prints_modules }
    }

    pub(super) fn compare(&self, scope: &Scope, expected: &str, finding: &impl Finding) -> Comparison {
        let Some((expected, spelling)) = parser::parse(expected).zip(finding.revealed()) else {
            return Comparison::ByText;
        };
        let class = class_object(finding).filter(|class| same_shape(&expected, class));
        let actual = class.or_else(|| parser::parse(spelling));
        let actual = actual.as_ref();
        let agreeing = actual.filter(|actual| same_shape(&expected, actual));
        if agreeing.is_some_and(|actual| same_if(&expected, actual, &|pair| self.is_one_class(scope, pair))) {
            return Comparison::Same;
        }
        let find_class = |path: &[String], arguments: &[Type]| {
            // A bare `Generator` that the checker also prints is more likely a library's than `typing`'s.
            let may_be_typings = agreeing.is_none() || !arguments.is_empty();
            self.find_class(scope, path, actual).or_else(|| in_typing(path).take_if(|_| may_be_typings))
        };
        let purpose = if agreeing.is_some() { Purpose::TellClassesApart } else { Purpose::SpellExactly };
        let annotation = Annotation::of(&expected, purpose, scope, &find_class);
        let relation = match agreeing {
            None if annotation.is_widened => return Comparison::ByText,
            None => Relation::Equal,
            Some(_) if annotation.is_widened || is_narrower_than_spelt(spelling, &expected) => Relation::Assignable,
            Some(actual) if self.only_builtins_are_in_doubt(scope, &expected, actual) => Relation::Assignable,
            Some(_) => Relation::Equal,
        };
        Comparison::Ask(Question { relation, annotation, texts_agree: agreeing.is_some() })
    }

    /// Whether the texts show that two namesakes are one class.
    fn is_one_class(&self, scope: &Scope, pair: &Namesakes<'_>) -> bool {
        let Namesakes { expected, actual, omits_arguments } = *pair;
        let name = names::last(actual);
        // Any other class may have a default for its type parameter.
        if omits_arguments && !matches!(names::canonical(actual), "dict" | "frozenset" | "list" | "set" | "tuple") {
            return false;
        }
        let meaning = scope.meaning(expected);
        if names::has_module(actual) {
            return match meaning {
                Meaning::Free => true,
                Meaning::Standard(full) => names::is_standard(actual) && names::are_namesakes(&full, actual),
                Meaning::Own(_) => scope.own_part(actual).is_some(),
                Meaning::Imported(full) => full == actual,
                Meaning::Absolute => expected == actual,
            };
        }
        let definers = self.definers.get(name).map_or(&[][..], Vec::as_slice);
        let is_only_class = |module: &[String]| {
            matches!(definers, [only] if module_name(only) == module) && !self.may_have_namesake(name)
        };
        match meaning {
            // A library's own `Dict` is not `dict`.
            Meaning::Free => names::last(expected) == name || self.is_pythons_own(name),
            Meaning::Standard(full) => names::are_namesakes(&full, actual) && self.is_pythons_own(name),
            Meaning::Own(_) => {
                definers.len() <= 1
                    && !self.may_have_namesake(name)
                    && (actual.len() > 1 || !scope.mentions_foreign(name))
            }
            Meaning::Imported(full) => names::last(&full) == name && is_only_class(names::module_of(&full)),
            Meaning::Absolute => is_only_class(names::module_of(expected)),
        }
    }

    /// Whether a class that the checker prints as `name`, which Python has too, must be Python's.
    fn is_pythons_own(&self, name: &str) -> bool {
        self.prints_modules || !(self.has_unseen_classes || self.definers.contains_key(name))
    }

    /// Whether a class outside the section may be called `name`.
    fn may_have_namesake(&self, name: &str) -> bool {
        self.has_unseen_classes || names::is_reserved(name) || names::is_typing_name(name)
    }

    /// A library's `bool` cannot be assigned to Python's, but anything can be assigned to `Any`.
    fn only_builtins_are_in_doubt(&self, scope: &Scope, expected: &Type, actual: &Type) -> bool {
        same_if(expected, actual, &|pair| {
            let is_builtin = matches!(scope.meaning(pair.expected), Meaning::Standard(_)) && !pair.omits_arguments;
            let is_library_any = names::last(pair.actual) == "Any";
            (is_builtin && !is_library_any) || self.is_one_class(scope, pair)
        })
    }

    /// The full name of a class that the file does not import: from the revealed type, or from the section.
    fn find_class(&self, scope: &Scope, path: &[String], actual: Option<&Type>) -> Option<Vec<String>> {
        let is_it =
            |other: &Type| matches!(other, Type::Named(full, _) if names::has_module(full) && full.ends_with(path));
        if let Some(Type::Named(full, _)) = actual.and_then(|actual| actual.find(&is_it)) {
            return Some(full.clone());
        }
        match self.definers.get(path.first()?.as_str())?.as_slice() {
            [only] if !scope.has_variable(&path[0]) => Some([&module_name(only), path].concat()),
            _ => None,
        }
    }
}

fn in_typing(path: &[String]) -> Option<Vec<String>> {
    match path {
        [name] if names::is_typing_name(name) => Some(vec!["typing".to_owned(), name.clone()]),
        _ => None,
    }
}

/// Whether a type that is spelt like `expected` can be narrower than the annotation of that spelling.
fn is_narrower_than_spelt(spelling: &str, expected: &Type) -> bool {
    let is_loose = |part: &Type| match part {
        Type::Named(path, _) => matches!(standard_name(path), Some("type" | "Coroutine" | "float" | "complex")),
        _ => false,
    };
    // The marks of an inferred literal, an exact `float` and a conditional type.
    spelling.contains(['?', '*']) || expected.find(&is_loose).is_some()
}
