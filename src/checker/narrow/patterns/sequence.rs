//! Sequence patterns, such as `[first, *rest]`, and subjects that are written as a tuple or list.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr, Pattern};

use super::{Goal, Matched, by_case, matched_parts, may_match, unmatched};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer, Spread};
use crate::checker::limits::MAX_PATTERN_ALTERNATIVES;
use crate::checker::narrow::Subject;
use crate::checker::types::{CallableKind, Kind, Parameter, Signature, Tuple, Type};

pub(super) fn matched_sequence(infer: &mut Infer, ty: Type, patterns: &[Pattern], goal: Goal) -> Matched {
    let db = infer.db;
    let star = star_position(patterns);
    let sequences =
        db.map_union(
            ty,
            |member| {
                if db.as_tuple(member).is_some() { member } else { db.intersect(member, any_sequence(db)) }
            },
        );
    let each = db.union_members(&sequences).iter().filter_map(|&sequence| {
        let spread = Spread::of(db, &infer::iterate(db, sequence).elements, patterns.len(), star)?;
        let (elements, captured) = matched_parts(infer, patterns.iter().zip(spread.parts.iter().copied()), goal)?;
        let ty = match db.as_tuple(sequence) {
            Some(shape) => spread.with_parts(db, shape, &elements).unwrap_or(sequence),
            None if goal == Goal::Subject => db.intersect(sequence, having_elements(db, &elements, star)),
            None => sequence,
        };
        Some(Matched { ty, captured })
    });
    Matched::any(db, each)
}

pub(super) fn unmatched_sequence(infer: &mut Infer, ty: Type, patterns: &[Pattern]) -> Type {
    let db = infer.db;
    if let [Pattern::MatchStar(_)] = patterns {
        return db.map_union(ty, |member| db.subtract(member, any_sequence(db)));
    }
    let members = db.union_members(&ty);
    let each: Vec<_> = members.iter().map(|&member| unmatched_tuples(infer, member, patterns)).collect();
    let is_small = each.iter().flatten().map(Vec::len).sum::<usize>() <= MAX_PATTERN_ALTERNATIVES;
    db.union(
        members.iter().zip(each).flat_map(|(&member, rest)| {
            rest.filter(|rest| is_small || rest.len() <= 1).unwrap_or_else(|| vec![member])
        }),
    )
}

/// The tuples that are left of `member`, if it is known which. Any other sequence may change before the next look.
fn unmatched_tuples(infer: &mut Infer, member: Type, patterns: &[Pattern]) -> Option<Vec<Type>> {
    let db = infer.db;
    let shape = db.conjuncts(&infer::runtime_type(db, member)).iter().find_map(|&part| db.tuple_shape(part))?;
    let star = star_position(patterns);
    let spread = Spread::of(db, shape, patterns.len(), star)?;
    matched_parts(infer, patterns.iter().zip(spread.parts.iter().copied()), Goal::Nothing)?;
    let refused = patterns.iter().zip(&spread.parts).map(|(pattern, &part)| unmatched(infer, part, pattern));
    let refused: Vec<_> = refused.enumerate().filter(|(_, part)| !part.is_never()).collect();
    let needed = patterns.len() - usize::from(star.is_some());
    let has_length = shape.variable.is_none() || star.is_some() && shape.min_len() >= needed;
    if has_length && refused.is_empty() {
        return Some(Vec::new());
    }
    db.as_tuple(member)?;
    if has_length {
        let with_refused = |(position, part)| {
            let mut parts = spread.parts.clone();
            parts[position] = part;
            spread.with_parts(db, shape, &parts)
        };
        return refused.into_iter().map(with_refused).collect();
    }
    if !refused.is_empty() || shape.variadic(db).is_some() {
        return None;
    }
    let run = shape.variable?;
    if star.is_some() {
        return (shape.min_len()..needed).map(|len| Some(db.tuple_of(shape.with_len(db, len)?))).collect();
    }
    let longer = || db.tuple(Tuple { prefix: [&shape.prefix[..], &[run]].concat(), ..shape.clone() });
    (needed == shape.min_len()).then(|| vec![longer()])
}

