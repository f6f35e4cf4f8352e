//! Functions that return `TypeIs` or `TypeGuard`, and what their calls narrow.

use super::Subject;
use crate::checker::prelude::*;
use crate::checker::types::Extreme;

impl Infer<'_> {
    pub(super) fn by_guard(&mut self, subject: Subject, ty: Type, call: &Expr, callee: Type, holds: bool) -> Type {
        let db = self.db;
        let Some(argument) = call.as_call_expr().and_then(|call| db.guarded_argument(call, callee)) else { return ty };
        if !subject.is(argument) && !argument.is_call_expr() {
            return ty;
        }
        let verdict = self.expression(call);
        match *db.kind(verdict) {
            Kind::TypeIs(narrowed) if subject.is(argument) => db.narrow_by_verdict(ty, narrowed, holds),
            Kind::TypeGuard(guarded) if subject.is(argument) && holds => guarded,
            // A function such as `reveal_type` hands on the verdict of another.
            Kind::TypeIs(_) | Kind::TypeGuard(_) if argument.is_call_expr() && self.expression(argument) == verdict => {
                self.by_test(subject, ty, argument, holds)
            }
            _ => ty,
        }
    }
}

impl Db {
    /// An `Any` among the members of a protocol, unlike one among its arguments, keeps no value from passing.
    fn narrow_by_verdict(&self, ty: Type, narrowed: Type, holds: bool) -> Type {
        if holds || self.contains(narrowed, Contents::DYNAMIC) {
            return self.narrow_to(ty, narrowed, holds);
        }
        let widest = self.materialize_fully(narrowed, Extreme::Top);
        self.subtract(self.filter_union(ty, |member| widest == narrowed || !self.is_subtype(member, widest)), narrowed)
    }

    /// The argument that a type guard would narrow: the one for its first parameter after any receiver.
    fn guarded_argument<'e>(&self, call: &'e ast::ExprCall, callee: Type) -> Option<&'e Expr> {
        if matches!(self.kind(callee), Kind::Class(_)) {
            return None;
        }
        let Kind::Callable(callable) = self.kind(self.as_callable(callee)?) else { return call.arguments.args.first() };
        let is_unbound_method = matches!(self.kind(callee), Kind::Function(function)
            if self.owning_class(function.def).is_some() && self.function_flavor(callee) == Flavor::Function);
        let position = usize::from(is_unbound_method);
        call.arguments.find_argument_value(&callable.signatures.first()?.parameters.get(position)?.name, position)
    }
}
