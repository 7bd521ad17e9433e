// Wording, and making elements. Users' text only ever goes in as text nodes.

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

export function percent(share) {
  return share > 0 && share < 0.005 ? "under 1%" : `${Math.round(100 * share)}%`;
}

export function shownNumber(column, number, digits = 10) {
  if (column.kind !== "date") return String(Number(number.toPrecision(digits)));
  const moment = new Date(1000 * number).toISOString();
  return number % 86400 ? `${moment.slice(0, 16).replace("T", " ")} UTC` : moment.slice(0, 10);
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

// Shows the first few items, and more of them on each click.
export function paged(container, items, make, first = 12) {
  let shown = 0;
  const more = element("button", { className: "more" });
  const extend = (count) => {
    const made = Array.from(items.slice(shown, shown + count), make);
    more.before(...made);
    shown += made.length;
    more.textContent = `Show more (${figure(items.length - shown)} left)`;
    more.hidden = shown === items.length;
    return made;
  };
  more.onclick = () => {
    const [next] = extend(Math.max(100, shown));
    (next.querySelector(".row") ?? next).focus();
  };
  container.append(more);
  extend(first);
  return { container, reach: (position) => position >= shown && extend(position - shown + 5) };
}
