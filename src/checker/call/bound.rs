//! Methods: what is left of a signature once its first parameter is given.

use super::{Argument, Call, Constraints, Outcome};
use crate::checker::prelude::*;
use crate::checker::relate::Relation;

impl Db {
    pub(super) fn call_method(&self, function: Type, receiver: Type, call: Call) -> Outcome {
        let signatures = self.unbound_signatures(function);
        if signatures.iter().all(|signature| signature.positional().first().is_some_and(|first| first.implicit)) {
            return self.call_overloads(&self.bound_signatures(function, receiver), call);
        }
        // An annotated receiver is checked and solved together with the other arguments.
        let signatures: Vec<_> = signatures.iter().map(|signature| self.with_self(signature, receiver)).collect();
        with_receiver(receiver, call, |call| self.call_overloads(&signatures, call))
    }

    /// The overloads of `function` that take `receiver`, without their first parameter.
    pub(crate) fn bound_signatures(&self, function: Type, receiver: Type) -> Rc<[Signature]> {
        static BOUND: Query<(Type, Type), Rc<[Signature]>> = Query::new();
        self.query(
            &BOUND,
            (function, receiver),
            || self.promised_signatures(function, receiver),
            || {
                let signatures = self.unbound_signatures(function);
                let bind = |signature| {
                    let signature = self.with_self(signature, receiver);
                    self.solve_receiver(&signature, receiver)
                        .or((signatures.len() == 1).then_some(signature))
                        .map(without_first)
                };
                signatures.iter().filter_map(bind).collect()
            },
        )
    }

    /// Like [`Db::bound_signatures`] for a protocol's method, where `receiver` is only a candidate for the protocol.
    pub(crate) fn promised_signatures(&self, function: Type, receiver: Type) -> Rc<[Signature]> {
        let bind = |signature| {
            let signature = self.with_self(signature, receiver);
            let own = signature
                .positional()
                .first()
                .and_then(|first| self.as_type_var(first.ty))
                .filter(|var| signature.type_params.contains(var));
            without_first(own.map_or_else(
                || signature.clone(),
                |var| self.substitute_signature(&signature, &Substitution::single(var, receiver)),
            ))
        };
        self.unbound_signatures(function).iter().map(bind).collect()
    }

    pub(crate) fn unbound_signatures(&self, function: Type) -> Rc<[Signature]> {
        match self.kind(function) {
            Kind::Callable(callable) => callable.signatures.clone(),
            _ => self.function_signatures(function),
        }
    }

    /// Fills in `Self`, from an instance or, for a method of the class, from a class object.
    fn with_self(&self, signature: &Signature, receiver: Type) -> Signature {
        let Some(&var) = signature.type_params.iter().find(|var| var.is_self()) else { return signature.clone() };
        let takes_class =
            signature.positional().first().is_some_and(|first| matches!(self.kind(first.ty), Kind::SubclassOf(_)));
        let instance =
            if takes_class { self.instance_of_class_object(receiver).unwrap_or(Type::UNKNOWN) } else { receiver };
        // A method of `int` may return any `int` as `Self`, but a member of an enum is all there is of its kind.
        let is_member = |value: &Literal| matches!(value, Literal::Enum(class, _) if self.exhaustive_enum_members(*class).is_some());
        let instance = if self.as_literal(instance).is_some_and(|value| !is_member(value)) {
            self.fallback(instance)
        } else {
            instance
        };
        self.substitute_signature(signature, &Substitution::single(var, instance))
    }

    /// `signature` with the variables in its first parameter solved, unless that does not take `receiver`.
    fn solve_receiver(&self, signature: &Signature, receiver: Type) -> Option<Signature> {
        let Some(first) = signature.positional().first().filter(|first| !first.implicit) else {
            return Some(signature.clone());
        };
        let signature = &self.freshen(signature, &[receiver]);
        let wanted = signature.parameters.first().unwrap_or(first).ty;
        let mut constraints = Constraints::new(&signature.type_params);
        Relation::inferring(self, &mut constraints)
            .holds(receiver, wanted)
            .then(|| self.substitute_signature(signature, &constraints.solved(self)))
    }
}

/// Makes `call` with `receiver` in front of its arguments.
pub(super) fn with_receiver(receiver: Type, call: Call, make: impl FnOnce(Call) -> Outcome) -> Outcome {
    let arguments: Vec<_> =
        [Argument::positional(receiver)].into_iter().chain(call.arguments.iter().cloned()).collect();
    make(Call { arguments: &arguments, ..call }).without_receiver()
}

pub(super) fn without_first(mut signature: Signature) -> Signature {
    if !signature.positional().is_empty() {
        signature.parameters.remove(0);
    }
    signature
}
