"""What the periods of a whole run show of its clocks."""

from collections.abc import Collection
from dataclasses import replace
from datetime import tzinfo
from itertools import pairwise
from typing import Any

import numpy as np

from core.checks import Check
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.period import FLUX_OF, Outcome
from core.quantities.as_text import counted
from core.quantities.times import DAY, now, readable, to_datetime
from core.remedies import Remedy

_YEAR = 365 * DAY
_RESET_YEARS = (1970, 1980, 1990, 2000)  # from whose first day a clock counts after it has lost its time


def _is_possible(stretch: list[Outcome]) -> bool:
    first = to_datetime(stretch[0].row["start"] + DAY)
    reset = first.year < 1990 or (first.year in _RESET_YEARS and first.month == 1)
    return not reset and stretch[0].row["start"] < now() + 2 * DAY


def without_false_periods(outcomes: list[Outcome], zone: tzinfo) -> tuple[list[Outcome], list[Check]]:
    """A stretch a year or more from the others must have fluxes, at a date that a running clock can show."""
    cuts = [at for at, two in enumerate(pairwise(outcomes), 1) if two[1].row["start"] - two[0].row["start"] > _YEAR]
    stretches = [outcomes[first:end] for first, end in pairwise([0, *cuts, len(outcomes)]) if end > first]
    true = [_is_possible(one) and any(period.spectra for period in one) for one in stretches]
    found = []
    for stretch in (one for one, sound in zip(stretches, true, strict=True) if not sound):
        dated = f"dated from {readable(stretch[0].row['start'], zone)}"
        records = counted(sum(one.row["records"] for one in stretch), "record")
        if any(true):
            found.append(checks.CONTINUITY.warn(f"Left out, as years from the rest: {records} {dated}."))
        elif not _is_possible(stretch):
            found.append(checks.CONTINUITY.warn(f"The logger's clock seems wrong, with {records} {dated}. Set it."))
    kept = [one for stretch, sound in zip(stretches, true, strict=True) if sound or not any(true) for one in stretch]
    return kept, found[:3]


def of_continuity(outcomes: list[Outcome], files: list[dict[str, Any]], zone: tzinfo, said: list[Check]) -> list[Check]:
    """With what has been `said` of it."""
    found = list(said)
    if strayed := [file for file in files if file.get("strays")]:
        others = f" The table of files names {len(strayed) - 1:,} more like it." * (len(strayed) > 1)
        found.append(checks.CONTINUITY.warn(f"{strayed[0]['file']}: {strayed[0]['strays']}{others}"))
    gaps = [(later.row["start"] - one.row["end"], one.row["end"]) for one, later in pairwise(outcomes)]
    if gaps := [gap for gap in gaps if gap[0] >= DAY]:
        length, since = max(gaps)
        longest = f"{counted(round(length / DAY), 'day')}, from {readable(since, zone)}"
        some = f"{len(gaps):,} gaps of a day or more. The longest lasts" if gaps[1:] else "a gap of"
        found.append(checks.CONTINUITY.check("warn" if found else "pass", f"The raw data have {some} {longest}."))
    return found or [checks.CONTINUITY.passed()]


def of_two_clocks(outcomes: list[Outcome], gases: Collection[str]) -> Check:
    """For a run in which these `gases` have files of their own."""
    fluxes = tuple(f"mean_{FLUX_OF[gas]}" for gas in sorted(gases))
    return replace(
        _of_two_clocks([one.row for one in outcomes if one.spectra], min(gases, key=list(FLUX_OF).index)), values=fluxes
    )


def _of_two_clocks(rows: list[dict[str, Any]], gas: str) -> Check:
    compared = sum("clocks_compared" in row for row in rows)
    if not compared:
        return checks.TWO_CLOCKS.warn(
            "In no period do the analyser's own files go with the sonic's wind. Unless the fluxes are very small, "
            "their clocks differ by over two minutes or keep different zones, and the gas fluxes mean nothing. Bring "
            "the files onto one clock."
        )
    if not (apart := [row["clocks_apart"] for row in rows if "clocks_apart" in row]):
        return checks.TWO_CLOCKS.passed("The analyser's own files are joined to the sonic's by their times.")
    message = (
        f"In {counted(len(apart), 'period')} the gases are about {abs(np.median(apart)):.1f} s "
        f"{'late' if np.median(apart) > 0 else 'early'}, as from another clock, and were moved by what each shows."
    )
    if compared == len(rows):
        return checks.TWO_CLOCKS.passed(message)
    unseen = f" {counted(len(rows) - compared, 'period shows', 'periods show')} nothing, and may have too small a flux."
    return checks.TWO_CLOCKS.warn(message + unseen + " Give the lags.", Remedy.setting(f"lags.{gas}"))
