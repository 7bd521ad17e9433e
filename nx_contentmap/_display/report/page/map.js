// Draws the communities, the nodes, their links and their labels, and finds what is where.
import { bandsInView, drawBand, isOnBand } from "./bands.js";
import { Camera } from "./camera.js";
import { mixed } from "./colours.js";
import { drawLabels } from "./naming.js";

const PAPER = "#fbfaf8";
const INK = "#1d232b";
// A community opens, and its children are named, at this radius against the shorter side.
const OPENING = { nested: 0.2, placed: 0.6 };
// Pixels of room around a node, from which it is drawn, linked within its community
// and beyond it.
const ROOM = { drawn: 0.9, linked: 5, linkedAcross: 22 };
const MOST_LINKS = 3500;
const FILLS_THE_VIEW = 0.6; // of the nodes in it

export class NetworkMap {
  constructor(canvas, model, covered) {
    Object.assign(this, {
      canvas,
      model,
      covered,
      context: canvas.getContext("2d", { alpha: false }),
    });
    this.camera = new Camera(() => this.redraw());
    this.colouring = null;
    this.focus = {}; // a community, or a node, and the nodes that stand out
    this.shown = new Uint8Array(model.count);
    const usual = model.flow[model.byFlow[Math.floor(model.count / 100)]] || 1;
    this.sizes = model.flow.map((flow) => 0.45 + 0.45 * Math.sqrt(Math.min(flow / usual, 1)));
    this.extent =
      model.placed || !model.count ? this.boxAround(model.byFlow) : this.boxOf(model.root.children);
    new ResizeObserver(() => this.resize()).observe(canvas);
    this.resize();
  }

  resize() {
    const { canvas, camera, model } = this;
    // A notebook's frame starts with no size.
    const [width, height] = [canvas.clientWidth || 600, canvas.clientHeight || 400];
    if (width === camera.width && height === camera.height) return;
    const zoom = this.home && camera.scale / this.home.scale;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(camera, { width, height });
    this.home = camera.framing(this.extent);
    const least = model.room.reduce((a, b) => Math.min(a, b), 1);
    camera.limits = [
      this.home.scale / 2,
      Math.max((model.placed ? 600 : 70) / least, this.home.scale),
    ];
    Object.assign(camera, zoom ? { scale: zoom * this.home.scale } : this.home);
    this.draw();
  }

  boxOf(communities) {
    const side = (axis, sign) =>
      sign *
      communities.reduce(
        (far, { circle }) => Math.max(far, sign * circle[axis] + circle[2]),
        -Infinity,
      );
    return [side(0, -1), side(1, -1), side(0, 1), side(1, 1)];
  }

  // `trim` is the share of the nodes that may lie beyond each side.
  boxAround(nodes, trim = 0) {
    const { x, y, room } = this.model;
    const placed = nodes.filter((node) => !Number.isNaN(x[node]));
    if (!placed.length) return this.extent ?? [-1, -1, 1, 1];
    const [across, down] = [x, y].map((axis) =>
      Float32Array.from(placed, (node) => axis[node]).sort(),
    );
    const [skip, margin] = [Math.floor(trim * placed.length), 2 * room[placed[0]]];
    return [
      across[skip] - margin,
      down[skip] - margin,
      across.at(-1 - skip) + margin,
      down.at(-1 - skip) + margin,
    ];
  }

  // Where the camera is, in a form that outlasts a change of size.
  view() {
    const { x, y, scale } = this.camera;
    return { x, y, zoom: scale / this.home.scale };
  }

  // The smallest community that fills the view, if any.
  inView() {
    const { model, camera, visible } = this;
    if (camera.scale < 1.2 * this.home.scale) return null;
    const isUnder = ({ circle: [x, y, radius] }) => Math.hypot(x - camera.x, y - camera.y) < radius;
    if (!model.placed)
      return this.named.findLast((each) => this.isOpen(each) && isUnder(each)) ?? null;
    const counts = new Map();
    for (const node of visible) {
      for (let each = model.leaf(node); each !== model.root; each = each.parent)
        counts.set(each, (counts.get(each) ?? 0) + 1);
    }
    const filling = [...counts].filter(([, count]) => count > FILLS_THE_VIEW * visible.length);
    return filling.map(([each]) => each).sort((a, b) => b.depth - a.depth)[0] ?? null;
  }

