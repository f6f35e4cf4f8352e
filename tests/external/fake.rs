//! A checker that speaks the JSON protocol and misbehaves on request, and the tests that need no other.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io, process, thread};

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::project::{Project, Run, document};
use crate::support::trials;

/// Makes this test program the checker.
pub const FLAG: &str = "--act-as-checker";

/// Obeys each line of code that is one of its words. It logs how many sections each process got.
pub fn act() {
    let request: Value = serde_json::from_reader(io::stdin()).unwrap();
    let sections = request["sections"].as_array().unwrap();
    let mut log = fs::File::options().append(true).create(true).open("log").unwrap();
    writeln!(log, "{}", sections.len()).unwrap();
    let mut answers = Vec::new();
    for section in sections {
        let path = section["files"][0]["path"].as_str().unwrap();
        let text = fs::read_to_string(format!("{}{path}", section["root"].as_str().unwrap())).unwrap();
        assert_eq!(section["files"][0]["text"], text);
        let finding = match text.split_whitespace().next().unwrap_or_default() {
            "crash" => process::exit(3),
            "babble" => return println!("all is well"),
            "forget" => continue,
            "hang" => {
                let mut grandchild = Command::new("sleep").arg("600").spawn().unwrap();
                fs::write("pids", format!("{} {}\n", process::id(), grandchild.id())).unwrap();
                grandchild.wait().unwrap();
                continue;
            }
            "decline" => {
                answers.push(json!({"id": section["id"], "skip": "not today"}));
                continue;
            }
            "wrong" => Some(json!({"path": path, "line": 1, "code": "no-good", "message": "That is wrong"})),
            "version" => Some(json!({"path": path, "line": 1, "revealed": section["python_version"]})),
            _ => None,
        };
        answers.push(json!({"id": section["id"], "diagnostics": Vec::from_iter(finding)}));
    }
    println!("{}", json!({"version": 1, "sections": answers}));
}

pub fn trials() -> Vec<Trial> {
    trials![
        "fake":
        any_program_can_be_a_checker,
        a_failure_costs_only_the_section_that_causes_it,
        a_checker_that_always_fails_is_not_run_for_each_section,
        a_time_out_kills_the_checker_and_its_children,
        an_interrupt_leaves_no_process_and_no_folder,
        a_missing_checker_is_refused_with_its_install_command,
        checkers_are_found_in_the_nearest_environment_first,
        silence_is_never_a_clean_run,
        a_finding_in_no_file_is_unreadable_output,
        an_old_release_gets_one_message,
        an_entry_point_has_the_release_of_its_package,
        an_executable_has_the_release_of_the_package_that_recorded_it,
        a_packaged_checker_lists_its_rules_once_for_each_release,
    ]
}

fn project(sections: &[&str]) -> Project {
    let config = format!("[checkers.fake]\ncommand = [{:?}, {FLAG:?}]\n", env::current_exe().unwrap());
    Project::new(&[("a.md", &document(sections)), ("mdtest.toml", &config)])
}

fn any_program_can_be_a_checker() {
    let project = project(&["wrong  # error: [no-good]", "wrong", "version  # revealed: 3.12", "decline", "fine"]);
    let run = project.run("a.md --checker fake --python-version 3.12");
    run.has_outcomes(&["passed", "failed", "passed", "skipped", "passed"]).says("not today").says("That is wrong");
    assert_eq!(project.read("log"), "5\n");
}

fn a_failure_costs_only_the_section_that_causes_it() {
    for fault in ["crash", "babble", "forget"] {
        let mut sections = ["wrong  # error: [no-good]"; 32];
        let mut outcomes = ["passed"; 32];
        (sections[11], outcomes[11]) = (fault, "error");
        let project = project(&sections);
        project.run("a.md --checker fake").has_outcomes(&outcomes);
        // The whole, the empty probe, and two for each of five halvings.
        assert_eq!(project.read("log").lines().count(), 12);
    }
}

