//! The ways in which a name or a member gets a value or a declared type.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;

use super::flow::{ConditionId, FlowId, ReachId};
use super::known::Known;
use super::scope::{PlaceId, ScopeId};
use crate::checker::syntax::ParameterKind;

table_id!(
    /// A definition within its module. They are numbered in the order in which they would first run.
    DefIndex
);

impl DefIndex {
    pub(crate) fn position(self) -> u32 {
        self.0
    }
}

pub(crate) struct Definition<'ast> {
    pub(crate) kind: DefinitionKind<'ast>,
    /// The name that is bound, or the last attribute of a member. For a call, the name it is assigned to, if any.
    pub(crate) name: Name,
    /// The range of that name or target.
    pub(crate) range: TextRange,
    pub(crate) scope: ScopeId,
    /// Where the value is evaluated. It differs from `scope` at the edges of comprehensions.
    pub(crate) value_scope: ScopeId,
    pub(crate) place: Option<PlaceId>,
    pub(crate) reach: ReachId,
    pub(crate) bound_before: FlowId,
    pub(crate) declared_before: FlowId,
    /// Set for what the standard library defines with a meaning of its own.
    pub(crate) known: Option<Known>,
}

#[derive(Clone, Copy)]
pub(crate) enum DefinitionKind<'ast> {
    Import(&'ast ast::Alias),
    ImportFrom(&'ast ast::StmtImportFrom, &'ast ast::Alias),
    StarImport(&'ast ast::StmtImportFrom),
    /// In a package, `from .child import x` also binds `child`.
    Submodule,
    Function(&'ast ast::StmtFunctionDef),
    Class(&'ast ast::StmtClassDef),
    TypeAlias(&'ast ast::StmtTypeAlias),
    TypeParam(&'ast ast::TypeParam),
    Parameter {
        parameter: &'ast ast::Parameter,
        default: Option<&'ast Expr>,
        kind: ParameterKind,
        is_first: bool,
    },
    /// `target` is the defined place itself, or lies inside the tuple or list `root`.
    Assignment {
        target: &'ast Expr,
        root: &'ast Expr,
        source: Source<'ast>,
    },
    Annotated(&'ast ast::StmtAnnAssign),
    Augmented(&'ast ast::StmtAugAssign),
    /// The value for one key of a dict display that is assigned, which gives `place[key]` its value.
    Entry(&'ast Expr),
    /// A name in the pattern of this `case`.
    Capture(ConditionId),
    Handler {
        handler: &'ast ast::ExceptHandlerExceptHandler,
        is_star: bool,
    },
    /// Any call. It binds nothing, but gives an identity to the type variable, class or alias that it may create.
    Call(&'ast ast::ExprCall),
}

/// Where an assigned value comes from.
#[derive(Clone, Copy)]
pub(crate) enum Source<'ast> {
    Value(&'ast Expr),
    Iteration { iterable: &'ast Expr, is_async: bool },
    Context { manager: &'ast Expr, is_async: bool },
}

impl<'ast> DefinitionKind<'ast> {
    pub(crate) fn is_binding(&self) -> bool {
        !matches!(self, Self::Annotated(ast::StmtAnnAssign { value: None, .. }) | Self::Call(_))
    }

    pub(crate) fn is_declaration(&self) -> bool {
        match self {
            Self::Function(_) | Self::Class(_) | Self::TypeAlias(_) | Self::TypeParam(_) | Self::Annotated(_) => true,
            Self::Parameter { parameter, .. } => parameter.annotation.is_some(),
            _ => false,
        }
    }

    pub(crate) fn is_import(&self) -> bool {
        matches!(self, Self::Import(_) | Self::ImportFrom(..) | Self::StarImport(_) | Self::Submodule)
    }

    /// The right-hand side of `name = value` or `name: annotation = value`.
    pub(crate) fn value(&self) -> Option<&'ast Expr> {
        match *self {
            Self::Assignment { target, root, source: Source::Value(value) } if std::ptr::eq(target, root) => {
                Some(value)
            }
            Self::Annotated(statement) => statement.value.as_deref(),
            _ => None,
        }
    }

    /// Outermost first.
    pub(crate) fn decorators(&self) -> &'ast [ast::Decorator] {
        match self {
            Self::Function(function) => &function.decorator_list,
            Self::Class(class) => &class.decorator_list,
            _ => &[],
        }
    }
}
