"""What lies on each cell of the study area: buildings, people, roads and plants."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.checks import Check
from core.maps import sources as kinds
from core.maps import streets
from core.maps.area import Area, block_sums
from core.maps.city_checks import ground_checks, heights_checks
from core.maps.coverage import coverage
from core.maps.features import number_in
from core.maps.heights import building_heights, height_checks
from core.maps.land_cover import LandCover, land_cover
from core.maps.regridding import finest_pixel, inside_extent
from core.maps.sources import MapSource, of_kind
from core.maps.stand_ins import stand_ins
from core.maps.totals import along_lines, cell_means, densities
from core.methods.footprint import COVER_CLASSES
from core.methods.inversion import checks
from core.methods.inversion.settings import InversionSettings
from core.quantities.arrays import Floats, Mask
from core.quantities.as_text import counted, listed
from core.remedies import Remedy

PLANTS = ("deciduous", "evergreen", "grass")
_USUAL_HEIGHT, _LOWEST_BUILDING = 10.0, 2.0  # m
_LEAST_KNOWN = 0.5  # of a cell
_ROAD_WORDS = {
    "main": "main|major|primary|motorway|highway|trunk",
    "collecting": "collect|secondary|tertiary",
    "restricted": "restrict|service",
}
_COUNT_FIELDS = ("vehicles_per_day", "aadt")
_BY_DAY = checks.values_of("commercial", "human")


@dataclass(frozen=True)
class Ground:
    """Per m² of each cell: shares of the ground, building volume [m³], people, and vehicle-metres a day.

    `buildings` are all but the `commercial` ones. `leaves` are the plants' shares, weighted by their leaf area.
    """

    mapped: Mask
    buildings: Floats
    commercial: Floats
    volume: Floats
    commercial_volume: Floats
    residents: Floats
    by_day: Floats
    vehicle_metres: Floats
    green: Floats
    leaves: dict[str, Floats]

    def within(self, kept: Mask) -> "Ground":
        maps = {name: one * kept for name, one in vars(self).items() if name != "leaves"}
        return Ground(**maps, leaves={plant: one * kept for plant, one in self.leaves.items()})


def _heights(maps: Sequence[MapSource], area: Area, built: Floats, notes: list[str]) -> Floats:
    """The mean of each cell's buildings [m]."""
    sources = [one for one in maps if one.kind in (kinds.SURFACE, kinds.TERRAIN, kinds.BUILDING_HEIGHT)]
    fine, parts = area.divided(finest_pixel(sources, area.grid.projection.epsg))
    pixels = np.nan_to_num(building_heights(sources, fine))
    counts, sums = (block_sums(one * (pixels > _LOWEST_BUILDING), parts) for one in (np.ones(1, np.float32), pixels))
    if built.any():
        text = f"There are no building heights, so all count as {_USUAL_HEIGHT:g} m high."
        if (unknown := built[counts == 0].sum() / built.sum()) < 1:
            text = f"{100 * unknown:.0f} % of the buildings have no mapped height, so the others' mean stands in."
        text += " Add a surface and a terrain model."
        add = Remedy.action("layer", kinds.SURFACE)
        on_the_city = heights_checks(sources, area, "in the study area")
        if unknown > checks.MOST_FILLED or not on_the_city:  # the city's median would pass for a mapped height
            notes.append(checks.BUILDING_HEIGHTS.warn_if(unknown > checks.MOST_FILLED, text, add))
        notes += [
            replace(one, values=checks.BUILDING_HEIGHTS.values) for one in (*height_checks(sources), *on_the_city)
        ]
    return np.where(
        counts > 0, sums / np.maximum(counts, 1), sums.sum() / counts.sum() if counts.any() else _USUAL_HEIGHT
    )


def _vehicle_metres(
    maps: Sequence[MapSource], area: Area, cover: LandCover, daily: dict[str, float], notes: list[str]
) -> Floats:
    """Along the streets; beyond them, on the land cover's roads, whose length is their area over a usual width."""
    roads = streets.roads_on(maps, area)
    own = [
        next(
            (number_in(road.feature, name) for name in road.feature.properties if name.lower() in _COUNT_FIELDS), np.nan
        )
        for road in roads
    ]
    volumes = [count if count >= 0 else daily[road.kind] * road.traffic for road, count in zip(roads, own, strict=True)]
    metres = along_lines(area, [road.line for road in roads], volumes) / area.grid.size**2
    with_counts = counted(sum(count >= 0 for count in own), "street has its", "streets have their")
    notes.append(checks.STREET_COUNTS.passed(f"{with_counts} own daily count; any other road takes its class's."))
    beyond = ~inside_extent([road.line for road in roads], area) & (metres == 0) if roads else True
    for name, kind, share in zip(cover.names, cover.covers, cover.fractions, strict=True):
        if kind == "road" and not cover.roads_drawn:
            rank = next((rank for rank, words in _ROAD_WORDS.items() if re.search(words, name.lower())), "local")
            metres += beyond * share * daily[rank] / streets.usual_width(rank)
    return metres


