//! `mdtest lsp`, driven as an editor drives it.

mod client;
#[cfg(unix)]
mod external;
#[cfg(unix)]
mod neovim;

use serde_json::{Value, json};

use self::client::Client;
use crate::{FAILING, Folder, PASSING};

fn start(files: &[(&str, &str)]) -> (Folder, Client) {
    let folder = Folder::with(files);
    let client = Client::start(&folder, &Value::Null);
    (folder, client)
}

#[track_caller]
fn assert_starts(diagnostics: &[String], starts: &[&str]) {
    let fits =
        diagnostics.len() == starts.len() && diagnostics.iter().zip(starts).all(|(all, start)| all.starts_with(start));
    assert!(fits, "{diagnostics:#?} do not start with {starts:#?}");
}

#[test]
fn failures_are_those_of_the_buffer_and_move_with_their_section() {
    let (_folder, mut client) = start(&[("a.md", PASSING)]);
    let wrong = "expected revealed type `str`, but got `Literal[1]`";
    assert_eq!(client.type_text(FAILING), [format!("3:12-13 error {wrong}")]);
    assert_eq!(client.type_text(&format!("{PASSING}\n{FAILING}")), [format!("9:12-13 error {wrong}")]);
    assert_eq!(client.type_text(PASSING), [""; 0]);
    client.quit();
}

#[test]
fn a_section_that_passed_fails_when_something_above_it_changes() {
    let (_folder, mut client) = start(&[]);
    let text = "# Top\n\n```toml\n[environment]\npython-version = '3.12'\n```\n\n```py shared\nsize = 1\n```\n\n\
        ## A\n\n```py\ntype X = int\n```\n\n## B\n\n```py\nreveal_type(size)  # revealed: Literal[1]\n```\n";
    for (old, new, start) in [
        ("3.12", "3.11", "14:0-4 error"),
        ("size = 1", "\nsize = 2", "21:12-16 error"),
        ("Literal[1]", "int", "20:12-16 error"),
        ("## B\n", "## B\n<!-- xfail: why -->", "17:0-4 error"),
    ] {
        assert_eq!(client.type_text(text), [""; 0]);
        assert_starts(&client.type_text(&text.replace(old, new)), &[start]);
    }
    client.quit();
}

#[test]
fn columns_count_utf16_from_the_margin_of_the_markdown() {
    let (_folder, mut client) = start(&[]);
    let found = client
        .type_text("- é\r\n\r\n  > ```py\r\n  > print('é😀', 𝒙y)\r\n  > 1  # error: [not-iterable]\r\n  > ```\r\n");
    assert_starts(&found, &["3:17-20 error unexpected error[unresolved-reference]", "4:2-30 error expected `error"]);
    client.quit();
}

#[test]
fn rejections_stand_on_their_lines_and_a_broken_configuration_is_named() {
    let (folder, mut client) = start(&[]);
    assert_starts(&client.type_text("# A\n\n```py\nx = 1  # reveald: int\n```\n"), &["3:0-21 error"]);
    let unaccounted = "# A\n\n```text\n1  # revealed: int\n2  # revealed: int\n```\n";
    assert_starts(&client.type_text(unaccounted), &["3:0-18 error", "4:0-18 error"]);
    client.type_text(PASSING);
    folder.write("mdtest.toml", "\n[enviroment]\n");
    assert_starts(&client.save(), &["0:0-7 error mdtest.toml:2: unknown setting `enviroment`"]);
    folder.write("mdtest.toml", "");
    assert_eq!(client.save(), [""; 0]);
    client.quit();
}

#[test]
fn the_projects_settings_apply() {
    let settings = "[run]\npython-versions = ['3.11', '3.12']\n[environment]\nextra-paths = ['lib']\n";
    let (folder, mut client) = start(&[("mdtest.toml", settings), ("lib/shapes.py", "size: int\n")]);
    let found = client.type_text("```py\nfrom shapes import size\ntype X = int\n```\n");
    assert_starts(&found, &["2:0-4 error [builtin 3.11] unexpected error[invalid-syntax]"]);
    folder.write("lib/shapes.py", "");
    client.notify("workspace/didChangeWatchedFiles", &json!({"changes": []}));
    assert_starts(&client.diagnostics(), &["1:19-23 error [builtin 3.11, builtin 3.12] unexpected", "2:0-4"]);
    client.quit();
}

