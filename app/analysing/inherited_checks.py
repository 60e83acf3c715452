"""Doubts about the files and corrections that a run rests on, whatever its analysis."""

from collections.abc import Iterator
from dataclasses import replace

from app.campaign.overview import Overview
from core.checks import EVERY_VALUE, Check
from core.conditions.solar_time import SOLAR_TIME, solar_time_checks
from core.measurements import correction_checks, edits
from core.measurements.calibration_doubts import calibration_doubts, stale_offsets
from core.measurements.campaign import DERIVED, Edit, Source
from core.measurements.edit_history import steps
from core.measurements.platform_data import PlatformData, series_title
from core.methods.eddy_covariance.checks import NORTH_OFFSET
from core.quantities.as_text import listed
from core.quantities.variables import TRACE_GASES, forms_of
from core.remedies import Remedy
from db import runs
from db.store import Store
from devices import checks

_LOSSES = (checks.TIME_STAMPS, checks.PLAUSIBLE, checks.LINES, checks.NUMBERS)  # what is left may be wrong too
_AS_MADE = (correction_checks.SIDE_BY_SIDE, correction_checks.STEADY_GAS, correction_checks.LAG_SPREAD)
_LEAST_LAG = 2.0  # s
INHERITED = (*_LOSSES, checks.GRADES, SOLAR_TIME, NORTH_OFFSET, *correction_checks.ASSUMPTIONS)


def _about(subject: str, check: Check, remedy: Remedy | None) -> Check:
    return Check(check.code, "warn", f"{subject}: {check.message}", remedy, EVERY_VALUE)


def _of_sources(overview: Overview, data: PlatformData, sources: list[Source], read: set[str]) -> Iterator[Check]:
    for source in sources:
        used = read & {info.variable for info in overview.series_of(source)}
        for check in source.checks:
            lost = check.state == "fail" and check.code in [one.code for one in _LOSSES]
            if (lost or (check.is_raised and check.code == checks.GRADES.code)) and any(map(check.bears_on, used)):
                yield _about(source.name, check, check.remedy and replace(check.remedy, platform=data.platform.name))


def _of_edits(overview: Overview, data: PlatformData, sources: list[Source], read: set[str]) -> Iterator[Check]:
    name, reached = data.platform.name, {None, *(source.id for source in sources)}
    own = [edit for edit in overview.edits_of(data.platform) if edit.undone is None and edit.source_id in reached]

    def bears(edit: Edit) -> bool:
        if edit.kind == edits.LAG:
            later = [one for one in edits.in_force(own, edits.LAG) if one.source_id == edit.source_id]
            variables = {info.variable for info in overview.series if info.source_id == edit.source_id}
            return edit is later[-1] and bool(read & variables)
        return edit.kind in (edits.CALIBRATION, edits.OFFSET) and bool(read & {*forms_of(edit.parameters["variable"])})

    used, mend = list(filter(bears, own)), Remedy.action("edits")
    for step in steps(used):
        for check in step.checks:
            if check.is_raised and check.code in [one.code for one in _AS_MADE]:
                yield _about(f"The {step.first.kind} of {name}", check, mend)
    if stale_offsets(overview, edits.in_force(used, edits.OFFSET)):
        yield _about(name, correction_checks.STALE_OFFSET, mend)
    # These depend on one another and on the logs, so they are judged as they stand today.
    analysers: dict[tuple[str, float | None, int | None], list[Edit]] = {}
    for edit in edits.in_force(used, edits.CALIBRATION):
        analysers.setdefault((edit.parameters["variable"], edit.parameters["height"], edit.source_id), []).append(edit)
    for (variable, height, source_id), calibrations in analysers.items():
        if (variable, height) in data.keys:
            readings = data.load((variable, height)).good()
            if source_id:
                readings = readings.between(overview.source(source_id).start or 0, overview.source(source_id).end or 0)
            for check in calibration_doubts(calibrations, readings, overview.details.zone, name):
                if check.is_raised:
                    yield _about(f"{name}'s {series_title((variable, height))}", check, check.remedy)


def _of_lags(overview: Overview, data: PlatformData, sources: list[Source], read: set[str]) -> Iterator[Check]:
    """A lag reaches the logs that are there when it is set."""
    lagged = {edit.source_id for edit in edits.in_force(overview.edits, edits.LAG)}
    for gas in TRACE_GASES if data.platform.kind == "mobile" else ():
        holding = {info.source_id for info in overview.series if info.variable in read & {*forms_of(gas)}}
        logs = [source for source in sources if source.id in holding]
        lag = max((edits.lag_of(overview.edits, one.id) for one in logs), default=0)
        if lag >= _LEAST_LAG and (without := [one.name for one in logs if one.id not in lagged]):
            yield correction_checks.LAG_EVERYWHERE.warn(
                f"{data.platform.name} has a lag of {lag:g} s, but none for {listed(without, most=3)}, whose readings "
                "are then mapped too far along the road. Set the lag again.",
                Remedy.action("lag", gas, data.platform.name),
            )
            return


def turned_directions(store: Store, overview: Overview, data: PlatformData, sources: list[Source]) -> list[Check]:
    """For a run that lays the wind on maps, if all directions come from a sonic whose bearing was assumed."""
    givers = [one for one in sources if any(info.variable == "wind_direction" for info in overview.series_of(one))]
    fluxes = overview.latest_run("eddy-covariance", data.platform.name)
    if not (fluxes and "wind_direction" in data.variables_read and {one.kind for one in givers} == {DERIVED}):
        return []
    if not any(one.code == NORTH_OFFSET.code and one.is_raised for one in runs.load_result(store, fluxes.id).checks):
        return []
    message = (
        f"The wind directions of {data.platform.name}, and any map made from them, may be turned: its sonic was "
        "assumed to point north. Give the north offset in eddy covariance, and run both again."
    )
    return [NORTH_OFFSET.warn(message, Remedy.action("run", "eddy-covariance"), EVERY_VALUE)]


def inherited_checks(overview: Overview, data: PlatformData, sources: list[Source], said: list[Check]) -> list[Check]:
    """Call it after the run, when `data` knows which variables were read. `said` are the run's own checks."""
    if not (read := data.variables_read):
        return []
    found = [one for find in (_of_edits, _of_lags, _of_sources) for one in find(overview, data, sources, read)]
    # The clock or the position may have been put right since the import.
    if any(one.code == SOLAR_TIME.code and one.state != "pass" for source in sources for one in source.checks):
        told = {one.message for one in said}
        found += [
            one for one in solar_time_checks(data, overview.details.zone) if one.is_raised and one.message not in told
        ]
    return found
