//! Comparison by meaning: each checker's spellings of types, and its codes for rules.

mod codes;
mod compare;
mod finding;
mod lexer;
mod parser;
mod print;
mod shape;
#[cfg(test)]
mod tests;

#[cfg(feature = "lsp")]
pub(crate) use codes::own_codes;
pub(crate) use codes::{
    code_matches, earlier_ty_name, is_translatable, known_codes, later_ty_names, same_fault, same_rule, switches_for,
};
pub(crate) use finding::Finding;
use shape::Type;

/// The note on a revealed type that is a class, although it is spelt as a function.
pub(crate) const CLASS_OBJECT_NOTE: &str = "this is a class, shown as its constructor";

/// Whether `diagnostic` reveals a type that means the same as the one in a plain `# revealed:`.
pub(crate) fn reveals(expected: &str, diagnostic: &impl Finding) -> bool {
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
    match class_object(diagnostic) {
        Some(class) => Some(class.to_string()),
        None => Some(plain_spelling(diagnostic.revealed()?, checker)),
    }
}

/// A spelling without what is peculiar to `checker`, such as module prefixes.
fn plain_spelling(actual: &str, checker: &str) -> String {
    let plain = parser::parse(actual).filter(|_| !codes::speaks_ty(checker)).map(|parsed| parsed.to_string());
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
