//! The calls of special methods that syntax makes: what a plug-in says of them, and whether they return.

use ruff_text_size::TextRange;
use smallvec::SmallVec;

use super::Infer;
use super::generators::awaited;
use crate::checker::call::{self, Argument, Call};
use crate::checker::db::Db;
use crate::checker::members;
use crate::checker::types::{Decorators, Kind, Signature, Type};

impl Infer<'_> {
    /// Reports what a plug-in says of `receiver.method(*arguments)`, and tells whether that refuses the call.
    /// The caller then leaves out its own, vaguer error.
    pub(crate) fn report_special_call(
        &mut self,
        receiver: Type,
        method: &str,
        arguments: &[Type],
        at: TextRange,
    ) -> bool {
        let db = self.db;
        if !self.is_reporting() {
            return false;
        }
        let mut is_refused = false;
        for &case in db.union_members(&db.upper_bound(receiver)).iter().filter(|&&case| is_custom_instance(db, case)) {
            if let Some(found) = members::dunder(db, case, method) {
                is_refused |= self.report_implicit_call(found.ty, arguments, at);
            }
        }
        is_refused
    }

    /// The same for any function that is called without a call being written, such as a property's getter.
    pub(crate) fn report_implicit_call(&mut self, callee: Type, arguments: &[Type], at: TextRange) -> bool {
        let db = self.db;
        let is_computed = |def| db.is_decorated(def, Decorators::COMPUTED);
        if !self.is_reporting() || !db.function_behind(callee).is_some_and(is_computed) {
            return false;
        }
        let arguments: SmallVec<[Argument; 3]> = arguments.iter().map(|&ty| Argument::positional(ty)).collect();
        let outcome = call::call(db, callee, Call::new(&arguments));
        self.report_remarks(&outcome, at);
        outcome.errors.is_empty() && outcome.into_result().is_err()
    }
}

/// Whether the special `method` of every value of `ty` is declared never to return, or to give what never finishes.
pub(super) fn method_never_returns(db: &Db, ty: Type, method: &str) -> bool {
    let is_awaited = matches!(method, "__aenter__" | "__aexit__");
    let never = |signature: &Signature| {
        let returns = db.resolve(signature.returns);
        returns.is_never() || is_awaited && awaited(db, returns) == Some(Type::NEVER)
    };
    let of_case = |&case: &Type| {
        let found = if is_custom_instance(db, case) { members::dunder(db, case, method) } else { None };
        let callable =
            found.filter(|found| found.is_definitely_bound).and_then(|found| call::as_callable(db, found.ty));
        callable.is_some_and(|callable| match db.kind(callable) {
            Kind::Callable(callable) => !callable.signatures.is_empty() && callable.signatures.iter().all(never),
            _ => false,
        })
    };
    let cases = db.upper_bound(ty);
    !cases.is_never() && db.union_members(&cases).iter().all(of_case)
}

/// The standard library has no special method that is evaluated or never returns, and most values are its own.
fn is_custom_instance(db: &Db, ty: Type) -> bool {
    db.conjuncts(&ty).iter().any(|&part| match db.kind(part) {
        Kind::Instance(instance) => !db.is_standard_class(instance.class),
        _ => false,
    })
}
