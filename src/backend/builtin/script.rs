//! Scripts with inline metadata, which the embedded checker checks under settings of their own.

use super::options;
use super::run::Target;
use crate::backend::{Diagnostic, RuleSet, Severity};
use crate::checker::options::Options;
use crate::checker::registry::Rule;
use crate::portable;
use crate::settings::{ScriptSettings, Settings};
use crate::text::{Range, did_you_mean};

/// The options of `target` if it is a script, in a project that has `settings` and the options `project`.
///
/// Mistakes in the metadata become diagnostics of `target`, under the codes that ty gives them.
pub(super) fn own_options(target: &mut Target, settings: &Settings, project: &Options) -> Option<Options> {
    let script = match ScriptSettings::read(&target.source, settings) {
        Ok(script) => script?,
        Err((line, cause)) => {
            let fault = Diagnostic::new(&target.shown_as, Range::at(line, 1), cause);
            target.metadata_faults.push(fault.with_code("invalid-script-metadata"));
            return None;
        }
    };
    for (line, code) in &script.named_rules {
        if Rule::from_code(code).is_none() && !portable::known_codes().contains(&code.as_str()) {
            let hint = did_you_mean(code, Rule::all().map(Rule::code));
            let fault = Diagnostic::new(&target.shown_as, Range::at(*line, 1), format!("unknown rule `{code}`{hint}"));
            target.metadata_faults.push(fault.with_code("unknown-rule").with_severity(Severity::Warning));
        }
    }
    let own = options::from_settings(&script.settings, RuleSet::Everyday);
    Some(Options { dialect: project.dialect, search: project.search.clone(), ..own })
}
