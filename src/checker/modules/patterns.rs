//! Lists of patterns over module names, such as `["aws*.**", "!aws.keep"]`.

/// `*` stands for any text within a component and `**` for any number of components.
/// The last pattern that matches decides, and one that starts with `!` says no.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ModulePatterns(Vec<String>);

impl ModulePatterns {
    pub(crate) fn new(patterns: &[String]) -> Self {
        Self(patterns.to_vec())
    }

    pub(crate) fn matches(&self, name: &str) -> bool {
        let verdict = self.0.iter().rev().find_map(|pattern| {
            let negated = pattern.strip_prefix('!');
            name_matches(negated.unwrap_or(pattern), name).then_some(negated.is_none())
        });
        verdict.unwrap_or(false)
    }
}

fn name_matches(pattern: &str, name: &str) -> bool {
    let pattern: Vec<&str> = pattern.split('.').collect();
    let name: Vec<&str> = name.split('.').collect();
    wildcard_match(&pattern, &name, &"**", |pattern, part| {
        wildcard_match(pattern.as_bytes(), part.as_bytes(), &b'*', u8::eq)
    })
}

/// Only the latest `wildcard` is ever retried, which keeps the work quadratic at worst.
fn wildcard_match<T: PartialEq>(pattern: &[T], items: &[T], wildcard: &T, accepts: impl Fn(&T, &T) -> bool) -> bool {
    let (mut at, mut item) = (0, 0);
    let mut retry = None;
    while item < items.len() {
        match (pattern.get(at), retry) {
            (Some(next), _) if next == wildcard => {
                at += 1;
                retry = Some((at, item + 1));
            }
            (Some(next), _) if accepts(next, &items[item]) => (at, item) = (at + 1, item + 1),
            (_, Some(resume)) => {
                (at, item) = resume;
                retry = Some((at, item + 1));
            }
            (_, None) => return false,
        }
    }
    pattern[at..].iter().all(|rest| rest == wildcard)
}
