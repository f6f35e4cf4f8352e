//! Sequence patterns, such as `[first, *rest]`, and subjects that are written as a tuple or list.

use ruff_python_ast::Pattern;

use super::{Goal, Matched};
use crate::checker::infer::narrow::Subject;
use crate::checker::infer::unpack::Spread;
use crate::checker::prelude::*;

/// A failed pattern splits a tuple into one for each element that may be at fault, up to this many in all.
const MAX_ALTERNATIVES: usize = 64;

impl Infer<'_> {
    pub(super) fn matched_sequence(&mut self, ty: Type, patterns: &[Pattern], goal: Goal) -> Matched {
        let db = self.db;
        let star = star_position(patterns);
        let sequences = db.map_union(ty, |member| {
            if db.as_tuple(member).is_some() { member } else { db.intersect(member, db.any_sequence()) }
        });
        let each = db.union_members(&sequences).iter().filter_map(|&sequence| {
            let spread = Spread::of(db, &db.iterate(sequence, false).elements, patterns.len(), star)?;
            let (elements, captured) = self.matched_parts(patterns.iter().zip(spread.parts.iter().copied()), goal)?;
            let ty = match db.as_tuple(sequence) {
                Some(shape) => spread.with_parts(db, shape, &elements).unwrap_or(sequence),
                None if goal == Goal::Subject => db.intersect(sequence, db.having_elements(&elements, star)),
                None => sequence,
            };
            Some(Matched { ty, captured })
        });
        Matched::any(db, each)
    }

    pub(super) fn unmatched_sequence(&mut self, ty: Type, patterns: &[Pattern]) -> Type {
        let db = self.db;
        if let [Pattern::MatchStar(_)] = patterns {
            return db.map_union(ty, |member| db.subtract(member, db.any_sequence()));
        }
        let members = db.union_members(&ty);
        let each: Vec<_> = members.iter().map(|&member| self.unmatched_tuples(member, patterns)).collect();
        let is_small = each.iter().flatten().map(Vec::len).sum::<usize>() <= MAX_ALTERNATIVES;
        db.union(members.iter().zip(each).flat_map(|(&member, rest)| {
            rest.filter(|rest| is_small || rest.len() <= 1).unwrap_or_else(|| vec![member])
        }))
    }

    /// The tuples that are left of `member`, if it is known which. Any other sequence may change before the next look.
    fn unmatched_tuples(&mut self, member: Type, patterns: &[Pattern]) -> Option<Vec<Type>> {
        let db = self.db;
        let shape = db.conjuncts(&db.runtime_type(member)).iter().find_map(|&part| db.tuple_shape(part))?;
        let star = star_position(patterns);
        let spread = Spread::of(db, shape, patterns.len(), star)?;
        self.matched_parts(patterns.iter().zip(spread.parts.iter().copied()), Goal::Nothing)?;
        let refused = patterns.iter().zip(&spread.parts).map(|(pattern, &part)| self.unmatched(part, pattern));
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
        let run = shape.variable.filter(|_| refused.is_empty() && shape.variadic(db).is_none())?;
        if star.is_some() {
            return (shape.min_len()..needed).map(|len| Some(db.tuple_of(shape.with_len(db, len)?))).collect();
        }
        let longer = || db.tuple(Tuple { prefix: [&shape.prefix[..], &[run]].concat(), ..shape.clone() });
        (needed == shape.min_len()).then(|| vec![longer()])
    }

    /// A display has no place of its own, so the pattern narrows the places among its `elements`.
    pub(super) fn by_display(
        &mut self,
        subject: Subject,
        ty: Type,
        elements: &[Expr],
        pattern: &Pattern,
        holds: bool,
    ) -> Type {
        let db = self.db;
        match pattern {
            _ if elements.iter().any(Expr::is_starred_expr) => ty,
            Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), .. }) => {
                self.by_display(subject, ty, elements, inner, holds)
            }
            Pattern::MatchOr(or) if holds => {
                db.union(or.patterns.iter().map(|inner| self.by_display(subject, ty, elements, inner, true)))
            }
            Pattern::MatchOr(or) => {
                or.patterns.iter().fold(ty, |rest, inner| self.by_display(subject, rest, elements, inner, false))
            }
            Pattern::MatchSequence(sequence) => {
                let Some(pairs) = paired(elements, &sequence.patterns) else {
                    return if holds { Type::NEVER } else { ty };
                };
                if holds {
                    return pairs.into_iter().fold(ty, |ty, (element, inner)| {
                        let value = self.consumed(element);
                        if self.may_match(value, inner) {
                            self.by_case(subject, ty, element, inner, true)
                        } else {
                            Type::NEVER
                        }
                    });
                }
                match pairs.iter().filter(|(_, inner)| !inner.is_irrefutable()).collect::<Vec<_>>()[..] {
                    [&(element, inner)] => self.by_case(subject, ty, element, inner, false),
                    _ => ty,
                }
            }
            _ => ty,
        }
    }
}

impl Db {
    /// What sequence patterns can match: any sequence but text and bytes.
    fn any_sequence(&self) -> Type {
        let text = [KnownClass::Str, KnownClass::Bytes, KnownClass::ByteArray].map(|known| self.known_instance(known));
        self.intersection_with_negatives(&[self.known_generic(KnownClass::Sequence, &[Type::OBJECT])], &text)
    }

    /// The objects whose items and length are those that a pattern has found. `elements[star]` stands for many.
    fn having_elements(&self, elements: &[Type], star: Option<usize>) -> Type {
        let len = elements.len() as i64;
        let item = |(position, &element): (usize, &Type)| {
            let index = if star.is_some_and(|star| position > star) { position as i64 - len } else { position as i64 };
            (star != Some(position))
                .then(|| Signature::new(vec![Parameter::anonymous(self.int_literal(index))], element))
        };
        let items: Vec<_> = elements.iter().enumerate().filter_map(item).collect();
        let length = star.is_none().then(|| Signature::new(Vec::new(), self.int_literal(len)));
        let methods = [("__getitem__", items), ("__len__", Vec::from_iter(length))].into_iter();
        let members: Box<[_]> = methods
            .filter(|(_, signatures)| !signatures.is_empty())
            .map(|(name, signatures)| (Name::new_static(name), self.callable(signatures, Flavor::Plain)))
            .collect();
        if members.is_empty() { Type::OBJECT } else { self.intern(Kind::Structure(members)) }
    }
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
