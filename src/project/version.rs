//! Versions of Python.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A version of Python, such as 3.12.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PythonVersion {
    /// The number before the dot.
    pub major: u8,
    /// The number after the dot.
    pub minor: u8,
}

impl PythonVersion {
    /// The version of a section that nothing gives another.
    pub const DEFAULT: Self = Self::new(3, 10);

    /// The version `major.minor`.
    pub const fn new(major: u8, minor: u8) -> Self {
        Self { major, minor }
    }

    /// The version of Python 3 at the start of text such as `3.13.2` or `3.13t`.
    pub(crate) fn leading(text: &str) -> Option<Self> {
        let minor = text.strip_prefix("3.")?.split(|c: char| !c.is_ascii_digit()).next()?;
        Some(Self::new(3, minor.parse().ok()?))
    }

    /// The lowest version that a `requires-python` such as `>=3.11, <4` allows, if it has a lower bound.
    #[cfg(feature = "builtin")]
    pub(crate) fn lowest_allowed(specifiers: &str) -> Option<Self> {
        let lower_bound = |clause: &str| {
            let number = clause.trim().strip_prefix(['>', '=', '~'])?;
            Self::leading(number.trim_start_matches('=').trim_start())
        };
        specifiers.split(',').filter_map(lower_bound).max()
    }
}

impl fmt::Display for PythonVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

impl FromStr for PythonVersion {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // `parse` alone would take `+1`.
        let number = |part: &str| if part.starts_with('+') { None } else { part.parse::<u8>().ok() };
        text.split_once('.')
            .and_then(|(major, minor)| Some(Self::new(number(major)?, number(minor)?)))
            .filter(|version| version.major == 3)
            .ok_or_else(|| format!("`{text}` is not a Python version; write one like `3.12`"))
    }
}

impl Serialize for PythonVersion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for PythonVersion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

impl Default for PythonVersion {
    fn default() -> Self {
        Self::DEFAULT
    }
}
