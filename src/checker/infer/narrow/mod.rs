//! What a test says about a place. Narrowing is intersection with what the outcome implies.

mod class_info;
mod equality;
mod guards;
mod length;
mod membership;
mod patterns;
mod tested_classes;

use ruff_python_ast::CmpOp;
use ruff_python_ast::helpers::any_over_expr;
use ruff_text_size::TextSize;

use super::comparisons::Equality;
use crate::checker::bind::{ConditionId, ConditionKind, Place};
use crate::checker::prelude::*;

/// Each test of several classes multiplies the intersections in a union, so that growth stops here.
const MAX_TERMS: usize = 32;

/// The place that is being narrowed.
#[derive(Clone, Copy)]
struct Subject<'p> {
    place: &'p Place,
    /// Where the test itself last assigns to it. What was read before that is another value.
    assigned_at: TextSize,
    /// Whether the test was reached through a name that holds its outcome. One such step is followed.
    is_aliased: bool,
}

impl<'p> Subject<'p> {
    fn within(place: &'p Place, test: &Expr) -> Self {
        let assigned_at = std::cell::Cell::new(TextSize::default());
        any_over_expr(test, &|expr: &Expr| {
            if let Expr::Named(named) = expr
                && named.target.as_name_expr().is_some_and(|target| target.id == place.root)
            {
                assigned_at.set(assigned_at.get().max(named.end()));
            }
            false
        });
        Self { place, assigned_at: assigned_at.get(), is_aliased: false }
    }

    fn is(self, expr: &Expr) -> bool {
        let is_assignment = |named: &ast::ExprNamed| self.place.is(&named.target) && named.end() == self.assigned_at;
        match expr {
            Expr::Named(named) => is_assignment(named) || self.is(&named.value),
            Expr::Name(_) => self.place.is(expr) && expr.start() >= self.assigned_at,
            _ => self.place.is(expr) && expr.end() >= self.assigned_at,
        }
    }

    /// Whether `expr` is an attribute or an item of this place.
    fn owns(self, expr: &Expr) -> bool {
        match expr {
            Expr::Attribute(ast::ExprAttribute { value, .. }) | Expr::Subscript(ast::ExprSubscript { value, .. }) => {
                self.is(value)
            }
            _ => false,
        }
    }
}

/// One link of a comparison, seen from one of its operands, and the outcome that it had.
#[derive(Clone, Copy)]
struct Link<'e> {
    op: CmpOp,
    other: &'e Expr,
    holds: bool,
}

