//! Aliases that lead back to themselves, told from the names that they mention and without evaluating them.

use std::rc::Rc;

use ruff_python_ast::Expr;
use rustc_hash::FxHashSet;

use super::{alias_expression, infer_in_alias, is_assigned_alias, is_explicit_alias};
use crate::checker::bind::{DefinitionKind, SpecialForm};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer::Infer;
use crate::checker::limits::MAX_ALIAS_DEPTH;
use crate::checker::syntax::{is_dotted_name, items};
use crate::checker::types::{Contents, Kind, Type};

/// Decided from the names that are mentioned, so that it does not matter which alias of a cycle is asked first.
pub(super) fn is_recursive_alias(db: &Db, def: DefId) -> bool {
    static RECURSIVE: Query<DefId, bool> = Query::new();
    db.query(&RECURSIVE, def, || true, || leads_back(def, |alias| mentioned_aliases(db, alias)))
}

/// Whether `ty` holds a recursive alias with arguments, each expansion of which may bring up a new one.
pub(crate) fn may_expand_endlessly(db: &Db, ty: Type) -> bool {
    db.any_part(ty, Contents::ALIAS, &mut |part| match db.kind(part) {
        Kind::Alias { def, args } if !args.is_empty() => {
            db.depth(part) > MAX_ALIAS_DEPTH || is_recursive_alias(db, *def)
        }
        _ => false,
    })
}

/// Whether the alias `def` is among its own members, with no class or callable in between.
pub(crate) fn is_circular_alias(db: &Db, def: DefId) -> bool {
    static MEMBERS: Query<DefId, Rc<[DefId]>> = Query::new();
    leads_back(def, |alias| {
        db.query(&MEMBERS, alias, Rc::default, || {
            let mut found = Vec::new();
            alias_expression(db, alias)
                .into_iter()
                .for_each(|value| infer_in_alias(db, alias).member_aliases(value, &mut found));
            found.into()
        })
    })
}

fn mentioned_aliases(db: &Db, def: DefId) -> Rc<[DefId]> {
    static MENTIONED: Query<DefId, Rc<[DefId]>> = Query::new();
    db.query(&MENTIONED, def, Rc::default, || {
        let mut found = Vec::new();
        if let Some(value) = alias_expression(db, def) {
            infer_in_alias(db, def)
                .each_reference(value, &mut |infer, reference| found.extend(infer.named_alias(reference)));
        }
        found.into()
    })
}

impl Infer<'_> {
    /// The alias of any kind that the dotted name `expr` refers to.
    pub(crate) fn named_alias(&self, expr: &Expr) -> Option<DefId> {
        let db = self.db;
        let def = self.referenced_definition(expr)?;
        match db.definition(def).kind {
            DefinitionKind::TypeAlias(_) => Some(def),
            _ if is_assigned_alias(db, def) => Some(def),
            kind => {
                db.module(def.module).def_of(kind.value()?.as_call_expr()?).filter(|&call| is_explicit_alias(db, call))
            }
        }
    }

    /// Adds the aliases that the type expression `expr` is, or is a union of.
    fn member_aliases(&mut self, expr: &Expr, found: &mut Vec<DefId>) {
        match expr {
            Expr::StringLiteral(string) => {
                if let Some(inner) = self.module.unquote(string) {
                    self.deferred(|infer| infer.member_aliases(inner, found));
                }
            }
            Expr::BinOp(union) => {
                [&union.left, &union.right].into_iter().for_each(|side| self.member_aliases(side, found))
            }
            Expr::Subscript(subscript) => {
                let members = match self.form_of(expr) {
                    Some(SpecialForm::Union | SpecialForm::Optional) => items(subscript),
                    Some(SpecialForm::Annotated) => items(subscript).get(..1).unwrap_or_default(),
                    _ => std::slice::from_ref(&*subscript.value),
                };
                members.iter().for_each(|member| self.member_aliases(member, found));
            }
            _ if is_dotted_name(expr) => found.extend(self.named_alias(expr)),
            _ => {}
        }
    }
}

/// Whether `start` is reached again by following `next`.
fn leads_back(start: DefId, next: impl Fn(DefId) -> Rc<[DefId]>) -> bool {
    let (mut pending, mut seen) = (vec![start], FxHashSet::default());
    while let Some(current) = pending.pop() {
        pending.extend(next(current).iter().filter(|&&alias| seen.insert(alias)));
    }
    seen.contains(&start)
}
