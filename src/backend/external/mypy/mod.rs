//! mypy, and the parts that zuban shares with it.

mod cache;
pub(super) mod config;
mod fingerprint;
mod ini;
mod invocation;
pub(super) mod output;
pub(super) mod rules;
mod transcript;
mod warm;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use config::Config;
use invocation::Invocation;
use output::EndColumn;
use warm::{Fingerprints, WarmStart};

use super::driver::{self, Driver, Failure, Sharing};
use super::footprint::is_outside;
use super::process::{self, Output};
use super::program::Program;
use super::setup::{self, KeptNames, Setup};
use super::workspace::Workspace;
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, PythonEnvironment, Severity, UnappliedRule};
use crate::portable;
use crate::text::{LineIndex, is_name_char};

/// The release whose codes our tables list. An earlier one is asked which of them it has.
const HAS_ALL_CODES: &str = "2.5";

pub(super) struct Mypy {
    program: Arc<Program>,
    config: Config,
    installation: OnceLock<Option<Arc<PythonEnvironment>>>,
    fingerprints: Fingerprints,
}

impl Mypy {
    pub(super) fn new(program: Arc<Program>) -> Result<Self, String> {
        let config = Config::read(&program, &["mypy"])?;
        Ok(Self { program, config, installation: OnceLock::new(), fingerprints: Fingerprints::default() })
    }

    /// The environment that mypy itself is installed in, unless a launcher hides it.
    fn installation(&self) -> Option<&Arc<PythonEnvironment>> {
        let find = || {
            let programs = [Some(self.program.path.clone()), self.program.path.canonicalize().ok()];
            let mut around =
                programs.iter().filter_map(|path| setup::configured_environment(path.as_ref()?.ancestors().nth(2)?));
            around.find(|found| found.site_packages.iter().any(|folder| folder.join("mypy").is_dir()))
        };
        self.installation.get_or_init(find).as_ref()
    }

    /// Whether this release has an error code. One that it lacks would stop it.
    fn has_code(&self, code: &str) -> bool {
        let ask = || self.program.ask(&["--config-file=", "--enable-error-code", code, "mdtest-no-such-file.py"]);
        !self.program.release.is_before(HAS_ALL_CODES)
            || ask().is_none_or(|answer| answer.complaint(&["Invalid error code"]).is_none())
    }

    /// The user's configuration, with that of the input's case laid over it.
    fn config_for(&self, input: &Input) -> Result<Config, CheckError> {
        let mut config = self.config.clone();
        if let Some(text) = input.mypy_case.as_ref().and_then(|case| case.config.as_ref()) {
            config
                .overlay(text)
                .map_err(|cause| CheckError::Crash(format!("`mypy_config` cannot be read: {cause}")))?;
            config.remove_outputs();
        }
        Ok(config)
    }

