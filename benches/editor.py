"""Time the language server's answer to an edit beside a cold run of the command, and watch its memory.

Usage: python3 benches/editor.py MDTEST [--quick]

MDTEST is a release build. Every figure is a ratio from this run. Memory is read from /proc, so it needs Linux.
--quick makes few edits, to show that the benchmark works.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

LINES = 5000


def section(number: int, edit: int = 0, expected: str = "list[int]") -> str:
    """Each edit gives names and literals that the server has never seen."""
    return f"""\
## Item {number}

The size of an item is measured, and the result goes into a list.

```py
class Item{edit}:
    def __init__(self, size: int) -> None:
        self.size = size

def measure(item: Item{edit} | None) -> int:
    if item is None:
        return {edit}
    return item.size + {number}

reveal_type([measure(Item{edit}({edit}))])  # revealed: {expected}
measure("{edit}")  # error: [invalid-argument-type]
```

"""


class Server:
    def __init__(self, mdtest: str, folder: Path) -> None:
        self.process = subprocess.Popen([mdtest, "lsp"], cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.exchange({"id": 1, "method": "initialize", "params": {"capabilities": {}}})

    def exchange(self, message: dict[str, Any]) -> tuple[Any, float]:
        """The next message from the server, and the seconds from our first byte to its last."""
        assert self.process.stdin and self.process.stdout
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        request = b"Content-Length: %d\r\n\r\n%s" % (len(body), body)
        start = time.perf_counter()
        self.process.stdin.write(request)
        self.process.stdin.flush()
        length = int(self.process.stdout.readline().split(b":")[1])
        reply = self.process.stdout.read(len(b"\r\n") + length)
        seconds = time.perf_counter() - start
        return json.loads(reply), seconds

    def resident_kibibytes(self) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0])

    def stop(self) -> None:
        self.exchange({"id": 2, "method": "shutdown"})
        self.process.communicate()


def cold_run(mdtest: str, folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([mdtest, "one.md"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def measure(mdtest: str, folder: Path, warm_up: int, edits: int) -> None:
    (folder / "one.md").write_text(section(0))
    sections = [section(number) for number in range(-(-LINES // section(0).count("\n")))]
    uri = (folder / "long.md").as_uri()
    server = Server(mdtest, folder)
    document = {"uri": uri, "languageId": "markdown", "version": 0, "text": "".join(sections)}
    _, opening = server.exchange({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    answers: list[float] = []
    cold_runs: list[float] = []
    memory: list[int] = []
    for edit in range(1, warm_up + edits + 1):
        # Each edit breaks another section, so that a stale or empty answer would be noticed.
        number = edit * 37 % len(sections)
        text = "".join([*sections[:number], section(number, edit, "str"), *sections[number + 1 :]])
        sections[number] = section(number, edit)
        params = {"textDocument": {"uri": uri, "version": edit}, "contentChanges": [{"text": text}]}
        reply, seconds = server.exchange({"method": "textDocument/didChange", "params": params})
        (diagnostic,) = reply["params"]["diagnostics"]
        if diagnostic["range"]["start"]["line"] != text[: text.index("revealed: str")].count("\n"):
            sys.exit(f"edit {edit} got the wrong diagnostic: {diagnostic}")
        if edit > warm_up:
            answers.append(seconds)
            memory.append(server.resident_kibibytes())
            # The two take turns, so that a busy moment costs them alike.
            if edit % 5 == 0:
                cold_runs.append(cold_run(mdtest, folder))
    server.stop()

    cold, tenth = statistics.median(cold_runs), max(edits // 10, 1)
    growth = statistics.median(memory[-tenth:]) / statistics.median(memory[:tenth])
    print("| Measure | Ratio |\n|---|---|")
    print(f"| An edit, median, to a cold run of one section | {statistics.median(answers) / cold:.2f} |")
    print(f"| An edit to opening the document | {statistics.median(answers) / opening:.2f} |")
    print(f"| Memory in the last tenth of {edits:,} edits to that in the first | {growth:.2f} |")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warm_up, edits = (0, 10) if "--quick" in sys.argv else (100, 1000)
    with tempfile.TemporaryDirectory() as folder:
        measure(str(Path(sys.argv[1]).resolve()), Path(folder), warm_up, edits)


if __name__ == "__main__":
    main()
