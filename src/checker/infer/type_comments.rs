//! `name = value  # type: T`, which declared a variable before Python had annotations.

use ruff_python_parser::parse_expression_range;
use ruff_text_size::{Ranged, TextLen, TextRange, TextSize};

use super::infer_in;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::modules::parse;
use crate::checker::relate;
use crate::checker::types::Type;

/// The type that a comment on its first assignment declares for the name which `def` binds.
pub(super) fn commented_type(db: &Db, def: DefId) -> Option<Type> {
    static COMMENTED: Query<DefId, Option<Type>> = Query::new();
    if !db.dialect().is_standard || def.module.is_bundled() {
        return None;
    }
    let module = db.module(def.module);
    let info = db.place_of(def).filter(|info| info.place.steps.is_empty())?;
    let first = module.def(*info.definitions.first()?);
    let value = db.definition(first).kind.value()?;
    let written = type_after(module.source(), value.end())?;
    let read = || {
        let parsed = parse_expression_range(module.source(), written).ok()?;
        let mut infer = infer_in(db, module, db.definition(first).scope);
        let ty = infer.deferred(|inner| inner.declaration(parsed.expr())).ty?;
        // Such code had no way to declare a name without a value, and wrote `None` for that.
        let is_placeholder = value.is_none_literal_expr() && !relate::is_assignable(db, Type::NONE, ty);
        (!is_placeholder).then_some(ty)
    };
    db.query(&COMMENTED, first, || None, read)
}

/// The text of the type in a comment that directly follows `offset`.
fn type_after(source: &str, offset: TextSize) -> Option<TextRange> {
    let comment = source[offset.to_usize()..].trim_start_matches([' ', '\t']).strip_prefix('#')?;
    let rest = comment.trim_start_matches(' ').strip_prefix("type:")?.trim_start_matches(' ');
    let text = rest.split(['#', '\r', '\n']).next()?.trim_end();
    // A module keeps the trees of its quoted annotations by their nodes, and the nodes of a comment do not last.
    let is_readable = !text.starts_with("ignore") && !text.contains(['"', '\'']) && !parse::is_too_deep(text);
    is_readable.then(|| TextRange::at(source.text_len() - rest.text_len(), text.text_len()))
}
