//! The text after a fence's opening backticks: the language, and who the block is for.

use crate::text::is_near;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Python,
    Stub,
    Notebook,
    Toml,
    Snapshot,
    /// Marked as prose.
    Ignored,
    Untagged,
    /// Probably meant to be Python.
    NearlyPython,
    Other,
}

/// The checkers that something applies to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Audience {
    /// Empty for all.
    only: Vec<String>,
    skip: Vec<String>,
}

impl Audience {
    /// The checkers in a list such as `mypy, ty`.
    pub(super) fn only(list: &str) -> Result<Self, String> {
        Ok(Self { only: names(list)?, skip: Vec::new() })
    }

    pub(crate) fn includes(&self, checker: &str) -> bool {
        let has = |names: &[String]| names.iter().any(|name| name == checker);
        (self.only.is_empty() || has(&self.only)) && !has(&self.skip)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.only.iter().chain(&self.skip)
    }

    /// Whether some checker could be in both.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let in_both = |name: &String| self.includes(name) && other.includes(name);
        (self.only.is_empty() && other.only.is_empty()) || self.only.iter().chain(&other.only).any(in_both)
    }
}

fn names(list: &str) -> Result<Vec<String>, String> {
    let list = list.trim_matches(['"', '\'']);
    let names: Vec<String> = list.split(',').map(|name| name.trim().to_owned()).collect();
    if names.iter().any(String::is_empty) {
        return Err(format!("`{list}` is not a list of checkers; write one like `mypy,ty`"));
    }
    Ok(names)
}

/// The language of a fence, and its tag as written.
pub(super) fn language(info: &str) -> (Language, &str) {
    let mut words = info.split(|c: char| c.is_whitespace() || c == '{' || c == '}' || c == ',');
    let tag = words.find(|word| !word.is_empty()).unwrap_or_default();
    let ignores = |word: &str| word.replace(['"', '\''], "") == "data-mdtest=ignore" || word == "ignore";
    if words.any(ignores) || ignores(tag) {
        return (Language::Ignored, tag);
    }
    let language = match tag.to_lowercase().as_str() {
        "py" | "python" => Language::Python,
        "pyi" => Language::Stub,
        "ipynb" => Language::Notebook,
        "toml" => Language::Toml,
        "snapshot" => Language::Snapshot,
        "ignore" => Language::Ignored,
        "" => Language::Untagged,
        other if is_nearly_python(other) => Language::NearlyPython,
        _ => Language::Other,
    };
    (language, tag)
}

fn is_nearly_python(tag: &str) -> bool {
    let tag = tag.trim_start_matches('.');
    tag.starts_with("py")
        || tag.contains("python")
        || is_near(tag, "python", 2)
        || ["p", "y", "yp", "pi", "piy", "ypi", "ppy"].contains(&tag)
}

/// The checkers that `only=` and `skip=` choose. Other attributes belong to other tools.
pub(super) fn audience(info: &str) -> Result<Audience, String> {
    let mut audience = Audience::default();
    let attributes = info.split_once(language(info).1).map_or("", |(_, after_tag)| after_tag.trim_start_matches(','));
    let attributes = attributes.replace(", ", ",").replace(" =", "=").replace("= ", "=");
    for word in attributes.split(|c: char| c.is_whitespace() || c == '{' || c == '}') {
        let (key, value) = word.split_once(['=', ':']).unwrap_or((word, ""));
        match key {
            "only" => audience.only.extend(names(value)?),
            "skip" => audience.skip.extend(names(value)?),
            _ => {
                if let Some(meant) = ["only", "skip"].iter().find(|meant| is_near(key, meant, 1)) {
                    return Err(format!("unknown attribute `{key}`; did you mean `{meant}=`?"));
                }
            }
        }
    }
    Ok(audience)
}
