//! What a checker can do. The rest of the harness asks this, and never tests a checker's name.

/// How the harness should treat one checker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// It has the codes and type spellings that plain assertions are written in, so they can be
    /// compared as text. `--match exact` is the default when this holds for every checker of a run.
    pub speaks_plain_assertions: bool,
    /// Its wording is ours to keep, so the text of snapshots is compared.
    pub has_stable_wording: bool,
    /// It prints `@Todo` where a document has `@Todo(reason)`.
    pub hides_todo_reasons: bool,
    /// It is part of mdtest. It has no program or configuration file, and we know every rule of it.
    pub is_embedded: bool,
    /// The `TOOL` of each `# TOOL: ignore` comment that is this checker's own.
    ///
    /// A checker may obey other comments too, as most obey `# type: ignore`.
    pub ignore_comments: &'static [&'static str],
    /// It can run a case of pytest-mypy-plugins as that tool does, and give every line that it prints.
    pub runs_mypy_cases: bool,
}

impl Capabilities {
    /// Those of the stock checker called `name`. Any other name gets the defaults, which claim nothing.
    pub fn of(name: &str) -> Self {
        let none = Self::default();
        match name {
            "builtin" => Self {
                speaks_plain_assertions: true,
                has_stable_wording: true,
                is_embedded: true,
                ignore_comments: &["type", "ty"],
                ..none
            },
            "ty" => Self { speaks_plain_assertions: true, hides_todo_reasons: true, ignore_comments: &["ty"], ..none },
            "mypy" => Self { ignore_comments: &["type"], runs_mypy_cases: true, ..none },
            "pyright" | "basedpyright" => Self { ignore_comments: &["pyright"], ..none },
            "pyrefly" => Self { ignore_comments: &["pyrefly"], ..none },
            "zuban" => Self { ignore_comments: &["type", "zuban"], ..none },
            _ => none,
        }
    }
}

/// An entry of `[rules]` that turns a rule on, and that a checker cannot follow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnappliedRule {
    /// The key of the entry: a rule's code, or `all`.
    pub rule: String,
    /// Why, as a phrase for reports.
    pub reason: String,
}

impl UnappliedRule {
    /// The entry `rule` has no effect, for this reason.
    pub fn new(rule: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { rule: rule.into(), reason: reason.into() }
    }
}
