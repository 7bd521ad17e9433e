"""The site: the README, these pages and the API reference."""

import re

from nx_contentmap import __version__

project, release = "nx_contentmap", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst"]
html_theme = "furo"
html_show_copyright = False
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
# A call may list a paper that it does not cite, and types are given in plain words.
suppress_warnings = ["ref.footnote", "ref.python"]


def add_contents(app, name, source):
    """List the pages in the order in which the README links to them."""
    if name == root_doc:
        pages = dict.fromkeys(re.findall(r"\]\((docs/\w+)\.(?:md|rst)\)", source[0]))
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *pages, "```"])


def name_footnotes(app, what, name, value, options, lines):
    """Every docstring numbers its references from 1, and all share one page."""
    own = name.rpartition(".")[2]
    lines[:] = [
        re.sub(r"(?:(?<=\.\. )\[(\d)\]|\[(\d)\](?=_))", rf"[#{own}\1\2]", line)
        for line in lines
    ]


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-docstring", name_footnotes)
