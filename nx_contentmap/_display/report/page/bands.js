// The strongest links between sibling communities, as bands from rim to rim.
import { figure } from "./text.js";

const MOST_BANDS = 300; // under one parent
const WORTH_CROSSING = 0.3; // of the heaviest band; lighter ones show only when chosen

// Each has its ends `a` and `b`, and its `share` of the heaviest one's weight.
function bandsUnder(model, parent) {
  const found = new Map();
  for (const a of parent.children) {
    for (const [index, weight] of a.ties) {
      const key = `${Math.min(index, a.index)} ${Math.max(index, a.index)}`;
      found.set(key, { a, b: model.communities[index], weight });
    }
  }
  const bands = [...found.values()].sort((one, other) => other.weight - one.weight);
  for (const band of bands) band.share = band.weight / bands[0].weight;
  return bands;
}

function distanceToSegment(x, y, [fromX, fromY, toX, toY]) {
  const [across, down] = [toX - fromX, toY - fromY];
  const along = ((x - fromX) * across + (y - fromY) * down) / (across ** 2 + down ** 2);
  const part = Math.min(Math.max(along, 0), 1);
  return Math.hypot(x - fromX - part * across, y - fromY - part * down);
}

function route(band) {
  const [[x, y, radius], [toX, toY, toRadius]] = [band.a.circle, band.b.circle];
  const length = Math.hypot(toX - x, toY - y);
  const at = (far) => [x + ((toX - x) * far) / length, y + ((toY - y) * far) / length];
  band.ends = [...at(0.94 * radius), ...at(length - 0.94 * toRadius)];
  band.crosses = band.a.parent.children.some(
    (other) =>
      other !== band.a &&
      other !== band.b &&
      distanceToSegment(other.circle[0], other.circle[1], band.ends) < other.circle[2],
  );
}

// Returns the bands to draw among the children of `parent`, with their places in pixels.
export function bandsInView(model, camera, parent, chosen) {
  parent.bands ??= bandsUnder(model, parent);
  const widest = Math.min(0.3 * (parent.children[0]?.circle[2] ?? 0) * camera.scale, 22);
  const isChosen = ({ a, b }) => a === chosen || b === chosen;
  const wanted = parent.bands.filter((band, place) => place < MOST_BANDS || isChosen(band));
  return wanted.slice(0, 2 * MOST_BANDS).flatMap((band) => {
    const narrowest = Math.min(band.a.circle[2], band.b.circle[2]) * camera.scale;
    const width = Math.min(widest * band.share ** 0.7, narrowest);
    if (width < 0.6 && !isChosen(band)) return [];
    if (!band.ends) route(band);
    if (band.crosses && band.share < WORTH_CROSSING && !isChosen(band)) return [];
    const pixels = band.ends.map((value, axis) =>
      axis % 2 ? camera.screenY(value) : camera.screenX(value),
    );
    const drawn = Math.max(band.crosses ? Math.min(width / 3, 4) : width, 1);
    return [{ ...band, pixels, width: drawn, isChosen: isChosen(band) }];
  });
}

// A band that crosses other discs lies on top of them, with a dot at each of its ends.
export function drawBand(context, { pixels, width, crosses, isChosen }) {
  const colour = isChosen ? "#1d232bcc" : crosses ? "#59636f99" : "#59636f55";
  const strokes = [...(crosses ? [["#ffffffcc", width + 3]] : []), [colour, width]];
  for (const [strokeStyle, lineWidth] of strokes) {
    Object.assign(context, { strokeStyle, lineWidth, fillStyle: colour });
    context.beginPath();
    context.moveTo(pixels[0], pixels[1]);
    context.lineTo(pixels[2], pixels[3]);
    context.stroke();
  }
  for (const end of crosses ? [0, 2] : []) {
    context.beginPath();
    context.arc(pixels[end], pixels[end + 1], width / 2 + 2.5, 0, 2 * Math.PI);
    context.fill();
  }
}

export const isOnBand = ({ pixels, width }, left, top) =>
  distanceToSegment(left, top, pixels) < width / 2 + 2;

export const weightOf = (model, weight) =>
  model.weighted
    ? `weight ${weight.toLocaleString("en", { maximumSignificantDigits: 7 })}`
    : `${figure(weight)} link${weight === 1 ? "" : "s"}`;
