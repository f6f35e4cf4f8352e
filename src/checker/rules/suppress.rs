//! Drops the findings that settings or ignore comments turn off, and checks those comments.

use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;
use ruff_text_size::{TextRange, TextSize};

use super::ignore_comment::{Codes, IgnoreComment, Prefix, find_all};
use crate::checker::finding::Finding;
use crate::checker::options::{ForeignCodes, Options};
use crate::checker::registry::{Rule, RuleSelection};

/// What is left to report of one file's `findings`, in source order.
pub(crate) fn suppress(
    mut findings: Vec<Finding>,
    parsed: &Parsed<ModModule>,
    source: &str,
    options: &Options,
) -> Vec<Finding> {
    // Receipts go through by themselves, so that they make no ignore comment seem needed.
    let receipts: Vec<Finding> = findings.extract_if(.., |finding| finding.is_receipt).collect();
    let mut left = apply_comments_and_settings(findings, parsed, source, options);
    if !receipts.is_empty() {
        let unsilenced = apply_comments_and_settings(receipts, parsed, source, options);
        left.extend(unsilenced.into_iter().filter(|finding| finding.is_receipt));
    }
    left
}

fn apply_comments_and_settings(
    mut findings: Vec<Finding>,
    parsed: &Parsed<ModModule>,
    source: &str,
    options: &Options,
) -> Vec<Finding> {
    if source.contains("ignore") {
        let mut comments = find_all(parsed.tokens(), source);
        comments.retain(|comment| comment.prefix == Prefix::Ty || options.analysis.respect_type_ignore_comments);
        let mut suppressions = Suppressions::read(&comments, source, options, &mut findings);
        findings.retain(|finding| suppressions.lets_through(finding));
        suppressions.report_blankets(&mut findings);
        suppressions.report_unused(source, &mut findings);
    }
    findings.retain(|finding| options.rules.level(finding.rule).is_some());
    findings.sort_by_key(|finding| finding.range.start());
    findings
}

/// One code of a comment, or a whole comment that lists none.
struct Suppression<'a> {
    comment: &'a IgnoreComment,
    target: Suppressed,
    range: TextRange,
    is_used: bool,
    /// The furthest that this or any earlier suppression reaches, so that a search can stop.
    reach: TextSize,
}

#[derive(Clone, Copy, PartialEq)]
enum Suppressed {
    Everything,
    Rule(Rule),
    /// The whole line, by the codes of another checker.
    Line,
    /// `ty: ignore[]`.
    Nothing,
}

struct Suppressions<'a> {
    /// Sorted by the start of what they cover.
    all: Vec<Suppression<'a>>,
    rules: &'a RuleSelection,
    foreign_codes: ForeignCodes,
}

impl<'a> Suppressions<'a> {
    /// Adds a finding for each malformed comment and unknown code.
    fn read(comments: &'a [IgnoreComment], source: &str, options: &'a Options, findings: &mut Vec<Finding>) -> Self {
        let mut all = Vec::new();
        let mut reach = TextSize::default();
        for comment in comments {
            reach = reach.max(comment.covers.end());
            let mut add = |target, range| all.push(Suppression { comment, target, range, is_used: false, reach });
            match &comment.codes {
                Codes::All => add(Suppressed::Everything, comment.range),
                Codes::Malformed(cause) => {
                    let message = format!("Invalid `{}` comment: {cause}", comment.prefix.spelling());
                    findings.push(Finding::new(Rule::InvalidIgnoreComment, comment.range, message));
                }
                Codes::Listed(codes) if codes.is_empty() => add(Suppressed::Nothing, comment.range),
                Codes::Listed(_) if comment.has_only_foreign_codes(source) => {
                    if options.foreign_codes != ForeignCodes::Inert {
                        add(Suppressed::Line, comment.range);
                    }
                }
                Codes::Listed(codes) => {
                    for &range in codes {
                        // In `type: ignore`, a code without `ty:` is another checker's.
                        let code = match comment.prefix {
                            Prefix::Ty => Some(&source[range]),
                            Prefix::Type => source[range].strip_prefix("ty:"),
                        };
                        let Some(code) = code else { continue };
                        match Rule::from_code(code).filter(|rule| rule.is_configurable()) {
                            Some(rule) => add(Suppressed::Rule(rule), range),
                            None => findings.push(unknown_rule(code, range)),
                        }
                    }
                }
            }
        }
        Self { all, rules: &options.rules, foreign_codes: options.foreign_codes }
    }

