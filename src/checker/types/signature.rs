//! Signatures and callable types.

use std::rc::Rc;

use ruff_python_ast::name::Name;

use super::special::{CallTag, Special, Tag};
use super::tuple::Tuple;
use super::type_var::{TypeVar, TypeVarKind};
use super::{Kind, Type};
use crate::checker::db::{Db, DefId};
use crate::checker::syntax::ParameterKind;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Callable {
    /// More than one for an overloaded callable.
    pub(crate) signatures: Rc<[Signature]>,
    pub(crate) callable_kind: CallableKind,
}

/// How a callable behaves as an attribute of a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum CallableKind {
    /// It is not bound.
    Plain,
    /// It binds the instance, as a function does.
    Function,
    ClassMethod,
    StaticMethod,
    /// Not a type of values at all, but the argument of a `ParamSpec`. The return type means nothing.
    Parameters,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Signature {
    /// The variables that each call solves afresh.
    pub(crate) type_params: Vec<TypeVar>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) returns: Type,
    /// The `def` that this comes from.
    pub(crate) source: Option<DefId>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Parameter {
    /// Empty for the parameters of `Callable[[…], …]`.
    pub(crate) name: Name,
    pub(crate) kind: ParameterKind,
    /// For `*args` and `**kwargs`, the type of each argument, unless `unpacked`.
    pub(crate) ty: Type,
    pub(crate) default: Option<Type>,
    /// The type was not written: the parameter is unannotated, or a method's receiver.
    pub(crate) implicit: bool,
    /// `*args: *tuple[…]`: `ty` is the tuple of all the arguments.
    pub(crate) unpacked: bool,
}

/// An ending of a parameter list that stands for other parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tail {
    /// `...`, or `*args` and `**kwargs` of this dynamic type.
    Gradual(Type),
    ParamSpec(TypeVar),
}

impl Parameter {
    pub(crate) fn new(name: impl Into<Name>, kind: ParameterKind, ty: Type) -> Self {
        Self { name: name.into(), kind, ty, default: None, implicit: false, unpacked: false }
    }

    pub(crate) fn anonymous(ty: Type) -> Self {
        Self::new(Name::empty(), ParameterKind::PositionalOnly, ty)
    }

    pub(crate) fn with_default(self, default: Option<Type>) -> Self {
        Self { default, ..self }
    }

    pub(crate) fn is_required(&self) -> bool {
        self.default.is_none() && !self.kind.is_star()
    }

    pub(crate) fn positional(name: impl Into<Name>, ty: Type) -> Self {
        Self::new(name, ParameterKind::PositionalOnly, ty)
    }
}

impl Signature {
    pub(crate) fn new(parameters: Vec<Parameter>, returns: Type) -> Self {
        Self { type_params: Vec::new(), parameters, returns, source: None }
    }

    pub(crate) fn positional(&self) -> &[Parameter] {
        &self.parameters[..self.parameters.iter().take_while(|parameter| parameter.kind.is_positional()).count()]
    }

    pub(crate) fn variadic(&self) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.kind == ParameterKind::Variadic)
    }

    pub(crate) fn keywords(&self) -> Option<&Parameter> {
        self.parameters.last().filter(|parameter| parameter.kind == ParameterKind::Keywords)
    }

    /// The position of the parameter that the keyword `name` gives.
    pub(crate) fn position_of(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.kind.is_named() && parameter.name == name)
    }

    pub(crate) fn tail(&self, db: &Db) -> Option<Tail> {
        let (keywords, variadic) = (self.keywords()?, self.variadic()?);
        if variadic.ty.is_dynamic() && keywords.ty.is_dynamic() {
            return Some(Tail::Gradual(variadic.ty));
        }
        db.as_type_var(variadic.ty).filter(|var| var.kind == TypeVarKind::Args).map(|var| Tail::ParamSpec(var.whole()))
    }

    /// Whether this ends in parameters that are not known, so that no call is safe: the top materialization of `...`.
    pub(crate) fn is_top(&self) -> bool {
        [self.variadic(), self.keywords()]
            .iter()
            .all(|star| star.is_some_and(|star| star.name.is_empty() && star.ty.is_never()))
    }

    /// Whether a plug-in computes the result of each call, at once or for a coroutine.
    pub(crate) fn is_computed(&self, db: &Db) -> bool {
        let is_placeholder =
            |ty| matches!(db.kind(ty), Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Computed), .. }));
        match db.kind(self.returns) {
            Kind::Instance(instance) => instance.args.last().is_some_and(|&result| is_placeholder(result)),
            _ => is_placeholder(self.returns),
        }
    }

    pub(crate) fn param_spec(&self, db: &Db) -> Option<TypeVar> {
        match self.tail(db)? {
            Tail::ParamSpec(var) => Some(var),
            Tail::Gradual(_) => None,
        }
    }

    pub(crate) fn types(&self) -> impl Iterator<Item = Type> + Clone {
        self.parameters.iter().map(|parameter| parameter.ty).chain([self.returns])
    }
}

