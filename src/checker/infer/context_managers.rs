//! The protocol behind `with`.

use ruff_text_size::TextRange;

use super::Infer;
use super::comparisons::identity::runtime_type;
use super::generators::awaited;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::types::{CallFailure, Kind, Signature, Type};
use crate::checker::{call, members, relate};

/// A context manager may swallow an exception if its `__exit__` is declared to return `bool` or `True` for one.
pub(super) fn may_swallow(db: &Db, manager: Type, is_async: bool) -> bool {
    let exception = db.subclass_of(db.known_instance(KnownClass::BaseException));
    let swallows = |signature: &Signature| {
        let result = if is_async { awaited(db, signature.returns) } else { Some(db.resolve(signature.returns)) };
        result.is_some_and(|result| result == db.bool() || db.is_same(result, Type::TRUE))
            && signature.positional().first().is_none_or(|class| !relate::is_disjoint(db, class.ty, exception))
    };
    db.union_members(&runtime_type(db, manager)).iter().any(|&member| {
        let exit = members::dunder(db, member, if is_async { "__aexit__" } else { "__exit__" });
        let exit = exit.and_then(|exit| call::as_callable(db, exit.ty)).unwrap_or(Type::NEVER);
        let may = |&case: &Type| matches!(db.kind(case), Kind::Callable(exit) if exit.signatures.iter().any(swallows));
        db.union_members(&exit).iter().any(may)
    })
}

impl Infer<'_> {
    /// What `with` binds for a manager of type `ty`.
    pub(super) fn entered(&mut self, ty: Type, at: TextRange, is_async: bool) -> Type {
        let db = self.db;
        let [enter, exit] = if is_async { ["__aenter__", "__aexit__"] } else { ["__enter__", "__exit__"] };
        let finish = |result| if is_async { awaited(db, result) } else { Some(result) };
        let entered = call::call_dunder(db, ty, enter, &[]);
        let value = finish(entered.unwrap_or_else(CallFailure::best_guess));
        let can_exit = || call::call_dunder(db, ty, exit, &[Type::NONE; 3]).ok().and_then(finish).is_some();
        let is_refused =
            self.report_special_call(ty, enter, &[], at) | self.report_special_call(ty, exit, &[Type::NONE; 3], at);
        if self.is_reporting() && !is_refused && (entered.is_err() || value.is_none() || !can_exit()) {
            self.report(
                Rule::InvalidContextManager,
                at,
                format_args!("`{}` lacks a usable `{enter}` and `{exit}`", db.show(ty)),
            );
        }
        value.unwrap_or(Type::ERROR)
    }
}
