//! Tests against the pinned releases of the real checkers.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, OnceLock};
use std::{env, fs};

use libtest_mimic::{Completion, Trial};

use crate::project::{Project, Run, document};
use crate::setups;

const CHECKERS: &[&str] = &["ty-0.0.74", "ty", "mypy", "pyright", "basedpyright", "pyrefly", "zuban"];
const OLDEST: &[&str] = &["mypy-1.11.0", "pyright-1.1.380", "basedpyright-1.29.0", "pyrefly-0.58.0", "zuban-0.6.2"];
/// One of each driver.
const DRIVERS: &[&str] = &["ty", "mypy", "pyright", "pyrefly", "zuban"];
pub const BAD_ASSIGNMENT: &str = "x: int = ''  # error: [invalid-assignment]";

pub fn trials(must_run: bool) -> Vec<Trial> {
    let pins = include_str!("pinned.txt").lines().filter_map(|line| line.split_once(' '));
    let pins: BTreeMap<_, _> = pins.map(|(program, version)| (program, (version, Arc::new(OnceLock::new())))).collect();
    let mut trials = Vec::new();
    let mut add = |name: &str, test: fn(&str), programs: &[&'static str]| {
        for &program in programs {
            let (version, is_there) = pins[program].clone();
            trials.push(Trial::ignorable_test(format!("{program}::{name}"), move || {
                if !is_there.get_or_init(|| has_version(program, version)) {
                    let reason = format!("needs {program} {version} on PATH; see .ci/checkers.sh");
                    return if must_run { Err(reason.into()) } else { Ok(Completion::ignored_with(reason)) };
                }
                test(program);
                Ok(Completion::Completed)
            }));
        }
    };
    macro_rules! add {
        ($($test:path: $programs:expr),* $(,)?) => { $(add(stringify!($test).rsplit([':', ' ']).next().unwrap(), $test, $programs);)* };
    }
    add! {
        one_document_holds_for_every_checker: CHECKERS,
        one_document_holds_for_every_checker: OLDEST,
        a_near_miss_fails: CHECKERS,
        the_example_passes_and_a_wrong_assertion_in_it_fails: CHECKERS,
        sections_that_share_a_process_cannot_tell: CHECKERS,
        many_sections_take_one_process: &["ty", "pyright", "pyrefly", "zuban"],
        stray_settings_change_nothing: CHECKERS,
        installed_packages_can_be_imported: CHECKERS,
        a_broken_configuration_is_never_a_pass: DRIVERS,
        a_projects_own_configuration_applies: DRIVERS,
        a_document_of_pytest_typing_runs_unchanged: &["ty", "mypy", "pyright", "pyrefly"],
        either_name_of_a_renamed_rule_works: &["ty-0.0.74", "ty"],
        an_unsupported_version_is_a_skip: &["ty", "mypy", "pyrefly"],
        a_file_that_is_left_out_is_a_skip: &["pyright"],
        plugins_come_from_the_configuration: &["mypy"],
        no_cache_goes_stale: &["mypy"],
        dependencies_are_installed_only_on_request: &["uv"],
        setups::a_batch_equals_single_runs_under_overrides_and_search_paths: CHECKERS,
        setups::a_batch_equals_single_runs_under_overrides_and_search_paths: &["pyrefly-0.58.0", "zuban-0.6.2"],
        setups::a_batch_equals_single_runs_under_a_plug_in: &["mypy"],
        setups::the_configured_environment_applies_unless_another_is_given: DRIVERS,
        setups::stubs_beside_the_configuration_are_found: &["mypy", "pyright", "pyrefly", "zuban"],
        setups::a_rule_that_needs_its_own_flag_is_turned_on: &["mypy", "zuban"],
        setups::a_rule_about_type_ignore_makes_those_comments_count: &["basedpyright"],
        setups::remarks_blockers_and_classes_are_read: &["mypy", "mypy-1.11.0"],
        setups::unannotated_functions_are_checked: &["zuban-0.6.2"],
        setups::a_shim_picks_the_projects_release: DRIVERS,
        setups::output_without_the_witness_is_not_believed: DRIVERS,
        setups::a_typeshed_without_object_still_has_a_witness: &["ty-0.0.74", "ty"],
        setups::a_crash_in_a_plug_in_shows_its_cause: &["mypy"],
        setups::only_a_checkers_own_needless_comment_fails: DRIVERS,
        setups::a_plug_in_starts_warm_and_never_stale: &["mypy"],
    }
    trials
}

