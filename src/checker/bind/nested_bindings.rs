//! Assignments that a nested scope makes to an outer name, through `global` or `nonlocal`.
//!
//! From the end of the nested scope on, it may run at any time, so its values stay possible whatever is assigned later.

use smallvec::smallvec;

use super::builder::Builder;
use super::definition::DefIndex;
use super::flow::{Edge, Flow, FlowId, ReachId};
use super::place::Place;
use super::scope::{PlaceId, PlaceInfo, Scope, ScopeId, ScopeKind};
use super::table::TableId;

#[derive(Clone, Copy)]
pub(super) struct NestedBinding {
    definition: DefIndex,
    is_global: bool,
}

impl Builder<'_, '_> {
    /// Hands the scope `closed`, which has just ended, and those nested in it to the current one.
    pub(super) fn adopt_nested_bindings(&mut self, closed: ScopeId, mut nested: Vec<NestedBinding>) {
        let scope = self.index.scope(closed);
        let is_caught = |binding: &NestedBinding| {
            !binding.is_global
                && !scope.kind.is_class()
                && scope.symbol(&self.index.definition(binding.definition).name).is_some_and(PlaceInfo::is_local)
        };
        nested.retain(|binding| !is_caught(binding));
        for info in scope.places.iter().filter(|info| info.is_global || info.is_nonlocal) {
            let bindings = info.definitions.iter().filter(|&&index| self.index.definition(index).kind.is_binding());
            nested.extend(bindings.map(|&definition| NestedBinding { definition, is_global: info.is_global }));
        }
        for binding in nested {
            self.current().nested.push(binding);
            let name = self.index.definition(binding.definition).name.clone();
            if self.sees(binding, &name) {
                let place = self.scope().add(&Place::name(&name));
                let before = self.state().get(place).bound;
                self.state().get_mut(place).bound = self.or_nested(before, &[binding]);
            }
        }
    }

    /// `flow`, or any of the values that nested scopes give `place`.
    pub(super) fn with_nested_bindings(&mut self, place: PlaceId, flow: FlowId) -> FlowId {
        if self.current().nested.is_empty() {
            return flow;
        }
        let Place { root, steps } = self.scope().place(place).place.clone();
        let mut nested = self.current().nested.clone();
        nested.retain(|&binding| {
            steps.is_empty() && self.index.definition(binding.definition).name == root && self.sees(binding, &root)
        });
        if nested.is_empty() { flow } else { self.or_nested(flow, &nested) }
    }

    fn sees(&mut self, binding: NestedBinding, name: &str) -> bool {
        let scope = self.scope();
        match scope.kind {
            ScopeKind::Module => binding.is_global,
            ScopeKind::Function(_) => binding.is_global == scope.symbol(name).is_some_and(|info| info.is_global),
            _ => false,
        }
    }

    fn or_nested(&mut self, flow: FlowId, nested: &[NestedBinding]) -> FlowId {
        let mut edges = smallvec![Edge { flow, reach: ReachId::ALWAYS }];
        for binding in nested {
            let reach = self.index.definition(binding.definition).reach;
            edges.push(Edge { flow: self.add_flow(Flow::Defined(binding.definition)), reach });
        }
        self.add_flow(Flow::Join(edges))
    }

    /// Tells each scope about the bindings that others make in it.
    pub(super) fn link_nested_bindings(&mut self) {
        let mut links = Vec::new();
        for scope in self.index.scopes.iter() {
            let Some(parent) = scope.parent else { continue };
            for info in scope.places.iter().filter(|info| info.is_global || info.is_nonlocal) {
                let owns = |scope: &Scope| {
                    !scope.kind.is_class() && scope.symbol(&info.place.root).is_some_and(PlaceInfo::is_local)
                };
                let owner = self.index.ancestors(parent).find(|(_, scope)| owns(scope)).map(|(id, _)| id);
                if let Some(owner) = if info.is_global { Some(ScopeId::MODULE) } else { owner } {
                    links.push((owner, info.place.clone(), info.definitions.clone()));
                }
            }
        }
        for (owner, place, definitions) in links {
            let scope = &mut self.index.scopes[owner];
            let id = scope.add(&place);
            scope.places[id.index()].nested_bindings.extend(definitions);
        }
    }
}
