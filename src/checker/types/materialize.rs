//! The largest and the smallest static type that a gradual one can stand for.

use ruff_python_ast::name::Name;

use super::signature::{Parameter, Signature, Tail};
use super::substitute::Substitution;
use super::type_var::{BoundOrConstraints, TypeVar, TypeVarKind};
use super::variance::Variance;
use super::{Contents, Function, Instance, Kind, Type};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::queries;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum MaterializationKind {
    Top,
    Bottom,
}

impl MaterializationKind {
    pub(crate) fn flip(self) -> Self {
        match self {
            Self::Top => Self::Bottom,
            Self::Bottom => Self::Top,
        }
    }
}

/// A materialization that is applied together with a substitution.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct View {
    materialization: MaterializationKind,
    reach: Extent,
}

impl View {
    pub(super) fn of_arguments(materialization: MaterializationKind) -> Self {
        Self { materialization, reach: Extent::Arguments }
    }
}

/// Which dynamic types are replaced.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
enum Extent {
    /// Those that the substitution brings in.
    Arguments,
    /// Those that are part of the type.
    Parts,
    /// Also those in the signatures of functions and the members of protocols.
    Members,
}

impl Db {
    pub(crate) fn materialize(&self, ty: Type, materialization: MaterializationKind) -> Type {
        Materializer::new(self, Extent::Parts, &Substitution::default()).ty(self.resolve(ty), materialization)
    }

    /// `Top[ty]` or `Bottom[ty]`, which also reach into functions and protocols.
    pub(crate) fn materialize_fully(&self, ty: Type, materialization: MaterializationKind) -> Type {
        Materializer::new(self, Extent::Members, &Substitution::default()).ty(self.resolve(ty), materialization)
    }

    pub(super) fn substitute_in_view(&self, ty: Type, substitution: &Substitution, view: View) -> Type {
        let plain = substitution.iter().collect();
        match view.reach {
            Extent::Arguments => Materializer::new(self, view.reach, &plain).ty(ty, view.materialization),
            _ => self.materialize_fully(self.substitute(ty, &plain), view.materialization),
        }
    }

    /// `member`, which is read from `instance`. A materialized protocol has all of its members materialized.
    pub(crate) fn in_view_of(&self, instance: Type, member: Type) -> Type {
        match self.materialization_of(instance) {
            Some(materialization) if self.is_protocol_instance(instance) => {
                self.materialize_fully(member, materialization)
            }
            _ => member,
        }
    }

    pub(crate) fn materialization_of(&self, ty: Type) -> Option<MaterializationKind> {
        match self.kind(ty) {
            Kind::Instance(instance) => instance.materialization,
            _ => None,
        }
    }

    /// The materialization of `argument` that the declaration of `param` allows.
    pub(crate) fn materialized_argument(
        &self,
        param: TypeVar,
        argument: Type,
        materialization: MaterializationKind,
    ) -> Type {
        if self.is_fully_static(argument) {
            return argument;
        }
        self.within_limit(param, self.materialize(argument, materialization), materialization)
    }

    fn within_limit(&self, param: TypeVar, materialized: Type, materialization: MaterializationKind) -> Type {
        let bound = self.bound_of(param);
        let is_limited =
            materialization == MaterializationKind::Top && param.kind == TypeVarKind::Type && bound != Type::OBJECT;
        if is_limited && !self.leads_back(bound, &mut vec![param]) {
            self.intersect(materialized, self.materialize(bound, materialization))
        } else {
            materialized
        }
    }

    /// Whether materializing `bound` would need the bound of one of the parameters on `path` again.
    fn leads_back(&self, bound: Type, path: &mut Vec<TypeVar>) -> bool {
        self.any_part(self.resolve(bound), Contents::DYNAMIC | Contents::ALIAS, &mut |part| match self.kind(part) {
            Kind::Alias { .. } => !self.is_fully_static(part),
            Kind::Instance(instance) => queries::class_type_params(self, instance.class).iter().any(|&param| {
                path.contains(&param) || {
                    path.push(param);
                    let found = self.leads_back(self.bound_of(param), path);
                    path.pop();
                    found
                }
            }),
            _ => false,
        })
    }

    pub(crate) fn is_fully_static(&self, ty: Type) -> bool {
        static ALIASES: Query<DefId, bool> = Query::new();
        if !self.contains(ty, Contents::DYNAMIC | Contents::ALIAS) {
            return true;
        }
        let mut is_static = match self.kind(ty) {
            Kind::Dynamic(_) => false,
            Kind::Instance(Instance { materialization: Some(_), .. })
            | Kind::Function(_)
            | Kind::BoundMethod { .. } => {
                return true;
            }
            Kind::Callable(callable) => {
                return callable.signatures.iter().flat_map(Signature::types).all(|part| self.is_fully_static(part));
            }
            Kind::Alias { def, .. } => {
                self.query(&ALIASES, *def, || true, || self.is_fully_static(queries::alias_value(self, *def)))
            }
            _ => true,
        };
        self.kind(ty).for_each_child(&mut |part| is_static = is_static && self.is_fully_static(part));
        is_static
    }
}

struct Materializer<'a> {
    db: &'a Db,
    reach: Extent,
    substitution: &'a Substitution,
    /// An alias that occurs in its own value stays as it is there.
    expanding: Vec<DefId>,
}

impl<'a> Materializer<'a> {
    fn new(db: &'a Db, reach: Extent, substitution: &'a Substitution) -> Self {
        Self { db, reach, substitution, expanding: Vec::new() }
    }

    fn is_gradual(&self, ty: Type) -> bool {
        let db = self.db;
        match self.reach {
            Extent::Arguments => {
                self.substitution.iter().any(|(var, value)| !db.is_fully_static(value) && db.mentions(ty, &[var]))
            }
            _ => !db.is_fully_static(ty),
        }
    }

