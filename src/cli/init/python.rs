//! The first `mdtest.toml` of a project: its oldest Python, its own packages and its environment.

use std::fs;
use std::path::Path;

use toml::Table;

use super::read_toml;
use crate::backend::PythonEnvironment;
use crate::settings::PythonVersion;
use crate::suite::{is_python, walk};

/// The folders and files at the top of a project that are not what it ships.
const NOT_SHIPPED: [&str; 12] = [
    "benchmarks",
    "build",
    "conftest",
    "doc",
    "docs",
    "examples",
    "mdtest",
    "noxfile",
    "scripts",
    "setup",
    "test",
    "tests",
];

pub(super) fn settings_for(folder: &Path) -> Result<String, String> {
    let project = read_toml(&folder.join("pyproject.toml"))?.map(|(_, table)| table);
    let version = project.as_ref().and_then(oldest_python).unwrap_or_default();
    let mut text = format!("version = 1\n\n[environment]\npython-version = \"{version}\"\n");
    if let Some(root) = source_root(folder, project.as_ref()) {
        text +=
            &format!("# Documents can import what is in these folders.\nextra-paths = [{}]\n", toml::Value::from(root));
    }
    let is_environment = |name: &&str| PythonEnvironment::discover(&folder.join(name)).is_ok();
    if let Some(name) = [".venv", "venv"].into_iter().find(is_environment) {
        text += &format!(
            "# They can also import the packages of this environment, and its checkers are used.\npython = \"{name}\"\n"
        );
    }
    Ok(text + "\n[run]\npaths = [\"mdtest\"]\n")
}

/// The lower bound in `requires-python`, or in Poetry's `python` dependency.
fn oldest_python(project: &Table) -> Option<PythonVersion> {
    let standard = || project.get("project")?.get("requires-python");
    let poetry = || project.get("tool")?.get("poetry")?.get("dependencies")?.get("python");
    let clauses = standard().or_else(poetry)?.as_str()?.split(',').map(str::trim);
    let lower_bounds = clauses.filter(|clause| !clause.starts_with(['<', '!']));
    lower_bounds
        .filter_map(|clause| PythonVersion::leading(clause.trim_start_matches(|c: char| !c.is_ascii_digit())))
        .max()
}

/// The folder that the project's own packages are imported from: the one that it declares, `src`, or its top.
fn source_root<'a>(folder: &Path, project: Option<&'a Table>) -> Option<&'a str> {
    let holds_python = |name: &&str| !walk(&folder.join(name), is_python, &mut Vec::new()).is_empty();
    let is_project = project.is_some() || ["setup.py", "setup.cfg"].iter().any(|name| folder.join(name).is_file());
    let is_shipped = |path: &Path| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_package = ["__init__.py", "__init__.pyi"].iter().any(|init| path.join(init).is_file());
        let is_module = is_python(path)
            || (path.is_dir() && holds_python(&&*name) && Some(&*name) == import_name(project).as_deref());
        (is_package || (is_project && is_module)) && !NOT_SHIPPED.contains(&&*name) && !name.starts_with("test_")
    };
    let is_flat = || fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| is_shipped(&entry.path()));
    let declared = project.and_then(declared_root).filter(holds_python);
    if declared.is_some() {
        declared
    } else if is_project && holds_python(&"src") {
        Some("src")
    } else {
        is_flat().then_some(".")
    }
}

/// The project's name as a module would have it. A namespace package is known by nothing else.
fn import_name(project: Option<&Table>) -> Option<String> {
    Some(project?.get("project")?.get("name")?.as_str()?.to_lowercase().replace('-', "_"))
}

/// Where the settings of maturin, setuptools or Poetry say that the packages are.
fn declared_root(project: &Table) -> Option<&str> {
    let tool = project.get("tool")?;
    let maturin = || tool.get("maturin")?.get("python-source");
    let package_dir = || tool.get("setuptools")?.get("package-dir")?.get("");
    let find = || tool.get("setuptools")?.get("packages")?.get("find")?.get("where")?.get(0);
    let poetry = || tool.get("poetry")?.get("packages")?.get(0)?.get("from");
    maturin().or_else(package_dir).or_else(find).or_else(poetry)?.as_str()
}
