//! Each format's text, shards, comparisons and lint.

use super::{Project, section};
use crate::report::{Comparison, Format, Report, merge, read_report};
use crate::suite::{Session, lint};

pub(super) fn assert_snapshot(name: &str, text: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(concat!(env!("CARGO_MANIFEST_DIR"), "/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}

/// The project's report without the temporary folder in its paths.
fn portable(project: &Project) -> Report {
    let json = Format::Json.render(&project.run()).unwrap();
    serde_json::from_str(&json.replace(&format!("{}/", project.folder.path().display()), "")).unwrap()
}

fn plain(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

#[test]
fn every_kind_of_failure_in_every_text_format() {
    let project = Project::new(include_str!("../../../fixtures/reports/failures.md"));
    project.write("b.md", "```py\n");
    let report = portable(&project);
    for (name, format) in [
        ("pretty", Format::Pretty),
        ("junit", Format::Junit),
        ("github", Format::Github),
        ("markdown", Format::Markdown),
    ] {
        assert_snapshot(&format!("failures_{name}"), &plain(&format.render(&report).unwrap()));
    }
}

#[test]
fn json_has_the_keys_of_the_contract() {
    let project =
        Project::new(&section("Title", "reveal_type(a)  # revealed: b")).with(|options| options.keep_code = true);
    let json: serde_json::Value = serde_json::from_str(&Format::Json.render(&portable(&project)).unwrap()).unwrap();
    assert_snapshot("failure_json", &format!("{json:#}"));
}

#[test]
fn a_matrix_has_a_grid_and_its_disagreements() {
    let document =
        section("Agreed", "undefined  # error: [unresolved-reference] \"b\"") + &section("Split", "only_mypy");
    let project = Project::new(&document).checkers(&["builtin", "mypy"]).versions(&["3.12", "3.13"]);
    project.write("b.md", "```toml\n[environment]\npython-version = \"3.9\"\n```\n```py skip=mypy\nx\n```\n");
    assert_snapshot("matrix_pretty", &plain(&Format::Pretty.render(&portable(&project)).unwrap()));
}

#[test]
fn text_from_documents_stays_text() {
    let hostile = "</script><img src=x> ]]> \u{1b}[31m \u{7} %0A ::error::x @user | ```";
    let project = Project::new(&format!("# {hostile}\n\n````py\nreveal_type({hostile})\n````\n"));
    let report = project.with(|options| options.keep_code = true).run();
    let render = |format: Format| format.render(&report).unwrap();
    for format in [Format::Pretty, Format::Junit, Format::Github, Format::Markdown, Format::Html, Format::Json] {
        assert!(!render(format).contains("\u{1b}[31m \u{7}") && !render(format).contains('\u{7}'), "in {format:?}");
    }
    assert!(!render(Format::Html).contains("<img") && !render(Format::Junit).contains("<img"));
    let github = render(Format::Github);
    assert!(github.lines().count() == 2 && github.contains("%250A %3A%3Aerror"), "{github}");
    let markdown = render(Format::Markdown);
    let is_html = |event: pulldown_cmark::Event| {
        matches!(event, pulldown_cmark::Event::Html(_) | pulldown_cmark::Event::InlineHtml(_))
    };
    assert!(!pulldown_cmark::Parser::new(&markdown).any(is_html), "{markdown}");
}

#[test]
fn a_markdown_report_fits_in_a_comment() {
    let document: String = (0..2000).map(|n| section(&format!("S{n}"), "undefined")).collect();
    let markdown = Format::Markdown.render(&Project::new(&document).run()).unwrap();
    assert!(markdown.len() < 65_536 && markdown.contains("left out for length"));
}

#[test]
fn shards_merged_equal_the_whole_run() {
    let document: String = (0..20).map(|n| section(&format!("S{n}"), ["x", "only_mypy", "exotic"][n % 3])).collect();
    let project = Project::new(&document)
        .checkers(&["mypy", "builtin"])
        .versions(&["3.13", "3.9"])
        .with(|options| options.keep_code = true);
    project.write("b.md", "```py\n");
    let json = |report: &Report| Format::Json.render(report).unwrap();
    let shard = |name: String| {
        project.write(
            "shard.json",
            json(&project.try_run(|options| options.selection.shard = name.parse().ok()).unwrap()),
        );
        read_report(&project.path("shard.json")).unwrap()
    };
    for count in [1, 3, 25] {
        let shards = (1..=count).rev().map(|index| shard(format!("{index}/{count}"))).collect();
        assert_eq!(json(&merge(shards).unwrap()), json(&project.run()));
    }
    let refusal = |names: &[&str]| merge(names.iter().map(|name| shard((*name).to_owned())).collect()).unwrap_err();
    assert_eq!(refusal(&["1/3", "3/3"]), "missing shard 2/3");
    assert_eq!(refusal(&["1/2", "1/2"]), "shard 1/2 is given twice");
    assert!(refusal(&["1/2", "2/3"]).contains("different runs"));
    assert!(merge(vec![project.run(), project.run()]).unwrap_err().contains("in two of the reports"));

    project.write("shard.json", r#"{"version": 2, "results": []}"#);
    assert!(read_report(&project.path("shard.json")).unwrap_err().message.contains("upgrade mdtest"));
}

#[test]
fn a_comparison_lists_what_changed() {
    let report = |sections: &[(&str, &str)]| {
        portable(&Project::new(&sections.iter().map(|(title, code)| section(title, code)).collect::<String>()))
    };
    let old = report(&[
        ("Breaks", "x"),
        ("Mends", "undefined"),
        ("Worsens", "undefined"),
        ("Stays", "undefined"),
        ("Goes", "x"),
    ]);
    let new = report(&[
        ("Comes", "x"),
        ("Breaks", "crash"),
        ("Mends", "x"),
        ("Worsens", "undefined\ndubious"),
        ("Stays", "x\nundefined"),
    ]);
    let comparison = Comparison::of(&old, &new);
    assert_snapshot("comparison", &plain(&comparison.render(Format::Pretty).unwrap()));
    assert_eq!((comparison.exit_status(), Comparison::of(&new, &new).exit_status()), (1, 0));
}

#[test]
fn lint_finds_each_kind_of_warning() {
    let project = Project::new(&format!("<!-- snapshot-diagnostics -->\n{}", section("Renamed", "x")));
    project.bless();
    project.write("a.md", include_str!("../../../fixtures/reports/suspect.md"));
    let loaded = Session::new(project.options.clone()).unwrap().load(|_| true).unwrap();
    let name = |path: &str| path.rsplit('/').next().unwrap().to_owned();
    let lines = lint(&loaded)
        .into_iter()
        .map(|found| format!("{}:{}: {}\n", name(&found.path), found.line.unwrap_or(0), found.message));
    assert_snapshot("lint", &lines.collect::<String>());
}
