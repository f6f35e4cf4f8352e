//! Rule codes across checkers.

use super::tables::{CHECKERS, CODES, FAULTS, NO_CODE, Pattern, RULES};
use super::{Finding, faults};

/// The checker whose codes `checker` uses. The embedded one and unknown ones use ty's.
pub(super) fn family(checker: &str) -> &'static str {
    CHECKERS.families.get(checker).map_or("ty", String::as_str)
}

pub(super) fn speaks_ty(checker: &str) -> bool {
    family(checker) == "ty"
}

pub(super) fn prints_modules(checker: &str) -> bool {
    CHECKERS.prints_modules.iter().any(|name| name == checker)
}

/// Whether `finding` is a remark on style that `checker` makes when it has no configuration.
pub(crate) fn is_default_lint(finding: &impl Finding, checker: &str) -> bool {
    let mut lints = [family(checker), checker].into_iter().filter_map(|name| CHECKERS.lints.get(name)).flatten();
    lints.any(|lint| lint.matches(finding))
}

/// Whether `finding` covers the call that it refuses, and not one of its arguments.
pub(super) fn is_reported_at_the_call(finding: &impl Finding) -> bool {
    CHECKERS.reported_at_the_call.iter().any(|pattern| pattern.matches(finding))
}

/// Whether an error about `cast(T, 0)` leaves `T` a valid type.
pub(super) fn is_harmless_in_probe(finding: &impl Finding) -> bool {
    CHECKERS.harmless_in_probes.iter().chain(CHECKERS.lints.values().flatten()).any(|pattern| pattern.matches(finding))
}

fn codes_of(family: &str) -> impl Iterator<Item = &'static str> + use<> {
    CHECKERS.codes.get(family).into_iter().flat_map(|codes| codes.split_whitespace())
}

pub(super) fn is_own(code: &str, checker: &str) -> bool {
    let is_listed = |name: &str| CODES.get(name).is_some_and(|codes| codes.contains(code));
    is_listed(family(checker)) || is_listed(checker) || (speaks_ty(checker) && CHECKERS.renamed.contains_key(code))
}

/// Every code of one external checker.
#[cfg(feature = "lsp")]
pub(crate) fn own_codes(checker: &str) -> Vec<&'static str> {
    let mut codes: Vec<_> = codes_of(family(checker)).chain(codes_of(checker)).collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}

/// Every code of every external checker.
pub(crate) fn known_codes() -> Vec<&'static str> {
    let listed = CHECKERS.codes.keys().flat_map(|family| codes_of(family));
    let mut codes: Vec<_> = listed.chain(CHECKERS.renamed.keys().map(String::as_str)).collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}

/// The rules of ty 1.5.0 that an earlier rule became. None, if it is unchanged.
pub(crate) fn later_ty_names(code: &str) -> &'static [String] {
    CHECKERS.renamed.get(code).map_or(&[], Vec::as_slice)
}

/// The name in ty 0.0.74 of a rule of ty 1.5.0. Any other code comes back as it is.
pub(crate) fn earlier_ty_name(code: &str) -> &str {
    let earlier = CHECKERS.renamed.iter().find(|(_, later)| later.iter().any(|name| name == code));
    earlier.map_or(code, |(name, _)| name)
}

/// Whether two codes name one rule of `checker`, allowing only for renames. Used in every mode.
pub(crate) fn same_rule(expected: &str, actual: &str, checker: &str) -> bool {
    let became = |earlier: &str, later: &str| later_ty_names(earlier).iter().any(|name| name == later);
    expected == actual || (speaks_ty(checker) && (became(expected, actual) || became(actual, expected)))
}

/// The rules, by their names in ty 1.5.0, that `code` of any checker stands for.
fn meanings(code: &str) -> Vec<&'static str> {
    let is_tys = is_own(code, "ty");
    let rules = RULES.iter().filter(|(rule, families)| {
        if is_tys {
            *rule == code || later_ty_names(code).contains(rule)
        } else {
            let mut main_patterns = families.values().filter_map(|patterns| patterns.first());
            !CHECKERS.catch_all.iter().any(|vague| vague == code) && main_patterns.any(|main| main.code == code)
        }
    });
    let faults = FAULTS.values().filter(|fault| fault.codes.iter().any(|listed| listed == code));
    rules.map(|(rule, _)| rule).chain(faults.flat_map(|fault| &fault.rules)).map(String::as_str).collect()
}

