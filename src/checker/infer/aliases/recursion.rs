//! Aliases that lead back to themselves, told from the names that they mention and without evaluating them.

use crate::checker::prelude::*;
use crate::checker::syntax::{is_dotted_name, items};

impl Db {
    /// Decided from the names that are mentioned, so that it does not matter which alias of a cycle is asked first.
    pub(super) fn is_recursive_alias(&self, def: DefId) -> bool {
        static RECURSIVE: Query<DefId, bool> = Query::new();
        self.query(&RECURSIVE, def, || true, || leads_back(def, |alias| self.mentioned_aliases(alias)))
    }

    /// Whether `ty` holds a recursive alias with arguments, each expansion of which may bring up a new one.
    pub(crate) fn may_expand_endlessly(&self, ty: Type) -> bool {
        // Names do not show every way back, as when one is bound twice. Arguments that keep growing do.
        const MAX_ALIAS_DEPTH: usize = 8;
        self.any_part(ty, Contents::ALIAS, &mut |part| match self.kind(part) {
            Kind::Alias { def, args } if !args.is_empty() => {
                self.depth(part) > MAX_ALIAS_DEPTH || self.is_recursive_alias(*def)
            }
            _ => false,
        })
    }

    /// Whether the alias `def` is among its own members, with no class or callable in between.
    pub(crate) fn is_circular_alias(&self, def: DefId) -> bool {
        static MEMBERS: Query<DefId, Rc<[DefId]>> = Query::new();
        leads_back(def, |alias| {
            self.query(&MEMBERS, alias, Rc::default, || {
                let mut found = Vec::new();
                self.alias_expression(alias)
                    .into_iter()
                    .for_each(|value| self.infer_in_alias(alias).member_aliases(value, &mut found));
                found.into()
            })
        })
    }

    fn mentioned_aliases(&self, def: DefId) -> Rc<[DefId]> {
        static MENTIONED: Query<DefId, Rc<[DefId]>> = Query::new();
        self.query(&MENTIONED, def, Rc::default, || {
            let mut found = Vec::new();
            if let Some(value) = self.alias_expression(def) {
                self.infer_in_alias(def)
                    .each_reference(value, &mut |infer, reference| found.extend(infer.named_alias(reference)));
            }
            found.into()
        })
    }
}

impl Infer<'_> {
    /// The alias of any kind that the dotted name `expr` refers to.
    pub(crate) fn named_alias(&self, expr: &Expr) -> Option<DefId> {
        let db = self.db;
        let def = self.referenced_definition(expr)?;
        match db.definition(def).kind {
            DefinitionKind::TypeAlias(_) => Some(def),
            _ if db.is_assigned_alias(def) => Some(def),
            kind => {
                db.module(def.module).def_of(kind.value()?.as_call_expr()?).filter(|&call| db.is_explicit_alias(call))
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
