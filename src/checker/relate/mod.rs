//! How types relate: subtyping, assignability, equivalence and disjointness.
//!
//! One walk, [`Relation::holds`], answers all but the last. It takes the two types apart together, and its [`Mode`] says
//! how dynamic parts count. To see that `list[bool] | None` is assignable to `Sequence[int] | None`:
//!
//! 1. The source is a union, so each of its members must relate.
//! 2. The target is a union, so some member must accept. For `None` that is `None`.
//! 3. For `list[bool]` it is `Sequence[int]`: the source is seen as its base `Sequence[bool]`, and the arguments are
//!    compared in the direction of their variance, which asks whether `bool` relates to `int`.
//!
//! Protocols and aliases can be recursive. A pair that is already being compared further up is assumed to relate, so it
//! fails only if something else refutes it.
//!
//! Given an [`InferenceTable`], the same walk gathers what a call's type variables must satisfy. With `Sequence[T]` as the
//! target, step 3 records `bool` as a lower bound of `T`. So inference and checking cannot disagree.

mod callable;
mod disjoint;
mod dynamic_parts;
mod inference;
mod instance;
mod interface;
mod numbers;
mod overloads;
mod promise;
mod protocol;
mod schemas;
#[cfg(test)]
mod tests;
mod typed_dict;

pub(crate) use self::disjoint::{can_share_subclass, is_disjoint};
pub(crate) use self::dynamic_parts::{is_static_throughout, reaches_unknown};
use self::inference::Premises;
pub(crate) use self::inference::{follows_from, pin_variable};
pub(crate) use self::interface::{ProtocolMember, Requirement, can_be_member, interface, protocol_members};
pub(crate) use self::numbers::without_implied_numbers;
pub(crate) use self::promise::{has_gradual_interface, promised_on_class, promised_read, promised_write};
pub(crate) use self::protocol::is_instance_variable;
pub(crate) use self::schemas::{narrow_by_key, readable_schema};
use crate::checker::db::{Db, Query, plain_key};
use crate::checker::limits::{MAX_NEGATIONS, MAX_RELATION_UNFOLDINGS};
use crate::checker::queries;
use crate::checker::solve::{Alternative, InferenceTable};
use crate::checker::types::{
    BoundOrConstraints, CallTag, CallableKind, Contents, Kind, Literal, MaterializationKind, Special, Tag, Truthiness,
    Type, TypeVarKind,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// It holds whatever the dynamic parts stand for.
    Subtype,
    /// Like `Subtype`, but a dynamic type is taken to be the same as itself. It says what a union can drop.
    Redundant,
    /// It holds for something that the dynamic parts could stand for.
    Assignable,
}

plain_key!(Mode);

pub(crate) struct Relation<'a> {
    pub(crate) db: &'a Db,
    pub(crate) mode: Mode,
    /// The variables that are being inferred. Any others stand for one type that is not known.
    table: Option<&'a mut InferenceTable>,
    premises: Option<Premises<'a>>,
    /// Pairs that are being compared further up. Recursive types relate unless something else refutes it.
    assumed: Vec<(Type, Type)>,
    /// Pairs that were found to relate under those assumptions. Comparing them again could take exponential time.
    proven: Vec<(Type, Type)>,
    is_structural: bool,
}

pub(crate) fn is_subtype(db: &Db, source: Type, target: Type) -> bool {
    relates(db, Mode::Subtype, source, target)
}

pub(crate) fn is_assignable(db: &Db, source: Type, target: Type) -> bool {
    relates(db, Mode::Assignable, source, target)
}

fn relates(db: &Db, mode: Mode, source: Type, target: Type) -> bool {
    static RELATED: Query<(Type, Type, Mode), bool> = Query::new();
    let compare = || Relation::new(db, mode).holds(source, target);
    // Remembering a pair costs more than comparing one that has few parts.
    let is_slow = |ty| db.contains(ty, Contents::ALIAS) || db.is_long_union(ty);
    if is_slow(source) || is_slow(target) { db.cached(&RELATED, (source, target, mode), compare) } else { compare() }
}

pub(crate) fn is_redundant(db: &Db, source: Type, target: Type) -> bool {
    static REDUNDANT: Query<(Type, Type), bool> = Query::new();
    let compare = || Relation::new(db, Mode::Redundant).holds(source, target);
    // Expanding a recursive alias builds its union, which asks the same question again.
    if db.contains(source, Contents::ALIAS) || db.contains(target, Contents::ALIAS) {
        db.query(&REDUNDANT, (source, target), || false, compare)
    } else {
        compare()
    }
}

