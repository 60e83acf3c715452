"""Whether an instrument's values are those of a warm, working sensor in ordinary air."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from core.checks import Check
from core.measurements.series import Series
from core.quantities.as_text import counted, duration, listed, number
from core.quantities.flags import Flag
from core.quantities.times import MINUTE, SECOND
from core.quantities.variables import FORMULAS, VARIABLES
from core.remedies import Remedy
from devices.rig_test.checks import AGAIN, FIX, PLAUSIBLE, STEADY, WARM
from devices.rig_test.replay import Heard

# Medians that air has, outdoors or in a room: from a little under the clean background to far over a busy street.
_AIR = {
    "co2": (340, 2000),
    "ch4": (1.6, 10),
    "n2o": (0.28, 1),
    "co": (-0.05, 10),
    "c2h6": (-0.05, 0.5),
    "h2o": (0.05, 50),
}
# Scatter from one reading to the next that neither a working sensor nor a street explains.
_MOST_SCATTER = {
    "co2": 15, "ch4": 0.1, "n2o": 0.02, "co": 0.3, "c2h6": 0.02, "h2o": 1,
    "air_temperature": 1, "relative_humidity": 5, "air_pressure": 0.2,
}  # fmt: skip
_FAULTS = (Flag.IMPLAUSIBLE, Flag.INSTRUMENT_FAULT, Flag.ALL_ZERO)
_MANY_FAULTS = 0.1
_FEWEST, _SHORTEST = 10, 10 * SECOND  # that show whether values move
_MOST_DRIFT = 0.5  # °C a minute
_MOST_DILUTION = 5
_LONGER = Remedy.option("duration", 300.0)


def _kind(series: Series) -> str:
    return series.variable.removesuffix("_wet").removesuffix("_dry")


def _name(series: Series) -> str:
    return FORMULAS.get(_kind(series), VARIABLES[series.variable].noun)


def _amount(series: Series, value: float, digits: int = 3) -> str:
    return f"{number(value, digits)} {VARIABLES[series.variable].unit}".strip()


def _measured(heard: Heard) -> list[Series]:
    """Gases and weather, with one of a gas's wet and dry forms. A calm has no direction, so that is left out."""
    found: dict[str, Series] = {}
    for name, series in heard.series.items():
        if VARIABLES[name].group in ("gas", "weather") and name != "wind_direction":
            found[_kind(series)] = max(found.get(_kind(series), series), series, key=len)
    return list(found.values())


def _newest(heard: Heard, series: Series) -> Series:
    """A followed file's past says nothing about today."""
    return series.take(series.ends >= heard.rows[-1] - 10 * MINUTE) if heard.is_file else series


def _doubts(heard: Heard, measured: list[Series]) -> Iterator[Check]:
    flagged: dict[tuple[Flag, int, int], list[str]] = {}
    for series in measured:
        faults = Counter(Flag(flag) for flag in series.flags.tolist() if flag in _FAULTS)
        low, high = _AIR.get(_kind(series), (-np.inf, np.inf))
        if faults:
            flagged.setdefault((faults.most_common(1)[0][0], faults.total(), len(series)), []).append(_name(series))
        if not len(good := series.good()) or low <= (median := float(np.median(good.values))) <= high:
            continue
        reads = f"{_name(series)} reads {_amount(series, median)}"
        if median < low:
            advice = "Check the column and its unit, the calibration, and that no zero gas or drier is in the line."
            state = PLAUSIBLE.warn if _kind(series) == "h2o" else PLAUSIBLE.fail  # some dry their sample on purpose
            yield state(f"{reads}, less than any air holds. {advice}", AGAIN)
        else:
            advice = "Check the column and its unit, and that the inlet draws no exhaust, breath or span gas."
            yield PLAUSIBLE.warn(f"{reads}, far more than a town's air. {advice}", AGAIN)
    for (flag, count, total), names in flagged.items():
        is_unmeasured = flag == Flag.ALL_ZERO and count == total and len(names) < len(measured)  # in this mode
        yield PLAUSIBLE.check(
            "fail" if count >= _MANY_FAULTS * total and not is_unmeasured else "warn",
            f"{count:,} of {counted(total, 'value')} of {listed(names)} cannot be used: {flag.reason}. Look at the "
            "instrument's own display, and check the columns and their units.",
            AGAIN,
        )
    # A logger's table has columns that stay empty for good.
    if not heard.is_file and (empty := [_name(one) for one in measured if not len(one)]):
        state = PLAUSIBLE.fail if len(empty) == len(measured) else PLAUSIBLE.warn
        yield state(f"No valid value came for {listed(empty)}. Look at the instrument's own display.", AGAIN)


def plausible(heard: Heard) -> list[Check]:
    measured = [_newest(heard, one) for one in _measured(heard)]
    medians = [
        f"{_name(one)} {_amount(one, float(np.median(good.values)), 4)}" for one in measured if len(good := one.good())
    ]
    passed = [PLAUSIBLE.passed(f"The values are plausible: {listed(medians, most=6)}.")] * bool(medians)
    return list(_doubts(heard, measured)) or passed


def _scatter(series: Series) -> float:
    """The standard deviation of white noise, from the median second difference, which plumes and trends leave alone."""
    return float(np.median(np.abs(np.diff(series.values, 2))) / (0.6745 * np.sqrt(6)))