impl Infer<'_> {
    /// What is left of `ty`, the type of `place`, where `condition` has the truth value `holds`.
    pub(super) fn narrow(&mut self, place: &Place, ty: Type, condition: ConditionId, holds: bool) -> Type {
        let narrowed = match self.index().condition(condition).kind {
            ConditionKind::Test(test) => self.by_test(Subject::within(place, test), ty, test, holds),
            ConditionKind::Case { subject, case, .. } => {
                self.by_case(Subject::within(place, subject), ty, subject, &case.pattern, holds)
            }
            _ => ty,
        };
        let is_term = |member: &&Type| matches!(self.db.kind(**member), Kind::Intersection { .. });
        let terms = |ty: Type| self.db.union_members(&ty).iter().filter(is_term).count();
        if terms(ty) > MAX_TERMS && terms(narrowed) > terms(ty) { ty } else { self.db.with_last_constraints(narrowed) }
    }

    fn by_test(&mut self, subject: Subject, ty: Type, test: &Expr, holds: bool) -> Type {
        let db = self.db;
        match test {
            _ if subject.is(test) => db.narrow_by_truth(ty, holds),
            Expr::Name(name) => match self.index().aliased_test(self.scope, name).filter(|_| !subject.is_aliased) {
                Some(test) => {
                    self.by_test(Subject { is_aliased: true, ..Subject::within(subject.place, test) }, ty, test, holds)
                }
                None => ty,
            },
            Expr::Named(named) => self.by_test(subject, ty, &named.value, holds),
            Expr::UnaryOp(operation) if operation.op.is_not() => self.by_test(subject, ty, &operation.operand, !holds),
            Expr::BoolOp(operation) if operation.op.is_and() == holds => {
                operation.values.iter().fold(ty, |ty, value| self.by_test(subject, ty, value, holds))
            }
            Expr::BoolOp(operation) => {
                let each: Vec<_> =
                    operation.values.iter().map(|value| self.by_alternative(subject, ty, value, holds)).collect();
                if each.contains(&ty) { ty } else { db.union(each) }
            }
            Expr::If(choice) => db.union([(true, &choice.body), (false, &choice.orelse)].map(|(side, value)| {
                let chosen = self.by_alternative(subject, ty, &choice.test, side);
                self.by_alternative(subject, chosen, value, holds)
            })),
            Expr::Compare(comparison) if holds || comparison.ops.len() == 1 => {
                let lefts = std::iter::once(&*comparison.left).chain(&comparison.comparators);
                let links = lefts.zip(&comparison.ops).zip(&comparison.comparators);
                links.fold(ty, |ty, ((left, &op), other)| {
                    self.by_comparison(subject, ty, left, Link { op, other, holds })
                })
            }
            Expr::Call(call) => self.by_call(subject, ty, test, call, holds),
            _ => self.by_tag(subject, ty, test, &mut |_, tag| db.truthiness(tag).may_be(holds)),
        }
    }

    /// For one of several ways to an outcome, which may be no way at all.
    fn by_alternative(&mut self, subject: Subject, ty: Type, test: &Expr, holds: bool) -> Type {
        let is_possible = !ty.is_never() && self.db.truthiness(self.expression(test)).may_be(holds);
        if is_possible { self.by_test(subject, ty, test, holds) } else { Type::NEVER }
    }

    /// Keeps the members of a union for which `tag`, an attribute or item of the subject, can pass `test`.
    fn by_tag(
        &mut self,
        subject: Subject,
        ty: Type,
        tag: &Expr,
        test: &mut dyn FnMut(&mut Self, Type) -> bool,
    ) -> Type {
        let db = self.db;
        match tag {
            Expr::Named(named) => self.by_tag(subject, ty, &named.value, test),
            Expr::Attribute(attribute) if subject.owns(tag) => db.filter_union(ty, |member| {
                db.member(member, &attribute.attr).is_none_or(|found| test(self, db.resolve(found.ty)))
            }),
            Expr::Subscript(subscript) if subject.owns(tag) => {
                let key = self.expression(&subscript.slice);
                let is_tuple = |member| db.conjuncts(&member).iter().any(|&part| db.tuple_shape(part).is_some());
                db.filter_union(ty, |member| {
                    if !is_tuple(member) && !db.is_typed_dict_value(member) {
                        return true;
                    }
                    let item = db.resolve(self.item_type(member, key, subscript.range));
                    test(self, item)
                })
            }
            _ => ty,
        }
    }

    fn by_comparison(&mut self, subject: Subject, ty: Type, left: &Expr, link: Link) -> Type {
        let ty = self.by_operand(subject, ty, left, link);
        let mirrored = match link.op {
            CmpOp::In | CmpOp::NotIn if subject.is(link.other) => {
                return self.db.narrow_container(ty, self.expression(left), link.holds == (link.op == CmpOp::In));
            }
            CmpOp::In | CmpOp::NotIn => return ty,
            CmpOp::Lt => CmpOp::Gt,
            CmpOp::LtE => CmpOp::GtE,
            CmpOp::Gt => CmpOp::Lt,
            CmpOp::GtE => CmpOp::LtE,
            symmetric => symmetric,
        };
        self.by_operand(subject, ty, link.other, Link { op: mirrored, other: left, ..link })
    }

    fn by_operand(&mut self, subject: Subject, ty: Type, operand: &Expr, link: Link) -> Type {
        let (db, Link { op, holds, .. }) = (self.db, link);
        let outcome = if holds { op } else { op.negate() };
        let by_class = |class_object| match outcome {
            CmpOp::Is | CmpOp::IsNot => db.narrow_by_exact_class(ty, class_object, outcome == CmpOp::Is),
            _ => ty,
        };
        match operand {
            _ if subject.is(operand) => db.narrow_by_comparison(ty, op, self.compared_with(link), holds),
            Expr::Named(named) => self.by_operand(subject, ty, &named.value, link),
            Expr::Call(call)
                if matches!(&*call.arguments.args, [only] if subject.is(only)) && call.arguments.len() == 1 =>
            {
                let (callee, other) = (self.expression(&call.func), self.expression(link.other));
                match (db.known_class_object(callee), db.known_function(callee), db.as_int(other)) {
                    (Some(KnownClass::Type), ..) => by_class(other),
                    (_, Some(KnownFunction::Len), Some(len)) => db.narrow_by_length(ty, outcome, len),
                    _ => ty,
                }
            }
            Expr::Attribute(attribute) if subject.owns(operand) && &attribute.attr == "__class__" => {
                by_class(self.expression(link.other))
            }
            _ if subject.owns(operand) => {
                let other = self.compared_with(link);
                self.by_tag(subject, ty, operand, &mut |_, tag| db.tag_may_pass(tag, op, other, holds))
            }
            _ => ty,
        }
    }

    fn compared_with(&mut self, link: Link) -> Type {
        match (link.op, link.other) {
            (CmpOp::In | CmpOp::NotIn, Expr::Set(set)) => self.tuple_display(&set.elts, None),
            (CmpOp::In | CmpOp::NotIn, other) => self.consumed(other),
            (_, other) => self.expression(other),
        }
    }

    fn by_call(&mut self, subject: Subject, ty: Type, test: &Expr, call: &ast::ExprCall, holds: bool) -> Type {
        let db = self.db;
        let callee = self.expression(&call.func);
        let arguments = if call.arguments.keywords.is_empty() { &*call.arguments.args } else { &[] };
        match (db.known_function(callee), arguments) {
            (_, [only]) if db.known_class_object(callee) == Some(KnownClass::Bool) => {
                self.by_test(subject, ty, only, holds)
            }
            (Some(known @ (KnownFunction::IsInstance | KnownFunction::IsSubclass)), [value, classes])
                if subject.is(value) =>
            {
                db.narrow_by_class_info(ty, self.class_info(classes), known == KnownFunction::IsSubclass, holds)
            }
            (Some(KnownFunction::HasAttr), [value, name]) if subject.is(value) => {
                let is_identifier = |name: &&str| {
                    name.starts_with(|first: char| !first.is_numeric())
                        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
                };
                let Some(name) = db.as_str(self.expression(name)).filter(is_identifier) else { return ty };
                db.narrow_to(ty, db.intern(Kind::Structure([(Name::new(name), Type::OBJECT)].into())), holds)
            }
            (Some(KnownFunction::Len), [value]) if subject.is(value) => db.narrow_by_emptiness(ty, holds),
            _ => self.by_guard(subject, ty, test, callee, holds),
        }
    }
}

