"""Calibrations, and the offset between two analysers."""

from collections.abc import Iterator, Sequence
from math import isfinite, nan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from app.review.flagging import flag_edits
from app.review.pyramid.pieces import PiecedSeries
from app.review.pyramid.reading import AsRead, open_reader
from app.review.workbench import Correction, Workbench, workbench
from core.checks import Check, tidied
from core.errors import CampaignProblem, MissingInput
from core.measurements import applied_edits, edits, gases
from core.measurements.calibration_doubts import doubts_in_parts, stale_offsets
from core.measurements.calibrations import Point, lines, sittings
from core.measurements.campaign import Edit, SeriesInfo
from core.measurements.correction_checks import (
    CALIBRATION_GAIN,
    CALIBRATION_ORDER,
    STALE_OFFSET,
    STEADY_GAS,
    WATER_DILUTION,
    ZERO_AND_SPAN,
    tolerance,
)
from core.measurements.measuring_levels import calibration_line, check_gain
from core.measurements.reference_gas import Span, unsettled, with_flushing
from core.measurements.same_air import Analyser, offset_between
from core.measurements.series import Series, merge
from core.quantities import air
from core.quantities.arrays import Mask
from core.quantities.as_text import counted, listed
from core.quantities.times import DAY, HOUR, readable
from core.quantities.variables import TRACE_GASES, VARIABLES, forms_of
from core.remedies import Remedy

_ANY_AIR = air.standard_pressure(0).item()  # kPa, to turn humidity into water vapour where no barometer says better


class ReferenceGas(NamedTuple):
    """What the analyser read is typed, or else the median of its uncalibrated readings from `start` to `end`."""

    true: float
    reading: float | None = None
    start: int | None = None
    end: int | None = None


def _edits(
    bench: Workbench, kind: str, infos: list[SeriesInfo], alone: Sequence[int], values: dict[str, Any]
) -> list[Edit]:
    """For the platform's analyser, in logs still to come too; or for the sources in `alone`."""
    values |= {"variable": infos[0].variable, "height": infos[0].height}
    owners: Sequence[int | None] = alone or [None]
    return [Edit(kind, bench.platform.id, owner, values) for owner in owners]


def _line_checks(gases: set[float], gain: float) -> list[Check]:
    """`gases` are the true values."""
    sound = CALIBRATION_GAIN.passed(f"The gain of {gain:.4f} is that of a working analyser.")
    if len(gases) > 1:
        return [sound, ZERO_AND_SPAN.passed()]
    if gases == {0}:
        message = "With a zero gas alone, the gain is taken as right. Add a span gas to measure it."
        return [ZERO_AND_SPAN.unchecked(message)]
    message = "With a span gas alone, the zero is taken as right. Add a zero gas to measure it."
    return [sound, ZERO_AND_SPAN.unchecked(message)]


def _order_check(bench: Workbench, new: Sequence[Edit]) -> Check:
    offsets = [
        edit
        for edit in edits.in_force(bench.overview.edits, edits.OFFSET)
        if edit.parameters["variable"] in forms_of(new[0].parameters["variable"])
        if bench.platform.id == edit.platform_id or bench.overview.other_platform(edit) == bench.platform
    ]
    return STALE_OFFSET if stale_offsets(bench.overview, offsets, new) else CALIBRATION_ORDER.passed()


def _steady_check(flowing: Series, true: float) -> Check:
    change, unit = unsettled(flowing), VARIABLES[flowing.variable].unit
    message = (
        f"The reading of the gas of {true:g} had not settled: its last third differs by {change:+.2g} {unit}. "
        "Give only the time when it was steady."
    )
    return STEADY_GAS.warn_if(abs(change) > max(tolerance(flowing.variable, true), 0.002 * true), message)


def _gas_flags(bench: Workbench, infos: list[SeriesInfo], spans: list[Span]) -> list[Edit]:
    """All that an analyser measures is the cylinder's then, its other gases too."""
    if not spans:
        return []
    inlets = {(info.source_id, info.height) for info in infos if VARIABLES[info.variable].group == "gas"}
    others = [
        info
        for info in bench.overview.series
        if (info.source_id, info.height) in inlets and VARIABLES[info.variable].group == "gas"
    ]
    by_gas = {(info.source_id, forms_of(info.variable)): info for info in (*others, *infos)}

    def choose(series: Series) -> Mask:
        return np.any([(series.ends >= start) & (series.times <= end) for start, end in spans], axis=0)

    details = {"what": "reference gas", "part_of": edits.CALIBRATION}
    return flag_edits(bench, edits.FLAG, list(by_gas.values()), choose, details, (np.min(spans), np.max(spans)))


