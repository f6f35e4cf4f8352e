"""Changes to a copy of a Python file. None of them moves a line, so findings keep the original's line numbers."""

import ast
import random
import re
from collections.abc import Iterator
from typing import NamedTuple

IGNORE_COMMENT = re.compile(r"#\s*(?:type|ty|pyright|pyrefly|zuban):\s*ignore|#\s*mypy:")
OTHER_TYPE = {"int": "str", "str": "bytes", "bytes": "int", "float": "str", "bool": "None", "list": "set"}


class Edit(NamedTuple):
    """A replacement within one line. Columns count bytes, as those of `ast` do."""

    line: int
    start: int
    end: int
    text: str


def without_ignores(source: str) -> str:
    """Each checker honours other comments, so with them the checkers would differ where their rules do not."""
    return IGNORE_COMMENT.sub("# was ignored", source)


def with_probes(source: str) -> str:
    """Reveal each variable that a call or an operator has just given its value."""
    edits = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                edits += [probe for statement in ast.walk(node) if (probe := probe_after(statement))]
    return applied(source, edits)


def probe_after(statement: ast.AST) -> Edit | None:
    match statement:
        case ast.Assign(
            targets=[ast.Name(id=name)],
            value=ast.Call() | ast.BinOp() | ast.Subscript() | ast.Await(),
            end_lineno=int(line),
            end_col_offset=int(end),
        ):
            return Edit(line, end, end, f"; reveal_type({name})")
    return None


def mutated(source: str, seed: str, count: int) -> str:
    """Plant up to `count` mistakes of the kinds that people make. The same seed plants the same ones."""
    edits = [edit for node in ast.walk(ast.parse(source)) for edit in mistakes(node)]
    changed = applied(source, random.Random(seed).sample(edits, min(count, len(edits))))
    try:
        ast.parse(changed)
    except SyntaxError:
        return source
    return changed


def mistakes(node: ast.AST) -> Iterator[Edit]:
    match node:
        case ast.Constant(value=int()):
            yield from replacing(node, "b''")
        case ast.Name(id=name, ctx=ast.Load()) if name in OTHER_TYPE:
            yield from replacing(node, OTHER_TYPE[name])
        case ast.Attribute(attr=name, end_lineno=int(line), end_col_offset=int(end)) if not name.startswith("__"):
            yield Edit(line, end, end, "_")
        case ast.Call(args=[first, *_]) if not isinstance(first, ast.GeneratorExp):
            yield from replacing(first, "None")
            yield Edit(first.lineno, first.col_offset, first.col_offset, "0, ")
        case ast.Return(value=ast.expr() as value):
            yield from replacing(value, "0j")


def replacing(node: ast.expr, text: str) -> Iterator[Edit]:
    if node.end_lineno == node.lineno and node.end_col_offset is not None:
        yield Edit(node.lineno, node.col_offset, node.end_col_offset, text)


def applied(source: str, edits: list[Edit]) -> str:
    """Only one edit is made on each line, so that none shifts another."""
    lines = source.encode().splitlines(keepends=True)
    for edit in {edit.line: edit for edit in edits}.values():
        old = lines[edit.line - 1]
        lines[edit.line - 1] = old[: edit.start] + edit.text.encode() + old[edit.end :]
    return b"".join(lines).decode()
