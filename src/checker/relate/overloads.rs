//! Comparing callables that are overloaded or generic, which comes down to comparing plain signatures.

use std::borrow::Cow;

use super::callable::after_prefix;
use super::{Mode, Relation};
use crate::checker::limits::{MAX_CALLABLE_CASES, MAX_SOLVER_RUNS};
use crate::checker::solve::{self, Alternative, InferenceTable, Promotion, Search};
use crate::checker::types::{CallableKind, Contents, Signature, Substitution, Type};

impl Relation<'_> {
    pub(crate) fn overloads(&mut self, sources: &[Signature], targets: &[Signature]) -> bool {
        targets.iter().all(|target| match (sources, self.inferable_param_spec(target)) {
            ([only], _) => self.attempt(|this| this.signatures(only, target)),
            (_, Some(var)) => self.capture_overloads(sources, target, var),
            (_, None) => {
                self.some_overload(sources, target) || self.attempt(|this| this.overloads_by_cases(sources, target))
            }
        })
    }

    fn some_overload(&mut self, sources: &[Signature], target: &Signature) -> bool {
        let db = self.db;
        let as_type = |signature: &Signature| db.callable([signature.clone()], CallableKind::Plain);
        let name = |source: &Signature| Alternative { source: as_type(source), target: as_type(target) };
        let refusals = |this: &Self| this.table.as_ref().map_or(0, |table| table.refusals());
        let mut is_decided = false;
        self.any_alternative(sources, name, |this, source| {
            let before = refusals(this);
            let holds = !is_decided && this.signatures(source, target);
            // A call gets the first overload that takes its arguments. If what that returns lies outside the bound of a
            // variable, it does not help that a later one returns something else.
            is_decided |= !holds && refusals(this) > before && this.surely_takes_arguments(source, target);
            holds
        })
    }

    fn surely_takes_arguments(&self, source: &Signature, target: &Signature) -> bool {
        let call = Signature { returns: Type::OBJECT, ..self.as_known_so_far(target).into_owned() };
        call.types().all(|ty| self.db.is_fully_static(ty)) && self.aside().signatures(source, &call)
    }

    /// `signature` with what the table knows of its variables so far.
    pub(super) fn as_known_so_far<'s>(&self, signature: &'s Signature) -> Cow<'s, Signature> {
        let db = self.db;
        match &self.table {
            Some(table) if signature.types().any(|ty| self.mentions_inferable(ty)) => {
                Cow::Owned(db.substitute_signature(signature, &table.solve(db, Promotion::None).so_far(db)))
            }
            _ => Cow::Borrowed(signature),
        }
    }

    /// Overloads may cover a union between them, as they do in a call.
    fn overloads_by_cases(&mut self, sources: &[Signature], target: &Signature) -> bool {
        let db = self.db;
        let known = self.as_known_so_far(target);
        // A variable falls into the cases of the arguments that it has taken.
        let is_alike = known.positional().len() == target.positional().len();
        let given = |(position, written): (usize, Type)| {
            db.resolve(if is_alike && self.is_inferable(written) { known.parameters[position].ty } else { written })
        };
        let types: Vec<Type> =
            target.positional().iter().map(|parameter| parameter.ty).enumerate().map(given).collect();
        let count = |ty: &Type| db.union_members(ty).len();
        let Some(position) = types.iter().position(|ty| count(ty) > 1) else { return false };
        let case = |&member: &Type| {
            let mut case = target.clone();
            case.parameters[position].ty = member;
            case
        };
        types.iter().map(count).fold(1, usize::saturating_mul) <= MAX_CALLABLE_CASES
            && self.overloads(sources, &db.union_members(&types[position]).iter().map(case).collect::<Vec<_>>())
    }

    /// A `ParamSpec` takes all the overloads that fit, not only the first.
    fn capture_overloads(&mut self, sources: &[Signature], target: &Signature, var: Type) -> bool {
        let mut lists = Vec::new();
        for source in sources {
            self.attempt(|this| {
                let source = this.instantiated(source, target);
                let fits = this.returns(&source, target) && this.prefix(&source, target);
                if fits {
                    let parameters = after_prefix(&source, target.positional().len());
                    lists.push(Signature { parameters, returns: Type::NONE, ..source.into_owned() });
                }
                fits
            });
        }
        !lists.is_empty() && self.holds(self.db.callable(lists, CallableKind::Parameters), var)
    }

    fn instantiated<'s>(&mut self, source: &'s Signature, target: &Signature) -> Cow<'s, Signature> {
        match &mut self.table {
            Some(table) if !source.type_params.is_empty() => Cow::Owned(table.instantiate(self.db, source, target)),
            _ => Cow::Borrowed(source),
        }
    }

    fn signatures(&mut self, source: &Signature, target: &Signature) -> bool {
        if source.type_params.is_empty() || self.concerns_table(source, target) {
            let source = self.instantiated(source, target);
            self.plain_signatures(&source, target)
        } else {
            self.has_specialization_for(source, target)
        }
    }

    fn plain_signatures(&mut self, source: &Signature, target: &Signature) -> bool {
        self.parameters(source, target) && self.returns(source, target)
    }

    /// Whether comparing the two can say anything of the variables that are being inferred.
    fn concerns_table(&self, source: &Signature, target: &Signature) -> bool {
        let mut is_outer = |part| self.inferable(part).is_some_and(|var| !source.type_params.contains(&var.whole()));
        self.table.is_some()
            && (target.types().any(|ty| self.mentions_inferable(ty))
                || source.types().any(|ty| self.db.any_part(ty, Contents::TYPE_VAR, &mut is_outer)))
    }

    /// Whether some values of its type parameters let `source` stand in for `target`.
    fn has_specialization_for(&mut self, source: &Signature, target: &Signature) -> bool {
        let db = self.db;
        let source = solve::freshen(db, source, target.types());
        let unconstrained = if self.mode == Mode::Assignable { Type::UNKNOWN } else { Type::NEVER };
        let seed = InferenceTable::new(&source.type_params);
        let mut search = Search::new(&seed, MAX_SOLVER_RUNS);
        while let Some(mut table) = search.next_table() {
            let mut inference = Relation { assumed: self.assumed.clone(), ..Relation::inferring(db, &mut table) };
            if inference.plain_signatures(&source, target) {
                let solution = table.solve(db, Promotion::None);
                let value = |var| solution.value(db, var).unwrap_or_else(|| db.gradual_value(var, unconstrained));
                let values: Substitution = source.type_params.iter().map(|&var| (var, value(var))).collect();
                if self.plain_signatures(&db.substitute_signature(&source, &values), target) {
                    return true;
                }
            } else if table.conflict().is_none() {
                return false;
            }
            search.branch_from(&table);
        }
        false
    }
}
