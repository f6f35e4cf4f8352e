//! The protocol behind `with`.

use crate::checker::call::Failure;
use crate::checker::prelude::*;

impl Db {
    /// A context manager may swallow an exception if its `__exit__` is declared to return `bool` or `True` for one.
    pub(super) fn may_swallow(&self, manager: Type, is_async: bool) -> bool {
        let exception = self.subclass_of(self.known_instance(KnownClass::BaseException));
        let swallows = |signature: &Signature| {
            let result = if is_async { self.awaited(signature.returns) } else { Some(self.resolve(signature.returns)) };
            result.is_some_and(|result| result == self.bool() || self.is_same(result, Type::TRUE))
                && signature.positional().first().is_none_or(|class| !self.is_disjoint(class.ty, exception))
        };
        self.union_members(&self.runtime_type(manager)).iter().any(|&member| {
            let exit = self.dunder(member, if is_async { "__aexit__" } else { "__exit__" });
            let exit = exit.and_then(|exit| self.as_callable(exit.ty)).unwrap_or(Type::NEVER);
            let may =
                |&case: &Type| matches!(self.kind(case), Kind::Callable(exit) if exit.signatures.iter().any(swallows));
            self.union_members(&exit).iter().any(may)
        })
    }
}

impl Infer<'_> {
    /// What `with` binds for a manager of type `ty`.
    pub(crate) fn entered(&mut self, ty: Type, at: TextRange, is_async: bool) -> Type {
        let db = self.db;
        let [enter, exit] = if is_async { ["__aenter__", "__aexit__"] } else { ["__enter__", "__exit__"] };
        let finish = |result| if is_async { db.awaited(result) } else { Some(result) };
        let entered = db.call_dunder(ty, enter, &[]);
        let value = finish(entered.unwrap_or_else(Failure::best_guess));
        let can_exit = || db.call_dunder(ty, exit, &[Type::NONE; 3]).ok().and_then(finish).is_some();
        if self.is_reporting() && (entered.is_err() || value.is_none() || !can_exit()) {
            self.report(
                Rule::InvalidContextManager,
                at,
                format_args!("`{}` lacks a usable `{enter}` and `{exit}`", db.show(ty)),
            );
        }
        value.unwrap_or(Type::ERROR)
    }
}
