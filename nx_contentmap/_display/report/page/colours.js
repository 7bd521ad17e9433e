// The colours of communities, and of nodes by a column. All suit colour-blind readers.
import { shownNumber } from "./text.js";

// The Okabe-Ito scheme for categories, which no community has, and viridis for amounts.
const CATEGORIES = [
  "#E69F00",
  "#0072B2",
  "#009E73",
  "#CC79A7",
  "#56B4E9",
  "#D55E00",
  "#F0E442",
  "#000000",
];
const AMOUNTS = ["#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#E8D21D"];
const OTHER = "#A9ADB3";
const MISSING = "#DEDEDC";
const SHADES = [0, 0.16, -0.2, 0.08, -0.1, 0.24, -0.3]; // towards white, or towards black

export function mixed(colour, amount) {
  const parts = [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
  const moved = parts.map((part) => part + Math.abs(amount) * ((amount > 0 ? 255 : 0) - part));
  return `#${moved.map((part) => Math.round(part).toString(16).padStart(2, "0")).join("")}`;
}

// Small dots in such a colour would fade into the page. Green counts most for the eye.
const isPale = (colour) => parseInt(colour.slice(3, 5), 16) > 180;

// A community has a shade of its parent's colour, at every zoom.
export function colourCommunities(parent) {
  parent.children.forEach((community, place) => {
    if (community.colour && isPale(community.colour))
      community.colour = mixed(community.colour, -0.14);
    community.colour ??= mixed(parent.colour, SHADES[place % SHADES.length] / community.depth);
    community.fill = mixed(community.colour, Math.max(0.88 - 0.07 * community.depth, 0.7));
    community.solid = mixed(community.colour, 0.2);
    community.rim = mixed(community.colour, 0.5);
    colourCommunities(community);
  });
}

// A colouring has a legend, and each node's position in it.
export function colouringBy(model, column) {
  const found = column.numbers ? byAmount(column) : byValue(model, column);
  const used = new Set(found.classes);
  found.legend.forEach((entry, place) => (entry.unused = !used.has(place)));
  return found;
}

function byAmount(column) {
  const sorted = column.numbers.filter(Number.isFinite).sort();
  const quantile = (_, place) => sorted[Math.floor((place * sorted.length) / AMOUNTS.length)];
  const lows = column.steps ?? (sorted.length ? [...new Set(AMOUNTS.map(quantile))] : []);
  const ranges = lows.map((low, place) => [
    low,
    Math.max(sorted.findLast((number) => !(number >= lows[place + 1])) ?? low, low),
  ]);
  // As few digits as tell all the ends apart. Whole numbers and dates stay as they are.
  const bounds = [...new Set(ranges.flat())];
  const rounded = (end, digits) =>
    column.kind === "date" || !(end % 1) ? end : Number(end.toPrecision(digits));
  let digits = 3;
  while (digits < 17 && new Set(bounds.map((end) => rounded(end, digits))).size < bounds.length)
    digits++;
  const shown = (end) =>
    shownNumber(column, rounded(end, digits), column.offsets?.[column.numbers.indexOf(end)]);
  const legend = ranges.map((range, place) => {
    const ends = new Set(range.map((end) => shown(end) + (column.unit ?? "")));
    const step = Math.round((place * (AMOUNTS.length - 1)) / Math.max(lows.length - 1, 1));
    return { text: [...ends].join(" to "), colour: AMOUNTS[step] };
  });
  const classOf = (number) =>
    Number.isNaN(number) ? lows.length : lows.findLastIndex((low) => low <= number);
  return {
    legend: [...legend, { text: "no value", colour: MISSING }],
    classes: Uint8Array.from(column.numbers, classOf),
  };
}

// A node with several values takes the colour of the rarest one that has a colour.
function byValue(model, column) {
  const totals = new Uint32Array(column.labels.length);
  for (const node of model.names.keys())
    model.ownCodes(column, node).forEach((code) => totals[code]++);
  const common = [...totals.keys()]
    .sort((a, b) => totals[b] - totals[a])
    .slice(0, CATEGORIES.length);
  const classes = Uint8Array.from(model.names, (_, node) => {
    const codes = model.ownCodes(column, node);
    const place = common.findLastIndex((code) => codes.includes(code));
    return place >= 0 ? place : common.length + (codes.length ? 0 : 1);
  });
  const legend = common.map((code, place) => ({
    text: column.labels[code],
    colour: CATEGORIES[place],
  }));
  return {
    legend: [...legend, { text: "other", colour: OTHER }, { text: "no value", colour: MISSING }],
    classes,
  };
}
