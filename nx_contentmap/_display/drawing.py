"""One level of communities as a picture."""

from typing import Any

import numpy as np
from scipy import sparse

from .._adapters.row_ids import keyed_values
from .._support.arrays import Floats, Ints, Sparse, ratio
from .._support.errors import short
from .._support.extras import require
from .cards import View, clipped, colour, tint
from .lettering import Letterer, new_axes, wrapped
from .scenes import Scene, community_map, grouped_nodes, placed_nodes

shapes = require("matplotlib.patches", "plot")
artists = require("matplotlib.collections", "plot")
effects = require("matplotlib.patheffects", "plot")

# More of any of these would hide the picture, or not be read.
_MOST_LABELS, _MOST_NAMES, _MOST_LINES, _LINES_PER_DISC = 20, 300, 20_000, 3
_FEW_NODES, _NAMED_BY_DEFAULT = 60, 24
_HUBS = 6  # so many nodes are named even where the name has to give way
_LINE_WIDTH, _NAME_WIDTH = 24, 22  # characters
_LABEL_STEPS = 8  # how far a label may give way, in half its own size
_NODE_RADIUS = 0.62  # where seats are about 1.8 apart


def draw(view: View, ax: Any, max_nodes: int, pos: Any, labels: Any) -> Any:
    own_names = _own_names(view, labels)
    scene = None
    if pos is not None:
        scene = placed_nodes(view, pos)
    elif 0 < len(view.flow) <= max_nodes:
        scene = grouped_nodes(view)
    elif len(view.sizes):
        scene = community_map(view)
    ax = new_axes(11, 7) if ax is None else ax
    if pos is None or not ax.has_data():  # or else the user's own map is there
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
    if scene is None or not len(scene.nodes):
        return ax
    _draw_links(view, scene, ax)
    _draw_nodes(view, scene, ax, on_seats=pos is None)
    ax.update_datalim(scene.anchors)
    ax.margins(0.04)
    ax.autoscale_view()
    if scene.title:
        ax.set_title(scene.title, fontsize=9)
    letterer = Letterer(ax)
    _label_communities(view, scene, ax, letterer)
    if labels is not False:
        _name_nodes(view, scene, letterer, own_names, everyone=labels is True)
    return ax


def _own_names(view: View, labels: Any) -> dict[int, Any] | None:
    if labels is None or isinstance(labels, bool):
        return None
    if not hasattr(labels, "items"):
        raise TypeError(
            "labels must be True, False, None or a mapping from node to text, not "
            f"{short(labels)}."
        )
    ids, texts = keyed_values(labels, view.nodes)
    positions = view.nodes.locate(ids.keys, by_name=ids.by_name is not False)
    return dict(zip(positions.tolist(), texts, strict=True))


def _draw_links(view: View, scene: Scene, ax: Any) -> None:
    links = view.links[scene.nodes][:, scene.nodes]
    if scene.discs is not None:
        fills = [tint(colour(community), 0.2) for community in scene.communities]
        discs = list(map(shapes.Circle, scene.discs[:, :2], scene.discs[:, 2]))
        layer = 0.5 if scene.ties is None else 1.5
        ax.add_collection(
            artists.PatchCollection(discs, facecolors=fills, linewidths=0, zorder=layer)
        )
    if scene.discs is not None and scene.ties is not None:
        ties = _strongest(scene.ties, _LINES_PER_DISC * len(scene.discs))
        widths = 0.3 + 9 * ratio(ties.data, ties.data.max(initial=0))
        _lines(ax, scene.discs[:, :2], ties, linewidths=widths, alpha=0.4)
        return
    links = _strongest(links, _MOST_LINES)
    faintness = float(np.clip(7 / np.sqrt(links.nnz + 1), 0.04, 0.45))
    _lines(ax, scene.places, links, linewidths=0.5, alpha=faintness)


def _strongest(links: Sparse, most: int) -> Any:
    upper = sparse.triu(links, 1)
    # Among equal weights, a random draw shows all parts of the graph alike.
    order = np.lexsort((np.random.default_rng(0).random(upper.nnz), -upper.data))[:most]
    ends = upper.row[order], upper.col[order]
    return sparse.coo_array((upper.data[order], ends), upper.shape)


def _lines(ax: Any, places: Floats, links: Any, **style: Any) -> None:
    ends = np.stack([places[links.row], places[links.col]], axis=1)
    ax.add_collection(artists.LineCollection(ends, colors="grey", zorder=1, **style))


