"""The tower's periods in one table, with traffic beside them, and what the filters leave of it."""

from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from core.analysis.contract import Inputs
from core.conditions.daily_cycle import civil, day_numbers
from core.conditions.filling import Filled, fill
from core.conditions.flux_drivers import PHOTONS, Drivers, drivers_of, whole_days
from core.conditions.flux_filters import FilterRow, Rule, apply_rules, flux_rules, tower_flux
from core.conditions.public_holidays import holiday_numbers, weekend_checks
from core.conditions.solar_time import solar_time_checks
from core.conditions.weather_and_traffic import STATIONS_ROLE, TRAFFIC_ROLE, first_measured, usable_counts
from core.conditions.wind_sectors import Sector, parse_sectors
from core.measurements.campaign import Details
from core.measurements.periods import Periods, first_known
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series
from core.methods.emission_factors import checks
from core.methods.emission_factors.settings import EmissionSettings, Filters, Traffic
from core.methods.emission_factors.temperature import air_temperature
from core.methods.emission_factors.working_week import OTHER_REST, place_in_week
from core.quantities.arrays import Floats, Integers, Mask
from core.quantities.as_text import counted
from core.quantities.times import HOUR, MINUTE
from core.remedies import Remedy

_BUSY = 20  # vehicles in one count, of which chance never leaves none


@dataclass(frozen=True)
class Record:
    """`rows` are the periods that pass. A `day` counts from 1970, and a `week` ends with its weekend.

    `calendar` has every period of the months with fluxes, and those fluxes that pass, on holidays too. `flux`
    has those same fluxes on the whole days of the `drivers`.
    """

    rows: pd.DataFrame
    filters: list[FilterRow]
    sectors: list[Sector]
    length: int
    mean_traffic: float
    tower: PlatformData
    zone: tzinfo
    notes: list[str]
    calendar: pd.DataFrame = field(default_factory=pd.DataFrame)
    temperature: Series = field(default_factory=lambda: Series.empty("air_temperature"))
    counter: str = ""
    drivers: Drivers | None = None
    flux: Floats | None = None

    def filled(self) -> Filled:
        assert self.drivers is not None and self.flux is not None
        return fill(self.drivers, self.flux)

    def within(self, names: list[str]) -> pd.DataFrame:
        wanted = [sector for sector in self.sectors if sector.name.casefold() in map(str.casefold, names)]
        return self.rows[np.any([sector.holds(self.rows["direction"].to_numpy()) for sector in wanted], axis=0)]


def during(rows: pd.DataFrame, first_hour: float, last_hour: float) -> pd.DataFrame:
    return rows[(rows["hour"] >= first_hour) & (rows["hour"] < last_hour)]


def _when(periods: Periods, details: Details, filters: Filters, holidays: Integers) -> pd.DataFrame:
    """`kind` is 0 for a working day, 1 for a weekend and 2 for a holiday."""
    local = civil(periods.middles, details.zone)
    days = day_numbers(local)
    rows = place_in_week(days, details.country, filters.region, filters.weekend).assign(
        **periods.edges, hour=local.hour + local.minute / 60, day=days, weekday=local.day_of_week, month=local.month - 1
    )
    rest, holiday = rows["like"] >= OTHER_REST, np.isin(days, holidays) & (filters.holidays != "ordinary")
    return rows.assign(working=~rest & ~holiday, holiday=holiday, kind=np.select([rest, holiday], [1, 2], 0))


def _survey_ratios(rows: pd.DataFrame, settings: Traffic) -> Floats:
    hours = rows["hour"].to_numpy(int)
    weekday, weekend = (np.broadcast_to(one, 24)[hours] for one in (settings.weekday_ratio, settings.weekend_ratio))
    return np.where(rows["like"] < OTHER_REST, weekday, weekend)


