//! `mdtest init`: a first document, settings and, in a Cargo package, the test entry.

mod cargo;
mod python;

use std::path::Path;

use toml::Table;

use super::Status;
use super::args::InitArgs;
use crate::report;
use crate::settings::parse_toml;
use crate::suite::CONFIG_FILE;
use crate::text::{TextFile, display_path, printable, write_atomically};

const DOCUMENT: &str = include_str!("example.md");

/// Never overwrites a file, so it is safe to run again.
pub(super) fn init(args: &InitArgs) -> Status {
    let folder = &args.folder;
    // All that can be refused comes before the first write.
    let settings = python::settings_for(folder)?;
    let package = cargo::Package::read(args)?;

    create(&folder.join(CONFIG_FILE), &settings)?;
    create(&folder.join("mdtest/example.md"), DOCUMENT)?;
    let next = match package {
        Some(package) => package.add_test_target()?,
        None => "Run the example with `mdtest`.\n".to_owned(),
    };
    report::print(&next)?;
    Ok(0)
}

fn read_toml(path: &Path) -> Result<Option<(TextFile, Table)>, String> {
    if !path.exists() {
        return Ok(None);
    }
    let name = display_path(path);
    let file = TextFile::read(path).map_err(|error| format!("{name}: {}", error.message))?;
    let table = parse_toml(&file.text).map_err(|(line, cause)| format!("{name}:{line}: {cause}"))?;
    Ok(Some((file, table)))
}

fn create(path: &Path, text: &str) -> Result<(), String> {
    if path.symlink_metadata().is_ok() {
        return tell("kept", path);
    }
    save(path, text.as_bytes())?;
    tell("wrote", path)
}

fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    write_atomically(path, bytes).map_err(|error| format!("cannot write `{}`: {error}", display_path(path)))
}

fn tell(what: &str, path: &Path) -> Result<(), String> {
    report::print(&format!("{what} {}\n", printable(&display_path(path))))
}