/// How `checker` reports each rule that `code` stands for, unless the code is that checker's alone.
fn translations(code: &str, checker: &str) -> Vec<&'static [Pattern]> {
    if is_own(code, checker) && !is_own(code, "ty") {
        return Vec::new();
    }
    let patterns = meanings(code).into_iter().filter_map(|rule| RULES[rule].get(family(checker)));
    patterns.map(Vec::as_slice).collect()
}

/// Whether `diagnostic` has the code of a plain assertion, as the checker's own or translated.
pub(crate) fn code_matches(expected: &str, diagnostic: &impl Finding, checker: &str) -> bool {
    let has_code = |code: &str| diagnostic.code().is_some_and(|actual| same_rule(code, actual, checker));
    if has_code(expected) || faults::is_met(expected, diagnostic, checker) {
        true
    } else if speaks_ty(checker) {
        !is_own(expected, checker) && meanings(expected).into_iter().any(has_code)
    } else {
        translations(expected, checker).into_iter().flatten().any(|pattern| pattern.matches(diagnostic))
    }
}

/// Whether `code` is the checker's own or has a translation. If not, a failure carries a hint.
pub(crate) fn is_translatable(code: &str, checker: &str) -> bool {
    if faults::has_patterns(code, checker) {
        true
    } else if speaks_ty(checker) {
        // The embedded checker and users' own have codes that no table lists.
        let is_foreign = known_codes().contains(&code) || CHECKERS.codes.contains_key(checker);
        is_own(code, checker) || !is_foreign || !meanings(code).is_empty()
    } else {
        is_own(code, checker) || !translations(code, checker).is_empty()
    }
}

/// The codes to switch on in `checker`, which is not ty, so that it reports `rule`.
pub(crate) fn switches_for(rule: &str, checker: &str) -> Vec<&'static str> {
    if let Some(own) = codes_of(family(checker)).chain(codes_of(checker)).find(|own| *own == rule) {
        return vec![own];
    }
    let main_patterns = translations(rule, checker).into_iter().filter_map(<[Pattern]>::first);
    main_patterns.map(|main| main.code.as_str()).filter(|code| *code != NO_CODE).collect()
}

/// Whether `other`, which no assertion took, is more about the fault that `matched` reports.
///
/// Both are on one line. `expected` is the code of the assertion that took `matched`.
pub(crate) fn same_fault<F: Finding>(expected: Option<&str>, matched: &F, other: &F, checker: &str) -> bool {
    if matched.revealed().is_some() || other.revealed().is_some() {
        return false;
    }
    let is_syntax = |diagnostic| code_matches("invalid-syntax", diagnostic, checker);
    let same_kind = expected.map_or(matched.code() == other.code(), |code| code_matches(code, other, checker));
    let overlap = matched.range().start <= other.range().end && other.range().start <= matched.range().end;
    let mut companions = CHECKERS.companions.get(family(checker)).into_iter().flatten();
    let mut consequences = CHECKERS.consequences.get(family(checker)).into_iter().flatten();
    let are_paired =
        |[a, b]: &[Pattern; 2]| (a.matches(matched) && b.matches(other)) || (b.matches(matched) && a.matches(other));
    (is_syntax(matched) && is_syntax(other))
        || (same_kind && matched.range() == other.range())
        || (overlap && companions.any(are_paired))
        || (matched.is_error() && consequences.any(|pattern| pattern.matches(other)))
}

#[cfg(test)]
mod tests {
    use super::{
        CHECKERS, FAULTS, NO_CODE, Pattern, RULES, code_matches, codes_of, earlier_ty_name, is_own, is_translatable,
        known_codes, same_fault, same_rule,
    };
    use crate::backend::Diagnostic;
    use crate::text::{Position, Range};

    fn error(code: &str, message: &str) -> Diagnostic {
        Diagnostic::new("/src/a.py", Range::at(1, 1), message).with_code(code)
    }

