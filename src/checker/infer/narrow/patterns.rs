//! `match`: what each pattern accepts, leaves over and captures.

mod class;
mod mapping;
mod sequence;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{CmpOp, Pattern};

use super::Subject;
use crate::checker::bind::{ConditionId, ConditionKind};
use crate::checker::prelude::*;
use crate::checker::syntax::captured_name;

/// What is wanted of a match beyond the values that it accepts.
#[derive(Clone, Copy, PartialEq)]
enum Goal<'n> {
    Nothing,
    /// The subject's own type, which also remembers the length and items that a sequence was found to have.
    Subject,
    Capture(&'n str),
}

impl Goal<'_> {
    /// The goal for a part of the value.
    fn nested(self) -> Self {
        if self == Self::Subject { Self::Nothing } else { self }
    }

    fn captures(self, name: Option<&ast::Identifier>) -> bool {
        name.is_some_and(|name| self == Goal::Capture(name))
    }
}

#[derive(Clone, Copy)]
struct Matched {
    /// The values that the pattern can accept.
    ty: Type,
    /// What the goal's name is then bound to. `Never` if the pattern does not bind it.
    captured: Type,
}

impl Matched {
    const fn of(ty: Type) -> Self {
        Self { ty, captured: Type::NEVER }
    }

    fn any(db: &Db, each: impl IntoIterator<Item = Self>) -> Self {
        let each: SmallVec<[Self; 4]> = each.into_iter().collect();
        Self { ty: db.union(each.iter().map(|one| one.ty)), captured: db.union(each.iter().map(|one| one.captured)) }
    }
}

