//! A checker that is asked about each input only once.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::backend::{Capabilities, CheckError, CheckResult, Checker, Input, UnappliedRule};

/// Another checker, with its answers so far. An answer has no line of the document, so it survives edits elsewhere.
pub(super) struct Remembering {
    checker: Arc<dyn Checker>,
    /// A limit for each section, in place of the input's own.
    time_limit: Option<Duration>,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    answers: FxHashMap<Question, Answer>,
    /// The checker is asked nothing more, and a new input is skipped.
    is_closed: bool,
}

/// An input as a key. Its hash leaves out the files that are only imported, which can be a whole library.
#[derive(PartialEq, Eq)]
struct Question(Input);

impl Hash for Question {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.checked_files().for_each(|file| file.text.hash(state));
    }
}

struct Answer {
    result: CheckResult,
    /// It has been given since the last [`Remembering::forget_unused`].
    is_used: bool,
}

impl Remembering {
    pub(super) fn new(checker: Arc<dyn Checker>, time_limit: Option<Duration>) -> Self {
        Self { checker, time_limit, memory: Mutex::default() }
    }

    /// From now on it gives only the answers that it has.
    pub(super) fn close(&self) {
        self.memory().is_closed = true;
    }

    /// Forgets the answers that have not been given since the last call, so that edits do not pile up.
    pub(super) fn forget_unused(&self) {
        self.memory().answers.retain(|_, answer| std::mem::take(&mut answer.is_used));
    }

    /// Forgets the answers that their input does not settle: those about a real environment, and time-outs.
    pub(super) fn forget_what_the_disk_decides(&self) {
        self.memory().answers.retain(|Question(input), answer| {
            input.environment.is_none() && !matches!(answer.result, Err(CheckError::Timeout(_)))
        });
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn recall(&self, input: &Input) -> Option<CheckResult> {
        let mut memory = self.memory();
        if let Some(answer) = memory.answers.get_mut(&Question(input.clone())) {
            answer.is_used = true;
            return Some(answer.result.clone());
        }
        let reason = "the section has changed since it was saved";
        memory.is_closed.then(|| Err(CheckError::Unsupported(reason.to_owned())))
    }
}

impl Checker for Remembering {
    fn check(&self, input: &Input) -> CheckResult {
        self.check_batch(std::slice::from_ref(input)).pop().expect("a batch has a result for each input")
    }

    fn check_batch(&self, inputs: &[Input]) -> Vec<CheckResult> {
        let mut results: Vec<Option<CheckResult>> = inputs.iter().map(|input| self.recall(input)).collect();
        let new: Vec<usize> = (0..inputs.len()).filter(|&index| results[index].is_none()).collect();
        if !new.is_empty() {
            let limited = |input: &Input| Input { timeout: self.time_limit.unwrap_or(input.timeout), ..input.clone() };
            let asked: Vec<Input> = new.iter().map(|&index| limited(&inputs[index])).collect();
            for (index, result) in new.into_iter().zip(self.checker.check_batch(&asked)) {
                let answer = Answer { result: result.clone(), is_used: true };
                self.memory().answers.insert(Question(inputs[index].clone()), answer);
                results[index] = Some(result);
            }
        }
        // If the checker gave too few results, so do we, and the run reports it.
        results.into_iter().flatten().collect()
    }

    fn name(&self) -> &str {
        self.checker.name()
    }

    fn batch_size(&self) -> usize {
        self.checker.batch_size()
    }

    fn version(&self) -> Option<String> {
        self.checker.version()
    }

    fn capabilities(&self) -> Capabilities {
        self.checker.capabilities()
    }

    fn refusal(&self, input: &Input) -> Option<String> {
        self.checker.refusal(input)
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        self.checker.unapplied_rules(input)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use super::Remembering;
    use crate::backend::SourceFile;
    use crate::backend::{CheckError, CheckResult, Checker, Input};

    /// Notes the text of each section that it gets.
    #[derive(Default)]
    struct Listener(Mutex<Vec<String>>);

    impl Checker for Listener {
        fn name(&self) -> &str {
            "listener"
        }

        fn check(&self, input: &Input) -> CheckResult {
            self.0.lock().unwrap().push(input.files[0].text.to_string());
            Err(CheckError::Crash(input.files[0].text.to_string()))
        }
    }

    #[test]
    fn only_new_inputs_reach_the_checker_and_old_ones_do_not_pile_up() {
        let listener = Arc::new(Listener::default());
        let remembering = Remembering::new(Arc::clone(&listener) as _, None);
        let run = |texts: [&str; 2]| {
            let results =
                remembering.check_batch(&texts.map(|text| Input::new(vec![SourceFile::new("/src/a.py", text)])));
            assert_eq!(results, texts.map(|text| Err(CheckError::Crash(text.to_owned()))));
            remembering.forget_unused();
            std::mem::take(&mut *listener.0.lock().unwrap())
        };
        assert_eq!(run(["a", "b"]), ["a", "b"]);
        assert_eq!(run(["c", "a"]), ["c"]);
        assert_eq!(run(["a", "b"]), ["b"]);
        assert_eq!(remembering.memory().answers.len(), 2);
    }
}
