"""The plumes that were announced on a field day, gathered by place."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from core.maps.projection import Projection
from core.measurements.marks import PLUME, Mark

_SAME_PLACE = 60.0  # m, as for "Met before"
_MOST_PLACES = 12


@dataclass(frozen=True)
class PlumePlace:
    letter: str
    plumes: list[Mark]
    latitude: float
    longitude: float


def plume_places(marks: Sequence[Mark], projection: Projection) -> tuple[list[PlumePlace], int]:
    """Those with the most plumes, which are the likeliest sources, and the number of all places."""
    left = [one for one in marks if one.kind == PLUME and np.isfinite(one.latitude)]
    degrees = np.array([(one.latitude, one.longitude) for one in left]).reshape(-1, 2)
    points, is_free = np.column_stack(projection.to_metres(*degrees.T)), np.ones(len(left), bool)
    groups = []
    while is_free.any():
        near = is_free & (np.hypot(*(points - points[is_free.argmax()]).T) <= _SAME_PLACE)
        groups.append(np.flatnonzero(near))
        is_free &= ~near
    places = [
        PlumePlace(letter, [left[row] for row in rows], *np.median(degrees[rows], axis=0))
        for letter, rows in zip(ascii_uppercase[:_MOST_PLACES], sorted(groups, key=len, reverse=True), strict=False)
    ]
    return places, len(groups)
