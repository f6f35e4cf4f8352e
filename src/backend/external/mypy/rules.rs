//! How a section's `[rules]` become flags of mypy and zuban.

use super::config::Config;
use crate::backend::external::driver;
use crate::backend::{Input, RuleSet};

/// The codes that `--enable-error-code` does not turn on, each with the option that does.
const OPTIONS: &[(&str, &str)] = &[
    ("comparison-overlap", "strict_equality"),
    ("explicit-any", "disallow_any_explicit"),
    ("no-any-return", "warn_return_any"),
    ("no-any-unimported", "disallow_any_unimported"),
    ("no-untyped-call", "disallow_untyped_calls"),
    ("no-untyped-def", "disallow_untyped_defs"),
    ("redundant-cast", "warn_redundant_casts"),
    ("type-arg", "disallow_any_generics"),
    ("unreachable", "warn_unreachable"),
    ("untyped-decorator", "disallow_untyped_decorators"),
    ("unused-ignore", "warn_unused_ignores"),
];

/// The codes that `checker` has to report for `input`, beyond those that it reports anyway.
pub(crate) fn wanted_codes(checker: &str, input: &Input) -> Vec<&'static str> {
    let mut codes: Vec<_> = driver::enabled_rules(checker, &input.settings).into_iter().map(|(code, _)| code).collect();
    if input.rule_set == RuleSet::Conformance {
        codes.push("deprecated");
    }
    if input.reports_needless_ignores {
        codes.push("unused-ignore");
    }
    codes
}

pub(super) fn option_for(code: &str) -> Option<&'static str> {
    OPTIONS.iter().find(|(own, _)| *own == code).map(|(_, option)| *option)
}

/// The flags that turn on the options behind `codes`.
///
/// The options are taken out of `config`, where a module's own setting would outrank a flag.
pub(crate) fn option_flags(codes: &[&str], config: &mut Config) -> Vec<String> {
    let options: Vec<&str> = codes.iter().filter_map(|code| option_for(code)).collect();
    if !options.is_empty() {
        config.remove(|key| options.contains(&key));
    }
    options.iter().map(|option| format!("--{}", option.replace('_', "-"))).collect()
}
