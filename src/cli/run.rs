//! `mdtest [PATH...]` and `mdtest report`: the commands that end in a report.

use std::path::Path;

use super::Status;
use super::args::{OutputArgs, ReportArgs, RunArgs};
use crate::report::{self, Comparison, Format, Report, read_report};
use crate::suite::{Options, Session, Watch};
use crate::text::{display_path, write_atomically};

pub(super) fn run(args: RunArgs) -> Status {
    if std::env::args_os().len() == 1 && !Path::new("mdtest").is_dir() {
        return Err(
            "there is no `mdtest` folder here; name the documents to run, or start with `mdtest init`".to_owned()
        );
    }
    let mut session = Session::new(Options {
        selection: args.select.selection(),
        paths: args.select.paths,
        checkers: args.checker,
        python_versions: args.python_version,
        python: args.python,
        mode: args.mode,
        jobs: args.limits.jobs,
        timeout: args.limits.timeout,
        install_dependencies: args.install_deps,
        baseline: args.baseline,
        update_baseline: args.update_baseline,
        bless: args.bless,
        keep_code: args.output.format.shows_code(),
        ..Options::default()
    })?;
    if args.watch {
        return watch(Watch::new(session)?, &args.output);
    }
    emit(&session.run()?, &args.output)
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
    let read = |path: &Path| read_report(path).map_err(|error| error.to_string());
    if let [old, new] = &args.compare[..] {
        let (old, new) = (read(old)?, read(new)?);
        let comparison = Comparison::of(&old, &new);
        write(&comparison.render(args.output.format)?, &args.output)?;
        new.errors.iter().for_each(|error| report::print_error(&error.to_string()));
        return Ok(if new.errors.is_empty() { comparison.exit_status() } else { 2 });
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
    write(&output.format.render(report)?, output)?;
    Ok(report.exit_status())
}

fn write(text: &str, output: &OutputArgs) -> Result<(), String> {
    match (&output.output, output.format) {
        (None, Format::Pretty) => report::print_styled(text),
        (None, _) => report::print(text),
        (Some(path), format) => {
            let plain = (format == Format::Pretty).then(|| anstream::adapter::strip_str(text).to_string());
            write_atomically(path, plain.as_deref().unwrap_or(text).as_bytes())
                .map_err(|error| format!("cannot write `{}`: {error}", display_path(path)))
        }
    }
}
