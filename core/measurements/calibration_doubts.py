"""Whether an analyser's calibrations, taken together, hold for its readings."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo
from itertools import pairwise

import numpy as np

from core.checks import Check
from core.measurements.calibrations import Sitting, lines, sittings
from core.measurements.campaign import Edit
from core.measurements.contents import Contents
from core.measurements.correction_checks import (
    CALIBRATION_DRIFT,
    CALIBRATION_FIT,
    CALIBRATION_RANGE,
    CALIBRATION_TIME,
    tolerance,
)
from core.measurements.edits import CALIBRATION, in_force
from core.measurements.series import Series
from core.quantities.times import DAY, readable
from core.quantities.variables import VARIABLES, forms_of
from core.remedies import Remedy

_GAS_ERROR = 0.3  # of the tolerance: how well a gas is known and read
_LONGEST_HOLD = 30 * DAY
_JUMP = 10  # tolerances


def _on_fit(sitting: Sitting, limit: float, unit: str, when: str) -> list[Check]:
    if len(sitting.gases) < 3 or not (line := sitting.line()):
        return []
    true, read = np.array(sitting.points).T
    miss = float(np.abs(line.gain * read + line.intercept - true).max())
    message = f"The gases of {when} miss one straight line by up to {miss:.2g} {unit}. Check their values and times."
    return [CALIBRATION_FIT.warn_if(miss > max(limit, 0.002 * true.max()), message, Remedy.action("edits"))]


def _on_range(found: Sequence[Sitting], level: float, limit: float, unit: str, remedy: Remedy) -> list[Check]:
    gases = np.array(sorted({true for sitting in found for true in sitting.gases}))
    if not gases.any():
        return []
    # A lone span gas is one end of a line through zero.
    ends = gases if len(gases) > 1 else np.r_[0, gases]
    spread = ((ends - ends.mean()) ** 2).sum()
    error = _GAS_ERROR * limit * (1 / len(ends) + (level - ends.mean()) ** 2 / spread) ** 0.5
    given = f"{gases[0]:g}" + f" to {gases[-1]:g}" * (len(gases) > 1)
    message = (
        f"The readings are near {level:.4g} {unit}, far from the gases ({given}), so the calibration is unsure there "
        f"by about {error:.2g} {unit}. Add a gas near the readings."
    )
    return [CALIBRATION_RANGE.warn_if(error > limit, message, remedy)]


def calibration_doubts(calibrations: Sequence[Edit], readings: Series, zone: tzinfo, platform: str) -> list[Check]:
    """`readings` are the good ones that the `calibrations` reach."""
    return doubts_in_parts(calibrations, [readings], len(readings), zone, platform)


def doubts_in_parts(
    calibrations: Sequence[Edit], parts: Iterable[Series], count: int, zone: tzinfo, platform: str
) -> list[Check]:
    """As `calibration_doubts`, of `count` readings that come in consecutive `parts`."""
    variable, found = calibrations[0].parameters["variable"], sittings(calibrations)
    known, unit = lines(calibrations), VARIABLES[variable].unit
    stride, seen, far, farthest = count // 100_000 + 1, 0, 0, 0
    sample, read_between = [], set()
    for part in filter(len, parts):
        sample.append(part.values[-seen % stride :: stride].copy())
        seen += len(part)
        read_between |= {first for first, second in pairwise(known) if len(part.between(first.time, second.time))}
        far += len(part) - len(part.between(known[0].time - _LONGEST_HOLD, known[-1].time + _LONGEST_HOLD))
        farthest = max(farthest, known[0].time - part.times[0], part.times[-1] - known[-1].time)
    level = float(np.median(np.concatenate(sample))) if seen else 0.0
    limit, again = tolerance(variable, level), Remedy.action("calibrate", variable, platform)
    checks = [check for one in found for check in _on_fit(one, limit, unit, readable(one.time, zone))]
    if not seen:
        return checks
    checks += _on_range(found, level, limit, unit, again)
    for first, second in pairwise(known):
        change = (
            (second.gain - first.gain) * (level - first.intercept) / first.gain + second.intercept - first.intercept
        )
        if first in read_between:
            message = (
                f"The correction changes by {change:+.3g} {unit} from {readable(first.time, zone)} to "
                f"{readable(second.time, zone)}, which is too much for a drift. Check the gases' values and times."
            )
            most = _JUMP * limit * max((second.time - first.time) / (7 * DAY), 1)
            checks.append(CALIBRATION_DRIFT.warn_if(abs(change) > most, message, Remedy.action("edits")))
    share = far / seen
    message = (
        f"{share:.0%} of the readings are over {_LONGEST_HOLD // DAY} days before the first calibration or after the "
        f"last (up to {farthest / DAY:.0f} days), so their drift is unknown. Check its date, or add another."
    )
    return [*checks, CALIBRATION_TIME.warn_if(share > 0.1, message, again)]


def _shift(calibrations: Sequence[Edit], time: int, level: float) -> float:
    known = lines(calibrations)
    shifts = [(one.gain - 1) * level + one.intercept for one in known]
    return float(np.interp(time, [one.time for one in known], shifts)) if known else 0.0


def stale_offsets(contents: Contents, offsets: Sequence[Edit], coming: Sequence[Edit] = ()) -> bool:
    """Whether either analyser's calibrations, with those `coming`, are no longer what an offset was measured with."""
    for offset in offsets:
        values = offset.parameters
        for platform in contents.platforms:
            if platform.id != offset.platform_id and platform != contents.other_platform(offset):
                continue
            own = [
                edit
                for edit in (*contents.edits, *coming)
                if edit.kind == CALIBRATION and edit.platform_id == platform.id
                if edit.parameters["variable"] in forms_of(values["variable"])
                if platform.id != offset.platform_id or edit.parameters["height"] == values["height"]
            ]
            then = [edit for edit in own if 0 < edit.made < offset.made < (edit.undone or 2**62)]
            now = in_force(own, CALIBRATION)
            if "level" not in values:  # Fluxvan 0.1 kept none
                if then != now:
                    return True
                continue
            before, after = (_shift(one, values["time"], values["level"]) for one in (then, now))
            if abs(after - before) > tolerance(values["variable"], values["level"]) / 2:
                return True
    return False