    fn invocation<'a>(&'a self, workspace: &'a Workspace<'a>) -> Result<Invocation<'a>, Failure> {
        let (input, settings) = (workspace.input(), workspace.settings());
        let mut config = self.config_for(input)?;
        let mut flags = Vec::new();
        let target =
            [("python_version", settings.python_version.to_string()), ("platform", settings.python_platform.clone())];
        for (option, value) in target {
            // A case's own choice outranks the run's, which outranks the user's file.
            if config.list(option) == self.config.list(option) {
                flags.push(format!("--{}={value}", option.replace('_', "-")));
            }
        }
        let codes = rules::wanted_codes("mypy", input);
        flags.extend(rules::option_flags(&codes, &mut config));
        flags.extend(codes.iter().filter(|code| self.has_code(code)).map(|code| format!("--enable-error-code={code}")));
        // A case's configuration names its files, such as a plug-in, from their own folder.
        let folder = if input.mypy_case.is_some() { workspace.real(0, "/src") } else { workspace.folder().to_owned() };
        Ok(Invocation {
            program: &self.program,
            workspace,
            case: input.mypy_case.as_ref(),
            config_file: config.file(workspace, &folder)?,
            typeshed: self.config.path("custom_typeshed_dir", &self.program),
            config,
            flags,
        })
    }

    /// Checks `files`, no two of which are the same module, and gives all that mypy says.
    fn check(&self, invocation: &Invocation<'_>, files: &[&Path]) -> Result<Vec<Diagnostic>, Failure> {
        let workspace = invocation.workspace;
        let mut command = invocation.command()?;
        let installation = self.installation().map(|found| &**found);
        let has_unknown_packages = invocation.case.is_some() && workspace.environment().is_none();
        let warm =
            if has_unknown_packages { None } else { WarmStart::new(invocation, installation, &self.fingerprints) };
        if let Some(warm) = &warm {
            warm.apply(&mut command);
        } else {
            command.arg("--cache-dir").arg(tempfile::tempdir_in(workspace.folder())?.keep());
        }
        workspace.add_files(&mut command, files.iter().copied());
        let output = process::run(&mut command, workspace.time_limit);
        let was_blocked = output.as_ref().is_ok_and(|output| output.status.code() == Some(2));
        let messages = output.map_err(Failure::from).and_then(|output| self.read(invocation, &output));
        if let Some(warm) = warm {
            warm.finish(if was_blocked { None } else { messages.as_deref().ok() });
        }
        messages
    }

    fn read(&self, invocation: &Invocation<'_>, output: &Output) -> Result<Vec<Diagnostic>, Failure> {
        let workspace = invocation.workspace;
        driver::accept_version(output, &["argument --python-version"], "mypy", workspace.settings())?;
        // A configuration that mypy cannot read is only a remark to it. Its version is overridden anyway.
        let config_name = invocation.config_file.to_string_lossy();
        if output.stderr.lines().any(|line| line.contains(&*config_name) && !line.contains("python_version")) {
            return Err(output.failure("it could not use its configuration").into());
        }
        output.expect_status(&[0, 1, 2])?;
        let crashed = output.complaint(&["INTERNAL ERROR", "Traceback"]).is_some();
        let printed = if crashed && output.status.code() == Some(2) { "" } else { &output.stdout };
        let messages = output::messages(printed, EndColumn::Inclusive).map_err(|cause| output.unreadable(&cause))?;
        let messages = workspace.locate(output, messages)?;
        if output.status.code() != Some(2) {
            workspace.hear_witness(output, &messages)?;
            return Ok(messages);
        }
        // mypy stopped before it checked types, so the witness is silent.
        let paths = blamed_paths(&messages, &output.stderr, crashed);
        let files = paths.into_iter().filter_map(|path| workspace.file(&workspace.resolve(output, path)?));
        let blamed: Vec<_> = files.filter(|file| !is_outside(file.source)).collect();
        let is_answer = blamed.iter().any(|file| file.source.checked || invocation.case.is_some());
        if !crashed && workspace.members.len() == 1 && is_answer {
            return Ok(messages);
        }
        // The traceback is on standard output, and ends with the cause, such as a plug-in's failed import.
        let cause = match output.stdout.lines().rfind(|line| !line.trim().is_empty()) {
            Some(exception) if crashed => format!("it did not check every file: {exception:.300}"),
            _ => "it did not check every file".to_owned(),
        };
        Err(Failure { error: output.failure(&cause), suspects: blamed.iter().map(|file| file.section).collect() })
    }
}

impl Driver for Mypy {
    fn refusal(&self, input: &Input) -> Option<String> {
        refusal("mypy", input)
    }

    fn sharing(&self) -> Sharing {
        Sharing::OneRootIfValid
    }

    fn runs_mypy_cases(&self) -> bool {
        true
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<UnappliedRule> {
        driver::unapplied_rules("mypy", &input.settings, |code| {
            rules::option_for(code).is_some() || self.has_code(code)
        })
    }

    fn setup(&self, input: &Input) -> Setup {
        let mut setup = self.config.setup(&self.program);
        // A case whose configuration cannot be read fails when it runs.
        let Ok(config) = self.config_for(input) else { return setup };
        let case = input.mypy_case.as_ref();
        let has_plugins = !config.list("plugins").is_empty();
        if has_plugins {
            let settings = invocation::plugin_settings(&self.program, &config, case);
            setup.reserved_names = settings.split(|c| !is_name_char(c)).map(str::to_lowercase).collect();
        }
        let has_own_paths =
            case.is_some_and(|case| !case.env.is_empty()) || config.list("mypy_path") != self.config.list("mypy_path");
        setup.kept_names = if has_plugins || has_own_paths { KeptNames::All } else { config.kept_names(&self.program) };
        // A plug-in may import the project's modules, and a case expects to, as when mypy runs there.
        if has_plugins || case.is_some() {
            setup.search_paths.push(self.program.config_folder().to_owned());
        }
        if case.is_some() && setup.environment.is_none() {
            setup.environment = self.installation().cloned();
        }
        setup
    }

    fn witness_comment(&self, input: &Input) -> Option<&'static str> {
        Some(if input.mypy_case.is_some() { config::NEVER_IGNORE_ERRORS } else { self.config.witness_comment() })
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let invocation = self.invocation(workspace)?;
        let mut messages = Vec::new();
        for files in rounds(workspace) {
            let mut found = self.check(&invocation, &files)?;
            if invocation.case.is_none() {
                found.retain(|message| files.contains(&Path::new(&message.path)));
            }
            messages.extend(found);
        }
        if invocation.case.is_some() {
            return transcript::distribute(workspace, messages);
        }
        Ok(finish("mypy", workspace, output::findings(messages)))
    }
}

