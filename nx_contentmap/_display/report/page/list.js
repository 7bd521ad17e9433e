// The tree of communities as a list that unfolds. Its rows are made when they are needed.
import { heading, isFragile } from "./model.js";
import { element, figure, paged, row } from "./text.js";

const FIRST_ROWS = 60;

export class TreeList {
  constructor(container, model, select) {
    Object.assign(this, { container, model, select, items: new Map(), pages: new Map() });
    container.append(this.childrenOf(model.root));
    container.onkeydown = (event) => this.onKey(event);
    // The list is one stop for the Tab key, and the arrow keys move within it.
    container.addEventListener("focusin", ({ target }) => this.stopAt(target));
    this.stopAt(container.querySelector(".row"));
  }

  stopAt(button) {
    if (this.stop) this.stop.tabIndex = -1;
    this.stop = button;
    if (button) button.tabIndex = 0;
  }

  onKey(event) {
    const stops = [...this.container.querySelectorAll(".row, .more")].filter(
      (button) => button.offsetParent,
    );
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const isOpen = { ArrowRight: true, ArrowLeft: false }[event.key];
    const { community } = event.target;
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (isOpen !== undefined && community?.children.length) this.unfold(community, isOpen);
    else return;
    event.preventDefault();
  }

  childrenOf(parent) {
    const page = paged(
      element("ul"),
      parent.children,
      (community) => this.item(community),
      FIRST_ROWS,
    );
    this.pages.set(parent, page);
    for (const more of page.container.querySelectorAll(".more")) more.tabIndex = -1;
    return page.container;
  }

  item(community) {
    const choose = () => this.select({ community: community.index });
    const remark = `${isFragile(community) ? "unstable, " : ""}${figure(community.size)}`;
    const line = row(community.colour, heading(community), remark, choose);
    Object.assign(line, { community, tabIndex: -1 });
    const fold = element(community.children.length ? "button" : "span", { className: "fold" });
    const isFlat = this.model.communities.length === this.model.root.children.length;
    const item = element("li", {}, element("div", {}, isFlat ? null : fold, line));
    this.items.set(community, { item, line, fold });
    this.pages.delete(community); // of an earlier row, since paging builds rows anew
    fold.tabIndex = -1;
    if (community.children.length) {
      fold.ariaLabel = `Communities in ${heading(community)}`;
      fold.onclick = () => this.unfold(community, fold.ariaExpanded !== "true");
      this.unfold(community, false);
    }
    return item;
  }

  unfold(community, isOpen) {
    const { item, fold } = this.items.get(community);
    if (isOpen && !this.pages.has(community)) item.append(this.childrenOf(community));
    if (this.pages.has(community)) this.pages.get(community).container.hidden = !isOpen;
    Object.assign(fold, { ariaExpanded: String(isOpen), textContent: isOpen ? "▾" : "▸" });
  }

  // Unfolds the way to a community, marks it, and scrolls to it. Null marks none.
  reveal(community) {
    if (community === this.current) return;
    this.items.get(this.current)?.line.removeAttribute("aria-current");
    const path = community ? this.model.path(community) : [];
    for (const step of this.current ? this.model.path(this.current) : []) {
      if (step.children.length && !path.includes(step)) this.unfold(step, false);
    }
    this.current = community;
    if (!community) return;
    for (const step of path) {
      this.pages.get(step.parent).reach(step.parent.children.indexOf(step));
      if (step.children.length) this.unfold(step, true);
    }
    const { line } = this.items.get(community);
    line.setAttribute("aria-current", "true");
    this.stopAt(line);
    this.scrollToCurrent();
  }

  scrollToCurrent() {
    const line = this.items.get(this.current)?.line;
    if (!line) return;
    // scrollIntoView would scroll the page, or the notebook, too.
    const [box, frame] = [line, this.container].map((each) => each.getBoundingClientRect());
    if (box.top < frame.top || box.bottom > frame.bottom)
      this.container.scrollTop += box.top - frame.top - 30;
  }
}
