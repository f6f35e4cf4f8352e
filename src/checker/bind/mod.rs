//! Reads a module once and records its scopes, definitions and control flow. Nothing here knows a type.

/// Declares an index into one of the tables of an [`Index`].
macro_rules! table_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
        pub(crate) struct $name(u32);

        impl $crate::checker::bind::table::TableId for $name {
            fn from_number(number: u32) -> Self {
                Self(number)
            }

            fn number(self) -> u32 {
                self.0
            }
        }
    };
}

mod builder;
mod collection_uses;
mod conditions;
mod definition;
mod entries;
mod expressions;
mod flow;
mod imports;
mod known;
mod loops;
mod nested_bindings;
mod outline;
mod place;
mod scope;
mod state;
mod statements;
mod static_test;
mod table;
mod target;
mod try_statement;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::collection_uses::CollectionUse;
pub(crate) use self::definition::{DefIndex, Definition, DefinitionKind, Source};
use self::flow::Condition;
pub(crate) use self::flow::{ConditionId, ConditionKind, Edge, Flow, FlowId, Reach, ReachId};
pub(crate) use self::known::{EXTENSIONS, Known, KnownClass, KnownFunction, SpecialForm};
use self::outline::OutlinedBodies;
pub(crate) use self::place::{Place, Step};
use self::scope::PlaceId;
pub(crate) use self::scope::{PlaceInfo, Scope, ScopeId, ScopeKind};
use self::table::{Table, TableId};
pub(crate) use self::target::Target;
use crate::checker::modules::ResolvedModule;

/// The identity of a syntax node, valid for as long as its module is loaded.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct NodeKey(usize);

impl NodeKey {
    pub(crate) fn of(node: &impl ast::HasNodeIndex) -> Self {
        // The address of this field is the same whether a node is seen as itself or as its enum.
        Self(std::ptr::from_ref(node.node_index()).addr())
    }
}

pub(crate) struct Context<'a> {
    pub(crate) module: &'a ResolvedModule,
    pub(crate) target: &'a Target,
    /// It is a stub that is not checked, so what only a check needs is left out.
    pub(crate) is_lean: bool,
    /// Every name that a star import might bind.
    pub(crate) star_names: &'a dyn Fn(&ast::StmtImportFrom) -> Vec<Name>,
    /// Abandons the section if it is out of time or memory.
    pub(crate) check_budget: &'a dyn Fn(),
}

pub(crate) fn index<'ast>(module: &'ast ast::ModModule, context: &Context) -> Index<'ast> {
    builder::Builder::build(module, context)
}

/// The state of a place where it is read.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub(crate) flow: FlowId,
    pub(crate) reach: ReachId,
}

/// A statement that changes `__all__`.
pub(crate) struct ExportChange<'ast> {
    pub(crate) statement: &'ast Stmt,
    pub(crate) reach: ReachId,
}

/// What is recorded for single nodes of the syntax.
#[derive(Default)]
struct Nodes {
    uses: FxHashMap<NodeKey, Use>,
    definitions: FxHashMap<NodeKey, DefIndex>,
    scopes: FxHashMap<NodeKey, ScopeId>,
}

#[derive(Default)]
pub(crate) struct Index<'ast> {
    scopes: Table<ScopeId, Scope<'ast>>,
    definitions: Table<DefIndex, Definition<'ast>>,
    flows: Table<FlowId, Flow>,
    reaches: Table<ReachId, Reach>,
    conditions: Table<ConditionId, Condition<'ast>>,
    nodes: Nodes,
    outlined: OutlinedBodies,
    /// The state of an enclosing scope's place at the point where the keyed scope, its child, is created.
    captures: FxHashMap<(ScopeId, PlaceId), FlowId>,
    /// For an assignment that may make a collection: its possible uses, and the state of the place at each.
    collection_uses: FxHashMap<DefIndex, Vec<(CollectionUse<'ast>, FlowId)>>,
    /// For `**mapping` in a call: the items of it that are followed, and their states there.
    spread_items: FxHashMap<NodeKey, Vec<(PlaceId, FlowId)>>,
    /// Statements and conditional expressions, with what decides whether they run.
    pub(crate) regions: Vec<(TextRange, ReachId)>,
    /// The modules that `import` statements load, parents included.
    pub(crate) imported_modules: FxHashSet<Name>,
    pub(crate) export_changes: Vec<ExportChange<'ast>>,
    /// The bodies of `if TYPE_CHECKING`, and the clauses after `if not TYPE_CHECKING`.
    pub(crate) type_checking_blocks: Vec<TextRange>,
    pub(crate) has_future_annotations: bool,
}

