//! What a Python project is made of besides its code: versions, environments, notebooks and script metadata.
//!
//! The harness and the embedded checker both read these here, so that they cannot disagree. Python is never run, and
//! files are read only through [`files::FileSource`], so the same code serves the disk and a section's virtual files.

pub(crate) mod environment;
pub(crate) mod files;
pub(crate) mod notebook;
#[cfg(feature = "builtin")]
pub(crate) mod script;
mod version;

pub use version::PythonVersion;
