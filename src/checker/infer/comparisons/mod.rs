//! Comparisons, identity and membership.

pub(super) mod equality;
pub(super) mod identity;

use ruff_python_ast::{self as ast, CmpOp};
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use self::equality::equality;
use self::identity::identity;
use super::Infer;
use super::iteration::iterate;
use super::operators::dispatch::{Precedence, pairwise, reflectable};
use crate::checker::db::{Db, Query};
use crate::checker::limits::MAX_COMPARED_PAIRS;
use crate::checker::syntax::satisfies;
use crate::checker::types::{CallFailure, Literal, Truthiness, Tuple, Type};
use crate::checker::{call, relate};

impl Infer<'_> {
    pub(super) fn comparison(&mut self, comparison: &ast::ExprCompare) -> Type {
        let db = self.db;
        let mut left = (self.expression(&comparison.left), comparison.left.range());
        let mut results = Vec::with_capacity(comparison.ops.len());
        for (&op, operand) in comparison.ops.iter().zip(&comparison.comparators) {
            let right = (self.expression(operand), operand.range());
            let range = left.1.cover(right.1);
            if let Some((method, reflected)) = rich_comparison(op) {
                self.report_operator_remarks(left.0, method, right.0, reflected, range);
            }
            let is_membership = matches!(op, CmpOp::In | CmpOp::NotIn);
            let is_refused = is_membership && self.report_special_call(right.0, "__contains__", &[left.0], range);
            let result = compare(db, left.0, op, right.0).unwrap_or_else(|| {
                let error =
                    if is_refused { Type::ERROR } else { self.unsupported(left.0, op.as_str(), right.0, range) };
                if is_membership { db.bool() } else { error }
            });
            results.push((result, range));
            left = right;
        }
        self.short_circuit(&results, ast::BoolOp::And)
    }
}

/// The type of `left op right`, if every pair of their members supports it.
pub(crate) fn compare(db: &Db, left: Type, op: CmpOp, right: Type) -> Option<Type> {
    let (left, right) = (db.resolve(left), db.resolve(right));
    match op {
        CmpOp::Is => return Some(identity(db, left, right).into_type(db)),
        CmpOp::IsNot => return Some(identity(db, left, right).negate().into_type(db)),
        CmpOp::Eq | CmpOp::NotEq => {
            if let Some(is_equal) = equality(db, op).decide(left, right).decided() {
                return Some(Type::of_bool(is_equal == (op == CmpOp::Eq)));
            }
        }
        _ => {}
    }
    if left == right && db.as_type_var(left).is_some_and(|var| db.constraints(var).is_some()) {
        return db.try_map_union(db.upper_bound(left), |case| compare(db, case, op, case));
    }
    let size = |&case: &Type| db.as_tuple(case).map_or(1, |tuple| tuple.min_len().max(1));
    let cases = db.union_members(&left).len();
    let is_large = cases * db.union_members(&right).iter().map(size).sum::<usize>() > MAX_COMPARED_PAIRS;
    let widen = |member| if is_large && db.as_literal(member).is_some() { db.fallback(member) } else { member };
    let [left, right] = [left, right].map(|ty| db.map_union(ty, widen));
    pairwise(db, left, right, &|left, right| compare_members(db, left, op, right))
}

/// The method that `op` calls on its left operand, and the one that it may call on the right instead.
fn rich_comparison(op: CmpOp) -> Option<(&'static str, &'static str)> {
    Some(match op {
        CmpOp::Eq => ("__eq__", "__eq__"),
        CmpOp::NotEq => ("__ne__", "__ne__"),
        CmpOp::Lt => ("__lt__", "__gt__"),
        CmpOp::LtE => ("__le__", "__ge__"),
        CmpOp::Gt => ("__gt__", "__lt__"),
        CmpOp::GtE => ("__ge__", "__le__"),
        CmpOp::In | CmpOp::NotIn | CmpOp::Is | CmpOp::IsNot => return None,
    })
}

fn compare_members(db: &Db, left: Type, op: CmpOp, right: Type) -> Option<Type> {
    let Some((method, reflected)) = rich_comparison(op) else {
        let is_inside = membership(db, left, right)?;
        return Some(if op == CmpOp::In { is_inside } else { is_inside.negate() }.into_type(db));
    };
    if let Some(known) = compare_literals(db, left, op, right) {
        return Some(Type::of_bool(known));
    }
    if let (Some(first), Some(second)) = (plain_tuple(db, left, method), plain_tuple(db, right, reflected)) {
        // Tuples can be among their own elements. Whether subclasses are trusted decides the answer too.
        static TUPLES: Query<(Type, Type, u32), Option<Type>> = Query::new();
        let key = (left, right, 2 * op as u32 + u32::from(equality(db, op).trusts_subclasses));
        return db.query(&TUPLES, key, || Some(db.bool()), || compare_tuples(db, first, op, second));
    }
    reflectable(db, left, method, right, reflected, Precedence::Comparison)
        .or_else(|| matches!(op, CmpOp::Eq | CmpOp::NotEq).then(|| db.bool()))
}