def _draw_nodes(view: View, scene: Scene, ax: Any, *, on_seats: bool) -> None:
    """A node gets a slice for each of its communities, and is hollow if it has none."""
    homes = view.members.T.tocsr()[scene.nodes]
    counts, places = np.diff(homes.indptr), scene.places
    flow = view.flow[scene.nodes]
    scales = 0.55 + 0.45 * np.sqrt(ratio(flow, flow.max()))
    if not on_seats and not view.overlapping:
        palette = np.array(list(map(colour, range(len(view.sizes)))))
        sizes = np.clip(30_000 / len(places), 1, 150) * scales**2 * 1.5
        ax.scatter(*places.T, sizes, palette[homes.indices], linewidths=0, zorder=2)
        return
    unit = 1 if on_seats else (np.ptp(places) or 1) / np.sqrt(len(places)) / 6
    slices, fills = [], []
    for node, (place, radius) in enumerate(
        zip(places, _NODE_RADIUS * unit * scales, strict=True)
    ):
        own = homes.indices[homes.indptr[node] : homes.indptr[node + 1]].tolist()
        angles = np.linspace(90, 450, counts[node] + 1)
        if len(own) > 1:
            slices += [
                shapes.Wedge(place, radius, *angles[k : k + 2]) for k in range(len(own))
            ]
        else:
            slices.append(shapes.Circle(place, radius))
        fills += list(map(colour, own)) or [ax.get_facecolor()]
    style = {"edgecolors": "grey", "linewidths": 0.3, "zorder": 2}
    ax.add_collection(artists.PatchCollection(slices, facecolors=fills, **style))


def _label_communities(view: View, scene: Scene, ax: Any, letterer: Letterer) -> None:
    sizes = view.sizes[scene.communities]
    worth = np.flatnonzero((sizes > 1) | (len(sizes) <= _MOST_LABELS))
    labelled = worth[:_MOST_LABELS]
    for position, card in zip(
        labelled, view.cards(scene.communities[labelled]), strict=True
    ):
        shade, anchor = colour(card.number), scene.anchors[position]
        frame = {
            "boxstyle": "round,pad=0.15",
            "fc": "#FFFFFFE0",
            "ec": shade,
            "lw": 1.2,
        }
        style = {"fontsize": 8.5, "color": "#111111", "bbox": frame, "zorder": 5}
        text = wrapped(card.heading, _LINE_WIDTH)
        place = letterer.write(anchor, text, steps=_LABEL_STEPS, **style)
        if place is not None and not np.allclose(place, anchor):
            target = anchor if scene.discs is None else scene.discs[position, :2]
            ax.plot(*np.c_[target, place], color=shade, linewidth=0.9, zorder=1.8)
    smaller = worth[_MOST_LABELS:_MOST_NAMES]
    spots = scene.anchors if scene.discs is None else scene.discs[:, :2]
    for spot, card in zip(
        spots[smaller], view.cards(scene.communities[smaller]), strict=True
    ):
        text = clipped(card.heading.partition(", ")[0], _NAME_WIDTH)
        letterer.write(spot, text, **_haloed(7))


def _name_nodes(
    view: View,
    scene: Scene,
    letterer: Letterer,
    own_names: dict[int, Any] | None,
    *,
    everyone: bool,
) -> None:
    """Name nodes where there is room, the most central ones first."""
    order: Ints = (-view.flow[scene.nodes]).argsort(kind="stable")
    if own_names is not None:
        order = order[np.isin(scene.nodes[order], list(own_names))]
    elif not everyone and len(order) > _FEW_NODES:
        main = scene.communities[:_MOST_LABELS].tolist()
        each = max(_NAMED_BY_DEFAULT // max(len(main), 1), 1)
        central = [node for number in main for node in view.central(number, each)]
        order = order[
            np.isin(scene.nodes[order], central) | (np.arange(len(order)) < _HUBS)
        ]
    for rank, position in enumerate(order[:_MOST_NAMES].tolist()):
        node = int(scene.nodes[position])
        name = view.title(node) if own_names is None else own_names[node]
        steps = 0 if own_names is None and rank >= _HUBS else _LABEL_STEPS
        letterer.write(
            scene.places[position],
            clipped(name, _NAME_WIDTH),
            steps=steps,
            **_haloed(7),
        )


def _haloed(size: float) -> dict[str, Any]:
    halo = [effects.withStroke(linewidth=2.2, foreground="white")]
    return {"fontsize": size, "color": "#111111", "path_effects": halo, "zorder": 4}
