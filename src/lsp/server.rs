//! The server's state and its loop.

use std::collections::{HashMap, VecDeque};
use std::sync::mpsc::{Receiver, Sender};
use std::thread;

use gen_lsp_types::{
    LogMessageNotification, LogMessageParams, MessageType, PublishDiagnosticsNotification, PublishDiagnosticsParams,
    ShowMessageNotification, ShowMessageParams, Uri,
};
use lsp_server::{ErrorCode, Message, Response, ResponseError};

use super::actions::EditForm;
use super::buffer::Buffer;
use super::transport::{notify, send};
use super::{Event, diagnostics};
use crate::document::DocumentError;
use crate::report::Report;
use crate::suite::{Editing, ExternalAnswers, catch_panic};

/// Where the server is in the protocol's life cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    AwaitingInitialize,
    Running,
    ShutDown,
}

pub(super) struct Server {
    pub(super) stage: Stage,
    pub(super) editing: Editing,
    pub(super) buffers: HashMap<Uri, Buffer>,
    pub(super) edit_form: EditForm,
    /// The editor can tell us when a file on disk changes.
    pub(super) can_watch_files: bool,
    /// The editor's own settings allow the project's external checkers to run. Nothing in the folder can.
    pub(super) allows_external_checkers: bool,
    /// The saved documents that wait for the external checkers, which take one at a time.
    pub(super) saved: VecDeque<Uri>,
    is_running_external_checkers: bool,
    events: Sender<Event>,
}

impl Server {
    pub(super) fn new(events: Sender<Event>) -> Result<Self, String> {
        Ok(Self {
            stage: Stage::AwaitingInitialize,
            editing: Editing::new()?,
            buffers: HashMap::new(),
            edit_form: EditForm::default(),
            can_watch_files: false,
            allows_external_checkers: false,
            saved: VecDeque::new(),
            is_running_external_checkers: false,
            events,
        })
    }

    /// Handles events until the end, and gives the exit status that the protocol asks for.
    pub(super) fn run(mut self, events: &Receiver<Event>) -> u8 {
        loop {
            // Checking waits until no event does, so that a burst of keys is checked once.
            let event = events.try_recv().unwrap_or_else(|_| {
                self.publish_stale();
                self.start_external_checkers();
                events.recv().unwrap_or(Event::EndOfInput)
            });
            match event {
                Event::EndOfInput => break,
                Event::Message(Ok(Message::Notification(notification))) if notification.method == "exit" => break,
                Event::Message(Ok(message)) => self.handle(message),
                Event::Message(Err(malformed)) => malformed.report(),
                Event::ExternalAnswers(uri, answers) => self.take_external_answers(&uri, answers),
            }
        }
        self.publish_stale();
        u8::from(self.stage != Stage::ShutDown)
    }

    /// A panic costs only the message that caused it.
    fn handle(&mut self, message: Message) {
        match message {
            Message::Request(request) => {
                let response_result = catch_panic(|| self.answer(&request.method, request.params))
                    .unwrap_or_else(|panic| Err(refusal(ErrorCode::InternalError, panic)));
                send(Response { id: request.id, response_result });
            }
            Message::Notification(notification) if self.stage == Stage::Running => {
                if let Err(cause) = catch_panic(|| self.heed(&notification.method, notification.params)).flatten() {
                    let message = format!("`{}` was ignored: {cause}", notification.method);
                    notify::<LogMessageNotification>(LogMessageParams { kind: MessageType::Error, message });
                }
            }
            // Our one request, to watch files, has no answer that matters.
            Message::Notification(_) | Message::Response(_) => {}
        }
    }

    pub(super) fn publish_stale(&mut self) {
        for (uri, buffer) in self.buffers.iter_mut().filter(|(_, buffer)| buffer.is_stale) {
            buffer.is_stale = false;
            let (name, text) = (buffer.document.name().to_owned(), buffer.text().to_owned());
            let show = |report: Report| diagnostics::of_report(&report, &name, &text);
            let checked = catch_panic(|| show(self.editing.check(&mut buffer.document, &text)));
            let diagnostics = checked.unwrap_or_else(|panic| {
                let error = DocumentError::of_file(&name, format!("mdtest crashed on this document: {panic}"));
                show(Report { errors: vec![error], ..Report::default() })
            });
            let params = PublishDiagnosticsParams { uri: uri.clone(), version: Some(buffer.version), diagnostics };
            notify::<PublishDiagnosticsNotification>(params);
        }
    }

    fn start_external_checkers(&mut self) {
        while self.allows_external_checkers
            && !self.is_running_external_checkers
            && let Some(uri) = self.saved.pop_front()
        {
            let Some(buffer) = self.buffers.get(&uri) else { continue };
            let Ok(Some(run)) = catch_panic(|| buffer.document.external_run(buffer.text())) else { continue };
            let events = self.events.clone();
            let work = move || {
                let answers = catch_panic(|| run.run()).unwrap_or_else(ExternalAnswers::failed);
                let _ = events.send(Event::ExternalAnswers(uri, answers));
            };
            match thread::Builder::new().spawn(work) {
                Ok(_) => self.is_running_external_checkers = true,
                Err(error) => show_error(&format!("cannot start a thread for the external checkers: {error}")),
            }
        }
    }

    fn take_external_answers(&mut self, uri: &Uri, answers: ExternalAnswers) {
        self.is_running_external_checkers = false;
        if self.allows_external_checkers
            && let Some(buffer) = self.buffers.get_mut(uri)
        {
            answers.errors.iter().for_each(|cause| show_error(cause));
            buffer.document.set_external_answers(answers);
            buffer.is_stale = true;
        }
    }
}

pub(super) fn refusal(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

fn show_error(cause: &str) {
    notify::<ShowMessageNotification>(ShowMessageParams {
        kind: MessageType::Error,
        message: format!("mdtest: {cause}"),
    });
}
