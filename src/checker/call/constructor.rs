//! Calling a class: the metaclass's `__call__`, then `__new__`, then `__init__`.

use super::bound::{with_receiver, without_first};
use super::{Call, Fault, Outcome};
use crate::checker::prelude::*;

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

/// What a step of construction returned, which decides whether the next one runs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Instance,
    Other,
    /// Several overloads fit, and only some of them make an instance.
    Undecided,
}

impl Db {
    pub(super) fn construct(&self, class_object: Type, call: Call) -> Outcome {
        let Some(target) = self.target(class_object) else {
            let made = self.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN);
            let cases = self.subclass_of(self.upper_bound(made));
            let outcome = if cases == class_object { Outcome::returning(made) } else { self.call(cases, call) };
            return Outcome { returns: made, ..outcome };
        };
        if self.is_known(target.class, KnownClass::Partial)
            && let Some(outcome) = self.make_partial(call)
        {
            return outcome;
        }
        let by_metaclass = self.metaclass_call(&target).map(|method| (method, self.call_step(&target, method, call)));
        let Some((method, first)) = by_metaclass else { return self.construct_instance(target, call) };
        let step = self.step_result(&target, method, &first);
        if step == Step::Other || !first.errors.is_empty() {
            return if first.returns.is_unknown() && step == Step::Instance {
                Outcome { returns: self.settle(&target, target.made), ..first }
            } else {
                first
            };
        }
        let makes_subclass = self.class_of(first.returns).is_some_and(|class| class != target.class);
        let mut whole = self.construct_instance(target, call);
        if step == Step::Undecided || makes_subclass {
            whole.returns = first.returns;
        }
        whole.absorb(first);
        whole
    }

    /// What `type.__call__` does.
    fn construct_instance(&self, mut target: Target, call: Call) -> Outcome {
        let mut whole = Outcome::returning(self.settle(&target, target.made));
        let new = self.constructor_step(&target, "__new__");
        let mut step = Step::Instance;
        if let Some(new) = new {
            // If `__init__` follows, the expected type must not settle what only its arguments can say.
            let is_guided = call.expected.is_none()
                || target.open.is_empty()
                || self.constructor_step(&target, "__init__").is_none()
                || self.is_solved(self.call_new(&target, new, Call { expected: None, ..call }).returns);
            let outcome = self.call_new(&target, new, Call { expected: call.expected.filter(|_| is_guided), ..call });
            step = self.step_result(&target, new, &outcome);
            if step == Step::Other {
                return outcome;
            }
            if !outcome.returns.is_dynamic() || step == Step::Undecided {
                whole.returns = outcome.returns;
            }
            if self.is_solved(outcome.returns) {
                target = Target { made: outcome.returns, instance: outcome.returns, open: Rc::default(), ..target };
            }
            whole.source = outcome.source;
            whole.absorb(outcome);
        }
        if let Some(init) = self.initializer(&target, new.is_none()) {
            let outcome = self.call_init(&target, init, call);
            if !target.open.is_empty() && self.class_of(outcome.returns).is_some() && step == Step::Instance {
                whole.returns = self.best_arguments(whole.returns, outcome.returns, new.is_some());
            }
            whole.source = outcome.source;
            whole.absorb(outcome);
        }
        if call.arguments.is_empty() && self.needs_elements(&target) {
            whole.absorb(Outcome::failing(Fault::Missing(vec![Name::new_static("iterable")]), whole.source));
        }
        if whole.errors.is_empty() {
            whole.returns = self.known_construction(target.class_object, call).unwrap_or(whole.returns);
        }
        whole
    }

    /// The stub of `tuple` lets its argument be left out, which only makes an empty one.
    fn needs_elements(&self, target: &Target) -> bool {
        !matches!(self.kind(target.class_object), Kind::SubclassOf(_))
            && self.tuple_shape(target.instance).is_some_and(|shape| shape.min_len() > 0)
            && self.defining_class(target.class, "__new__").is_some_and(|owner| self.is_known(owner, KnownClass::Tuple))
    }

    fn is_solved(&self, made: Type) -> bool {
        self.class_of(made).is_some() && !self.contains(made, Contents::DYNAMIC)
    }

    /// What `__init__` found, with the arguments that it left unknown taken from what `__new__` found.
    fn best_arguments(&self, by_new: Type, by_init: Type, has_new: bool) -> Type {
        match (self.kind(by_new), self.kind(by_init)) {
            (Kind::Instance(new), Kind::Instance(init)) if has_new && new.class == init.class => {
                let args =
                    new.args.iter().zip(&init.args).map(|(&new, &init)| if init.is_unknown() { new } else { init });
                self.instance(init.class, args.collect::<Vec<_>>())
            }
            _ => by_init,
        }
    }

    fn step_result(&self, target: &Target, method: Type, outcome: &Outcome) -> Step {
        if !self.is_made_by(target, outcome.returns) {
            return Step::Other;
        }
        let is_unchosen =
            outcome.returns.is_unknown() && matches!(self.kind(method), Kind::Function(_) | Kind::BoundMethod { .. });
        let overloads = is_unchosen
            .then(|| self.as_callable(method))
            .flatten()
            .map(|callable| self.unbound_signatures(callable))
            .unwrap_or_default();
        let others = overloads.iter().filter(|overload| !self.is_made_by(target, overload.returns)).count();
        match others {
            _ if overloads.len() < 2 || others == 0 => Step::Instance,
            _ if others == overloads.len() || !outcome.errors.is_empty() => Step::Other,
            _ => Step::Undecided,
        }
    }

    fn makes_other(&self, target: &Target, signatures: &[Signature]) -> bool {
        signatures.iter().any(|signature| !self.is_made_by(target, signature.returns))
    }

    /// `__new__` or `__init__`, unless it is that of `object` or comes from a dynamic base.
    fn constructor_step(&self, target: &Target, name: &str) -> Option<Type> {
        let found = self.class_member(target.instance, name)?;
        (!self.is_known(found.owner?, KnownClass::Object)).then_some(found.symbol.ty)
    }

    /// The `__init__` to call. That of `object` refuses arguments only if there is no `__new__` to take them.
    fn initializer(&self, target: &Target, is_only_step: bool) -> Option<Type> {
        if is_only_step {
            Some(self.class_member(target.instance, "__init__")?.symbol.ty)
        } else {
            self.constructor_step(target, "__init__")
        }
    }

    /// A step that is itself a class, or a callable instance, may lead back to constructing this class.
    fn call_step(&self, target: &Target, method: Type, call: Call) -> Outcome {
        if matches!(self.kind(method), Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_)) {
            return self.call(method, call);
        }
        self.unless_entered(self.class_object(target.class), || self.call(method, call))
            .unwrap_or_else(|| Outcome::returning(Type::UNANNOTATED))
    }

    fn call_new(&self, target: &Target, new: Type, call: Call) -> Outcome {
        let mut outcome = match self.descriptor_get(new, None, target.class_object) {
            method if !matches!(self.kind(method), Kind::Function(_) | Kind::Callable(_)) => {
                with_receiver(target.class_object, call, |call| self.call_step(target, method, call))
            }
            method if target.open.is_empty() => self.call_method(method, target.class_object, call),
            method => self.call_overloads(&self.new_signatures(target, method), call),
        };
        if outcome.returns == Type::UNANNOTATED {
            outcome.returns = self.settle(target, target.made);
        }
        outcome
    }

    fn call_init(&self, target: &Target, init: Type, call: Call) -> Outcome {
        if !target.open.is_empty() && matches!(self.kind(init), Kind::Function(_) | Kind::Callable(_)) {
            return self.call_overloads(&self.init_signatures(target, init), call);
        }
        let made = self.settle(target, target.made);
        let method = self.descriptor_get(self.settle(target, init), Some(made), target.class_object);
        Outcome { returns: made, ..self.call_step(target, method, Call { expected: None, ..call }) }
    }

    /// The callable that a class object is: a union where both `__new__` and `__init__` have a say.
    pub(super) fn constructor_callable(&self, class_object: Type) -> Type {
        if let Some(lookup) = self.enum_lookup(class_object) {
            return lookup;
        }
        let Some(target) = self.target(class_object) else {
            return self.gradual_callable(self.instance_of_class_object(class_object).unwrap_or(Type::UNKNOWN));
        };
        if let Some(callable) = self.metaclass_call(&target).and_then(|method| self.as_callable(method))
            && matches!(self.kind(callable), Kind::Callable(callable) if self.makes_other(&target, &callable.signatures))
        {
            return callable;
        }
        let method = self
            .constructor_step(&target, "__new__")
            .and_then(|new| self.as_callable(self.descriptor_get(new, None, class_object)));
        let new = method
            .filter(|&method| matches!(self.kind(method), Kind::Callable(_)))
            .map(|method| self.new_signatures(&target, method));
        let init = self
            .initializer(&target, new.is_none())
            .filter(|_| !new.as_ref().is_some_and(|new| self.makes_other(&target, new)));
        let steps = new.into_iter().chain(init.map(|init| self.init_signatures(&target, init)));
        self.union(steps.map(|signatures| self.callable(signatures, Flavor::Plain)))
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
        match self.kind(self.resolve(ty)) {
            Kind::Union(members) => members.iter().all(|&member| self.is_made_by(target, member)),
            Kind::Intersection { positive, .. } => positive.iter().any(|&part| self.is_made_by(target, part)),
            _ => {
                ty.is_unknown()
                    || self
                        .class_of(self.fallback(self.upper_bound(ty)))
                        .is_some_and(|class| self.is_subclass(class, target.class))
            }
        }
    }

    fn metaclass_call(&self, target: &Target) -> Option<Type> {
        let owner = self.class_member(self.metaclass(target.class), "__call__")?.owner?;
        (!self.is_known(owner, KnownClass::Type))
            .then(|| self.dunder(target.class_object, "__call__"))?
            .map(|method| method.ty)
    }

    /// The signatures of the function `method` as `__new__`, without the class.
    fn new_signatures(&self, target: &Target, method: Type) -> Vec<Signature> {
        let class_object =
            if target.open.is_empty() { target.class_object } else { self.exact_class_object(target.made) };
        let signatures = if target.open.is_empty() {
            self.bound_signatures(method, class_object).to_vec()
        } else {
            self.promised_signatures(method, class_object)
                .iter()
                .zip(self.unbound_signatures(method).iter())
                .map(|(bound, unbound)| self.with_class_var(bound, unbound, target))
                .collect()
        };
        let complete = |signature: Signature| {
            let returns = if signature.returns == Type::UNANNOTATED { target.made } else { signature.returns };
            self.opened(target, Signature { returns, ..signature })
        };
        signatures.into_iter().map(complete).collect()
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

    /// The signatures of `init`, without `self` and made to return the instance.
    fn init_signatures(&self, target: &Target, init: Type) -> Vec<Signature> {
        let returning_made =
            |signature: &Signature| self.opened(target, Signature { returns: target.made, ..signature.clone() });
        if target.open.is_empty() || !matches!(self.kind(init), Kind::Function(_)) {
            let method = self.as_callable(self.descriptor_get(init, Some(target.made), target.class_object));
            let method = method.filter(|&method| matches!(self.kind(method), Kind::Callable(_)));
            return self
                .unbound_signatures(method.unwrap_or_else(|| self.gradual_callable(Type::NONE)))
                .iter()
                .map(returning_made)
                .collect();
        }
        let (signatures, bound) = (self.function_signatures(init), self.promised_signatures(init, target.made));
        let each =
            signatures.iter().zip(bound.iter()).map(|(unbound, bound)| match self.fixed_by_self(target, unbound) {
                Some(fixed) => self.opened(
                    target,
                    without_first(Signature { returns: self.substitute(target.made, &fixed), ..unbound.clone() }),
                ),
                None => returning_made(bound),
            });
        each.collect()
    }

    /// The arguments that an annotation on `self` gives the class, as in `self: dict[str, V]`.
    fn fixed_by_self(&self, target: &Target, init: &Signature) -> Option<Substitution> {
        let written = self.nominal(self.resolve(init.positional().first().filter(|first| !first.implicit)?.ty))?;
        let own = self.nominal(self.upcast(target.made, written.class)?)?;
        let open = |&arg: &Type| target.open.iter().copied().find(|&var| self.identity_value(var) == arg);
        Some(own.args.iter().zip(written.args).filter_map(|(own, written)| Some((open(own)?, written))).collect())
    }

    fn opened(&self, target: &Target, mut signature: Signature) -> Signature {
        signature.type_params.splice(0..0, target.open.iter().copied());
        signature
    }
}
