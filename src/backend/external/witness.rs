//! A file with known faults and a known reveal, which every process of a stock checker gets.
//!
//! A checker prints nothing for clean code. It also prints nothing for code that it never reached,
//! and a finding under a path that we misread belongs to no section. So a process is believed only
//! if the findings of this file come back, on the right lines.

use crate::backend::{Diagnostic, Input, Severity};

/// It lies among the sections' files, so that its path is printed and read as theirs are.
pub(super) const PATH: &str = "/src/mdtest_witness.py";

/// It needs no import. It has three kinds of fault, since a configuration may turn a rule off.
const CODE: &str = "\
class Witness:
    pass
def testify(witness: Witness) -> None:
    reveal_type(witness)
    missing_name()
    witness.missing_attribute()
    testify(testify)
";

/// Lines of the file, whose first line is the checker's own comment.
const REVEAL_LINE: usize = 5;
const FAULT_LINES: std::ops::RangeInclusive<usize> = 6..=8;

/// The file's text beside `input`. `comment` is one line of settings for the checker, or empty.
pub(super) fn text(comment: &str, input: &Input) -> String {
    // A section's own typeshed may lack `object`, and ty panics on a class without it.
    let code = if input.settings.typeshed.is_some() { "\n\n\n\nmissing_name\n" } else { CODE };
    format!("{comment}\n{code}")
}

/// Says what is missing from `findings`, which are those in the witness, of a process that checked `input`.
pub(super) fn verify<'a>(findings: impl Iterator<Item = &'a Diagnostic>, input: &Input) -> Result<(), String> {
    let (mut has_reveal, mut has_fault) = (false, false);
    for finding in findings {
        let line = finding.range.start.line;
        match &finding.revealed {
            Some(spelling) => has_reveal |= line == REVEAL_LINE && spelling.ends_with("Witness"),
            None => has_fault |= FAULT_LINES.contains(&line) && finding.severity != Severity::Info,
        }
    }
    let missing = if !has_fault {
        "the errors"
    } else if !has_reveal && !replaces_reveal_type(input) {
        "the revealed type"
    } else {
        return Ok(());
    };
    Err(format!("it did not report {missing} in the witness, a file that mdtest adds to test it, so no result counts"))
}

/// Whether the section brings its own copy of a module in which checkers look for `reveal_type`.
fn replaces_reveal_type(input: &Input) -> bool {
    let is_home = |part: &str| matches!(part, "builtins" | "__builtins__" | "typing" | "typing_extensions");
    let is_at_root = |path: &str| {
        let mut roots = input.settings.extra_paths.iter().map(String::as_str).chain(["/src"]);
        roots.any(|root| path.strip_prefix(root).and_then(|rest| rest.split(['/', '.']).nth(1)).is_some_and(is_home))
    };
    input.settings.typeshed.is_some() || input.files.iter().any(|file| is_at_root(&file.path))
}

#[cfg(test)]
mod tests {
    use super::{PATH, text, verify};
    use crate::backend::{Diagnostic, Input, SourceFile};
    use crate::text::Range;

    #[test]
    fn both_findings_must_come_back_on_their_lines() {
        let plain = Input::new(vec![SourceFile::new("/src/package/typing.py", "")]);
        let line_of = |word: &str| 1 + text("", &plain).lines().position(|line| line.contains(word)).unwrap();
        let reveal = |line, spelling: &str| Diagnostic::reveal(PATH, Range::at(line, 1), spelling);
        let fault = |line| Diagnostic::new(PATH, Range::at(line, 1), "wrong");
        let (revealed_at, faulty_at) = (line_of("reveal_type"), line_of("missing_name"));
        let holds = |findings: &[Diagnostic]| verify(findings.iter(), &plain).is_ok();
        assert!(holds(&[reveal(revealed_at, "mdtest_witness.Witness"), fault(faulty_at)]));
        assert!(!holds(&[reveal(revealed_at, "Any"), fault(faulty_at)]));
        assert!(!holds(&[reveal(revealed_at + 1, "Witness"), fault(faulty_at + 1)]));
        assert!(!holds(&[reveal(revealed_at, "Witness")]));
        assert!(!holds(&[fault(faulty_at)]));

        let with_own_typing = Input::new(vec![SourceFile::new("/src/typing.py", "")]);
        assert!(verify([fault(faulty_at)].iter(), &with_own_typing).is_ok());
        assert!(verify([].iter(), &with_own_typing).is_err());
    }
}
