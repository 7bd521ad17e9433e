// Finding communities, values and nodes by a part of their text.
import { heading } from "./model.js";
import { counted, element, row } from "./text.js";

const MOST_HITS = { communities: 5, values: 5, nodes: 12 };

const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();

// Whole matches come first, then those at the start of a word, each in the given order.
function best(texts, order, query, most) {
  const ranks = [[], [], []];
  for (const index of order) {
    const at = texts[index].indexOf(query);
    if (at < 0) continue;
    const isWhole = texts[index].split("\n").includes(query);
    const rank = ranks[isWhole ? 0 : at === 0 || /\s/.test(texts[index][at - 1]) ? 1 : 2];
    if (rank.length < most) rank.push(index);
  }
  return ranks.flat().slice(0, most);
}

function indexOf(model) {
  const values = model.columns.flatMap((column, place) =>
    column.labels
      ? Array.from(model.tally(column), (count, code) => ({ column, place, code, count }))
      : [],
  );
  values.sort((a, b) => b.count - a.count);
  return {
    values,
    valueTexts: values.map(({ column, code }) => folded(column.labels[code])),
    labels: model.communities.map(({ number, label }) => folded(`${number}\n${label}`)),
    names: model.names.map((name, node) =>
      folded(model.ids ? `${name}\n${model.ids[node]}` : name),
    ),
  };
}

export function connectSearch(input, box, model, select) {
  let index;
  const prepare = () => (index ??= indexOf(model));
  setTimeout(prepare, 100);
  const hit = (colour, name, remark, selection) =>
    row(colour, name, remark, () => {
      box.hidden = true;
      select(selection);
    });

  input.oninput = input.onfocus = () => {
    const query = folded(input.value.trim());
    box.hidden = !query;
    if (!query) return;
    const { values, valueTexts, labels, names } = prepare();
    const nodes = best(names, model.byFlow, query, MOST_HITS.nodes).map((node) => ({
      isWhole: names[node].split("\n").includes(query),
      row: hit(model.leaf(node).colour, model.names[node], "node", { node }),
    }));
    const rows = [
      ...nodes.filter(({ isWhole }) => isWhole).map((each) => each.row),
      ...best(labels, labels.keys(), query, MOST_HITS.communities).map((place) => {
        const community = model.communities[place];
        return hit(community.colour, heading(community), counted(community.size, "node"), {
          community: place,
        });
      }),
      ...nodes.filter(({ isWhole }) => !isWhole).map((each) => each.row),
      ...best(valueTexts, valueTexts.keys(), query, MOST_HITS.values).map((at) => {
        const { column, place, code, count } = values[at];
        return hit(null, `${column.name}: ${column.labels[code]}`, counted(count, "node"), {
          column: place,
          code,
        });
      }),
    ];
    box.replaceChildren(
      ...(rows.length ? rows : [element("p", { className: "faint" }, "Nothing matches.")]),
    );
  };

  input.parentElement.onkeydown = (event) => {
    const stops = [input, ...box.querySelectorAll("button")];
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