def _without_outages(counts: Series, rows: pd.DataFrame, notes: list[str]) -> Mask:
    """A zero at an hour of the week that is usually busy is a counter that stood still."""
    usual = pd.Series(counts.values).groupby([rows["weekday"], rows["hour"] // 1]).transform("median").to_numpy()
    dead = (counts.values == 0) & (usual * np.median(counts.ends - counts.times) / HOUR > _BUSY)
    if dead.any():
        message = f"{counted(int(dead.sum()), 'zero')} at busy hours of the counter count as missing."
        notes.append(checks.COUNTER_OUTAGES.passed(message))
    return np.asarray(~dead)


def _counts(
    inputs: Inputs, tower: PlatformData, periods: Periods, settings: EmissionSettings, notes: list[str]
) -> tuple[Series, float]:
    """And their mean beside the fluxes, in which each hour of the week weighs the same."""
    counts = usable_counts(inputs, tower, notes)
    if not len(counts):
        return counts, np.nan
    near = counts.between(int(periods.starts[0]), int(periods.starts[-1]))
    if not len(near):
        message = (
            "There is no traffic or industry factor, as the traffic counts are from another time than the fluxes. "
            "Check their dates, or import counts of the same weeks."
        )
        notes.append(checks.TRAFFIC_OVERLAP.warn(message, Remedy.action("import")))
        return counts, np.nan
    rows = _when(Periods(near.middles, 0), inputs.details, settings.filters, np.empty(0, np.int64))
    rows["traffic"] = near.values * _survey_ratios(rows, settings.traffic)
    if not settings.as_published:
        alive = _without_outages(near, rows, notes)
        counts, rows = counts.take(~np.isin(counts.times, near.times[~alive])), rows[alive]
    hours = rows.groupby(["weekday", rows["hour"] // 1])["traffic"].mean()
    notes.append(
        checks.TRAFFIC_WEEK.warn_if(
            len(hours) < 7 * 24 and settings.budget.traffic is None,
            f"Traffic is not in the budget, as the counts cover only {len(hours)} of the week's 168 hours. Type the "
            "mean traffic under Annual budget.",
            Remedy.setting("budget.traffic"),
        )
    )
    typical = rows["traffic"].median() if settings.as_published else hours.mean()
    return counts, float(typical) if len(hours) == 7 * 24 else np.nan


def _rotation_rules(angle: Floats, direction: Floats, settings: EmissionSettings) -> list[Rule]:
    """Buildings and a leaning mast tilt the wind by direction, which does no harm: a departure from that does."""
    if np.isnan(angle).all():
        return []
    most = settings.filters.max_rotation
    if settings.as_published:
        return [(f"rotation above {most:g}°", angle, np.abs(angle) > most)]
    usual = pd.Series(angle).groupby(direction // 30, dropna=False).transform("median").to_numpy()
    return [(f"rotation over {most:g}° from the usual", angle, np.abs(angle - usual) > most)]


def _whole_months(periods: Periods, zone: tzinfo) -> Periods:
    """Unbroken from the first period to the last, but for months without any. Short periods are joined."""
    length = periods.length * max(30 * MINUTE // periods.length, 1)
    every = np.arange(periods.starts[0], periods.starts[-1] + 1, length)
    months, wanted = (
        day_numbers(civil(one + length // 2, zone)).astype("datetime64[D]").astype("datetime64[M]")
        for one in (every, periods.starts)
    )
    return Periods(every[np.isin(months, np.unique(wanted))], length)


def build_record(inputs: Inputs, settings: EmissionSettings) -> Record:
    tower, details, notes = inputs.platforms["tower_platform"], inputs.details, list[str]()
    assert tower is not None
    flux, periods = tower_flux(tower, notes, details.zone)
    length, stations = periods.length, inputs.all_of(STATIONS_ROLE)
    counts, mean_traffic = _counts(inputs, tower, periods, settings, notes)
    temperature = air_temperature(tower, stations, periods, notes)
    years = civil(periods.middles, details.zone).year.unique()
    holidays = holiday_numbers(details.country, settings.filters.region, years, notes)

    rows = _when(periods, details, settings.filters, holidays)
    ratios, vehicles = _survey_ratios(rows, settings.traffic), periods.mean(counts)
    rows = rows.assign(
        flux=periods.mean(flux),
        traffic=vehicles * ratios,
        # A count of n vehicles varies by √n from one hour to a like one.
        traffic_variance=ratios**2
        * (vehicles * HOUR / max(counts.step, length) + (vehicles * settings.traffic.count_error / 100) ** 2)
        * max(counts.step / length, 1),
        temperature=periods.mean(temperature),
        light=first_known(
            first_measured(periods, [tower, *stations], "shortwave_in"),
            first_measured(periods, [tower, *stations], "ppfd") / PHOTONS,
        ),
        storage=periods.mean(tower.good("co2_storage_flux")),
        co2=periods.mean(max(tower.good("co2"), tower.good("co2_wet"), key=len)),
        wind_speed=periods.mean(tower.good("wind_speed")),
        direction=periods.direction(tower.good("wind_direction")),
    )
    sectors, direction = parse_sectors(settings.sectors), rows["direction"].to_numpy()
    rules = flux_rules(periods, tower, rows["flux"].to_numpy(), settings.filters, details=details)
    rules += _rotation_rules(periods.mean(tower.good("rotation_angle")), direction, settings)
    if all(sector.width < 360 for sector in sectors):
        outside = ~np.any([one.holds(direction) for one in sectors], axis=0)
        rules.append(("wind outside the sectors, or unknown", direction, outside))
    sound = rows[~np.any([removes for _, _, removes in rules], axis=0)]
    if settings.filters.holidays == "left-out":
        rules.append(("public holiday", rows["day"].to_numpy(float), rows["holiday"].to_numpy()))
    kept, table = apply_rules(rules, tower.platform.name, notes)

    # Holidays are no weekdays and no Sundays, but they are part of the year.
    passed = Periods(sound["start"].to_numpy(), length)
    whole = _whole_months(passed, details.zone)
    fluxes = Series.of("co2_flux", passed.starts, sound["flux"].to_numpy(), passed.starts + length)
    calendar = _when(whole, details, settings.filters, holidays)
    calendar = calendar.assign(
        flux=whole.mean(fluxes),
        traffic=whole.mean(counts) * _survey_ratios(calendar, settings.traffic),
        temperature=whole.mean(temperature),
    )
    notes += weekend_checks(calendar["day"].to_numpy(), calendar["like"].to_numpy() >= OTHER_REST)
    notes += solar_time_checks(tower, details.zone)
    counter = (inputs.platforms[TRAFFIC_ROLE.setting] or tower).platform.name
    days = whole_days(passed, details.zone)
    when = _when(days, details, settings.filters, holidays)
    drivers = replace(
        drivers_of(days, [tower, *stations], details, days.mean(counts) * _survey_ratios(when, settings.traffic)),
        temperature=days.mean(temperature),
        resting=~when["working"].to_numpy(),
    )
    return Record(
        rows[kept],
        table,
        sectors,
        length,
        mean_traffic,
        tower,
        details.zone,
        notes,
        calendar,
        temperature,
        counter,
        drivers,
        days.mean(fluxes),
    )