#[test]
fn a_change_to_an_installed_package_is_seen_after_a_save() {
    let package = "env/lib/python3.12/site-packages/shapes.py";
    let (folder, mut client) = start(&[("mdtest.toml", "[environment]\npython = 'env'\n"), (package, "size: int\n")]);
    assert_eq!(client.type_text("```py\nfrom shapes import size\nreveal_type(size)  # revealed: int\n```\n"), [""; 0]);
    assert_eq!(client.ask("hover", 2, 12)["contents"]["value"], "```python\nint\n```");
    folder.write(package, "size: str\n");
    assert_starts(&client.save(), &["2:12-16 error expected revealed type `int`, but got `str`"]);
    assert_eq!(client.ask("hover", 2, 12)["contents"]["value"], "```python\nstr\n```");
    client.quit();
}

#[test]
fn a_known_failure_is_a_hint_and_a_page_that_is_no_test_is_left_alone() {
    let (folder, mut client) =
        start(&[("a.md", FAILING), ("mdtest.toml", "[run]\nbaseline = 'known'\npaths = ['specs']\n")]);
    folder.mdtest(&["a.md", "--update-baseline"]).exits(0);
    assert_starts(&client.type_text(FAILING), &["3:12-13 hint"]);
    assert_starts(
        &client.type_text(&format!("<!-- xfail: later -->\n{}", FAILING.replace("# Wrong", ""))),
        &["4:12-13 hint"],
    );
    assert_eq!(client.type_text("```py\nundefined\n```\n"), [""; 0]);
    client.quit();
}

#[test]
fn a_line_or_a_section_is_blessed_in_the_buffer_as_the_command_would() {
    let first = "# One\n\n```py\nreveal_type('é')\n# revealed: str\nreveal_type(2)\nmissing  # snapshot\n```\n\n";
    let text = format!("{first}{FAILING}").replace('\n', "\r\n");
    let (folder, mut client) = start(&[("a.md", &text), ("copy.md", &text)]);
    client.type_text(&text);
    let on_its_line = text.replace("('é')", "('é')  # revealed: Literal[\"é\"]");
    assert_eq!(client.act("Bless this line", 3), Some(on_its_line));
    for line in [4, 5] {
        assert_eq!(client.act("Bless this line", line), Some(text.replacen("str", "Literal[2]", 1)));
    }
    assert_eq!(client.act("Bless this line", 0), None);

    folder.mdtest(&["copy.md", "--bless", "--filter", "One"]).exits(0);
    let blessed = client.act("Bless this section", 0).unwrap();
    assert_eq!(blessed, folder.read("copy.md"));
    assert_eq!(client.type_text(&blessed).len(), 1);
    assert_eq!(client.act("Bless this section", 0), None);
    assert_eq!(folder.read("a.md"), text);

    client.type_text(&format!("{FAILING}\n# Only prose\n"));
    assert_eq!(client.act("Bless this section", 6), None);
    client.quit();
}

#[test]
fn typing_writes_no_file() {
    let (folder, mut client) = start(&[("snapshots/other", "")]);
    assert_eq!(client.type_text("<!-- snapshot-diagnostics -->\n```py\nx = 1\n```\n").len(), 1);
    client.act("Bless this section", 2);
    client.quit();
    assert_eq!(std::fs::read_dir(folder.path("snapshots")).unwrap().count(), 1);
}

#[test]
fn rule_codes_complete_and_explain_themselves_in_a_malformed_document() {
    let (_folder, mut client) = start(&[]);
    client.type_text("```py\n'😀'  # error: [unres\n1  # mypy-error: [\n1  # error: [not-iterable]\n");
    let find =
        |items: &Value, label: &str| items.as_array().unwrap().iter().find(|item| item["label"] == label).cloned();
    let ours = client.ask("completion", 1, 21);
    let range = &find(&ours, "unresolved-import").unwrap()["textEdit"]["range"];
    assert_eq!([&range["start"]["character"], &range["end"]["character"]], [16, 21]);
    let mypys = client.ask("completion", 2, 18);
    assert!(find(&mypys, "arg-type").is_some() && find(&ours, "arg-type").is_none());
    assert_eq!(client.ask("completion", 1, 2), json!([]));

    let summary = find(&ours, "not-iterable").unwrap()["detail"].take();
    assert!(client.ask("hover", 3, 15)["contents"]["value"].as_str().unwrap().contains(summary.as_str().unwrap()));
    client.quit();
}

