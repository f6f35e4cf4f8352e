//! Uses of abstract classes and methods that need them to be concrete.

use crate::checker::prelude::*;

/// A message names this many members at most.
const MAX_LISTED: usize = 3;

impl Infer<'_> {
    pub(super) fn check_final_class_is_concrete(&mut self, class: ClassId, name: &ast::Identifier) {
        let db = self.db;
        if !db.is_final_class(class) || db.is_protocol(class) {
            return;
        }
        let missing: Vec<_> =
            db.abstract_members(class).iter().copied().filter(|&def| db.function_node(def).is_some()).collect();
        if !missing.is_empty() {
            self.report(
                Rule::AbstractMethodInFinalClass,
                name,
                format_args!("`{name}` is final, so nothing can implement {}", listed(db, &missing)),
            );
        }
    }

    pub(crate) fn check_abstract_call(&mut self, call: &ast::ExprCall, callee: Type) {
        let db = self.db;
        match db.kind(callee) {
            Kind::Class(_) | Kind::GenericAlias(_) => self.check_instantiation(call, callee),
            Kind::Function(_) | Kind::BoundMethod { .. } => {
                if let Some((attribute, def)) = call.func.as_attribute_expr().zip(db.function_behind(callee)) {
                    self.check_abstract_method_call(attribute, def);
                }
            }
            _ => {}
        }
    }

    fn check_instantiation(&mut self, call: &ast::ExprCall, callee: Type) {
        let db = self.db;
        let Some(class) = db.class_of_class_object(callee) else { return };
        if db.is_protocol(class) {
            let name = db.class_name(class);
            return self.report(
                Rule::CallNonCallable,
                call,
                format_args!("`{name}` is a protocol, which has no instances of its own"),
            );
        }
        // The stubs do not spell out every method that a class of the standard library implements.
        if db.is_standard_class(class) {
            return;
        }
        let missing: Vec<_> =
            db.abstract_members(class).iter().copied().filter(|&def| !db.works_as_written(def)).collect();
        if !missing.is_empty() {
            self.report(
                Rule::CallNonCallable,
                call,
                format_args!("`{}` is abstract: it does not implement {}", db.class_name(class), listed(db, &missing)),
            );
        }
    }

    fn check_abstract_method_call(&mut self, attribute: &ast::ExprAttribute, def: DefId) {
        let db = self.db;
        if !db.has_no_implementation(def) || !db.is_abstract_method(def) {
            return;
        }
        // Through an instance or a `type[…]`, the method that runs is that of some subclass.
        let is_this_one = match db.kind(self.quietly().expression(&attribute.value)) {
            Kind::Class(_) | Kind::GenericAlias(_) => db.function_info(def).flavor != Flavor::Function,
            Kind::Super { .. } => db.declared_return(def).is_some_and(|returns| !db.is_assignable(Type::NONE, returns)),
            _ => false,
        };
        if is_this_one {
            self.report(
                Rule::CallAbstractMethod,
                attribute,
                format_args!("`{}` is abstract, and has no implementation to call", attribute.attr),
            );
        }
    }
}

fn listed(db: &Db, members: &[DefId]) -> String {
    let names: Vec<_> = members.iter().take(MAX_LISTED).map(|&def| db.definition(def).name.as_str()).collect();
    match members.len() - names.len() {
        0 => format!("`{}`", names.join("`, `")),
        more => format!("`{}` and {more} more", names.join("`, `")),
    }
}
