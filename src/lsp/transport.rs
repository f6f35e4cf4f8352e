//! Messages from standard input and to standard output.
//!
//! The reader of `lsp_server` gives up at the first malformed message. This one reports it and finds the next.

use std::io::{self, BufRead, Write};

use gen_lsp_types::Notification;
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// A longer message is taken for a mistake in its header, and is not waited for.
const MAX_BODY_BYTES: usize = 256 << 20;
/// Of input that is no header, only this much is kept in case a header starts in it.
const MAX_HEADER_BYTES: usize = 4 << 10;

/// Input that is no message.
#[derive(Debug)]
pub(super) struct Malformed {
    /// The id of the request that it was meant to be, or null.
    id: Value,
    code: ErrorCode,
    cause: String,
}

impl Malformed {
    fn unreadable(cause: impl ToString) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, cause: cause.to_string() }
    }

    /// Tells the editor. `lsp_server` has no way to write a response whose id is null.
    pub(super) fn report(&self) {
        let error = json!({"code": self.code as i32, "message": format!("malformed message: {}", self.cause)});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        let mut output = io::stdout().lock();
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
    }
}

/// An editor that no longer reads has gone, and then the input ends too. So a failure to write is ignored.
pub(super) fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

pub(super) fn notify<N: Notification>(params: N::Params) {
    send(lsp_server::Notification::new(N::METHOD.to_string(), params));
}

/// The messages of an input, up to its end.
pub(super) struct MessageReader<R> {
    input: R,
    /// What has been read and not yet used.
    pending: Vec<u8>,
}

impl<R: BufRead> MessageReader<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, pending: Vec::new() }
    }

    /// `None` at the end of the input.
    fn read_more(&mut self) -> Option<()> {
        let bytes = self.input.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
        self.pending.extend(bytes);
        let count = bytes.len();
        self.input.consume(count);
        Some(())
    }

    /// Takes everything up to the next blank line.
    fn take_header(&mut self) -> Option<String> {
        loop {
            let mut offsets = 0..self.pending.len();
            let ends_at = |at: usize| [&b"\n\r\n"[..], b"\n\n"].iter().any(|end| self.pending[..=at].ends_with(end));
            if let Some(last) = offsets.find(|&at| ends_at(at)) {
                let header: Vec<u8> = self.pending.drain(..=last).collect();
                return Some(String::from_utf8_lossy(&header).to_ascii_lowercase());
            }
            self.pending.drain(..self.pending.len().saturating_sub(MAX_HEADER_BYTES));
            self.read_more()?;
        }
    }
}

impl<R: BufRead> Iterator for MessageReader<R> {
    type Item = Result<Message, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(length) = content_length(&self.take_header()?) else {
            return Some(Err(Malformed::unreadable("its header has no usable `Content-Length`")));
        };
        while self.pending.len() < length {
            self.read_more()?;
        }
        // A body that is not JSON stays, because a length that was too great took in the next header.
        let value: Value = match serde_json::from_slice(&self.pending[..length]) {
            Ok(value) => value,
            Err(error) => return Some(Err(Malformed::unreadable(error))),
        };
        self.pending.drain(..length);
        let id = value.get("id").cloned().unwrap_or_default();
        Some(serde_json::from_value(value).map_err(|_| Malformed {
            id,
            code: ErrorCode::InvalidRequest,
            cause: "it is not a request, a response or a notification".to_owned(),
        }))
    }
}

/// The last one counts, since the remains of a malformed message may come before the header.
fn content_length(header: &str) -> Option<usize> {
    let (_, rest) = header.rsplit_once("content-length:")?;
    rest.lines().next()?.trim().parse().ok().filter(|&length| length <= MAX_BODY_BYTES)
}

#[cfg(test)]
mod tests {
    use std::io;

    use lsp_server::Message;

    use super::{MAX_HEADER_BYTES, MessageReader};

    #[test]
    fn the_message_after_a_malformed_one_is_read() {
        let good = "Content-Length: 19\r\nContent-Type: x\r\n\r\n{\"method\": \"after\"}";
        let long_noise = "x".repeat(3 * MAX_HEADER_BYTES) + "\r\n\r\n";
        for bad in [
            &b"Content-Length: 3\r\n\r\n{\"a"[..],
            b"Content-Length: 2\r\n\r\n{\"too\": \"short\"}",
            b"Content-Length: 30\r\n\r\n{\"too\": \"long\"}",
            b"Content-Length: 99999999999999\r\n\r\n{}",
            b"Content-Length: -1\r\n\r\n",
            b"Content-Length: 2\n\n\xff\xfe",
            b"Content-Length: 2\r\n\r\n[]",
            long_noise.as_bytes(),
        ] {
            let input = [bad, good.as_bytes()].concat();
            let read: Vec<_> = MessageReader::new(io::BufReader::with_capacity(7, &input[..])).collect();
            let is_right = matches!(&read[..], [Err(_), Ok(Message::Notification(last))] if last.method == "after");
            assert!(is_right, "{}: {read:?}", String::from_utf8_lossy(bad));
        }
    }
}
