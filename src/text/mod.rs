//! Plain text: positions in it, and the tools that every layer needs to talk about it.

mod position;

pub(crate) use position::LineIndex;
pub use position::{Position, Range};
