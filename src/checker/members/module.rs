//! What a module offers to those who import it.

use ruff_python_ast::name::Name;

use super::exports::exported_symbol;
use super::inherited::class_member;
use super::lookup::member;
use crate::checker::bind::{KnownClass, ScopeId};
use crate::checker::db::{Db, ModuleId, Query};
use crate::checker::modules::ModuleFile;
use crate::checker::options::Platform;
use crate::checker::syntax::TYPE_CHECKING;
use crate::checker::types::{Kind, Signature, Symbol, Type};
use crate::checker::{queries, relate};

pub(crate) fn module_type(db: &Db, module: ModuleId, importer: ModuleId) -> Type {
    db.intern(Kind::Module { module, importer: db.resolved(module).is_package.then_some(importer) })
}

/// `module.name`. A submodule counts if `importer` has imported it.
pub(super) fn module_member(db: &Db, module: ModuleId, importer: Option<ModuleId>, name: &str) -> Option<Symbol> {
    if let Some(submodule) = importer.and_then(|importer| loaded_submodule(db, module, name, importer)) {
        return Some(submodule);
    }
    Symbol::or_else(db, exported_symbol(db, module, name), || implicit_module_member(db, module, name))
}

/// What `from module import name` in `importer` binds.
pub(crate) fn imported_symbol(db: &Db, module: ModuleId, name: &str, importer: ModuleId) -> Option<Symbol> {
    // A package that imports from itself means its submodule, not the name that it is about to bind.
    let own = if module == importer { submodule } else { loaded_submodule }(db, module, name, importer);
    let found = Symbol::or_else(db, own.or_else(|| exported_symbol(db, module, name)), || {
        submodule(db, module, name, importer)
    });
    Symbol::or_else(db, found, || implicit_module_member(db, module, name))
}

pub(crate) fn submodule(db: &Db, module: ModuleId, name: &str, importer: ModuleId) -> Option<Symbol> {
    let parent = db.resolved(module);
    if !parent.is_package {
        return None;
    }
    let child = db.import(importer, &format!("{}.{name}", parent.name))?;
    Some(Symbol::inferred(module_type(db, child, importer)))
}

/// Attributes that every module has, and what a module's `__getattr__` gives.
fn implicit_module_member(db: &Db, module: ModuleId, name: &str) -> Option<Symbol> {
    let instance = db.known_instance(KnownClass::ModuleType);
    match name {
        "__file__" if db.resolved(module).file == ModuleFile::Namespace => {
            return Some(Symbol::declared(Type::NONE));
        }
        "__file__" | "__builtins__" => return queries::implicit_global(db, name),
        _ => {}
    }
    if name != "__getattr__" && class_member(db, instance, name).is_some() {
        return member(db, instance, name);
    }
    let hook = global_symbol(db, module, "__getattr__")?;
    match queries::call_with(db, hook.ty, &[db.str_literal(name)]) {
        Ok(ty) => Some(Symbol::inferred(ty)),
        // A hook that takes other names just does not offer this one.
        Err(_) if takes_some_name(db, hook.ty) => None,
        Err(guess) => Some(Symbol { is_refused: true, ..Symbol::inferred(guess) }),
    }
}

fn takes_some_name(db: &Db, hook: Type) -> bool {
    let takes_string = |signature: &Signature| {
        signature.positional().first().is_some_and(|name| !relate::is_disjoint(db, name.ty, db.str()))
    };
    queries::call_with(db, hook, &[Type::UNKNOWN]).is_ok() && db.unbound_signatures(hook).iter().any(takes_string)
}

/// The global `name` as the module leaves it, whether or not a stub means to export it.
pub(crate) fn global_symbol(db: &Db, module: ModuleId, name: &str) -> Option<Symbol> {
    static GLOBALS: Query<(ModuleId, Name), Option<Symbol>> = Query::new();
    let loaded = db.module(module);
    loaded.index().scope(ScopeId::MODULE).symbol(name)?;
    db.query(
        &GLOBALS,
        (module, Name::new(name)),
        || Some(Symbol::inferred(Type::DIVERGENT)),
        || {
            let symbol = queries::symbol_at_end(db, loaded, ScopeId::MODULE, name)?;
            Some(match (loaded.name(), name, &db.target.platform) {
                (_, TYPE_CHECKING, _) => symbol.map(|_| Type::TRUE),
                _ if !loaded.resolved.is_standard => symbol,
                ("sys", "platform", Platform::Named(platform)) => symbol.map(|_| db.str_literal(platform)),
                ("os", "name", Platform::Named(platform)) => {
                    symbol.map(|_| db.str_literal(if platform == "win32" { "nt" } else { "posix" }))
                }
                _ => symbol,
            })
        },
    )
}

/// `package.name`, if `importer` loads it with an `import` statement.
fn loaded_submodule(db: &Db, package: ModuleId, name: &str, importer: ModuleId) -> Option<Symbol> {
    let (parent, imported) = (db.resolved(package), &db.module(importer).index().imported_modules);
    let is_loaded =
        parent.is_package && !imported.is_empty() && imported.contains([&*parent.name, name].join(".").as_str());
    if is_loaded { submodule(db, package, name, importer) } else { None }
}
