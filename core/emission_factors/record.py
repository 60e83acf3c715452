"""The tower's periods in one table, with traffic beside them, and what the filters leave of it."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from core.analysis.contract import Inputs
from core.arrays import Floats, Mask
from core.daily_cycle import civil
from core.emission_factors.settings import EmissionSettings, Filters, Traffic
from core.errors import MissingInput
from core.periods import Periods
from core.platform_data import PlatformData
from core.public_holidays import holiday_numbers
from core.series import Series
from core.times import HOUR, MINUTE
from core.wind_sectors import Sector, parse_sectors
from core.wording import counted, listed


@dataclass(frozen=True)
class Record:
    """`rows` are the periods that pass. A `day` counts from 1970, a `week` from a Monday, and `weekday` 0 is Monday."""

    rows: pd.DataFrame
    filters: list[dict[str, str | int | float]]
    sectors: list[Sector]
    length: int
    mean_traffic: float
    tower: PlatformData
    zone: tzinfo
    notes: list[str]

    def within(self, names: list[str]) -> pd.DataFrame:
        wanted = [sector for sector in self.sectors if sector.name.casefold() in map(str.casefold, names)]
        return self.rows[np.any([sector.holds(self.rows["direction"].to_numpy()) for sector in wanted], axis=0)]


def during(rows: pd.DataFrame, first_hour: float, last_hour: float) -> pd.DataFrame:
    return rows[(rows["hour"] >= first_hour) & (rows["hour"] < last_hour)]


def _survey_ratios(local: pd.DatetimeIndex, settings: Traffic) -> Floats:
    weekday, weekend = (
        np.broadcast_to(ratios, 24)[local.hour] for ratios in (settings.weekday_ratio, settings.weekend_ratio)
    )
    return np.where(local.day_of_week < 5, weekday, weekend)


def _usable_counts(data: PlatformData, zone: tzinfo, notes: list[str]) -> Series:
    counts = data.good("traffic")
    if len(counts) and np.median(counts.ends - counts.times) > HOUR:
        notes.append(
            "The traffic counts span more than an hour each, which is too coarse for the rush hour. They are not used."
        )
        return Series.empty("traffic")
    days = civil(counts.middles, zone).tz_localize(None).normalize()
    dead = pd.Series(counts.values).groupby(days).transform("max").to_numpy() == 0
    if dead.any():
        notes.append(
            f"The counter reads zero all day on {counted(days[dead].nunique(), 'day')}, which count as missing."
        )
    return counts.take(~dead)


def _mean_traffic(counts: Series, zone: tzinfo, settings: Traffic, notes: list[str]) -> float:
    """Each hour of the week weighs the same, however often it was counted."""
    local = civil(counts.middles, zone)
    hours = pd.Series(counts.values * _survey_ratios(local, settings)).groupby([local.day_of_week, local.hour]).mean()
    if 0 < len(hours) < 7 * 24:
        notes.append(
            f"The counts cover {len(hours)} of the week's 168 hours, so traffic is in the budget only if you "
            "type its mean (budget.traffic)."
        )
    return float(hours.mean()) if len(hours) == 7 * 24 else np.nan


def _rules(periods: Periods, tower: PlatformData, flux: Floats, limits: Filters) -> list[tuple[str, Floats, Mask]]:
    """Each filter's name, what it judges by, and what it removes."""

    def of(variable: str) -> Floats:
        return periods.mean(tower.good(variable))

    quality, ustar, humidity, status = map(of, ("co2_flux_quality", "friction_velocity", "relative_humidity", "status"))
    rain = np.fmax(of("precipitation"), of("rain_rate"))
    low, high = (
        (-np.inf if limits.min_flux is None else limits.min_flux),
        (np.inf if limits.max_flux is None else limits.max_flux),
    )
    return [
        *[(f"status other than {limits.good_status or 0:g}", status, status != limits.good_status)]
        * (limits.good_status is not None),
        *[("flux out of range", flux, (flux < low) | (flux > high))] * bool(np.isfinite([low, high]).any()),
        (f"quality class above {limits.max_quality}", quality, quality > limits.max_quality),
        (f"u* below {limits.min_ustar:g} m/s", ustar, ustar < limits.min_ustar),
        *[("rain", rain, rain > 0)] * limits.rain,
        (f"humidity above {limits.max_humidity:g} %", humidity, humidity > limits.max_humidity),
    ]


