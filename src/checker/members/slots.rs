//! `__slots__`: which attributes an instance has room for.

use super::Inherited;
use crate::checker::prelude::*;

impl Db {
    /// The names in the `__slots__` of `class` itself, if it has that attribute and they can be told.
    pub(crate) fn own_slots(&self, class: ClassId) -> Option<Rc<[Name]>> {
        static SLOTS: Query<ClassId, Option<Rc<[Name]>>> = Query::new();
        let compute = || {
            let slots = self.own_member(class, "__slots__").filter(|slots| slots.is_certain)?;
            let values = match self.final_definitions(class, "__slots__")[..] {
                [] => self.slot_values(slots.ty)?,
                [def] => self.written_slots(def)?,
                _ => return None,
            };
            values.into_iter().map(|value| self.as_str(value).map(Name::new)).collect()
        };
        self.query(&SLOTS, class, || None, compute)
    }

    fn written_slots(&self, def: DefId) -> Option<Vec<Type>> {
        let mut infer = self.infer_at(def);
        match self.definition(def).kind.value()? {
            Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. }) => {
                elts.iter().map(|element| (!element.is_starred_expr()).then(|| infer.expression(element))).collect()
            }
            Expr::Dict(dict) => dict.iter_keys().map(|key| Some(infer.expression(key?))).collect(),
            value => self.slot_values(infer.expression(value)),
        }
    }

    fn slot_values(&self, slots: Type) -> Option<Vec<Type>> {
        self.as_tuple(slots).map_or(Some(vec![slots]), |tuple| Some(tuple.as_fixed()?.to_vec()))
    }

    /// The nearest class in the MRO of `class` that has a slot for `name`.
    pub(crate) fn slot_owner(&self, class: ClassId, name: &str) -> Option<ClassId> {
        // This one asks for a dictionary, and leaves the attribute as every object has it.
        let is_request = name == "__dict__";
        self.mro(class).classes(self).find(|&base| {
            !is_request && self.own_slots(base).is_some_and(|slots| slots.iter().any(|slot| slot == name))
        })
    }

    /// The descriptor that `class` itself holds under `name`, if that is a slot and `inherited` only describes it.
    pub(super) fn slot_descriptor(&self, class: ClassId, name: &str, inherited: Option<Inherited>) -> Option<Symbol> {
        if inherited.is_some_and(|found| self.has_class_value(found.symbol)) {
            return None;
        }
        self.slot_owner(class, name)?;
        self.instance_of_class_object(self.standard_symbol("types", "MemberDescriptorType")?.ty).map(Symbol::declared)
    }

    /// Whether an instance of `class` has somewhere to keep the attribute `name`.
    pub(super) fn has_room_for(&self, class: ClassId, name: &str) -> bool {
        self.is_standard_class(class)
            || self.is_protocol(class)
            || self.has_instance_dict(class)
            || self.slot_owner(class, name).is_some()
    }

    fn has_instance_dict(&self, class: ClassId) -> bool {
        let adds_dict = |base: ClassId| {
            let module = self.resolved(base.0.module);
            // The stubs give no `__slots__` for classes that are written in C, nor for the abstract collections.
            let is_compact = module.is_standard && matches!(&*module.name, "builtins" | "typing");
            match self.known_of(base) {
                Some(KnownClass::BaseException | KnownClass::Type) => true,
                Some(KnownClass::GenericAlias) => false,
                _ => {
                    !is_compact && self.own_slots(base).is_none_or(|slots| slots.iter().any(|slot| slot == "__dict__"))
                }
            }
        };
        let mro = self.mro(class);
        mro.classes(self).any(adds_dict) || mro.dynamic_base().is_some()
    }

    /// The nearest class in the MRO with an instance layout of its own. Two unrelated ones have no common subclass.
    pub(crate) fn disjoint_base(&self, class: ClassId) -> Option<ClassId> {
        static DISJOINT_BASE: Query<ClassId, Option<ClassId>> = Query::new();
        let has_layout = |&base: &ClassId| {
            let is_stored = |slot: &Name| !matches!(slot.as_str(), "__dict__" | "__weakref__");
            self.own_slots(base).is_some_and(|slots| slots.iter().any(is_stored))
                || self.has_class_decorator(base, KnownFunction::DisjointBase)
                    && !self.is_protocol(base)
                    && !self.is_typed_dict(base)
        };
        self.query(&DISJOINT_BASE, class, || None, || self.mro(class).classes(self).find(has_layout))
    }
}
