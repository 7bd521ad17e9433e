// Connects the parts of the page. A selection is {}, {community}, {node} or {column, code}.
import { colourCommunities, colouringBy } from "./colours.js";
import { Details } from "./details.js";
import { savePicture } from "./files.js";
import { listen } from "./gestures.js";
import { TreeList } from "./list.js";
import { NetworkMap } from "./map.js";
import { Model, heading, unpack } from "./model.js";
import { connectSearch } from "./search.js";
import { byId, counted, dot, element } from "./text.js";

const model = new Model(await unpack(byId("data").textContent));
colourCommunities(model.root);

const map = new NetworkMap(byId("map"), model, coveredBoxes);
const list = new TreeList(byId("list"), model, select);
const details = new Details(model, select);
// Inside a notebook, the browser's history is the notebook's, so the page keeps its own.
const ownsHistory = window.top === window;
const trail = [{}];
let step = 0;

function coveredBoxes() {
  return Array.from(document.querySelectorAll(".tools, #legend:not([hidden])"), (each) => ({
    left: each.offsetLeft,
    top: each.offsetTop,
    right: each.offsetLeft + each.offsetWidth,
    bottom: each.offsetTop + each.offsetHeight,
  }));
}

function select(selection) {
  if (JSON.stringify(selection) !== JSON.stringify(trail[step])) {
    trail.splice(++step, Infinity, selection);
    if (ownsHistory) history.pushState({ step }, "");
  }
  show(selection);
}

function show({ community: index, node, column: place, code }) {
  const community = model.communities[index];
  let parts;
  if (community) {
    const members = model.members(community);
    parts = details.community(community, members);
    map.show({ community, nodes: model.placed || model.overlapping ? members : undefined });
  } else if (node !== undefined) {
    const neighbours = model.neighbours(node);
    parts = details.node(node, neighbours);
    map.show({ node, nodes: [node, ...neighbours.map((each) => each.node)] });
  } else if (place !== undefined) {
    const holders = model.holders(model.columns[place], code);
    parts = details.value(model.columns[place], code, holders);
    map.show({ nodes: holders });
  } else {
    parts = details.overview();
    map.show({});
  }
  const panel = byId("details");
  const hadFocus =
    panel.contains(document.activeElement) || byId("hits").contains(document.activeElement);
  panel.replaceChildren(...parts);
  panel.scrollTop = 0;
  scrollTo(0, 0); // on a phone, the lists lie below the map
  if (hadFocus) panel.focus({ preventScroll: true });
  list.reveal(community ?? (node === undefined ? null : model.leaf(node)));
  byId("back").disabled = step === 0;
}

function goTo(wanted) {
  step = wanted < trail.length ? wanted : 0; // after a reload, the trail is gone
  show(trail[step]);
}

// With nothing selected, the list follows the community that fills the middle of the map.
function followMap() {
  if (Object.keys(trail[step]).length || model.placed) return;
  const { x, y, scale } = map.camera;
  const isUnder = ({ circle }) => Math.hypot(circle[0] - x, circle[1] - y) < circle[2];
  const isZoomed = scale > 1.2 * map.home.scale;
  list.reveal(
    (isZoomed && map.named.findLast((each) => map.isOpen(each) && isUnder(each))) || null,
  );
}

function hover(target, place) {
  const tip = byId("tip");
  tip.hidden = !target;
  map.canvas.style.cursor = target ? "pointer" : "";
  if (!target) return;
  const { community, node } = target;
  tip.textContent = community
    ? `${heading(community)} (${counted(community.size, "node")})`
    : model.names[node];
  tip.style.left = `${Math.min(place.x + 14, map.camera.width - 245)}px`;
  tip.style.top = `${Math.min(place.y + 16, map.camera.height - tip.offsetHeight)}px`;
}

function connectColouring() {
  const confidence = model.confidence && {
    name: "confidence",
    numbers: Float32Array.from(model.confidence),
    steps: [0, 20, 40, 60, 80],
  };
  const columns = [confidence, ...model.columns].filter(Boolean);
  const [menu, legend] = [byId("colouring"), byId("legend")];
  menu.append(
    ...["community", ...columns.map(({ name }) => name)].map(
      (name) => new Option(`Colour: ${name}`),
    ),
  );
  menu.onchange = () => {
    const column = columns[menu.selectedIndex - 1];
    map.colouring = column ? colouringBy(model, column) : null;
    legend.hidden = !column;
    const entries = map.colouring?.legend.filter(({ unused }) => !unused) ?? [];
    legend.replaceChildren(
      element("b", {}, column?.name ?? ""),
      ...entries.map(({ text, colour }) =>
        element("div", {}, dot(colour), element("bdi", {}, text)),
      ),
    );
    map.redraw();
  };
}

function headline() {
  const top = model.root.children.filter(({ number }) => number).length;
  const finer = model.communities.length - model.root.children.length;
  const communities = counted(top, "community", "communities");
  const inside = finer ? `, with ${counted(finer, "finer one")} inside` : "";
  return `${counted(model.size, "node")} and ${counted(model.linkCount, "link")} in ${communities}${inside}`;
}

byId("headline").textContent = headline();
byId("back").onclick = () => (ownsHistory ? history.back() : goTo(step - 1));
byId("whole").onclick = () => select({});
byId("zoom-in").onclick = () => map.camera.zoom(1.8);
byId("zoom-out").onclick = () => map.camera.zoom(1 / 1.8);
byId("picture").onclick = () => savePicture(map);
window.onpopstate = (event) => goTo(event.state?.step ?? 0);
document.onkeydown = (event) => {
  if (event.key === "/" && event.target !== byId("search")) {
    event.preventDefault();
    byId("search").focus();
  }
};
listen(map, {
  onpick: (target) =>
    target && select(target.community ? { community: target.community.index } : target),
  onhover: hover,
  onhome: () => select({}),
});
connectColouring();
connectSearch(byId("search"), byId("hits"), model, select);
map.ondraw = followMap;
show({});
map.draw();
