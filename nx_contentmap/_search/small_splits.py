"""Splitting many small modules in one batch, each by its own evidence.

This is the model of `Evidence`, with chance reckoned inside each parent module.
"""

from dataclasses import replace

import numpy as np

from .._engine.constraints import Constraints, pieces
from .._engine.merging import Merger
from .._model.content import Content
from .._model.evidence import Evidence
from .._model.network import EXIT, FLOW, SURPLUS, Network, Parents
from .._model.planted import Fit, priced, usual_fit
from .._support.arrays import (
    Floats,
    Ints,
    entry_rows,
    keep_entries,
    label_count,
    per_group,
    ratio,
    sum_by_label,
)
from .recursive import ONE_ROUND, improve

_USUAL_PARTS = 4  # sets the links' prices, which change little with it


def split_together(
    evidence: Evidence,
    nodes: Ints,
    parents: Ints,
    constraints: Constraints,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """Return modules of these nodes, and what they save in each of their `parents`.

    A parent with a module that is too small saves nothing.
    """
    weights = evidence.weights[nodes][:, nodes]
    weights = keep_entries(
        weights, parents[entry_rows(weights)] == parents[weights.indices]
    )
    fields = [field.among(nodes).apart(parents) for field in evidence.fields]
    inside = Evidence(weights, evidence.directed, [f for f in fields if f.counts.nnz])
    network = _with_chance_by_parent(inside.planted, parents)
    modules = improve(network, rng.permutation(len(nodes)), rng, ONE_ROUND)
    # α is fitted on what the links found, so a field that is noise here gets no say.
    network = replace(network, content=inside.content(modules))
    if network.content:
        modules = improve(network, modules, rng, ONE_ROUND)
    if constraints.connected:
        modules = pieces(network, modules)
    merger = Merger(network, None, modules, connected=constraints.connected)
    merger.merge_small(max(constraints.min_size, 2))
    modules = merger.modules

    saved = _link_gains(inside, parents, modules)
    if network.content:
        saved += _content_gains(inside, network.content, parents, modules)
    sizes, homes = np.bincount(modules), per_group(parents, modules)
    saved += sum_by_label(
        homes, np.log(ratio(sizes, np.bincount(parents)[homes])) * sizes
    )
    saved[homes[sizes < constraints.min_size]] = 0
    return modules, saved


def _with_chance_by_parent(planted: Network, parents: Ints) -> Network:
    """Scale the strengths, so that their square is the weight by chance in a parent."""
    rates = planted.rates.copy()
    rates[[FLOW, SURPLUS]] *= ratio(1, sum_by_label(parents, planted.flow) ** 0.5)[
        parents
    ]
    apart = Parents(parents, np.zeros(label_count(parents)))
    return priced(replace(planted, rates=rates, parents=apart), usual_fit(_USUAL_PARTS))


def _link_gains(inside: Evidence, parents: Ints, modules: Ints) -> Floats:
    rates = inside.planted.module_rates(modules, label_count(modules))
    homes = per_group(parents, modules)
    total = sum_by_label(homes, rates[FLOW])
    within = ratio(total - sum_by_label(homes, rates[EXIT]), total)
    chance = ratio(
        sum_by_label(homes, rates[FLOW] ** 2 - rates[SURPLUS] ** 2), total**2
    )
    links = sum_by_label(parents, np.diff(inside.weights.indptr).astype(float))
    return Fit(within, chance).gain * links / (1 if inside.directed else 2)


def _content_gains(
    inside: Evidence, content: Content, parents: Ints, modules: Ints
) -> Floats:
    bits = content.aggregate(modules, label_count(modules)).bits_by_row()
    nats = (
        sum_by_label(per_group(parents, modules), bits) * inside.link_count * np.log(2)
    )
    flat = sum(-f.weight * (f.counts @ np.log(f.shares)) for f in inside.fields)
    return np.maximum(sum_by_label(parents, np.asarray(flat)) - nats, 0)
