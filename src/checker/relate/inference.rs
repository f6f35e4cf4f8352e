//! What the relation does where it meets a variable of an inference table, or has a choice that affects one.

use smallvec::SmallVec;

use super::{Mode, Relation};
use crate::checker::db::Db;
use crate::checker::limits::MAX_ENTAILMENT_STEPS;
use crate::checker::queries;
use crate::checker::solve::{Addition, Alternative, Bound, InferenceTable, Side};
use crate::checker::types::{Kind, Type, TypeVar};

/// Bounds that are taken as given, for asking what follows from them.
#[derive(Clone, Copy)]
pub(super) struct Premises<'a> {
    table: &'a InferenceTable,
    /// How often a variable may still be replaced with its bounds.
    steps: usize,
}

/// Gives `var` the one value `value`, unless that is in conflict with the bounds in `table`.
pub(crate) fn pin_variable(db: &Db, table: &mut InferenceTable, var: TypeVar, value: Type) -> bool {
    Relation::inferring(db, table).attempt(|relation| relation.constrain(var, Side::Exact, value))
}

/// Whether `source` is a subtype of `target` for all values of the variables that satisfy the bounds in `table`.
pub(crate) fn follows_from(db: &Db, table: &InferenceTable, source: Type, target: Type) -> bool {
    let premises = Some(Premises { table, steps: MAX_ENTAILMENT_STEPS });
    Relation { premises, ..Relation::new(db, Mode::Subtype) }.holds(source, target)
}

