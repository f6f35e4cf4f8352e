//! Sybil's `skip: next`, `skip: start` and `skip: end`, which leave blocks out. Our own `skip` leaves out sections.

/// One of those comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SkipComment {
    Next,
    Start,
    End,
}

impl SkipComment {
    /// Reads the inside of a comment. A condition after the word is Python, which is never run, so it counts as true.
    pub(super) fn parse(comment: &str) -> Option<Self> {
        let argument = comment.trim_matches(['-', ' ']).strip_prefix("skip:")?.trim_start();
        let (word, rest) = argument.split_once(char::is_whitespace).unwrap_or((argument, ""));
        let rest = rest.trim_start();
        let is_condition = rest.strip_prefix("if").is_some_and(|after| after.trim_start().starts_with('('));
        // `skip: next release has a fix` is our directive, with its reason.
        if !(rest.is_empty() || is_condition || rest.starts_with(['"', '\''])) {
            return None;
        }
        match word {
            "next" => Some(Self::Next),
            "start" => Some(Self::Start),
            "end" => Some(Self::End),
            _ => None,
        }
    }
}

/// Which of the Python blocks to come are left out. Headings do not change it.
#[derive(Debug, Default)]
pub(super) struct Skipping {
    next: bool,
    until_end: bool,
}

impl Skipping {
    pub(super) fn read(&mut self, comment: SkipComment) -> Result<(), &'static str> {
        match comment {
            SkipComment::Next => self.next = true,
            SkipComment::Start => self.until_end = true,
            SkipComment::End if self.until_end => self.until_end = false,
            SkipComment::End => return Err("this `skip: end` follows no `skip: start`"),
        }
        Ok(())
    }

    /// Passes a Python block, and tells whether it is left out.
    pub(super) fn pass_block(&mut self) -> bool {
        std::mem::take(&mut self.next) || self.until_end
    }
}
