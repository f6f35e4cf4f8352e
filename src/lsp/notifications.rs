//! The notifications that the server acts on.

use gen_lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams,
    PublishDiagnosticsNotification, PublishDiagnosticsParams, Registration, RegistrationParams, TextDocumentItem,
};
use lsp_server::Request;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::server::Server;
use super::transport::{notify, send};
use crate::suite::ExternalAnswers;

const WATCHED_FILES_CHANGED: &str = "workspace/didChangeWatchedFiles";

impl Server {
    /// The error says what is wrong with `params`.
    pub(super) fn heed(&mut self, method: &str, params: Value) -> Result<(), String> {
        match method {
            "initialized" if self.can_watch_files => ask_to_watch_files(),
            "textDocument/didOpen" => self.open(read(params)?),
            "textDocument/didChange" => self.change(read(params)?)?,
            "textDocument/didSave" => self.save(read(params)?),
            "textDocument/didClose" => self.close(read(params)?),
            "workspace/didChangeConfiguration" => self.configure(&params["settings"]),
            WATCHED_FILES_CHANGED => self.reload(),
            // The protocol lets a server pass over the others.
            _ => {}
        }
        Ok(())
    }

    /// Takes the editor's settings. Editors differ in whether they put them under the server's name.
    pub(super) fn configure(&mut self, settings: &Value) {
        let Some(allowed) = settings.get("mdtest").unwrap_or(settings).get("externalCheckers") else { return };
        self.allows_external_checkers = *allowed == true;
        if !self.allows_external_checkers {
            self.saved.clear();
            for buffer in self.buffers.values_mut() {
                buffer.document.set_external_answers(ExternalAnswers::default());
                buffer.is_stale = true;
            }
        }
    }

    fn open(&mut self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        let buffer = Buffer::new(&uri, version, text);
        self.buffers.insert(uri, buffer);
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) -> Result<(), String> {
        let uri = &params.text_document.text_document_identifier.uri;
        let buffer = self.buffers.get_mut(uri).ok_or_else(|| format!("`{uri}` is not open"))?;
        buffer.version = params.text_document.version;
        params.content_changes.into_iter().for_each(|change| buffer.apply(change));
        Ok(())
    }

    fn save(&mut self, params: DidSaveTextDocumentParams) {
        let uri = params.text_document.uri;
        if let Some(buffer) = self.buffers.get_mut(&uri) {
            buffer.reload();
        }
        if self.allows_external_checkers && !self.saved.contains(&uri) {
            self.saved.push_back(uri);
        }
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) {
        let uri = params.text_document.uri;
        self.buffers.remove(&uri);
        notify::<PublishDiagnosticsNotification>(PublishDiagnosticsParams { uri, version: None, diagnostics: vec![] });
    }

    fn reload(&mut self) {
        self.buffers.values_mut().for_each(Buffer::reload);
    }
}

fn read<P: DeserializeOwned>(params: Value) -> Result<P, String> {
    serde_json::from_value(params).map_err(|error| error.to_string())
}

/// These are the files, apart from a document itself, that can change its result.
fn ask_to_watch_files() {
    let patterns = ["**/mdtest.toml", "**/*.py", "**/*.pyi", "**/*.snap", "**/*.baseline"];
    let registration = Registration {
        id: "files".to_owned(),
        method: WATCHED_FILES_CHANGED.to_owned(),
        register_options: Some(json!({"watchers": patterns.map(|pattern| json!({"globPattern": pattern}))})),
    };
    let params = RegistrationParams { registrations: vec![registration] };
    send(Request::new(1.into(), "client/registerCapability".to_owned(), params));
}
