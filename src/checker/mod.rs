//! The embedded type checker. It knows nothing of Markdown, and reads only through [`FileSource`].

// Lifted once inference uses all that is here.
#![allow(dead_code)]

pub(crate) mod files;
pub(crate) mod finding;
pub(crate) mod modules;
pub(crate) mod options;
pub(crate) mod rules;
pub(crate) mod script;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use files::FileSource;
use finding::Finding;
use modules::Resolver;
use options::Options;

/// Enough to recurse through the deepest tree that parsing allows. Only pages in use cost memory.
const STACK_SIZE: usize = 192 << 20;

/// Why there are no findings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    TimedOut,
    Panicked(String),
}

/// The findings of each file in `paths`. The caller has made sure that each can be read.
pub(crate) fn check(
    files: Arc<dyn FileSource>,
    options: &Options,
    paths: &[String],
) -> Result<Vec<Vec<Finding>>, Abort> {
    let run = || stacker::maybe_grow(STACK_SIZE, STACK_SIZE, || check_each(files, options, paths));
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Abort::Panicked(text.unwrap_or("a panic with no message").to_owned()))
    })
}

fn check_each(files: Arc<dyn FileSource>, options: &Options, paths: &[String]) -> Result<Vec<Vec<Finding>>, Abort> {
    let resolver = Resolver::new(files, options);
    let check_one = |path: &String| {
        if options.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Abort::TimedOut);
        }
        let (source, parsed) = resolver.parse_file(path).expect("a checked file can be read");
        let findings = rules::syntax::check_file(path, &parsed, &source, options);
        Ok(rules::suppress::apply(findings, &parsed, &source, options))
    };
    paths.iter().map(check_one).collect()
}
