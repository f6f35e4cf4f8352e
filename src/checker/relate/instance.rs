//! Relations that follow from inheritance: instances, tuples and class objects.

use super::disjoint::is_disjoint;
use super::promise::has_gradual_interface;
use super::{Relation, may_be_equal};
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::queries;
use crate::checker::types::{
    Contents, Instance, Kind, MaterializationKind, Tuple, Type, TypeVar, TypeVarKind, Variance,
};

/// A type argument, and how the instance that has it is materialized.
type TypeArgument = (Type, Option<MaterializationKind>);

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
        if self.inherits(nominal, target) {
            return true;
        }
        // The standard protocols are declared with the right variance, and may have parameters that no member shows.
        let class = db.class_of(target);
        let is_decided = class.is_some_and(|class| {
            db.class_of(source) == Some(class) && db.is_standard_class(class)
                || db.is_known(class, KnownClass::Generator) && db.upcast(nominal, class).is_some()
        });
        !is_decided && self.implements(source, target)
            || self.is_sequence_of_characters(source, target)
            || self.has_dynamic_base(nominal) && !class.is_some_and(|class| queries::is_final_class(db, class))
    }

    fn inherits(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        match db.kind(target) {
            Kind::Tuple(expected) => db.tuple_shape(source).is_some_and(|actual| self.tuples(actual, expected)),
            Kind::Instance(expected) => db.upcast(source, expected.class).is_some_and(|base| match db.kind(base) {
                Kind::Instance(actual) => {
                    let changes_interface = source != target
                        && (db.materialization_of(source) == Some(MaterializationKind::Top)
                            || expected.materialization == Some(MaterializationKind::Bottom));
                    !(changes_interface
                        && db.is_protocol_instance(target)
                        && has_gradual_interface(db, target)
                        && !db.is_standard_class(expected.class))
                        && self.attempt(|this| this.arguments(actual, expected))
                }
                _ => false,
            }),
            _ => false,
        }
    }

    fn is_sequence_of_characters(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        let (Some(text), Kind::Instance(Instance { args, .. })) = (db.as_str(source), db.kind(target)) else {
            return false;
        };
        let [element] = **args else { return false };
        let characters = text.chars().map(|character| db.str_literal(character.encode_utf8(&mut [0; 4])));
        !self.mentions_inferable(element)
            && !is_disjoint(db, element, Type::LITERAL_STRING)
            && self.inherits(db.known_generic(KnownClass::Sequence, &[db.union(characters)]), target)
    }

    /// Whether a base of `source` is written as `Any`, which makes its instances fit everything.
    pub(super) fn inherits_any(&self, source: Type) -> bool {
        let db = self.db;
        let names_any =
            |class| queries::bases(db, class).iter().any(|&base| *db.kind(base) == Kind::Form(SpecialForm::Any));
        self.has_dynamic_base(source)
            && db.class_of(source).is_some_and(|class| queries::mro(db, class).classes(db).any(names_any))
    }

    pub(super) fn has_dynamic_base(&self, ty: Type) -> bool {
        self.is_lenient()
            && matches!(self.db.kind(ty), Kind::Instance(instance) if self.db.inherits_dynamic(instance.class))
    }

    fn arguments(&mut self, actual: &Instance, expected: &Instance) -> bool {
        let db = self.db;
        let params = queries::class_type_params(db, expected.class);
        params.iter().zip(actual.args.iter().zip(&expected.args)).all(|(&param, (&source, &target))| {
            if source == target && !db.contains(source, Contents::DYNAMIC) {
                return true;
            }
            let (source, target) = ((source, actual.materialization), (target, expected.materialization));
            let is_range = source.1.is_some() || target.1.is_some();
            match db.constraints(param) {
                _ if self.mentions_inferable(target.0) || self.mentions_inferable(source.0) => {
                    self.argument(param, source.0, target.0)
                }
                Some(constraints) if is_range => self.constrained(param, &constraints, source, target),
                _ if is_range && queries::variance(db, param) == Variance::Invariant => self.ranges(source, target),
                _ => self.argument(param, source.0, target.0),
            }
        })
    }

    fn argument(&mut self, param: TypeVar, source: Type, target: Type) -> bool {
        let db = self.db;
        // A list of parameters is compared as the callable that takes it, which turns the direction round.
        let variance = if param.kind == TypeVarKind::ParamSpec {
            queries::variance(db, param).flip()
        } else {
            queries::variance(db, param)
        };
        let (narrow, wide) = match variance {
            Variance::Covariant => (source, target),
            Variance::Contravariant => (target, source),
            Variance::Bivariant => return !self.mentions_inferable(target) || self.holds(source, target),
            Variance::Invariant => return self.holds_both_ways(source, target),
        };
        // Whatever a gradual argument stands for, it lies within the parameter's bound.
        self.holds(narrow, wide)
            || !self.is_lenient()
                && !db.is_fully_static(narrow)
                && db.bound_of(param) != Type::OBJECT
                && self.holds(db.materialized_argument(param, narrow, MaterializationKind::Top), wide)
    }

    /// Whether each side is any one of the types that it could be, or all of them at once.
    fn materializations(
        &self,
        source: TypeArgument,
        target: TypeArgument,
    ) -> (MaterializationKind, MaterializationKind) {
        let unmarked = if self.is_lenient() { MaterializationKind::Bottom } else { MaterializationKind::Top };
        (source.1.unwrap_or(unmarked), target.1.unwrap_or(unmarked.flip()))
    }

    /// A gradual argument for an invariant parameter stands for a range of types.
    fn ranges(&mut self, source: TypeArgument, target: TypeArgument) -> bool {
        let db = self.db;
        let range =
            |ty| (db.materialize(ty, MaterializationKind::Bottom), db.materialize(ty, MaterializationKind::Top));
        let ((source_low, source_high), (target_low, target_high)) = (range(source.0), range(target.0));
        // `*tuple[Any, ...]` stands for any number of arguments, which no pair of bounds can express.
        let is_any_run = db.as_tuple(target.0).and_then(Tuple::as_homogeneous).is_some_and(Type::is_dynamic)
            && db.as_tuple(source.0).is_some();
        let pairs = match self.materializations(source, target) {
            (_, MaterializationKind::Top) if is_any_run && self.is_lenient() => return true,
            (MaterializationKind::Bottom, MaterializationKind::Top) => return self.may_be_equal(source.0, target.0),
            (_, MaterializationKind::Top) if db.is_fully_static(source.0) => {
                return self.may_be_equal(source.0, target.0);
            }
            (MaterializationKind::Bottom, _) if db.is_fully_static(target.0) => {
                return self.may_be_equal(source.0, target.0);
            }
            (MaterializationKind::Top, MaterializationKind::Top) => {
                [(target_low, source_low), (source_high, target_high)]
            }
            (MaterializationKind::Bottom, MaterializationKind::Bottom) => {
                [(source_low, target_low), (target_high, source_high)]
            }
            (MaterializationKind::Top, MaterializationKind::Bottom) => {
                [(source_high, target_low), (target_high, source_low)]
            }
        };
        pairs.into_iter().all(|(narrow, wide)| self.holds(narrow, wide))
    }

    fn may_be_equal(&self, left: Type, right: Type) -> bool {
        self.aside().holds_both_ways(left, right)
    }

    /// A gradual argument for a constrained parameter stands for those constraints that it could be.
    fn constrained(
        &mut self,
        param: TypeVar,
        constraints: &[Type],
        source: TypeArgument,
        target: TypeArgument,
    ) -> bool {
        let db = self.db;
        if !constraints.iter().all(|&constraint| db.is_fully_static(constraint)) {
            return self.ranges(source, target);
        }
        let cases = |ty| {
            if db.is_fully_static(ty) {
                return vec![ty];
            }
            constraints.iter().copied().filter(|&constraint| may_be_equal(db, ty, constraint)).collect()
        };
        let (sources, targets, (from, to)) = (cases(source.0), cases(target.0), self.materializations(source, target));
        let mut fits = sources.into_iter().map(|source| {
            let mut fits = targets.iter().map(|&target| self.argument(param, source, target));
            if to == MaterializationKind::Top { fits.any(|fit| fit) } else { fits.all(|fit| fit) }
        });
        if from == MaterializationKind::Top { fits.all(|fit| fit) } else { fits.any(|fit| fit) }
    }

    pub(super) fn tuples(&mut self, source: &Tuple, target: &Tuple) -> bool {
        let db = self.db;
        let is_gradual = self.is_lenient() && source.variable.is_some_and(|run| db.resolve(run).is_dynamic());
        let has_more_parts = target.variadic(db).is_none() || target.min_len() > source.min_len();
        let takes_rest = |&run: &Type| self.is_inferable(run) && source.variadic(db).is_some() && has_more_parts;
        if let Some(run) = source.variable.filter(takes_rest) {
            let Some((first, rest, last)) = target.split(db, source.prefix.len(), source.suffix.len()) else {
                return false;
            };
            return self.pairwise(&source.prefix, &first)
                && self.holds(run, db.tuple(rest))
                && self.pairwise(&source.suffix, &last);
        }
        if let Some(expected) = target.as_fixed() {
            let actual =
                if source.variable.is_none() || is_gradual { source.with_len(db, expected.len()) } else { None };
            return actual.is_some_and(|actual| self.pairwise(&actual, expected));
        }
        let (before, after) = (target.prefix.len(), target.suffix.len());
        if !is_gradual && source.min_len() < before + after {
            return false;
        }
        let Some((first, rest, last)) = source.split(db, before, after) else {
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
                let instance = match db.default_instance(*class) {
                    instance if self.is_lenient() => instance,
                    instance => db.materialize(instance, MaterializationKind::Bottom),
                };
                self.is_class_of_protocol(source, instance, *expected)
            }
            (Kind::GenericAlias(instance) | Kind::SubclassOf(instance), Kind::SubclassOf(expected)) => {
                self.is_class_of_protocol(source, *instance, *expected)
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
                *expected == Type::OBJECT
                    || self.is_lenient()
                        && (expected.is_dynamic()
                            || db.is_known(instance.class, KnownClass::Type)
                            || self.is_inferable(*expected))
            }
            _ => self.has_dynamic_base(source),
        }
    }
}
