"""Links and attribute values as observations, each of which counts once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from .._attributes.attribute import Attribute
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    csr,
    cut_by,
    entry_rows,
    keep_entries,
    label_count,
    members,
    per_group,
    ratio,
    row_sums,
    scale_rows,
    sum_by_label,
    used_columns,
    with_data,
)
from .._support.linear import unit_sparse_rows
from .content import Content
from .dirichlet import Dirichlet, fit_concentration
from .network import Network
from .planted import Fit, fit_links, planted_network, priced
from .relevance import Relevance

_RICHEST = 4  # beyond it, a long document would drown the links


def richness(values_per_node: float) -> float:
    """Weigh content by how much a node says: one category 1, a document up to 4."""
    return float(np.clip(values_per_node**0.5, 1, _RICHEST))


@dataclass(frozen=True)
class Observed:
    """One field, without the values that only one node has."""

    rows: Sparse  # of length 1, for likeness
    counts: Sparse  # the same entries, as numbers of observations
    weight: float
    owners: Ints | None = None  # if values are told apart by module, each one's module

    @classmethod
    def of(cls, attribute: Attribute) -> "Observed":
        values = attribute.values
        held = np.diff(values.indptr)
        if attribute.encoded.soft:
            counts = values
        elif 2 * values.nnz > attribute.present.sum() * values.shape[1]:
            # Where nodes have most of the values, only the amounts tell them apart.
            counts = scale_rows(values, held.astype(float))
        else:
            counts = with_data(values, np.ones(values.nnz))
        return cls._shared(values, counts, attribute.weight)

    @classmethod
    def _shared(cls, rows: Sparse, counts: Sparse, weight: float) -> "Observed":
        counts = used_columns(counts)[0]
        shared = (np.bincount(counts.indices) > 1)[counts.indices]
        if not shared.all():
            counts = used_columns(keep_entries(counts, shared))[0]
        rows = unit_sparse_rows(with_data(counts, rows.data[shared]))
        return cls(with_data(rows, rows.data.astype(np.float32)), counts, weight)

    def among(self, nodes: Ints) -> "Observed":
        return self._shared(self.rows[nodes], self.counts[nodes], self.weight)

    def apart(self, modules: Ints) -> "Observed":
        """Give each module values of its own, so that each has its own shares."""
        counts = self.counts
        homes = modules[entry_rows(counts)]
        columns = cut_by(homes, counts.indices)
        parted = csr(counts.data, columns, counts.indptr, label_count(columns))
        return Observed(self.rows, parted, self.weight, per_group(homes, columns))

    def floor(self, link_count: float) -> float:
        """Return the factor at which the field weighs as its richness suggests."""
        total = max(self.counts.data.sum(), 1)
        beyond_one_value = richness(total / self.counts.shape[0]) - 1
        return max(beyond_one_value * link_count / total, 1)

    @cached_property
    def shares(self) -> Floats:
        """Each value's part of all the observations."""
        totals = row_sums(self.counts.T)
        owners = np.zeros(len(totals), np.intp) if self.owners is None else self.owners
        return np.maximum(ratio(totals, sum_by_label(owners, totals)[owners]), 1e-30)


