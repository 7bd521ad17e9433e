"""What has to happen to raw text before it is cut into words."""

import html
import re
from collections.abc import Sequence
from typing import Any

# Every repeat is bounded or possessive, which keeps the time linear.
_NO_WORDS = re.compile(
    r"""
    (?<![\w.+-])(?:
        (?:[a-z][a-z0-9+]{1,10}://|www\.)[^\s<>"]++         # a web address
      | [\w.+-]{1,64}+@[\w-]{1,63}+(?:\.[\w-]{1,63}+)++     # an e-mail address
      | (?:v\d++(?:\.\d++)++|\d++(?:\.\d++){2,}+)[\w+-]*+   # a version number
    )
    | </?[a-z][a-z0-9]{0,20}+(?:\s[^<>]{0,500}+)?/?>        # a tag
    """,
    re.VERBOSE | re.IGNORECASE,
)
_SIGN = re.compile(r"[<@&]|://|www\.|\d\.\d")  # quick to look for
_ENTITY = re.compile(r"&(?:[a-z]{2,8}|#\d{1,6}|#x[0-9a-f]{1,5});", re.IGNORECASE)
_CAMEL_CASE = re.compile(r"(?:[A-Z]*+[a-z]{2,}+)(?:[A-Z]++[a-z]{2,}+)++[A-Z]*+\d{0,2}")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_SAMPLE, _START = 200, 300  # texts, and characters of each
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
