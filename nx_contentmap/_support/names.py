"""The names of columns and attributes, as words that can be compared."""

import re
from collections.abc import Hashable

# Graph databases add a type to each name, as in "age:int".
TYPE_SUFFIX = re.compile(r":(?:int|long|float|double|string)$")


def spelled(name: Hashable) -> str:
    """Return a name as words in lower case, and without a type such as ":int"."""
    text = TYPE_SUFFIX.sub("", str(name))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text.lower()))
