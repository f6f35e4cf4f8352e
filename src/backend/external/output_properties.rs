//! Properties of the readers of checker output: what is printed is what is read, and output that
//! is cut short is never taken for a clean run.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{mypy, protocol, pyrefly, pyright, ty, zuban};
use crate::backend::{Diagnostic, Input, SourceFile};
use crate::text::Range;

const PATH: &str = "/src/a: b.py";

type Reader = fn(&str) -> Result<Vec<Diagnostic>, String>;
type Printer = fn(&[Diagnostic]) -> String;

const FORMATS: [(&str, Printer, Reader); 6] = [
    ("ty", print_ty, ty::output::parse),
    ("mypy", print_mypy, |text| {
        mypy::output::messages(text, mypy::output::EndColumn::Inclusive).map(mypy::output::findings)
    }),
    ("pyright", print_pyright, |text| pyright::output::parse(text, 1)),
    ("pyrefly", print_pyrefly, pyrefly::parse),
    ("zuban", print_zuban, zuban::parse),
    ("protocol", print_protocol, |text| {
        let input = Input::new(vec![SourceFile::new(PATH, "")]);
        protocol::parse(text, &[&input])?.remove(0).map_err(|error| error.to_string())
    }),
];

fn finding() -> impl Strategy<Value = Diagnostic> {
    let text = r#"[A-Z]([a-z"'`:\[\]\\é日😀]{1,6} ){0,5}[a-z\]"]"#;
    let code = proptest::option::of("[a-z]{2,8}-[a-z]{2,8}");
    (1..500usize, 1..200usize, text, code).prop_map(|(line, column, text, code)| match code {
        Some(code) => Diagnostic::new(PATH, Range::at(line, column), text).with_code(code),
        None => Diagnostic::reveal(PATH, Range::at(line, column), text),
    })
}

fn each(findings: &[Diagnostic], print: fn(&Diagnostic, usize, usize) -> Value) -> Vec<Value> {
    findings.iter().map(|f| print(f, f.range.start.line, f.range.start.column)).collect()
}

/// The message of an error, or the revealed type between `before` and `after`.
fn text(finding: &Diagnostic, before: &str, after: &str) -> String {
    let revealed = finding.revealed.as_ref().map(|spelling| format!("{before}{spelling}{after}"));
    revealed.unwrap_or_else(|| finding.message.clone())
}

fn pick<'a>(finding: &Diagnostic, reveal: &'a str, error: &'a str) -> &'a str {
    if finding.revealed.is_some() { reveal } else { error }
}

fn code(finding: &Diagnostic) -> &str {
    finding.code.as_deref().unwrap()
}

fn print_ty(findings: &[Diagnostic]) -> String {
    json!(each(findings, |f, line, column| {
        let at = json!({"line": line, "column": column});
        json!({"check_name": f.code, "description": format!("{}: {}", code(f), f.message),
            "severity": pick(f, "info", "major"),
            "location": {"path": f.path, "positions": {"begin": at, "end": at}}})
    }))
    .to_string()
}

fn print_mypy(findings: &[Diagnostic]) -> String {
    let objects = each(findings, |f, line, column| {
        json!({"file": f.path, "line": line, "column": column - 1, "hint": null,
            "message": text(f, "Revealed type is \"", "\""), "code": pick(f, "misc", code(f)),
            "severity": pick(f, "note", "error")})
    });
    objects.iter().map(|object| format!("{object}\n")).collect()
}

fn print_pyright(findings: &[Diagnostic]) -> String {
    let all = each(findings, |f, line, column| {
        let at = json!({"line": line - 1, "character": column - 1});
        json!({"file": f.path, "severity": pick(f, "information", "error"),
            "message": text(f, "Type of \"x\" is \"", "\""), "range": {"start": at, "end": at},
            "rule": if f.revealed.is_none() { f.code.as_ref() } else { None }})
    });
    json!({"generalDiagnostics": all, "summary": {"filesAnalyzed": 1}}).to_string()
}

