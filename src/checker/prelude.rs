//! The names that nearly every part of inference uses.

pub(crate) use std::rc::Rc;

pub(crate) use ruff_python_ast::name::Name;
pub(crate) use ruff_python_ast::{self as ast, Expr, Stmt};
pub(crate) use ruff_text_size::{Ranged, TextRange};
pub(crate) use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use smallvec::{SmallVec, smallvec};

pub(crate) use super::bind::{DefIndex, DefinitionKind, NodeKey, ScopeId, ScopeKind};
pub(crate) use super::db::{Answer, Db, DefId, Key, Module, ModuleId, Query};
pub(crate) use super::infer::Infer;
pub(crate) use super::members::{Qualifiers, Symbol};
pub(crate) use super::rules::Rule;
pub(crate) use super::types::{
    Callable, ClassId, Contents, Dynamic, Flavor, Kind, Known, KnownClass, KnownFunction, Literal, Parameter,
    ParameterKind, Signature, Special, SpecialForm, Substitution, Truthiness, Tuple, Type, TypeVar, TypeVarKind,
    Variance,
};