def build_record(inputs: Inputs, settings: EmissionSettings) -> Record:
    tower, zone, notes = inputs.platforms["tower_platform"], inputs.details.zone, list[str]()
    assert tower is not None
    flux = tower.good("co2_flux")
    if not len(flux):
        raise MissingInput(
            f"{tower.platform.name} has no CO₂ flux. Import its fluxes, with --map COLUMN=co2_flux if need be."
        )
    length = int(np.median(flux.ends - flux.times)) or flux.step or 30 * MINUTE
    periods = Periods.holding(flux.middles, length, int(flux.middles[0]) - length // 2)
    local = civil(periods.middles, zone).tz_localize(None)
    days = local.to_numpy().astype("datetime64[D]").astype(np.int64)
    counts = _usable_counts(inputs.platforms["traffic_platform"] or tower, zone, notes)
    ratios, vehicles = _survey_ratios(local, settings.traffic), periods.mean(counts)
    rows = pd.DataFrame(
        periods.edges
        | {
            "flux": periods.mean(flux),
            "traffic": vehicles * ratios,
            # A count of n vehicles varies by √n from one hour to a like one.
            "traffic_variance": ratios**2
            * (vehicles * HOUR / max(counts.step, length) + (vehicles * settings.traffic.count_error / 100) ** 2)
            * max(counts.step / length, 1),
            "temperature": periods.mean(tower.good("air_temperature")),
            "co2": periods.mean(max(tower.good("co2"), tower.good("co2_wet"), key=len)),
            "wind_speed": periods.mean(tower.good("wind_speed")),
            "direction": periods.direction(tower.good("wind_direction")),
            "hour": local.hour + local.minute / 60,
            "day": days,
            "week": (days + 3) // 7,
            "weekday": local.day_of_week,
        }
    )
    sectors, direction = parse_sectors(settings.sectors), rows["direction"].to_numpy()
    rules = _rules(periods, tower, rows["flux"].to_numpy(), settings.filters)
    if all(sector.width < 360 for sector in sectors):
        rules.append(
            (
                "wind outside the sectors, or unknown",
                direction,
                ~np.any([one.holds(direction) for one in sectors], axis=0),
            )
        )
    holiday = np.isin(
        days, holiday_numbers(inputs.details.country, settings.filters.region, local.year.unique(), notes)
    )
    rows["working"] = (rows["weekday"] < 5) & ~(holiday & (settings.filters.holidays != "ordinary"))
    rules += [("public holiday", days.astype(float), holiday)] * (settings.filters.holidays == "left-out")
    kept, table = np.ones(len(rows), bool), list[dict[str, str | int | float]]()
    for name, judged, removes in rules:
        removed, unknown = int((kept & removes).sum()), int((kept & ~removes & np.isnan(judged)).sum())
        kept &= ~removes
        table.append(
            {
                "filter": name,
                "removed": removed,
                "share": 100 * removed / len(rows),
                "left": int(kept.sum()),
                "not_checked": unknown,
            }
        )
        if not kept.any():
            raise MissingInput(f"No period is left after the filter “{name}”. Loosen it, or import what it needs.")
    if unchecked := [name for name, judged, _ in rules if np.isnan(judged).all()]:
        notes.append(f"The tower has no data for these filters, which removed nothing: {listed(unchecked)}.")
    near = counts.between(int(periods.starts[0]), int(periods.starts[-1]))
    mean_traffic = _mean_traffic(near, zone, settings.traffic, notes)
    if len(counts) and not len(near):
        notes.append("The traffic counts are from another time than the fluxes, and cannot be used.")
    return Record(rows[kept], table, sectors, length, mean_traffic, tower, zone, notes)
