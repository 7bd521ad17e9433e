"""Optional dependencies, imported on use."""

from collections.abc import Hashable, Sequence
from importlib import import_module
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import a module, or say what to install."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}: run `pip install {package}`, or install "
            f"nx_contentmap with its '{extra}' extra."
        ) from error


def node_frame(names: Sequence[Hashable], columns: dict[str, Any]) -> Any:
    """Return a DataFrame with a row per node."""
    pandas = require("pandas", "table")
    index = pandas.Index(names, name="node", tupleize_cols=False)
    return pandas.DataFrame(columns, index, copy=True)
