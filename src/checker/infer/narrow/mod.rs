//! What a test says about a place. Narrowing is intersection with what the outcome implies.

mod class_info;
mod equality;
mod patterns;

use ruff_python_ast::CmpOp;

use crate::checker::bind::{ConditionId, ConditionKind, Place};
use crate::checker::prelude::*;

impl Infer<'_> {
    /// What is left of `ty`, the type of `place`, where `condition` has the truth value `holds`.
    pub(super) fn narrow(&mut self, place: &Place, ty: Type, condition: ConditionId, holds: bool) -> Type {
        match self.index().condition(condition).kind {
            ConditionKind::Test(test) => self.by_test(place, ty, test, holds),
            ConditionKind::Case { subject, case, .. } => self.by_case(place, ty, subject, &case.pattern, holds),
            ConditionKind::Returns(_) | ConditionKind::Swallows { .. } | ConditionKind::Exports(_) => ty,
        }
    }

    fn by_test(&mut self, place: &Place, ty: Type, test: &Expr, holds: bool) -> Type {
        let db = self.db;
        match test {
            Expr::Named(named) if place.is(&named.target) => db.narrow_by_truth(ty, holds),
            Expr::Named(named) => self.by_test(place, ty, &named.value, holds),
            Expr::UnaryOp(operation) if operation.op.is_not() => self.by_test(place, ty, &operation.operand, !holds),
            Expr::BoolOp(operation) if operation.op.is_and() == holds => {
                operation.values.iter().fold(ty, |ty, value| self.by_test(place, ty, value, holds))
            }
            Expr::BoolOp(operation) => {
                db.union(operation.values.iter().map(|value| self.by_test(place, ty, value, holds)))
            }
            Expr::Compare(comparison) if holds || comparison.ops.len() == 1 => {
                let lefts = std::iter::once(&*comparison.left).chain(&comparison.comparators);
                let links = lefts.zip(&comparison.ops).zip(&comparison.comparators);
                links.fold(ty, |ty, ((left, &op), right)| {
                    self.by_comparison(place, ty, left, if holds { op } else { op.negate() }, right)
                })
            }
            Expr::Call(call) => self.by_call(place, ty, call, holds),
            _ if place.is(test) => db.narrow_by_truth(ty, holds),
            _ => self.by_member(place, ty, test, &|member| db.truthiness(member).may_be(holds)),
        }
    }

    /// Keeps the members of a union for which `expr`, an attribute or item of `place`, can pass `test`.
    fn by_member(&mut self, place: &Place, ty: Type, expr: &Expr, test: &dyn Fn(Type) -> bool) -> Type {
        let db = self.db;
        match expr {
            Expr::Attribute(attribute) if place.is(&attribute.value) => db.filter_union(ty, |member| {
                db.member(member, &attribute.attr).is_none_or(|found| test(db.resolve(found.ty)))
            }),
            Expr::Subscript(subscript) if place.is(&subscript.value) => {
                let key = self.expression(&subscript.slice);
                let has_typed_items = |member| {
                    db.tuple_shape(member).is_some() || db.class_of(member).is_some_and(|class| db.is_typed_dict(class))
                };
                db.filter_union(ty, |member| {
                    !has_typed_items(member) || test(db.resolve(self.item_type(member, key, subscript.range)))
                })
            }
            _ => ty,
        }
    }

    /// `left op right` is known to be true.
    fn by_comparison(&mut self, place: &Place, ty: Type, left: &Expr, op: CmpOp, right: &Expr) -> Type {
        let is_symmetric = matches!(op, CmpOp::Is | CmpOp::IsNot | CmpOp::Eq | CmpOp::NotEq);
        let ty = self.by_operand(place, ty, left, op, right);
        if is_symmetric { self.by_operand(place, ty, right, op, left) } else { ty }
    }

    fn by_operand(&mut self, place: &Place, ty: Type, operand: &Expr, op: CmpOp, other: &Expr) -> Type {
        let db = self.db;
        if place.is(operand) {
            return db.narrow_by_comparison(ty, op, self.compared_with(op, other));
        }
        match operand {
            Expr::Named(named) => self.by_operand(place, ty, &named.value, op, other),
            Expr::Call(call)
                if matches!(&*call.arguments.args, [only] if place.is(only)) && call.arguments.keywords.is_empty() =>
            {
                let (callee, other) = (self.expression(&call.func), self.expression(other));
                match (db.known_class_object(callee), db.known_function(callee), db.as_int(other)) {
                    (Some(KnownClass::Type), ..) if matches!(op, CmpOp::Is | CmpOp::IsNot) => {
                        db.narrow_by_exact_class(ty, other, op == CmpOp::Is)
                    }
                    (_, Some(KnownFunction::Len), Some(len)) => narrow_by_length(db, ty, op, len),
                    _ => ty,
                }
            }
            Expr::Attribute(ast::ExprAttribute { value, .. }) | Expr::Subscript(ast::ExprSubscript { value, .. })
                if place.is(value) =>
            {
                let other = self.compared_with(op, other);
                self.by_member(place, ty, operand, &|member| !db.narrow_by_comparison(member, op, other).is_never())
            }
            _ => ty,
        }
    }

    /// A display after `in` is used once, so its elements are as well known as those of a tuple.
    fn compared_with(&mut self, op: CmpOp, other: &Expr) -> Type {
        match other {
            Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. })
                if matches!(op, CmpOp::In | CmpOp::NotIn) =>
            {
                self.tuple_display(elts, None)
            }
            _ => self.expression(other),
        }
    }

    fn by_call(&mut self, place: &Place, ty: Type, call: &ast::ExprCall, holds: bool) -> Type {
        let db = self.db;
        let callee = self.expression(&call.func);
        match (db.known_function(callee), &*call.arguments.args) {
            (_, [only]) if db.known_class_object(callee) == Some(KnownClass::Bool) => {
                self.by_test(place, ty, only, holds)
            }
            (Some(known @ (KnownFunction::IsInstance | KnownFunction::IsSubclass)), [value, classes])
                if place.is(value) =>
            {
                db.narrow_by_class_info(ty, self.expression(classes), known == KnownFunction::IsSubclass, holds)
            }
            (Some(KnownFunction::HasAttr), [value, name]) if place.is(value) => {
                let Some(name) = db.as_str(self.expression(name)) else { return ty };
                db.narrow_to(ty, db.intern(Kind::Structure([(Name::new(name), Type::OBJECT)].into())), holds)
            }
            (Some(KnownFunction::Len), [value]) if place.is(value) => {
                narrow_by_length(db, ty, if holds { CmpOp::NotEq } else { CmpOp::Eq }, 0)
            }
            _ if self.guarded_argument(call, callee).is_some_and(|argument| place.is(argument)) => {
                match *db.kind(self.call(call, None)) {
                    Kind::TypeIs(narrowed) => db.narrow_by_class(ty, db.resolve(narrowed), holds),
                    Kind::TypeGuard(guarded) if holds => guarded,
                    _ => ty,
                }
            }
            _ => ty,
        }
    }

    /// The argument that a type guard would narrow: the one for its first parameter after any receiver.
    fn guarded_argument<'e>(&self, call: &'e ast::ExprCall, callee: Type) -> Option<&'e Expr> {
        let db = self.db;
        let Kind::Callable(callable) = db.kind(db.as_callable(callee)?) else { return call.arguments.args.first() };
        let parameters = &callable.signatures.first()?.parameters;
        let position = usize::from(
            matches!(db.kind(callee), Kind::Function(_))
                && parameters.first()?.implicit
                && db.as_type_var(parameters[0].ty).is_some(),
        );
        call.arguments.find_argument_value(&parameters.get(position)?.name, position)
    }
}

