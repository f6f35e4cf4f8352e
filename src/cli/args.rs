//! The grammar of the command line. Its doc comments are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};

use crate::matching::MatchMode;
use crate::report::{Format, Shard};
use crate::settings::PythonVersion;
use crate::suite::{CheckerChoice, Options, PrepareCommand, PythonFiles, RunChoices, Selection};
use crate::text::{TextFile, display_path};

const AFTER_HELP: &str = "\
Examples:
  mdtest init                              Write a starter document and mdtest.toml
  mdtest                                   Run what `[run]` in mdtest.toml says, or the folder mdtest
  mdtest mdtest/example.md:10              Run the section at that line
  mdtest --checker all                     Run under every checker that is installed
  mdtest --bless                           Rewrite wrong assertions to what the checker says
  mdtest --format html --output run.html   Write a report to browse

Exit status: 0 if all held; 1 if a test failed; 2 for a malformed document, a wrong call,
a checker that cannot run, or no test found or selected.";

/// Test Python type checking with Markdown spec documents.
#[derive(Debug, Parser)]
#[command(
    name = "mdtest",
    version,
    args_conflicts_with_subcommands = true,
    after_help = AFTER_HELP
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) run: RunArgs,
    /// When to use colour
    #[arg(long, value_enum, value_name = "WHEN", default_value_t, global = true, help_heading = "Reporting")]
    pub(super) color: ColorChoice,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Check real Python files with the embedded checker
    #[cfg(feature = "builtin")]
    Check(CheckArgs),
    /// Print the name of each test
    List(ListArgs),
    /// Check documents without running them
    Lint(LintArgs),
    /// Write other tools' test files as Markdown documents
    Convert(SourceArgs),
    /// Write a starter document and settings
    Init(InitArgs),
    /// List the embedded checker's rules, or explain one
    #[cfg(feature = "builtin")]
    Rules {
        /// The rule to explain, with an example
        code: Option<String>,
        /// How to write the list
        #[arg(long, value_enum, default_value_t)]
        format: PlainFormat,
    },
    /// Run a language server for editors, over standard input and output
    #[cfg(feature = "lsp")]
    Lsp {
        /// Has no effect. Some editors pass it to every server
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Merge, convert or compare reports of `--format json`
    Report(ReportArgs),
    /// Print a completion script for a shell
    #[cfg(feature = "cli")]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Debug, Args)]
pub(super) struct RunArgs {
    #[command(flatten)]
    pub(super) select: SelectArgs,
    /// An environment or interpreter whose packages can be imported
    #[arg(long, value_name = "PATH", help_heading = "Checking")]
    pub(super) python: Option<PathBuf>,
    /// The same, for the documents whose mdtest.toml names no `python`
    #[arg(long, value_name = "PATH", help_heading = "Checking")]
    pub(super) default_python: Option<PathBuf>,
    /// How assertions are compared [default: exact for builtin and ty, portable with any other]
    #[arg(long = "match", value_enum, help_heading = "Checking")]
    pub(super) mode: Option<MatchMode>,
    /// Fail if a claim was left unchecked; --no-deny-unchecked overrides mdtest.toml
    #[arg(long, overrides_with = "no_deny_unchecked", help_heading = "Checking")]
    pub(super) deny_unchecked: bool,
    #[arg(long, hide = true)]
    pub(super) no_deny_unchecked: bool,
    /// Install each section's `[project] dependencies`, instead of skipping the section
    #[arg(long, help_heading = "Checking")]
    pub(super) install_deps: bool,
    #[command(flatten, next_help_heading = "Checking")]
    pub(super) limits: LimitArgs,
    #[command(flatten, next_help_heading = "Reporting")]
    pub(super) output: OutputArgs,
    /// Stop after the first section that fails
    #[arg(long, short = 'x', conflicts_with_all = ["bless", "update_baseline", "watch"], help_heading = "Checking")]
    pub(super) fail_fast: bool,
    /// Let the failures that this file lists pass
    #[arg(long, value_name = "FILE")]
    pub(super) baseline: Option<PathBuf>,
    /// Leave out the baseline that mdtest.toml names
    #[arg(long, conflicts_with_all = ["baseline", "update_baseline"])]
    pub(super) no_baseline: bool,
    /// Record this run's failures in the baseline
    #[arg(long)]
    pub(super) update_baseline: bool,
    /// Rewrite assertions and snapshots to what the checkers say
    #[arg(long, help_heading = "Authoring")]
    pub(super) bless: bool,
    /// Run again what each save changes
    #[arg(long, conflicts_with_all = ["output", "shard", "update_baseline"], help_heading = "Authoring")]
    pub(super) watch: bool,
}

#[derive(Clone, Debug, Args)]
pub(super) struct SourceArgs {
    /// Documents, test files, folders, or FILE:LINE for one section [default: `paths` under `[run]` in mdtest.toml, or the folder mdtest]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Python files that are tests even with no assertion in them; may be repeated
    #[arg(long, value_name = "PATTERN", help_heading = "Reading")]
    python_files: Vec<String>,
    /// Check every block of documentation, not only the sections with a claim; --no-all-blocks overrides mdtest.toml
    #[arg(long, overrides_with = "no_all_blocks", help_heading = "Reading")]
    all_blocks: bool,
    #[arg(long, hide = true)]
    no_all_blocks: bool,
    /// Let test files run code, through plug-ins, `env` and --prepare; --no-trusted overrides mdtest.toml
    #[arg(long, overrides_with = "no_trusted", help_heading = "Reading")]
    trusted: bool,
    #[arg(long, hide = true)]
    no_trusted: bool,
    /// A command that may add files and configuration to each YAML case
    #[arg(long, value_name = "COMMAND", help_heading = "Reading")]
    prepare: Option<String>,
}

impl SourceArgs {
    /// Makes its choices beside those of `other` flags.
    pub(super) fn add_to(self, other: RunChoices) -> Result<RunChoices, String> {
        let here = std::env::current_dir().map_err(|error| format!("cannot find the working folder: {error}"))?;
        let prepare = match self.prepare.as_deref().map(shlex::split) {
            None => None,
            Some(Some(words)) if !words.is_empty() => Some(PrepareCommand { words, folder: here.clone() }),
            Some(_) => return Err("`--prepare` takes a program and its arguments, quoted as for a shell".to_owned()),
        };
        Ok(RunChoices {
            paths: self.paths,
            python_files: PythonFiles::new(&here, &self.python_files)?,
            all_blocks: switch(self.all_blocks, self.no_all_blocks),
            trusted: switch(self.trusted, self.no_trusted),
            prepare,
            ..other
        })
    }
}

/// The value of a pair of flags such as `--trusted` and `--no-trusted`, if either was given.
pub(super) fn switch(on: bool, off: bool) -> Option<bool> {
    (on || off).then_some(on)
}

#[derive(Clone, Debug, Args)]
pub(super) struct SelectArgs {
    #[command(flatten)]
    source: SourceArgs,
    /// Only the tests whose names contain this; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, group = "filters")]
    filter: Vec<String>,
    /// Read filters from this file, one on each line
    #[arg(long, value_name = "FILE", group = "filters")]
    pub(super) filter_file: Option<PathBuf>,
    /// A filter must be a test's whole name, or all of it after the path
    #[arg(long, requires = "filters")]
    exact: bool,
    /// Only part K of N of the sections
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// builtin (the default), ty, mypy, pyright, basedpyright, pyrefly, zuban, one from mdtest.toml, or all
    #[arg(long, value_name = "NAME[=PROGRAM],...", value_delimiter = ',', help_heading = "Checking")]
    checker: Vec<CheckerChoice>,
    /// For sections that set none; several make a matrix
    #[arg(long, value_name = "V,...", value_delimiter = ',', help_heading = "Checking")]
    python_version: Vec<PythonVersion>,
}

impl SelectArgs {
    /// The options of a run of these tests, with the choices that `other` flags make.
    pub(super) fn options(self, other: RunChoices) -> Result<Options, String> {
        let filters = self.filter_file.as_deref().map_or(Ok(self.filter), read_filters)?;
        let choices =
            RunChoices { checkers: self.checker, python_versions: self.python_version, ..self.source.add_to(other)? };
        let mut options = Options::from_choices(choices)?;
        options.selection = Selection { filters, exact: self.exact, shard: self.shard, ..options.selection };
        Ok(options)
    }
}

fn read_filters(path: &Path) -> Result<Vec<String>, String> {
    let name = display_path(path);
    let text = TextFile::read(path).map_err(|error| format!("{name}: {}", error.message))?.text;
    let filters: Vec<String> = text.lines().filter(|line| !line.is_empty()).map(str::to_owned).collect();
    if filters.is_empty() { Err(format!("{name}: this file holds no filter")) } else { Ok(filters) }
}

#[derive(Clone, Debug, Args)]
pub(super) struct LimitArgs {
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,
    /// How long one section or file may take [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(super) timeout: Option<Duration>,
}

#[derive(Clone, Debug, Args)]
pub(super) struct OutputArgs {
    /// How to write the report
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    /// Write the report to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Print one line for each failure, and the summary
    #[arg(long, short, overrides_with = "verbose")]
    pub(super) quiet: bool,
    /// Also print each checker's version, and each test with its outcome
    #[arg(long, short)]
    pub(super) verbose: bool,
}

#[cfg(feature = "builtin")]
#[derive(Debug, Args)]
pub(super) struct CheckArgs {
    /// Python files, and folders of them
    #[arg(value_name = "FILE", required = true)]
    pub(super) paths: Vec<PathBuf>,
    /// The version to check for [default: that of mdtest.toml, of the environment, or 3.10]
    #[arg(long, value_name = "V")]
    pub(super) python_version: Option<PythonVersion>,
    /// An environment or interpreter whose packages can be imported
    #[arg(long, value_name = "PATH")]
    pub(super) python: Option<PathBuf>,
    /// How to write the diagnostics
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: FindingsFormat,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Debug, Args)]
pub(super) struct InitArgs {
    /// The project's folder
    #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
    pub(super) folder: PathBuf,
    /// In a Cargo package, depend on mdtest from this repository, and add a test target
    #[arg(long, value_name = "URL", conflicts_with = "path")]
    pub(super) git: Option<String>,
    /// In a Cargo package, depend on this checkout of mdtest, and add a test target
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) path: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(super) struct ListArgs {
    #[command(flatten)]
    pub(super) select: SelectArgs,
    /// How to write the list
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: PlainFormat,
}

#[derive(Debug, Args)]
pub(super) struct LintArgs {
    #[command(flatten)]
    pub(super) source: SourceArgs,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    pub(super) deny_warnings: bool,
    /// How to write the findings
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: FindingsFormat,
}

#[derive(Debug, Args)]
pub(super) struct ReportArgs {
    /// The reports to merge
    #[arg(value_name = "REPORT", required_unless_present = "compare")]
    pub(super) reports: Vec<PathBuf>,
    /// List what broke and what was fixed between two reports
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], conflicts_with = "reports", action = clap::ArgAction::Set)]
    pub(super) compare: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) output: OutputArgs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum PlainFormat {
    #[default]
    Pretty,
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum FindingsFormat {
    #[default]
    Pretty,
    Json,
    Github,
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    /// Far beyond any use, and small enough to multiply by a batch and add to the clock.
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(YEAR)))
        .ok_or_else(|| "write a number of seconds above 0".to_owned())
}