fn has_version(program: &str, version: &str) -> bool {
    let output = Command::new(program).arg("--version").output();
    output.is_ok_and(|output| String::from_utf8_lossy(&output.stdout).split_whitespace().nth(1) == Some(version))
}

fn on_path(program: &str) -> PathBuf {
    let folders = env::var_os("PATH").unwrap();
    env::split_paths(&folders).map(|folder| folder.join(program)).find(|path| path.is_file()).unwrap()
}

/// The checker that `program` is a release of.
pub fn checker_name(program: &str) -> &str {
    program.split('-').next().unwrap()
}

/// The arguments that check `a.md` with `program`.
pub fn portable(program: &str) -> String {
    format!("a.md --match portable --checker {}={program}", checker_name(program))
}

/// A project in which basedpyright has only pyright's rules, so that a document need not be tidy.
fn project(document: &str) -> Project {
    Project::new(&[
        ("a.md", document),
        ("mdtest.toml", "[checkers.basedpyright]\nconfig = 'standard.json'\n"),
        ("standard.json", r#"{"typeCheckingMode": "standard"}"#),
    ])
}

fn one_document_holds_for_every_checker(program: &str) {
    project(include_str!("documents/portable.md")).run(&portable(program)).is_all("passed");
}

fn a_near_miss_fails(program: &str) {
    project(include_str!("documents/near_misses.md")).run(&portable(program)).is_all("failed");
}

fn the_example_passes_and_a_wrong_assertion_in_it_fails(program: &str) {
    let project = Project::new(&[]);
    project.copy_typed_library();
    project.write("wrong.md", &project.read("README.md").replace("revealed: str | None", "revealed: str"));
    let mut outcomes = ["passed"; 10];
    outcomes[8] = "failed";
    project.run(&portable(program).replace("a.md", "README.md wrong.md")).has_outcomes(&outcomes);
}

fn sections_that_share_a_process_cannot_tell(program: &str) {
    project(include_str!("documents/neighbours.md")).run(&portable(program)).is_all("passed");
}

fn many_sections_take_one_process(program: &str) {
    let project = project(&document(&[BAD_ASSIGNMENT; 50]));
    let log = project.path("log");
    let count = format!("case $1 in --version|explain) ;; *) echo >>'{}' ;; esac", log.display());
    project.write_script("counted", &format!("{count}\nexec {program} \"$@\""));
    project.run(&format!("a.md --checker {program}=./counted")).is_all("passed");
    assert_eq!(project.read("log"), "\n");
}

fn stray_settings_change_nothing(program: &str) {
    let import = "import stray  # error: [unresolved-import]";
    let project = project(&document(&[BAD_ASSIGNMENT, import, "reveal_type(id(0))  # revealed: int"]));
    let silence_ty = "[rules]\ninvalid-assignment = 'ignore'\n";
    for (name, text) in [
        ("ty.toml", silence_ty),
        ("ty/ty.toml", silence_ty),
        ("mypy.ini", "[mypy]\nignore_errors = True\n"),
        ("pyrightconfig.json", r#"{"typeCheckingMode": "off"}"#),
        ("pyrefly.toml", "[errors]\nbad-assignment = false\n"),
        (".gitignore", "*\n"),
        (".ignore", "*\n"),
        (".git/HEAD", "ref: refs/heads/main\n"),
        ("stray.py", ""),
        (".hidden/node_modules/keep", ""),
    ] {
        project.write(name, text);
    }
    let packages = project.make_environment(".venv");
    project.write(&format!("{packages}/stray/__init__.pyi"), "");
    let mut command = project.command(&portable(program));
    for name in ["PYTHONPATH", "MYPYPATH", "XDG_CONFIG_HOME", "CI_PROJECT_DIR"] {
        command.env(name, project.path(""));
    }
    command.env("VIRTUAL_ENV", project.path(".venv")).env("TMPDIR", project.path(".hidden/node_modules"));
    command.env("TY_CONFIG_FILE", project.path("ty.toml")).env("PYREFLY_CONFIG", project.path("pyrefly.toml"));
    command.envs([("LC_ALL", "de_DE.UTF-8"), ("LANGUAGE", "de"), ("FORCE_COLOR", "1"), ("GITHUB_ACTIONS", "true")]);
    Run::of(&mut command).is_all("passed");
}

fn installed_packages_can_be_imported(program: &str) {
    let names = ["inline", "stubbed", "linked", "hooked"];
    let sections = names.map(|name| format!("import {name}\nreveal_type({name}.f())  # revealed: bytes"));
    let project = project(&document(&sections.each_ref().map(String::as_str)));
    let packages = project.make_environment("env");
    for folder in [&format!("{packages}/inline"), "checkout/linked", "flat/hooked"] {
        project.write(&format!("{folder}/__init__.py"), "def f() -> bytes:\n    return b''\n");
        project.write(&format!("{folder}/py.typed"), "");
    }
    project.write(&format!("{packages}/stubbed/__init__.py"), "def f(): ...\n");
    project.write(&format!("{packages}/stubbed-stubs/__init__.pyi"), "def f() -> bytes: ...\n");
    project.write(&format!("{packages}/linked.pth"), &format!("{}\n", project.path("checkout").display()));
    let mapping = format!("MAPPING: dict[str, str] = {{'hooked': '{}'}}\n", project.path("flat/hooked").display());
    project.write(&format!("{packages}/__editable___hooked_1_finder.py"), &mapping);
    project.run(&format!("{} --python env", portable(program))).is_all("passed");
}

fn a_broken_configuration_is_never_a_pass(program: &str) {
    let project = project(&document(&["x = 1"]));
    let name = match program {
        "pyright" => "broken.json",
        "mypy" | "zuban" => "broken.ini",
        _ => "broken.toml",
    };
    project.write(name, "{[ nonsense\n");
    project.write("mdtest.toml", &format!("[checkers.{program}]\nconfig = '{name}'\n"));
    let run = project.run(&portable(program));
    assert!(run.status == Some(2) || run.is_all("error").status == Some(1), "{}", run.printed);
}

fn a_projects_own_configuration_applies(program: &str) {
    let code = "from typing import override\nclass A:\n    def f(self) -> None: ...\n\
        class B(A):\n    def f(self) -> None: ...  # error: [missing-override-decorator]";
    let project = project(&document(&[code]));
    project.write("src/library.py", "");
    project.write("pyproject.toml", include_str!("documents/pyproject.toml.txt"));
    project.write("mdtest.toml", &format!("[checkers.{program}]\nconfig = 'pyproject.toml'\n"));
    project.run(&format!("{} --python-version 3.12", portable(program))).is_all("passed");
}

fn a_document_of_pytest_typing_runs_unchanged(program: &str) {
    project(include_str!("documents/test_typing_own_codes.md"))
        .run(&format!("a.md --checker {program}"))
        .is_all("passed");
}

fn either_name_of_a_renamed_rule_works(program: &str) {
    project(include_str!("documents/renamed.md")).run(&format!("a.md --checker ty={program}")).is_all("passed");
}

fn an_unsupported_version_is_a_skip(program: &str) {
    let run = project(&document(&[BAD_ASSIGNMENT])).run(&format!("{} --python-version 3.4,3.12", portable(program)));
    run.has_outcomes(&["skipped", "passed"]).says(&format!("{program} does not support Python 3.4"));
}

fn a_file_that_is_left_out_is_a_skip(program: &str) {
    let project = project("# Hidden\n\n`.hidden/a.py`:\n\n```py\nx: int = ''\n```\n");
    project.run(&portable(program)).checked_nothing().says(".hidden/a.py");
}

fn plugins_come_from_the_configuration(program: &str) {
    let plugin = "from mypy.plugin import Plugin\n\
        class Texts(Plugin):\n    def get_function_hook(self, name):\n        if name == 'builtins.len':\n            \
        return lambda context: context.api.named_generic_type('builtins.str', [])\n\
        def plugin(version):\n    return Texts\n";
    let sections = ["reveal_type(len(''))  # revealed: str", "def f(x): ...  # error: [no-untyped-def]"];
    let project = Project::new(&[
        ("a.md", &document(&sections)),
        ("mdtest.toml", "[checkers.mypy]\nconfig = 'own/mypy.ini'\nargs = ['--disallow-untyped-defs']\n"),
        ("own/mypy.ini", "[mypy]\nplugins = texts.py\n"),
        ("own/texts.py", plugin),
    ]);
    project.run(&portable(program)).is_all("passed");
}

fn no_cache_goes_stale(program: &str) {
    let project = project("");
    let stub = format!("{}/changing-stubs/__init__.pyi", project.make_environment("env"));
    let cache = project.path("cache");
    for kind in ["int", "str", "int"] {
        // The same size and the same time, which is all that mypy looks at.
        project.write(&stub, &format!("x: {kind}\n"));
        fs::File::open(project.path(&stub)).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        project.write("a.md", &document(&[&format!("from changing import x\nreveal_type(x)  # revealed: {kind}")]));
        let mut command = project.command(&format!("{} --python env", portable(program)));
        Run::of(command.env("XDG_CACHE_HOME", &cache)).is_all("passed");
        if kind == "str" {
            let files = walkdir::WalkDir::new(&cache).into_iter().flatten().filter(|entry| entry.file_type().is_file());
            assert!(files.map(|file| fs::write(file.path(), "damaged").unwrap()).count() > 1);
        }
    }
}

fn dependencies_are_installed_only_on_request(uv: &str) {
    let settings = "```toml\n[project]\ndependencies = ['tiny==1.0']\n```\n\n";
    let code = document(&["import tiny\nreveal_type(tiny.x)  # revealed: bytes"]);
    let arguments = format!("a.md --checker ty={0},mypy={1}", on_path("ty").display(), on_path("mypy").display());
    let python = Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).output().unwrap().stdout;
    let python = PathBuf::from(String::from_utf8(python).unwrap().trim());
    for has_uv in [true, false] {
        let project = Project::new(&[
            ("a.md", &format!("{settings}{code}")),
            ("tiny/__init__.py", "x: bytes = b''\n"),
            ("tiny/py.typed", ""),
            ("tiny-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n"),
            ("tiny-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"),
            ("tiny-1.0.dist-info/RECORD", ""),
        ]);
        let wheel = "tiny-1.0-py3-none-any.whl";
        let zip = ["-m", "zipfile", "-c", wheel, "tiny", "tiny-1.0.dist-info"];
        assert!(Command::new(&python).args(zip).current_dir(project.path("")).status().unwrap().success());
        project.write_script("bin/python3", &format!("exec '{}' \"$@\"", python.display()));
        if has_uv {
            let log = project.path("log");
            let script = format!("echo >'{}'; exec '{}' \"$@\" ", log.display(), on_path(uv).display());
            project.write_script("bin/uv", &script);
        }
        let run = |flags: &str| {
            let mut command = project.command(&format!("{arguments}{flags}"));
            command.env("PATH", project.path("bin")).env("XDG_CACHE_HOME", project.path("cache"));
            command.env("PIP_FIND_LINKS", project.path("")).env("UV_FIND_LINKS", project.path(""));
            Run::of(command.env("PIP_NO_INDEX", "1").env("UV_OFFLINE", "1"))
        };
        run("").checked_nothing().says("--install-deps");
        run(" --install-deps").is_all("passed");
        assert_eq!(project.path("log").exists(), has_uv);
        fs::remove_file(project.path(wheel)).unwrap();
        run(" --install-deps").is_all("passed");
    }
}
