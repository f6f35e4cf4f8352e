//! The test target of a Cargo package.
//!
//! mdtest is in no registry, so the target is added only when it is known where the crate comes from. A target
//! without its dependency, or a dependency that cannot be found, would stop the whole package from building.

use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::{create, read_toml, save, tell};
use crate::cli::args::InitArgs;
use crate::report;
use crate::text::{TextFile, display_path, relative_path};

const TEST_ENTRY: &str = "fn main() -> std::process::ExitCode {\n    mdtest::Suite::new(\"mdtest\").run()\n}\n";
const TEST_TARGET: &str = "\n[[test]]\nname = \"mdtest\"\nharness = false\n";

pub(super) struct Package {
    folder: PathBuf,
    file: TextFile,
    manifest: Table,
    /// The line that says where the crate comes from, if a flag gave it.
    source: Option<String>,
}

impl Package {
    /// The package in the folder that is being set up, if there is one.
    pub(super) fn read(args: &InitArgs) -> Result<Option<Self>, String> {
        let path = args.folder.join("Cargo.toml");
        let Some((file, manifest)) = read_toml(&path)?.filter(|(_, table)| table.contains_key("package")) else {
            if args.git.is_some() || args.path.is_some() {
                return Err(format!(
                    "`--git` and `--path` are for a Cargo package, and `{}` has none",
                    display_path(&path)
                ));
            }
            return Ok(None);
        };
        let source = match (&args.git, &args.path) {
            (Some(url), _) if !url.contains("://") => {
                return Err(format!(
                    "Cargo needs a whole URL, such as `https://…` or `ssh://…`, and `{url}` is not one"
                ));
            }
            (Some(url), _) => Some(format!("git = {}", Value::from(url.as_str()))),
            (None, Some(checkout)) => Some(format!("path = {}", Value::from(path_of_crate(checkout, &args.folder)?))),
            (None, None) => None,
        };
        Ok(Some(Self { folder: args.folder.clone(), file, manifest, source }))
    }

    /// Writes what the package lacks, if it can, and gives the words that say what to do next.
    pub(super) fn add_test_target(&self) -> Result<String, String> {
        let kinds = ["dependencies", "dev-dependencies", "dev_dependencies"];
        let has_dependency =
            kinds.iter().filter_map(|kind| self.manifest.get(*kind)).any(|table| table.get("mdtest").is_some());
        let mut addition = match (&self.source, has_dependency) {
            (Some(source), false) => format!("\n[dev-dependencies.mdtest]\n{source}\n"),
            (None, false) => return Ok(instructions()),
            (Some(source), true) => {
                report::print_warning(&format!(
                    "Cargo.toml already depends on mdtest; to change that, give it `{source}`"
                ));
                String::new()
            }
            (None, true) => String::new(),
        };
        let entry = self.folder.join("tests/mdtest.rs");
        let mut targets = self.manifest.get("test").and_then(Value::as_array).into_iter().flatten();
        if !targets.any(|target| target.get("name").and_then(Value::as_str) == Some("mdtest")) {
            if entry.exists() && !TextFile::read_lossy(&entry).is_ok_and(|text| text.contains("fn main")) {
                return Err(format!("`{}` is a test of your own; rename it, and run this again", display_path(&entry)));
            }
            addition += TEST_TARGET;
        }
        let extended = self.extended_with(&addition)?;
        create(&entry, TEST_ENTRY)?;
        let path = self.folder.join("Cargo.toml");
        if addition.is_empty() {
            tell("kept", &path)?;
        } else {
            save(&path, &self.file.encoding.encode(&extended))?;
            tell("extended", &path)?;
        }
        Ok("Run the example with `mdtest` or `cargo test`.\n".to_owned())
    }

    /// The manifest with `addition` at its end. What it has stays byte for byte.
    fn extended_with(&self, addition: &str) -> Result<String, String> {
        let text = &self.file.text;
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let last_line_end = if text.ends_with('\n') { "" } else { line_end };
        let extended = [text, last_line_end, &addition.replace('\n', line_end)].concat();
        if extended.parse::<Table>().is_err() {
            return Err(format!("cannot extend Cargo.toml; add this to it by hand, and run this again:\n{addition}"));
        }
        Ok(extended)
    }
}

/// The path of `checkout` as a manifest in `package` must spell it, once it is known to hold mdtest.
fn path_of_crate(checkout: &Path, package: &Path) -> Result<String, String> {
    let manifest = read_toml(&checkout.join("Cargo.toml"))?.map(|(_, table)| table).unwrap_or_default();
    if manifest.get("package").and_then(|package| package.get("name")?.as_str()) != Some("mdtest") {
        return Err(format!("`{}` is not a checkout of mdtest", display_path(checkout)));
    }
    if checkout.is_absolute() {
        return Ok(display_path(checkout));
    }
    let resolve = |path: &Path| fs::canonicalize(path).map_err(|error| format!("{}: {error}", display_path(path)));
    Ok(display_path(&relative_path(&resolve(checkout)?, &resolve(package)?)))
}

fn instructions() -> String {
    format!(
        "Run the example with `mdtest`.\n\n\
         To run it under `cargo test` too, say where mdtest comes from: `mdtest init --git URL` or\n\
         `mdtest init --path DIR`. Or add these lines to Cargo.toml yourself:\n\n\
         [dev-dependencies.mdtest]\ngit = \"URL\"\n{TEST_TARGET}\n\
         and save these as tests/mdtest.rs:\n\n{TEST_ENTRY}"
    )
}
