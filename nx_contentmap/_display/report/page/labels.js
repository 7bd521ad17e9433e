// Writes labels on the canvas one by one, each only where there is still room.

const MARGIN = 3;
const MOST_LINES = 3;

export class Labeller {
  // `taken` holds the boxes that the page's buttons cover.
  constructor(context, width, height, taken) {
    Object.assign(this, { context, width, height, boxes: [...taken] });
  }

  isFree({ left, top, right, bottom }) {
    const isInside = left >= 2 && top >= 2 && right <= this.width - 2 && bottom <= this.height - 2;
    const meets = (box) =>
      left < box.right + MARGIN &&
      right > box.left - MARGIN &&
      top < box.bottom + MARGIN &&
      bottom > box.top - MARGIN;
    return isInside && !this.boxes.some(meets);
  }

  // Breaks between words. What does not fit in a few lines is left off.
  wrapped(text, width) {
    const lines = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && this.context.measureText(longer).width <= width)
        lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    if (lines.length > MOST_LINES)
      lines.splice(MOST_LINES - 1, Infinity, `${lines[MOST_LINES - 1]}…`);
    return lines;
  }

  // Tries each of `shifts`, in half heights of the label. Says whether it was written.
  write(
    text,
    x,
    y,
    { size, weight = 400, width, colour = "#1d232b", frame = null, shifts = [0], gap = 0, target },
  ) {
    const { context } = this;
    context.font = `${weight} ${size}px system-ui, sans-serif`;
    const lines = this.wrapped(text, width);
    const padding = frame ? 5 : 0;
    const across = Math.max(...lines.map((line) => context.measureText(line).width)) / 2 + padding;
    const down = (lines.length * size * 1.2 + padding) / 2;
    const centre =
      x > 0 && x < this.width ? Math.min(Math.max(x, across + 3), this.width - across - 3) : x;
    for (const shift of shifts) {
      const middle = y + shift * down + Math.sign(shift) * gap;
      const box = {
        left: centre - across,
        right: centre + across,
        top: middle - down,
        bottom: middle + down,
        target,
      };
      if (!this.isFree(box)) continue;
      this.boxes.push(box);
      if (frame) this.drawFrame(box, frame);
      Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
      Object.assign(context, {
        fillStyle: colour,
        strokeStyle: "#ffffffe6",
        lineWidth: size / 4 + 0.5,
      });
      lines.forEach((line, place) => {
        const level = middle + (place - (lines.length - 1) / 2) * size * 1.2;
        if (!frame) context.strokeText(line, centre, level);
        context.fillText(line, centre, level);
      });
      return true;
    }
    return false;
  }

  drawFrame({ left, top, right, bottom }, colour) {
    const { context } = this;
    Object.assign(context, { fillStyle: "#ffffffe0", strokeStyle: colour, lineWidth: 1.25 });
    context.beginPath();
    context.roundRect(left, top, right - left, bottom - top, 6);
    context.fill();
    context.stroke();
  }
}
