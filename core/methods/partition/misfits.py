"""What a joint fit found in the fluxes beyond the paper's equations, and what it leaves unexplained."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.checks import Check
from core.methods.partition import checks
from core.methods.partition.joint import ASLEEP, JointFit
from core.methods.partition.outcome import Outcome
from core.quantities.arrays import Floats
from core.quantities.as_text import number
from core.quantities.times import HOUR, to_datetime
from core.quantities.variables import MOLAR_FLUX
from core.remedies import Remedy

_FORTNIGHT = 14  # days
_BEYOND_CHANCE = 4.0  # standard errors
_SHIFTS = range(-12, 13)  # h


def _on_setback(found: Outcome, joint: JointFit) -> Check:
    if "slope" in joint.absent:
        return checks.SETBACK.passed()
    if "hourly" in joint.absent:
        return checks.SETBACK.passed("The fluxes show no setback at night, so heating has one slope for all hours.")
    hourly, asleep = found.fit.terms["hourly"][joint.hour], joint.asleep > 0
    share, lower = hourly[asleep].mean() / hourly[~asleep].mean(), found.fit.terms["setback"][0]
    starts = f", and it starts at {abs(lower):.1f} K {'less' if lower > 0 else 'more'}" if lower else ""
    return checks.SETBACK.passed(
        f"Heating has a slope for each hour. From {ASLEEP[0]} to {ASLEEP[1]} h that is {100 * share:.0f} % of the "
        f"other hours'{starts}."
    )


def _on_evergreens(found: Outcome, joint: JointFit) -> Check:
    if not len(lit := joint.rows[~found.record.night[joint.rows]]):
        return checks.EVERGREENS.unchecked(
            "Evergreens and winter grass could not be tested for, as no flux is from daylight in the leaf-off season. "
            "Import a winter."
        )
    if "uptake" in joint.absent:
        return checks.EVERGREENS.passed("The fluxes show no uptake in the leaf-off season.")
    uptake = number(float(np.mean(joint.uptake(found.fit, lit))), 2)
    return checks.EVERGREENS.passed(
        f"Sunshine lowers the flux in the leaf-off season too, by {uptake} "
        f"{MOLAR_FLUX} in daylight. That is taken for photosynthesis, and kept out of the sources."
    )


def _on_the_seasons(found: Outcome, joint: JointFit, residuals: Floats) -> Check:
    record, rows = found.record, joint.rows
    days = pd.DataFrame({"miss": residuals, "start": record.periods.starts[rows]}).groupby(record.day[rows]).mean()
    stretches = days.groupby(days.index // _FORTNIGHT)
    scatter = (days["miss"] - stretches["miss"].transform("mean")).std()
    misses = stretches["miss"].mean()
    misses = misses[misses.abs() > _BEYOND_CHANCE * scatter / np.sqrt(stretches.size())]
    if not misses.abs().max() > checks.MOST_MISFIT * np.abs(record.flux[rows]).mean():
        return checks.SEASONAL_MISFIT.passed()
    worst = misses.abs().idxmax()
    first = to_datetime(int(stretches["start"].min()[worst]), record.zone).date()
    return checks.SEASONAL_MISFIT.warn(
        f"The split may be off by more than its intervals: in the two weeks from {first} the flux lies "
        f"{number(abs(misses[worst]), 2)} {MOLAR_FLUX} {'above' if misses[worst] > 0 else 'below'} the fitted sources. "
        "Look at those weeks in Review, and flag them if the analyser was at fault. If the cause is real, such as a "
        "drought or heating by the calendar, quote the split as rough."
    )


def _on_the_counters_clock(found: Outcome, joint: JointFit, residuals: Floats) -> Check:
    """Each hour's mean is taken off, as any daily cycle would fit some shift."""
    record, rows = found.record, joint.rows
    assert record.traffic is not None
    hour, road = joint.hour[rows], 1 if record.road is None else record.road[rows]

    def within_hours(values: Floats) -> Floats:
        return values - (np.bincount(hour, values) / np.maximum(np.bincount(hour), 1))[hour]

    flux, explained = within_hours(residuals + joint.vehicles(found.fit, rows)), {}
    for hours in _SHIFTS:
        exposure = within_hours(
            np.interp(record.periods.starts[rows] + hours * HOUR, record.periods.starts, record.traffic) * road
        )
        explained[hours] = max(float(exposure @ flux), 0) ** 2 / max(float(exposure @ exposure), 1e-9)
    best = max(explained, key=lambda hours: explained[hours])
    return checks.TRAFFIC_CLOCK.warn_if(
        explained[best] - explained[0] > checks.BETTER_SHIFTED * (residuals @ residuals),
        f"A clock looks wrong, and the split with it: the flux best follows the traffic that was counted {abs(best)} h "
        f"{'later' if best > 0 else 'earlier'}. Check the time zones of counter and tower.",
        Remedy.action("clock"),
    )


def on_the_joint_fit(found: Outcome, joint: JointFit) -> Iterator[Check]:
    fit, rows = found.fit, joint.rows
    residuals = found.record.flux[rows] - joint.beside(fit, "nothing", rows)
    yield _on_evergreens(found, joint)
    yield _on_the_seasons(found, joint, residuals)
    if found.heated:
        yield _on_setback(found, joint)
    if fit.vehicles is not None:
        yield _on_the_counters_clock(found, joint, residuals)
