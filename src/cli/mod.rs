//! The `mdtest` command.

mod args;
#[cfg(feature = "builtin")]
mod check;
mod convert;
mod init;
mod inspect;
mod output;
#[cfg(feature = "builtin")]
mod rules;
mod run;
#[cfg(feature = "cli")]
mod watch;

use std::process::ExitCode;

use clap::{ColorChoice, Parser};

use crate::document::DocumentError;
use crate::report;
use args::{Cli, Command};

/// An exit status, or the message of an error that gives status 2.
type Status = Result<u8, String>;

/// Runs the `mdtest` command with the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let cli = Cli::parse();
    match cli.color {
        ColorChoice::Auto => {}
        ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    let status = match cli.command {
        None => run::run(&cli.run),
        #[cfg(feature = "builtin")]
        Some(Command::Check(args)) => check::check(&args),
        #[cfg(feature = "builtin")]
        Some(Command::Rules { code: None, format }) => rules::list(format),
        #[cfg(feature = "builtin")]
        Some(Command::Rules { code: Some(code), format }) => rules::explain(&code, format),
        #[cfg(feature = "lsp")]
        Some(Command::Lsp { stdio: _ }) => crate::lsp::serve(),
        Some(Command::List(args)) => inspect::list(args),
        Some(Command::Lint(args)) => inspect::lint(args),
        Some(Command::Init(args)) => init::init(&args),
        Some(Command::Convert(args)) => convert::run(args),
        Some(Command::Report(args)) => run::report(&args),
        #[cfg(feature = "cli")]
        Some(Command::Completions { shell }) => completions(shell),
    };
    ExitCode::from(status.unwrap_or_else(|message| {
        report::print_error(&message);
        2
    }))
}

#[cfg(feature = "cli")]
fn completions(shell: clap_complete::Shell) -> Status {
    use clap::CommandFactory;
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mdtest", &mut script);
    report::print(&String::from_utf8_lossy(&script))?;
    Ok(0)
}

fn print_json(value: &serde_json::Value) -> Result<(), String> {
    report::print(&format!("{value}\n"))
}

/// Prints `errors`, and gives the exit status: 2 if there are any, or else 1 if something `failed`.
fn conclude(errors: &[DocumentError], failed: bool) -> Status {
    errors.iter().for_each(|error| report::print_error(&error.to_string()));
    Ok(if errors.is_empty() { u8::from(failed) } else { 2 })
}
