"""The tower's periods, unbroken but for long gaps, with all that the steps select and fit by."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from core.analysis.contract import Inputs
from core.checks import Check, as_checks
from core.conditions.daily_cycle import civil
from core.conditions.filling import Filled, fill
from core.conditions.flux_drivers import Drivers, drivers_of, whole_days
from core.conditions.flux_filters import FilterRow, apply_rules, flux_rules, tower_flux
from core.conditions.leaf_season import LeafSeason, day_of_leap_year, leaf_season
from core.conditions.public_holidays import holiday_numbers, is_weekend, weekend_checks
from core.conditions.storage import storage_to_add
from core.conditions.weather_and_traffic import (
    STATIONS_ROLE,
    by_typical,
    filled_by_week,
    filled_temperature,
    first_measured,
    usable_counts,
)
from core.conditions.wind_sectors import parse_sectors
from core.errors import MissingInput
from core.measurements.periods import Periods
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series
from core.methods.footprint import inverse_length
from core.methods.partition import checks
from core.methods.partition.settings import SIXTHS, PartitionSettings
from core.quantities.arrays import Floats, Integers, Mask
from core.quantities.as_text import counted
from core.quantities.sun import solar_elevations
from core.quantities.times import DAY, HOUR
from core.remedies import Remedy

STABILITIES = ("unstable", "neutral", "stable")
UNKNOWN = len(STABILITIES)
_NEUTRAL_WITHIN = 0.04  # of z_u/L
_FEWEST_DAYS, _THRESHOLD_DRAWS = 7, 50
_CLOCK_NIGHT = 20, 5  # h, where nothing tells where the sun is
_DRIVES = {
    "temperature": ("annual_*",),
    "traffic": ("annual_vehicles", *checks.UPTAKE),
    "road fraction": ("annual_vehicles", *checks.UPTAKE),
    "occupancy": (*checks.BUILDINGS, *checks.UPTAKE),
}


@dataclass(frozen=True)
class Record:
    """A value for each period. `flux` is NaN where it is missing or filtered; the drivers are filled.

    `driven` says where temperature and traffic were measured. `sector` counts up to that for no or another direction.
    `traffic` is [vehicles per half hour], as in the paper. A driver that the campaign lacks is None.
    `filled` also has the periods of the gaps that are left open.
    """

    periods: Periods
    zone: tzinfo
    flux: Floats
    temperature: Floats | None
    traffic: Floats | None
    road: Floats | None
    occupancy: Floats | None
    light: Floats
    driven: Mask
    night: Mask
    bare: Mask
    working: Mask
    hour: Floats
    day: Integers
    month: np.ndarray
    year: Integers
    sector: Integers
    stability: Integers
    direction: Floats
    sector_names: list[str]
    season: LeafSeason
    gas_use: Series
    filters: list[FilterRow]
    notes: list[str]
    filled: Filled | None = None

    @property
    def whole(self) -> Filled:
        assert self.filled is not None
        return self.filled

    @property
    def days(self) -> int:
        return int(self.day[-1]) + 1


def _as_seen(drivers: Drivers, tower: PlatformData, flux: Floats) -> Floats:
    """Traffic times the road in the footprint and a rough slope for the air's stability, for the filling to go by."""
    road = drivers.periods.mean(tower.good("road_fraction"))
    if np.isnan(road + drivers.traffic + flux).all():
        return drivers.traffic
    exposure = drivers.traffic * by_typical(road, drivers.direction // 10, drivers.hour)
    stability = _stability(drivers.periods, tower, [])
    table = pd.DataFrame(np.column_stack([np.eye(UNKNOWN + 1)[stability] * exposure[:, None], flux])).dropna()
    apart = (table - table.groupby((drivers.month * 24 + drivers.hour)[table.index]).transform("mean")).to_numpy()
    slopes = np.linalg.lstsq(apart[:, :-1], apart[:, -1])[0]
    usual = np.median(slopes[stability])
    return exposure * np.clip(slopes / usual, 0.25, 4)[stability] if usual > 0 else exposure


def _on_storage(storage: Floats, filled: Filled) -> Check:
    known = float(np.isfinite(storage).mean())
    if known < 0.8 and filled.calm.any():
        lack = f"{1 - known:.0%} of the periods have" if known > 0.01 else "the tower has"
        return checks.STORAGE.unchecked(
            f"The net flux may be too high: {lack} no storage flux, so CO₂ that gathers in calm nights and leaves in "
            "the morning may count twice. Run Gap filling, which tests for that.",
            Remedy.action("run", "gap-filling"),
        )
    return checks.STORAGE.passed(f"Storage is in {known:.0%} of the fluxes." if known else "No calm night is replaced.")


def _filled(
    inputs: Inputs, platforms: list[PlatformData], kept: Series, counts: Series, settings: PartitionSettings
) -> Filled:
    length = int(kept.ends[0] - kept.times[0])
    periods = whole_days(Periods(kept.times, length), inputs.details.zone)
    flux, drivers = periods.mean(kept), drivers_of(periods, platforms, inputs.details, periods.mean(counts))
    if (days := len(np.unique(drivers.day))) < _FEWEST_DAYS:
        raise MissingInput(
            f"Partitioning needs months of fluxes, and at least {_FEWEST_DAYS} days; there are {days}. Import more.",
            Remedy.action("import"),
        )
    drivers = replace(drivers, traffic=_as_seen(drivers, platforms[0], flux))
    threshold = 0.0 if settings.as_published and settings.ustar_threshold is None else settings.ustar_threshold
    filled = fill(drivers, flux, threshold, _THRESHOLD_DRAWS)
    gap = np.cumsum(filled.measured)
    left_open = ~filled.measured & (
        (np.bincount(gap, ~filled.measured) * periods.length)[gap] > settings.longest_gap * DAY
    )
    return replace(filled, flux=np.where(left_open, np.nan, filled.flux))


def _light(
    periods: Periods, platforms: list[PlatformData], local: pd.DatetimeIndex, dark_below: float, notes: list[str]
) -> tuple[Floats, Mask]:
    """Something that grows with sunshine, and which periods are night."""
    shortwave, place = first_measured(periods, platforms, "shortwave_in"), platforms[0].platform
    hours = np.asarray(local.hour + local.minute / 60)
    if place.latitude is not None and place.longitude is not None:
        sun = np.maximum(np.sin(np.radians(solar_elevations(periods.middles, place.latitude, place.longitude))), 0)
        without = checks.DAYLIGHT.passed("No sunshine is measured, so night is when the sun is down.")
    else:
        sun = np.maximum(np.sin(np.pi * (hours - _CLOCK_NIGHT[1]) / (_CLOCK_NIGHT[0] - _CLOCK_NIGHT[1])), 0).round(9)
        without = checks.DAYLIGHT.warn(
            f"No sunshine is measured and the tower has no position, so night is from {_CLOCK_NIGHT[0]} to "
            f"{_CLOCK_NIGHT[1]} h. Give its position.",
            Remedy.field(place.name, "position"),
        )
    if np.isnan(shortwave).all():
        notes.append(without)
        return 600 * sun, sun <= 0
    notes.append(checks.DAYLIGHT.passed(f"Night is when the sunshine is below {dark_below:g} W m⁻²."))
    typical = pd.Series(shortwave).groupby([local.month, hours]).transform("mean").to_numpy()
    light = np.where(np.isnan(shortwave), np.where(np.isnan(typical), 600 * sun, typical), shortwave)
    return np.maximum(light, 0), light < dark_below


def _stability(periods: Periods, tower: PlatformData, notes: list[str]) -> Integers:
    """By z_u/L, as in Hsieh et al. (2000)."""
    name, height = tower.platform.name, tower.height_used("co2_flux")
    above = height - (tower.platform.displacement or 0) if height else np.nan
    inverse = inverse_length(periods, tower, above)[0]
    if not height or np.isnan(inverse).all():
        notes.append(
            checks.STABILITY.warn(
                f"Vehicles are a little rougher, as the tower has no {'Obukhov length' if height else 'height'} "
                "to tell "
                f"stable air from unstable. {'Import one, or the heat flux' if height else 'Type its height'}.",
                Remedy.action("import", platform=name) if height else Remedy.field(name, "height"),
            )
        )
        return np.full(len(periods), UNKNOWN)
    if not (roughness := tower.platform.roughness):
        notes.append(
            checks.STABILITY.warn(
                f"Vehicles' stability classes are rough, as the tower has no roughness length and "
                f"{(roughness := above / 20):.2g} m is assumed. Type it.",
                Remedy.field(name, "roughness"),
            )
        )
    measure = above * (np.log(above / roughness) - 1 + roughness / above) * inverse
    return np.select(
        [measure <= -_NEUTRAL_WITHIN, measure >= _NEUTRAL_WITHIN, np.isfinite(measure)], [0, 2, 1], UNKNOWN
    )


def _on_gaps(name: str, values: Floats) -> Check:
    if not (gaps := np.isnan(values)).any():
        return checks.FILLED_DRIVERS.passed(f"The {name} has no gaps.", _DRIVES[name])
    seen = f"a typical {name} stands in for {counted(int(gaps.sum()), 'period')} of {len(gaps):,}"
    if gaps.mean() > checks.MOST_FILLED:
        message = f"The sums may be rougher than their intervals show, as {seen}. Import the missing values."
        return checks.FILLED_DRIVERS.warn(message, Remedy.action("import"), _DRIVES[name])
    return checks.FILLED_DRIVERS.passed(f"In the sums, but in no fit, {seen}.", _DRIVES[name])


def build_record(inputs: Inputs, settings: PartitionSettings) -> Record:
    tower, zone, notes = inputs.platforms["tower_platform"], inputs.details.zone, list[str]()
    assert tower is not None
    platforms = [tower, *inputs.all_of(STATIONS_ROLE)]
    series, measured = tower_flux(tower, notes, zone)
    if measured.length > HOUR:
        raise MissingInput(
            "The fluxes are averages of over an hour, which cannot tell day from night. Import half hours.",
            Remedy.action("import", platform=tower.platform.name),
        )
    values = measured.mean(series)
    kept, filters = apply_rules(flux_rules(measured, tower, values, settings.filters), tower.platform.name, notes)
    starts, on_holidays, on_counts = measured.starts[kept], list[str](), list[str]()
    counts = usable_counts(inputs, tower, on_counts)
    storage = np.full(len(measured), np.nan) if settings.as_published else storage_to_add(tower, measured)
    values = values + np.nan_to_num(storage)
    filled = _filled(
        inputs, platforms, Series.of("co2_flux", starts, values[kept], starts + measured.length), counts, settings
    )
    notes.append(_on_storage(storage[kept], filled))
    held = ~np.isnan(filled.flux)
    periods = Periods(filled.drivers.periods.starts[held], filled.drivers.periods.length)
    flux = np.where(filled.measured, filled.flux, np.nan)[held]

    local = civil(periods.middles, zone).tz_localize(None)
    dates, months = local.to_numpy().astype("datetime64[D]"), filled.drivers.month[held].astype("datetime64[M]")
    country, days = inputs.details.country, dates.astype(np.int64)
    weekend = is_weekend(days, country)
    notes += weekend_checks(days, weekend)
    holidays = holiday_numbers(country, None, local.year.unique(), on_holidays)
    notes += [checks.WORKING_DAYS.passed(one) for one in on_holidays]
    direction, sectors = periods.direction(tower.good("wind_direction")), parse_sectors(settings.sectors or SIXTHS)
    notes.append(
        checks.WIND_DIRECTION.warn_if(
            np.isnan(direction).all(),
            "Heating is taken to be the same all round, as the tower has no wind direction. Import it.",
            Remedy.action("import", platform=tower.platform.name),
        )
    )
    drivers = {
        "temperature": first_measured(periods, platforms, "air_temperature", "sonic_temperature"),
        "traffic": periods.mean(counts) / 2,
        "road fraction": periods.mean(tower.good("road_fraction")) if settings.order == "lee" else flux * np.nan,
        "occupancy": first_measured(periods, platforms, "occupancy"),
    }
    drivers = {name: values for name, values in drivers.items() if not np.isnan(values + flux).all()}
    if "traffic" not in drivers:
        drivers.pop("road fraction", None)
    notes += [checks.COUNTS.check(one.state, one.message, one.remedy) for one in as_checks(on_counts)]
    notes += [_on_gaps(name, values) for name, values in drivers.items()]
    by_stability = "traffic" in drivers and settings.order == "lee"
    driven = np.isfinite(flux + sum(values for name, values in drivers.items() if name != "occupancy"))
    road = drivers.get("road fraction")
    light, night = _light(periods, platforms, local, settings.subsets.dark_below, notes)
    season = leaf_season(settings.leaf_off, platforms, zone)
    month_numbers = months.astype(np.int64)
    first_month = (
        month_numbers[0] - (month_numbers[0] + 1 - (settings.subsets.year_starts or month_numbers[0] + 1)) % 12
    )
    return Record(
        periods,
        zone,
        flux,
        filled_temperature(periods, drivers["temperature"], zone) if "temperature" in drivers else None,
        filled_by_week(periods, drivers["traffic"], zone, country) if "traffic" in drivers else None,
        None if road is None else by_typical(road, direction // 10, local.hour.to_numpy()),
        filled_by_week(periods, drivers["occupancy"], zone, country) if "occupancy" in drivers else None,
        light,
        driven,
        night,
        season.bare[day_of_leap_year(local)],
        ~weekend & ~np.isin(days, holidays),
        np.asarray(local.hour + local.minute / 60),
        np.unique(dates, return_inverse=True)[1],
        months,
        np.unique((month_numbers - first_month) // 12, return_inverse=True)[1],
        np.select([one.holds(direction) for one in sectors], range(len(sectors)), len(sectors)),
        _stability(periods, tower, notes if by_stability else []),
        direction,
        [*(one.name for one in sectors), "any other"],
        season,
        next((data.good("gas_use") for data in platforms if data.has("gas_use")), Series.empty("gas_use")),
        filters,
        notes,
        filled,
    )
