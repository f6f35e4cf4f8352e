//! The embedded type checker. It knows nothing of Markdown, and reads only through [`FileSource`].

mod bind;
mod call;
mod classes;
mod db;
pub(crate) mod finding;
mod infer;
mod limits;
mod members;
pub(crate) mod modules;
mod narrow;
pub(crate) mod options;
mod plugins;
mod queries;
pub(crate) mod registry;
mod relate;
mod rules;
mod solve;
mod syntax;
mod types;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use self::db::{Exhausted, ModuleId, with_db};
use self::finding::Finding;
use self::limits::{MEMORY_BUDGET, STACK_SIZE};
use self::options::Options;
use crate::project::files::FileSource;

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
    guarded(|| check_each(files, options, paths))
}

/// The range and the spelt type of the expression or defined name at `offset` of the file at `path`.
#[cfg(feature = "lsp")]
pub(crate) fn type_at(
    files: Arc<dyn FileSource>,
    options: &Options,
    path: &str,
    offset: ruff_text_size::TextSize,
) -> Result<Option<(ruff_text_size::TextRange, String)>, Abort> {
    guarded(|| {
        with_db(&files, options, |db| {
            let (range, ty) = rules::type_at(db, db.module(db.checked_module(path)), offset)?;
            Some((range, db.show(ty).to_string()))
        })
    })
}

/// Runs `work` on a stack that is large enough, and catches what unwinds.
fn guarded<R>(work: impl FnOnce() -> R) -> Result<R, Abort> {
    let run = || stacker::maybe_grow(STACK_SIZE, STACK_SIZE, work);
    catch_unwind(AssertUnwindSafe(run)).map_err(|payload| match payload.downcast_ref::<Exhausted>() {
        Some(Exhausted::Time) => Abort::TimedOut,
        Some(Exhausted::Stack) => Abort::Panicked("the code or its types are nested too deeply to check".to_owned()),
        Some(Exhausted::Memory) => {
            Abort::Panicked(format!("checking it takes more than {} MiB of memory", MEMORY_BUDGET >> 20))
        }
        None => {
            let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
            Abort::Panicked(text.unwrap_or("a panic with no message").to_owned())
        }
    })
}

fn check_each(files: Arc<dyn FileSource>, options: &Options, paths: &[String]) -> Vec<Vec<Finding>> {
    with_db(&files, options, |db| {
        let modules: Vec<ModuleId> = paths.iter().map(|path| db.checked_module(path)).collect();
        let check_one = |(path, id): (&String, ModuleId)| {
            let module = db.module(id);
            let mut findings = rules::check_syntax(path, module.parsed(), module.source(), options);
            findings.extend(rules::check_module(db, module));
            rules::suppress(findings, module.parsed(), module.source(), options)
        };
        paths.iter().zip(modules).map(check_one).collect()
    })
}
