// The report's data, and what all parts of the page use. Text enters the page only as text nodes.
"use strict";

const OUTCOMES = {
  "passed": { symbol: "✓", words: "passed" },
  "failed": { symbol: "✗", words: "failed" },
  "error": { symbol: "!", words: "error" },
  "unexpected-pass": { symbol: "(✓)", words: "unexpected pass" },
  "expected-failure": { symbol: "(✗)", words: "expected failure" },
  "skipped": { symbol: "–", words: "skipped" },
};
const UNCHECKED_SYMBOL = "?";
// Only this many rows are drawn at a time, which keeps a large report quick.
const PAGE = 400;

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const fails = (cell) => ["failed", "error", "unexpected-pass"].includes(cell?.outcome);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const whyUnchecked = ({ reason, checker }) => (checker ? `${reason} (under ${checker})` : reason);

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

// The column that a section opens at: its first failure, or else its first result.
function columnToOpen(section) {
  const failing = section.cells.findIndex(fails);
  return failing < 0 ? section.cells.findIndex(Boolean) : failing;
}

// A cell's address goes by names and not by lines, so it also works in the next run's report.
function addressOf(doc, section, column) {
  return `#${new URLSearchParams({ document: doc.path, section: section.title, under: report.columns[column].title })}`;
}

function cellAt(address) {
  const wanted = new URLSearchParams(address.slice(1));
  const doc = report.documents.find(({ path }) => path === wanted.get("document"));
  const section = doc?.sections.find(({ title }) => title === wanted.get("section"));
  if (!section) return null;
  const column = report.columns.findIndex(({ title }) => title === wanted.get("under"));
  return { doc, section, column: section.cells[column] ? column : columnToOpen(section) };
}
