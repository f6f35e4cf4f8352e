//! Real checkers in users' own set-ups: their configurations, environments, launchers and plug-ins.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use walkdir::WalkDir;

use crate::project::{Project, Run, document};
use crate::real::{BAD_ASSIGNMENT, checker_name, portable};

const BASELINE: &str = r#"{"files": {"./app.py": [{"code": "reportAssignmentType", "range": {"startColumn": 9, "endColumn": 11, "lineCount": 1}}]}}"#;

fn with_config(program: &str, sections: &str, config_name: &str, config: &str) -> Project {
    let table = format!("[checkers.{}]\nconfig = '{config_name}'\n", checker_name(program));
    Project::new(&[("a.md", sections), ("mdtest.toml", &table), (config_name, config)])
}

/// The files of the project, apart from temporary ones.
fn contents(project: &Project) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = WalkDir::new(project.path("")).into_iter().filter_entry(|entry| entry.path() != project.path("tmp"));
    let files = entries.map(Result::unwrap).filter(|entry| entry.file_type().is_file());
    files.map(|file| (file.path().to_owned(), fs::read(file.path()).unwrap())).collect()
}

/// Runs the sections together and one by one, under `config`, and sees that nothing is written.
fn compare_with_single_runs(program: &str, config: &str, outcomes: &[&str]) {
    let sections = include_str!("configured/sections.md");
    let project = with_config(program, sections, "pyproject.toml", config);
    project.write("stubs/dep/__init__.pyi", "def f() -> bytes: ...\n");
    project.write("stubs/dep/__init__.py", "");
    project.write("by_module.py", include_str!("configured/by_module.py.txt"));
    project.write("baseline.json", BASELINE);
    let before = contents(&project);
    let arguments = format!("{} --python-version 3.12", portable(program));
    let together = project.run(&arguments);
    together.has_outcomes(outcomes);
    for (heading, in_batch) in sections.lines().filter_map(|line| line.strip_prefix("# ")).zip(&together.tests) {
        let alone = Run::of(project.command(&arguments).args(["--exact", "--filter", heading]));
        assert_eq!(alone.tests, std::slice::from_ref(in_batch));
    }
    assert_eq!(contents(&project), before);
}

pub fn a_batch_equals_single_runs_under_overrides_and_search_paths(program: &str) {
    let mut config = include_str!("configured/pyproject.toml.txt").to_owned();
    if checker_name(program) == "basedpyright" {
        config = config.replace(
            "[tool.pyright]",
            "[tool.basedpyright]\nbaselineFile = 'baseline.json'\ntypeCheckingMode = 'standard'",
        );
    }
    compare_with_single_runs(program, &config, &["failed", "passed", "passed", "passed"]);
}

pub fn a_batch_equals_single_runs_under_a_plug_in(program: &str) {
    let config = include_str!("configured/pyproject.toml.txt").replace("# PLUGINS", "plugins = ['by_module.py']");
    compare_with_single_runs(program, &config, &["failed", "passed", "failed", "passed"]);
}

pub fn the_configured_environment_applies_unless_another_is_given(program: &str) {
    let config = "[tool.mypy]\npython_executable = 'own/bin/python'\n[tool.ty.environment]\npython = 'own'\n\
        [tool.pyright]\nvenvPath = '.'\nvenv = 'own'\n[tool.pyrefly]\npython-interpreter-path = 'own/bin/python'\n";
    let project = with_config(program, "", "pyproject.toml", config);
    for (environment, kind, flag) in [("own", "bytes", ""), ("given", "str", " --python given")] {
        let package = format!("{}/installed", project.make_environment(environment));
        project.write(&format!("{package}/__init__.py"), &format!("x: {kind} = {kind}()\n"));
        project.write(&format!("{package}/py.typed"), "");
        project.write("a.md", &document(&[&format!("from installed import x\nreveal_type(x)  # revealed: {kind}")]));
        project.run(&format!("{}{flag}", portable(program))).is_all("passed");
    }
}

/// `typings` is a default of pyright and pyrefly. The others are told by a variable.
pub fn stubs_beside_the_configuration_are_found(program: &str) {
    let sections = document(&["from dep import x\nreveal_type(x)  # revealed: bytes"]);
    let project = with_config(program, &sections, "pyproject.toml", "[tool.mypy]\n[tool.pyright]\n[tool.pyrefly]\n");
    project.write("typings/dep.pyi", "x: bytes\n");
    project.write("mdtest.toml", &format!("{}env = {{ MYPYPATH = 'typings' }}\n", project.read("mdtest.toml")));
    project.run(&portable(program)).is_all("passed");
}

pub fn a_rule_that_needs_its_own_flag_is_turned_on(program: &str) {
    let faults = [
        ("redundant-cast", "cast(int, x)"),
        ("type-arg", "items: list = []"),
        ("no-untyped-def", "def g(): ..."),
        ("no-any-return", "if x: return unknown"),
        ("comparison-overlap", "print(x == text)"),
        ("unreachable", "if isinstance(x, str): print()"),
    ];
    let rules = faults.map(|(code, _)| format!("{code} = 'error'\n")).concat();
    let lines = faults.map(|(code, line)| format!("    {line}  # error: [{code}]\n")).concat();
    let code =
        format!("from typing import Any, cast\ndef f(x: int, text: str, unknown: Any) -> int:\n{lines}    return x");
    let sections = format!("```toml\n[rules]\n{rules}```\n\n{}", document(&[&code]));
    let config = "[mypy]\n[mypy-mdtest_snippet]\nwarn_return_any = False\ncheck_untyped_defs = True\n";
    with_config(program, &sections, "mypy.ini", config).run(&portable(program)).is_all("passed");
}

