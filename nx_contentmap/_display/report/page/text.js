// Wording, and making elements. Users' text only ever goes in as text nodes.

const PAGE = 200; // rows that one click adds

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child !== null && child !== false));
  return made;
}

export const figure = (count) => count.toLocaleString("en");

export function counted(count, noun, plural = `${noun}s`) {
  return `${figure(count)} ${count === 1 ? noun : plural}`;
}

// As in Python, a half rounds to the even number.
export function percent(share) {
  const nearest = Math.round(100 * share);
  const whole = nearest - 100 * share === 0.5 ? nearest - (nearest % 2) : nearest;
  return share > 0 && share < 0.005 ? "under 1%" : `${whole}%`;
}

// `offset` is the seconds that the date's own clock is ahead of UTC.
export function shownNumber(column, number, offset = 0) {
  if (column.kind !== "date") {
    // Numbers that had 32 bits get no more digits than they had.
    column.isSingle ??= column.numbers.every((each) => Object.is(Math.fround(each), each));
    for (let digits = 1; column.isSingle && number % 1 && digits < 10; digits++) {
      const shorter = Number(number.toPrecision(digits));
      if (Math.fround(shorter) === number) return String(shorter);
    }
    return String(number);
  }
  const text = (seconds) => new Date(Math.round(1000 * seconds)).toISOString();
  const [day, time] = text(number + offset).split("T");
  if (!((number + offset) % 86400)) return day;
  const zone = column.offsets
    ? `${offset < 0 ? "-" : "+"}${text(Math.abs(offset)).slice(11, 16)}`
    : "";
  return `${day} ${time.replace(/(\.000)?Z/, "")}${zone}`;
}

export function dot(colour) {
  const made = element("span", { className: "dot" });
  made.style.background = colour;
  return made;
}

// A line to click: a colour, a name and a remark.
export function row(colour, name, remark, onclick) {
  const parts = [
    colour ? dot(colour) : null,
    element("bdi", {}, name),
    element("small", {}, remark),
  ];
  return element("button", { className: "row", onclick }, parts);
}

// Shows a few items, and more on request. No row is built before it is shown.
export function paged(container, items, make, first = 12) {
  let [start, end] = [0, 0];
  const [earlier, more] = [0, 1].map(() => element("button", { className: "more" }));
  const build = (from, to) => {
    [start, end] = [Math.min(start, from), Math.max(end, Math.min(to, items.length))];
    earlier.textContent = `Show earlier ones (${figure(start)})`;
    more.textContent = `Show more (${figure(items.length - end)} left)`;
    [earlier.hidden, more.hidden] = [start === 0, end === items.length];
    return Array.from(items.slice(from, to), make);
  };
  const focus = ([made]) => (made.querySelector(".row") ?? made).focus();
  more.onclick = () => {
    const made = build(end, end + PAGE);
    more.before(...made);
    focus(made);
  };
  earlier.onclick = () => {
    const made = build(Math.max(start - PAGE, 0), start);
    earlier.after(...made);
    focus(made.slice(-1));
  };
  const showFrom = (position) => {
    start = end = position;
    container.replaceChildren(earlier, ...build(position, position + first), more);
  };
  showFrom(0);
  const reach = (position) => {
    if (position < start || position >= end) showFrom(Math.max(position - 5, 0));
  };
  return { container, reach };
}
