//! Which of its globals a module means to export.

use super::module::global_symbol;
use crate::checker::bind::{DefIndex, DefinitionKind, ScopeId};
use crate::checker::db::{Db, ModuleId};
use crate::checker::queries;
use crate::checker::types::Symbol;

pub(super) fn exported_symbol(db: &Db, module: ModuleId, name: &str) -> Option<Symbol> {
    // The module's real `__dict__` hides a global of that name.
    if name != "__dict__" && is_exported(db, module, name) { global_symbol(db, module, name) } else { None }
}

/// A stub exports what it imports only as `import x as x`, through a star, or by listing it in `__all__`.
pub(crate) fn is_exported(db: &Db, module: ModuleId, name: &str) -> bool {
    let loaded = db.module(module);
    let Some(place) = loaded.index().scope(ScopeId::MODULE).symbol(name) else { return false };
    let is_public = |&index: &DefIndex| match loaded.index().definition(index).kind {
        DefinitionKind::ImportFrom(statement, alias) if alias.asname.is_none() => {
            loaded.resolved.is_package && statement.level == 1 && statement.module.is_none()
        }
        DefinitionKind::Import(alias) | DefinitionKind::ImportFrom(_, alias) => {
            alias.asname.as_ref().is_some_and(|name| name.id == alias.name.id)
        }
        _ => true,
    };
    !loaded.is_stub()
        || place.definitions.iter().any(is_public)
        || queries::dunder_all(db, module).is_some_and(|names| names.contains(name))
}