impl Db {
    fn narrow_to(&self, ty: Type, set: Type, holds: bool) -> Type {
        if holds { self.intersect(ty, set) } else { self.subtract(ty, set) }
    }

    /// Takes the same values out of each member. What is left of them overlaps no more than they did, so it need not be
    /// compared pair by pair, which a long chain of tests on a long union could not afford.
    fn shrink_union(&self, ty: Type, mut shrink: impl FnMut(Type) -> Type) -> Type {
        let members = self.union_members(&ty);
        let each = members.iter().map(|&member| (member, shrink(member)));
        let rest: Vec<_> = each.filter(|(_, part)| !part.is_never()).collect();
        let is_alike =
            |&(member, part): &(Type, Type)| member == part || self.conjuncts(&member) == self.conjuncts(&part);
        let parts = rest.iter().map(|&(_, part)| part);
        if rest.len() > 1 && rest.iter().all(is_alike) {
            self.intern(Kind::Union(parts.collect()))
        } else {
            self.union(parts)
        }
    }

    /// Where all constraints of a type variable but one are ruled out, says that it is that one.
    fn with_last_constraints(&self, ty: Type) -> Type {
        if !self.contains(ty, Contents::TYPE_VAR) {
            return ty;
        }
        self.map_union(ty, |member| {
            let Kind::Intersection { positive, negative } = self.kind(member) else { return member };
            let constraints = positive.iter().filter_map(|&part| self.constraints(self.as_type_var(part)?));
            constraints.fold(member, |member, all| {
                let mut left = all.iter().filter(|&&case| !negative.iter().any(|&part| self.is_subtype(case, part)));
                match (left.next(), left.next()) {
                    (Some(&last), None) => self.intersect(member, last),
                    _ => member,
                }
            })
        })
    }

    pub(crate) fn narrow_by_truth(&self, ty: Type, holds: bool) -> Type {
        self.subtract(ty, if holds { Type::ALWAYS_FALSY } else { Type::ALWAYS_TRUTHY })
    }

    /// Whether `tag op other` can have the truth value `holds`. Only what is certain of a tag rules out its owner.
    fn tag_may_pass(&self, tag: Type, op: CmpOp, other: Type, holds: bool) -> bool {
        let passing = match op {
            CmpOp::Eq | CmpOp::NotEq => Equality { trusts_subclasses: false, ..self.equality(op) }.narrow(
                tag,
                other,
                holds == (op == CmpOp::Eq),
            ),
            _ => self.narrow_by_comparison(tag, op, other, holds),
        };
        tag.is_never() || !passing.is_never()
    }
}