impl Db {
    pub(crate) fn callable(&self, signatures: impl Into<Rc<[Signature]>>, callable_kind: CallableKind) -> Type {
        self.intern(Kind::Callable(Callable { signatures: signatures.into(), callable_kind }))
    }

    /// `Callable[..., returns]`.
    pub(crate) fn gradual_callable(&self, returns: Type) -> Type {
        self.callable(
            [Signature::new(self.with_tail(Vec::new(), Tail::Gradual(Type::ANY)), returns)],
            CallableKind::Plain,
        )
    }

    /// The argument of a `ParamSpec` that stands for `parameters`.
    pub(crate) fn parameter_list(&self, parameters: Vec<Parameter>) -> Type {
        let signature = Signature::new(parameters, Type::NONE);
        match signature.param_spec(self) {
            Some(var) if signature.parameters.len() == 2 => self.type_var(var),
            _ => self.callable([signature], CallableKind::Parameters),
        }
    }

    /// The parameter lists that `value`, the argument of a `ParamSpec`, stands for.
    pub(crate) fn parameter_lists(&self, value: Type) -> Rc<[Signature]> {
        let tail = match self.kind(value) {
            Kind::Callable(callable) => return callable.signatures.clone(),
            Kind::TypeVar(var) if var.kind == TypeVarKind::ParamSpec => Tail::ParamSpec(*var),
            _ => Tail::Gradual(if value.is_dynamic() { value } else { Type::UNKNOWN }),
        };
        Rc::new([Signature::new(self.with_tail(Vec::new(), tail), Type::NONE)])
    }

    pub(crate) fn with_tail(&self, mut parameters: Vec<Parameter>, tail: Tail) -> Vec<Parameter> {
        let (args, kwargs) = match tail {
            Tail::Gradual(dynamic) => (dynamic, dynamic),
            Tail::ParamSpec(var) => {
                (self.type_var(var.with_kind(TypeVarKind::Args)), self.type_var(var.with_kind(TypeVarKind::Kwargs)))
            }
        };
        parameters.push(Parameter::new(Name::empty(), ParameterKind::Variadic, args));
        parameters.push(Parameter::new(Name::empty(), ParameterKind::Keywords, kwargs));
        parameters
    }

    /// Adds the parameters that `*name: *shape` comes to.
    pub(crate) fn push_unpacked(&self, parameters: &mut Vec<Parameter>, name: &Name, shape: &Tuple) {
        if !shape.prefix.is_empty() {
            parameters.iter_mut().for_each(|parameter| parameter.kind = ParameterKind::PositionalOnly);
        }
        parameters.extend(shape.prefix.iter().map(|&element| Parameter::anonymous(element)));
        let Some(run) = shape.variable else { return };
        let unpacked = !shape.suffix.is_empty() || shape.variadic(self).is_some();
        let ty = if unpacked { self.tuple(Tuple { prefix: Vec::new(), ..shape.clone() }) } else { run };
        parameters.push(Parameter { unpacked, ..Parameter::new(name.clone(), ParameterKind::Variadic, ty) });
    }

    /// The type of each argument, if `*args` takes any number of one type.
    pub(crate) fn plain_variadic(&self, variadic: &Parameter) -> Option<Type> {
        match self.as_tuple(variadic.ty) {
            Some(shape) if variadic.unpacked && shape.variadic(self).is_some() => None,
            Some(shape) if variadic.unpacked => shape.as_homogeneous(),
            _ => Some(variadic.ty),
        }
    }

    /// The tuple of all that `*args` takes.
    pub(crate) fn variadic_shape(&self, variadic: &Parameter) -> Tuple {
        match self.as_tuple(variadic.ty) {
            Some(shape) if variadic.unpacked => shape.clone(),
            _ => Tuple::homogeneous(variadic.ty),
        }
    }
}
