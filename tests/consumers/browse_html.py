"""Uses an HTML report in headless Chromium, and compares it with the JSON that it was made from."""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

tests = json.loads(Path(sys.argv[2]).read_text())["tests"]
FAILING = {"failed", "error", "unexpected-pass"}


def shows_the_totals(page):
    expect(page.locator("#count")).to_have_text("5000 of 5000 sections")
    expect(page.locator(".bar")).to_have_count(6)
    outcomes = [test["outcome"] for test in tests if test["checker"] == "builtin" and test["outcome"] != "skipped"]
    expect(page.locator("#bars small.figure").first).to_have_text(f"{outcomes.count('passed')} of {len(outcomes)}")
    expect(page.locator("tr.document")).to_have_count(250)
    expect(page.locator("tr.document td").first).to_have_text("78%")  # 15 of the 19 that ran


def works_by_keyboard(page):
    for key in ["/", "Tab", "Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("tr.section")).to_have_count(20)
    for key in ["ArrowDown", "ArrowRight", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#detail h2")).to_have_text("Case 0000")
    expect(page.locator("#detail .line.failed")).to_have_text("reveal_type(x)  # revealed: list[int]")
    expect(page.locator("#detail dd")).to_have_text(["list[int]", "list[str]"])
    expect(page.locator("#detail mark")).to_have_text(["int", "str"])
    for key in ["Tab", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#detail [aria-pressed=true]")).to_have_text("ty: passed")
    page.keyboard.press("Escape")
    expect(page.locator("#detail")).to_be_hidden()
    expect(page.locator(":focus")).to_have_attribute("aria-label", "builtin: failed")


def keeps_text_as_text(page):
    for key in ["ArrowDown", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#detail h2")).to_contain_text("</script><img src=x")
    page.keyboard.press("Escape")
    expect(page.locator("#errors")).to_contain_text("</script><img src=x")
    expect(page.locator("img")).to_have_count(0)
    expect(page).to_have_title("mdtest report")


def filters_and_searches(page):
    page.select_option("#show", "failing")
    failing = {test["section"][0] for test in tests if test["outcome"] in FAILING}
    expect(page.locator("#count")).to_have_text(f"{len(failing)} of 5000 sections")
    page.select_option("#column", label="mypy")
    under_mypy = sum(test["outcome"] in FAILING and test["checker"] == "mypy" for test in tests)
    expect(page.locator("#count")).to_have_text(f"{under_mypy} of 5000 sections")
    page.select_option("#show", "all")
    page.fill("#search", "TOPIC249 4999")
    expect(page.locator("tr.section th")).to_have_text(["Case 4999"])


def draws_a_page_at_a_time(page):
    page.fill("#search", "case")
    expect(page.locator("tbody tr")).to_have_count(400)
    page.click("#more")
    expect(page.locator("tbody tr")).to_have_count(800)


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(offline=True)
    problems, requests = [], []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    address = Path(sys.argv[1]).as_uri()
    page.goto(address)
    for step in [shows_the_totals, works_by_keyboard, keeps_text_as_text, filters_and_searches, draws_a_page_at_a_time]:
        step(page)
    assert (problems, requests) == ([], [address]), (problems, requests)
    browser.close()
