// The steps that Back undoes. A step is {selection, view}, and the view may be missing.

// A page of its own keeps them in the browser's history, which outlasts a reload. Inside
// a notebook, that history is the notebook's.
export class Trail {
  constructor(onreturn) {
    Object.assign(this, { onreturn, isOwn: window.top === window, steps: [] });
    this.current = (this.isOwn && history.state?.selection && history.state) || firstStep();
    window.onpopstate = ({ state }) => this.returnTo(state ?? firstStep());
  }

  returnTo(step) {
    this.current = step;
    this.onreturn();
  }

  add(selection) {
    if (!this.isOwn) this.steps.push(this.current);
    this.current = { selection, count: this.current.count + 1 };
    if (this.isOwn) history.pushState(this.current, "");
  }

  keepView(view) {
    this.current = { ...this.current, view };
    if (this.isOwn) history.replaceState(this.current, "");
  }

  back() {
    if (this.isOwn) history.back();
    else this.returnTo(this.steps.pop());
  }
}

const firstStep = () => ({ selection: {}, count: 0 });
