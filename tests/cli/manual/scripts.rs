//! The commands that build or install. CI's scripts must run them, word for word, since they cannot run inside a test.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::page::{Command, Page};
use crate::ROOT;

const ENTRY: &str = ".ci/run";

/// The lines of a script and of those that it calls. A variable such as `"$URL"` reads as the manual's placeholder.
fn lines_of(script: &str) -> Vec<String> {
    let path = format!("{ROOT}/{script}");
    assert!(fs::metadata(&path).unwrap().permissions().mode() & 0o100 != 0, "{script} is not executable");
    let text = fs::read_to_string(path).unwrap().replace(['"', '$'], "");
    let mut lines = Vec::new();
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        let program = line.split(' ').next().unwrap();
        if program.starts_with(".ci/") && program.ends_with(".sh") {
            lines.extend(lines_of(program));
        }
        lines.push(line.to_owned());
    }
    lines
}

/// A script may look at what a command prints. To save a build, it may also add flags to one in inline code,
/// and to one that installs from git.
fn runs(line: &str, command: &Command) -> bool {
    let typed = line.strip_prefix("in_terminal ").unwrap_or(line);
    let takes_flags = command.is_inline || command.line.ends_with("--git URL");
    typed
        .strip_prefix(&command.line)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(" |") || (takes_flags && rest.starts_with(" --")))
}

#[test]
fn ci_runs_every_other_command() {
    let lines = lines_of(ENTRY);
    let mut missing = Vec::new();
    for page in Page::all() {
        for command in page.commands.iter().filter(|command| !command.line.starts_with("mdtest")) {
            if !(command.line == ENTRY || lines.iter().any(|line| runs(line, command))) {
                missing.push(format!("{}: {}", page.path, command.line));
            }
        }
    }
    assert!(missing.is_empty(), "no script of {ENTRY} runs these commands: {missing:#?}");
}
