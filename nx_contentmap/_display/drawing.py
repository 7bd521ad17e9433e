"""A result as a picture: its nodes if they are few, and otherwise its map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    factorize,
    label_count,
    members,
    ratio,
)
from .._support.extras import require
from .layout import disc_radii, pack, seat
from .view import COLOURS, View, clipped, colour, counted

plt = require("matplotlib.pyplot", "plot")
shapes = require("matplotlib.patches", "plot")
artists = require("matplotlib.collections", "plot")
effects = require("matplotlib.patheffects", "plot")

_MOST_LABELS = 14
_MOST_MAPPED = 50
_MOST_NAMED = 60
_LINKS_PER_MODULE = 3
_LABEL_WIDTH = 20  # characters
_LABEL_ROOM = 0.2  # a label's half width, against the radius of all discs together
_NODE_RADIUS = 0.68
_PLAIN = {"parse_math": False, "usetex": False}  # users' text stays text


def draw(view: View, ax: Any, max_nodes: int) -> Any:
    if ax is None:
        _, ax = plt.subplots(figsize=(9, 6.5), layout="constrained")
    if 0 < len(view.names) <= max_nodes:
        _draw_nodes(view, ax)
    elif len(view.sizes):
        _draw_map(view, ax)
    ax.set_aspect("equal")
    ax.autoscale_view()
    ax.set_axis_off()
    return ax


def _draw_nodes(view: View, ax: Any) -> None:
    """Give a disc to each set of communities that some node is in."""
    patterns, groups = factorize(map(tuple, view.members.T.tolil().rows))
    grouped = members(groups, label_count(groups))
    radii = disc_radii(np.bincount(groups))
    labelled = np.arange(min(len(view.sizes), len(COLOURS)))
    if view.overlapping:
        within = (grouped @ view.members.T).astype(bool).astype(float)
        ties = within @ within.T
        centres = pack(radii + 0.5, _between(ties))
        _legend(view, ax)
    else:
        labelled = labelled[
            (view.sizes[labelled] > 1) | (len(view.sizes) <= len(COLOURS))
        ]
        discs = groups[view.members.indices[view.members.indptr[labelled]]]
        room, rise = _with_label_room(radii, discs)
        centres = pack(room, _between(grouped @ view.links @ grouped.T))
        spots = centres[discs] + np.outer(radii[discs] - rise, [0, 1])
        _label(view, ax, labelled, spots)
        ax.update_datalim(np.vstack([centres - room[:, None], centres + room[:, None]]))
        centres[discs, 1] -= rise
        if len(patterns) >= len(COLOURS):  # colour alone no longer parts them
            _patches(
                ax, list(map(shapes.Circle, centres, radii + 0.2)), ["#88888822"], 0
            )
    places = seat(groups, centres, view.links)

    links = sparse.triu(view.links, 1)
    faintness = float(np.clip(8 / np.sqrt(links.nnz + 1), 0.08, 0.5))
    _lines(ax, places, links, 0.6, faintness)
    slices, colours = [], []
    for place, group in zip(places, groups, strict=True):
        fills = [colour(community) for community in patterns[group]] or [
            ax.get_facecolor()
        ]
        angles = np.linspace(90, 450, len(fills) + 1)
        slices += [
            shapes.Wedge(place, _NODE_RADIUS, *angles[part : part + 2])
            if len(fills) > 1
            else shapes.Circle(place, _NODE_RADIUS)
            for part in range(len(fills))
        ]
        colours += fills
    _patches(ax, slices, colours)
    if len(places) <= _MOST_NAMED:
        names = [clipped(name, _LABEL_WIDTH) for name in view.names]
        if max(map(len, names)) <= 3:
            _write(ax, places, names, va="center", fontsize=7)


def _draw_map(view: View, ax: Any) -> None:
    amounts = view.sizes if view.overlapping else view.members @ view.flow
    amounts = amounts if amounts.any() else view.sizes
    shown = (-amounts).argsort(kind="stable")[:_MOST_MAPPED]
    rows = view.members[shown]
    ties = _between(rows @ rows.T if view.overlapping else rows @ view.links @ rows.T)
    radii = np.sqrt(np.maximum(amounts[shown] / amounts.max(), 1e-3))
    labelled = np.arange(min(len(shown), _MOST_LABELS))
    room, rise = _with_label_room(1.15 * radii, labelled)
    centres = pack(room, ties)
    ax.update_datalim(np.vstack([centres - room[:, None], centres + room[:, None]]))
    centres[labelled, 1] -= rise

    links = sparse.triu(ties, 1)
    kept = (-links.data).argsort(kind="stable")[: _LINKS_PER_MODULE * len(shown)]
    links = sparse.coo_array(
        (links.data[kept], (links.row[kept], links.col[kept])), links.shape
    )
    _lines(
        ax, centres, links, 0.3 + 7 * ratio(links.data, links.data.max(initial=0)), 0.45
    )
    _patches(
        ax,
        list(map(shapes.Circle, centres, radii)),
        list(map(colour, range(len(shown)))),
    )
    _write(ax, centres[labelled], map(str, shown[labelled]), va="center", fontsize=8)
    spots = centres[labelled] + np.outer(1.05 * radii[labelled], [0, 1])
    _label(view, ax, shown[labelled], spots)

    size, tie = (
        ("size", "shared nodes") if view.overlapping else ("flow", "flow between")
    )
    title = counted(len(amounts), "community")
    if len(shown) < len(amounts):
        part = amounts[shown].sum() / amounts.sum()
        title = f"{len(shown)} of {title}, with {part:.0%} of the {size}"
    ax.set_title(f"{title}. Area: {size}; lines: {tie}.", fontsize=9)


def _between(ties: Sparse) -> Sparse:
    return (ties - sparse.diags_array(ties.diagonal())).tocsr()


def _with_label_room(radii: Floats, labelled: Ints) -> tuple[Floats, float]:
    """Return radii with room for a label above some discs, and half its height."""
    unit = _LABEL_ROOM * float(np.sqrt((radii**2).sum()))
    unit *= 1 + len(labelled) / _MOST_LABELS / 3
    room = radii + unit / 12
    room[labelled] = np.maximum(room[labelled] + unit / 3, unit)
    return room, unit / 3


def _captions(view: View, communities: Ints) -> list[list[str]]:
    """Describe each by its top attributes, or else by its central nodes."""
    return [
        [view.label(top, _LABEL_WIDTH) for top in tops]
        or [f"around {clipped(view.central(community, 1)[0], _LABEL_WIDTH)}"]
        for community, tops in zip(communities, view.tops(communities, 2), strict=True)
    ]


def _label(view: View, ax: Any, communities: Ints, spots: Floats) -> None:
    captions = map("\n".join, _captions(view, communities))
    _write(ax, spots, captions, va="bottom", fontsize=9)


def _write(ax: Any, spots: Floats, texts: Iterable[str], **style: Any) -> None:
    halo = [effects.withStroke(linewidth=2.5, foreground=ax.get_facecolor())]
    for spot, text in zip(spots, texts, strict=True):
        ax.text(*spot, text, ha="center", path_effects=halo, **style, **_PLAIN)


def _legend(view: View, ax: Any) -> None:
    shown = np.arange(min(len(view.sizes), len(COLOURS)))
    labels = [
        f"{k}: {', '.join(lines)}" for k, lines in enumerate(_captions(view, shown))
    ]
    if len(view.sizes) > len(shown):
        labels[-1] = f"{len(view.sizes) - len(shown) + 1} others"
    fills = list(map(colour, shown.tolist()))
    if len(np.unique(view.members.indices)) < len(view.names):
        labels, fills = [*labels, "in no community"], [*fills, "none"]
    handles = [shapes.Patch(facecolor=fill, edgecolor="grey") for fill in fills]
    legend = ax.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=2,
        frameon=False,
        fontsize=9,
    )
    plt.setp(legend.get_texts(), **_PLAIN)


def _lines(ax: Any, places: Floats, links: Any, widths: Any, alpha: float) -> None:
    ends = np.stack([places[links.row], places[links.col]], axis=1)
    lines = artists.LineCollection(
        ends, linewidths=widths, colors="grey", alpha=alpha, zorder=1
    )
    ax.add_collection(lines)


def _patches(ax: Any, patches: list[Any], fills: list[Any], rim: float = 0.4) -> None:
    ax.add_collection(
        artists.PatchCollection(
            patches, facecolors=fills, edgecolors="grey", linewidths=rim, zorder=2
        )
    )
