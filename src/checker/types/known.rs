//! Recognising the classes and functions that the standard library defines with a meaning beyond their stubs.

use super::symbol::Symbol;
use super::{ClassId, Kind, Type};
use crate::checker::bind::{DefIndex, EXTENSIONS, Known, KnownClass, KnownFunction, ScopeId, SpecialForm};
use crate::checker::db::{Db, DefId};
use crate::checker::queries;

impl Db {
    /// The dotted name under which `form` is shown, such as `typing.Union`.
    pub(crate) fn special_form_name(&self, form: SpecialForm) -> String {
        let module = match SpecialForm::ALL[form as usize].1 {
            EXTENSIONS if self.dialect().early_spellings => "knot_extensions",
            modules => modules[0],
        };
        format!("{module}.{}", form.name())
    }

    pub(crate) fn known_of(&self, class: ClassId) -> Option<KnownClass> {
        match self.definition(class.0).known {
            Some(Known::Class(known)) => Some(known),
            _ => None,
        }
    }

    /// Whether `def` is `name` in the standard library's `module`, for what too few places need to list above.
    pub(crate) fn is_standard(&self, def: DefId, module: &str, name: &str) -> bool {
        let resolved = self.resolved(def.module);
        resolved.is_standard && &*resolved.name == module && self.definition(def).name == name
    }

    pub(crate) fn is_known(&self, class: ClassId, known: KnownClass) -> bool {
        self.known_of(class) == Some(known)
    }

    /// The class of `ty`, if `ty` is plainly an instance of a known class.
    pub(crate) fn known_instance_of(&self, ty: Type) -> Option<KnownClass> {
        match self.kind(ty) {
            Kind::Instance(instance) => self.known_of(instance.class),
            _ => None,
        }
    }

    /// Which known class `ty` is the class object of.
    pub(crate) fn known_class_object(&self, ty: Type) -> Option<KnownClass> {
        match self.kind(ty) {
            Kind::Class(class) => self.known_of(*class),
            _ => None,
        }
    }

    pub(crate) fn known_function(&self, ty: Type) -> Option<KnownFunction> {
        let Kind::Function(function) = self.kind(ty) else { return None };
        match self.definition(function.def).known {
            Some(Known::Function(known)) => Some(known),
            _ => None,
        }
    }

    /// Whether the standard library defines `class`.
    pub(crate) fn is_standard_class(&self, class: ClassId) -> bool {
        self.resolved(class.0.module).is_standard
    }

    /// The class that the standard library defines as `known`, unless this version or typeshed lacks it.
    #[inline]
    pub(crate) fn known_class(&self, known: KnownClass) -> Option<ClassId> {
        self.types().known_classes[known as usize].get().copied().unwrap_or_else(|| self.find_known_class(known))
    }

    #[cold]
    fn find_known_class(&self, known: KnownClass) -> Option<ClassId> {
        let class = known.modules().iter().find_map(|name| {
            let module = self.module(self.standard_module(name)?);
            let place = module.index().scope(ScopeId::MODULE).symbol(known.name())?;
            let is_class = |&&index: &&DefIndex| module.index().definition(index).known == Some(Known::Class(known));
            place.definitions.iter().find(is_class).map(|&index| ClassId(DefId { module: module.id, index }))
        });
        *self.types().known_classes[known as usize].get_or_init(|| class)
    }

    pub(crate) fn standard_symbol(&self, module: &str, name: &str) -> Option<Symbol> {
        queries::global_symbol(self, self.standard_module(module)?, name)
    }
}
