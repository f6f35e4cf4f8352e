//! What a test says about a place. Narrowing is intersection with what the outcome implies.

mod class_info;
mod equality;
mod guards;
mod length;
mod membership;
mod patterns;
mod tested_classes;

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, CmpOp, Expr};
use ruff_text_size::{Ranged, TextSize};

use self::class_info::{narrow_by_class_info, narrow_by_exact_class};
use self::equality::{narrow_by_comparison, narrow_by_equal_value};
use self::guards::by_guard;
use self::length::{narrow_by_emptiness, narrow_by_length};
use self::membership::narrow_container;
use self::patterns::by_case;
pub(crate) use self::patterns::{captured_by_case, case_outcome, check_pattern};
use self::tested_classes::class_info;
pub(crate) use self::tested_classes::class_test_outcome;
use crate::checker::bind::{ConditionId, ConditionKind, KnownClass, KnownFunction, Place};
use crate::checker::db::Db;
use crate::checker::infer::{self, ClassTest, Equality, Infer};
use crate::checker::limits::MAX_NARROWED_TERMS;
use crate::checker::types::{Contents, Kind, Symbol, Type};
use crate::checker::{members, relate};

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

/// What is left of `ty`, the type of `place`, where `condition` has the truth value `holds`.
pub(crate) fn narrow(infer: &mut Infer, place: &Place, ty: Type, condition: ConditionId, holds: bool) -> Type {
    let narrowed = match infer.index().condition(condition).kind {
        ConditionKind::Test(test) => by_test(infer, Subject::within(place, test), ty, test, holds),
        ConditionKind::Case { subject, case, .. } => {
            by_case(infer, Subject::within(place, subject), ty, subject, &case.pattern, holds)
        }
        _ => ty,
    };
    let is_term = |member: &&Type| matches!(infer.db.kind(**member), Kind::Intersection { .. });
    let terms = |ty: Type| infer.db.union_members(&ty).iter().filter(is_term).count();
    if terms(ty) > MAX_NARROWED_TERMS && terms(narrowed) > terms(ty) {
        ty
    } else {
        with_last_constraints(infer.db, narrowed)
    }
}

fn by_test(infer: &mut Infer, subject: Subject, ty: Type, test: &Expr, holds: bool) -> Type {
    let db = infer.db;
    match test {
        _ if subject.is(test) => narrow_by_truth(db, ty, holds),
        Expr::Name(name) => match infer.index().aliased_test(infer.scope, name) {
            Some(test) if !subject.is_aliased => {
                by_test(infer, Subject { is_aliased: true, ..Subject::within(subject.place, test) }, ty, test, holds)
            }
            _ => ty,
        },
        Expr::Named(named) => by_test(infer, subject, ty, &named.value, holds),
        Expr::UnaryOp(operation) if operation.op.is_not() => by_test(infer, subject, ty, &operation.operand, !holds),
        Expr::BoolOp(operation) if operation.op.is_and() == holds => {
            operation.values.iter().fold(ty, |ty, value| by_test(infer, subject, ty, value, holds))
        }
        Expr::BoolOp(operation) => {
            let each: Vec<_> =
                operation.values.iter().map(|value| by_alternative(infer, subject, ty, value, holds)).collect();
            if each.contains(&ty) { ty } else { db.union(each) }
        }
        Expr::If(choice) => db.union([(true, &choice.body), (false, &choice.orelse)].map(|(side, value)| {
            let chosen = by_alternative(infer, subject, ty, &choice.test, side);
            by_alternative(infer, subject, chosen, value, holds)
        })),
        Expr::Compare(comparison) if holds || comparison.ops.len() == 1 => {
            let lefts = std::iter::once(&*comparison.left).chain(&comparison.comparators);
            let links = lefts.zip(&comparison.ops).zip(&comparison.comparators);
            links
                .fold(ty, |ty, ((left, &op), other)| by_comparison(infer, subject, ty, left, Link { op, other, holds }))
        }
        Expr::Call(call) => by_call(infer, subject, ty, test, call, holds),
        _ => by_tag(infer, subject, ty, test, &mut |_, tag| db.truthiness(tag).may_be(holds)),
    }
}

/// For one of several ways to an outcome, which may be no way at all.
fn by_alternative(infer: &mut Infer, subject: Subject, ty: Type, test: &Expr, holds: bool) -> Type {
    let is_possible = !ty.is_never() && infer.db.truthiness(infer.expression(test)).may_be(holds);
    if is_possible { by_test(infer, subject, ty, test, holds) } else { Type::NEVER }
}

