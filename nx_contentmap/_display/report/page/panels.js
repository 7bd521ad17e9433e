// The parts that the side panel is made of.
import { element, percent } from "./text.js";

export const title = (text) => element("h2", { dir: "auto" }, text);
export const sentence = (...parts) => element("p", {}, ...parts);
export const kicker = (...parts) => element("div", { className: "faint" }, ...parts);

export const section = (name, ...parts) =>
  parts.flat().length ? [element("h3", {}, name), ...parts.flat()] : [];

export function pairs(rows) {
  const cells = rows.flatMap(([name, value]) => [
    element("dt", { dir: "auto" }, name),
    element("dd", { dir: "auto" }, value),
  ]);
  return rows.length ? [element("dl", {}, cells)] : [];
}

export function bar(text, inside, overall, colour) {
  const [filled, mark] = [element("span"), element("i")];
  Object.assign(filled.style, { width: `${100 * inside}%`, background: colour });
  mark.style.left = `${100 * overall}%`;
  const figures = element("small", {}, `${percent(inside)} vs ${percent(overall)}`);
  const line = element("div", {}, element("bdi", {}, text), figures);
  const track = element("div", { className: "bar" }, filled, mark);
  return element("div", { className: "trait" }, line, track);
}

// Text in which the web addresses are links. No other kind of address becomes one.
export function withLinks(text) {
  const link = (href) => element("a", { href, target: "_blank", rel: "noopener noreferrer" }, href);
  const parts = text.split(/\b(https?:\/\/[^\s<>"]*[^\s<>".,;:!?])/);
  return parts.map((part, place) => (place % 2 ? link(part) : part));
}
