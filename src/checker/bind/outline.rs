//! The class bodies that the outline of a bundled stub leaves out. Each is indexed when it is first needed.

use std::cell::{OnceCell, RefCell};

use ruff_python_ast as ast;

use super::builder::Builder;
use super::table::BODY_BITS;
use super::{Context, DefIndex, Index, NodeKey, Nodes, ScopeId};

#[derive(Default)]
pub(super) struct OutlinedBodies {
    bodies: Box<[OnceCell<Box<Body>>]>,
    /// Those of all the bodies so far, since a node does not tell which body it is in.
    pub(super) nodes: RefCell<Nodes>,
}

struct Body {
    index: Index<'static>,
    scope: ScopeId,
}

impl OutlinedBodies {
    pub(super) fn new(count: usize) -> Self {
        Self { bodies: (0..count).map(|_| OnceCell::new()).collect(), nodes: RefCell::default() }
    }

    /// The index that gave out the id with this number.
    pub(super) fn body_with(&self, id: u32) -> &Index<'static> {
        &self.bodies[(id >> BODY_BITS) as usize - 1].get().expect("an id comes from a body that is indexed").index
    }
}

impl Index<'_> {
    /// The scope of the outlined class with this number, if its body has been indexed.
    pub(crate) fn outlined_scope(&self, number: usize) -> Option<ScopeId> {
        Some(self.outlined.bodies[number].get()?.scope)
    }

    /// Indexes the body of `class`, which stands in the outline as `definition`, and gives its scope.
    pub(crate) fn add_outlined_body(
        &self,
        number: usize,
        class: &'static ast::StmtClassDef,
        definition: DefIndex,
        context: &Context,
    ) -> ScopeId {
        let mut index = Builder::build_body(class, number, context);
        let Nodes { uses, definitions, scopes } = std::mem::take(&mut index.nodes);
        let scope = scopes[&NodeKey::of(class)];
        let mut all = self.outlined.nodes.borrow_mut();
        all.uses.extend(uses);
        all.definitions.extend(definitions);
        all.definitions.insert(NodeKey::of(class), definition);
        all.scopes.extend(scopes);
        self.outlined.bodies[number].get_or_init(|| Box::new(Body { index, scope })).scope
    }
}
