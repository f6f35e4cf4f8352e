//! What `fuzz/run` and the seeded tests share: the targets, their first inputs, and a way to damage those.

mod damage;
mod seeds;
pub(crate) mod targets;
#[cfg(test)]
mod tests;

pub use damage::damage;

/// Something to fuzz.
#[derive(Debug)]
pub struct Target {
    /// Its name for `fuzz/run`.
    pub name: &'static str,
    /// Panics if the input breaks an invariant.
    pub run: fn(&str),
    /// Sound inputs to start from.
    pub seeds: fn() -> Vec<String>,
}

/// Every target.
pub const TARGETS: &[Target] = &[
    Target { name: "document", run: targets::document, seeds: seeds::documents },
    Target { name: "assertions", run: targets::assertions, seeds: seeds::sources },
    Target { name: "types", run: targets::types, seeds: seeds::spellings },
    Target { name: "output", run: targets::output, seeds: seeds::outputs },
    #[cfg(feature = "builtin")]
    Target { name: "checker", run: targets::checker, seeds: seeds::sources },
];
