"""What the communities of one level are called, and which attributes may name them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from .._adapters.nodes import Nodes
from .._display.cards import View
from .._inputs.problem import Problem
from .._labels.labeller import Labeller, Subjects
from .._support.aggregation import members
from .._support.arrays import Ints, label_count
from .describing import Describer
from .kept import Kept


class Labelled:
    """The members of a `ContentMap` that put its communities into words."""

    _problem: Problem
    _modules: Ints
    _kept: Kept
    _above: "Labelled | None"  # in a tree, the level above

    @property
    def _count(self) -> int:
        return label_count(self._modules)

    @property
    def _nodes(self) -> Nodes:
        return self._problem.ids

    @cached_property
    def _labels(self) -> list[str]:
        return self._describer().all_labels()

    @cached_property
    def _subjects(self) -> Subjects:
        if self._above is not None:
            return self._above._subjects
        problem = self._problem
        subjects = Subjects(self._nodes, problem.titles, [], problem.network.links)
        # What the search left out as noise may still plainly differ by community.
        unused = [a for a in problem.attributes if a.name in problem.left_out]
        doubted = self._new_labeller(replace(subjects, attributes=unused), None, {})
        noise = set(problem.left_out) - (doubted.telling_fields() if unused else set())
        used = [a for a in problem.attributes if a.name not in noise]
        return replace(subjects, attributes=used)

    def _new_labeller(
        self, subjects: Subjects, above: Labeller | None, given: Mapping[int, str]
    ) -> Labeller:
        belonging = members(self._modules, self._count)
        return Labeller(subjects, belonging, self._modules, above, given)

    @cached_property
    def _labeller(self) -> Labeller:
        above = self._above._labeller if self._above is not None else None
        given = self._kept.labels_in_tree or self._kept.labels
        return self._new_labeller(self._subjects, above, given)

    def _describer(
        self, *, in_tree: bool = False, labeller: Labeller | None = None
    ) -> Describer:
        labeller, flow = labeller or self._labeller, self._problem.network.flow
        if not in_tree and self._kept.labels != labeller.given:
            # Before format 4, a level on its own had other labels than in its tree.
            labeller = replace(labeller, given=self._kept.labels)
        return Describer(labeller, flow, flow[labeller.members.indices], in_tree)

    def _view(self, *, in_tree: bool = False) -> View:
        return self._describer(in_tree=in_tree).view(self._problem.network.links)
