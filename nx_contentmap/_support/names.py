"""The names of columns and attributes, as words that can be compared."""

import re
from collections.abc import Hashable

# Graph databases add a type to each name, as in "age:int".
TYPE_SUFFIX = re.compile(r":(?:int|long|float|double|string)$")

CONTROL = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\ud800-\\udfff\\ufffe\\uffff]")


def printable(text: str) -> str:
    """Return a text that can do nothing to a terminal, and that XML can hold."""
    return text if text.isprintable() else CONTROL.sub(" ", text)


def spelled(name: Hashable) -> str:
    """Return a name as words in lower case, and without a type such as ":int"."""
    text = TYPE_SUFFIX.sub("", str(name))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text.lower()))
