//! Narrowing by class: `isinstance`, `issubclass`, `type(x) is C` and `TypeIs`.

use crate::checker::prelude::*;
use crate::checker::types::{Extreme, Shape};

/// One class in the second argument of `isinstance`.
#[derive(Clone, Copy)]
struct Tested {
    instance: Type,
    /// Whether it is that very class. A failed test against some subclass of it rules nothing out.
    is_exact: bool,
}

impl Db {
    pub(super) fn narrow_by_class_info(&self, ty: Type, classes: Type, of_class: bool, holds: bool) -> Type {
        let mut tested = Vec::new();
        if self.tested_classes(classes, true, &mut tested).is_none() {
            return ty;
        }
        let set = |tested: &Tested| if of_class { self.subclass_of(tested.instance) } else { tested.instance };
        if holds {
            return self.union(tested.iter().map(|tested| self.narrow_by_class(ty, set(tested), true)));
        }
        tested
            .iter()
            .filter(|tested| tested.is_exact)
            .fold(ty, |rest, tested| self.narrow_by_class(rest, set(tested), false))
    }

    /// A run-time test cannot see type arguments, so those of `set` that are dynamic stand for all of them.
    pub(super) fn narrow_by_class(&self, ty: Type, set: Type, holds: bool) -> Type {
        if set.is_dynamic() {
            return self.intersect(ty, set);
        }
        let widest = self.materialize(set, Extreme::Top);
        if !holds || widest == set || self.analysis().strict_generic_narrowing {
            return self.narrow_to(ty, widest, holds);
        }
        self.map_union(ty, |member| {
            if self.is_subtype(member, widest) {
                member
            } else {
                self.intersect(member, self.with_arguments_from(set, member))
            }
        })
    }

    /// The generic `class` with the arguments that it must have to be a `base`, where those are known.
    fn with_arguments_from(&self, instance: Type, base: Type) -> Type {
        let (Kind::Instance(generic), Some(known)) = (self.kind(instance), self.nominal(base)) else { return instance };
        let Some(inherited) = self
            .upcast(self.identity_instance(generic.class), known.class)
            .and_then(|inherited| self.nominal(inherited))
        else {
            return instance;
        };
        let argument = |(&param, &unknown): (&TypeVar, &Type)| {
            inherited
                .args
                .iter()
                .position(|&arg| arg == self.identity_value(param))
                .map_or(unknown, |position| known.args[position])
        };
        self.instance(
            generic.class,
            self.class_type_params(generic.class).iter().zip(&generic.args).map(argument).collect::<Vec<_>>(),
        )
    }

    pub(super) fn narrow_by_exact_class(&self, ty: Type, class_object: Type, holds: bool) -> Type {
        match self.kind(class_object) {
            Kind::Class(class) if holds || self.is_final_class(*class) => {
                self.narrow_by_class(ty, self.unknown_instance(*class), holds)
            }
            Kind::SubclassOf(instance) if holds => self.narrow_by_class(ty, *instance, true),
            _ => ty,
        }
    }

    pub(crate) fn is_always_instance(&self, ty: Type, classes: Type) -> bool {
        !ty.is_never()
            && !self.contains(classes, Contents::DIVERGENT)
            && self.narrow_by_class_info(ty, classes, false, false).is_never()
    }

    /// Lists the classes that a value of type `classes` tests for. `None` if that is not known or not allowed.
    fn tested_classes(&self, classes: Type, is_exact: bool, found: &mut Vec<Tested>) -> Option<()> {
        self.check_budget();
        let classes = self.resolve(classes);
        let (instance, is_exact) = match self.kind(classes) {
            Kind::Class(class) => (self.unknown_instance(*class), is_exact),
            Kind::SubclassOf(instance) => (*instance, false),
            Kind::Dynamic(_) => (classes, false),
            Kind::Intersection { .. } => (self.instance_of_class_object(classes)?, false),
            Kind::Form(SpecialForm::Callable) => (self.gradual_callable(Type::UNKNOWN), is_exact),
            Kind::Form(form) => (self.unknown_instance(self.known_class(form.aliased_class()?)?), is_exact),
            Kind::Union(members) => {
                return members.iter().try_for_each(|&member| self.tested_classes(member, false, found));
            }
            Kind::Special(Special::TypeExpr { denotes, shape: Shape::Union }) => {
                return self.union_members(denotes).iter().try_for_each(|&member| {
                    let class = self
                        .class_of(member)
                        .filter(|&class| self.is_equivalent(member, self.default_instance(class)))?;
                    self.tested_classes(self.class_object(class), is_exact, found)
                });
            }
            _ => {
                let tuple = self
                    .tuple_shape(classes)
                    .filter(|tuple| !tuple.parts().any(|part| self.contains(part, Contents::ALIAS)))?;
                return tuple
                    .parts()
                    .try_for_each(|part| self.tested_classes(part, is_exact && tuple.variable.is_none(), found));
            }
        };
        found.push(Tested { instance, is_exact });
        Some(())
    }
}

impl Infer<'_> {
    /// Reports classes that `isinstance` and `issubclass` refuse at run time.
    pub(crate) fn check_class_info(&mut self, call: &ast::ExprCall, classes: Type, of_class: bool) {
        let db = self.db;
        let mut tested = Vec::new();
        if !self.is_reporting() {
            return;
        }
        let is_union = |part| matches!(db.kind(part), Kind::Special(Special::TypeExpr { shape: Shape::Union, .. }));
        if db.tested_classes(classes, true, &mut tested).is_none() && is_union(classes) {
            self.report(
                Rule::InvalidArgumentType,
                call,
                format_args!("Only a union of plain classes can be tested for at run time"),
            );
        }
        for class in tested.iter().filter(|tested| tested.is_exact).filter_map(|tested| db.class_of(tested.instance)) {
            self.check_runtime_class(class, of_class, call.range());
        }
    }
}
