"""The flux map while driving: the analysis's own steps, with the latest tower values in place of the round's."""

from collections import Counter
from dataclasses import dataclass, field
from math import isnan
from typing import Literal

import numpy as np

from core.checks import raised_messages
from core.errors import MissingInput
from core.maps.grid import Grid
from core.maps.layers import GridLayer, LineLayer
from core.maps.projection import Projection
from core.maps.route_progress import RouteProgress, route_progress
from core.measurements.live_buffer import LiveBuffer
from core.measurements.platform_data import PlatformData
from core.measurements.rounds import Round
from core.measurements.series import Series
from core.measurements.track import Track
from core.methods.resistance.cells import measure, place
from core.methods.resistance.checks import (
    DAYLIGHT,
)
from core.methods.resistance.conditions import Conditions, assess
from core.methods.resistance.settings import ResistanceSettings
from core.methods.resistance.survey import NO_TOWER, choose_gases, flux_unit, gases_of
from core.methods.resistance.validity import judge, unsure_resistance
from core.quantities.arrays import Floats
from core.quantities.as_text import listed, number
from core.quantities.times import MINUTE, SECOND
from core.quantities.variables import FORMULAS, TRACE_GASES

FEW_READINGS = 3  # in a cell
_PERIOD = 30 * MINUTE
_LEAST_REACH = 2 * SECOND  # from a fix to a reading that counts for it
_MOST_DRAWN = 4000  # points of the route

Fitness = Literal["fit", "unfit", "unknown"]


@dataclass
class LiveMap:
    fitness: Fitness = "unknown"
    verdict: str = ""
    details: list[str] = field(default_factory=list)
    projection: Projection | None = None  # None until the first fix, and then so is all below
    position: tuple[float, float] = np.nan, np.nan
    route: tuple[Floats, Floats] = np.empty(0), np.empty(0)
    coloured: tuple[Floats, Floats, Floats] = np.empty(0), np.empty(0), np.empty(0)  # easting, northing and value
    fluxes: dict[str, GridLayer] = field(default_factory=dict)  # by gas
    readings: GridLayer | None = None
    progress: RouteProgress | None = None
    without_tower: bool = False  # none has given a value, and none is typed
    strays: int = 0  # fixes that are left out


def latest_values(tower: PlatformData | None, during: Round, now: int) -> tuple[PlatformData, int | None]:
    """The tower's last half hour, as if it had lasted all of `during`, and its age; nothing if it is too old."""
    if tower is None:
        return PlatformData.in_memory(NO_TOWER, []), None
    known = [one for key in tower.keys if key[0] != "rain_total" and len(one := tower.load(key).good().between(0, now))]
    end = max((int(one.ends[-1]) for one in known), default=None)
    if end is None or now - end > LiveBuffer.KEPT:
        return PlatformData.in_memory(tower.platform, []), None if end is None else now - end
    edges = np.array([during.start - MINUTE]), np.array([during.end + MINUTE])
    held = []
    for one in known:
        values = one.overlaps(end - _PERIOD, end)[0]
        worst = one.variable.endswith("_quality") and len(values)
        value = values.max() if worst else one.mean_over(end - _PERIOD, end)[0]
        held.append(Series.of(one.variable, edges[0], np.array([value]), edges[1], height=one.height))
    return PlatformData.in_memory(tower.platform, held), max(now - end, 0)


def _judge(
    found: LiveMap, air: Conditions, gas: str, settings: ResistanceSettings, site: tuple[float, float] | None
) -> None:
    verdict = judge(air, gas, settings.rules, site)
    found.details += raised_messages(verdict.cautions + air.stand_ins)
    if verdict.valid and not settings.as_published and (unsure := unsure_resistance(air)):
        verdict.reasons.append(unsure)
    if not verdict.valid:
        found.fitness, found.verdict = "unfit", f"Air not fit: {'; '.join(verdict.reasons)}."
        return
    found.fitness = "fit" if len(verdict.not_checked) < 3 else "unknown"
    opening = "Air fit for the method" if found.fitness == "fit" else "No rule is broken"
    unchecked = f" Not checked: {listed(verdict.not_checked)}." if verdict.not_checked else ""
    dark = " It is dark, and the method is meant for daytime." * any(
        one.code == DAYLIGHT.code and one.is_raised for one in verdict.cautions
    )
    found.verdict = f"{opening}; resistance {number(air.resistance)} s/m.{dark}{unchecked}"


