// What the panel says of the whole network, a community, a node, a value or a search.
import { weightOf } from "./bands.js";
import { allChanges, changesOf } from "./changes.js";
import { saveNodes } from "./files.js";
import { headerOf, heading, isFragile, shareOf } from "./model.js";
import { bar, kicker, pairs, section, sentence, title, withLinks } from "./panels.js";
import { counted, dot, element, figure, paged, percent, row } from "./text.js";

const UNSURE = 0.9; // a probability below this is worth a look

export class Details {
  constructor(model, select) {
    Object.assign(this, { model, select });
  }

  link(text, selection) {
    const onclick = () => this.select(selection);
    return element("button", { className: "link", onclick }, element("bdi", {}, text));
  }

  communityRow(community, remark = figure(community.size)) {
    return row(community.colour, heading(community), remark, () =>
      this.select({ community: community.index }),
    );
  }

  nodeRow(node, remark = this.model.remarkOn(node)) {
    return row(this.model.leaf(node).colour, this.model.names[node], remark, () =>
      this.select({ node }),
    );
  }

  valueRow({ place, code, count }) {
    const { name, labels } = this.model.columns[place];
    return row(null, `${name}: ${labels[code]}`, counted(count, "node"), () =>
      this.select({ column: place, code }),
    );
  }

  nodeList(nodes, fileName) {
    if (!nodes.length) return [];
    const onclick = () => saveNodes(this.model, nodes, fileName);
    const rows = paged(element("div"), nodes, (node) => this.nodeRow(node)).container;
    return [element("button", { className: "action", onclick }, "Save as CSV"), rows];
  }

  leastSure(nodes) {
    if (!this.model.probability) return [];
    const share = (node) => shareOf(this.model.probability[node]);
    const unsure = nodes.filter((node) => share(node) < UNSURE).sort((a, b) => share(a) - share(b));
    const make = (node) => this.nodeRow(node, percent(share(node)));
    const rows = unsure.length ? paged(element("div"), unsure, make, 5).container : [];
    return section("Least sure of their community", rows);
  }

  overview() {
    const { model } = this;
    const unplaced = model.x.filter(Number.isNaN).length;
    const notes = [...model.notes];
    if (unplaced) {
      const who = counted(unplaced, "node has", "nodes have");
      notes.push(`${who} no place, and can be found only by the list or a search.`);
    }
    const reading = model.placed
      ? "Each dot is a node at its own place, in the colour of its community."
      : "Each disc is a community, and each dot is a node. Bands show the strongest links between communities.";
    const fragile = model.communities.filter(isFragile);
    const fragileRow = (each) => this.communityRow(each, percent(each.stability));
    return [
      title("About this map"),
      sentence("A community is a group of nodes that belong together. ", reading),
      sentence(
        "Zoom in to see finer communities, names and links. Click anything to read about it.",
      ),
      ...notes.map((text) => sentence(element("b", {}, text))),
      ...allChanges(this),
      ...section(
        "How it was made",
        model.method.map((text) => sentence(text)),
      ),
      ...section(
        "Columns",
        model.used.length ? pairs(model.used) : sentence("None. The links alone were used."),
      ),
      ...section(
        "Communities that would not hold",
        fragile.length ? paged(element("div"), fragile, fragileRow, 5).container : [],
      ),
      ...this.leastSure(model.byFlow),
      ...section("Most visited nodes", this.nodeList(model.byFlow, "nodes")),
    ];
  }

  community(community, members) {
    const { model } = this;
    const { parent, colour, path } = community;
    const around = parent === model.root ? "all nodes" : `community ${parent.path}`;
    const near = community.near.map(([index, share]) =>
      this.communityRow(model.communities[index], percent(share)),
    );
    const traits = community.traits.map((trait) => bar(...trait, colour));
    const kinds = community.kinds.map(([kind, count]) => `${figure(count)} ${kind}`);
    const holders = kinds.length ? "members of the kind that has the column" : "members";
    const links = model.weighted ? "link weight" : "links";
    const fileName = `community-${path.replaceAll(":", "-") || "none"}`;
    return [
      kicker(dot(colour), path ? ` Community ${path}` : " Nodes"),
      title(community.label),
      sentence(
        counted(community.size, "node"),
        kinds.length ? ` (${kinds.join(", ")})` : "",
        `, ${percent(community.size / parent.size)} of `,
        parent === model.root ? "all" : this.link(heading(parent), { community: parent.index }),
        ".",
      ),
      ...section(
        "What sets it apart",
        traits.length ? [kicker(`Share of its ${holders}, against ${around}`), ...traits] : [],
      ),
      ...changesOf(this, community),
      ...section("How well it holds together", path ? this.cohesion(community, links) : []),
      ...section(`Neighbours, by share of its ${links}`, near),
      ...this.leastSure(members),
      ...section("Members, most visited first", this.nodeList(members, fileName)),
    ];
  }

