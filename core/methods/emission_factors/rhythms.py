"""Whether the calendar, the counter and the tower keep the same week and the same day."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.checks import Check
from core.conditions.public_holidays import DAY_NAMES
from core.methods.emission_factors import checks
from core.methods.emission_factors.record import Record, during
from core.methods.emission_factors.settings import EmissionSettings
from core.methods.emission_factors.working_week import MAIN_REST, MIDWEEK
from core.quantities.as_text import listed
from core.quantities.fitting import clustered_mean
from core.quantities.times import HOUR
from core.remedies import Remedy

_LONGEST_LAG = 14 * HOUR  # the farthest time zone from UTC


def _departures(rows: pd.DataFrame, column: str, *by: str) -> pd.Series:
    return rows[column] - rows.groupby(list(by))[column].transform("mean")


def _on_days(rows: pd.DataFrame, column: str, witness: str) -> Check | None:
    """None if it shows no weekly cycle."""
    rows = rows.dropna(subset=column)
    rows = rows.assign(own=_departures(rows, column, "week", "hour"))
    days = rows.groupby(["weekday", "like", "day"])["own"].mean().groupby(["weekday", "like"])
    week = days.agg(["mean", "sem", "size"]).query("size >= 4").reset_index().sort_values("mean")
    if len(week) < 5:
        return None
    level, error = week["mean"].to_numpy(), week["sem"].to_numpy()
    above_lowest, below_highest = (np.abs(level - level[end]) > 4 * np.hypot(error, error[end]) for end in (0, -1))
    if not above_lowest[-1]:
        return None
    quiet = level < (level[0] + np.median(level[-4:])) / 2
    like = week["like"].to_numpy()
    busy_rest, quiet_work = (like == MAIN_REST) & ~quiet & above_lowest, (like == MIDWEEK) & quiet & below_highest
    names = list(dict.fromkeys(DAY_NAMES[day] for day in week["weekday"][quiet]))[:3]
    if not (busy_rest | quiet_work).any():
        return checks.QUIET_DAYS.passed(f"The {witness} are lowest on {listed(names)}, which fits the calendar.")
    assumed = listed(dict.fromkeys(DAY_NAMES[day] for day in week["weekday"][like == MAIN_REST]))
    return checks.QUIET_DAYS.warn(
        f"The weekend looks wrong, and the traffic factor with it: the {witness} are lowest on {listed(names)}, but "
        f"{assumed} is taken as the day of rest. Set the weekend, or check the country and the dates.",
        Remedy.setting("filters.weekend", ",".join(name[:3] for name in names)),
    )


def on_quiet_days(record: Record, settings: EmissionSettings) -> Iterator[Check]:
    """The counts tell best. The fluxes are asked too, since either file may have wrong dates."""
    rows = during(record.calendar[~record.calendar["holiday"]], settings.traffic.first_hour, settings.traffic.last_hour)
    found = [one for one in (_on_days(rows, "traffic", "counts"), _on_days(rows, "flux", "fluxes")) if one]
    yield from ([one for one in found if one.is_raised] or found)[:1]


def on_counter_clock(record: Record) -> Iterator[Check]:
    """Each less its month's daily cycle, which takes out the sun and the heating and leaves the week."""
    rows, step = record.calendar, int(record.calendar["end"].iat[0] - record.calendar["start"].iat[0])
    flux, traffic = (_departures(rows, name, "month", "hour").to_numpy() for name in ("flux", "traffic"))
    if np.isnan(flux + traffic).all() or step > HOUR:
        return
    weeks, flux, traffic = rows["week"].to_numpy(), np.nan_to_num(flux), np.nan_to_num(traffic)
    # A cold day lifts all its hours, and says nothing about the time of day.
    flux = np.where(flux, flux - pd.Series(flux).where(flux != 0).groupby(rows["day"].to_numpy()).transform("mean"), 0)
    reach = _LONGEST_LAG // step
    best = max(sorted(range(-reach, reach + 1), key=abs), key=lambda lag: flux @ np.roll(traffic, -lag))
    gain = clustered_mean(flux * (np.roll(traffic, -best) - traffic), weeks)
    hours = best * step / HOUR
    if abs(hours) >= 1 and gain.value > 4 * gain.error:
        yield checks.COUNTER_CLOCK.warn(
            f"A clock looks wrong, and the traffic factor with it: the counts fit the flux best {abs(hours):g} h "
            f"{'earlier' if hours > 0 else 'later'} than they are stamped. Check the time zones of counter and tower.",
            Remedy.action("clock", platform=record.counter),
        )
    elif (fit := clustered_mean(flux * traffic, weeks)).value > 4 * fit.error:
        yield checks.COUNTER_CLOCK.passed()
    else:
        yield checks.COUNTER_CLOCK.unchecked(
            "The counter's clock could not be tested, as the flux hardly follows the counts. Check its time "
            "zone yourself."
        )