    /// Whether `finding` is to be reported. If a comment says no, that comment is now used.
    fn lets_through(&mut self, finding: &Finding) -> bool {
        let rule = finding.rule;
        if self.rules.level(rule).is_none() {
            return false;
        }
        if !rule.is_configurable() {
            return true;
        }
        // A line often has one comment for each checker, and then both are needed.
        let by_own_comment = self
            .use_one(finding.range, |_, target| target == Suppressed::Everything || target == Suppressed::Rule(rule));
        let by_foreign_comment = self.use_one(finding.range, |_, target| target == Suppressed::Line);
        !by_own_comment && !by_foreign_comment
    }

    /// Marks as used the innermost suppression that `applies` at the start of `range`, or failing
    /// that, at its end.
    fn use_one(&mut self, range: TextRange, applies: impl Fn(usize, Suppressed) -> bool) -> bool {
        let chosen = [range.start(), range.end()].into_iter().find_map(|offset| {
            let started = self.all.partition_point(|each| each.comment.covers.start() <= offset);
            let earlier = self.all[..started].iter().enumerate().rev();
            earlier
                .take_while(|(_, each)| each.reach >= offset)
                .filter(|(index, each)| each.comment.covers.end() >= offset && applies(*index, each.target))
                .min_by_key(|(index, each)| (each.comment.covers.len(), *index))
                .map(|(index, _)| index)
        });
        chosen.inspect(|&index| self.all[index].is_used = true).is_some()
    }

    fn report_blankets(&mut self, findings: &mut Vec<Finding>) {
        let rule = Rule::BlanketIgnoreComment;
        if self.rules.level(rule).is_none() {
            return;
        }
        for index in 0..self.all.len() {
            let Suppression { comment, target, range, is_used, .. } = self.all[index];
            let is_blanket = is_used && target == Suppressed::Everything && comment.prefix == Prefix::Ty;
            if is_blanket && !self.use_one(range, |_, target| target == Suppressed::Rule(rule)) {
                findings.push(Finding::new(rule, range, "This `ty: ignore` names no rule, so it hides every finding"));
            }
        }
    }

    fn report_unused(&mut self, source: &str, findings: &mut Vec<Finding>) {
        for index in 0..self.all.len() {
            let Suppression { comment, range, is_used, .. } = self.all[index];
            let excuses = [Rule::UnusedIgnoreComment, unused_rule(comment)].map(Suppressed::Rule);
            if !is_used && self.use_one(range, |other, target| other != index && excuses.contains(&target)) {
                self.all[index].is_used = true;
            }
        }
        for group in self.all.chunk_by(|a, b| a.comment.range == b.comment.range && a.is_used == b.is_used) {
            let Suppression { comment, target, range, is_used, .. } = group[0];
            if is_used || target == Suppressed::Line && self.foreign_codes == ForeignCodes::Silence {
                continue;
            }
            let spelling = comment.prefix.spelling();
            findings.push(match &comment.codes {
                Codes::Listed(codes) if codes.len() > group.len() && target != Suppressed::Line => {
                    let names: Vec<String> = group.iter().map(|each| format!("`{}`", &source[each.range])).collect();
                    let message = format!("Unused code in `{spelling}`: {}", names.join(", "));
                    Finding::new(unused_rule(comment), range.cover(group[group.len() - 1].range), message)
                }
                _ => Finding::new(unused_rule(comment), comment.range, format!("Unused `{spelling}` comment")),
            });
        }
    }
}

fn unused_rule(comment: &IgnoreComment) -> Rule {
    match comment.prefix {
        Prefix::Ty => Rule::UnusedIgnoreComment,
        Prefix::Type => Rule::UnusedTypeIgnoreComment,
    }
}

fn unknown_rule(code: &str, range: TextRange) -> Finding {
    let message = match Rule::closest_to(code) {
        Some(rule) => format!("Unknown rule `{code}`. Did you mean `{}`?", rule.code()),
        None => format!("Unknown rule `{code}`"),
    };
    Finding::new(Rule::IgnoreCommentUnknownRule, range, message)
}

#[cfg(test)]
mod tests {
    use ruff_text_size::{TextRange, TextSize};

    use super::suppress;
    use crate::checker::finding::Finding;
    use crate::checker::modules::parse::parse;
    use crate::checker::options::{ForeignCodes, Options};
    use crate::checker::registry::Rule;

