// An open cell: the section's code, with each failure and each unchecked claim under its line.

const dialog = byId("detail");

function finding({ message, known, notes, sides }) {
  const piece = (text, index) => (index % 2 ? element("mark", {}, text) : text);
  const side = (pieces, outcome) => element("dd", { class: outcome }, pieces.map(piece));
  const comparison = sides && element("dl", { class: "sides" },
    element("dt", {}, "expected"), side(sides[0], "passed"),
    element("dt", {}, "actual"), side(sides[1], "failed"));
  return element("div", { class: `finding ${known ? "expected-failure" : "failed"}` },
    element("strong", {}, message, known ? " (in the baseline)" : null),
    comparison,
    notes.map((note) => element("div", {}, `note: ${note}`)));
}

function uncheckedFinding(unchecked) {
  return element("div", { class: "finding unchecked" },
    element("strong", {}, `not checked: ${unchecked.claim}`),
    element("div", {}, whyUnchecked(unchecked)));
}

function codeWithFindings(section, cell) {
  const failures = Map.groupBy(cell.failures ?? [], ({ line }) => line);
  const claims = Map.groupBy(section.unchecked ?? [], ({ line }) => line);
  const take = (byLine, number) => {
    const here = byLine.get(number) ?? [];
    byLine.delete(number);
    return here;
  };
  const line = (pieces, number) => {
    const [failed, unchecked] = [take(failures, number), take(claims, number)];
    let state = unchecked.length > 0 ? "unchecked" : "";
    if (failed.length > 0) state = failed.every(({ known }) => known) ? "expected-failure" : "failed";
    const code = element("div", { class: `line ${state}`, "data-line": number }, element("span", {}, pieces));
    return [code, failed.map(finding), unchecked.map(uncheckedFinding)];
  };
  const blocks = section.code.map((block, index) => [
    element("h3", {}, block.path === section.code[index - 1]?.path ? null : block.path),
    element("div", { class: "code" }, colouredLines(block).map((pieces, offset) => line(pieces, block.line + offset))),
  ]);
  // What no line of the code has taken stands above it.
  return [[...failures.values()].flat().map(finding), [...claims.values()].flat().map(uncheckedFinding), blocks];
}

function showDetail(doc, section, column) {
  const cell = section.cells[column];
  const address = addressOf(doc, section, column);
  const tab = (test, other) => test && element("button",
    { class: `tab ${test.outcome}`, "aria-pressed": other === column, onclick: () => showDetail(doc, section, other) },
    `${report.columns[other].title}: ${OUTCOMES[test.outcome].words}`);
  const head = element("div", { class: "head" },
    element("h2", { id: "detail-title" }, section.title || doc.path),
    element("button", { class: "close", onclick: () => dialog.close() }, "Close"),
    element("small", {}, `${doc.path}:${section.line} · Python ${cell.python} · `, element("a", { href: address }, "Link to this cell")),
    element("div", { class: "tabs" }, section.cells.map(tab)));
  const content = element("div", { class: "content", tabindex: 0 },
    cell.reason ? element("p", {}, `Reason: ${cell.reason}`) : null,
    codeWithFindings(section, cell),
    cell.rerun ? [element("h3", {}, "To run it again"), element("div", { class: "rerun" }, cell.rerun)] : null);
  dialog.replaceChildren(head, content);
  if (!dialog.open) dialog.showModal();
  history.replaceState(null, "", address);
  const pressed = head.querySelector('[aria-pressed="true"]');
  pressed.focus();
  pressed.scrollIntoView({ block: "nearest", inline: "nearest" });
  const first = content.querySelector(".finding:not(.unchecked)") ?? content.querySelector(".finding");
  first?.scrollIntoView({ block: "center" });
}

dialog.addEventListener("close", () => {
  // The event comes late, so another cell may be open by now.
  if (!dialog.open) history.replaceState(null, "", location.href.split("#")[0]);
});
dialog.addEventListener("click", ({ target }) => {
  // The head and the content fill the dialog, so this is a click on the backdrop.
  if (target === dialog) dialog.close();
});
