//! Evaluating the flow graphs: whether a point is reached, and what a place holds there.

use crate::checker::bind::{ConditionId, ConditionKind, Edge, Flow, FlowId, Place, Reach, ReachId};
use crate::checker::prelude::*;

/// Beyond this many, the ways into a join are no longer compared with each other.
const MAX_SOURCES: usize = 24;

/// What a place holds at one point.
#[derive(Clone, PartialEq, Default)]
pub(super) struct Value {
    /// One for each binding that gets here, sorted by `origin`.
    entries: SmallVec<[Entry; 2]>,
    pub(super) may_be_unbound: bool,
}

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    /// `None` for the value from outside.
    origin: Option<DefIndex>,
    /// Its place in the union: that of its definition, or of the top of the loop that brings it round.
    rank: u32,
    ty: Type,
}

/// What a place's type is taken to be where no binding says.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Outside {
    pub(super) ty: Type,
    /// Take it for every binding too, which leaves only the narrowing.
    pub(super) overrides: bool,
}

impl Outside {
    pub(super) const NOTHING: Self = Self::of(Type::NEVER);

    pub(super) const fn of(ty: Type) -> Self {
        Self { ty, overrides: false }
    }
}

impl Key for Outside {
    fn is_kept(&self, db: &Db) -> bool {
        self.ty.is_kept(db)
    }
}

impl Value {
    fn single(origin: Option<DefIndex>, ty: Type, may_be_unbound: bool) -> Self {
        let rank = origin.map_or(u32::MAX, |index| index.position() * 2 + 1);
        Self { entries: smallvec![Entry { origin, rank, ty }], may_be_unbound }
    }

    pub(super) fn ty(&self, db: &Db) -> Type {
        let mut entries = self.entries.clone();
        entries.sort_by_key(|entry| entry.rank);
        db.union(entries.iter().map(|entry| entry.ty))
    }

    pub(super) fn last_binding(&self) -> Option<DefIndex> {
        self.entries.last()?.origin
    }

    /// Whether a binding gets here, or a loop that is still being worked out may yet bring one.
    pub(super) fn may_be_bound(&self) -> bool {
        self.entries.iter().any(|entry| entry.origin.is_some() || entry.ty == Type::DIVERGENT)
    }

    fn join(mut self, db: &Db, other: Self) -> Self {
        self.may_be_unbound |= other.may_be_unbound;
        for entry in other.entries {
            match self.entries.binary_search_by_key(&entry.origin, |own| own.origin) {
                Ok(position) => {
                    let own = &mut self.entries[position];
                    (own.rank, own.ty) = (own.rank.min(entry.rank), db.union([own.ty, entry.ty]));
                }
                Err(position) => self.entries.insert(position, entry),
            }
        }
        self
    }

    /// The value as it arrives back at the top of the loop at `position`.
    fn brought_round(mut self, position: u32) -> Self {
        self.entries.retain(|entry| entry.origin.is_some() || entry.ty != Type::DIVERGENT);
        self.entries
            .iter_mut()
            .filter(|entry| entry.origin.is_some())
            .for_each(|entry| entry.rank = entry.rank.min(position * 2));
        self
    }
}

impl Answer for Value {
    fn widen(mut self, db: &Db, previous: &Self, round: u32) -> Self {
        for entry in &mut self.entries {
            if let Ok(position) = previous.entries.binary_search_by_key(&entry.origin, |before| before.origin) {
                entry.ty = entry.ty.widen(db, &previous.entries[position].ty, round);
            }
        }
        self
    }
}

impl Db {
    pub(crate) fn is_reachable(&self, module: &Module, reach: ReachId) -> bool {
        self.reaches(module, reach, true)
    }

    /// Whether `def` can run, assuming that every call before it returns. Asking that much less avoids most cycles.
    pub(crate) fn is_statically_reachable(&self, def: DefId) -> bool {
        self.reaches(self.module(def.module), self.definition(def).reach, false)
    }

