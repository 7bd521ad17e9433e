"""The site builds without a warning, and its reference has every public member."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import nx_contentmap as cm

ROOT = Path(__file__).parents[1]


def public_names():
    for name in set(cm.__all__) - {"metrics"}:
        yield f"nx_contentmap.{name}"
    for name in cm.metrics.__all__:
        yield f"nx_contentmap.metrics.{name}"
    for kind in (cm.ContentMap, cm.Hierarchy, cm.Affiliations, cm.Sweep, cm.Edges):
        for name, _ in inspect.getmembers(kind):
            if not name.startswith("_") and name not in ("count", "index"):
                yield f"nx_contentmap.{kind.__name__}.{name}"


def test_the_reference_has_every_public_member(tmp_path):
    command = [sys.executable, "-m", "sphinx", "-W", "-q", "-c", "docs", ".", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "docs" / "api.html").read_text("utf-8")
    listed = set(re.findall(r'id="(nx_contentmap\.[\w.]+)"', page))
    assert set(public_names()) == listed
    text = re.sub(r"<[^>]+>", "", page)
    assert "Rosvall, D. Axelsson" in text
    assert "(problem" not in text
