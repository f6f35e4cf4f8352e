//! The JUnit report in junitparser, and the HTML report in headless Chromium.

use std::path::Path;

use libtest_mimic::{Arguments, Completion, Trial};
use serde_json::{Value, json};

use crate::support::{Folder, ROOT, Ran};

const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/report-tools/bin/python");
const HOSTILE: &str = "</script><img src=x onerror=\"document.title='hacked'\"> ]]> & \u{1b}[31m";
const CHECKERS: [&str; 6] = ["builtin", "ty", "mypy", "pyright", "pyrefly", "zuban"];

pub fn trials(arguments: &Arguments) -> Vec<Trial> {
    let has_python = Path::new(PYTHON).exists();
    let has_chromium = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join("chromium").exists());
    let is_forced = arguments.ignored || arguments.include_ignored;
    let trial = |name: &str, format: &'static str, script: &'static str, tools: &'static str, is_ready: bool| {
        let run = move || {
            if !is_ready && !is_forced {
                return Ok(Completion::ignored_with(format!("needs {tools}, which .ci/reports.sh installs")));
            }
            consume(format, script);
            Ok(Completion::Completed)
        };
        // A test that is ignored up front cannot give its reason.
        Trial::ignorable_test(name, run).with_ignored_flag(!is_ready && (arguments.list || is_forced))
    };
    vec![
        trial("reports::junitparser_reads_the_junit_report", "junit", "read_junit.py", "junitparser", has_python),
        trial(
            "reports::the_html_report_works_in_chromium",
            "html",
            "browse_html.py",
            "Chromium and Playwright",
            has_python && has_chromium,
        ),
    ]
}

/// Has `script` check the report in `format` against the JSON that it was made from.
fn consume(format: &str, script: &str) {
    let folder = Folder::with(&[("source.json", &large_report().to_string())]);
    let converted = format!("report.{format}");
    // The report has a rejected document.
    folder.mdtest(&["report", "source.json", "--format", format, "--output", &converted]).exits(2);
    let script = Path::new(ROOT).join("tests/consumers").join(script);
    Ran::of(folder.command(PYTHON).args([script, folder.path(&converted), folder.path("source.json")])).exits(0);
}

/// 5,000 sections in 250 documents under 6 checkers, with every outcome and with hostile text.
fn large_report() -> Value {
    let mut tests = Vec::new();
    let mut code = serde_json::Map::new();
    for number in 0..5000 {
        let path = format!("specs/topic{:03}.md", number / 20);
        let title = if number == 1 { HOSTILE.to_owned() } else { format!("Case {number:04}") };
        let line = 1 + 10 * (number % 20);
        let mut text = format!("x = {number}\nreveal_type(x)  # revealed: list[int]\n# {title}\n");
        if number == 2 {
            text += "@final\ndef f(a, b):\n    \"\"\"if\n# no comment\n\"\"\"\n    return a @ b, '\\'#', None\n";
            text += &"x = 0\n".repeat(100);
        }
        code.insert(format!("{path} - {title}"), json!([{"path": "a.py", "line": line + 2, "text": text}]));
        for (column, checker) in CHECKERS.into_iter().enumerate() {
            let special = ["failed", "error", "skipped", "expected-failure", "unexpected-pass"];
            let outcome = special
                .get((number + column * 7) % 100)
                .filter(|_| number % 2 == 1 || column == 0)
                .unwrap_or(&"passed");
            let failure = json!({"line": line + 3, "kind": "wrong-type", "message": HOSTILE, "expected": "list[int]", "actual": "list[str]", "notes": [HOSTILE]});
            let failures = if ["passed", "skipped"].contains(outcome) { vec![] } else { vec![failure] };
            tests.push(json!({
                "path": path, "section": [title], "line": line, "checker": checker, "python_version": "3.12",
                "outcome": outcome, "reason": (*outcome == "skipped").then_some(HOSTILE), "failures": failures,
            }));
        }
    }
    let unchecked = json!([
        {"path": "specs/topic200.md", "line": 104, "section": ["Case 4010"], "claim": "revealed: int", "reason": HOSTILE},
        {"path": "specs/prose.md", "line": 7, "section": [], "claim": "error: [misc]", "reason": "its block is skipped"},
    ]);
    json!({"version": 1, "tests": tests, "code": code, "unchecked": unchecked, "errors": [{"path": "specs/broken.md", "line": 1, "message": HOSTILE}]})
}
