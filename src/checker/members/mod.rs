//! Classes and what their instances, class objects and modules have as attributes.

mod class_objects;
mod descriptor;
mod exports;
mod inherited;
mod length;
mod listing;
mod lookup;
mod module;
mod protocol;
mod slots;
mod tuples;
mod wrappers;
mod write;

pub(crate) use self::descriptor::{descriptor_get, descriptor_method};
pub(crate) use self::exports::is_exported;
pub(crate) use self::inherited::{
    class_member, class_member_from, inherited_declaration, instance_attribute, member_as_in, written_in,
};
pub(crate) use self::length::known_length;
pub(crate) use self::listing::{has_member, member_names, static_member};
pub(crate) use self::lookup::{defined_member, dunder, member, member_for};
pub(crate) use self::module::{global_symbol, imported_symbol, module_type, submodule};
pub(crate) use self::slots::slot_owner;
pub(crate) use self::wrappers::{PROPERTY_METHODS, wrapper_callable};
pub(crate) use self::write::{Write, attribute_deletion, attribute_write, attribute_writes, writable_type};
