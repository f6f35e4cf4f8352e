"""Reads a JUnit report with junitparser, and compares it with the JSON that it was made from."""

import json
import sys
from pathlib import Path

from junitparser import JUnitXml

RESULTS = {
    "passed": [],
    "failed": ["Failure"],
    "unexpected-pass": ["Failure"],
    "error": ["Error"],
    "skipped": ["Skipped"],
    "expected-failure": ["Skipped"],
}

junit = JUnitXml.fromfile(sys.argv[1])
source = json.loads(Path(sys.argv[2]).read_text())

expected = [
    (test["path"], f"{test['section'][0]} [{test['checker']}]".replace("\x1b", "\\u{1b}"), RESULTS[test["outcome"]])
    for test in source["tests"]
]
expected += [(error["path"], error["path"], ["Error"]) for error in source["errors"]]
cases = [case for suite in junit for case in suite]
assert [(case.classname, case.name, [type(result).__name__ for result in case.result]) for case in cases] == expected

declared = (junit.tests, junit.failures, junit.errors, junit.skipped)
junit.update_statistics()
assert declared == (junit.tests, junit.failures, junit.errors, junit.skipped)

failure = cases[0].result[0]
assert failure.message.startswith("</script><img src=x"), failure.message
assert "specs/topic000.md:4:1" in failure.text, failure.text
