//! Relations that follow from inheritance: instances, tuples and class objects.

use super::{Mode, Relation};
use crate::checker::prelude::*;
use crate::checker::types::{Extreme, Instance};

impl Relation<'_> {
    pub(super) fn is_instance_of(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        let nominal = match (db.kind(source), db.kind(target)) {
            // `type[Any]` could be an instance of any metaclass.
            (Kind::SubclassOf(inner), Kind::Instance(instance))
                if inner.is_dynamic() && self.is_lenient() && db.is_metaclass(instance.class) =>
            {
                return true;
            }
            (Kind::GenericAlias(_), Kind::Instance(instance))
                if db.is_known(instance.class, KnownClass::GenericAlias) =>
            {
                return true;
            }
            _ => db.fallback(source),
        };
        if matches!(db.kind(nominal), Kind::Dynamic(_) | Kind::Union(_)) {
            return self.holds(nominal, target);
        }
        let inherits = match db.kind(target) {
            Kind::Tuple(expected) => db.tuple_shape(nominal).is_some_and(|actual| self.tuples(actual, expected)),
            Kind::Instance(expected) => db.upcast(nominal, expected.class).is_some_and(|base| match db.kind(base) {
                Kind::Instance(actual) => self.attempt(|this| this.arguments(actual, expected)),
                _ => false,
            }),
            _ => false,
        };
        inherits
            || self.implements(source, target)
            || self.has_dynamic_base(nominal) && !db.class_of(target).is_some_and(|class| db.is_final_class(class))
    }

    pub(super) fn has_dynamic_base(&self, ty: Type) -> bool {
        self.is_lenient()
            && matches!(self.db.kind(ty), Kind::Instance(instance) if self.db.mro(instance.class).dynamic_base().is_some())
    }

    fn arguments(&mut self, actual: &Instance, expected: &Instance) -> bool {
        let db = self.db;
        let params = db.class_type_params(expected.class);
        params.iter().zip(actual.args.iter().zip(&expected.args)).all(|(&param, (&source, &target))| {
            if source == target && !db.contains(source, Contents::DYNAMIC) {
                return true;
            }
            // A list of parameters is compared as the callable that takes it, which turns the direction round.
            let variance =
                if param.kind == TypeVarKind::ParamSpec { db.variance(param).flip() } else { db.variance(param) };
            match variance {
                Variance::Covariant => self.holds(source, target),
                Variance::Contravariant => self.holds(target, source),
                Variance::Bivariant => !self.mentions_inferable(target) || self.holds(source, target),
                Variance::Invariant => self.invariant((source, actual.extreme), (target, expected.extreme)),
            }
        })
    }

    /// A gradual argument stands for a range of types. `Top` is any one of them, and `Bottom` all at once.
    fn invariant(&mut self, source: (Type, Option<Extreme>), target: (Type, Option<Extreme>)) -> bool {
        let db = self.db;
        let (source_extreme, target_extreme) = match (source.1, target.1, self.mode) {
            (None, None, _) => return self.holds_both_ways(source.0, target.0),
            _ if self.mentions_inferable(target.0) => return self.holds_both_ways(source.0, target.0),
            (from, to, Mode::Assignable) => (from.unwrap_or(Extreme::Bottom), to.unwrap_or(Extreme::Top)),
            (from, to, _) => (from.unwrap_or(Extreme::Top), to.unwrap_or(Extreme::Bottom)),
        };
        let range = |ty| (db.materialize(ty, Extreme::Bottom), db.materialize(ty, Extreme::Top));
        let ((source_low, source_high), (target_low, target_high)) = (range(source.0), range(target.0));
        let pairs = match (source_extreme, target_extreme) {
            (Extreme::Top, Extreme::Top) => [(target_low, source_low), (source_high, target_high)],
            (Extreme::Bottom, Extreme::Bottom) => [(source_low, target_low), (target_high, source_high)],
            (Extreme::Bottom, Extreme::Top) => [(source_low, target_high), (target_low, source_high)],
            (Extreme::Top, Extreme::Bottom) => [(source_high, target_low), (target_high, source_low)],
        };
        pairs.into_iter().all(|(narrow, wide)| self.holds(narrow, wide))
    }

    pub(super) fn tuples(&mut self, source: &Tuple, target: &Tuple) -> bool {
        let db = self.db;
        let is_gradual = self.is_lenient() && source.variable.is_some_and(Type::is_dynamic);
        if let Some(expected) = target.as_fixed() {
            if let Some(run) = source.variable.filter(|&run| self.is_inferable(run) && source.variadic(db).is_some()) {
                let Some((first, rest, last)) = target.split(db, source.prefix.len(), source.suffix.len()) else {
                    return false;
                };
                return self.pairwise(&source.prefix, &first)
                    && self.holds(run, db.tuple(rest))
                    && self.pairwise(&source.suffix, &last);
            }
            let actual = source.with_len(db, expected.len()).filter(|_| source.variable.is_none() || is_gradual);
            return actual.is_some_and(|actual| self.pairwise(&actual, expected));
        }
        let (before, after) = (target.prefix.len(), target.suffix.len());
        let Some((first, rest, last)) =
            source.split(db, before, after).filter(|_| is_gradual || source.min_len() >= before + after)
        else {
            return false;
        };
        let run = target.variable.unwrap_or(Type::NEVER);
        self.pairwise(&first, &target.prefix)
            && self.pairwise(&last, &target.suffix)
            && match target.variadic(db) {
                Some(_) if self.is_inferable(run) => self.holds(db.tuple(rest), run),
                Some(_) if rest.variable.is_some_and(|other| self.is_inferable(other)) => {
                    rest.as_homogeneous().is_some_and(|other| self.holds(other, db.tuple(Tuple::homogeneous(run))))
                }
                Some(_) => rest.as_homogeneous().is_some_and(|other| self.holds(other, run)),
                None => rest.parts().all(|element| self.holds(element, run)),
            }
    }

    fn pairwise(&mut self, sources: &[Type], targets: &[Type]) -> bool {
        sources.iter().zip(targets).all(|(&source, &target)| self.holds(source, target))
    }

    pub(super) fn holds_for_class_objects(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        match (db.kind(source), db.kind(target)) {
            (Kind::Class(class), Kind::SubclassOf(expected)) => {
                let instance = if self.is_inferable(*expected) || db.class_type_params(*class).is_empty() {
                    db.default_instance(*class)
                } else if self.is_lenient() {
                    db.unknown_instance(*class)
                } else {
                    db.materialize(db.unknown_instance(*class), Extreme::Bottom)
                };
                self.holds(instance, *expected)
            }
            (Kind::GenericAlias(instance) | Kind::SubclassOf(instance), Kind::SubclassOf(expected)) => {
                self.holds(*instance, *expected)
            }
            (Kind::Class(class), Kind::GenericAlias(expected)) => {
                db.class_of(*expected) == Some(*class) && self.holds(db.default_instance(*class), *expected)
            }
            (Kind::GenericAlias(instance), Kind::GenericAlias(expected)) => {
                db.class_of(*instance) == db.class_of(*expected) && self.holds(*instance, *expected)
            }
            (Kind::SubclassOf(inner), _) if inner.is_dynamic() => self.is_lenient(),
            (Kind::SubclassOf(inner), _) => {
                db.as_type_var(*inner).is_some() && self.holds(db.subclass_of(db.upper_bound(*inner)), target)
            }
            (Kind::Form(form), Kind::SubclassOf(_)) => {
                match form.aliased_class().and_then(|known| db.known_class(known)) {
                    Some(class) => self.holds(db.class_object(class), target),
                    None => self.holds(db.fallback(source), target),
                }
            }
            // Plain `type` is `type[Any]` when it is assigned.
            (Kind::Instance(instance), Kind::SubclassOf(expected)) if db.is_metaclass(instance.class) => {
                self.is_lenient()
                    && (expected.is_dynamic()
                        || db.is_known(instance.class, KnownClass::Type)
                        || self.is_inferable(*expected))
            }
            _ => self.has_dynamic_base(source),
        }
    }
}
