// The tree of communities as a list that unfolds. Its rows are made when they are needed.
import { heading } from "./model.js";
import { element, figure, paged, row } from "./text.js";

const FIRST_ROWS = 60;

export class TreeList {
  constructor(container, model, select) {
    Object.assign(this, { container, model, select, items: new Map(), pages: new Map() });
    container.append(this.childrenOf(model.root));
  }

  childrenOf(parent) {
    const page = paged(
      element("ul"),
      parent.children,
      (community) => this.item(community),
      FIRST_ROWS,
    );
    this.pages.set(parent, page);
    return page.container;
  }

  item(community) {
    const choose = () => this.select({ community: community.index });
    const line = row(community.colour, heading(community), figure(community.size), choose);
    const fold = element(community.children.length ? "button" : "span", { className: "fold" });
    const isFlat = this.model.communities.length === this.model.root.children.length;
    const item = element("li", {}, element("div", {}, isFlat ? null : fold, line));
    this.items.set(community, { item, line, fold });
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
    line.ariaCurrent = "true";
    // scrollIntoView would scroll the page, or the notebook, too.
    const [box, frame] = [line, this.container].map((each) => each.getBoundingClientRect());
    if (box.top < frame.top || box.bottom > frame.bottom)
      this.container.scrollTop += box.top - frame.top - 30;
  }
}
