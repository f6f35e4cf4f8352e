//! `ty_extensions` and `knot_extensions`, the modules through which a document asks about types.

pub(super) mod constraint_set;
pub(super) mod introspection;
pub(super) mod predicates;