    fn ty(&mut self, ty: Type, materialization: MaterializationKind) -> Type {
        let db = self.db;
        if self.reach == Extent::Parts && !self.is_gradual(ty) {
            return ty;
        }
        match db.kind(ty) {
            Kind::Dynamic(_) if self.reach == Extent::Arguments => ty,
            Kind::Dynamic(_) if materialization == MaterializationKind::Top => Type::OBJECT,
            Kind::Dynamic(_) => Type::NEVER,
            Kind::TypeVar(var) if var.kind == TypeVarKind::Type => {
                self.substitution.get(*var).map_or(ty, |value| db.materialized_argument(*var, value, materialization))
            }
            Kind::Instance(instance) if instance.materialization.is_none() => self.instance(instance, materialization),
            Kind::Function(_) => self.function(db.substitute(ty, self.substitution), materialization),
            Kind::BoundMethod { function, receiver } => {
                let (function, receiver) =
                    (self.ty(*function, materialization), db.substitute(*receiver, self.substitution));
                db.intern(Kind::BoundMethod { function, receiver })
            }
            Kind::Callable(callable) => {
                let each = callable.signatures.iter().map(|signature| self.signature(signature, materialization));
                let callable = db.callable(each.collect::<Vec<_>>(), callable.callable_kind);
                // What is left are lists of parameters, which only a whole signature can take in.
                let list = |(var, value): (TypeVar, Type)| match var.kind {
                    TypeVarKind::ParamSpec => (var, db.materialize(value, materialization)),
                    _ => (var, value),
                };
                db.substitute(callable, &self.substitution.iter().map(list).collect())
            }
            Kind::Alias { def, .. } if !self.expanding.contains(def) => {
                self.expanding.push(*def);
                let value = db.resolve(ty);
                let materialized = self.ty(value, materialization);
                self.expanding.pop();
                if materialized == value { ty } else { materialized }
            }
            Kind::Tuple(tuple) if tuple.variadic(db).is_some() && self.reach == Extent::Arguments => {
                db.materialize(db.substitute(ty, self.substitution), materialization)
            }
            Kind::TypeVar(_) | Kind::Instance(_) | Kind::Alias { .. } => db.substitute(ty, self.substitution),
            _ => db.map_children(ty, &mut |part, position| match position.variance(db) {
                Variance::Covariant | Variance::Bivariant => self.ty(part, materialization),
                Variance::Contravariant => self.ty(part, materialization.flip()),
                Variance::Invariant => db.substitute(part, self.substitution),
            }),
        }
    }

    /// An argument that no one type can replace stays gradual, and the instance is marked instead.
    fn instance(&mut self, instance: &Instance, materialization: MaterializationKind) -> Type {
        let db = self.db;
        let mut is_marked = false;
        let argument = |(&param, &arg): (&TypeVar, &Type)| {
            if self.reach != Extent::Members && !self.is_gradual(arg) {
                return db.substitute(arg, self.substitution);
            }
            let is_list = param.kind == TypeVarKind::ParamSpec;
            let materialization = match (queries::variance(db, param), queries::bound_or_constraints(db, param)) {
                (Variance::Invariant, _) | (_, BoundOrConstraints::Constraints(_)) => {
                    is_marked |= self.is_gradual(arg);
                    return db.substitute(arg, self.substitution);
                }
                (variance, _) if (variance == Variance::Contravariant) != is_list => materialization.flip(),
                _ => materialization,
            };
            let materialized = self.ty(arg, materialization);
            if self.is_gradual(arg) { db.within_limit(param, materialized, materialization) } else { materialized }
        };
        let args: Box<[Type]> =
            queries::class_type_params(db, instance.class).iter().zip(&instance.args).map(argument).collect();
        let plain = db.instance(instance.class, args.clone());
        if is_marked || self.reach == Extent::Members && queries::has_gradual_interface(db, plain) {
            return db.intern(Kind::Instance(Instance {
                class: instance.class,
                args,
                materialization: Some(materialization),
            }));
        }
        plain
    }

    /// A function's signature is only worked out when it is needed, so the view is stored with it.
    fn function(&self, ty: Type, materialization: MaterializationKind) -> Type {
        let Kind::Function(function) = self.db.kind(ty) else { return ty };
        let mut substitution = function.substitution.clone();
        let is_changed =
            self.reach == Extent::Members || substitution.iter().any(|(_, value)| !self.db.is_fully_static(value));
        if is_changed {
            let materialization = substitution.view.map_or(materialization, |earlier| earlier.materialization);
            substitution.view = Some(View { materialization, reach: self.reach });
        }
        self.db.intern(Kind::Function(Function { substitution, ..*function }))
    }

    fn signature(&mut self, signature: &Signature, materialization: MaterializationKind) -> Signature {
        let db = self.db;
        let is_open = self.reach != Extent::Arguments && matches!(signature.tail(db), Some(Tail::Gradual(_)));
        let mut parameters = Vec::with_capacity(signature.parameters.len());
        for parameter in &signature.parameters {
            let is_whole = parameter.unpacked || db.as_type_var(parameter.ty).is_some_and(|var| var != var.whole());
            let ty = if is_whole { parameter.ty } else { self.ty(parameter.ty, materialization.flip()) };
            parameters.push(if is_open && parameter.kind.is_star() {
                Parameter::new(Name::empty(), parameter.kind, ty)
            } else {
                Parameter { ty, ..parameter.clone() }
            });
        }
        Signature { parameters, returns: self.ty(signature.returns, materialization), ..signature.clone() }
    }
}
