// What the panel says of the whole network, a community, a node or a value.
import { saveNodes } from "./files.js";
import { heading } from "./model.js";
import { counted, dot, element, figure, paged, percent, row } from "./text.js";

const CLEARLY = 1.25; // times as common as overall, for a value to be worth a mention
const MOST_REASONS = 3;

const title = (text) => element("h2", { dir: "auto" }, text);
const sentence = (...parts) => element("p", {}, ...parts);
const kicker = (...parts) => element("div", { className: "faint" }, ...parts);
const section = (name, ...parts) =>
  parts.flat().length ? [element("h3", {}, name), ...parts.flat()] : [];
const pairs = (rows) =>
  rows.length
    ? [
        element(
          "dl",
          {},
          rows.flatMap(([name, value]) => [
            element("dt", { dir: "auto" }, name),
            element("dd", {}, value),
          ]),
        ),
      ]
    : [];

function bar(text, inside, overall, colour) {
  const [filled, mark] = [element("span"), element("i")];
  Object.assign(filled.style, { width: `${100 * inside}%`, background: colour });
  mark.style.left = `${100 * overall}%`;
  const figures = element("small", {}, `${percent(inside)} vs ${percent(overall)}`);
  const line = element("div", {}, element("bdi", {}, text), figures);
  return element(
    "div",
    { className: "trait" },
    line,
    element("div", { className: "bar" }, filled, mark),
  );
}

export class Details {
  constructor(model, select) {
    Object.assign(this, { model, select });
  }

  link(text, selection) {
    return element(
      "button",
      { className: "link", onclick: () => this.select(selection) },
      element("bdi", {}, text),
    );
  }

  communityRow(community, remark = figure(community.size)) {
    return row(community.colour, heading(community), remark, () =>
      this.select({ community: community.index }),
    );
  }

  nodeRow(node, remark = this.model.leaf(node).number && `in ${this.model.leaf(node).number}`) {
    return row(this.model.leaf(node).colour, this.model.names[node], remark, () =>
      this.select({ node }),
    );
  }

  nodeList(nodes, fileName) {
    const onclick = () => saveNodes(this.model, nodes, fileName);
    const rows = paged(element("div"), nodes, (node) => this.nodeRow(node)).container;
    return [element("button", { className: "action", onclick }, "Save as CSV"), rows];
  }

  overview() {
    const { model } = this;
    const unplaced = model.x.filter(Number.isNaN).length;
    const limits = [
      model.count < model.size &&
        `This file holds the ${figure(model.count)} most visited of the ${figure(model.size)} nodes.`,
      model.linkEnds.length < model.linkCount &&
        `It holds ${figure(model.linkEnds.length)} of the ${figure(model.linkCount)} links.`,
      unplaced > 0 &&
        `${counted(unplaced, "node has", "nodes have")} no place, and can be found only by the list or a search.`,
    ];
    const reading = model.placed
      ? "Each dot is a node at its own place, in the colour of its community."
      : "Each disc is a community, and each dot is a node. A band between two discs is as wide as their links are heavy.";
    return [
      title("About this map"),
      sentence("A community is a group of nodes that belong together. ", reading),
      sentence(
        "Zoom in to see finer communities, names and links. Click anything to read about it.",
      ),
      ...limits.filter(Boolean).map((text) => sentence(element("b", {}, text))),
      ...section(
        "How it was made",
        model.method.map((text) => sentence(text)),
      ),
      ...section(
        "Columns",
        model.used.length ? pairs(model.used) : sentence("None. The links alone were used."),
      ),
      ...section("Most visited nodes", model.count ? this.nodeList(model.byFlow, "nodes") : []),
    ];
  }

  community(community, members) {
    const { model } = this;
    const { parent, colour, inside } = community;
    const around = parent === model.root ? "all nodes" : `community ${parent.number}`;
    const near = community.near.map(([index, share]) =>
      this.communityRow(model.communities[index], percent(share)),
    );
    const traits = community.traits.map((trait) => bar(...trait, colour));
    const sure =
      model.confidence &&
      members.reduce((sum, node) => sum + model.confidence[node], 0) / members.length;
    return [
      kicker(
        dot(colour),
        ` Community ${community.number}`,
        community.depth ? ` (path ${community.path})` : "",
      ),
      title(community.label),
      sentence(
        `${counted(community.size, "node")}, ${percent(community.size / parent.size)} of `,
        parent === model.root ? "all" : this.link(heading(parent), { community: parent.index }),
        ".",
      ),
      ...section(
        "What sets it apart",
        traits.length ? [kicker(`Share of its members, against ${around}`), ...traits] : [],
      ),
      ...section(
        "How well it holds together",
        sentence(
          inside === null
            ? "Its members have no links."
            : `${percent(inside)} of its members' links stay inside it.`,
        ),
        model.confidence
          ? sentence(`Their average confidence is ${Math.round(sure)} out of 100.`)
          : [],
      ),
      ...section("Neighbours, by share of its links", near),
      ...section(
        "Members, most visited first",
        this.nodeList(members, `community-${community.number}`),
      ),
    ];
  }

