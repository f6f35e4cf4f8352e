//! What can be read off a class once its bases and its method resolution order are known.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;
use rustc_hash::FxHashSet;

use super::special::Special;
use super::symbol::Symbol;
use super::{ClassId, Kind, Type};
use crate::checker::bind::{DefinitionKind, KnownClass, PlaceInfo, ScopeId, SpecialForm};
use crate::checker::db::{Answer, Db, DefId};
use crate::checker::queries;

impl Db {
    /// The `class` statement, unless the class was made by a call.
    pub(crate) fn class_node(&self, class: ClassId) -> Option<&ast::StmtClassDef> {
        match self.definition(class.0).kind {
            DefinitionKind::Class(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn class_scope(&self, class: ClassId) -> Option<ScopeId> {
        self.scope_of_class(class.0, self.class_node(class)?)
    }

    /// The classes among the `bases`.
    pub(crate) fn base_classes(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        let bases = queries::bases(self, class);
        (0..bases.len()).filter_map(move |position| self.class_of_class_object(bases[position]))
    }

    pub(crate) fn is_metaclass(&self, class: ClassId) -> bool {
        self.inherits_known(class, KnownClass::Type)
    }

    pub(crate) fn inherits_known(&self, class: ClassId, known: KnownClass) -> bool {
        queries::mro(self, class).classes(self).any(|base| self.is_known(base, known))
    }

    pub(crate) fn inherits_dynamic(&self, class: ClassId) -> bool {
        queries::mro(self, class).dynamic_base().is_some()
    }

    /// The name `name` in the body of `class`.
    pub(crate) fn body_place(&self, class: ClassId, name: &str) -> Option<&PlaceInfo> {
        self.module(class.0.module).index().scope(self.class_scope(class)?).symbol(name)
    }

    pub(crate) fn is_protocol(&self, class: ClassId) -> bool {
        queries::bases(self, class).iter().any(|&base| self.is_protocol_base(base))
    }

    pub(crate) fn is_protocol_instance(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Instance(instance) if self.is_protocol(instance.class))
    }

    /// Whether the value `base` is `Protocol`, subscripted or not.
    pub(crate) fn is_protocol_base(&self, base: Type) -> bool {
        matches!(self.kind(base), Kind::Form(form) | Kind::Special(Special::Base { form, .. }) if *form == SpecialForm::Protocol)
    }

    pub(crate) fn is_typed_dict(&self, class: ClassId) -> bool {
        queries::mro(self, class).is_typed_dict
    }

    pub(crate) fn protocol_metaclass(&self) -> Option<Type> {
        self.instance_of_class_object(self.standard_symbol("typing", "_ProtocolMeta")?.ty)
    }

    pub(crate) fn defining_class(&self, class: ClassId, name: &str) -> Option<ClassId> {
        queries::mro(self, class).classes(self).find(|&base| queries::own_member(self, base, name).is_some())
    }

    /// Whether a member of a class is more than an annotation.
    pub(crate) fn has_class_value(&self, member: Symbol) -> bool {
        member.def.is_none_or(|def| {
            let is_binding = |index| self.definition(DefId { index, ..def }).kind.is_binding();
            is_binding(def.index)
                || self.place_of(def).is_some_and(|place| place.definitions.iter().copied().any(is_binding))
        })
    }

    /// `name` as the class's body leaves it.
    pub(crate) fn body_symbol(&self, class: ClassId, name: &str) -> Option<Symbol> {
        queries::symbol_at_end(self, self.module(class.0.module), self.class_scope(class)?, name)
    }

    /// The names in the body of `class` and of the attributes that its methods assign.
    pub(crate) fn own_names(&self, class: ClassId) -> Vec<Name> {
        let Some(scope) = self.class_scope(class) else { return Vec::new() };
        let in_body = self.module(class.0.module).index().scope(scope).symbols().map(|(name, _)| name.clone());
        let assigned = self.attribute_definitions(class).map(|def| self.definition(def).name.clone());
        let mut seen = FxHashSet::default();
        in_body.chain(assigned).filter(|name| seen.insert(name.clone())).collect()
    }

    pub(crate) fn attribute_definitions(&self, class: ClassId) -> impl Iterator<Item = DefId> {
        let module = self.module(class.0.module);
        let attributes = self.class_scope(class).map_or(&[][..], |scope| &module.index().scope(scope).attributes);
        attributes.iter().map(|&index| module.def(index))
    }
}

impl Answer for ClassId {}
