//! mypy, and the parts of its messages that zuban shares.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use serde::Deserialize;

use super::driver::{self, Driver, Failure, Sharing};
use super::footprint::is_outside;
use super::mypy_cache::StdlibCache;
use super::process::{self, Program};
use super::workspace::Workspace;
use crate::backend::{CheckResult, Diagnostic, Input, RuleSet, Severity};
use crate::portable;
use crate::text::{LineIndex, Position, Range};

/// A module of ours in every run. mypy prints nothing for clean code, and also for code that it
/// never reached, so its answer here is the proof that it got through.
const WITNESS: &str = "mdtest_witness.py";

pub(super) struct Mypy {
    program: Program,
    cache: StdlibCache,
}

impl Mypy {
    pub(super) fn new(program: Program, version: &str) -> Self {
        Self { cache: StdlibCache::new(&program, version), program }
    }

    fn command(&self, workspace: &Workspace<'_>, config: &Path, cache: &Path) -> Command {
        let mut command = self.program.isolated_command(workspace.folder());
        command.args(["--output=json", "--explicit-package-bases", "--namespace-packages"]);
        // No section uses all of a project's configuration, and the remark about that is not JSON.
        command.arg("--no-warn-unused-configs");
        command.arg("--config-file").arg(config).arg("--cache-dir").arg(cache);
        command.args(shared_args("mypy", workspace.input())).args(&self.program.args);
        command
    }

    /// Checks `files`, no two of which are the same module.
    fn check(
        &self,
        workspace: &Workspace<'_>,
        mut command: Command,
        files: &[&Path],
    ) -> Result<Vec<Diagnostic>, Failure> {
        let users = self.program.env.get("MYPYPATH").into_iter().flat_map(env::split_paths);
        let paths = workspace.search_paths().into_iter().chain(users);
        command.env("MYPYPATH", env::join_paths(paths).map_err(io::Error::other)?);
        match workspace.interpreter() {
            Some(interpreter) => command.arg("--python-executable").arg(interpreter),
            None => command.arg("--no-site-packages"),
        };
        command.arg(WITNESS).args(files);
        let output = process::run(&mut command, workspace.time_limit)?;
        driver::accept_version(&output, &["argument --python-version"], "mypy", workspace.settings())?;
        // A configuration that mypy cannot read is only a remark to it. Its version is overridden anyway.
        let config_name = self.program.config.as_deref().map(Path::to_string_lossy);
        let mut remarks = output.stderr.lines().filter(|line| !line.contains("python_version"));
        if config_name.is_some_and(|name| remarks.any(|line| line.contains(&*name))) {
            return Err(output.failure("it could not use its `config`").into());
        }
        output.expect_status(&[0, 1, 2])?;
        let mut findings =
            parse(&output.stdout).map_err(|cause| output.failure(&format!("its output cannot be read: {cause}")))?;
        let got_through = findings.iter().any(|finding| finding.path.ends_with(WITNESS));
        let was_blocked = output.status.code() == Some(2);
        if got_through && !was_blocked {
            findings.retain(|finding| files.contains(&workspace.relative(&finding.path)));
            return Ok(findings);
        }
        let crashed = output.complaint(&["INTERNAL ERROR", "Traceback"]).is_some();
        let blamed = blamed_paths(&findings, &output.stderr, crashed).into_iter().filter(|_| was_blocked);
        let blamed: Vec<_> =
            blamed.filter_map(|path| workspace.file(path)).filter(|file| !is_outside(file.source)).collect();
        if !crashed && workspace.members.len() == 1 && blamed.iter().any(|file| file.source.checked) {
            return Ok(findings);
        }
        Err(Failure {
            error: output.failure("it did not check every file"),
            suspects: blamed.iter().map(|file| file.section).collect(),
        })
    }
}

impl Driver for Mypy {
    fn refusal(&self, input: &Input) -> Option<String> {
        refusal("mypy", input)
    }

    fn sharing(&self) -> Sharing {
        Sharing::OneRootIfValid
    }

    fn unapplied_rules(&self, input: &Input) -> Vec<crate::backend::UnappliedRule> {
        super::driver::rules_without_switch("mypy", &input.settings)
    }

