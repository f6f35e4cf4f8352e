//! Assigning to and deleting attributes and items.

use crate::checker::call::Failure;
use crate::checker::members::Write;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_attribute_store(&mut self, target: &ast::ExprAttribute, value: Type) {
        let (db, name) = (self.db, &target.attr.id);
        let object = self.expression(&target.value);
        let cases = db.union_members(&object);
        let problem = cases.iter().filter(|_| !name.is_empty()).find_map(|&case| self.store_problem(case, name, value));
        if let Some((rule, problem)) = problem {
            let rule = if cases.len() > 1 { Rule::InvalidAssignment } else { rule };
            self.report(
                rule,
                target,
                format_args!("Cannot assign `{}` to `{name}` of `{}`: {problem}", db.show(value), db.show(object)),
            );
        }
    }

    fn store_problem(&self, object: Type, name: &str, value: Type) -> Option<(Rule, String)> {
        let db = self.db;
        let (rule, problem) = match db.attribute_write(object, name) {
            Write::Store(symbol)
                if symbol.qualifiers.contains(Qualifiers::FINAL) && !self.may_initialize(object, symbol) =>
            {
                (Rule::InvalidAssignment, "it is `Final`")
            }
            Write::Store(symbol) if !db.is_assignable(value, symbol.ty) => {
                return Some((Rule::InvalidAssignment, format!("it takes `{}`", db.show(symbol.ty))));
            }
            Write::Store(symbol) if !symbol.is_certain => (Rule::PossiblyMissingAttribute, "it may not exist"),
            Write::Store(_) => return None,
            Write::Call { setter, mut leading } => {
                leading.push(value);
                match db.call_with(setter, &leading) {
                    Ok(returns) if !returns.is_never() => return None,
                    _ => (Rule::InvalidAssignment, "its setter refuses that"),
                }
            }
            Write::ReadOnly => (Rule::InvalidAssignment, "it is read-only"),
            Write::WrongOwner if db.class_of_class_object(object).is_some() => {
                (Rule::InvalidAttributeAccess, "only instances have it")
            }
            Write::WrongOwner => (Rule::InvalidAttributeAccess, "it is a `ClassVar`"),
            Write::Missing => (Rule::UnresolvedAttribute, "there is no such attribute"),
        };
        Some((rule, problem.to_owned()))
    }

    /// A `Final` attribute that has no value yet gets it from the initialiser of its own class.
    fn may_initialize(&self, object: Type, symbol: Symbol) -> bool {
        let db = self.db;
        let is_initializer = self
            .current_function()
            .is_some_and(|function| matches!(db.definition(function).name.as_str(), "__init__" | "__post_init__"));
        let is_own = symbol.def.zip(self.current_class()).is_some_and(|(def, class)| db.encloses(class.0, def));
        let has_value =
            symbol.def.is_some_and(|def| db.owning_class(def).is_some() && db.definition(def).kind.value().is_some());
        is_initializer && is_own && !has_value && db.as_type_var(object).is_some_and(TypeVar::is_self)
    }

    /// `target = value`, or `del target` if there is no value.
    pub(super) fn check_item_change(&mut self, target: &ast::ExprSubscript, value: Option<Type>) {
        let db = self.db;
        let (object, key) = (self.expression(&target.value), self.expression(&target.slice));
        for &case in db.union_members(&object) {
            if self.form_item_change(case, key, value, target.range).is_some() {
                continue;
            }
            let method = if value.is_some() { "__setitem__" } else { "__delitem__" };
            let arguments: SmallVec<[Type; 2]> = [key].into_iter().chain(value).collect();
            let (rule, problem) = match (db.call_dunder(case, method, &arguments), value) {
                (Ok(_), _) => continue,
                (Err(Failure::PossiblyMissing(_)), _) => (Rule::PossiblyMissingImplicitCall, "may not exist"),
                (Err(Failure::Missing), Some(_)) => (Rule::InvalidAssignment, "does not exist"),
                (Err(Failure::Missing), None) => (Rule::NotSubscriptable, "does not exist"),
                (Err(Failure::Rejected(_)), Some(_)) => (Rule::InvalidAssignment, "refuses this key or value"),
                (Err(Failure::Rejected(_)), None) => (Rule::InvalidArgumentType, "refuses this key"),
            };
            self.report(rule, target, format_args!("`{method}` of `{}` {problem}", db.show(case)));
        }
    }

    pub(super) fn check_deletion(&mut self, target: &Expr) {
        match target {
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                elts.iter().for_each(|element| self.check_deletion(element))
            }
            Expr::Subscript(subscript) => self.check_item_change(subscript, None),
            _ => self.visit(target),
        }
    }
}
