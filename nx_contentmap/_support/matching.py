"""Pairing the groups of two labellings."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .arrays import Ints, label_count, with_data


def pair_by_overlap(first: Ints, second: Ints) -> Ints:
    """Pair labels one to one, so that the pairs share as many items as they can.

    Return the partner of each label of `first`, or −1 if it is left without one.
    """
    shape = label_count(first), label_count(second)
    if not len(first):
        return np.empty(0, np.intp)
    shared = sparse.csr_array((np.ones(len(first)), (first, second)), shape=shape)
    # Each label also gets a partner of its own, worth nothing, so that all can pair.
    worth = sparse.hstack(
        [with_data(shared, shared.data + 1), sparse.eye_array(shape[0])], format="csr"
    )
    worth = with_data(worth, worth.data)  # the matching needs 32-bit indices
    partners = csgraph.min_weight_full_bipartite_matching(worth, maximize=True)[1]
    return np.where(partners < shape[1], partners, -1)