def _air_readings(series: PiecedSeries, spans: list[Span]) -> tuple[Iterator[Series], int]:
    """The good readings outside the gases' `spans`, part by part, and their number."""
    gases = np.array(spans, np.int64).reshape(-1, 2)

    def good_parts(*reach: int) -> Iterator[Series]:
        return (series.beginning(*span).good() for span in series.spans(*reach))

    def air_in(part: Series) -> Series:
        return part.take(~applied_edits.within(part.times, gases)) if any(part.between(*one) for one in spans) else part

    of_gases = sum(len(part) - len(air_in(part)) for part in good_parts(gases.min(), gases.max())) if spans else 0
    return map(air_in, good_parts()), series.good_count() - of_gases


def _as_read(points: Sequence[Point]) -> str:
    return listed(f"{true:g} read as {reading:.6g}" for true, reading in points)


def _fellows(bench: Workbench, edit: Edit) -> list[Edit]:
    """The calibrations in force of the same analyser."""
    return [
        other
        for other in edits.in_force(bench.overview.edits_of(bench.platform), edits.CALIBRATION)
        if other.source_id == edit.source_id and other.parameters["variable"] in forms_of(edit.parameters["variable"])
        if edit.source_id or other.parameters["height"] == edit.parameters["height"]
    ]


def calibrate(
    path: Path,
    platform: str,
    variable: str,
    references: Sequence[ReferenceGas],
    time: int | None = None,
    source_ids: Sequence[int] = (),
    reason: str = "",
) -> Correction:
    """Gases that flowed at `time`, or else when they say. They join any others of the same sitting.

    Readings between two sittings are corrected by both, and those of the gases themselves are flagged.
    """
    with workbench(path, platform) as bench, open_reader(bench) as reader:
        infos, points, flows, checks = bench.find(variable, source_ids), [], [], []
        series = AsRead(reader, infos)
        for true, reading, start, end in references:
            if reading is None:
                if start is None or end is None or not len(flowing := series.between(start, end)):
                    raise MissingInput(
                        f"There are no readings of the gas of {true:g}. Check its times, or type its reading."
                    )
                reading = float(np.median(flowing.values))
                checks.append(_steady_check(flowing, true))
            if start is not None and end is not None and start < end:
                flows.append((start, end))
            points.append((true, reading))
        calibration_line(points)
        if time is None and not flows:
            raise CampaignProblem("Say when this calibration was made.", Remedy.option("at", "TIME"))
        time = time or sum(start + end for start, end in flows) // (2 * len(flows))
        values: dict[str, Any] = {"time": time, "points": [list(point) for point in points]}
        new = _edits(bench, edits.CALIBRATION, infos, source_ids, values)
        together = [*_fellows(bench, new[0]), new[0]]
        sitting = next(one for one in sittings(together) if time in one.times)
        calibration_line(sitting.points)
        line = next(one for one in lines(together) if one.time == sitting.time)
        check_gain(line.gain)
        earlier = [point for point in sitting.points if point not in points]
        method = f"from {_as_read(points)}" + f", with {_as_read(earlier)} entered before" * bool(earlier)
        values |= {"gain": line.gain, "intercept": line.intercept, "method": method}

        spans = with_flushing(series, flows)
        rest, count = _air_readings(reader.merged(infos), spans)
        known = {true for one in sittings(together) for true in one.gases}
        checks = [
            *_line_checks(known if 0 in known else sitting.gases, line.gain),
            *checks,
            *doubts_in_parts(together, rest, count, bench.overview.details.zone, bench.platform.name),
            _order_check(bench, new),
        ]
        return bench.correct([*new, *_gas_flags(bench, infos, spans)], reason, tidied(checks))


def _air(start: int, end: int, *benches: Workbench) -> tuple[float, float]:
    """Pressure [kPa] and temperature [°C], from the first platform that has each."""
    pressure, temperature = (
        next(filter(isfinite, (one.data().good(name).mean_over(start, end)[0] for one in benches)), nan)
        for name in ("air_pressure", "air_temperature")
    )
    return pressure, temperature


def _water(bench: Workbench, start: int, end: int, pressure: float, temperature: float) -> Series:
    return gases.water(bench.data(), start, end, pressure if isfinite(pressure) else _ANY_AIR, temperature)[0]


def _open_path(bench: Workbench, gas: str, start: int, end: int, pressure: float, temperature: float) -> Series:
    if not len(found := gases.from_density(bench.data(), gas, start - 3 * DAY, end + 3 * DAY, pressure, temperature)):
        raise MissingInput(
            f"{bench.platform.name} gives a density, and converting it takes the air's temperature and pressure at "
            "that time. Import them first.",
            Remedy.action("import", platform=bench.platform.name),
        )
    return found


