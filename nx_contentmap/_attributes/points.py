"""Points: rows between which distance is what matters, on a plane or on the globe."""

import numpy as np
from scipy import sparse

from .._support.arrays import Bools, Floats, Sparse, entry_rows, used_columns
from .._support.errors import short
from .._support.linear import Rows
from .column import Deferred, Encoded, Matrix, Places
from .gaps import without_wild_rows
from .regions import encode_regions, row_blocks
from .vectors import checked_rows, refuse_entry

_READABLE_COLUMNS = 3  # a label with more coordinates is no help


def encode_points(matrix: Matrix, *, geographic: bool) -> Encoded:
    """Read a row per node. A row with any NaN is missing; a row of zeros is not."""
    rows = checked_rows(matrix)
    if sparse.issparse(rows) and (geographic or rows.shape[1] <= _READABLE_COLUMNS):
        rows = rows.toarray()
    if sparse.issparse(rows):
        return _encode_sparse(matrix, rows)
    rows, present = (
        without_wild_rows(matrix, rows, on_globe=geographic),
        matrix.given_rows(),
    )
    for block in row_blocks(*rows.shape):
        if (bad := np.isinf(rows[block])).any():
            node, place = np.argwhere(bad)[0]
            refuse_entry(matrix, block.start + node, rows[block][node, place], place)
        present[block] &= ~np.isnan(rows[block]).any(axis=1)
    if geographic and present.any():
        _check_degrees(matrix, rows, present)
    places = None
    if present.any() and rows.shape[1] <= _READABLE_COLUMNS:
        places = Places(
            np.where(present[:, None], rows, np.nan).astype(float), geographic
        )
        rows = in_space(places)
    encoded = _regions(rows, present)
    if places is None:
        return encoded

    def named_regions() -> tuple[Sparse, list[str]]:
        typical = encoded.amounts.argmax(axis=0)
        return encoded.amounts, [f"near {show_place(places, node)}" for node in typical]

    return Deferred(named_regions, soft=True, points=encoded.points, places=places)


def in_space(places: Places) -> Floats:
    """Return coordinates in which straight distances rank as the true ones do."""
    if not places.geographic:
        return places.coordinates
    latitude, longitude = np.radians(places.coordinates.T)
    ring = np.cos(latitude)
    return np.column_stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    )


def show_place(places: Places, node: int) -> str:
    """Show a node's coordinates, with the digits that it takes to tell places apart."""
    row, digits = places.coordinates[node].tolist(), places.digits
    if not places.geographic:
        return f"({', '.join(f'{round(x, digits):z.{max(digits, 0)}f}' for x in row)})"
    north, east, digits = row[0], (row[1] + 180) % 360 - 180, max(digits, 1)
    latitude = f"{abs(north):.{digits}f}°{'S' if north < 0 else 'N'}"
    return f"{latitude} {abs(east):.{digits}f}°{'W' if east < 0 else 'E'}"


def _encode_sparse(matrix: Matrix, rows: sparse.sparray) -> Encoded:
    rows, present = sparse.csr_array(rows, dtype=float, copy=True), matrix.given_rows()
    rows.sum_duplicates()
    if (bad := np.isinf(rows.data)).any():
        entry = int(bad.argmax())
        node = entry_rows(rows)[entry]
        refuse_entry(matrix, node, rows.data[entry], rows.indices[entry])
    present[entry_rows(rows)[np.isnan(rows.data)]] = False
    rows.data[np.isnan(rows.data)] = 0
    rows.eliminate_zeros()
    return _regions(used_columns(rows)[0], present)


def _regions(rows: Rows, present: Bools) -> Encoded:
    columns = np.arange(rows.shape[1])
    return encode_regions(rows, np.flatnonzero(present), columns, whole_clumps=True)


def _check_degrees(matrix: Matrix, rows: Floats, present: Bools) -> None:
    order = "geographic=True takes a latitude and then a longitude, in degrees"
    if rows.shape[1] != 2:
        raise ValueError(
            f"{order}, but {short(matrix.name)} has {rows.shape[1]} columns."
        )
    if (bad := present & (np.abs(rows) > [90, 360]).any(axis=1)).any():
        node = int(bad.argmax())
        raise ValueError(
            f"{order}, but {short(matrix.name)} of node {short(matrix.nodes[node])} is "
            f"{tuple(rows[node].tolist())}. Swap the columns, or leave geographic out."
        )
