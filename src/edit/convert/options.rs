//! What becomes of a case's `mypy_config`, `env` and `marks`.

use std::fmt::Write;

use super::Losses;
use crate::document::Section;
use crate::document::foreign::{MypyTest, Tool};

/// How the options start that mypy takes from a `# mypy:` comment.
const PER_MODULE: &[&str] = &[
    "allow_",
    "check_untyped_defs",
    "disable_error_code",
    "disallow_",
    "enable_error_code",
    "extra_checks",
    "implicit_",
    "no_implicit_",
    "strict_equality",
    "strict_optional",
    "warn_no_return",
    "warn_return_any",
    "warn_unreachable",
    "warn_unused_ignores",
];

/// The options that a section's settings take over.
const IN_SETTINGS: &[&str] = &["python_version", "platform"];

/// The `# mypy:` comments that stand for the test's `mypy_config`. The test starts on `line`.
pub(super) fn carry_over(line: usize, test: &MypyTest, losses: &mut Losses) -> String {
    let mut comments = String::new();
    let Tool::MypyPlugins(layout) = &test.tool else { return comments };
    let mut is_global = true;
    for text in test.mypy_config.iter().flat_map(|config| config.lines()).map(str::trim) {
        let (key, value) = text.split_once('=').map_or((text, ""), |(key, value)| (key.trim(), value.trim()));
        let is_search_path = key == "mypy_path" && !test.search_paths.is_empty();
        if text.starts_with('[') {
            is_global = matches!(text, "[mypy]" | "[tool.mypy]");
        } else if text.is_empty()
            || text.starts_with(['#', ';'])
            || (is_global && (IN_SETTINGS.contains(&key) || is_search_path))
        {
            continue;
        } else if is_global && !value.is_empty() && PER_MODULE.iter().any(|start| key.starts_with(start)) {
            let _ = writeln!(comments, "# mypy: {key}=\"{}\"", value.replace(['"', '\'', '[', ']'], ""));
        } else {
            losses.add(
                line,
                format!("`{text}` of `mypy_config` is dropped; put it in the `config` of `[checkers.mypy]`"),
            );
        }
    }
    for name in test.env.keys().filter(|name| *name != "MYPYPATH" || test.search_paths.is_empty()) {
        losses.add(line, format!("`{name}` of `env` is dropped; put it in the `env` of `[checkers.mypy]`"));
    }
    if !layout.marks.is_empty() {
        losses.add(line, format!("the marks are dropped: `{}`", layout.marks.join("`, `")));
    }
    comments
}

/// The `toml` fence of the section, if it needs one.
pub(super) fn settings_block(section: &Section, test: &MypyTest) -> Option<String> {
    let mut keys = String::new();
    if let Some(table) = &section.settings {
        if let Some(version) = table.environment.python_version {
            let _ = writeln!(keys, "python-version = \"{version}\"");
        }
        if let Some(platform) = &table.environment.python_platform {
            let _ = writeln!(keys, "python-platform = \"{}\"", platform.name());
        }
    }
    if !test.search_paths.is_empty() {
        let _ = writeln!(keys, "extra-paths = {:?}", test.search_paths);
    }
    (!keys.is_empty()).then(|| format!("[environment]\n{keys}"))
}
