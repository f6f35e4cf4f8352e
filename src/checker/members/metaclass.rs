//! The class of a class.

use super::MroError;
use crate::checker::prelude::*;

impl Db {
    /// The instance type of the metaclass of `class`. It is unknown where those of the bases conflict.
    pub(crate) fn metaclass(&self, class: ClassId) -> Type {
        static METACLASS: Query<ClassId, Type> = Query::new();
        let plain = || self.known_instance(KnownClass::Type);
        self.query(&METACLASS, class, plain, || match self.try_metaclass(class) {
            Some(metaclass) if metaclass == plain() && self.is_described_as_abstract(class) => {
                self.known_instance(KnownClass::AbcMeta)
            }
            metaclass => metaclass.unwrap_or(Type::UNKNOWN),
        })
    }

    /// The metaclass that `class` and its bases ask for, unless they conflict.
    pub(crate) fn try_metaclass(&self, class: ClassId) -> Option<Type> {
        static REQUIRED: Query<ClassId, Option<Type>> = Query::new();
        let plain = || Some(self.known_instance(KnownClass::Type));
        self.query(&REQUIRED, class, plain, || {
            if !class.0.module.is_bundled()
                && matches!(self.mro(class).error, Some(MroError::Cyclic | MroError::CyclicBase))
            {
                return Some(Type::UNKNOWN);
            }
            let bases = self.bases(class);
            let inherited = bases.iter().filter_map(|&base| {
                if self.is_protocol_base(base) {
                    return (!self.is_standard_class(class)).then(|| self.protocol_metaclass())?;
                }
                self.class_of_class_object(base).map(|base| self.try_metaclass(base).unwrap_or(Type::UNKNOWN))
            });
            self.written_metaclass(class).into_iter().chain(inherited).try_fold(plain()?, |best, candidate| {
                match (self.class_of(best), self.class_of(candidate)) {
                    (Some(one), Some(other)) if self.is_subclass(one, other) => Some(best),
                    (Some(one), Some(other)) => {
                        (self.is_subclass(other, one) || self.is_known(one, KnownClass::Type)).then_some(candidate)
                    }
                    _ => Some(Type::UNKNOWN),
                }
            })
        })
    }

    fn written_metaclass(&self, class: ClassId) -> Option<Type> {
        let value = self.class_keyword(class, "metaclass")?;
        let made = match self.kind(value) {
            Kind::Class(_) | Kind::GenericAlias(_) => self.instance_of_class_object(value),
            Kind::SubclassOf(_) if self.class_of_class_object(value).is_some() => self.instance_of_class_object(value),
            Kind::Function(_) => self.call_with(value, &[self.str(), Type::UNKNOWN, Type::UNKNOWN]).ok(),
            _ => None,
        };
        Some(made.filter(|&made| self.class_of(made).is_some()).unwrap_or(Type::UNKNOWN))
    }

    pub(crate) fn protocol_metaclass(&self) -> Option<Type> {
        self.instance_of_class_object(self.standard_symbol("typing", "_ProtocolMeta")?.ty)
    }

    /// The standard stubs spell abstract base classes as protocols, and list them as bases of classes written in C,
    /// which do not inherit from them. So `ABCMeta` is a guess, good for finding attributes but binding on nobody.
    fn is_described_as_abstract(&self, class: ClassId) -> bool {
        let is_standard = |base: ClassId| self.is_standard_class(base);
        let is_native = |base| {
            !self.is_known(base, KnownClass::Object)
                && [KnownFunction::DisjointBase, KnownFunction::Final]
                    .into_iter()
                    .any(|known| self.has_class_decorator(base, known))
        };
        let mro = self.mro(class);
        let standard = || mro.classes(self).filter(|&base| is_standard(base));
        standard().any(|base| self.is_protocol(base)) && !standard().any(is_native)
    }

    /// What a metaclass declares or assigns for its instances lies in each class, where instances of that find it.
    pub(crate) fn stored_by_metaclass(&self, class: ClassId, name: &str) -> Option<Symbol> {
        let metaclass = self.try_metaclass(class)?;
        // What `ABCMeta` and `EnumMeta` keep there is their own business.
        self.class_of(metaclass).filter(|&metaclass| !self.is_standard_class(metaclass))?;
        let class_object = self.subclass_of(self.default_instance(class));
        match self.class_member(metaclass, name) {
            Some(found) => {
                let is_own =
                    !self.is_standard_class(found.owner?) && !found.symbol.qualifiers.contains(Qualifiers::CLASS_VAR);
                (is_own && !self.has_class_value(found.symbol)).then_some(found.symbol)
            }
            None => self.instance_attribute(metaclass, name, class_object).filter(|assigned| assigned.is_certain),
        }
    }
}