/// Whether the dynamic parts could stand for something that makes the two the same.
fn may_be_equal(db: &Db, left: Type, right: Type) -> bool {
    Relation::new(db, Mode::Assignable).holds_both_ways(left, right)
}

pub(crate) fn is_equivalent(db: &Db, left: Type, right: Type) -> bool {
    Relation::new(db, Mode::Redundant).holds_both_ways(left, right)
}

impl<'a> Relation<'a> {
    pub(crate) fn new(db: &'a Db, mode: Mode) -> Self {
        Self { db, mode, table: None, premises: None, assumed: Vec::new(), proven: Vec::new(), is_structural: true }
    }

    /// The same relation, where a protocol is only satisfied by inheriting from it.
    fn by_inheritance(self) -> Self {
        Self { is_structural: false, ..self }
    }

    pub(crate) fn inferring(db: &'a Db, table: &'a mut InferenceTable) -> Self {
        Self { table: Some(table), ..Self::new(db, Mode::Assignable) }
    }

    fn is_lenient(&self) -> bool {
        self.mode == Mode::Assignable
    }

    pub(crate) fn holds(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        if self.table.is_some()
            && let Some(held) = self.holds_for_variables(source, target)
        {
            return held;
        }
        if self.premises.is_some_and(|premises| self.holds_by_premises(premises, source, target)) {
            return true;
        }
        if source == target && self.is_reflexive(source) || target == Type::OBJECT || source.is_never() {
            return true;
        }
        db.check_budget();
        if db.contains(source, Contents::ALIAS_AT_TOP) || db.contains(target, Contents::ALIAS_AT_TOP) {
            return self.assuming(source, target, |this| this.holds(db.resolve(source), db.resolve(target)));
        }
        if db.is_uninhabited(source) && !db.is_uninhabited(target) && !target.is_never() {
            // Its shape may still say what a call's variables are.
            self.attempt(|this| this.table.is_some() && this.holds_by_kind(source, target));
            return true;
        }
        self.holds_by_kind(source, target)
    }

    /// Whether `ty` relates to itself without further ado.
    fn is_reflexive(&self, ty: Type) -> bool {
        self.mode != Mode::Subtype || !self.db.contains(ty, Contents::DYNAMIC | Contents::ALIAS)
    }

    fn holds_by_kind(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        match (db.kind(source), db.kind(target)) {
            (Kind::Dynamic(_), _) if self.table.is_some() => {
                self.infer_from_dynamic(source, target);
                true
            }
            (Kind::Dynamic(_), _) | (_, Kind::Dynamic(_)) if self.is_lenient() => true,
            (Kind::Dynamic(_), Kind::Dynamic(_)) => self.mode == Mode::Redundant,
            (Kind::Union(members), _) => {
                let written = if self.is_lenient() { without_implied_numbers(db, source) } else { source };
                if written != source && numbers::asks_for_exact_class(db, target) {
                    return self.holds(written, target);
                }
                members.iter().all(|&member| self.holds(member, target))
            }
            (Kind::Literal { value, .. }, Kind::Union(_)) if db.is_long_union(target) => {
                let index = db.literal_index(target);
                index.literals.contains(value) || self.some_member_accepts(source, &index.others)
            }
            (_, Kind::Union(members)) => {
                self.some_member_accepts(source, members)
                    || self.holds_by_cases(source, target)
                    || self.is_shared_out(source, members)
            }
            (_, Kind::Intersection { positive, negative }) => {
                positive.iter().all(|&part| self.holds(source, part))
                    && negative.iter().all(|&part| self.avoids(source, part))
            }
            (Kind::Intersection { positive, .. }, _) => {
                let name = |&part: &Type| Alternative { source: part, target };
                self.any_alternative(positive, name, |this, &part| this.holds(part, target))
                    || self.holds_by_cases(source, target)
                    || self.is_lenient() && positive.len() > 1 && self.implements(source, target)
            }
            (Kind::Dynamic(_), _) | (_, Kind::Dynamic(_)) => false,
            (Kind::TypeVar(var), Kind::Callable(list)) | (Kind::Callable(list), Kind::TypeVar(var))
                if var.kind == TypeVarKind::ParamSpec && list.callable_kind == CallableKind::Parameters =>
            {
                self.overloads(&db.parameter_lists(source), &db.parameter_lists(target))
            }
            (Kind::TypeVar(_), _) => self.holds_by_cases(source, target),
            (_, Kind::TypeVar(var)) => {
                db.constraints(*var).is_some_and(|all| all.iter().all(|&constraint| is_subtype(db, source, constraint)))
            }
            (_, Kind::Never) => false,
            _ => self.holds_for_atoms(source, target) || self.inherits_any(source),
        }
    }

