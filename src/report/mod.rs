//! The results of a run, each format that they are written in, and baselines, shards and comparisons.

mod baseline;
mod compare;
mod github;
mod grid;
mod html;
mod json;
mod junit;
mod markdown;
mod model;
mod pretty;
mod shard;
mod terminal;
mod word_diff;

pub(crate) use baseline::{Baseline, BaselineKey};
pub(crate) use compare::Comparison;
pub(crate) use github::annotation;
pub(crate) use json::read_report;
pub(crate) use model::{CheckerInfo, Excerpt, Outcome, Report, Tally, TestResult, matrix_name};
pub(crate) use pretty::failure_text;
pub(crate) use shard::{Shard, ShardInfo, merge};
pub(crate) use terminal::{
    labelled, print, print_error, print_note, print_remarks, print_styled, print_warning, without_styles,
};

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

    /// The report in this format. Only `Pretty` has terminal styles.
    pub(crate) fn render(self, report: &Report) -> Result<String, String> {
        match self {
            Self::Pretty => Ok(pretty::render(report)),
            Self::Json => json::render(report),
            Self::Junit => junit::render(report),
            Self::Github => Ok(github::render(report)),
            Self::Markdown => Ok(markdown::render(report)),
            Self::Html => html::render(report),
        }
    }
}
