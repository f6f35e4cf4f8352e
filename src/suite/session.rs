//! A whole run: load, plan, execute, bless, compare with the baseline.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::checkers::Checkers;
use super::discovery::{Found, discover};
use super::every_checker::expand_all;
use super::execute::execute;
use super::load::{Loaded, load};
use super::options::{CheckerChoice, Options};
use super::outcome::Finished;
use super::plan::{Test, plan};
use super::versions::unknown_version_warnings;
use super::workers::Workers;
use super::{accounting, bless, hints, tracking};
use crate::report::{Excerpt, Report, ShardInfo, matrix_name};
use crate::settings::PythonVersion;
use crate::text::{display_path, printable};

/// Options, and the threads and checkers that stay warm from one run to the next.
pub(crate) struct Session {
    pub(super) options: Options,
    pub(super) checkers: Checkers,
    workers: Workers,
    /// What each report should say of how the checkers were chosen.
    choice_notice: Option<String>,
}

impl Session {
    pub(crate) fn new(mut options: Options) -> Result<Self, String> {
        if options.update_baseline && options.baseline.is_none() {
            return Err("`--update-baseline` needs `--baseline FILE`, or `baseline` under `[run]`".to_owned());
        }
        let choice_notice = expand_all(&mut options)?;
        if options.checkers.is_empty() {
            options.checkers.push(CheckerChoice::builtin());
        }
        let mut named = Vec::new();
        options
            .checkers
            .retain(|choice| matches!(choice, CheckerChoice::Own(_)) || is_new(&mut named, choice.to_string()));
        let mut versions = Vec::new();
        options.python_versions.retain(|&version| is_new(&mut versions, version));
        Ok(Self { checkers: Checkers::new(&options)?, workers: Workers::new(options.jobs), options, choice_notice })
    }

    /// Takes other options, and keeps the threads.
    #[cfg(feature = "cli")]
    pub(super) fn reconfigure(&mut self, options: Options) -> Result<(), String> {
        let fresh = Self::new(options)?;
        (self.options, self.checkers, self.choice_notice) = (fresh.options, fresh.checkers, fresh.choice_notice);
        Ok(())
    }

    /// Runs everything that the options select. The error is one that stops the whole run.
    pub(crate) fn run(&mut self) -> Result<Report, String> {
        let (loaded, tests) = self.select()?;
        self.run_tests(loaded, tests)
    }

    /// Loads and plans everything. It is an error to find neither a test nor a malformed document.
    pub(crate) fn select(&mut self) -> Result<(Loaded, Vec<Test>), String> {
        let loaded = self.load(|_| true)?;
        for named in &self.options.selection.lines {
            if let Some(spec) = loaded.specs.iter().find(|spec| spec.found.file == named.file) {
                named.sections(spec)?;
            }
        }
        let tests = self.plan(&loaded);
        if tests.is_empty() && loaded.errors.is_empty() {
            return Err(self.why_no_tests(&loaded));
        }
        // A rejected document may hold what a filter asks for.
        let idle_filters = accounting::idle_filters(&self.options, &tests);
        if !idle_filters.is_empty() && loaded.errors.is_empty() {
            return Err(format!("no test matches `{}`; `mdtest list` prints their names", idle_filters.join("`, `")));
        }
        Ok((Loaded { is_whole_run: true, ..loaded }, tests))
    }

    /// Loads those files under the options' paths that are `wanted`.
    pub(super) fn load(&mut self, wanted: impl Fn(&Found) -> bool) -> Result<Loaded, String> {
        let mut errors = Vec::new();
        let mut files = discover(&self.options.paths, &self.options.python_files, &mut errors);
        files.retain(wanted);
        load(files, self.options.clone(), &mut self.workers, errors)
    }

    /// The tests that pass the filters, of every shard.
    pub(super) fn plan(&self, loaded: &Loaded) -> Vec<Test> {
        plan(&loaded.specs, &self.options, &self.checkers)
    }

    /// The documents, the configuration files and the baseline of this run.
    pub(crate) fn files_read(&self, loaded: &Loaded) -> Vec<PathBuf> {
        let mut files = BTreeSet::from_iter(self.options.baseline.clone());
        files.extend(loaded.errors.iter().map(|error| PathBuf::from(&error.path)));
        for spec in &loaded.specs {
            files.insert(spec.found.file.clone());
            let own_configs = spec.config.checkers.values().filter_map(|table| table.config.as_ref());
            files.extend(own_configs.map(|file| spec.config.folder.join(file)));
        }
        files.into_iter().collect()
    }

    /// What reports call each checker of the run.
    pub(crate) fn checker_labels(&self) -> &[String] {
        &self.checkers.labels
    }

    /// The versions that the run was asked for.
    pub(crate) fn python_versions(&self) -> &[PythonVersion] {
        &self.options.python_versions
    }

    /// What reports call the checker of `test`.
    pub(crate) fn checker_label(&self, test: &Test) -> &str {
        &self.checkers.labels[test.checker]
    }

