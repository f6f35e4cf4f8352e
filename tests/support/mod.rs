//! What the test programs share: a folder to run commands in, and what a command printed.

#![allow(dead_code, unused_imports, unused_macros, reason = "each test program uses a part")]

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const MDTEST: &str = env!("CARGO_BIN_EXE_mdtest");

/// Functions as the tests of a program that has no harness, with `$group` before their names.
macro_rules! trials {
    ($group:literal: $($test:ident),* $(,)?) => {
        vec![$(libtest_mimic::Trial::test(concat!($group, "::", stringify!($test)), || {
            $test();
            Ok(())
        })),*]
    };
}
pub(crate) use trials;

/// An empty folder to work in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    #[cfg(unix)]
    pub fn write_script(&self, name: &str, body: &str) {
        use std::os::unix::fs::PermissionsExt;
        self.write(name, &format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Copies in the library of `examples/typed-library`, with the page that tests it.
    pub fn copy_typed_library(&self) {
        for name in ["README.md", "mdtest.toml", "src/outcome/__init__.py", "src/outcome/py.typed"] {
            self.write(name, &fs::read_to_string(format!("{ROOT}/examples/typed-library/{name}")).unwrap());
        }
    }

    /// Makes a virtual environment, and gives its folder of packages.
    pub fn make_environment(&self, name: &str) -> String {
        Ran::of(self.command("python3").args(["-m", "venv", "--without-pip", name])).exits(0);
        let library = fs::read_dir(self.path(name).join("lib")).unwrap().next().unwrap().unwrap();
        format!("{name}/lib/{}/site-packages", library.file_name().display())
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program` in this folder, without the caller's colours, Python environment and cache.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("XDG_CACHE_HOME", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));
        for name in ["CLICOLOR_FORCE", "NO_COLOR", "VIRTUAL_ENV", "CONDA_PREFIX"] {
            command.env_remove(name);
        }
        command
    }

    pub fn mdtest(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command(MDTEST).args(arguments))
    }

    /// Runs a line as a user would type it, with `mdtest` on the `PATH`.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Ran {
        let path = format!("{}:{}", Path::new(MDTEST).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Ran::of(self.command("sh").args(["-c", line]).env("PATH", path))
    }
}

#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
