//! Names that no statement in sight defines: the attributes that every module has, and the builtins.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;

use super::aliases::is_assigned_alias;
use super::definitions::binding_type;
use super::infer_at;
use super::references::only;
use crate::checker::bind::{KnownClass, KnownFunction, ScopeId};
use crate::checker::db::{Db, DefId, ModuleId, Query};
use crate::checker::members;
use crate::checker::types::{CallableKind, Kind, Parameter, Signature, Special, Symbol, Type};

/// The global `name` that the import system sets in every module.
pub(crate) fn implicit_global(db: &Db, name: &str) -> Option<Symbol> {
    let perhaps = |ty| Some(Symbol { is_definitely_bound: false, ..Symbol::declared(ty) });
    let namespace = || db.known_generic(KnownClass::Dict, &[db.str(), Type::ANY]);
    Some(Symbol::declared(match name {
        "__file__" => db.str(),
        "__debug__" => db.bool(),
        "__builtins__" => Type::ANY,
        "__warningregistry__" => return perhaps(db.known_generic(KnownClass::Dict, &[Type::ANY, db.int()])),
        "__annotate__" if db.target.version >= ast::PythonVersion::PY314 => {
            let format = Parameter::positional("format", db.int());
            return perhaps(db.callable([Signature::new(vec![format], namespace())], CallableKind::Plain));
        }
        _ => module_attribute_type(db, name)?,
    }))
}

/// The type that `types.ModuleType` declares for the global `name`, which an assignment must keep to.
pub(super) fn module_attribute_type(db: &Db, name: &str) -> Option<Type> {
    let is_global = matches!(
        name,
        "__name__"
            | "__file__"
            | "__doc__"
            | "__package__"
            | "__spec__"
            | "__loader__"
            | "__path__"
            | "__annotations__"
    );
    if !is_global {
        return None;
    }
    Some(members::class_member(db, db.known_instance(KnownClass::ModuleType), name)?.symbol.ty)
}

fn builtins_for(db: &Db, importer: ModuleId) -> impl Iterator<Item = ModuleId> {
    db.builtins_of(importer).into_iter().flatten().filter(move |&module| module != importer)
}

/// The builtin `name`, as `importer` sees it.
pub(super) fn builtin_symbol(db: &Db, importer: ModuleId, name: &Name) -> Option<Symbol> {
    static SYMBOLS: Query<(ModuleId, Name), Option<Symbol>> = Query::new();
    builtins_for(db, importer).find_map(|module| {
        db.cached(&SYMBOLS, (module, name.clone()), || {
            if exists_at_run_time(db, module, name) { members::global_symbol(db, module, name) } else { None }
        })
    })
}

/// The one definition of the builtin `name`, found without inferring it.
pub(super) fn builtin_definition(db: &Db, importer: ModuleId, name: &Name) -> Option<DefId> {
    static DEFINITIONS: Query<(ModuleId, Name), Option<Option<DefId>>> = Query::new();
    builtins_for(db, importer).find_map(|module| {
        let find = || exists_at_run_time(db, module, name).then(|| only(db, module, name));
        db.cached(&DEFINITIONS, (module, name.clone()), find)
    })?
}

/// A stub also defines helpers for its own annotations, which are no builtins.
fn exists_at_run_time(db: &Db, module: ModuleId, name: &str) -> bool {
    static EXISTS: Query<DefId, bool> = Query::new();
    let loaded = db.module(module);
    let Some(&last) = loaded.index().scope(ScopeId::MODULE).symbol(name).and_then(|info| info.definitions.last())
    else {
        return false;
    };
    let def = loaded.def(last);
    db.query(
        &EXISTS,
        def,
        || true,
        || {
            let definition = db.definition(def);
            let is_marker = |decorator: &ast::Decorator| {
                db.known_function(infer_at(db, def).expression(&decorator.expression))
                    == Some(KnownFunction::TypeCheckOnly)
            };
            let is_private_type = || {
                name.starts_with('_')
                    && (is_assigned_alias(db, def)
                        || matches!(
                            db.kind(binding_type(db, def)),
                            Kind::Special(Special::TypeVar(_) | Special::Alias(_))
                        ))
            };
            let is_helper = definition.kind.decorators().iter().any(is_marker) || is_private_type();
            !is_helper
                && !infer_at(db, def).is_type_checking_only(definition.range)
                && members::is_exported(db, module, name)
        },
    )
}
