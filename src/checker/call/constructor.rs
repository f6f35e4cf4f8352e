//! Calling a class: the metaclass's `__call__`, then `__new__`, then `__init__`.

use super::bound::without_first;
use super::{Call, Outcome};
use crate::checker::prelude::*;
use crate::checker::types::Property;

/// A class that is being called.
struct Target {
    class_object: Type,
    /// What it makes, in terms of `open` where the arguments are yet to be solved.
    made: Type,
    /// The instance type whose members are consulted. It is the bound where `made` is a type variable.
    instance: Type,
    class: ClassId,
    open: Rc<[TypeVar]>,
}

impl Db {
    pub(super) fn construct(&self, class_object: Type, call: Call) -> Outcome {
        let Some(target) = self.target(class_object) else {
            let made = self.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN);
            let cases = self.subclass_of(self.upper_bound(made));
            let outcome = if cases == class_object { Outcome::returning(made) } else { self.call(cases, call) };
            return Outcome { returns: made, ..outcome };
        };
        let mut whole = Outcome::returning(self.settle(&target, target.made));
        if let Some(method) = self.metaclass_call(&target) {
            let outcome = self.call(method, call);
            if !self.is_made_by(&target, outcome.returns) {
                return outcome;
            }
            whole.absorb(outcome);
        }
        let new = self.new_signatures(&target);
        if let Some(signatures) = &new {
            let outcome = self.call_overloads(signatures, call);
            if !self.is_made_by(&target, outcome.returns) {
                return outcome;
            }
            if !outcome.returns.is_dynamic() {
                whole.returns = outcome.returns;
            }
            whole.absorb(outcome);
        }
        let is_solved =
            new.is_some() && !self.contains(whole.returns, Contents::DYNAMIC) && self.class_of(whole.returns).is_some();
        let target = if is_solved {
            Target { made: whole.returns, instance: whole.returns, open: Rc::default(), ..target }
        } else {
            target
        };
        if let Some(signatures) = self.init_signatures(&target, new.is_none()) {
            let outcome = self.call_overloads(&signatures, call);
            if !target.open.is_empty() && !outcome.returns.is_dynamic() {
                whole.returns = outcome.returns;
            }
            whole.source = outcome.source;
            whole.absorb(outcome);
        }
        if whole.errors.is_empty() {
            whole.returns = self.known_construction(&target, call).unwrap_or(whole.returns);
        }
        whole
    }

    /// The callable that a class object is: a union where both `__new__` and `__init__` have a say.
    pub(super) fn constructor_callable(&self, class_object: Type) -> Type {
        let Some(target) = self.target(class_object) else {
            return self.gradual_callable(self.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN));
        };
        let makes_other =
            |signatures: &[Signature]| signatures.iter().any(|signature| !self.is_made_by(&target, signature.returns));
        if let Some(callable) = self.metaclass_call(&target).and_then(|method| self.as_callable(method))
            && matches!(self.kind(callable), Kind::Callable(callable) if makes_other(&callable.signatures))
        {
            return callable;
        }
        let new = self.new_signatures(&target);
        let init = (!new.as_ref().is_some_and(|new| makes_other(new)))
            .then(|| self.init_signatures(&target, new.is_none()))
            .flatten();
        self.union(new.into_iter().chain(init).map(|signatures| self.callable(signatures, Flavor::Plain)))
    }

    fn target(&self, class_object: Type) -> Option<Target> {
        let (made, open) = match self.kind(class_object) {
            Kind::Class(class) => (self.identity_instance(*class), self.class_type_params(*class)),
            _ => (self.instance_of_class_object(class_object)?, Rc::default()),
        };
        let instance = self.upper_bound(made);
        Some(Target { class_object, made, instance, class: self.class_of(instance)?, open })
    }

    /// `ty` with the arguments that are still open at their defaults.
    fn settle(&self, target: &Target, ty: Type) -> Type {
        self.substitute(ty, &Substitution::zip(&target.open, &self.complete_arguments(&target.open, &[])))
    }

    /// Whether a step that returns `ty` is followed by the next. A written `Any` says that it may not be.
    fn is_made_by(&self, target: &Target, ty: Type) -> bool {
        let is_instance = |&member: &Type| {
            member.is_unknown()
                || self
                    .class_of(self.fallback(self.upper_bound(member)))
                    .is_some_and(|class| self.is_subclass(class, target.class))
        };
        !ty.is_never() && self.union_members(&self.resolve(ty)).iter().all(is_instance)
    }

    fn metaclass_call(&self, target: &Target) -> Option<Type> {
        let owner = self.class_member(self.metaclass(target.class), "__call__")?.owner?;
        (!self.is_known(owner, KnownClass::Type))
            .then(|| self.dunder(target.class_object, "__call__"))?
            .map(|method| method.ty)
    }

    fn new_signatures(&self, target: &Target) -> Option<Vec<Signature>> {
        let found = self
            .class_member(target.instance, "__new__")
            .filter(|found| found.owner.is_some_and(|owner| !self.is_known(owner, KnownClass::Object)))?;
        let class_object =
            if target.open.is_empty() { target.class_object } else { self.exact_class_object(target.made) };
        let method = self.as_callable(self.descriptor_get(found.symbol.ty, None, class_object))?;
        let Kind::Callable(callable) = self.kind(method) else { return None };
        let signatures = if target.open.is_empty() {
            self.bound_signatures(method, class_object).to_vec()
        } else {
            self.promised_signatures(method, class_object)
                .iter()
                .zip(callable.signatures.iter())
                .map(|(bound, unbound)| self.with_class_var(bound, unbound, target))
                .collect()
        };
        let complete = |signature: Signature| {
            let returns = if signature.returns == Type::UNANNOTATED { target.made } else { signature.returns };
            self.opened(target, Signature { returns, ..signature })
        };
        Some(signatures.into_iter().map(complete).collect())
    }

    /// Fills in the `T` of `cls: type[T]`.
    fn with_class_var(&self, bound: &Signature, unbound: &Signature, target: &Target) -> Signature {
        let var =
            unbound.positional().first().and_then(|first| self.as_type_var(self.instance_of_class_object(first.ty)?));
        var.map_or_else(
            || bound.clone(),
            |var| self.substitute_signature(bound, &Substitution::single(var, target.made)),
        )
    }

    /// The signatures of `__init__`, made to return the instance. That of `object` counts only if it is `required`.
    fn init_signatures(&self, target: &Target, required: bool) -> Option<Vec<Signature>> {
        let found = self.class_member(target.instance, "__init__")?;
        if !required && found.owner.is_none_or(|owner| self.is_known(owner, KnownClass::Object)) {
            return None;
        }
        let returning_made =
            |signature: &Signature| self.opened(target, Signature { returns: target.made, ..signature.clone() });
        if target.open.is_empty() || !matches!(self.kind(found.symbol.ty), Kind::Function(_)) {
            let method = self.as_callable(self.descriptor_get(found.symbol.ty, Some(target.made), target.class_object));
            let method = method
                .filter(|&method| matches!(self.kind(method), Kind::Callable(_)))
                .unwrap_or_else(|| self.gradual_callable(Type::NONE));
            return Some(self.unbound_signatures(method).iter().map(returning_made).collect());
        }
        // An annotation on `self` says which arguments this overload gives the class.
        let signatures = self.function_signatures(found.symbol.ty);
        let bound = self.promised_signatures(found.symbol.ty, target.made);
        let each = signatures.iter().zip(bound.iter()).map(|(unbound, bound)| match unbound.positional().first() {
            Some(first) if !first.implicit && self.class_of(first.ty) == Some(target.class) => {
                self.opened(target, without_first(Signature { returns: first.ty, ..unbound.clone() }))
            }
            _ => returning_made(bound),
        });
        Some(each.collect())
    }

    fn opened(&self, target: &Target, mut signature: Signature) -> Signature {
        signature.type_params.splice(0..0, target.open.iter().copied());
        signature
    }

    /// Results that are more exact than the stubs can say.
    fn known_construction(&self, target: &Target, call: Call) -> Option<Type> {
        let Kind::Class(_) = self.kind(target.class_object) else { return None };
        let given = |position: usize, name: &str| {
            let positional =
                call.arguments.get(position).filter(|argument| argument.kind == super::ArgumentKind::Positional);
            let named =
                || call.arguments.iter().find(|argument| argument.keyword().is_some_and(|keyword| keyword == name));
            positional.or_else(named).map(|argument| argument.ty)
        };
        let only = given(0, "").filter(|_| call.arguments.len() == 1);
        Some(match self.known_of(target.class)? {
            KnownClass::Bool if call.arguments.is_empty() => Type::FALSE,
            KnownClass::Bool => self.truthiness(only?).into_type(self),
            KnownClass::Str if call.arguments.is_empty() => self.str_literal(""),
            KnownClass::Str => self.literal_text(only?)?,
            KnownClass::Type => self.type_of_value(only?),
            KnownClass::Tuple if call.arguments.is_empty() => self.tuple_of([]),
            KnownClass::Tuple => self.map_union(only?, |member| self.tuple(self.iterate(member, false).elements)),
            KnownClass::Property => {
                let [getter, setter, deleter] = [(0, "fget"), (1, "fset"), (2, "fdel")]
                    .map(|(position, name)| given(position, name).filter(|&ty| ty != Type::NONE));
                self.intern(Kind::Property(Property { getter, setter, deleter }))
            }
            KnownClass::ClassMethod => self.with_flavor(only?, Flavor::ClassMethod)?,
            KnownClass::StaticMethod => self.with_flavor(only?, Flavor::StaticMethod)?,
            _ => return None,
        })
    }

    pub(crate) fn with_flavor(&self, function: Type, flavor: Flavor) -> Option<Type> {
        matches!(self.kind(function), Kind::Function(_) | Kind::Callable(_))
            .then(|| self.callable(self.unbound_signatures(function), flavor))
    }

    /// `str(value)`, where that is known.
    pub(crate) fn literal_text(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            Kind::Literal { value: Literal::Str(_), .. } | Kind::LiteralString { .. } => Some(ty),
            Kind::Literal { value: Literal::Int(value), .. } => Some(self.str_literal(&value.to_string())),
            Kind::Literal { value: Literal::Bool(value), .. } => {
                Some(self.str_literal(if *value { "True" } else { "False" }))
            }
            _ => None,
        }
    }
}