fn a_checker_that_always_fails_is_not_run_for_each_section() {
    let project = project(&["fine"; 32]);
    project.write("mdtest.toml", "[checkers.fake]\ncommand = ['sh', '-c', 'echo >>log; echo no licence >&2; exit 9']");
    project.run("a.md --checker fake").is_all("error").says("no licence");
    assert_eq!(project.read("log").lines().count(), 2);
}

fn wait_until(what: &str, is_so: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(60), "waited in vain until {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

fn wait_until_dead(project: &Project) {
    let pids = project.read("pids");
    assert_eq!(pids.split_whitespace().count(), 2);
    wait_until("the processes end", || {
        let states = Command::new("ps").args(["-o", "stat=", "-p", &pids.trim().replace(' ', ",")]).output().unwrap();
        String::from_utf8_lossy(&states.stdout).split_whitespace().all(|state| state.starts_with('Z'))
    });
}

fn a_time_out_kills_the_checker_and_its_children() {
    let project = project(&["fine", "hang"]);
    project.run("a.md --checker fake --timeout 3").has_outcomes(&["passed", "error"]).says("did not finish in 3 s");
    wait_until_dead(&project);
}

fn an_interrupt_leaves_no_process_and_no_folder() {
    use nix::sys::signal::{Signal, kill};
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let project = project(&["hang"]);
        let mut mdtest = project.command("a.md --checker fake").stdout(Stdio::null()).spawn().unwrap();
        wait_until("the checker starts", || project.path("pids").exists() && project.read("pids").ends_with('\n'));
        assert_eq!(project.leftovers().len(), 1);
        kill(nix::unistd::Pid::from_raw(mdtest.id().cast_signed()), signal).unwrap();
        assert_eq!(mdtest.wait().unwrap().code(), Some(130));
        wait_until_dead(&project);
        assert_eq!(project.leftovers(), [""; 0]);
    }
}

fn a_missing_checker_is_refused_with_its_install_command() {
    let project = project(&["fine"]);
    for checker in ["zuban", "zuban=./nowhere"] {
        let run = Run::of(project.command(&format!("a.md --checker {checker}")).env("PATH", ""));
        assert_eq!(run.says("pip install zuban").status, Some(2));
    }
}

fn checkers_are_found_in_the_nearest_environment_first() {
    let project = project(&["fine"]);
    project.write("chosen/lib/python3.12/site-packages/x.py", "");
    let places = ["chosen", "active", ".venv", "elsewhere"];
    for place in places {
        project.write_script(&format!("{place}/bin/zuban"), &format!("echo I am in {place} >&2; exit 1"));
    }
    for place in places {
        let mut command = project.command("a.md --checker zuban --python chosen");
        command.env("PATH", project.path("elsewhere/bin")).env("VIRTUAL_ENV", project.path("active"));
        assert_eq!(Run::of(&mut command).says(&format!("I am in {place}")).status, Some(2));
        fs::remove_file(project.path(&format!("{place}/bin/zuban"))).unwrap();
    }
}

fn silence_is_never_a_clean_run() {
    let project = project(&["fine", "fine"]);
    for (number, behaviour) in ["exit 0", "echo", "exit 1", "echo '{}'", "kill -9 $$"].iter().enumerate() {
        let script = format!("./checker-{number}");
        project.write_script(&script, &format!("[ \"$1\" = --version ] && echo 99.0 && exit\n{behaviour}"));
        let all = ["ty", "mypy", "pyright", "pyrefly", "zuban"].map(|name| format!("{name}={script}")).join(",");
        let mut command = project.command(&format!("a.md --checker {all}"));
        Run::of(command.env("XDG_CACHE_HOME", project.path("cache"))).is_all("error");
    }
}

