// Which part of the map is in view. The map's own coordinates lie around the unit disc.

const FLIGHT = 350; // milliseconds
const PADDING = 24; // pixels around what is fitted

export class Camera {
  constructor(onchange) {
    Object.assign(this, { x: 0, y: 0, scale: 1, width: 1, height: 1, limits: [1, 1], onchange });
  }

  screenX(x) {
    return (x - this.x) * this.scale + this.width / 2;
  }

  screenY(y) {
    return (y - this.y) * this.scale + this.height / 2;
  }

  sees(x, y, radius) {
    return (
      (Math.abs(x - this.x) - radius) * this.scale < this.width / 2 &&
      (Math.abs(y - this.y) - radius) * this.scale < this.height / 2
    );
  }

  // The view in which a box just fits.
  framing([left, top, right, bottom]) {
    const room = (pixels) => Math.max(pixels - 2 * PADDING, pixels * 0.85);
    const scale = Math.min(room(this.width) / (right - left), room(this.height) / (bottom - top));
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale };
  }

  limited(scale) {
    return Math.min(Math.max(scale, this.limits[0]), this.limits[1]);
  }

  jump(view) {
    cancelAnimationFrame(this.flight);
    Object.assign(this, view);
    this.onchange();
  }

  pan(right, down) {
    this.jump({ x: this.x - right / this.scale, y: this.y - down / this.scale });
  }

  // The point under the pointer stays where it is.
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const scale = this.limited(this.scale * factor);
    const shift = 1 / this.scale - 1 / scale;
    this.jump({
      x: this.x + (left - this.width / 2) * shift,
      y: this.y + (top - this.height / 2) * shift,
      scale,
    });
  }

  fly(view) {
    const from = { x: this.x, y: this.y, span: 1 / this.scale };
    const span = 1 / this.limited(view.scale);
    const start = performance.now();
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = () => {
      const time = isStill ? 1 : Math.min((performance.now() - start) / FLIGHT, 1);
      const part = 1 - (1 - time) ** 3;
      const between = (a, b) => a + (b - a) * part;
      this.jump({
        x: between(from.x, view.x),
        y: between(from.y, view.y),
        scale: 1 / between(from.span, span),
      });
      if (time < 1) this.flight = requestAnimationFrame(step);
    };
    step();
  }
}
