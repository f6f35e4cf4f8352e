//! The one call binder. Calls, operators, decorators, descriptors and constructors all go through [`Db::call`].

mod argument;
mod bind;
mod bound;
mod builtin_classes;
mod constructor;
mod demands;
mod evaluation;
mod fault;
mod gather;
mod matching;
mod outcome;
mod overloads;
mod partial;
mod solve;
mod tag;

pub(crate) use self::argument::{Argument, ArgumentKind, Call};
pub(crate) use self::fault::{CallError, Fault};
pub(crate) use self::outcome::{Failure, Outcome};
pub(crate) use self::solve::{Constraints, Side};
pub(crate) use self::tag::CallTag;
use crate::checker::prelude::*;
use crate::checker::types::{Accessor, Property, Tag};

impl Db {
    pub(crate) fn call(&self, callee: Type, call: Call) -> Outcome {
        self.check_budget();
        let callee = self.resolve(callee);
        match self.kind(callee) {
            Kind::Dynamic(_) | Kind::Never => Outcome::returning(callee),
            Kind::Function(_) => self.call_overloads(&self.function_signatures(callee), call),
            Kind::Callable(callable) if callable.signatures.iter().all(Signature::is_top) => Outcome {
                returns: self.union(callable.signatures.iter().map(|signature| signature.returns)),
                ..Outcome::failing(Fault::TopCallable(callee), None)
            },
            Kind::Callable(callable) => self.call_overloads(&callable.signatures, call),
            Kind::BoundMethod { function, receiver } => self
                .constraint_set_operator(*function, *receiver, call.arguments)
                .map_or_else(|| self.call_method(*function, *receiver, call), Outcome::returning),
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => self.construct(callee, call),
            Kind::Union(members) => {
                let cases: Vec<_> = members.iter().map(|&member| self.call(member, call)).collect();
                let is_inert = |(case, member): (&Outcome, &Type)| {
                    matches!(&case.errors[..], [CallError { fault: Fault::NotCallable(ty), .. }] if ty == member)
                        && case.returns == Type::ERROR
                };
                if cases.iter().zip(members).all(is_inert) {
                    Outcome::failing(Fault::NotCallable(callee), None)
                } else {
                    Outcome::either(self, cases)
                }
            }
            Kind::Intersection { positive, .. } if !positive.is_empty() => {
                self.call_intersection(callee, positive, call)
            }
            Kind::TypeVar(_) => self.call(self.upper_bound(callee), call),
            Kind::Special(Special::NewType(def)) => self.call_overloads(&[self.new_type_signature(*def)], call),
            Kind::Special(Special::Tagged { tag: Tag::Wrapper(name), parts, .. }) => {
                self.call_wrapper(name, parts[0], call)
            }
            Kind::Special(Special::Tagged { tag: Tag::Accessor(accessor), parts, .. }) => {
                self.call_accessor(*accessor, parts[0], call)
            }
            Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }) => self.call(parts[0], call),
            Kind::Form(form) if form.aliased_class().is_some() => {
                let class = form.aliased_class().and_then(|known| self.known_class(known));
                self.call(class.map_or(Type::UNKNOWN, |class| self.class_object(class)), call)
            }
            _ => match self.call_attribute(callee) {
                Some(method) => {
                    // A union can lead back to the instance, and then adds nothing.
                    let once = || self.call(method.ty, call);
                    let outcome = if self.union_members(&method.ty).len() > 1 {
                        self.unless_entered(method.ty, once)
                    } else {
                        Some(once())
                    };
                    let mut outcome = outcome.unwrap_or_else(|| Outcome::returning(Type::UNKNOWN));
                    if !method.is_certain {
                        outcome.errors = Outcome::failing(Fault::NotCallable(callee), None).errors;
                    }
                    outcome
                }
                None => Outcome::failing(Fault::NotCallable(callee), None),
            },
        }
    }

    /// The `__call__` of an instance, followed through other callable instances unless they go round in a circle.
    fn call_attribute(&self, instance: Type) -> Option<Symbol> {
        const MAX_INDIRECTION: usize = 16;
        // Its stub inherits from `Any`, so that it can be returned from any method, but calling it is a known slip.
        let is_placeholder = self.known_instance_of(instance) == Some(KnownClass::NotImplementedType);
        let mut method = self.dunder(instance, "__call__").filter(|_| !is_placeholder)?;
        for _ in 0..MAX_INDIRECTION {
            if !matches!(self.kind(method.ty), Kind::Instance(_)) {
                return Some(method);
            }
            method = self.dunder(method.ty, "__call__")?;
        }
        None
    }

    /// A call with these positional arguments. The error carries a best guess at the result.
    pub(crate) fn call_with(&self, callee: Type, arguments: &[Type]) -> Result<Type, Type> {
        let arguments: SmallVec<[Argument; 3]> = arguments.iter().map(|&ty| Argument::positional(ty)).collect();
        self.call(callee, Call::new(&arguments)).into_result()
    }

    pub(crate) fn call_dunder(&self, receiver: Type, name: &str, arguments: &[Type]) -> Result<Type, Failure> {
        let method = self.dunder(receiver, name).ok_or(Failure::Missing)?;
        let returns = self.resolve(self.call_with(method.ty, arguments).map_err(Failure::Rejected)?);
        if method.is_certain { Ok(returns) } else { Err(Failure::PossiblyMissing(returns)) }
    }

    /// The value is all of the parts at once, so it is enough that one of them takes the call.
    fn call_intersection(&self, callee: Type, parts: &[Type], call: Call) -> Outcome {
        // A part that only says "some class" or "some callable" would take, or refuse, any call.
        let is_vague = |&part: &Type| match self.kind(part) {
            Kind::SubclassOf(instance) => self.as_type_var(*instance).is_some(),
            Kind::Callable(callable) => callable
                .signatures
                .iter()
                .all(|one| one.is_top() || one.returns == Type::OBJECT && one.tail(self).is_some()),
            _ => false,
        };
        let (vague, mut asked): (Vec<Type>, Vec<Type>) = parts.iter().copied().partition(is_vague);
        asked.retain(|&part| self.dunder(part, "__call__").is_some());
        let made = vague.iter().filter_map(|&part| match self.kind(part) {
            Kind::Callable(callable) => Some(self.union(callable.signatures.iter().map(|one| one.returns))),
            _ => self.instance_of_class_object(part),
        });
        let (accepted, refused): (Vec<_>, Vec<_>) = (if asked.is_empty() { &vague } else { &asked })
            .iter()
            .map(|&part| self.call(part, call))
            .partition(|outcome| outcome.errors.is_empty());
        let makes_instances = |outcome: &Outcome| {
            asked
                .iter()
                .filter_map(|&part| self.instance_of_class_object(part))
                .all(|own| self.is_assignable(outcome.returns, own))
        };
        match accepted.first() {
            Some(first) => Outcome {
                returns: self.intersection(
                    made.filter(|_| makes_instances(first)).chain(accepted.iter().map(|outcome| outcome.returns)),
                ),
                ..first.clone()
            },
            None if refused.is_empty() => Outcome::failing(Fault::NotCallable(callee), None),
            None => {
                let unasked = vague.iter().filter(|_| !asked.is_empty()).map(|&part| self.call(part, call).returns);
                let returns = self.intersection(refused.iter().map(|outcome| outcome.returns).chain(unasked));
                Outcome { returns, ..Outcome::either(self, refused) }
            }
        }
    }

    fn call_accessor(&self, accessor: Accessor, property: Type, call: Call) -> Outcome {
        let taken = vec![Parameter::anonymous(Type::ANY); if accessor == Accessor::Setter { 2 } else { 1 }];
        let signature = Signature::new(
            vec![Parameter::anonymous(self.callable([Signature::new(taken, Type::ANY)], Flavor::Plain))],
            property,
        );
        let mut outcome = self.call_overloads(&[signature], call);
        if let (Kind::Property(property), [function]) = (self.kind(property), call.arguments) {
            let function = Some(function.ty);
            outcome.returns = self.intern(Kind::Property(match accessor {
                Accessor::Getter => Property { getter: function, ..*property },
                Accessor::Setter => Property { setter: function, ..*property },
                Accessor::Deleter => Property { deleter: function, ..*property },
            }));
        }
        outcome
    }

    /// What `ty` is when only its being callable matters: a callable, a dynamic type, or a union of those.
    pub(crate) fn as_callable(&self, ty: Type) -> Option<Type> {
        static CALLABLE: Query<Type, Option<Type>> = Query::new();
        let ty = self.resolve(ty);
        if matches!(self.kind(ty), Kind::Callable(_) | Kind::Dynamic(_) | Kind::Never) {
            return Some(ty);
        }
        self.query(
            &CALLABLE,
            ty,
            || Some(Type::UNKNOWN),
            || match self.kind(ty) {
                Kind::Function(_) => Some(self.callable(self.function_signatures(ty), Flavor::Plain)),
                Kind::BoundMethod { function, receiver } => {
                    Some(self.callable(self.bound_signatures(*function, *receiver), Flavor::Plain))
                }
                Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) => Some(self.constructor_callable(ty)),
                Kind::Union(_) => self.try_map_union(ty, |member| self.as_callable(member)),
                Kind::Intersection { positive, .. } => positive.iter().find_map(|&part| self.as_callable(part)),
                Kind::TypeVar(_) => self.as_callable(self.upper_bound(ty)),
                Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Partial), parts, .. }) => Some(parts[0]),
                Kind::Special(Special::NewType(def)) => {
                    Some(self.callable([self.new_type_signature(*def)], Flavor::Plain))
                }
                _ => self.as_callable(self.call_attribute(ty).filter(|method| method.is_certain)?.ty),
            },
        )
    }

    fn new_type_signature(&self, def: DefId) -> Signature {
        Signature::new(vec![Parameter::anonymous(self.new_type_base(def))], self.intern(Kind::NewType(def)))
    }
}
