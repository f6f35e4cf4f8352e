//! The members that a class leaves to its subclasses to implement.

use crate::checker::infer::Decorators;
use crate::checker::prelude::*;
use crate::checker::syntax::is_placeholder;

impl Db {
    /// The abstract methods, and the protocol variables without a value, that `class` has not replaced.
    pub(crate) fn abstract_members(&self, class: ClassId) -> Rc<[DefId]> {
        static ABSTRACT: Query<ClassId, Rc<[DefId]>> = Query::new();
        self.query(&ABSTRACT, class, Rc::default, || {
            let mro = self.mro(class);
            let classes: Vec<_> = mro.known_classes(self).collect();
            let mut members = Vec::new();
            for (position, &owner) in classes.iter().enumerate() {
                members.extend(self.own_abstract_members(owner).iter().copied().filter(|&def| {
                    let name = &self.definition(def).name;
                    match self.function_node(def) {
                        Some(_) => !classes[..position].iter().any(|&nearer| self.replaces_method(nearer, name)),
                        None => {
                            mro.dynamic_base().is_none()
                                && !classes.iter().any(|&other| self.provides_variable(other, name))
                        }
                    }
                }));
            }
            members.into()
        })
    }

    fn own_abstract_members(&self, class: ClassId) -> Rc<[DefId]> {
        static OWN: Query<ClassId, Rc<[DefId]>> = Query::new();
        self.query(&OWN, class, Rc::default, || {
            let module = self.module(class.0.module);
            let Some(scope) = self.class_scope(class) else { return Rc::default() };
            let is_interface = !module.is_stub() && self.is_protocol(class);
            let is_abstract = |def: DefId| match self.definition(def).kind {
                DefinitionKind::Function(_) => self.is_abstract_method(def),
                kind => is_interface && !kind.is_binding(),
            };
            // Most members can be ruled out without looking at the flow of the body.
            let candidates = module
                .index()
                .scope(scope)
                .symbols()
                .filter(|(_, info)| info.definitions.iter().any(|&index| is_abstract(module.def(index))));
            let each = candidates.map(|(name, _)| self.final_definitions(class, name));
            each.filter(|definitions| definitions.iter().all(|&def| is_abstract(def)))
                .filter_map(|definitions| definitions.first().copied())
                .collect()
        })
    }

    /// A bare annotation promises an attribute of instances, which leaves the class's method where it is.
    fn replaces_method(&self, class: ClassId, name: &str) -> bool {
        self.own_member(class, name).is_some_and(|member| {
            member.qualifiers.contains(Qualifiers::CLASS_VAR)
                || self.module(class.0.module).is_stub()
                || self.is_dataclass(class)
                || self.has_class_value(member)
        })
    }

    fn provides_variable(&self, class: ClassId, name: &str) -> bool {
        self.own_instance_attribute(class, name).is_some()
            || self.own_member(class, name).is_some()
                && !self.own_abstract_members(class).iter().any(|&def| self.definition(def).name == name)
            || self.is_dataclass(class)
    }

    /// A protocol's method is abstract without a decorator if it has no implementation.
    pub(crate) fn is_abstract_method(&self, def: DefId) -> bool {
        self.is_decorated(self.series_head(def), Decorators::ABSTRACT)
            || self.has_no_implementation(def) && self.owning_class(def).is_some_and(|class| self.is_protocol(class))
    }

    /// Whether an abstract member can be left as it is, because an empty body does all that its annotation promises.
    pub(crate) fn works_as_written(&self, def: DefId) -> bool {
        self.function_node(def).is_some()
            && !self.is_series_decorated(def, Decorators::ABSTRACT)
            && self.declared_return(def).is_none_or(|returns| self.is_assignable(Type::NONE, returns))
    }

    /// Whether the body of `def` is empty, or only raises `NotImplementedError`. A stub's body says nothing.
    pub(crate) fn has_no_implementation(&self, def: DefId) -> bool {
        let module = self.module(def.module);
        let Some(node) = self.function_node(def).filter(|_| !module.is_stub()) else { return false };
        let mut statements = node.body.iter().filter(|statement| !is_placeholder(statement));
        match (statements.next(), statements.next(), module.index().scope_of(node)) {
            (None, ..) => true,
            (Some(Stmt::Raise(ast::StmtRaise { exc: Some(raised), .. })), None, Some(scope)) => {
                let raised = self.infer_in(module, scope).expression(raised);
                let class = self.class_of_class_object(raised).or_else(|| self.class_of(raised));
                class.is_some_and(|class| self.is_standard(class.0, "builtins", "NotImplementedError"))
            }
            _ => false,
        }
    }
}
