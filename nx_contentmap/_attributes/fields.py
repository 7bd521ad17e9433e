"""The five ways to read a node attribute."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import KW_ONLY, dataclass, fields
from typing import ClassVar, Literal

from .._support import checks
from .._support.errors import short
from .categories import encode_categories, fold
from .column import Column, Encoded
from .numbers import encode_numbers
from .tags import encode_tags
from .text import ENGLISH, Tokenizer, encode_text
from .vectors import encode_vectors


@dataclass(frozen=True, repr=False)
class Field(ABC):
    _kind: ClassVar[str]

    name: Hashable
    _: KW_ONLY
    weight: float = 1

    def __post_init__(self) -> None:
        if not isinstance(self.name, Hashable):
            raise TypeError(
                f"A field takes a node attribute's name, not {short(self.name)}."
            )
        checks.number("A field's weight", self.weight)

    def __repr__(self) -> str:
        changed = [
            f", {option.name}={short(getattr(self, option.name))}"
            for option in fields(self)[1:]
            if getattr(self, option.name) != option.default
        ]
        return f"{type(self).__name__}({self.name!r}{''.join(changed)})"

    @abstractmethod
    def _encode(self, column: Column) -> Encoded:
        """Read the attribute's values."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Category(Field):
    """One value a node, such as a string, a boolean or a code.

    Parameters
    ----------
    name : hashable
        The node attribute.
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


@dataclass(frozen=True, kw_only=True, repr=False)
class Tags(Field):
    """Several values a node: a list, a set, a dict of counts, or a string of them.

    Strings such as "a, b", "a;b", "a|b" and "['a', 'b']" are parsed, never evaluated.

    Parameters
    ----------
    name : hashable
        The node attribute.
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

    def _encode(self, column: Column) -> Encoded:
        return encode_tags(column, separator=self.separator, exact=self.exact)


@dataclass(frozen=True, kw_only=True, repr=False)
class Text(Field):
    """Words in any script, counted without regard to case.

    In scripts without spaces, such as Chinese, Japanese and Thai, each pair of
    neighbouring characters counts as a word.

    Parameters
    ----------
    name : hashable
        The node attribute.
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

    def _encode(self, column: Column) -> Encoded:
        words = self.stop_words
        if isinstance(words, str):
            words = () if words == "auto" and self.tokenizer else ENGLISH
        return encode_text(column, tokenizer=self.tokenizer, stop_words=words or ())


@dataclass(frozen=True, kw_only=True, repr=False)
class Number(Field):
    """A number or a date, of which near values count as similar.

    Only the order matters: each value is shared between the two quantile bins that
    its rank lies between. Numbers and dates may be typed as strings.

    Parameters
    ----------
    name : hashable
        The node attribute.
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


@dataclass(frozen=True, kw_only=True, repr=False)
class Vector(Field):
    """A row of numbers a node, sparse or dense.

    Non-negative rows are amounts, and are used as they are. If any entry is negative,
    the rows are points, such as embeddings: each is shared among the nearest of about
    √n regions, so that near points share values.

    Parameters
    ----------
    name : hashable
        The node attribute.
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

    def _encode(self, column: Column) -> Encoded:
        return encode_vectors(column)
