"""Each route through the array kernels, against dense arithmetic."""

import numpy as np
import pytest
from scipy import sparse

from nx_contentmap._support import aggregation, arrays, linear, products


def random_rows(height, width, density, seed=0):
    rng = np.random.default_rng(seed)
    dense = rng.integers(1, 9, (height, width)) * (
        rng.random((height, width)) < density
    )
    dense[::7] = 0
    return sparse.csr_array(dense.astype(float))


@pytest.mark.parametrize("largest", [1, 2**16 - 1, 2**16, 2**40])
def test_stable_order_keeps_equal_keys_as_they_were(largest):
    rng = np.random.default_rng(0)
    keys = rng.choice(np.append(rng.integers(largest, size=50), largest), 1000)
    assert np.array_equal(arrays.stable_order(keys), keys.argsort(kind="stable"))


@pytest.mark.parametrize("height", [20, 2000])
@pytest.mark.parametrize("count", [5, 100_000])
@pytest.mark.parametrize("amounts", [(1.0, 2.0), (1.0, -1.0, 0.0)])
def test_sums_in_rows_list_each_pair_once_even_if_it_sums_to_zero(
    height, count, amounts
):
    rng = np.random.default_rng(0)
    lengths = rng.integers(12, size=height)
    labels = rng.choice(rng.integers(count, size=9), lengths.sum())
    weights = rng.choice(amounts, len(labels))
    right = {}
    for *pair, weight in zip(
        np.arange(height).repeat(lengths), labels, weights, strict=True
    ):
        right[*pair] = right.get(tuple(pair), 0) + weight
    rows, found, sums = aggregation.sum_in_rows(lengths, labels, weights, count)
    assert len(rows) == len(right)
    assert dict(zip(zip(rows, found, strict=True), sums, strict=True)) == right
    assert (np.diff(rows) >= 0).all()


@pytest.mark.parametrize("count", [1, 3, 200])
@pytest.mark.parametrize("density", [0.005, 0.2])
def test_sums_by_module_equal_dense_products(count, density, monkeypatch):
    monkeypatch.setattr(aggregation, "BLOCK", 100)
    links = random_rows(300, 300, density)
    modules = np.random.default_rng(0).integers(count, size=300)
    dense, belonging = links.toarray(), np.eye(count)[modules]
    for function, right in [
        (aggregation.pooled, belonging.T @ dense),
        (aggregation.to_modules, dense @ belonging),
        (aggregation.between, belonging.T @ dense @ belonging),
    ]:
        found = function(links, modules, count)
        assert np.array_equal(found.toarray(), right)
        assert found.nnz == np.count_nonzero(right)


@pytest.mark.parametrize("block", [20, 10**6])
@pytest.mark.parametrize("above", [0, 4, 9])
def test_kept_entries_stay_in_their_rows(block, above, monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK", block)
    rows = random_rows(99, 60, 0.3)
    kept, dense = arrays.keep_entries(rows, rows.data > above), rows.toarray()
    assert np.array_equal(kept.toarray(), dense * (dense > above))


@pytest.mark.parametrize("band", [16, 10**6])
def test_a_banded_product_scales_links_at_both_ends(band, monkeypatch):
    monkeypatch.setattr(products, "_BAND", band)
    rng, links = np.random.default_rng(0), random_rows(99, 99, 0.1)
    scales, points = rng.random(99), rng.random((99, 3))
    right = (links.toarray() * np.outer(scales, scales)) @ points
    assert np.allclose(products.Banded.of(links, scales) @ points, right)


@pytest.mark.parametrize("most", [1, 4])
def test_products_of_sparse_rows(most):
    rows = random_rows(60, 4, 0.5).toarray()
    rows *= (rows > 0).cumsum(axis=1) <= most
    first, second = np.random.default_rng(0).integers(60, size=(2, 500))
    found = linear.row_products(sparse.csr_array(rows), first, second)
    assert np.array_equal(found, (rows[first] * rows[second]).sum(axis=1))
