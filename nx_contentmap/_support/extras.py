"""Optional dependencies, imported on use."""

import sys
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


def is_table(value: Any) -> bool:
    """Say whether this is a pandas DataFrame or Series, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)
