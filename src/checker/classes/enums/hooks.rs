//! What stands between the value that a member is assigned and the value that it ends up with.

use super::is_enum;
use crate::checker::bind::KnownClass;
use crate::checker::classes::metaclass::metaclass;
use crate::checker::classes::mro::mro;
use crate::checker::classes::own_members::own_member;
use crate::checker::db::Db;
use crate::checker::types::{ClassId, Symbol, Type};

/// A method of the user's own that takes part in making members.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hook {
    Function(Type),
    /// It is assigned or synthesized, so that nothing is known of what it takes.
    Opaque,
}

/// The base that is not an enum, whose constructor each value goes through.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DataType {
    None,
    Standard(ClassId),
    Custom,
}

pub(super) struct Hooks {
    pub(super) new: Option<Hook>,
    pub(super) init: Option<Hook>,
    /// `_generate_next_value_`.
    pub(super) generator: Option<Hook>,
    pub(super) has_custom_metaclass: bool,
    pub(super) data_type: DataType,
    /// The annotation of `_value_`, unless it is `Any`.
    pub(super) declared_value: Option<Type>,
    pub(super) is_declared_by_user: bool,
}

impl Hooks {
    /// Whether members that are assigned equal values may still differ.
    pub(super) fn may_transform_value(&self) -> bool {
        self.new.is_some() || self.has_custom_metaclass || self.data_type == DataType::Custom
    }

    /// `__init__` can also set `_value_`, but only once the aliases are settled.
    pub(super) fn may_replace_value(&self) -> bool {
        self.may_transform_value() || self.init.is_some()
    }
}

pub(super) fn enum_hooks(db: &Db, class: ClassId) -> Hooks {
    let hook = |name| {
        let symbol = user_member(db, class, name)?;
        let is_written = symbol.def.is_some_and(|def| db.function_node(def).is_some());
        Some(if is_written { Hook::Function(symbol.ty) } else { Hook::Opaque })
    };
    let is_annotation = |def| db.is_annotation(def);
    let declared = mro(db, class).classes(db).find_map(|owner| {
        let symbol = db.body_symbol(owner, "_value_").filter(|symbol| symbol.def.is_some_and(is_annotation))?;
        Some((symbol.ty, !is_in_enum_module(db, owner)))
    });
    let metaclass = db.class_of(self::metaclass(db, class));
    Hooks {
        new: hook("__new__"),
        init: hook("__init__"),
        generator: hook("_generate_next_value_"),
        has_custom_metaclass: metaclass.is_some_and(|metaclass| {
            ["__new__", "__prepare__"].into_iter().any(|name| user_member(db, metaclass, name).is_some())
        }),
        data_type: self::data_type(db, class),
        declared_value: declared.map(|(ty, _)| ty).filter(|&ty| ty != Type::ANY),
        is_declared_by_user: declared.is_some_and(|(_, by_user)| by_user),
    }
}

/// The first member `name` in the MRO of `class` that does not come from the standard library.
pub(super) fn user_member(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    let mro = self::mro(db, class);
    mro.classes(db).filter(|&owner| !db.is_standard_class(owner)).find_map(|owner| own_member(db, owner, name))
}

fn data_type(db: &Db, class: ClassId) -> DataType {
    let mro = self::mro(db, class);
    let mixins = || mro.classes(db).filter(|&base| !is_enum(db, base) && !db.is_known(base, KnownClass::Object));
    if mro.dynamic_base().is_some() || mixins().any(|base| !db.is_standard_class(base)) {
        return DataType::Custom;
    }
    mixins().next().map_or(DataType::None, DataType::Standard)
}

pub(super) fn is_in_enum_module(db: &Db, class: ClassId) -> bool {
    db.is_standard_class(class) && db.module(class.0.module).name() == "enum"
}