/// A display has no place of its own, so the pattern narrows the places among its `elements`.
pub(super) fn by_display(
    infer: &mut Infer,
    subject: Subject,
    ty: Type,
    elements: &[Expr],
    pattern: &Pattern,
    holds: bool,
) -> Type {
    let db = infer.db;
    match pattern {
        _ if elements.iter().any(Expr::is_starred_expr) => ty,
        Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), .. }) => {
            by_display(infer, subject, ty, elements, inner, holds)
        }
        Pattern::MatchOr(or) if holds => {
            db.union(or.patterns.iter().map(|inner| by_display(infer, subject, ty, elements, inner, true)))
        }
        Pattern::MatchOr(or) => {
            or.patterns.iter().fold(ty, |rest, inner| by_display(infer, subject, rest, elements, inner, false))
        }
        Pattern::MatchSequence(sequence) => {
            let Some(pairs) = paired(elements, &sequence.patterns) else {
                return if holds { Type::NEVER } else { ty };
            };
            if holds {
                return pairs.into_iter().fold(ty, |ty, (element, inner)| {
                    let value = infer.consumed(element);
                    if may_match(infer, value, inner) {
                        by_case(infer, subject, ty, element, inner, true)
                    } else {
                        Type::NEVER
                    }
                });
            }
            match pairs.iter().filter(|(_, inner)| !inner.is_irrefutable()).collect::<Vec<_>>()[..] {
                [&(element, inner)] => by_case(infer, subject, ty, element, inner, false),
                _ => ty,
            }
        }
        _ => ty,
    }
}

/// What sequence patterns can match: any sequence but text and bytes.
fn any_sequence(db: &Db) -> Type {
    let text = [KnownClass::Str, KnownClass::Bytes, KnownClass::ByteArray].map(|known| db.known_instance(known));
    db.intersection_with_negatives(&[db.known_generic(KnownClass::Sequence, &[Type::OBJECT])], &text)
}

/// The objects whose items and length are those that a pattern has found. `elements[star]` stands for many.
fn having_elements(db: &Db, elements: &[Type], star: Option<usize>) -> Type {
    let len = elements.len() as i64;
    let item = |(position, &element): (usize, &Type)| {
        let index = if star.is_some_and(|star| position > star) { position as i64 - len } else { position as i64 };
        (star != Some(position)).then(|| Signature::new(vec![Parameter::anonymous(db.int_literal(index))], element))
    };
    let items: Vec<_> = elements.iter().enumerate().filter_map(item).collect();
    let length = star.is_none().then(|| Signature::new(Vec::new(), db.int_literal(len)));
    let methods = [("__getitem__", items), ("__len__", Vec::from_iter(length))].into_iter();
    let members: Box<[_]> = methods
        .filter(|(_, signatures)| !signatures.is_empty())
        .map(|(name, signatures)| (Name::new_static(name), db.callable(signatures, CallableKind::Plain)))
        .collect();
    if members.is_empty() { Type::OBJECT } else { db.intern(Kind::SynthesizedProtocol(members)) }
}

fn star_position(patterns: &[Pattern]) -> Option<usize> {
    patterns.iter().position(Pattern::is_match_star)
}

/// Each element with the pattern that is tried on it alone, if their numbers fit.
fn paired<'e>(elements: &'e [Expr], patterns: &'e [Pattern]) -> Option<Vec<(&'e Expr, &'e Pattern)>> {
    let Some(star) = star_position(patterns) else {
        return (elements.len() == patterns.len()).then(|| elements.iter().zip(patterns).collect());
    };
    let (before, after) = (&patterns[..star], &patterns[star + 1..]);
    let last = &elements[elements.len().checked_sub(after.len()).filter(|&start| start >= star)?..];
    Some(elements.iter().zip(before).chain(last.iter().zip(after)).collect())
}
