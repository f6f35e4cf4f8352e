//! Puts many sections into one process, and finds the ones to blame when that process fails.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::driver::{Driver, Failure, Sharing};
use super::footprint::{Footprint, outside_files, reserved_names};
use super::setup::Setup;
use super::slots;
use super::workspace::{Member, Workspace};
use crate::backend::{CheckError, CheckResult, Input, SourceFile};

/// The time that each further section adds to a process's limit.
const TIME_PER_SECTION: Duration = Duration::from_millis(100);

/// Each round of the search for a hang waits out a limit, so it pays to have few rounds.
const PARTS_AFTER_TIMEOUT: u32 = 8;

/// One result for each input, equal to what a process of its own would give.
pub(super) fn check(driver: &dyn Driver, inputs: &[Input], jobs: NonZeroUsize) -> Vec<CheckResult> {
    let mut results = BTreeMap::new();
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, input) in inputs.iter().enumerate() {
        if let Some(reason) = driver.refusal(input) {
            results.insert(index, Err(CheckError::Unsupported(reason)));
        } else if input.checked_files().next().is_none() {
            results.insert(index, Ok(Vec::new()));
        } else {
            let outside: Vec<_> = outside_files(input).map(|file| (&file.path, &file.text)).collect();
            let case = if driver.runs_mypy_cases() { input.mypy_case.as_ref() } else { None };
            let rules = (input.rule_set, input.reports_needless_ignores);
            let key = (&input.settings, rules, &input.environment, input.timeout, outside, case);
            groups.entry(key).or_default().push(index);
        }
    }
    let results = Mutex::new(results);
    let runner = |group: &Vec<usize>| Runner {
        driver,
        setup: driver.setup(&inputs[group[0]]),
        results: &results,
        probe: OnceLock::new(),
        has_timed_out: AtomicBool::new(false),
    };
    let runners: Vec<Runner<'_>> = groups.values().map(runner).collect();
    let mut batches = Vec::new();
    for (runner, group) in runners.iter().zip(groups.values()) {
        batches.extend(plan(driver.sharing(), &runner.setup, inputs, group).into_iter().map(|batch| (runner, batch)));
    }
    slots::for_each(&batches, jobs, |(runner, batch)| runner.run(batch));
    let results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    assert_eq!(results.len(), inputs.len(), "a driver answers for every section");
    results.into_values().collect()
}

/// Divides `group`, whose sections have equal settings and equal files outside `/src`, into batches.
fn plan<'a>(sharing: Sharing, setup: &Setup, inputs: &'a [Input], group: &[usize]) -> Vec<Vec<Member<'a>>> {
    let member = |index: usize, anonymous| Member { index, input: &inputs[index], anonymous };
    if sharing == Sharing::OwnRoots || group.len() == 1 {
        return vec![group.iter().map(|&index| member(index, Vec::new())).collect()];
    }
    let reserved = reserved_names(&inputs[group[0]], setup);
    let mut alone = Vec::new();
    let mut shared: Vec<(Footprint, Vec<Member<'a>>)> = Vec::new();
    for &index in group {
        let footprint = Footprint::of(&inputs[index], &reserved, &setup.kept_names)
            .filter(|footprint| !(footprint.has_syntax_error && sharing == Sharing::OneRootIfValid));
        let Some(footprint) = footprint else {
            alone.push(vec![member(index, Vec::new())]);
            continue;
        };
        let member = member(index, footprint.anonymous.clone());
        match shared.iter_mut().find(|(all, _)| !all.clashes_with(&footprint)) {
            Some((all, members)) => {
                all.absorb(&footprint);
                members.push(member);
            }
            None => shared.push((footprint, vec![member])),
        }
    }
    shared.into_iter().map(|(_, members)| members).chain(alone).collect()
}

/// Runs the batches of one group.
struct Runner<'a> {
    driver: &'a dyn Driver,
    setup: Setup,
    results: &'a Mutex<BTreeMap<usize, CheckResult>>,
    /// How long the checker takes over an empty file under the group's settings, once tried.
    probe: OnceLock<Result<Duration, Failure>>,
    has_timed_out: AtomicBool,
}

