// Finding communities, values and nodes by the words of their text, in any order.
import { counted, element } from "./text.js";

const MOST_HITS = { communities: 5, values: 5, nodes: 12 };
// Letters that Unicode does not count as a plain letter with a mark.
const PLAIN = { ø: "o", ł: "l", ı: "i", đ: "d", ð: "d", æ: "ae", œ: "oe", ß: "ss", þ: "th" };
const UNSPACED = /[\u0e01-\u0ecf\u1000-\u103f\u1780-\u17d3\u3041-\u9fff]/;

function folded(text) {
  if (/^[ -~\n]*$/.test(text)) return text.toLowerCase();
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[øłıđðæœßþ]/g, (letter) => PLAIN[letter])
    .replace(/[‘’ʼ]/g, "'");
}

// Whole matches come first, then those at the start of a word, each in the given order.
function ranked(texts, order, query, words) {
  const ranks = [[], [], []];
  for (const index of order) {
    const text = texts[index];
    if (!words.every((word) => text.includes(word))) continue;
    const at = text.indexOf(words[0]);
    const starts = at === 0 || text[at - 1] === " " || text[at - 1] === "\n";
    ranks[starts ? (`\n${text}\n`.includes(`\n${query}\n`) ? 0 : 1) : 2].push(index);
  }
  return { whole: ranks[0].length, all: ranks[0].concat(ranks[1], ranks[2]) };
}

export class Search {
  constructor(model) {
    this.model = model;
  }

  prepare() {
    const { model } = this;
    if (this.names) return;
    this.names = model.names.map((name, node) =>
      folded(model.ids ? `${name}\n${model.ids[node]}` : name),
    );
    this.labels = model.communities.map(({ path, label }) => folded(`${path}\n${label}`));
    this.columns = model.shownColumns
      .filter((column) => column.labels)
      .map((column) => ({ column, texts: column.labels.map(folded) }));
  }

  // Marks the nodes that have this in their name or in a value.
  holders(word) {
    const has = Uint8Array.from(this.names, (name) => name.includes(word));
    for (const { column, texts } of this.columns) {
      // Scripts without spaces are read as pairs of characters, and a word needs all its own.
      const isUnspaced = column.kind === "words" && UNSPACED.test(word);
      const letters = [...word];
      const parts =
        isUnspaced && letters.length > 2
          ? letters.slice(1).map((letter, at) => letters[at] + letter)
          : [word];
      const isExact = column.kind === "words" && !isUnspaced;
      const marks = parts.map((part) =>
        this.model.having(
          column,
          Uint8Array.from(texts, (text) => (isExact ? text === part : text.includes(part))),
        ),
      );
      const all = marks.reduce((a, b) => a.map((mark, node) => mark & b[node]));
      for (let node = 0; node < has.length; node++) has[node] |= all[node];
    }
    return has;
  }

  find(text) {
    const { model } = this;
    this.prepare();
    const query = folded(text.trim());
    const words = query.split(/[\s,]+/).filter(Boolean);
    if (!words.length) words.push(query);
    const named = ranked(this.names, model.byFlow, query, words);
    const others = words
      .map((word) => this.holders(word))
      .reduce((a, b) => a.map((mark, node) => mark & b[node]));
    for (const node of named.all) others[node] = 0;
    const nodes = named.all.concat(Array.from(model.byFlow.filter((node) => others[node])));
    const communities = ranked(this.labels, this.labels.keys(), query, words).all.map(
      (index) => model.communities[index],
    );
    const values = this.columns.flatMap(({ column, texts }) => {
      const [counts, place] = [
        column.holders ?? model.tally(column),
        model.columns.indexOf(column),
      ];
      const { whole, all } = ranked(texts, texts.keys(), query, words);
      const found = all.map((code, at) => ({
        place,
        code,
        count: counts[code],
        whole: at < whole,
      }));
      return column.kind === "cell" ? found.filter(({ count }) => count > 1) : found;
    });
    values.sort((a, b) => b.whole - a.whole || b.count - a.count);
    const found = { named, nodes, communities, values };
    return { ...found, summary: this.summary(found) };
  }

  summary({ nodes, communities, values }) {
    const counts = [
      nodes.length && counted(nodes.length, "node"),
      communities.length && counted(communities.length, "community", "communities"),
      values.length && counted(values.length, "value"),
    ].filter(Boolean);
    const texts = this.columns.map(({ column }) => column).filter(({ kind }) => kind === "words");
    const isCut = this.columns.some(({ column }) => column.form?.startsWith("up to"));
    const caveat = isCut
      ? " This file does not hold every word and tag of every node, so there may be more."
      : texts.length && !nodes.length
        ? " Of a text, only whole words are found, and not the commonest ones."
        : "";
    return `${counts.length ? `Found ${counts.join(", ")}.` : "Nothing matches."}${caveat}`;
  }
}

export function connectSearch(input, box, search, details) {
  setTimeout(() => search.prepare(), 100);
  box.onclick = (event) => (box.hidden = Boolean(event.target.closest("button")));

  input.oninput = input.onfocus = () => {
    const query = input.value.trim();
    box.hidden = !query;
    if (!query) return;
    const { named, nodes, communities, values, summary } = search.find(query);
    const rows = nodes.slice(0, MOST_HITS.nodes).map((node) => details.nodeRow(node));
    const all = element("button", { className: "more" }, "Show all");
    all.onclick = () => details.select({ query });
    const shown = [
      ...rows.slice(0, named.whole),
      ...communities
        .slice(0, MOST_HITS.communities)
        .map((each) => details.communityRow(each, counted(each.size, "node"))),
      ...rows.slice(named.whole, named.all.length),
      ...values.slice(0, MOST_HITS.values).map((each) => details.valueRow(each)),
      ...rows.slice(named.all.length),
    ];
    box.replaceChildren(
      element("p", { className: "faint" }, summary, shown.length ? all : null),
      ...shown,
    );
  };

  input.parentElement.onkeydown = (event) => {
    const stops = [input, ...box.querySelectorAll(".row")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(document.activeElement) + step]?.focus();
    else if (event.key === "Enter" && event.target === input && !event.isComposing)
      stops[1]?.click();
    else if (event.key === "Escape") box.hidden = true;
    else return;
    event.preventDefault();
  };
  document.addEventListener("pointerdown", (event) => {
    if (!input.parentElement.contains(event.target)) box.hidden = true;
  });
}
