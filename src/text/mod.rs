//! Plain text: positions in it, and the tools that every layer needs to talk about it.

mod atomic;
mod display;
mod encoding;
mod interrupt;
mod position;
mod suggest;

pub(crate) use atomic::{UpdateLock, write_atomically};
pub(crate) use display::{
    counted, display_from_here, display_path, path_from_here, printable, relative_path, shell_word, single_spaced,
};
pub(crate) use encoding::{ReadError, TextFile, normalize_line_ends};
#[cfg(feature = "lsp")]
pub(crate) use interrupt::clean_up_and_exit;
pub(crate) use interrupt::on_interrupt;
pub(crate) use position::{LineIndex, count_lines, lines_with_ends};
pub use position::{Position, Range};
pub(crate) use suggest::{closest, did_you_mean, is_near};

/// Whether `c` can be part of a name in Python.
pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Refuses a stored file of a later version than the one that we `read`. `subject` starts the message.
pub(crate) fn accept_format_version(subject: &str, found: u32, read: u32) -> Result<(), String> {
    if found > read {
        return Err(format!("{subject} is version {found}, and this mdtest reads version {read}; upgrade mdtest"));
    }
    Ok(())
}

/// FNV-1a, for hashes that are stored or compared between machines.
pub(crate) fn stable_hash(bytes: &[u8]) -> u64 {
    let hash = bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
    // The low bits alone mix poorly, and shards take a remainder.
    hash ^ (hash >> 32)
}
