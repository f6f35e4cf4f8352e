//! A checker of a few words, so that tests of the harness do not depend on any real checker's wording.

use crate::assertion::line_shapes;
use crate::backend::{CheckError, CheckResult, Checker, Diagnostic, Input, Severity};
use crate::text::{LineIndex, is_name_char};

/// Reveals the argument of `reveal_type(...)` as its own type, with `version` standing for that of
/// Python and `checker` for its name. It reports these words, and stops at the last three:
///
/// | Word | Result |
/// |---|---|
/// | `undefined` | an error, under `name-defined` if it is called `mypy` and `unresolved-reference` otherwise |
/// | `only_NAME` | `invalid-assignment`, if it is called `NAME` |
/// | `dubious`, `nameless` | a warning with a note; an error with no code |
/// | `crash`, `hang`, `exotic` | a panic; a time-out; a skip |
pub(crate) struct Toy {
    pub(crate) name: &'static str,
    pub(crate) batch_size: usize,
}

impl Checker for Toy {
    fn name(&self) -> &str {
        self.name
    }

    fn batch_size(&self) -> usize {
        self.batch_size
    }

    fn check(&self, input: &Input) -> CheckResult {
        let mut found = Vec::new();
        for file in input.checked_files() {
            let index = LineIndex::new(&file.text);
            for (number, shape) in (1..).zip(line_shapes(&file.text)) {
                let code = &index.line(number)[..shape.comment.unwrap_or(index.line(number).len())];
                let range = |part: &str| {
                    let start = part.as_ptr().addr() - file.text.as_ptr().addr();
                    index.range(start, start + part.len())
                };
                if let Some((argument, _)) = code.split_once("reveal_type(").and_then(|(_, rest)| rest.rsplit_once(')'))
                {
                    let spelling = argument.replace("version", &input.settings.python_version.to_string());
                    found.push(Diagnostic::reveal(&file.path, range(argument), spelling.replace("checker", self.name)));
                }
                for word in code.split(|c| !is_name_char(c)) {
                    let error = |message: &str| Diagnostic::new(&file.path, range(word), message);
                    found.push(match word {
                        "undefined" if self.name == "mypy" => {
                            error("Name \"undefined\" is unknown").with_code("name-defined")
                        }
                        "undefined" => error("`undefined` is not defined").with_code("unresolved-reference"),
                        "dubious" => error("this is dubious")
                            .with_code("deprecated")
                            .with_severity(Severity::Warning)
                            .with_note("think again"),
                        "nameless" => error("an error with no code"),
                        "crash" => std::panic::resume_unwind(Box::new("the toy broke")),
                        "hang" => return Err(CheckError::Timeout(input.timeout)),
                        "exotic" => return Err(CheckError::Unsupported("too exotic".to_owned())),
                        _ if word.strip_prefix("only_") == Some(self.name) => {
                            error("disliked").with_code("invalid-assignment")
                        }
                        _ => continue,
                    });
                }
            }
        }
        Ok(found)
    }
}
