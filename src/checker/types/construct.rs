//! Making types, and moving between an instance, its class and its class object.

use smallvec::{SmallVec, smallvec};

use super::signature::{Callable, CallableKind};
use super::substitute::Substitution;
use super::tuple::Tuple;
use super::type_var::TypeVar;
use super::{ClassId, Function, Instance, Kind, Literal, Property, Type};
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::limits::MAX_LITERAL_LENGTH;
use crate::checker::queries;

/// An instance type seen as a class with arguments.
pub(crate) struct Nominal {
    pub(crate) class: ClassId,
    pub(crate) args: SmallVec<[Type; 3]>,
}

impl Db {
    pub(crate) fn literal(&self, value: Literal) -> Type {
        self.intern(Kind::Literal { value, declared: false })
    }

    pub(crate) fn int_literal(&self, value: i64) -> Type {
        self.literal(Literal::Int(value))
    }

    pub(crate) fn str_literal(&self, value: &str) -> Type {
        if value.len() > MAX_LITERAL_LENGTH { Type::LITERAL_STRING } else { self.literal(Literal::Str(value.into())) }
    }

    pub(crate) fn bytes_literal(&self, value: &[u8]) -> Type {
        if value.len() > MAX_LITERAL_LENGTH {
            return self.known_instance(KnownClass::Bytes);
        }
        self.literal(Literal::Bytes(value.into()))
    }

    pub(crate) fn as_literal(&self, ty: Type) -> Option<&Literal> {
        match self.kind(ty) {
            Kind::Literal { value, .. } => Some(value),
            _ => None,
        }
    }

    pub(crate) fn as_str(&self, ty: Type) -> Option<&str> {
        match self.as_literal(ty)? {
            Literal::Str(value) => Some(value),
            _ => None,
        }
    }

    /// The value of an `int` or `bool` literal.
    pub(crate) fn as_int(&self, ty: Type) -> Option<i64> {
        match self.as_literal(ty)? {
            Literal::Int(value) => Some(*value),
            Literal::Bool(value) => Some((*value).into()),
            _ => None,
        }
    }

    pub(crate) fn as_type_var(&self, ty: Type) -> Option<TypeVar> {
        match self.kind(ty) {
            Kind::TypeVar(var) => Some(*var),
            _ => None,
        }
    }

    pub(crate) fn type_var(&self, var: TypeVar) -> Type {
        self.intern(Kind::TypeVar(var))
    }

    pub(crate) fn function(&self, def: DefId) -> Type {
        self.intern(Kind::Function(Function { def, alone: false, substitution: Substitution::default() }))
    }

    pub(crate) fn class_object(&self, class: ClassId) -> Type {
        self.intern(Kind::Class(class))
    }

    /// An instance of `class`, with one argument for each of its type parameters.
    pub(crate) fn instance(&self, class: ClassId, args: impl Into<Box<[Type]>>) -> Type {
        let args = args.into();
        match self.known_of(class) {
            Some(KnownClass::Object) => Type::OBJECT,
            Some(KnownClass::NoneType) => Type::NONE,
            Some(KnownClass::Tuple) => self.tuple(Tuple::homogeneous(args.first().copied().unwrap_or(Type::UNKNOWN))),
            _ => self.intern(Kind::Instance(Instance { class, args, materialization: None })),
        }
    }

    /// What the bare name of `class` means in an annotation.
    pub(crate) fn default_instance(&self, class: ClassId) -> Type {
        static DEFAULTS: Query<ClassId, Type> = Query::new();
        self.cached(&DEFAULTS, class, || {
            self.instance(class, self.complete_arguments(&queries::class_type_params(self, class), &[]))
        })
    }

    /// An instance of `class` whose arguments are all unknown, whatever their defaults.
    pub(crate) fn unknown_instance(&self, class: ClassId) -> Type {
        let params = queries::class_type_params(self, class);
        self.instance(class, params.iter().map(|&param| self.gradual_value(param, Type::UNKNOWN)).collect::<Vec<_>>())
    }

    /// An instance of `class` as its own body sees it: each argument is the parameter itself.
    pub(crate) fn identity_instance(&self, class: ClassId) -> Type {
        self.instance(
            class,
            queries::class_type_params(self, class).iter().map(|&param| self.identity_value(param)).collect::<Vec<_>>(),
        )
    }

    pub(crate) fn known_instance(&self, known: KnownClass) -> Type {
        static INSTANCES: Query<KnownClass, Type> = Query::new();
        let compute = || self.known_class(known).map_or(Type::UNKNOWN, |class| self.default_instance(class));
        self.query(&INSTANCES, known, || Type::UNKNOWN, compute)
    }

    pub(crate) fn known_generic(&self, known: KnownClass, args: &[Type]) -> Type {
        let Some(class) = self.known_class(known) else { return Type::UNKNOWN };
        self.instance(class, self.complete_arguments(&queries::class_type_params(self, class), args))
    }

