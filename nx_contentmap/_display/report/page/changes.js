// What the panel says of the changes since an earlier map.
import { kicker, pairs, section, sentence } from "./panels.js";
import { counted, element, figure, paged } from "./text.js";

export function allChanges(details) {
  const { changes, root } = details.model;
  if (!changes) return [];
  const [arrived, moved, stayed] = changes.nodes.map(figure);
  const known = root.children.filter(({ past }) => past);
  const changed = known.filter(({ past }) => past.event !== "continued");
  const rows = paged(element("div"), changed, (each) =>
    details.communityRow(each, each.past.event),
  );
  const ended = changes.ended.map(([text, size]) => [text, counted(size, "node")]);
  return section(
    "What changed",
    sentence(
      `Of the nodes, ${stayed} stayed in their main community, ${moved} moved and ${arrived} are `,
      `new. Another ${figure(changes.gone)} are gone. `,
      `${counted(known.length - changed.length, "community", "communities")} continued, and `,
      `${figure(changes.endedCount)} ended.`,
    ),
    rows.container,
    ended.length ? [kicker("Ended, under their earlier numbers"), ...pairs(ended)] : [],
  );
}

export function changesOf(details, { past }) {
  if (!past) return [];
  const before = element("bdi", {}, past.previous);
  const opening = {
    continued: ["It continues the earlier community ", before],
    split: ["It split from the earlier community ", before],
    merged: ["It is a merger, and has most from the earlier community ", before],
    new: ["It is new"],
  }[past.event];
  const counts = [past.stayed, past.joined, past.left].map(figure);
  const came = past.cameFrom.map(([text, size]) => [text, figure(size)]);
  if (past.arrived) came.push(["new nodes", figure(past.arrived)]);
  const went = past.wentTo.map(([index, size]) =>
    details.communityRow(details.model.communities[index], figure(size)),
  );
  if (past.gone) went.push(...pairs([["gone from the network", figure(past.gone)]]));
  return section(
    "Since the earlier map",
    sentence(
      ...opening,
      past.previous === null
        ? "."
        : `: ${counts[0]} stayed, ${counts[1]} joined, ${counts[2]} left.`,
    ),
    kicker("Where most of its members came from"),
    pairs(came),
    went.length ? [kicker("Where most of the earlier members went"), ...went] : [],
  );
}