  show({ community, node, nodes }, view) {
    const { model, camera } = this;
    const marked = nodes && new Uint8Array(model.count);
    nodes?.forEach((each) => (marked[each] = 1));
    this.focus = { community, node, nodes, marked };
    if (view) camera.fly({ ...view, scale: view.zoom * this.home.scale });
    else if (node !== undefined) {
      const near = {
        x: model.x[node],
        y: model.y[node],
        scale: Math.max(camera.scale, 16 / model.room[node]),
      };
      if (Number.isNaN(near.x)) this.redraw();
      else camera.fly(near);
    } else if (nodes)
      camera.fly(camera.framing(this.boxAround(nodes, community && model.placed ? 0.02 : 0)));
    else camera.fly(community ? camera.framing(this.boxOf([community])) : this.home);
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.pending);
    this.pending = null;
    const { context, camera, model } = this;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = PAPER;
    context.fillRect(0, 0, camera.width, camera.height);
    this.named = []; // the communities that are in view, and whose parents are open
    this.bands = [];
    this.shown.fill(0);
    this.drawChildren(model.root, true);
    if (model.placed) this.markVisible(0, model.count);
    this.visible = model.byFlow.filter((node) => this.shown[node]);
    this.drawLinks();
    this.drawNodes();
    for (const band of this.bands) drawBand(context, band);
    this.drawFocus();
    this.boxes = drawLabels(this);
    this.ondraw?.();
  }

  isOpen(community) {
    const { circle } = community;
    // At the user's own places, a chosen community may lie at both ends of the map.
    const chosen = this.model.placed && this.focus.community;
    if (chosen && this.model.path(chosen).includes(community)) return true;
    const opening = this.model.placed ? OPENING.placed : OPENING.nested;
    return (
      circle[2] * this.camera.scale > opening * Math.min(this.camera.width, this.camera.height)
    );
  }

  markVisible(start, end) {
    const { x, y, room } = this.model;
    for (let node = start; node < end; node++)
      this.shown[node] = this.camera.sees(x[node], y[node], room[node]);
  }

  drawChildren(parent, isOpen) {
    const { context, camera, model } = this;
    if (isOpen && !model.placed && !this.focus.marked)
      this.bands.push(...bandsInView(model, camera, parent, this.focus.community));
    for (const community of parent.children) {
      // At the user's own places, members may lie far outside their community's circle.
      if (!community.circle || !(model.placed || camera.sees(...community.circle))) continue;
      const [x, y, radius] = community.circle;
      const [start, end] = community.range;
      if (isOpen) this.named.push(community);
      if (model.placed) {
        if (isOpen && this.isOpen(community)) this.drawChildren(community, true);
        continue;
      }
      const isSplit = community.children.length && radius * camera.scale > 4;
      const hasDots =
        model.room[start] * camera.scale > ROOM.drawn || this.colouring || this.focus.marked;
      const isPlain = this.colouring || (this.focus.marked && this.focus.node === undefined);
      context.fillStyle = isSplit || hasDots ? community.fill : community.solid;
      if (isPlain) context.fillStyle = community.depth % 2 ? "#e8e7e4" : "#f1f0ed";
      this.circle(x, y, Math.max(radius * camera.scale, 0.7));
      context.fill();
      if (radius * camera.scale > 12) {
        Object.assign(context, {
          lineWidth: 0.75,
          strokeStyle: isPlain ? "#d9d8d4" : community.rim,
        });
        context.stroke();
      }
      if (isSplit) this.drawChildren(community, isOpen && this.isOpen(community));
      else if (hasDots) this.markVisible(start, end);
    }
  }

  circle(x, y, pixels) {
    this.context.beginPath();
    this.context.arc(this.camera.screenX(x), this.camera.screenY(y), pixels, 0, 2 * Math.PI);
  }

  line(x, y, toX, toY) {
    this.context.moveTo(this.camera.screenX(x), this.camera.screenY(y));
    this.context.lineTo(this.camera.screenX(toX), this.camera.screenY(toY));
  }

  // Links between the nodes in view, those of the most visited nodes first.
  drawLinks() {
    const { context, camera, shown } = this;
    const { x, y, room, linkStarts, linkEnds, leafOf, placed } = this.model;
    const links = [];
    const isNear = (node) => shown[node] && (placed || room[node] * camera.scale > ROOM.linked);
    const near = this.visible.filter(isNear);
    let total = 0;
    for (const node of near) total += linkStarts[node + 1] - linkStarts[node];
    const step = Math.ceil(total / (4 * MOST_LINKS)); // an even sample, where there are many
    for (const node of near) {
      for (let link = linkStarts[node]; link < linkStarts[node + 1]; link++) {
        const other = linkEnds[link];
        if (link % step || !isNear(other)) continue;
        if (
          placed ||
          leafOf[node] === leafOf[other] ||
          room[node] * camera.scale > ROOM.linkedAcross
        )
          links.push(node, other);
      }
    }
    const stride = 2 * Math.ceil(links.length / 2 / MOST_LINKS);
    const strength = Math.min(0.35, 4.5 / Math.sqrt(Math.min(links.length / 2, MOST_LINKS)));
    Object.assign(context, { lineWidth: 1 / devicePixelRatio, strokeStyle: "#4a535e" });
    context.globalAlpha = this.focus.marked ? strength / 3 : strength;
    for (let i = 0; i < links.length; i += stride) {
      context.beginPath();
      this.line(x[links[i]], y[links[i]], x[links[i + 1]], y[links[i + 1]]);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  radiusOf(node) {
    const room = this.model.room[node] * this.camera.scale;
    const most = this.model.placed ? 5 + Math.min(room / 12, 4) : 9 + Math.min(room / 8, 8);
    return Math.max(Math.min(room, most) * this.sizes[node], this.model.placed ? 1.4 : 0.6);
  }

  colourOf(node) {
    const { colouring, model } = this;
    return colouring ? colouring.legend[colouring.classes[node]].colour : model.leaf(node).colour;
  }

  drawNode(node, radius = this.radiusOf(node)) {
    const { context, camera, model } = this;
    const colour = this.colourOf(node);
    if (colour !== this.lastColour) context.fillStyle = this.lastColour = colour;
    if (radius > 1.3) {
      this.circle(model.x[node], model.y[node], radius);
      context.fill();
    } else {
      const [left, top] = [
        camera.screenX(model.x[node]) - radius,
        camera.screenY(model.y[node]) - radius,
      ];
      context.fillRect(left, top, 1.8 * radius, 1.8 * radius);
    }
  }

  drawNodes() {
    const { marked } = this.focus;
    this.lastColour = null;
    this.context.globalAlpha = marked ? 0.25 : 1;
    // In the order of the tree, the colour seldom changes.
    for (let node = 0; node < this.model.count; node++) {
      if (this.shown[node] && !marked?.[node]) this.drawNode(node);
    }
    this.context.globalAlpha = 1;
  }

  drawFocus() {
    const { context, camera, model } = this;
    const { community, node, nodes = [] } = this.focus;
    const { x, y } = model;
    if (node !== undefined) {
      Object.assign(context, {
        lineWidth: 1,
        strokeStyle: INK,
        globalAlpha: Math.min(0.5, 1.6 / Math.sqrt(nodes.length)),
      });
      for (const other of nodes.slice(0, MOST_LINKS)) {
        context.beginPath();
        this.line(x[node], y[node], x[other], y[other]);
        context.stroke();
      }
    }
    context.globalAlpha = 1;
    this.lastColour = null;
    const least = nodes.length < 2000 ? 2.5 : 0;
    for (const each of nodes)
      if (this.shown[each]) this.drawNode(each, Math.max(this.radiusOf(each), least));
    Object.assign(context, {
      lineWidth: 2,
      strokeStyle: community && !this.colouring ? mixed(community.colour, -0.2) : INK,
    });
    context.beginPath();
    if (node !== undefined) this.circle(x[node], y[node], this.radiusOf(node) + 3);
    else if (community && !model.placed)
      this.circle(...community.circle.slice(0, 2), community.circle[2] * camera.scale);
    context.stroke();
  }

  // What a click at this pixel means: a label, a node, a band, a community or nothing.
  at(left, top, reach = 4) {
    const { camera, model } = this;
    const box = this.boxes.find(
      (b) => b.target && b.left < left && left < b.right && b.top < top && top < b.bottom,
    );
    if (box) return box.target;
    const distance = (x, y) => Math.hypot(camera.screenX(x) - left, camera.screenY(y) - top);
    let nearest = null;
    for (const node of this.visible) {
      if (
        !model.placed &&
        !this.focus.marked?.[node] &&
        model.room[node] * camera.scale < ROOM.linked
      )
        continue;
      const gap = distance(model.x[node], model.y[node]) - this.radiusOf(node);
      if (gap < reach) [nearest, reach] = [node, gap];
    }
    if (nearest !== null) return { node: nearest };
    const band = this.bands.find((each) => !each.crosses && isOnBand(each, left, top));
    if (band) return { band };
    const holds = ({ circle: [x, y, radius] }) => distance(x, y) < radius * camera.scale + 2;
    const community = model.placed ? null : this.named.findLast(holds);
    return community ? { community } : null;
  }
}
