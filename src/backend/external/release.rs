//! Which release of a checker a program is, and whether mdtest can drive it.

use std::fmt;

/// The oldest release of each stock checker. CI runs these: see `tests/external/pinned.txt`.
const OLDEST: &[(&str, &str)] = &[
    ("ty", "0.0.74"),
    ("mypy", "1.11.0"),
    ("pyright", "1.1.380"),
    ("basedpyright", "1.29.0"),
    ("pyrefly", "0.58.0"),
    ("zuban", "0.6.2"),
];

/// A version as `--version` prints it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Release(String);

impl Release {
    /// The version in what `checker` printed. A launcher's remarks may come before the checker's line.
    pub(super) fn find(checker: &str, printed: &str) -> Option<Self> {
        let own_lines = printed.lines().filter(|line| line.split_whitespace().next() == Some(checker));
        let mut words = own_lines.chain(printed.lines()).flat_map(str::split_whitespace);
        words.find(|word| word.starts_with(|c: char| c.is_ascii_digit())).map(|word| Self(word.to_owned()))
    }

    /// Whether this came before `other`. A build from source that calls itself 0.0.0 counts as new.
    pub(super) fn is_before(&self, other: &str) -> bool {
        let own = numbers(&self.0);
        own != [0; 3] && own < numbers(other)
    }

    /// The error is a message for the user.
    pub(super) fn require_supported(&self, checker: &str) -> Result<(), String> {
        match OLDEST.iter().find(|(name, _)| *name == checker) {
            Some((_, oldest)) if self.is_before(oldest) => {
                Err(format!("{checker} {self} is too old: mdtest needs {checker} {oldest} or later"))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The leading numbers of a version such as `1.12.0+dev.3`.
fn numbers(version: &str) -> [u64; 3] {
    let dotted = version.split(|c: char| c != '.' && !c.is_ascii_digit()).next().unwrap_or_default();
    let mut parts = dotted.split('.').map(|part| part.parse().unwrap_or(0));
    [(); 3].map(|()| parts.next().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::{OLDEST, Release};

    #[test]
    fn releases_compare_by_number() {
        let is_supported =
            |checker, printed| Release::find(checker, printed).unwrap().require_supported(checker).is_ok();
        assert!(is_supported("mypy", "Installed 4 packages\nmypy 1.11+dev.1f2e (compiled: no)"));
        assert!(is_supported("ty", "ty 0.0.115"));
        assert!(is_supported("ty", "ty 0.0.0+unknown"));
        assert!(!is_supported("mypy", "mypy 1.9.0 (compiled: yes)"));
        assert!(!is_supported("ty", "ty 0.0.1-alpha.80"));
    }

    #[test]
    fn ci_and_the_manual_have_each_oldest_release() {
        let read = |name| std::fs::read_to_string(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let (pins, manual) = (read("tests/external/pinned.txt"), read("docs/checkers.md"));
        for (checker, oldest) in OLDEST {
            assert!(pins.contains(&format!("{checker}-{oldest} {oldest}\n")), "{checker}");
            assert!(manual.contains(&format!("| `{checker}` | {oldest} |")), "{checker}");
        }
    }
}
