//! Comparison by meaning: each checker's spellings of types, and its codes for rules.
//!
//! A revealed type is compared in up to three steps. `parser` reads both spellings, and `compare` matches
//! their shapes. `question` then decides, from the names that the file binds, whether that settles it.
//! If not, `probe` writes a copy of the file that asks the checker, and reads the answer.
//!
//! A code is translated by the tables that `tables` loads. `probe` also serves the few faults that no message tells apart.

mod annotation;
mod call_probe;
mod codes;
mod compare;
mod copy;
mod faults;
mod finding;
mod lexer;
mod lints;
mod names;
mod parameters;
mod parser;
mod print;
mod probe;
mod question;
mod reply;
mod scope;
mod shape;
mod tables;
#[cfg(test)]
mod tests;
mod type_probe;

pub(crate) use call_probe::CallFacts;
#[cfg(feature = "lsp")]
pub(crate) use codes::own_codes;
pub(crate) use codes::{
    code_matches, earlier_ty_name, is_default_lint, is_translatable, known_codes, later_ty_names, same_fault,
    same_rule, switches_for,
};
pub(crate) use faults::depends_on_the_call;
pub(crate) use finding::Finding;
pub(crate) use lints::{comment_turns_on, configuration_turns_on};
pub(crate) use probe::{Answer, Probe, Questions};
pub(crate) use question::Surroundings;
pub(crate) use scope::module_name;
use shape::Type;

/// The note on a revealed type that is a class, although it is spelt as a function.
pub(crate) const CLASS_OBJECT_NOTE: &str = "this is a class, shown as its constructor";

/// Whether `diagnostic` reveals a type that means the same as the one in a plain `# revealed:`.
///
/// Unless that was [settled](Finding::settled) with the file's names in view, the spellings alone decide.
pub(crate) fn reveals(expected: &str, diagnostic: &impl Finding) -> bool {
    if let Some(is_same) = diagnostic.settled(expected) {
        return is_same;
    }
    let is_expected = |class: Type| parser::parse(expected).is_some_and(|wanted| compare::same(&wanted, &class));
    diagnostic.revealed().is_some_and(|actual| same_type(expected, actual))
        || class_object(diagnostic).is_some_and(is_expected)
}

/// Whether two spellings mean the same type. One that cannot be parsed equals only itself.
fn same_type(expected: &str, actual: &str) -> bool {
    expected == actual || parser::parse(expected).zip(parser::parse(actual)).is_some_and(|(a, b)| compare::same(&a, &b))
}

/// The type that `diagnostic` reveals, as `--bless` should write it in a plain assertion.
pub(crate) fn plain_reveal(diagnostic: &impl Finding, checker: &str) -> Option<String> {
    let actual = diagnostic.revealed()?;
    let plain = class_object(diagnostic).map_or_else(|| plain_spelling(actual, checker), |class| class.to_string());
    // Without its modules, the spelling may mean another class that the file imports.
    Some(if reveals(&plain, diagnostic) { plain } else { actual.to_owned() })
}

/// A spelling without what is peculiar to `checker`, such as module prefixes.
fn plain_spelling(actual: &str, checker: &str) -> String {
    if codes::speaks_ty(checker) {
        return actual.to_owned();
    }
    let plain = parser::parse(actual).map(|parsed| parsed.to_string());
    plain.filter(|plain| same_type(plain, actual)).unwrap_or_else(|| actual.to_owned())
}

/// Whether `spelling` is a type as some checker spells it.
pub(crate) fn is_type(spelling: &str) -> bool {
    parser::parse(spelling).is_some()
}

/// The bare name of the class that a function, or each of its overloads, returns.
pub(crate) fn constructed_class(spelling: &str) -> Option<String> {
    parser::parse(spelling)?.constructed()?.0.last().cloned()
}

fn class_object(diagnostic: &impl Finding) -> Option<Type> {
    diagnostic.notes().iter().find(|note| *note == CLASS_OBJECT_NOTE)?;
    let constructor = parser::parse(diagnostic.revealed()?)?;
    let (path, arguments) = constructor.constructed()?;
    Some(Type::class_of(Type::named(path.to_vec(), arguments.to_vec())?))
}
