//! Which places a test or a `match` subject may say something about.

use ruff_python_ast::{self as ast, Expr};
use smallvec::{SmallVec, smallvec};

use crate::checker::bind::Index;
use crate::checker::bind::builder::Builder;
use crate::checker::bind::flow::{Flow, FlowId};
use crate::checker::bind::place::Place;
use crate::checker::bind::scope::ScopeId;
use crate::checker::limits::MAX_ALIASED_TEST_STEPS;

#[derive(Default)]
pub(super) struct Narrowed<'ast> {
    /// Each with an expression that reads it.
    places: Vec<(Place, &'ast Expr)>,
    /// Names that are tested for truth, and so may hold the outcome of an earlier test.
    flags: Vec<&'ast ast::ExprName>,
}

impl<'ast> Narrowed<'ast> {
    pub(super) fn by_subject(subject: &'ast Expr) -> Vec<Place> {
        let mut narrowed = Self::default();
        narrowed.subject(subject);
        narrowed.places.into_iter().map(|(place, _)| place).collect()
    }

    fn subject(&mut self, subject: &'ast Expr) {
        match subject {
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                elts.iter().for_each(|element| self.subject(element));
            }
            _ => self.value(subject),
        }
    }

    fn test(&mut self, test: &'ast Expr) {
        match test {
            Expr::Named(named) => {
                self.value(&named.target);
                self.test(&named.value);
            }
            Expr::Compare(compare) => {
                for operand in std::iter::once(&*compare.left).chain(&compare.comparators) {
                    self.value(operand);
                }
            }
            Expr::Call(call) => {
                let keywords = call.arguments.keywords.iter().map(|keyword| &keyword.value);
                call.arguments.args.iter().take(2).chain(keywords).for_each(|argument| self.test(argument));
            }
            Expr::UnaryOp(unary) => self.test(&unary.operand),
            Expr::BoolOp(operation) => operation.values.iter().for_each(|value| self.test(value)),
            Expr::If(choice) => {
                [&choice.test, &choice.body, &choice.orelse].into_iter().for_each(|part| self.test(part))
            }
            _ => {
                self.flags.extend(test.as_name_expr());
                self.value(test);
            }
        }
    }

    /// Adds `expr`, and the object that it is a member of, since a tag tells the members of a union apart.
    fn value(&mut self, expr: &'ast Expr) {
        let owner = match expr {
            Expr::Named(named) => return [&named.target, &named.value].into_iter().for_each(|part| self.value(part)),
            Expr::Call(call) => return call.arguments.args.first().into_iter().for_each(|only| self.value(only)),
            Expr::Attribute(attribute) => Some(&*attribute.value),
            Expr::Subscript(subscript) => Some(&*subscript.value),
            _ => None,
        };
        for (place, read) in std::iter::once(expr).chain(owner).filter_map(|read| Some((Place::of(read)?, read))) {
            if self.places.iter().all(|(other, _)| *other != place) {
                self.places.push((place, read));
            }
        }
    }
}

impl<'ast> Builder<'ast, '_> {
    /// The places that `test` narrows, and whether none had to be left out because it changed since an aliased test.
    pub(super) fn narrowed_by(&mut self, test: &'ast Expr) -> (Vec<Place>, bool) {
        let scope = self.current().id;
        let mut narrowed = Narrowed::default();
        narrowed.test(test);
        let mut aliased = Narrowed::default();
        narrowed
            .flags
            .iter()
            .filter_map(|flag| self.index.aliased_test(scope, flag))
            .for_each(|test| aliased.test(test));
        let (fresh, stale): (Vec<_>, Vec<_>) =
            aliased.places.into_iter().partition(|(_, read)| self.is_unchanged(read));
        let is_flag = |place: &Place| narrowed.flags.iter().any(|flag| *place == Place::name(&flag.id));
        let mut places: Vec<Place> = Vec::new();
        for (place, _) in narrowed.places.into_iter().chain(fresh) {
            if !places.contains(&place) && (is_flag(&place) || stale.iter().all(|(other, _)| *other != place)) {
                places.push(place);
            }
        }
        (places, stale.is_empty())
    }

    /// Whether the place that `read` denotes, and each that it is a member of, still holds what was read there.
    fn is_unchanged(&mut self, read: &Expr) -> bool {
        let (Some(place), Some(then)) = (Place::of(read), self.index.use_of(read)) else { return false };
        let owner = match read {
            Expr::Attribute(ast::ExprAttribute { value, .. }) | Expr::Subscript(ast::ExprSubscript { value, .. }) => {
                Some(value)
            }
            _ => None,
        };
        self.still_holds(&place, then.flow) && owner.is_none_or(|owner| self.is_unchanged(owner))
    }

    /// Whether only narrowing has happened to `place` since `earlier`.
    pub(super) fn still_holds(&mut self, place: &Place, earlier: FlowId) -> bool {
        let now = self.flow_of(place);
        self.index.only_source(now, earlier) == Some(earlier)
    }
}

impl<'ast> Index<'ast> {
    /// The test whose outcome `name` holds where it is read, as after `is_missing = value is None`.
    pub(crate) fn aliased_test(&self, scope: ScopeId, name: &ast::ExprName) -> Option<&'ast Expr> {
        let Flow::Defined(index) = *self.flow(self.only_source(self.use_of(name)?.flow, FlowId::UNBOUND)?) else {
            return None;
        };
        let is_test = |value: &&Expr| {
            matches!(value, Expr::Compare(_) | Expr::Call(_) | Expr::UnaryOp(_) | Expr::BoolOp(_) | Expr::If(_))
        };
        let is_private = self.scope(scope).symbol(&name.id)?.nested_bindings.is_empty();
        if !is_private {
            return None;
        }
        self.definition(index).kind.value().filter(is_test)
    }

    /// The one node that `flow` comes from by narrowing and joining alone, looking no further back than `limit`.
    fn only_source(&self, flow: FlowId, limit: FlowId) -> Option<FlowId> {
        let (mut pending, mut seen): (SmallVec<[FlowId; 8]>, SmallVec<[FlowId; 8]>) =
            (smallvec![flow], SmallVec::new());
        let mut source = None;
        while let Some(flow) = pending.pop() {
            if seen.contains(&flow) {
                continue;
            }
            seen.push(flow);
            match self.flow(flow) {
                _ if seen.len() > MAX_ALIASED_TEST_STEPS => return None,
                Flow::Narrowed { previous, .. } if flow != limit => pending.push(*previous),
                Flow::Join(edges) if flow != limit => pending.extend(edges.iter().map(|edge| edge.flow)),
                _ if source.is_some() => return None,
                _ => source = Some(flow),
            }
        }
        source
    }
}
