//! The temporary folder of one process: the sections' files, and the way back from it.
//!
//! Checkers run in the folder itself, beside the configuration that we write. A document's files
//! are all one level down, where none of them is taken for configuration or is on Python's path.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::cleanup::{TempFolder, uninterrupted};
use super::driver::{Driver, Sharing};
use super::footprint::is_outside;
use super::locate::without_verbatim_prefix;
use super::process::Output;
use super::setup::Setup;
use super::supplement::{Supplement, bare_environment};
use super::{packages, witness};
use crate::backend::{CheckError, CheckResult, Diagnostic, Input, PythonEnvironment, SourceFile};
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
pub(crate) struct Workspace<'a> {
    folder: TempFolder,
    pub(super) members: &'a [Member<'a>],
    /// How long its process may take.
    pub(super) time_limit: Duration,
    sharing: Sharing,
    setup: &'a Setup,
    /// By path from the folder, unless the checker gets none.
    witness: Option<PathBuf>,
    pub(super) supplement: Supplement,
    /// By path from the folder. Such a path never starts like a flag.
    files: BTreeMap<PathBuf, Placed<'a>>,
}

impl<'a> Workspace<'a> {
    /// Writes out `members`, which are not none and have equal settings.
    pub(super) fn new(
        members: &'a [Member<'a>],
        driver: &dyn Driver,
        setup: &'a Setup,
        time_limit: Duration,
    ) -> io::Result<Self> {
        let mut workspace = Self {
            folder: TempFolder::new()?,
            members,
            time_limit,
            sharing: driver.sharing(),
            setup,
            witness: None,
            supplement: Supplement::default(),
            files: BTreeMap::new(),
        };
        uninterrupted(|| (0..members.len()).try_for_each(|section| workspace.place(section)))?;
        if let Some(comment) = driver.witness_comment(workspace.input()) {
            let path = Path::new(&workspace.root(0)).join(confined(witness::PATH)?);
            workspace.write(&path, &witness::text(comment, workspace.input()))?;
            workspace.witness = Some(path);
        }
        if let Some(environment) = workspace.environment() {
            workspace.supplement = uninterrupted(|| Supplement::create(environment, workspace.folder()))?;
        }
        Ok(workspace)
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub(super) fn discard(self) {
        self.folder.remove_in_background();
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

    pub(super) fn witness(&self) -> Option<&Path> {
        self.witness.as_deref()
    }

    /// The files to check and the witness, by path from the folder.
    pub(super) fn all_files(&self) -> impl Iterator<Item = &Path> {
        self.checked_files().chain(self.witness())
    }

    /// Adds `files` to `command`. Where it can, it uses short paths, since Windows limits a command's length.
    pub(super) fn add_files<'p>(&self, command: &mut Command, files: impl Iterator<Item = &'p Path>) {
        let base = if command.get_current_dir() == Some(self.folder()) { Path::new("") } else { self.folder() };
        command.args(files.map(|file| base.join(file)));
    }

    /// The section's file at a [resolved](Self::resolve) path.
    pub(super) fn file(&self, path: &str) -> Option<&Placed<'a>> {
        self.files.get(Path::new(path))
    }

    pub(super) fn is_witness(&self, path: &str) -> bool {
        self.witness() == Some(Path::new(path))
    }

    /// What a path in `output` stands for: a path from the folder if it is inside, or else an absolute one.
    /// `None` if there is no such file.
    pub(super) fn resolve(&self, output: &Output, printed: &str) -> Option<String> {
        let path = output.folder.join(printed);
        if let Some(inside) = path.strip_prefix(self.folder()).ok().filter(|inside| self.files.contains_key(*inside)) {
            return Some(inside.to_string_lossy().into_owned());
        }
        // It may lead through `..` or a link, or differ in case.
        let (real, folder) = (path.canonicalize().ok()?, self.folder().canonicalize().ok()?);
        let resolved = real.strip_prefix(folder).map_or_else(|_| without_verbatim_prefix(real.clone()), Path::to_owned);
        Some(resolved.to_string_lossy().into_owned())
    }

    /// `findings` with their paths resolved. One in no file may be a section's, so it makes the output unreadable.
    pub(super) fn locate(&self, output: &Output, mut findings: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, CheckError> {
        for finding in &mut findings {
            let unknown = || output.unreadable(&format!("it has a finding in `{}`, which is no file", finding.path));
            finding.path = self.resolve(output, &finding.path).ok_or_else(unknown)?;
        }
        Ok(findings)
    }

    /// Fails unless the witness has its findings among these, which are located.
    pub(super) fn hear_witness(&self, output: &Output, findings: &[Diagnostic]) -> Result<(), CheckError> {
        let its = findings.iter().filter(|finding| self.is_witness(&finding.path));
        witness::verify(its, self.input()).map_err(|cause| output.failure(&cause))
    }

    /// The located findings of a process that exits with 0 or 1, apart from those that the witness must have.
    pub(super) fn findings(
        &self,
        output: &Output,
        parse: impl FnOnce(&str) -> Result<Vec<Diagnostic>, String>,
    ) -> Result<Vec<Diagnostic>, CheckError> {
        output.expect_status(&[0, 1])?;
        let mut findings = self.locate(output, parse(&output.stdout).map_err(|cause| output.unreadable(&cause))?)?;
        self.hear_witness(output, &findings)?;
        findings.retain(|finding| !self.is_witness(&finding.path));
        Ok(findings)
    }

    /// Where a virtual path of `section` is on disk.
    pub(super) fn real(&self, section: usize, path: &str) -> PathBuf {
        self.folder().join(self.root(section)).join(path.trim_start_matches('/'))
    }

    /// Where modules are looked for, in order, apart from what the checker learns from an interpreter.
    pub(super) fn search_paths(&self) -> Vec<PathBuf> {
        let settings = self.settings();
        let own = settings.extra_paths.iter().map(String::as_str).chain(["/src"]);
        let mut paths: Vec<PathBuf> = own.map(|path| self.real(0, path)).collect();
        // No interpreter is ever started in a document's environment: it would run `.pth` files.
        if let Some(prefix) = &settings.python {
            let folder = format!("{prefix}/lib/python{}/site-packages", settings.python_version);
            paths.extend(packages::with_pth_entries(&[self.real(0, &folder)]));
        }
        paths.extend(self.setup.search_paths.iter().chain(&self.supplement.search_paths).cloned());
        paths
    }

    /// The real environment whose packages can be imported.
    pub(super) fn environment(&self) -> Option<&'a PythonEnvironment> {
        self.setup.environment(self.input())
    }

    /// The interpreter whose packages can be imported.
    pub(super) fn interpreter(&self) -> Option<&'a Path> {
        self.environment()?.interpreter.as_deref()
    }

    /// Makes a virtual environment with no packages, which keeps a checker from finding another.
    pub(super) fn empty_environment(&self) -> io::Result<PathBuf> {
        let prefix = self.folder().join("empty-environment");
        uninterrupted(|| bare_environment(&prefix, self.settings().python_version))?;
        Ok(prefix)
    }

    /// Writes a file of our own, such as a checker's configuration.
    pub(super) fn write(&self, name: impl AsRef<Path>, text: &str) -> io::Result<PathBuf> {
        let path = self.folder().join(name);
        uninterrupted(|| create(&path, text))?;
        Ok(path)
    }

    /// Hands each located finding in a checked file to its section, under the names that the section knows.
    pub(super) fn distribute(&self, findings: Vec<Diagnostic>) -> Vec<CheckResult> {
        let mut sections = vec![Vec::new(); self.members.len()];
        for mut finding in findings {
            let Some(file) = self.file(&finding.path).filter(|file| file.source.checked) else {
                continue;
            };
            finding.path.clone_from(&file.source.path);
            self.restore_names(file.section, &mut finding);
            sections[file.section].push(finding);
        }
        for findings in &mut sections {
            findings.sort_by(|a, b| (&a.path, a.range.start).cmp(&(&b.path, b.range.start)));
        }
        sections.into_iter().map(Ok).collect()
    }

    /// Gives the modules and files in the texts of `finding` the names that `section` knows.
    pub(super) fn restore_names(&self, section: usize, finding: &mut Diagnostic) {
        let texts = [&mut finding.message].into_iter().chain(&mut finding.notes);
        for text in texts.chain(&mut finding.revealed).chain(&mut finding.printed) {
            // Most texts have nothing to restore.
            if text.contains("mdtest") || text.contains(ROOT) {
                *text = self.without_real_paths(text).replace(&module_suffix(section), "");
            }
        }
    }

    /// `text` without the parts of paths that change from run to run.
    pub(super) fn without_real_paths(&self, text: &str) -> String {
        let folder = self.folder().join("");
        text.replace(&*folder.to_string_lossy(), "").replace(&format!("{ROOT}/"), "").replace(&format!("{ROOT}\\"), "")
    }

    /// The folder that stands for the `/` of `section`, by its path from the workspace's.
    pub(super) fn root(&self, section: usize) -> String {
        match self.sharing {
            Sharing::OwnRoots => format!("section-{section}"),
            Sharing::OneRoot | Sharing::OneRootIfValid => ROOT.to_owned(),
        }
    }

    fn place(&mut self, section: usize) -> io::Result<()> {
        let member = &self.members[section];
        let settings = &member.input.settings;
        let has_libraries = section > 0 && self.sharing != Sharing::OwnRoots;
        if !has_libraries {
            let folders = settings.extra_paths.iter().chain(&settings.python).chain(&settings.typeshed);
            for path in folders.map(String::as_str).chain(["/src"]) {
                fs::create_dir_all(self.real(section, confined(path)?))?;
            }
        }
        for source in member.input.files.iter().filter(|file| !(has_libraries && is_outside(file))) {
            let path = match source.path.strip_prefix("/src/").and_then(|p| p.rsplit_once('.')) {
                Some((name, ending)) if self.members.len() > 1 && member.anonymous.iter().any(|a| a == name) => {
                    format!("/src/{name}{}.{ending}", module_suffix(section))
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

/// What sets the anonymous modules of `section` apart from those of the others.
pub(super) fn module_suffix(section: usize) -> String {
    format!("_mdtest{section}section")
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
    use std::sync::Arc;
    use std::time::Duration;

    use super::{Member, Workspace};
    use crate::backend::external::protocol::Protocol;
    use crate::backend::external::setup::Setup;
    use crate::backend::{Diagnostic, Input, SourceFile};
    use crate::text::Range;

    fn members(inputs: &[Input]) -> Vec<Member<'_>> {
        let member = |(index, input)| Member { index, input, anonymous: vec!["main".to_owned()] };
        inputs.iter().enumerate().map(member).collect()
    }

    #[test]
    fn findings_come_back_under_the_names_that_the_section_gave() {
        let inputs = vec![Input::new(vec![SourceFile::new("/src/main.py", "")]); 2];
        let (members, setup) = (members(&inputs), Setup::default());
        let workspace = Workspace::new(&members, &Protocol(Arc::default()), &setup, Duration::MAX).unwrap();
        let path = workspace.checked_files().last().unwrap();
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
        let error =
            Workspace::new(&members(&inputs), &Protocol(Arc::default()), &Setup::default(), Duration::MAX).unwrap_err();
        assert!(error.to_string().contains("leads out of the virtual root"));
    }
}
