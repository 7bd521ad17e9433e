"""Communities in graphs whose nodes carry words, tags, categories and numbers."""

from . import metrics
from ._affiliations import Affiliations
from ._attributes.fields import Category, Number, Tags, Text, Vector
from ._cesna import cesna, cesna_communities
from ._communities import content_map, content_map_communities, content_map_equation
from ._errors import ContentMapWarning, InputWarning, NotAPartition, ScaleWarning
from ._explain import FieldSummary, TopAttribute
from ._result import ContentMap
from ._sweep import Sweep, content_weight_sweep

__version__ = "0.1.0"

__all__ = [
    "Affiliations",
    "Category",
    "ContentMap",
    "ContentMapWarning",
    "FieldSummary",
    "InputWarning",
    "NotAPartition",
    "Number",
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
    "content_weight_sweep",
    "metrics",
]
