//! A section's assertions and settings, as the public API shows them.

use std::fmt;

use super::{Section, expand_site_packages, resolve_virtual_path};
use crate::assertion::{self, Expectation};
use crate::settings::{PythonVersion, Settings};

impl Section {
    /// Its assertions, block by block and in the order of their lines.
    ///
    /// ```
    /// let text = "```py\nreveal_type(1)  # revealed: int\n```\n";
    /// let document = mdtest::Document::parse("a.md", text).unwrap();
    /// let assertion = document.sections()[0].assertions().next().unwrap();
    /// assert_eq!((assertion.line(), assertion.expected()), (2, mdtest::Expected::Revealed("int")));
    /// ```
    pub fn assertions(&self) -> impl Iterator<Item = Assertion<'_>> {
        self.blocks.iter().flat_map(|block| &block.assertions).map(|written| Assertion { written })
    }

    /// The settings that its document gives it, over the defaults. A run also lays `mdtest.toml` below them.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        if let Some(table) = &self.settings {
            table.apply(&mut settings);
        }
        let version = settings.python_version;
        for path in settings.extra_paths.iter_mut().chain(&mut settings.typeshed).chain(&mut settings.python) {
            let resolved = resolve_virtual_path(path).expect("parsing refuses a path that does not resolve");
            *path = expand_site_packages(&resolved, version);
        }
        settings
    }
}

/// A comment that says what a checker reports on one line. It displays as that comment.
#[derive(Clone, Copy, Debug)]
pub struct Assertion<'a> {
    written: &'a assertion::Assertion,
}

/// The diagnostic that an [`Assertion`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected<'a> {
    /// `# revealed:`, with the type as it is written.
    Revealed(&'a str),
    /// `# error:`, with those of its parts that it has.
    Error {
        /// The column at which the diagnostic starts.
        column: Option<usize>,
        /// The code of the rule.
        code: Option<&'a str>,
        /// A part of the message.
        text: Option<&'a str>,
    },
    /// `# snapshot`, with the code of the rule if it names one.
    Snapshot(Option<&'a str>),
    /// A note that contains this text.
    Note(&'a str),
}

impl<'a> Assertion<'a> {
    /// The line of the document that holds its comment.
    pub fn line(self) -> usize {
        self.written.line
    }

    /// The line of the document that it is about.
    pub fn target_line(self) -> usize {
        self.written.target
    }

    /// What it asks for.
    pub fn expected(self) -> Expected<'a> {
        match &self.written.expectation {
            Expectation::Revealed(spelling) => Expected::Revealed(spelling),
            Expectation::Error { column, code, text, .. } => {
                Expected::Error { column: *column, code: code.as_deref(), text: text.as_deref() }
            }
            Expectation::Snapshot { code } => Expected::Snapshot(code.as_deref()),
            Expectation::Note { text } => Expected::Note(text),
        }
    }

    /// Whether the diagnostic may be absent, as in `# error?:`.
    pub fn is_optional(self) -> bool {
        self.written.optional
    }

    /// The checker in whose own words it is written, as in `# mypy-error:`.
    pub fn checker(self) -> Option<&'a str> {
        self.written.checker.as_deref()
    }

    /// Whether its own prefix and condition admit this checker and this version of Python.
    pub fn is_for(self, checker: &str, version: PythonVersion) -> bool {
        self.checker().is_none_or(|own| own == checker) && self.written.condition.holds(checker, version)
    }
}

impl fmt::Display for Assertion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::{Expected, PythonVersion};
    use crate::document::Document;

    const DOCUMENT: &str = r#"# Parent
```toml
[environment]
python-version = "3.12"
extra-paths = ["lib"]
```
## Child
```py
# error(ty, >=3.12): 5 [code] "text"
x  # mypy-revealed: int
```
"#;

    #[test]
    fn a_section_shows_its_assertions_and_the_settings_that_it_inherits() {
        let document = Document::parse("a.md", DOCUMENT).unwrap();
        let section = &document.sections()[0];
        let settings = section.settings();
        assert_eq!(settings.python_version, PythonVersion::new(3, 12));
        assert!(settings.extra_paths[0].starts_with('/') && settings.extra_paths[0].ends_with("/lib"));

        let [error, reveal] = section.assertions().collect::<Vec<_>>()[..] else { panic!("there are two") };
        assert_eq!((error.line(), error.target_line()), (9, 10));
        assert_eq!(error.expected(), Expected::Error { column: Some(5), code: Some("code"), text: Some("text") });
        let is_for = |checker, minor| [error, reveal].map(|found| found.is_for(checker, PythonVersion::new(3, minor)));
        assert_eq!(
            [is_for("ty", 12), is_for("ty", 11), is_for("mypy", 12)],
            [[true, false], [false, false], [false, true]]
        );
        assert_eq!(reveal.to_string(), "# mypy-revealed: int");
    }
}
