//! `mdtest [PATH...]` and `mdtest report`: the commands that end in a report.

use std::path::Path;

use clap::{Command, CommandFactory};

use super::args::{Cli, OutputArgs, ReportArgs, RunArgs, switch};
use super::{Status, conclude};
use crate::report::{self, Comparison, Format, Report, read_report};
use crate::suite::{DEFAULT_FOLDER, Options, RunChoices, Session};
use crate::text::closest;

pub(super) fn run(args: &RunArgs) -> Status {
    let mut session = Session::new(options_of(args)?)?;
    if args.watch {
        #[cfg(feature = "cli")]
        return super::watch::watch(session, args);
        #[cfg(not(feature = "cli"))]
        return Err(report::needs_cli_feature("`--watch`"));
    }
    let (loaded, tests) = session.select()?;
    let mut inputs = session.files_read(&loaded);
    inputs.extend(args.select.filter_file.clone());
    args.output.refuse_to_replace(&inputs)?;
    args.output.warn_of_extension();
    emit(&session.run_tests(loaded, tests)?, &args.output)
}

/// What the flags ask for, with the defaults of the `[run]` table as it is now.
pub(super) fn options_of(args: &RunArgs) -> Result<Options, String> {
    let mut selected = args.select.clone().options(RunChoices {
        mode: args.mode,
        baseline: args.baseline.clone(),
        deny_unchecked: switch(args.deny_unchecked, args.no_deny_unchecked),
        ..RunChoices::default()
    })?;
    if let Some(mistake) = selected.paths.iter().find_map(|path| mistaken_path(path)) {
        return Err(mistake);
    }
    if args.no_baseline {
        selected.baseline = None;
    }
    Ok(Options {
        python: args.python.clone(),
        default_python: args.default_python.clone(),
        jobs: args.limits.jobs,
        timeout: args.limits.timeout,
        install_dependencies: args.install_deps,
        update_baseline: args.update_baseline,
        bless: args.bless,
        hides_progress: args.output.quiet,
        fail_fast: args.fail_fast,
        keep_code: args.output.format.shows_code(),
        ..selected
    })
}

/// What the user may have meant by a path that does not exist.
fn mistaken_path(path: &Path) -> Option<String> {
    if path.exists() {
        return None;
    }
    let word = path.to_str()?;
    let grammar = Cli::command();
    let hint = if word == DEFAULT_FOLDER {
        "name the documents to run, or start with `mdtest init`".to_owned()
    } else if ["run", "test"].contains(&word) {
        "`mdtest PATH` runs documents, with no command before the path".to_owned()
    } else if let Some(command) = closest(word, grammar.get_subcommands().map(Command::get_name)) {
        format!("did you mean `mdtest {command}`, with any flags after it?")
    } else {
        word.split_once(':').filter(|(file, _)| Path::new(file).is_file())?;
        "`FILE:LINE` takes the number of a line, and `--filter TEXT` chooses sections by their headings".to_owned()
    };
    Some(format!("there is no `{word}` here; {hint}"))
}

pub(super) fn report(args: &ReportArgs) -> Status {
    // Merging a report into one of its parts loses nothing.
    let inputs =
        if args.output.format == Format::Json { &args.compare } else { &[&args.reports[..], &args.compare].concat() };
    args.output.refuse_to_replace(inputs)?;
    args.output.warn_of_extension();
    let read = |path: &Path| read_report(path).map_err(|error| error.to_string());
    if let [old, new] = &args.compare[..] {
        let (old, new) = (read(old)?, read(new)?);
        let comparison = Comparison::of(&old, &new);
        args.output.write(&comparison.render(args.output.format)?)?;
        return conclude(&new.errors, comparison.exit_status() != 0);
    }
    let reports = args.reports.iter().map(|path| read(path)).collect::<Result<_, _>>()?;
    let merged = report::merge(reports)?;
    if merged.tests.is_empty() && merged.errors.is_empty() {
        return Err("the reports hold no tests".to_owned());
    }
    emit(&merged, &args.output)
}

pub(super) fn emit(report: &Report, output: &OutputArgs) -> Status {
    report.errors.iter().for_each(|error| report::print_error(&error.to_string()));
    // With the report in a file, the log of the run should still say what failed.
    if output.output.is_some() {
        report::print_styled(&Format::Pretty.render_at(report, output.verbosity())?)?;
    } else if output.format != Format::Pretty {
        report::print_remarks(report);
    }
    output.write(&output.format.render_at(report, output.verbosity())?)?;
    Ok(report.exit_status())
}
