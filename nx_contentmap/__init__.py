"""Communities in graphs whose nodes carry words, tags, categories and numbers."""

from . import metrics
from ._adapters.named_edges import Edges
from ._attributes.fields import Category, Number, Points, Tags, Text, Vector
from ._calls.cesna import cesna, cesna_communities
from ._calls.communities import (
    content_map,
    content_map_communities,
    content_map_equation,
)
from ._calls.hierarchy import content_map_hierarchy
from ._calls.sweep import content_weight_sweep
from ._results.affiliations import Affiliations
from ._results.content_map import ContentMap
from ._results.explain import FieldSummary, TopAttribute
from ._results.hierarchy import Hierarchy
from ._results.migration import keep_old_names as _keep_old_names
from ._results.sweep import Sweep
from ._storage.stored import _restore as _restore
from ._support.errors import (
    ContentMapWarning,
    InputWarning,
    NotAPartition,
    ScaleWarning,
)
from ._version import __version__ as __version__

_keep_old_names()

__all__ = [
    "Affiliations",
    "Category",
    "ContentMap",
    "ContentMapWarning",
    "Edges",
    "FieldSummary",
    "Hierarchy",
    "InputWarning",
    "NotAPartition",
    "Number",
    "Points",
    "ScaleWarning",
    "Sweep",
    "Tags",
    "Text",
    "TopAttribute",
    "Vector",
    "cesna",
    "cesna_communities",
    "content_map",
    "content_map_communities",
    "content_map_equation",
    "content_map_hierarchy",
    "content_weight_sweep",
    "metrics",
]