impl Db {
    pub(super) fn narrow_to(&self, ty: Type, set: Type, holds: bool) -> Type {
        if holds { self.intersect(ty, set) } else { self.subtract(ty, set) }
    }

    pub(super) fn narrow_by_truth(&self, ty: Type, holds: bool) -> Type {
        self.subtract(ty, if holds { Type::ALWAYS_FALSY } else { Type::ALWAYS_TRUTHY })
    }
}

/// Keeps the tuples for which `len(value) op len` can be true.
fn narrow_by_length(db: &Db, ty: Type, op: CmpOp, len: i64) -> Type {
    /// A longer tuple is not spelt out.
    const MAX_LENGTH: usize = 64;
    db.map_union(ty, |member| {
        let Some(shape) = db.tuple_shape(member) else { return member };
        match (shape.as_fixed(), usize::try_from(len)) {
            (Some(fixed), _) if crate::checker::types::satisfies((fixed.len() as i64).cmp(&len), op) == Some(false) => {
                Type::NEVER
            }
            (None, Ok(len @ ..MAX_LENGTH))
                if op == CmpOp::Eq && db.as_tuple(member).is_some() && shape.variadic(db).is_none() =>
            {
                shape.with_len(db, len).map_or(Type::NEVER, |elements| db.tuple_of(elements))
            }
            _ => member,
        }
    })
}