impl Runner<'_> {
    fn run(&self, batch: &[Member<'_>]) {
        let Some(first) = batch.first() else { return };
        let Failure { error, suspects } = match self.attempt(batch) {
            Ok(results) => return self.record(batch, results),
            Err(failure) => failure,
        };
        let is_final = batch.len() == 1
            || matches!(error, CheckError::Unsupported(_))
            || (suspects.is_empty() && !self.is_healthy(first.input));
        if is_final {
            let error = match error {
                CheckError::Timeout(_) => CheckError::Timeout(first.input.timeout),
                other => other,
            };
            self.record(batch, vec![Err(error); batch.len()]);
        } else if suspects.is_empty() {
            let is_timeout = matches!(error, CheckError::Timeout(_));
            self.has_timed_out.fetch_or(is_timeout, Ordering::Relaxed);
            let parts = if is_timeout { PARTS_AFTER_TIMEOUT as usize } else { 2 };
            batch.chunks(batch.len().div_ceil(parts)).for_each(|part| self.run(part));
        } else {
            let mut rest = Vec::new();
            for (place, member) in batch.iter().enumerate() {
                if suspects.contains(&place) {
                    self.run(std::slice::from_ref(member));
                } else {
                    rest.push(member.clone());
                }
            }
            self.run(&rest);
        }
    }

    fn record(&self, batch: &[Member<'_>], results: Vec<CheckResult>) {
        let indices = batch.iter().map(|member| member.index);
        self.results.lock().unwrap_or_else(PoisonError::into_inner).extend(indices.zip(results));
    }

    fn attempt(&self, batch: &[Member<'_>]) -> Result<Vec<CheckResult>, Failure> {
        let workspace = Workspace::new(batch, self.driver, &self.setup, self.time_limit(batch))?;
        let results = self.driver.run(&workspace).map_err(|mut failure| {
            if let CheckError::Crash(cause) = &mut failure.error {
                *cause = workspace.without_real_paths(cause);
            }
            failure
        });
        workspace.discard();
        results
    }

    /// A search for a hang gives up early on a batch, which only means that it is cut again.
    /// A section by itself always gets its full time.
    fn time_limit(&self, batch: &[Member<'_>]) -> Duration {
        let mut limit = batch[0].input.timeout;
        if let Some(Ok(start_up)) = self.probe.get()
            && self.has_timed_out.load(Ordering::Relaxed)
            && batch.len() > 1
        {
            limit = limit.min((limit / PARTS_AFTER_TIMEOUT).max(4 * *start_up));
        }
        limit.saturating_add(TIME_PER_SECTION * u32::try_from(batch.len() - 1).unwrap_or(u32::MAX))
    }

    /// Spares the halving, which takes two processes a section, when no section is to blame.
    fn is_healthy(&self, model: &Input) -> bool {
        let probe = self.probe.get_or_init(|| {
            let files = outside_files(model).cloned().chain([SourceFile::new("/src/mdtest_snippet.py", "")]).collect();
            let input = Input { files, ..model.clone() };
            let probe = Member { index: 0, input: &input, anonymous: Vec::new() };
            let started = Instant::now();
            self.attempt(&[probe]).map(|_| started.elapsed())
        });
        probe.is_ok()
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;
    use std::sync::Mutex;
    use std::time::Duration;

    use super::{Driver, Failure, Member, Setup, Sharing, Workspace, check, plan};
    use crate::backend::{CheckError, CheckResult, Input, SourceFile};

    fn batches(sharing: Sharing, sections: &[&[(&str, &str)]]) -> Vec<Vec<usize>> {
        let file = |(path, text): &(&str, &str)| SourceFile::new(format!("/src/{path}"), *text);
        let inputs: Vec<_> = sections.iter().map(|files| Input::new(files.iter().map(file).collect())).collect();
        let group: Vec<_> = (0..inputs.len()).collect();
        let indices = |batch: Vec<Member<'_>>| batch.iter().map(|member| member.index).collect();
        plan(sharing, &Setup::default(), &inputs, &group).into_iter().map(indices).collect()
    }

    #[test]
    fn modules_that_nothing_imports_share_a_process_whatever_their_names() {
        let section: &[_] = &[("main.py", "def main(): ...  # main.A\n")];
        assert_eq!(batches(Sharing::OneRoot, &[section, section, section]), [[0, 1, 2]]);
    }

    #[test]
    fn a_section_never_meets_a_module_that_it_could_import() {
        let with_lib: &[_] = &[("lib.py", ""), ("main.py", "import lib\n")];
        let other: &[_] = &[("pkg/a.py", ""), ("main.py", "lib = 1\n")];
        for import in ["from lib import (\n x)\n", "from . import lib\n", "__import__('lib')\n"] {
            let sections = [with_lib, with_lib, &[("main.py", import)], other];
            assert_eq!(batches(Sharing::OneRoot, &sections), [vec![0, 3], vec![1], vec![2]]);
        }
    }

    #[test]
    fn a_text_too_deep_to_parse_still_keeps_its_imports_apart() {
        let deep = format!("import lib\nx = {}1\n", "1+".repeat(500_000));
        let sections: [&[_]; 3] = [&[("a.py", &*deep)], &[("lib/b.py", "")], &[("c.py", "")]];
        assert_eq!(batches(Sharing::OneRoot, &sections), [vec![0, 2], vec![1]]);
    }

    #[test]
    fn only_the_first_batch_and_the_section_that_hangs_wait_out_their_limits() {
        /// Logs the limit of each process that hangs.
        struct Hanging(Mutex<Vec<Duration>>);
        impl Driver for Hanging {
            fn refusal(&self, _input: &Input) -> Option<String> {
                None
            }
            fn unapplied_rules(&self, _input: &Input) -> Vec<crate::backend::UnappliedRule> {
                Vec::new()
            }
            fn setup(&self, _input: &Input) -> Setup {
                Setup::default()
            }
            fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
                if workspace.members.iter().any(|member| &*member.input.files[0].text == "hang") {
                    self.0.lock().unwrap().push(workspace.time_limit);
                    return Err(CheckError::Timeout(workspace.time_limit).into());
                }
                Ok(workspace.distribute(Vec::new()))
            }
        }
        let timeout = Duration::from_secs(8_000);
        let input = |text| Input { timeout, ..Input::new(vec![SourceFile::new("/src/a.py", text)]) };
        let inputs: Vec<_> = (0..80).map(|n| input(if n == 7 { "hang" } else { "x" })).collect();
        let driver = Hanging(Mutex::default());
        let mut expected = vec![Ok(Vec::new()); 80];
        expected[7] = Err(CheckError::Timeout(timeout));
        assert_eq!(check(&driver, &inputs, NonZeroUsize::MIN), expected);
        let limits: Vec<u64> = driver.0.into_inner().unwrap().iter().map(Duration::as_secs).collect();
        assert_eq!(limits, [8_007, 1_000, 1_000, 8_000]);
    }

    #[test]
    fn a_section_that_could_disturb_others_runs_alone() {
        let plain: &[_] = &[("a.py", "")];
        for path in ["random.py", "typing/__init__.pyi", "__builtins__.pyi", "pyproject.toml"] {
            let sections = [plain, &[(path, "")], plain];
            assert_eq!(batches(Sharing::OneRoot, &sections), [vec![0, 2], vec![1]], "{path}");
        }
        let sections = [plain, &[("a.py", "def f(:\n")], plain];
        assert_eq!(batches(Sharing::OneRoot, &sections), [[0, 1, 2]]);
        assert_eq!(batches(Sharing::OneRootIfValid, &sections), [vec![0, 2], vec![1]]);
    }
}