impl Infer<'_> {
    /// What is left of `ty`, the type of `subject`, where `pattern` matches `value` or fails to.
    pub(super) fn by_case(&mut self, subject: Subject, ty: Type, value: &Expr, pattern: &Pattern, holds: bool) -> Type {
        let db = self.db;
        match value {
            _ if subject.is(value) && holds => self.matched(ty, pattern, Goal::Subject).ty,
            _ if subject.is(value) => self.unmatched(ty, pattern),
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                self.by_display(subject, ty, elts, pattern, holds)
            }
            _ => self.by_tag(subject, ty, value, &mut |infer, tag| match pattern {
                Pattern::MatchValue(one) => db.tag_may_pass(tag, CmpOp::Eq, infer.expression(&one.value), holds),
                _ if holds => infer.may_match(tag, pattern),
                _ => !infer.unmatched(tag, pattern).is_never(),
            }),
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
                    let may_refuse = case.guard.as_ref().is_some_and(|guard| self.test(guard).may_be(false));
                    if may_refuse { before } else { self.unmatched(before, &case.pattern) }
                }
                _ => self.consumed(subject),
            },
        )
    }

    pub(crate) fn case_outcome(&mut self, id: ConditionId) -> Truthiness {
        let ConditionKind::Case { case, .. } = self.index().condition(id).kind else { return Truthiness::Ambiguous };
        let subject = self.case_subject(id);
        if self.unmatched(subject, &case.pattern).is_never() {
            Truthiness::True
        } else if self.may_match(subject, &case.pattern) {
            Truthiness::Ambiguous
        } else {
            Truthiness::False
        }
    }

    pub(crate) fn captured_by_case(&mut self, id: ConditionId, name: &str) -> Type {
        let ConditionKind::Case { case, .. } = self.index().condition(id).kind else { return Type::UNKNOWN };
        let subject = self.case_subject(id);
        self.matched(subject, &case.pattern, Goal::Capture(name)).captured
    }

    fn may_match(&mut self, ty: Type, pattern: &Pattern) -> bool {
        !self.matched(ty, pattern, Goal::Nothing).ty.is_never()
    }

    fn matched(&mut self, ty: Type, pattern: &Pattern, goal: Goal) -> Matched {
        let db = self.db;
        let ty = db.resolve(ty);
        let bound = |matched: Matched, name: &Option<ast::Identifier>| {
            if goal.captures(name.as_ref()) { Matched { captured: matched.ty, ..matched } } else { matched }
        };
        match pattern {
            _ if ty == Type::DIVERGENT => Matched { ty, captured: ty },
            Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), name, .. }) => {
                bound(self.matched(ty, inner, goal), name)
            }
            Pattern::MatchAs(ast::PatternMatchAs { name, .. })
            | Pattern::MatchStar(ast::PatternMatchStar { name, .. }) => bound(Matched::of(ty), name),
            Pattern::MatchOr(or) => self.matched_alternatives(ty, &or.patterns, goal),
            Pattern::MatchValue(value) => {
                Matched::of(db.narrow_by_comparison(ty, CmpOp::Eq, self.expression(&value.value), true))
            }
            Pattern::MatchSingleton(singleton) => Matched::of(db.intersect(ty, singleton_type(singleton))),
            Pattern::MatchClass(class) => self.matched_class(ty, class, goal),
            Pattern::MatchSequence(sequence) => self.matched_sequence(ty, &sequence.patterns, goal),
            Pattern::MatchMapping(mapping) => self.matched_mapping(ty, mapping, goal),
        }
    }

    /// An alternative only captures from the members that those before it can leave.
    fn matched_alternatives(&mut self, mut ty: Type, alternatives: &[Pattern], goal: Goal) -> Matched {
        let db = self.db;
        let each = alternatives.iter().map(|alternative| {
            let matched = self.matched(ty, alternative, goal);
            if !matched.captured.is_never() {
                ty = db.filter_union(ty, |member| !self.unmatched(member, alternative).is_never());
            }
            matched
        });
        Matched::any(db, each)
    }

    /// Tries each pattern on its part of one value. Gives what they accept and what is captured, if all can match.
    fn matched_parts<'p>(
        &mut self,
        parts: impl IntoIterator<Item = (&'p Pattern, Type)>,
        goal: Goal,
    ) -> Option<(Vec<Type>, Type)> {
        let each = parts.into_iter().map(|(pattern, part)| {
            Some(self.matched(part, pattern, goal.nested())).filter(|matched| !matched.ty.is_never())
        });
        let each: Vec<Matched> = each.collect::<Option<_>>()?;
        Some((each.iter().map(|one| one.ty).collect(), self.db.union(each.iter().map(|one| one.captured))))
    }

    /// The values of `ty` that `pattern` can fail to match.
    fn unmatched(&mut self, ty: Type, pattern: &Pattern) -> Type {
        let db = self.db;
        let ty = db.resolve(ty);
        match pattern {
            Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), .. }) => self.unmatched(ty, inner),
            Pattern::MatchAs(_) | Pattern::MatchStar(_) => Type::NEVER,
            _ if ty == Type::DIVERGENT => ty,
            Pattern::MatchOr(or) => or.patterns.iter().fold(ty, |rest, alternative| self.unmatched(rest, alternative)),
            Pattern::MatchValue(value) => db.narrow_by_comparison(ty, CmpOp::Eq, self.expression(&value.value), false),
            Pattern::MatchSingleton(singleton) => db.subtract(ty, singleton_type(singleton)),
            Pattern::MatchClass(class) => self.unmatched_class(ty, class),
            Pattern::MatchSequence(sequence) => self.unmatched_sequence(ty, &sequence.patterns),
            Pattern::MatchMapping(mapping) => self.unmatched_mapping(ty, mapping),
        }
    }

    /// Visits the expressions in `pattern`, and reports what it cannot test for or assign.
    pub(crate) fn check_pattern(&mut self, pattern: &Pattern) {
        struct Walk<'i, 'a>(&'i mut Infer<'a>);
        impl<'ast> Visitor<'ast> for Walk<'_, '_> {
            fn visit_expr(&mut self, expr: &'ast Expr) {
                self.0.visit(expr);
            }

            fn visit_pattern(&mut self, pattern: &'ast Pattern) {
                visitor::walk_pattern(self, pattern);
                if let Pattern::MatchClass(class) = pattern {
                    self.0.check_class_pattern(class);
                } else if let Some(name) = captured_name(pattern) {
                    self.0.check_capture(name);
                }
            }
        }
        Walk(self).visit_pattern(pattern);
    }

    fn check_capture(&mut self, name: &ast::Identifier) {
        let Some(def) = self.module.def_of(name) else { return };
        if let DefinitionKind::Capture(case) = self.db.definition(def).kind {
            let value = self.quietly().captured_by_case(case, name);
            self.check_binding(def, value, name.range);
        }
    }
}

fn singleton_type(pattern: &ast::PatternMatchSingleton) -> Type {
    match pattern.value {
        ast::Singleton::None => Type::NONE,
        ast::Singleton::True => Type::TRUE,
        ast::Singleton::False => Type::FALSE,
    }
}
