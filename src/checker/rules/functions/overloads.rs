//! A series of `@overload`s: whether it is complete, decorated alike, and true to its implementation.

use crate::checker::infer::Decorators;
use crate::checker::prelude::*;
use crate::checker::relate::{Mode, Relation};
use crate::checker::syntax::is_placeholder;

impl Infer<'_> {
    /// Checks the series that ends with `last`, if one does.
    pub(super) fn check_overloads(&mut self, last: DefId) {
        let db = self.db;
        if db.is_decorated(last, Decorators::OVERLOAD) && self.is_redefined(last) {
            return;
        }
        let overloads = db.overloads(last);
        let is_evaluated = |&def: &DefId| db.is_decorated(def, Decorators::EVALUATED);
        let (Some(&first), false) = (overloads.first(), overloads.iter().any(is_evaluated)) else { return };
        let implementation = (!overloads.contains(&last)).then_some(last);
        if overloads.len() == 1 {
            self.invalid_overload(first, "is the only overload, and there must be at least two");
        }
        if implementation.is_none() && !self.may_omit_implementation(&overloads) {
            self.invalid_overload(first, "has overloads but no implementation");
        }
        for (mark, spelling) in [(Decorators::FINAL, "@final"), (Decorators::OVERRIDE, "@override")] {
            let place = if implementation.is_some() { "implementation" } else { "first overload" };
            let others = overloads.iter().skip(implementation.is_none().into());
            for &def in others.filter(|&&def| db.is_decorated(def, mark)) {
                self.invalid_overload(def, &format!("should have `{spelling}` only on its {place}"));
            }
        }
        if overloads.iter().any(|&def| db.function_info(def).flavor != db.function_info(last).flavor) {
            self.invalid_overload(last, "must have `@staticmethod` or `@classmethod` on all its definitions or none");
        } else if let Some(implementation) = implementation {
            self.check_implementation(implementation, &overloads);
        }
    }

    pub(super) fn check_overload_body(&mut self, node: &ast::StmtFunctionDef) {
        if let Some(statement) = node.body.iter().find(|statement| !is_placeholder(statement)) {
            self.report(Rule::UselessOverloadBody, statement, format_args!("The body of an overload never runs"));
        }
    }

    fn invalid_overload(&mut self, def: DefId, problem: &str) {
        let definition = self.db.definition(def);
        self.report(Rule::InvalidOverload, definition.range, format_args!("`{}` {problem}", definition.name));
    }

    /// Whether another `def` of the same name follows `def`.
    fn is_redefined(&self, def: DefId) -> bool {
        let (db, definition) = (self.db, self.db.definition(def));
        let Some(info) = self.index().scope(definition.scope).symbol(&definition.name) else { return false };
        info.definitions.iter().filter(|&&index| index > def.index).map(|&index| self.module.def(index)).any(|later| {
            db.function_node(later).is_some()
                && db.definitions_at(self.module, db.definition(later).bound_before).0.contains(&def.index)
        })
    }

    fn may_omit_implementation(&self, overloads: &[DefId]) -> bool {
        let db = self.db;
        let is_abstract = |class| {
            db.class_of(db.metaclass(class)).is_none_or(|metaclass| db.inherits_known(metaclass, KnownClass::AbcMeta))
                && overloads.iter().all(|&def| db.is_decorated(def, Decorators::ABSTRACT))
        };
        self.module.is_stub()
            || overloads.iter().all(|&def| self.is_type_checking_only(db.definition(def).range))
            || db.owning_class(overloads[0]).is_some_and(|class| db.is_protocol(class) || is_abstract(class))
    }

    fn check_implementation(&mut self, implementation: DefId, overloads: &[DefId]) {
        let db = self.db;
        let Some(callable) = db.as_callable(self.as_decorated(implementation)) else {
            return self.invalid_overload(implementation, "is not callable once its decorators are applied");
        };
        // A generic signature may be meant for particular values of its variables, which nothing here says.
        let is_generic = |&def: &DefId| db.signature_of(def).type_params.iter().any(|var| !var.is_self());
        let class = db.owning_class(implementation).filter(|_| db.implicit_receiver(implementation).is_some());
        let solves_class = matches!(db.definition(implementation).name.as_str(), "__init__" | "__new__")
            && class.is_some_and(|class| !db.class_type_params(class).is_empty());
        if solves_class || overloads.iter().chain([&implementation]).any(is_generic) {
            return;
        }
        for &def in overloads {
            let Some(Kind::Callable(overload)) = db.as_callable(self.as_decorated(def)).map(|ty| db.kind(ty)) else {
                continue;
            };
            let problem = overload.signatures.iter().find_map(|overload| {
                db.union_members(&callable).iter().find_map(|&case| inconsistency(db, class, case, overload))
            });
            if let Some(problem) = problem {
                self.invalid_overload(def, problem);
            }
        }
    }

    fn as_decorated(&self, def: DefId) -> Type {
        self.db.infer_at(def).apply_decorators(def, self.db.function_alone(def))
    }
}

/// Why `implementation` cannot serve `overload`. `class` is given for a method that has a receiver.
fn inconsistency(db: &Db, class: Option<ClassId>, implementation: Type, overload: &Signature) -> Option<&'static str> {
    let Kind::Callable(implementation) = db.kind(implementation) else { return None };
    // An annotated receiver says for which arguments of the class this overload holds.
    let annotated = overload
        .positional()
        .first()
        .zip(class)
        .and_then(|(first, class)| db.upcast(db.instance_of_class_object(first.ty).unwrap_or(first.ty), class));
    let is_foreign = |(first, class): (&Parameter, ClassId)| {
        db.class_of(first.ty).is_some_and(|other| {
            !db.is_protocol(other) && !db.is_subclass(other, class) && !db.is_subclass(class, other)
        })
    };
    let has_foreign_receiver =
        |signature: &Signature| signature.positional().first().zip(class).is_some_and(is_foreign);
    if has_foreign_receiver(overload)
        && implementation
            .signatures
            .iter()
            .flat_map(|signature| signature.positional().first())
            .all(|first| first.implicit)
    {
        return Some("has an overload for a receiver that the implementation does not accept");
    }
    let receiver = annotated.or(class.map(|class| db.identity_instance(class)));
    let bind = |signature: &Signature| {
        let Some(receiver) = receiver else { return signature.clone() };
        let mut substitution = db.substitution_of(receiver);
        signature.type_params.iter().filter(|var| var.is_self()).for_each(|&var| substitution.push(var, receiver));
        let mut bound = db.substitute_signature(signature, &substitution);
        bound.parameters.drain(..bound.positional().len().min(1));
        bound
    };
    let overload = bind(overload);
    let accepts = |candidate: &Signature| {
        let call = Signature { returns: Type::UNKNOWN, ..overload.clone() };
        Relation::new(db, Mode::Assignable).overloads(std::slice::from_ref(candidate), &[call])
    };
    let accepting: Vec<_> = implementation.signatures.iter().map(bind).filter(accepts).collect();
    let is_guard = matches!(db.kind(overload.returns), Kind::TypeIs(_) | Kind::TypeGuard(_));
    let returns = |candidate: &Signature| {
        db.is_assignable(overload.returns, candidate.returns)
            || is_guard && db.is_assignable(candidate.returns, db.bool())
    };
    if accepting.is_empty() {
        Some("has an overload whose arguments the implementation does not all accept")
    } else {
        (!accepting.iter().any(returns)).then_some("has an overload that returns what the implementation cannot")
    }
}
