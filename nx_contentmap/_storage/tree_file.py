"""Infomap's .tree and .ftree files."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import pairwise
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._display.cards import one_line
from .._inputs.problem import Problem
from .._objectives.codelength import clipped_rates
from .._objectives.flow import without_loops
from .._objectives.multilevel import is_new
from .._objectives.network import EXIT
from .._support.aggregation import members
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    label_count,
    per_group,
    rank_in_run,
    ratio,
    row_sums,
    scale_rows,
)
from .._support.files import replace_file
from .._version import __version__


def write_tree(
    path: str | os.PathLike[str],
    problem: Problem,
    levels: list[Ints],
    bits: float,
    one_module_bits: float,
) -> None:
    target, started = Path(path), datetime.now()
    body = list(_lines(problem, levels, target.suffix.lower() == ".ftree"))
    seconds, top = (datetime.now() - started).total_seconds(), label_count(levels[0])
    savings = 1 - bits / one_module_bits if one_module_bits else 0
    # Strict readers want all of these. The times are those of the call on line two.
    header = [
        f"v{__version__} of nx_contentmap",
        "Hierarchy.write_tree",
        f"started at {started:%Y-%m-%d %H:%M:%S}",
        f"completed in {seconds:.6f} s",
        f"partitioned into {len(levels) + 1} levels with {top} top modules",
        f"codelength {bits!r} bits",
        f"relative codelength savings {savings:.4%}",
        f"flow model {'undirected' if problem.arcs is None else 'directed'}",
        "path flow name node_id",
    ]
    replace_file(target, [*(f"# {line}" for line in header), *body])


def _lines(problem: Problem, levels: list[Ints], with_links: bool) -> Iterator[str]:
    flow = problem.network.flow
    root, singles = np.zeros(len(flow), np.intp), np.arange(len(flow))
    steps = _steps([root, *levels, singles], flow)
    titles = problem.titles or list(map(str, problem.names))
    ids: Any = problem.nodes if _are_ids(problem.nodes) else singles
    for node in np.lexsort(steps[::-1]).tolist():
        name = one_line(titles[node]).replace('"', "'").replace("\\", "/") or "?"
        yield f'{_path(steps[:, node])} {float(flow[node])!r} "{name}" {int(ids[node])}'
    if with_links:
        yield from _link_lines(problem, levels, steps)


def _are_ids(nodes: Iterable[object]) -> bool:
    return all(isinstance(node, Integral) and 0 <= int(node) < 2**32 for node in nodes)


def _steps(levels: list[Ints], flow: Floats) -> Ints:
    """Number each module in its parent, from 1 by flow. One that carries on gets 0."""
    steps = np.zeros((len(levels) - 1, len(flow)), np.intp)
    for depth, step in enumerate(steps):
        above, level = levels[depth : depth + 2]
        parents = per_group(above, level)
        order = np.lexsort((-np.bincount(level, flow), parents))
        ranks = np.empty(len(order), np.intp)
        ranks[order] = rank_in_run(parents[order]) + 1
        counts = depth in (0, len(steps) - 1) or is_new(level, above)
        step[:] = ranks[level] * counts
    return steps


def _path(steps: Ints) -> str:
    return ":".join(str(step) for step in steps.tolist() if step)


def _link_flow(problem: Problem) -> Sparse:
    """Return the flow along each link: in both ways together, if it is undirected."""
    if problem.arcs is None:
        return without_loops(problem.network.links)
    arcs = without_loops(problem.arcs)
    return scale_rows(arcs, ratio(problem.network.rates[EXIT], row_sums(arcs)))


def _link_lines(problem: Problem, levels: list[Ints], steps: Ints) -> Iterator[str]:
    """Yield each module, followed by the links between its children."""
    yield f"*Links {'undirected' if problem.arcs is None else 'directed'}"
    yield "#*Links path enterFlow exitFlow numEdges numChildren"
    size, flow = steps.shape[1], _link_flow(problem)
    tiers = [np.zeros(size, np.intp), *levels, np.arange(size)]
    sections = {}
    for depth, (above, level) in enumerate(pairwise(tiers) if size else ()):
        parents, ranks = per_group(above, level), per_group(steps[depth], level)
        links = _between_siblings(flow, level, parents, ranks, problem.arcs is not None)
        rates = problem.network.module_rates(above, label_count(above))
        exits, enters = clipped_rates(problem.network, rates) * (depth > 0)
        children = np.bincount(parents[ranks > 0])
        examples = per_group(np.arange(size), above)
        for module in np.flatnonzero(children).tolist():
            path, own = steps[:depth, examples[module]], links[module]
            header = f"*Links {_path(path) or 'root'} {enters[module]} {exits[module]}"
            sections[(*path[path > 0],)] = [
                f"{header} {len(own)} {children[module]}",
                *own,
            ]
    for key in sorted(sections):
        yield from sections[key]


def _between_siblings(
    flow: Sparse, level: Ints, parents: Ints, ranks: Ints, directed: bool
) -> dict[int, list[str]]:
    """Return the rows for the links between each parent's children."""
    grouped = members(level, label_count(level))
    links = sparse.coo_array(grouped @ flow @ grouped.T)
    homes, first, second = parents[links.row], ranks[links.row], ranks[links.col]
    kept = (homes == parents[links.col]) & (
        first != second if directed else first < second
    )
    columns = (part[kept].tolist() for part in (homes, first, second, links.data))
    rows = defaultdict(list)
    for home, *link in sorted(zip(*columns, strict=True)):
        rows[home].append(" ".join(map(str, link)))
    return rows
