//! Whether two types have no value in common. When in doubt, they may have one.

use crate::checker::prelude::*;
use crate::checker::types::{Extreme, Instance, Tag};

impl Db {
    pub(crate) fn is_disjoint(&self, left: Type, right: Type) -> bool {
        static DISJOINT: Query<(Type, Type), bool> = Query::new();
        /// Protocols that expand for ever would otherwise be followed for ever.
        const MAX_DEPTH: usize = 16;
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left.is_never() || right.is_never() {
            return true;
        }
        if let (Some(one), Some(other)) = (self.as_literal(left), self.as_literal(right)) {
            return one != other;
        }
        let is_open = |ty: Type| ty.is_dynamic() || ty == Type::OBJECT || self.depth(ty) > MAX_DEPTH;
        if left == right || is_open(left) || is_open(right) {
            return false;
        }
        self.query(
            &DISJOINT,
            (left, right),
            || false,
            || {
                let either_way = |rule: fn(&Self, Type, Type) -> Option<bool>| match rule(self, left, right) {
                    Some(true) => Some(true),
                    first => rule(self, right, left).or(first),
                };
                let rules = [
                    Self::disjoint_as_union,
                    Self::disjoint_as_set,
                    Self::disjoint_as_form,
                    Self::disjoint_by_structure,
                    Self::disjoint_as_value,
                ];
                rules.into_iter().find_map(either_way).unwrap_or_else(|| self.disjoint_as_instances(left, right))
            },
        )
    }

    fn disjoint_as_union(&self, left: Type, right: Type) -> Option<bool> {
        let Kind::Union(members) = self.kind(left) else { return None };
        Some(members.iter().all(|&member| self.is_disjoint(member, right)))
    }

    fn disjoint_as_set(&self, left: Type, right: Type) -> Option<bool> {
        Some(match self.kind(left) {
            Kind::Intersection { positive, negative } => {
                positive.iter().any(|&part| self.is_disjoint(part, right))
                    || negative.iter().any(|&part| self.is_subtype(right, part))
            }
            Kind::TypeVar(_) => self.is_disjoint(self.upper_bound(left), right),
            Kind::NewType(def) => self.is_disjoint(self.new_type_base(*def), right),
            Kind::AlwaysTruthy => self.truthiness(right) == Truthiness::False,
            Kind::AlwaysFalsy => self.truthiness(right) == Truthiness::True,
            _ => return None,
        })
    }

    /// `left` asks for members or for being callable, and `right` may be unable to have them.
    fn disjoint_by_structure(&self, left: Type, right: Type) -> Option<bool> {
        let is_closed = || {
            self.is_one_value(right)
                || self.class_of(self.fallback(right)).is_some_and(|class| self.is_final_class(class))
        };
        let lacks = |name: &str, expected: Option<Type>| match self.member(right, name) {
            Some(actual) => actual.is_certain && expected.is_some_and(|expected| self.is_disjoint(actual.ty, expected)),
            None => is_closed(),
        };
        Some(match self.kind(left) {
            Kind::Structure(members) => members.iter().any(|(name, ty)| lacks(name, Some(*ty))),
            Kind::Callable(_) => is_closed() && self.as_callable(right).is_none(),
            Kind::TypeForm(_) => false,
            Kind::Instance(instance) if self.is_protocol(instance.class) => {
                let expected = |name: &str| {
                    let ty = self.member(left, name)?.ty;
                    Some(if matches!(self.kind(ty), Kind::BoundMethod { .. } | Kind::Function(_)) {
                        self.gradual_callable(Type::OBJECT)
                    } else {
                        ty
                    })
                };
                self.protocol_members(instance.class).iter().any(|member| lacks(&member.name, expected(&member.name)))
                    || is_closed() && !self.is_assignable(right, left) && !self.contains(left, Contents::TYPE_VAR)
            }
            _ => return None,
        })
    }

    fn is_one_value(&self, ty: Type) -> bool {
        matches!(
            self.kind(ty),
            Kind::None
                | Kind::Literal { .. }
                | Kind::LiteralString { .. }
                | Kind::Class(_)
                | Kind::GenericAlias(_)
                | Kind::Function(_)
                | Kind::Module { .. }
                | Kind::Form(_)
                | Kind::Special(_)
        ) && !matches!(self.kind(ty), Kind::Special(Special::Tagged { tag: Tag::Call(_), .. }))
    }

