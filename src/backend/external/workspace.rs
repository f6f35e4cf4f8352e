//! The temporary folder of one process: the sections' files, and the way back from it.
//!
//! Checkers run in the folder itself, beside the configuration that we write. A document's files
//! are all one level down, where none of them is taken for configuration or is on Python's path.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use super::cleanup::{TempFolder, uninterrupted};
use super::driver::Sharing;
use super::footprint::is_outside;
use super::packages;
use crate::backend::{CheckResult, Diagnostic, Input, SourceFile};
use crate::settings::Settings;

/// The hyphen keeps it from being importable for checkers that search their working folder.
const ROOT: &str = "virtual-root";

/// A section in a batch.
#[derive(Clone, Debug)]
pub(super) struct Member<'a> {
    /// Its place among all the inputs.
    pub(super) index: usize,
    pub(super) input: &'a Input,
    /// Its top-level modules that get a name of their own when it shares a root.
    pub(super) anonymous: Vec<String>,
}

/// A file as it lies in the workspace.
#[derive(Debug)]
pub(super) struct Placed<'a> {
    /// The place of its section in the batch.
    pub(super) section: usize,
    pub(super) source: &'a SourceFile,
}

#[derive(Debug)]
pub(super) struct Workspace<'a> {
    folder: TempFolder,
    pub(super) members: &'a [Member<'a>],
    /// How long its process may take.
    pub(super) time_limit: Duration,
    sharing: Sharing,
    /// By path from the folder. Such a path never starts like a flag.
    files: BTreeMap<PathBuf, Placed<'a>>,
}

impl<'a> Workspace<'a> {
    /// Writes out `members`, which are not none and have equal settings.
    pub(super) fn new(members: &'a [Member<'a>], sharing: Sharing, time_limit: Duration) -> io::Result<Self> {
        let mut workspace = Self { folder: TempFolder::new()?, members, time_limit, sharing, files: BTreeMap::new() };
        uninterrupted(|| (0..members.len()).try_for_each(|section| workspace.place(section)))?;
        Ok(workspace)
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The first section, which stands for all in everything but its files.
    pub(super) fn input(&self) -> &'a Input {
        self.members[0].input
    }

    pub(super) fn settings(&self) -> &'a Settings {
        &self.input().settings
    }

    /// The files to check, by path from the folder.
    pub(super) fn checked_files(&self) -> impl Iterator<Item = &Path> {
        let checked = self.files.iter().filter(|(_, file)| file.source.checked);
        checked.map(|(path, _)| path.as_path())
    }

    /// The file that a checker calls `path`, if it is a section's.
    pub(super) fn file(&self, path: &str) -> Option<&Placed<'a>> {
        self.files.get(self.relative(path))
    }

    /// `path` as seen from the folder, if it is inside.
    pub(super) fn relative<'p>(&self, path: &'p str) -> &'p Path {
        let path = Path::new(path);
        path.strip_prefix(self.folder()).or(path.strip_prefix(".")).unwrap_or(path)
    }

    /// Where a virtual path of `section` is on disk.
    pub(super) fn real(&self, section: usize, path: &str) -> PathBuf {
        self.folder().join(self.root(section)).join(path.trim_start_matches('/'))
    }

    /// Where modules are looked for, in order, apart from a real environment.
    pub(super) fn search_paths(&self) -> Vec<PathBuf> {
        let settings = self.settings();
        let own = settings.extra_paths.iter().map(String::as_str).chain(["/src"]);
        let mut paths: Vec<PathBuf> = own.map(|path| self.real(0, path)).collect();
        // No interpreter is ever started in a document's environment: it would run `.pth` files.
        if let Some(prefix) = &settings.python {
            let folder = format!("{prefix}/lib/python{}/site-packages", settings.python_version);
            paths.extend(packages::with_pth_entries(&[self.real(0, &folder)]));
        }
        paths.extend(packages::paths_that_checkers_miss(self.input().environment.as_deref()));
        paths
    }

    /// The interpreter whose packages can be imported.
    pub(super) fn interpreter(&self) -> Option<&'a Path> {
        self.input().environment.as_ref()?.interpreter.as_deref()
    }

    /// Makes a virtual environment with no packages, which keeps a checker from finding another.
    pub(super) fn empty_environment(&self) -> io::Result<PathBuf> {
        let prefix = self.folder().join("empty-environment");
        let version = self.settings().python_version;
        let packages =
            if cfg!(windows) { "Lib/site-packages".to_owned() } else { format!("lib/python{version}/site-packages") };
        uninterrupted(|| {
            fs::create_dir_all(prefix.join(packages))?;
            fs::create_dir_all(prefix.join("bin"))?;
            let home = prefix.join("bin");
            fs::write(prefix.join("pyvenv.cfg"), format!("home = {}\n", home.display()))
        })?;
        Ok(prefix)
    }

    /// Writes a file of our own, such as a checker's configuration.
    pub(super) fn write(&self, name: impl AsRef<Path>, text: &str) -> io::Result<PathBuf> {
        let path = self.folder().join(name);
        uninterrupted(|| create(&path, text))?;
        Ok(path)
    }

    /// Hands each finding in a checked file to its section, under the names that the section knows.
    pub(super) fn distribute(&self, findings: Vec<Diagnostic>) -> Vec<CheckResult> {
        let mut sections = vec![Vec::new(); self.members.len()];
        for mut finding in findings {
            let Some(file) = self.file(&finding.path).filter(|file| file.source.checked) else {
                continue;
            };
            finding.path.clone_from(&file.source.path);
            let texts = [&mut finding.message].into_iter();
            for text in texts.chain(&mut finding.notes).chain(&mut finding.revealed) {
                *text = self.without_real_paths(text).replace(&self.suffix(file.section), "");
            }
            sections[file.section].push(finding);
        }
        for findings in &mut sections {
            findings.sort_by(|a, b| (&a.path, a.range.start).cmp(&(&b.path, b.range.start)));
        }
        sections.into_iter().map(Ok).collect()
    }

    /// `text` without the parts of paths that change from run to run.
    pub(super) fn without_real_paths(&self, text: &str) -> String {
        let folder = self.folder().join("");
        text.replace(&*folder.to_string_lossy(), "").replace(&format!("{ROOT}/"), "")
    }

    fn root(&self, section: usize) -> String {
        match self.sharing {
            Sharing::OwnRoots => format!("section-{section}"),
            Sharing::OneRoot | Sharing::OneRootIfValid => ROOT.to_owned(),
        }
    }

    /// What sets the anonymous modules of `section` apart from those of the others.
    fn suffix(&self, section: usize) -> String {
        format!("_mdtest{section}section")
    }

    fn place(&mut self, section: usize) -> io::Result<()> {
        let member = &self.members[section];
        let settings = &member.input.settings;
        let folders = settings.extra_paths.iter().chain(&settings.python).chain(&settings.typeshed);
        for path in folders.map(String::as_str).chain(["/src"]) {
            fs::create_dir_all(self.real(section, confined(path)?))?;
        }
        let has_libraries = section > 0 && self.sharing != Sharing::OwnRoots;
        for source in member.input.files.iter().filter(|file| !(has_libraries && is_outside(file))) {
            let path = match source.path.strip_prefix("/src/").and_then(|p| p.rsplit_once('.')) {
                Some((name, ending)) if self.members.len() > 1 && member.anonymous.iter().any(|a| a == name) => {
                    format!("/src/{name}{}.{ending}", self.suffix(section))
                }
                _ => source.path.clone(),
            };
            let relative = Path::new(&self.root(section)).join(confined(&path)?);
            let text = packages::with_real_paths(source, |path| self.real(section, path));
            create(&self.folder().join(&relative), &text)
                .map_err(|error| io::Error::other(format!("`{}`: {error}", source.path)))?;
            self.files.insert(relative, Placed { section, source });
        }
        Ok(())
    }
}