impl<'ast> Index<'ast> {
    #[inline]
    pub(crate) fn scope(&self, id: ScopeId) -> &Scope<'ast> {
        self.scopes.get(id).unwrap_or_else(|| &self.outlined.body_with(id.number()).scopes[id])
    }

    #[inline]
    pub(crate) fn definition(&self, index: DefIndex) -> &Definition<'ast> {
        self.definitions.get(index).unwrap_or_else(|| &self.outlined.body_with(index.number()).definitions[index])
    }

    #[inline]
    pub(crate) fn flow(&self, id: FlowId) -> &Flow {
        self.flows.get(id).unwrap_or_else(|| &self.outlined.body_with(id.number()).flows[id])
    }

    pub(crate) fn reach(&self, id: ReachId) -> Reach {
        *self.reaches.get(id).unwrap_or_else(|| &self.outlined.body_with(id.number()).reaches[id])
    }

    #[inline]
    pub(crate) fn condition(&self, id: ConditionId) -> &Condition<'ast> {
        self.conditions.get(id).unwrap_or_else(|| &self.outlined.body_with(id.number()).conditions[id])
    }

    pub(crate) fn use_of(&self, node: &impl ast::HasNodeIndex) -> Option<Use> {
        self.find(|nodes| nodes.uses.get(&NodeKey::of(node)).copied())
    }

    pub(crate) fn spread_items(&self, keyword: &ast::Keyword) -> &[(PlaceId, FlowId)] {
        self.spread_items.get(&NodeKey::of(keyword)).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn definition_of(&self, node: &impl ast::HasNodeIndex) -> Option<DefIndex> {
        self.definition_at(NodeKey::of(node))
    }

    pub(crate) fn definition_at(&self, node: NodeKey) -> Option<DefIndex> {
        self.find(|nodes| nodes.definitions.get(&node).copied())
    }

    /// The scope that `node` opens: a body, a lambda, a comprehension or a list of type parameters.
    ///
    /// For a class that may be in a bundled stub, ask `Db::class_scope`.
    pub(crate) fn scope_of(&self, node: &impl ast::HasNodeIndex) -> Option<ScopeId> {
        self.find(|nodes| nodes.scopes.get(&NodeKey::of(node)).copied())
    }

    fn find<T>(&self, look: impl Fn(&Nodes) -> Option<T>) -> Option<T> {
        look(&self.nodes).or_else(|| look(&self.outlined.nodes.borrow()))
    }

    /// The scope in which a header's annotations or bases are evaluated.
    pub(crate) fn header_scope(&self, outer: ScopeId, type_params: Option<&ast::TypeParams>) -> ScopeId {
        type_params.and_then(|params| self.scope_of(params)).unwrap_or(outer)
    }

    pub(crate) fn capture(&self, child: ScopeId, place: PlaceId) -> FlowId {
        self.captures.get(&(child, place)).copied().unwrap_or(FlowId::UNBOUND)
    }

    /// `scope` and the scopes around it, innermost first.
    pub(crate) fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = (ScopeId, &Scope<'ast>)> {
        std::iter::successors(Some(scope), |&id| self.scope(id).parent).map(|id| (id, self.scope(id)))
    }

    pub(crate) fn global_names(&self) -> Vec<Name> {
        self.scope(ScopeId::MODULE).symbols().map(|(name, _)| name.clone()).collect()
    }

    pub(crate) fn without_narrowing(&self, mut flow: FlowId) -> FlowId {
        while let Flow::Narrowed { previous, .. } = self.flow(flow) {
            flow = *previous;
        }
        flow
    }
}
