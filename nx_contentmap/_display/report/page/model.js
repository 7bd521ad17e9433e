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
  for (const holder of [data, ...data.columns]) {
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
    for (const column of this.columns) {
      if (column.counts) column.starts = offsets(column.counts);
    }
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

  // A node's values in a column, as text.
  values(column, node) {
    if (!column.numbers) return Array.from(this.codes(column, node), (code) => column.labels[code]);
    return Number.isNaN(column.numbers[node]) ? [] : [shownNumber(column, column.numbers[node])];
  }

  // How many of these nodes, or of all, have each value of a column.
  tally(column, nodes = null) {
    if (!nodes && column.totals) return column.totals;
    const counts = new Uint32Array(column.labels.length);
    const add = (code) => counts[code]++;
    if (nodes) nodes.forEach((node) => this.codes(column, node).forEach(add));
    else column.codes.forEach(add);
    return nodes ? counts : (column.totals = counts);
  }

  holders(column, code) {
    const has = new Uint8Array(this.count);
    for (let node = 0, entry = 0; node < this.count; node++) {
      for (; entry < column.starts[node + 1]; entry++)
        if (column.codes[entry] === code) has[node] = 1;
    }
    return this.byFlow.filter((node) => has[node]);
  }
}

export const heading = (community) =>
  community.number ? `${community.number} · ${community.label}` : community.label;
