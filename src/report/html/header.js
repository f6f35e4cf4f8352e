// The top of the page: the verdict, a bar for each column, the unchecked claims and the legend.

function drawBars(sections) {
  report.columns.forEach(({ title, version }, column) => {
    const { counts, run, rate } = tally(sections, column);
    const parts = Object.entries(counts).filter(([, count]) => count > 0);
    const words = ([outcome, count]) => `${count} ${OUTCOMES[outcome].words}`;
    const segment = (part) => element("span", { class: part[0], style: `flex: ${part[1]}`, title: words(part) });
    byId("bars").append(
      element("div", {}, element("strong", {}, title), " ", element("small", { class: "version" }, version ?? "")),
      element("div", { class: "bar", role: "img", "aria-label": parts.map(words).join(", ") }, parts.map(segment)),
      element("strong", { class: "figure" }, rate),
      element("small", { class: "figure" }, `${counts.passed} of ${run}`),
    );
  });
}

function drawLegend() {
  const entry = (state, symbol, words) => element("li", {}, element("span", { class: `symbol ${state}` }, symbol), words);
  for (const [outcome, { symbol, words }] of Object.entries(OUTCOMES)) byId("legend").append(entry(outcome, symbol, words));
  byId("legend").append(entry("unchecked", UNCHECKED_SYMBOL, "unchecked claims"));
}

function drawUnchecked() {
  const claims = report.unchecked.map((claim) => ({ claim, address: null }));
  for (const doc of report.documents) {
    for (const section of doc.sections) {
      for (const claim of section.unchecked ?? []) claims.push({ claim, address: addressOf(doc, section, columnToOpen(section)) });
    }
  }
  claims.sort(({ claim: a }, { claim: b }) => (a.path > b.path) - (a.path < b.path) || a.line - b.line);
  const details = byId("unchecked");
  details.hidden = claims.length === 0;
  details.querySelector("summary").textContent = `${counted(claims.length, "claim")} not checked`;
  const item = ({ claim, address }) => {
    const place = `${claim.path}:${claim.line}`;
    const name = address ? element("a", { href: address }, place) : place;
    return element("li", {}, name, " ", element("code", {}, claim.claim), ` — ${whyUnchecked(claim)}`);
  };
  // There may be thousands, so they are drawn when someone looks.
  details.addEventListener("toggle", () => details.append(element("ul", {}, claims.map(item))), { once: true });
}

function drawHeader() {
  byId("verdict").className = `badge ${report.ok ? "passed" : "failed"}`;
  byId("verdict").textContent = report.ok ? "ok" : "failed";
  byId("summary").textContent = report.summary;
  for (const list of ["errors", "notes"]) for (const text of report[list]) byId(list).append(element("li", {}, text));
  drawBars(report.documents.flatMap((doc) => doc.sections));
  drawUnchecked();
  drawLegend();
}

drawHeader();
