//! Python text to a syntax tree, recovering from errors.
//!
//! Text that is nested past the limits in `nesting` gives an empty tree, and [`refusal`] says why.

use ruff_python_ast::{ModModule, PySourceType, PythonVersion};
use ruff_python_parser::{ParseOptions, Parsed, parse_cells_unchecked, parse_unchecked};
use ruff_text_size::{TextRange, TextSize};

use super::nesting;
use crate::project::notebook::JoinedCells;

pub(crate) fn parse(source: &str, is_stub: bool, version: PythonVersion) -> Parsed<ModModule> {
    let kind = if is_stub { PySourceType::Stub } else { PySourceType::Python };
    parse_trusted(if is_too_deep(source) { "" } else { source }, kind, version)
}

/// The statements in `range` of a bundled stub. It is faster than [`parse`], because they are known to be within the limits.
pub(super) fn parse_bundled(source: &str, range: TextRange) -> Parsed<ModModule> {
    let options = ParseOptions::from(PySourceType::Stub).with_target_version(PythonVersion::latest());
    parse_cells_unchecked(source, [range], &options)
}

/// Each cell must be valid alone, and may use IPython's magics.
pub(super) fn parse_notebook(notebook: &JoinedCells, version: PythonVersion) -> Parsed<ModModule> {
    if is_too_deep(&notebook.source) || notebook.cells.iter().any(|cell| is_too_deep(&notebook.source[cell.clone()])) {
        return parse_trusted("", PySourceType::Python, version);
    }
    let options = ParseOptions::from(PySourceType::Ipynb).with_target_version(version);
    let offset = |at: usize| TextSize::try_from(at).expect("the parser takes no text over 4 GiB");
    let cells = notebook.cells.iter().map(|cell| TextRange::new(offset(cell.start), offset(cell.end)));
    parse_cells_unchecked(&notebook.source, cells, &options)
}

/// Whether `source` is unsafe to parse. Ask before parsing the text of a string annotation.
pub(crate) fn is_too_deep(source: &str) -> bool {
    nesting::excess(source).is_some()
}

/// Where and why `source` was not parsed, if `parsed` is the empty tree that stands in for it.
pub(crate) fn refusal(parsed: &Parsed<ModModule>, source: &str) -> Option<(TextRange, String)> {
    if !parsed.tokens().is_empty() {
        return None;
    }
    let reason = nesting::excess(source)?;
    // The lexer gives no positions, so look for the shortest prefix that is too deep.
    let (mut fine, mut too_deep) = (0, source.len());
    while too_deep - fine > 1 {
        let middle = fine.midpoint(too_deep);
        if is_too_deep(&source[..source.floor_char_boundary(middle)]) {
            too_deep = middle;
        } else {
            fine = middle;
        }
    }
    let offset = TextSize::try_from(source.floor_char_boundary(fine)).ok()?;
    Some((TextRange::empty(offset), format!("Too deeply nested to check: {reason}")))
}

fn parse_trusted(source: &str, kind: PySourceType, version: PythonVersion) -> Parsed<ModModule> {
    parse_unchecked(source, ParseOptions::from(kind).with_target_version(version))
        .try_into_module()
        .expect("module options give a module")
}

#[cfg(test)]
mod tests {
    use ruff_python_ast::PythonVersion;

    use super::{parse, refusal};

    fn refused_at(source: &str) -> Option<usize> {
        let parsed = parse(source, false, PythonVersion::PY312);
        refusal(&parsed, source).map(|(range, _)| range.start().to_usize())
    }

    #[test]
    fn deep_text_is_refused() {
        let pieces = [
            "1+",
            "-",
            "not ",
            "(",
            "[",
            "(]",
            "a.",
            "f()",
            "a[0]",
            "2**",
            "lambda a, b: ",
            "lambda a, b=",
            "1 if 1 else ",
            "await ",
            "yield ",
            "async ",
            "f'{",
            "*",
            "é|",
        ];
        for piece in pieces {
            let source = format!("x = 1\ny = {}1\n", piece.repeat(100_000));
            assert!(refused_at(&source).is_some_and(|offset| offset > 10), "{piece}");
        }
        let blocks: String = (0..150).map(|depth| format!("{}if x:\n", " ".repeat(depth))).collect();
        assert!(refused_at(&blocks).is_some());
    }

    #[test]
    fn depth_adds_up_across_brackets() {
        let level = format!("{})", "+1".repeat(1_000));
        assert!(refused_at(&format!("{}1{}", "(".repeat(50), level.repeat(50))).is_some());
    }

    #[test]
    fn long_flat_text_is_parsed() {
        for piece in ["-1, ", "a.b and ", "lambda a, b: a + b, ", "f(x), ", "'s' "] {
            assert_eq!(refused_at(&format!("x = [{}'s']", piece.repeat(20_000))), None, "{piece}");
        }
        assert_eq!(refused_at(&"x = a + b\n".repeat(20_000)), None);
        assert_eq!(refused_at(&format!("x: {}None", "t.Literal[1] | ".repeat(4_000))), None);
        assert_eq!(refused_at(""), None);
    }
}
