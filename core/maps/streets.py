"""Streets as surfaces: which lines carry vehicles, and how wide they are."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from core.checks import Check
from core.maps.area import Area
from core.maps.city import City, tagged_length
from core.maps.city_ground import city_on
from core.maps.city_tags import is_underground
from core.maps.features import Feature, Features
from core.maps.height_units import HeightUnit, height_unit, shape_height
from core.maps.layer_checks import HEIGHT_UNIT
from core.maps.regridding import features_of
from core.maps.sources import STREETS, MapSource, of_kind
from core.maps.stand_ins import stand_ins, stands_in
from core.remedies import Remedy

# By OpenStreetMap's `highway`: a class of road, and a usual width of its carriageway [m].
_HIGHWAYS = {
    "motorway": ("main", 14), "trunk": ("main", 12), "primary": ("main", 11), "secondary": ("collecting", 9),
    "tertiary": ("collecting", 8), "unclassified": ("local", 6), "residential": ("local", 6), "road": ("local", 6),
    "main": ("main", 11), "collecting": ("collecting", 8), "local": ("local", 6), "restricted": ("restricted", 4),
    "living_street": ("restricted", 4), "service": ("restricted", 4), "busway": ("restricted", 4),
}  # fmt: skip
_UNCLASSED = "local", 8
_LANE = 3.25  # m
_NO_THROUGH_TRAFFIC = ("driveway", "parking_aisle")


class Road(NamedTuple):
    line: np.ndarray  # rows of easting and northing
    kind: str
    width: float
    feature: Feature
    traffic: float = 1.0  # as a share of what is usual for its class


def _width_unit(source: MapSource, features: Features) -> HeightUnit:
    """As for heights, but what comes from OpenStreetMap is in metres on any grid."""
    return height_unit(source, features.crs.to_2d(), "m" if "highway" in features.fields else None)


def width_checks(maps: Sequence[MapSource]) -> list[Check]:
    """Of each layer of streets whose widths are not read as metres."""
    found = []
    for source in (one for one in of_kind(maps, STREETS) if not stands_in(one)):
        unit = _width_unit(source, features := features_of(source))
        if unit.metres != 1 and "width" in features.fields:
            said = f"The street widths of {source.name} are read as {unit.name}"
            doubt = (
                f"{said}, as its grid is in feet. If they are metres, roads are 3.3 times too narrow. Add it again, "
                "and say which they are."
            )
            found.append(
                HEIGHT_UNIT.warn(doubt, Remedy.action("layer", STREETS))
                if unit.origin == "implied"
                else HEIGHT_UNIT.passed(f"{said}, as typed.")
            )
    return found


def roads(sources: Sequence[MapSource], epsg: int) -> list[Road]:
    """Without footways, cycleways and tunnels."""
    found = []
    for source in sources:
        unit = _width_unit(source, features := features_of(source))
        for item in features.in_system(epsg).items:
            tag = item.properties.get(source.options.get("field") or "highway")
            known = _HIGHWAYS.get(str(tag).lower().removesuffix("_link")) if tag else _UNCLASSED
            if item.kind == "LineString" and known and item.properties.get("tunnel") != "yes":
                width = shape_height(item, "width", unit)
                found.append(Road(item.parts[0], known[0], width if 2 <= width <= 60 else known[1], item))
    return found


def _of_the_city(city: City) -> Iterator[Road]:
    """A large road is often mapped as two one-way carriageways, which share its width and its traffic."""
    for number, (highway, tags) in enumerate(zip(city.streets.kinds, city.streets.tags, strict=True)):
        known = _HIGHWAYS.get(highway.removesuffix("_link"))
        if not known or is_underground(tags) or tags.get("area") == "yes":
            continue
        one_way = tags.get("oneway", "yes" if highway == "motorway" else "no") != "no"
        share = 0.5 if one_way and known[0] in ("main", "collecting") else 1.0
        stated = tagged_length(tags.get("width", "")), max(_LANE * tagged_length(tags.get("lanes", "")), 4)
        width = next((one for one in stated if 2 <= one <= 60), known[1] * share)
        line, traffic = city.streets.parts(number)[0], share * (tags.get("service") not in _NO_THROUGH_TRAFFIC)
        yield Road(line, known[0], width, Feature("LineString", [line], {}, number), traffic)


def roads_on(maps: Sequence[MapSource], area: Area) -> list[Road]:
    """The campaign's own, or those of OpenStreetMap that come near the area."""
    if sources := stand_ins(maps, STREETS):
        return list(_of_the_city(city_on(sources, area)))
    return roads(of_kind(maps, STREETS), area.grid.projection.epsg)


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
