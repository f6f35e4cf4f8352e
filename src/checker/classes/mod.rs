//! What a class is made of: its bases, method resolution order, metaclass, own members and variance.
//!
//! Enums, protocols, dataclasses, named tuples and `TypedDict`s follow rules of their own. The functions in this file ask
//! each of those kinds in turn, and `None` means that the ordinary rules apply. `queries` lists the other questions that
//! the layers below ask of them.

mod abstract_members;
mod body;
mod dataclass;
mod dynamic_class;
mod enums;
mod header;
mod metaclass;
mod mro;
mod named_tuple;
mod own_members;
mod protocol;
mod records;
mod slots;
mod typed_dict;
mod variance;

use ruff_python_ast as ast;
use ruff_text_size::TextRange;

pub(crate) use self::abstract_members::{
    abstract_members, has_no_implementation, is_abstract_method, works_as_written,
};
pub(crate) use self::body::{body_definitions, final_binding};
pub(crate) use self::dataclass::fields::{Field, Role, dataclass_fields};
pub(crate) use self::dataclass::frozen::is_frozen_field;
pub(crate) use self::dataclass::is_dataclass;
pub(crate) use self::dataclass::members::{COMPARISONS, generated_method};
pub(crate) use self::enums::calls::enum_lookup;
use self::enums::calls::{enum_call, functional_enum_bases};
use self::enums::checks::check_enum;
use self::enums::{enum_attribute, enum_member, enum_write};
pub(crate) use self::enums::{enum_comparison_value, enum_has_unknown_aliases, enum_members, exhaustive_enum_members};
pub(crate) use self::header::{
    base_values, bases, class_decorators, class_keyword, class_type_params, has_class_decorator, is_final_class,
};
pub(crate) use self::metaclass::{metaclass, stored_by_metaclass, try_metaclass};
pub(crate) use self::mro::{as_base, mro};
pub(crate) use self::named_tuple::{is_named_tuple, named_tuple_field_owner};
pub(crate) use self::own_members::{own_instance_attribute, own_member};
pub(crate) use self::protocol::checks::{check_class_object_use, check_protocol_overlap};
use self::protocol::checks::{check_protocol, check_runtime_protocol};
pub(crate) use self::protocol::introspect::introspect_protocol;
pub(crate) use self::records::{base_member, is_dataclass_marker, made_class_name, method, replacement_parameter};
use self::records::{
    check_record, functional_record_bases, record_attribute, record_base, record_call, record_member, record_write,
};
pub(crate) use self::slots::{disjoint_base, own_slots};
pub(crate) use self::typed_dict::checks::check_item_qualifiers;
use self::typed_dict::checks::check_typed_dict;
use self::typed_dict::construct::typed_dict_call;
pub(crate) use self::typed_dict::construct::typed_dict_display;
pub(crate) use self::typed_dict::declare::class_schema;
use self::typed_dict::declare::{functional_typed_dict_bases, typed_dict_base};
pub(crate) use self::typed_dict::items::{form_item_change, typed_dict_item};
pub(crate) use self::typed_dict::methods::merge_context;
use self::typed_dict::methods::{typed_dict_attribute, typed_dict_member};
pub(crate) use self::variance::{inferred_variance, variance};
use crate::checker::db::Db;
use crate::checker::infer::{ClassTest, Infer};
use crate::checker::members::Write;
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Symbol, Type};

/// The bases of a class that a call makes.
fn functional_bases(db: &Db, class: ClassId) -> Vec<Type> {
    functional_enum_bases(db, class)
        .or_else(|| functional_typed_dict_bases(db, class))
        .or_else(|| functional_record_bases(db, class))
        .unwrap_or_default()
}

/// The MRO entry for the value `base` in the header of `class`.
fn synthesized_base(db: &Db, class: ClassId, base: Type) -> Option<Type> {
    typed_dict_base(db, base).or_else(|| record_base(db, class, base))
}

/// The member `name` of `class` itself, given what is `written` in its body.
pub(crate) fn synthesized_member(db: &Db, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
    if db.is_typed_dict(class) {
        return typed_dict_member(db, class, name);
    }
    record_member(db, class, name, enum_member(db, class, name, written).or(written))
}

/// An attribute of a value of type `ty` that no lookup in its class would find as exactly.
pub(crate) fn synthesized_attribute(db: &Db, ty: Type, name: &str) -> Option<Type> {
    enum_attribute(db, ty, name)
        .or_else(|| typed_dict_attribute(db, ty, name))
        .or_else(|| record_attribute(db, ty, name))
}

pub(crate) fn restricted_write(db: &Db, receiver: Type, name: &str) -> Option<Write> {
    enum_write(db, receiver, name).or_else(|| record_write(db, receiver, name))
}

/// A call that makes a class or an instance by rules of its own. It must visit the arguments if it answers.
pub(crate) fn special_class_call(
    infer: &mut Infer,
    call: &ast::ExprCall,
    callee: Type,
    expected: Option<Type>,
) -> Option<Type> {
    enum_call(infer, call, callee)
        .or_else(|| typed_dict_call(infer, call, callee, expected))
        .or_else(|| record_call(infer, call, callee, expected))
}

/// Checks the definition of `class` against the rules of its form.
pub(crate) fn check_special_class(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    check_protocol(infer, class, node);
    check_enum(infer, class, node);
    check_typed_dict(infer, class, node);
    check_record(infer, class, node);
}

/// Checks that the `name` which a call gives to `class` is that of the variable it is assigned to.
fn check_made_name(infer: &mut Infer, class: ClassId, name: Type, at: TextRange) {
    let variable = &infer.db.definition(class.0).name;
    if !variable.is_empty() && !name.is_dynamic() && infer.db.as_str(name) != Some(variable) {
        infer.report(
            Rule::MismatchedTypeName,
            at,
            format_args!("The name should be \"{variable}\", like the variable"),
        );
    }
}

/// Checks that `isinstance` or `issubclass` can test for `class`.
pub(crate) fn check_runtime_class(infer: &mut Infer, class: ClassId, test: ClassTest, at: TextRange) {
    if infer.db.is_typed_dict(class) {
        infer.report(
            Rule::IsinstanceAgainstTypedDict,
            at,
            format_args!("A `TypedDict` cannot be tested for at run time"),
        );
    }
    check_runtime_protocol(infer, class, test, at);
}

/// The class that `call` makes. A call in a quoted annotation has no identity, and makes none.
fn class_made_by(infer: &Infer, call: &ast::ExprCall) -> Option<ClassId> {
    infer.module.def_of(call).map(ClassId)
}
