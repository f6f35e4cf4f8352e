//! The walk that indexes a module: its open scopes, and the steps that record definitions and reads.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;
use ruff_text_size::TextRange;

use super::definition::{DefIndex, Definition, DefinitionKind};
use super::expressions::EscapedBinding;
use super::flow::{Condition, ConditionId, ConditionKind, Flow, FlowId, Reach, ReachId};
use super::known::Known;
use super::nested_bindings::NestedBinding;
use super::outline::OutlinedBodies;
use super::place::{Place, Step};
use super::scope::{PlaceId, Scope, ScopeId, ScopeKind};
use super::state::{PlaceState, State};
use super::table::TableId;
use super::try_statement::{Guard, is_safe_test};
use super::{Context, Index, NodeKey, Use};
use crate::checker::modules::ModuleFile;

#[derive(Default)]
pub(super) struct LoopExits {
    pub(super) breaks: Vec<State>,
    pub(super) continues: Vec<State>,
}

/// A scope that is being walked.
#[derive(Default)]
pub(super) struct OpenScope {
    pub(super) id: ScopeId,
    pub(super) state: State,
    pub(super) loops: Vec<LoopExits>,
    pub(super) guards: Vec<Guard>,
    /// What the scopes that have ended inside this one assign to outer names.
    pub(super) nested: Vec<NestedBinding>,
    /// What the comprehension that is open inside this one has bound here.
    pub(super) escaped: Vec<EscapedBinding>,
}

pub(super) struct Builder<'ast, 'context> {
    pub(super) context: &'context Context<'context>,
    pub(super) index: Index<'ast>,
    pub(super) open: Vec<OpenScope>,
}

