//! Tests of import resolution, on files in memory.

use std::sync::Arc;

use super::{ModuleFile, ModulePatterns, ResolvedModule, Resolver, absolute_name};
use crate::checker::options::Options;
use crate::project::files::MemoryFiles;

const SITE: &str = "/env/lib/python3.12/site-packages";

/// Each file is `path` or `path=text`. `$` stands for the environment's `site-packages`.
fn resolver_with(files: &[&str], configure: impl FnOnce(&mut Options)) -> Resolver {
    let mut memory = MemoryFiles::default();
    for file in files {
        let (path, text) = file.split_once('=').unwrap_or((file, ""));
        memory.insert(&path.replace('$', SITE), text);
    }
    let mut options = Options::default();
    options.search.extra_paths = vec!["/one".into(), "/two".into()];
    options.search.python = Some("/env".into());
    configure(&mut options);
    Resolver::new(Arc::new(memory), &options)
}

fn resolver(files: &[&str]) -> Resolver {
    resolver_with(files, |_| {})
}

fn place(module: Option<ResolvedModule>) -> String {
    match module.map(|module| module.file) {
        Some(ModuleFile::Path(path)) => path.replace(SITE, "$"),
        Some(ModuleFile::Bundled(_)) => "bundled".into(),
        Some(ModuleFile::Namespace) => "namespace".into(),
        None => "missing".into(),
    }
}

#[track_caller]
fn assert_places(resolver: &Resolver, expected: &[(&str, &str)]) {
    for (name, expected) in expected {
        assert_eq!(place(resolver.resolve(name, None)), *expected, "{name}");
    }
}

#[test]
fn tiers_are_searched_in_order() {
    let files =
        ["/two/a.py", "/src/a.pyi", "/src/json.py", "$/os.py", "/src/b.py", "$/b-stubs/__init__.pyi", "$/tomllib.py"];
    let expected = [
        ("a", "/two/a.py"),
        ("json", "/src/json.py"),
        ("json.decoder", "missing"),
        ("os", "bundled"),
        ("b", "/src/b.py"),
        ("tomllib", "$/tomllib.py"),
    ];
    assert_places(&resolver(&files), &expected);
}

#[test]
fn a_package_beats_a_stub_beats_a_module_beats_a_directory() {
    let files = ["/src/a/__init__.py", "/src/a.pyi", "/src/b.pyi", "/src/b.py", "/src/c.py", "/src/c/d.py"];
    let expected = [
        ("a", "/src/a/__init__.py"),
        ("b", "/src/b.pyi"),
        ("c", "/src/c.py"),
        ("c.d", "missing"),
        ("A", "missing"),
        ("", "missing"),
    ];
    assert_places(&resolver(&files), &expected);
}

#[test]
fn core_modules_cannot_be_shadowed() {
    let files = ["/one/types.pyi", "/src/sys.py", "/src/builtins.py"];
    assert_places(&resolver(&files), &[("types", "bundled"), ("sys", "bundled"), ("builtins", "bundled")]);
}

#[test]
fn namespace_packages_merge_until_a_regular_package_appears() {
    let files = ["/src/ns/a.py", "$/ns/b.py", "/one/pkg/a.py", "$/pkg/__init__.py", "/src/os/x.py"];
    let expected = [
        ("ns", "namespace"),
        ("ns.a", "/src/ns/a.py"),
        ("ns.b", "$/ns/b.py"),
        ("pkg", "$/pkg/__init__.py"),
        ("pkg.a", "missing"),
        ("os.path", "bundled"),
    ];
    assert_places(&resolver(&files), &expected);
}

#[test]
fn legacy_namespace_packages_merge() {
    let files = [
        "/one/old/__init__.py=__path__ = __import__('pkgutil').extend_path(__path__, __name__)",
        "/two/old/a.py",
        "/one/not/__init__.py=__path__ = other.extend_path(__path__, __name__)",
        "/two/not/a.py",
    ];
    assert_places(
        &resolver(&files),
        &[("old", "/one/old/__init__.py"), ("old.a", "/two/old/a.py"), ("not.a", "missing")],
    );
}

