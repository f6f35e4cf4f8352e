//! The type at a place in a document.

use std::sync::{Arc, OnceLock};

use super::{Editing, OpenDocument, TIME_LIMIT};
use crate::backend::builtin::{self, Builtin};
use crate::backend::{CheckError, CheckResult, Checker, Input, SourceFile};
use crate::matching::SourceMap;
use crate::project::notebook::Notebook;
use crate::suite::load::Loaded;
use crate::suite::options::{CheckerChoice, Options};
use crate::suite::plan::Test;
use crate::text::{LineIndex, Position, Range};

/// The type of an expression or a defined name.
pub(crate) struct TypeAt {
    pub(crate) spelling: String,
    /// Where it is in the document, if it is on one line.
    pub(crate) range: Option<Range>,
}

/// Takes the embedded checker's place, to learn just what a run would give it.
#[derive(Default)]
struct InputCatcher(OnceLock<Input>);

impl Checker for InputCatcher {
    fn name(&self) -> &str {
        Builtin.name()
    }

    fn check(&self, input: &Input) -> CheckResult {
        self.0.get_or_init(|| input.clone());
        Err(CheckError::Unsupported("only the input was wanted".to_owned()))
    }
}

impl Editing {
    /// What the embedded checker infers at `position` of `text`, under the first version of Python of the run.
    pub(crate) fn type_at(&mut self, document: &OpenDocument, text: &str, position: Position) -> Option<TypeAt> {
        let (test, input) = self.input_at(document, text, position.line)?;
        let (file, line) = source_line(&test, &input, position.line)?;

        // The code is the end of its line of the document, after any indentation, quote marks and prompt.
        let code = LineIndex::new(&file.text).line(line);
        let margin = test.spec.lines().line(position.line).strip_suffix(code.trim_start())?.chars().count();
        let indent = code.chars().take_while(|c| c.is_whitespace()).count();
        let column = position.column.checked_sub(margin + 1)? + indent + 1;

        let (range, spelling) = builtin::type_at(&input, file, Position::new(line, column))?;
        let in_document = |at: Position| Position::new(position.line, (at.column + margin).saturating_sub(indent));
        let is_on_one_line = range.start.line == range.end.line;
        Some(TypeAt {
            spelling,
            range: is_on_one_line.then(|| Range::new(in_document(range.start), in_document(range.end))),
        })
    }

    fn input_at(&mut self, document: &OpenDocument, text: &str, line: usize) -> Option<(Test, Input)> {
        let project = document.project.as_ref().ok()?;
        let spec = document.load(project, text).ok()?;
        let catcher = Arc::new(InputCatcher::default());
        let options = Options {
            checkers: vec![CheckerChoice::Own(Arc::clone(&catcher) as _)],
            run_skipped: true,
            timeout: Some(TIME_LIMIT),
            ..document.options_while_typing(project)
        };
        self.session.reconfigure(options).ok()?;
        // A shared block is in the sections below it, and may have none of its own.
        let holds_line = |test: &Test| {
            test.section().blocks().iter().any(|block| (block.line()..block.closing_line()).contains(&line))
        };
        let test = self.session.plan(&Loaded::of(spec)).into_iter().find(holds_line)?;
        self.session.execute(vec![test.clone()]).ok()?;
        Some((test, catcher.0.get()?.clone()))
    }
}

/// The file, and the line of it, that stand on `line` of the document.
fn source_line<'a>(test: &Test, input: &'a Input, line: usize) -> Option<(&'a SourceFile, usize)> {
    let map = SourceMap::new(test.section(), Builtin.name(), input);
    input.checked_files().filter(|file| !Notebook::has_extension(&file.path)).find_map(|file| {
        let is_there = |own: &usize| map.place(&file.path, *own).is_some_and(|place| place.line == line);
        Some((file, (1..=file.text.lines().count()).find(is_there)?))
    })
}
