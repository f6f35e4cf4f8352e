// Colours for Python. This only cuts the text into pieces, so what it gets wrong is still shown in full.

const KEYWORDS = new Set(
  ("False None True and as assert async await break class continue def del elif else except finally for from " +
    "global if import in is lambda nonlocal not or pass raise return try while with yield").split(" "),
);
const ASSERTION = /#\s*(?:[\w-]+-)?(?:revealed|error|note|snapshot|[ENRW])(?![\w-])/;
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>#.*)`,
    String.raw`(?<string>[bfrtuBFRTU]{0,2}(?:"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?))`,
    String.raw`(?<number>\d[\w.]*)`,
    String.raw`(?<decorator>@(?<=(?:^|\n)[ \t]*@)[\w.]+)`,
    String.raw`(?<word>[\p{L}_][\p{L}\p{N}_]*)`,
  ].join("|"),
  "gu",
);

function kindOfToken({ 0: text, groups }, previous) {
  if (groups.comment) return ASSERTION.test(text) ? "assertion" : "comment";
  if (groups.string) return "string";
  if (groups.number) return "number";
  if (groups.decorator || previous === "def" || previous === "class") return "definition";
  return KEYWORDS.has(text) ? "keyword" : null;
}

// For each line of a block, its text nodes and coloured spans.
function colouredLines({ path, text }) {
  const source = text.replace(/\n$/, "");
  const lines = [[]];
  const add = (piece, kind) =>
    piece.split("\n").forEach((part, index) => {
      if (index > 0) lines.push([]);
      if (part) lines.at(-1).push(kind ? element("span", { class: kind }, part) : part);
    });
  let [copied, previous] = [0, ""];
  for (const token of /\.(toml|json|ipynb|pth|typed|txt|ini|cfg)$/.test(path) ? [] : source.matchAll(TOKEN)) {
    const kind = kindOfToken(token, previous);
    previous = token[0];
    if (!kind) continue;
    add(source.slice(copied, token.index), null);
    add(token[0], kind);
    copied = token.index + token[0].length;
  }
  add(source.slice(copied), null);
  return lines;
}
