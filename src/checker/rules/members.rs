//! Assigning to and deleting attributes and items.

mod deprecation;
mod qualifiers;

use crate::checker::call::{Failure, Outcome};
use crate::checker::infer::depends_on_context;
use crate::checker::members::Write;
use crate::checker::prelude::*;

/// The value that an attribute or item is given.
#[derive(Clone, Copy)]
pub(super) struct Stored<'e> {
    pub(super) ty: Type,
    /// The expression, if the whole of it is stored.
    pub(super) written: Option<&'e Expr>,
}

impl From<Type> for Stored<'_> {
    fn from(ty: Type) -> Self {
        Self { ty, written: None }
    }
}

impl Infer<'_> {
    /// Checks what a call needs of `callee` besides arguments that fit.
    pub(crate) fn check_callee(&mut self, call: &ast::ExprCall, callee: Type, outcome: &Outcome) {
        if self.is_reporting() {
            self.check_abstract_call(call, callee);
            self.check_discarded_arguments(call, callee, outcome);
            self.check_deprecated_call(callee, outcome, call.func.range());
        }
    }

    pub(super) fn check_attribute_store(&mut self, target: &ast::ExprAttribute, value: Stored) {
        let object = self.expression(&target.value);
        if !target.attr.is_empty() {
            self.check_type_erasure(target, object);
            self.check_writes(target, object, value, false);
        }
    }

    /// The store of `target op= …`. The target has been read, so it is known whether it exists.
    pub(super) fn check_attribute_update(&mut self, target: &ast::ExprAttribute, value: Type) {
        let object = self.quietly().expression(&target.value);
        if self.db.union_members(&object).iter().all(|&case| self.db.member(case, &target.attr).is_some()) {
            self.check_writes(target, object, value.into(), true);
        }
    }

    /// Each member of a union `object` may expect another type of a display, so the value is read anew for each.
    fn stored_in_case(&self, object: Type, value: Stored, expected: impl FnOnce(&mut Self) -> Option<Type>) -> Type {
        let is_union = self.db.union_members(&object).len() > 1;
        let Some(written) = value.written.filter(|&written| is_union && depends_on_context(written)) else {
            return value.ty;
        };
        let mut quiet = self.quietly();
        let expected = expected(&mut quiet);
        quiet.expression_with(written, expected)
    }

    fn check_writes(&mut self, target: &ast::ExprAttribute, object: Type, value: Stored, was_read: bool) {
        let (db, name) = (self.db, &target.attr.id);
        let cases = db.union_members(&object);
        let mut writes = Vec::new();
        for &case in cases {
            let value = self.stored_in_case(object, value, |_| db.expected_by_attribute(case, name));
            writes.extend(db.attribute_writes(case, name).into_iter().map(|write| (write, value)));
        }
        for (write, _) in &writes {
            if let Write::Call { setter, .. } = write {
                self.check_deprecated(*setter, target.attr.range);
            }
        }
        if !was_read && writes.iter().any(|(write, _)| matches!(write, Write::Store(symbol) if !symbol.is_certain)) {
            self.report(
                Rule::PossiblyMissingAttribute,
                target,
                format_args!("`{}` may have no attribute `{name}`", db.show(object)),
            );
        }
        if let Some(((rule, problem), value)) = writes
            .into_iter()
            .find_map(|(write, value)| Some((self.store_problem(target, object, write, value)?, value)))
        {
            let is_composite = cases.len() > 1
                || rule == Rule::UnresolvedAttribute && matches!(db.kind(object), Kind::Intersection { .. });
            let rule = if is_composite { Rule::InvalidAssignment } else { rule };
            self.report(
                rule,
                target,
                format_args!("Cannot assign `{}` to `{name}` of `{}`: {problem}", db.show(value), db.show(object)),
            );
        }
    }

    fn store_problem(
        &self,
        target: &ast::ExprAttribute,
        object: Type,
        write: Write,
        value: Type,
    ) -> Option<(Rule, String)> {
        let db = self.db;
        let (rule, problem) = match write {
            Write::Store(symbol)
                if symbol.qualifiers.contains(Qualifiers::FINAL) && !self.may_initialize(target, symbol) =>
            {
                (Rule::InvalidAssignment, "it is `Final`")
            }
            Write::Store(symbol) if db.is_assignable(value, symbol.ty) => return None,
            Write::Store(symbol) => {
                return Some((Rule::InvalidAssignment, format!("it takes `{}`", db.show(symbol.ty))));
            }
            Write::Call { setter, mut leading } => {
                leading.push(value);
                if succeeds(db, setter, &leading) {
                    return None;
                }
                (Rule::InvalidAssignment, "its setter refuses that")
            }
            Write::ReadOnly => (Rule::InvalidAssignment, "it is read-only"),
            Write::WrongOwner if db.class_of_class_object(object).is_some() => {
                (Rule::InvalidAttributeAccess, "only instances have it")
            }
            Write::WrongOwner => (Rule::InvalidAttributeAccess, "it is a `ClassVar`"),
            Write::Missing if db.defined_member(object, &target.attr).is_some_and(|member| member.is_certain) => {
                (Rule::UnresolvedAttribute, "it has no slot")
            }
            Write::Missing => (Rule::UnresolvedAttribute, "there is no such attribute"),
        };
        Some((rule, problem.to_owned()))
    }

    /// A `Final` attribute that has no value yet gets it from the initialiser of its own class.
    fn may_initialize(&self, target: &ast::ExprAttribute, symbol: Symbol) -> bool {
        let db = self.db;
        let method = self
            .method_of_receiver(&target.value)
            .filter(|&method| qualifiers::is_initializer(db, method) && self.current_function() == Some(method));
        method.and_then(|method| db.owning_class(method)).zip(symbol.def).is_some_and(|(class, def)| {
            let has_value = db.owning_class(def).is_some() && db.has_class_value(symbol) && !db.is_dataclass(class);
            db.encloses(class.0, def) && !has_value
        })
    }

    fn check_attribute_deletion(&mut self, target: &ast::ExprAttribute) {
        let (db, name) = (self.db, &target.attr.id);
        let object = self.expression(&target.value);
        let member = db.member(object, name);
        self.check_attribute_exists(target, object, member);
        let problem = |&case: &Type| match db.attribute_deletion(case, name) {
            Some(Write::Call { setter, leading }) => {
                (!succeeds(db, setter, &leading)).then_some("its deleter refuses that")
            }
            Some(_) => Some("it has no deleter"),
            None => db.member(case, name)?.qualifiers.contains(Qualifiers::FINAL).then_some("it is `Final`"),
        };
        if let Some(problem) = member.and_then(|_| db.union_members(&object).iter().find_map(problem)) {
            self.report(
                Rule::InvalidAssignment,
                target,
                format_args!("Cannot delete `{name}` of `{}`: {problem}", db.show(object)),
            );
        }
    }

    /// `target = value`, or `del target` if there is no value.
    pub(super) fn check_item_change(&mut self, target: &ast::ExprSubscript, value: Option<Stored>) {
        let db = self.db;
        let (object, key) = (self.expression(&target.value), self.expression(&target.slice));
        for &case in db.union_members(&object) {
            let expected = |infer: &mut Self| Some(infer.item_type(case, key, target.range));
            let value = value.map(|value| self.stored_in_case(object, value, expected));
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
            Expr::Attribute(attribute) if !attribute.attr.is_empty() => self.check_attribute_deletion(attribute),
            _ => self.visit(target),
        }
    }
}

/// Whether `accessor` takes `arguments` and can return.
fn succeeds(db: &Db, accessor: Type, arguments: &[Type]) -> bool {
    db.call_with(accessor, arguments).is_ok_and(|returns| !returns.is_never() || arguments.contains(&Type::NEVER))
}
