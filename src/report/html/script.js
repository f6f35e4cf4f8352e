// Draws the report from the JSON in the page. Text enters the page only as text nodes.
"use strict";

const OUTCOMES = {
  "passed": ["✓", "passed"],
  "failed": ["✗", "failed"],
  "error": ["!", "error"],
  "unexpected-pass": ["✓ !", "unexpected pass"],
  "expected-failure": ["✗ known", "expected failure"],
  "skipped": ["–", "skipped"],
};
// Only this many rows are drawn at a time, which keeps a large report quick.
const PAGE = 400;

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const body = byId("grid").tBodies[0];
const fails = (cell) => ["failed", "error", "unexpected-pass"].includes(cell?.outcome);
const sectionCount = report.documents.reduce((sum, doc) => sum + doc.sections.length, 0);

// The documents that the reader has opened or closed, against the default.
let toggled = new Map();
let limit = PAGE;

function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.addEventListener("click", value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child !== null) node.append(child);
  return node;
}

function tally(sections, column) {
  const counts = Object.fromEntries(Object.keys(OUTCOMES).map((outcome) => [outcome, 0]));
  for (const { cells } of sections) if (cells[column]) counts[cells[column].outcome] += 1;
  const run = Object.values(counts).reduce((a, b) => a + b) - counts.skipped;
  // Rounded down, so that 100% means all.
  const rate = run ? `${Math.floor((100 * counts.passed) / run)}%` : "–";
  return { counts, run, rate };
}

function drawHeader() {
  byId("verdict").className = `badge ${report.ok ? "passed" : "failed"}`;
  byId("verdict").textContent = report.ok ? "ok" : "failed";
  byId("summary").textContent = report.summary;
  for (const list of ["errors", "notes"]) for (const text of report[list]) byId(list).append(element("li", {}, text));
  const sections = report.documents.flatMap((doc) => doc.sections);
  report.columns.forEach(({ title, version }, column) => {
    const { counts, run, rate } = tally(sections, column);
    const parts = Object.entries(counts).filter(([, count]) => count > 0);
    const words = ([outcome, count]) => `${count} ${OUTCOMES[outcome][1]}`;
    const segment = (part) => element("span", { class: part[0], style: `flex: ${part[1]}`, title: words(part) });
    byId("bars").append(
      element("div", {}, element("strong", {}, title), " ", element("small", {}, version ?? "")),
      element("div", { class: "bar", role: "img", "aria-label": parts.map(words).join(", ") }, parts.map(segment)),
      element("strong", { class: "figure" }, rate),
      element("small", { class: "figure" }, `${counts.passed} of ${run}`),
    );
    byId("column").append(element("option", { value: column }, title));
  });
  const titles = ["Section", ...report.columns.map((column) => column.title)];
  byId("grid").tHead.append(element("tr", {}, titles.map((title) => element("th", { scope: "col" }, title))));
}

function searchText(doc, section) {
  const words = (found) => [found.message, ...(found.sides ?? []).map((pieces) => pieces.join(""))];
  const failures = section.cells.flatMap((cell) => cell?.failures ?? []).flatMap(words);
  return [doc.path, section.title, ...failures].join("\n").toLowerCase();
}

function currentFilter() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const show = byId("show").value;
  const column = byId("column").value;
  const isShown = (cell) => (show === "failing" ? fails(cell) : cell?.outcome === show);
  const accepts = (doc, section) => {
    const cells = column === "" ? section.cells : [section.cells[column]];
    if (show === "disagreeing" ? !section.disagrees : show !== "all" && !cells.some(isShown)) return false;
    return words.every((word) => (section.searchText ??= searchText(doc, section)).includes(word));
  };
  return { accepts, narrows: words.length > 0 || show !== "all" };
}

function documentRow(doc, open) {
  const toggle = () => {
    toggled.set(doc, !open);
    redrawKeepingFocus();
  };
  const rate = (_, column) => {
    const { counts, run, rate } = tally(doc.sections, column);
    const outcome = doc.sections.some(({ cells }) => fails(cells[column])) ? "failed" : run ? "passed" : "skipped";
    return element("td", { class: outcome, title: `${counts.passed} of ${run} passed` }, rate);
  };
  const button = element("button", { tabindex: -1, "aria-expanded": open, onclick: toggle }, doc.path);
  return element("tr", { class: "document" }, element("th", { scope: "row" }, button), report.columns.map(rate));
}

function sectionRow(doc, section) {
  const cell = (test, column) => {
    if (!test) return element("td", {});
    const [symbol, words] = OUTCOMES[test.outcome];
    const label = `${report.columns[column].title}: ${words}`;
    const onclick = () => showDetail(doc, section, column);
    return element("td", {}, element("button", { class: test.outcome, tabindex: -1, title: label, "aria-label": label, onclick }, symbol));
  };
  const firstFailing = section.cells.findIndex(fails);
  const onclick = () => showDetail(doc, section, firstFailing < 0 ? section.cells.findIndex(Boolean) : firstFailing);
  const name = element("button", { tabindex: -1, onclick }, section.title || doc.path);
  return element("tr", { class: "section" }, element("th", { scope: "row" }, name), section.cells.map(cell));
}