  node(node, neighbours) {
    const { model } = this;
    const values = model.columns.map((column, place) => [
      column.kind === "words" ? `${column.name} (telling words)` : column.name,
      column.numbers
        ? model.values(column, node)
        : Array.from(model.codes(column, node)).flatMap((code, at) => [
            at ? ", " : "",
            this.link(column.labels[code], { column: place, code }),
          ]),
    ]);
    const weighed = ({ node: other, weight }) =>
      this.nodeRow(other, weight && `weight ${Number(weight.toPrecision(3))}`);
    return [
      kicker(dot(model.leaf(node).colour), " Node ", element("bdi", {}, model.ids?.[node] ?? "")),
      title(model.names[node]),
      ...section(
        model.overlapping ? "Its communities" : "Its path",
        model.communitiesOf(node).map((c) => this.communityRow(c)),
      ),
      ...section("Why it is there", this.reasons(node, neighbours)),
      ...section("Values", pairs(values.filter(([, shown]) => shown.length))),
      ...section(
        counted(neighbours.length, "neighbour"),
        neighbours.length ? paged(element("div"), neighbours, weighed).container : [],
      ),
    ];
  }

  reasons(node, neighbours) {
    const { model } = this;
    const leaf = model.leaf(node);
    const within = (community) =>
      figure(neighbours.filter((each) => model.holds(community, each.node)).length);
    const homes = model
      .communitiesOf(node)
      .filter((community) => community.number)
      .reverse();
    const counts = homes.map(
      (community) => `${within(community)} in community ${community.number}`,
    );
    const total = `It has ${counted(neighbours.length, "neighbour")}`;
    const said = [
      sentence(
        neighbours.length
          ? `${total}${counts.length ? ": " : ""}${counts.join(", ")}.`
          : "It has no links.",
      ),
    ];
    const shared = leaf.number ? this.sharedValues(node, leaf) : [];
    if (shared.length)
      said.push(kicker("Values that it shares with its community, against all nodes"), ...shared);
    if (!model.probability) return said;
    said.push(
      sentence(
        `The probability that it belongs in community ${leaf.number} is ${model.probability[node]}%.`,
      ),
    );
    const rival = model.communities[model.runnerUp[node] - 1];
    if (rival && (model.runnerUpProbability[node] || within(rival) !== "0")) {
      const link = this.link(heading(rival), { community: rival.index });
      said.push(
        sentence(
          "The runner-up is ",
          link,
          `, at ${model.runnerUpProbability[node]}%, with ${within(rival)} of its neighbours.`,
        ),
      );
    }
    return said;
  }

  sharedValues(node, community) {
    const { model } = this;
    const members = model.members(community);
    const found = model.columns.flatMap((column) => {
      if (column.numbers) return [];
      const [here, everywhere] = [model.tally(column, members), model.tally(column)];
      return Array.from(model.codes(column, node), (code) => {
        // A node's own value says nothing of its community, so it is left out.
        const others = (here[code] - 1) / (members.length - 1);
        const overall = everywhere[code] / model.count;
        const score = others > CLEARLY * overall ? others * Math.log(others / overall) : 0;
        return {
          score,
          parts: [`${column.name}: ${column.labels[code]}`, here[code] / members.length, overall],
        };
      });
    });
    const best = found.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
    return best.slice(0, MOST_REASONS).map(({ parts }) => bar(...parts, community.colour));
  }

  value(column, code, holders) {
    const counts = new Map();
    for (const node of holders) {
      const [top] = this.model.path(this.model.leaf(node));
      counts.set(top, (counts.get(top) ?? 0) + 1);
    }
    const homes = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 6);
    const verb = column.kind === "words" ? "among their telling words" : "as a value";
    return [
      kicker(element("bdi", {}, column.name)),
      title(column.labels[code]),
      sentence(`${counted(holders.length, "node has", "nodes have")} this ${verb}.`),
      ...section(
        "Where they are",
        homes.map(([community, count]) => this.communityRow(community, figure(count))),
      ),
      ...section("Nodes, most visited first", this.nodeList(holders, "nodes")),
    ];
  }
}