impl<'ast, 'context> Builder<'ast, 'context> {
    pub(super) fn build(module: &'ast ast::ModModule, context: &'context Context) -> Index<'ast> {
        let mut builder = Self::new(context);
        match context.module.file {
            ModuleFile::Bundled(stub) => builder.index.outlined = OutlinedBodies::new(stub.outlined_count()),
            _ => builder.reserve_for(module.range.len().to_usize()),
        }
        builder.in_scope(ScopeKind::Module, module, |builder| builder.body(&module.body));
        builder.link_nested_bindings();
        builder.index
    }

    /// Indexes the outlined class with this number alone, in a stand-in for the scope of its module.
    pub(super) fn build_body(class: &'ast ast::StmtClassDef, number: usize, context: &'context Context) -> Index<'ast> {
        let mut builder = Self::new(context);
        let Index { scopes, definitions, flows, reaches, conditions, .. } = &mut builder.index;
        builder
            .open
            .push(OpenScope { id: scopes.push(Scope::new(ScopeKind::Module, None, 0)), ..OpenScope::default() });
        scopes.start_body(number);
        definitions.start_body(number);
        flows.start_body(number);
        reaches.start_body(number);
        conditions.start_body(number);
        builder.in_scope(ScopeKind::Class(class), class, |builder| builder.body(&class.body));
        builder.index
    }

    fn new(context: &'context Context) -> Self {
        let mut builder = Self { context, index: Index::default(), open: Vec::new() };
        assert_eq!(
            [Flow::Unbound, Flow::Cleared].map(|flow| builder.add_flow(flow)),
            [FlowId::UNBOUND, FlowId::CLEARED]
        );
        assert_eq!(
            [Reach::Always, Reach::Never].map(|reach| builder.add_reach(reach)),
            [ReachId::ALWAYS, ReachId::NEVER]
        );
        builder
    }

    /// Makes the room that a short text of this length usually needs, since growing to it costs more than filling it.
    fn reserve_for(&mut self, bytes: usize) {
        const BYTES_PER_DEFINITION: usize = 40;
        let definitions = (bytes / BYTES_PER_DEFINITION).min(256);
        self.index.definitions.reserve(definitions);
        self.index.flows.reserve(definitions);
        self.index.nodes.definitions.reserve(definitions);
        self.index.nodes.uses.reserve(2 * definitions);
    }

    pub(super) fn current(&mut self) -> &mut OpenScope {
        self.open.last_mut().expect("the module's scope is open")
    }

    pub(super) fn state(&mut self) -> &mut State {
        &mut self.current().state
    }

    pub(super) fn scope(&mut self) -> &mut Scope<'ast> {
        let id = self.current().id;
        &mut self.index.scopes[id]
    }

    pub(super) fn in_scope(
        &mut self,
        kind: ScopeKind<'ast>,
        node: &impl ast::HasNodeIndex,
        walk: impl FnOnce(&mut Self),
    ) {
        let id = self.index.scopes.push(Scope::new(
            kind,
            self.open.last().map(|open| open.id),
            self.index.definitions.len(),
        ));
        self.index.nodes.scopes.insert(NodeKey::of(node), id);
        self.open.push(OpenScope { id, ..OpenScope::default() });
        walk(self);
        let OpenScope { state, nested, .. } = self.open.pop().expect("it was just opened");
        let scope = &mut self.index.scopes[id];
        scope.end_reach = state.reach;
        for info in &mut scope.places {
            PlaceState { bound: info.bound_at_end, declared: info.declared_at_end } = state.get(info.id);
        }
        if !self.open.is_empty() && !self.context.is_lean {
            self.adopt_nested_bindings(id, nested);
        }
    }

    /// Records a definition without changing what any place holds.
    pub(super) fn add_definition(&mut self, kind: DefinitionKind<'ast>, name: Name, range: TextRange) -> DefIndex {
        let OpenScope { id: scope, state: State { reach, .. }, .. } = *self.current();
        let is_special = self.context.module.is_standard && scope == ScopeId::MODULE && !kind.is_import();
        let known = is_special.then(|| Known::defined_as(&self.context.module.name, &name, &kind)).flatten();
        let (bound_before, declared_before) = Default::default();
        let (place, value_scope) = (None, scope);
        let definition =
            Definition { kind, name, range, scope, value_scope, place, reach, bound_before, declared_before, known };
        self.index.definitions.push(definition)
    }

    pub(super) fn define_name(
        &mut self,
        name: &ast::Identifier,
        node: NodeKey,
        kind: DefinitionKind<'ast>,
    ) -> DefIndex {
        self.define(&Place::name(&name.id), name.range, node, kind)
    }

    pub(super) fn define(
        &mut self,
        place: &Place,
        range: TextRange,
        node: NodeKey,
        kind: DefinitionKind<'ast>,
    ) -> DefIndex {
        let name = match place.steps.last() {
            Some(Step::Attribute(attribute)) => attribute,
            _ => &place.root,
        };
        let index = self.add_definition(kind, name.clone(), range);
        (self.context.check_budget)();
        self.index.nodes.definitions.insert(node, index);
        let id = self.scope().add(place);
        self.scope().places[id.index()].definitions.push(index);
        let before = self.state().get(id);
        let definition = &mut self.index.definitions[index];
        (definition.place, definition.bound_before, definition.declared_before) =
            (Some(id), before.bound, before.declared);

        let flow = self.add_flow(Flow::Defined(index));
        if kind.is_declaration() {
            self.state().get_mut(id).declared = flow;
        }
        if kind.is_binding() || (self.context.module.is_stub && place.steps.is_empty()) {
            self.assign(id, flow);
        }
        // `(self := other).name = …` is about the other object.
        let is_rebound =
            |target: &ast::Expr| target.as_attribute_expr().is_some_and(|target| target.value.is_named_expr());
        if matches!(place.steps[..], [Step::Attribute(_)])
            && !matches!(kind, DefinitionKind::Assignment { target, .. } if is_rebound(target))
        {
            self.note_attribute(&place.root, index);
        }
        index
    }

    /// Gives `place` a new value, which ends what was known of its members.
    pub(super) fn assign(&mut self, place: PlaceId, flow: FlowId) {
        for member in self.scope().members_of(place) {
            self.state().get_mut(member).bound = FlowId::CLEARED;
        }
        self.state().get_mut(place).bound = self.with_nested_bindings(place, flow);
    }

    /// Files `root.attribute = …` with the class, if `root` is the first parameter of one of its methods.
    fn note_attribute(&mut self, root: &Name, definition: DefIndex) {
        let current = self.current().id;
        let class = {
            // A comprehension or class that binds the name for itself means another object by it.
            let is_passed = |scope: &Scope| {
                scope.kind.is_eager() && scope.symbol(root).is_none_or(|info| info.definitions.is_empty())
            };
            let mut scopes = self.index.ancestors(current).skip_while(|(_, scope)| is_passed(scope));
            let Some(ScopeKind::Function(method)) = scopes.next().map(|(_, scope)| scope.kind) else { return };
            let receiver = method.parameters.posonlyargs.iter().chain(&method.parameters.args).next();
            scopes.find(|(_, scope)| !matches!(scope.kind, ScopeKind::TypeParams(_))).and_then(|(id, scope)| {
                (scope.kind.is_class() && receiver.is_some_and(|receiver| receiver.name().id == *root)).then_some(id)
            })
        };
        if let Some(class) = class {
            self.index.scopes[class].attributes.push(definition);
        }
    }

    pub(super) fn read(&mut self, place: &Place, node: NodeKey) {
        let record = Use { flow: self.flow_of(place), reach: self.state().reach };
        self.index.nodes.uses.insert(node, record);
        for pair in self.open.windows(2) {
            if let Some(id) = self.index.scope(pair[0].id).find(place) {
                self.index.captures.insert((pair[1].id, id), pair[0].state.get(id).bound);
            }
        }
    }

    pub(super) fn add_flow(&mut self, flow: Flow) -> FlowId {
        self.index.flows.push(flow)
    }

    pub(super) fn add_reach(&mut self, reach: Reach) -> ReachId {
        self.index.reaches.push(reach)
    }

    pub(super) fn add_condition(&mut self, kind: ConditionKind<'ast>) -> ConditionId {
        if matches!(kind, ConditionKind::Test(test) if !is_safe_test(test))
            || matches!(kind, ConditionKind::Case { .. })
        {
            self.may_raise();
        }
        let scope = self.current().id;
        self.index.conditions.push(Condition { kind, scope })
    }

    /// Goes on only where `condition` has the truth value `holds`.
    pub(super) fn require(&mut self, condition: ConditionId, holds: bool) {
        let previous = self.state().reach;
        if previous != ReachId::NEVER {
            self.state().reach = self.add_reach(Reach::If { previous, condition, holds });
        }
    }

    pub(super) fn stop(&mut self) {
        self.state().reach = ReachId::NEVER;
    }

    pub(super) fn switch_to(&mut self, state: State) -> State {
        std::mem::replace(self.state(), state)
    }

    pub(super) fn note_region(&mut self, range: TextRange) {
        let reach = self.state().reach;
        if !self.context.is_lean && reach != ReachId::ALWAYS {
            self.index.regions.push((range, reach));
        }
    }

    pub(super) fn flow_of(&mut self, place: &Place) -> FlowId {
        let id = self.scope().find(place);
        id.map_or(FlowId::UNBOUND, |id| self.state().get(id).bound)
    }
}