/// A virtual path without its leading `/`, if it cannot leave the folder that it is joined to.
fn confined(path: &str) -> io::Result<&str> {
    let relative = path.trim_start_matches('/');
    if Path::new(relative).components().all(|part| matches!(part, Component::Normal(_))) {
        Ok(relative)
    } else {
        Err(io::Error::other(format!("`{path}` leads out of the virtual root")))
    }
}

/// Never overwrites, so that two names for one file are an error.
fn create(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create_new(path).or_else(|_| {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        File::create_new(path)
    })?;
    file.write_all(text.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Range;

    fn members(inputs: &[Input]) -> Vec<Member<'_>> {
        let member = |(index, input)| Member { index, input, anonymous: vec!["main".to_owned()] };
        inputs.iter().enumerate().map(member).collect()
    }

    #[test]
    fn findings_come_back_under_the_names_that_the_section_gave() {
        let inputs = vec![Input::new(vec![SourceFile::new("/src/main.py", "")]); 2];
        let members = members(&inputs);
        let workspace = Workspace::new(&members, Sharing::OneRoot, Duration::MAX).unwrap();
        let path = workspace.folder().join(workspace.checked_files().last().unwrap());
        let module = path.file_stem().unwrap().to_str().unwrap();
        let at = Range::at(1, 1);
        let finding = Diagnostic::reveal(path.to_str().unwrap(), at, format!("{module}.A"));
        assert_eq!(
            workspace.distribute(vec![finding]),
            [Ok(vec![]), Ok(vec![Diagnostic::reveal("/src/main.py", at, "main.A")])]
        );
        let folder = workspace.folder().to_owned();
        drop(workspace);
        assert!(!folder.exists());
    }

    #[test]
    fn a_path_that_climbs_is_not_written() {
        let inputs = [Input::new(vec![SourceFile::new("/src/../../x.py", "")])];
        let error = Workspace::new(&members(&inputs), Sharing::OneRoot, Duration::MAX).unwrap_err();
        assert!(error.to_string().contains("leads out of the virtual root"));
    }
}
