//! Versions of Python that are more likely a slip than meant.

use std::collections::BTreeSet;

use crate::settings::PythonVersion;

/// The oldest release that any of the checkers tells from a later one.
const OLDEST: PythonVersion = PythonVersion::new(3, 7);
/// The newest release that the bundled stubs describe.
const NEWEST: PythonVersion = PythonVersion::new(3, 15);

/// A warning for each of the versions in use that mdtest knows nothing of.
pub(crate) fn unknown_version_warnings(in_use: impl IntoIterator<Item = PythonVersion>) -> Vec<String> {
    let unknown: BTreeSet<PythonVersion> =
        in_use.into_iter().filter(|version| !(OLDEST..=NEWEST).contains(version)).collect();
    let warning = |version| format!("unknown version of Python {version}; mdtest knows {OLDEST} to {NEWEST}");
    unknown.into_iter().map(warning).collect()
}
