//! `TypedDict`.

use crate::checker::call::ArgumentKind;
use crate::checker::prelude::*;
use crate::checker::relate::Relation;

impl Db {
    pub(crate) fn is_typed_dict(&self, _class: ClassId) -> bool {
        false
    }

    pub(super) fn functional_typed_dict_bases(&self, _class: ClassId) -> Option<Vec<Type>> {
        None
    }

    pub(super) fn typed_dict_base(&self, base: Type) -> Option<Type> {
        (*self.kind(base) == Kind::Form(SpecialForm::TypedDict)).then_some(Type::UNKNOWN)
    }

    pub(super) fn typed_dict_member(&self, _class: ClassId, _name: &str, written: Option<Symbol>) -> Option<Symbol> {
        written
    }

    pub(super) fn typed_dict_attribute(&self, _ty: Type, _name: &str) -> Option<Type> {
        None
    }

    /// The keyword arguments that `**value` comes to.
    pub(crate) fn form_keywords(&self, _value: Type) -> Option<Vec<(ArgumentKind, Type)>> {
        None
    }

    /// The parameters that `**written: Unpack[typed_dict]` comes to.
    pub(crate) fn form_keyword_parameters(&self, _typed_dict: Type, written: Parameter) -> Vec<Parameter> {
        vec![written]
    }

    pub(crate) fn disjoint_as_form(&self, _left: Type, _right: Type) -> Option<bool> {
        None
    }
}

impl Relation<'_> {
    pub(crate) fn holds_for_forms(&mut self, _source: Type, _target: Type) -> Option<bool> {
        None
    }
}

impl Infer<'_> {
    pub(super) fn typed_dict_call(
        &mut self,
        _call: &ast::ExprCall,
        _callee: Type,
        _expected: Option<Type>,
    ) -> Option<Type> {
        None
    }

    /// A display where `expected` is wanted. It must visit the display if it answers.
    pub(crate) fn form_display(&mut self, _display: &Expr, _expected: Type) -> Option<Type> {
        None
    }

    /// `object[key]`, where `object` is no union.
    pub(crate) fn form_item(&mut self, _object: Type, _key: Type, _at: TextRange) -> Option<Type> {
        None
    }

    /// Checks `object[key] = value`, or `del object[key]` if there is no value.
    pub(crate) fn form_item_change(
        &mut self,
        _object: Type,
        _key: Type,
        _value: Option<Type>,
        _at: TextRange,
    ) -> Option<()> {
        None
    }

    pub(super) fn check_typed_dict(&mut self, _class: ClassId, _node: &ast::StmtClassDef) {}
}
