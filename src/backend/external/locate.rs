//! Finds a checker's program.

use std::env;
use std::path::{Path, PathBuf};

use super::program::Program;
use super::{CheckerConfig, Request};
use crate::backend::PythonEnvironment;
use crate::settings::STOCK_CHECKERS;

/// Stands for the folder of the `mdtest.toml` in a checker's table.
const HOME_PLACEHOLDER: &str = "{config-dir}";

/// The endings of programs on Windows. The shims of pyenv-win, Scoop and npm are batch files.
const WINDOWS_ENDINGS: &[&str] = &["exe", "cmd", "bat", "com"];

/// The program for `request`, or a message that says how to get it.
pub(super) fn program(request: &Request<'_>) -> Result<Program, String> {
    let name = request.name;
    let no_table = CheckerConfig::default();
    let table = request.config.map_or(&no_table, |(table, _)| table);
    let project = project_folder(request);
    let expand = |text: &String| expand(text, &project);
    let path = executable(request)?;
    let leading_args = if request.program.is_some() { &[][..] } else { table.command.get(1..).unwrap_or_default() };
    let mut args: Vec<String> = table.args.iter().map(expand).collect();
    // We have to read the file, wherever the user names it.
    let in_args = if STOCK_CHECKERS.contains(&name) { take_config_file(&mut args) } else { None };
    let config =
        in_args.or_else(|| table.config.clone()).map(|file| project.join(file).components().collect::<PathBuf>());
    if let Some(file) = config.as_ref().filter(|file| !file.is_file()) {
        return Err(format!("the `config` of `[checkers.{name}]` is not a file: {}", file.display()));
    }
    Ok(Program {
        name: name.to_owned(),
        path,
        leading_args: leading_args.iter().map(expand).collect(),
        args,
        env: table.env.iter().map(|(key, value)| (key.clone(), expand(value))).collect(),
        config,
        project,
        ..Program::default()
    })
}

/// The file to run for `request`, or a message that says how to get it.
pub(super) fn executable(request: &Request<'_>) -> Result<PathBuf, String> {
    let (name, project) = (request.name, project_folder(request));
    let find = |program: &Path, base: &Path| {
        let is_path = program.components().count() > 1;
        let found = if is_path { runnable(&base.join(program)) } else { search(program, request.environment) };
        found.ok_or_else(|| not_found(name, program))
    };
    match (request.program, request.config.and_then(|(table, _)| table.command.first())) {
        (Some(program), _) => find(program, Path::new("")),
        (None, Some(program)) => find(Path::new(&expand(program, &project)), &project),
        (None, None) if STOCK_CHECKERS.contains(&name) => find(Path::new(name), &project),
        (None, None) => {
            Err(format!("`[checkers.{name}]` in mdtest.toml needs a `command`, as in `command = [\"./{name}\"]`"))
        }
    }
}

fn project_folder(request: &Request<'_>) -> PathBuf {
    let folder = request.config.map_or_else(|| env::current_dir().unwrap_or(".".into()), |(_, home)| home.to_owned());
    without_verbatim_prefix(folder)
}

fn expand(text: &str, project: &Path) -> String {
    text.replace(HOME_PLACEHOLDER, &project.to_string_lossy())
}

/// Takes `--config-file FILE` out of `args`, and gives the file.
fn take_config_file(args: &mut Vec<String>) -> Option<PathBuf> {
    let index = args.iter().position(|arg| arg == "--config-file" || arg.starts_with("--config-file="))?;
    let file = match args.remove(index).split_once('=') {
        Some((_, file)) => file.to_owned(),
        None if index < args.len() => args.remove(index),
        None => return None,
    };
    (!file.is_empty()).then(|| file.into())
}

