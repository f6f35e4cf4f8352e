//! The method resolution order as a value, and a type seen as an instance of one of its bases.

use super::{ClassId, Instance, Kind, Type};
use crate::checker::bind::SpecialForm;
use crate::checker::db::Db;
use crate::checker::queries;

#[derive(PartialEq)]
pub(crate) struct Mro {
    /// Instance types in terms of the class's own type parameters, dynamic types, and forms such as `Generic`.
    pub(crate) entries: Vec<Type>,
    pub(crate) error: Option<MroError>,
    dynamic_base: Option<Type>,
    /// Nearly every comparison of two types asks this, so it is worked out once.
    pub(super) is_typed_dict: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) enum MroError {
    Cyclic,
    /// A base is cyclic, but the class itself is no part of the cycle.
    CyclicBase,
    /// The positions of the bases that are no classes.
    InvalidBases(Vec<usize>),
    /// The positions at which a base is repeated for the first time.
    DuplicateBases(Vec<usize>),
    Inconsistent,
}

impl Mro {
    pub(crate) fn new(db: &Db, entries: Vec<Type>, error: Option<MroError>) -> Self {
        let dynamic_base = entries.iter().copied().find(|entry| entry.is_dynamic());
        let is_typed_dict = entries.iter().any(|&entry| *db.kind(entry) == Kind::Form(SpecialForm::TypedDict));
        Self { entries, error, dynamic_base, is_typed_dict }
    }

    pub(crate) fn classes<'a>(&'a self, db: &'a Db) -> impl Iterator<Item = ClassId> + 'a {
        self.entries.iter().filter_map(|&entry| db.class_of(entry))
    }

    /// The classes before the first dynamic base, which may hide the members of any after it.
    pub(crate) fn known_classes<'a>(&'a self, db: &'a Db) -> impl Iterator<Item = ClassId> + 'a {
        self.entries.iter().take_while(|entry| !entry.is_dynamic()).filter_map(|&entry| db.class_of(entry))
    }

    pub(crate) fn dynamic_base(&self) -> Option<Type> {
        self.dynamic_base
    }
}

impl Db {
    /// The MRO of the class of `instance`, with its arguments filled in.
    pub(crate) fn ancestors(&self, instance: Type) -> Vec<Type> {
        let Some(class) = self.class_of(instance) else { return vec![instance, Type::OBJECT] };
        let substitution = self.substitution_of(instance);
        let mro = queries::mro(self, class);
        [instance]
            .into_iter()
            .chain(mro.entries.iter().skip(1).map(|&entry| self.substitute(entry, &substitution)))
            .collect()
    }

    /// `instance` seen as an instance of its base `class`.
    pub(crate) fn upcast(&self, instance: Type, class: ClassId) -> Option<Type> {
        let own = self.class_of(instance)?;
        if own == class {
            return Some(instance);
        }
        let entry =
            queries::mro(self, own).entries.iter().copied().find(|&entry| self.class_of(entry) == Some(class))?;
        let base = self.substitute(entry, &self.substitution_of(instance));
        Some(match self.kind(instance) {
            Kind::Instance(Instance { materialization: Some(materialization), .. }) => {
                self.materialize(base, *materialization)
            }
            _ => base,
        })
    }

    pub(crate) fn is_subclass(&self, class: ClassId, base: ClassId) -> bool {
        class == base || queries::mro(self, class).classes(self).any(|other| other == base)
    }
}
