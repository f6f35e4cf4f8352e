//! External checkers under `mdtest lsp`. The checker here is a script that notes each run.

use serde_json::{Value, json};

use super::assert_starts;
use super::client::Client;
use crate::Folder;

const SETTINGS: &str = "[run]\ncheckers = ['builtin', 'own']\ntrusted = true\nprepare = ['./program']\n\
    [environment]\npython = 'env'\n[checkers.own]\ncommand = ['./program']\n";
const DOCUMENT: &str = "# A\n\n```py\nx = 1\n```\n";

/// The program finds an error on the first line of the first section, once the file `wait` is gone.
fn project() -> Folder {
    let folder = Folder::with(&[("mdtest.toml", SETTINGS), ("env/lib/python3.12/site-packages/a.py", "")]);
    let diagnostic = json!({"path": "/src/mdtest_snippet.py", "line": 1, "code": "not-iterable", "message": "no"});
    let reply = json!({"version": 1, "sections": [{"id": 0, "diagnostics": [diagnostic]}]});
    let note_run = format!("echo $$ >> '{}'", folder.path("runs").display());
    folder.write_script("program", &format!("{note_run}\nwhile [ -e wait ]; do sleep 0.05; done\necho '{reply}'"));
    folder.write_script("env/bin/python", &note_run);
    folder
}

/// The document has been saved, and the program is waiting.
fn while_the_checker_runs() -> (Folder, Client) {
    let folder = project();
    folder.write("wait", "");
    let mut client = Client::start(&folder, &json!({"externalCheckers": true}));
    client.type_text(DOCUMENT);
    client.save();
    let has_started = || std::fs::read_to_string(folder.path("runs")).is_ok_and(|runs| runs.ends_with('\n'));
    for _ in 0..6000 {
        if has_started() {
            return (folder, client);
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    panic!("the checker never started");
}

#[test]
fn nothing_from_the_folder_runs_unless_the_editor_allows_it() {
    let folder = project();
    let mut client = Client::start(&folder, &Value::Null);
    let needs_a_package = "```toml\n[project]\ndependencies = ['attrs']\n```\n";
    for text in [DOCUMENT, &format!("{needs_a_package}{DOCUMENT}"), DOCUMENT] {
        assert_eq!(client.type_text(text), [""; 0]);
        assert_eq!(client.save(), [""; 0]);
        client.ask("hover", 3, 0);
        client.ask("codeAction", 3, 0);
    }
    assert!(!folder.path("runs").exists());

    client.notify("workspace/didChangeConfiguration", &json!({"settings": {"mdtest": {"externalCheckers": true}}}));
    client.save();
    assert_eq!(client.diagnostics().len(), 1);
    assert_eq!(folder.read("runs").lines().count(), 1);
    client.notify("workspace/didChangeConfiguration", &json!({"settings": {"externalCheckers": false}}));
    assert_eq!(client.diagnostics(), [""; 0]);
    client.quit();
}

#[test]
fn opening_a_yaml_case_does_not_run_prepare() {
    let folder = project();
    let mut client = Client::start(&folder, &Value::Null);
    client.switch_to("test_a.yml");
    assert_starts(&client.type_text("- case: a\n  main: |\n    x = 1\n"), &["0:0-9 error `prepare` runs a command"]);
    client.save();
    client.ask("hover", 2, 4);
    client.ask("codeAction", 2, 4);
    client.quit();
    assert!(!folder.path("runs").exists());
}

#[test]
fn a_slow_checker_blocks_nothing_and_its_findings_follow_their_section() {
    let (folder, mut client) = while_the_checker_runs();
    assert_eq!(client.type_text(&format!("Prose.\n\n{DOCUMENT}")), [""; 0]);

    std::fs::remove_file(folder.path("wait")).unwrap();
    assert_starts(&client.diagnostics(), &["5:0-1 error [own] unexpected"]);
    let blessed = client.act("Bless this line", 5).unwrap();
    assert!(blessed.contains("own") && blessed.contains("[not-iterable]"), "{blessed}");
    assert_eq!(client.type_text(&DOCUMENT.replace('x', "y")), [""; 0]);
    assert_eq!(folder.read("runs").lines().count(), 1);
    client.quit();
}

#[test]
fn a_checker_that_crashes_or_is_missing_costs_only_its_own_results() {
    let folder = project();
    folder.write_script("program", "exit 3");
    folder.write("mdtest.toml", &SETTINGS.replace("'own']", "'own', 'absent']"));
    let mut client = Client::start(&folder, &json!({"externalCheckers": true}));
    client.type_text("# A\n\n```py\nmissing\n```\n");
    client.save();
    assert_starts(
        &client.diagnostics(),
        &["0:0-3 error [own] the checker crashed", "3:0-7 error [builtin] unexpected"],
    );
    let shown = client.wait_for(|message| message["method"] == "window/showMessage");
    assert!(shown["params"]["message"].as_str().unwrap().contains("unknown checker `absent`"));
    client.quit();
}

#[test]
#[cfg(target_os = "linux")]
fn quitting_ends_a_checker_that_is_still_running() {
    let (folder, client) = while_the_checker_runs();
    client.quit();
    let is_alive = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", folder.read("runs").trim()));
        status.is_ok_and(|status| !status.contains("zombie"))
    };
    for _ in 0..500 {
        if is_alive() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
    }
    let survived = is_alive();
    std::fs::remove_file(folder.path("wait")).unwrap();
    assert!(!survived);
}
