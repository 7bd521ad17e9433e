import re
from pathlib import Path

import nx_contentmap as cm

STAGES = [
    "_support",
    "_adapters",
    "_attributes",
    "_models",
    "_embedding",
    "_objectives",
    "_inputs",
    "_engine",
    "_search",
    "_overlap",
    "_display",
    "_labels",
    "_diagnostics",
    "_storage",
    "_results",
    "_calls",
]


def test_imports_run_one_way():
    root = Path(cm.__file__).parent
    assert {path.parent.name for path in root.glob("*/__init__.py")} == set(STAGES)
    for position, stage in enumerate(STAGES):
        for path in (root / stage).rglob("*.py"):
            imported = set(re.findall(r"from \.\.+(_\w+)", path.read_text("utf-8")))
            assert imported <= {"_version", *STAGES[:position]}, path