    /// The class of `left` is known exactly, so it is inside `right` or outside.
    fn disjoint_as_value(&self, left: Type, right: Type) -> Option<bool> {
        let overlaps = |one, other| self.is_assignable(self.erase_type_vars(one), self.erase_type_vars(other));
        match (self.kind(left), self.kind(right)) {
            (
                Kind::BoundMethod { function, receiver },
                Kind::BoundMethod { function: other, receiver: other_receiver },
            ) => {
                let name = |ty| {
                    if let Kind::Function(function) = self.kind(ty) {
                        Some(&self.definition(function.def).name)
                    } else {
                        None
                    }
                };
                Some(name(*function) != name(*other) || self.is_disjoint(*receiver, *other_receiver))
            }
            (Kind::Property(one), Kind::Property(other)) => {
                Some(one.accessors().into_iter().zip(other.accessors()).any(|pair| match pair {
                    (Some(one), Some(other)) => self.is_disjoint(one, other),
                    (one, other) => one != other,
                }))
            }
            (Kind::SubclassOf(one), Kind::SubclassOf(other)) => Some(self.is_disjoint(*one, *other)),
            (Kind::Literal { .. }, Kind::TypeIs(_) | Kind::TypeGuard(_)) => Some(!overlaps(left, self.bool())),
            _ if self.is_one_value(left) && !self.mro_is_dynamic(left) => {
                Some(!overlaps(left, right) && !overlaps(right, left))
            }
            _ => None,
        }
    }

    fn mro_is_dynamic(&self, ty: Type) -> bool {
        self.class_of_class_object(ty).is_some_and(|class| self.mro(class).dynamic_base().is_some())
    }

    fn erase_type_vars(&self, ty: Type) -> Type {
        self.substitute(
            ty,
            &self.free_type_vars(ty).into_iter().map(|var| (var, self.gradual_value(var, Type::UNKNOWN))).collect(),
        )
    }

    fn disjoint_as_instances(&self, left: Type, right: Type) -> bool {
        let (left, right) = (self.fallback(left), self.fallback(right));
        if let (Some(one), Some(other)) = (self.tuple_shape(left), self.tuple_shape(right))
            && self.disjoint_tuples(one, other)
        {
            return true;
        }
        let (Some(one), Some(other)) = (self.class_of(left), self.class_of(right)) else { return false };
        !self.can_share_subclass(one, other) || self.arguments_conflict(left, right)
    }

    fn disjoint_tuples(&self, left: &Tuple, right: &Tuple) -> bool {
        let any_disjoint =
            |one: &[Type], other: &[Type]| one.iter().zip(other).any(|(&one, &other)| self.is_disjoint(one, other));
        match (left.as_fixed(), right.as_fixed()) {
            (Some(fixed), _) => right.with_len(self, fixed.len()).is_none_or(|other| any_disjoint(fixed, &other)),
            (None, Some(_)) => self.disjoint_tuples(right, left),
            (None, None) => {
                any_disjoint(&left.prefix, &right.prefix)
                    || left
                        .suffix
                        .iter()
                        .rev()
                        .zip(right.suffix.iter().rev())
                        .any(|(&one, &other)| self.is_disjoint(one, other))
            }
        }
    }

    /// Whether the two inherit from one generic class with invariant arguments that cannot be the same.
    fn arguments_conflict(&self, left: Type, right: Type) -> bool {
        self.ancestors(left).into_iter().any(|base| {
            let Kind::Instance(Instance { class, args, .. }) = self.kind(base) else { return false };
            let Some(other) = (!args.is_empty()).then(|| self.nominal(self.upcast(right, *class)?)).flatten() else {
                return false;
            };
            self.class_type_params(*class).iter().zip(args.iter().zip(other.args)).any(|(&param, (&one, other))| {
                let (one, other) = (self.erase_type_vars(one), self.erase_type_vars(other));
                let reaches = |low, high| {
                    self.is_assignable(self.materialize(low, Extreme::Bottom), self.materialize(high, Extreme::Top))
                };
                one != other
                    && param.kind == TypeVarKind::Type
                    && self.variance(param) == Variance::Invariant
                    && !(reaches(one, other) && reaches(other, one))
            })
        })
    }

    pub(crate) fn can_share_subclass(&self, one: ClassId, other: ClassId) -> bool {
        if self.is_subclass(one, other) || self.is_subclass(other, one) {
            return true;
        }
        let may_inherit = |child, parent| self.mro(child).dynamic_base().is_some() && !self.is_final_class(parent);
        if self.is_final_class(one) || self.is_final_class(other) {
            return may_inherit(one, other) || may_inherit(other, one);
        }
        let are_related = |one, other| self.is_subclass(one, other) || self.is_subclass(other, one);
        let layouts_agree =
            self.disjoint_base(one).zip(self.disjoint_base(other)).is_none_or(|(one, other)| are_related(one, other));
        let metaclasses = self.class_of(self.metaclass(one)).zip(self.class_of(self.metaclass(other)));
        layouts_agree
            && metaclasses.is_none_or(|(left, right)| {
                (left, right) == (one, other)
                    || are_related(left, right)
                    || !self.is_final_class(left) && !self.is_final_class(right)
            })
    }
}
