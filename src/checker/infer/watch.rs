//! Notes the type of the expression at one place while a file is checked, for an editor's hover.

use ruff_python_ast::Expr;
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::Infer;
use crate::checker::types::Type;

/// A place, and the smallest expression around it that has been visited so far.
pub(super) struct Watch {
    offset: TextSize,
    innermost: Option<(TextRange, Type)>,
}

impl Infer<'_> {
    /// The same position, watching for the expression at `offset`. What is only tried out quietly does not count.
    #[cfg(feature = "lsp")]
    pub(crate) fn watching(self, offset: TextSize) -> Self {
        Self { watch: Some(Box::new(Watch { offset, innermost: None })), ..self.reporting() }
    }

    #[cfg(feature = "lsp")]
    pub(crate) fn into_watched(self) -> Option<(TextRange, Type)> {
        self.watch?.innermost
    }

    /// Gives back `ty`, which is the type of `expr`.
    pub(super) fn watched(&mut self, expr: &Expr, ty: Type) -> Type {
        if let Some(watch) = &mut self.watch
            && expr.range().contains(watch.offset)
            && watch.innermost.is_none_or(|(known, _)| known.contains_range(expr.range()))
        {
            watch.innermost = Some((expr.range(), ty));
        }
        ty
    }
}