    pub(crate) fn bool(&self) -> Type {
        self.known_instance(KnownClass::Bool)
    }

    pub(crate) fn int(&self) -> Type {
        self.known_instance(KnownClass::Int)
    }

    pub(crate) fn str(&self) -> Type {
        self.known_instance(KnownClass::Str)
    }

    /// The class of an instance type. Literals, functions and the like go through [`Db::fallback`] first.
    pub(crate) fn class_of(&self, ty: Type) -> Option<ClassId> {
        match self.kind(ty) {
            Kind::Instance(instance) => Some(instance.class),
            Kind::Tuple(_) => self.known_class(KnownClass::Tuple),
            Kind::Object => self.known_class(KnownClass::Object),
            Kind::None => self.known_class(KnownClass::NoneType),
            _ => None,
        }
    }

    pub(crate) fn nominal(&self, ty: Type) -> Option<Nominal> {
        let args = match self.kind(ty) {
            Kind::Instance(instance) => SmallVec::from_slice(&instance.args),
            Kind::Tuple(tuple) => smallvec![tuple.element_union(self)],
            _ => SmallVec::new(),
        };
        Some(Nominal { class: self.class_of(ty)?, args })
    }

    /// The instance type that says what attributes and bases a value of `ty` has: `int` for `Literal[1]`, the
    /// metaclass for a class. Unions, intersections, type variables and dynamic types are returned as they are.
    pub(crate) fn fallback(&self, ty: Type) -> Type {
        let known = match self.kind(ty) {
            Kind::Literal { value: Literal::Enum(class, _), .. } => return self.default_instance(*class),
            Kind::Literal { value: Literal::Bool(_), .. } | Kind::TypeIs(_) | Kind::TypeGuard(_) => KnownClass::Bool,
            Kind::Literal { value: Literal::Int(_), .. } => KnownClass::Int,
            Kind::Literal { value: Literal::Str(_), .. } | Kind::LiteralString { .. } => KnownClass::Str,
            Kind::Literal { value: Literal::Bytes(_), .. } => KnownClass::Bytes,
            Kind::Class(class) => return queries::metaclass(self, *class),
            Kind::GenericAlias(instance) | Kind::SubclassOf(instance) => {
                return match self.class_of(self.upper_bound(*instance)) {
                    // A class that satisfies a protocol need not inherit from it.
                    Some(class)
                        if !(matches!(self.kind(ty), Kind::SubclassOf(_)) && self.is_protocol_instance(*instance)) =>
                    {
                        queries::metaclass(self, class)
                    }
                    _ => self.known_instance(KnownClass::Type),
                };
            }
            Kind::Function(_)
            | Kind::Callable(Callable { callable_kind: CallableKind::Function | CallableKind::StaticMethod, .. }) => {
                KnownClass::FunctionType
            }
            Kind::BoundMethod { .. } => KnownClass::MethodType,
            Kind::Schema(_) => KnownClass::TypedDictFallback,
            Kind::Property(Property { subclass: Some(class), .. }) => return self.default_instance(*class),
            Kind::Property(_) => KnownClass::Property,
            Kind::Module { .. } => KnownClass::ModuleType,
            Kind::Super { .. } => KnownClass::Super,
            Kind::Form(SpecialForm::Protocol) => return self.protocol_metaclass().unwrap_or(Type::UNKNOWN),
            Kind::Form(SpecialForm::Any | SpecialForm::Generic | SpecialForm::InitVar) => KnownClass::Type,
            Kind::Form(_) => KnownClass::SpecialForm,
            Kind::Special(special) => return self.fallback(self.special_fallback(special)),
            Kind::NewType(def) => return self.fallback(queries::new_type_base(self, *def)),
            Kind::Alias { .. } => return self.fallback(self.resolve(ty)),
            Kind::Callable(_)
            | Kind::AlwaysTruthy
            | Kind::AlwaysFalsy
            | Kind::SynthesizedProtocol(_)
            | Kind::TypeForm(_) => {
                return Type::OBJECT;
            }
            _ => return ty,
        };
        self.known_instance(known)
    }

    /// `type[ty]`: the classes of the values of `ty`.
    pub(crate) fn subclass_of(&self, ty: Type) -> Type {
        let ty = self.resolve(ty);
        match self.kind(ty) {
            Kind::Never => ty,
            Kind::Object | Kind::Dynamic(_) | Kind::TypeVar(_) | Kind::Tuple(_) => self.intern(Kind::SubclassOf(ty)),
            Kind::None => self.exact_class_object(ty),
            // Other classes can satisfy a protocol without inheriting from it.
            Kind::Instance(instance)
                if queries::is_final_class(self, instance.class) && !self.is_protocol(instance.class) =>
            {
                self.exact_class_object(ty)
            }
            Kind::Instance(_) => self.intern(Kind::SubclassOf(ty)),
            Kind::Union(_) => self.map_union(ty, |member| self.subclass_of(member)),
            Kind::Intersection { positive, negative } => {
                // What narrowing has left of a variable's bound says more than the variable alone.
                let has_variable = positive.iter().any(|&part| self.as_type_var(part).is_some());
                let left = has_variable.then(|| self.intersect_bounds(positive, negative));
                let left = left.filter(|&left| !matches!(self.kind(left), Kind::Union(_)));
                let classes = positive
                    .iter()
                    .map(|&part| self.subclass_of(part))
                    .chain(left.map(|left| self.type_of_value(left)));
                classes
                    .reduce(|one, other| self.intersect(one, other))
                    .unwrap_or_else(|| self.subclass_of(Type::OBJECT))
            }
            _ => self.subclass_of(self.fallback(ty)),
        }
    }

