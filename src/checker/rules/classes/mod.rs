//! A `class` statement: its bases, and the order of the other checks.

pub(super) mod abstraction;
mod attributes;
mod creation;
mod liskov;
mod overrides;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;

use self::abstraction::check_final_class_is_concrete;
use self::attributes::{check_attribute_overrides, check_inherited_attributes};
use self::creation::{
    check_against_metaclass, check_disjoint_base_decorator, check_init_subclass, check_layout, check_metaclass_keyword,
    check_slot_conflicts,
};
use self::liskov::check_inherited_methods;
use self::overrides::check_overrides;
use super::statements::check_body;
use super::type_params::classes::{check_generic_class, check_inherited_arguments};
use super::type_params::variance::check_variance;
use crate::checker::bind::KnownClass;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Kind, MroError, Tuple, Type};
use crate::checker::{call, classes, plugins, relate};

pub(super) fn check_class(infer: &mut Infer, node: &ast::StmtClassDef) {
    let db = infer.db;
    let (Some(class), Some(scope)) = (infer.module.def_of(node).map(ClassId), infer.index().scope_of(node)) else {
        return;
    };
    infer.decorated_class(class);
    let bases = infer.moved_to(infer::infer_in_header(db, class.0), |header| {
        check_init_subclass(header, class, node);
        classes::base_values(header, node)
    });
    check_generic_class(infer, class, node, &bases);
    check_starred_bases(infer, node);
    let header = node.arguments.as_ref().map_or(node.name.range, |arguments| node.name.range.cover(arguments.range));
    let has_valid_bases = check_bases(infer, class, header, &bases);
    check_metaclass_keyword(infer, class, node);
    check_disjoint_base_decorator(infer, class, node);
    check_variance(infer, class, node);
    classes::check_special_class(infer, class, node);
    plugins::check_class(infer, class, node);
    if !db.is_typed_dict(class) {
        if has_valid_bases {
            check_inherited_methods(infer, class, node.name.range);
            check_inherited_attributes(infer, class, node.name.range);
        }
        check_overrides(infer, class, scope);
        check_attribute_overrides(infer, class);
        check_final_class_is_concrete(infer, class, &node.name);
        check_slot_conflicts(infer, class);
        check_against_metaclass(infer, class, scope);
    }
    infer.in_scope(scope, |body| check_body(body, &node.body));
}

fn check_starred_bases(infer: &mut Infer, node: &ast::StmtClassDef) {
    let db = infer.db;
    for starred in node.bases().iter().filter_map(Expr::as_starred_expr) {
        let value = infer.quietly().expression(&starred.value);
        if !value.is_dynamic() && db.tuple_shape(value).and_then(Tuple::as_fixed).is_none() {
            infer.report(
                Rule::UnsupportedBase,
                starred,
                format_args!("It is not known which bases `{}` holds", db.show(value)),
            );
        }
    }
}

/// Checks the `bases` of a class whose header is `at`, and says whether they can be combined.
pub(crate) fn check_bases(infer: &mut Infer, class: ClassId, at: TextRange, bases: &[(TextRange, Type)]) -> bool {
    let (db, name) = (infer.db, infer.db.class_name(class));
    for &(at, base) in bases {
        if let Some(base) = db.class_of_class_object(base).filter(|&base| classes::is_final_class(db, base)) {
            infer.report(
                Rule::SubclassOfFinalClass,
                at,
                format_args!("`{}` is final, and cannot be inherited from", db.class_name(base)),
            );
        }
    }
    let mro = classes::mro(db, class);
    let each =
        |positions: &[usize]| positions.iter().filter_map(|&position| bases.get(position).copied()).collect::<Vec<_>>();
    match &mro.error {
        Some(MroError::Cyclic) => {
            infer.report(Rule::CyclicClassDefinition, at, format_args!("`{name}` inherits from itself"))
        }
        Some(MroError::Inconsistent) => {
            infer.report(Rule::InconsistentMro, at, format_args!("The bases of `{name}` cannot be put in one order"));
        }
        Some(MroError::DuplicateBases(positions)) => {
            for (_, base) in each(positions) {
                infer.report(Rule::DuplicateBase, at, format_args!("`{}` is a base twice", db.show(base)));
            }
        }
        Some(MroError::InvalidBases(positions)) => {
            each(positions).into_iter().for_each(|(at, base)| report_invalid_base(infer, base, at));
        }
        Some(MroError::CyclicBase) | None => {}
    }
    if classes::try_metaclass(db, class).is_none() {
        infer.report(
            Rule::ConflictingMetaclass,
            at,
            format_args!("No metaclass of `{name}` or its bases inherits from all the others"),
        );
    }
    if db.class_node(class).is_none() {
        check_inherited_arguments(infer, class, at);
    }
    mro.error.is_none() && check_layout(infer, class, at)
}

fn report_invalid_base(infer: &mut Infer, base: Type, at: TextRange) {
    let db = infer.db;
    let class = db.known_instance(KnownClass::Type);
    let has_entries = || {
        let entries = call::call_dunder(db, base, "__mro_entries__", &[db.tuple(Tuple::homogeneous(class))]);
        entries.is_ok_and(|entries| relate::is_assignable(db, entries, db.tuple(Tuple::homogeneous(class))))
    };
    let may_work = !matches!(db.kind(base), Kind::Form(_)) && (relate::is_assignable(db, base, class) || has_entries());
    let rule = if may_work { Rule::UnsupportedBase } else { Rule::InvalidBase };
    infer.report(
        rule,
        at,
        format_args!("A value of type `{}` is not a class that can be inherited from", db.show(base)),
    );
}