#[test]
fn hovering_gives_the_type_of_an_expression_or_a_defined_name() {
    let (_folder, mut client) = start(&[]);
    let text = "`lib.py`:\n\n```py\nsizes: list[int]\n```\n\n```py\nfrom lib import sizes\n```\n\n> ```py\n\
        > def f(x: int | None, *rest: 'bytes'):\n>     if x:\n>         print('😀', x.real, sorted(sizes, key=lambda s: -s))\n\
        >     wide: list[object] = [  # comment\n>         1]\n> ```\n\n```pycon\n>>> total = len(sizes)  # error: [not-iterable]\n```\n\
        ```py\nprint(total)\n```\n";
    client.type_text(text);
    let mut hover = |place: &str| {
        let before = &text[..text.find(place).unwrap()];
        let (line, start) = before.split('\n').enumerate().last().unwrap();
        let mut answer = client.ask("hover", line, start.encode_utf16().count());
        let spelling = answer["contents"]["value"].as_str().map(|value| value.lines().nth(1).unwrap().to_owned());
        (spelling.unwrap_or_default(), answer["range"].take())
    };
    for (place, expected) in [
        ("sizes: list", "list[int]"),
        ("sizes\n", "list[int]"),
        ("x: int", "int | None"),
        ("rest", "tuple[bytes, ...]"),
        ("bytes", "bytes"),
        ("x.real", "int & ~AlwaysFalsy"),
        ("real", "int"),
        ("(sizes, key", "list[int]"),
        ("s))", "int"),
        ("[  #", "list[object]"),
        ("total =", "int"),
        ("total)", "int"),
        ("comment", ""),
        ("if x", ""),
        ("> def", ""),
        ("`lib.py", ""),
    ] {
        assert_eq!(hover(place).0, expected, "{place}");
    }
    let (_, range) = hover("real");
    assert_eq!([&range["start"]["line"], &range["start"]["character"], &range["end"]["character"]], [13, 22, 28]);
    client.quit();
}

#[test]
fn a_malformed_message_is_answered_and_the_server_goes_on() {
    let (_folder, mut client) = start(&[]);
    client.write(b"Content-Length: 5\r\n\r\n{\"id\"");
    assert_eq!(client.wait_for(|message| message["error"].is_object())["error"]["code"], -32700);
    client.send(&json!({"id": 7}));
    assert_eq!(client.wait_for(|message| message["id"] == 7)["error"]["code"], -32600);
    assert_eq!(client.request("no/such", &Value::Null)["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", &json!([1]))["error"]["code"], -32602);
    client
        .notify("textDocument/didChange", &json!({"textDocument": {"uri": "x:", "version": 1}, "contentChanges": []}));
    client.notify("textDocument/didOpen", &json!(null));
    assert_eq!(client.type_text(FAILING).len(), 1);
    for method in ["hover", "completion", "codeAction"] {
        client.ask(method, u32::MAX as usize, u32::MAX as usize);
    }
    client.quit();
}

#[test]
fn every_stage_of_a_half_written_document_is_answered() {
    let (_folder, mut client) = start(&[]);
    let text = "# É\n\n```toml\n[rules]\nall = \"warn\"\n```\n\n`m.py`:\n\n> ```py\n> def f(x: '😀'): x.y  # error: 5 [a] \"b\"\n> ```\n";
    for (end, _) in text.char_indices() {
        let found = client.type_text(&text[..end]);
        assert!(!found.iter().any(|diagnostic| diagnostic.contains("crashed")), "{found:?}");
        let (line, last) = text[..end].split('\n').enumerate().last().unwrap();
        for method in ["hover", "completion", "codeAction"] {
            client.ask(method, line, last.encode_utf16().count());
        }
    }
    client.quit();
}

#[test]
#[cfg(unix)]
fn the_manuals_settings_for_helix_start_a_server() {
    let page = std::fs::read_to_string(format!("{}/docs/editor.md", crate::ROOT)).unwrap();
    let settings: toml::Table = page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap().parse().unwrap();
    let server = &settings["language-server"][settings["language"][0]["language-servers"][0].as_str().unwrap()];
    let initialize = json!({"id": 1, "method": "initialize", "params": {"initializationOptions": server["config"]}});
    let folder =
        Folder::with(&[("input", &format!("Content-Length: {}\r\n\r\n{initialize}", initialize.to_string().len()))]);
    folder.shell(&format!("{} {} < input", server["command"], server["args"][0])).says("hoverProvider");
}
