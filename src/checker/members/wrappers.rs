//! The descriptor methods of functions and properties when they are called by name, and making a property.

use crate::checker::call::{Argument, ArgumentKind, Call, CallError, Fault, Outcome};
use crate::checker::prelude::*;
use crate::checker::types::{Property, Tag};

const PROPERTY_METHODS: [&str; 3] = ["__get__", "__set__", "__delete__"];

impl Db {
    /// The attribute `name` of a function, a property or one of their classes, if it is a descriptor method.
    pub(super) fn wrapper(&self, ty: Type, name: &str) -> Option<Type> {
        let name = PROPERTY_METHODS.into_iter().find(|&method| method == name)?;
        let (owner, class) = match self.kind(ty) {
            Kind::Function(_) if name == "__get__" => (ty, KnownClass::MethodWrapperType),
            Kind::Property(_) => (ty, KnownClass::MethodWrapperType),
            Kind::Class(class) => {
                let definer = self.defining_class(*class, name)?;
                matches!(self.known_of(definer)?, KnownClass::FunctionType | KnownClass::Property).then_some(())?;
                (self.class_object(definer), KnownClass::WrapperDescriptorType)
            }
            _ => return None,
        };
        Some(self.tagged(Tag::Wrapper(name), self.known_instance(class), [owner]))
    }

    /// What the wrapper of `name` for `owner` takes. Its result depends on the arguments.
    pub(super) fn wrapper_callable(&self, name: &str, owner: Type) -> Type {
        let parameter = Parameter::positional;
        let receiver = self.instance_of_class_object(owner).map(|descriptor| parameter("self", descriptor));
        let signature = |parameters: Vec<Parameter>| {
            Signature::new(receiver.iter().cloned().chain(parameters).collect(), Type::UNKNOWN)
        };
        let (instance, class) = (parameter("instance", Type::OBJECT), self.known_instance(KnownClass::Type));
        let signatures = match name {
            "__call__" => return owner,
            "__get__" => vec![
                signature(vec![parameter("instance", Type::NONE), parameter("owner", class)]),
                signature(vec![
                    instance,
                    parameter("owner", self.union([class, Type::NONE])).with_default(Some(Type::NONE)),
                ]),
            ],
            "__set__" => vec![signature(vec![instance, parameter("value", Type::OBJECT)])],
            _ => vec![signature(vec![instance])],
        };
        self.callable(signatures, Flavor::Plain)
    }

    /// Calls what [`Db::wrapper`] made.
    pub(crate) fn call_wrapper(&self, name: &str, owner: Type, call: Call) -> Outcome {
        let class = self.instance_of_class_object(owner);
        let mut outcome = self.call(self.wrapper_callable(name, owner), call);
        if name == "__call__"
            || !outcome.errors.is_empty()
            || call.arguments.iter().any(|argument| argument.kind != ArgumentKind::Positional)
        {
            return outcome;
        }
        let bound = class.is_none().then_some(owner);
        let given: Vec<_> = bound.into_iter().chain(call.arguments.iter().map(|argument| argument.ty)).collect();
        let [descriptor, instance, ref rest @ ..] = given[..] else { return outcome };
        match self.kind(descriptor) {
            Kind::Function(_) => {
                let owner = rest.first().copied().filter(|&owner| owner != Type::NONE);
                let takes_owner = owner.is_some() && self.function_flavor(descriptor) == Flavor::ClassMethod;
                let instance = (instance != Type::NONE && !takes_owner).then_some(instance);
                outcome.returns = self.descriptor_get(descriptor, instance, owner.unwrap_or(Type::UNKNOWN));
            }
            Kind::Property(_) if name == "__get__" && instance == Type::NONE => outcome.returns = descriptor,
            Kind::Property(property) => {
                let (accessor, values) = match name {
                    "__get__" => (property.getter, &[][..]),
                    "__set__" => (property.setter, rest),
                    _ => (property.deleter, rest),
                };
                let Some(accessor) = accessor else { return Outcome::failing(Fault::NotCallable(Type::NONE), None) };
                let arguments: Vec<_> =
                    [&instance].into_iter().chain(values).map(|&ty| Argument::positional(ty)).collect();
                let inner = self.call(accessor, Call::new(&arguments));
                outcome.returns =
                    if name == "__get__" || inner.returns.is_never() { inner.returns } else { Type::NONE };
                let skipped = usize::from(class.is_some());
                let shift = |error: CallError| CallError {
                    argument: error.argument.map(|position| position + skipped),
                    ..error
                };
                outcome.errors.extend(inner.errors.into_iter().map(shift));
            }
            _ => {}
        }
        outcome
    }

    /// What a valid call of `class` makes, if that is `property` or a subclass which leaves its workings alone.
    pub(crate) fn constructed_property(&self, class: ClassId, call: Call) -> Option<Type> {
        let base = self.known_class(KnownClass::Property).filter(|&base| self.is_subclass(class, base))?;
        let mut workings = PROPERTY_METHODS.into_iter().chain(["__init__", "__new__", "getter", "setter", "deleter"]);
        let is_inherited = |name| self.defining_class(class, name) == self.defining_class(base, name);
        // The standard library's subclasses differ only in what they do when read through a class.
        let is_plain =
            self.is_standard_class(class) || self.class_type_params(class).is_empty() && workings.all(is_inherited);
        if !is_plain {
            return None;
        }
        let accessors = [(0, "fget"), (1, "fset"), (2, "fdel")].map(|(position, name)| {
            let positional = call.arguments.get(position).filter(|argument| argument.kind == ArgumentKind::Positional);
            let named =
                || call.arguments.iter().find(|argument| argument.keyword().is_some_and(|keyword| keyword == name));
            positional.or_else(named).map(|argument| argument.ty).filter(|&ty| ty != Type::NONE)
        });
        Some(self.intern(Kind::Property(Property {
            subclass: (class != base).then_some(class),
            ..Property::new(accessors)
        })))
    }
}
