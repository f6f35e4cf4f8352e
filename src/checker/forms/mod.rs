//! Classes whose members follow from rules of their own: enums, protocols, dataclasses, `NamedTuple` and `TypedDict`.
//!
//! The rest of the checker asks the questions below at fixed points, and knows nothing else of them. `None` always
//! means that the ordinary rules apply.

mod enums;
mod protocol;
mod records;
mod typed_dict;

pub(crate) use self::protocol::{ProtocolMember, Requirement};
pub(crate) use self::records::RecordTag;
use super::members::Write;
use crate::checker::prelude::*;

impl Db {
    /// The bases of a class that a call makes.
    pub(crate) fn functional_bases(&self, class: ClassId) -> Vec<Type> {
        self.functional_enum_bases(class)
            .or_else(|| self.functional_typed_dict_bases(class))
            .or_else(|| self.functional_record_bases(class))
            .unwrap_or_default()
    }

    /// The MRO entry for the value `base` in the header of `class`.
    pub(crate) fn form_base(&self, class: ClassId, base: Type) -> Option<Type> {
        self.typed_dict_base(base).or_else(|| self.record_base(class, base))
    }

    /// The member `name` of `class` itself, given what is `written` in its body.
    pub(crate) fn form_member(&self, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
        if self.is_typed_dict(class) {
            return self.typed_dict_member(class, name);
        }
        self.record_member(class, name, self.enum_member(class, name, written).or(written))
    }

    /// An attribute of a value of type `ty` that no lookup in its class would find as exactly.
    pub(crate) fn form_attribute(&self, ty: Type, name: &str) -> Option<Type> {
        self.enum_attribute(ty, name)
            .or_else(|| self.typed_dict_attribute(ty, name))
            .or_else(|| self.record_attribute(ty, name))
    }

    pub(crate) fn form_write(&self, receiver: Type, name: &str) -> Option<Write> {
        self.enum_write(receiver, name).or_else(|| self.record_write(receiver, name))
    }
}

impl Infer<'_> {
    /// A call that makes a class or an instance by rules of its own. It must visit the arguments if it answers.
    pub(crate) fn form_call(&mut self, call: &ast::ExprCall, callee: Type, expected: Option<Type>) -> Option<Type> {
        self.enum_call(call, callee)
            .or_else(|| self.typed_dict_call(call, callee, expected))
            .or_else(|| self.record_call(call, callee, expected))
    }

    /// Checks the definition of `class` against the rules of its form.
    pub(crate) fn check_form(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        self.check_protocol(class, node);
        self.check_enum(class, node);
        self.check_typed_dict(class, node);
        self.check_record(class, node);
    }

    /// Checks that the `name` which a call gives to `class` is that of the variable it is assigned to.
    fn check_made_name(&mut self, class: ClassId, name: Type, at: TextRange) {
        let variable = &self.db.definition(class.0).name;
        if !variable.is_empty() && !name.is_dynamic() && self.db.as_str(name) != Some(variable) {
            self.report(
                Rule::MismatchedTypeName,
                at,
                format_args!("The name should be \"{variable}\", like the variable"),
            );
        }
    }

    /// Checks that `isinstance`, or with `of_class` `issubclass`, can test for `class`.
    pub(crate) fn check_runtime_class(&mut self, class: ClassId, of_class: bool, at: TextRange) {
        if self.db.is_typed_dict(class) {
            self.report(
                Rule::IsinstanceAgainstTypedDict,
                at,
                format_args!("A `TypedDict` cannot be tested for at run time"),
            );
        }
        self.check_runtime_protocol(class, of_class, at);
    }

    /// The class that `call` makes. A call in a quoted annotation has no identity, and makes none.
    fn class_made_by(&self, call: &ast::ExprCall) -> Option<ClassId> {
        self.module.def_of(call).map(ClassId)
    }
}
