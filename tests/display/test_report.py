"""Each job that a reader of the report has, done in a real browser."""

import csv
import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import nx_contentmap as cm
from nx_contentmap._display.report import payload
from nx_contentmap._display.report.nesting import nested_layout

from ..helpers import blocks, ignore_warnings, with_values
from .browser import chromium

LOUD = "=1+1</script><b id=loud>{{data}}"
# Keeps the text that the last frame wrote on the canvas, with its box.
SPY = """
const { fillText, fillRect } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.fillRect = function (...box) {
  if (box[2] > 200) window.written = [];
  fillRect.apply(this, box);
};
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  const size = this.measureText(text);
  const down = size.actualBoundingBoxDescent, up = size.actualBoundingBoxAscent;
  window.written.push([text, x - size.width / 2, y - up, x + size.width / 2, y + down]);
  fillText.call(this, text, x, y);
};
"""


def graph():
    G = nx.disjoint_union_all([nx.ring_of_cliques(3, 8)] * 4)
    G.add_edges_from([(1, 25), (2, 26), (27, 50), (51, 75)])
    with_values(G, "name", [LOUD, "Zoë", "東京", *(f"Person{n}" for n in range(3, 96))])
    with_values(G, "city", [["Oslo", "Lima", "Kyoto", "Accra"][n // 24] for n in G])
    with_values(G, "team", [f"team{'abcdefghijkl'[n // 8]}" for n in G])
    return with_values(G, "age", [20.5 + n // 2 for n in G])


@pytest.fixture(scope="module")
def tree():
    return cm.content_map_hierarchy(graph(), True, num_communities=[4, 12], seed=0)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page, and fails the test on any error in it, or any request."""
    trouble, contexts = [], []

    def open_page(html, ready="#details h2", **options):
        (path := tmp_path / f"{len(contexts)}.html").write_text(html, "utf-8")
        options = {"viewport": {"width": 1300, "height": 800}, **options}
        contexts.append(
            browser.new_context(offline=True, reduced_motion="reduce", **options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.add_init_script(SPY)
        page.on("pageerror", trouble.append)
        page.on(
            "console", lambda said: said.type == "error" and trouble.append(said.text)
        )
        page.on(
            "request",
            lambda r: r.url.startswith(("file:", "blob:")) or trouble.append(r),
        )
        page.goto(path.as_uri())
        page.wait_for_selector(ready)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not trouble


def written(page):
    script = """new Promise((done) =>
        requestAnimationFrame(() => requestAnimationFrame(() => done(written))))"""
    return page.evaluate(script)


def words(page):
    return " ".join(text for text, *_ in written(page))


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def heading(page):
    return page.locator("#details h2")


def test_zooming_opens_the_levels_and_labels_never_overlap(opened, tree):
    page = opened(
        tree.report(title="<i>Ours</i>").html, viewport={"width": 1000, "height": 500}
    )
    assert page.title() == page.inner_text("h1") == "<i>Ours</i>"
    assert all(city in words(page) for city in ("Oslo", "Lima", "Kyoto", "Accra"))
    assert "Person" not in words(page)
    _, left, top, right, bottom = next(w for w in written(page) if "Lima" in w[0])
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + (left + right) / 2, box["y"] + (top + bottom) / 2)
    seen = ""
    for _ in range(6):
        page.mouse.wheel(0, -150)
        boxes = written(page)
        seen += words(page)
        for (_, *a), (_, *b) in itertools.combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    assert "teame" in seen
    assert "Person3" in seen
    assert page.locator("#list li", has_text="Lima").locator("[aria-current]").count()


def test_the_list_a_community_and_its_csv(opened, tree):
    page = opened(tree.report().html)
    page.locator("#list .row", has_text="Oslo").click()
    text = page.inner_text("#details")
    assert "24 nodes, 25% of all" in text
    assert "100% vs 25%" in text
    assert f"{tree[0].summary(details=True)['inside'][0]:.0%} of its members'" in text
    assert page.locator("#details .row", has_text="Lima").count() == 1
    assert "teama" in words(page)
    expect(page.locator("#list .row", has_text="teamb")).to_be_visible()
    page.click("#details .more")
    assert page.locator("#details .row", has_text="Person").count() == 21
    with page.expect_download() as saved:
        page.click("text=Save as CSV")
    with open(saved.value.path(), encoding="utf-8-sig", newline="") as file:
        rows = {row["node"]: row for row in csv.DictReader(file)}
    assert rows.keys() == set(map(str, range(24)))
    assert (rows["0"]["name"], rows["2"]["name"]) == (f"'{LOUD}", "東京")
    assert (rows["5"]["city"], rows["5"]["age"]) == ("Oslo", "22.5")


def test_search_a_node_its_neighbours_and_back(opened, tree):
    page = opened(tree.report().html)
    find(page, "zoe")
    expect(heading(page)).to_have_text("Zoë")
    why, text = tree.explain(1), page.inner_text("#details")
    assert f"It has {why.degree} neighbours: {why.neighbours} in community" in text
    assert "team: teama" in text
    assert "Zoë" in words(page)
    assert "teama" in page.inner_text("#list [aria-current]")
    page.locator("#details .row", has_text="loud").click()
    expect(heading(page)).to_have_text(LOUD)
    assert not page.locator("#loud").count()
    page.click("#details .link >> text=Oslo")
    assert "24 nodes have this" in page.inner_text("#details")
    page.click("#back")
    expect(heading(page)).to_have_text(LOUD)
    page.go_back()
    expect(heading(page)).to_have_text("Zoë")
    page.fill("#search", "kyo")
    assert page.locator("#hits .row").count() == 2  # the community, and the value
    page.fill("#search", "nobody")
    assert page.inner_text("#hits") == "Nothing matches."


def test_colours_have_a_legend_and_the_view_can_be_saved(opened, tree):
    page = opened(tree.report().html)
    pictures = {page.evaluate("map.toDataURL()")}
    for name, entry in [("city", "Kyoto"), ("age", "20.5 to"), ("confidence", " to ")]:
        page.select_option("#colouring", label=f"Colour: {name}")
        assert entry in page.inner_text("#legend")
        written(page)
        pictures.add(page.evaluate("map.toDataURL()"))
    assert len(pictures) == 4
    with page.expect_download() as saved:
        page.click("#picture")
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")


def test_the_keyboard_is_enough(opened, tree):
    page = opened(tree.report().html)
    start = written(page)
    page.focus("#map")
    for key in ("+", "ArrowLeft"):
        before = written(page)
        page.keyboard.press(key)
        assert written(page) != before
    page.keyboard.press("0")
    assert written(page) == start
    page.keyboard.type("/Person7")
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(heading(page)).to_have_text("Person7")


def test_a_phone_can_tap_and_pinch(opened, tree):
    phone = {
        "viewport": {"width": 380, "height": 740},
        "has_touch": True,
        "is_mobile": True,
    }
    page = opened(tree.report().html, **phone)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    _, left, top, right, bottom = next(w for w in written(page) if "Accra" in w[0])
    page.tap("#map", position={"x": (left + right) / 2, "y": (top + bottom) / 2})
    expect(heading(page)).to_contain_text("Accra")
    before, device = written(page), page.context.new_cdp_session(page)
    for kind, gap in [("touchStart", 20), ("touchMove", 60), ("touchEnd", None)]:
        fingers = [{"x": 190 + side * gap, "y": 350} for side in (-1, 1) if gap]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert written(page) != before
    expect(heading(page)).to_contain_text("Accra")


def test_two_in_one_notebook_do_not_disturb_each_other(opened, tree):
    cells = tree.report()._repr_html_() + tree[1].report()._repr_html_()
    page = opened(f"<!doctype html><meta charset=utf-8>{cells}", ready="iframe")
    first, second = (page.frame_locator("iframe").nth(k) for k in (0, 1))
    first.locator("#list .row", has_text="Lima").click()
    second.locator("#list .row", has_text="teamc").click()
    first.locator("#back").click()
    expect(first.locator("h2")).to_have_text("About this map")
    expect(second.locator("h2")).to_contain_text("teamc")


def test_nodes_lie_at_the_users_places(opened, tree):
    pos = {node: (node // 24 * 30 + node % 5, node % 24) for node in range(1, 96)}
    page = opened(tree.report(pos=pos).html)
    lefts = {text.split()[-1]: left for text, left, *_ in written(page)}
    assert lefts["Oslo"] < lefts["Lima"] < lefts["Kyoto"] < lefts["Accra"]
    assert "1 node has no place" in page.inner_text("#details")
    find(page, "loud")
    expect(heading(page)).to_have_text(LOUD)


def test_a_node_is_in_all_of_its_overlapping_communities(opened):
    G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
    G.add_node(10)
    page = opened(cm.cesna(G, num_communities=2, seed=0).report().html)
    assert "in no community" in page.inner_text("#list")
    find(page, "5")
    assert "9 neighbours: 4 in community 1, 5 in community 0" in page.inner_text(
        "#details"
    )
    page.locator("#list .row").nth(1).click()
    assert "5 nodes" in page.inner_text("#details")


@ignore_warnings
@pytest.mark.parametrize(
    "G", [nx.Graph(), nx.empty_graph(7), nx.complete_graph(5)], ids=len
)
@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy, cm.cesna])
def test_graphs_without_structure_give_a_page(opened, call, G):
    page = opened(call(G, seed=0).report().html)
    assert page.inner_text("#headline").startswith(
        f"{len(G)} nodes and {G.size()} links"
    )
    if G:
        page.locator("#list .row").first.click()
        page.locator("#details .row").last.click()
        assert "WHY IT IS THERE" in page.inner_text("#details")


def test_beyond_the_limit_the_page_says_what_it_holds(opened, tree, monkeypatch):
    monkeypatch.setattr(payload, "MOST_NODES", 20)
    monkeypatch.setattr(payload, "MOST_LINKS", 10)
    text = opened(tree.report().html).inner_text("#details")
    assert "the 20 most visited of the 96 nodes" in text
    assert "10 of the 352 links" in text
    assert "used, as category" in text


def test_an_excluded_column_is_nowhere_in_the_file(opened, tree):
    stored = pickle.loads(pickle.dumps(tree.with_labels({(0,): "Our own"})))
    page = opened(stored.report(exclude=["city", "name"]).html)
    inflate = """new Response(new Blob([Uint8Array.from(atob(data.textContent),
        (c) => c.charCodeAt(0))]).stream().pipeThrough(
        new DecompressionStream("deflate"))).text()"""
    held = page.evaluate(inflate)
    assert "Our own" in held
    assert "teama" in held
    assert not any(secret in held for secret in ("Lima", "Person", "city"))
    with pytest.raises(ValueError, match="'town', which the result does not hold"):
        tree.report(exclude="town")


def test_a_file_is_written_whole_or_not_at_all(tree, tmp_path):
    tree.report(path := tmp_path / "map.html")
    with pytest.raises(ValueError, match="place for no node"):
        tree.report(path, pos={"nobody": (0, 0)})
    assert path.read_text("utf-8") == tree.report().html + "\n"
    assert list(tmp_path.iterdir()) == [path]


def test_discs_lie_inside_their_parents_and_apart():
    links, _ = blocks(30, 20, inside=6, between=2)
    fine = np.sort(np.random.default_rng(0).zipf(1.4, 600) % 60)
    levels = [np.unique(each, return_inverse=True)[1] for each in (fine // 7, fine)]
    discs, dots = nested_layout(levels, links)
    for modules, outer in zip(levels, discs, strict=True):
        gaps = (
            abs(outer.centres[:, None] - outer.centres)
            - outer.radii[:, None]
            - outer.radii
        )
        assert gaps[np.triu_indices(len(gaps), 1)].min() > 0
        assert (abs(dots.centres - outer.centres[modules]) < outer.radii[modules]).all()
    assert len(np.unique(dots.centres.round(6))) == 600
