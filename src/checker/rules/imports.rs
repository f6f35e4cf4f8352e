//! Imports that find nothing.

use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_import(&mut self, alias: &ast::Alias) {
        if self.db.import(self.module.id, &alias.name).is_none() {
            self.report_missing_module(&alias.name, alias.name.range);
        }
    }

    pub(super) fn check_import_from(&mut self, import: &ast::StmtImportFrom) {
        let db = self.db;
        let path = db
            .absolute_name(self.module.id, import)
            .unwrap_or_else(|| ".".repeat(import.level as usize) + import.module.as_deref().unwrap_or(""));
        if db.import_from(self.module.id, import).is_none() {
            return self.report_missing_module(&path, import.module.as_ref().map_or(import.range, Ranged::range));
        }
        for alias in import.names.iter().filter(|alias| &alias.name != "*") {
            let (Some(def), name) = (self.module.def_of(alias), &alias.name) else { continue };
            match db.imported_by(def) {
                None if db.analysis().allows_unresolved(&format!("{path}.{name}")) => {}
                Some(symbol) if symbol.is_refused => self.report(
                    Rule::InvalidModuleGetattrCall,
                    alias,
                    format_args!("The `__getattr__` of `{path}` cannot be called with the name `{name}`"),
                ),
                None => self.report(
                    Rule::UnresolvedImport,
                    alias,
                    format_args!("The module `{path}` has no member `{name}`"),
                ),
                Some(symbol) => {
                    self.check_deprecated(symbol.ty, alias.range);
                    if !symbol.is_certain {
                        self.report(
                            Rule::PossiblyMissingImport,
                            alias,
                            format_args!("The module `{path}` may have no member `{name}`"),
                        );
                    }
                    if db.declarations_for(def).iter().any(|&index| db.declaration(self.module.def(index)).is_some()) {
                        self.check_binding(def, symbol.ty, alias.range);
                    }
                }
            }
        }
    }

    fn report_missing_module(&mut self, path: &str, at: TextRange) {
        let analysis = self.db.analysis();
        if !path.is_empty() && !analysis.allows_unresolved(path) && !analysis.replaces_with_any(path) {
            self.report(Rule::UnresolvedImport, at, format_args!("The module `{path}` was not found"));
        }
    }
}
