//! The only calls that go upward through the layers.
//!
//! Python's types are defined by its code, so the layers cannot be free of recursion: to build a union one must know
//! which class inherits from which, and to know that one must infer the base expressions. A folder that needs an
//! answer from a folder above it calls `queries::name`, and this file lists every such name. Before you add one, try to
//! move the function down, or its caller up.

// The store of types, which a `Db` owns.
pub(crate) use super::types::Interner;

// How types relate, for the builders of unions and intersections and for the solver.
pub(crate) use super::relate::{
    has_gradual_interface, is_assignable, is_disjoint, is_redundant, is_subtype, pin_variable,
};

// The attributes of a value, for protocols.
pub(crate) use super::members::{
    class_member, descriptor_get, descriptor_method, dunder, global_symbol, member, writable_type,
};

// Implicit calls, for descriptors, truthiness and callable types.
pub(crate) use super::call::{as_callable, bound_signatures, call_dunder, call_with};

// What a definition declares: a name, a function, an alias, a `NewType` or a type variable.
pub(crate) use super::infer::{
    alias_type_params, alias_value, bound_or_constraints, declared_attribute, declaring_instance, denoted_type,
    dunder_all, function_info, function_signatures, implicit_global, iterate, may_expand_endlessly, new_type_base,
    symbol_at_end, type_var_default,
};

// What a test or a pattern says of a place, for the walk back through control flow.
pub(crate) use super::narrow::{captured_by_case, case_outcome, class_test_outcome, narrow, narrow_by_truth};

// What a class is made of.
pub(crate) use super::classes::{
    bases, class_type_params, disjoint_base, is_final_class, made_class_name, metaclass, mro, own_instance_attribute,
    own_member, own_slots, stored_by_metaclass, variance,
};

// The rules of enums, dataclasses, named tuples, protocols and `TypedDict`s, at the points where they differ.
pub(crate) use super::classes::{
    check_class_object_use, check_protocol_overlap, check_runtime_class, class_schema, enum_comparison_value,
    enum_has_unknown_aliases, enum_lookup, exhaustive_enum_members, is_dataclass_marker, merge_context,
    restricted_write, special_class_call, synthesized_attribute, typed_dict_display, typed_dict_item,
};

// The hooks of the plug-ins.
pub(crate) use super::plugins::{
    plugin_adopts_dataclass, plugin_call, plugin_call_result, plugin_check_body, plugin_class_member,
    plugin_computes_calls, plugin_construct, plugin_dataclass_member, plugin_field_default, plugin_finish_call,
    plugin_formula_holds, plugin_formula_text, plugin_freezes_field, plugin_method_call, plugin_result_as,
    plugin_return_type,
};

// The checks of what an expression defines or calls, which run when the expression is visited.
pub(crate) use super::rules::{
    check_alias_call, check_bases, check_binding, check_callee, check_new_type, check_target, check_type_var_call,
    check_walrus, expected_return,
};
