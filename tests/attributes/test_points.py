import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import nx_contentmap as cm

from ..benchmarks.measure import peak_bytes
from ..helpers import ignore_warnings, with_values

RING = nx.cycle_graph(12)
HALVES = [set(range(6)), set(range(6, 12))]
NOISE = np.random.default_rng(0).normal(0, 0.05, (12, 2))
TOWNS = np.repeat([(12.0, 8.5), (60.0, 42.5)], 6, axis=0) + NOISE


def bits(attributes, G=RING):
    return cm.content_map_equation(G, [range(4), range(4, 12)], attributes)


def test_points_in_proportion_are_told_apart():
    result = cm.content_map(RING, cm.Points(TOWNS), num_communities=2, seed=0)
    assert result.communities == HALVES
    assert result.fields["features"].bits_saved == pytest.approx(1)


def test_every_form_of_points_scores_alike():
    G = with_values(nx.Graph(RING), "place", list(map(tuple, TOWNS)))
    with_values(G, "x", TOWNS[:, 0])
    with_values(G, "y", list(map(str, TOWNS[:, 1])))
    forms = ["place", ["x", "y"], pd.DataFrame(TOWNS)[::-1], sparse.csr_array(TOWNS)]
    for form in [*forms, pd.Series(list(TOWNS)), TOWNS - 100, 1000 * TOWNS]:
        assert bits(cm.Points(form), G) == pytest.approx(bits(cm.Points(TOWNS)))


def test_the_origin_is_a_place_and_half_a_point_is_none():
    rows = np.vstack([np.zeros((6, 2)), TOWNS[6:]])
    rows[7, 1] = np.nan
    assert cm.content_map(RING, cm.Points(rows)).fields["features"].num_missing == 1


def test_the_globe_closes_at_the_date_line():
    longitudes = np.array([179.9, -179.9] * 3 + [170] * 6)
    rows = np.column_stack([np.zeros(12), longitudes]) + NOISE
    field = cm.Points(rows, geographic=True)
    result = cm.content_map(nx.complete_graph(12), field, num_communities=2, seed=0)
    assert result.communities == HALVES


@pytest.mark.parametrize(
    ("rows", "message"), [(3 * TOWNS, "node 6.*Swap"), (np.ones((12, 3)), "3 columns")]
)
def test_what_is_no_latitude_and_longitude(rows, message):
    with pytest.raises(ValueError, match=message):
        bits(cm.Points(rows, geographic=True))


def test_bare_coordinates_warn_and_proportions_do_not():
    G = with_values(nx.Graph(RING), "place", list(TOWNS))
    for attributes in (TOWNS, "place"):
        with pytest.warns(cm.InputWarning, match="pass Points"):
            bits(attributes, G)
    shares = TOWNS / TOWNS.sum(axis=1, keepdims=True)
    assert bits(shares) == pytest.approx(bits(cm.Vector(TOWNS)))


def peak_of(rows):
    links = sparse.eye_array(rows.shape[0], k=1)
    return peak_bytes(cm.content_map_equation, links, [range(rows.shape[0])], rows)


@ignore_warnings
@pytest.mark.parametrize("dtype", [np.float32, float])
def test_an_embedding_is_read_where_it_lies(dtype):
    rows = np.random.default_rng(0).standard_normal((6000, 256)).astype(dtype)
    assert peak_of(rows) < 3 * rows.nbytes


@ignore_warnings
def test_wide_signed_rows_cost_in_proportion_to_their_entries():
    rng, entries = np.random.default_rng(0), 200_000
    ends = np.arange(entries) // 40, rng.integers(2**20, size=entries)
    rows = sparse.csr_array((rng.standard_normal(entries), ends))
    assert peak_of(rows) < 150 * entries
