"""The checks of a survey."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from core.checks import Check
from core.measurements.series import usual_step
from core.measurements.stray_fixes import stray_check
from core.methods.survey import checks
from core.methods.survey.drives import Drive
from core.methods.survey.lags import lag_mismatch
from core.methods.survey.plumes import (
    FASTEST,
    NO_PLACE,
    NOT_CROSSED,
    OWN_EXHAUST,
    STANDSTILL,
    TOO_FAST,
    TOO_WIDE,
    WIDEST,
)
from core.methods.survey.rates import HIGHEST_FITTED
from core.methods.survey.sources import NEAR
from core.methods.survey.survey import Survey
from core.quantities.as_text import counted, duration, listed, number, rough
from core.quantities.flags import Flag, picarro_unlocked
from core.quantities.times import MINUTE, SECOND
from core.quantities.variables import FORMULAS, VARIABLES, forms_of
from core.remedies import Remedy

CLEAR = 5  # standard deviations
_MOVED = 12  # m
_SMALL_LEAK_MET = 0.7  # of the passes, for 2 to 3 L/min at a threshold of 10 %


def _threshold(drive: Drive, gas: str) -> Check:
    threshold, unit = float(np.median(drive.threshold)), VARIABLES[gas].unit
    sentence = (
        f"{drive.name}'s threshold is {number(threshold, 2)} {unit} and its noise {number(drive.noise, 2)} {unit}"
    )
    if threshold >= CLEAR * drive.noise:
        return checks.THRESHOLD_NOISE.passed(f"{sentence}.")
    return checks.THRESHOLD_NOISE.warn(
        f"Noise passes for plumes, or joins them: {sentence}. Raise the threshold.",
        Remedy.setting("threshold_ppm", float(f"{1.2 * CLEAR * drive.noise:.2g}")),
    )


def _lag(drive: Drive, plumes: pd.DataFrame, gas: str) -> Iterator[Check]:
    if len(crossed := plumes[~plumes["note"].isin(NOT_CROSSED)]) < 2:
        return
    found = lag_mismatch(drive, crossed["time"].to_numpy(), crossed["speed"].to_numpy())
    remedy = Remedy.action("lag", gas, drive.name)
    # Among many plumes, a few meet by chance at some lag or other.
    telling = found.joined >= max(min(0.3 * len(crossed), 12), 1.5)
    if telling and found.metres > _MOVED and found.joined > 1.5 * found.joined_now:
        lags = set().union(*(drive.data.lags.get(name, ()) for name in forms_of(gas))) or {0.0}
        yield checks.INLET_LAG.warn(
            f"The inlet's lag seems wrong, so sources are misplaced, doubled or missed: {drive.name} meets plumes "
            f"about {rough(2 * found.metres)} m apart from opposite directions. Make the lag {abs(found.seconds):g} s "
            f"{'longer' if found.seconds > 0 else 'shorter'}, which joins them, unless a puff test says otherwise.",
            Remedy.lag(gas, drive.name, round(min(lags) + found.seconds, 2)) if len(lags) == 1 else remedy,
        )
    elif found.joined_now >= 1:
        yield checks.INLET_LAG.passed(f"{drive.name} meets its plumes in the same places from both directions.")
    else:
        yield checks.INLET_LAG.unchecked(
            f"The inlet's lag cannot be checked, as {drive.name} met no plume from both directions. Each second that "
            f"it is wrong moves a source by {number(crossed['speed'].median(), 1)} m. Measure it, if you have not.",
            remedy,
        )


def _still_warming(drive: Drive) -> float:
    """Seconds of the readings in use, by the analyser's status or its cell's temperature."""
    data, cell = drive.data, drive.data.good("cell_temperature").at(drive.times, MINUTE)
    unsettled = np.zeros(len(cell), bool)
    if any(name.upper() == "INST_STATUS" for name in data.columns.get("status", ())):
        unsettled = picarro_unlocked(data.good("status").nearest(drive.times, MINUTE))
    # A cell without a thermostat follows the day, and tells nothing.
    if not np.isnan(cell).all() and np.nanmedian(np.abs(away := cell - np.nanmedian(cell))) < 0.3:
        unsettled |= away < -1
    return float(drive.seconds[unsettled].sum())


def _warm_up(drive: Drive, gas: str) -> Check:
    data, names = drive.data, [name for name in (gas, f"{gas}_wet") if name in VARIABLES]
    cold = max(int((data.series(name).flags == Flag.WARM_UP).sum()) for name in names)
    share, warming = cold / (cold + len(drive.times)), _still_warming(drive)
    if share > 0.05 or warming > 30:
        parts = [f"{share:.0%} of its readings are left out"] * (share > 0.005)
        parts += [f"{duration(warming)} of those in use may drift"] * (warming > 30)
        sentence = f"{drive.name}'s analyser was still warming up: {listed(parts)}. Drive those streets again."
        return checks.WARM_UP.warn(sentence, Remedy.action("flag", gas, drive.name) if warming > 30 else None)
    if cold or data.has("status", "cell_temperature"):
        return checks.WARM_UP.passed()
    sentence = f"{drive.name}'s log does not say whether its analyser was warm. If it was not, flag the drive's start."
    return checks.WARM_UP.unchecked(sentence, values=())


def _of_drive(found: Survey, drive: Drive) -> Iterator[Check]:
    plumes, gas, moving = found.plumes[found.plumes["platform"] == drive.name], found.gas, drive.moving
    yield _threshold(drive, gas)
    yield from _lag(drive, plumes, gas)
    yield _warm_up(drive, gas)
    yield stray_check(drive.name, drive.track.strays)
    unplaced, lost = np.isnan(drive.easting).mean(), int((plumes["note"] == NO_PLACE).sum())
    yield checks.POSITIONS.warn_if(
        unplaced > 0.2 or lost,
        f"The GPS track is missing for {unplaced:.0%} of {drive.name}'s readings, so they are not on the map"
        + f" and {counted(lost, 'plume counts', 'plumes count')} for no source" * bool(lost)
        + ". Import a track of that time, if there is one.",
        Remedy.action("import", platform=drive.name),
    )
    if not moving.any():
        return
    if drive.data.has("speed"):
        share = drive.metres[drive.speed_replaced].sum() / drive.metres.sum()
        sentence = (
            f"{drive.name}'s logged speed is stuck or wrong on {share:.0%} of the way. The positions give it there, "
            "so the result stands. Check the speed's source before the next drive."
        )
        yield checks.SPEED_STUCK.warn_if(share > 0.05, sentence)
    step = usual_step(drive.times) / SECOND
    if (apart := step * float(np.median(drive.speed[moving]))) > 30:
        yield checks.READING_STEP.warn(
            f"Plumes are missed, as {drive.name}'s readings are {apart:.0f} m apart. Drive slower, or log faster."
        )
    elif gas == "ch4" and found.settings.rate_method != "area" and step > 1.5:
        sentence = (
            f"Rates are too low, as a reading every {step:.1f} s cuts {drive.name}'s peaks short. Take them from "
            "the area."
        )
        yield checks.READING_STEP.warn(sentence, Remedy.setting("rate_method", "area"), checks.RATES)
    else:
        yield checks.READING_STEP.passed(f"{drive.name}'s readings are {number(apart, 2)} m apart.")
    if plumes["rate"].notna().any():
        height, remedy = drive.data.platform.height, Remedy.field(drive.name, "height")
        if height is None:
            sentence = f"The height of {drive.name}'s inlet is not known, and rates hold only up to 1.5 m. Enter it."
            yield checks.INLET_HEIGHT.unchecked(sentence, remedy)
        else:
            sentence = (
                f"Rates may be too low, as {drive.name}'s inlet is {height:g} m high, where plumes are weaker. Quote "
                "them as lower limits, and move the inlet to the bumper."
            )
            yield checks.INLET_HEIGHT.warn_if(height > 1.5, sentence, remedy)


def _of_rates(found: Survey) -> Iterator[Check]:
    notes, sources = found.plumes["note"], found.sources
    outside = [
        f"{counted(int(count), 'plume')} {how}"
        for note, how in ((TOO_FAST, f"crossed at over {FASTEST} m/s"), (TOO_WIDE, f"over {WIDEST} m wide"))
        if (count := (notes == note).sum())
    ]
    sentence = (
        f"There is no rate for {listed(outside)}, as the equations do not hold there, so the total may lack a source."
        + " Cross the fast ones again, more slowly." * bool((notes == TOO_FAST).any())
        + " For a wide one, look upwind for a large or distant source." * bool((notes == TOO_WIDE).any())
    )
    yield checks.RATE_RANGE.warn_if(outside, sentence)
    if len(sources):
        if large := sources.loc[sources["rate"] > HIGHEST_FITTED, "source"].tolist():
            yield checks.RATE_RANGE.warn(
                f"Source {listed(large)} is larger than the {HIGHEST_FITTED} L/min that the equations were tested on. "
                "Quote only its class, and visit it first."
            )
        if unknown := int((sources["kind"] == "unknown").sum()):
            sentence = (
                f"A gas leak cannot be told from a sewer at {counted(unknown, 'source')}, for lack of a clear reading "
                "of ethane. Report a source of methane, not a leak, until someone has looked."
            )
            yield checks.SOURCE_KIND.unchecked(sentence)
        else:
            yield checks.SOURCE_KIND.passed()


def _sources_apart(sources: pd.DataFrame) -> Check:
    places, areas = sources[["easting", "northing"]].to_numpy(), sources["area"].to_numpy()
    largest = np.array([areas[near].max() for near in KDTree(places).query_ball_point(places, 200)])
    lesser = sources.loc[largest > 4 * areas, "source"].tolist()
    sentence = (
        f"{'Sources' if len(lesser) > 1 else 'Source'} {listed(lesser, most=6)} may be only the plume of a far larger "
        "one within 200 m. Deal with that one first, and then drive again."
    )
    return checks.SOURCES_APART.warn_if(lesser, sentence)


def _of_passes(found: Survey) -> Check:
    if found.segments is None:
        return checks.STANDING_READINGS.fail(
            "There is no map, as no reading was made in motion. Check that the track and the gas log are of one drive.",
            values=("*",),
        )
    passes = int(found.segments.rows["passes"].median())
    missed = 1 - _SMALL_LEAK_MET
    chance = 1 - missed**passes - passes * _SMALL_LEAK_MET * missed ** (passes - 1)
    if passes >= 4:
        return checks.FEW_PASSES.passed(f"Half of the streets were driven {passes} times or more.")
    if passes == 1:
        sentence = "most streets were driven once, and it takes two passes to confirm one"
    else:
        sentence = f"half of the streets were driven at most {passes} times, which finds {chance:.0%} of small ones"
    return checks.FEW_PASSES.warn(f"The list may lack sources: {sentence}. Drive each street four times or more.")


def _same_vehicle(first: Drive, second: Drive) -> Check:
    def share(one: Drive, other: Drive) -> float:
        easting, northing = other.track.position_at(one.times[rows := one.moving])
        together = np.hypot(easting - one.easting[rows], northing - one.northing[rows]) < NEAR
        return float(together.sum() / max(rows.sum(), 1))

    return checks.SAME_VEHICLE.warn_if(
        max(share(first, second), share(second, first)) > 0.5,
        f"Passes count twice, as {first.name} and {second.name} rode together, so a plume that was met once passes "
        "for a source. Survey one of them at a time.",
        Remedy.setting("mobile_platform", first.name),
    )


def survey_checks(found: Survey) -> Iterator[Check]:
    yield from (_same_vehicle(*pair) for pair in combinations(found.drives, 2))
    for drive in found.drives:
        yield from _of_drive(found, drive)
    for name in found.left_out:
        sentence = f"{name} is left out, as it lacks {FORMULAS[found.gas]} or a track. Import what it lacks."
        yield checks.POSITIONS.warn(sentence, Remedy.action("import", platform=name))
    standing = int(found.plumes["note"].isin([STANDSTILL, OWN_EXHAUST]).sum())
    yield checks.STANDING_READINGS.warn_if(
        standing,
        f"{standing:,} of {counted(len(found.plumes), 'plume')} came at or just after a stop, perhaps from the van's "
        "own exhaust, and so count for no source. If a place is in doubt, drive past it without stopping.",
    )
    yield _of_passes(found)
    if len(found.sources):
        yield _sources_apart(found.sources)
    if found.gas == "ch4" and len(found.plumes):
        yield from _of_rates(found)
