//! The class of a class.

use super::header::{bases, class_keyword, has_class_decorator};
use super::mro::mro;
use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::db::{Db, Query};
use crate::checker::types::{ClassId, Kind, MroError, Qualifiers, Symbol, Type};
use crate::checker::{call, members};

/// The instance type of the metaclass of `class`. It is unknown where those of the bases conflict.
pub(crate) fn metaclass(db: &Db, class: ClassId) -> Type {
    static METACLASS: Query<ClassId, Type> = Query::new();
    let plain = || db.known_instance(KnownClass::Type);
    db.query(&METACLASS, class, plain, || match try_metaclass(db, class) {
        Some(metaclass) if metaclass == plain() && is_described_as_abstract(db, class) => {
            db.known_instance(KnownClass::AbcMeta)
        }
        metaclass => metaclass.unwrap_or(Type::UNKNOWN),
    })
}

/// The metaclass that `class` and its bases ask for, unless they conflict.
pub(crate) fn try_metaclass(db: &Db, class: ClassId) -> Option<Type> {
    static REQUIRED: Query<ClassId, Option<Type>> = Query::new();
    let plain = || Some(db.known_instance(KnownClass::Type));
    db.query(&REQUIRED, class, plain, || {
        if !class.0.module.is_bundled() && matches!(mro(db, class).error, Some(MroError::Cyclic | MroError::CyclicBase))
        {
            return Some(Type::UNKNOWN);
        }
        let bases = self::bases(db, class);
        let inherited = bases.iter().filter_map(|&base| {
            if db.is_protocol_base(base) {
                return (!db.is_standard_class(class)).then(|| db.protocol_metaclass())?;
            }
            db.class_of_class_object(base).map(|base| try_metaclass(db, base).unwrap_or(Type::UNKNOWN))
        });
        written_metaclass(db, class).into_iter().chain(inherited).try_fold(plain()?, |best, candidate| {
            match (db.class_of(best), db.class_of(candidate)) {
                (Some(one), Some(other)) if db.is_subclass(one, other) => Some(best),
                (Some(one), Some(other)) => {
                    (db.is_subclass(other, one) || db.is_known(one, KnownClass::Type)).then_some(candidate)
                }
                _ => Some(Type::UNKNOWN),
            }
        })
    })
}

fn written_metaclass(db: &Db, class: ClassId) -> Option<Type> {
    let value = class_keyword(db, class, "metaclass")?;
    let made = match db.kind(value) {
        Kind::Class(_) | Kind::GenericAlias(_) => db.instance_of_class_object(value),
        Kind::SubclassOf(_) if db.class_of_class_object(value).is_some() => db.instance_of_class_object(value),
        Kind::Function(_) => call::call_with(db, value, &[db.str(), Type::UNKNOWN, Type::UNKNOWN]).ok(),
        _ => None,
    };
    Some(made.filter(|&made| db.class_of(made).is_some()).unwrap_or(Type::UNKNOWN))
}

/// The standard stubs spell abstract base classes as protocols, and list them as bases of classes written in C,
/// which do not inherit from them. So `ABCMeta` is a guess, good for finding attributes but binding on nobody.
fn is_described_as_abstract(db: &Db, class: ClassId) -> bool {
    let is_standard = |base: ClassId| db.is_standard_class(base);
    let is_native = |base| {
        !db.is_known(base, KnownClass::Object)
            && [KnownFunction::DisjointBase, KnownFunction::Final]
                .into_iter()
                .any(|known| has_class_decorator(db, base, known))
    };
    let mro = self::mro(db, class);
    let standard = || mro.classes(db).filter(|&base| is_standard(base));
    standard().any(|base| db.is_protocol(base)) && !standard().any(is_native)
}

/// What a metaclass declares or assigns for its instances lies in each class, where instances of that find it.
pub(crate) fn stored_by_metaclass(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    let metaclass = try_metaclass(db, class)?;
    // What `ABCMeta` and `EnumMeta` keep there is their own business.
    db.class_of(metaclass).filter(|&metaclass| !db.is_standard_class(metaclass))?;
    let class_object = db.subclass_of(db.default_instance(class));
    match members::class_member(db, metaclass, name) {
        Some(found) => {
            let is_own =
                !db.is_standard_class(found.owner?) && !found.symbol.qualifiers.contains(Qualifiers::CLASS_VAR);
            (is_own && !db.has_class_value(found.symbol)).then_some(found.symbol)
        }
        None => members::instance_attribute(db, metaclass, name, class_object)
            .filter(|assigned| assigned.is_definitely_bound),
    }
}