    fn run(&self, workspace: &Workspace<'_>) -> Result<Vec<CheckResult>, Failure> {
        let config = config_file(&self.program, workspace)?;
        workspace.write(WITNESS, "reveal_type(0)\n")?;
        let mut findings = Vec::new();
        for (number, files) in rounds(workspace).iter().enumerate() {
            let cache = workspace.folder().join(format!("cache-{number}"));
            let command = |cache: &Path| self.command(workspace, &config, cache);
            self.cache.copy_to(&cache, workspace, command);
            findings.extend(self.check(workspace, command(&cache), files)?);
        }
        Ok(finish("mypy", workspace, findings))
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

/// mypy refuses two files for one module, such as `a.pyi` and `a.py`, so the second has to wait.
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
    let round = |n| modules.values().filter_map(|files| files.get(n).copied()).collect();
    (0..most).map(round).collect()
}

pub(super) fn refusal(name: &str, input: &Input) -> Option<String> {
    driver::needs_ty(name, input).or_else(|| {
        let is_all = input.settings.python_platform == "all";
        is_all.then(|| format!("{name} cannot check for every platform at once"))
    })
}

/// The user's configuration, or an empty one that keeps the checker from looking for another.
pub(super) fn config_file(program: &Program, workspace: &Workspace<'_>) -> io::Result<PathBuf> {
    program.config.clone().map_or_else(|| workspace.write("mypy.ini", "[mypy]\n"), Ok)
}

pub(super) fn shared_args(name: &str, input: &Input) -> Vec<String> {
    let settings = &input.settings;
    let enabled = driver::enabled_rules(name, settings).into_iter().map(|(code, _)| code);
    let enabled = enabled.chain((input.rule_set == RuleSet::Conformance).then_some("deprecated"));
    let target =
        [format!("--python-version={}", settings.python_version), format!("--platform={}", settings.python_platform)];
    target.into_iter().chain(enabled.map(|code| format!("--enable-error-code={code}"))).collect()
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

/// Adds a note: as a revealed type, or to the finding that it explains. Others are dropped.
pub(super) fn add_note(findings: &mut Vec<Diagnostic>, path: &str, range: Range, note: &str) {
    let revealed = note.strip_prefix("Revealed type is \"").and_then(|rest| rest.strip_suffix('"'));
    if let Some(spelling) = revealed {
        findings.push(Diagnostic::reveal(path, range, spelling));
    } else if let Some(last) = findings.last_mut()
        && (last.path.as_str(), last.range.start.line) == (path, range.start.line)
        // These come once a process, so they would differ from batch to batch.
        && !note.starts_with("See https://")
        && !note.starts_with("(or run ")
    {
        last.notes.push(note.to_owned());
    }
}

#[derive(Deserialize)]
struct Finding {
    file: String,
    line: i64,
    column: i64,
    end_line: Option<i64>,
    end_column: Option<i64>,
    message: String,
    hint: Option<String>,
    code: Option<String>,
    severity: String,
}

/// Reads one JSON object a line.
pub(super) fn parse(stdout: &str) -> Result<Vec<Diagnostic>, String> {
    // Lines count from 1 and columns from 0. Either is -1 if it is not known.
    let position = |line: i64, column: i64| {
        let number = |value: i64| usize::try_from(value).unwrap_or(0);
        Position::new(number(line).max(1), number(column).saturating_add(1))
    };
    let mut findings = Vec::new();
    for line in stdout.lines().filter(|line| !line.trim().is_empty()) {
        let finding: Finding = serde_json::from_str(line).map_err(|error| format!("{error} of `{line:.200}`"))?;
        let start = position(finding.line, finding.column);
        let end = finding.end_line.zip(finding.end_column).map(|(l, c)| position(l, c));
        let range = Range::new(start, end.unwrap_or(start).max(start));
        let is_note = finding.severity == "note";
        if is_note && finding.code.as_deref() != Some("deprecated") {
            add_note(&mut findings, &finding.file, range, &finding.message);
        } else {
            let mut diagnostic = Diagnostic::new(&finding.file, range, finding.message);
            diagnostic.code = finding.code;
            diagnostic.severity = if is_note { Severity::Info } else { Severity::Error };
            findings.push(diagnostic);
        }
        for note in finding.hint.iter().flat_map(|hint| hint.lines()) {
            add_note(&mut findings, &finding.file, range, note);
        }
    }
    Ok(findings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_blames_only_the_file_that_it_names() {
        let findings = [Diagnostic::new("src/a.py", Range::at(1, 1), "Incompatible types")];
        let stderr = "src/b.py:3: error: INTERNAL ERROR -- see below\nversion: 2.5.0\n";
        assert_eq!(blamed_paths(&findings, stderr, true), ["src/b.py"]);
        assert_eq!(blamed_paths(&findings, "Traceback", true), [""; 0]);
        assert_eq!(blamed_paths(&findings, "", false), ["src/a.py"]);
    }
}
