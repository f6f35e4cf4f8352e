//! Variance, and how a type uses a type variable.

use super::signature::{Callable, CallableKind, Parameter, Signature};
use super::type_var::TypeVar;
use super::{Contents, Kind, Type};
use crate::checker::db::{Answer, Db, DefId, Query};
use crate::checker::queries;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Variance {
    Bivariant,
    Covariant,
    Contravariant,
    Invariant,
}

impl Db {
    pub(crate) fn variance_in(&self, ty: Type, var: TypeVar) -> Variance {
        static IN_ALIAS: Query<(DefId, TypeVar), Variance> = Query::new();
        if !self.contains(ty, Contents::TYPE_VAR | Contents::FUNCTION) {
            return Variance::Bivariant;
        }
        match self.kind(ty) {
            Kind::TypeVar(other) if other.whole() == var => Variance::Covariant,
            Kind::Function(_) => {
                let skipped = usize::from(self.callable_kind(ty) != CallableKind::StaticMethod);
                let unbound = |signature: &Signature| {
                    let is_receiver = |first: &&Parameter| self.as_type_var(first.ty) != Some(var);
                    let skipped = signature.positional().iter().take(skipped).filter(is_receiver).count();
                    Signature { parameters: signature.parameters[skipped..].to_vec(), ..signature.clone() }
                };
                self.variance_in(
                    self.callable(
                        queries::function_signatures(self, ty).iter().map(unbound).collect::<Vec<_>>(),
                        CallableKind::Plain,
                    ),
                    var,
                )
            }
            Kind::Alias { def, args } => {
                let of_argument = |(&param, &arg): (&TypeVar, &Type)| {
                    let position = self.query(
                        &IN_ALIAS,
                        (*def, param),
                        || Variance::Bivariant,
                        || self.variance_in(queries::alias_value(self, *def), param),
                    );
                    position.compose(self.variance_in(arg, var))
                };
                queries::alias_type_params(self, *def)
                    .iter()
                    .zip(args)
                    .map(of_argument)
                    .fold(Variance::Bivariant, Variance::join)
            }
            _ => {
                let mut variance = Variance::Bivariant;
                self.map_children(ty, &mut |part, position| {
                    let inner = self.variance_in(part, var);
                    if inner != Variance::Bivariant {
                        let is_list = matches!(
                            self.kind(part),
                            Kind::Callable(Callable { callable_kind: CallableKind::Parameters, .. })
                        );
                        variance =
                            variance.join(position.variance(self).compose(if is_list { inner.flip() } else { inner }));
                    }
                    part
                });
                variance
            }
        }
    }
}

impl Answer for Variance {}

impl std::fmt::Display for Variance {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Bivariant => "bivariant",
            Self::Covariant => "covariant",
            Self::Contravariant => "contravariant",
            Self::Invariant => "invariant",
        })
    }
}

impl Variance {
    pub(crate) fn flip(self) -> Self {
        match self {
            Self::Covariant => Self::Contravariant,
            Self::Contravariant => Self::Covariant,
            other => other,
        }
    }

    /// The variance of a position of variance `inner` inside one of variance `self`.
    pub(crate) fn compose(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Bivariant, _) | (_, Self::Bivariant) => Self::Bivariant,
            (Self::Covariant, _) => inner,
            (Self::Contravariant, _) => inner.flip(),
            (Self::Invariant, _) => Self::Invariant,
        }
    }

    /// The variance of something that occurs in both positions.
    pub(crate) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Bivariant, only) | (only, Self::Bivariant) => only,
            _ if self == other => self,
            _ => Self::Invariant,
        }
    }
}
