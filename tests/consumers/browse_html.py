"""Uses an HTML report in headless Chromium, and compares it with the JSON that it was made from."""

import json
import shutil
import sys
from collections import Counter
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

source = json.loads(Path(sys.argv[2]).read_text())
tests = source["tests"]
address = Path(sys.argv[1]).as_uri()
FAILING = {"failed", "error", "unexpected-pass"}


def shows_the_totals(page):
    expect(page.locator("#count")).to_have_text("5000 of 5000 sections")
    expect(page.locator(".bar")).to_have_count(6)
    outcomes = [test["outcome"] for test in tests if test["checker"] == "builtin" and test["outcome"] != "skipped"]
    expect(page.locator("#bars small.figure").first).to_have_text(f"{outcomes.count('passed')} of {len(outcomes)}")
    expect(page.locator("tr.document")).to_have_count(250)
    expect(page.locator("#legend li")).to_have_count(7)


def puts_the_worst_documents_first(page):
    failing = Counter(test["path"] for test in tests if test["outcome"] in FAILING)
    counts = [failing[path] for path in page.locator("tr.document .path").all_text_contents()]
    assert counts == sorted(counts, reverse=True) and counts[0] > counts[-1], counts
    page.select_option("#order", "path")
    first = [test for test in tests if test["path"] == "specs/topic000.md"]
    sections = {test["line"] for test in first if test["outcome"] in FAILING}
    expect(page.locator("tr.document small").first).to_have_text(f"{len(sections)} of 20 sections failing")
    expect(page.locator("tr.document td").first).to_have_text("15/19")


def works_by_keyboard(page):
    for key in ["/", "Tab", "Tab", "Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("tr.section")).to_have_count(20)
    for key in ["ArrowDown", "ArrowRight", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#detail h2")).to_have_text("Case 0000")
    expect(page.locator("#detail .line.failed")).to_have_text("reveal_type(x)  # revealed: list[int]")
    expect(page.locator("#detail .assertion")).to_have_text("# revealed: list[int]")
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


def links_to_each_cell(page):
    page.fill("#search", "4999")
    page.locator("tr.section td button").nth(2).click()
    link = page.get_by_role("link", name="Link to this cell").evaluate("link => link.href")
    assert page.url == link
    page.keyboard.press("Escape")
    expect(page).to_have_url(address)
    other = page.context.new_page()
    other.goto(link)
    expect(other.locator("#detail h2")).to_have_text("Case 4999")
    expect(other.locator("#detail [aria-pressed=true]")).to_contain_text("mypy: ")
    other.close()


def shows_unchecked_claims_where_they_stand(page):
    page.fill("#search", "")
    page.select_option("#show", "unchecked")
    expect(page.locator("tr.section th")).to_have_text(["Case 4010 ? 1"])
    expect(page.locator("tr.document .badge")).to_have_text(["? 1"])
    page.select_option("#show", "all")
    page.get_by_text("2 claims not checked").click()
    expect(page.locator("#unchecked li").first).to_have_text("specs/prose.md:7 error: [misc] — its block is skipped")
    page.get_by_role("link", name="specs/topic200.md:104").click()
    expect(page.locator("#detail .line.unchecked")).to_have_attribute("data-line", "104")
    expect(page.locator("#detail .line.unchecked + .finding")).to_contain_text("</script><img src=x")
    page.keyboard.press("Escape")


def open_the_long_cell(page):
    page.fill("#search", "case 0002")
    page.locator("tr.section th button").first.click()


def colours_the_code_and_loses_none_of_it(page):
    open_the_long_cell(page)
    text = source["code"]["specs/topic000.md - Case 0002"][0]["text"]
    assert page.locator("#detail .line").all_text_contents() == text.splitlines()
    expect(page.locator("#detail .keyword")).to_have_text(["def", "return", "None"])
    expect(page.locator("#detail .definition")).to_have_text(["@final", "f"])
    expect(page.locator("#detail .string")).to_have_text(['"""if', "# no comment", '"""', "'\\'#'"])
    page.keyboard.press("Escape")


def fits_each_width(page):
    for width in [400, 700, 1280]:
        page.set_viewport_size({"width": width, "height": 700})
        open_the_long_cell(page)
        page.locator("#detail .line").last.scroll_into_view_if_needed()
        expect(page.locator("#detail .line").first).not_to_be_in_viewport()
        for part in [page.locator("#detail h2"), *page.locator("#detail .tab").all()]:
            expect(part).to_be_in_viewport(ratio=1)
        page.keyboard.press("Escape")
        assert page.locator("tr.section th").first.bounding_box()["width"] >= 280, width
        assert page.evaluate("document.documentElement.scrollWidth") <= width


STEPS = [
    shows_the_totals,
    puts_the_worst_documents_first,
    works_by_keyboard,
    keeps_text_as_text,
    filters_and_searches,
    draws_a_page_at_a_time,
    links_to_each_cell,
    shows_unchecked_claims_where_they_stand,
    colours_the_code_and_loses_none_of_it,
    fits_each_width,
]

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_context(offline=True).new_page()
    problems, requests = [], []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    for step in STEPS:
        step(page)
    assert (problems, requests) == ([], [address]), (problems, requests)
    browser.close()
