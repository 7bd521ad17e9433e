// The menu of colourings, and the legend of the chosen one.
import { colouringBy } from "./colours.js";
import { headerOf } from "./model.js";
import { dot, element } from "./text.js";

const STATUS = [
  { text: "new", colour: "#009E73" },
  { text: "moved", colour: "#D55E00" },
  { text: "stayed", colour: "#A9ADB3" },
];

export function connectColouring(menu, legend, map) {
  const { model } = map;
  const probability = model.probability && {
    name: "probability",
    numbers: Float32Array.from(model.probability, (percent) => (percent > 100 ? 0 : percent)),
    steps: [0, 50, 70, 90, 99],
    unit: "%",
  };
  const choices = [probability, ...model.columns].filter(Boolean).map((column) => ({
    name: headerOf(column),
    make: () => colouringBy(model, column),
  }));
  if (model.status) {
    const make = () => ({ legend: STATUS, classes: model.status });
    choices.unshift({ name: "new, moved or stayed", make });
  }
  const names = ["community", ...choices.map(({ name }) => name)];
  menu.append(...names.map((name) => new Option(`Colour: ${name}`)));
  menu.onchange = () => {
    const choice = choices[menu.selectedIndex - 1];
    map.colouring = choice ? { ...choice.make(), name: choice.name } : null;
    legend.hidden = !choice;
    // The communities give up their colours, so that a colour has one meaning.
    document.body.classList.toggle("recoloured", Boolean(choice));
    const entries = map.colouring?.legend.filter(({ unused }) => !unused) ?? [];
    legend.replaceChildren(
      element("summary", {}, choice?.name ?? ""),
      ...entries.map(({ text, colour }) =>
        element("div", {}, dot(colour), element("bdi", {}, text)),
      ),
    );
    map.redraw();
  };
  legend.ontoggle = () => map.redraw();
}
