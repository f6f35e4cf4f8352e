//! `TypedDict`: which types are one, and what items they have.
//!
//! Everything else works on a [`Schema`], so classes, calls of `TypedDict` and synthesized types behave alike.

pub(super) mod checks;
pub(super) mod construct;
pub(super) mod declare;
mod entries;
mod functional;
pub(super) mod items;
pub(super) mod methods;
