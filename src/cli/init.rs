//! `mdtest init`: a first document, settings and, in a Cargo package, the test entry.

use std::path::Path;

use toml::{Table, Value};

use super::Status;
use crate::report;
use crate::settings::{PythonVersion, parse_toml};
use crate::suite::{CONFIG_FILE, is_python, walk};
use crate::text::{TextFile, display_path, printable, write_atomically};

const DOCUMENT: &str = include_str!("starter/example.md");
const EXTRA_PATHS: &str = "# Documents can import what is in these folders.\nextra-paths = [\"src\"]\n";
const TEST_ENTRY: &str = "fn main() -> std::process::ExitCode {\n    mdtest::Suite::new(\"mdtest\").run()\n}\n";

/// Never overwrites a file, so it is safe to run again.
pub(super) fn init(folder: &Path) -> Status {
    let project = read_toml(&folder.join("pyproject.toml"))?;
    let manifest_path = folder.join("Cargo.toml");
    let manifest = read_toml(&manifest_path)?.filter(|(_, table)| table.contains_key("package"));
    let extra_paths = if project.is_some() && holds_python(&folder.join("src")) { EXTRA_PATHS } else { "" };
    let version = project.and_then(|(_, table)| oldest_python(&table)).unwrap_or_default();

    let settings = format!("version = 1\n\n[environment]\npython-version = \"{version}\"\n{extra_paths}");
    create(&folder.join(CONFIG_FILE), &settings)?;
    create(&folder.join("mdtest/example.md"), DOCUMENT)?;
    let mut next = "`mdtest`";
    if let Some((file, table)) = manifest {
        create(&folder.join("tests/mdtest.rs"), TEST_ENTRY)?;
        extend_manifest(&manifest_path, &file, &table)?;
        next = "`mdtest` or `cargo test`";
    }
    report::print(&format!("Run the example with {next}.\n"))?;
    Ok(0)
}

fn holds_python(folder: &Path) -> bool {
    !walk(folder, is_python, &mut Vec::new()).is_empty()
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

/// The lower bound in `requires-python`, or in Poetry's `python` dependency.
fn oldest_python(project: &Table) -> Option<PythonVersion> {
    let standard = || project.get("project")?.get("requires-python");
    let poetry = || project.get("tool")?.get("poetry")?.get("dependencies")?.get("python");
    let clauses = standard().or_else(poetry)?.as_str()?.split(',').map(str::trim);
    let bounds = clauses.filter(|clause| !clause.starts_with(['<', '!'])).filter_map(|clause| {
        let mut numbers = clause.trim_start_matches(|c: char| !c.is_ascii_digit()).split(|c: char| !c.is_ascii_digit());
        format!("{}.{}", numbers.next()?, numbers.next()?).parse().ok()
    });
    bounds.max()
}

fn create(path: &Path, text: &str) -> Result<(), String> {
    if path.symlink_metadata().is_ok() {
        return tell("kept", path);
    }
    save(path, text.as_bytes())?;
    tell("wrote", path)
}

/// Appends the tables that the manifest lacks, and leaves what it has byte for byte.
fn extend_manifest(path: &Path, file: &TextFile, manifest: &Table) -> Result<(), String> {
    let mut targets = manifest.get("test").and_then(Value::as_array).into_iter().flatten();
    let has_target = targets.any(|target| target.get("name").and_then(Value::as_str) == Some("mdtest"));
    let has_dependency = ["dependencies", "dev-dependencies"]
        .iter()
        .any(|kind| manifest.get(*kind).is_some_and(|table| table.get("mdtest").is_some()));
    let mut addition = String::new();
    if !has_dependency {
        addition += concat!("\n[dev-dependencies.mdtest]\nversion = \"", env!("CARGO_PKG_VERSION"), "\"\n");
    }
    if !has_target {
        addition += "\n[[test]]\nname = \"mdtest\"\nharness = false\n";
    }
    if addition.is_empty() {
        return tell("kept", path);
    }
    let line_end = if file.text.contains("\r\n") { "\r\n" } else { "\n" };
    let last_line_end = if file.text.ends_with('\n') { "" } else { line_end };
    let text = [&file.text, last_line_end, &addition.replace('\n', line_end)].concat();
    if text.parse::<Table>().is_err() {
        return Err(format!("cannot extend `{}`; add this to it by hand:\n{addition}", display_path(path)));
    }
    save(path, &file.encoding.encode(&text))?;
    tell("extended", path)
}

fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    write_atomically(path, bytes).map_err(|error| format!("cannot write `{}`: {error}", display_path(path)))
}

fn tell(what: &str, path: &Path) -> Result<(), String> {
    report::print(&format!("{what} {}\n", printable(&display_path(path))))
}
