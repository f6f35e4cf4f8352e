//! The statements that say what a new, unannotated collection is for, such as `names.append(name)` after `names = []`.

use super::builder::Builder;
use super::{Flow, FlowId, Index, Place};
use crate::checker::prelude::*;

#[derive(Clone, Copy)]
pub(crate) enum CollectionUse<'ast> {
    /// The call of a method, as a statement.
    Method(&'ast ast::ExprAttribute, &'ast ast::Arguments),
    Store {
        key: &'ast Expr,
        value: &'ast Expr,
    },
    /// It is assigned to a name with this annotation.
    Declared(&'ast Expr),
    /// It is returned, by itself or at this position in a tuple of this length.
    Returned(Option<(usize, usize)>),
}

impl<'ast> CollectionUse<'ast> {
    /// The expression that `statement` uses as a collection, and how.
    fn of(statement: &'ast Stmt) -> Option<(&'ast Expr, Self)> {
        Some(match statement {
            Stmt::Expr(statement) => {
                let call = statement.value.as_call_expr()?;
                let method = call.func.as_attribute_expr()?;
                (&method.value, Self::Method(method, &call.arguments))
            }
            Stmt::Assign(assign) => {
                let [Expr::Subscript(item)] = &assign.targets[..] else { return None };
                (&item.value, Self::Store { key: &item.slice, value: &assign.value })
            }
            Stmt::AnnAssign(assign) => (assign.value.as_deref()?, Self::Declared(&assign.annotation)),
            Stmt::Return(statement) => (statement.value.as_deref()?, Self::Returned(None)),
            _ => return None,
        })
    }
}

impl<'ast> Builder<'ast, '_> {
    /// Files `statement` under the collection that it uses. Tells whether that is a display, whose methods all return.
    pub(super) fn note_collection_use(&mut self, statement: &'ast Stmt) -> Option<bool> {
        let (collection, usage) = CollectionUse::of(statement).filter(|_| !self.is_bundled)?;
        if let (Expr::Tuple(tuple), CollectionUse::Returned(_)) = (collection, usage) {
            for (position, element) in tuple.iter().enumerate() {
                self.file_use(element, CollectionUse::Returned(Some((position, tuple.len()))));
            }
        }
        self.file_use(collection, usage)
    }

    fn file_use(&mut self, collection: &Expr, usage: CollectionUse<'ast>) -> Option<bool> {
        let place = self.scope().find(&Place::of(collection)?)?;
        let latest = *self.scope().place(place).definitions.last()?;
        let kind = self.index.definition(latest).kind;
        let is_display = match kind.value().filter(|_| !kind.is_declaration())? {
            Expr::List(_) | Expr::Set(_) | Expr::Dict(_) => true,
            Expr::Call(call) if call.arguments.is_empty() => false,
            _ => return None,
        };
        let flow = self.state().get(place).bound;
        self.index.collection_uses.entry(latest).or_default().push((usage, flow));
        Some(is_display)
    }
}

impl<'ast> Index<'ast> {
    /// The uses that can only be of the value that `definition` assigns.
    pub(crate) fn collection_uses(&self, definition: DefIndex) -> Vec<CollectionUse<'ast>> {
        let mut known = FxHashSet::default();
        let mut is_sure = |flow: FlowId| {
            let (mut pending, mut seen) = (vec![flow], FxHashSet::default());
            while let Some(flow) = pending.pop() {
                match self.flow(flow) {
                    _ if known.contains(&flow) || !seen.insert(flow) => {}
                    Flow::Defined(other) if *other != definition => return false,
                    Flow::Narrowed { previous, .. } => pending.push(*previous),
                    Flow::Join(edges) | Flow::Loop { edges, .. } => pending.extend(edges.iter().map(|edge| edge.flow)),
                    Flow::Defined(_) | Flow::Unbound | Flow::Cleared => {}
                }
            }
            known.extend(seen);
            true
        };
        let uses = self.collection_uses.get(&definition).into_iter().flatten();
        uses.filter(|&&(_, flow)| is_sure(flow)).map(|&(usage, _)| usage).collect()
    }
}
