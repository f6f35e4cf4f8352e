//! Temporary folders and child processes that go away on drop, and on Ctrl-C.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;
use std::{env, fs, io, mem, thread};

use crate::text::on_interrupt;

/// A folder that is removed with all that it holds.
#[derive(Debug)]
pub(super) struct TempFolder(PathBuf);

impl TempFolder {
    /// A new folder in the system's place for them.
    pub(super) fn new() -> io::Result<Self> {
        Self::new_in(&env::temp_dir())
    }

    pub(super) fn new_in(parent: &Path) -> io::Result<Self> {
        // Checkers report paths with links resolved. On Windows they do not know the `\\?\` form.
        let parent = if cfg!(unix) { fs::canonicalize(parent)? } else { std::path::absolute(parent)? };
        let mut live = live();
        let path = tempfile::Builder::new().prefix("mdtest-").tempdir_in(parent)?.keep();
        live.folders.push(path.clone());
        Ok(Self(path))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// Removes it on another thread, while this one reads the results. Call [`finish_removals`] before the program ends.
    pub(super) fn remove_in_background(self) {
        // If the thread cannot start, the folder is dropped here.
        if let Ok(removal) = thread::Builder::new().spawn(move || drop(self)) {
            let mut removals = REMOVALS.lock().unwrap_or_else(PoisonError::into_inner);
            removals.retain(|earlier| !earlier.is_finished());
            removals.push(removal);
        }
    }
}

static REMOVALS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

pub(super) fn finish_removals() {
    for removal in REMOVALS.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        let _ = removal.join();
    }
}

impl Drop for TempFolder {
    fn drop(&mut self) {
        remove(&self.0);
        live().folders.retain(|folder| *folder != self.0);
    }
}

/// A child process that is killed together with its own children.
#[derive(Debug)]
pub(super) struct ProcessTree(Child);

impl ProcessTree {
    pub(super) fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut live = live();
        let child = command.spawn()?;
        live.processes.push(child.id());
        Ok(Self(child))
    }

    pub(super) fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        let id = self.0.id();
        if cfg!(unix) || matches!(self.0.try_wait(), Ok(None)) {
            kill_tree(id);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
        live().processes.retain(|&process| process != id);
    }
}

/// Runs `work` with Ctrl-C held back, so that it cannot recreate a folder that was just removed.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _live = live();
    work()
}

struct Live {
    folders: Vec<PathBuf>,
    processes: Vec<u32>,
}

static LIVE: Mutex<Live> = Mutex::new(Live { folders: Vec::new(), processes: Vec::new() });

fn live() -> MutexGuard<'static, Live> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| on_interrupt(interrupt));
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn interrupt() {
    let live = LIVE.lock().unwrap_or_else(PoisonError::into_inner);
    live.processes.iter().copied().for_each(kill_tree);
    live.folders.iter().for_each(|folder| remove(folder));
    // The lock stays held until the exit, so that no other thread starts anything new.
    mem::forget(live);
}

fn remove(folder: &Path) {
    // A process that was just killed may get one last write in.
    for _ in 0..5 {
        if fs::remove_dir_all(folder).is_ok() || !folder.exists() {
            return;
        }
        thread::sleep(Duration::from_millis(20));
    }
}

#[cfg(unix)]
fn kill_tree(id: u32) {
    use nix::sys::signal::{Signal, killpg};
    let _ = killpg(nix::unistd::Pid::from_raw(id.cast_signed()), Signal::SIGKILL);
}

#[cfg(not(unix))]
fn kill_tree(id: u32) {
    let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}