/// Keeps the members of a union for which `tag`, an attribute or item of the subject, can pass `test`.
fn by_tag(
    infer: &mut Infer,
    subject: Subject,
    ty: Type,
    tag: &Expr,
    test: &mut dyn FnMut(&mut Infer, Type) -> bool,
) -> Type {
    let db = infer.db;
    match tag {
        Expr::Named(named) => by_tag(infer, subject, ty, &named.value, test),
        Expr::Attribute(attribute) if subject.owns(tag) => db.filter_union(ty, |member| {
            members::member(db, member, &attribute.attr).is_none_or(|found| test(infer, db.resolve(found.ty)))
        }),
        Expr::Subscript(subscript) if subject.owns(tag) => {
            let key = infer.expression(&subscript.slice);
            let is_tuple = |member| db.conjuncts(&member).iter().any(|&part| db.tuple_shape(part).is_some());
            db.filter_union(ty, |member| {
                if !is_tuple(member) && !infer::is_typed_dict_value(db, member) {
                    return true;
                }
                let item = db.resolve(infer.item_type(member, key, subscript.range));
                test(infer, item)
            })
        }
        _ => ty,
    }
}

fn by_comparison(infer: &mut Infer, subject: Subject, ty: Type, left: &Expr, link: Link) -> Type {
    let ty = by_operand(infer, subject, ty, left, link);
    let mirrored = match link.op {
        CmpOp::In | CmpOp::NotIn if subject.is(link.other) => {
            return narrow_container(infer.db, ty, infer.expression(left), link.holds == (link.op == CmpOp::In));
        }
        CmpOp::In | CmpOp::NotIn => return ty,
        CmpOp::Lt => CmpOp::Gt,
        CmpOp::LtE => CmpOp::GtE,
        CmpOp::Gt => CmpOp::Lt,
        CmpOp::GtE => CmpOp::LtE,
        symmetric => symmetric,
    };
    by_operand(infer, subject, ty, link.other, Link { op: mirrored, other: left, ..link })
}

fn by_operand(infer: &mut Infer, subject: Subject, ty: Type, operand: &Expr, link: Link) -> Type {
    let (db, Link { op, holds, .. }) = (infer.db, link);
    let outcome = if holds { op } else { op.negate() };
    let by_class = |class_object| match outcome {
        CmpOp::Is | CmpOp::IsNot => narrow_by_exact_class(db, ty, class_object, outcome == CmpOp::Is),
        // Classes are equal only to themselves, unless a metaclass says otherwise.
        CmpOp::Eq | CmpOp::NotEq
            if db.dialect().is_standard
                && !members::dunder(db, class_object, "__eq__").is_some_and(Symbol::is_custom) =>
        {
            narrow_by_exact_class(db, ty, class_object, outcome == CmpOp::Eq)
        }
        _ => ty,
    };
    match operand {
        _ if subject.is(operand) => narrow_by_comparison(db, ty, op, compared_with(infer, link), holds),
        Expr::Named(named) => by_operand(infer, subject, ty, &named.value, link),
        Expr::Call(call)
            if matches!(&*call.arguments.args, [only] if subject.is(only)) && call.arguments.len() == 1 =>
        {
            let (callee, other) = (infer.expression(&call.func), infer.expression(link.other));
            match (db.known_class_object(callee), db.known_function(callee), db.as_int(other)) {
                (Some(KnownClass::Type), ..) => by_class(other),
                (_, Some(KnownFunction::Len), Some(len)) => narrow_by_length(db, ty, outcome, len),
                _ => ty,
            }
        }
        Expr::Attribute(attribute) if subject.owns(operand) && &attribute.attr == "__class__" => {
            by_class(infer.expression(link.other))
        }
        _ if subject.owns(operand) => {
            let other = compared_with(infer, link);
            by_tag(infer, subject, ty, operand, &mut |_, tag| tag_may_pass(db, tag, op, other, holds))
        }
        _ => ty,
    }
}

fn compared_with(infer: &mut Infer, link: Link) -> Type {
    match (link.op, link.other) {
        (CmpOp::In | CmpOp::NotIn, Expr::Set(set)) => infer.tuple_display(&set.elts, None),
        (CmpOp::In | CmpOp::NotIn, other) => infer.consumed(other),
        (_, other) => infer.expression(other),
    }
}

