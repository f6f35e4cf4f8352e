//! Replacing type variables.

use std::rc::Rc;

use super::materialize::View;
use super::signature::{CallableKind, Parameter, Signature};
use super::tuple::{Tuple, TupleBuilder};
use super::type_var::{TypeVar, TypeVarKind};
use super::{ClassId, Contents, Function, Kind, Type};
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, DefId};
use crate::checker::queries;
use crate::checker::syntax::ParameterKind;

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Substitution {
    pairs: Vec<(TypeVar, Type)>,
    /// Set if the result is also materialized.
    pub(super) view: Option<View>,
}

impl Substitution {
    pub(crate) fn zip(params: &[TypeVar], args: &[Type]) -> Self {
        params.iter().copied().zip(args.iter().copied()).collect()
    }

    pub(crate) fn single(var: TypeVar, value: Type) -> Self {
        Self { pairs: vec![(var, value)], view: None }
    }

    pub(crate) fn get(&self, var: TypeVar) -> Option<Type> {
        self.pairs.iter().find(|(other, _)| *other == var).map(|&(_, value)| value)
    }

    pub(crate) fn push(&mut self, var: TypeVar, value: Type) {
        self.pairs.push((var, value));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (TypeVar, Type)> {
        self.pairs.iter().copied()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.view.is_none()
    }

    pub(super) fn map_values(&self, mut map: impl FnMut(Type) -> Type) -> Self {
        Self { pairs: self.iter().map(|(var, value)| (var, map(value))).collect(), view: self.view }
    }
}

impl FromIterator<(TypeVar, Type)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (TypeVar, Type)>>(pairs: I) -> Self {
        Self { pairs: pairs.into_iter().collect(), view: None }
    }
}

impl Db {
    pub(crate) fn substitute(&self, ty: Type, substitution: &Substitution) -> Type {
        if let Some(view) = substitution.view {
            return self.substitute_in_view(ty, substitution, view);
        }
        if substitution.is_empty() || !self.contains(ty, Contents::TYPE_VAR | Contents::FUNCTION) {
            return ty;
        }
        match self.kind(ty) {
            Kind::TypeVar(var) => match (substitution.get(var.whole()), var.kind) {
                (None, _) => ty,
                (Some(value), TypeVarKind::Args | TypeVarKind::Kwargs) => {
                    self.as_type_var(value).map_or(Type::UNKNOWN, |other| self.type_var(other.with_kind(var.kind)))
                }
                (Some(value), _) => value,
            },
            Kind::Tuple(tuple) if tuple.variadic(self).is_some() => {
                self.tuple(self.substitute_run(tuple, substitution))
            }
            Kind::Callable(callable) => {
                let signatures = self.substitute_signatures(&callable.signatures, substitution);
                match (callable.callable_kind, &*signatures) {
                    (CallableKind::Parameters, [only]) if only.type_params.is_empty() => {
                        self.parameter_list(only.parameters.clone())
                    }
                    _ => self.callable(signatures, callable.callable_kind),
                }
            }
            Kind::Function(function) => self.substitute_function(function, substitution),
            _ => self.map_children(ty, &mut |part, _| self.substitute(part, substitution)),
        }
    }

    /// The arguments of `instance`, paired with the type parameters of its class.
    pub(crate) fn substitution_of(&self, instance: Type) -> Substitution {
        match self.nominal(instance) {
            Some(nominal) if !nominal.args.is_empty() => {
                let view = self.materialization_of(instance).map(View::of_arguments);
                Substitution {
                    view,
                    ..Substitution::zip(&queries::class_type_params(self, nominal.class), &nominal.args)
                }
            }
            _ => Substitution::default(),
        }
    }

    /// There may be more signatures afterwards, where a `ParamSpec` stands for overloads.
    pub(crate) fn substitute_signatures(
        &self,
        signatures: &[Signature],
        substitution: &Substitution,
    ) -> Rc<[Signature]> {
        if substitution.view.is_some() {
            return self.parameter_lists(self.substitute(self.callable(signatures, CallableKind::Plain), substitution));
        }
        let mut substituted = Vec::with_capacity(signatures.len());
        for signature in signatures {
            let Some(value) = signature.param_spec(self).and_then(|var| substitution.get(var)) else {
                substituted.push(self.substitute_parts(signature, substitution));
                continue;
            };
            let mut head = self.substitute_parts(signature, substitution);
            head.parameters.retain(|parameter| parameter.kind.is_positional());
            for list in self.parameter_lists(value).iter() {
                let mut whole = head.clone();
                if list.parameters.first().is_some_and(|first| first.kind == ParameterKind::PositionalOnly) {
                    whole.parameters.iter_mut().for_each(|parameter| parameter.kind = ParameterKind::PositionalOnly);
                }
                whole.parameters.extend_from_slice(&list.parameters);
                whole.type_params.extend_from_slice(&list.type_params);
                substituted.push(whole);
            }
        }
        substituted.into()
    }