/// The shape of a tuple whose class leaves `method` to `tuple`.
fn plain_tuple<'db>(db: &'db Db, ty: Type, method: &str) -> Option<&'db Tuple> {
    let shape = db.tuple_shape(ty)?;
    db.defining_class(db.class_of(db.fallback(ty))?, method)
        .is_none_or(|owner| db.is_standard_class(owner))
        .then_some(shape)
}

fn compare_literals(db: &Db, left: Type, op: CmpOp, right: Type) -> Option<bool> {
    let order = match (db.as_literal(left)?, db.as_literal(right)?) {
        (Literal::Str(first), Literal::Str(second)) => first.cmp(second),
        (Literal::Bytes(first), Literal::Bytes(second)) => first.cmp(second),
        _ => db.as_int(left)?.cmp(&db.as_int(right)?),
    };
    satisfies(order, op)
}

/// Whether a container takes the two for the same, as it does if they are one object or equal.
fn same_element(db: &Db, left: Type, right: Type) -> Truthiness {
    if let Some(is_equal) = equality(db, CmpOp::Eq).decide(left, right).decided() {
        return Truthiness::of(is_equal);
    }
    match compare(db, left, CmpOp::Eq, right).map(|result| db.truthiness(result)) {
        Some(Truthiness::True) => Truthiness::True,
        Some(Truthiness::False) => identity(db, left, right),
        _ => Truthiness::Ambiguous,
    }
}

/// Tuples compare as their first unequal elements do, and by length if there are none.
fn compare_tuples(db: &Db, left: &Tuple, op: CmpOp, right: &Tuple) -> Option<Type> {
    let is_equality = matches!(op, CmpOp::Eq | CmpOp::NotEq);
    let (Some(left), Some(right)) = (left.as_fixed(), right.as_fixed()) else {
        // Past the longer of their fixed parts, every position holds the same.
        let positions = 0..=if is_equality { -1 } else { left.min_len().max(right.min_len()) as i64 };
        let pairs = positions.map_while(|position| left.get(db, position).zip(right.get(db, position)));
        let each: Vec<_> = pairs.map(|(first, second)| compare(db, first, op, second)).collect::<Option<_>>()?;
        return Some(db.union(each.into_iter().chain([db.bool()])));
    };
    let mut results = Vec::new();
    for (&first, &second) in left.iter().zip(right) {
        let equal = same_element(db, first, second);
        if equal != Truthiness::True {
            results.push(if is_equality { Type::of_bool(op == CmpOp::NotEq) } else { compare(db, first, op, second)? });
        }
        if equal == Truthiness::False {
            return Some(db.union(results));
        }
    }
    results.push(Type::of_bool(satisfies(left.len().cmp(&right.len()), op)?));
    Some(db.union(results))
}

fn membership(db: &Db, item: Type, container: Type) -> Option<Truthiness> {
    if let Some(is_inside) = is_inside_literal(db, item, container) {
        return Some(Truthiness::of(is_inside));
    }
    if let Some(elements) = plain_tuple(db, container, "__contains__").and_then(Tuple::as_fixed) {
        let distinct: FxHashSet<_> = elements.iter().copied().collect();
        let each: Vec<_> = distinct.into_iter().map(|element| same_element(db, element, item)).collect();
        return Some(if each.contains(&Truthiness::True) {
            Truthiness::True
        } else {
            Truthiness::of_all(each.into_iter().chain([Truthiness::False]))
        });
    }
    if db.as_str(item).and_then(|key| relate::narrow_by_key(db, container, key, true)) == Some(Type::NEVER) {
        return Some(Truthiness::False);
    }
    match call::call_dunder(db, container, "__contains__", &[item]) {
        Ok(result) => Some(db.truthiness(result)),
        Err(CallFailure::Rejected(_)) => None,
        Err(CallFailure::Missing | CallFailure::PossiblyMissing(_)) => {
            iterate(db, container).is_valid.then_some(Truthiness::Ambiguous)
        }
    }
}

/// `item in container`, if the container is a literal string or bytes and the item is a literal that it takes.
pub(crate) fn is_inside_literal(db: &Db, item: Type, container: Type) -> Option<bool> {
    Some(match (db.as_literal(item)?, db.as_literal(container)?) {
        (Literal::Str(part), Literal::Str(text)) => text.contains(&**part),
        (Literal::Bytes(part), Literal::Bytes(bytes)) => {
            part.is_empty() || bytes.windows(part.len()).any(|window| window == &**part)
        }
        (_, Literal::Bytes(bytes)) => bytes.contains(&db.as_int(item)?.try_into().ok()?),
        _ => return None,
    })
}
