//! Control flow as two graphs: what a place holds, and whether a point is reached.
//!
//! Each place has its own chain of [`Flow`] nodes, so reading it never walks over unrelated statements.

use ruff_python_ast::{self as ast, Expr};
use smallvec::SmallVec;

use super::definition::DefIndex;
use super::scope::ScopeId;

table_id!(FlowId);

table_id!(ReachId);

table_id!(ConditionId);

impl FlowId {
    /// Nothing in this scope has given the place a value.
    pub(crate) const UNBOUND: Self = Self(0);
    /// The place was deleted, or the object that it is a member of was replaced.
    pub(super) const CLEARED: Self = Self(1);
}

impl ReachId {
    pub(crate) const ALWAYS: Self = Self(0);
    pub(super) const NEVER: Self = Self(1);
}

pub(crate) enum Flow {
    Unbound,
    Cleared,
    Defined(DefIndex),
    Narrowed {
        previous: FlowId,
        condition: ConditionId,
        holds: bool,
    },
    Join(SmallVec<[Edge; 2]>),
    /// The top of a loop, which comes before the definition numbered `position`. The way in is the first edge.
    Loop {
        edges: SmallVec<[Edge; 2]>,
        position: u32,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) flow: FlowId,
    pub(crate) reach: ReachId,
}

#[derive(Clone, Copy)]
pub(crate) enum Reach {
    Always,
    Never,
    If {
        previous: ReachId,
        condition: ConditionId,
        holds: bool,
    },
    /// Like `If`, where the test is of whether iterating over its expression gives any item.
    IfItems {
        previous: ReachId,
        iterable: ConditionId,
        holds: bool,
    },
    Either(ReachId, ReachId),
    Both(ReachId, ReachId),
    /// The other point cannot be reached at all.
    Unless(ReachId),
}

pub(crate) struct Condition<'ast> {
    pub(crate) kind: ConditionKind<'ast>,
    pub(crate) scope: ScopeId,
}

#[derive(Clone, Copy)]
pub(crate) enum ConditionKind<'ast> {
    /// An expression is truthy. `and`, `or` and `not` are already taken apart.
    Test(&'ast Expr),
    /// A `case` matches, leaving its guard aside.
    Case { subject: &'ast Expr, case: &'ast ast::MatchCase, previous: Option<ConditionId> },
    /// Evaluating an expression comes back.
    Returns(&'ast Expr),
    /// The special method that a statement calls on `operand` comes back.
    MethodReturns { operand: &'ast Expr, method: &'static str },
    /// A context manager swallows the exception.
    Swallows { manager: &'ast Expr, is_async: bool },
    /// A star import does bind this definition's name.
    Exports(DefIndex),
}
