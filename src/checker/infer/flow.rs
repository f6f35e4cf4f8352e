//! What a place holds at one point, found by walking its flow graph back from there.
//!
//! `bind` has given each read of a place a node of that place's graph. Nothing flows forward: a read asks its node,
//! which asks the nodes before it, and each answer is memoised. So only what is read is paid for.
//!
//! ```python
//! def f(x: int | None):   # 1: Defined, the parameter
//!     if x is None:       # 2: Narrowed(1, holds) and 3: Narrowed(1, fails)
//!         x = 0           # 4: Defined
//!     return x            # 5: Join(4, 3)
//! ```
//!
//! The read in the last line asks node 5, which joins its branches, leaving out those that cannot be reached. Node 4
//! gives `Literal[0]`. Node 3 asks node 1 for `int | None`, and `narrow` takes `None` out of that. The union is `int`.
//!
//! A [`Value`] keeps one type for each binding that gets to the node, so that the union is in the order of the source.
//! The top of a loop depends on itself, and the query engine iterates it until it settles.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::assigned_members::assigned_member_type;
use super::definitions::binding_type;
use super::infer_in;
use super::reachability::{Calls, is_reachable, reaches};
use crate::checker::bind::{DefIndex, Edge, Flow, FlowId, Place};
use crate::checker::db::{Answer, Db, Key, Lifetime, Module, ModuleId, Query};
use crate::checker::limits::MAX_JOINED_BRANCHES;
use crate::checker::queries;
use crate::checker::types::Type;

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
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        self.ty.lifetime(db)
    }
}

impl Value {
    fn single(origin: Option<DefIndex>, ty: Type, may_be_unbound: bool) -> Self {
        let rank = origin.map_or(u32::MAX, |index| index.position() * 2 + 1);
        Self { entries: smallvec![Entry { origin, rank, ty }], may_be_unbound }
    }