fn a_finding_in_no_file_is_unreadable_output() {
    let project = project(&["fine"]);
    let script = |path: &str| {
        format!(
            "[ \"$1\" = --version ] && exec echo zuban 99.0\n\
             echo 'virtual-root/src/mdtest_witness.py:5:1:5:2: note: Revealed type is \"Witness\"'\n\
             echo 'virtual-root/src/mdtest_witness.py:6:1:6:2: error: No such name  [name-defined]'\n\
             echo '{path}:1:1:1:2: error: Wrong  [assignment]'\n\
             echo Found 2 errors; exit 1"
        )
    };
    for (number, (path, outcome)) in [
        ("elsewhere/mdtest_snippet.py", "error"),
        ("./virtual-root/../virtual-root/src/mdtest_snippet.py", "failed"),
        (project.path("a.md").to_str().unwrap(), "passed"),
    ]
    .into_iter()
    .enumerate()
    {
        project.write_script(&format!("zuban-{number}"), &script(path));
        project.run(&format!("a.md --checker zuban=./zuban-{number}")).is_all(outcome);
    }
}

fn an_old_release_gets_one_message() {
    let project = project(&["fine"; 3]);
    for (name, release) in [("mypy", "1.10.1"), ("pyrefly", "0.57.1"), ("zuban", "0.5.1"), ("ty", "0.0.73")] {
        project.write_script(name, &format!("echo {name} {release}"));
        let run = project.run(&format!("a.md --checker {name}=./{name}"));
        assert_eq!(run.status, Some(2));
        assert_eq!(run.printed.matches(&format!("{name} {release} is too old")).count(), 1, "{}", run.printed);
    }
}

fn an_entry_point_has_the_release_of_its_package() {
    let project = project(&["fine"]);
    project.write_script("env/bin/python", "");
    project.write_script("env/bin/mypy", "");
    project.write("env/bin/mypy", &format!("#!{}\n", project.path("env/bin/python").display()));
    for name in ["mypy/__init__.py", "mypy-1.9.0.dist-info/RECORD", "mypy_extensions-1.1.0.dist-info/RECORD"] {
        project.write(&format!("env/lib/python3.12/site-packages/{name}"), "");
    }
    assert_eq!(project.run("a.md --checker mypy=env/bin/mypy").says("mypy 1.9.0 is too old").status, Some(2));
}

fn an_executable_has_the_release_of_the_package_that_recorded_it() {
    let project = project(&["fine"]);
    project.write_script("env/bin/python", "");
    project.write("env/lib/python3.12/site-packages/zuban/__init__.py", "");
    let size = fs::copy("/usr/bin/true", project.path("env/bin/zuban")).unwrap();
    for (recorded_size, is_believed) in [(size, true), (size + 1, false)] {
        let record = format!("../../../bin/zuban,sha256=x,{recorded_size}\n");
        project.write("env/lib/python3.12/site-packages/zuban-0.5.1.dist-info/RECORD", &record);
        let run = project.run("a.md --checker zuban=env/bin/zuban");
        assert_eq!(run.printed.contains("zuban 0.5.1 is too old"), is_believed, "{}", run.printed);
    }
}

fn a_packaged_checker_lists_its_rules_once_for_each_release() {
    let project = project(&["fine"]);
    let (log, packages) = (project.path("log"), "env/lib/python3.12/site-packages");
    project.write_script("env/bin/python", &format!("echo \"$2\" >>{log:?}; echo '[]'"));
    project.write_script("env/bin/ty", "");
    project.write("env/bin/ty", &format!("#!{}\n", project.path("env/bin/python").display()));
    project.write(&format!("{packages}/ty/__init__.py"), "");
    for (release, listings) in [("90.0.0", 1), ("90.0.0", 1), ("91.0.0", 2)] {
        let metadata = format!("{packages}/ty-{release}.dist-info");
        project.write(&format!("{metadata}/RECORD"), "");
        Run::of(project.command("a.md --checker ty=env/bin/ty").env("XDG_CACHE_HOME", project.path("cache")));
        assert_eq!(fs::read_to_string(&log).unwrap().matches("explain").count(), listings);
        fs::remove_dir_all(project.path(&metadata)).unwrap();
    }
}