#[test]
fn only_partial_stub_packages_fall_through() {
    let files = [
        "$/a-stubs/__init__.pyi",
        "$/a-stubs/open/__init__.pyi",
        "$/a-stubs/open/py.typed=partial",
        "$/a/__init__.py",
        "$/a/x.py",
        "$/a/open/__init__.py",
        "$/a/open/x.py",
        "$/b-stubs/py.typed=partial",
        "$/b-stubs/y.pyi",
        "$/b/__init__.py",
        "$/b/x.py",
        "$/b/y.py",
        "$/c-stubs.pyi",
        "$/d-stubs/x.pyi",
        "$/d/__init__.py",
        "$/d/x.py",
    ];
    let expected = [
        ("a", "$/a-stubs/__init__.pyi"),
        ("a.x", "missing"),
        ("a.open.x", "$/a/open/x.py"),
        ("b", "$/b/__init__.py"),
        ("b.x", "$/b/x.py"),
        ("b.y", "$/b-stubs/y.pyi"),
        ("c", "missing"),
        ("d.x", "$/d/x.py"),
    ];
    assert_places(&resolver(&files), &expected);
}

#[test]
fn a_stub_on_an_extra_path_patches_a_package() {
    let files = ["/one/pkg/a.pyi", "/one/pkg/b.py", "/src/pkg/__init__.py", "/src/pkg/a.py", "/src/pkg/b.py"];
    assert_places(
        &resolver(&files),
        &[("pkg", "/src/pkg/__init__.py"), ("pkg.a", "/one/pkg/a.pyi"), ("pkg.b", "/src/pkg/b.py")],
    );
}

#[test]
fn bundled_extensions_leave_the_real_package_visible() {
    let installed = resolver(&["$/pyanalyze/__init__.py", "$/pyanalyze/value.py", "$/pyanalyze/extensions.py"]);
    let expected = [
        ("pyanalyze", "$/pyanalyze/__init__.py"),
        ("pyanalyze.value", "$/pyanalyze/value.py"),
        ("pyanalyze.extensions", "bundled"),
        ("pycroscope", "bundled"),
    ];
    assert_places(&installed, &expected);
}

#[test]
fn an_environment_reaches_editables_and_its_parents() {
    let files = [
        "/env/bin/python",
        "/env/pyvenv.cfg=home = /usr/bin\ninclude-system-site-packages = true\nextends-environment = /base\nversion = 3.12.1",
        "/base/pyvenv.cfg=extends-environment = /env",
        "$/e.pth=# note\nimport os\n/work\n../near",
        "/work/a.py",
        "/env/lib/python3.12/near/b.py",
        "/base/Lib/site-packages/c.py",
        "/usr/lib/python3/dist-packages/d.py",
    ];
    let resolver = resolver_with(&files, |options| options.search.python = Some("/env/bin/python".into()));
    let expected = [
        ("a", "/work/a.py"),
        ("b", "/env/lib/python3.12/near/b.py"),
        ("c", "/base/Lib/site-packages/c.py"),
        ("d", "/usr/lib/python3/dist-packages/d.py"),
    ];
    assert_places(&resolver, &expected);
}

#[test]
fn an_import_hook_serves_its_modules_and_not_their_neighbours() {
    let hook = "$/__editable___w_finder.py=MAPPING = {'renamed': '/w/lib', 'renamed.extra': '/w/other', \
        'corp.deep.tools': '/w/tools', 'single': '/w/single', 'shadowed': '/w/lib', 'typed-stubs': '/w/stubs'}";
    let served = [
        ("renamed", "/w/lib/__init__.py"),
        ("renamed.sub", "/w/lib/sub.py"),
        ("renamed.extra.sub", "/w/other/sub.py"),
        ("corp.deep.tools", "/w/tools/__init__.py"),
        ("single", "/w/single.pyi"),
        ("shadowed", "$/shadowed.py"),
        ("typed", "/w/stubs/__init__.pyi"),
    ];
    let mut files = vec![hook, "/w/setup.py", "$/typed.py", "$/corp/plain.py"];
    files.extend(served.map(|(_, path)| path));
    let resolver = resolver(&files);
    assert_places(&resolver, &served);
    let others =
        [("corp.deep", "namespace"), ("corp.plain", "$/corp/plain.py"), ("setup", "missing"), ("lib", "missing")];
    assert_places(&resolver, &others);
    for (name, path) in served {
        assert_eq!(&*resolver.module_of_file(&path.replace('$', SITE)).name, name);
    }
    assert_eq!(place(resolver.resolve("setup", Some("/w/lib/sub.py"))), "missing");
}

