//! The checkers and versions of Python that an assertion or a directive is for, as in `(mypy, ty, >=3.12)`.

use std::fmt;
use std::str::FromStr;

use crate::settings::PythonVersion;

/// Holds for any of its checkers, under the versions that are within all of its bounds. The default always holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Condition {
    /// Empty for every checker.
    pub(crate) checkers: Vec<String>,
    pub(crate) bounds: Vec<VersionBound>,
}

/// A test of the version of Python, such as `>=3.12`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VersionBound {
    pub(crate) comparison: Comparison,
    pub(crate) version: PythonVersion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    AtLeast,
    AtMost,
    Equal,
    NotEqual,
    Above,
    Below,
}

impl Comparison {
    /// Those of two characters come first, so that `>=` is not read as `>`.
    const ALL: [Self; 6] = [Self::AtLeast, Self::AtMost, Self::Equal, Self::NotEqual, Self::Above, Self::Below];

    fn symbol(self) -> &'static str {
        match self {
            Self::AtLeast => ">=",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Above => ">",
            Self::Below => "<",
        }
    }
}

impl VersionBound {
    /// The bound that admits the other versions.
    pub(crate) fn negated(self) -> Self {
        let comparison = match self.comparison {
            Comparison::AtLeast => Comparison::Below,
            Comparison::AtMost => Comparison::Above,
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Above => Comparison::AtMost,
            Comparison::Below => Comparison::AtLeast,
        };
        Self { comparison, ..self }
    }

    pub(crate) fn admits(self, version: PythonVersion) -> bool {
        match self.comparison {
            Comparison::AtLeast => version >= self.version,
            Comparison::AtMost => version <= self.version,
            Comparison::Equal => version == self.version,
            Comparison::NotEqual => version != self.version,
            Comparison::Above => version > self.version,
            Comparison::Below => version < self.version,
        }
    }
}

impl Condition {
    pub(crate) fn is_empty(&self) -> bool {
        self.checkers.is_empty() && self.bounds.is_empty()
    }

    pub(crate) fn holds(&self, checker: &str, version: PythonVersion) -> bool {
        self.admits_checker(checker) && self.admits_version(version)
    }

    /// Whether both hold for some checker and version.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let share_checker = self.checkers.is_empty() || self.checkers.iter().any(|name| other.admits_checker(name));
        let mut versions = (0..=u8::MAX).map(|minor| PythonVersion::new(3, minor));
        share_checker && versions.any(|version| self.admits_version(version) && other.admits_version(version))
    }

    pub(crate) fn admits_checker(&self, checker: &str) -> bool {
        self.checkers.is_empty() || self.checkers.iter().any(|name| name == checker)
    }

    pub(crate) fn admits_version(&self, version: PythonVersion) -> bool {
        self.bounds.iter().all(|bound| bound.admits(version))
    }
}

/// Reads what stands between the parentheses.
impl FromStr for Condition {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let is_name = |item: &str| {
            item.starts_with(char::is_alphabetic) && item.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
        };
        let mut condition = Self::default();
        for item in list.trim().trim_matches(['"', '\'']).split(',').map(str::trim) {
            if let Some(comparison) = Comparison::ALL.into_iter().find(|found| item.starts_with(found.symbol())) {
                let version = item[comparison.symbol().len()..].trim_start().parse()?;
                condition.bounds.push(VersionBound { comparison, version });
            } else if is_name(item) {
                condition.checkers.push(item.to_owned());
            } else {
                return Err(format!("`{list}` is not a list of checkers and versions; write one like `mypy, >=3.12`"));
            }
        }
        if !condition.overlaps(&Self::default()) {
            return Err(format!("no version of Python is within all the bounds of `{list}`"));
        }
        Ok(condition)
    }
}

/// The condition in its parentheses, or nothing if it is empty.
impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return Ok(());
        }
        let bounds = self.bounds.iter().map(|bound| format!("{}{}", bound.comparison.symbol(), bound.version));
        let items: Vec<String> = self.checkers.iter().cloned().chain(bounds).collect();
        write!(f, "({})", items.join(", "))
    }
}
