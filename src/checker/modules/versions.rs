//! Typeshed's `VERSIONS` file: the Python versions that have each standard module.
//!
//! The build script includes this file too, so it uses only `std`.

use std::collections::HashMap;
use std::ops::RangeInclusive;

/// The first and last `(major, minor)` version that has a module.
pub(crate) type Availability = RangeInclusive<(u8, u8)>;

pub(crate) struct Versions(HashMap<String, Availability>);

impl Versions {
    pub(crate) const ALWAYS: Availability = (0, 0)..=(u8::MAX, u8::MAX);

    /// Reads lines such as `asyncio.graph: 3.14-`. Any other line lists no module.
    pub(crate) fn parse(text: &str) -> Self {
        Self(text.lines().filter_map(entry).collect())
    }

    /// The versions that have `module` and every package above it. `None` if none is listed.
    pub(crate) fn of(&self, module: &str) -> Option<Availability> {
        std::iter::successors(Some(module), |name| Some(name.rsplit_once('.')?.0))
            .filter_map(|name| self.0.get(name).cloned())
            .reduce(|a, b| *a.start().max(b.start())..=*a.end().min(b.end()))
    }
}

fn entry(line: &str) -> Option<(String, Availability)> {
    let (module, range) = line.split('#').next()?.split_once(':')?;
    let (first, last) = range.split_once('-')?;
    let last = if last.trim().is_empty() { *Versions::ALWAYS.end() } else { version(last)? };
    Some((module.trim().to_owned(), version(first)?..=last))
}

fn version(text: &str) -> Option<(u8, u8)> {
    let (major, minor) = text.trim().split_once('.')?;
    Some((major.parse().ok()?, minor.parse().ok()?))
}