    pub(super) fn ty(&self, db: &Db) -> Type {
        if let [only] = self.entries[..] {
            return only.ty;
        }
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

pub(super) fn value_at(db: &Db, module: &Module, place: &Place, flow: FlowId, outside: Outside) -> Value {
    static VALUES: Query<(ModuleId, FlowId, Outside), Value> = Query::new();
    let at = |flow| value_at(db, module, place, flow, outside);
    let node = module.index().flow(flow);
    match *node {
        Flow::Unbound | Flow::Cleared => return Value::single(None, outside.ty, true),
        Flow::Defined(index) if outside.overrides => return Value::single(Some(index), outside.ty, false),
        Flow::Defined(index) if place.steps.is_empty() => {
            return Value::single(Some(index), binding_type(db, module.def(index)), false);
        }
        _ => {}
    }
    let guess = || match node {
        Flow::Loop { edges, .. } => Some(at(edges[0].flow))
            .filter(|entry| entry.may_be_bound() || !entry.ty(db).is_never())
            .unwrap_or(Value::single(None, Type::DIVERGENT, true)),
        _ => Value::single(None, Type::DIVERGENT, false),
    };
    db.query(&VALUES, (module.id, flow, outside), guess, || match node {
        Flow::Defined(index) => {
            Value::single(Some(*index), assigned_member_type(db, module.def(*index), outside.ty), false)
        }
        Flow::Narrowed { previous, condition, holds } => {
            let mut value = at(*previous);
            let mut infer = infer_in(db, module, module.index().condition(*condition).scope);
            for entry in value.entries.iter_mut().filter(|entry| !entry.ty.is_never() && entry.ty != Type::DIVERGENT) {
                entry.ty = queries::narrow(&mut infer, place, db.resolve(entry.ty), *condition, *holds);
            }
            value
        }
        Flow::Loop { edges, position } => {
            let entry = at(edges[0].flow);
            // A way back on which nothing was assigned brings nothing that did not come in.
            let changed = sources(db, module, &edges[1..])
                .into_iter()
                .filter(|&source| module.index().without_narrowing(source) != flow);
            changed.fold(entry, |value, source| value.join(db, at(source).brought_round(*position)))
        }
        Flow::Join(edges) => {
            sources(db, module, edges).into_iter().fold(Value::default(), |value, source| value.join(db, at(source)))
        }
        Flow::Unbound | Flow::Cleared => unreachable!("answered above"),
    })
}

/// The live ways into a join. The two sides of one test count as what was there before the test.
fn sources(db: &Db, module: &Module, edges: &[Edge]) -> Vec<FlowId> {
    let index = module.index();
    let mut sources = Vec::new();
    for edge in edges.iter().filter(|edge| is_reachable(db, module, edge.reach)) {
        add_source(db, module, edge.flow, &mut sources);
    }
    let split = |flow| match *index.flow(flow) {
        Flow::Narrowed { previous, condition, holds } => Some((previous, condition, holds)),
        _ => None,
    };
    let mut position = 0;
    while position < sources.len() && sources.len() <= MAX_JOINED_BRANCHES * 2 {
        position += 1;
        let Some((previous, condition, holds)) = split(sources[position - 1]) else { continue };
        if let Some(twin) = sources.iter().position(|&other| split(other) == Some((previous, condition, !holds))) {
            sources.remove(twin.max(position - 1));
            sources.remove(twin.min(position - 1));
            add_source(db, module, previous, &mut sources);
            position = 0;
        }
    }
    let all = sources.clone();
    let is_covered = |wider: FlowId| {
        all.contains(&wider)
            || flattened(db, module, wider).is_some_and(|parts| parts.iter().all(|part| all.contains(part)))
    };
    if all.len() > 1 {
        sources.retain(|&source| {
            !std::iter::successors(split(source), |step| split(step.0))
                .take(MAX_JOINED_BRANCHES)
                .any(|step| is_covered(step.0))
        });
    }
    sources
}

fn add_source(db: &Db, module: &Module, flow: FlowId, sources: &mut Vec<FlowId>) {
    let flattened = self::flattened(db, module, flow);
    for &source in flattened.as_deref().unwrap_or(&[flow]) {
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
}

fn flattened(db: &Db, module: &Module, flow: FlowId) -> Option<Rc<[FlowId]>> {
    static SOURCES: Query<(ModuleId, FlowId), Option<Rc<[FlowId]>>> = Query::new();
    let Flow::Join(edges) = module.index().flow(flow) else { return None };
    db.query(
        &SOURCES,
        (module.id, flow),
        || None,
        || Some(sources(db, module, edges)).filter(|all| all.len() <= MAX_JOINED_BRANCHES).map(Rc::from),
    )
}

/// The definitions that get to `flow`, in source order, and whether a way without one does too.
pub(crate) fn definitions_at(db: &Db, module: &Module, flow: FlowId) -> (SmallVec<[DefIndex; 2]>, bool) {
    match module.index().flow(flow) {
        Flow::Unbound => return (SmallVec::new(), true),
        Flow::Defined(index) => return (smallvec![*index], false),
        _ => {}
    }
    let (mut found, mut may_be_missing) = (SmallVec::<[DefIndex; 2]>::new(), false);
    let (mut pending, mut seen): (SmallVec<[FlowId; 8]>, FxHashSet<FlowId>) = (smallvec![flow], FxHashSet::default());
    while let Some(flow) = pending.pop() {
        match module.index().flow(flow) {
            Flow::Unbound | Flow::Cleared => may_be_missing = true,
            Flow::Defined(index) => found.push(*index),
            Flow::Narrowed { previous, .. } => pending.push(*previous),
            Flow::Join(edges) | Flow::Loop { edges, .. } if seen.insert(flow) => {
                pending.extend(
                    edges.iter().filter(|edge| reaches(db, module, edge.reach, Calls::Ignored)).map(|edge| edge.flow),
                );
            }
            Flow::Join(_) | Flow::Loop { .. } => {}
        }
    }
    found.sort_unstable();
    found.dedup();
    (found, may_be_missing)
}