    /// What `type(value)` gives. It is exact where a value of `ty` cannot belong to a subclass.
    pub(crate) fn type_of_value(&self, ty: Type) -> Type {
        self.map_union(self.resolve(ty), |member| match self.kind(member) {
            Kind::Literal { .. }
            | Kind::Function(_)
            | Kind::Class(_)
            | Kind::GenericAlias(_)
            | Kind::Module { .. }
            | Kind::Form(_)
            | Kind::LiteralString { .. }
            | Kind::Super { .. }
            | Kind::Property(_) => self.exact_class_object(self.fallback(member)),
            Kind::Intersection { positive, .. } if positive.iter().any(|&part| self.is_typed_dict_type(part)) => {
                self.class_of_typed_dicts()
            }
            _ if self.is_typed_dict_type(member) => self.class_of_typed_dicts(),
            _ => self.subclass_of(member),
        })
    }

    fn class_of_typed_dicts(&self) -> Type {
        self.exact_class_object(self.known_generic(KnownClass::Dict, &[self.str(), Type::OBJECT]))
    }

    /// The class object, subscripted if it is generic, that makes instances of `instance`.
    pub(crate) fn exact_class_object(&self, instance: Type) -> Type {
        match (self.kind(instance), self.class_of(instance)) {
            (Kind::Instance(Instance { args, .. }), _) if !args.is_empty() => self.intern(Kind::GenericAlias(instance)),
            (Kind::Tuple(_), _) => self.intern(Kind::GenericAlias(instance)),
            (_, Some(class)) => self.class_object(class),
            _ => self.subclass_of(instance),
        }
    }

    /// The instances of the classes in `ty`, if all its values are classes.
    pub(crate) fn instance_of_class_object(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            Kind::Dynamic(_) | Kind::Never => Some(ty),
            Kind::Class(class) => Some(self.default_instance(*class)),
            Kind::GenericAlias(instance) | Kind::SubclassOf(instance) => Some(*instance),
            Kind::Instance(instance) if self.is_known(instance.class, KnownClass::Type) => Some(Type::OBJECT),
            Kind::Union(_) => self.try_map_union(ty, |member| self.instance_of_class_object(member)),
            Kind::Intersection { positive, .. } => {
                let instances: Vec<_> =
                    positive.iter().filter_map(|&part| self.instance_of_class_object(part)).collect();
                (!instances.is_empty()).then(|| self.intersection(instances))
            }
            Kind::TypeVar(_) => self.instance_of_class_object(self.upper_bound(ty)),
            Kind::Alias { .. } => self.instance_of_class_object(self.resolve(ty)),
            _ => None,
        }
    }

    /// The class that `ty` is the class object of, subscripted or not, or a subclass of.
    pub(crate) fn class_of_class_object(&self, ty: Type) -> Option<ClassId> {
        match self.kind(ty) {
            Kind::Class(class) => Some(*class),
            Kind::GenericAlias(instance) | Kind::SubclassOf(instance) => self.class_of(self.upper_bound(*instance)),
            _ => None,
        }
    }

    /// What `class` means in an annotation: `float` also admits `int`, and `complex` admits both.
    pub(crate) fn with_numeric_tower(&self, instance: Type) -> Type {
        let lower: &[KnownClass] = match self.known_instance_of(instance) {
            Some(KnownClass::Float) => &[KnownClass::Int],
            Some(KnownClass::Complex) => &[KnownClass::Int, KnownClass::Float],
            _ => return instance,
        };
        self.intern(Kind::Union(lower.iter().map(|&known| self.known_instance(known)).chain([instance]).collect()))
    }

    /// The class or alias that `ty` gives arguments to.
    pub(crate) fn origin(&self, ty: Type) -> Option<DefId> {
        match self.kind(ty) {
            Kind::Instance(Instance { class: ClassId(def), .. }) | Kind::Alias { def, .. } => Some(*def),
            _ => None,
        }
    }

    pub(crate) fn as_bool(&self, ty: Type) -> Option<bool> {
        match self.as_literal(ty)? {
            Literal::Bool(value) => Some(*value),
            _ => None,
        }
    }
}