def _add_cells(found: LiveMap, air: Conditions, track: Track, settings: ResistanceSettings) -> None:
    grid = Grid(track.projection, settings.cell_size)
    for gas, series in air.street.items():
        readings = place(series, track, settings, Counter())
        if not len(readings.values):
            continue
        if found.readings is None:
            cells, counts = np.unique_counts(grid.cell_of(readings.easting, readings.northing))
            found.readings = GridLayer("readings", "Readings per cell", "", grid, cells, counts.astype(float))
        if not isnan(air.resistance + air.background[gas]):
            measured = measure(readings, grid, gas, air, settings, Counter())
            if len(measured.cells):
                title = f"{FORMULAS[gas]} flux"
                found.fluxes[gas] = GridLayer(f"{gas}_flux", title, flux_unit(gas), grid, measured.cells, measured.flux)


def _progress(mobile: PlatformData, track: Track, during: Round, plan: LineLayer) -> RouteProgress:
    """A street that was driven while one of the round's analysers was silent is still to drive."""
    rows = np.arange(*np.searchsorted(track.times, [during.start, during.end + 1]))
    for key in mobile.keys:
        if key[0].removesuffix("_wet") in TRACE_GASES and len(
            gas := mobile.load(key).between(during.start, during.end)
        ):
            reach, times = max(2 * gas.step, _LEAST_REACH), track.times[rows]
            rows = rows[np.searchsorted(gas.times, times + reach) > np.searchsorted(gas.ends, times - reach)]
    return route_progress(plan, track.projection, track.easting[rows], track.northing[rows])


def _add_route(found: LiveMap, track: Track, series: Series, during: Round, now: int) -> None:
    found.projection, found.strays = track.projection, track.strays
    if now - track.times[-1] < 5 * SECOND:
        found.position = float(track.easting[-1]), float(track.northing[-1])
    length = np.hypot(np.diff(track.easting), np.diff(track.northing)).sum()
    found.route = track.line(spacing=max(length / _MOST_DRAWN, 2))
    series = series.between(during.start, during.end)
    series = series.take(slice(None, None, len(series) // (4 * _MOST_DRAWN) + 1))
    easting, northing = track.position_at(series.middles)
    placed = ~np.isnan(easting)
    found.coloured = easting[placed], northing[placed], series.values[placed]


def live_map(
    mobile: PlatformData,
    tower: PlatformData | None,
    window: tuple[int, int],
    now: int,
    settings: ResistanceSettings,
    plan: LineLayer | None = None,
    variable: str = "",
) -> LiveMap:
    """Cells of the readings within `window`, at most its last two hours. An unfit air still gets its map."""
    during, found = Round(0, max(window[0], window[1] - LiveBuffer.KEPT), window[1]), LiveMap()
    above, age = latest_values(tower, during, now)
    found.details += [] if age is None else [f"The tower's values are {age // MINUTE:,} min old."]
    track, site = Track.of(mobile), None
    if track:
        _add_route(found, track, mobile.good(variable or "latitude"), during, now)
        found.progress = _progress(mobile, track, during, plan) if plan else None
        latitude, longitude = track.projection.to_degrees(track.easting[-1], track.northing[-1])
        site = float(latitude), float(longitude)
    gases = gases_of(mobile)
    try:
        gases = choose_gases(mobile, above, settings)[0]
        air = assess(during, mobile, above, gases, settings)
        # The verdict is about now: rain at the start of a long recording no longer counts.
        recent = Round(0, max(during.end - 10 * MINUTE, during.start), during.end)
        _judge(
            found, air if recent == during else assess(recent, mobile, above, gases, settings), gases[0], settings, site
        )
    except MissingInput:
        air = assess(during, mobile, above, gases, settings)
        stale = age is not None and age > LiveBuffer.KEPT
        found.without_tower = age is None and not settings.typed(0)
        lack = "The tower's values are over two hours old" if stale else "Tower values are missing"
        found.verdict = (
            f"{lack}: follow its file, or type its gas and resistance." if gases else "Waiting for gas readings."
        )
    if tower and above.keys:  # earlier readings keep the background of their own time
        air.above = assess(during, mobile, tower, gases, settings).above
    if track:
        _add_cells(found, air, track, settings)
    return found
