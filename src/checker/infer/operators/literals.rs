//! Binary operators whose results follow from the values of their operands.

use ruff_python_ast::Operator;

use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::limits::MAX_LITERAL_ELEMENTS;
use crate::checker::types::{Literal, TupleBuilder, Type};

pub(super) fn on_literals(db: &Db, left: Type, op: Operator, right: Type) -> Option<Type> {
    if let (Some(first), Some(second), Operator::Add) = (db.as_tuple(left), db.as_tuple(right), op) {
        let is_symbolic = first.variadic(db).or(second.variadic(db)).is_some();
        // A tuple that grows in a loop would never settle, so there it is left to the stub.
        let keeps_places = db.dialect().is_standard
            && db.cycle_round() == 0
            && (first.variable.is_none() && second.variable.is_none())
            && first.min_len() + second.min_len() <= MAX_LITERAL_ELEMENTS;
        if !is_symbolic && !keeps_places {
            return None;
        }
        let mut builder = TupleBuilder::default();
        builder.extend(db, first);
        builder.extend(db, second);
        return Some(db.tuple(builder.finish()));
    }
    let repeat = |text: &str, count: i64| match usize::try_from(count) {
        Ok(count) if count.saturating_mul(text.len()) > u16::MAX.into() => Type::LITERAL_STRING,
        count => db.str_literal(&text.repeat(count.unwrap_or(0))),
    };
    Some(match (db.as_literal(left)?, op, db.as_literal(right)?) {
        (Literal::Str(first), Operator::Add, Literal::Str(second)) => db.str_literal(&[&**first, second].concat()),
        (Literal::Bytes(first), Operator::Add, Literal::Bytes(second)) => {
            db.bytes_literal(&[&**first, second].concat())
        }
        (Literal::Str(text), Operator::Mult, _) => repeat(text, db.as_int(right)?),
        (_, Operator::Mult, Literal::Str(text)) => repeat(text, db.as_int(left)?),
        (Literal::Bool(first), Operator::BitOr, Literal::Bool(second)) => Type::of_bool(first | second),
        (Literal::Bool(first), Operator::BitAnd, Literal::Bool(second)) => Type::of_bool(first & second),
        (Literal::Bool(first), Operator::BitXor, Literal::Bool(second)) => Type::of_bool(first ^ second),
        _ => match (db.as_int(left)?, op, db.as_int(right)?) {
            (_, Operator::Div, _) | (_, Operator::Pow, ..0) => db.known_instance(KnownClass::Float),
            (_, Operator::MatMult, _) => return None,
            (first, _, second) => arithmetic(first, op, second).map_or_else(|| db.int(), |value| db.int_literal(value)),
        },
    })
}

/// Python's integer arithmetic, where the result fits.
fn arithmetic(left: i64, op: Operator, right: i64) -> Option<i64> {
    let floor_quotient = || Some(left.checked_div(right)? - i64::from(left % right != 0 && (left < 0) != (right < 0)));
    match op {
        Operator::Add => left.checked_add(right),
        Operator::Sub => left.checked_sub(right),
        Operator::Mult => left.checked_mul(right),
        Operator::FloorDiv => floor_quotient(),
        Operator::Mod => left.checked_sub(floor_quotient()?.checked_mul(right)?),
        Operator::Pow => left.checked_pow(right.try_into().ok()?),
        Operator::LShift if left == 0 && right >= 0 => Some(0),
        Operator::LShift => (0..64).contains(&right).then(|| i128::from(left) << right)?.try_into().ok(),
        Operator::RShift => Some(left >> u64::try_from(right).ok()?.min(63)),
        Operator::BitOr => Some(left | right),
        Operator::BitAnd => Some(left & right),
        Operator::BitXor => Some(left ^ right),
        Operator::Div | Operator::MatMult => None,
    }
}