#[test]
fn a_custom_typeshed_replaces_the_standard_library() {
    let files = ["/ts/stdlib/old.pyi", "/ts/stdlib/new.pyi", "/ts/stdlib/VERSIONS=old: 3.0-\nnew: 3.11-"];
    let resolver = resolver_with(&files, |options| options.search.typeshed = Some("/ts".into()));
    assert_places(
        &resolver,
        &[("old", "/ts/stdlib/old.pyi"), ("new", "missing"), ("os", "missing"), ("ty_extensions", "bundled")],
    );
    assert_eq!(resolver.resolve("old", None), Some(resolver.module_of_file("/ts/stdlib/old.pyi")));
}

#[test]
fn directories_above_the_importer_are_the_last_resort() {
    let resolver = resolver(&["/src/t/helper.py", "/src/t/pkg/__init__.py", "/src/t/pkg/inner.py", "/far/sibling.py"]);
    assert_eq!(place(resolver.resolve("helper", Some("/src/t/pkg/test.py"))), "/src/t/helper.py");
    assert_eq!(place(resolver.resolve("inner", Some("/src/t/pkg/test.py"))), "missing");
    assert_eq!(place(resolver.resolve("helper", Some("/src/main.py"))), "missing");
    assert_eq!(place(resolver.resolve("sibling", Some("/far/script.py"))), "/far/sibling.py");
}

#[test]
fn files_have_module_names() {
    let expected = [
        ("/src/a/b.py", "a.b"),
        ("/src/a/__init__.pyi", "a"),
        ("$/y-stubs/z.pyi", "y.z"),
        ("/src/my-app/tests/t.py", "tests.t"),
        ("/src/a/my-script.py", "a.my-script"),
        ("/far/p/__init__.py", "p"),
        ("/far/p/q.py", "p.q"),
    ];
    let mut files: Vec<&str> = expected.iter().map(|(path, _)| *path).collect();
    files.push("/src/my-app/pyproject.toml");
    let resolver = resolver(&files);
    for (path, name) in expected {
        assert_eq!(&*resolver.module_of_file(&path.replace('$', SITE)).name, name);
    }
}

#[test]
fn relative_imports_stay_inside_the_top_package() {
    let resolver = resolver(&["/src/a/b/__init__.py", "/src/a/b/c.py"]);
    let package = resolver.module_of_file("/src/a/b/__init__.py");
    let module = resolver.module_of_file("/src/a/b/c.py");
    for importer in [package, module] {
        assert_eq!(absolute_name(&importer, 1, None).as_deref(), Some("a.b"));
        assert_eq!(absolute_name(&importer, 2, Some("x")).as_deref(), Some("a.x"));
        assert_eq!(absolute_name(&importer, 3, Some("x")), None);
    }
}

#[test]
fn a_notebook_gives_its_code_cells() {
    let cells = r#"/src/n.ipynb={"cells": [{"cell_type": "markdown", "source": "prose"},
        {"cell_type": "code", "source": ["%time 1\n", "x"]}, {"cell_type": "code", "source": "%%bash\nls -l /"}]}"#;
    let (source, parsed) = resolver(&[cells]).parse_file("/src/n.ipynb").unwrap();
    assert_eq!(&*source, "%time 1\nx\n\n\n");
    assert!(parsed.has_valid_syntax());
}

#[test]
fn the_last_matching_pattern_decides() {
    let patterns = ModulePatterns::new(&["aws*.**", "!aws.keep", "exact", "**.tests.*"].map(String::from));
    for name in ["aws", "awscli.a.b", "aws.keep.inner", "exact", "a.b.tests.c"] {
        assert!(patterns.matches(name), "{name}");
    }
    for name in ["aws.keep", "caws", "exact.sub", "a.tests", "a.tests.b.c"] {
        assert!(!patterns.matches(name), "{name}");
    }
}
