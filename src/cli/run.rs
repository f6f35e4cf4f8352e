//! `mdtest [PATH...]` and `mdtest report`: the commands that end in a report.

use std::path::Path;

use clap::{Command, CommandFactory};

use super::args::{Cli, OutputArgs, ReportArgs, RunArgs, switch};
use super::{Status, conclude};
use crate::report::{self, Comparison, Format, Report, read_report};
use crate::suite::{DEFAULT_FOLDER, Options, RunChoices, Session, Watch};
use crate::text::closest;

pub(super) fn run(args: RunArgs) -> Status {
    let filter_file = args.select.filter_file.clone();
    let deny_unchecked = switch(args.deny_unchecked, args.no_deny_unchecked);
    let mut selected = args.select.options(|choices| RunChoices {
        mode: args.mode,
        baseline: args.baseline,
        deny_unchecked,
        ..choices
    })?;
    if args.no_baseline {
        selected.baseline = None;
    }
    if let Some(mistake) = selected.paths.iter().find_map(|path| mistaken_path(path)) {
        return Err(mistake);
    }
    let mut session = Session::new(Options {
        python: args.python,
        default_python: args.default_python,
        jobs: args.limits.jobs,
        timeout: args.limits.timeout,
        install_dependencies: args.install_deps,
        update_baseline: args.update_baseline,
        bless: args.bless,
        keep_code: args.output.format.shows_code(),
        ..selected
    })?;
    if args.watch {
        return watch(Watch::new(session)?, &args.output);
    }
    let (loaded, tests) = session.select()?;
    args.output.refuse_to_replace(&[session.files_read(&loaded), Vec::from_iter(filter_file)].concat())?;
    args.output.warn_of_extension();
    emit(&session.run_tests(loaded, tests)?, &args.output)
}

/// What the user may have meant by a path that does not exist.
fn mistaken_path(path: &Path) -> Option<String> {
    let word = path.to_str().filter(|_| !path.exists())?;
    let grammar = Cli::command();
    let hint = if word == DEFAULT_FOLDER {
        "name the documents to run, or start with `mdtest init`".to_owned()
    } else if ["run", "test"].contains(&word) {
        "`mdtest PATH` runs documents, with no command before the path".to_owned()
    } else if let Some(command) = closest(word, grammar.get_subcommands().map(Command::get_name)) {
        format!("did you mean `mdtest {command}`, with any flags after it?")
    } else {
        word.split_once(':').filter(|(file, _)| Path::new(file).is_file())?;
        "`--filter TEXT` chooses sections by their headings".to_owned()
    };
    Some(format!("there is no `{word}` here; {hint}"))
}

fn watch(mut watch: Watch, output: &OutputArgs) -> Status {
    let mut outcome: Result<_, String> = Ok(watch.run_changed()?);
    loop {
        match outcome {
            Ok(None) => {}
            Ok(Some(report)) => {
                emit(&report, output)?;
                report::print_note("watching for changes; Ctrl-C stops\n");
            }
            // The next save may mend it.
            Err(message) => report::print_error(&message),
        }
        watch.wait()?;
        outcome = watch.run_changed();
    }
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

fn emit(report: &Report, output: &OutputArgs) -> Status {
    report.errors.iter().for_each(|error| report::print_error(&error.to_string()));
    // With the report in a file, the log of the run should still say what failed.
    if output.output.is_some() {
        report::print_styled(&Format::Pretty.render(report)?)?;
    } else if output.format != Format::Pretty {
        report::print_remarks(report);
    }
    output.write(&output.format.render(report)?)?;
    Ok(report.exit_status())
}
