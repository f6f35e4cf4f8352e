//! The largest and the smallest static type that a gradual one can stand for.

use super::{Function, Instance, Limit, Tail};
use crate::checker::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Extreme {
    Top,
    Bottom,
}

impl Extreme {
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
    extreme: Extreme,
    reach: Reach,
}

impl View {
    pub(super) fn of_arguments(extreme: Extreme) -> Self {
        Self { extreme, reach: Reach::Arguments }
    }
}

/// Which dynamic types are replaced.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
enum Reach {
    /// Those that the substitution brings in.
    Arguments,
    /// Those that are part of the type.
    Parts,
    /// Also those in the signatures of functions and the members of protocols.
    Members,
}

impl Db {
    pub(crate) fn materialize(&self, ty: Type, extreme: Extreme) -> Type {
        Materializer::new(self, Reach::Parts, &Substitution::default()).ty(self.resolve(ty), extreme)
    }

    /// `Top[ty]` or `Bottom[ty]`, which also reach into functions and protocols.
    pub(crate) fn materialize_fully(&self, ty: Type, extreme: Extreme) -> Type {
        Materializer::new(self, Reach::Members, &Substitution::default()).ty(self.resolve(ty), extreme)
    }

    pub(super) fn substitute_in_view(&self, ty: Type, substitution: &Substitution, view: View) -> Type {
        let plain = substitution.iter().collect();
        match view.reach {
            Reach::Arguments => Materializer::new(self, view.reach, &plain).ty(ty, view.extreme),
            _ => self.materialize_fully(self.substitute(ty, &plain), view.extreme),
        }
    }

    /// `member`, which is read from `instance`. A materialized protocol has all of its members materialized.
    pub(crate) fn in_view_of(&self, instance: Type, member: Type) -> Type {
        match self.extreme_of(instance) {
            Some(extreme) if self.is_protocol_instance(instance) => self.materialize_fully(member, extreme),
            _ => member,
        }
    }

    pub(crate) fn extreme_of(&self, ty: Type) -> Option<Extreme> {
        match self.kind(ty) {
            Kind::Instance(instance) => instance.extreme,
            _ => None,
        }
    }

    /// The materialization of `argument` that the declaration of `param` allows.
    pub(crate) fn extreme_argument(&self, param: TypeVar, argument: Type, extreme: Extreme) -> Type {
        if self.is_fully_static(argument) {
            return argument;
        }
        self.within_limit(param, self.materialize(argument, extreme), extreme)
    }

    fn within_limit(&self, param: TypeVar, materialized: Type, extreme: Extreme) -> Type {
        let bound = self.bound_of(param);
        let is_limited = extreme == Extreme::Top && param.kind == TypeVarKind::Type && bound != Type::OBJECT;
        if is_limited && !self.leads_back(bound, &mut vec![param]) {
            self.intersect(materialized, self.materialize(bound, extreme))
        } else {
            materialized
        }
    }

