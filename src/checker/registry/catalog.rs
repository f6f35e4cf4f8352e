//! The meaning of each rule, read from the spec document whose sections test the rules.

use super::Rule;

/// One section a rule: its code as the heading, its meaning on one line, then its example.
const DOCUMENT: &str = include_str!("../../../mdtest/rules.md");

impl Rule {
    /// What the rule finds, in one line.
    pub(crate) fn meaning(self) -> &'static str {
        self.section().lines().next().unwrap_or_default()
    }

    /// The Markdown below the rule's heading.
    fn section(self) -> &'static str {
        let section = sections().find(|(code, _)| *code == self.code());
        section.expect("mdtest/rules.md has a section for every rule").1
    }
}

fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = DOCUMENT.split("\n## ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(heading, body)| (heading.trim(), body.trim()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{Rule, sections};
    use crate::checker::registry::Severity;

    const INTRODUCTION: &str = "\
# Rules

<!-- Generated from mdtest/rules.md, where each example runs as a test. `cargo test` keeps the two in step. -->

Every diagnostic of the embedded checker has one of these codes. `mdtest rules` lists them. The *everyday* level holds
in `mdtest check`, `# E` files and `--match portable`. The *document* level holds under `--match exact` and `codes`.
A `[rules]` table sets any rule but `invalid-syntax` and `revealed-type` to `ignore`, `warn` or `error`.

The codes are those of ty 0.0.74. Settings and ignore comments also take the later names given below, from ty 1.5.0.
Each stands for the whole rule that it is listed under. The examples are for Python 3.13 unless they say otherwise.
";

    fn page() -> String {
        let mut page = INTRODUCTION.to_owned();
        for rule in Rule::all() {
            let level = |is_on| match (is_on, super::super::RULES[rule as usize].2) {
                (false, _) => "ignore",
                (true, Severity::Error) => "error",
                (true, Severity::Warning) => "warn",
                (true, Severity::Info) => "info",
            };
            let (everyday, document) = (level(rule.is_everyday()), level(rule.is_document_default()));
            page += &format!("\n## {}\n\n{}\n\n", rule.code(), rule.meaning());
            page += &format!("Everyday: `{everyday}`. Documents: `{document}`.");
            let later = super::super::LATER_NAMES.iter().filter(|(_, renamed)| *renamed == rule);
            let later: Vec<String> = later.map(|(name, _)| format!("`{name}`")).collect();
            if !later.is_empty() {
                page += &format!(" Later names: {}.", later.join(", "));
            }
            for paragraph in rule.section().split("\n\n").skip(1).filter(|text| !text.starts_with("<!--")) {
                page += &format!("\n\n{paragraph}");
            }
            page.push('\n');
        }
        page
    }

    #[test]
    fn the_manual_page_is_current() {
        let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        let page = page();
        if fs::read_to_string(root.join("docs/rules.md")).ok().as_ref() != Some(&page) {
            fs::write(root.join("docs/rules.md.new"), page).unwrap();
            panic!("docs/rules.md is out of date: replace it with docs/rules.md.new");
        }
    }

    #[test]
    fn the_document_has_one_section_for_each_rule() {
        let headings: Vec<&str> = sections().map(|(code, _)| code).collect();
        assert_eq!(headings, Rule::all().map(Rule::code).collect::<Vec<_>>());
    }

    #[test]
    fn each_section_has_a_meaning_and_asserts_its_rule() {
        for rule in Rule::all() {
            let assertion = match rule {
                Rule::RevealedType => "# revealed: ".to_owned(),
                _ => format!("# error: [{}]", rule.code()),
            };
            assert!(rule.meaning().ends_with('.') && rule.section().contains(&assertion), "{}", rule.code());
            let is_excused = ["<!-- skip", "<!-- xfail"].iter().any(|directive| rule.section().contains(directive));
            assert!(!is_excused, "the example of {} must run and pass", rule.code());
        }
    }
}