    /// Like [`Db::substitute_signatures`] for one signature, where it does not matter which overload is taken.
    pub(crate) fn substitute_signature(&self, signature: &Signature, substitution: &Substitution) -> Signature {
        let substituted = self.substitute_signatures(std::slice::from_ref(signature), substitution);
        substituted.first().unwrap_or(signature).clone()
    }

    fn substitute_parts(&self, signature: &Signature, substitution: &Substitution) -> Signature {
        let mut parameters = Vec::with_capacity(signature.parameters.len());
        let is_ordinary = |ty| {
            signature.keywords().is_some() && self.as_type_var(ty).is_some_and(|var| var.kind == TypeVarKind::Type)
        };
        for parameter in &signature.parameters {
            let ty = self.substitute(parameter.ty, substitution);
            match self.as_tuple(ty) {
                Some(shape) if parameter.unpacked && ty != parameter.ty => {
                    self.push_unpacked(&mut parameters, &parameter.name, shape)
                }
                // Only a written `Any` makes `*args` and `**kwargs` mean `...`, so this one is spelt as a tuple.
                _ if parameter.kind == ParameterKind::Variadic && ty.is_dynamic() && is_ordinary(parameter.ty) => {
                    let ty = self.tuple(Tuple::homogeneous(ty));
                    parameters.push(Parameter { ty, unpacked: true, ..parameter.clone() });
                }
                _ => parameters.push(Parameter { ty, ..parameter.clone() }),
            }
        }
        let type_params =
            signature.type_params.iter().copied().filter(|&var| substitution.get(var).is_none()).collect();
        Signature {
            type_params,
            parameters,
            returns: self.substitute(signature.returns, substitution),
            source: signature.source,
        }
    }

    fn substitute_run(&self, tuple: &Tuple, substitution: &Substitution) -> Tuple {
        let mut builder = TupleBuilder::default();
        tuple.prefix.iter().for_each(|&element| builder.push(self.substitute(element, substitution)));
        if let Some(run) = tuple.variable.map(|run| self.substitute(run, substitution)) {
            builder.extend(self, self.as_tuple(run).unwrap_or(&Tuple::homogeneous(run)));
        }
        tuple.suffix.iter().for_each(|&element| builder.push(self.substitute(element, substitution)));
        builder.finish()
    }

    /// A function's signature is only worked out when it is needed, so the substitution is stored with it.
    fn substitute_function(&self, function: &Function, substitution: &Substitution) -> Type {
        let mut composed = function.substitution.map_values(|value| self.substitute(value, substitution));
        for (var, value) in substitution.iter() {
            let applies = var.owner.is_some_and(|owner| self.encloses(owner, function.def));
            if applies && composed.get(var).is_none() && value != self.identity_value(var) {
                composed.push(var, value);
            }
        }
        self.intern(Kind::Function(Function { substitution: composed, ..*function }))
    }

    /// Whether `inner` is written inside the class or function `outer`.
    pub(crate) fn encloses(&self, outer: DefId, inner: DefId) -> bool {
        let range = match self.definition(outer).kind {
            DefinitionKind::Class(class) => class.range,
            DefinitionKind::Function(function) => function.range,
            _ => return false,
        };
        outer != inner && outer.module == inner.module && range.contains_range(self.definition(inner).range)
    }

    /// Replaces the `Self` of `class`, from whichever of its methods, with `receiver`.
    pub(crate) fn bind_self_type(&self, ty: Type, class: ClassId, receiver: Type) -> Type {
        if !self.contains(ty, Contents::TYPE_VAR) {
            return ty;
        }
        let selves = self.free_type_vars(ty).into_iter().filter(|var| var.is_self() && var.def == class.0);
        self.substitute(ty, &selves.map(|var| (var, receiver)).collect())
    }
}