    /// Whether materializing `bound` would need the bound of one of the parameters on `path` again.
    fn leads_back(&self, bound: Type, path: &mut Vec<TypeVar>) -> bool {
        self.any_part(self.resolve(bound), Contents::DYNAMIC | Contents::ALIAS, &mut |part| match self.kind(part) {
            Kind::Alias { .. } => !self.is_fully_static(part),
            Kind::Instance(instance) => self.class_type_params(instance.class).iter().any(|&param| {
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
            Kind::Instance(Instance { extreme: Some(_), .. }) | Kind::Function(_) | Kind::BoundMethod { .. } => {
                return true;
            }
            Kind::Callable(callable) => {
                return callable.signatures.iter().flat_map(Signature::types).all(|part| self.is_fully_static(part));
            }
            Kind::Alias { def, .. } => {
                self.query(&ALIASES, *def, || true, || self.is_fully_static(self.alias_value(*def)))
            }
            _ => true,
        };
        self.kind(ty).for_each_child(&mut |part| is_static = is_static && self.is_fully_static(part));
        is_static
    }
}

struct Materializer<'a> {
    db: &'a Db,
    reach: Reach,
    substitution: &'a Substitution,
    /// An alias that occurs in its own value stays as it is there.
    expanding: Vec<DefId>,
}

impl<'a> Materializer<'a> {
    fn new(db: &'a Db, reach: Reach, substitution: &'a Substitution) -> Self {
        Self { db, reach, substitution, expanding: Vec::new() }
    }

    fn is_gradual(&self, ty: Type) -> bool {
        let db = self.db;
        match self.reach {
            Reach::Arguments => {
                self.substitution.iter().any(|(var, value)| !db.is_fully_static(value) && db.mentions(ty, &[var]))
            }
            _ => !db.is_fully_static(ty),
        }
    }

    fn ty(&mut self, ty: Type, extreme: Extreme) -> Type {
        let db = self.db;
        if self.reach == Reach::Parts && !self.is_gradual(ty) {
            return ty;
        }
        match db.kind(ty) {
            Kind::Dynamic(_) if self.reach == Reach::Arguments => ty,
            Kind::Dynamic(_) if extreme == Extreme::Top => Type::OBJECT,
            Kind::Dynamic(_) => Type::NEVER,
            Kind::TypeVar(var) if var.kind == TypeVarKind::Type => {
                self.substitution.get(*var).map_or(ty, |value| db.extreme_argument(*var, value, extreme))
            }
            Kind::Instance(instance) if instance.extreme.is_none() => self.instance(instance, extreme),
            Kind::Function(_) => self.function(db.substitute(ty, self.substitution), extreme),
            Kind::BoundMethod { function, receiver } => {
                let (function, receiver) = (self.ty(*function, extreme), db.substitute(*receiver, self.substitution));
                db.intern(Kind::BoundMethod { function, receiver })
            }
            Kind::Callable(callable) => {
                let each = callable.signatures.iter().map(|signature| self.signature(signature, extreme));
                let callable = db.callable(each.collect::<Vec<_>>(), callable.flavor);
                // What is left are lists of parameters, which only a whole signature can take in.
                let list = |(var, value): (TypeVar, Type)| match var.kind {
                    TypeVarKind::ParamSpec => (var, db.materialize(value, extreme)),
                    _ => (var, value),
                };
                db.substitute(callable, &self.substitution.iter().map(list).collect())
            }
            Kind::Alias { def, .. } if !self.expanding.contains(def) => {
                self.expanding.push(*def);
                let value = db.resolve(ty);
                let materialized = self.ty(value, extreme);
                self.expanding.pop();
                if materialized == value { ty } else { materialized }
            }
            Kind::Tuple(tuple) if tuple.variadic(db).is_some() && self.reach == Reach::Arguments => {
                db.materialize(db.substitute(ty, self.substitution), extreme)
            }
            Kind::TypeVar(_) | Kind::Instance(_) | Kind::Alias { .. } => db.substitute(ty, self.substitution),
            _ => db.map_children(ty, &mut |part, position| match position.variance(db) {
                Variance::Covariant | Variance::Bivariant => self.ty(part, extreme),
                Variance::Contravariant => self.ty(part, extreme.flip()),
                Variance::Invariant => db.substitute(part, self.substitution),
            }),
        }
    }

    /// An argument that no one type can replace stays gradual, and the instance is marked instead.
    fn instance(&mut self, instance: &Instance, extreme: Extreme) -> Type {
        let db = self.db;
        let mut is_marked = false;
        let argument = |(&param, &arg): (&TypeVar, &Type)| {
            if self.reach != Reach::Members && !self.is_gradual(arg) {
                return db.substitute(arg, self.substitution);
            }
            let is_list = param.kind == TypeVarKind::ParamSpec;
            let extreme = match (db.variance(param), db.limit(param)) {
                (Variance::Invariant, _) | (_, Limit::Constraints(_)) => {
                    is_marked |= self.is_gradual(arg);
                    return db.substitute(arg, self.substitution);
                }
                (variance, _) if (variance == Variance::Contravariant) != is_list => extreme.flip(),
                _ => extreme,
            };
            let materialized = self.ty(arg, extreme);
            if self.is_gradual(arg) { db.within_limit(param, materialized, extreme) } else { materialized }
        };
        let args: Box<[Type]> = db.class_type_params(instance.class).iter().zip(&instance.args).map(argument).collect();
        let plain = db.instance(instance.class, args.clone());
        if is_marked || self.reach == Reach::Members && db.has_gradual_interface(plain) {
            return db.intern(Kind::Instance(Instance { class: instance.class, args, extreme: Some(extreme) }));
        }
        plain
    }

    /// A function's signature is only worked out when it is needed, so the view is stored with it.
    fn function(&self, ty: Type, extreme: Extreme) -> Type {
        let Kind::Function(function) = self.db.kind(ty) else { return ty };
        let mut substitution = function.substitution.clone();
        let is_changed =
            self.reach == Reach::Members || substitution.iter().any(|(_, value)| !self.db.is_fully_static(value));
        if is_changed {
            let extreme = substitution.view.map_or(extreme, |earlier| earlier.extreme);
            substitution.view = Some(View { extreme, reach: self.reach });
        }
        self.db.intern(Kind::Function(Function { substitution, ..*function }))
    }

    fn signature(&mut self, signature: &Signature, extreme: Extreme) -> Signature {
        let db = self.db;
        let is_open = self.reach != Reach::Arguments && matches!(signature.tail(db), Some(Tail::Gradual(_)));
        let mut parameters = Vec::with_capacity(signature.parameters.len());
        for parameter in &signature.parameters {
            let is_whole = parameter.unpacked || db.as_type_var(parameter.ty).is_some_and(|var| var != var.whole());
            let ty = if is_whole { parameter.ty } else { self.ty(parameter.ty, extreme.flip()) };
            parameters.push(if is_open && parameter.kind.is_star() {
                Parameter::new(Name::empty(), parameter.kind, ty)
            } else {
                Parameter { ty, ..parameter.clone() }
            });
        }
        Signature { parameters, returns: self.ty(signature.returns, extreme), ..signature.clone() }
    }
}
