//! Checking the `class` statement of an enum.

use ruff_python_ast::{self as ast, Expr};

use super::hooks::{Hook, Hooks, enum_hooks};
use super::table::enum_table;
use crate::checker::bind::{DefinitionKind, KnownClass};
use crate::checker::call::{self, Argument, Call};
use crate::checker::classes::header::class_type_params;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{ClassId, Type};

pub(crate) fn check_enum(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    let Some(table) = enum_table(db, class) else { return };
    if !class_type_params(db, class).is_empty() {
        infer.report(Rule::InvalidGenericEnum, &node.name, format_args!("An enum cannot be generic"));
    }
    let hooks = enum_hooks(db, class);
    for (member, def) in table.members.iter().filter_map(|member| Some((member, member.def?))) {
        let (definition, name) = (db.definition(def), &member.name);
        if let DefinitionKind::Annotated(statement) = definition.kind
            && infer::declaration(db, def).is_some_and(|declaration| declaration.ty.is_some())
        {
            let message = format_args!("`{name}` is a member, so its type is the enum and not this");
            infer.report(Rule::InvalidEnumMemberAnnotation, &*statement.annotation, message);
        }
        if db.dialect().is_standard && !infer::definitions_at(db, infer.module, definition.bound_before).0.is_empty() {
            infer.report(
                Rule::InvalidAssignment,
                definition.range,
                format_args!("The enum already has a member `{name}`"),
            );
        }
        let Some(value) = definition.kind.value() else { continue };
        if let Some(problem) = value_problem(&mut infer::infer_at(db, def), class, &hooks, value) {
            infer.report(Rule::InvalidAssignment, value, format_args!("The value of `{name}` {problem}"));
        }
    }
}

/// Why `value` cannot make a member of `class`.
fn value_problem(infer: &mut Infer, class: ClassId, hooks: &Hooks, value: &Expr) -> Option<String> {
    let db = infer.db;
    let ty = infer.expression_with(value, hooks.declared_value);
    let is_placeholder =
        matches!(db.known_instance_of(ty), Some(KnownClass::Auto | KnownClass::EllipsisType | KnownClass::Member));
    if is_placeholder || ty.is_dynamic() || hooks.has_custom_metaclass {
        return None;
    }
    if !hooks.may_replace_value()
        && let Some(declared) = hooks.declared_value
    {
        return (!relate::is_assignable(db, ty, declared))
            .then(|| format!("is `{}`, but `_value_` is `{}`", db.show(ty), db.show(declared)));
    }
    let spread = member_arguments(db, class, value, ty)?;
    let receivers =
        [("__new__", hooks.new, db.class_object(class)), ("__init__", hooks.init, db.default_instance(class))];
    receivers.into_iter().find_map(|(name, hook, receiver)| {
        let Hook::Function(function) = hook? else { return None };
        let arguments: Vec<_> = [Argument::positional(receiver)].into_iter().chain(spread.iter().cloned()).collect();
        let outcome = call::call(db, function, Call { site: Some(infer), ..Call::new(&arguments) });
        outcome.errors.first().map(|error| format!("does not suit `{name}`. {}", error.message(db)))
    })
}

/// What `__new__` and `__init__` are called with for `value`, of type `ty`, if that is known. A tuple is spread.
fn member_arguments<'e>(db: &Db, class: ClassId, value: &'e Expr, ty: Type) -> Option<Vec<Argument<'e>>> {
    if db.inherits_known(class, KnownClass::Tuple) {
        return None;
    }
    let argument = |ty, expr| Argument { expr, ..Argument::positional(ty) };
    let Some(shape) = db.tuple_shape(ty) else { return Some(vec![argument(ty, Some(value))]) };
    let written = value.as_tuple_expr().filter(|tuple| !tuple.iter().any(Expr::is_starred_expr));
    let each = shape.as_fixed()?.iter().enumerate();
    Some(each.map(|(position, &ty)| argument(ty, written.and_then(|tuple| tuple.elts.get(position)))).collect())
}