    fn holds_both_ways(&mut self, left: Type, right: Type) -> bool {
        if let Some(held) = self.equates_variables(left, right) {
            return held;
        }
        let can_widen = self.table.as_ref().is_some_and(|table| table.is_adapting()) && self.mentions_inferable(right);
        self.holds(left, right) && (can_widen || self.holds(right, left))
    }

    /// Runs `test` under the assumption that the pair relates, which is how recursive types are compared.
    fn assuming(&mut self, source: Type, target: Type, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let db = self.db;
        let origin = |ty| db.origin(ty);
        let has_grown = |&&(from, to): &&(Type, Type)| {
            origin(from) == origin(source)
                && origin(to) == origin(target)
                && db.depth(from) + db.depth(to) < db.depth(source) + db.depth(target)
        };
        let pair = (source, target);
        if self.assumed.contains(&pair)
            || self.proven.contains(&pair)
            || self.assumed.iter().filter(has_grown).count() >= MAX_RELATION_UNFOLDINGS
        {
            return true;
        }
        let proven = self.proven.len();
        self.assumed.push(pair);
        let held = test(self);
        self.assumed.pop();
        if !held || self.assumed.is_empty() {
            self.proven.truncate(proven);
        } else {
            self.proven.push(pair);
        }
        held
    }

    /// `A & ~B` and other members cover `source` between them if `A` and the others do, and the others take its `B`s.
    fn is_shared_out(&mut self, source: Type, members: &[Type]) -> bool {
        let db = self.db;
        let negations = |(position, &member): (usize, &Type)| match db.kind(member) {
            Kind::Intersection { positive, negative } if !negative.is_empty() => Some((position, positive, negative)),
            _ => None,
        };
        let negated = || members.iter().enumerate().filter_map(negations);
        let Some((position, positive, negative)) = negated().next() else { return false };
        if self.table.is_some() || negated().map(|(_, _, negative)| negative.len()).sum::<usize>() > MAX_NEGATIONS {
            return false;
        }
        let others = db.union([&members[..position], &members[position + 1..]].concat());
        self.holds(source, db.union([db.intersection(positive.iter().copied()), others]))
            && negative.iter().all(|&excluded| self.holds(db.intersect(source, excluded), others))
    }

    /// Whether it holds for everything that `source` can turn out to be.
    fn holds_by_cases(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        match db.kind(source) {
            Kind::TypeVar(var) => match queries::bound_or_constraints(db, *var) {
                BoundOrConstraints::Bound(bound) => self.holds(bound, target),
                BoundOrConstraints::Constraints(constraints) => {
                    constraints.iter().all(|&constraint| self.holds(constraint, target))
                }
            },
            Kind::NewType(def) => self.holds(queries::new_type_base(db, *def), target),
            Kind::SubclassOf(inner) if db.as_type_var(*inner).is_some() => {
                matches!(db.kind(db.upper_bound(*inner)), Kind::Union(_))
                    && self.holds(db.subclass_of(db.upper_bound(*inner)), target)
            }
            Kind::Intersection { positive, negative }
                if positive.iter().any(|&part| db.as_type_var(part).is_some()) =>
            {
                self.holds(db.intersect_bounds(positive, negative), target)
            }
            Kind::Intersection { positive, .. }
                if db.depth(target) > 1
                    && let Some(values) =
                        positive.iter().find_map(|&part| db.finite_values(part).filter(|all| all.len() > 1)) =>
            {
                values.into_iter().all(|value| self.holds(db.intersect(source, value), target))
            }
            Kind::Intersection { positive, .. }
                if positive.iter().any(|&part| matches!(db.kind(part), Kind::NewType(_))) =>
            {
                positive.iter().any(|&part| self.attempt(|this| this.holds(part, target)))
            }
            Kind::Intersection { positive, .. } if positive.is_empty() => self.holds(Type::OBJECT, target),
            Kind::Instance(_) if self.is_lenient() || db.depth(target) > 0 => {
                db.finite_values(source).is_some_and(|values| values.into_iter().all(|value| self.holds(value, target)))
            }
            _ => false,
        }
    }

