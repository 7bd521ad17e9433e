"""Where the plain search starts from."""

import numpy as np

from ..._engine.sweeps import grow_modules
from ..._objectives.content import Content
from ..._objectives.network import Network
from ..._support.arrays import Bools, Ints, cut_by, entry_rows, renumber
from .crossover import cross
from .steps import MOST_SWEEPS

# Up to this many links, a few unlucky modules show in the total, so two seeds are
# crossed.
_MODERATE = 50_000
_FEW_SWEEPS = 2  # leave seeds that are small, but past the size at which content tells
_SETTLED_SEED = 2e-2  # bits a sweep; a seed needs no more polish than this
_GIANT = 0.5  # of all flow, in one module: the links have seen nothing there


def first_start(network: Network, rng: np.random.Generator) -> Ints:
    if not network.content:
        return rng.permutation(network.size)
    if is_one_category(network.content):
        return cut_by_category(network.content, _seed(network, rng, _FEW_SWEEPS))
    if network.links.nnz > 2 * _MODERATE:
        return _seed(network, rng, MOST_SWEEPS)
    seeds = (_seed(network, rng, sweeps) for sweeps in (_FEW_SWEEPS, MOST_SWEEPS))
    return cross(network, *seeds)


def without_giants(
    network: Network, modules: Ints, rng: np.random.Generator
) -> Ints | None:
    """Dissolve the modules that no small part gains by leaving, to build them anew."""
    giants = giant_modules(network, modules)
    if not (network.content and giants.any()) or is_one_category(network.content):
        return None
    singles = network.size + rng.permutation(network.size)
    return renumber(np.where(giants[modules], singles, modules))


def giant_modules(network: Network, modules: Ints) -> Bools:
    return np.bincount(modules, network.flow) > _GIANT


def is_one_category(content: Content) -> bool:
    return bool(np.diff(content.values.indptr).max() <= 1)


def cut_by_category(content: Content, modules: Ints) -> Ints:
    """Part each module's categories: pure modules merge again at no cost in content."""
    categories = np.zeros_like(modules)
    categories[entry_rows(content.values)] = content.values.indices + 1
    return cut_by(modules, categories)


def _seed(network: Network, rng: np.random.Generator, sweeps: int) -> Ints:
    """Grow modules on links alone.

    Two nodes share too few values to merge, even where sixty would gain much. These
    modules are past that barrier. Large, sparse groups take many sweeps to form.
    """
    return grow_modules(network.without_content(), rng, sweeps, _SETTLED_SEED)
