//! The statements that say what a new, unannotated collection is for, such as `names.append(name)` after `names = []`.

use ruff_python_ast::{self as ast, Expr, Stmt};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Index;
use super::builder::Builder;
use super::definition::DefIndex;
use super::flow::{Flow, FlowId};
use super::place::Place;

#[derive(Clone, Copy)]
pub(crate) enum CollectionUse<'ast> {
    /// The call of a method, as a statement.
    Method(&'ast ast::ExprAttribute, &'ast ast::Arguments),
    Store {
        key: &'ast Expr,
        value: &'ast Expr,
    },
    /// It stands as `part` in `whole`, which is returned, or assigned to a name with this annotation.
    Expected {
        part: &'ast Expr,
        whole: &'ast Expr,
        annotation: Option<&'ast Expr>,
    },
}

impl<'ast> Builder<'ast, '_> {
    /// Files `statement` under the collections that it uses. Tells whether it calls a method of a display, which returns.
    pub(super) fn note_collection_uses(&mut self, statement: &'ast Stmt) -> Option<bool> {
        let (whole, annotation) = match statement {
            _ if self.context.is_lean => return None,
            Stmt::Expr(statement) => {
                let call = statement.value.as_call_expr()?;
                let method = call.func.as_attribute_expr()?;
                return self.file_use(&method.value, CollectionUse::Method(method, &call.arguments));
            }
            Stmt::Assign(assign) => {
                let [Expr::Subscript(item)] = &assign.targets[..] else { return None };
                return self.file_use(&item.value, CollectionUse::Store { key: &item.slice, value: &assign.value });
            }
            Stmt::AnnAssign(assign) => (assign.value.as_deref()?, Some(&*assign.annotation)),
            Stmt::Return(statement) => (statement.value.as_deref()?, None),
            _ => return None,
        };
        let mut pending: SmallVec<[&Expr; 4]> = smallvec![whole];
        while let Some(part) = pending.pop() {
            match part {
                Expr::If(choice) => pending.extend([&*choice.body, &*choice.orelse]),
                Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                    pending.extend(elts)
                }
                Expr::Dict(dict) => pending.extend(dict.iter_values()),
                Expr::Call(call) => pending.extend(call.arguments.iter_source_order().map(|argument| argument.value())),
                _ => _ = self.file_use(part, CollectionUse::Expected { part, whole, annotation }),
            }
        }
        None
    }

    fn file_use(&mut self, collection: &Expr, usage: CollectionUse<'ast>) -> Option<bool> {
        let place = self.scope().find(&Place::of(collection)?)?;
        let latest = *self.scope().place(place).definitions.last()?;
        let kind = self.index.definition(latest).kind;
        if kind.is_declaration() {
            return None;
        }
        let is_display = match kind.value()? {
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
