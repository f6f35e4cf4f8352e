//! The values of a table's variables, and the generalisation of a result over those that are left free.

use smallvec::SmallVec;

use super::order::solve_in_order;
use super::range::Range;
use super::table::InferenceTable;
use crate::checker::db::Db;
use crate::checker::types::{Kind, Signature, Substitution, Type, TypeVar, TypeVarKind, Variance};

/// Which values get their literals widened, as far as their bounds allow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Promotion {
    None,
    /// Those that the result takes in, as a `list[T]` does. More than the one literal will be given to it.
    WhereWritable,
    All,
}

pub(crate) struct Solution {
    /// One for each variable of the table, unless nothing constrains it.
    pub(super) values: SmallVec<[(TypeVar, Option<Type>); 4]>,
    /// The variables of generic arguments that nothing constrains, under the names that the values mention.
    pub(super) free: Vec<TypeVar>,
}

impl InferenceTable {
    pub(crate) fn solve(&self, db: &Db, promotion: Promotion) -> Solution {
        if self.bounds().iter().any(|bound| bound.is_open) {
            return solve_in_order(db, self.clone(), promotion);
        }
        let value = |var| {
            let range = self.closed_range(var);
            let value = range.value(db, var)?;
            Some(self.promoted(db, var, &range, value, promotion).unwrap_or(value))
        };
        Solution { values: self.vars().iter().map(|&var| (var, value(var))).collect(), free: Vec::new() }
    }

    pub(super) fn promoted(
        &self,
        db: &Db,
        var: TypeVar,
        range: &Range,
        value: Type,
        promotion: Promotion,
    ) -> Option<Type> {
        let is_wanted = match promotion {
            Promotion::None => false,
            Promotion::WhereWritable => {
                // Libraries read a tuple such as `(2, 3)` as the shape `tuple[int, int]`, which the other checkers give.
                let is_shape =
                    db.dialect().is_standard && var.kind == TypeVarKind::Type && db.as_tuple(value).is_some();
                match self.variance_in_result(db, var) {
                    Variance::Invariant | Variance::Contravariant => true,
                    Variance::Covariant => is_shape && !self.is_whole_result(db, var),
                    Variance::Bivariant => false,
                }
            }
            Promotion::All => true,
        };
        if is_wanted { range.promoted(db, var, value) } else { None }
    }
}

impl Solution {
    /// The value of `var`. It may mention free variables, which [`Solution::generalize`] deals with.
    pub(crate) fn generic_value(&self, var: TypeVar) -> Option<Type> {
        self.values.iter().find(|&&(other, _)| other == var).and_then(|&(_, value)| value)
    }

    /// The value of `var`, with whatever is free in it unknown.
    pub(crate) fn value(&self, db: &Db, var: TypeVar) -> Option<Type> {
        Some(self.without_free(db, self.generic_value(var)?))
    }

    /// The [`Solution::value`] of each variable that has one.
    pub(crate) fn solved(&self, db: &Db) -> Substitution {
        self.values.iter().filter_map(|&(var, value)| Some((var, self.without_free(db, value?)))).collect()
    }

    /// The values known so far. A variable of which nothing is known is marked as unsolved.
    pub(crate) fn so_far(&self, db: &Db) -> Substitution {
        let is_known = |&value: &Type| self.free.iter().all(|&free| db.identity_value(free) != value);
        let known = |&(var, value): &(TypeVar, Option<Type>)| match value.filter(is_known) {
            Some(value) => (var, self.without_free(db, value)),
            None => (var, db.gradual_value(var, Type::UNSOLVED)),
        };
        self.values.iter().map(known).collect()
    }

    fn without_free(&self, db: &Db, ty: Type) -> Type {
        if self.free.is_empty() {
            return ty;
        }
        let loose = db.free_type_vars(ty).into_iter().filter(|var| self.free.contains(var));
        db.erase(ty, loose, Type::UNKNOWN)
    }

    /// Makes the callables in `ty` generic over the free variables. Anywhere else those are unknown.
    pub(crate) fn generalize(&self, db: &Db, ty: Type) -> Type {
        self.without_free(db, bind_in_callables(db, ty, &self.free))
    }
}

fn bind_in_callables(db: &Db, ty: Type, free: &[TypeVar]) -> Type {
    if free.is_empty() || !db.mentions(ty, free) {
        return ty;
    }
    match db.kind(ty) {
        Kind::Callable(callable) => {
            let signatures = callable.signatures.iter().map(|signature| bind_in_signature(db, signature, free));
            db.callable(signatures.collect::<Vec<_>>(), callable.callable_kind)
        }
        _ => db.map_children(ty, &mut |part, _| bind_in_callables(db, part, free)),
    }
}

/// A variable that only a returned callable mentions belongs to that callable, whose call can solve it.
fn bind_in_signature(db: &Db, signature: &Signature, free: &[TypeVar]) -> Signature {
    let returns_callable = matches!(db.kind(signature.returns), Kind::Callable(_));
    let mut generic = signature.clone();
    let mut inner = Vec::new();
    for &var in free.iter().filter(|var| !signature.type_params.contains(var)) {
        let is_taken = signature.parameters.iter().any(|parameter| db.mentions(parameter.ty, &[var]));
        if !is_taken && returns_callable {
            inner.push(var);
        } else if is_taken || db.mentions(signature.returns, &[var]) {
            generic.type_params.push(var);
        }
    }
    generic.returns = bind_in_callables(db, signature.returns, &inner);
    generic
}
