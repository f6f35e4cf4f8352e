//! Narrowing by class: `isinstance`, `issubclass` and `type(x) is C`.

use crate::checker::prelude::*;
use crate::checker::types::{Extreme, Shape};

/// One class in the second argument of `isinstance`.
#[derive(Clone, Copy)]
pub(super) struct Tested {
    pub(super) instance: Type,
    /// Whether it is that very class. A failed test against some subclass of it rules nothing out.
    pub(super) is_exact: bool,
}

/// What a test that passes gives a generic class for its type arguments, which it cannot see.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arguments {
    /// Every possible one.
    Widest,
    /// What the value's own type says of them, and `Unknown` for the others.
    Inferred,
    /// The same, if the value's type leaves no choice for any. Otherwise all are `Unknown`.
    Forced,
}

impl Db {
    pub(super) fn narrow_by_class_info(&self, ty: Type, classes: Type, of_class: bool, holds: bool) -> Type {
        let Some(tested) = self.tested_classes(classes) else { return ty };
        let arguments = if self.analysis().strict_generic_narrowing { Arguments::Widest } else { Arguments::Inferred };
        let narrow = |ty, tested: &Tested| {
            let set = if of_class { self.subclass_of(tested.instance) } else { tested.instance };
            if holds { self.instances_among(ty, set, arguments) } else { self.without_instances(ty, set) }
        };
        if holds {
            self.union(tested.iter().map(|tested| narrow(ty, tested)))
        } else {
            tested.iter().filter(|tested| tested.is_exact).fold(ty, narrow)
        }
    }

    /// The values of `ty` that belong to the class of `set`.
    pub(super) fn instances_among(&self, ty: Type, set: Type, arguments: Arguments) -> Type {
        if set.is_dynamic() || matches!(self.kind(set), Kind::SubclassOf(inner) if inner.is_dynamic()) {
            return self.intersect(ty, set);
        }
        let widest = self.materialize_fully(set, Extreme::Top);
        // Where the class is itself a member, it already has what it shares with the others.
        let own = self.union_members(&ty).iter().find(|&member| self.conjuncts(member) == [widest]);
        self.map_union(ty, |member| match arguments {
            _ if own.is_some_and(|&own| own != member && self.exclusions(own) == self.exclusions(member)) => {
                Type::NEVER
            }
            // A protocol can show methods of `dict` that a `TypedDict` hides.
            _ if self.is_protocol_instance(set)
                && self.is_typed_dict_value(member)
                && !self.is_subtype(member, widest) =>
            {
                self.intersect(member, set)
            }
            _ if self.passes_class_test(member, set, widest) => member,
            _ if let Kind::TypeForm(denoted) = self.kind(member)
                && self.known_instance_of(set) == Some(KnownClass::Type) =>
            {
                self.subclass_of(*denoted)
            }
            _ if widest == set || arguments == Arguments::Widest => self.intersect(member, widest),
            _ => self.intersect(member, self.with_arguments_from(set, member, arguments)),
        })
    }

    fn exclusions(&self, ty: Type) -> &[Type] {
        if let Kind::Intersection { negative, .. } = self.kind(ty) { negative } else { &[] }
    }

    pub(super) fn without_instances(&self, ty: Type, set: Type) -> Type {
        let widest = self.materialize_fully(set, Extreme::Top);
        self.shrink_union(ty, |member| {
            if self.passes_class_test(member, set, widest) { Type::NEVER } else { self.subtract(member, widest) }
        })
    }

    /// Whether every value of `member` belongs to the class of `set`, whatever the type arguments of either.
    fn passes_class_test(&self, member: Type, set: Type, widest: Type) -> bool {
        let inherits = |part: Type| {
            let instances = self.class_of(part).zip(self.class_of(set));
            let classes = instances.or_else(|| self.class_of_class_object(part).zip(self.class_of_class_object(set)));
            classes.is_some_and(|(class, base)| self.is_subclass(class, base))
        };
        let as_dict = || self.known_generic(KnownClass::Dict, &[self.str(), Type::OBJECT]);
        widest != set && self.conjuncts(&member).iter().any(|&part| inherits(part))
            || self.is_subtype(member, widest)
            || self.is_typed_dict_value(member) && self.is_subtype(as_dict(), widest)
    }

    /// Whether every value of `ty` is a `TypedDict`.
    pub(crate) fn is_typed_dict_value(&self, ty: Type) -> bool {
        let is_one = |case| self.conjuncts(case).iter().any(|&part| self.is_typed_dict_type(part));
        !ty.is_never() && self.union_members(&self.runtime_type(ty)).iter().all(is_one)
    }

