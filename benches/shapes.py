"""Ordinary Python whose checking could grow too fast. `shapes.py SHAPE N` prints a valid program."""

import sys
from collections.abc import Callable


def lines(count: int, line: Callable[[int], str]) -> str:
    return "".join(line(number) + "\n" for number in range(count))


def union_of(count: int, prefix: str) -> str:
    return " | ".join(f"{prefix}{number}" for number in range(count))


def dispatch(count: int) -> str:
    classes = lines(count, lambda n: f"class C{n}:\n    v: int")
    chain = lines(count, lambda n: f"    {'elif' if n else 'if'} isinstance(x, C{n}):\n        print(x.v)")
    return f"{classes}def f(x: {union_of(count, 'C')}) -> None:\n{chain}    print(x)\n"


def class_patterns(count: int) -> str:
    classes = lines(count, lambda n: f"class C{n}:\n    v: int")
    cases = lines(count, lambda n: f"        case C{n}():\n            print(x.v)")
    return f"{classes}def f(x: {union_of(count, 'C')}) -> None:\n    match x:\n{cases}    print(x)\n"


def enum_patterns(count: int) -> str:
    members = lines(count, lambda n: f"    M{n} = {n}")
    cases = lines(count, lambda n: f"        case E.M{n}:\n            return {n}")
    return f"from enum import Enum\nclass E(Enum):\n{members}def f(x: E) -> int:\n    match x:\n{cases}"


def schema(count: int) -> str:
    links = ["Node", "list[Node]", "Node | int"]
    members = lines(
        count, lambda n: f'class N{n}(TypedDict):\n    kind: Literal[{n}]\n    a: "{links[n % 3]}"\n    x{n}: int'
    )
    use = 'def f(node: Node) -> object:\n    return node.get("kind")\n'
    return f"from typing import Literal, TypedDict\n{members}Node = {union_of(count, 'N')}\n{use}"


def long_try(count: int) -> str:
    body = lines(count, lambda n: f"        v{n} = abs({n})")
    return f"def f() -> None:\n    try:\n{body}    except ValueError:\n        pass\n"


def annotated_try(count: int) -> str:
    body = lines(count, lambda n: f"        v{n}: int = abs({n})")
    return f"def f() -> None:\n    try:\n{body}    except ValueError:\n        pass\n"


def loop_exits(count: int) -> str:
    body = lines(count, lambda n: f"        v{n} = item + {n}\n        if v{n} > 7:\n            continue")
    return f"def f(items: list[int]) -> None:\n    for item in items:\n{body}"


def option_chain(count: int) -> str:
    chain = lines(count, lambda n: f"    {'elif' if n else 'if'} name == 'o{n}':\n        v{n} = {n}")
    return f"def f(name: str) -> None:\n{chain}    print(name)\n"


def lambdas(count: int) -> str:
    head = "from collections.abc import Callable\ndef ap[T](f: Callable[[int], T]) -> T: return f(0)\n"
    return f"{head}x = {'ap(lambda v: ' * count}1{')' * count}\n"


def hierarchy(count: int) -> str:
    chain = lines(count, lambda n: f"class C{n + 1}(C{n}):\n    def m(self) -> int:\n        return super().m() + 1")
    return f"class C0:\n    def m(self) -> int:\n        return 0\n{chain}"


# Each with a usual size. It is measured at ten times that.
SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "dispatch": (dispatch, 20),
    "class_patterns": (class_patterns, 20),
    "enum_patterns": (enum_patterns, 50),
    "schema": (schema, 6),
    "long_try": (long_try, 1000),
    "annotated_try": (annotated_try, 1000),
    "loop_exits": (loop_exits, 100),
    "option_chain": (option_chain, 100),
    "lambdas": (lambdas, 4),
    "hierarchy": (hierarchy, 100),
}

if __name__ == "__main__":
    print(SHAPES[sys.argv[1]][0](int(sys.argv[2])), end="")
