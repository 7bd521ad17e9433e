"""The better of two partitions, chosen apart in each region where they differ."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._objectives.codelength import bits_by_module
from ..._objectives.network import Network
from ..._support.arrays import Ints, label_count, renumber


def cross(network: Network, first: Ints, second: Ints) -> Ints:
    """Take each region from the partition that codes it in fewer bits.

    A region is a least set of nodes that is made of whole modules in both. Regions
    interact through the index codebook alone, which is taken as linear here.
    """
    first_bits, first_enters = bits_by_module(network, first)
    second_bits, second_enters = bits_by_module(network, second)
    slope = np.log2(np.e * max(first_enters.sum(), second_enters.sum(), 1e-300))
    changes = np.append(
        -first_bits - slope * first_enters, second_bits + slope * second_enters
    )
    second = second + label_count(first)
    overlaps = sparse.coo_array(
        (np.ones(network.size), (first, second)), shape=(len(changes),) * 2
    )
    regions = csgraph.connected_components(overlaps, directed=False)[1]
    better = np.bincount(regions, changes) < 0
    return renumber(np.where(better[regions[first]], second, first))
