//! Narrowing by class: `isinstance`, `issubclass` and `type(x) is C`.

use super::tested_classes::Tested;
use crate::checker::prelude::*;
use crate::checker::types::Extreme;

/// What a test that passes gives a generic class for its type arguments, which it cannot see.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arguments {
    /// Every possible one.
    Widest,
    /// What the value's own type says of them, and `Unknown` for the others.
    Inferred,
    /// The same, if the value's type leaves no choice for any. Otherwise all are `Unknown`.
    Forced,
}

impl Db {
    pub(super) fn narrow_by_class_info(&self, ty: Type, classes: Type, of_class: bool, holds: bool) -> Type {
        let Some(tested) = self.tested_classes(classes) else { return ty };
        let arguments = if self.analysis().strict_generic_narrowing { Arguments::Widest } else { Arguments::Inferred };
        let narrow = |ty, tested: &Tested| {
            let set = if of_class { self.subclass_of(tested.instance) } else { tested.instance };
            if holds { self.instances_among(ty, set, arguments) } else { self.without_instances(ty, set) }
        };
        if holds {
            self.union(tested.iter().map(|tested| narrow(ty, tested)))
        } else {
            tested.iter().filter(|tested| tested.is_exact).fold(ty, narrow)
        }
    }

    /// The values of `ty` that belong to the class of `set`.
    pub(super) fn instances_among(&self, ty: Type, set: Type, arguments: Arguments) -> Type {
        if set.is_dynamic() || matches!(self.kind(set), Kind::SubclassOf(inner) if inner.is_dynamic()) {
            return self.intersect(ty, set);
        }
        let widest = self.materialize_fully(set, Extreme::Top);
        // Where the class is itself a member, it already has what it shares with the others.
        let own = self.union_members(&ty).iter().find(|&member| self.conjuncts(member) == [widest]);
        self.map_union(ty, |member| match arguments {
            _ if own.is_some_and(|&own| own != member && self.exclusions(own) == self.exclusions(member)) => {
                Type::NEVER
            }
            // A protocol can show methods of `dict` that a `TypedDict` hides.
            _ if self.is_protocol_instance(set)
                && self.is_typed_dict_value(member)
                && !self.is_subtype(member, widest) =>
            {
                self.intersect(member, set)
            }
            _ if self.passes_class_test(member, set, widest) => member,
            _ if let Kind::TypeForm(denoted) = self.kind(member)
                && self.known_instance_of(set) == Some(KnownClass::Type) =>
            {
                self.subclass_of(*denoted)
            }
            _ if widest == set || arguments == Arguments::Widest => self.intersect(member, widest),
            _ => self.intersect(member, self.with_arguments_from(set, member, arguments)),
        })
    }

    fn exclusions(&self, ty: Type) -> &[Type] {
        if let Kind::Intersection { negative, .. } = self.kind(ty) { negative } else { &[] }
    }

    pub(super) fn without_instances(&self, ty: Type, set: Type) -> Type {
        let widest = self.materialize_fully(set, Extreme::Top);
        self.shrink_union(ty, |member| {
            if self.passes_class_test(member, set, widest) { Type::NEVER } else { self.subtract(member, widest) }
        })
    }

    /// Whether every value of `member` belongs to the class of `set`, whatever the type arguments of either.
    fn passes_class_test(&self, member: Type, set: Type, widest: Type) -> bool {
        let inherits = |part: Type| {
            let instances = self.class_of(part).zip(self.class_of(set));
            let classes = instances.or_else(|| self.class_of_class_object(part).zip(self.class_of_class_object(set)));
            classes.is_some_and(|(class, base)| self.is_subclass(class, base))
        };
        let as_dict = || self.known_generic(KnownClass::Dict, &[self.str(), Type::OBJECT]);
        widest != set && self.conjuncts(&member).iter().any(|&part| inherits(part))
            || self.is_subtype(member, widest)
            || self.is_typed_dict_value(member) && self.is_subtype(as_dict(), widest)
    }

    /// Whether every value of `ty` is a `TypedDict`.
    pub(crate) fn is_typed_dict_value(&self, ty: Type) -> bool {
        let is_one = |case| self.conjuncts(case).iter().any(|&part| self.is_typed_dict_type(part));
        !ty.is_never() && self.union_members(&self.runtime_type(ty)).iter().all(is_one)
    }

    /// The generic `set` with the arguments that it must have to be a `known` too.
    fn with_arguments_from(&self, set: Type, known: Type, arguments: Arguments) -> Type {
        if let Kind::SubclassOf(instance) = self.kind(set) {
            let known = self.instance_of_class_object(known).unwrap_or(Type::OBJECT);
            return self.subclass_of(self.with_arguments_from(*instance, known, arguments));
        }
        let Some(generic) = self.nominal(set) else { return set };
        let params = self.class_type_params(generic.class);
        let mut solved = vec![None; params.len()];
        for base in self.conjuncts(&self.runtime_type(known)).iter().filter_map(|&part| self.nominal(part)) {
            let inherited = self.upcast(self.identity_instance(generic.class), base.class);
            let Some(inherited) = inherited.and_then(|inherited| self.nominal(inherited)) else { continue };
            for ((&written, &given), &slot) in
                inherited.args.iter().zip(&base.args).zip(&*self.class_type_params(base.class))
            {
                let position = params.iter().position(|&param| self.identity_value(param) == written);
                if let Some(position) = position
                    && (arguments != Arguments::Forced || self.variance(slot) == Variance::Invariant)
                {
                    solved[position].get_or_insert(given);
                }
            }
        }
        if solved.iter().all(Option::is_none) || arguments == Arguments::Forced && solved.contains(&None) {
            return set;
        }
        let each = solved.into_iter().zip(generic.args).map(|(solved, unknown)| solved.unwrap_or(unknown));
        self.instance(generic.class, each.collect::<Vec<_>>())
    }

    /// Where `type(value) is class_object` has the truth value `holds`.
    pub(super) fn narrow_by_exact_class(&self, ty: Type, class_object: Type, holds: bool) -> Type {
        match *self.kind(self.runtime_type(class_object)) {
            Kind::Class(class) if holds => self.instances_among(ty, self.unknown_instance(class), Arguments::Widest),
            Kind::Class(class) if self.is_final_class(class) => {
                self.without_instances(ty, self.unknown_instance(class))
            }
            Kind::SubclassOf(instance) if holds && !self.is_specialized(instance) => {
                self.intersect(ty, self.upper_bound(instance))
            }
            _ => ty,
        }
    }

    pub(super) fn is_specialized(&self, instance: Type) -> bool {
        self.nominal(instance).is_some_and(|nominal| !nominal.args.is_empty())
    }

    /// The outcome of `isinstance`. It is only said to fail where an earlier test has excluded the classes.
    pub(super) fn instance_test(&self, ty: Type, classes: Type) -> Truthiness {
        let is_narrowed =
            |member: &Type| matches!(self.kind(*member), Kind::Intersection { negative, .. } if !negative.is_empty());
        let leaves_nothing = |holds| self.narrow_by_class_info(ty, classes, false, holds).is_never();
        if ty.is_never() || self.contains(classes, Contents::DIVERGENT) {
            Truthiness::Ambiguous
        } else if leaves_nothing(false) {
            Truthiness::True
        } else if self.union_members(&ty).iter().all(is_narrowed) && leaves_nothing(true) {
            Truthiness::False
        } else {
            Truthiness::Ambiguous
        }
    }
}