    fn reaches(&self, module: &Module, reach: ReachId, follow_calls: bool) -> bool {
        static REACHES: Query<(ModuleId, ReachId, bool), bool> = Query::new();
        let reaches = |reach| self.reaches(module, reach, follow_calls);
        let compute = || match module.index().reach(reach) {
            Reach::Always => true,
            Reach::Never => false,
            Reach::Either(left, right) => reaches(left) || reaches(right),
            Reach::Both(left, right) => reaches(left) && reaches(right),
            Reach::IfItems { previous, iterable, holds } => {
                reaches(previous) && self.has_items(module, iterable).may_be(holds)
            }
            Reach::If { previous, condition, holds } => {
                let is_skipped =
                    !follow_calls && matches!(module.index().condition(condition).kind, ConditionKind::Returns(_));
                reaches(previous) && (is_skipped || self.outcome(module, condition).may_be(holds))
            }
        };
        reach == ReachId::ALWAYS || self.query(&REACHES, (module.id, reach, follow_calls), || true, compute)
    }

    fn has_items(&self, module: &Module, iterable: ConditionId) -> Truthiness {
        static ITEMS: Query<(ModuleId, ConditionId), Truthiness> = Query::new();
        let condition = module.index().condition(iterable);
        let ConditionKind::Test(expr) = condition.kind else { return Truthiness::Ambiguous };
        self.query(
            &ITEMS,
            (module.id, iterable),
            || Truthiness::Ambiguous,
            || self.infer_in(module, condition.scope).has_items(expr),
        )
    }

    fn outcome(&self, module: &Module, id: ConditionId) -> Truthiness {
        static OUTCOMES: Query<(ModuleId, ConditionId), Truthiness> = Query::new();
        self.query(
            &OUTCOMES,
            (module.id, id),
            || Truthiness::Ambiguous,
            || {
                let condition = module.index().condition(id);
                let mut infer = self.infer_in(module, condition.scope);
                match condition.kind {
                    ConditionKind::Test(test) => self.truthiness(infer.expression(test)),
                    ConditionKind::Case { .. } => infer.case_outcome(id),
                    ConditionKind::Returns(call) => Truthiness::of(!infer.never_returns(call)),
                    ConditionKind::Swallows { manager, is_async } => {
                        if self.may_swallow(infer.expression(manager), is_async) {
                            Truthiness::Ambiguous
                        } else {
                            Truthiness::False
                        }
                    }
                    ConditionKind::Exports(index) => {
                        let definition = module.index().definition(index);
                        let DefinitionKind::StarImport(statement) = definition.kind else { return Truthiness::False };
                        let source = self.import_from(module.id, statement);
                        source.map_or(Truthiness::False, |source| self.is_star_exported(source, &definition.name))
                    }
                }
            },
        )
    }

