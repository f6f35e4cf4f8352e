//! `mdtest init`, and the hint that says which setting finds a package.

use crate::{Folder, ROOT};

const MANIFEST: &str = "[package]\nname = \"a\"\n\n[dev-dependencies]\nother = \"1\"";
const IMPORT: &str = "```py\nfrom shop import price\nreveal_type(price)  # revealed: int\n```\n";

#[test]
fn it_starts_from_what_the_project_has_and_overwrites_nothing() {
    let project = "[project]\nrequires-python = \"<3.14, >=3.9.2\"\n";
    let folder = Folder::with(&[("pyproject.toml", project), ("Cargo.toml", MANIFEST)]);
    folder.mdtest(&["init", "--git", "https://example.org/mdtest"]).exits(0).says("`cargo test`");
    assert_eq!(folder.mdtest(&["--format", "json"]).exits(0).json()["tests"][0]["python_version"], "3.9");
    assert!(folder.read("tests/mdtest.rs").contains("mdtest::Suite::new(\"mdtest\")"));
    let added = "\n\n[dev-dependencies.mdtest]\ngit = \"https://example.org/mdtest\"\n\n[[test]]\nname = \"mdtest\"\nharness = false\n";
    assert_eq!(folder.read("Cargo.toml"), [MANIFEST, added].concat());

    folder.write("mdtest/example.md", "Mine.");
    folder.mdtest(&["init"]).exits(0).says("kept mdtest/example.md").says("kept Cargo.toml");
    assert_eq!(folder.read("mdtest/example.md"), "Mine.");
}

#[test]
fn a_cargo_package_is_left_alone_until_the_source_of_the_crate_is_known() {
    let folder = Folder::with(&[("app/Cargo.toml", MANIFEST), ("vendor/Cargo.toml", "[package]\nname = \"mdtest\"\n")]);
    folder.mdtest(&["init", "app", "--path", "app"]).exits(2).says("not a checkout of mdtest");
    folder.mdtest(&["init", "app", "--git", "git@example.org:mdtest"]).exits(2).says("a whole URL");
    folder.mdtest(&["init", "--path", ROOT]).exits(2).says("for a Cargo package");
    assert!(!folder.path("app/mdtest.toml").exists());

    folder.mdtest(&["init", "app"]).exits(0).says("[dev-dependencies.mdtest]").says("harness = false");
    assert!(folder.read("app/Cargo.toml") == MANIFEST && !folder.path("app/tests").exists());

    folder.mdtest(&["init", "app", "--path", "vendor"]).exits(0);
    assert!(folder.read("app/Cargo.toml").contains("path = \"../vendor\""));
}

#[test]
fn a_document_can_then_import_the_project_in_each_layout() {
    for (project, module) in [
        (("pyproject.toml", "[project]\n"), "src/shop/__init__.py"),
        (("pyproject.toml", "[project]\n"), "shop/__init__.py"),
        (("setup.py", ""), "shop.py"),
        (("README.md", "Prose."), "shop/__init__.pyi"),
        (("pyproject.toml", "[tool.maturin]\npython-source = \"python\"\n"), "python/shop/__init__.py"),
    ] {
        let folder = Folder::with(&[project, (module, "price: int = int()\n"), ("mdtest/shop.md", IMPORT)]);
        std::fs::write(folder.path("test_legacy.py"), b"# coding: latin-1\n# \xe9\n").unwrap();
        folder.mdtest(&["init"]).exits(0);
        folder.mdtest(&[]).exits(0).says("3 passed");
    }
}

#[cfg(unix)]
#[test]
fn a_document_can_then_import_from_the_projects_environment() {
    let folder = Folder::with(&[("mdtest/shop.md", IMPORT)]);
    folder.write(&format!("{}/shop.py", folder.make_environment(".venv")), "price: int = int()\n");
    folder.mdtest(&[]).exits(1).says("`shop` is in `.venv`; to import it, set `python = \".venv\"`");
    folder.mdtest(&["init"]).exits(0);
    folder.mdtest(&[]).exits(0).says("3 passed");
}

#[test]
fn an_unresolved_import_names_the_setting_that_mends_it() {
    for (module, settings_file, setting) in [
        ("shop/__init__.py", "mdtest.toml", "extra-paths = [\".\"]"),
        ("lib/shop.py", "mdtest.toml", "extra-paths = [\"lib\"]"),
        ("src/shop/__init__.py", "mdtest/mdtest.toml", "extra-paths = [\"../src\"]"),
    ] {
        let files =
            [("pyproject.toml", ""), (module, "price: int = int()\n"), ("mdtest/a.md", IMPORT), (settings_file, "")];
        let folder = Folder::with(&files);
        folder.mdtest(&[]).exits(1).says(&format!("set `{setting}` under `[environment]` in {settings_file}"));
        folder.write(settings_file, &format!("[environment]\n{setting}\n"));
        folder.mdtest(&[]).exits(0);

        folder.write(module, "");
        assert!(!folder.mdtest(&[]).exits(1).stdout.contains("extra-paths"), "only a name is missing");
    }
}
