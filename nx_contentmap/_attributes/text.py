"""Text in any script, as counts of words."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from functools import cache
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from .._support.arrays import Ints, Sparse, entry_rows, factorize, keep_entries
from .._support.errors import check_size, short
from .._support.missing import is_missing
from .categories import count_values, fold
from .column import Column, Encoded, first_compound
from .markup import cut_boilerplate, is_camel_case, parted, without_markup

Tokenizer = Callable[[str], Iterable[Any]]

# Articles, pronouns, auxiliaries, prepositions, conjunctions, a few adverbs, and the
# pieces that an apostrophe leaves.
ENGLISH = frozenset(
    """
    a an the this that these those each every either neither some any all both no none
    other another such same own few many much more most several
    i me my mine myself we us our ours ourselves you your yours yourself yourselves
    he him his himself she her hers herself it its itself they them their theirs
    themselves who whom whose which what whatever whoever
    am is are was were be been being have has had having do does did doing done
    can cannot could may might must shall should will would
    about above across after against along among around as at before behind below
    between beyond by down during for from in into of off on onto out over per since
    through to toward towards under until up upon via with within without
    and but or nor so yet if unless because although though while whereas whether than
    then when where why how here there now again also just not only once too very thus
    however therefore e.g i.e
    s t d ll m re ve don doesn didn isn aren wasn weren hasn haven hadn couldn shouldn
    wouldn
    """.split()  # noqa: SIM905
)

# Thai, Lao, Myanmar, Khmer, kana and Han, which put no spaces between words.
_UNSPACED = (
    "\u0e01-\u0e3a\u0e40-\u0e4e\u0e81-\u0ecf\u1000-\u103f\u1780-\u17d3\u3005"
    "\u3041-\u30fa\u30fc-\u30ff\u3400-\u4dbf\u4e00-\u9fff\U00020000-\U0003134f"
)
# "U.S.", "Ph.D." and "R&D" are one word each, and not a row of stray letters.
_ABBREVIATION = r"(?:{0}{{1,2}}(?:\.{0}{{1,2}}){{1,5}}|{0}{{1,2}}&{0}{{1,2}})(?![^\W_])"
_PAUSE = r"[,;:!?()]|(?<!\.\w)\."  # but not the last dot of "U.S."
_ASCII_WORD = re.compile(f"({_ABBREVIATION.format('[a-z]')}|[a-z0-9]+)|{_PAUSE}")
_HABIT = 0.2  # of the rarer word's uses; two words that meet so often go together


def encode_text(
    column: Column, *, tokenizer: Tokenizer | None, stop_words: Collection[str]
) -> Encoded:
    known: dict[str, list[Any]] = {}
    rows = []
    cut = tokenizer or (_camel_words if is_camel_case(column.values) else _plain_words)
    for position, text in enumerate(column.values):
        if not isinstance(text, str):
            rows.append(_tokens(column, position, cut))
        elif text in known:
            rows.append(known[text])
        else:
            rows.append(known.setdefault(text, _tokens(column, position, cut)))
    if tokenizer is None:
        cut_boilerplate(list(known.values()))
    indptr = np.cumsum([0, *map(len, rows)])
    check_size(indptr[-1], "attribute values")
    spellings, codes = factorize(chain.from_iterable(rows))
    wanted = [not (isinstance(w, str) and fold(w) in stop_words) for w in spellings]
    amounts = np.array(wanted, float).take(codes)
    matrix, labels = count_values(
        spellings, codes, indptr.copy(), amounts, lambda word: word
    )
    columns = dict(zip(labels, range(len(labels)), strict=True))
    sequence = np.array([columns.get(w, -1) for w in spellings], np.int32).take(codes)
    phrases = _phrases(sequence, indptr, len(labels))
    return Encoded(matrix, labels, counted=True, phrases=phrases)


def _phrases(sequence: Ints, indptr: Ints, width: int) -> Sparse:
    """Count how often each word comes right before another, where that is a habit."""
    adjacent = (sequence[:-1] >= 0) & (sequence[1:] >= 0)
    adjacent[indptr[(indptr > 0) & (indptr < len(sequence))] - 1] = False
    ends = sequence[:-1][adjacent], sequence[1:][adjacent]
    pairs = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(width, width))
    uses = np.bincount(sequence[sequence >= 0], minlength=width)
    rarer = np.minimum(uses[entry_rows(pairs)], uses[pairs.indices])
    return keep_entries(pairs, pairs.data >= np.maximum(_HABIT * rarer, 2))


def _tokens(column: Column, position: int, tokenizer: Tokenizer) -> list[Any]:
    text = column.values[position]
    if is_missing(text):
        return []
    if isinstance(text, list | tuple) and all(isinstance(part, str) for part in text):
        text = " ".join(text)
    elif isinstance(text, Real) and abs(text) < 1e300:  # type: ignore[operator]
        text = str(text)  # a table reads the title "1984" as a number
    if not isinstance(text, str):
        column.refuse(position, "Text reads strings. Decode it, or use Tags.")
    tokens: Any = tokenizer(text)
    if tokenizer in (_plain_words, _camel_words):
        return tokens
    if isinstance(tokens, Iterable) and not isinstance(tokens, str):
        tokens = list(tokens)
        if first_compound(tokens) is None:
            return tokens
    column.refuse(
        position, f"the tokenizer gave {short(tokens)}. It must give a list of words."
    )


def _plain_words(text: str) -> list[str]:
    return _words_and_pauses(without_markup(text))


def _camel_words(text: str) -> list[str]:
    return _words_and_pauses(parted(without_markup(text)))


def words(text: str) -> list[str]:
    """Return the words in lower case; pairs of characters where there are no spaces."""
    return list(filter(None, _words_and_pauses(text)))


def _words_and_pauses(text: str) -> list[str]:
    """Punctuation gives "", which is no value, but keeps its neighbours apart."""
    text = fold(text)
    if text.isascii():
        return _ASCII_WORD.findall(text)
    found = []
    for run, word in _word_pattern().findall(text):
        if not run:
            found.append(word)
        else:
            found += [run[start : start + 2] for start in range(max(len(run) - 1, 1))]
    return found


@cache
def _word_pattern() -> re.Pattern[str]:
    # \w leaves out combining marks, and so would cut up every word of Hindi or Tamil.
    characters = map(chr, range(0x300, 0x12000))
    marks = "".join(c for c in characters if unicodedata.category(c).startswith("M"))
    letter = rf"[^\W_{_UNSPACED}]"
    abbreviation = _ABBREVIATION.format(rf"[^\W\d_{_UNSPACED}]") + f"(?![{marks}])"
    word = rf"{abbreviation}|{letter}(?:{letter}|[{marks}])*+"
    return re.compile(rf"([{_UNSPACED}]+)|({word})|{_PAUSE}")