  cohesion(community, links) {
    const { inside, stability } = community;
    const said = [
      inside === null
        ? "Its members have no links."
        : `${percent(inside)} of its members' ${links} stay${this.model.weighted ? "s" : ""} inside it.`,
    ];
    if (stability !== null) {
      said.push(
        `${isFragile(community) ? "It would not hold. " : ""}In searches without a tenth of the ` +
          `links, the most similar community overlapped with it by ${percent(stability)} on average.`,
      );
    }
    return said.map((text) => sentence(text));
  }

  node(node, neighbours) {
    const { model } = this;
    const values = model.shownColumns.map((column) => [headerOf(column), this.cell(column, node)]);
    const weighed = ({ node: other, weight }) =>
      this.nodeRow(other, weight && weightOf(model, weight));
    const kind = model.kinds[model.sides[node]] ?? "Node";
    const status = ["It is new.", "It moved here.", "It stayed."][model.status?.[node]];
    return [
      kicker(dot(model.leaf(node).colour), ` ${kind} `, element("bdi", {}, model.idOf(node))),
      title(model.names[node]),
      ...section(
        model.overlapping ? "Its communities" : `Its path: ${model.pathOf(node)}`,
        model.communitiesOf(node).map((each) => this.communityRow(each)),
      ),
      ...section("Why it is there", this.reasons(node, neighbours)),
      ...section("Since the earlier map", status ? sentence(status) : []),
      ...section("Values", pairs(values.filter(([, shown]) => shown.length))),
      ...section(
        counted(neighbours.length, "neighbour"),
        neighbours.length ? paged(element("div"), neighbours, weighed).container : [],
      ),
    ];
  }

  cell(column, node) {
    const { model } = this;
    if (!column.labels || column.kind === "cell")
      return model.values(column, node).flatMap(withLinks);
    return model
      .ownCodes(column, node)
      .flatMap((code, at) => [
        at ? ", " : "",
        this.link(column.labels[code], { column: model.columns.indexOf(column), code }),
      ]);
  }

  reasons(node, neighbours) {
    const { model } = this;
    const leaf = model.leaf(node);
    const within = (community) =>
      figure(neighbours.filter((each) => model.holds(community, each.node)).length);
    const homes = model.communitiesOf(node).filter((community) => community.path);
    const counts = homes.reverse().map((each) => `${within(each)} in community ${each.path}`);
    const here = model.linkEnds.length < model.linkCount ? " in this file" : "";
    const total = `It has ${counted(neighbours.length, "neighbour")}${here}`;
    const said = [
      sentence(
        neighbours.length
          ? `${total}${counts.length ? ": " : ""}${counts.join(", ")}.`
          : `It has no links${here}.`,
      ),
    ];
    if (!model.probability || !leaf.path) return said;
    const shared = model.reasonsOf(node).map((reason) => bar(...reason, leaf.colour));
    if (shared.length)
      said.push(kicker("Values that it shares with its community, against all nodes"), ...shared);
    said.push(
      sentence(
        leaf.depth ? `Within community ${leaf.parent.path}, the` : "The",
        ` probability that it belongs in community ${leaf.path} is `,
        `${percent(shareOf(model.probability[node]))}.`,
      ),
    );
    const rival = model.communities[model.runnerUp[node] - 1];
    if (rival) {
      const share = percent(shareOf(model.runnerUpProbability[node]));
      const link = this.link(heading(rival), { community: rival.index });
      const rest = `, at ${share}, with ${within(rival)} of its neighbours.`;
      said.push(sentence("The runner-up is ", link, rest));
    }
    return said;
  }

  whereTheyAre(nodes) {
    const counts = new Map();
    for (const node of nodes) {
      const homes = this.model.communitiesOf(node);
      for (const top of homes.filter(({ depth }) => !depth))
        counts.set(top, (counts.get(top) ?? 0) + 1);
    }
    const homes = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 6);
    return section(
      "Where most of them are",
      homes.map(([community, count]) => this.communityRow(community, figure(count))),
    );
  }

  value(column, code, holders) {
    const all = column.holders?.[code] ?? holders.length;
    const missing =
      all > holders.length &&
      ` This file can list only ${figure(holders.length)} of them, since it does not hold every value of every node.`;
    return [
      kicker(element("bdi", {}, headerOf(column))),
      title(column.labels[code]),
      sentence(`${counted(all, "node has", "nodes have")} this.`, missing),
      ...this.whereTheyAre(holders),
      ...section("Nodes, most visited first", this.nodeList(holders, "nodes")),
    ];
  }

  hits(query, { summary, communities, values, nodes }) {
    const listed = (items, make) =>
      items.length ? paged(element("div"), items, make).container : [];
    return [
      kicker("Search"),
      title(query),
      sentence(summary),
      ...section(
        "Communities",
        listed(communities, (each) => this.communityRow(each)),
      ),
      ...section(
        "Values",
        listed(values, (each) => this.valueRow(each)),
      ),
      ...this.whereTheyAre(nodes),
      ...section("Nodes", this.nodeList(nodes, "nodes")),
    ];
  }
}
