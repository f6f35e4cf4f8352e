//! Checking the `class` statement of an enum.

use super::hooks::{Hook, Hooks};
use crate::checker::call::{Argument, Call};
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(in crate::checker::forms) fn check_enum(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        let Some(table) = db.enum_table(class) else { return };
        if !db.class_type_params(class).is_empty() {
            self.report(Rule::InvalidGenericEnum, &node.name, format_args!("An enum cannot be generic"));
        }
        let hooks = db.enum_hooks(class);
        for (member, def) in table.members.iter().filter_map(|member| Some((member, member.def?))) {
            let (definition, name) = (db.definition(def), &member.name);
            if let DefinitionKind::Annotated(statement) = definition.kind
                && db.declaration(def).is_some_and(|declaration| declaration.ty.is_some())
            {
                let message = format_args!("`{name}` is a member, so its type is the enum and not this");
                self.report(Rule::InvalidEnumMemberAnnotation, &*statement.annotation, message);
            }
            let Some(value) = definition.kind.value() else { continue };
            if let Some(problem) = db.infer_at(def).value_problem(class, &hooks, value) {
                self.report(Rule::InvalidAssignment, value, format_args!("The value of `{name}` {problem}"));
            }
        }
    }

    /// Why `value` cannot make a member of `class`.
    fn value_problem(&mut self, class: ClassId, hooks: &Hooks, value: &Expr) -> Option<String> {
        let db = self.db;
        let ty = self.expression_with(value, hooks.declared_value);
        let is_placeholder =
            matches!(db.known_instance_of(ty), Some(KnownClass::Auto | KnownClass::EllipsisType | KnownClass::Member));
        if is_placeholder || ty.is_dynamic() || hooks.has_custom_metaclass {
            return None;
        }
        if let Some(declared) = hooks.declared_value.filter(|_| !hooks.may_replace_value()) {
            return (!db.is_assignable(ty, declared))
                .then(|| format!("is `{}`, but `_value_` is `{}`", db.show(ty), db.show(declared)));
        }
        let spread = db.member_arguments(class, value, ty)?;
        let receivers =
            [("__new__", hooks.new, db.class_object(class)), ("__init__", hooks.init, db.default_instance(class))];
        receivers.into_iter().find_map(|(name, hook, receiver)| {
            let Hook::Function(function) = hook? else { return None };
            let arguments: Vec<_> =
                [Argument::positional(receiver)].into_iter().chain(spread.iter().cloned()).collect();
            let outcome = db.call(function, Call { site: Some(self), ..Call::new(&arguments) });
            outcome.errors.first().map(|error| format!("does not suit `{name}`. {}", error.message(db)))
        })
    }
}

impl Db {
    /// What `__new__` and `__init__` are called with for `value`, of type `ty`, if that is known. A tuple is spread.
    fn member_arguments<'e>(&self, class: ClassId, value: &'e Expr, ty: Type) -> Option<Vec<Argument<'e>>> {
        if self.inherits_known(class, KnownClass::Tuple) {
            return None;
        }
        let argument = |ty, expr| Argument { expr, ..Argument::positional(ty) };
        let Some(shape) = self.tuple_shape(ty) else { return Some(vec![argument(ty, Some(value))]) };
        let written = value.as_tuple_expr().filter(|tuple| !tuple.iter().any(Expr::is_starred_expr));
        let each = shape.as_fixed()?.iter().enumerate();
        Some(each.map(|(position, &ty)| argument(ty, written.and_then(|tuple| tuple.elts.get(position)))).collect())
    }
}
