//! Schedules tests on the workers, in batches where a checker takes them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::accounting::unapplied_rules;
use super::checkers::{Checkers, InstanceKey};
use super::foreign;
use super::meaning::settle_meanings;
use super::options::Options;
use super::outcome::{Finished, Judge};
use super::panics::catch_panic;
use super::plan::Test;
use super::progress::Progress;
use super::queue::Handout;
use super::reach::check_with_reach;
use super::style::mark_style_lints;
use super::workers::Workers;
use crate::backend::{CheckError, Checker, Input, PythonEnvironment, RuleSet};
use crate::matching::MatchMode;
use crate::settings::Settings;

/// A test that goes to its checker.
struct Ready {
    /// Its place in the report.
    position: usize,
    test: Test,
    settings: Settings,
    environment: Option<Arc<PythonEnvironment>>,
}

/// Runs `tests` and gives their results in the same order. The error is a checker that cannot run.
pub(super) fn execute(
    tests: Vec<Test>,
    options: &Options,
    checkers: &mut Checkers,
    workers: &mut Workers,
) -> Result<Vec<Finished>, String> {
    checkers.prepare(&tests);
    let judge = Judge::new(options, checkers);
    let mut finished = Vec::new();
    // The tests of one batch are compared in one mode.
    let mut queues: BTreeMap<(InstanceKey, &str), Vec<Ready>> = BTreeMap::new();
    for (position, test) in tests.into_iter().enumerate() {
        let key = checkers.key(&test);
        match checkers.get(&key) {
            Err(missing) if !options.skip_missing_checkers => return Err(missing),
            Err(missing) => finished.push((position, judge.not_run(&test, CheckError::Unsupported(missing)))),
            Ok(_) => match prepare(&test, options, checkers) {
                Ok((settings, environment)) => {
                    let mode = options.matcher_for(&test).mode.as_str();
                    queues.entry((key, mode)).or_default().push(Ready { position, test, settings, environment })
                }
                Err(error) => finished.push((position, judge.not_run(&test, error))),
            },
        }
    }

    let total = queues.values().map(Vec::len).sum();
    let progress = if options.hides_progress { Progress::default() } else { Progress::new(total) };
    let mut batches = Vec::new();
    for ((key, _), queue) in queues {
        let checker = checkers.get(&key)?;
        batches.extend(cut(queue, checker.batch_size()).into_iter().map(|batch| (Arc::clone(&checker), batch)));
    }
    // Large batches take longest, so they start first.
    batches.sort_by_key(|(_, batch)| std::cmp::Reverse(batch.len()));
    let shared_progress = progress.clone();
    // The embedded checker takes one section at a time, and each thread learns each version's standard library for itself.
    let handout = if batches.iter().all(|(_, batch)| batch.len() == 1) { Handout::InRuns } else { Handout::InOrder };
    let done = workers.map_by(handout, batches, move |(checker, batch)| {
        let done = run_batch(&*checker, batch, &judge);
        shared_progress.advance(done.len());
        done
    });
    progress.clear();
    finished.extend(done?.into_iter().flatten());
    finished.sort_unstable_by_key(|(position, _)| *position);
    Ok(finished.into_iter().map(|(_, finished)| finished).collect())
}

pub(super) fn prepare(
    test: &Test,
    options: &Options,
    checkers: &mut Checkers,
) -> Result<(Settings, Option<Arc<PythonEnvironment>>), CheckError> {
    if let Some(reason) = test.skip_reason(options.checkers[test.checker].name(), options.run_skipped) {
        return Err(CheckError::Unsupported(reason));
    }
    if let Some(reason) = foreign::skip_reason(test, options.checkers[test.checker].capabilities()) {
        return Err(CheckError::Unsupported(reason));
    }
    let settings = test.settings();
    if !settings.dependencies.is_empty() && !options.install_dependencies {
        let reason = format!("needs {}; `--install-deps` installs dependencies", settings.dependencies.join(", "));
        return Err(CheckError::Unsupported(reason));
    }
    let environment = checkers.environment(test, &settings).transpose().map_err(CheckError::Crash)?;
    Ok((settings, environment))
}

/// Even batches, with equal settings next to each other, so that a checker seldom has to switch.
fn cut(mut queue: Vec<Ready>, batch_size: usize) -> Vec<Vec<Ready>> {
    queue.sort_by(|a, b| (&a.settings, &a.environment).cmp(&(&b.settings, &b.environment)));
    let count = queue.len().div_ceil(batch_size.max(1));
    let size = queue.len().div_ceil(count.max(1));
    let mut queue = queue.into_iter();
    (0..count).map(|_| queue.by_ref().take(size).collect()).collect()
}

fn run_batch(checker: &dyn Checker, batch: Vec<Ready>, judge: &Judge) -> Vec<(usize, Finished)> {
    let (tests, inputs): (Vec<(usize, Test)>, Vec<Input>) = batch
        .into_iter()
        .map(|Ready { position, test, settings, environment }| {
            let rule_set = match judge.options.mode() {
                _ if test.section().marks.is_some() => RuleSet::Conformance,
                MatchMode::Portable => RuleSet::Everyday,
                MatchMode::Exact | MatchMode::Codes => RuleSet::Strict,
            };
            let timeout = judge.options.timeout.unwrap_or(Input::DEFAULT_TIMEOUT);
            let mut input =
                Input { settings, rule_set, environment, timeout, ..Input::new(test.files(checker.name())) };
            foreign::complete_input(&test, judge.options.checkers[test.checker].capabilities(), &mut input);
            ((position, test), input)
        })
        .unzip();
    let asked: Vec<&Test> = tests.iter().map(|(_, test)| test).collect();
    let (mut results, unreached) = check_with_reach(checker, &judge.options, &asked, &inputs);
    if let Some((_, first)) = tests.first() {
        let matcher = judge.options.matcher_for(first);
        let sections: Vec<_> = tests.iter().map(|(_, test)| test.section()).collect();
        settle_meanings(checker, matcher, &sections, &inputs, &mut results);
        mark_style_lints(matcher, &first.spec.config, &inputs, &mut results);
        for (input, result) in inputs.iter().zip(&mut results) {
            foreign::excuse_mentioned_ignores(input, result);
        }
    }
    let mut unreached = unreached.into_iter();
    let mut done = Vec::new();
    for (((position, test), input), result) in tests.into_iter().zip(inputs).zip(results) {
        let finish = || {
            let rules = if result.is_ok() { unapplied_rules(checker, &test, &input) } else { Vec::new() };
            Finished { unapplied_rules: rules, ..judge.finish(&test, &input, result) }
        };
        let mut finished = catch_panic(finish).unwrap_or_else(|panic| judge.not_run(&test, CheckError::Crash(panic)));
        finished.unchecked.extend(unreached.next().unwrap_or_default());
        done.push((position, finished));
    }
    done
}
