//! What each parameter of an evaluated function holds in one call.

use ruff_python_ast::name::Name;

use crate::checker::bind::KnownClass;
use crate::checker::call::{Argument, ArgumentKind, Matching};
use crate::checker::db::{Db, DefId};
use crate::checker::infer;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{Parameter, Signature, Tuple, TupleBuilder, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
    Position,
    Keyword,
    /// Both `*args` and `**kwargs` could have given it.
    Unknown,
}

#[derive(Clone, PartialEq)]
pub(super) struct Binding {
    pub(super) name: Name,
    pub(super) ty: Type,
    /// `None` if the parameter is not set.
    pub(super) passing: Option<Passing>,
    /// The position of its first argument.
    pub(super) argument: Option<usize>,
}

pub(super) fn bindings(
    db: &Db,
    def: DefId,
    signature: &Signature,
    matching: &Matching,
    arguments: &[Argument],
) -> Vec<Binding> {
    let has_keyword_unpacking = arguments.iter().any(|argument| argument.kind == ArgumentKind::DoubleStar);
    let mut bindings = Vec::with_capacity(signature.parameters.len());
    for (index, parameter) in signature.parameters.iter().enumerate() {
        let pairs = matching.pairs.iter().filter(|&&(_, filled)| filled == index);
        let mut given: Vec<usize> = pairs.map(|&(position, _)| position).collect();
        // An argument that is only perhaps there leaves a parameter with a default not set.
        if parameter.default.is_some() {
            given.retain(|&position| is_surely_given(&arguments[position]));
        }
        let passing = given.first().map(|&position| match arguments[position].kind {
            ArgumentKind::Star if has_keyword_unpacking && parameter.kind == ParameterKind::Standard => {
                Passing::Unknown
            }
            ArgumentKind::Positional | ArgumentKind::Star => Passing::Position,
            _ => Passing::Keyword,
        });
        let values: Vec<&Argument> = given.iter().map(|&position| &arguments[position]).collect();
        let ty = held_type(db, def, parameter, &values);
        bindings.push(Binding { name: parameter.name.clone(), ty, passing, argument: given.first().copied() });
    }
    bindings
}

fn is_surely_given(argument: &Argument) -> bool {
    matches!(argument.kind, ArgumentKind::Positional | ArgumentKind::Keyword(_) | ArgumentKind::KnownKey(_))
}

fn held_type(db: &Db, def: DefId, parameter: &Parameter, given: &[&Argument]) -> Type {
    let elements = |argument: &Argument| match db.as_tuple(argument.ty) {
        Some(run) if argument.kind == ArgumentKind::Star => run.clone(),
        _ => Tuple::fixed([argument.ty]),
    };
    match (parameter.kind, given) {
        (ParameterKind::Variadic, _) => {
            let mut all = TupleBuilder::default();
            given.iter().for_each(|argument| all.extend(db, &elements(argument)));
            db.tuple(all.finish())
        }
        (ParameterKind::Keywords, []) => db.known_generic(KnownClass::Dict, &[db.str(), parameter.ty]),
        (ParameterKind::Keywords, _) => {
            let values = db.union(given.iter().map(|argument| db.promote(argument.ty)));
            db.known_generic(KnownClass::Dict, &[db.str(), values])
        }
        (_, [first, ..]) if first.kind == ArgumentKind::Star => elements(first).element_union(db),
        (_, [first, ..]) => first.ty,
        (_, []) => omitted_type(db, def, parameter),
    }
}

/// A parameter that is left out has the type of its default, or its annotation where the default is `...`.
fn omitted_type(db: &Db, def: DefId, parameter: &Parameter) -> Type {
    match db.function_node(def).and_then(|node| node.parameters.find(&parameter.name)?.default()) {
        Some(default) if !default.is_ellipsis_literal_expr() => infer::infer_at(db, def).expression(default),
        _ => parameter.ty,
    }
}
