//! A tree of files, real or virtual, and the paths in it. This is the embedded checker's only access to files.

use std::sync::Arc;

/// A tree of files. Paths are absolute and `/`-separated, and letter case always matters.
pub(crate) trait FileSource: Send + Sync {
    /// The text of a file, or `None` if it cannot be read.
    fn read(&self, path: &str) -> Option<Arc<str>>;
    fn is_file(&self, path: &str) -> bool;
    fn is_dir(&self, path: &str) -> bool;
    /// The names in a directory, sorted. Empty if there is no such directory.
    fn list(&self, path: &str) -> Vec<String>;
}

/// `name` inside `directory`.
pub(crate) fn join(directory: &str, name: &str) -> String {
    [directory.trim_end_matches('/'), name].join("/")
}

/// The directory that holds `path`, and the last part of `path`. `None` for a root.
pub(crate) fn split(path: &str) -> Option<(&str, &str)> {
    let (directory, name) = path.rsplit_once('/').filter(|(_, name)| !name.is_empty())?;
    let is_root = directory.is_empty() || directory.ends_with(':');
    Some((if is_root { &path[..=directory.len()] } else { directory }, name))
}

/// The directories above `path`, nearest first.
#[cfg(any(feature = "builtin", test))]
pub(crate) fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |path| Some(split(path)?.0)).skip(1)
}

/// What is left of `path` below `directory`.
#[cfg(any(feature = "builtin", test))]
pub(crate) fn relative_to<'a>(path: &'a str, directory: &str) -> Option<&'a str> {
    path.strip_prefix(directory.trim_end_matches('/'))?.strip_prefix('/')
}

/// Whether `path` starts at a root, as Unix or Windows spells it.
pub(crate) fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '\\']) || matches!(path.get(1..3), Some(":/" | ":\\"))
}

/// `path`, taken from `base` if it is relative, without `.`, `..` or doubled separators.
pub(crate) fn absolute(base: &str, path: &str) -> String {
    let path = path.replace('\\', "/");
    let path = if is_absolute(&path) { path } else { join(base, &path) };
    let (root, rest) = path.split_once('/').unwrap_or((&path, ""));
    let mut parts = Vec::new();
    for part in rest.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("{root}/{}", parts.join("/"))
}

/// Files held in memory.
#[cfg(any(feature = "builtin", test))]
#[derive(Default)]
pub(crate) struct MemoryFiles(std::collections::BTreeMap<String, Arc<str>>);

#[cfg(any(feature = "builtin", test))]
impl MemoryFiles {
    pub(crate) fn insert(&mut self, path: &str, text: impl Into<Arc<str>>) {
        self.0.insert(absolute("/", path), text.into());
    }

    /// The paths below `directory`, relative to it.
    fn below<'a>(&'a self, directory: &'a str) -> impl Iterator<Item = &'a str> {
        use std::ops::Bound;
        let directory = directory.trim_end_matches('/');
        let following = self.0.range::<str, _>((Bound::Excluded(directory), Bound::Unbounded));
        let rests = following.map_while(move |(path, _)| path.strip_prefix(directory));
        rests.filter_map(|rest| rest.strip_prefix('/'))
    }
}

#[cfg(any(feature = "builtin", test))]
impl FileSource for MemoryFiles {
    fn read(&self, path: &str) -> Option<Arc<str>> {
        self.0.get(path).cloned()
    }

    fn is_file(&self, path: &str) -> bool {
        self.0.contains_key(path)
    }

    fn is_dir(&self, path: &str) -> bool {
        self.below(path).next().is_some()
    }

    fn list(&self, path: &str) -> Vec<String> {
        let names = self.below(path).filter_map(|rest| rest.split('/').next());
        let mut names: Vec<String> = names.map(String::from).collect();
        names.sort();
        names.dedup();
        names
    }
}

#[cfg(test)]
mod tests {
    use super::{absolute, ancestors, relative_to};

    #[test]
    fn paths_are_normalised() {
        assert_eq!(absolute("/src", "a/./b//../c/"), "/src/a/c");
        assert_eq!(absolute("/src", "/../x"), "/x");
        assert_eq!(absolute("/src", "C:\\env\\lib"), "C:/env/lib");
        assert_eq!(ancestors("/a/b/c").collect::<Vec<_>>(), ["/a/b", "/a", "/"]);
        assert_eq!(ancestors("C:/a").collect::<Vec<_>>(), ["C:/"]);
        assert_eq!(relative_to("/srcs/a.py", "/src"), None);
    }
}
