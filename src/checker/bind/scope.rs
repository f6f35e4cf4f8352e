//! Scopes and the places in them.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::NodeKey;
use super::definition::DefIndex;
use super::flow::{FlowId, ReachId};
use super::place::Place;
use super::table::TableId;

table_id!(ScopeId);

table_id!(PlaceId);

/// Most scopes have no more places than this. Searching those is quicker than making a table and hashing.
const MAX_SEARCHED_PLACES: usize = 8;

impl ScopeId {
    pub(crate) const MODULE: Self = Self(0);
}

#[derive(Clone, Copy)]
pub(crate) enum ScopeKind<'ast> {
    Module,
    Class(&'ast ast::StmtClassDef),
    Function(&'ast ast::StmtFunctionDef),
    Lambda,
    Comprehension,
    /// The type parameters of a function, class or alias, whose name is given.
    TypeParams(NodeKey),
    /// The value of a `type` statement.
    AliasValue,
}

impl ScopeKind<'_> {
    /// Whether the scope runs at the point where it is written, and so sees the state of its parent there.
    pub(crate) fn is_eager(self) -> bool {
        matches!(self, Self::Class(_) | Self::Comprehension | Self::TypeParams(_))
    }

    pub(crate) fn is_class(self) -> bool {
        matches!(self, Self::Class(_))
    }
}

pub(crate) struct Scope<'ast> {
    pub(crate) kind: ScopeKind<'ast>,
    pub(crate) parent: Option<ScopeId>,
    /// Whether control can fall off the end.
    pub(crate) end_reach: ReachId,
    pub(crate) is_generator: bool,
    /// For a class: assignments to attributes of a method's first parameter, in source order.
    pub(crate) attributes: Vec<DefIndex>,
    /// How many definitions the module had when this scope was opened.
    definitions_before: usize,
    pub(super) places: Vec<PlaceInfo>,
    /// The [`name_bit`] of each name. Most searches are for a name that is not here, and end at this.
    name_bits: u64,
    /// It is empty while there are few enough places to search.
    names: FxHashMap<Name, PlaceId>,
    members: FxHashMap<Place, PlaceId>,
}

pub(crate) struct PlaceInfo {
    pub(crate) id: PlaceId,
    pub(crate) place: Place,
    pub(crate) definitions: SmallVec<[DefIndex; 2]>,
    /// Bindings that nested scopes make through `global` or `nonlocal`.
    pub(crate) nested_bindings: Vec<DefIndex>,
    pub(crate) is_global: bool,
    pub(crate) is_nonlocal: bool,
    pub(crate) is_deleted: bool,
    pub(crate) bound_at_end: FlowId,
    pub(crate) declared_at_end: FlowId,
    /// For a name: the places that are reached through it.
    pub(super) members: Vec<PlaceId>,
}

impl PlaceInfo {
    /// Whether the name belongs to this scope, so that a function's lookup stops here.
    pub(crate) fn is_local(&self) -> bool {
        (!self.definitions.is_empty() || self.is_deleted) && !self.is_global && !self.is_nonlocal
    }
}

impl<'ast> Scope<'ast> {
    pub(super) fn new(kind: ScopeKind<'ast>, parent: Option<ScopeId>, definitions_before: usize) -> Self {
        let (attributes, places, names, members) = Default::default();
        Self {
            kind,
            parent,
            end_reach: ReachId::ALWAYS,
            is_generator: false,
            definitions_before,
            attributes,
            places,
            name_bits: 0,
            names,
            members,
        }
    }

    /// Whether `definition` is made only after this scope has been created.
    pub(crate) fn precedes(&self, definition: DefIndex) -> bool {
        definition.index() >= self.definitions_before
    }

    #[inline]
    pub(crate) fn symbol(&self, name: &str) -> Option<&PlaceInfo> {
        if self.name_bits & name_bit(name) == 0 { None } else { self.search(name) }
    }

    fn search(&self, name: &str) -> Option<&PlaceInfo> {
        if self.places.len() <= MAX_SEARCHED_PLACES {
            return self.places.iter().find(|info| info.place.root == name && info.place.steps.is_empty());
        }
        self.names.get(name).map(|&id| self.place(id))
    }

    pub(crate) fn place(&self, id: PlaceId) -> &PlaceInfo {
        &self.places[id.index()]
    }

    pub(crate) fn find(&self, place: &Place) -> Option<PlaceId> {
        if place.steps.is_empty() {
            self.symbol(&place.root).map(|info| info.id)
        } else {
            self.members.get(place).copied()
        }
    }

    /// The names that are defined here, in the order of their first mention.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = (&Name, &PlaceInfo)> {
        let is_symbol = |info: &&PlaceInfo| {
            info.place.steps.is_empty() && !(info.definitions.is_empty() && info.nested_bindings.is_empty())
        };
        self.places.iter().filter(is_symbol).map(|info| (&info.place.root, info))
    }

    pub(super) fn add(&mut self, place: &Place) -> PlaceId {
        if let Some(id) = self.find(place) {
            return id;
        }
        let id = PlaceId(self.places.len() as u32);
        self.places.push(PlaceInfo {
            id,
            place: place.clone(),
            definitions: SmallVec::new(),
            nested_bindings: Vec::new(),
            is_global: false,
            is_nonlocal: false,
            is_deleted: false,
            bound_at_end: FlowId::UNBOUND,
            declared_at_end: FlowId::UNBOUND,
            members: Vec::new(),
        });
        self.name_bits |= name_bit(&place.root);
        if self.places.len() > MAX_SEARCHED_PLACES {
            let new = if self.places.len() == MAX_SEARCHED_PLACES + 1 { 0 } else { id.index() };
            let names = self.places[new..].iter().filter(|info| info.place.steps.is_empty());
            self.names.extend(names.map(|info| (info.place.root.clone(), info.id)));
        }
        if !place.steps.is_empty() {
            self.members.insert(place.clone(), id);
            let root = self.add(&Place::name(&place.root));
            self.places[root.index()].members.push(id);
        }
        id
    }

    /// The places that lose their value when `id` is assigned.
    pub(super) fn members_of(&self, id: PlaceId) -> SmallVec<[PlaceId; 4]> {
        let info = self.place(id);
        if info.place.steps.is_empty() {
            return SmallVec::from_slice(&info.members);
        }
        let root = self.symbol(&info.place.root);
        let members = root.into_iter().flat_map(|root| &root.members);
        members.copied().filter(|&member| self.place(member).place.is_inside(&info.place)).collect()
    }
}

/// A hash of one bit that takes no loop.
#[inline]
fn name_bit(name: &str) -> u64 {
    let [first, last] = [name.bytes().next(), name.bytes().next_back()].map(|byte| usize::from(byte.unwrap_or(0)));
    1 << ((name.len() * 7 + first * 3 + last * 2) % 64)
}
