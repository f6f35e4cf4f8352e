//! `match`: what each pattern accepts, leaves over and captures.

mod class;
mod mapping;
mod sequence;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, CmpOp, Expr, Pattern};
use smallvec::SmallVec;

use self::class::{check_class_pattern, matched_class, unmatched_class};
use self::mapping::{matched_mapping, unmatched_mapping};
use self::sequence::{by_display, matched_sequence, unmatched_sequence};
use super::equality::narrow_by_comparison;
use super::{Subject, by_tag, tag_may_pass};
use crate::checker::bind::{ConditionId, ConditionKind, DefinitionKind};
use crate::checker::db::{Db, ModuleId, Query};
use crate::checker::infer::Infer;
use crate::checker::queries;
use crate::checker::syntax::captured_name;
use crate::checker::types::{Truthiness, Type};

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

/// What is left of `ty`, the type of `subject`, where `pattern` matches `value` or fails to.
pub(super) fn by_case(
    infer: &mut Infer,
    subject: Subject,
    ty: Type,
    value: &Expr,
    pattern: &Pattern,
    holds: bool,
) -> Type {
    let db = infer.db;
    match value {
        _ if subject.is(value) && holds => matched(infer, ty, pattern, Goal::Subject).ty,
        _ if subject.is(value) => unmatched(infer, ty, pattern),
        Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
            by_display(infer, subject, ty, elts, pattern, holds)
        }
        _ => by_tag(infer, subject, ty, value, &mut |inner, tag| match pattern {
            Pattern::MatchValue(one) => tag_may_pass(db, tag, CmpOp::Eq, inner.expression(&one.value), holds),
            _ if holds => may_match(inner, tag, pattern),
            _ => !unmatched(inner, tag, pattern).is_never(),
        }),
    }
}

/// The subject's type where the case `id` is tried: what the cases before it have left.
fn case_subject(infer: &mut Infer, id: ConditionId) -> Type {
    static SUBJECTS: Query<(ModuleId, ConditionId), Type> = Query::new();
    let kind = |id| infer.index().condition(id).kind;
    let ConditionKind::Case { subject, previous, .. } = kind(id) else { return Type::UNKNOWN };
    let previous = previous.map(|previous| (previous, kind(previous)));
    infer.db.query(
        &SUBJECTS,
        (infer.module.id, id),
        || Type::DIVERGENT,
        || match previous {
            Some((previous, ConditionKind::Case { case, .. })) => {
                let before = case_subject(infer, previous);
                let may_refuse = case.guard.as_ref().is_some_and(|guard| infer.test(guard).may_be(false));
                if may_refuse { before } else { unmatched(infer, before, &case.pattern) }
            }
            _ => infer.consumed(subject),
        },
    )
}

pub(crate) fn case_outcome(infer: &mut Infer, id: ConditionId) -> Truthiness {
    let ConditionKind::Case { case, .. } = infer.index().condition(id).kind else { return Truthiness::Ambiguous };
    let subject = case_subject(infer, id);
    if unmatched(infer, subject, &case.pattern).is_never() {
        Truthiness::True
    } else if may_match(infer, subject, &case.pattern) {
        Truthiness::Ambiguous
    } else {
        Truthiness::False
    }
}

pub(crate) fn captured_by_case(infer: &mut Infer, id: ConditionId, name: &str) -> Type {
    let ConditionKind::Case { case, .. } = infer.index().condition(id).kind else { return Type::UNKNOWN };
    let subject = case_subject(infer, id);
    matched(infer, subject, &case.pattern, Goal::Capture(name)).captured
}

fn may_match(infer: &mut Infer, ty: Type, pattern: &Pattern) -> bool {
    !matched(infer, ty, pattern, Goal::Nothing).ty.is_never()
}

fn matched(infer: &mut Infer, ty: Type, pattern: &Pattern, goal: Goal) -> Matched {
    let db = infer.db;
    let ty = db.resolve(ty);
    let bound = |matched: Matched, name: &Option<ast::Identifier>| {
        if goal.captures(name.as_ref()) { Matched { captured: matched.ty, ..matched } } else { matched }
    };
    match pattern {
        _ if ty == Type::DIVERGENT => Matched { ty, captured: ty },
        Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), name, .. }) => {
            bound(self::matched(infer, ty, inner, goal), name)
        }
        Pattern::MatchAs(ast::PatternMatchAs { name, .. }) | Pattern::MatchStar(ast::PatternMatchStar { name, .. }) => {
            bound(Matched::of(ty), name)
        }
        Pattern::MatchOr(or) => matched_alternatives(infer, ty, &or.patterns, goal),
        Pattern::MatchValue(value) => {
            Matched::of(narrow_by_comparison(db, ty, CmpOp::Eq, infer.expression(&value.value), true))
        }
        Pattern::MatchSingleton(singleton) => Matched::of(db.intersect(ty, singleton_type(singleton))),
        Pattern::MatchClass(class) => matched_class(infer, ty, class, goal),
        Pattern::MatchSequence(sequence) => matched_sequence(infer, ty, &sequence.patterns, goal),
        Pattern::MatchMapping(mapping) => matched_mapping(infer, ty, mapping, goal),
    }
}

