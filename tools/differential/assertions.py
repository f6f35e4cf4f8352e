"""Compare types by meaning: each probe becomes an `assert_type`, which counts if all the other checkers accept it."""

import ast
import re
from pathlib import Path

from checkers import Line, Verdicts
from disagreements import Comparison, outline

PROBE = re.compile(r"; reveal_type\((\w+)\)")
# The last part is taken for the class, and the rest for its module.
DOTTED_NAME = re.compile(r"(?<!['\"\w.])([A-Za-z_][\w.]*)\.([A-Za-z_]\w*)")


def write(folder: Path, types: dict[Line, str]) -> set[Line]:
    """Asserts `types`, which are spelt with their modules, in place of the probes, and gives those lines."""
    asserted = set()
    for file in sorted(folder.rglob("*.py")):
        lines = file.read_text(encoding="utf-8").split("\n")
        imports = {"from typing import Any, Literal, Never, assert_type"}
        for index, text in enumerate(lines):
            line = Line(file.relative_to(folder).as_posix(), index + 1)
            probe, spelling = PROBE.search(text), types.get(line, "")
            if probe and is_annotation(spelling):
                names = DOTTED_NAME.findall(spelling)
                imports |= {f"from {module} import {name} as {alias(module, name)}" for module, name in names}
                expected = DOTTED_NAME.sub(lambda name: alias(name[1], name[2]), spelling)
                lines[index] = text.replace(probe[0], f"; assert_type({probe[1]}, {expected})")
                asserted.add(line)
            elif probe:
                lines[index] = text.replace(probe[0], "")
        # The probes are all in functions, so imports at the end do, and no line moves.
        file.write_text("\n".join([*lines, *sorted(imports), ""]), encoding="utf-8")
    return asserted


def alias(module: str, name: str) -> str:
    return f"_{module.replace('.', '_')}_{name}"


def is_annotation(spelling: str) -> bool:
    """A bare `Any` says only that the checker gave up."""
    try:
        ast.parse(spelling, mode="eval")
    except SyntaxError:
        return False
    return spelling != "Any"


def compare(ours: Verdicts, peers: list[Verdicts], asserted: set[Line]) -> Comparison:
    result = Comparison()
    for line in sorted(asserted.difference(*(peer.errors for peer in peers))):
        result.agreed_types += 1
        if found := ours.errors.get(line):
            types = " for ".join(outline(spelling) for spelling in re.findall(r"`(.*?)`", found.message)[:2])
            result.groups["type", f"{found.code}: {types}"].append((line, found.message))
    return result
