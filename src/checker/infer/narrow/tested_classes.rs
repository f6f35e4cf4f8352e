//! The second argument of `isinstance` and `issubclass`: which classes it tests for, and whether it may.

use crate::checker::prelude::*;
use crate::checker::types::Shape;

/// One class in the second argument of `isinstance`.
#[derive(Clone, Copy)]
pub(super) struct Tested {
    pub(super) instance: Type,
    /// Whether it is that very class. A failed test against some subclass of it rules nothing out.
    pub(super) is_exact: bool,
}

impl Db {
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
