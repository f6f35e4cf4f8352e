//! Whether two types have no value in common. When in doubt, they may have one.

use crate::checker::forms::{ProtocolMember, Requirement};
use crate::checker::infer::Decorators;
use crate::checker::prelude::*;
use crate::checker::types::{Instance, Tag};

impl Db {
    pub(crate) fn is_disjoint(&self, left: Type, right: Type) -> bool {
        static DISJOINT: Query<(Type, Type), bool> = Query::new();
        /// Protocols that expand for ever would otherwise be followed for ever.
        const MAX_DEPTH: usize = 16;
        let (left, right) = (self.resolve(left), self.resolve(right));
        if [left, right].into_iter().any(|ty| ty.is_never() || self.is_hollow(ty)) {
            return true;
        }
        if let (Some(one), Some(other)) = (self.as_literal(left), self.as_literal(right)) {
            return one != other;
        }
        for (union, other) in [(left, right), (right, left)] {
            if let Some(value) = self.as_literal(other).filter(|_| self.is_long_union(union)) {
                let index = self.literal_index(union);
                return !index.literals.contains(value)
                    && index.others.iter().all(|&member| self.is_disjoint(member, other));
            }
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
            // A value carries the tag of one `NewType` and of those that it is made from.
            Kind::NewType(_) if matches!(self.kind(right), Kind::NewType(_)) => {
                !self.is_subtype(left, right) && !self.is_subtype(right, left)
            }
            Kind::NewType(def) => self.is_disjoint(self.new_type_base(*def), right),
            // The empty string is a sequence of any characters, although most strings are not.
            Kind::LiteralString { .. } if self.is_subtype(self.str_literal(""), right) => false,
            Kind::AlwaysTruthy => self.truthiness(right) == Truthiness::False,
            Kind::AlwaysFalsy => self.truthiness(right) == Truthiness::True,
            _ => return None,
        })
    }

    /// `left` asks for members or for being callable, and `right` may be unable to have them.
    fn disjoint_by_structure(&self, left: Type, right: Type) -> Option<bool> {
        Some(match self.kind(left) {
            Kind::Structure(members) => members.iter().any(|(name, ty)| match self.member(right, name) {
                Some(actual) => actual.is_certain && self.is_disjoint(actual.ty, *ty),
                None => self.is_closed(right),
            }),
            Kind::Callable(_) => self.is_closed(right) && !self.may_be_callable(right),
            Kind::TypeForm(denoted) => {
                self.class_of_class_object(right).is_some()
                    && self.instance_of_class_object(right).is_some_and(|instance| self.is_disjoint(instance, *denoted))
            }
            _ => {
                let members = self.interface(left)?;
                let is_certain = |member| self.offered(right, member).is_some_and(|found| found.is_certain);
                members.iter().any(|member| self.rules_out(left, member, right))
                    || self.is_closed(right)
                        && members.iter().all(is_certain)
                        && !self.is_assignable(self.erase_type_vars(right), self.erase_type_vars(left))
            }
        })
    }

    /// Whether no value of type `ty` can have `member` as `protocol` promises it.
    fn rules_out(&self, protocol: Type, member: &ProtocolMember, ty: Type) -> bool {
        let Some(actual) = self.offered(ty, member) else { return self.is_closed(ty) };
        let promised = self.promised_read(protocol, member, ty);
        let (actual, promised) = match member.requirement {
            // An empty container satisfies a generic protocol whatever its arguments are.
            Requirement::Method if self.depth(protocol) > 0 => return false,
            // A method that never returns would satisfy both, but nobody writes one for that.
            Requirement::Method => (self.returned_by(actual.ty), self.returned_by(promised)),
            _ => (actual.ty, promised),
        };
        !actual.is_never() && !promised.is_never() && self.is_disjoint(actual, promised)
    }

    /// What a call of `method` gives: `Never` if some overload never returns, or if that is not known.
    fn returned_by(&self, method: Type) -> Type {
        let Some(Kind::Callable(callable)) = self.as_callable(method).map(|callable| self.kind(callable)) else {
            return Type::NEVER;
        };
        let returns = || callable.signatures.iter().map(|signature| self.resolve(signature.returns));
        if returns().any(Type::is_never) { Type::NEVER } else { self.erase_type_vars(self.union(returns())) }
    }

    fn may_be_callable(&self, ty: Type) -> bool {
        match self.kind(ty) {
            Kind::Form(
                SpecialForm::Type
                | SpecialForm::Tuple
                | SpecialForm::List
                | SpecialForm::Dict
                | SpecialForm::Set
                | SpecialForm::FrozenSet,
            ) => false,
            Kind::Form(SpecialForm::TypedDict | SpecialForm::NamedTuple) => true,
            Kind::Form(form) => form.aliased_class().is_some(),
            _ => self.as_callable(ty).or_else(|| self.as_callable(self.dunder(ty, "__call__")?.ty)).is_some(),
        }
    }

    /// Whether no subclass can add to the members that the values of `ty` have.
    pub(super) fn is_closed(&self, ty: Type) -> bool {
        self.is_one_value(ty)
            || !matches!(self.kind(ty), Kind::SubclassOf(_))
                && self
                    .class_of(self.fallback(ty))
                    .is_some_and(|class| self.is_final_class(class) && !self.is_protocol(class))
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
                let (Kind::Function(one), Kind::Function(other)) = (self.kind(*function), self.kind(*other)) else {
                    return Some(self.is_disjoint(*receiver, *other_receiver));
                };
                let is_final = |def| self.is_decorated(def, Decorators::FINAL);
                Some(
                    self.definition(one.def).name != self.definition(other.def).name
                        || one.def != other.def && is_final(one.def) && is_final(other.def)
                        || self.is_disjoint(*receiver, *other_receiver),
                )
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
        self.class_of_class_object(ty).is_some_and(|class| self.inherits_dynamic(class))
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
                one != other
                    && param.kind == TypeVarKind::Type
                    && self.variance(param) == Variance::Invariant
                    && !self.may_be_equal(self.erase_type_vars(one), self.erase_type_vars(other))
            })
        })
    }

    pub(crate) fn can_share_subclass(&self, one: ClassId, other: ClassId) -> bool {
        if self.is_subclass(one, other) || self.is_subclass(other, one) {
            return true;
        }
        let may_inherit = |child, parent| self.inherits_dynamic(child) && !self.is_final_class(parent);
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
