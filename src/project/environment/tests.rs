//! Tests of environments, on files in memory. The generated code in them is what the installers write.

use super::literals::string_literals;
use super::{ImportPaths, Layout};
use crate::project::PythonVersion;
use crate::project::files::MemoryFiles;

/// Each file is `path` or `path=text`.
fn files(entries: &[&str]) -> MemoryFiles {
    let mut files = MemoryFiles::default();
    for entry in entries {
        let (path, text) = entry.split_once('=').unwrap_or((entry, ""));
        files.insert(path, text);
    }
    files
}

fn import_paths(entries: &[&str]) -> ImportPaths {
    ImportPaths::new(&files(entries), &["/site".to_owned()])
}

fn redirects(entries: &[&str]) -> Vec<String> {
    import_paths(entries).redirects.iter().map(|found| format!("{} {}", found.module, found.target)).collect()
}

#[test]
fn the_configured_version_beats_the_wanted_one_which_beats_the_newest() {
    let libraries =
        ["/p/lib/python3.9/site-packages/a.py", "/p/lib/python3.11/site-packages/a.py", "/p/lib/python3.13/os.py"];
    let chosen = |more: &[&str], wanted| Layout::of(&files(&[&libraries, more].concat()), "/p", wanted).own;
    assert_eq!(chosen(&[], None), ["/p/lib/python3.11/site-packages"]);
    assert_eq!(chosen(&[], Some(PythonVersion::new(3, 9))), ["/p/lib/python3.9/site-packages"]);
    let configured = ["/p/pyvenv.cfg=version_info = 3.9.1.final.0"];
    assert_eq!(chosen(&configured, Some(PythonVersion::new(3, 11))), ["/p/lib/python3.9/site-packages"]);
}

#[test]
fn an_environment_of_windows_has_the_version_of_its_configuration() {
    let files = files(&["/p/Scripts/python.exe", "/p/Lib/site-packages/a.py", "/p/pyvenv.cfg=version = 3.12.1\r\n"]);
    let layout = Layout::of(&files, "/p/Scripts/python.exe", None);
    assert_eq!(layout.own, ["/p/Lib/site-packages"]);
    assert_eq!(layout.version, Some(PythonVersion::new(3, 12)));
}

#[test]
fn inheritance_is_transitive_and_may_be_circular() {
    let files = files(&[
        "/top/pyvenv.cfg=extends-environment = '../middle'",
        "/middle/pyvenv.cfg=extends-environment = /top\rhome = /usr/bin\ninclude-system-site-packages = True",
        "/middle/lib/python3.12/site-packages/a.py",
        "/usr/lib/python3/dist-packages/b.py",
    ]);
    let expected = ["/middle/lib/python3.12/site-packages", "/usr/lib/python3/dist-packages"];
    assert_eq!(Layout::of(&files, "/top", None).inherited, expected);
}

#[test]
fn code_in_a_pth_file_adds_layers_with_their_own_pth_files() {
    let paths = import_paths(&[
        r#"/site/_overlay.pth=import site; site.addsitedir(__import__("os").fsdecode(b"/caf\xc3\xa9")); site.addsitedir("/old")"#,
        "/site/plain.pth=import sys; sys.path.insert(0, '/plain'); print('/mentioned')",
        "/site/.hidden.pth=/mentioned",
        "/café/work.pth=../work\rimport site; site.addsitedir('/site')",
        "/old/a.py",
        "/work/a.py",
        "/plain/ignored.pth=/mentioned",
        "/mentioned/a.py",
    ]);
    assert_eq!(paths.folders, ["/site", "/café", "/work", "/old", "/plain"]);
    assert_eq!(paths.site_packages, ["/site", "/café", "/old"]);
}

#[test]
fn setuptools_maps_dotted_renamed_and_single_modules() {
    let found = redirects(&[
        "/site/__editable___a_1_finder.py=# It's generated.\nMAPPING: dict[str, str] = {'corp.tools': '/w/tools', \
         'renamed': \"/w/it's\", 'single': '/w/single', 'gone': '/w/gone', 'a-stubs': '/w/tools'}\n\
         NAMESPACES: dict[str, list[str]] = {'corp': ['/w']}",
        "/w/tools/__init__.py",
        "/w/it's/__init__.py",
        "/w/single.py",
    ]);
    assert_eq!(found, ["corp.tools /w/tools", "renamed /w/it's", "single /w/single", "a-stubs /w/tools"]);
}

#[test]
fn a_hook_counts_only_if_a_pth_file_imports_it() {
    let found = redirects(&[
        "/site/a.pth=import os, _impl_a",
        "/site/_impl_a.py=F.install()\nF.map_module('a', '/w/a/__init__.py')\nF.map_module('b', '/w/b.py')",
        "/site/_impl_c.py=F.map_module('c', '/w/b.py')",
        "/w/a/__init__.py",
        "/w/b.py",
    ]);
    assert_eq!(found, ["a /w/a", "b /w/b"]);
}

#[test]
fn literals_are_read_as_python_reads_them() {
    let code = r#"f('C:\\a\'b', r"\x41", '\xe9\u65e5\q\x', """it's "x" """) # 'no'
        'open"#;
    let values: Vec<String> = string_literals(code).into_iter().map(|literal| literal.value).collect();
    assert_eq!(values, [r"C:\a'b", r"\x41", r"é日\q\x", "it's \"x\" "]);
}