/// The files that may have stopped mypy. The findings before a crash are ordinary ones, and blame nothing.
fn blamed_paths<'a>(findings: &'a [Diagnostic], stderr: &'a str, crashed: bool) -> Vec<&'a str> {
    if crashed {
        let places = stderr.lines().filter_map(|line| Some(line.split_once(": error: INTERNAL ERROR")?.0));
        return places.map(|place| place.rsplit_once(':').map_or(place, |(path, _line)| path)).collect();
    }
    findings.iter().filter(|finding| finding.severity == Severity::Error).map(|error| error.path.as_str()).collect()
}

/// The files of each process. mypy refuses two files for one module, such as `a.pyi` and `a.py`, so the
/// second has to wait.
fn rounds<'a>(workspace: &'a Workspace<'_>) -> Vec<Vec<&'a Path>> {
    let mut modules: BTreeMap<PathBuf, Vec<&Path>> = BTreeMap::new();
    for file in workspace.checked_files() {
        let mut module = file.with_extension("");
        if module.ends_with("__init__") {
            module.pop();
        }
        // The order in which imports prefer them: packages first, and of those stubs first.
        let files = modules.entry(module).or_default();
        files.push(file);
        files.sort_by_key(|file| {
            let is_stub = file.extension().is_some_and(|ending| ending == "pyi");
            (!file.with_extension("").ends_with("__init__"), !is_stub)
        });
    }
    let most = modules.values().map(Vec::len).max().unwrap_or(0);
    let round = |n| modules.values().filter_map(|files| files.get(n).copied()).chain(workspace.witness()).collect();
    (0..most).map(round).collect()
}

pub(super) fn refusal(name: &str, input: &Input) -> Option<String> {
    driver::needs_ty(name, input).or_else(|| {
        let is_all = input.settings.python_platform == "all";
        is_all.then(|| format!("{name} cannot check for every platform at once"))
    })
}

pub(super) fn finish(name: &str, workspace: &Workspace<'_>, mut findings: Vec<Diagnostic>) -> Vec<CheckResult> {
    driver::drop_ignored(name, workspace.settings(), &mut findings);
    for finding in &mut findings {
        // Both show a class as its constructor, and only the source tells that from a function.
        if let Some(spelling) = &finding.revealed
            && let Some(file) = workspace.file(&finding.path)
            && let Some(class) = portable::constructed_class(spelling)
        {
            let (text, index) = (&file.source.text, LineIndex::new(&file.source.text));
            let argument = text.get(index.offset(finding.range.start)..index.offset(finding.range.end));
            let path = argument.and_then(|argument| argument.split('[').next());
            if path.and_then(|path| path.rsplit('.').next()) == Some(&class) {
                finding.notes.push(portable::CLASS_OBJECT_NOTE.to_owned());
            }
        }
    }
    workspace.distribute(findings)
}

#[cfg(test)]
mod tests {
    use super::blamed_paths;
    use crate::backend::Diagnostic;
    use crate::text::Range;

    #[test]
    fn a_crash_blames_only_the_file_that_it_names() {
        let findings = [Diagnostic::new("src/a.py", Range::at(1, 1), "Incompatible types")];
        let stderr = "src/b.py:3: error: INTERNAL ERROR -- see below\nversion: 2.5.0\n";
        assert_eq!(blamed_paths(&findings, stderr, true), ["src/b.py"]);
        assert_eq!(blamed_paths(&findings, "Traceback", true), [""; 0]);
        assert_eq!(blamed_paths(&findings, "", false), ["src/a.py"]);
    }
}