    /// `line:code` for what is left when each `bad` in `source` is an unresolved reference.
    fn left_with(source: &str, options: &Options) -> Vec<String> {
        let findings = source.match_indices("bad").map(|(at, _)| {
            Finding::new(Rule::UnresolvedReference, TextRange::at(TextSize::new(at as u32), 3.into()), "")
        });
        let parsed = parse(source, false, options.version);
        let line = |finding: &Finding| source[..finding.range.start().to_usize()].matches('\n').count() + 1;
        let left = suppress(findings.collect(), &parsed, source, options);
        left.iter().map(|finding| format!("{}:{}", line(finding), finding.rule.code())).collect()
    }

    fn left(source: &str) -> Vec<String> {
        left_with(source, &Options::default())
    }

    #[test]
    fn comments_that_suppress() {
        for source in [
            "bad  # type: ignore",
            "bad  # type: ignore - why",
            "bad  #ty:ignore [ unresolved-reference, ]",
            "bad  # noqa # type: ignore[other, ty:unresolved-reference] # é",
            "bad + \\\n 1  # type: ignore",
            "#!/bin/python\n# type: ignore\nbad\nbad",
            "x\n# ty: ignore[unresolved-reference]\n# why\n[\n bad,\n bad]",
            "if x:\n  x\n# ty: ignore[unresolved-reference]\nbad",
            "bad  # ty: ignore # ty: ignore[blanket-ignore-comment]",
            "x  # ty: ignore[unused-ignore-comment, division-by-zero]",
            "x  # type: ignore[other]",
        ] {
            assert_eq!(left(source), [""; 0], "{source}");
        }
    }

    #[test]
    fn comments_that_do_not_reach() {
        assert_eq!(left("x\n# type: ignore\nbad"), ["2:unused-type-ignore-comment", "3:unresolved-reference"]);
        assert_eq!(left("[\n# ty: ignore[unresolved-reference]\nbad,\nbad]"), ["4:unresolved-reference"]);
        assert_eq!(left("bad, '# type: ignore'"), ["1:unresolved-reference"]);
        assert_eq!(left("bad  # type: ignore[other]"), ["1:unresolved-reference"]);
    }

    #[test]
    fn the_innermost_comment_is_the_one_used() {
        let source = "x\n# ty: ignore[unresolved-reference]\n[\nbad,  # ty: ignore[unresolved-reference]\n]";
        assert_eq!(left(source), ["2:unused-ignore-comment"]);
    }

    #[test]
    fn faulty_comments_are_reported() {
        for (source, expected) in [
            ("x  # ty: ignore", "1:unused-ignore-comment"),
            ("x  # ty: ignore[]", "1:unused-ignore-comment"),
            ("x  # ty: ignore[deprecated, invalid-key]", "1:unused-ignore-comment"),
            ("bad  # ty: ignore[unresolved-reference, unused-ignore-comment]", "1:unused-ignore-comment"),
            ("bad  # ty: ignore", "1:blanket-ignore-comment"),
            ("x  # ty: ignore[revealed-type]", "1:ignore-comment-unknown-rule"),
            ("x  # type: ignored", "1:invalid-ignore-comment"),
            ("x  # ty: ignore[a b]", "1:invalid-ignore-comment"),
            ("x  # ty: ignore[a,", "1:invalid-ignore-comment"),
        ] {
            assert_eq!(left(source), [expected], "{source}");
        }
    }

    #[test]
    fn the_codes_of_another_checker_can_silence_a_line() {
        let silence = Options { foreign_codes: ForeignCodes::Silence, ..Options::default() };
        let expect = Options { foreign_codes: ForeignCodes::ExpectFinding, ..Options::default() };
        for options in [&silence, &expect] {
            assert_eq!(left_with("bad  # type: ignore[name-defined, misc]", options), [""; 0]);
            assert_eq!(left_with("bad  # type: ignore[misc]  # ty: ignore[unresolved-reference]", options), [""; 0]);
            assert_eq!(left_with("# type: ignore[misc]\nbad", options), ["2:unresolved-reference"]);
            let named = left_with("bad  # type: ignore[misc, ty:deprecated]", options);
            assert_eq!(named, ["1:unresolved-reference", "1:unused-type-ignore-comment"]);
        }
        assert_eq!(left_with("x  # type: ignore[misc]", &silence), [""; 0]);
        assert_eq!(left_with("x  # type: ignore[misc, index]", &expect), ["1:unused-type-ignore-comment"]);
    }

    #[test]
    fn settings_apply() {
        let mut options = Options::default();
        options.analysis.respect_type_ignore_comments = false;
        assert_eq!(left_with("bad  # type: ignore", &options), ["1:unresolved-reference"]);
        options.rules.set(Rule::UnresolvedReference, None);
        assert_eq!(left_with("bad", &options), [""; 0]);
    }
}
