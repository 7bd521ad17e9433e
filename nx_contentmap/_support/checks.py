"""Checks of single options, with messages that say what is allowed."""

import math
import random
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np

from .errors import listing, short

Seed: TypeAlias = (
    int
    | np.integer
    | random.Random
    | np.random.RandomState
    | np.random.Generator
    | None
)
Count: TypeAlias = int | Literal["auto"]

# These seeds stand for what was drawn from a random generator.
_DRAWN = range(2**62, 2**62 + 2**53)


def number(
    name: str,
    value: Any,
    *,
    positive: bool = False,
    at_most: float = math.inf,
    also: str = "",
) -> float:
    """Return a finite option that is at least zero, or above it if `positive`."""
    allowed = f"{also}a finite number " + ("above 0" if positive else "of at least 0")
    allowed += f" and at most {at_most:g}" if at_most < math.inf else ""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise _WrongType(f"{name} must be {allowed}, not {short(value)}.")
    real = float(value)
    if not (math.isfinite(real) and 0 <= real <= at_most) or (positive and not real):
        raise ValueError(f"{name} must be {allowed}, not {short(value)}.")
    return real


def whole(name: str, value: Any, *, least: int = 1, also: str = "") -> int:
    """Return an option that counts something."""
    message = (
        f"{name} must be {also}an integer of at least {least}, not {short(value)}."
    )
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise _WrongType(message)
    if int(value) < least:
        raise ValueError(message)
    return int(value)


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def community_count(value: Any, nodes: int) -> Count:
    """Return `num_communities`, if the graph has room for them."""
    if is_auto(value):
        return "auto"
    count = whole("num_communities", value, also="'auto' or ")
    if count > nodes:
        raise ValueError(
            f"num_communities={count} is more than the graph's {nodes} nodes. "
            "Ask for fewer."
        )
    return count


def one_of(name: str, value: Any, choices: Sequence[str | None]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        raise ValueError(
            f"{name} must be one of {listing(choices)}, not {short(value)}."
        )


def flag(name: str, value: Any, *, optional: bool = False) -> None:
    if not (isinstance(value, bool | np.bool_) or (optional and value is None)):
        allowed = "True, False or None" if optional else "True or False"
        raise _WrongType(f"{name} must be {allowed}, not {short(value)}.")


def repeatable(seed: Seed) -> int:
    """Return a whole number that gives the same random streams as the seed."""
    if isinstance(seed, int | np.integer):
        return int(seed)
    drawn: Any = seed_sequence(seed).entropy
    return int(_DRAWN.start + drawn)


def seed_sequence(seed: Seed) -> np.random.SeedSequence:
    """Turn anything that NetworkX takes as a seed into independent streams."""
    from networkx.utils import create_py_random_state

    if isinstance(seed, int) and seed in _DRAWN:
        return np.random.SeedSequence(seed - _DRAWN.start)
    try:
        state = create_py_random_state(
            int(seed) if isinstance(seed, np.integer) else seed
        )
    except ValueError:
        raise _WrongType(
            "seed must be an integer, a random.Random, a numpy Generator or "
            f"RandomState, or None, not {short(seed)}."
        ) from None
    return np.random.SeedSequence(int(state.random() * 2**53))


class _WrongType(TypeError, ValueError):
    """So that one `except ValueError` catches every bad option."""
