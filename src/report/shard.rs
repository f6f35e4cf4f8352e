//! Parts of a run, and putting their reports together again.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Report, TestResult, unchecked};

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    index: u16,
    count: u16,
}

/// What a shard's report knows of the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ShardInfo {
    #[serde(flatten)]
    pub(crate) shard: Shard,
    pub(crate) total_tests: usize,
}

impl Shard {
    pub(crate) fn holds(self, hash: u64) -> bool {
        hash % u64::from(self.count) + 1 == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }))
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| "write K/N with K from 1 to N, as in `2/4`".to_owned())
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// One report from the shards of a run, or from runs with different checkers, versions or documents.
pub(crate) fn merge(reports: Vec<Report>) -> Result<Report, String> {
    check_shards(&reports)?;
    let mut merged = Report { unchecked: unchecked::merge(&reports), ..Report::default() };
    for report in reports {
        for checker in report.checkers {
            if !merged.checkers.iter().any(|known| known.name == checker.name) {
                merged.checkers.push(checker);
            }
        }
        extend_unique(&mut merged.python_versions, report.python_versions);
        extend_unique(&mut merged.notices, report.notices);
        merged.tests.extend(report.tests);
        merged.errors.extend(report.errors);
        merged.code.extend(report.code);
    }
    merged.errors.sort();
    merged.errors.dedup();

    let mut tests = std::mem::take(&mut merged.tests);
    let place = |test: &TestResult| {
        let checker = merged.checkers.iter().position(|checker| checker.name == test.checker);
        let version = merged.python_versions.iter().position(|&version| version == test.python_version);
        (test.path.clone(), test.line, test.section.clone(), checker, version, test.python_version)
    };
    tests.sort_by_cached_key(place);
    // A section with its own version is in the run of every version, with one result.
    tests.dedup_by(|a, b| a.pinned && a == b && merged.python_versions.len() > 1);
    if let Some(pair) = tests.windows(2).find(|pair| place(&pair[0]) == place(&pair[1])) {
        return Err(format!("`{}` is in two of the reports, under {}", pair[0].name(), pair[0].checker));
    }
    Ok(Report { tests, ..merged })
}

fn extend_unique<T: PartialEq>(known: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !known.contains(&item) {
            known.push(item);
        }
    }
}

/// Each run that has a shard here must have all of them, once.
fn check_shards(reports: &[Report]) -> Result<(), String> {
    let same_run = |a: &Report, b: &Report| {
        a.checkers.iter().map(|checker| &checker.name).eq(b.checkers.iter().map(|checker| &checker.name))
            && a.python_versions == b.python_versions
    };
    for (report, info) in reports.iter().filter_map(|report| Some((report, report.shard?))) {
        let mut seen = BTreeSet::new();
        let mut tests = 0;
        for (other, ShardInfo { shard, total_tests }) in
            reports.iter().filter(|other| same_run(report, other)).filter_map(|other| Some((other, other.shard?)))
        {
            if shard.count != info.shard.count || total_tests != info.total_tests {
                return Err(format!(
                    "shards {} and {shard} are from different runs, of {} and {total_tests} tests",
                    info.shard, info.total_tests
                ));
            }
            if !seen.insert(shard.index) {
                return Err(format!("shard {shard} is given twice"));
            }
            tests += other.tests.len();
        }
        let count = info.shard.count;
        let missing: Vec<String> =
            (1..=count).filter(|index| !seen.contains(index)).map(|index| format!("{index}/{count}")).collect();
        if !missing.is_empty() {
            return Err(format!("missing shard {}", missing.join(", ")));
        }
        if tests != info.total_tests {
            return Err(format!("the shards hold {tests} tests, but their run had {}", info.total_tests));
        }
    }
    Ok(())
}
