//! The code actions that bless a line or a section. They edit the buffer, and never the file.

use gen_lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, DocumentChange, Edit, OptionalVersionedTextDocumentIdentifier,
    TextDocumentEdit, WorkspaceEdit,
};

use super::buffer::{Buffer, edits_between};
use crate::suite::Editing;

/// How the editor takes edits.
#[derive(Clone, Copy, Default)]
pub(super) enum EditForm {
    #[default]
    Plain,
    /// With the version of the buffer, so that the editor refuses them if it has changed since.
    Versioned,
}

pub(super) fn at(editing: &mut Editing, buffer: &Buffer, params: &CodeActionParams, form: EditForm) -> Vec<CodeAction> {
    if params.context.only.as_ref().is_some_and(|kinds| !kinds.contains(&CodeActionKind::QuickFix)) {
        return Vec::new();
    }
    let line = (params.range.start.line as usize).saturating_add(1);
    let blessings = editing.blessings(&buffer.document, buffer.text(), line);
    let mut actions = Vec::new();
    for (title, blessed) in [("Bless this line", blessings.line), ("Bless this section", blessings.section)] {
        let Some(blessed) = blessed else { continue };
        let edits = edits_between(buffer.text(), &blessed);
        let mut edit = WorkspaceEdit::default();
        match form {
            EditForm::Plain => edit.changes = Some([(params.text_document.uri.clone(), edits)].into()),
            EditForm::Versioned => {
                let text_document = OptionalVersionedTextDocumentIdentifier {
                    version: Some(buffer.version),
                    text_document_identifier: params.text_document.clone(),
                };
                let edits = edits.into_iter().map(Edit::TextEdit).collect();
                let change = DocumentChange::TextDocumentEdit(TextDocumentEdit { text_document, edits });
                edit.document_changes = Some(vec![change]);
            }
        }
        actions.push(CodeAction {
            title: title.to_owned(),
            kind: Some(CodeActionKind::QuickFix),
            edit: Some(edit),
            ..CodeAction::default()
        });
    }
    actions
}