    /// Whether `source` lies within `~excluded`.
    fn avoids(&mut self, source: Type, excluded: Type) -> bool {
        let db = self.db;
        if let Kind::Intersection { negative, .. } = db.kind(source)
            && db.spelt_out(excluded).into_iter().all(|case| negative.iter().any(|&part| self.holds(case, part)))
        {
            return true;
        }
        let smallest = |ty| if self.is_lenient() { db.materialize(ty, MaterializationKind::Bottom) } else { ty };
        is_disjoint(db, smallest(source), smallest(excluded))
    }

    /// Neither side is a union, an intersection, a type variable or dynamic.
    fn holds_for_atoms(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        if let Some(held) = self.holds_for_typed_dicts(source, target) {
            return held;
        }
        match (db.kind(source), db.kind(target)) {
            (_, Kind::AlwaysTruthy) => db.truthiness(source) == Truthiness::True,
            (_, Kind::AlwaysFalsy) => db.truthiness(source) == Truthiness::False,
            (Kind::Literal { value, .. }, Kind::Literal { value: other, .. }) => value == other,
            (Kind::Literal { value: Literal::Str(_), .. } | Kind::LiteralString { .. }, Kind::LiteralString { .. }) => {
                true
            }
            (Kind::NewType(def), _) if !db.is_protocol_instance(target) => {
                self.holds(queries::new_type_base(db, *def), target)
            }
            (Kind::Instance(instance), Kind::Literal { value: Literal::Enum(class, _), .. }) => {
                instance.class == *class && db.is_singleton(source)
            }
            (Kind::TypeIs(narrowed), Kind::TypeIs(other)) => self.holds_both_ways(*narrowed, *other),
            (Kind::TypeGuard(inner), Kind::TypeGuard(other)) | (Kind::TypeForm(inner), Kind::TypeForm(other)) => {
                self.holds(*inner, *other)
            }
            (_, Kind::TypeForm(inner)) => {
                queries::denoted_type(db, source).is_some_and(|denoted| self.holds(denoted, *inner))
            }
            (Kind::Module { module, importer }, Kind::Module { module: other, importer: other_importer }) => {
                module == other && (importer == other_importer || self.mode != Mode::Redundant)
            }
            (Kind::Function(function), Kind::Function(other)) => function.def == other.def,
            (
                Kind::BoundMethod { function, receiver },
                Kind::BoundMethod { function: other, receiver: other_receiver },
            ) => self.holds(*function, *other) && self.holds(*receiver, *other_receiver),
            (Kind::Super { pivot, owner }, Kind::Super { pivot: other, owner: other_owner }) => {
                self.holds_both_ways(*pivot, *other) && self.holds_both_ways(*owner, *other_owner)
            }
            (Kind::Property(property), Kind::Property(other)) => {
                self.holds(db.fallback(source), db.fallback(target))
                    && property.accessors().into_iter().zip(other.accessors()).all(|pair| match pair {
                        (Some(accessor), Some(other)) => self.holds(accessor, other),
                        (accessor, other) => accessor == other,
                    })
            }
            (
                Kind::Special(Special::Tagged {
                    tag: tag @ (Tag::Call(CallTag::Partial) | Tag::Wrapper(_)),
                    parts,
                    ..
                }),
                Kind::Special(Special::Tagged { tag: other, parts: others, .. }),
            ) => tag == other && self.holds(parts[0], others[0]),
            (_, Kind::Callable(callable)) => self.is_callable_as(source, callable) || self.has_dynamic_base(source),
            (_, Kind::SynthesizedProtocol(members)) => members.iter().all(|(name, ty)| {
                queries::member(db, source, name)
                    .is_some_and(|member| member.is_definitely_bound && self.holds(member.ty, *ty))
            }),
            (_, Kind::SubclassOf(_) | Kind::GenericAlias(_) | Kind::Class(_)) => {
                self.holds_for_class_objects(source, target)
            }
            (_, Kind::Instance(_) | Kind::Tuple(_)) => self.is_instance_of(source, target),
            _ => false,
        }
    }

    /// Assignability under the same assumptions, which infers nothing.
    fn aside(&self) -> Self {
        Self { assumed: self.assumed.clone(), ..Self::new(self.db, Mode::Assignable) }
    }
}