fn print_pyrefly(findings: &[Diagnostic]) -> String {
    let all = each(findings, |f, line, column| {
        let message = text(f, "revealed type: ", "");
        json!({"path": f.path, "line": line, "column": column, "stop_line": line,
            "stop_column": column, "name": pick(f, "reveal-type", code(f)), "description": message,
            "concise_description": message, "severity": pick(f, "info", "error")})
    });
    json!({"errors": all}).to_string()
}

fn print_zuban(findings: &[Diagnostic]) -> String {
    let lines = findings.iter().map(|f| {
        let at = format!("{}:{}", f.range.start.line, f.range.start.column);
        let (severity, tag) = (pick(f, "note", "error"), format!("  [{}]", code(f)));
        let message = text(f, "Revealed type is \"", "\"");
        format!("{}:{at}:{at}: {severity}: {message}{}\n", f.path, pick(f, "", &tag))
    });
    lines.chain(["Found ".to_owned()]).collect()
}

fn print_protocol(findings: &[Diagnostic]) -> String {
    let all = each(findings, |f, line, column| {
        json!({"path": f.path, "line": line, "column": column, "code": f.code,
            "message": f.message, "revealed": f.revealed})
    });
    json!({"version": 1, "sections": [{"id": 0, "diagnostics": all}]}).to_string()
}

/// mypy's output has no end mark and may have remarks, so there it is the witness that refuses an empty reading.
fn is_no_answer(name: &str, reading: Result<Vec<Diagnostic>, String>) -> bool {
    reading.is_err() || (name == "mypy" && reading == Ok(Vec::new()))
}

proptest! {
    #![proptest_config(crate::testing::seeded(256))]

    #[test]
    fn what_is_printed_is_read(findings in prop::collection::vec(finding(), 0..5)) {
        for (name, print, read) in FORMATS {
            prop_assert_eq!(read(&print(&findings)), Ok(findings.clone()), "{}", name);
        }
    }

    #[test]
    fn a_stock_checkers_remarks_change_nothing(findings in prop::collection::vec(finding(), 0..3)) {
        for (name, print, read) in FORMATS.iter().filter(|(name, ..)| *name != "protocol") {
            let printed = format!("[info] starting\n{{'arch': 64}}\n{}\nWarning: an option is old\n", print(&findings));
            prop_assert_eq!(read(&printed), Ok(findings.clone()), "{}", name);
        }
    }

    #[test]
    fn output_cut_within_a_line_is_refused(finding in finding(), cut in any::<prop::sample::Index>()) {
        for (name, print, read) in FORMATS {
            let whole = print(std::slice::from_ref(&finding));
            let end = whole.floor_char_boundary(1 + cut.index(whole.trim_end().len() - 1));
            prop_assert!(is_no_answer(name, read(&whole[..end])), "{}: {}", name, &whole[..end]);
        }
    }

    #[test]
    fn other_text_is_refused(text in "[!-EG-~][ -~]{0,40}") {
        prop_assume!(text != "[]");
        for (name, _, read) in FORMATS {
            prop_assert!(is_no_answer(name, read(&text)), "{}", name);
        }
    }

    #[test]
    fn utf16_columns_become_characters(before in "[a é日😀]{0,12}", after in "[a😀]{0,3}") {
        let column = before.encode_utf16().count() + 1;
        let converted = pyright::output::column_in_characters(&format!("{before}{after}"), column);
        prop_assert_eq!(converted, before.chars().count() + 1);
    }
}

#[test]
fn pyright_reveals_are_split_where_the_expression_ends() {
    for (message, spelling) in [
        (r#"Type of ""a" is "b"" is "bool""#, "bool"),
        (r#"Type of "x" is "Literal['" is "']""#, r#"Literal['" is "']"#),
    ] {
        let finding = json!({"file": PATH, "severity": "information", "message": message});
        let report = json!({"generalDiagnostics": [finding], "summary": {"filesAnalyzed": 1}});
        let read = pyright::output::parse(&report.to_string(), 1).unwrap();
        assert_eq!(read[0].revealed.as_deref(), Some(spelling));
    }
}
