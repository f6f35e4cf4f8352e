//! What a run counts as unchecked, and the runs that are refused for checking nothing.

use std::sync::Arc;

use super::{Project, section};
use crate::backend::{CheckResult, Checker, Input, UnappliedRule};
use crate::matching::MatchMode;
use crate::report::{Format, Report, merge};
use crate::suite::CheckerChoice;

/// Each unchecked claim as `LINE CLAIM: REASON`.
fn unchecked(report: &Report) -> Vec<String> {
    report.unchecked.iter().map(|entry| format!("{} {}: {}", entry.line, entry.claim, entry.reason)).collect()
}

const FOR_OTHERS: &str = "# A\n\n```py\nx  # error(mypy): [invalid-assignment]\nx  # error(<3.8): [a]\n\
                          undefined  # error: [a]  # builtin-error: [unresolved-reference]\n```\n\n\
                          ```py only=mypy\nassert_type(x, int)\n```\n\n<!-- skip: next -->\n\n```py\nx  # E\n```\n\n\
                          # B\n\n<!-- skip: why -->\n\n```py\nx  # revealed: int\n```\n";

#[test]
fn each_claim_that_is_not_compared_is_listed_with_its_reason() {
    let project = Project::new(FOR_OTHERS);
    let report = project.run();
    assert_eq!(
        unchecked(&report),
        [
            "4 # error(mypy): [invalid-assignment]: it is for a checker that did not run",
            "5 # error(<3.8): [a]: it is for a version of Python that did not run",
            "6 # error: [a]: a checker's own assertion replaces it",
            "10 assert_type(x, int): its block is for a checker that did not run",
            "16 # E: its block is skipped",
            "24 # revealed: int: its section is skipped",
        ]
    );
    assert_eq!(report.exit_status(), 0);
    assert!(Format::Pretty.render(&report).unwrap().contains("1 claim unchecked, at "));

    let denied = project.try_run(|options| options.deny_unchecked = true).unwrap();
    let failing: Vec<usize> = denied.failing().flat_map(|test| &test.failures).map(|failure| failure.line).collect();
    assert_eq!((denied.exit_status(), failing), (1, vec![4, 5, 6, 10, 16, 24]));
}

#[test]
fn runs_of_other_checkers_and_shards_merge_into_the_list_of_one_run() {
    let stored = |report: Report| serde_json::from_str(&Format::Json.render(&report).unwrap()).unwrap();
    let mut project = Project::new(FOR_OTHERS).checkers(&["builtin", "mypy"]);
    let whole = project.run();
    assert_eq!(whole.unchecked.iter().map(|entry| entry.line).collect::<Vec<_>>(), [5, 16, 24]);

    let shard = |name: &str| project.try_run(|options| options.selection.shard = name.parse().ok()).unwrap();
    assert_eq!(merge(["1/3", "2/3", "3/3"].map(shard).map(stored).to_vec()).unwrap().unchecked, whole.unchecked);

    let mut alone = Vec::new();
    for name in ["builtin", "mypy"] {
        project = project.checkers(&[name]);
        alone.push(stored(project.run()));
    }
    assert_eq!(merge(alone).unwrap().unchecked, whole.unchecked);
}

#[test]
fn an_assertion_that_is_only_a_text_is_compared_under_portable_and_counted_under_codes() {
    let project = Project::new(&section("A", "undefined  # error: \"another text\""));
    let run = |mode| project.try_run(|options| options.mode = Some(mode)).unwrap();
    assert_eq!(run(MatchMode::Portable).exit_status(), 1);
    let codes = run(MatchMode::Codes);
    assert_eq!((codes.exit_status(), codes.unchecked.len()), (0, 1));
}

#[test]
fn a_rule_that_the_checker_cannot_apply_is_listed_at_its_line() {
    struct Ruleless;
    impl Checker for Ruleless {
        fn name(&self) -> &str {
            "ty"
        }

        fn check(&self, _: &Input) -> CheckResult {
            Ok(Vec::new())
        }

        fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
            input.settings.rules.keys().map(|rule| UnappliedRule::new(rule, "it has no rules")).collect()
        }
    }
    let project = Project::new("# A\n\n```toml\n[rules]\nredundant-cast = \"error\"\n```\n\n```py\nx\n```\n")
        .with(|options| options.checkers.push(CheckerChoice::Own(Arc::new(Ruleless))));
    let report = project.try_run(|options| options.deny_unchecked = true).unwrap();
    assert_eq!(unchecked(&report), ["5 rules.redundant-cast: it has no rules"]);
    assert_eq!(report.failing().map(|test| &*test.checker).collect::<Vec<_>>(), ["ty"]);
}

#[cfg(feature = "builtin")]
#[test]
fn an_assert_type_that_is_unreachable_or_silenced_is_unchecked() {
    /// The embedded checker under another name, which is therefore asked for no receipts.
    struct NotEmbedded;
    impl Checker for NotEmbedded {
        fn name(&self) -> &str {
            "ty"
        }

        fn check(&self, input: &Input) -> CheckResult {
            crate::backend::builtin::Builtin.check(input)
        }
    }
    let code = "from typing_extensions import assert_type\n\
                assert_type(hex(1), str); assert_type(\n    len(''),\n    int,\n)\n\
                assert_type(hex(1), int)  # type: ignore\n\
                assert_type(hex(1), int)  # error: [type-assertion-failure]\n\
                assert_type(hex(1), str) if True else assert_type(hex(2), int)\n\
                raise LookupError\n\
                assert_type(hex(3), int)";
    let embedded = Project::new(&section("A", code)).with(|options| options.checkers.clear());
    let external = Project::new(&section("A", code)).with(|options| {
        options.checkers = vec![CheckerChoice::Own(Arc::new(NotEmbedded))];
        options.deny_unchecked = true;
    });
    for report in [embedded.run(), external.run()] {
        let found: Vec<_> = report.unchecked.iter().map(|entry| (entry.line, &*entry.claim)).collect();
        assert_eq!(
            found,
            [(9, "assert_type(hex(1), int)"), (11, "assert_type(hex(2), int)"), (13, "assert_type(hex(3), int)")]
        );
    }
}

#[test]
fn a_filter_that_selects_nothing_stops_the_run() {
    let project = Project::new(&section("Sound", "x"));
    let run = project.try_run(|options| options.selection.filters = vec!["Sound".to_owned(), "Sonud".to_owned()]);
    assert!(run.unwrap_err().starts_with("no test matches `Sonud`"));
}

#[test]
fn a_checker_that_could_check_nothing_is_an_error_of_a_whole_run() {
    let project = Project::new(&(section("A", "exotic") + &section("B <!-- skip: why -->", "x")));
    assert!(project.run().errors[0].message.starts_with("builtin could check no section"));
    assert_eq!(project.try_run(|options| options.selection.filters = vec!["- A".to_owned()]).unwrap().exit_status(), 0);
    assert_eq!(Project::new(&section("B <!-- skip: why -->", "x")).run().exit_status(), 0);
}

#[test]
fn a_named_folder_with_no_test_gets_a_warning() {
    let project = Project::new(&section("A", "x"));
    project.write("prose/b.md", "# Prose\n");
    assert_eq!(project.run().notices, [""; 0]);
    let report = project.try_run(|options| options.paths.push(project.path("prose"))).unwrap();
    assert!(matches!(&report.notices[..], [only] if only.ends_with("prose` holds no test")), "{:?}", report.notices);
}