def _plant(name: str) -> str:
    if re.search("evergreen|conifer|needle|pine|spruce", name.lower()):
        return "evergreen"
    return "grass" if re.search("grass|lawn|meadow|crop|farm|pasture", name.lower()) else "deciduous"


def _people(
    maps: Sequence[MapSource], area: Area, homes: Floats, works: Floats, settings: InversionSettings, notes: list[str]
) -> tuple[Floats, Floats]:
    """By night and by day, from the volumes of homes and workplaces where there is no map of them."""
    if sources := of_kind(maps, kinds.POPULATION):
        residents = densities(sources, area)
        notes.append(checks.POPULATION.passed("The residents come from a population map."))
    else:
        residents = homes / settings.human.volume
        notes.append(
            checks.POPULATION.warn(
                "Heating, commerce and people are guessed from the buildings, as there is no population map: one "
                f"resident is assumed for each {settings.human.volume:g} m³. Add a map of the residents.",
                Remedy.action("layer", kinds.POPULATION),
            )
        )
    if sources := of_kind(maps, kinds.DAY_POPULATION):
        notes.append(checks.POPULATION.passed("The population by day comes from a map.", _BY_DAY))
        return residents, densities(sources, area)
    away = settings.human.away * bool(works.any())
    moved = (
        f"{100 * away:.0f} % of the residents are assumed in commercial buildings" if away else "the residents stand in"
    )
    if of_kind(maps, kinds.POPULATION):  # without it, the warning above covers these values too
        text = (
            f"Commerce and people's breath may be misplaced: there is no map of the population by day, so {moved}. "
            "Add one, or quote these two as rough."
        )
        notes.append(checks.POPULATION.warn(text, Remedy.action("layer", kinds.DAY_POPULATION), _BY_DAY))
    return residents, (1 - away) * residents + away * residents.sum() * works / (works.sum() or 1)


def _on_classes(cover: LandCover, mapped: Mask) -> Check:
    shares = dict(zip(cover.names, (cover.fractions * mapped).sum(axis=(1, 2)) / max(mapped.sum(), 1), strict=True))
    unnamed = {name: share for name, share in shares.items() if name.startswith("class ") and share}
    return COVER_CLASSES.warn_if(
        unnamed,
        f"The land cover has no name for {listed(unnamed)}, so {100 * sum(unnamed.values()):.0f} % of the ground "
        "counts as empty. Add it again and name its classes; or, if a code marks gaps, make it no data in your GIS.",
        Remedy.action("layer", kinds.LAND_COVER),
        checks.ANNUAL,
    )


def read_ground(
    maps: Sequence[MapSource], area: Area, settings: InversionSettings, daily: dict[str, float], notes: list[str]
) -> Ground | None:
    """None without a land cover here. `daily` are the vehicles on each class of road."""
    if not of_kind(maps, kinds.LAND_COVER) or (cover := land_cover(maps, area)) is None:
        return None
    # What is mapped of a cell stands for all of it, or its missing part would pass for empty ground.
    mapped = (known := cover.fractions.sum(axis=0)) > _LEAST_KNOWN
    cover = replace(cover, fractions=cover.fractions / np.where(mapped, known, 1))
    notes.append(_on_classes(cover, mapped))
    # Roads alone matter only on the ground that the campaign's own land cover has.
    alone = not stand_ins(maps, kinds.LAND_COVER)
    values = checks.values_of("traffic") if alone else checks.ANNUAL
    notes += ground_checks(
        maps, area, cover, (mapped if alone else np.ones(area.shape)) * 1.0, "the study area", values
    )
    buildings, commercial = (cover.of_cover(name) * mapped for name in ("building", "industry"))
    heights = _heights(maps, area, buildings + commercial, notes)
    residents, by_day = _people(maps, area, buildings * heights, commercial * heights, settings, notes)
    leaves = {plant: np.zeros(area.shape) for plant in PLANTS}
    for name, kind, share in zip(cover.names, cover.covers, cover.fractions, strict=True):
        leaves[_plant(name)] += share * mapped * (kind == "vegetation")
    green = np.sum(list(leaves.values()), axis=0)
    if sources := of_kind(maps, kinds.LEAF_AREA):
        full = cell_means(sources, area) / settings.biogenic.full_leaf
        full = np.where(coverage(sources, area).known > 0, full, green)  # plants beyond that map are not bare
        leaves = {plant: np.minimum(full * share / np.maximum(green, 1e-9), share) for plant, share in leaves.items()}
    metres = _vehicle_metres(maps, area, cover, daily, notes)
    return Ground(
        mapped,
        buildings,
        commercial,
        (buildings + commercial) * heights,
        commercial * heights,
        residents * mapped,
        by_day * mapped,
        metres * mapped,
        green,
        leaves,
    )
