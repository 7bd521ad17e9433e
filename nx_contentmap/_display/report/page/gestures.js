// Moving the map with a mouse, fingers or keys.

const SLIP = 5; // pixels that a click may move
const DOUBLE_CLICK = 450; // milliseconds
const KEY_STEPS = {
  ArrowLeft: [80, 0],
  ArrowRight: [-80, 0],
  ArrowUp: [0, 80],
  ArrowDown: [0, -80],
};
const KEY_ZOOMS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

export function listen(map, { onpick, onhover, onmove, onhome }) {
  const { canvas, camera } = map;
  const pointers = new Map();
  let travelled = 0;
  let lastClick = { time: -Infinity };

  // The middle of the fingers, and how far apart they are.
  const grip = () => {
    const [a, b = a] = pointers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  };
  const placeOf = (event) => ({ x: event.offsetX, y: event.offsetY });

  canvas.onpointerdown = (event) => {
    if (event.button || event.ctrlKey) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, placeOf(event));
    onhover(null);
  };
  canvas.onpointermove = (event) => {
    if (!pointers.has(event.pointerId))
      return onhover(map.at(event.offsetX, event.offsetY), placeOf(event));
    const before = grip();
    pointers.set(event.pointerId, placeOf(event));
    const after = grip();
    travelled += Math.hypot(after.x - before.x, after.y - before.y);
    if (travelled < SLIP) return;
    onmove();
    camera.pan(after.x - before.x, after.y - before.y);
    if (before.span && after.span) camera.zoom(after.span / before.span, after.x, after.y);
  };
  canvas.onpointerup = (event) => {
    if (!pointers.delete(event.pointerId) || travelled >= SLIP) return;
    // The first click has moved the map, so a second one would hit something else.
    const { time, x, y } = lastClick;
    lastClick = { time: event.timeStamp, ...placeOf(event) };
    const isNear = Math.hypot(lastClick.x - x, lastClick.y - y) < 4 * SLIP;
    if (isNear && lastClick.time - time < DOUBLE_CLICK) return;
    onpick(map.at(event.offsetX, event.offsetY, event.pointerType === "touch" ? 14 : 4));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerleave = () => onhover(null);
  canvas.addEventListener(
    "wheel",
    (event) => {
      // In a notebook the wheel scrolls the page, until the map has been clicked.
      if (window.top !== window && !document.hasFocus() && !event.ctrlKey) return;
      event.preventDefault();
      onmove();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      camera.zoom(
        Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.0025)),
        event.offsetX,
        event.offsetY,
      );
      onhover(null);
    },
    { passive: false },
  );
  // The keys work anywhere, except where they type, or move through a list.
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || target.closest("input, select")) return;
    const isStep = key in KEY_STEPS && !target.closest("#list, #details, #hits");
    if (isStep || key in KEY_ZOOMS) onmove();
    if (isStep) camera.pan(...KEY_STEPS[key]);
    else if (key in KEY_ZOOMS) camera.zoom(KEY_ZOOMS[key]);
    else if (key === "Enter" && target === canvas)
      onpick(map.at(camera.width / 2, camera.height / 2, 40));
    else if (key === "0") onhome();
    else return;
    event.preventDefault();
  });
}
