//! The `def` behind a function type, and the marks that its decorators leave.

use std::rc::Rc;

use ruff_python_ast as ast;

use super::signature::{CallableKind, Signature};
use super::{ClassId, Kind, Type};
use crate::checker::bind::{DefinitionKind, ScopeKind};
use crate::checker::db::{Answer, Db, DefId};
use crate::checker::queries;

bitflags::bitflags! {
    /// Decorators that mark a function and leave its type alone.
    #[derive(Clone, Copy, PartialEq, Eq, Default)]
    pub(crate) struct Decorators: u8 {
        const OVERLOAD = 1;
        const ABSTRACT = 1 << 1;
        const FINAL = 1 << 2;
        const OVERRIDE = 1 << 3;
        const NO_TYPE_CHECK = 1 << 4;
        /// A plug-in computes the result of each call from the body, which Python never runs.
        const COMPUTED = 1 << 5;
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FunctionInfo {
    pub(crate) decorators: Decorators,
    pub(crate) callable_kind: CallableKind,
}

impl Answer for FunctionInfo {}

impl FunctionInfo {
    pub(crate) fn is_overload(self) -> bool {
        self.decorators.intersects(Decorators::OVERLOAD | Decorators::COMPUTED)
    }
}

impl Db {
    pub(crate) fn function_node(&self, def: DefId) -> Option<&ast::StmtFunctionDef> {
        match self.definition(def).kind {
            DefinitionKind::Function(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn callable_kind(&self, function: Type) -> CallableKind {
        match self.kind(function) {
            Kind::Function(function) => queries::function_info(self, function.def).callable_kind,
            Kind::Callable(callable) => callable.callable_kind,
            _ => CallableKind::Plain,
        }
    }

    /// The class whose body `def` stands in.
    pub(crate) fn owning_class(&self, def: DefId) -> Option<ClassId> {
        let module = self.module(def.module);
        let ScopeKind::Class(class) = module.index().scope(self.definition(def).scope).kind else { return None };
        module.def_of(class).map(ClassId)
    }

    /// The innermost `def` statement around `def`.
    pub(crate) fn enclosing_function(&self, def: DefId) -> Option<DefId> {
        self.module(def.module).function_around(self.definition(def).scope)
    }

    pub(crate) fn unbound_signatures(&self, function: Type) -> Rc<[Signature]> {
        match self.kind(function) {
            Kind::Callable(callable) => callable.signatures.clone(),
            _ => queries::function_signatures(self, function),
        }
    }

    pub(crate) fn is_decorated(&self, def: DefId, mark: Decorators) -> bool {
        self.function_node(def).is_some() && queries::function_info(self, def).decorators.contains(mark)
    }

    /// The `def` of a function or of a bound method.
    pub(crate) fn function_behind(&self, ty: Type) -> Option<DefId> {
        match self.kind(ty) {
            Kind::Function(function) => Some(function.def),
            Kind::BoundMethod { function, .. } => self.function_behind(*function),
            _ => None,
        }
    }
}
