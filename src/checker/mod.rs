//! The embedded type checker.
