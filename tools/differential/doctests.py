"""Turn the `>>>` examples of a package into functions, to compare the checkers on the calls that its users make."""

import ast
import doctest
from collections.abc import Iterator

# The names that the examples of scientific packages use without importing them.
CONVENTIONS = {"np": "import numpy as np", "pd": "import pandas as pd"}


def as_module(source: str) -> str:
    """A function for each docstring of `source` that has examples. It is empty if there are none."""
    functions = []
    for number, docstring in enumerate(docstrings(ast.parse(source))):
        if lines := [line for statement in statements(docstring) for line in ast.unparse(statement).split("\n")]:
            functions.append(f"def example_{number}() -> None:\n" + "".join(f"    {line}\n" for line in lines))
    code = "\n".join(functions)
    return "".join(f"{line}\n" for name, line in CONVENTIONS.items() if f"{name}." in code) + code


def docstrings(module: ast.Module) -> Iterator[str]:
    for node in ast.walk(module):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and ">>> " in node.value:
            yield node.value


def statements(docstring: str) -> Iterator[ast.stmt]:
    """Each value that an example only prints gets a variable, so that it is probed."""
    try:
        examples = doctest.DocTestParser().get_examples(docstring)
        parsed = [statement for example in examples for statement in ast.parse(example.source).body]
    except (SyntaxError, ValueError):
        return
    for number, statement in enumerate(parsed):
        if isinstance(statement, ast.Expr):
            yield ast.Assign(targets=[ast.Name(f"value_{number}", ast.Store())], value=statement.value, lineno=0)
        elif not (isinstance(statement, ast.ImportFrom) and statement.names[0].name == "*"):
            yield statement