    #[test]
    fn the_tables_use_only_real_codes_and_no_bare_catch_all() {
        for rule in RULES.keys().chain(CHECKERS.renamed.values().flatten()) {
            assert!(codes_of("ty").any(|code| code == rule), "{rule}");
        }
        for (rule, families) in RULES.iter() {
            for (family, pattern) in families.iter().flat_map(|(f, all)| all.iter().map(move |one| (f, one))) {
                let code = &pattern.code;
                assert!(code == NO_CODE || is_own(code, family), "{rule}: {code}");
                assert!(!(CHECKERS.catch_all.contains(code) && pattern.text.is_empty()), "{rule}: {code}");
            }
        }
    }

    #[test]
    fn the_faults_use_only_real_codes_and_rules() {
        let known = known_codes();
        for (name, fault) in FAULTS.iter() {
            assert!(fault.codes.iter().all(|code| known.contains(&code.as_str())), "{name}");
            assert!(fault.codes.iter().all(|code| !CHECKERS.catch_all.contains(code)), "{name}");
            assert!(fault.rules.iter().all(|rule| RULES.contains_key(rule)), "{name}");
            for family in ["ty", "mypy", "pyright", "pyrefly"] {
                for Pattern { code, text, .. } in fault.patterns(family) {
                    let of_the_embedded_checker = ["invalid-receiver", "invalid-variance", "overlapping-overload"];
                    assert!(is_own(code, family) || of_the_embedded_checker.contains(&code.as_str()), "{name}: {code}");
                    assert!(!(CHECKERS.catch_all.contains(code) && text.is_empty()), "{name}: {code}");
                }
            }
        }
        for (checker, lints) in &CHECKERS.lints {
            assert!(lints.iter().all(|lint| is_own(&lint.code, checker)), "{checker}");
        }
    }

    #[test]
    fn renamed_rules_match_both_ways_but_their_siblings_do_not() {
        assert!(same_rule("unresolved-attribute", "missing-union-attribute", "ty"));
        assert!(same_rule("missing-module-member", "unresolved-import", "builtin"));
        assert!(!same_rule("missing-attribute", "missing-union-attribute", "ty"));
        assert!(!same_rule("unresolved-import", "import-not-found", "mypy"));
        assert_eq!(earlier_ty_name("not-callable"), "call-non-callable");
    }

    #[test]
    fn a_broad_code_is_told_apart_by_its_message() {
        let too_many = error("call-arg", "Too many arguments for \"f\"");
        assert!(code_matches("too-many-positional-arguments", &too_many, "mypy"));
        assert!(!code_matches("missing-argument", &too_many, "mypy"));
        assert!(code_matches("invalid-assignment", &error("misc", "Cannot assign to final name \"X\""), "zuban"));
        assert!(!code_matches("invalid-assignment", &error("misc", "Duplicate base class \"A\""), "zuban"));
    }

    #[test]
    fn any_checkers_code_translates_unless_it_is_vague_or_unknown() {
        assert!(code_matches("arg-type", &error("reportArgumentType", ""), "pyright"));
        assert!(code_matches("reportMissingImports", &error("unresolved-import", ""), "builtin"));
        assert!(!code_matches("misc", &error("duplicate-base", ""), "ty"));
        for (code, checker) in [("misc", "ty"), ("static-assert-error", "mypy"), ("no-such-rule", "pyright")] {
            assert!(!is_translatable(code, checker), "{code}");
        }
    }

    #[test]
    fn two_faults_on_a_line_stay_two() {
        let at = |code, message, start, end| Diagnostic {
            range: Range::new(Position::new(1, start), Position::new(1, end)),
            ..error(code, message)
        };
        let (first, second) = (at("reportArgumentType", "", 3, 6), at("reportArgumentType", "", 8, 11));
        assert!(!same_fault(Some("invalid-argument-type"), &first, &second, "pyright"));
        let call = at("reportCallIssue", "No overloads for \"f\" match", 1, 12);
        assert!(same_fault(Some("no-matching-overload"), &call, &first, "pyright"));
    }
}
