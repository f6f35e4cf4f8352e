//! `__slots__`: which attributes an instance has room for.

use super::inherited::Inherited;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::types::{ClassId, Symbol};

/// The nearest class in the MRO of `class` that has a slot for `name`.
pub(crate) fn slot_owner(db: &Db, class: ClassId, name: &str) -> Option<ClassId> {
    // This one asks for a dictionary, and leaves the attribute as every object has it.
    let is_request = name == "__dict__";
    queries::mro(db, class).classes(db).find(|&base| {
        !is_request && queries::own_slots(db, base).is_some_and(|slots| slots.iter().any(|slot| slot == name))
    })
}

/// The descriptor that `class` itself holds under `name`, if that is a slot and `inherited` only describes it.
pub(super) fn slot_descriptor(db: &Db, class: ClassId, name: &str, inherited: Option<Inherited>) -> Option<Symbol> {
    if inherited.is_some_and(|found| db.has_class_value(found.symbol)) {
        return None;
    }
    slot_owner(db, class, name)?;
    db.instance_of_class_object(db.standard_symbol("types", "MemberDescriptorType")?.ty).map(Symbol::declared)
}

/// Whether an instance of `class` has somewhere to keep the attribute `name`.
pub(super) fn has_room_for(db: &Db, class: ClassId, name: &str) -> bool {
    db.is_standard_class(class)
        || db.is_protocol(class)
        || has_instance_dict(db, class)
        || slot_owner(db, class, name).is_some()
}

fn has_instance_dict(db: &Db, class: ClassId) -> bool {
    let adds_dict = |base: ClassId| {
        let module = db.resolved(base.0.module);
        // The stubs give no `__slots__` for classes that are written in C, nor for the abstract collections.
        let is_compact = module.is_standard && matches!(&*module.name, "builtins" | "typing");
        match db.known_of(base) {
            Some(KnownClass::BaseException | KnownClass::Type) => true,
            Some(KnownClass::GenericAlias) => false,
            _ => {
                !is_compact
                    && queries::own_slots(db, base).is_none_or(|slots| slots.iter().any(|slot| slot == "__dict__"))
            }
        }
    };
    let mro = queries::mro(db, class);
    mro.classes(db).any(adds_dict) || mro.dynamic_base().is_some()
}
