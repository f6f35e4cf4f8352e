//! Whether evaluating an expression ends the flow, because a call that it makes is declared never to return.

use ruff_python_ast::{self as ast, Expr};

use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::infer::implicit_calls::method_never_returns;
use crate::checker::types::{ClassId, Kind, Signature, Type};
use crate::checker::{call, members};

impl Infer<'_> {
    /// An operand that is `Never` itself does not count: it only shows that narrowing has left nothing.
    pub(super) fn never_returns(&mut self, expr: &Expr) -> bool {
        let db = self.db;
        match expr {
            Expr::Call(call) => self.call_never_returns(expr, call),
            Expr::Await(_) => self.expression(expr).is_never(),
            Expr::BinOp(operation) => self.operator_never_returns(expr, &[&*operation.left, &*operation.right]),
            Expr::UnaryOp(operation) => self.operator_never_returns(expr, &[&*operation.operand]),
            Expr::Compare(comparison) => match &*comparison.comparators {
                [right] if matches!(comparison.ops[0], ast::CmpOp::In | ast::CmpOp::NotIn) => {
                    method_never_returns(db, self.expression(right), "__contains__")
                }
                [right] => self.operator_never_returns(expr, &[&*comparison.left, right]),
                _ => false,
            },
            Expr::Subscript(subscript) => {
                let object = self.expression(&subscript.value);
                let method = members::dunder(db, object, "__getitem__");
                method.is_some_and(|method| method.is_custom() && may_return_never(db, method.ty))
                    && self.operator_never_returns(expr, &[&*subscript.value, &*subscript.slice])
            }
            Expr::Attribute(attribute) => {
                let object = self.expression(&attribute.value);
                let is_getter = |def| db.function_node(def).is_some();
                let member = members::member(db, object, &attribute.attr);
                member.is_some_and(|member| member.ty.is_never() && member.def.is_some_and(is_getter))
            }
            _ => false,
        }
    }

    fn operator_never_returns(&mut self, operation: &Expr, operands: &[&Expr]) -> bool {
        self.expression(operation).is_never() && !operands.iter().any(|operand| self.expression(operand).is_never())
    }

    /// Most callees say no without being called.
    fn call_never_returns(&mut self, expr: &Expr, call: &ast::ExprCall) -> bool {
        let db = self.db;
        let callee = self.expression(&call.func);
        // `print(exit())` does not return either, but `reveal_type(exit())` is only after the type.
        let mut inner_calls = call.arguments.args.iter().filter(|argument| argument.is_call_expr());
        if db.known_function(callee).is_none() && inner_calls.any(|inner| self.never_returns(inner)) {
            return true;
        }
        match db.kind(callee) {
            Kind::Class(class) => self.constructor_never_returns(expr, *class),
            _ => may_return_never(db, callee) && self.expression(expr).is_never(),
        }
    }

    fn constructor_never_returns(&mut self, call: &Expr, class: ClassId) -> bool {
        let db = self.db;
        if class.0.module.is_bundled() {
            return false;
        }
        let instance = db.identity_instance(class);
        let signatures = |owner, name| {
            let method = members::class_member(db, owner, name)?.symbol;
            let is_written = method.is_custom() && matches!(db.kind(method.ty), Kind::Function(_));
            is_written.then(|| db.unbound_signatures(method.ty))
        };
        let never = |signature: &Signature| db.resolve(signature.returns).is_never();
        if signatures(instance, "__init__").is_some_and(|all| all.iter().all(never)) {
            return true;
        }
        let makers = [signatures(instance, "__new__"), signatures(db.fallback(db.class_object(class)), "__call__")];
        makers.iter().flatten().any(|all| all.iter().any(never)) && self.expression(call).is_never()
    }
}

/// Whether some overload of `callee` is declared to return `Never`, or has a result that is computed at each call.
fn may_return_never(db: &Db, callee: Type) -> bool {
    let declares_never = |&member: &Type| match db.kind(member) {
        Kind::Callable(callable) => {
            callable.signatures.iter().any(|one| db.resolve(one.returns).is_never() || one.is_computed(db))
        }
        _ => false,
    };
    call::as_callable(db, callee).is_some_and(|callable| db.union_members(&callable).iter().any(declares_never))
}