/// `path` without the `\\?\` that `canonicalize` gives it on Windows.
///
/// After that prefix `/` separates nothing, which breaks `{config-dir}/x`, and few checkers know it.
pub(super) fn without_verbatim_prefix(path: PathBuf) -> PathBuf {
    match path.to_str().and_then(|text| text.strip_prefix(r"\\?\")) {
        Some(rest) if rest.starts_with(r"UNC\") => format!(r"\{}", &rest[3..]).into(),
        Some(rest) if rest.get(1..2) == Some(":") => rest.into(),
        _ => path,
    }
}

/// Looks in `environment`, the active environment, the nearest local one, and then on `PATH`.
pub(super) fn search(program: &Path, environment: Option<&PythonEnvironment>) -> Option<PathBuf> {
    let active = ["VIRTUAL_ENV", "CONDA_PREFIX"].into_iter().filter_map(env::var_os);
    let current = env::current_dir().unwrap_or_default();
    let nearest = |name: &str| {
        let mut candidates = current.ancestors().map(|folder| folder.join(name));
        candidates.find(|candidate| candidate.is_dir())
    };
    let prefixes = (environment.map(|environment| environment.prefix.clone()).into_iter())
        .chain(active.filter(|prefix| !prefix.is_empty()).map(PathBuf::from))
        .chain([".venv", "venv"].into_iter().filter_map(nearest));
    let path = env::var_os("PATH").unwrap_or_default();
    prefixes
        .flat_map(|prefix| [prefix.join("bin"), prefix.join("Scripts")])
        .chain(nearest("node_modules").map(|modules| modules.join(".bin")))
        .chain(env::split_paths(&path))
        .find_map(|folder| runnable(&folder.join(program)))
}

/// `path` made absolute, because checkers run in another folder.
fn runnable(path: &Path) -> Option<PathBuf> {
    let names = if cfg!(windows) { names_on_windows(path) } else { vec![path.to_owned()] };
    std::path::absolute(names.iter().find(|name| is_executable(name))?).ok()
}

/// The files that `path` may stand for on Windows. The `15` of `mypy-1.15` is no ending, and stays.
fn names_on_windows(path: &Path) -> Vec<PathBuf> {
    if path.extension().is_some_and(|own| WINDOWS_ENDINGS.iter().any(|ending| own.eq_ignore_ascii_case(ending))) {
        return vec![path.to_owned()];
    }
    WINDOWS_ENDINGS.iter().map(|ending| path.with_added_extension(ending)).collect()
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(path: &Path) -> bool {
    path.is_file()
}

fn not_found(name: &str, program: &Path) -> String {
    let shown = program.display();
    let problem = if program.components().count() > 1 {
        format!("cannot run {name}: `{shown}` is not an executable file")
    } else {
        format!(
            "cannot find `{shown}` in the `--python` environment, the active or local virtual \
             environment, or on PATH"
        )
    };
    let install = match name {
        "pyright" => "`pip install pyright` or `npm install pyright`".to_owned(),
        _ if STOCK_CHECKERS.contains(&name) => format!("`pip install {name}`"),
        _ => return problem,
    };
    format!("{problem}; install it with {install}, or name it with `--checker {name}=PROGRAM`")
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    use super::{names_on_windows, take_config_file, without_verbatim_prefix};

    #[test]
    fn windows_names_keep_their_dots_and_may_be_batch_files() {
        let names = |name| names_on_windows(Path::new(name));
        assert_eq!(names("mypy-1.15")[..3], ["mypy-1.15.exe", "mypy-1.15.cmd", "mypy-1.15.bat"].map(PathBuf::from));
        assert_eq!(names("mypy.BAT"), [PathBuf::from("mypy.BAT")]);
    }

    #[test]
    fn windows_paths_lose_the_prefix_where_they_have_another_spelling() {
        for (verbatim, plain) in [
            (r"\\?\C:\project", r"C:\project"),
            (r"\\?\UNC\server\share", r"\\server\share"),
            (r"\\?\Volume{1}\project", r"\\?\Volume{1}\project"),
        ] {
            assert_eq!(without_verbatim_prefix(verbatim.into()).to_str(), Some(plain));
        }
    }

    #[test]
    fn a_configuration_among_the_arguments_is_found_in_both_spellings() {
        for line in ["--strict --config-file a.ini -v", "--strict --config-file=a.ini -v"] {
            let mut args: Vec<String> = line.split(' ').map(str::to_owned).collect();
            assert_eq!(take_config_file(&mut args), Some("a.ini".into()));
            assert_eq!(args, ["--strict", "-v"]);
        }
    }
}
