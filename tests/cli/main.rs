//! The `mdtest` command, run as a process with the embedded checker.

mod authoring;
#[cfg(unix)]
mod cases;
mod commands;
#[cfg(unix)]
mod editable_installs;
#[cfg(feature = "lsp")]
mod editor;
mod failures;
mod habits;
mod init;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod manual;
mod nothing_lost;
mod other_formats;
mod own_specs;
mod portable;
mod released;
mod run_table;
#[path = "../support/mod.rs"]
mod support;

use support::{Folder, MDTEST, ROOT, Ran};

const PASSING: &str = "# Right\n\n```py\nreveal_type(1)  # revealed: Literal[1]\n```\n";
const FAILING: &str = "# Wrong\n\n```py\nreveal_type(1)  # revealed: str\n```\n";
