//! Frozen dataclasses. Their `__setattr__` and `__delattr__` refuse every name on the class's own instances, and only
//! the fields on those of a plain subclass.

use super::super::named_parameter;
use super::Options;
use super::fields::Role;
use crate::checker::prelude::*;

impl Db {
    /// Whether `name` is a field of `class` that cannot be assigned.
    pub(crate) fn is_frozen_field(&self, class: ClassId, name: &str) -> bool {
        self.is_frozen_model_field(class, name)
            || self.freezing_classes(class, "__setattr__").into_iter().any(|frozen| {
                self.dataclass_fields(frozen).iter().any(|field| field.name == name && field.role == Role::Stored)
            })
    }

    /// The frozen dataclasses in the MRO of `class`, up to the first class that writes a `guard` of its own.
    fn freezing_classes(&self, class: ClassId, guard: &str) -> Vec<ClassId> {
        let mro = self.mro(class);
        let is_frozen = |base: &ClassId| self.has_dataclass_option(*base, Options::FROZEN);
        let in_effect =
            mro.classes(self).take_while(|base| is_frozen(base) || self.final_binding(*base, guard).is_none());
        in_effect.filter(is_frozen).collect()
    }

    /// `__setattr__` or `__delattr__` as a plain subclass of a frozen dataclass has it.
    pub(in super::super) fn frozen_guard_of_subclass(&self, class: ClassId, guard: &str) -> Option<Symbol> {
        if !matches!(guard, "__setattr__" | "__delattr__") || class.0.module.is_bundled() {
            return None;
        }
        let frozen = self.freezing_classes(class, guard);
        // With slots the guard belongs to a class that was replaced, and fails for every name.
        if frozen.is_empty() || frozen.iter().any(|&base| self.has_dataclass_option(base, Options::SLOTS)) {
            return None;
        }
        let mut seen = FxHashSet::default();
        let mut signatures = Vec::new();
        for base in frozen {
            let fields = self.dataclass_fields(base);
            let stored = fields.iter().filter(|field| field.role == Role::Stored && seen.insert(field.name.clone()));
            let refusal = |name| self.guard_signature(class, guard, Some(self.str_literal(name)), Type::NEVER);
            signatures.extend(stored.map(|field| refusal(&field.name)));
        }
        let writes_guard = |base| !self.is_known(base, KnownClass::Object) && self.final_binding(base, guard).is_some();
        match self
            .base_member(class, guard, writes_guard)
            .filter(|next| matches!(self.kind(next.ty), Kind::Function(_)))
        {
            Some(next) => signatures.extend(self.function_signatures(next.ty).iter().cloned()),
            None => signatures.push(self.guard_signature(class, guard, Some(self.str()), Type::NONE)),
        }
        Some(self.method(signatures))
    }

    /// A signature of `guard` for the attribute names of type `names`.
    pub(super) fn guard_signature(&self, class: ClassId, guard: &str, names: Option<Type>, returns: Type) -> Signature {
        let unannotated = |name| Parameter { implicit: true, ..named_parameter(name, Type::UNANNOTATED) };
        let mut parameters = vec![
            named_parameter("self", self.identity_instance(class)),
            names.map_or_else(|| unannotated("name"), |names| named_parameter("name", names)),
        ];
        parameters.extend((guard == "__setattr__").then(|| unannotated("value")));
        Signature::new(parameters, returns)
    }
}
