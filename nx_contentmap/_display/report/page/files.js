// Saving nodes as CSV, and the view as a picture.
import { headerOf, shareOf } from "./model.js";
import { element, percent } from "./text.js";

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
function cell(text) {
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(text) && !/^-[\d.]+(e[+-]?\d+)?$/.test(text);
  return `"${isFormula ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

// Returns the columns of a saved table, as a header and a function of the node.
function savedColumns(model) {
  const labels = (node) =>
    (model.overlapping ? model.communitiesOf(node) : [model.leaf(node)])
      .filter(({ path }) => path)
      .map(({ label }) => label);
  const home = model.overlapping ? "communities" : model.isTree ? "path" : "community";
  const probability = (node) => percent(shareOf(model.probability[node]));
  const status = (node) => ["new", "moved", "stayed"][model.status[node]];
  const own = model.shownColumns.map((column) => [
    headerOf(column),
    (node) => model.values(column, node).join("; "),
  ]);
  const ours = [
    model.kinds.length && ["kind", (node) => model.kinds[model.sides[node]]],
    ["node", (node) => model.idOf(node)],
    model.ids && ["node_name", (node) => model.names[node]],
    [home, (node) => model.pathOf(node)],
    ["label", (node) => labels(node).join("; ")],
    model.probability && ["probability", probability],
    model.status && ["change", status],
  ].filter(Boolean);
  // The user's columns keep their names, and ours give way.
  const taken = new Set(own.map(([header]) => header));
  const apart = (header) => (taken.has(header) ? apart(`map_${header}`) : header);
  return [...ours.map(([header, read]) => [apart(header), read]), ...own];
}

export function saveNodes(model, nodes, name) {
  const columns = savedColumns(model);
  const header = columns.map(([text]) => text);
  const rows = Array.from(nodes, (node) => columns.map(([, read]) => read(node)));
  const lines = [header, ...rows].map((cells) => `${cells.map(cell).join(",")}\r\n`);
  download(new Blob(["\ufeff", ...lines], { type: "text/csv" }), `${name}.csv`);
}

export function savePicture({ canvas, colouring }) {
  const copy = element("canvas", { width: canvas.width, height: canvas.height });
  const context = copy.getContext("2d");
  context.drawImage(canvas, 0, 0);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  const entries = colouring
    ? [{ text: colouring.name }, ...colouring.legend.filter(({ unused }) => !unused)]
    : [];
  entries.forEach(({ text, colour }, place) => {
    const top = 14 + 17 * place;
    context.fillStyle = "white";
    context.fillRect(10, top - 4, 34 + context.measureText(text).width, 18);
    context.fillStyle = colour ?? "white";
    context.fillRect(16, top, 10, 10);
    context.fillStyle = "#1d232b";
    context.fillText(text, colour ? 32 : 16, top + 9);
  });
  copy.toBlob((blob) => download(blob, "map.png"));
}
