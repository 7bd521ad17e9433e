"""The six ways to read a node attribute."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import sparse

from .._support import checks
from .._support.errors import short
from .._support.frames import shape_of
from .categories import encode_categories, fold
from .column import Column, Encoded, Matrix, has_collections
from .numbers import encode_numbers, read_numbers
from .points import encode_points
from .table import Tables, is_data, joint_name
from .tags import encode_tags
from .text import ENGLISH, Tokenizer, encode_text
from .vectors import encode_matrix, stack


@dataclass(frozen=True, repr=False, eq=False)
class Field(ABC):
    _kind: ClassVar[str]

    name: Any  # or the data itself
    _: KW_ONLY
    weight: float = 1

    def __post_init__(self) -> None:
        if not is_data(self.name) and not isinstance(self.name, Hashable):
            raise TypeError(
                "A field takes a node attribute's name, a pandas Series or a numpy "
                f"array, not {short(self.name)}."
            )
        checks.number("A field's weight", self.weight)

    def __repr__(self) -> str:
        changed = [
            f", {option.name}={short(getattr(self, option.name))}"
            for option in fields(self)[1:]
            if getattr(self, option.name) != option.default
        ]
        name = self.name
        shown = (
            f"<{type(name).__name__} {shape_of(name)}>" if is_data(name) else repr(name)
        )
        return f"{type(self).__name__}({shown}{''.join(changed)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Field) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        """Data has no single truth value, so it compares by identity."""
        name = (id, id(self.name)) if is_data(self.name) else self.name
        name = (list, *name) if isinstance(name, list) else name
        return type(self), name, *(getattr(self, f.name) for f in fields(self)[1:])

    def _from_columns(self, tables: Tables) -> Column | Matrix:
        """Gather data that has several columns."""
        raise ValueError(
            f"{type(self).__name__} reads one value a node, but this data has the "
            f"shape {shape_of(self.name)}. Pass one column, or use Vector or Points."
        )

    @abstractmethod
    def _encode(self, values: Any, /) -> Encoded:
        """Read a `Column`, or what `_from_columns` gave."""


def _as_matrix(data: Any, tables: Tables) -> Matrix:
    """Gather columns of numbers, which may be typed as strings."""
    if tables.holds_numbers(data):
        return tables.matrix(data)
    return side_by_side(list(tables.columns(data)))


def side_by_side(columns: list[Column]) -> Matrix:
    names = [column.name for column in columns]
    numbers = np.column_stack([read_numbers(column).numbers for column in columns])
    return Matrix(joint_name(names), numbers, columns[0].nodes, names)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Category(Field):
    """One value a node, such as a string, a boolean or a code.

    Parameters
    ----------
    name : hashable, Series or array
        The node attribute, or its values: a pandas Series that is indexed by node, or
        an array in node order.
    weight : float, default 1
        The field's weight against the other fields.
    exact : bool, default False
        Compare values as Python does. By default letter case, spacing and Unicode
        form do not split a category, and 3, 3.0 and "3" are one.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> nx.set_node_attributes(G, dict(enumerate(["Oslo", "oslo ", 3, "3"])), "city")
    >>> cm.content_map(G, cm.Category("city")).fields["city"].num_values
    2
    """

    _kind = "category"
    exact: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.flag("exact", self.exact)

    def _encode(self, column: Column) -> Encoded:
        return encode_categories(column, exact=self.exact)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Tags(Field):
    """Several values a node: a list, a set, a dict of counts, or a string of them.

    Strings such as "a, b", "a;b", "a|b" and "['a', 'b']" are parsed, never evaluated.
    A DataFrame of counts, or of True and False, has a tag for each column.

    Parameters
    ----------
    name : hashable, Series or array
        The node attribute, or its values: a pandas Series that is indexed by node, or
        an array in node order.
    weight : float, default 1
        The field's weight against the other fields.
    separator : str, optional
        What parts the tags in a string. By default ";", "|" and "," all do, except
        that commas are kept where some string has them beside one of the others.
    exact : bool, default False
        Compare tags as Python does, and not as `Category` does.

    Examples
    --------
    >>> G = nx.path_graph(3)
    >>> genres = ["folk, jazz", ["Jazz"], {"folk": 2, "punk": 1}]
    >>> nx.set_node_attributes(G, dict(enumerate(genres)), "genre")
    >>> cm.content_map(G, cm.Tags("genre")).fields["genre"].num_values
    3
    """

    _kind = "tags"
    separator: str | None = None
    exact: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.flag("exact", self.exact)
        if self.separator == "" or not isinstance(self.separator, str | None):
            raise ValueError(
                f"separator must be some text or None, not {short(self.separator)}."
            )

    def _from_columns(self, tables: Tables) -> Column | Matrix:
        counts = tables.holds_numbers(self.name)
        return tables.matrix(self.name) if counts else tables.lists(self.name)

    def _encode(self, column: Column | Matrix) -> Encoded:
        if isinstance(column, Matrix):
            return encode_matrix(column)
        return encode_tags(column, separator=self.separator, exact=self.exact)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Text(Field):
    """Words in any script, counted without regard to case.

    In scripts without spaces, such as Chinese, Japanese and Thai, each pair of
    neighbouring characters counts as a word.

    Parameters
    ----------
    name : hashable, Series or array
        The node attribute, or its values: a pandas Series that is indexed by node, or
        an array in node order.
    weight : float, default 1
        The field's weight against the other fields.
    tokenizer : callable, optional
        Takes a string and returns its words, which are used as they come.
    stop_words : "auto", "english", collection of str or None, default "auto"
        Words to leave out. "auto" leaves out common English words, unless you pass
        a tokenizer.

    Examples
    --------
    >>> G = nx.path_graph(3)
    >>> titles = ["The flow of maps", "Maps and codes", "A code"]
    >>> nx.set_node_attributes(G, dict(enumerate(titles)), "title")
    >>> cm.content_map(G, cm.Text("title")).fields["title"].num_values
    4
    """

    _kind = "text"
    tokenizer: Tokenizer | None = None
    stop_words: Literal["auto", "english"] | Collection[str] | None = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tokenizer is not None and not callable(self.tokenizer):
            raise TypeError(
                "tokenizer must be a function from a string to its words, not "
                f"{short(self.tokenizer)}."
            )
        words = self.stop_words
        if isinstance(words, Collection) and not isinstance(words, str):
            folded = frozenset(fold(str(word)) for word in words)
            object.__setattr__(self, "stop_words", folded)
        elif words not in ("auto", "english", None):
            raise ValueError(
                "stop_words must be 'auto', 'english', a collection of words or None, "
                f"not {short(words)}."
            )

    def _from_columns(self, tables: Tables) -> Column:
        return tables.lists(self.name)

    def _encode(self, column: Column) -> Encoded:
        words = self.stop_words
        if isinstance(words, str):
            words = () if words == "auto" and self.tokenizer else ENGLISH
        return encode_text(column, tokenizer=self.tokenizer, stop_words=words or ())


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Number(Field):
    """A number or a date, of which near values count as similar.

    Only the order matters: each value is shared between the two quantile bins that
    its rank lies between. Numbers and dates may be typed as strings.

    Parameters
    ----------
    name : hashable, Series or array
        The node attribute, or its values: a pandas Series that is indexed by node, or
        an array in node order.
    weight : float, default 1
        The field's weight against the other fields.
    bins : int, default 8
        More bins tell nearer values apart. There is at most one for three nodes.
    decimal : "." or ",", optional
        The decimal mark in strings. By default the column decides.
    dayfirst : bool, optional
        Whether "01/02/2024" is in February. By default the column decides.

    Examples
    --------
    >>> G = nx.path_graph(4)
    >>> nx.set_node_attributes(G, dict(enumerate([2.5, "2,7", "N/A", 9e6])), "size")
    >>> cm.content_map(G, cm.Number("size", bins=2)).fields["size"].num_missing
    1
    """

    _kind = "number"
    bins: int = 8
    decimal: Literal[".", ","] | None = None
    dayfirst: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("bins", self.bins, least=2)
        checks.one_of("decimal", self.decimal, (".", ",", None))
        checks.flag("dayfirst", self.dayfirst, optional=True)

    def _encode(self, column: Column) -> Encoded:
        return encode_numbers(
            column, bins=self.bins, decimal=self.decimal, dayfirst=self.dayfirst
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Vector(Field):
    """A row of numbers a node, sparse or dense.

    Non-negative rows are amounts, such as word counts. Each is scaled to sum to 1, so
    only its proportions count. If any entry is negative, the rows are read as `Points`
    are, which suits embeddings. The data may also be a matrix or a DataFrame.

    Parameters
    ----------
    name : hashable, Series or array
        The node attribute, or its values: a pandas Series that is indexed by node, or
        an array in node order.
    weight : float, default 1
        The field's weight against the other fields.

    Examples
    --------
    >>> G = nx.cycle_graph(6)
    >>> for node in G:
    ...     G.nodes[node]["place"] = [-1.0, 0.5] if node < 3 else [1.0, -0.5]
    >>> cm.content_map_communities(G, cm.Vector("place"), seed=0)
    [{0, 1, 2}, {3, 4, 5}]
    """

    _kind = "vector"

    def _from_columns(self, tables: Tables) -> Matrix:
        return _as_matrix(self.name, tables)

    def _encode(self, values: Column | Matrix) -> Encoded:
        return encode_matrix(stack(values) if isinstance(values, Column) else values)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Points(Field):
    """Coordinates or embeddings: rows between which distance is what matters.

    The space is divided into about √n regions, and each point is shared among the
    nearest of them, so that near points have values in common. Columns are not
    rescaled, so give them the same unit. A point that lacks a coordinate is missing.

    Parameters
    ----------
    name : hashable, list of those, Series, DataFrame or matrix
        One node attribute that holds each point, a list of attributes that hold one
        coordinate each, or the data itself, with a row per node.
    weight : float, default 1
        The field's weight against the other fields.
    geographic : bool, default False
        Read a latitude and then a longitude, in degrees, and measure on the globe.

    Examples
    --------
    >>> G = nx.cycle_graph(6)
    >>> for node in G:
    ...     lat, lon = (59.9, 10.7) if node < 3 else (-12.0, -77.0)
    ...     G.add_node(node, lat=lat, lon=lon)
    >>> result = cm.content_map(G, cm.Points(["lat", "lon"], geographic=True), seed=0)
    >>> [tops[0].value for tops in result.top_attributes()]
    ['near 59.9°N 10.7°E', 'near 12.0°S 77.0°W']
    """

    _kind = "points"
    geographic: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.name, list):
            if not self.name or not all(isinstance(n, str | int) for n in self.name):
                raise TypeError(
                    "A list for Points holds the names of node attributes, not "
                    f"{short(self.name)}. For the points themselves, pass an array."
                )
            checks.number("A field's weight", self.weight)
            object.__setattr__(self, "name", list(self.name))
        else:
            super().__post_init__()
        checks.flag("geographic", self.geographic)

    def _from_columns(self, tables: Tables) -> Matrix:
        return _as_matrix(self.name, tables)

    def _encode(self, values: Column | Matrix) -> Encoded:
        if isinstance(values, Column):
            single = not has_collections(values.values) and not any(
                isinstance(value, str) or sparse.issparse(value)
                for value in values.values
            )
            values = side_by_side([values]) if single else stack(values)
        return encode_points(values, geographic=self.geographic)
