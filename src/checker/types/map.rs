//! Walking and rebuilding the parts of a type. Every transformation is written in terms of these.

use super::{Function, Instance, Item, Property};
use crate::checker::prelude::*;

/// Where a part stands in the type around it.
#[derive(Clone, Copy)]
pub(crate) enum Position {
    Fixed(Variance),
    /// Its variance may need inferring, so it is only looked up by those who ask.
    Argument(ClassId, usize),
}

const COVARIANT: Position = Position::Fixed(Variance::Covariant);
const CONTRAVARIANT: Position = Position::Fixed(Variance::Contravariant);
const INVARIANT: Position = Position::Fixed(Variance::Invariant);

impl Position {
    pub(crate) fn variance(self, db: &Db) -> Variance {
        match self {
            Self::Fixed(variance) => variance,
            Self::Argument(class, index) => {
                db.class_type_params(class).get(index).map_or(Variance::Invariant, |&param| db.variance(param))
            }
        }
    }
}

impl Kind {
    pub(crate) fn for_each_child(&self, visit: &mut dyn FnMut(Type)) {
        match self {
            Self::Instance(Instance { args: parts, .. })
            | Self::Alias { args: parts, .. }
            | Self::Union(parts)
            | Self::Special(Special::Base { params: parts, .. }) => parts.iter().copied().for_each(visit),
            Self::Tuple(tuple) => tuple.parts().for_each(visit),
            Self::GenericAlias(part)
            | Self::SubclassOf(part)
            | Self::TypeIs(part)
            | Self::TypeGuard(part)
            | Self::TypeForm(part)
            | Self::Special(Special::TypeExpr { denotes: part, .. }) => visit(*part),
            Self::Function(function) => function.substitution.iter().for_each(|(_, value)| visit(value)),
            Self::BoundMethod { function: first, receiver: second } | Self::Super { pivot: first, owner: second } => {
                [*first, *second].into_iter().for_each(visit);
            }
            Self::Callable(callable) => {
                for signature in callable.signatures.iter() {
                    signature
                        .types()
                        .chain(signature.parameters.iter().filter_map(|parameter| parameter.default))
                        .for_each(&mut *visit);
                }
            }
            Self::Property(property) => property.accessors().into_iter().flatten().for_each(visit),
            Self::Intersection { positive, negative } => positive.iter().chain(negative).copied().for_each(visit),
            Self::Schema(schema) => schema.all_items().for_each(|item| visit(item.ty)),
            Self::Structure(members) => members.iter().for_each(|&(_, ty)| visit(ty)),
            Self::Special(Special::Tagged { instance, parts, .. }) => {
                [instance].into_iter().chain(parts).copied().for_each(visit)
            }
            Self::Special(Special::Constraints { set, .. }) => set.types().for_each(visit),
            Self::Special(Special::Solution(values)) => values.iter().for_each(|(_, value)| visit(value)),
            Self::Dynamic(_)
            | Self::Never
            | Self::Object
            | Self::None
            | Self::Literal { .. }
            | Self::LiteralString { .. }
            | Self::Class(_)
            | Self::Module { .. }
            | Self::TypeVar(_)
            | Self::NewType(_)
            | Self::AlwaysTruthy
            | Self::AlwaysFalsy
            | Self::Form(_)
            | Self::Special(Special::TypeVar(_) | Special::NewType(_) | Special::Alias(_)) => {}
        }
    }
}

impl Db {
    /// Whether `test` holds for `ty` or a part of it. Only parts with some of `contents` are tried.
    pub(crate) fn any_part(&self, ty: Type, contents: Contents, test: &mut dyn FnMut(Type) -> bool) -> bool {
        if !self.contains(ty, contents) {
            return false;
        }
        let mut found = test(ty);
        self.kind(ty).for_each_child(&mut |child| found = found || self.any_part(child, contents, test));
        found
    }

