"""What comes of running the method over raw files, or over a recording in the campaign."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.checks import Check
from core.errors import ImportProblem, MissingInput
from core.measurements.periods import Periods
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series, usual_step
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.period import Method, Outcome
from core.methods.eddy_covariance.response import Response
from core.methods.eddy_covariance.samples import (
    GAS_OF,
    RAW_VARIABLES,
    WIND,
    Samples,
    evenly,
    sampling_rate,
    stamp_delay,
)
from core.methods.eddy_covariance.screening import slow_rate_bears_on
from core.methods.eddy_covariance.setup import stated_by_names
from core.progress import Progress
from core.quantities.times import SECOND
from core.remedies import Remedy

_SLOWEST_STEP = SECOND  # of what counts as a fast series
_BORROWED = ("air_pressure", "air_temperature")  # a slow sensor's will do


@dataclass
class Processed:
    """`files` are the rows of the table of that name. `reused` periods were not computed again."""

    outcomes: list[Outcome]
    files: list[dict[str, Any]] = field(default_factory=list)
    reused: int = 0
    checks: list[Check] = field(default_factory=list, kw_only=True)  # of the files as a whole
    described_by: tuple[str, ...] = field(default=(), kw_only=True)  # the hashes of metadata outside them
    listings: dict[str, str] = field(default_factory=dict, kw_only=True)  # how each place looked
    responses: list[Response] = field(default_factory=list)

    @property
    def problems(self) -> list[ImportProblem]:
        """Of the files that gave no data. The largest come first, as they are the likeliest to hold some."""
        unread = sorted((file for file in self.files if not file["records"]), key=lambda file: -file["size"])
        return [ImportProblem(file["note"], *file.get("remedies", ())) for file in unread]

    @property
    def fingerprint(self) -> str:
        """Of the contents of the files that were read."""
        hashes = sorted({file["sha256"] for file in self.files if file["records"]} | {*self.described_by})
        return hashlib.sha256(" ".join(hashes).encode()).hexdigest() if hashes else ""


def _fast(tower: PlatformData, variable: str) -> Series:
    series = tower.good(variable)
    series = series.take(series.ends == series.times)
    return series if 0 < usual_step(series.times) <= _SLOWEST_STEP else Series.empty(variable)


def process_recording(tower: PlatformData | None, method: Method, progress: Progress) -> Processed:
    """Each instrument has its own stamps, so all are brought onto the sonic's beat. Flagged readings are gaps."""
    # An imported status has already flagged the readings that it condemns.
    names = [name for name in RAW_VARIABLES if name != "status"]
    series = {name: fast for name in names if tower and len(fast := _fast(tower, name))}
    if tower is None or not set(WIND) <= series.keys():
        raise MissingInput(
            "There is no raw turbulence to work on. Choose a folder of raw files, or record or import a sonic's fast "
            "wind components and temperature on the tower.",
            Remedy.setting("files"),
            Remedy.action("import", platform=tower.platform.name if tower else ""),
        )
    delay = stamp_delay(series["wind_w"].times)
    series = {name: one.shifted(-delay) for name, one in series.items()} if delay else series
    stated = stated_by_names(tower.columns.get("wind_u", ()))
    periods, outcomes = Periods.holding(series["wind_w"].times, method.clock.length, method.clock.anchor), []
    slow = {name: periods.mean(tower.good(name)) for name in _BORROWED}
    for index, start in enumerate(periods.starts.tolist()):
        progress(index / len(periods), "Computing fluxes")
        parts = {name: one.between(start, start + periods.length - 1) for name, one in series.items()}
        rate = sampling_rate(parts["wind_w"].times)
        if len(parts["wind_w"]) < 0.4 * rate * periods.length / SECOND:
            outcomes.append(method.process(start, Samples(parts["wind_w"].times, {})))
            continue
        count = round(rate * periods.length / SECOND)
        values = {name: np.full(count, means[index]) for name, means in slow.items()}
        notes: list[str] = []
        for name, part in parts.items():
            if len(part) > 1 and (name not in _BORROWED or len(part) > 0.95 * count):
                own = sampling_rate(part.times)
                values |= evenly(part.times, {name: part.values}, start, count, rate, max(rate / own, 1))
                if own < rate / 2 and name in GAS_OF:
                    message = f"The analyser logs at only {own:g} Hz. {checks.TOO_SLOW}"
                    notes.append(checks.GAS_RATE.warn(message, values=slow_rate_bears_on(name)))
        samples = Samples(
            start + np.rint(np.arange(count) * SECOND / rate).astype(np.int64), values, stated, tuple(notes)
        )
        outcomes.append(method.process(start, samples.take(np.flatnonzero(~np.isnan(values["wind_w"])))))
    return Processed(outcomes)