    pub(super) fn value_at(&self, module: &Module, place: &Place, flow: FlowId, outside: Outside) -> Value {
        static VALUES: Query<(ModuleId, FlowId, Outside), Value> = Query::new();
        let at = |flow| self.value_at(module, place, flow, outside);
        let node = module.index().flow(flow);
        match *node {
            Flow::Unbound | Flow::Cleared => return Value::single(None, outside.ty, true),
            Flow::Defined(index) if outside.overrides => return Value::single(Some(index), outside.ty, false),
            Flow::Defined(index) if place.steps.is_empty() => {
                return Value::single(Some(index), self.binding_type(module.def(index)), false);
            }
            _ => {}
        }
        let guess = || match node {
            Flow::Loop { edges, .. } => Some(at(edges[0].flow))
                .filter(|entry| entry.may_be_bound() || !entry.ty(self).is_never())
                .unwrap_or(Value::single(None, Type::DIVERGENT, true)),
            _ => Value::single(None, Type::DIVERGENT, false),
        };
        self.query(&VALUES, (module.id, flow, outside), guess, || match node {
            Flow::Defined(index) => {
                Value::single(Some(*index), self.assigned_member_type(module.def(*index), outside.ty), false)
            }
            Flow::Narrowed { previous, condition, holds } => {
                let mut value = at(*previous);
                let mut infer = self.infer_in(module, module.index().condition(*condition).scope);
                for entry in
                    value.entries.iter_mut().filter(|entry| !entry.ty.is_never() && entry.ty != Type::DIVERGENT)
                {
                    entry.ty = infer.narrow(place, self.resolve(entry.ty), *condition, *holds);
                }
                value
            }
            Flow::Loop { edges, position } => {
                let entry = at(edges[0].flow);
                // A way back on which nothing was assigned brings nothing that did not come in.
                let changed = self
                    .sources(module, &edges[1..])
                    .into_iter()
                    .filter(|&source| without_narrowing(module, source) != flow);
                changed.fold(entry, |value, source| value.join(self, at(source).brought_round(*position)))
            }
            Flow::Join(edges) => self
                .sources(module, edges)
                .into_iter()
                .fold(Value::default(), |value, source| value.join(self, at(source))),
            Flow::Unbound | Flow::Cleared => unreachable!("answered above"),
        })
    }

    /// The live ways into a join. The two sides of one test count as what was there before the test.
    fn sources(&self, module: &Module, edges: &[Edge]) -> Vec<FlowId> {
        let index = module.index();
        let mut sources = Vec::new();
        for edge in edges.iter().filter(|edge| self.is_reachable(module, edge.reach)) {
            self.add_source(module, edge.flow, &mut sources);
        }
        let split = |flow| match *index.flow(flow) {
            Flow::Narrowed { previous, condition, holds } => Some((previous, condition, holds)),
            _ => None,
        };
        let mut position = 0;
        while position < sources.len() && sources.len() <= MAX_SOURCES * 2 {
            position += 1;
            let Some((previous, condition, holds)) = split(sources[position - 1]) else { continue };
            if let Some(twin) = sources.iter().position(|&other| split(other) == Some((previous, condition, !holds))) {
                sources.remove(twin.max(position - 1));
                sources.remove(twin.min(position - 1));
                self.add_source(module, previous, &mut sources);
                position = 0;
            }
        }
        let all = sources.clone();
        let is_covered = |wider: FlowId| {
            all.contains(&wider)
                || self.flattened(module, wider).is_some_and(|parts| parts.iter().all(|part| all.contains(part)))
        };
        if all.len() > 1 {
            sources.retain(|&source| {
                !std::iter::successors(split(source), |step| split(step.0))
                    .take(MAX_SOURCES)
                    .any(|step| is_covered(step.0))
            });
        }
        sources
    }

    fn add_source(&self, module: &Module, flow: FlowId, sources: &mut Vec<FlowId>) {
        let flattened = self.flattened(module, flow);
        for &source in flattened.as_deref().unwrap_or(&[flow]) {
            if !sources.contains(&source) {
                sources.push(source);
            }
        }
    }

    fn flattened(&self, module: &Module, flow: FlowId) -> Option<Rc<[FlowId]>> {
        static SOURCES: Query<(ModuleId, FlowId), Option<Rc<[FlowId]>>> = Query::new();
        let Flow::Join(edges) = module.index().flow(flow) else { return None };
        self.query(
            &SOURCES,
            (module.id, flow),
            || None,
            || Some(self.sources(module, edges)).filter(|all| all.len() <= MAX_SOURCES).map(Rc::from),
        )
    }