    /// `ty` with each direct part replaced.
    pub(crate) fn map_children(&self, ty: Type, map: &mut dyn FnMut(Type, Position) -> Type) -> Type {
        self.check_budget();
        let mut each = |parts: &[Type], position| parts.iter().map(|&part| map(part, position)).collect::<Box<_>>();
        let kind = match self.kind(ty) {
            Kind::Instance(instance) => {
                let args = instance
                    .args
                    .iter()
                    .enumerate()
                    .map(|(index, &arg)| map(arg, Position::Argument(instance.class, index)));
                Kind::Instance(Instance { args: args.collect(), ..*instance })
            }
            Kind::Tuple(tuple) => {
                let prefix = each(&tuple.prefix, COVARIANT).into();
                let suffix = each(&tuple.suffix, COVARIANT).into();
                return self.tuple(Tuple { prefix, variable: tuple.variable.map(|run| map(run, COVARIANT)), suffix });
            }
            Kind::Union(members) => {
                let mapped = each(members, COVARIANT);
                return if mapped == *members { ty } else { self.union(mapped) };
            }
            Kind::Intersection { positive, negative } => {
                return self.intersection_with_negatives(&each(positive, COVARIANT), &each(negative, CONTRAVARIANT));
            }
            Kind::SubclassOf(instance) => return self.subclass_of(map(*instance, COVARIANT)),
            Kind::GenericAlias(instance) => Kind::GenericAlias(map(*instance, COVARIANT)),
            Kind::Alias { def, args } => Kind::Alias { def: *def, args: each(args, INVARIANT) },
            Kind::TypeIs(part) => Kind::TypeIs(map(*part, INVARIANT)),
            Kind::TypeGuard(part) => Kind::TypeGuard(map(*part, COVARIANT)),
            Kind::TypeForm(part) => Kind::TypeForm(map(*part, COVARIANT)),
            Kind::Function(function) => {
                let substitution = function.substitution.map_values(|value| map(value, INVARIANT));
                Kind::Function(Function { substitution, ..*function })
            }
            Kind::BoundMethod { function, receiver } => {
                Kind::BoundMethod { function: map(*function, INVARIANT), receiver: map(*receiver, INVARIANT) }
            }
            Kind::Super { pivot, owner } => {
                Kind::Super { pivot: map(*pivot, INVARIANT), owner: map(*owner, INVARIANT) }
            }
            Kind::Callable(callable) => {
                let signatures = callable.signatures.iter().map(|signature| {
                    let parameter =
                        |parameter: &Parameter| Parameter { ty: map(parameter.ty, CONTRAVARIANT), ..parameter.clone() };
                    let parameters = signature.parameters.iter().map(parameter).collect();
                    let returns = map(signature.returns, COVARIANT);
                    Signature {
                        parameters,
                        returns,
                        type_params: signature.type_params.clone(),
                        source: signature.source,
                    }
                });
                Kind::Callable(Callable { signatures: signatures.collect(), flavor: callable.flavor })
            }
            Kind::Property(property) => {
                let [getter, setter, deleter] =
                    property.accessors().map(|accessor| accessor.map(|part| map(part, COVARIANT)));
                Kind::Property(Property { getter, setter, deleter, ..*property })
            }
            Kind::Schema(schema) => {
                Kind::Schema(schema.map(|item| Item { ty: map(item.ty, Position::Fixed(item.variance())), ..item }))
            }
            Kind::Structure(members) => {
                Kind::Structure(members.iter().map(|(name, ty)| (name.clone(), map(*ty, COVARIANT))).collect())
            }
            Kind::Special(Special::TypeExpr { denotes, shape }) => {
                Kind::Special(Special::TypeExpr { denotes: map(*denotes, INVARIANT), shape: *shape })
            }
            Kind::Special(Special::Tagged { tag, instance, parts }) => Kind::Special(Special::Tagged {
                tag: *tag,
                parts: each(parts, INVARIANT),
                instance: map(*instance, COVARIANT),
            }),
            _ => return ty,
        };
        self.intern(kind)
    }

    /// `ty` with the aliases at its top expanded. Code that matches on a kind gets its types through this.
    #[inline]
    pub(crate) fn resolve(&self, ty: Type) -> Type {
        if self.contains(ty, Contents::ALIAS_AT_TOP) {
            self.expand_aliases(ty, &mut Vec::new(), &mut FxHashMap::default())
        } else {
            ty
        }
    }

    /// `done` keeps an alias that is reached on many paths from being expanded on each.
    fn expand_aliases(&self, ty: Type, expanding: &mut Vec<DefId>, done: &mut FxHashMap<Type, Type>) -> Type {
        /// An alias may well be its own argument a few times over, as in `Maybe[Maybe[int]]`.
        const MAX_REPEATS: usize = 4;
        match self.kind(ty) {
            Kind::Alias { def, args } => {
                if let Some(&expanded) = done.get(&ty) {
                    return expanded;
                }
                let repeats = expanding.iter().filter(|&other| other == def).count();
                if repeats >= if args.is_empty() { 1 } else { MAX_REPEATS } {
                    return Type::DIVERGENT;
                }
                self.check_budget();
                let value =
                    self.substitute(self.alias_value(*def), &Substitution::zip(&self.alias_type_params(*def), args));
                expanding.push(*def);
                let expanded = self.expand_aliases(value, expanding, done);
                expanding.pop();
                if !expanding.is_empty() {
                    done.insert(ty, expanded);
                }
                expanded
            }
            Kind::Union(_) => self.map_union(ty, |member| self.expand_aliases(member, expanding, done)),
            _ => ty,
        }
    }

    /// Cuts `ty` off below `depth` levels of nesting.
    fn truncate(&self, ty: Type, depth: usize) -> Type {
        match self.kind(ty) {
            _ if self.depth(ty) <= depth => ty,
            _ if depth == 0 => Type::DIVERGENT,
            Kind::Union(_) | Kind::Intersection { .. } => {
                self.map_children(ty, &mut |part, _| self.truncate(part, depth))
            }
            _ => self.map_children(ty, &mut |part, _| self.truncate(part, depth - 1)),
        }
    }

    /// Replaces each argument in which a cycle's first guess occurs with that guess, so that nesting stops growing.
    fn fold_divergent(&self, ty: Type) -> Type {
        match self.kind(ty) {
            _ if !self.contains(ty, Contents::DIVERGENT) => ty,
            Kind::Union(_) | Kind::Intersection { .. } => {
                self.map_children(ty, &mut |part, _| self.fold_divergent(part))
            }
            _ => self.map_children(ty, &mut |part, _| {
                if self.contains(part, Contents::DIVERGENT) { Type::DIVERGENT } else { part }
            }),
        }
    }
}

impl Answer for Type {
    fn widen(self, db: &Db, previous: &Self, round: u32) -> Self {
        match round {
            0 => self,
            2..5 if db.depth(self) > db.depth(*previous).max(2) => db.truncate(self, 1),
            1..5 => db.fold_divergent(self),
            _ => db.union([*previous, db.truncate(db.fold_divergent(self), 3)]),
        }
    }
}
