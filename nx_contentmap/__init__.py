"""Communities in graphs whose nodes carry words, tags, categories and numbers."""

from ._attributes.fields import Category, Number, Tags, Text, Vector
from ._communities import content_map, content_map_communities, content_map_equation
from ._errors import ContentMapWarning, InputWarning, NotAPartition, ScaleWarning
from ._explain import FieldSummary, TopAttribute
from ._result import ContentMap
