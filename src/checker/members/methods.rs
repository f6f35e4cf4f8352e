//! What the decorators and the body of a method say of it: whether it is abstract, final or deprecated.

use crate::checker::infer::Decorators;
use crate::checker::prelude::*;

impl Db {
    pub(crate) fn is_decorated(&self, def: DefId, mark: Decorators) -> bool {
        self.function_node(def).is_some() && self.function_info(def).decorators.contains(mark)
    }

    /// Whether `def` or one of the overloads before it has `mark`.
    pub(crate) fn is_series_decorated(&self, def: DefId, mark: Decorators) -> bool {
        self.is_decorated(def, mark) || self.overloads(def).iter().any(|&overload| self.is_decorated(overload, mark))
    }

    /// The definition that carries the decorators of the series that ends with `def`: the implementation if there is
    /// one, or else the first overload.
    pub(crate) fn series_head(&self, def: DefId) -> DefId {
        if self.is_decorated(def, Decorators::OVERLOAD) {
            self.overloads(def).first().copied().unwrap_or(def)
        } else {
            def
        }
    }

    /// The `def` of a function or of a bound method.
    pub(crate) fn function_behind(&self, ty: Type) -> Option<DefId> {
        match self.kind(ty) {
            Kind::Function(function) => Some(function.def),
            Kind::BoundMethod { function, .. } => self.function_behind(*function),
            _ => None,
        }
    }

    /// The definitions of `name` that hold when the body of `class` ends. A property is known by its getter.
    pub(crate) fn final_definitions(&self, class: ClassId, name: &str) -> SmallVec<[DefId; 2]> {
        let module = self.module(class.0.module);
        let Some(info) = self.class_scope(class).and_then(|scope| module.index().scope(scope).symbol(name)) else {
            return SmallVec::new();
        };
        let mut indices = self.definitions_at(module, info.bound_at_end).0;
        let is_bare = |index: &DefIndex| !module.index().definition(*index).kind.is_binding();
        indices.extend(self.definitions_at(module, info.declared_at_end).0.into_iter().filter(is_bare));
        indices.sort();
        let getter = |def: DefId| {
            self.function_node(def).filter(|node| !node.decorator_list.is_empty())?;
            let Kind::Property(property) = self.kind(self.binding_type(def)) else { return None };
            self.function_behind(property.getter?).filter(|&getter| self.owning_class(getter) == Some(class))
        };
        indices.into_iter().map(|index| module.def(index)).map(|def| getter(def).unwrap_or(def)).collect()
    }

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

    /// The type of the message, if the function or class `def` has a valid `@deprecated(…)`.
    pub(crate) fn deprecation(&self, def: DefId) -> Option<Type> {
        static MESSAGES: Query<DefId, Option<Type>> = Query::new();
        let decorators = match self.definition(def).kind {
            DefinitionKind::Function(function) => &function.decorator_list,
            DefinitionKind::Class(class) => &class.decorator_list,
            _ => return None,
        };
        let calls = || decorators.iter().filter_map(|decorator| decorator.expression.as_call_expr());
        calls().next()?;
        let message = |call: &ast::ExprCall| {
            let mut infer = self.infer_at(def);
            let callee = infer.expression(&call.func);
            (self.known_class_object(callee) == Some(KnownClass::Deprecated)).then_some(())?;
            let (outcome, arguments) = infer.bind_call(call, callee, None);
            arguments.first().filter(|_| outcome.errors.is_empty()).map(|argument| argument.ty)
        };
        self.query(&MESSAGES, def, || None, || calls().find_map(message))
    }
}

/// Whether `statement` is a docstring, `pass` or `...`.
pub(crate) fn is_placeholder(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(statement) => matches!(*statement.value, Expr::StringLiteral(_) | Expr::EllipsisLiteral(_)),
        _ => statement.is_pass_stmt(),
    }
}
