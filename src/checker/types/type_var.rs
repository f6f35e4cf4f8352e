//! Type variables, and what their declarations say.

use std::rc::Rc;

use ruff_python_ast::Expr;

use super::signature::Tail;
use super::substitute::Substitution;
use super::tuple::Tuple;
use super::{ClassId, Contents, Kind, Type};
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Answer, Db, DefId, Key, Lifetime, shorter};
use crate::checker::queries;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct TypeVar {
    /// The type parameter or call that declares it. For `Self`, the class.
    pub(crate) def: DefId,
    /// The function, class or alias that is generic over it.
    pub(crate) owner: Option<DefId>,
    pub(crate) kind: TypeVarKind,
    /// Tells the variables that a call solves from the same ones in its arguments, as in a recursive call.
    pub(crate) generation: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum TypeVarKind {
    Type,
    SelfType,
    Tuple,
    ParamSpec,
    /// `P.args`.
    Args,
    /// `P.kwargs`.
    Kwargs,
}

/// What a type variable may stand for.
#[derive(Clone, PartialEq)]
pub(crate) enum BoundOrConstraints {
    Bound(Type),
    Constraints(Rc<[Type]>),
}

impl Answer for BoundOrConstraints {}

impl Key for TypeVar {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        shorter(self.def.lifetime(db), self.owner.lifetime(db))
    }
}

impl TypeVar {
    /// Generations from this one on mark a variable that only a returned callable binds.
    pub(crate) const RETURNED: u16 = 1 << 15;

    pub(crate) fn self_of(class: ClassId, owner: DefId) -> Self {
        Self { def: class.0, owner: Some(owner), kind: TypeVarKind::SelfType, generation: 0 }
    }

    pub(crate) fn with_kind(self, kind: TypeVarKind) -> Self {
        Self { kind, ..self }
    }

    /// `P` for `P.args` and `P.kwargs`.
    pub(crate) fn whole(self) -> Self {
        match self.kind {
            TypeVarKind::Args | TypeVarKind::Kwargs => self.with_kind(TypeVarKind::ParamSpec),
            _ => self,
        }
    }

    pub(crate) fn is_self(self) -> bool {
        self.kind == TypeVarKind::SelfType
    }
}

impl Db {
    pub(crate) fn type_var_name(&self, var: TypeVar) -> &str {
        let definition = self.definition(var.def);
        match definition.kind {
            _ if var.is_self() => "Self",
            DefinitionKind::Call(call) if definition.name.is_empty() => call
                .arguments
                .args
                .first()
                .and_then(Expr::as_string_literal_expr)
                .map_or("?", |name| name.value.to_str()),
            _ => &definition.name,
        }
    }

    /// The type that every value of `ty` has: its bound if it is a type variable, and otherwise itself.
    pub(crate) fn upper_bound(&self, ty: Type) -> Type {
        self.as_type_var(ty).map_or(ty, |var| self.bound_of(var))
    }

    /// The bound of `var`, or the union of its constraints.
    pub(crate) fn bound_of(&self, var: TypeVar) -> Type {
        match queries::bound_or_constraints(self, var) {
            BoundOrConstraints::Bound(bound) => self.resolve(bound),
            BoundOrConstraints::Constraints(constraints) => self.resolve(self.union(constraints.iter().copied())),
        }
    }

    pub(crate) fn constraints(&self, var: TypeVar) -> Option<Rc<[Type]>> {
        match queries::bound_or_constraints(self, var) {
            BoundOrConstraints::Constraints(constraints) => Some(constraints),
            BoundOrConstraints::Bound(_) => None,
        }
    }

    /// The argument that leaves `param` as it is.
    pub(crate) fn identity_value(&self, param: TypeVar) -> Type {
        match param.kind {
            TypeVarKind::Tuple => self.tuple(Tuple::homogeneous(self.type_var(param))),
            _ => self.type_var(param),
        }
    }

    /// The argument that says nothing about `param`.
    pub(crate) fn gradual_value(&self, param: TypeVar, dynamic: Type) -> Type {
        match param.kind {
            TypeVarKind::Tuple => self.tuple(Tuple::homogeneous(dynamic)),
            TypeVarKind::ParamSpec => self.parameter_list(self.with_tail(Vec::new(), Tail::Gradual(dynamic))),
            _ => dynamic,
        }
    }

    /// `given`, followed by the defaults of the parameters that it leaves out.
    pub(crate) fn complete_arguments(&self, params: &[TypeVar], given: &[Type]) -> Vec<Type> {
        self.fill_arguments(params, Type::MISSING_ARGUMENT, |position| given.get(position).copied())
    }

    /// For each of `params`: what is `given` at its position, or else its default, or else `dynamic`.
    pub(crate) fn fill_arguments(
        &self,
        params: &[TypeVar],
        dynamic: Type,
        given: impl Fn(usize) -> Option<Type>,
    ) -> Vec<Type> {
        let mut args = Vec::with_capacity(params.len());
        for (position, &param) in params.iter().enumerate() {
            let arg = given(position).or_else(|| self.default_given(param, &Substitution::zip(params, &args)));
            args.push(arg.unwrap_or_else(|| self.gradual_value(param, dynamic)));
        }
        args
    }

    /// The default of `param`, with the variables that it mentions taken from `earlier`.
    fn default_given(&self, param: TypeVar, earlier: &Substitution) -> Option<Type> {
        let default = queries::type_var_default(self, param)?;
        let value = |var: TypeVar| {
            let given = earlier.iter().find(|(other, _)| other.def == var.def).map(|(_, value)| value);
            (var, given.unwrap_or_else(|| self.gradual_value(var, Type::UNKNOWN)))
        };
        Some(self.substitute(default, &self.free_type_vars(default).into_iter().map(value).collect()))
    }

    /// The type variables in `ty` that no signature inside it binds, in order of appearance.
    pub(crate) fn free_type_vars(&self, ty: Type) -> Vec<TypeVar> {
        let mut found = Vec::new();
        self.collect_type_vars(ty, &mut found);
        found
    }

    pub(crate) fn collect_type_vars(&self, ty: Type, found: &mut Vec<TypeVar>) {
        if !self.contains(ty, Contents::TYPE_VAR) {
            return;
        }
        let (kind, before) = (self.kind(ty), found.len());
        match kind {
            Kind::TypeVar(var) if !found.contains(&var.whole()) => found.push(var.whole()),
            _ => kind.for_each_child(&mut |child| self.collect_type_vars(child, found)),
        }
        if let Kind::Callable(callable) = kind {
            let is_bound =
                |var: &TypeVar| callable.signatures.iter().any(|signature| signature.type_params.contains(var));
            let inner = found.split_off(before);
            found.extend(inner.into_iter().filter(|var| !is_bound(var)));
        }
    }

    /// `ty` with its free type variables unknown.
    pub(crate) fn erase_type_vars(&self, ty: Type) -> Type {
        self.erase(ty, self.free_type_vars(ty), Type::UNKNOWN)
    }

    /// `ty` with `dynamic` in the place of each of `vars`.
    pub(crate) fn erase(&self, ty: Type, vars: impl IntoIterator<Item = TypeVar>, dynamic: Type) -> Type {
        self.substitute(ty, &vars.into_iter().map(|var| (var, self.gradual_value(var, dynamic))).collect())
    }

    pub(crate) fn mentions(&self, ty: Type, vars: &[TypeVar]) -> bool {
        self.any_part(ty, Contents::TYPE_VAR, &mut |part| {
            self.as_type_var(part).is_some_and(|var| vars.contains(&var.whole()))
        })
    }
}
