"""Run benchmarks by name: python -m tests.benchmarks speed scorecard"""

import argparse
import warnings

import nx_contentmap as cm

from . import (
    constraints,
    gallery,
    growth,
    hierarchy,
    layers,
    overlap,
    papers,
    quality,
    report,
    results,
    scorecard,
    speed,
    threads,
)
from .datasets import DATA

BENCHMARKS = {
    "speed": speed.default_search,
    "peers": speed.from_networkx,
    "loading": speed.loading,
    "edges": speed.edge_tables,
    "weak": speed.weak_spots,
    "egos": speed.ego_networks,
    "sequential": speed.sequential,
    "scorecard": scorecard.scorecard,
    "gallery": gallery.gallery,
    "labels": gallery.labels,
    "updates": gallery.updates,
    "projection": gallery.projection,
    "searches": speed.with_words,
    "embeddings": speed.embeddings,
    "layers": layers.kinds_and_batches,
    "spoiled": quality.spoiled_input,
    "hierarchy": hierarchy.speed_and_bits,
    "topics": hierarchy.topics,
    "million": hierarchy.million,
    "members": results.members,
    "report": report.reports,
    "threads": threads.threads,
    "first": threads.first_call,
    "repair": constraints.growth,
    "regions": constraints.regions,
    "fixed": constraints.few_labels,
    "warm": constraints.warm_start,
    "overlap": overlap.circles,
    "removal": overlap.links_removed,
    "tags": overlap.many_tags,
    "iteration": overlap.time_per_iteration,
    "growth": growth.planted_sizes,
    "shapes": growth.awkward_shapes,
    "papers": papers.report,
}

MADE_UP = {
    "edges",
    "projection",
    "weak",
    "embeddings",
    "million",
    "members",
    "threads",
    "repair",
    "regions",
    "warm",
    "tags",
    "iteration",
    "growth",
    "shapes",
}

if __name__ == "__main__":  # Dask's processes import this module too
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=[*BENCHMARKS, "all"])
    names = parser.parse_args().names
    if not DATA.is_dir() and set(names) - MADE_UP:
        parser.error(f"no data in {DATA}. docs/benchmarks.md says how to get it.")
    warnings.simplefilter("ignore", cm.ContentMapWarning)
    for name in BENCHMARKS if "all" in names else names:
        BENCHMARKS[name]()
