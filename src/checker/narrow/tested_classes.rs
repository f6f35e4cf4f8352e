//! The second argument of `isinstance` and `issubclass`: which classes it tests for, and whether it may.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::class_info::{instance_test, is_specialized};
use crate::checker::bind::SpecialForm;
use crate::checker::db::Db;
use crate::checker::infer::{ClassTest, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Contents, Kind, Shape, Special, Truthiness, Tuple, Type};
use crate::checker::{queries, relate};

/// One class in the second argument of `isinstance`.
#[derive(Clone, Copy)]
pub(super) struct Tested {
    pub(super) instance: Type,
    /// Whether it is that very class. A failed test against some subclass of it rules nothing out.
    pub(super) is_exact: bool,
}

/// The classes that a value of type `classes` tests for. `None` if that is not known or not allowed.
pub(super) fn tested_classes(db: &Db, classes: Type) -> Option<Vec<Tested>> {
    let mut found = Vec::new();
    collect_tested(db, classes, true, &mut found).map(|()| found)
}

fn exact_classes(db: &Db, classes: Type) -> Vec<ClassId> {
    let exact = tested_classes(db, classes).into_iter().flatten().filter(|tested| tested.is_exact);
    exact.filter_map(|tested| db.class_of(tested.instance)).collect()
}

fn collect_tested(db: &Db, classes: Type, is_exact: bool, found: &mut Vec<Tested>) -> Option<()> {
    db.check_budget();
    let classes = db.resolve(classes);
    let (instance, is_exact) = match db.kind(classes) {
        Kind::Class(class) => (db.unknown_instance(*class), is_exact),
        Kind::SubclassOf(instance) => (*instance, false),
        Kind::Dynamic(_) => (classes, false),
        Kind::TypeVar(_) => return collect_tested(db, db.upper_bound(classes), false, found),
        Kind::Intersection { positive, .. } => {
            let is_alias = |part| matches!(db.kind(part), Kind::SubclassOf(inner) if is_specialized(db, *inner));
            let usable = positive.iter().filter(|&&part| positive.len() == 1 || !is_alias(part));
            let each = usable.filter_map(|&part| tested_classes(db, part));
            let sets = each.map(|tested| db.union(tested.iter().map(|tested| tested.instance)));
            (sets.reduce(|left, right| db.intersect(left, right))?, false)
        }
        Kind::Form(SpecialForm::Callable) => (db.gradual_callable(Type::UNKNOWN), is_exact),
        Kind::Form(form) => (db.unknown_instance(db.known_class(form.aliased_class()?)?), is_exact),
        Kind::Union(members) => {
            return members.iter().try_for_each(|&member| collect_tested(db, member, false, found));
        }
        Kind::Special(Special::TypeExpr { denotes, shape: Shape::Union }) => {
            let mut members = db.union_members(denotes).iter();
            return members.try_for_each(|&member| collect_tested(db, bare_class(db, member)?, is_exact, found));
        }
        _ => {
            let tuple = class_info_tuple(db, classes)?;
            let is_exact = is_exact && tuple.variable.is_none();
            return tuple.parts().try_for_each(|part| collect_tested(db, part, is_exact, found));
        }
    };
    found.push(Tested { instance, is_exact });
    Some(())
}

/// The elements of a tuple of classes, unless it may contain itself.
fn class_info_tuple(db: &Db, classes: Type) -> Option<&Tuple> {
    if db.contains(classes, Contents::ALIAS) {
        return None;
    }
    db.as_tuple(classes)
}

/// What was written in a union to denote `member`, if that was a class without a subscript.
fn bare_class(db: &Db, member: Type) -> Option<Type> {
    match db.kind(member) {
        Kind::Dynamic(_) => Some(member).filter(|member| member.is_unknown()),
        Kind::Callable(_) if relate::is_equivalent(db, member, db.gradual_callable(Type::UNKNOWN)) => {
            Some(db.intern(Kind::Form(SpecialForm::Callable)))
        }
        _ => {
            let class = db.class_of(member)?;
            relate::is_equivalent(db, member, db.default_instance(class)).then(|| db.class_object(class))
        }
    }
}

/// Checks a call of `isinstance` or `issubclass`, and gives its outcome.
pub(crate) fn class_test_outcome(
    infer: &mut Infer,
    call: &ast::ExprCall,
    value: Type,
    classes: Type,
    test: ClassTest,
) -> Truthiness {
    let db = infer.db;
    if infer.is_reporting() {
        check_class_info(infer, call, classes, test);
        let instance = if test == ClassTest::Subclass { db.instance_of_class_object(value) } else { Some(value) };
        for (class, instance) in exact_classes(db, classes).into_iter().zip(instance.into_iter().cycle()) {
            queries::check_protocol_overlap(infer, instance, class, call.range());
        }
    }
    match call.arguments.args.get(1) {
        Some(written) if test == ClassTest::Instance => {
            instance_test(db, value, class_info(&mut infer.quietly(), written))
        }
        _ => Truthiness::Ambiguous,
    }
}

/// The second argument of `isinstance`. A union is read as a tuple, because as a type its `float` admits `int`.
pub(super) fn class_info(infer: &mut Infer, written: &Expr) -> Type {
    let db = infer.db;
    match written {
        Expr::Tuple(tuple) if !tuple.iter().any(Expr::is_starred_expr) => {
            db.tuple_of(tuple.iter().map(|element| class_info(infer, element)))
        }
        Expr::BinOp(union) if union.op == ast::Operator::BitOr => {
            let sides = [&union.left, &union.right].map(|side| match class_info(infer, side) {
                Type::NONE => db.exact_class_object(Type::NONE),
                classes => classes,
            });
            db.tuple_of(sides)
        }
        _ => infer.expression(written),
    }
}

/// Reports classes that `isinstance` and `issubclass` refuse at run time.
fn check_class_info(infer: &mut Infer, call: &ast::ExprCall, classes: Type, test: ClassTest) {
    let db = infer.db;
    if let Some(tuple) = class_info_tuple(db, classes) {
        return tuple.parts().for_each(|part| check_class_info(infer, call, part, test));
    }
    if *db.kind(classes) == Kind::Form(SpecialForm::Any) && test == ClassTest::Instance {
        infer.report(Rule::InvalidArgumentType, call, format_args!("`isinstance` refuses `Any` when the code runs"));
    }
    if db.dialect().is_standard
        && call.arguments.args.get(1).is_some_and(|written| subscripts_a_class(infer, written))
        && matches!(db.kind(classes), Kind::GenericAlias(_))
    {
        infer.report(
            Rule::InvalidArgumentType,
            call,
            format_args!("A class with type arguments cannot be tested for at run time"),
        );
    }
    let is_union = matches!(db.kind(classes), Kind::Special(Special::TypeExpr { shape: Shape::Union, .. }));
    if is_union && tested_classes(db, classes).is_none() {
        infer.report(
            Rule::InvalidArgumentType,
            call,
            format_args!("Only a union of plain classes can be tested for at run time"),
        );
    }
    for class in exact_classes(db, classes) {
        queries::check_runtime_class(infer, class, test, call.range());
    }
}

/// Whether `written` gives a class type arguments. `type(value)` has the same type, but is a plain class at run time.
fn subscripts_a_class(infer: &Infer, written: &Expr) -> bool {
    match written {
        Expr::Tuple(tuple) => tuple.iter().any(|element| subscripts_a_class(infer, element)),
        Expr::Subscript(subscript) => {
            matches!(infer.db.kind(infer.quietly().expression(&subscript.value)), Kind::Class(_) | Kind::Form(_))
        }
        _ => infer.named_alias(written).is_some(),
    }
}
