//! The results of a run, each format that they are written in, and baselines, shards and comparisons.

mod baseline;
mod compare;
mod failures;
mod folding;
mod github;
mod grid;
mod html;
mod json;
#[cfg(feature = "cli")]
mod junit;
mod markdown;
mod model;
mod pretty;
mod shard;
mod terminal;
mod unchecked;
mod word_diff;

pub(crate) use baseline::{Baseline, BaselineKey};
pub(crate) use compare::Comparison;
pub(crate) use failures::failure_text;
pub(crate) use github::{Annotation, annotations};
pub(crate) use json::read_report;
pub use model::Outcome;
pub(crate) use model::{CheckerInfo, Excerpt, Report, Tally, TestResult, matrix_name};
pub(crate) use pretty::Verbosity;
pub(crate) use shard::{Shard, ShardInfo, merge};
#[cfg(feature = "cli")]
pub(crate) use terminal::print_note;
pub(crate) use terminal::{labelled, print, print_error, print_remarks, print_styled, print_warning, without_styles};
pub(crate) use unchecked::Unchecked;

/// A way to write a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For people at a terminal
    #[default]
    Pretty,
    /// One object, which `mdtest report` reads back
    Json,
    /// JUnit XML, for CI systems
    Junit,
    /// Annotations for GitHub Actions
    Github,
    /// A job summary or a pull request comment
    Markdown,
    /// One self-contained page
    Html,
}

impl Format {
    /// Its name after `--format`.
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Pretty => "pretty",
            Self::Json => "json",
            Self::Junit => "junit",
            Self::Github => "github",
            Self::Markdown => "markdown",
            Self::Html => "html",
        }
    }

    /// Whether the report should carry each section's code.
    pub(crate) fn shows_code(self) -> bool {
        matches!(self, Self::Json | Self::Html)
    }

    /// Like [`render`](Self::render). Only `Pretty` says more or less.
    pub(crate) fn render_at(self, report: &Report, verbosity: Verbosity) -> Result<String, String> {
        if self == Self::Pretty { Ok(pretty::render(report, verbosity)) } else { self.render(report) }
    }

    /// The report in this format. Only `Pretty` has terminal styles.
    pub(crate) fn render(self, report: &Report) -> Result<String, String> {
        match self {
            Self::Pretty => Ok(pretty::render(report, Verbosity::Normal)),
            Self::Json => json::render(report),
            #[cfg(feature = "cli")]
            Self::Junit => junit::render(report),
            #[cfg(not(feature = "cli"))]
            Self::Junit => Err(needs_cli_feature("`--format junit`")),
            Self::Github => Ok(github::render(report)),
            Self::Markdown => Ok(markdown::render(report)),
            Self::Html => html::render(report),
        }
    }
}

/// The error for `what`, which this build has left out.
#[cfg(not(feature = "cli"))]
pub(crate) fn needs_cli_feature(what: &str) -> String {
    format!("this build has no {what}; turn on the feature `cli`")
}
