//! Spec documents as tests of a checker of your own. It needs no default features.
//!
//! Run it with `cargo test --example own_checker`.

use mdtest::{CheckResult, Checker, Diagnostic, Input, MatchMode, Range, Suite};

/// A checker with one rule: no `import *`.
struct NoStars;

impl Checker for NoStars {
    fn name(&self) -> &str {
        "no-stars"
    }

    fn check(&self, input: &Input) -> CheckResult {
        let mut diagnostics = Vec::new();
        for file in input.checked_files() {
            for (number, line) in (1..).zip(file.text.lines()) {
                if let Some(rest) = line.strip_prefix("from ")
                    && let Some((module, _)) = rest.split_once(" import *")
                {
                    let message = format!("name what you need from `{module}`");
                    diagnostics
                        .push(Diagnostic::new(&file.path, Range::at(number, 1), message).with_code("star-import"));
                }
            }
        }
        Ok(diagnostics)
    }
}

fn main() -> std::process::ExitCode {
    Suite::new("examples/specs/star_imports.md").checker(NoStars).match_mode(MatchMode::Exact).run()
}
