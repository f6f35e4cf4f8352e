//! The text after a fence's opening backticks: the language, and who the block is for.

use crate::text::is_near;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Python,
    Stub,
    /// A session at Python's `>>>` prompt.
    Transcript,
    Notebook,
    Toml,
    Snapshot,
    /// Marked as prose.
    Ignored,
    /// An example of a document, which may show assertions.
    Markdown,
    /// A MyST directive such as `{note}`, whose content is more of the document.
    Container,
    Untagged,
    /// Probably meant to be Python.
    NearlyPython,
    Other,
}

impl Language {
    pub(super) fn is_python(self) -> bool {
        matches!(self, Self::Python | Self::Stub | Self::Transcript)
    }
}

/// The checkers that something applies to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Audience {
    /// Empty for all.
    only: Vec<String>,
    skip: Vec<String>,
}

impl Audience {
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

/// What the text after a fence's opening says.
#[derive(Debug)]
pub(super) struct Info {
    pub(super) language: Language,
    /// The language as it is written.
    pub(super) tag: String,
    /// It is in the form of a documentation tool, such as `{.python}`, `pycon` or `{code-block} python`.
    pub(super) is_documentation: bool,
    /// It is a MyST directive, whose content may start with options.
    pub(super) is_directive: bool,
    /// All that follows the tag.
    attributes: String,
}

/// The attributes of a fence that are ours.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Attributes {
    pub(super) audience: Audience,
    /// The block is also put before the code of each subsection.
    pub(super) shared: bool,
}

impl Info {
    pub(super) fn parse(info: &str) -> Self {
        let info = without_titles(info);
        let Some((name, argument)) = split_directive(&info) else { return Self::of_tag(&info) };
        let has_language = !argument.trim().is_empty();
        let of_language = |language| Self { language, ..Self::of_tag(name) };
        let directive = match name {
            "code" | "code-block" | "sourcecode" => Self::of_tag(argument),
            "code-cell" if has_language => Self::of_tag(argument),
            "code-cell" | "testcode" | "testsetup" | "testcleanup" => of_language(Language::Python),
            "doctest" => of_language(Language::Transcript),
            _ => of_language(Language::Container),
        };
        Self { is_documentation: true, is_directive: true, ..directive }
    }

    fn of_tag(info: &str) -> Self {
        let is_separator = |c: char| c.is_whitespace() || "{},".contains(c);
        let words: Vec<&str> = info.split(is_separator).filter(|word| !word.is_empty()).collect();
        // In a list of attributes, the language is a class, and may stand anywhere.
        let is_python_class = |word: &&str| word.strip_prefix('.').is_some_and(|class| language_of(class).is_python());
        let class = if info.starts_with('{') { words.iter().copied().find(is_python_class) } else { None };
        let tag = class.or(words.first().copied()).unwrap_or_default();
        let ignores = |word: &&str| word.replace(['"', '\''], "") == "data-mdtest=ignore" || *word == "ignore";
        let language = if words.iter().any(ignores) { Language::Ignored } else { language_of(tag) };
        Self {
            language,
            tag: tag.to_owned(),
            is_documentation: tag.starts_with('.')
                || (language.is_python() && !["py", "python", "pyi"].contains(&&*tag.to_lowercase())),
            is_directive: false,
            attributes: info.replacen(tag, "", 1).trim_start_matches(',').to_owned(),
        }
    }

    /// Reads `only=`, `skip=` and `shared`. Other attributes belong to other tools.
    pub(super) fn attributes(&self) -> Result<Attributes, String> {
        let mut ours = Attributes::default();
        let attributes = self.attributes.replace(", ", ",").replace(" =", "=").replace("= ", "=");
        for word in attributes.split(|c: char| c.is_whitespace() || c == '{' || c == '}') {
            let (key, value) = word.split_once(['=', ':']).unwrap_or((word, ""));
            match key {
                "only" => ours.audience.only.extend(names(value)?),
                "skip" => ours.audience.skip.extend(names(value)?),
                _ if word == "shared" => ours.shared = true,
                _ => {
                    let is_meant = |meant: &&str| is_near(key, meant.trim_end_matches('='), 1);
                    if let Some(meant) = ["only=", "skip=", "shared"].into_iter().find(is_meant) {
                        return Err(format!("unknown attribute `{word}`; did you mean `{meant}`?"));
                    }
                }
            }
        }
        let Audience { only, skip } = &ours.audience;
        if !only.is_empty() && only.iter().all(|name| skip.contains(name)) {
            return Err("no checker can get this block, because `skip=` names all that `only=` does".to_owned());
        }
        Ok(ours)
    }
}

/// `info` without the text in quotes or brackets that other tools show as a title. Its words are no attributes.
fn without_titles(info: &str) -> String {
    let mut kept = String::new();
    let mut rest = info;
    while let Some(start) = rest.find(['"', '\'', '[']) {
        let closer = if rest[start..].starts_with('[') { "]" } else { &rest[start..=start] };
        let Some(length) = rest[start + 1..].find(closer) else { break };
        let (before, after) = (&rest[..start], start + length + 2);
        let key = before.trim_end_matches([' ', '=', ':']).rsplit([' ', '{', ',']).next();
        let is_ours = matches!(key, Some("only" | "skip" | "data-mdtest"));
        kept += if is_ours { &rest[..after] } else { before };
        if !is_ours {
            kept += if before.trim_end().ends_with('=') { "_" } else { " " };
        }
        rest = &rest[after..];
    }
    kept + rest
}

/// The name and the argument of a MyST directive. Quarto's `{python}` is a language in braces, and no directive.
fn split_directive(info: &str) -> Option<(&str, &str)> {
    let (name, argument) = info.strip_prefix('{')?.split_once('}')?;
    let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_:".contains(c));
    let is_language = !matches!(language_of(name), Language::Other | Language::NearlyPython) && name != "doctest";
    (is_name && !is_language).then_some((name, argument))
}

fn language_of(tag: &str) -> Language {
    match tag.trim_start_matches('.').to_lowercase().as_str() {
        "py" | "python" | "py3" | "python3" | "ipython" | "ipython3" => Language::Python,
        "pyi" => Language::Stub,
        "pycon" | "pycon3" | "python-console" | "python-repl" | "doctest" => Language::Transcript,
        "ipynb" => Language::Notebook,
        "toml" => Language::Toml,
        "snapshot" => Language::Snapshot,
        "ignore" => Language::Ignored,
        "markdown" | "md" | "mdx" | "qmd" | "myst" => Language::Markdown,
        "" => Language::Untagged,
        other if is_nearly_python(other) => Language::NearlyPython,
        _ => Language::Other,
    }
}

fn is_nearly_python(tag: &str) -> bool {
    tag.starts_with("py")
        || tag.contains("python")
        || is_near(tag, "python", 2)
        || ["p", "y", "yp", "pi", "piy", "ypi", "ppy"].contains(&tag)
}
