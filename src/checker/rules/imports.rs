//! Imports that find nothing.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use super::assignments::check_binding;
use crate::checker::bind::DefIndex;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;

pub(super) fn check_import(infer: &mut Infer, alias: &ast::Alias) {
    if infer.db.import(infer.module.id, &alias.name).is_none() {
        report_missing_module(infer, &alias.name, alias.name.range);
    }
}

pub(super) fn check_import_from(infer: &mut Infer, import: &ast::StmtImportFrom) {
    let db = infer.db;
    let path = db
        .absolute_name(infer.module.id, import)
        .unwrap_or_else(|| ".".repeat(import.level as usize) + import.module.as_deref().unwrap_or(""));
    if db.import_from(infer.module.id, import).is_none() {
        return report_missing_module(infer, &path, import.module.as_ref().map_or(import.range, Ranged::range));
    }
    for alias in import.names.iter().filter(|alias| &alias.name != "*") {
        let (Some(def), name) = (infer.module.def_of(alias), &alias.name) else { continue };
        match infer::imported_by(db, def) {
            None if db.analysis().allows_unresolved(&format!("{path}.{name}")) => {}
            Some(symbol) if symbol.is_refused => infer.report(
                Rule::InvalidModuleGetattrCall,
                alias,
                format_args!("The `__getattr__` of `{path}` cannot be called with the name `{name}`"),
            ),
            None => {
                infer.report(Rule::UnresolvedImport, alias, format_args!("The module `{path}` has no member `{name}`"))
            }
            Some(symbol) => {
                infer.check_deprecated(symbol.ty, alias.range);
                if !symbol.is_definitely_bound {
                    infer.report(
                        Rule::PossiblyMissingImport,
                        alias,
                        format_args!("The module `{path}` may have no member `{name}`"),
                    );
                }
                // To ty an import declares its name anew, unless the name is `Final` or was promised a value.
                let governs = |&index: &DefIndex| {
                    let earlier = infer.module.def(index);
                    infer::declaration(db, earlier).is_some_and(|declaration| {
                        db.dialect().is_standard
                            || !declaration.qualifiers.is_empty()
                            || !db.definition(earlier).kind.is_binding()
                    })
                };
                if infer::declarations_for(db, def).iter().any(governs) {
                    check_binding(infer, def, symbol.ty, alias.range);
                }
            }
        }
    }
}

fn report_missing_module(infer: &mut Infer, path: &str, at: TextRange) {
    let analysis = infer.db.analysis();
    if !path.is_empty() && !analysis.allows_unresolved(path) && !analysis.replaces_with_any(path) {
        infer.report(Rule::UnresolvedImport, at, format_args!("The module `{path}` was not found"));
    }
}