    /// The definitions that get to `flow`, in source order, and whether a way without one does too.
    pub(crate) fn definitions_at(&self, module: &Module, flow: FlowId) -> (SmallVec<[DefIndex; 2]>, bool) {
        let (mut found, mut may_be_missing) = (SmallVec::<[DefIndex; 2]>::new(), false);
        let (mut pending, mut seen): (SmallVec<[FlowId; 8]>, FxHashSet<FlowId>) =
            (smallvec![flow], FxHashSet::default());
        while let Some(flow) = pending.pop() {
            match module.index().flow(flow) {
                Flow::Unbound | Flow::Cleared => may_be_missing = true,
                Flow::Defined(index) => found.push(*index),
                Flow::Narrowed { previous, .. } => pending.push(*previous),
                Flow::Join(edges) | Flow::Loop { edges, .. } if seen.insert(flow) => {
                    pending.extend(
                        edges.iter().filter(|edge| self.reaches(module, edge.reach, false)).map(|edge| edge.flow),
                    );
                }
                Flow::Join(_) | Flow::Loop { .. } => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        (found, may_be_missing)
    }
}

fn without_narrowing(module: &Module, mut flow: FlowId) -> FlowId {
    while let Flow::Narrowed { previous, .. } = module.index().flow(flow) {
        flow = *previous;
    }
    flow
}

impl Infer<'_> {
    /// Whether iterating over `iterable` surely gives an item, or surely none.
    fn has_items(&mut self, iterable: &Expr) -> Truthiness {
        let db = self.db;
        let of_display = |len: usize, has_plain: bool| {
            if len == 0 || has_plain { Truthiness::of(has_plain) } else { Truthiness::Ambiguous }
        };
        match iterable {
            Expr::List(ast::ExprList { elts, .. }) | Expr::Set(ast::ExprSet { elts, .. }) => {
                of_display(elts.len(), !elts.iter().all(Expr::is_starred_expr))
            }
            Expr::Dict(dict) => of_display(dict.len(), dict.iter_keys().any(|key| key.is_some())),
            Expr::Call(call) if db.known_class_object(self.expression(&call.func)) == Some(KnownClass::Range) => {
                let bounds: Option<Vec<i64>> =
                    call.arguments.args.iter().map(|bound| db.as_int(self.expression(bound))).collect();
                match bounds.as_deref() {
                    Some(&[stop]) => Truthiness::of(stop > 0),
                    Some(&[start, stop]) => Truthiness::of(stop > start),
                    Some(&[start, stop, step]) => Truthiness::of(if step > 0 { stop > start } else { stop < start }),
                    _ => Truthiness::Ambiguous,
                }
            }
            Expr::Call(_) => Truthiness::Ambiguous,
            _ => {
                let ty = self.expression(iterable);
                let is_counted = |&member: &Type| {
                    db.as_tuple(member).is_some()
                        || matches!(db.as_literal(member), Some(Literal::Str(_) | Literal::Bytes(_)))
                };
                if db.union_members(&ty).iter().all(is_counted) { db.truthiness(ty) } else { Truthiness::Ambiguous }
            }
        }
    }

    /// Whether the call that `statement` consists of ends the flow. Most callees say no without being called.
    fn never_returns(&mut self, statement: &Expr) -> bool {
        let db = self.db;
        let Expr::Call(call) = statement else { return self.expression(statement).is_never() };
        let callee = self.expression(&call.func);
        let is_class = |&member: &Type| matches!(db.kind(member), Kind::Class(_));
        // `identity(exit())` does not return either, but only a call among the arguments can make it so.
        let has_inner_call = call.arguments.args.iter().any(Expr::is_call_expr);
        let may_be_never = |signature: &Signature| {
            db.resolve(signature.returns).is_never()
                || has_inner_call && db.as_type_var(signature.returns).is_some() && db.known_function(callee).is_none()
        };
        let declares_never = |&member: &Type| matches!(db.kind(member), Kind::Callable(callable) if callable.signatures.iter().any(may_be_never));
        !db.union_members(&callee).iter().all(is_class)
            && db.as_callable(callee).is_some_and(|callable| db.union_members(&callable).iter().any(declares_never))
            && self.expression(statement).is_never()
    }
}