impl Relation<'_> {
    /// The variable of the table that `ty` is.
    pub(super) fn inferable(&self, ty: Type) -> Option<TypeVar> {
        let table = self.table.as_ref()?;
        self.db.as_type_var(ty).filter(|var| table.vars().contains(var))
    }

    pub(super) fn is_inferable(&self, ty: Type) -> bool {
        self.inferable(ty).is_some()
    }

    pub(super) fn mentions_inferable(&self, ty: Type) -> bool {
        self.table.as_ref().is_some_and(|table| self.db.mentions(ty, table.vars()))
    }

    /// `source ≤ target`, if either is a variable of the table.
    pub(super) fn holds_for_variables(&mut self, source: Type, target: Type) -> Option<bool> {
        let db = self.db;
        let (source, target) = self.with_bare_runs(source, target)?;
        Some(match (self.inferable(source), self.inferable(target)) {
            _ if source == target => true,
            (Some(lower), Some(upper)) => {
                self.constrain(upper, Side::Lower, source) && self.constrain(lower, Side::Upper, target)
            }
            (Some(lower), None) => {
                db.union_members(&target).contains(&source) || self.constrain(lower, Side::Upper, target)
            }
            (None, Some(upper)) => match db.kind(source) {
                Kind::Union(members) if members.iter().any(|&member| self.is_inferable(member)) => {
                    members.iter().all(|&member| self.holds(member, target))
                }
                _ => self.constrain(upper, Side::Lower, source),
            },
            (None, None) => return None,
        })
    }

    /// `left = right`, if either is a variable of the table.
    pub(super) fn equates_variables(&mut self, left: Type, right: Type) -> Option<bool> {
        let (left, right) = self.with_bare_runs(left, right)?;
        let mut equate = |one, other| self.inferable(one).is_none_or(|var| self.constrain(var, Side::Exact, other));
        Some(left == right || equate(right, left) && equate(left, right))
    }

    /// The two types, if either is a variable. Beside a variable, `tuple[*Ts]` is just the variable `Ts`.
    fn with_bare_runs(&self, left: Type, right: Type) -> Option<(Type, Type)> {
        let db = self.db;
        let bare = |variable: Type, other: Type| {
            let run = db.as_tuple(other).filter(|shape| shape.min_len() == 0).and_then(|shape| shape.variadic(db));
            match (run, db.as_type_var(variable)) {
                (Some(run), Some(var)) if run.kind == var.kind && self.is_inferable(db.type_var(run)) => {
                    db.type_var(run)
                }
                _ => other,
            }
        };
        (self.is_inferable(left) || self.is_inferable(right)).then(|| (bare(right, left), bare(left, right)))
    }

    /// Adds a bound, and propagates it.
    fn constrain(&mut self, var: TypeVar, side: Side, ty: Type) -> bool {
        let Some(table) = &mut self.table else { return false };
        let bound = match table.add(self.db, var, side, ty) {
            Addition::Redundant => return true,
            Addition::Refused => return false,
            Addition::New(bound) => bound,
        };
        let opposites = table.opposites(bound);
        table.begin_propagating();
        let unmet = opposites.into_iter().find(|&other| !self.reconciles(bound, other));
        if let Some(table) = &mut self.table {
            table.end_propagating(unmet);
        }
        unmet.is_none()
    }

    /// Whether a variable can have both bounds.
    fn reconciles(&mut self, new: Bound, earlier: Bound) -> bool {
        let compare = |relation: &mut Self| match (new.side, earlier.side) {
            (Side::Exact, Side::Exact) => relation.holds_both_ways(new.ty, earlier.ty),
            (Side::Lower, _) | (_, Side::Upper) => relation.holds(new.ty, earlier.ty),
            _ => relation.holds(earlier.ty, new.ty),
        };
        if new.is_open || earlier.is_open { compare(self) } else { compare(&mut self.aside()) }
    }

    /// Runs `test`, and forgets what it inferred if it fails.
    pub(super) fn attempt(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let Some(snapshot) = self.table.as_ref().map(|table| table.snapshot()) else { return test(self) };
        let proven = self.proven.len();
        let held = test(self);
        if !held && let Some(table) = &mut self.table {
            table.roll_back(snapshot);
            self.proven.truncate(proven);
        }
        held
    }

    /// Whether `test` holds for one of `options`. The table learns which was taken, so that a search can try the rest.
    pub(super) fn any_alternative<T: Copy>(
        &mut self,
        options: impl IntoIterator<Item = T>,
        name: impl Fn(T) -> Alternative,
        mut test: impl FnMut(&mut Self, T) -> bool,
    ) -> bool {
        let mut options = options.into_iter().peekable();
        let Some(before) = self.table.as_ref().map(|table| table.snapshot()) else {
            return options.any(|option| test(self, option));
        };
        while let Some(option) = options.next() {
            let is_ruled_out = self.table.as_ref().is_some_and(|table| table.rules_out(|| name(option)));
            if is_ruled_out || !self.attempt(|this| test(this, option)) {
                continue;
            }
            // One that holds without a new bound cannot be bettered.
            if let Some(table) = &mut self.table
                && !table.bounds_since(before).is_empty()
                && options.peek().is_some()
            {
                table.note_taken(name(option));
            }
            return true;
        }
        false
    }

    /// Members with nothing to solve go first, and bare variables last, so that a variable takes only what is left.
    pub(super) fn some_member_accepts(&mut self, source: Type, members: &[Type]) -> bool {
        let Some(table) = &self.table else {
            let is_member = members.contains(&source) && self.is_reflexive(source);
            return is_member || members.iter().any(|&member| self.holds(source, member));
        };
        let may_share = !table.is_for_formula();
        let mut ordered: SmallVec<[Type; 6]> = members.into();
        ordered.sort_by_key(|&member| (self.mentions_inferable(member), self.is_inferable(member)));
        let bare: SmallVec<[TypeVar; 2]> = ordered.iter().filter_map(|&member| self.inferable(member)).collect();
        let (others, variables) = ordered.split_at(ordered.len() - bare.len());
        // A dynamic type would fit any member, and leave the variables without a value.
        let others = if source.is_dynamic() { &[] } else { others };
        // Of several variables, those that no other argument settles take the source together. `None` stands for that.
        let shared = (may_share && bare.len() > 1).then_some(None);
        let options = others.iter().copied().map(Some).chain(shared).chain(variables.iter().copied().map(Some));
        let name = |member: Option<Type>| Alternative { source, target: member.unwrap_or(Type::NEVER) };
        self.any_alternative(options, name, |this, member| match member {
            Some(member) => this.holds(source, member),
            None => bare.iter().fold(false, |is_taken, &var| this.constrain(var, Side::Tentative, source) | is_taken),
        })
    }

    /// A dynamic type fits whatever the variables in `target` are. They are then unknown, rather than at their defaults.
    pub(super) fn infer_from_dynamic(&mut self, source: Type, target: Type) {
        let db = self.db;
        if let Kind::Union(members) = db.kind(target) {
            self.some_member_accepts(source, members);
        }
        if source == Type::UNSOLVED || !self.mentions_inferable(target) {
            return;
        }
        for var in db.free_type_vars(target) {
            if self.is_inferable(db.type_var(var)) && queries::type_var_default(db, var).is_some() {
                self.constrain(var, Side::Tentative, db.gradual_value(var, Type::UNKNOWN));
            }
        }
    }

    /// Whether the premises show `source ≤ target`, where either is a variable that they bound.
    pub(super) fn holds_by_premises(&mut self, premises: Premises<'_>, source: Type, target: Type) -> bool {
        let db = self.db;
        let bounds_of = |ty: Type, side: Side| {
            let is_wanted = move |bound: &&Bound| {
                db.as_type_var(ty) == Some(bound.var) && [side, Side::Exact].contains(&bound.side)
            };
            premises.table.bounds().iter().filter(is_wanted).map(|bound| bound.ty)
        };
        if bounds_of(source, Side::Upper).any(|ty| ty == target)
            || bounds_of(target, Side::Lower).any(|ty| ty == source)
        {
            return true;
        }
        let Some(steps) = premises.steps.checked_sub(1) else { return false };
        let deeper = || Relation { premises: Some(Premises { steps, ..premises }), ..Relation::new(db, Mode::Subtype) };
        // Propagation has given each variable the bounds of the variables that bound it.
        let is_structure = |&ty: &Type| db.as_type_var(ty).is_none();
        let upper: Vec<Type> = bounds_of(source, Side::Upper).filter(is_structure).collect();
        let lower: Vec<Type> = bounds_of(target, Side::Lower).filter(is_structure).collect();
        !upper.is_empty() && deeper().holds(db.intersection(upper), target)
            || !lower.is_empty() && deeper().holds(source, db.union(lower))
    }
}