/// An alternative only captures from the members that those before it can leave.
fn matched_alternatives(infer: &mut Infer, mut ty: Type, alternatives: &[Pattern], goal: Goal) -> Matched {
    let db = infer.db;
    let each = alternatives.iter().map(|alternative| {
        let matched = self::matched(infer, ty, alternative, goal);
        if !matched.captured.is_never() {
            ty = db.filter_union(ty, |member| !unmatched(infer, member, alternative).is_never());
        }
        matched
    });
    Matched::any(db, each)
}

/// Tries each pattern on its part of one value. Gives what they accept and what is captured, if all can match.
fn matched_parts<'p>(
    infer: &mut Infer,
    parts: impl IntoIterator<Item = (&'p Pattern, Type)>,
    goal: Goal,
) -> Option<(Vec<Type>, Type)> {
    let each = parts.into_iter().map(|(pattern, part)| {
        Some(self::matched(infer, part, pattern, goal.nested())).filter(|matched| !matched.ty.is_never())
    });
    let each: Vec<Matched> = each.collect::<Option<_>>()?;
    Some((each.iter().map(|one| one.ty).collect(), infer.db.union(each.iter().map(|one| one.captured))))
}

/// The values of `ty` that `pattern` can fail to match.
fn unmatched(infer: &mut Infer, ty: Type, pattern: &Pattern) -> Type {
    let db = infer.db;
    let ty = db.resolve(ty);
    match pattern {
        Pattern::MatchAs(ast::PatternMatchAs { pattern: Some(inner), .. }) => unmatched(infer, ty, inner),
        Pattern::MatchAs(_) | Pattern::MatchStar(_) => Type::NEVER,
        _ if ty == Type::DIVERGENT => ty,
        Pattern::MatchOr(or) => or.patterns.iter().fold(ty, |rest, alternative| unmatched(infer, rest, alternative)),
        Pattern::MatchValue(value) => narrow_by_comparison(db, ty, CmpOp::Eq, infer.expression(&value.value), false),
        Pattern::MatchSingleton(singleton) => db.subtract(ty, singleton_type(singleton)),
        Pattern::MatchClass(class) => unmatched_class(infer, ty, class),
        Pattern::MatchSequence(sequence) => unmatched_sequence(infer, ty, &sequence.patterns),
        Pattern::MatchMapping(mapping) => unmatched_mapping(infer, ty, mapping),
    }
}

/// Visits the expressions in `pattern`, and reports what it cannot test for or assign.
pub(crate) fn check_pattern(infer: &mut Infer, pattern: &Pattern) {
    struct Walk<'i, 'a>(&'i mut Infer<'a>);
    impl<'ast> Visitor<'ast> for Walk<'_, '_> {
        fn visit_expr(&mut self, expr: &'ast Expr) {
            self.0.visit(expr);
        }

        fn visit_pattern(&mut self, pattern: &'ast Pattern) {
            visitor::walk_pattern(self, pattern);
            if let Pattern::MatchClass(class) = pattern {
                check_class_pattern(self.0, class);
            } else if let Some(name) = captured_name(pattern) {
                check_capture(self.0, name);
            }
        }
    }
    Walk(infer).visit_pattern(pattern);
}

fn check_capture(infer: &mut Infer, name: &ast::Identifier) {
    let Some(def) = infer.module.def_of(name) else { return };
    if let DefinitionKind::Capture(case) = infer.db.definition(def).kind {
        let value = captured_by_case(&mut infer.quietly(), case, name);
        queries::check_binding(infer, def, value, name.range);
    }
}

fn singleton_type(pattern: &ast::PatternMatchSingleton) -> Type {
    match pattern.value {
        ast::Singleton::None => Type::NONE,
        ast::Singleton::True => Type::TRUE,
        ast::Singleton::False => Type::FALSE,
    }
}
