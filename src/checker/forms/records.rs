//! Classes that are generated from a list of fields: dataclasses and named tuples.

use crate::checker::members::Write;
use crate::checker::prelude::*;

/// What a tagged value means to a record.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum RecordTag {}

impl Db {
    pub(super) fn functional_record_bases(&self, _class: ClassId) -> Option<Vec<Type>> {
        None
    }

    pub(super) fn record_base(&self, _class: ClassId, base: Type) -> Option<Type> {
        (*self.kind(base) == Kind::Form(SpecialForm::NamedTuple)).then_some(Type::UNKNOWN)
    }

    pub(super) fn record_member(&self, _class: ClassId, _name: &str, written: Option<Symbol>) -> Option<Symbol> {
        written
    }

    pub(super) fn record_attribute(&self, _ty: Type, _name: &str) -> Option<Type> {
        None
    }

    pub(super) fn record_write(&self, _receiver: Type, _name: &str) -> Option<Write> {
        None
    }

    /// Whether `name` is a field of `class` that cannot be assigned.
    pub(crate) fn is_frozen_field(&self, _class: ClassId, _name: &str) -> bool {
        false
    }

    /// Whether `decorator` only configures the function or class below it, and leaves its type as it is.
    pub(crate) fn is_form_marker(&self, _decorator: Type) -> bool {
        false
    }
}

impl Infer<'_> {
    pub(super) fn record_call(
        &mut self,
        _call: &ast::ExprCall,
        _callee: Type,
        _expected: Option<Type>,
    ) -> Option<Type> {
        None
    }

    pub(super) fn check_record(&mut self, _class: ClassId, _node: &ast::StmtClassDef) {}
}
