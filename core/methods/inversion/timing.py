"""What drives the bottom-up model from hour to hour."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from core.analysis.contract import Inputs
from core.checks import Check, as_checks, raised_messages
from core.conditions.daily_cycle import day_numbers
from core.conditions.degree_days import degree_days
from core.conditions.leaf_season import LeafSeason, day_of_leap_year, leaf_season
from core.conditions.public_holidays import is_weekend, weekend_of
from core.conditions.weather_and_traffic import (
    STATIONS_ROLE,
    filled_by_week,
    filled_temperature,
    first_measured,
    usable_counts,
)
from core.measurements.periods import first_known
from core.measurements.platform_data import PlatformData
from core.methods.inversion import checks
from core.methods.inversion.cycles import Hours
from core.methods.inversion.settings import InversionSettings
from core.quantities.arrays import Floats
from core.quantities.as_text import counted
from core.quantities.sun import solar_elevations
from core.remedies import Remedy

_USUAL_SUNSHINE = 650.0  # W m⁻² under a sun overhead, with clouds
# Assumed shapes, for a weekday and a weekend day.
_HOUR = np.arange(24) + 0.5
WORKING_HOURS = np.r_[(_HOUR > 8) & (_HOUR < 18), 0.3 * ((_HOUR > 8) & (_HOUR < 18))]
AWAKE = np.interp(_HOUR, [5, 8, 21, 24], [0, 1, 1, 0])
_USUAL_TRAFFIC = np.r_[
    np.interp(_HOUR, [0, 4, 6, 8, 10, 15, 17.5, 20, 24], [2, 1, 6, 18, 13, 15, 19, 10, 3]),
    np.interp(_HOUR, [0, 5, 8, 12, 18, 24], [4, 1, 5, 13, 12, 4]),
]


def weekly(profile: Sequence[float] | Floats, local: pd.DatetimeIndex, country: str | None = None) -> Floats:
    """From 24, 48 or 168 values, with a mean of 1 over the week."""
    days = np.reshape(profile, (-1, 24)).astype(float)
    if len(days) == 2:
        week = days[[int(day in weekend_of(country)) for day in range(7)]]
        return np.asarray(days[is_weekend(day_numbers(local), country).astype(int), local.hour] / week.mean())
    return np.asarray(days[local.day_of_week % len(days), local.hour] / days.mean())


def monthly(months: Sequence[float] | None, local: pd.DatetimeIndex) -> Floats:
    """With a mean of 1 over the year."""
    values = np.asarray(months or np.ones(12), float)
    return np.asarray(
        values[local.month - 1] / np.average(values, weights=[31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    )


@dataclass(frozen=True)
class Drivers:
    """For each hour. `cold` is its day's mean of the degrees below the heating base, and `usual_cold` a year's.

    `traffic` has a mean of 1, and `counted` is the counter's mean [vehicles a day].
    `checks` are by driver, and `assumed` has the words of those that warn.
    """

    temperature: Floats | None
    cold: Floats | None
    usual_cold: float
    shortwave: Floats
    traffic: Floats
    counted: float
    leaf: Floats
    season: LeafSeason
    assumed: dict[str, str]
    checks: dict[str, list[Check]] = field(default_factory=dict)
    country: str | None = None


def _on_gaps(measured: Floats, what: str, otherwise: str) -> Check:
    if not (gaps := np.isnan(measured)).any():
        return checks.WEATHER.passed(f"The {what} has no gaps.")
    text = f"In {counted(int(gaps.sum()), 'hour')} of {len(gaps):,} the {what} is not measured, so {otherwise}."
    if gaps.mean() > checks.MOST_FILLED:
        return checks.WEATHER.warn(f"{text} Import it from a weather station.", Remedy.action("import"))
    return checks.WEATHER.passed(text)


def _shortwave(hours: Hours, platforms: list[PlatformData], found: dict[str, list[Check]]) -> Floats:
    place, measured = platforms[0].platform, first_measured(hours.periods, platforms, "shortwave_in")
    sun = (
        np.maximum(
            np.sin(np.radians(solar_elevations(hours.periods.middles, place.latitude or 0, place.longitude or 0))), 0
        )
        ** 1.2
    )
    known = ~np.isnan(measured)
    usual = measured[known].sum() / sun[known].sum() if sun[known].sum() > 20 else _USUAL_SUNSHINE
    found["shortwave"] = [
        _on_gaps(measured, "sunshine", "photosynthesis follows the sun's height under an average sky")
    ]
    return np.maximum(first_known(measured, usual * sun), 0)


def _traffic(
    inputs: Inputs, tower: PlatformData, hours: Hours, settings: InversionSettings, found: dict[str, list[Check]]
) -> tuple[Floats, float]:
    notes: list[str] = []
    zone, country = inputs.details.zone, inputs.details.country
    counts = filled_by_week(hours.periods, hours.periods.mean(usable_counts(inputs, tower, notes)), zone, country)
    mean = float(counts.mean())
    notes.append(
        checks.TRAFFIC_TIMING.warn_if(
            not (settings.traffic.profile or mean > 0),
            "There are no traffic counts for these weeks, so an assumed weekly profile stands in. Import counts, or "
            "give the traffic by hour.",
            Remedy.setting("traffic.profile"),
        )
    )
    if settings.traffic.profile or not mean > 0:
        counts = weekly(settings.traffic.profile or _USUAL_TRAFFIC, hours.local, country)
    found["traffic"] = as_checks(notes)
    return counts / counts.mean(), 24 * mean


def read_drivers(inputs: Inputs, towers: list[PlatformData], hours: Hours, settings: InversionSettings) -> Drivers:
    platforms, zone, found = [*towers, *inputs.all_of(STATIONS_ROLE)], inputs.details.zone, dict[str, list[Check]]()
    measured = first_measured(hours.periods, platforms, "air_temperature", "sonic_temperature")
    temperature, cold, usual_cold = None, None, np.nan
    if not np.isnan(measured).all():
        temperature = filled_temperature(hours.periods, measured, zone)
        below = pd.Series(np.maximum(settings.heating.base - temperature, 0))
        cold = below.groupby(hours.local.normalize()).transform("mean").to_numpy()
        longest = max(
            (data.good(name) for data in platforms for name in ("air_temperature", "sonic_temperature")),
            key=lambda one: len(one) * one.step,
        )
        usual_cold = float(degree_days(longest, zone, settings.heating.base)["degree_days"].to_numpy().sum() / 365)
        # Those are from daily means, but the hours of a mild day can still be cold.
        of_means = (settings.heating.base - pd.Series(temperature)).groupby(hours.local.normalize()).transform("mean")
        usual_cold += float(np.mean(cold - np.maximum(of_means, 0))) if usual_cold > 0 else 0
        found["temperature"] = [_on_gaps(measured, "temperature", "a typical one stands in")]
    season = leaf_season(settings.leaf_off, platforms, zone)
    found["leaf"] = [season.check(checks.values_of("biogenic"))]
    traffic, daily = _traffic(inputs, towers[0], hours, settings, found)
    shortwave, leaf = _shortwave(hours, platforms, found), season.leaf[day_of_leap_year(hours.local)]
    assumed = {name: " ".join(raised) for name, own in found.items() if (raised := raised_messages(own))}
    return Drivers(
        temperature, cold, usual_cold, shortwave, traffic, daily, leaf, season, assumed, found, inputs.details.country
    )
