"""What has to happen to raw text before it is cut into words."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

# Every repeat is bounded or possessive, which keeps the time linear.
_NO_WORDS = re.compile(
    r"""
    (?<![\w.+-])(?:
        (?:[a-z][a-z0-9+]{1,10}://|www\.)[^\s<>"]++         # a web address
      | [\w.+-]{1,64}+@[\w-]{1,63}+(?:\.[\w-]{1,63}+)++     # an e-mail address
      | (?:v\d++(?:\.\d++)++|\d++(?:\.\d++){2,}+)[\w+-]*+   # a version number
    )
    | </?[a-z][a-z0-9]{0,20}+(?::[a-z][\w.-]{0,40}+)?       # a tag, and its namespace
      (?:\s[^<>]{0,500}+)?/?>
    """,
    re.VERBOSE | re.IGNORECASE,
)
_SIGN = re.compile(r"[<@&]|://|www\.|\d\.\d")  # quick to look for
_ENTITY = re.compile(r"&(?:[a-z]{2,8}|#\d{1,6}|#x[0-9a-f]{1,5});", re.IGNORECASE)
_CAMEL_CASE = re.compile(r"(?:[A-Z]*+[a-z]{2,}+)(?:[A-Z]++[a-z]{2,}+)++[A-Z]*+\d{0,2}")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SAMPLE, _START = 200, 300  # texts, and characters of each
_FORMULA = 30  # words at most
_LONG, _REPEATED = 12, 0.01  # words; and the share of such texts that makes a formula
_HABIT = 0.2  # of the words; prose has fewer, and "JavaScript" is then one word


def without_markup(text: str) -> str:
    """Take out tags, addresses and version numbers, unless the text is nothing else."""
    if not _SIGN.search(text):
        return text
    plain = _ENTITY.sub(
        lambda entity: html.unescape(entity[0]), _NO_WORDS.sub(",", text)
    )
    is_address = "<" not in text and not any(map(str.isalnum, plain))
    return text if is_address else plain


def cut_boilerplate(texts: list[list[Any]]) -> None:
    """Cut off the words with which many long texts begin or end alike, in place."""
    long = [words for words in texts if len(words) >= _LONG]
    least = max(_REPEATED * len(long), 5)
    for step in (1, -1):
        # Punctuation is an empty word, and may stand among them.
        left = [
            (words, list(islice(filter(None, words[::step]), _FORMULA)))
            for words in long
        ]
        lengths: dict[int, int] = {}
        for length in range(3, _FORMULA):
            starts = [tuple(own[:length]) for _, own in left]
            uses = Counter(starts)
            left = [
                pair
                for pair, start in zip(left, starts, strict=True)
                if uses[start] >= least and length < len(pair[1])
            ]
            if not left:
                break
            lengths |= {id(words): length for words, _ in left}
        for words in (words for words in long if id(words) in lengths):
            places = [place for place, word in enumerate(words) if word][::step]
            for place in places[: lengths[id(words)]]:
                words[place] = ""


def is_camel_case(texts: Sequence[Any]) -> bool:
    """Say whether these texts are made of names such as "getInvoiceItem"."""
    sample = (
        t[:_START] for t in texts[:: len(texts) // _SAMPLE + 1] if isinstance(t, str)
    )
    words = re.findall(r"[^\W_]+", " ".join(sample))
    return sum(bool(_CAMEL_CASE.fullmatch(word)) for word in words) > _HABIT * len(
        words
    )


def parted(text: str) -> str:
    """Put spaces between the words of names in camel case."""
    return _HUMP.sub(" ", text)