pub fn a_rule_about_type_ignore_makes_those_comments_count(program: &str) {
    let code = "x: int = 1  # type: ignore  # error: [unused-type-ignore-comment]";
    let sections = format!("```toml\n[rules]\nunused-type-ignore-comment = 'error'\n```\n\n{}", document(&[code]));
    Project::new(&[("a.md", &sections)]).run(&portable(program)).is_all("passed");
}

pub fn remarks_blockers_and_classes_are_read(program: &str) {
    let class = "class A: ...\nreveal_type(A)  # revealed: type[A]";
    let sections = document(&[class, "x = 1 1  # error: [invalid-syntax]", BAD_ASSIGNMENT]);
    with_config(program, &sections, "mypy.ini", "[mypy]\nstrict_concatenate = True\n")
        .run(&portable(program))
        .is_all("passed");
}

pub fn unannotated_functions_are_checked(program: &str) {
    let project = Project::new(&[("a.md", &document(&[&format!("def f():\n    {BAD_ASSIGNMENT}")]))]);
    project.run(&portable(program)).is_all("passed");
}

pub fn a_shim_picks_the_projects_release(program: &str) {
    let name = checker_name(program);
    let project = Project::new(&[("a.md", &document(&[BAD_ASSIGNMENT; 2])), (".tool-versions", "")]);
    project.write_script("shim", &format!("[ -f .tool-versions ] && exec {program} \"$@\"\necho {name} 99.0"));
    project.run(&format!("a.md --match portable --checker {name}=./shim")).is_all("passed");
}

pub fn output_without_the_witness_is_not_believed(program: &str) {
    let name = checker_name(program);
    let project = Project::new(&[("a.md", &document(&["x: int = ''"])), ("other.py", "")]);
    // Each finding is moved to a real file that is no section's, where it would be passed over.
    let moved = format!("s|[^\" ]*virtual-root/src/[a-z_]*.py|{}|", project.path("other.py").display());
    project.write_script("garbled", &format!("{program} \"$@\" | sed '{moved}'"));
    project.run(&format!("a.md --checker {name}=./garbled")).is_all("error").says("witness");
}

pub fn a_plug_in_starts_warm_and_never_stale(program: &str) {
    let section = |setting: &str, revealed: &str| {
        format!(
            "# {setting}\n\n`mysettings.py`:\n\n```py\nKIND = '{setting}'\n```\n\n`main.py`:\n\n\
             ```py\nfrom package import value\nreveal_type(value)  # revealed: {revealed}\n```\n\n"
        )
    };
    let config = "[mypy]\nplugins = tools/plugin.py\n[mypy.plugins.own]\nsettings = mysettings\n";
    let project = with_config(program, "", "mypy.ini", config);
    project.write("mdtest.toml", &format!("{}env = {{ LOG = '{{config-dir}}/log' }}\n", project.read("mdtest.toml")));
    project.write("tools/plugin.py", include_str!("configured/by_settings.py.txt"));
    project.write("package.pyi", "def make() -> object: ...\nvalue = make()\n");
    // The same size and the same time, which is all that mypy and Python look at.
    let write_helper = |kind: &str| {
        project.write("tools/helper.py", &format!("KIND = {kind}\n"));
        fs::File::open(project.path("tools/helper.py")).unwrap().set_modified(UNIX_EPOCH).unwrap();
    };
    let readings_of_package = |sections: &[String]| {
        project.write("a.md", &sections.concat());
        project.write("log", "");
        Run::of(project.command(&portable(program)).env("XDG_CACHE_HOME", project.path(".cache"))).is_all("passed");
        project.read("log").lines().count()
    };
    write_helper("False");
    let by_settings = [section("int", "int"), section("str", "str")];
    assert_eq!(readings_of_package(&by_settings), 2);
    assert_eq!(readings_of_package(&by_settings), 0);
    write_helper("'str'");
    assert_eq!(readings_of_package(&[section("int", "str")]), 1);
}

pub fn a_typeshed_without_object_still_has_a_witness(program: &str) {
    let stub = "`/typeshed/stdlib/builtins.pyi`:\n\n```pyi\nknown = 1\n```\n\n";
    let code = "```py\nknown\nlen  # error: [unresolved-reference]\n```\n";
    let sections = format!("```toml\n[environment]\ntypeshed = '/typeshed'\n```\n\n{stub}{code}");
    Project::new(&[("a.md", &sections)]).run(&portable(program)).is_all("passed");
}

pub fn a_crash_in_a_plug_in_shows_its_cause(program: &str) {
    let project = with_config(program, &document(&["x = 1"]), "mypy.ini", "[mypy]\nplugins = broken.py\n");
    let hook = "class Broken(Plugin):\n    def get_additional_deps(self, file):\n        import no_such_driver\n";
    project.write(
        "broken.py",
        &format!("from mypy.plugin import Plugin\n{hook}def plugin(version):\n    return Broken\n"),
    );
    project.run(&portable(program)).is_all("error").says("No module named 'no_such_driver'");
}

pub fn only_a_checkers_own_needless_comment_fails(program: &str) {
    let tools = ["type", "pyright", "pyrefly", "ty"];
    let own = if tools.contains(&program) { program } else { "type" };
    let start = "from typing import assert_type\nassert_type(len([]), int)\n";
    let for_all = tools.map(|tool| format!("  # {tool}: ignore")).concat();
    let others = tools.map(|tool| if tool == own { String::new() } else { format!("pass  # {tool}: ignore\n") });
    let project = Project::new(&[
        ("needed.py", &format!("{start}x: int = ''{for_all}\n{}", others.concat())),
        ("needless.py", &format!("{start}pass  # {own}: ignore\n")),
    ]);
    let arguments = format!("needed.py needless.py --checker {program} --python-version 3.12");
    project.run(&arguments).has_outcomes(&["passed", "failed"]);
}
