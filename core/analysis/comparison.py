"""How far two results lie apart."""

from collections.abc import Iterator

import numpy as np

from core.analysis.result import TIME_COLUMNS, Result
from core.maps.layers import GridLayer

_OF_THE_WORK = ("periods_reused",)  # values that say how a run was made, not what it found


def _gap(first: object, second: object) -> float:
    """The largest difference, over the largest size among the numbers. Infinite if they do not even pair up."""
    a, b = np.asarray(first, float), np.asarray(second, float)
    if a.shape != b.shape or not np.array_equal(finite := np.isfinite(a), np.isfinite(b)):
        return np.inf
    scale = max(np.abs(a[finite]).max(initial=0), np.abs(b[finite]).max(initial=0), 1e-6)  # below that is rounding
    return float(np.abs(a[finite] - b[finite]).max(initial=0) / scale)


def _gaps(stored: Result, again: Result) -> Iterator[tuple[str, float]]:
    for name in [name for name in stored.values if name not in _OF_THE_WORK]:
        value, other = stored.values[name], again.values.get(name)
        pairs = [(one.value, one.uncertainty or 0) if one else () for one in (value, other)]
        yield f"value {name}", _gap(*pairs)
    for name, table in stored.tables.items():
        rows = again.tables[name].rows if name in again.tables else {}
        for column in table.rows:
            if column not in rows or len(rows[column]) != len(table.rows):
                yield f"table {name}", np.inf
            elif column in TIME_COLUMNS:
                yield f"{column} in table {name}", 0 if np.array_equal(table.rows[column], rows[column]) else np.inf
            elif table.rows[column].dtype.kind in "fiub":
                yield f"{column} in table {name}", _gap(table.rows[column], rows[column])
    for name, layer in stored.layers.items():
        if isinstance(layer, GridLayer):
            twin = again.layers.get(name)
            paired = isinstance(twin, GridLayer) and np.array_equal(layer.cells, twin.cells)
            yield f"layer {name}", _gap(layer.values, twin.values) if paired and isinstance(twin, GridLayer) else np.inf


def largest_difference(stored: Result, again: Result, within: float) -> tuple[str, float, bool]:
    """Where it is, its size relative to the numbers there, and whether all are `within` that share.

    Single rows and cells get ten times the room of the named values. What only `again` has does not count.
    """
    gaps = [
        (where, gap, gap <= within * (1 if where.startswith("value") else 10)) for where, gap in _gaps(stored, again)
    ]
    return max(gaps, key=lambda one: (not one[2], one[1]), default=("", 0.0, True))


def changed_headlines(stored: Result, again: Result) -> list[str]:
    """Those that read differently now, in words."""
    pairs = [(old, again.values[name]) for name, old in stored.values.items() if old.headline and name in again.values]
    return [
        f"“{old.label}” was {old.text} and is now {new.text} {new.unit}".strip()
        for old, new in pairs
        if old.text != new.text
    ]
