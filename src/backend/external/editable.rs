//! Editable installs that an import hook serves, as a folder that a checker can search.
//!
//! No checker runs such a hook. Searching the folder around a package would miss one that is installed
//! under another name, and would show its neighbours, which are not installed. So each module gets a link.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::project::environment::Redirect;

/// Makes `redirects` importable, with links in `folder`, and gives the folders to search.
pub(super) fn expose(redirects: &[Redirect], folder: &Path) -> Vec<PathBuf> {
    if redirects.is_empty() {
        return Vec::new();
    }
    // Inner modules come first, so that nothing is ever made through a link to the user's folder.
    let mut inner_first: Vec<&Redirect> = redirects.iter().collect();
    inner_first.sort_by_key(|redirect| std::cmp::Reverse(redirect.module.matches('.').count()));
    if inner_first.into_iter().try_for_each(|redirect| link_module(redirect, folder)).is_ok() {
        return vec![folder.to_owned()];
    }
    // Windows lets few users make links.
    let under_own_name = redirects.iter().filter(|redirect| Path::new(&redirect.target).ends_with(&redirect.module));
    under_own_name.filter_map(|redirect| Path::new(&redirect.target).parent().map(Path::to_owned)).collect()
}

fn link_module(redirect: &Redirect, folder: &Path) -> io::Result<()> {
    let place = folder.join(redirect.module.replace('.', "/"));
    fs::create_dir_all(place.parent().unwrap_or(folder))?;
    link(Path::new(&redirect.target), &place)?;
    for file in redirect.module_files().iter().map(Path::new) {
        link(file, &place.with_extension(file.extension().unwrap_or_default()))?;
    }
    Ok(())
}

/// Shows `target` at `place`, if it exists. What is there already stays, and a folder of ours is filled up.
fn link(target: &Path, place: &Path) -> io::Result<()> {
    match place.symlink_metadata() {
        Err(_) if target.exists() => symlink(target, place),
        Ok(there) if there.is_dir() && target.is_dir() => fs::read_dir(target)?.try_for_each(|entry| {
            let name = entry?.file_name();
            link(&target.join(&name), &place.join(&name))
        }),
        _ => Ok(()),
    }
}

#[cfg(unix)]
use std::os::unix::fs::symlink;

#[cfg(windows)]
fn symlink(target: &Path, place: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if target.is_dir() { symlink_dir(target, place) } else { symlink_file(target, place) }
}