def _zigzags(series: Series) -> bool:
    """White noise turns at two readings in three. A train of plumes, however wild, turns less often."""
    moves = np.sign(np.diff(series.values))
    moves = moves[moves != 0]
    return bool(np.mean(moves[1:] != moves[:-1]) >= 0.5)


def _unchanged_for(series: Series) -> int:
    """For how long its newest value has stood, or 0 if that is too short to mean anything."""
    changes = np.flatnonzero(series.values != series.values[-1])
    same = series.times[changes[-1] + 1 if len(changes) else 0 :]
    return int(same[-1] - same[0]) if len(same) >= _FEWEST and same[-1] - same[0] >= _SHORTEST else 0


def _must_move(series: Series, unchanged: int) -> bool:
    """A value with few digits can rightly stand still in well-mixed air."""
    if len(f"{series.values[-1]:.7g}".replace(".", "").strip("-0")) >= 5:
        return True
    return _kind(series) == "co2" and unchanged == series.times[-1] - series.times[0]


def steady(heard: Heard) -> list[Check]:
    usable = [good for one in _measured(heard) if len(good := one.good())]
    if heard.is_file or not any(_kind(one) in _MOST_SCATTER for one in usable):
        return []
    enough = [one for one in usable if len(one) >= _FEWEST and one.times[-1] - one.times[0] >= _SHORTEST]
    if not enough:
        return [STEADY.unchecked("Too few readings came to see whether they are steady. Test for longer.", _LONGER)]
    gases = [(one, _unchanged_for(one)) for one in enough if VARIABLES[one.variable].group == "gas"]
    is_frozen = len(gases) > 1 and all(time for _, time in gases)
    stuck = [(one, time) for one, time in gases if time and (is_frozen or _must_move(one, time))]
    noisy = [one for one in enough if _scatter(one) > _MOST_SCATTER.get(_kind(one), np.inf) and _zigzags(one)]
    found = []
    if stuck:
        values = listed(f"{_name(one)} at {_amount(one, one.values[-1], 5)}" for one, _ in stuck)
        longest = duration(min(time for _, time in stuck) / SECOND)
        found.append(STEADY.fail(f"Stuck for {longest}: {values}. Restart the instrument.", AGAIN))
    if noisy:
        sizes = listed(f"{_name(one)} by {_amount(one, _scatter(one), 2)}" for one in noisy)
        advice = "Check the power supply, and look for a leak or for dirt or water in the sensor."
        found.append(STEADY.warn(f"The readings jump from one to the next: {sizes}. {advice}", AGAIN))
    return found or [STEADY.passed()]


def warm(heard: Heard) -> list[Check]:
    gases = [one for one in _measured(heard) if VARIABLES[one.variable].group == "gas" and len(one)]
    if heard.is_file or not gases:
        return []
    cell = heard.series.get("cell_temperature") or Series.empty("cell_temperature")
    now = f" Its cell is at {cell.values[-1]:.1f} °C." if len(cell) else ""
    if any(one.flags[-1] == Flag.WARM_UP for one in gases):
        return [WARM.fail(f"It is still warming up, and its readings would be flagged.{now} Wait for it.", AGAIN)]
    if len(cell) >= _FEWEST and cell.times[-1] - cell.times[0] >= _SHORTEST:
        first, last = cell.take(slice(len(cell) // 3)), cell.take(slice(-(len(cell) // 3), None))
        change = float(np.median(last.values) - np.median(first.values))
        drift = change * MINUTE / float(np.median(last.times) - np.median(first.times))
        if abs(drift) > _MOST_DRIFT and abs(change) > max(0.15, 3 * _scatter(cell)):
            moves = f"{'warms' if drift > 0 else 'cools'} by {abs(drift):.1f} °C a minute"
            return [WARM.warn(f"Its cell still {moves}, so its readings will drift. Wait until it settles.", AGAIN)]
    return [WARM.passed(f"Nothing shows that it is still warming up.{now}")]


def fix(heard: Heard) -> list[Check]:
    if heard.is_file or "latitude" not in heard.series:
        return []
    rows, fixes = np.array(heard.rows), heard.series["latitude"].good().times
    step = max(float(np.median(np.diff(fixes))) if len(fixes) > 1 else 0.0, SECOND)
    advice = "Give the antenna a clear view of the sky"
    if not len(fixes) or rows[-1] - fixes[-1] > 3 * step:
        lacks = "lost its fix" if len(fixes) else "has no fix"
        return [FIX.fail(f"The GPS {lacks}. {advice}, and allow it some minutes after a cold start.", AGAIN)]
    lapses = [
        later - earlier
        for earlier, later in pairwise(fixes)
        if later - earlier > 3 * step and np.any((rows > earlier + step) & (rows < later - step))
    ]
    if lapses:
        lapse = f"The GPS was without a fix for {duration(sum(lapses) / SECOND)}, and readings need one to be mapped"
        return [FIX.warn(f"{lapse}. {advice}.", AGAIN)]
    if (hdop := heard.series.get("hdop")) and (dilution := float(np.median(hdop.values[-10:]))) > _MOST_DILUTION:
        poor = f"The GPS's positions may be tens of metres off: its own measure of that, HDOP, is {dilution:.1f}"
        return [FIX.warn(f"{poor}, and should be under {_MOST_DILUTION}. {advice}.", AGAIN)]
    count = int(satellites.values[-1]) if (satellites := heard.series.get("satellites")) else 0
    return [FIX.passed("The GPS has a fix" + (f", from {counted(count, 'satellite')}." if count else "."))]
