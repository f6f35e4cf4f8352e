//! Finds a checker's program.

use std::env;
use std::path::{Path, PathBuf};

use super::{CheckerConfig, Program, Request};
use crate::backend::PythonEnvironment;
use crate::settings::STOCK_CHECKERS;

/// Stands for the folder of the `mdtest.toml` in a checker's table.
const HOME_PLACEHOLDER: &str = "{config-dir}";

/// The program for `request`, or a message that says how to get it.
pub(super) fn program(request: &Request<'_>) -> Result<Program, String> {
    let name = request.name;
    let no_config = CheckerConfig::default();
    let config = request.config.map_or(&no_config, |(config, _)| config);
    let home = request.config.map(|(_, home)| home);
    let base = home.unwrap_or(Path::new("."));
    let expand = |text: &String| text.replace(HOME_PLACEHOLDER, &base.to_string_lossy());
    let find = |program: &Path, base: &Path| {
        let found = if program.components().count() > 1 {
            runnable(&base.join(program))
        } else {
            search(program, request.environment)
        };
        found.ok_or_else(|| not_found(name, program))
    };

    let command: Vec<String> = config.command.iter().map(expand).collect();
    let (path, leading_args) = match (request.program, command.split_first()) {
        (Some(program), _) => (find(program, Path::new(""))?, &[][..]),
        (None, Some((program, rest))) => (find(Path::new(program), base)?, rest),
        (None, None) if STOCK_CHECKERS.contains(&name) => (find(Path::new(name), base)?, &[][..]),
        (None, None) => {
            return Err(format!(
                "`[checkers.{name}]` in mdtest.toml needs a `command`, as in \
                 `command = [\"./{name}\"]`"
            ));
        }
    };
    let config_file = config.config.as_ref().map(|file| base.join(file));
    if let Some(file) = config_file.as_ref().filter(|file| !file.is_file()) {
        let file = file.display();
        return Err(format!("the `config` of `[checkers.{name}]` is not a file: {file}"));
    }
    Ok(Program {
        name: name.to_owned(),
        path,
        leading_args: leading_args.to_vec(),
        args: config.args.iter().map(expand).collect(),
        env: config.env.iter().map(|(key, value)| (key.clone(), expand(value))).collect(),
        config: config_file,
        home: home.map(Path::to_owned),
    })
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
    #[cfg(unix)]
    let found = {
        use std::os::unix::fs::PermissionsExt;
        let metadata = path.metadata().ok()?;
        (metadata.is_file() && metadata.permissions().mode() & 0o111 != 0).then_some(path)?
    };
    #[cfg(not(unix))]
    let found = [path.with_extension("exe"), path.with_extension("cmd"), path.to_owned()]
        .into_iter()
        .find(|candidate| candidate.is_file())?;
    std::path::absolute(found).ok()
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