    /// The generic `set` with the arguments that it must have to be a `known` too.
    fn with_arguments_from(&self, set: Type, known: Type, arguments: Arguments) -> Type {
        if let Kind::SubclassOf(instance) = self.kind(set) {
            let known = self.instance_of_class_object(known).unwrap_or(Type::OBJECT);
            return self.subclass_of(self.with_arguments_from(*instance, known, arguments));
        }
        let Some(generic) = self.nominal(set) else { return set };
        let params = self.class_type_params(generic.class);
        let mut solved = vec![None; params.len()];
        for base in self.conjuncts(&self.runtime_type(known)).iter().filter_map(|&part| self.nominal(part)) {
            let inherited = self.upcast(self.identity_instance(generic.class), base.class);
            let Some(inherited) = inherited.and_then(|inherited| self.nominal(inherited)) else { continue };
            for ((&written, &given), &slot) in
                inherited.args.iter().zip(&base.args).zip(&*self.class_type_params(base.class))
            {
                let position = params.iter().position(|&param| self.identity_value(param) == written);
                if let Some(position) = position
                    && (arguments != Arguments::Forced || self.variance(slot) == Variance::Invariant)
                {
                    solved[position].get_or_insert(given);
                }
            }
        }
        if solved.iter().all(Option::is_none) || arguments == Arguments::Forced && solved.contains(&None) {
            return set;
        }
        let each = solved.into_iter().zip(generic.args).map(|(solved, unknown)| solved.unwrap_or(unknown));
        self.instance(generic.class, each.collect::<Vec<_>>())
    }

    /// Where `type(value) is class_object` has the truth value `holds`.
    pub(super) fn narrow_by_exact_class(&self, ty: Type, class_object: Type, holds: bool) -> Type {
        match *self.kind(self.runtime_type(class_object)) {
            Kind::Class(class) if holds => self.instances_among(ty, self.unknown_instance(class), Arguments::Widest),
            Kind::Class(class) if self.is_final_class(class) => {
                self.without_instances(ty, self.unknown_instance(class))
            }
            Kind::SubclassOf(instance) if holds && !self.is_specialized(instance) => {
                self.intersect(ty, self.upper_bound(instance))
            }
            _ => ty,
        }
    }

    fn is_specialized(&self, instance: Type) -> bool {
        self.nominal(instance).is_some_and(|nominal| !nominal.args.is_empty())
    }

    /// The outcome of `isinstance`. It is only said to fail where an earlier test has excluded the classes.
    fn instance_test(&self, ty: Type, classes: Type) -> Truthiness {
        let is_narrowed =
            |member: &Type| matches!(self.kind(*member), Kind::Intersection { negative, .. } if !negative.is_empty());
        let leaves_nothing = |holds| self.narrow_by_class_info(ty, classes, false, holds).is_never();
        if ty.is_never() || self.contains(classes, Contents::DIVERGENT) {
            Truthiness::Ambiguous
        } else if leaves_nothing(false) {
            Truthiness::True
        } else if self.union_members(&ty).iter().all(is_narrowed) && leaves_nothing(true) {
            Truthiness::False
        } else {
            Truthiness::Ambiguous
        }
    }

    /// The classes that a value of type `classes` tests for. `None` if that is not known or not allowed.
    pub(super) fn tested_classes(&self, classes: Type) -> Option<Vec<Tested>> {
        let mut found = Vec::new();
        self.collect_tested(classes, true, &mut found).map(|()| found)
    }

    fn exact_classes(&self, classes: Type) -> Vec<ClassId> {
        let exact = self.tested_classes(classes).into_iter().flatten().filter(|tested| tested.is_exact);
        exact.filter_map(|tested| self.class_of(tested.instance)).collect()
    }

