//! A small editor: it starts `mdtest lsp`, and speaks the protocol to it.

use std::collections::VecDeque;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::{Folder, MDTEST};

/// Only so that a server that hangs fails its test.
const PATIENCE: Duration = Duration::from_secs(120);

/// An editor with one document at a time, at first `a.md`.
pub struct Client {
    server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    /// The messages that came while another was awaited.
    unread: VecDeque<Value>,
    uri: String,
    version: i32,
    pub text: String,
}

impl Client {
    /// Starts a server in `folder`, with these settings of the editor's.
    pub fn start(folder: &Folder, settings: &Value) -> Self {
        let mut command = folder.command(MDTEST);
        let mut server = command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            while let Some(message) = read_message(&mut stdout) {
                let _ = sender.send(message);
            }
        });
        let uri = format!("file:///{}", folder.path("a.md").to_str().unwrap().trim_start_matches('/'));
        let input = server.stdin.take().unwrap();
        let mut client = Self { server, input, output, unread: VecDeque::new(), uri, version: 0, text: String::new() };
        client.request("initialize", &json!({"capabilities": {}, "initializationOptions": settings}));
        client.notify("initialized", &json!({}));
        client
    }

    /// Leaves the document open, and turns to the file `name` beside it.
    pub fn switch_to(&mut self, name: &str) {
        self.uri = format!("{}/{name}", self.uri.rsplit_once('/').unwrap().0);
        self.version = 0;
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, message: &Value) {
        let body = message.to_string();
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: &Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: &Value) -> Value {
        self.send(&json!({"jsonrpc": "2.0", "id": method, "method": method, "params": params}));
        self.wait_for(|message| message["id"] == method)
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index).unwrap();
            }
            self.unread.push_back(self.output.recv_timeout(PATIENCE).expect("the server answers"));
        }
    }

    /// Opens the document with `text`, or changes it to that, and gives its diagnostics.
    pub fn type_text(&mut self, text: &str) -> Vec<String> {
        text.clone_into(&mut self.text);
        self.version += 1;
        let mut document = json!({"uri": self.uri, "version": self.version});
        if self.version == 1 {
            (document["languageId"], document["text"]) = (json!("markdown"), json!(text));
            self.notify("textDocument/didOpen", &json!({"textDocument": document}));
        } else {
            self.notify(
                "textDocument/didChange",
                &json!({"textDocument": document, "contentChanges": [{"text": text}]}),
            );
        }
        self.diagnostics()
    }

    /// Says that the document was saved, and gives the diagnostics that need no external checker.
    pub fn save(&mut self) -> Vec<String> {
        self.notify("textDocument/didSave", &json!({"textDocument": {"uri": self.uri}}));
        self.diagnostics()
    }

    /// The next diagnostics of this version, each as `line:start-end severity message`, counted as the protocol does.
    pub fn diagnostics(&mut self) -> Vec<String> {
        let version = self.version;
        let published = self.wait_for(|message| message["params"]["version"] == version);
        let show = |found: &Value| {
            let (start, end) = (&found["range"]["start"], &found["range"]["end"]);
            let severity = ["error", "warning", "information", "hint"][number(&found["severity"]) - 1];
            let message = found["message"].as_str().unwrap();
            format!("{}:{}-{} {severity} {message}", start["line"], start["character"], end["character"])
        };
        published["params"]["diagnostics"].as_array().unwrap().iter().map(show).collect()
    }

    /// The result of `textDocument/METHOD` at a place.
    pub fn ask(&mut self, method: &str, line: usize, character: usize) -> Value {
        let position = json!({"line": line, "character": character});
        let params = json!({
            "textDocument": {"uri": self.uri}, "position": position,
            "range": {"start": position, "end": position}, "context": {"diagnostics": [], "triggerKind": 1},
        });
        let mut response = self.request(&format!("textDocument/{method}"), &params);
        assert_eq!(response["error"], Value::Null);
        response["result"].take()
    }

    /// The text after the code action `title` at `line`, if it is offered.
    pub fn act(&mut self, title: &str, line: usize) -> Option<String> {
        let actions = self.ask("codeAction", line, 0);
        let action = actions.as_array().unwrap().iter().find(|action| action["title"] == title)?;
        let mut lines: Vec<&str> = self.text.split_inclusive('\n').collect();
        for edit in action["edit"]["changes"][&self.uri].as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|side| number(&edit["range"][side]["line"]));
            lines.splice(start..end, [edit["newText"].as_str().unwrap()]);
        }
        Some(lines.concat())
    }

    /// Ends the session as the protocol says, and the server must go quietly.
    pub fn quit(mut self) {
        assert_eq!(self.request("shutdown", &Value::Null)["error"], Value::Null);
        self.notify("exit", &Value::Null);
        assert_eq!(self.server.wait().unwrap().code(), Some(0));
    }
}

fn number(value: &Value) -> usize {
    usize::try_from(value.as_u64().unwrap()).unwrap()
}

fn read_message(output: &mut impl std::io::BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse::<usize>().unwrap() + "\r\n".len()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
