"""Find the lines on which the other checkers agree and the embedded one does not, and group them."""

import ast
import re
from collections import defaultdict
from dataclasses import dataclass, field

from checkers import Line, Verdicts

# Findings about the probes themselves, and advice that is no fault of typing.
NOT_COMPARED = {"undefined-reveal", "unimported-reveal", "redundant-cast", "deprecated"}


@dataclass
class Comparison:
    agreed_errors: int = 0
    agreed_types: int = 0
    groups: dict[tuple[str, str], list[tuple[Line, str]]] = field(default_factory=lambda: defaultdict(list))

    def count(self, kind: str) -> int:
        return sum(len(lines) for (group_kind, _), lines in self.groups.items() if group_kind == kind)


def compare(ours: Verdicts, peers: list[Verdicts]) -> Comparison:
    result = Comparison()
    own_errors = faults(ours)
    peer_errors = [faults(peer) for peer in peers]
    for line in sorted(set.intersection(*peer_errors)):
        result.agreed_errors += 1
        if line not in own_errors:
            codes = " / ".join(peer.errors[line].code for peer in peers)
            result.groups["missed", codes].append((line, peers[0].errors[line].message))
    for line in sorted(own_errors.difference(*peer_errors)):
        result.groups["extra", ours.errors[line].code].append((line, ours.errors[line].message))
    for line, own in sorted(ours.types.items()):
        theirs = {normal_form(peer.types.get(line, "")) for peer in peers}
        agreed = theirs.pop()
        if theirs or agreed is None:
            continue
        result.agreed_types += 1
        if (found := normal_form(own)) != agreed:
            title = f"{outline(found or own)} for {outline(agreed)}"
            result.groups["type", title].append((line, f"`{own}`, where the others have `{agreed}`"))
    return result


def faults(verdicts: Verdicts) -> set[Line]:
    about_probe = re.compile(r"\breveal_type\b")
    errors = verdicts.errors.items()
    return {line for line, found in errors if found.code not in NOT_COMPARED and not about_probe.search(found.message)}


def outline(spelling: str) -> str:
    """A type without its arguments, under which lines that differ in the same way fall together."""
    return "a union" if re.fullmatch(r"[^\[]* \| .*", spelling) else spelling.partition("[")[0]


def normal_form(spelling: str) -> str | None:
    """One spelling for a type, without modules, literals or the order of unions. `None` if it is no annotation."""
    try:
        return " | ".join(sorted(members(ast.parse(re.sub(r"@\w+|[?*](?!\w)", "", spelling), mode="eval").body)))
    except (SyntaxError, ValueError):
        return None


def members(node: ast.expr) -> set[str]:
    match node:
        case ast.BinOp(left=left, op=ast.BitOr(), right=right):
            found = members(left) | members(right)
            return found - {"int"} if "float" in found else found
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return {{"Unknown": "Any", "LiteralString": "str", "NoReturn": "Never"}.get(name, name)}
        case ast.Constant(value=None):
            return {"None"}
        case ast.Constant(value=value) if value is ...:
            return {"..."}
        case ast.Subscript(value=head, slice=inside):
            arguments = inside.elts if isinstance(inside, ast.Tuple) else [inside]
            if members(head) == {"Literal"}:
                return {type(ast.literal_eval(value)).__name__ for value in arguments}
            shown = ", ".join(" | ".join(sorted(members(argument))) for argument in arguments)
            return {f"{members(head).pop()}[{shown}]"}
    raise ValueError("not an annotation")
