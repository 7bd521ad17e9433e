"""The page's files and a result's data, as one HTML document."""

import base64
import json
import re
import zlib
from html import escape
from importlib import resources
from typing import Any

import numpy as np

# Each may use what those before it export.
_SCRIPTS = (
    "text",
    "model",
    "colours",
    "camera",
    "labels",
    "bands",
    "map",
    "naming",
    "legend",
    "trail",
    "gestures",
    "files",
    "search",
    "list",
    "panels",
    "changes",
    "details",
    "main",
)
_MODULE_SYNTAX = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)
_HEIGHT = 680  # pixels, in a notebook
_MOST_EMBEDDED = 10_000_000  # characters; more would make a notebook slow to save


class Report:
    """What `report` returns. A notebook shows it, and `html` is the whole page."""

    def __init__(self, html: str, path: str | None) -> None:
        self.html, self._path = html, path

    def __repr__(self) -> str:
        where = f" in {self._path}" if self._path else ""
        return f"<Report: {len(self.html) / 1e6:.1f} MB{where}>"

    def _repr_html_(self) -> str:
        if self._path and len(self.html) > _MOST_EMBEDDED:
            return (
                f"<p>The report is too large to show here ({len(self.html) / 1e6:.0f} "
                f"MB). Open <code>{escape(self._path)}</code> in a browser.</p>"
            )
        # In a frame of its own, the page can touch no notebook and no other page. A
        # notebook that is not trusted strips the frame, and the style with it.
        return (
            '<iframe title="Map of communities" sandbox="allow-scripts allow-downloads '
            'allow-popups allow-popups-to-escape-sandbox" '
            f'style="width:100%;height:{_HEIGHT}px;border:1px solid #ddd" '
            f'srcdoc="{escape(self.html)}"></iframe>'
            "<style>.nx-contentmap-untrusted{display:none}</style>"
            '<p class="nx-contentmap-untrusted">To see the map, run this cell again, '
            "or trust the notebook.</p>"
        )


def document(title: str, data: dict[str, Any]) -> str:
    folder = resources.files(__package__) / "page"
    scripts = [(folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS]
    parts = {
        "title": escape(title).encode("utf-8", "replace").decode(),
        "style": (folder / "style.css").read_text("utf-8"),
        "script": _MODULE_SYNTAX.sub("", "\n".join(scripts)),
        "data": base64.b64encode(zlib.compress(_packed(data), 3)).decode(),
    }
    page = (folder / "index.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], page)


def _packed(data: dict[str, Any]) -> bytes:
    """Return the length of some JSON, the JSON, and the arrays that it points to.

    An array is stored byte by byte: all the first bytes, then all the second ones. That
    compresses far better. No text of the user's is ever parsed as HTML.
    """
    arrays, offset = [], 0

    def pointer(array: Any) -> Any:
        nonlocal offset
        if not isinstance(array, np.ndarray):
            return array.item()
        kind = f"f{array.itemsize}" if array.dtype.kind == "f" else "u4"
        flat = np.ascontiguousarray(array, f"<{kind}")
        arrays.append(flat.view(np.uint8).reshape(-1, flat.itemsize).T.tobytes())
        offset += flat.nbytes
        return {"$array": kind, "start": offset - flat.nbytes, "length": len(flat)}

    text = json.dumps(
        data, default=pointer, separators=(",", ":"), allow_nan=False
    ).encode()
    return b"".join([len(text).to_bytes(4, "little"), text, *arrays])
