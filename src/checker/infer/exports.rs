//! `__all__`, and what a star import binds.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr, Stmt};
use rustc_hash::FxHashSet;

use super::flow::definitions_at;
use super::infer_in;
use super::reachability::is_reachable;
use crate::checker::bind::ScopeId;
use crate::checker::db::{Db, Module, ModuleId, Query};
use crate::checker::members;
use crate::checker::types::{Kind, Truthiness};

/// Whether `from module import *` binds `name`.
pub(super) fn is_star_exported(db: &Db, module: ModuleId, name: &str) -> Truthiness {
    let loaded = db.module(module);
    let is_listed = dunder_all(db, module).map_or_else(|| !name.starts_with('_'), |names| names.contains(name));
    if !is_listed || !members::is_exported(db, module, name) {
        return Truthiness::False;
    }
    let info = loaded.index().scope(ScopeId::MODULE).symbol(name);
    match info.map(|info| definitions_at(db, loaded, info.bound_at_end)) {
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
pub(crate) fn dunder_all(db: &Db, module: ModuleId) -> Option<Rc<FxHashSet<Name>>> {
    static ALL: Query<ModuleId, Option<Rc<FxHashSet<Name>>>> = Query::new();
    db.query(
        &ALL,
        module,
        || None,
        || {
            let loaded = db.module(module);
            let mut changes = loaded
                .index()
                .export_changes
                .iter()
                .filter(|change| {
                    is_reachable(db, loaded, change.reach) && changes_exports(db, module, change.statement)
                })
                .peekable();
            changes.peek()?;
            let mut names = FxHashSet::default();
            changes.try_for_each(|change| change_exports(db, loaded, change.statement, &mut names))?;
            Some(Rc::new(names))
        },
    )
}

/// A star import brings `__all__` along only if that lists itself.
fn changes_exports(db: &Db, module: ModuleId, statement: &Stmt) -> bool {
    let star = statement.as_import_from_stmt().filter(|import| import.names.iter().any(|alias| &alias.name == "*"));
    star.is_none_or(|star| {
        db.import_from(module, star)
            .and_then(|source| dunder_all(db, source))
            .is_some_and(|names| names.contains("__all__"))
    })
}

fn change_exports(db: &Db, module: &Module, statement: &Stmt, names: &mut FxHashSet<Name>) -> Option<()> {
    let text = |expr: &Expr| Some(Name::new(expr.as_string_literal_expr()?.value.to_str()));
    let listed = |expr: &Expr| match expr {
        Expr::List(ast::ExprList { elts, .. })
        | Expr::Tuple(ast::ExprTuple { elts, .. })
        | Expr::Set(ast::ExprSet { elts, .. }) => elts.iter().map(text).collect(),
        Expr::Attribute(attribute) if &attribute.attr == "__all__" => {
            match db.kind(infer_in(db, module, ScopeId::MODULE).expression(&attribute.value)) {
                Kind::Module { module, .. } => Some((*dunder_all(db, *module)?).clone()),
                _ => None,
            }
        }
        _ => None,
    };
    match statement {
        Stmt::Assign(assign) => *names = listed(&assign.value)?,
        Stmt::AnnAssign(assign) => *names = listed(assign.value.as_ref()?)?,
        Stmt::AugAssign(assign) => names.extend(listed(&assign.value)?),
        Stmt::ImportFrom(import) => names.clone_from(&*dunder_all(db, db.import_from(module.id, import)?)?),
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
