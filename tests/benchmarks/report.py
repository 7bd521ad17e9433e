"""The report's size, the time to write it, and how soon a browser answers."""

import tempfile
from pathlib import Path

import pandas as pd
from scipy import sparse

import nx_contentmap as cm

from ..display.browser import chromium
from .datasets import load, pages_table, planted
from .measure import print_table, timed

# Each resolves to the milliseconds until the next frame has been drawn.
AFTER = """async () => {{
    const start = performance.now();
    {}
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}}"""
ACTIONS = {
    "a search": "search.value = '12'; search.dispatchEvent(new Event('input'));",
    "opening a hit": "document.querySelector('#hits .row').click();",
    "a zoom": "document.getElementById('zoom-in').click();",
    "opening a node": "document.querySelector('#details .row').click();",
}


def _calls():
    names = pd.DataFrame(pages_table())["page_name"]
    yield "Facebook pages", load("pages").links, names
    made_up = planted(200_000)
    yield "200,000 nodes", made_up.links, made_up.features
    made_up = planted(100_000)
    yield "100,000 nodes", made_up.links, None
    few = sparse.block_diag([planted(20_000).links, sparse.csr_array((80_000, 80_000))])
    yield "the same, 80,000 of them unlinked", few, None


def reports():
    columns = {}
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for name, links, attributes in _calls():
            path = Path(folder) / "map.html"
            search, tree = timed(
                cm.content_map_hierarchy,
                links,
                attributes,
                tfidf=attributes is not None,
                seed=0,
            )
            writing = timed(tree.report, path)[0]
            page = browser.new_context(offline=True).new_page()
            page.goto(path.as_uri())
            page.wait_for_selector("#details h2")
            columns[name] = {
                "MB": f"{path.stat().st_size / 1e6:.1f}",
                "writing, s": f"{writing:.1f}",
                "writing ÷ the tree's time": f"{writing / search:.2f}",
                "first drawing, s": f"{page.evaluate('performance.now()') / 1000:.2f}",
            }
            for action, script in ACTIONS.items():
                slowest = max(page.evaluate(AFTER.format(script)) for _ in range(5))
                columns[name][f"{action}, slowest of five, s"] = f"{slowest / 1000:.2f}"
    print_table("the report", columns)
