//! `mdtest lsp`: a language server for spec documents, over standard input and output.
//!
//! This module only speaks the protocol. Checking and blessing are done by `suite::editing`, through the same code
//! as the command's. One thread owns every document and handles [`Event`]s in order. Another reads the editor's
//! messages, and a third exists while external checkers run.

mod actions;
mod buffer;
mod diagnostics;
mod notifications;
mod requests;
mod rule_codes;
mod server;
mod transport;

use std::sync::mpsc;
use std::{io, thread};

use gen_lsp_types::Uri;
use server::Server;
use transport::{Malformed, MessageReader};

use crate::suite::ExternalAnswers;
use crate::text::clean_up_and_exit;

/// Something for the server to act on.
enum Event {
    Message(Result<lsp_server::Message, Malformed>),
    /// The external checkers have finished with a document.
    ExternalAnswers(Uri, ExternalAnswers),
    EndOfInput,
}

/// Serves one editor until it says `exit` or goes away, and then ends the process. It returns only if it cannot start.
pub(crate) fn serve() -> Result<u8, String> {
    let (sender, events) = mpsc::channel();
    let server = Server::new(sender.clone())?;
    let read = move || {
        for message in MessageReader::new(io::stdin().lock()) {
            let _ = sender.send(Event::Message(message));
        }
        let _ = sender.send(Event::EndOfInput);
    };
    thread::Builder::new().spawn(read).map_err(|error| format!("cannot start a thread: {error}"))?;
    clean_up_and_exit(server.run(&events).into())
}
