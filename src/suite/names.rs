//! The checkers and rules that documents and settings name. A misspelt one would quietly apply to nothing.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::config::Config;
use crate::backend::Capabilities;
use crate::document::{Document, DocumentError};
use crate::portable;
use crate::settings::STOCK_CHECKERS;
use crate::text::{closest, did_you_mean, is_near};

/// An error for each name in `document` or `config` that is unknown. `running` are the checkers of this run.
pub(super) fn unknown_names(document: &Document, config: &Config, running: &[String]) -> Vec<DocumentError> {
    let configured = running.iter().chain(config.checkers.keys()).map(String::as_str);
    let checkers: Vec<&str> = STOCK_CHECKERS.iter().copied().chain(configured).collect();
    let mut errors = Vec::new();
    for (line, name) in document.named_checkers.iter().filter(|(_, name)| !checkers.contains(&&**name)) {
        let hint = match closest(name, checkers.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("a checker of your own needs a `[checkers.{name}]` table in mdtest.toml"),
        };
        errors.push(DocumentError::at(document.path(), *line, format!("unknown checker `{name}`; {hint}")));
    }
    let knows_every_rule = !config.has_own_checker() && running.iter().all(|name| Capabilities::of(name).is_embedded);
    errors.extend(unknown_rules(document.path(), &document.named_rules, knows_every_rule));
    errors.extend(unknown_rules(&config.name, &config.named_rules, knows_every_rule));
    errors
}

/// An error for each of the rules `named` in the file at `path` that is unknown.
pub(super) fn unknown_rules(path: &str, named: &[(usize, String)], knows_every_rule: bool) -> Vec<DocumentError> {
    // A program may have rules that we have never heard of, but hardly one a letter away from ours.
    let is_mistake = |code: &str| {
        !is_known_rule(code) && (knows_every_rule || known_codes().iter().any(|known| is_near(code, known, 2)))
    };
    let error = |(line, code): &(usize, String)| {
        let hint = did_you_mean(code, known_codes().iter().copied());
        DocumentError::at(path, *line, format!("unknown rule `{code}`{hint}"))
    };
    named.iter().filter(|(_, code)| is_mistake(code)).map(error).collect()
}

/// The rule codes of every checker that we know.
pub(super) fn known_codes() -> &'static BTreeSet<&'static str> {
    static CODES: OnceLock<BTreeSet<&str>> = OnceLock::new();
    CODES.get_or_init(|| {
        let codes = portable::known_codes().into_iter();
        #[cfg(feature = "builtin")]
        let codes = codes.chain(crate::backend::builtin::rules().into_iter().map(|rule| rule.code));
        codes.collect()
    })
}

fn is_known_rule(code: &str) -> bool {
    #[cfg(feature = "builtin")]
    if crate::backend::builtin::is_configurable_rule(code) {
        return true;
    }
    known_codes().contains(code)
}
