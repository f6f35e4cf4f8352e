//! The one place where bytes on disk become text, and text becomes the same bytes again.

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

/// How a file was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Encoding {
    form: Form,
    byte_order_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// `text` as a file saved this way holds it.
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        match self.form {
            Form::Utf8 => [mark, text].concat().into_bytes(),
            Form::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Form::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// The content of a text file, with its line ends as saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TextFile {
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
}

/// Why a file gave no text.
#[derive(Debug)]
pub(crate) struct ReadError {
    pub(crate) line: Option<usize>,
    pub(crate) message: String,
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self { line: None, message: format!("cannot read the file: {error}") }
    }
}

impl TextFile {
    /// The most that a document, a Python test file or a settings file may hold, in MiB.
    pub(crate) const LIMIT_MIB: u64 = 16;

    pub(crate) fn read(path: &Path) -> Result<Self, ReadError> {
        Self::read_up_to(path, Self::LIMIT_MIB)
    }

    pub(crate) fn read_up_to(path: &Path, limit_mib: u64) -> Result<Self, ReadError> {
        Self::decode(read_bytes(path, limit_mib)?)
    }

    /// The text of Python that is not a test, or not known to be one, whatever its size and encoding.
    ///
    /// Legacy code pages differ from UTF-8 almost only in comments and strings.
    pub(crate) fn read_lossy(path: &Path) -> Result<String, ReadError> {
        let bytes = read_bytes(path, u64::MAX)?;
        let replacing = || String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned();
        Ok(Self::decode(bytes.clone()).map_or_else(|_| replacing(), |file| file.text))
    }

    fn decode(bytes: Vec<u8>) -> Result<Self, ReadError> {
        let (form, mark) = match bytes[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(undecodable("", "the file is UTF-32"));
            }
            [0xef, 0xbb, 0xbf, ..] => (Form::Utf8, 3),
            [0xff, 0xfe, ..] => (Form::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Form::Utf16Be, 2),
            [1..=255, 0, ..] => (Form::Utf16Le, 0),
            [0, 1..=255, ..] => (Form::Utf16Be, 0),
            _ => (Form::Utf8, 0),
        };
        let text = match form {
            Form::Utf8 => decode_utf8(bytes, mark)?,
            Form::Utf16Le => decode_utf16(&bytes[mark..], u16::from_le_bytes)?,
            Form::Utf16Be => decode_utf16(&bytes[mark..], u16::from_be_bytes)?,
        };
        if let Some(offset) = text.find('\0') {
            return Err(undecodable(&text[..offset], "a NUL byte: this is not a text file"));
        }
        Ok(Self { text, encoding: Encoding { form, byte_order_mark: mark > 0 } })
    }
}

fn read_bytes(path: &Path, limit_mib: u64) -> Result<Vec<u8>, ReadError> {
    let refuse = |message: String| ReadError { line: None, message };
    let metadata = fs::metadata(path)?;
    // Opening a named pipe would wait for ever.
    if !metadata.is_file() {
        return Err(refuse("this is not a regular file".to_owned()));
    }
    if metadata.len().div_ceil(1 << 20) > limit_mib {
        return Err(refuse(format!("the file is over the limit of {limit_mib} MiB; split it")));
    }
    Ok(fs::read(path)?)
}

fn decode_utf8(mut bytes: Vec<u8>, mark: usize) -> Result<String, ReadError> {
    bytes.drain(..mark);
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let cause =
            format!("byte 0x{:02X} is not UTF-8; the encoding may be a legacy code page such as Windows-1252", rest[0]);
        undecodable(&String::from_utf8_lossy(valid), &cause)
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().map(|pair| unit(*pair))) {
        match decoded {
            Ok(c) => text.push(c),
            Err(_) => return Err(undecodable(&text, "the file is damaged UTF-16")),
        }
    }
    if odd.is_empty() { Ok(text) } else { Err(undecodable(&text, "the file is damaged UTF-16")) }
}

fn undecodable(before: &str, cause: &str) -> ReadError {
    ReadError {
        line: Some(normalize_line_ends(before).matches('\n').count() + 1),
        message: format!("{cause}. Save the file as UTF-8"),
    }
}

/// `text` with each line ending in `\n`.
pub(crate) fn normalize_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")) } else { Cow::Borrowed(text) }
}

#[cfg(test)]
mod tests {
    use super::{Encoding, Form, TextFile};

    #[test]
    fn every_encoding_round_trips() {
        for form in [Form::Utf8, Form::Utf16Le, Form::Utf16Be] {
            for byte_order_mark in [false, true] {
                let encoding = Encoding { form, byte_order_mark };
                let text = "# é 😀\r\n".to_owned();
                let decoded = TextFile::decode(encoding.encode(&text)).unwrap();
                assert_eq!(decoded, TextFile { text, encoding });
            }
        }
    }

    #[test]
    fn a_legacy_code_page_is_named_with_its_line() {
        let error = TextFile::decode(b"a\r\ncaf\xe9\n".to_vec()).unwrap_err();
        assert_eq!(error.line, Some(2));
        assert!(error.message.contains("0xE9") && error.message.contains("code page"));
    }
}
