// Connects the parts of the page. A selection is {}, {community}, {node}, {column, code}
// or {query}.
import { weightOf } from "./bands.js";
import { colourCommunities } from "./colours.js";
import { Details } from "./details.js";
import { savePicture } from "./files.js";
import { listen } from "./gestures.js";
import { connectColouring } from "./legend.js";
import { TreeList } from "./list.js";
import { NetworkMap } from "./map.js";
import { Model, heading, unpack } from "./model.js";
import { Search, connectSearch } from "./search.js";
import { byId, counted } from "./text.js";
import { Trail } from "./trail.js";

const PAUSE = 600; // milliseconds; moves that follow each other sooner are one step

if (window.isTooOld) await new Promise(() => {}); // the page has said so
const model = new Model(await unpack(byId("data").textContent));
colourCommunities(model.root);

const map = new NetworkMap(byId("map"), model, coveredBoxes);
const list = new TreeList(byId("list"), model, select);
const details = new Details(model, select);
const search = new Search(model);
const trail = new Trail(show);
let moving = null; // the timer that ends a step of zooming and dragging
let hasMoved = false; // since the selection was shown
let shownPlace;

function coveredBoxes() {
  const { hidden, offsetLeft: left, offsetTop: top, offsetWidth, offsetHeight } = byId("legend");
  return hidden ? [] : [{ left, top, right: left + offsetWidth, bottom: top + offsetHeight }];
}

function endMove() {
  if (moving !== null) trail.keepView(map.view());
  clearTimeout(moving);
  moving = null;
}

function move() {
  if (moving === null) trail.add(trail.current.selection);
  clearTimeout(moving);
  moving = setTimeout(endMove, PAUSE);
  hasMoved = true;
  byId("back").disabled = false;
}

function select(selection) {
  endMove();
  const isSame = JSON.stringify(selection) === JSON.stringify(trail.current.selection);
  if (!isSame || trail.current.view) trail.add(selection);
  show();
  openTab("details");
}

// Returns what the panel says of a selection, and what the map marks.
function contentsOf({ community: index, node, column: place, code, query }) {
  const [community, column] = [model.communities[index], model.columns[place]];
  if (community) {
    const members = model.members(community);
    const nodes = model.placed || model.overlapping ? members : undefined;
    return [details.community(community, members), { community, nodes }];
  }
  if (node < model.count) {
    const neighbours = model.neighbours(node);
    const nodes = [node, ...neighbours.map((each) => each.node)];
    return [details.node(node, neighbours), { node, nodes }];
  }
  if (column?.labels?.[code] !== undefined) {
    const nodes = model.holders(column, code);
    return [details.value(column, code, nodes), { nodes }];
  }
  if (query === undefined) return [details.overview(), {}];
  const found = search.find(query);
  return [details.hits(query, found), { nodes: found.nodes }];
}

function show() {
  clearTimeout(moving);
  const { selection, view, count } = trail.current;
  const [parts, focus] = contentsOf(selection);
  [moving, hasMoved] = [null, Boolean(view)];
  map.show(focus, view);
  const panel = byId("details");
  const hadFocus = [panel, byId("hits")].some((each) => each.contains(document.activeElement));
  panel.replaceChildren(...parts);
  panel.scrollTop = 0;
  if (hadFocus) panel.focus({ preventScroll: true });
  byId("back").disabled = count === 0;
  followMap();
}

// The list and the line above the map name what was chosen, or else what fills the view.
function followMap() {
  const { community, node } = map.focus;
  const chosen = community ?? (node === undefined ? null : model.leaf(node));
  const place = hasMoved ? map.inView() : chosen;
  if (place === shownPlace) return;
  shownPlace = place;
  list.reveal(place);
  const steps = place ? model.path(place) : [];
  const links = steps.map((each) => details.link(heading(each), { community: each.index }));
  byId("where").replaceChildren("All nodes", ...links.flatMap((link) => [" › ", link]));
  byId("where").scrollLeft = byId("where").scrollWidth;
}

function hover(target, place) {
  const tip = byId("tip");
  tip.hidden = !target;
  map.canvas.style.cursor = target && !target.band ? "pointer" : "";
  if (!target) return;
  const { community, node, band } = target;
  if (band) {
    const ends = `${heading(band.a)} and ${heading(band.b)}`;
    tip.textContent = `Between ${ends}: ${weightOf(model, band.weight)}`;
  } else if (community)
    tip.textContent = `${heading(community)} (${counted(community.size, "node")})`;
  else tip.textContent = model.names[node];
  tip.style.left = `${Math.max(Math.min(place.x + 14, map.camera.width - 245), 0)}px`;
  tip.style.top = `${Math.min(place.y + 16, map.camera.height - tip.offsetHeight)}px`;
}

// On a small screen, the list and the details take turns.
function openTab(name) {
  document.body.dataset.tab = name;
  for (const tab of byId("tabs").children) tab.ariaPressed = String(tab.value === name);
  if (name === "list") list.scrollToCurrent();
}

function headline() {
  const top = model.root.children.filter(({ path }) => path).length;
  const finer = model.communities.length - model.root.children.length;
  const alone = model.overlapping ? null : model.root.children.find(({ path }) => !path);
  return [
    `${counted(model.size, "node")} and ${counted(model.linkCount, "link")} in `,
    counted(top, "community", "communities"),
    finer ? `, with ${counted(finer, "finer one")} inside` : "",
    alone ? `, and ${counted(alone.size, "node")} on their own` : "",
  ].join("");
}

function zoom(factor) {
  move();
  map.camera.zoom(factor);
  endMove();
}

byId("headline").textContent = headline();
byId("back").onclick = () => {
  endMove();
  trail.back();
};
byId("whole").onclick = () => select({});
byId("zoom-in").onclick = () => zoom(1.8);
byId("zoom-out").onclick = () => zoom(1 / 1.8);
byId("picture").onclick = () => savePicture(map);
for (const tab of byId("tabs").children) tab.onclick = () => openTab(tab.value);
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== byId("search")) {
    event.preventDefault();
    byId("search").focus();
  }
});
listen(map, {
  onpick: (target) => {
    if (target?.community) select({ community: target.community.index });
    else if (target?.node !== undefined) select(target);
  },
  onhover: hover,
  onmove: move,
  onhome: () => select({}),
});
connectColouring(byId("colouring"), byId("legend"), map);
connectSearch(byId("search"), byId("hits"), search, details);
map.ondraw = followMap;
openTab("details");
show();
map.draw();
