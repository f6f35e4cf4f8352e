//! The requests that the server answers.

use gen_lsp_types::{
    CodeAction, CodeActionParams, CodeActionProvider, CompletionItem, CompletionOptions, CompletionParams, Contents,
    Hover, HoverParams, HoverProvider, InitializeResult, MarkupContent, MarkupKind, Save, ServerCapabilities,
    ServerInfo, TextDocumentSync, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use lsp_server::{ErrorCode, ResponseError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::actions::{self, EditForm};
use super::buffer::{from_protocol, range_of};
use super::rule_codes::CodeAt;
use super::server::{Server, Stage, refusal};
use crate::text::LineIndex;

impl Server {
    pub(super) fn answer(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        match (self.stage, method) {
            (Stage::AwaitingInitialize, "initialize") => call(params, |params| self.initialize(&params)),
            (Stage::AwaitingInitialize, _) => Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first")),
            (Stage::ShutDown, _) => Err(refusal(ErrorCode::InvalidRequest, "the server has shut down")),
            (Stage::Running, "initialize") => Err(refusal(ErrorCode::InvalidRequest, "`initialize` comes only once")),
            (Stage::Running, "shutdown") => {
                self.publish_stale();
                self.buffers.clear();
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Running, "textDocument/hover") => call(params, |params| self.hover(&params)),
            (Stage::Running, "textDocument/completion") => call(params, |params| self.completion(&params)),
            (Stage::Running, "textDocument/codeAction") => call(params, |params| self.code_actions(&params)),
            (Stage::Running, _) => Err(refusal(ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    /// The parameters are read loosely, so that no oddity in a part that we do not use keeps the server from starting.
    fn initialize(&mut self, params: &Value) -> InitializeResult {
        let workspace = &params["capabilities"]["workspace"];
        if workspace["workspaceEdit"]["documentChanges"] == true {
            self.edit_form = EditForm::Versioned;
        }
        self.can_watch_files = workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        self.configure(&params["initializationOptions"]);
        self.stage = Stage::Running;

        // With the whole text in each change, a change that is lost cannot leave us editing a wrong copy for good.
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::Full),
            save: Some(Save::Bool(true)),
            ..TextDocumentSyncOptions::default()
        };
        let completion = CompletionOptions { trigger_characters: Some(vec!["[".to_owned()]), ..Default::default() };
        InitializeResult {
            capabilities: ServerCapabilities {
                text_document_sync: Some(TextDocumentSync::Options(sync)),
                hover_provider: Some(HoverProvider::Bool(true)),
                completion_provider: Some(completion),
                code_action_provider: Some(CodeActionProvider::Bool(true)),
                ..ServerCapabilities::default()
            },
            server_info: Some(ServerInfo {
                name: "mdtest".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        }
    }

    fn hover(&mut self, params: &HoverParams) -> Option<Hover> {
        let place = &params.text_document_position_params;
        let buffer = self.buffers.get(&place.text_document.uri)?;
        let lines = LineIndex::new(buffer.text());
        let position = from_protocol(&lines, place.position);
        let (value, range) = match CodeAt::find(&lines, position) {
            Some(code) => (code.explanation()?, Some(range_of(&lines, code.bytes))),
            None => {
                let found = self.editing.type_at(&buffer.document, buffer.text(), position)?;
                let bytes = found.range.map(|range| lines.offset(range.start)..lines.offset(range.end));
                (format!("```python\n{}\n```", found.spelling), bytes.map(|bytes| range_of(&lines, bytes)))
            }
        };
        Some(Hover { contents: Contents::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value }), range })
    }

    fn completion(&self, params: &CompletionParams) -> Vec<CompletionItem> {
        let place = &params.text_document_position_params;
        let Some(buffer) = self.buffers.get(&place.text_document.uri) else { return Vec::new() };
        let lines = LineIndex::new(buffer.text());
        let code = CodeAt::find(&lines, from_protocol(&lines, place.position));
        code.map(|code| code.completions(&lines)).unwrap_or_default()
    }

    fn code_actions(&mut self, params: &CodeActionParams) -> Vec<CodeAction> {
        let buffer = self.buffers.get(&params.text_document.uri);
        buffer.map(|buffer| actions::at(&mut self.editing, buffer, params, self.edit_form)).unwrap_or_default()
    }
}

/// Calls `handler` with `params` in their proper type.
fn call<P: DeserializeOwned, R: Serialize>(
    params: Value,
    handler: impl FnOnce(P) -> R,
) -> Result<Value, ResponseError> {
    let params = serde_json::from_value(params).map_err(|error| refusal(ErrorCode::InvalidParams, error))?;
    serde_json::to_value(handler(params)).map_err(|error| refusal(ErrorCode::InternalError, error))
}
