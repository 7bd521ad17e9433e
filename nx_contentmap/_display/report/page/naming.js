// Chooses which communities, bands and nodes the map names.
import { weightOf } from "./bands.js";
import { Labeller } from "./labels.js";
import { heading } from "./model.js";

const NAMED_ROOM = 11; // pixels around a node, from which it is named
const MOST_NAMED = { communities: 150, nodes: 400 };
const AREA_PER_NAME = 11_000; // square pixels; more names would hide the map
const LONGEST_NAME = 60;

// Returns the boxes that the labels took.
export function drawLabels(map) {
  const { camera, model, focus } = map;
  const labeller = new Labeller(map.context, camera.width, camera.height, map.covered());
  if (focus.node !== undefined) nameNode(map, labeller, focus.node, 700);
  const rank = (each) => (model.placed && each.parent === focus.community ? -1 : each.depth);
  const inView = map.named.filter((community) => camera.sees(...community.circle));
  inView.sort((a, b) => rank(a) - rank(b) || b.size - a.size);
  for (const community of inView.slice(0, MOST_NAMED.communities))
    nameCommunity(map, labeller, community);
  for (const { pixels, weight } of map.bands.filter((band) => band.isChosen)) {
    const middle = [(pixels[0] + pixels[2]) / 2, (pixels[1] + pixels[3]) / 2];
    labeller.write(weightOf(model, weight), ...middle, { size: 11, width: 150, frame: "#59636f" });
  }
  const hasRoom = (node) =>
    focus.marked ? focus.marked[node] : model.room[node] * camera.scale > NAMED_ROOM;
  const isMany = focus.marked && focus.node === undefined;
  let left = (camera.width * camera.height) / AREA_PER_NAME / (isMany ? 3 : 1);
  for (const node of map.visible.filter(hasRoom).slice(0, MOST_NAMED.nodes)) {
    if (left > 0 && node !== focus.node) left -= nameNode(map, labeller, node, 400);
  }
  return labeller.boxes;
}

function nameNode(map, labeller, node, weight) {
  const { camera, model } = map;
  const name = model.names[node];
  return labeller.write(
    name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name,
    camera.screenX(model.x[node]),
    camera.screenY(model.y[node]),
    {
      size: 11.5,
      weight,
      width: 130,
      shifts: [1, -1],
      gap: map.radiusOf(node) + 1,
      target: { node },
    },
  );
}

// A closed community is named in its middle, and an open one on its rim.
function nameCommunity(map, labeller, community) {
  const { camera, model } = map;
  const [x, y] = community.circle;
  const radius = community.circle[2] * camera.scale;
  const hasNames = model.room[community.range[0]] * camera.scale > NAMED_ROOM;
  const isOpen = map.isOpen(community) && community.children.length > 0;
  if (community.size < 2 && hasNames) return;
  const isTiny = radius < (community.depth ? 17 : 5);
  if (model.placed ? isOpen && (community.depth > 0 || map.focus.community) : isTiny) return;
  const onRim = !model.placed && (isOpen || hasNames);
  const colour = map.colouring ? "#8b929b" : community.colour;
  const style = {
    size: Math.min(Math.max(8 + Math.sqrt(radius) / 2.2, 11), community.depth ? 13 : 15),
    weight: community.depth ? 550 : 650,
    width: onRim
      ? Math.min(Math.max(2.2 * radius, 150), 380, camera.width - 20)
      : Math.min(Math.max(1.7 * radius, 110), 190),
    frame: onRim || model.placed || !community.depth ? colour : "#ffffff00",
    shifts: onRim ? [-0.6, 0.6, -1.8, 1.8] : [0, -1.2, 1.2, -2.3, 2.3],
    target: { community },
  };
  const place = [camera.screenX(x), camera.screenY(y) - (onRim ? radius : 0)];
  // A path of several steps would take the room of the label.
  const text = community.depth ? community.label : heading(community);
  if (radius < (model.placed ? 110 : 45) || !labeller.write(text, ...place, style))
    labeller.write(text.split(", ")[0], ...place, style);
}
