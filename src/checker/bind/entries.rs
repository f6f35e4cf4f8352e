//! The items of a dict: assigning a display gives each a value, and `**` in a call reads them all.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::NodeKey;
use super::builder::Builder;
use super::definition::DefinitionKind;
use super::place::{Place, Step};
use crate::checker::limits::{MAX_ENTRY_DEPTH, MAX_NARROWED_ENTRIES};

impl<'ast> Builder<'ast, '_> {
    pub(super) fn define_entries(&mut self, target: &Expr, value: &'ast Expr) {
        if matches!(value, Expr::Dict(_) | Expr::List(_) | Expr::Tuple(_))
            && !self.context.is_lean
            && let Some(mut place) = Place::of(target)
        {
            self.define_within(&mut place, value);
        }
    }

    /// Notes the state of the items of `mapping`, where `keyword` is `**mapping`.
    pub(super) fn read_items(&mut self, keyword: &ast::Keyword) -> Option<()> {
        if keyword.arg.is_some() {
            return None;
        }
        let mapping = Place::of(&keyword.value)?;
        let root = self.scope().find(&Place::name(&mapping.root))?;
        let mut items = self.scope().members_of(root);
        items.retain(|item| {
            let place = &self.scope().place(*item).place;
            place.is_inside(&mapping) && place.steps.len() == mapping.steps.len() + 1
        });
        let states = items.into_iter().map(|item| (item, self.state().get(item).bound)).collect();
        self.index.spread_items.insert(NodeKey::of(keyword), states);
        Some(())
    }

    fn define_within(&mut self, place: &mut Place, value: &'ast Expr) {
        match value {
            _ if place.steps.len() >= MAX_ENTRY_DEPTH => {}
            Expr::Dict(dict) if dict.len() <= MAX_NARROWED_ENTRIES => {
                // A computed key or `**` may replace any entry before it.
                let entry = |item: &'ast ast::DictItem| {
                    let key = item.key.as_ref()?;
                    Some((Step::of_index(key)?, key, &item.value))
                };
                let last: Vec<_> = dict.items.iter().rev().map_while(entry).collect();
                for (step, key, value) in last.into_iter().rev() {
                    place.steps.push(step);
                    self.define(place, key.range(), NodeKey::of(key), DefinitionKind::Entry(value));
                    self.define_within(place, value);
                    place.steps.pop();
                }
            }
            Expr::List(ast::ExprList { elts, .. }) | Expr::Tuple(ast::ExprTuple { elts, .. })
                if elts.len() <= MAX_NARROWED_ENTRIES =>
            {
                for (position, element) in (0..).zip(elts.iter().take_while(|element| !element.is_starred_expr())) {
                    place.steps.push(Step::Index(position));
                    self.define_within(place, element);
                    place.steps.pop();
                }
            }
            _ => {}
        }
    }
}
