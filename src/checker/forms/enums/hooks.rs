//! What stands between the value that a member is assigned and the value that it ends up with.

use crate::checker::prelude::*;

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

impl Db {
    pub(super) fn enum_hooks(&self, class: ClassId) -> Hooks {
        let hook = |name| {
            let symbol = self.user_member(class, name)?;
            let is_written = symbol.def.is_some_and(|def| self.function_node(def).is_some());
            Some(if is_written { Hook::Function(symbol.ty) } else { Hook::Opaque })
        };
        let is_annotation = |def| self.is_annotation(def);
        let declared = self.mro(class).classes(self).find_map(|owner| {
            let symbol = self.body_symbol(owner, "_value_").filter(|symbol| symbol.def.is_some_and(is_annotation))?;
            Some((symbol.ty, !self.is_in_enum_module(owner)))
        });
        let metaclass = self.class_of(self.metaclass(class));
        Hooks {
            new: hook("__new__"),
            init: hook("__init__"),
            generator: hook("_generate_next_value_"),
            has_custom_metaclass: metaclass.is_some_and(|metaclass| {
                ["__new__", "__prepare__"].into_iter().any(|name| self.user_member(metaclass, name).is_some())
            }),
            data_type: self.data_type(class),
            declared_value: declared.map(|(ty, _)| ty).filter(|&ty| ty != Type::ANY),
            is_declared_by_user: declared.is_some_and(|(_, by_user)| by_user),
        }
    }

    /// The first member `name` in the MRO of `class` that does not come from the standard library.
    pub(super) fn user_member(&self, class: ClassId, name: &str) -> Option<Symbol> {
        let mro = self.mro(class);
        mro.classes(self).filter(|&owner| !self.is_standard_class(owner)).find_map(|owner| self.own_member(owner, name))
    }

    fn data_type(&self, class: ClassId) -> DataType {
        let mro = self.mro(class);
        let mixins =
            || mro.classes(self).filter(|&base| !self.is_enum(base) && !self.is_known(base, KnownClass::Object));
        if mro.dynamic_base().is_some() || mixins().any(|base| !self.is_standard_class(base)) {
            return DataType::Custom;
        }
        mixins().next().map_or(DataType::None, DataType::Standard)
    }

    pub(super) fn is_in_enum_module(&self, class: ClassId) -> bool {
        self.is_standard_class(class) && self.module(class.0.module).name() == "enum"
    }
}
