//! The paths of a section's files, which never touch the disk as written.

use crate::settings::PythonVersion;

const SITE_PACKAGES: &str = "<path-to-site-packages>";
/// The least that common file systems allow, since external checkers get real files.
const MAX_BYTES: usize = 1_024;

/// The absolute, normal form of a path that is absolute or relative to `/src`.
pub(crate) fn resolve_virtual_path(written: &str) -> Result<String, String> {
    if written.len() > MAX_BYTES {
        return Err(format!("this path is over the limit of {MAX_BYTES} bytes"));
    }
    // These would mean something else to the file system of an external checker on Windows.
    if written.contains(|c: char| c.is_control() || c == '\\' || c == ':') {
        return Err(format!("the path `{written}` has a `\\`, a `:` or a control character; write it like `pkg/a.py`"));
    }
    let mut parts = if written.starts_with('/') { Vec::new() } else { vec!["src"] };
    // A relative path stays under `/src`: outside it, its file would quietly go unchecked.
    let root = parts.len();
    for part in written.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.len() == root => return Err(format!("the path `{written}` climbs out of the virtual root")),
            ".." => parts.truncate(parts.len() - 1),
            name => parts.push(name),
        }
    }
    Ok(format!("/{}", parts.join("/")))
}

/// `path` with the folder of a virtual environment's packages spelt out for `version`.
pub(crate) fn expand_site_packages(path: &str, version: PythonVersion) -> String {
    if !path.contains('<') {
        return path.to_owned();
    }
    path.replace(SITE_PACKAGES, &format!("lib/python{version}/site-packages"))
}
