// Saving nodes as CSV, and the view as a picture.
import { element } from "./text.js";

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

export function saveNodes(model, nodes, name) {
  const { columns, ids, names } = model;
  const header = [
    "node",
    ...(ids ? ["name"] : []),
    "community",
    "label",
    "path",
    ...columns.map((column) => column.name),
  ];
  const rows = Array.from(nodes, (node) => [
    ...(ids ? [ids[node]] : []),
    names[node],
    model.leaf(node).number,
    model.leaf(node).label,
    // With colons, a spreadsheet would take the path for a time of day.
    model.leaf(node).path.replaceAll(":", " > "),
    ...columns.map((column) => model.values(column, node).join("; ")),
  ]);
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
    const top = 56 + 17 * place;
    context.fillStyle = "white";
    context.fillRect(10, top - 4, 34 + context.measureText(text).width, 18);
    context.fillStyle = colour ?? "white";
    context.fillRect(16, top, 10, 10);
    context.fillStyle = "#1d232b";
    context.fillText(text, colour ? 32 : 16, top + 9);
  });
  copy.toBlob((blob) => download(blob, "map.png"));
}
