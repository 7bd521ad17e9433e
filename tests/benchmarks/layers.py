"""Several kinds of link, and several samples."""

import numpy as np
from scipy import sparse

import nx_contentmap as cm

from .datasets import acm_layers, aucs, links_among, load
from .measure import nmi, print_table, timed
from .quality import SEEDS, mean
from .scorecard import class_count
from .speed import search


def scored(links, truth, attributes=None, **options):
    call = search(links, attributes, num_communities=class_count(truth), **options)
    return mean(nmi, map(call, range(SEEDS)), truth)


def with_random_kind(layers):
    """Add a kind with ten times the links of all the others, as repeats if need be."""
    total = sum(layers.values())
    ends = np.random.default_rng(0).integers(
        total.shape[0], size=(2, 5 * int(total.sum()))
    )
    arcs = sparse.csr_array((1.0 * (ends[0] != ends[1]), tuple(ends)), total.shape)
    return layers | {"random": arcs + arcs.T}


def beside_a_copy(name):
    """A section, and an unlinked copy with an offset and noise in its components."""
    links, genes, truth = load(name)
    rng, spread = np.random.default_rng(0), genes.std(axis=0)
    copy = genes + spread * (
        rng.normal(size=len(spread)) + rng.normal(0, 0.3, genes.shape)
    )
    both = sparse.block_diag([links, links], "csr"), np.vstack([genes, copy])
    return *both, np.tile(truth, 2), np.arange(2).repeat(len(truth))


def kinds_and_batches():
    columns = {}
    for name, (layers, words, truth) in {"ACM": acm_layers(), "AUCS": aucs()}.items():
        given = {} if words is None else {"attributes": words, "tfidf": True}
        noisy = with_random_kind(layers) if words is None else None
        columns[name] = {
            "as layers": scored(layers, truth, **given),
            "their sum": scored(sum(layers.values()), truth, **given),
            "the best kind alone": max(
                scored(k, truth, **given) for k in layers.values()
            ),
        }
        if noisy:
            columns[name]["as layers, beside a random kind"] = scored(noisy, truth)
            columns[name]["their sum, with it"] = scored(sum(noisy.values()), truth)
    print_table("mean NMI, told the count", columns)

    links, genes, truth = load("151507")
    both, all_genes, all_truth, batch = beside_a_copy("151507")
    cells = {
        "the section alone": scored(links, truth, cm.Points(genes)),
        "with its copy": scored(both, all_truth, cm.Points(all_genes)),
        "with its copy and batch": scored(
            both, all_truth, cm.Points(all_genes), batch=batch
        ),
    }
    print_table("section 151507", {k: {"mean NMI": v} for k, v in cells.items()})

    rng, groups = np.random.default_rng(0), np.arange(20_000) % 10
    five = {k: links_among(groups, 8, 0.3 + k / 10, rng) for k in range(5)}
    columns = {}
    for name, count in (("plain search", None), ("a count", 10), ('"auto"', "auto")):
        calls = [search(g, num_communities=count) for g in (five, sum(five.values()))]
        ratios = [np.divide(*(timed(call, s)[0] for call in calls)) for s in range(5)]
        columns[name] = {"time ÷ that of their sum": f"{np.median(ratios):.1f}"}
    print_table("five kinds", columns)