@dataclass(frozen=True)
class Evidence:
    """What a regularized search works from."""

    weights: Sparse  # of the links, without loops
    directed: bool
    fields: Sequence[Observed] = ()
    relevances: Sequence[Relevance] = ()  # one for each field

    @property
    def size(self) -> int:
        return self.weights.shape[0]

    @property
    def link_count(self) -> float:
        return max(self.weights.nnz / (1 if self.directed else 2), 1)

    @cached_property
    def links(self) -> Sparse:
        """The weights without their direction."""
        return self.weights + self.weights.T if self.directed else self.weights

    @cached_property
    def planted(self) -> Network:
        return planted_network(self.weights, directed=self.directed)

    def with_fields(self, fields: Sequence[Observed]) -> "Evidence":
        tests = [Relevance(field.rows, self.links) for field in fields]
        return replace(self, fields=fields, relevances=tests)

    def useful(self, content_weight: float = 1) -> "Evidence":
        """Leave out the fields that have no relevance, and weigh the others."""
        kept = [
            (replace(field, weight=field.weight * content_weight), test)
            for field, test in zip(self.fields, self.relevances, strict=True)
            if field.weight * content_weight and test.is_useful
        ]
        fields, tests = [field for field, _ in kept], [test for _, test in kept]
        return replace(self, fields=fields, relevances=tests)

    def among(self, nodes: Ints) -> "Evidence":
        """Return what these nodes show on their own. Relevance is judged anew."""
        inside = Evidence(self.weights[nodes][:, nodes], self.directed)
        return inside.with_fields(
            [field.among(nodes) for field in self.fields]
        ).useful()

    def content(self, modules: Ints, *, floored: bool = False) -> Content | None:
        """Return the content term in bits per link, with α fitted on these modules.

        The map equation counts every link of a dense graph as fresh evidence, and that
        would drown a text. With `floored`, rich fields weigh enough to hold their own.
        """
        if not self.fields:
            return None
        belonging = members(modules, label_count(modules))
        alphas = [
            fit_concentration(belonging @ f.counts, f.shares) for f in self.fields
        ]
        pairs = zip(alphas, self.fields, strict=True)
        priors = np.concatenate([alpha * field.shares for alpha, field in pairs])
        weights = np.array([field.weight for field in self.fields])
        if floored:
            weights = weights * [field.floor(self.link_count) for field in self.fields]
        weights = weights / (self.link_count * np.log(2))
        widths = [field.counts.shape[1] for field in self.fields]
        term = Dirichlet(np.array(alphas), priors, weights, weights.repeat(widths))
        return replace(self._counts, term=term)

    def network(self, modules: Ints, fit: Fit | None = None) -> Network:
        """Return the planted network with its content, both fitted on these modules."""
        links = priced(self.planted, fit or fit_links(self.planted, modules))
        return replace(links, content=self.content(modules))

    def gain(self, modules: Ints) -> float:
        """Return the nats that knowing the modules saves on all the observations."""
        nats = self.link_count * float(fit_links(self.planted, modules).gain)
        if content := self.content(modules):
            bits = content.aggregate(modules, label_count(modules)).bits()
            nats += max(self._flat_nats - bits * self.link_count * np.log(2), 0)
        return nats

    def direction_gain(self, modules: Ints) -> float:
        """Return the nats saved on which way the links between modules point."""
        belonging = members(modules, label_count(modules))
        one_way = (belonging @ self.weights @ belonging.T).toarray()
        one_way *= self.link_count / one_way.sum()
        return float(xlogy(one_way, ratio(2 * one_way, one_way + one_way.T)).sum())

    def surplus(self, modules: Ints) -> float:
        """Return `gain`, less the nats that it takes to say who is in which module.

        A search finds some gain in pure noise too, but not as much as it costs.
        """
        said = np.diff(self.links.indptr) > 0
        if self.fields:
            said |= self._counts.totals.any(axis=0)
        sizes = np.bincount(modules[said])
        sizes = sizes[sizes > 0]
        return self.gain(modules) + float(sizes @ np.log(sizes / sizes.sum()))

    @cached_property
    def _counts(self) -> Content:
        parts = [field.counts for field in self.fields]
        values = parts[0] if len(parts) == 1 else sparse.hstack(parts, format="csr")
        return Content(values, np.array(list(map(row_sums, parts))))

    @cached_property
    def _flat_nats(self) -> float:
        """The content's cost when every value is coded by its share in the graph."""
        return -sum(
            f.weight * float(f.counts.data.sum() * (f.shares @ np.log(f.shares)))
            for f in self.fields
        )
