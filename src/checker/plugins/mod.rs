//! What the checker knows of particular libraries.
//!
//! The rest of the checker calls the hooks in this file at fixed points, and never a plug-in itself. Each hook asks the
//! plug-ins that take part in it, and `None` or `false` means that the ordinary rules apply.

mod evaluation;
mod extensions;
mod functools;
mod pydantic;
mod struct_module;

use ruff_python_ast as ast;

use self::extensions::constraint_set::{self, ConstraintSet};
use self::extensions::{introspection, predicates};
use self::functools::{partial, total_ordering};
use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::call::{Call, Matching, Outcome};
use crate::checker::db::{Db, DefId};
use crate::checker::infer::Infer;
use crate::checker::types::{ClassId, Formula, Signature, Symbol, Type};

// Calls

/// The type of a call expression that is not bound in the ordinary way. An answer has visited the arguments.
pub(crate) fn plugin_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Option<Type> {
    if let Some(result) = constraint_set::calls::constraint_set_call(infer, call, callee) {
        return Some(result);
    }
    match infer.db.known_function(callee)? {
        KnownFunction::TotalOrdering => Some(total_ordering::total_ordering_call(infer, call, callee)),
        KnownFunction::StructUnpack => Some(struct_module::struct_unpack_call(infer, call, callee)),
        _ => predicates::predicate_call(infer, call, callee),
    }
}

/// A better result than the stub's for a valid call of `known`, given the types of its first two arguments.
pub(crate) fn plugin_call_result(
    infer: &mut Infer,
    known: KnownFunction,
    call: &ast::ExprCall,
    first: Type,
    second: Option<Type>,
) -> Option<Type> {
    introspection::introspect(infer, known, call, first, second)
}

/// The outcome of calling `class`, in place of its `__new__` and `__init__`.
pub(crate) fn plugin_construct(db: &Db, class: ClassId, call: Call) -> Option<Outcome> {
    if db.is_known(class, KnownClass::Partial) { partial::make_partial(db, call) } else { None }
}

/// The result of calling `method` on `receiver`, written out or through an operator.
pub(crate) fn plugin_method_call(db: &Db, method: Type, receiver: Type, call: Call) -> Option<Type> {
    constraint_set::calls::constraint_set_operator(db, method, receiver, call.arguments)
}

/// Reports what else is wrong with a call expression that has been bound.
pub(crate) fn check_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type, outcome: &Outcome) {
    pydantic::check_discarded_arguments(infer, call, callee, outcome);
}

// Functions whose result is computed at each call

/// Whether the decorator `known` makes such a function.
pub(crate) fn plugin_computes_calls(known: KnownFunction) -> bool {
    known == KnownFunction::Evaluated
}

/// The return type that stands in the signature of the function `def` until it is called.
pub(crate) fn plugin_return_type(db: &Db, def: DefId) -> Type {
    evaluation::evaluated_return(db, def)
}

/// Computes the result, if `outcome` is that of a call of such a function.
pub(crate) fn plugin_finish_call(
    db: &Db,
    signature: &Signature,
    matching: &Matching,
    call: Call,
    outcome: &mut Outcome,
) {
    evaluation::evaluate(db, signature, matching, call, outcome);
}

/// What `source` returns when it is called as `target` would be. For an ordinary function, that is its return type.
pub(crate) fn plugin_result_as(db: &Db, source: &Signature, target: &Signature) -> Type {
    evaluation::returns_as(db, source, target)
}

/// Reports what is wrong with the body of the function `def`.
pub(crate) fn plugin_check_body(infer: &mut Infer, def: DefId) {
    evaluation::compile::check_evaluated(infer, def);
}

// Classes

/// A member that a decorator gives `class`, whose body does not define `name`.
pub(crate) fn plugin_class_member(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    total_ordering::derived_comparison(db, class, name)
}

/// Reports what else is wrong with the definition of `class`.
pub(crate) fn check_class(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    total_ordering::check_total_ordering(infer, class, node);
}

// Classes that a `dataclass_transform` describes only roughly

/// Whether a plug-in generates the members of `class` from the fields that its transform finds.
pub(crate) fn plugin_adopts_dataclass(db: &Db, class: ClassId) -> bool {
    pydantic::is_model(db, class)
}

/// The generated member `name` of a class that a plug-in has adopted.
pub(crate) fn plugin_dataclass_member(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    pydantic::model_member(db, class, name)
}

/// Whether the library's own settings make the field `name` of `class` read-only.
pub(crate) fn plugin_freezes_field(db: &Db, class: ClassId, name: &str) -> bool {
    pydantic::is_frozen_model_field(db, class, name)
}

/// What `specifier(default=…)` makes of an argument of type `written`. `Some(None)` leaves the field without a default.
pub(crate) fn plugin_field_default(db: &Db, specifier: Type, written: Type) -> Option<Option<Type>> {
    if !pydantic::is_model_specifier(db, specifier) {
        return None;
    }
    Some(if pydantic::is_required_marker(db, written) { None } else { Some(written) })
}

// Values that only a plug-in makes

/// Whether `formula` holds whatever its variables stand for.
pub(crate) fn plugin_formula_holds(db: &Db, formula: &Formula) -> bool {
    ConstraintSet::from(formula).is_always(db)
}

/// The type of a value that is `formula`, as text.
pub(crate) fn plugin_formula_text(db: &Db, formula: &Formula, in_detail: bool) -> String {
    format!("ConstraintSet[{}]", ConstraintSet::from(formula).describe(db, in_detail))
}
