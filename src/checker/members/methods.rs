//! The definitions behind a method, and what their decorators say of it.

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
        let Some(info) = self.body_place(class, name) else {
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

    /// The type of the message, if the function or class `def` has a valid `@deprecated(…)`.
    pub(crate) fn deprecation(&self, def: DefId) -> Option<Type> {
        static MESSAGES: Query<DefId, Option<Type>> = Query::new();
        let decorators = self.definition(def).kind.decorators();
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