    /// The name of `test` with its place in the matrix, if the run is one, fit to print.
    pub(crate) fn display_name(&self, test: &Test) -> String {
        let checker = (self.checkers.labels.len() > 1).then(|| self.checker_label(test));
        let version = (self.options.python_versions.len() > 1).then_some(test.python_version);
        printable(&matrix_name(test.name(), checker, version)).into_owned()
    }

    pub(super) fn why_no_tests(&self, loaded: &Loaded) -> String {
        let listed = |items: Vec<String>| format!("`{}`", items.join("`, `"));
        if loaded.specs.is_empty() {
            let paths = listed(self.options.paths.iter().map(|path| display_path(path)).collect());
            format!(
                "no tests found in {paths}; a test is a Markdown section with a `py` fence, a Python file with `assert_type` or `# E`, or a case in `test*.yml`"
            )
        } else {
            format!(
                "no test matches {}; `mdtest list` prints their names",
                listed(self.options.selection.filters.clone())
            )
        }
    }

    /// Runs those of `tests` that are in the options' shard.
    pub(crate) fn run_tests(&mut self, loaded: Loaded, mut tests: Vec<Test>) -> Result<Report, String> {
        let mut report = Report { python_versions: self.options.python_versions.clone(), ..Report::default() };
        // A shard with no tests must still say which checkers the run has.
        self.checkers.prepare(&tests);
        if let Some(shard) = self.options.selection.shard {
            report.shard = Some(ShardInfo { shard, total_tests: tests.len() });
            tests.retain(|test| test.is_in(shard));
        }
        report.notices.extend(self.choice_notice.clone());
        report.notices.extend(self.unused_run_tables(&loaded));
        let warnings = unknown_version_warnings(tests.iter().map(|test| test.python_version));
        report.notices.extend(warnings.iter().map(|warning| format!("warning: {warning}")));
        if loaded.is_whole_run {
            report.notices.extend(accounting::folders_without_tests(&self.options, &loaded));
        }
        let selection = &self.options.selection;
        let has_every_test = loaded.is_whole_run && selection.is_whole();
        let tracker = tracking::Tracker::open(&self.options, &loaded, &tests)?;
        report.errors = loaded.errors;
        // From here on only its tests hold a document, so it is freed when the last has run.
        drop(loaded.specs);

        let finished = if self.options.bless {
            let mut finished = self.execute(tests.clone())?;
            self.bless(&mut tests, &mut finished, &mut report)?;
            report.code = self.code_of(&tests);
            finished
        } else {
            report.code = self.code_of(&tests);
            if self.options.fail_fast {
                self.execute_until_failure(&tests, tracker.as_ref())?
            } else {
                self.execute(tests)?
            }
        };
        if !self.options.is_preview {
            bless::leave_pending_snapshots(&finished);
        }
        if has_every_test && !self.options.skip_missing_checkers {
            report.errors.extend(accounting::idle_checkers(&finished, &self.checkers.labels));
        }
        report.unchecked = accounting::unchecked(&finished);
        report.tests = finished.into_iter().map(|finished| finished.result).collect();
        report.checkers = self.checkers.infos();
        if let Some(tracker) = tracker {
            tracker.apply(&mut report)?;
        }
        if self.options.denies_unchecked() {
            accounting::deny(&mut report);
        }
        hints::conclude(&mut report);
        Ok(report)
    }

    /// A notice for each `[run]` table that lies above some of the documents, and is not that of this run.
    fn unused_run_tables(&self, loaded: &Loaded) -> BTreeSet<String> {
        let used = self.options.project.as_ref().map(|project| &project.folder);
        let configs = loaded.specs.iter().map(|spec| &spec.config);
        let unused = configs.filter(|config| config.run.is_some() && Some(&config.folder) != used);
        let notice = "applies only to a run of paths under its folder, and so not to this one";
        unused.map(|config| format!("the `[run]` table of `{}` {notice}", config.name)).collect()
    }

    pub(super) fn execute(&mut self, tests: Vec<Test>) -> Result<Vec<Finished>, String> {
        execute(tests, &self.options, &mut self.checkers, &mut self.workers)
    }

    fn code_of(&self, tests: &[Test]) -> BTreeMap<String, Vec<Excerpt>> {
        let mut code = BTreeMap::new();
        if !self.options.keep_code {
            return code;
        }
        for test in tests {
            let excerpts = test.section().blocks().iter().map(|block| Excerpt {
                path: block.path().trim_start_matches("/src/").to_owned(),
                line: block.line(),
                text: block.text().to_owned(),
            });
            code.entry(test.name()).or_insert_with(|| excerpts.collect());
        }
        code
    }
}

fn is_new<T: PartialEq>(seen: &mut Vec<T>, item: T) -> bool {
    let is_new = !seen.contains(&item);
    seen.push(item);
    is_new
}
