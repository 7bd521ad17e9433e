// The data, as payload.py and document.py write it, and the questions asked of it.
import { shownNumber } from "./text.js";

const ARRAY_TYPES = { u4: Uint32Array, f4: Float32Array, f8: Float64Array };

export async function unpack(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = 4 + new DataView(bytes.buffer).getUint32(0, true);
  const data = JSON.parse(new TextDecoder().decode(bytes.subarray(4, end)));
  for (const holder of [data, data.reasons ?? {}, ...data.levels, ...data.columns]) {
    for (const [key, value] of Object.entries(holder)) {
      if (value?.$array) holder[key] = readArray(bytes.subarray(end + value.start), value);
    }
  }
  return data;
}

function readArray(bytes, { $array, length }) {
  const array = new ARRAY_TYPES[$array](length);
  const target = new Uint8Array(array.buffer);
  const width = array.BYTES_PER_ELEMENT;
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < length; i++) target[i * width + plane] = bytes[plane * length + i];
  }
  return array;
}

function offsets(counts) {
  const starts = new Uint32Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) starts[i + 1] = starts[i] + counts[i];
  return starts;
}

export class Model {
  constructor(data) {
    Object.assign(this, data);
    this.count = this.names.length;
    this.root = { children: [], range: [0, this.count], depth: -1, size: this.size };
    this.leafOf = new Uint32Array(this.count);
    // Parents come before their children, so each node ends with its smallest community.
    this.communities.forEach((community, index) => {
      const parent = this.communities[community.parent] ?? this.root;
      Object.assign(community, { index, parent, children: [], depth: parent.depth + 1 });
      parent.children.push(community);
      this.leafOf.fill(index, ...community.range);
    });
    for (const column of [...this.columns, this.reasons ?? {}]) {
      if (column.counts) column.starts = offsets(column.counts);
    }
    // Where the user's own cells are there, the values that were read from them give way.
    const own = new Set(this.columns.filter(({ kind }) => kind === "cell").map(({ name }) => name));
    this.shownColumns = this.columns.filter(({ kind, name }) => kind === "cell" || !own.has(name));
    this.linkStarts = offsets(this.linkCounts);
    this.byFlow = Uint32Array.from(this.names.keys()).sort((a, b) => this.flow[b] - this.flow[a]);
  }

  leaf(node) {
    return this.communities[this.leafOf[node]];
  }

  // The communities from the top down to this one.
  path(community) {
    return community === this.root ? [] : [...this.path(community.parent), community];
  }

  communitiesOf(node) {
    if (!this.overlapping) return this.path(this.leaf(node));
    return this.communities.filter((community) => this.holds(community, node));
  }

  idOf(node) {
    return (this.ids ?? this.names)[node];
  }

  // As `annotate` writes it.
  pathOf(node) {
    if (!this.overlapping) return this.levels.map(({ homes }) => homes[node]).join(":");
    return this.communitiesOf(node)
      .map(({ path }) => path)
      .join(",");
  }

  // Enough to tell a node from its namesakes.
  remarkOn(node) {
    const { path } = this.leaf(node);
    const id = this.names[node].endsWith(this.idOf(node)) ? "" : this.idOf(node);
    return [id, path && `in ${path}`].filter(Boolean).join(", ");
  }

  // Each is a text, its share of the node's community, and its share of all nodes.
  reasonsOf(node) {
    const { labels, starts, inside, overall } = this.reasons;
    return Array.from(this.codes(this.reasons, node), (code, at) => [
      labels[code],
      shareOf(inside[starts[node] + at]),
      shareOf(overall[starts[node] + at]),
    ]);
  }

  holds(community, node) {
    if (community.members) return (community.memberSet ??= new Set(community.members)).has(node);
    return community.range[0] <= node && node < community.range[1];
  }

  // The most visited first.
  members(community) {
    return this.byFlow.filter((node) => this.holds(community, node));
  }

  // Each link is stored once, at its earlier end. The heaviest come first.
  neighbours(node) {
    const { linkStarts, linkEnds, linkWeights, flow } = this;
    const found = [];
    for (let source = 0; source <= node; source++) {
      for (let link = linkStarts[source]; link < linkStarts[source + 1]; link++) {
        if (source === node || linkEnds[link] === node) {
          found.push({
            node: source === node ? linkEnds[link] : source,
            weight: linkWeights?.[link],
          });
        }
      }
    }
    return found.sort((a, b) => b.weight - a.weight || flow[b.node] - flow[a.node]);
  }

  codes(column, node) {
    return column.codes.subarray(column.starts[node], column.starts[node + 1]);
  }

  // A node in "Europe/Oslo" also counts as one in "Europe", but its own value is the first.
  ownCodes(column, node) {
    const { labels, separator } = column;
    const codes = Array.from(this.codes(column, node));
    const isAbove = (code, other) =>
      labels[other].startsWith(labels[code]) &&
      labels[other].slice(labels[code].length).trimStart().startsWith(separator);
    return separator ? codes.filter((code) => !codes.some((other) => isAbove(code, other))) : codes;
  }

  // A node's values in a column, as text.
  values(column, node) {
    if (column.labels) return this.ownCodes(column, node).map((code) => column.labels[code]);
    const number = column.numbers[node];
    return Number.isNaN(number) ? [] : [shownNumber(column, number, column.offsets?.[node])];
  }

  // How many nodes in this file have each value of a column.
  tally(column) {
    if (!column.totals) {
      column.totals = new Uint32Array(column.labels.length);
      for (const code of column.codes) column.totals[code]++;
    }
    return column.totals;
  }

  // Marks the nodes that have any of the marked values.
  having({ starts, codes }, isWanted) {
    const has = new Uint8Array(this.count);
    for (let node = 0, entry = 0; node < this.count; node++) {
      for (; entry < starts[node + 1]; entry++) has[node] |= isWanted[codes[entry]];
    }
    return has;
  }

  holders(column, code) {
    const isWanted = new Uint8Array(column.labels.length).fill(1, code, code + 1);
    const has = this.having(column, isWanted);
    return this.byFlow.filter((node) => has[node]);
  }
}

export const heading = ({ path, label }) => (path ? `${path} · ${label}` : label);

export const headerOf = ({ name, form }) => (form ? `${name} (${form})` : name);

// Shares come as whole percentages, with 101 for one that is under 1%.
export const shareOf = (percentage) => (percentage > 100 ? 0.001 : percentage / 100);

// At this mean overlap, Hennig (2007) calls a cluster dissolved.
export const isFragile = ({ stability }) => (stability ?? 1) <= 0.5;
