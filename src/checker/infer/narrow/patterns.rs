//! `match`: what each pattern accepts, leaves over and captures.

use ruff_python_ast::{CmpOp, Pattern};

use crate::checker::bind::{ConditionId, ConditionKind, Place};
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn by_case(&mut self, place: &Place, ty: Type, subject: &Expr, pattern: &Pattern, holds: bool) -> Type {
        match (subject, pattern) {
            _ if place.is(subject) => self.by_pattern(ty, pattern, holds),
            (Expr::Tuple(subjects), Pattern::MatchSequence(sequence))
                if holds && subjects.len() == sequence.patterns.len() =>
            {
                subjects
                    .iter()
                    .zip(&sequence.patterns)
                    .fold(ty, |ty, (subject, pattern)| self.by_case(place, ty, subject, pattern, true))
            }
            _ => {
                let infer = self.quietly();
                self.by_member(place, ty, subject, &|member| {
                    !infer.quietly().by_pattern(member, pattern, holds).is_never()
                })
            }
        }
    }

    /// The subject's type where the case `id` is tried: what the cases before it have left.
    fn case_subject(&mut self, id: ConditionId) -> Type {
        static SUBJECTS: Query<(ModuleId, ConditionId), Type> = Query::new();
        let kind = |id| self.index().condition(id).kind;
        let ConditionKind::Case { subject, previous, .. } = kind(id) else { return Type::UNKNOWN };
        let previous = previous.map(|previous| (previous, kind(previous)));
        self.db.query(
            &SUBJECTS,
            (self.module.id, id),
            || Type::DIVERGENT,
            || match previous {
                Some((previous, ConditionKind::Case { case, .. })) => {
                    let before = self.case_subject(previous);
                    if case.guard.is_some() { before } else { self.by_pattern(before, &case.pattern, false) }
                }
                _ => self.expression(subject),
            },
        )
    }

    pub(crate) fn case_outcome(&mut self, id: ConditionId) -> Truthiness {
        let ConditionKind::Case { case, .. } = self.index().condition(id).kind else { return Truthiness::Ambiguous };
        let subject = self.case_subject(id);
        if self.by_pattern(subject, &case.pattern, false).is_never() {
            Truthiness::True
        } else if self.by_pattern(subject, &case.pattern, true).is_never() {
            Truthiness::False
        } else {
            Truthiness::Ambiguous
        }
    }

    /// The values of `ty` that `pattern` can match, or with `holds` false, can fail to match.
    fn by_pattern(&mut self, ty: Type, pattern: &Pattern, holds: bool) -> Type {
        let db = self.db;
        let ty = db.resolve(ty);
        match pattern {
            Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), .. }) => self.by_pattern(ty, inner, holds),
            Pattern::MatchAs(_) | Pattern::MatchStar(_) => {
                if holds {
                    ty
                } else {
                    Type::NEVER
                }
            }
            Pattern::MatchOr(or) if holds => {
                db.union(or.patterns.iter().map(|alternative| self.by_pattern(ty, alternative, true)))
            }
            Pattern::MatchOr(or) => {
                or.patterns.iter().fold(ty, |rest, alternative| self.by_pattern(rest, alternative, false))
            }
            Pattern::MatchValue(value) => {
                db.narrow_by_comparison(ty, if holds { CmpOp::Eq } else { CmpOp::NotEq }, self.expression(&value.value))
            }
            Pattern::MatchSingleton(singleton) => db.narrow_to(
                ty,
                if singleton.value == ast::Singleton::None {
                    Type::NONE
                } else {
                    Type::of_bool(singleton.value == ast::Singleton::True)
                },
                holds,
            ),
            Pattern::MatchClass(_) | Pattern::MatchSequence(_) | Pattern::MatchMapping(_) => {
                db.map_union(ty, |member| {
                    let outer = self.by_outer_pattern(member, pattern, true);
                    let mut passes = |candidate: Type, holds: bool| {
                        self.parts(candidate, pattern).is_some_and(|(parts, is_sure)| {
                            (holds || is_sure)
                                && parts
                                    .into_iter()
                                    .all(|(inner, part)| self.by_pattern(part, inner, holds).is_never() != holds)
                        })
                    };
                    if holds {
                        db.filter_union(outer, |candidate| passes(candidate, true))
                    } else if db.union_members(&outer).iter().all(|&candidate| passes(candidate, false)) {
                        self.by_outer_pattern(member, pattern, false)
                    } else {
                        member
                    }
                })
            }
        }
    }

    /// Narrows by the class that a pattern asks for, leaving its subpatterns aside.
    fn by_outer_pattern(&mut self, ty: Type, pattern: &Pattern, holds: bool) -> Type {
        let db = self.db;
        let unknown = |known| db.known_class(known).map_or(Type::UNKNOWN, |class| db.unknown_instance(class));
        match pattern {
            Pattern::MatchClass(class) => db.narrow_by_class_info(ty, self.expression(&class.cls), false, holds),
            Pattern::MatchMapping(_) => db.narrow_by_class(ty, unknown(KnownClass::Mapping), holds),
            _ => {
                let text = [KnownClass::Str, KnownClass::Bytes, KnownClass::ByteArray].map(unknown);
                db.narrow_to(
                    ty,
                    db.intersection_with_negatives(&[db.known_generic(KnownClass::Sequence, &[Type::OBJECT])], &text),
                    holds,
                )
            }
        }
    }

    /// The subpatterns with the type of what each is tried on, and whether those parts surely exist.
    /// `None` if a value of `ty` cannot have them.
    fn parts<'p>(&mut self, ty: Type, pattern: &'p Pattern) -> Option<(Vec<(&'p Pattern, Type)>, bool)> {
        let db = self.db;
        match pattern {
            Pattern::MatchSequence(sequence) => {
                let (patterns, shape) = (&sequence.patterns, db.iterate(ty, false).elements);
                let Some(star) = patterns.iter().position(Pattern::is_match_star) else {
                    return Some((
                        patterns.iter().zip(shape.with_len(db, patterns.len())?).collect(),
                        shape.variable.is_none(),
                    ));
                };
                let (first, rest, last) = shape.split(db, star, patterns.len() - star - 1)?;
                let types = first
                    .into_iter()
                    .chain([db.known_generic(KnownClass::List, &[rest.element_union(db)])])
                    .chain(last);
                Some((patterns.iter().zip(types).collect(), shape.min_len() + 1 >= patterns.len()))
            }
            Pattern::MatchMapping(mapping) => {
                let value = |key: &Expr| {
                    let key = self.expression(key);
                    self.item_type(ty, key, mapping.range)
                };
                Some((mapping.patterns.iter().zip(mapping.keys.iter().map(value)).collect(), mapping.keys.is_empty()))
            }
            Pattern::MatchClass(class) => {
                let class_object = self.expression(&class.cls);
                let names = db.member(class_object, "__match_args__").map(|found| {
                    found
                        .def
                        .filter(|&def| db.definition(def).kind.value().is_some())
                        .map_or(found.ty, |def| db.binding_type(def))
                });
                let name = |position: usize| db.as_str(db.tuple_shape(names?)?.get(db, position as i64)?);
                let attribute = |name: Option<&str>| name.and_then(|name| db.member(ty, name)).map(|member| member.ty);
                let is_whole = names.is_none()
                    && db.class_of_class_object(class_object).is_some_and(|class| matches_itself(db, class));
                let positional = class
                    .arguments
                    .patterns
                    .iter()
                    .enumerate()
                    .map(|(position, inner)| (inner, if is_whole { Some(ty) } else { attribute(name(position)) }));
                let parts: Vec<_> = positional
                    .chain(
                        class
                            .arguments
                            .keywords
                            .iter()
                            .map(|keyword| (&keyword.pattern, attribute(Some(&keyword.attr)))),
                    )
                    .collect();
                let is_sure = parts.iter().all(|(_, part)| part.is_some());
                Some((parts.into_iter().map(|(inner, part)| (inner, part.unwrap_or(Type::UNKNOWN))).collect(), is_sure))
            }
            _ => None,
        }
    }

    pub(crate) fn captured_by_case(&mut self, id: ConditionId, name: &str) -> Type {
        let ConditionKind::Case { case, .. } = self.index().condition(id).kind else { return Type::UNKNOWN };
        let subject = self.case_subject(id);
        self.captured(subject, &case.pattern, name)
    }

    /// What `name` is bound to when `pattern` matches a value of `ty`. `Never` if it is not in the pattern.
    fn captured(&mut self, ty: Type, pattern: &Pattern, name: &str) -> Type {
        let db = self.db;
        let is_named =
            |identifier: &Option<ast::Identifier>| identifier.as_ref().is_some_and(|identifier| identifier == name);
        let matched = self.by_pattern(ty, pattern, true);
        match pattern {
            Pattern::MatchAs(ast::PatternMatchAs { name: own, .. })
            | Pattern::MatchStar(ast::PatternMatchStar { name: own, .. })
                if is_named(own) =>
            {
                matched
            }
            Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), .. }) => self.captured(ty, inner, name),
            Pattern::MatchOr(or) => {
                db.union(or.patterns.iter().map(|alternative| self.captured(ty, alternative, name)))
            }
            Pattern::MatchMapping(mapping) if is_named(&mapping.rest) => db.map_union(matched, |member| {
                db.known_generic(KnownClass::Dict, &<[Type; 2]>::from(self.mapping_types(member, mapping.range)))
            }),
            _ => db.map_union(matched, |member| {
                let parts = self.parts(member, pattern).map(|(parts, _)| parts).unwrap_or_default();
                db.union(parts.into_iter().map(|(inner, part)| self.captured(part, inner, name)))
            }),
        }
    }
}

/// For these builtins, the one positional subpattern is tried on the value itself.
fn matches_itself(db: &Db, class: ClassId) -> bool {
    use KnownClass::{ByteArray, Bytes, Dict, Float, FrozenSet, Int, List, Set, Str, Tuple};
    [ByteArray, Bytes, Dict, Float, FrozenSet, Int, List, Set, Str, Tuple]
        .into_iter()
        .any(|known| db.inherits_known(class, known))
}
