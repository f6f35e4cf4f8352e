//! Walking and rebuilding the parts of a type. Every transformation is written in terms of these.

use super::schema::Item;
use super::signature::{Callable, Parameter, Signature};
use super::special::Special;
use super::tuple::Tuple;
use super::variance::Variance;
use super::{ClassId, Contents, Function, Instance, Kind, Property, Type};
use crate::checker::db::Db;
use crate::checker::queries;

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
    pub(super) fn variance(self, db: &Db) -> Variance {
        match self {
            Self::Fixed(variance) => variance,
            Self::Argument(class, index) => queries::class_type_params(db, class)
                .get(index)
                .map_or(Variance::Invariant, |&param| queries::variance(db, param)),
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
            Self::SynthesizedProtocol(members) => members.iter().for_each(|&(_, ty)| visit(ty)),
            Self::Special(Special::Tagged { instance, parts, .. }) => {
                [instance].into_iter().chain(parts).copied().for_each(visit)
            }
            Self::Special(Special::Formula { formula, .. }) => formula.types().for_each(visit),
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
                Kind::Callable(Callable { signatures: signatures.collect(), callable_kind: callable.callable_kind })
            }
            Kind::Property(property) => {
                let [getter, setter, deleter] =
                    property.accessors().map(|accessor| accessor.map(|part| map(part, COVARIANT)));
                Kind::Property(Property { getter, setter, deleter, ..*property })
            }
            Kind::Schema(schema) => {
                Kind::Schema(schema.map(|item| Item { ty: map(item.ty, Position::Fixed(item.variance())), ..item }))
            }
            Kind::SynthesizedProtocol(members) => Kind::SynthesizedProtocol(
                members.iter().map(|(name, ty)| (name.clone(), map(*ty, COVARIANT))).collect(),
            ),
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
}