function drawGrid() {
  const { accepts, narrows } = currentFilter();
  const rows = [];
  let matching = 0;
  for (const doc of report.documents) {
    const sections = doc.sections.filter((section) => accepts(doc, section));
    if (sections.length === 0) continue;
    matching += sections.length;
    const open = toggled.get(doc) ?? (narrows || sectionCount <= PAGE || report.documents.length === 1);
    rows.push(() => documentRow(doc, open));
    if (open) for (const section of sections) rows.push(() => sectionRow(doc, section));
  }
  body.replaceChildren(...rows.slice(0, limit).map((draw) => draw()));
  body.querySelector("button")?.setAttribute("tabindex", 0);
  byId("count").textContent = `${matching} of ${sectionCount} sections`;
  byId("more").hidden = rows.length <= limit;
  byId("more").textContent = `Show more (${rows.length - limit} rows left)`;
}

function redrawKeepingFocus() {
  const row = document.activeElement.closest("tr")?.sectionRowIndex;
  drawGrid();
  body.rows[row]?.querySelector("button").focus();
}

function showMore() {
  const firstNew = limit;
  limit += PAGE;
  drawGrid();
  body.rows[firstNew]?.querySelector("button").focus();
}

function finding({ message, known, notes, sides }) {
  const side = (pieces, outcome) => element("dd", { class: outcome }, pieces.map((text, at) => (at % 2 ? element("mark", {}, text) : text)));
  const comparison = sides && element("dl", { class: "sides" },
    element("dt", {}, "expected"), side(sides[0], "passed"),
    element("dt", {}, "actual"), side(sides[1], "failed"));
  return element("div", { class: `finding ${known ? "expected-failure" : "failed"}` },
    element("strong", {}, message, known ? " (in the baseline)" : null),
    comparison,
    notes.map((note) => element("div", {}, `note: ${note}`)));
}

function showDetail(doc, section, column) {
  const cell = section.cells[column];
  const unplaced = Map.groupBy(cell.failures ?? [], (found) => found.line);
  const line = (text, number) => {
    const here = unplaced.get(number) ?? [];
    unplaced.delete(number);
    const outcome = here.length === 0 ? "" : here.every((found) => found.known) ? "expected-failure" : "failed";
    return [element("div", { class: `line ${outcome}`, "data-line": number }, element("span", {}, text)), here.map(finding)];
  };
  const blocks = section.code.map((block, at) => [
    block.path === section.code[at - 1]?.path ? element("h3", {}) : element("h3", {}, block.path),
    element("div", { class: "code" }, block.text.replace(/\n$/, "").split("\n").map((text, offset) => line(text, block.line + offset))),
  ]);
  const tab = (test, other) => test && element("button",
    { class: `tab ${test.outcome}`, "aria-pressed": other === column, onclick: () => showDetail(doc, section, other) },
    `${report.columns[other].title}: ${OUTCOMES[test.outcome][1]}`);
  const dialog = byId("detail");
  const content = element("div", {},
    element("button", { class: "close", onclick: () => dialog.close() }, "Close"),
    element("h2", { id: "detail-title" }, section.title || doc.path),
    element("small", {}, `${doc.path}:${section.line} · Python ${cell.python}`),
    element("div", { class: "tabs" }, section.cells.map(tab)),
    cell.reason ? element("p", {}, `Reason: ${cell.reason}`) : null,
    [...unplaced.values()].flat().map(finding),
    blocks,
    cell.rerun ? [element("h3", {}, "To run it again"), element("div", { class: "rerun" }, cell.rerun)] : null);
  dialog.replaceChildren(...content.childNodes);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector('[aria-pressed="true"]').focus();
  dialog.querySelector(".finding")?.scrollIntoView({ block: "nearest" });
}

// The grid is one tab stop, and the arrow keys move within it.
function moveFocus(event) {
  const steps = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-20, 0], PageDown: [20, 0], Home: [-Infinity, 0], End: [Infinity, 0] };
  const from = event.target.closest("th, td");
  if (!from || !Object.hasOwn(steps, event.key)) return;
  event.preventDefault();
  const [down, right] = steps[event.key];
  const wanted = from.parentElement.sectionRowIndex + down;
  if (wanted === body.rows.length && !byId("more").hidden) return showMore();
  const row = body.rows[Math.max(0, Math.min(body.rows.length - 1, wanted))];
  let column = from.cellIndex + right;
  while (right !== 0 && row.cells[column] && !row.cells[column].querySelector("button")) column += right;
  (row.cells[column]?.querySelector("button") ?? (right === 0 ? row.querySelector("button") : null))?.focus();
}

body.addEventListener("keydown", moveFocus);
body.addEventListener("focusin", ({ target }) => {
  body.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
  target.setAttribute("tabindex", 0);
});
byId("controls").addEventListener("submit", (event) => event.preventDefault());
byId("controls").addEventListener("input", () => {
  toggled = new Map();
  limit = PAGE;
  drawGrid();
});
byId("more").addEventListener("click", showMore);
byId("detail").addEventListener("click", ({ target, clientX, clientY }) => {
  if (target !== byId("detail")) return;
  const box = target.getBoundingClientRect();
  if (clientX < box.left || clientX > box.right || clientY < box.top || clientY > box.bottom) target.close();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search") || byId("detail").open) return;
  event.preventDefault();
  byId("search").focus();
});

drawHeader();
drawGrid();
