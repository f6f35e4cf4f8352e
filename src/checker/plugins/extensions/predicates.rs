//! The predicates on types, such as `is_subtype_of`, and `static_assert`, which checks their results.

use ruff_python_ast as ast;
use ruff_text_size::TextRange;

use super::constraint_set::calls::verdict;
use crate::checker::bind::KnownFunction;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{Truthiness, Type};

/// The result of a call of a predicate. Its arguments are type expressions, so they are not bound as values.
pub(crate) fn predicate_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Option<Type> {
    let db = infer.db;
    let known = db.known_function(callee)?;
    let written = |position: usize| {
        let signatures = infer::function_signatures(db, callee);
        call.arguments.find_argument_value(&signatures.first()?.parameters.get(position)?.name, position)
    };
    match call.arguments.len() {
        1 => {
            let test = unary_predicate(known)?;
            Some(Type::of_bool(test(db, infer.type_expression(written(0)?))))
        }
        2 => {
            let test = binary_predicate(known)?;
            let [left, right] = [written(0)?, written(1)?].map(|operand| infer.type_expression(operand));
            Some(verdict(db, test(db, left, right)))
        }
        _ => None,
    }
}

pub(super) fn static_assert(infer: &mut Infer, condition: Type, message: Option<&str>, at: TextRange) {
    let db = infer.db;
    let shown = db.show(condition);
    if db.try_truthiness(condition).is_none() {
        infer.truth_of(condition, at);
        return;
    }
    let reason = match (db.truthiness(condition), message) {
        (Truthiness::True, _) => return,
        (_, Some(message)) => message.to_owned(),
        _ if db.is_same(condition, Type::FALSE) => "argument evaluates to `False`".to_owned(),
        (Truthiness::False, _) => format!("argument of type `{shown}` is statically known to be falsy"),
        (Truthiness::Ambiguous, _) => format!("argument of type `{shown}` has an ambiguous static truthiness"),
    };
    infer.report(Rule::StaticAssertError, at, format_args!("Static assertion error: {reason}"));
}

fn unary_predicate(known: KnownFunction) -> Option<fn(&Db, Type) -> bool> {
    Some(match known {
        KnownFunction::IsFullyStatic => is_fully_static,
        KnownFunction::IsSingleton => Db::is_singleton,
        KnownFunction::IsSingleValued => Db::is_single_valued,
        _ => return None,
    })
}

/// A protocol is its members, so one with a dynamic member is gradual.
fn is_fully_static(db: &Db, ty: Type) -> bool {
    db.is_fully_static(ty) && (db.materialization_of(ty).is_some() || !relate::has_gradual_interface(db, ty))
}

fn binary_predicate(known: KnownFunction) -> Option<fn(&Db, Type, Type) -> bool> {
    Some(match known {
        KnownFunction::IsEquivalentTo => relate::is_equivalent,
        KnownFunction::IsSubtypeOf => relate::is_subtype,
        KnownFunction::IsAssignableTo => relate::is_assignable,
        KnownFunction::IsDisjointFrom => relate::is_disjoint,
        _ => return None,
    })
}
