"""Each job that a reader of the report has, done in a real browser."""

import csv
import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import nx_contentmap as cm
from nx_contentmap._display.cards import percent
from nx_contentmap._display.report import arranging, payload
from nx_contentmap._display.report.nesting import nested_discs, seats

from ..benchmarks import gallery
from ..helpers import blocks, ignore_warnings, needs_data, with_values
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
        tree.report(title="<i>Ours</i>").html, viewport={"width": 800, "height": 400}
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
    page.click("#details .more:visible")
    assert page.locator("#details .row", has_text="Person").count() == 21
    with page.expect_download() as saved:
        page.click("text=Save as CSV")
    with open(saved.value.path(), encoding="utf-8-sig", newline="") as file:
        rows = {row["node"]: row for row in csv.DictReader(file)}
    assert rows.keys() == set(map(str, range(24)))
    assert (rows["0"]["node_name"], rows["2"]["node_name"]) == (f"'{LOUD}", "東京")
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
    assert "Found 24 nodes, 1 community, 1 value." in page.inner_text("#hits")
    page.fill("#search", "nobody")
    assert page.inner_text("#hits") == "Nothing matches."


def test_colours_have_a_legend_and_the_view_can_be_saved(opened, tree):
    page = opened(tree.report().html)
    pictures = {page.evaluate("map.toDataURL()")}
    for name, entry in [("city", "Kyoto"), ("age", "20.5 to"), ("probability", "%")]:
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
    monkeypatch.setattr(arranging, "MOST_NODES", 20)
    monkeypatch.setattr(payload, "MOST_LINKS", 10)
    text = opened(tree.report().html).inner_text("#details")
    assert "the 20 most visited of the 96 nodes" in text
    assert "10 of the 352 links" in text
    assert "Used by the search, as category" in text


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