def _dried(series: Series, water: Series) -> Series:
    if not len(water) or not series.variable.endswith("_wet"):
        return series
    if series.is_averaged and not water.is_averaged:
        series = series.between(water.times[0] - series.step, water.ends[-1])
        h2o = np.array([water.mean_over(*span)[0] for span in zip(series.times, series.ends, strict=True)])
    else:
        h2o = water.at(series.middles, HOUR)
    values = air.dry_mole_fraction(series.values, h2o)
    return Series.of(series.variable, series.times, values, series.ends, height=series.height)


def _reference_series(other: Workbench, text: str, gas: str) -> list[SeriesInfo]:
    """A density serves where there is no mole fraction."""
    data = other.data()
    only_density = not text and not data.has(*forms_of(gas)) and gases.has_density(data, gas)
    return other.find(f"{gas}_density" if only_density else text or gas)


def match_analysers(
    path: Path,
    platform: str,
    variable: str,
    reference: str,
    start: int,
    end: int,
    source_ids: Sequence[int] = (),
    reason: str = "",
) -> Correction:
    """Make `variable` read like `reference`, a `PLATFORM[:VARIABLE]` that sampled the same air from
    `start` to `end`.
    """
    if end <= start:
        raise CampaignProblem("The side-by-side period ends before it starts. Swap its times.")
    with workbench(path, platform) as bench:
        infos = bench.find(variable, source_ids)
        names = {one.name.casefold() for one in bench.overview.platforms}
        name, _, other_variable = (reference, "", "") if reference.casefold() in names else reference.rpartition(":")
        other, gas = bench.on(name or reference), infos[0].variable.removesuffix("_wet")
        others = [info for info in _reference_series(other, other_variable, gas) if info not in infos]
        if not others or others[0].variable.removesuffix("_wet") not in (gas, f"{gas}_density"):
            raise CampaignProblem(
                f"{reference} is not another analyser of {VARIABLES[gas].label}. Name the one that stood beside "
                "it, or, for two on one platform, the logs to correct.",
                Remedy.option("reference", "PLATFORM:VARIABLE"),
                Remedy.option("source", "ID"),
            )
        weather = _air(start, end, other, bench)
        parts = [other.corrected(info).good() for info in others]
        if others[0].variable == f"{gas}_density":
            parts = [_open_path(other, gas, start, end, *weather)]
        # The days around show what the offset does to the streets' excess.
        own_water, water = (
            _water(one, start - 3 * DAY, end + 3 * DAY, *weather) if gas in TRACE_GASES else Series.empty("h2o")
            for one in (bench, other)
        )
        own_water, water = (one if one.mean_over(start, end)[1] else Series.empty("h2o") for one in (own_water, water))
        own_water, water = own_water or water, water or own_water  # side by side, the air is the same
        wet = {name.endswith("_wet") for name in [info.variable for info in infos] + [one.variable for one in parts]}
        if wet == {True, False} and not len(water):
            raise MissingInput(
                "One analyser reads wet air and the other dry, and neither platform has water vapour or humidity for "
                "that time. Import it first: it is worth several ppm.",
                Remedy.action("import", platform=bench.platform.name),
            )
        readings = [_dried(bench.corrected(info, [edits.OFFSET]).good(), own_water) for info in infos]
        own = Analyser(bench.data(), merge(readings))
        theirs = Analyser(other.data(), merge([_dried(part, water) for part in parts]))
        found, together = offset_between(own, theirs, start, end)
        zone, h2o = bench.overview.details.zone, own_water.mean_over(start, end)[0] if len(own_water) else nan
        error = f", standard error {found.error:.2g} {VARIABLES[gas].unit}" if isfinite(found.error) else ""
        values = {
            "time": (start + end) // 2,
            "offset": found.offset,
            "level": theirs.series.mean_over(start, end)[0],
            "reference": other.platform.name,
            "wet": found.offset / air.dry_mole_fraction(1, h2o).item() if isfinite(h2o) else found.offset,
            "method": f"beside {other.title(others)} from {readable(start, zone)} to {readable(end, zone)} "
            f"({counted(found.periods, 'period')}{error})",
        }
        checks = [together]
        if True in wet:
            checks.append(WATER_DILUTION.passed(f"Both were compared in {'dry' if len(water) else 'wet'} air."))
        new, spread = _edits(bench, edits.OFFSET, infos, source_ids, values), found.error if error else None
        return bench.correct(new, reason, checks, periods=found.periods, standard_error=spread)
