"""How complete OpenStreetMap is, where it stands in for a map."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from core.checks import Assumption, Check
from core.maps.area import Area
from core.maps.sources import BUILDING_HEIGHT, LAND_COVER, OPENSTREETMAP, STREETS, MapSource
from core.maps.stand_ins import stand_ins
from core.quantities.arrays import Floats
from core.quantities.as_text import counted, listed
from core.remedies import Remedy

if TYPE_CHECKING:
    from core.maps.land_cover import LandCover

_LEAST_COVERED, _LEAST_KNOWN, _LEAST_WITH_HEIGHT = 0.9, 0.8, 0.9
CITY_EXTENT = Assumption(
    "osm-extent",
    "Where OpenStreetMap stands in for land cover or roads, it covers 90 % of the mapped footprint or study area.",
    "Warns if it covers less.",
)
CITY_COVER = Assumption(
    "osm-cover",
    "Where OpenStreetMap stands in for land cover, it says what covers four fifths of the ground.",
    "Warns if more is untagged, as yards and gardens often are.",
)
CITY_HEIGHTS = Assumption(
    "osm-heights",
    "Where OpenStreetMap stands in for heights, nine tenths of its buildings state a height or storeys.",
    "Warns if the median stands in for more. Under a tenth, it gives no heights.",
)
GROUND_ASSUMPTIONS = CITY_EXTENT, CITY_COVER


def ground_checks(
    maps: Sequence[MapSource],
    area: Area,
    cover: "LandCover | None",
    weights: Floats,
    of_what: str,
    values: tuple[str, ...],
) -> list[Check]:
    """`weights` say how much each cell counts, and `of_what` names their sum. Of the campaign's own maps, only the
    unit of the streets' widths is checked.
    """
    from core.maps.streets import width_checks

    widths = [replace(one, values=values) for one in width_checks(maps)]
    roles = {"land cover": stand_ins(maps, LAND_COVER), "roads": stand_ins(maps, STREETS)}
    if not (roles := {role: sources for role, sources in roles.items() if sources}) or not weights.any():
        return widths
    from core.maps.city_ground import UNTAGGED, city_on, covered

    city = city_on(next(iter(roles.values())), area)
    share = float(np.average(covered(city, area), weights=weights))
    text = f"OpenStreetMap stands in for the {listed(roles)}, and covers {100 * share:.0f} % of {of_what}."
    beyond = "The rest is left out." if "land cover" in roles else "The rest counts as having no roads."
    found = [
        CITY_EXTENT.warn(f"{text} {beyond} Add a larger extract.", Remedy.action("layer", OPENSTREETMAP))
        if share < _LEAST_COVERED
        else CITY_EXTENT.passed(text)
    ]
    if cover and UNTAGGED in cover.names and "land cover" in roles and (cover.fractions * weights).any():
        shares = (cover.fractions * weights).sum(axis=(1, 2))
        known = 1 - shares[cover.names.index(UNTAGGED)] / shares.sum()
        text = f"OpenStreetMap says what covers {100 * known:.0f} % of the ground that it has of {of_what}."
        doubt = "The rest counts as no kind of cover, so plants and paving above all are too low. Add a land cover."
        found.append(
            CITY_COVER.warn(f"{text} {doubt}", Remedy.action("layer", LAND_COVER))
            if known < _LEAST_KNOWN
            else CITY_COVER.passed(text)
        )
    return [*widths, *(replace(one, values=values) for one in found)]


def heights_checks(maps: Sequence[MapSource], area: Area, where: str) -> list[Check]:
    """Empty if the campaign has heights of its own."""
    if not (sources := stand_ins(maps, BUILDING_HEIGHT)):
        return []
    from core.maps.city_ground import STOREY, city_on, tagged_heights, usual_height

    city, add = city_on(sources, area), Remedy.action("layer", BUILDING_HEIGHT)
    if not len(city.buildings):
        return [CITY_HEIGHTS.warn(f"OpenStreetMap has no building {where}, and so gives no heights.", add)]
    share, usual = float(np.isfinite(tagged_heights(city)).mean()), usual_height(city)
    text = (
        f"Of OpenStreetMap's {counted(len(city.buildings), 'building')} {where}, {100 * share:.0f} % state a height, "
        f"or storeys that count as {STOREY:g} m each."
    )
    if np.isnan(usual):
        return [CITY_HEIGHTS.warn(f"{text} That is too few to stand in for a map of heights.", add)]
    text += f" The others take the median, {usual:.0f} m." * (share < 1) + " Trees have no height there."
    return [CITY_HEIGHTS.warn(text, add) if share < _LEAST_WITH_HEIGHT else CITY_HEIGHTS.passed(text)]