fn by_call(infer: &mut Infer, subject: Subject, ty: Type, test: &Expr, call: &ast::ExprCall, holds: bool) -> Type {
    let db = infer.db;
    let callee = infer.expression(&call.func);
    let arguments = if call.arguments.keywords.is_empty() { &*call.arguments.args } else { &[] };
    match (db.known_function(callee), arguments) {
        (_, [only]) if db.known_class_object(callee) == Some(KnownClass::Bool) => {
            by_test(infer, subject, ty, only, holds)
        }
        (Some(known @ (KnownFunction::IsInstance | KnownFunction::IsSubclass)), [value, classes])
            if subject.is(value) =>
        {
            let test = if known == KnownFunction::IsSubclass { ClassTest::Subclass } else { ClassTest::Instance };
            narrow_by_class_info(db, ty, class_info(infer, classes), test, holds)
        }
        (Some(KnownFunction::HasAttr), [value, name]) if subject.is(value) => {
            let is_identifier = |name: &&str| {
                name.starts_with(|first: char| !first.is_numeric())
                    && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            };
            let Some(name) = db.as_str(infer.expression(name)).filter(is_identifier) else { return ty };
            let narrowed = narrow_to(
                db,
                ty,
                db.intern(Kind::SynthesizedProtocol([(Name::new(name), Type::OBJECT)].into())),
                holds,
            );
            // An attribute that is declared may not have been assigned yet, which is just what such a test is for.
            let is_variable = || {
                members::member(db, ty, name)
                    .and_then(|member| member.def)
                    .is_some_and(|def| db.function_node(def).is_none())
            };
            if narrowed.is_never() && !holds && db.dialect().is_standard && is_variable() { ty } else { narrowed }
        }
        (Some(KnownFunction::Len), [value]) if subject.is(value) => narrow_by_emptiness(db, ty, holds),
        _ => by_guard(infer, subject, ty, test, callee, holds),
    }
}

fn narrow_to(db: &Db, ty: Type, set: Type, holds: bool) -> Type {
    if holds { db.intersect(ty, set) } else { db.subtract(ty, set) }
}

/// Takes the same values out of each member. What is left of them overlaps no more than they did, so it need not be
/// compared pair by pair, which a long chain of tests on a long union could not afford.
fn shrink_union(db: &Db, ty: Type, mut shrink: impl FnMut(Type) -> Type) -> Type {
    let members = db.union_members(&ty);
    let each = members.iter().map(|&member| (member, shrink(member)));
    let rest: Vec<_> = each.filter(|(_, part)| !part.is_never()).collect();
    let is_alike = |&(member, part): &(Type, Type)| member == part || db.conjuncts(&member) == db.conjuncts(&part);
    let parts = rest.iter().map(|&(_, part)| part);
    if rest.len() > 1 && rest.iter().all(is_alike) { db.intern(Kind::Union(parts.collect())) } else { db.union(parts) }
}

/// Where all constraints of a type variable but one are ruled out, says that it is that one.
fn with_last_constraints(db: &Db, ty: Type) -> Type {
    if !db.contains(ty, Contents::TYPE_VAR) {
        return ty;
    }
    db.map_union(ty, |member| {
        let Kind::Intersection { positive, negative } = db.kind(member) else { return member };
        let constraints = positive.iter().filter_map(|&part| db.constraints(db.as_type_var(part)?));
        constraints.fold(member, |member, all| {
            let mut left = all.iter().filter(|&&case| !negative.iter().any(|&part| relate::is_subtype(db, case, part)));
            match (left.next(), left.next()) {
                (Some(&last), None) => db.intersect(member, last),
                _ => member,
            }
        })
    })
}

pub(crate) fn narrow_by_truth(db: &Db, ty: Type, holds: bool) -> Type {
    db.subtract(ty, if holds { Type::ALWAYS_FALSY } else { Type::ALWAYS_TRUTHY })
}

/// Whether `tag op other` can have the truth value `holds`. Only what is certain of a tag rules out its owner.
fn tag_may_pass(db: &Db, tag: Type, op: CmpOp, other: Type, holds: bool) -> bool {
    let passing = match op {
        CmpOp::Eq | CmpOp::NotEq => {
            let equality = Equality { trusts_subclasses: false, ..infer::equality(db, op) };
            narrow_by_equal_value(&equality, tag, other, holds == (op == CmpOp::Eq))
        }
        _ => narrow_by_comparison(db, tag, op, other, holds),
    };
    tag.is_never() || !passing.is_never()
}
