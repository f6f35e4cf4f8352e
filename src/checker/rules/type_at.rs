//! The type at one place in a file. It comes from the same walk as the findings, so the two agree.

use ruff_python_ast::find_node::covering_node;
use ruff_text_size::{TextRange, TextSize};

use super::statements::check_body;
use crate::checker::bind::{DefinitionKind, ScopeId};
use crate::checker::db::{Db, DefId, Module};
use crate::checker::infer;
use crate::checker::types::Type;

/// The range and the type of the smallest expression or defined name at `offset`.
pub(crate) fn type_at(db: &Db, module: &Module, offset: TextSize) -> Option<(TextRange, Type)> {
    // Space and comments inside a wrapped expression are no part of it to a reader.
    let token = module.parsed().tokens().iter().find(|token| token.as_tuple().1.contains(offset))?;
    let is_in_file = module.parsed().syntax().range.contains_range(token.as_tuple().1);
    if token.kind().is_trivia() || !is_in_file {
        return None;
    }
    let mut infer = infer::infer_in(db, module, ScopeId::MODULE).watching(offset);
    check_body(&mut infer, &module.parsed().syntax().body);
    let defined = definition_named_at(db, module, token.as_tuple().1).map(|def| {
        let declared = infer::declaration(db, def).and_then(|declaration| declaration.ty);
        (db.definition(def).range, declared.unwrap_or_else(|| infer::binding_type(db, def)))
    });
    defined.into_iter().chain(infer.into_watched()).min_by_key(|(range, _)| range.len())
}

/// The innermost definition whose name or target holds `token`.
fn definition_named_at(db: &Db, module: &Module, token: TextRange) -> Option<DefId> {
    let innermost = covering_node(module.parsed().syntax().into(), token);
    let mut around = innermost.ancestors().filter_map(|node| module.def_of(&node));
    around.find(|&def| {
        let definition = db.definition(def);
        let has_name = !matches!(
            definition.kind,
            DefinitionKind::Call(_)
                | DefinitionKind::Entry(_)
                | DefinitionKind::StarImport(_)
                | DefinitionKind::Submodule
        );
        has_name && definition.range.contains_range(token)
    })
}
