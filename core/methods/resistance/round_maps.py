"""One round's maps: measured cells, the cells between them, and the neighbourhood mean."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan

import numpy as np

from core.checks import Check
from core.maps.grid import Grid
from core.maps.interpolation import Interpolation
from core.measurements.track import Track
from core.methods.resistance.cells import STANDING, MeasuredCells, Readings, Uncertainty, measure, place, reading_fluxes
from core.methods.resistance.checks import (
    POSITIONS,
    TOWER_GASES,
    UNEVEN_COVERAGE,
    values_of,
)
from core.methods.resistance.conditions import Conditions
from core.methods.resistance.plumes import Plume, find_plumes
from core.methods.resistance.settings import ResistanceSettings
from core.methods.resistance.validity import Verdict
from core.quantities.arrays import Floats, Integers, Mask
from core.quantities.variables import FORMULAS
from core.remedies import Remedy

_MUCH = 0.5


@dataclass(frozen=True)
class GasMap:
    """One gas in one round. `cells` holds the measured and the interpolated ones, sorted."""

    measured: MeasuredCells
    cells: Integers
    is_measured: Mask
    flux: Floats
    uncertainty: Uncertainty
    interpolation_error: float
    mean: float
    mean_uncertainty: Uncertainty  # of one element
    span: tuple[int, int] = (0, 0)  # of its round


@dataclass
class RoundMaps:
    air: Conditions
    verdict: Verdict
    time_of_day: str
    readings: Readings  # of the leading gas
    left_out: dict[str, Counter[str]]  # readings by gas and reason
    gases: dict[str, GasMap] = field(default_factory=dict)
    placed: dict[str, Readings] = field(default_factory=dict)  # by gas
    plumes: dict[str, list[Plume]] = field(default_factory=dict)
    platform: str = ""

    @property
    def number(self) -> int:
        return self.air.round.number


def _fill(
    measured: MeasuredCells, interpolation: Interpolation, gas: str, air: Conditions, settings: ResistanceSettings
) -> GasMap:
    flux = interpolation.fill(measured.flux)
    error = interpolation.error(measured.flux)
    # With too few cells to hold any out, their spread is all that is known about the gaps.
    gap_error = float(measured.flux.std()) if isnan(error) else error
    local = np.full(len(flux), gap_error)
    local[interpolation.is_measured] = measured.uncertainty.local
    sampling_of_mean = max(
        np.sqrt(np.mean(measured.uncertainty.local**2) / len(measured.cells)), measured.error_of_mean
    )
    gaps_of_mean = gap_error * np.mean(~interpolation.is_measured) / np.sqrt(interpolation.blocks)
    mean = flux.mean(keepdims=True)
    return GasMap(
        measured,
        interpolation.cells,
        interpolation.is_measured,
        flux,
        Uncertainty.of(flux, local, gas, air, settings),
        error,
        float(mean[0]),
        Uncertainty.of(mean, np.hypot([sampling_of_mean], gaps_of_mean), gas, air, settings),
        (air.round.start, air.round.end),
    )


def _thin_coverage(maps: RoundMaps, taken: int, settings: ResistanceSettings) -> list[Check]:
    cautions, (lead, *others) = [], maps.air.street
    if (lost := 1 - len(maps.readings.values) / (taken - maps.left_out[lead][STANDING])) > _MUCH:
        filters = "the longest GPS gap" + (" and the speed filter" if settings.min_speed or settings.max_speed else "")
        sentence = f"{lost:.0%} of the readings were left out for their position or speed. Check {filters}."
        cautions.append(POSITIONS.warn(sentence, Remedy.setting("max_gps_gap")))
    for gas in others:
        cells = len(maps.gases[gas].measured.cells) if gas in maps.gases else 0
        if not isnan(maps.air.background[gas]) and (share := cells / len(maps.gases[lead].measured.cells)) < _MUCH:
            sentence = (
                f"{FORMULAS[gas]} was measured along only {share:.0%} of the route. Quote its mean for that part alone."
            )
            cautions.append(UNEVEN_COVERAGE.warn(sentence, values=values_of(gas)))
    return cautions


def place_round(
    air: Conditions, verdict: Verdict, time_of_day: str, track: Track, settings: ResistanceSettings, platform: str = ""
) -> RoundMaps:
    """A round with its readings on the track, and no map yet. It becomes invalid if the first gas has none."""
    left_out = {gas: Counter[str]() for gas in air.street}
    placed = {gas: place(series, track, settings, left_out[gas]) for gas, series in air.street.items()}
    lead = next(iter(placed))
    if not len(placed[lead].values):
        filtered = " that have a position and pass the speed filter" if len(air.street[lead]) else ""
        verdict.reasons.append(
            "it stood still throughout" if left_out[lead][STANDING] else f"no {FORMULAS[lead]} readings{filtered}"
        )
    return RoundMaps(air, verdict, time_of_day, placed[lead], left_out, placed=placed, platform=platform)


def leave_out_plumes(rounds: Sequence[RoundMaps], gas: str, settings: ResistanceSettings) -> None:
    """Those that other valid rounds show to have passed. As published they are only noted."""
    rounds = [
        maps
        for maps in rounds
        if maps.verdict.valid and len(maps.placed[gas].values) and not isnan(maps.air.background[gas])
    ]
    found = find_plumes(
        [(maps.placed[gas], reading_fluxes(maps.placed[gas], gas, maps.air, settings)) for maps in rounds]
    )
    for maps, plumes in zip(rounds, found, strict=True):
        maps.plumes[gas], keep = plumes, np.ones(len(maps.placed[gas].values), bool)
        for plume in plumes:
            keep[plume.rows] = settings.as_published or not plume.passed
        maps.left_out[gas]["in a plume that no other round found"] += int((~keep).sum())
        maps.placed[gas] = maps.placed[gas].take(keep)
        maps.readings = next(iter(maps.placed.values()))


def map_round(
    air: Conditions, verdict: Verdict, time_of_day: str, track: Track, grid: Grid, settings: ResistanceSettings
) -> RoundMaps:
    """One round by itself, with no other to tell its passing plumes by."""
    return add_maps(place_round(air, verdict, time_of_day, track, settings), grid, settings)


def add_maps(maps: RoundMaps, grid: Grid, settings: ResistanceSettings) -> RoundMaps:
    """Map each gas of a valid round. The round becomes invalid if the first gas fills no cell."""
    air, verdict, placed, left_out = maps.air, maps.verdict, maps.placed, maps.left_out
    lead = next(iter(placed))
    interpolations: dict[bytes, Interpolation] = {}
    for gas, readings in placed.items():
        if not verdict.valid:
            left_out[gas]["in an invalid round"] += len(readings.values)
        elif isnan(air.background[gas]):
            left_out[gas]["without a tower value"] += len(readings.values)
            sentence = f"{FORMULAS[gas]} is not mapped: the tower has none for this time. Import it or type it."
            verdict.cautions.append(TOWER_GASES.warn(sentence, Remedy.setting(f"tower.{gas}")))
        elif len(readings.values):
            measured = measure(readings, grid, gas, air, settings, left_out[gas])
            if len(measured.cells):
                key = measured.cells.tobytes()
                if key not in interpolations:
                    interpolations[key] = Interpolation(grid, measured.cells, settings.max_distance)
                maps.gases[gas] = _fill(measured, interpolations[key], gas, air, settings)
            elif gas == lead:
                verdict.reasons.append(f"no cell has {settings.min_readings} readings")
    if verdict.valid:
        verdict.cautions += _thin_coverage(maps, len(air.street[lead]), settings)
    return maps