    fn collect_tested(&self, classes: Type, is_exact: bool, found: &mut Vec<Tested>) -> Option<()> {
        self.check_budget();
        let classes = self.resolve(classes);
        let (instance, is_exact) = match self.kind(classes) {
            Kind::Class(class) => (self.unknown_instance(*class), is_exact),
            Kind::SubclassOf(instance) => (*instance, false),
            Kind::Dynamic(_) => (classes, false),
            Kind::TypeVar(_) => return self.collect_tested(self.upper_bound(classes), false, found),
            Kind::Intersection { positive, .. } => {
                let is_alias = |part| matches!(self.kind(part), Kind::SubclassOf(inner) if self.is_specialized(*inner));
                let usable = positive.iter().filter(|&&part| positive.len() == 1 || !is_alias(part));
                let each = usable.filter_map(|&part| self.tested_classes(part));
                let sets = each.map(|tested| self.union(tested.iter().map(|tested| tested.instance)));
                (sets.reduce(|left, right| self.intersect(left, right))?, false)
            }
            Kind::Form(SpecialForm::Callable) => (self.gradual_callable(Type::UNKNOWN), is_exact),
            Kind::Form(form) => (self.unknown_instance(self.known_class(form.aliased_class()?)?), is_exact),
            Kind::Union(members) => {
                return members.iter().try_for_each(|&member| self.collect_tested(member, false, found));
            }
            Kind::Special(Special::TypeExpr { denotes, shape: Shape::Union }) => {
                let mut members = self.union_members(denotes).iter();
                return members.try_for_each(|&member| self.collect_tested(self.bare_class(member)?, is_exact, found));
            }
            _ => {
                let tuple = self.class_info_tuple(classes)?;
                let is_exact = is_exact && tuple.variable.is_none();
                return tuple.parts().try_for_each(|part| self.collect_tested(part, is_exact, found));
            }
        };
        found.push(Tested { instance, is_exact });
        Some(())
    }

    /// The elements of a tuple of classes, unless it may contain itself.
    fn class_info_tuple(&self, classes: Type) -> Option<&Tuple> {
        self.as_tuple(classes).filter(|_| !self.contains(classes, Contents::ALIAS))
    }

    /// What was written in a union to denote `member`, if that was a class without a subscript.
    fn bare_class(&self, member: Type) -> Option<Type> {
        match self.kind(member) {
            Kind::Dynamic(_) => Some(member).filter(|member| member.is_unknown()),
            Kind::Callable(_) if self.is_equivalent(member, self.gradual_callable(Type::UNKNOWN)) => {
                Some(self.intern(Kind::Form(SpecialForm::Callable)))
            }
            _ => {
                let class = self.class_of(member)?;
                self.is_equivalent(member, self.default_instance(class)).then(|| self.class_object(class))
            }
        }
    }
}

impl Infer<'_> {
    /// Checks a call of `isinstance`, or with `of_class` of `issubclass`, and gives its outcome.
    pub(crate) fn class_test_outcome(
        &mut self,
        call: &ast::ExprCall,
        value: Type,
        classes: Type,
        of_class: bool,
    ) -> Truthiness {
        let db = self.db;
        if self.is_reporting() {
            self.check_class_info(call, classes, of_class);
            let instance = if of_class { db.instance_of_class_object(value) } else { Some(value) };
            for (class, instance) in db.exact_classes(classes).into_iter().zip(instance.into_iter().cycle()) {
                self.check_protocol_overlap(instance, class, call.range());
            }
        }
        match call.arguments.args.get(1).filter(|_| !of_class) {
            Some(written) => db.instance_test(value, self.quietly().class_info(written)),
            None => Truthiness::Ambiguous,
        }
    }

    /// The second argument of `isinstance`. A union is read as a tuple, because as a type its `float` admits `int`.
    pub(super) fn class_info(&mut self, written: &Expr) -> Type {
        let db = self.db;
        match written {
            Expr::Tuple(tuple) if !tuple.iter().any(Expr::is_starred_expr) => {
                db.tuple_of(tuple.iter().map(|element| self.class_info(element)))
            }
            Expr::BinOp(union) if union.op == ast::Operator::BitOr => {
                let sides = [&union.left, &union.right].map(|side| match self.class_info(side) {
                    Type::NONE => db.exact_class_object(Type::NONE),
                    classes => classes,
                });
                db.tuple_of(sides)
            }
            _ => self.expression(written),
        }
    }

    /// Reports classes that `isinstance` and `issubclass` refuse at run time.
    fn check_class_info(&mut self, call: &ast::ExprCall, classes: Type, of_class: bool) {
        let db = self.db;
        if let Some(tuple) = db.class_info_tuple(classes) {
            return tuple.parts().for_each(|part| self.check_class_info(call, part, of_class));
        }
        if *db.kind(classes) == Kind::Form(SpecialForm::Any) && !of_class {
            self.report(Rule::InvalidArgumentType, call, format_args!("`isinstance` refuses `Any` when the code runs"));
        }
        let is_union = matches!(db.kind(classes), Kind::Special(Special::TypeExpr { shape: Shape::Union, .. }));
        if is_union && db.tested_classes(classes).is_none() {
            self.report(
                Rule::InvalidArgumentType,
                call,
                format_args!("Only a union of plain classes can be tested for at run time"),
            );
        }
        for class in db.exact_classes(classes) {
            self.check_runtime_class(class, of_class, call.range());
        }
    }
}
