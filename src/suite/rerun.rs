//! The command that runs one test again, as it ran in this run.

use super::options::{CheckerChoice, Options};
use super::plan::Test;
use super::run_table::RunChoices;
use crate::text::{display_path, shell_word};

/// It names only what differs from the defaults, which include those of the `[run]` table.
pub(super) fn rerun_command(options: &Options, test: &Test) -> String {
    let no_table = RunChoices::default();
    let table = options.project.as_ref().map_or(&no_table, |project| &project.choices);
    let name = &test.spec.found.name;
    let path = if name.starts_with('-') { format!("./{name}") } else { name.clone() };
    let mut words = vec!["mdtest".to_owned(), path.clone()];
    let mut flag = |name: &str, value: String| words.extend([name.to_owned(), value]);

    let checker = &options.checkers[test.checker];
    let is_only_default = match &table.checkers[..] {
        [] => checker.to_string() == CheckerChoice::builtin().to_string(),
        [only] => checker.to_string() == only.to_string(),
        _ => false,
    };
    if !is_only_default {
        flag("--checker", checker.to_string());
    }
    let alone = Options { checkers: vec![checker.clone()], mode: table.mode, ..Options::default() };
    if options.mode() != alone.mode() {
        flag("--match", options.mode().as_str().to_owned());
    }
    if !test.pinned && !options.python_versions.is_empty() && table.python_versions != [test.python_version] {
        flag("--python-version", test.python_version.to_string());
    }
    if let Some(python) = &options.python {
        flag("--python", display_path(python));
    } else if let (Some(python), None) = (&options.default_python, &test.spec.config.environment) {
        flag("--python", display_path(python));
    }
    if let Some(timeout) = options.timeout {
        flag("--timeout", timeout.as_secs_f64().to_string());
    }
    if options.python_files.contains(&test.spec.found.file) && !table.python_files.contains(&test.spec.found.file) {
        flag("--python-files", glob::Pattern::escape(&path));
    }
    if let Some(prepare) = &options.prepare
        && options.prepare != table.prepare
    {
        flag("--prepare", shell_line(&prepare.words));
    }
    if options.install_dependencies {
        words.push("--install-deps".to_owned());
    }
    // One test alone leaves the assertions for the other checkers and versions unchecked.
    let is_matrix = options.checkers.len() > 1 || options.python_versions.len() > 1;
    let switches = [
        ("all-blocks", options.all_blocks, table.all_blocks),
        ("trusted", options.trusted, table.trusted),
        ("deny-unchecked", options.deny_unchecked && !is_matrix, table.deny_unchecked),
    ];
    for (name, is_on, configured) in switches {
        if is_on != configured.unwrap_or(false) {
            words.push(if is_on { format!("--{name}") } else { format!("--no-{name}") });
        }
    }
    let title = test.section().title();
    words.extend(["--exact".to_owned(), "--filter".to_owned(), if title.is_empty() { path } else { title }]);
    shell_line(&words)
}

fn shell_line(words: &[String]) -> String {
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}
