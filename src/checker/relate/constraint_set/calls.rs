//! The functions, methods and operators through which a document makes and asks a `ConstraintSet`.

use super::{ConstraintSet, Fact, decompose};
use crate::checker::call::Argument;
use crate::checker::prelude::*;
use crate::checker::types::Extreme;

impl Infer<'_> {
    /// A call that gives or asks a constraint set, and whose arguments are types.
    pub(crate) fn constraint_set_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let db = self.db;
        let (function, receiver) = match db.kind(callee) {
            Kind::BoundMethod { function, receiver } => (*function, Some(db.as_constraint_set(*receiver)?)),
            _ => (callee, None),
        };
        let name = db.constraint_set_function(function)?;
        let signatures = db.function_signatures(function);
        let parameters = signatures.first()?.parameters.get(usize::from(receiver.is_some())..)?;
        let written =
            |(position, parameter): (usize, &Parameter)| call.arguments.find_argument_value(&parameter.name, position);
        let written: Vec<_> = parameters.iter().enumerate().map(written).collect::<Option<_>>()?;
        if written.len() != call.arguments.len() || name == "satisfies" || name.starts_with("__") {
            return None;
        }
        let types: Vec<_> = written.into_iter().map(|argument| self.type_expression(argument)).collect();
        let answer = match receiver {
            Some(set) => db.ask_constraint_set(set, name, &types),
            None => db.make_constraint_set(name, &types).map(|set| db.constraint_set(set)),
        };
        Some(answer.unwrap_or(Type::UNKNOWN))
    }
}

impl Db {
    /// What a predicate such as `is_subtype_of` gives.
    pub(crate) fn verdict(&self, holds: bool) -> Type {
        if self.dialect().early_spellings {
            Type::of_bool(holds)
        } else {
            self.constraint_set(ConstraintSet::constant(holds))
        }
    }

    /// A method of the constraint set `receiver` whose arguments are other sets.
    pub(crate) fn constraint_set_operator(&self, method: Type, receiver: Type, arguments: &[Argument]) -> Option<Type> {
        let set = self.as_constraint_set(receiver)?;
        let others: Vec<_> =
            arguments.iter().map(|argument| self.as_constraint_set(argument.ty)).collect::<Option<_>>()?;
        Some(self.constraint_set(match (self.constraint_set_function(method)?, &others[..]) {
            ("__invert__", []) => set.not(self),
            ("__and__", [other]) => set.and(self, other),
            ("__or__", [other]) => set.clone().or((*other).clone()),
            ("satisfies", [other]) => set.implies(self, other),
            ("__eq__", [other]) => return Some(Type::of_bool(set.is_equivalent(self, other))),
            ("__ne__", [other]) => return Some(Type::of_bool(!set.is_equivalent(self, other))),
            _ => return None,
        }))
    }

    fn constraint_set(&self, set: ConstraintSet) -> Type {
        self.special(Special::Constraints { set, in_detail: false })
    }

    fn as_constraint_set(&self, ty: Type) -> Option<&ConstraintSet> {
        match self.kind(ty) {
            Kind::Special(Special::Constraints { set, .. }) => Some(set),
            _ => None,
        }
    }

    fn constraint_set_function(&self, ty: Type) -> Option<&str> {
        let Kind::Function(function) = self.kind(ty) else { return None };
        let is_method =
            self.owning_class(function.def).is_some_and(|class| self.is_known(class, KnownClass::ConstraintSet));
        (is_method || self.known_function(ty) == Some(KnownFunction::IsConstraintSetAssignableTo))
            .then(|| self.definition(function.def).name.as_str())
    }

    fn make_constraint_set(&self, name: &str, types: &[Type]) -> Option<ConstraintSet> {
        let above = |lower, var| Fact::new(self.materialize(lower, Extreme::Bottom), var);
        let below = |var, upper| Fact::new(var, self.materialize(upper, Extreme::Top));
        Some(match (name, types) {
            ("always" | "never", []) => ConstraintSet::constant(name == "always"),
            ("lower_bound", &[lower, var]) => ConstraintSet::of([above(lower, var)]),
            ("upper_bound", &[var, upper]) => ConstraintSet::of([below(var, upper)]),
            ("equality", &[var, value]) => ConstraintSet::of([above(value, var), below(var, value)]),
            ("range", &[lower, var, upper]) => ConstraintSet::of([above(lower, var), below(var, upper)]),
            ("is_constraint_set_assignable_to", &[source, target]) => decompose(self, source, target),
            _ => return None,
        })
    }

    fn ask_constraint_set(&self, set: &ConstraintSet, name: &str, types: &[Type]) -> Option<Type> {
        let listed = |list| self.free_type_vars(list);
        Some(self.constraint_set(match (name, types) {
            ("implies_subtype_of", &[narrow, wide]) => set.implies(self, &ConstraintSet::of([Fact::new(narrow, wide)])),
            ("exists", &[vars]) => set.exists(self, &listed(vars)),
            ("for_all", &[vars]) => set.not(self).exists(self, &listed(vars)).not(self),
            ("solutions", &[vars]) | ("solutions_for", &[vars, _]) => return Some(self.solutions(set, &listed(vars))),
            ("with_detailed_display", []) => {
                return Some(self.special(Special::Constraints { set: set.clone(), in_detail: true }));
            }
            _ => return None,
        }))
    }

    fn solutions(&self, set: &ConstraintSet, vars: &[TypeVar]) -> Type {
        match set.solutions(self, vars) {
            none if none.is_empty() => Type::NONE,
            _ if set.types().next().is_none() => self.tuple_of([]),
            all => self.tuple_of(all.into_iter().map(|solution| self.special(Special::Solution(solution)))),
        }
    }
}
