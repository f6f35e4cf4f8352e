//! What a call is made with.

use ruff_python_ast::Expr;
use ruff_python_ast::name::Name;
use ruff_text_size::TextRange;

use crate::checker::types::Type;

#[derive(Clone)]
pub(crate) struct Argument<'a> {
    pub(crate) kind: ArgumentKind,
    pub(crate) ty: Type,
    /// Set if the type depends on what is expected, so that it is inferred again for each parameter.
    pub(crate) expr: Option<&'a Expr>,
    /// Where it is written, if it is.
    pub(crate) range: Option<TextRange>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum ArgumentKind {
    Positional,
    /// Any number of positional arguments. The type is the tuple of them.
    Star,
    Keyword(Name),
    /// A keyword that may be absent, from a `**mapping` whose keys are known.
    OptionalKeyword(Name),
    /// What is known of one key of the `**mapping` that follows. It counts only if a parameter has that name.
    KnownKey(Name),
    /// Any number of keywords. The type is that of each value.
    DoubleStar,
    /// The keys that an open `TypedDict` may have without declaring them. Only `**kwargs` has to allow for them.
    HiddenKeywords,
    /// The `extra_items` of a `TypedDict`. They need `**kwargs`, and may also give any parameter that has a default.
    ExtraKeywords,
}

impl Argument<'_> {
    pub(crate) fn positional(ty: Type) -> Self {
        Self { kind: ArgumentKind::Positional, ty, expr: None, range: None }
    }

    pub(crate) fn is_starred(&self) -> bool {
        matches!(self.kind, ArgumentKind::Star | ArgumentKind::DoubleStar)
    }

    pub(crate) fn keyword(&self) -> Option<&Name> {
        match &self.kind {
            ArgumentKind::Keyword(name) | ArgumentKind::OptionalKeyword(name) => Some(name),
            _ => None,
        }
    }
}

/// The place where a call is written, which can infer an argument again for each type that is expected of it.
pub(crate) trait CallSite {
    fn argument_type(&self, argument: &Expr, expected: Type) -> Type;
}

#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) arguments: &'a [Argument<'a>],
    /// The type that the result should have.
    pub(crate) expected: Option<Type>,
    /// Where the arguments' expressions are inferred.
    pub(crate) site: Option<&'a dyn CallSite>,
}

impl<'a> Call<'a> {
    pub(crate) fn new(arguments: &'a [Argument<'a>]) -> Self {
        Self { arguments, expected: None, site: None }
    }

    /// The type of the argument at this position, where `expected` is wanted of it.
    pub(crate) fn type_of(&self, argument: usize, expected: Type) -> Type {
        match (self.site, &self.arguments[argument]) {
            (Some(site), Argument { expr: Some(expr), .. }) => site.argument_type(expr, expected),
            (_, argument) => argument.ty,
        }
    }
}
