"""Streets as surfaces: which lines carry vehicles, and how wide they are."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from core.maps.features import Feature, number_in
from core.maps.regridding import features_of
from core.maps.sources import MapSource

# By OpenStreetMap's `highway`: a class of road, and a usual width of its carriageway [m].
_HIGHWAYS = {
    "motorway": ("main", 14), "trunk": ("main", 12), "primary": ("main", 11), "secondary": ("collecting", 9),
    "tertiary": ("collecting", 8), "unclassified": ("local", 6), "residential": ("local", 6), "road": ("local", 6),
    "main": ("main", 11), "collecting": ("collecting", 8), "local": ("local", 6), "restricted": ("restricted", 4),
    "living_street": ("restricted", 4), "service": ("restricted", 4), "busway": ("restricted", 4),
}  # fmt: skip
_UNCLASSED = "local", 8


class Road(NamedTuple):
    line: np.ndarray  # rows of easting and northing
    kind: str
    width: float
    feature: Feature


def roads(sources: Sequence[MapSource], epsg: int) -> list[Road]:
    """Without footways, cycleways and tunnels."""
    found = []
    for source in sources:
        for item in features_of(source).in_system(epsg).items:
            tag = item.properties.get(source.options.get("field") or "highway")
            known = _HIGHWAYS.get(str(tag).lower().removesuffix("_link")) if tag else _UNCLASSED
            if item.kind == "LineString" and known and item.properties.get("tunnel") != "yes":
                width = number_in(item, "width")
                found.append(Road(item.parts[0], known[0], width if 2 <= width <= 60 else known[1], item))
    return found


def surfaces(road: Road) -> Iterator[dict[str, Any]]:
    """A rectangle for each of its straight pieces."""
    steps = np.diff(road.line, axis=0)
    lengths = np.hypot(*steps.T)
    for start, step, length in zip(road.line[:-1][lengths > 0], steps[lengths > 0], lengths[lengths > 0], strict=True):
        side = np.array([-step[1], step[0]]) * road.width / 2 / length
        corners = [start + side, start + step + side, start + step - side, start - side, start + side]
        yield {"type": "Polygon", "coordinates": [np.array(corners).tolist()]}


def usual_width(kind: str) -> float:
    return _HIGHWAYS[kind][1]
