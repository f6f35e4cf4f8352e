//! Imports, and the statements that change `__all__`.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::builder::Builder;
use super::definition::{DefIndex, DefinitionKind};
use super::flow::ConditionKind;
use super::place::Place;
use super::scope::ScopeId;
use super::{ExportChange, NodeKey};
use crate::checker::modules;
use crate::checker::syntax::bound_name;

impl<'ast> Builder<'ast, '_> {
    pub(super) fn import(&mut self, alias: &'ast ast::Alias) {
        self.may_raise();
        let path = alias.name.as_str();
        let parents = path.match_indices('.').map(|(end, _)| &path[..end]);
        self.index.imported_modules.extend(parents.chain([path]).map(Name::new));
        self.define(
            &Place::name(&Name::new(bound_name(alias))),
            alias.range,
            NodeKey::of(alias),
            DefinitionKind::Import(alias),
        );
    }

    pub(super) fn import_from(&mut self, import: &'ast ast::StmtImportFrom) {
        self.may_raise();
        self.bind_submodule(import);
        for alias in &import.names {
            self.may_raise();
            if &alias.name == "*" {
                self.star_import(import, alias);
                continue;
            }
            self.index.has_future_annotations |=
                import.module.as_deref() == Some("__future__") && &alias.name == "annotations";
            let place = Place::name(&Name::new(bound_name(alias)));
            self.define(&place, alias.range, NodeKey::of(alias), DefinitionKind::ImportFrom(import, alias));
        }
    }

    /// The first import of a package's own child makes it an attribute of the package.
    fn bind_submodule(&mut self, import: &'ast ast::StmtImportFrom) {
        let package = self.context.module;
        if !package.is_package || self.current().id != ScopeId::MODULE {
            return;
        }
        let Some(path) = modules::absolute_name(package, import.level, import.module.as_deref()) else {
            return;
        };
        let Some(inner) = path.strip_prefix(&*package.name).and_then(|rest| rest.strip_prefix('.')) else { return };
        let child = Name::new(inner.split('.').next().unwrap_or(inner));

        let is_submodule = |&index: &DefIndex| matches!(self.index.definition(index).kind, DefinitionKind::Submodule);
        if !self
            .index
            .scope(ScopeId::MODULE)
            .symbol(&child)
            .is_some_and(|info| info.definitions.iter().any(is_submodule))
        {
            self.define(&Place::name(&child), import.range, NodeKey::of(import), DefinitionKind::Submodule);
        }
    }

    /// Which names are really exported takes inference, so each is bound under a condition.
    fn star_import(&mut self, import: &'ast ast::StmtImportFrom, alias: &'ast ast::Alias) {
        if self.current().id != ScopeId::MODULE {
            return;
        }
        for name in (self.context.star_names)(import) {
            let before = self.state().clone();
            let index =
                self.define(&Place::name(&name), alias.range, NodeKey::of(alias), DefinitionKind::StarImport(import));
            let exports = self.add_condition(ConditionKind::Exports(index));
            self.require(exports, true);
            self.index.definitions[index].reach = self.state().reach;
            let exported = self.switch_to(before);
            self.require(exports, false);
            self.merge(exported);
        }
    }

    pub(super) fn note_export_change(&mut self, statement: &'ast Stmt) {
        let is_list = |expr: &Expr| expr.as_name_expr().is_some_and(|name| name.id == "__all__");
        let changes = self.current().id == ScopeId::MODULE
            && match statement {
                Stmt::Assign(assign) => assign.targets.iter().any(is_list),
                Stmt::AnnAssign(ast::StmtAnnAssign { target, .. })
                | Stmt::AugAssign(ast::StmtAugAssign { target, .. }) => is_list(target),
                Stmt::ImportFrom(import) => {
                    import.names.iter().any(|alias| matches!(alias.name.as_str(), "__all__" | "*"))
                }
                Stmt::Expr(expr) => {
                    let method = expr.value.as_call_expr().and_then(|call| call.func.as_attribute_expr());
                    method.is_some_and(|method| is_list(&method.value))
                }
                _ => false,
            };
        if changes {
            let reach = self.state().reach;
            self.index.export_changes.push(ExportChange { statement, reach });
        }
    }
}
