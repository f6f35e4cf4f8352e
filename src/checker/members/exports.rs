//! Which of its globals a module means to export, and its `__all__`.

use crate::checker::prelude::*;

impl Db {
    pub(crate) fn exported_symbol(&self, module: ModuleId, name: &str) -> Option<Symbol> {
        // The module's real `__dict__` hides a global of that name.
        (name != "__dict__" && self.is_exported(module, name)).then(|| self.global_symbol(module, name))?
    }

    /// A stub exports what it imports only as `import x as x`, through a star, or by listing it in `__all__`.
    pub(crate) fn is_exported(&self, module: ModuleId, name: &str) -> bool {
        let loaded = self.module(module);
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
            || self.dunder_all(module).is_some_and(|names| names.contains(name))
    }

    /// Whether `from module import *` binds `name`.
    pub(crate) fn is_star_exported(&self, module: ModuleId, name: &str) -> Truthiness {
        let loaded = self.module(module);
        let is_listed = self.dunder_all(module).map_or_else(|| !name.starts_with('_'), |names| names.contains(name));
        let info =
            loaded.index().scope(ScopeId::MODULE).symbol(name).filter(|_| is_listed && self.is_exported(module, name));
        match info.map(|info| self.definitions_at(loaded, info.bound_at_end)) {
            Some((bindings, may_be_unbound)) if !bindings.is_empty() => {
                if may_be_unbound {
                    Truthiness::Ambiguous
                } else {
                    Truthiness::True
                }
            }
            _ => Truthiness::False,
        }
    }

    /// The names in the module's `__all__`, if it has one that can be followed.
    pub(crate) fn dunder_all(&self, module: ModuleId) -> Option<Rc<FxHashSet<Name>>> {
        static ALL: Query<ModuleId, Option<Rc<FxHashSet<Name>>>> = Query::new();
        self.query(
            &ALL,
            module,
            || None,
            || {
                let loaded = self.module(module);
                let mut changes = loaded
                    .index()
                    .export_changes
                    .iter()
                    .filter(|change| {
                        self.is_reachable(loaded, change.reach) && self.changes_exports(module, change.statement)
                    })
                    .peekable();
                changes.peek()?;
                let mut names = FxHashSet::default();
                changes.try_for_each(|change| self.change_exports(loaded, change.statement, &mut names))?;
                Some(Rc::new(names))
            },
        )
    }

    /// A star import brings `__all__` along only if that lists itself.
    fn changes_exports(&self, module: ModuleId, statement: &Stmt) -> bool {
        let star = statement.as_import_from_stmt().filter(|import| import.names.iter().any(|alias| &alias.name == "*"));
        star.is_none_or(|star| {
            self.import_from(module, star)
                .and_then(|source| self.dunder_all(source))
                .is_some_and(|names| names.contains("__all__"))
        })
    }

    fn change_exports(&self, module: &Module, statement: &Stmt, names: &mut FxHashSet<Name>) -> Option<()> {
        let text = |expr: &Expr| Some(Name::new(expr.as_string_literal_expr()?.value.to_str()));
        let listed = |expr: &Expr| match expr {
            Expr::List(ast::ExprList { elts, .. })
            | Expr::Tuple(ast::ExprTuple { elts, .. })
            | Expr::Set(ast::ExprSet { elts, .. }) => elts.iter().map(text).collect(),
            Expr::Attribute(attribute) if &attribute.attr == "__all__" => {
                match self.kind(self.infer_in(module, ScopeId::MODULE).expression(&attribute.value)) {
                    Kind::Module { module, .. } => Some((*self.dunder_all(*module)?).clone()),
                    _ => None,
                }
            }
            _ => None,
        };
        match statement {
            Stmt::Assign(assign) => *names = listed(&assign.value)?,
            Stmt::AnnAssign(assign) => *names = listed(assign.value.as_ref()?)?,
            Stmt::AugAssign(assign) => names.extend(listed(&assign.value)?),
            Stmt::ImportFrom(import) => names.clone_from(&*self.dunder_all(self.import_from(module.id, import)?)?),
            _ => {
                let call = statement.as_expr_stmt()?.value.as_call_expr()?;
                let [argument] = &*call.arguments.args else { return None };
                match call.func.as_attribute_expr()?.attr.as_str() {
                    "extend" => names.extend(listed(argument)?),
                    "append" => drop(names.insert(text(argument)?)),
                    "remove" => drop(names.remove(&text(argument)?)),
                    _ => return None,
                }
            }
        }
        Some(())
    }
}