def saved_rows(page):
    with page.expect_download() as saved:
        page.click("text=Save as CSV")
    with open(saved.value.path(), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@needs_data
@ignore_warnings
@pytest.mark.parametrize("name", ["air routes", "spotify", "films"])
def test_cards_say_what_explain_says(opened, name):
    tree = gallery.first_call(name)
    page, nodes = opened(tree.report().html), tree._problem.ids
    for position in range(0, len(nodes.nodes), len(nodes.nodes) // 12):
        why = tree.explain(nodes.nodes[position])
        if not why.degree:
            continue
        page.fill("#search", f"{why.name} {nodes.plain_id(position)}")
        page.locator("#hits .row").get_by_text(why.name, exact=True).first.click()
        text = page.inner_text("#details")
        assert f":{why.community} is " in text or f" {why.community} is " in text
        assert f" is {percent(why.probability)}." in text
        assert f": {why.neighbours:,} in community" in text
        assert page.locator("#details .trait").all_inner_texts() == [
            f"{top.field}: {top.value}\n{percent(top.inside)} vs {percent(top.overall)}"
            for top in why.values
        ]


@needs_data
@ignore_warnings
def test_the_saved_table_is_the_node_table(opened):
    routes, airports = gallery.air_routes()
    tree = cm.content_map_hierarchy(routes, airports, seed=0)
    codes = airports[["~id", "icao:string"]]
    rows = saved_rows(opened(tree.report(columns=codes).html))
    table = airports.set_index("~id")
    assert len(rows) == len(table)
    for row in rows:
        node = int(row["node"])
        assert row["path"] == ":".join(map(str, tree.paths[node]))
        assert row["icao:string"] == table.loc[node, "icao:string"]
        for column in ("lat:double", "lon:double", "elev:int"):
            assert float(row[column]) == table.loc[node, column]


@ignore_warnings
def test_values_are_shown_as_they_were(opened):
    zones = ["Europe/Oslo", "Europe/Rome", "Asia/Tokyo", "Asia/Dubai"]
    table = pd.DataFrame(
        {
            "zone": np.repeat(zones, 5),
            "amount": np.arange(20) + 1234567.890123,
            "single": (np.arange(20) / 10).astype("f4"),
            "since": pd.date_range("2024-03-20 00:30", periods=20, tz="Europe/Oslo"),
            "about": np.repeat(
                ["机器学习 is fun", "Deep  Sea", "old maps", "new maps"], 5
            ),
        },
        [f"id  {number}" for number in range(20)],
    )
    G = nx.relabel_nodes(nx.ring_of_cliques(4, 5), dict(enumerate(table.index)))
    fields = [table[name] for name in table.columns[:-1]] + [cm.Text(table["about"])]
    result = cm.content_map(G, fields, num_communities=4, seed=0)
    names = ["Søren Łódź", "O\u2019Brien", "Twin", "Twin", *"abcdefghijklmnop"]
    more = pd.DataFrame(
        {"label": names, "site": "see https://example.org/a."}, table.index
    )
    page = opened(result.report(columns=more).html)
    row = next(row for row in saved_rows(page) if row["node"] == "id  1")
    assert row.pop("about (words)").split("; ")[-1] == "fun"
    assert row == {
        "node": "id  1",
        "community": str(result.membership["id  1"]),
        "map_label": result.explain("id  1").label,
        "probability": percent(result.explain("id  1").probability),
        "label": names[1],
        "site": "see https://example.org/a.",
        "zone": "Europe/Oslo",
        "amount": "1234568.890123",
        "single": "0.1",
        "since": "2024-03-21 00:30:00+01:00",
    }
    for query, found in [
        ("lodz soren", 1),
        ("o'brien", 1),
        ("twin", 2),
        ("机器学习", 5),
        ("maps", 10),
    ]:
        page.fill("#search", query)
        assert f"Found {found} node" in page.inner_text("#hits")
    page.click("#hits .more")
    assert len(saved_rows(page)) == 10
    find(page, "lodz")
    assert page.get_attribute("#details a", "href") == "https://example.org/a"


def test_a_frame_that_starts_with_no_size(opened, tree):
    cell = f"<div id=cell hidden>{tree.report()._repr_html_()}</div>"
    page = opened(f"<!doctype html><meta charset=utf-8><p>text</p>{cell}", ready="p")
    frame = page.frame_locator("iframe")
    expect(frame.locator("h2")).to_have_text("About this map")
    page.evaluate("cell.hidden = false")
    frame.locator("#list .row", has_text="Lima").click()
    expect(frame.locator("#where")).to_contain_text("Lima")
    expect(page.get_by_text("trust the notebook")).to_be_hidden()


@pytest.mark.parametrize("size", [(360, 640), (640, 360)])
def test_back_on_a_phone_keeps_everything_on_the_screen(opened, tree, size):
    viewport = dict(zip(("width", "height"), size, strict=True))
    page = opened(tree.report().html, viewport=viewport, has_touch=True, is_mobile=True)
    page.tap("#tabs [value=list]")
    assert page.locator("#list").bounding_box()["height"] > 150
    page.locator("#list .row", has_text="Accra").tap()
    page.locator("#details .row").last.tap()
    page.tap("#back")
    expect(heading(page)).to_contain_text("Accra")
    for part in ("#back", "#map", "#picture", "#details h2"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.select_option("#colouring", label="Colour: city")
    page.tap("#legend summary")
    expect(page.locator("#legend div").first).to_be_hidden()


def test_back_undoes_a_zoom_also_after_a_reload(opened, tree):
    page = opened(tree.report().html)
    page.locator("#list .row", has_text="Lima").click()
    before = written(page)
    page.click("#zoom-in")
    assert (zoomed := written(page)) != before
    page.reload()
    expect(heading(page)).to_contain_text("Lima")
    assert written(page) == zoomed
    page.click("#back")
    page.wait_for_function("!history.state.view")
    assert written(page) == before


def test_a_double_or_a_right_click_selects_nothing_more(opened, tree):
    page = opened(tree.report().html)
    _, left, top, right, bottom = next(w for w in written(page) if "Lima" in w[0])
    position = {"x": (left + right) / 2, "y": (top + bottom) / 2}
    page.click("#map", position=position, button="right")
    expect(heading(page)).to_have_text("About this map")
    page.dblclick("#map", position=position, delay=50)
    expect(heading(page)).to_contain_text("Lima")
    assert "2 links" in words(page)  # the band to Oslo


def test_a_browser_that_is_too_old_is_told_so(opened, tree):
    old = "<head><script>delete window.DecompressionStream</script>"
    page = opened(tree.report().html.replace("<head>", old), ready="#too-old")
    assert "Firefox 115" in page.inner_text("header")


def test_a_large_report_in_a_file_shows_its_path(tree, tmp_path, monkeypatch):
    monkeypatch.setattr("nx_contentmap._display.report.document._MOST_EMBEDDED", 10)
    shown = tree.report(tmp_path / "a&b.html")._repr_html_()
    assert "a&amp;b.html" in shown
    assert "<iframe" not in shown


def test_unlinked_nodes_are_gathered_and_keep_their_numbers(opened):
    G = nx.disjoint_union(nx.ring_of_cliques(3, 5), nx.empty_graph(500))
    result = cm.content_map(G, seed=0)
    page = opened(result.report().html)
    assert page.locator("#list .row").count() == 4
    saved = {int(row["node"]): int(row["community"]) for row in saved_rows(page)}
    assert saved == result.membership


def test_communities_that_would_not_hold_are_marked(opened, tree):
    scores = tree.stability(2, seed=0)
    scores[0] = scores[0]._replace(communities=np.array([1, 0.4, 1, 1]))
    page = opened(tree.report(stability=scores).html)
    assert page.locator("#list .row", has_text="unstable").inner_text().startswith("1 ")
    with pytest.raises(ValueError, match="other communities"):
        tree.report(stability=scores[0])


def test_an_earlier_result_gives_colours_places_and_changes(opened, tree):
    G = graph()
    G.add_edges_from(itertools.combinations([*range(88, 96), *range(100, 110)], 2))
    now = cm.content_map_hierarchy(G, True, initial_partition=tree, seed=0)
    assert now.paths[95][0] != tree.paths[95][0]
    pages = [opened(each.html) for each in (tree.report(), now.report(previous=tree))]
    for city in ("Oslo", "Lima", "Kyoto", "Accra"):
        dots = [p.locator("#list .row", has_text=city).locator(".dot") for p in pages]
        assert len({dot.get_attribute("style") for dot in dots}) == 1
        then, later = (next(w[1:3] for w in written(p) if city in w[0]) for p in pages)
        assert np.hypot(*np.subtract(then, later)) < 80
    assert "96 stayed in their main community, 0 moved and 10 are new" in pages[
        1
    ].inner_text("#details")
    pages[1].locator("#list .row", has_text="Accra").click()
    assert ": 24 stayed, 10 joined, 0 left" in pages[1].inner_text("#details")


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
    discs = nested_discs(levels, links)
    dots = seats(levels[-1], links, discs[-1])
    for modules, outer in zip(levels, discs, strict=True):
        gaps = (
            abs(outer.centres[:, None] - outer.centres)
            - outer.radii[:, None]
            - outer.radii
        )
        assert gaps[np.triu_indices(len(gaps), 1)].min() > 0
        assert (abs(dots.centres - outer.centres[modules]) < outer.radii[modules]).all()
    assert len(np.unique(dots.centres.round(6))) == 600
