// The grid of sections by checkers, with its filters and its keys.

const body = byId("grid").tBodies[0];
const sectionCount = report.documents.reduce((sum, doc) => sum + doc.sections.length, 0);
// The widths, in rem, that the names and each column of results need in order to stand side by side.
const NAME_WIDTH = 18;
const COLUMN_WIDTH = 6.5;
const LETTER_WIDTH = 0.6;

// The documents that the reader has opened or closed, against the default.
let toggled = new Map();
let limit = PAGE;

const uncheckedCount = (sections) => sections.reduce((sum, section) => sum + (section.unchecked?.length ?? 0), 0);

// Most failing tests first, then most expected failures, then most unchecked claims. Equals stay in the order of paths.
function worstFirst() {
  const weighed = report.documents.map((doc) => {
    const cells = doc.sections.flatMap((section) => section.cells);
    const known = cells.filter((cell) => cell?.outcome === "expected-failure").length;
    return { doc, failing: cells.filter(fails).length, known, unchecked: uncheckedCount(doc.sections) };
  });
  weighed.sort((a, b) => b.failing - a.failing || b.known - a.known || b.unchecked - a.unchecked);
  return weighed.map(({ doc }) => doc);
}
const ORDERS = { worst: worstFirst(), path: report.documents };

function searchText(doc, section) {
  const words = (found) => [found.message, ...(found.sides ?? []).map((pieces) => pieces.join(""))];
  const failures = section.cells.flatMap((cell) => cell?.failures ?? []).flatMap(words);
  const claims = (section.unchecked ?? []).map(({ claim, reason }) => `${claim} ${reason}`);
  return [doc.path, section.title, ...failures, ...claims].join("\n").toLowerCase();
}

function currentFilter() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const show = byId("show").value;
  const column = byId("column").value;
  const isShown = (cell) => (show === "failing" ? fails(cell) : cell?.outcome === show);
  const accepts = (doc, section) => {
    const cells = column === "" ? section.cells : [section.cells[column]];
    const byKind = { all: true, disagreeing: section.disagrees, unchecked: Boolean(section.unchecked) };
    if (!(byKind[show] ?? cells.some(isShown))) return false;
    return words.every((word) => (section.searchText ??= searchText(doc, section)).includes(word));
  };
  return { accepts, narrows: words.length > 0 || show !== "all" };
}

function uncheckedBadge(sections) {
  const count = uncheckedCount(sections);
  const words = `${counted(count, "claim")} not checked`;
  return count ? element("span", { class: "badge unchecked", title: words, "aria-label": words }, `${UNCHECKED_SYMBOL} ${count}`) : null;
}

function documentRow(doc, open) {
  const toggle = () => {
    toggled.set(doc, !open);
    redrawKeepingFocus();
  };
  const score = (_, column) => {
    const { counts, run, rate } = tally(doc.sections, column);
    if (run === 0) return element("td", { class: "skipped", title: "nothing ran" }, rate);
    let outcome = counts["expected-failure"] ? "expected-failure" : "passed";
    if (doc.sections.some(({ cells }) => fails(cells[column]))) outcome = "failed";
    const title = `${counts.passed} of ${run} passed (${rate})`;
    return element("td", { class: outcome, title }, `${counts.passed}/`, element("wbr", {}), `${run}`);
  };
  const failing = doc.sections.filter(({ cells }) => cells.some(fails)).length;
  const sections = counted(doc.sections.length, "section");
  const button = element("button", { tabindex: -1, "aria-expanded": open, onclick: toggle },
    element("span", { class: "path" }, doc.path), " ",
    element("small", {}, failing ? `${failing} of ${sections} failing` : sections), " ",
    uncheckedBadge(doc.sections));
  return element("tr", { class: "document" }, element("th", { scope: "row" }, button), report.columns.map(score));
}

function sectionRow(doc, section) {
  const cell = (test, column) => {
    if (!test) return element("td", {});
    const { symbol, words } = OUTCOMES[test.outcome];
    const label = `${report.columns[column].title}: ${words}`;
    const onclick = () => showDetail(doc, section, column);
    return element("td", {}, element("button", { class: test.outcome, tabindex: -1, title: label, "aria-label": label, onclick }, symbol));
  };
  const onclick = () => showDetail(doc, section, columnToOpen(section));
  const name = element("button", { tabindex: -1, onclick }, section.title || doc.path, " ", uncheckedBadge([section]));
  return element("tr", { class: "section" }, element("th", { scope: "row" }, name), section.cells.map(cell));
}

function drawGrid() {
  const { accepts, narrows } = currentFilter();
  const rows = [];
  let matching = 0;
  for (const doc of ORDERS[byId("order").value]) {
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

// Where the names have no room beside the results, each takes a line above them.
function fitWidth() {
  const grid = byId("grid");
  const width = grid.parentElement.clientWidth / parseFloat(getComputedStyle(document.documentElement).fontSize);
  const columns = report.columns.length;
  grid.classList.toggle("stacked", width < NAME_WIDTH + columns * COLUMN_WIDTH);
  const longestWord = Math.max(...report.columns.flatMap(({ title }) => title.split(" ").map((word) => word.length)));
  grid.classList.toggle("upright", width < columns * Math.min(COLUMN_WIDTH, longestWord * LETTER_WIDTH));
}

function openAddressedCell() {
  const cell = cellAt(location.hash);
  if (!cell) return;
  toggled.set(cell.doc, true);
  drawGrid();
  showDetail(cell.doc, cell.section, cell.column);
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
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search") || byId("detail").open) return;
  event.preventDefault();
  byId("search").focus();
});
addEventListener("resize", fitWidth);
addEventListener("hashchange", openAddressedCell);

report.columns.forEach(({ title }, column) => byId("column").append(element("option", { value: column }, title)));
const heading = (title) => element("th", { scope: "col" }, element("span", {}, title));
byId("grid").tHead.append(element("tr", {}, ["Section", ...report.columns.map(({ title }) => title)].map(heading)));
byId("grid").style.setProperty("--columns", report.columns.length);
fitWidth();
drawGrid();
openAddressedCell();
