"""A tower's flux on whole days, with storage added and the filters applied, ready to be filled."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from core.analysis.contract import Inputs
from core.conditions.daily_cycle import civil
from core.conditions.flux_drivers import Drivers, drivers_of, whole_days
from core.conditions.flux_filters import FilterRow, Rule, apply_rules, flux_rules, tower_flux
from core.conditions.storage import is_net_exchange, storage_to_add
from core.conditions.weather_and_traffic import STATIONS_ROLE, usable_counts
from core.errors import MissingInput
from core.measurements.periods import Periods
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series
from core.methods.gap_filling import checks
from core.methods.gap_filling.gases import GASES, Gas
from core.methods.gap_filling.settings import GapFillingSettings
from core.quantities.arrays import Floats
from core.quantities.as_text import counted, number
from core.quantities.times import DAY, HOUR
from core.remedies import Remedy

_FEWEST_DAYS, _FEWEST_FLUXES = 7, 100
_STUCK = 8  # equal fluxes in a row
_REACH = 60 * DAY


@dataclass(frozen=True)
class Fluxes:
    """On the `measured` periods that pass the filters. `stored` is the share of them to which storage was added."""

    measured: Periods
    values: Floats
    stored: float
    filters: list[FilterRow]
    notes: list[str]

    def on(self, periods: Periods) -> Floats:
        starts = self.measured.starts
        return periods.mean(Series.of("co2_flux", starts, self.values, starts + self.measured.length))


@dataclass(frozen=True)
class Record:
    """`co2` is the CO₂ flux where another gas is filled, since that shows the threshold best."""

    gas: Gas
    tower: PlatformData
    drivers: Drivers
    flux: Floats
    co2: Floats | None
    fluxes: Fluxes


def _stuck_rules(flux: Floats, notes: list[str]) -> list[Rule]:
    runs = np.cumsum(np.diff(flux, prepend=np.nan) != 0)
    stuck = np.bincount(runs)[runs] >= _STUCK
    message = f"{stuck.mean():.0%} of the fluxes repeat for hours, as no measured flux does. See what the column holds."
    notes.append(checks.STUCK_FLUXES.warn_if(stuck.mean() > checks.MOST_STUCK, message))
    return [(f"{_STUCK} or more equal fluxes in a row", flux, stuck)] * bool(0 < stuck.mean() <= checks.MOST_STUCK)


def _storage(tower: PlatformData, periods: Periods, gas: Gas, wanted: bool, notes: list[str]) -> Floats:
    if is_net_exchange(tower, gas.name):
        notes.append(checks.STORAGE.passed("The flux is a net exchange, which holds the storage already."))
    elif wanted:
        return storage_to_add(tower, periods, gas.name)
    return np.full(len(periods), np.nan)


def _fluxes(tower: PlatformData, gas: Gas, zone: tzinfo, settings: GapFillingSettings) -> Fluxes:
    notes = list[str]()
    series, periods = tower_flux(tower, notes, zone, gas.name)
    if periods.length > HOUR:
        raise MissingInput(
            "The fluxes are averages of over an hour, which cannot tell day from night. Import hours or half hours.",
            Remedy.action("import", platform=tower.platform.name),
        )
    flux, storage = periods.mean(series), _storage(tower, periods, gas, settings.storage, notes)
    rules = _stuck_rules(flux, notes) + flux_rules(periods, tower, flux, settings.filters, gas=gas.name)
    if 0 < np.isnan(storage).mean() <= checks.MOST_WITHOUT_STORAGE:
        rules.append(("no storage beside the flux", flux, np.isnan(storage)))
    kept, filters = apply_rules(rules, tower.platform.name, notes)
    passed, stored = Periods(periods.starts[kept], periods.length), float(np.isfinite(storage[kept]).mean())
    return Fluxes(passed, (flux + np.nan_to_num(storage))[kept], stored, filters, notes)


def _reach(tower: PlatformData, measured: Periods, zone: tzinfo) -> list[int]:
    """The weather's first and last times near the fluxes, within their years: the analyser may have been off then."""
    names = "shortwave_in", "air_temperature", "friction_velocity"
    times, ends = np.concatenate([tower.good(name).middles for name in names]), measured.middles[[0, -1]]
    times = times[(times > ends[0] - _REACH) & (times < ends[1] + _REACH)]
    years, (first, last) = civil(times, zone).year, civil(ends, zone).year
    times = times[(years >= first) & (years <= last)]
    return [int(times.min()), int(times.max())] if len(times) else []


def build_record(inputs: Inputs, settings: GapFillingSettings) -> Record:
    tower, zone = inputs.platforms["tower_platform"], inputs.details.zone
    assert tower is not None
    present = (one for one in GASES.values() if tower.has(one.variable))
    gas = GASES[settings.gas] if settings.gas else next(present, GASES["co2"])
    fluxes = _fluxes(tower, gas, zone, settings)
    periods = whole_days(fluxes.measured, zone, _reach(tower, fluxes.measured, zone))
    traffic = periods.mean(usable_counts(inputs, tower, []))
    drivers = drivers_of(periods, [tower, *inputs.all_of(STATIONS_ROLE)], inputs.details, traffic)
    flux = fluxes.on(periods)
    days, count = len(np.unique(drivers.day[~np.isnan(flux)])), int(np.isfinite(flux).sum())
    if days < _FEWEST_DAYS or count < _FEWEST_FLUXES:
        raise MissingInput(
            f"The record is too short to fill. Gap filling needs at least {_FEWEST_FLUXES} fluxes on {_FEWEST_DAYS} "
            f"days, and has {counted(count, 'flux', 'fluxes')} on {counted(days, 'day')}. They average "
            f"{number(float(fluxes.values.mean()))} {gas.unit}{' with storage' * bool(fluxes.stored)}, which stands "
            "for those hours alone. Add more days.",
            Remedy.action("import", platform=tower.platform.name),
        )
    co2 = None
    if gas.name != "co2" and settings.ustar_threshold is None:
        own = tower.graded("co2_flux", settings.filters.max_quality)
        co2 = periods.mean(own) + np.nan_to_num(_storage(tower, periods, GASES["co2"], settings.storage, []))
        co2 = co2 if np.isfinite(co2).sum() >= count / 2 else None
    return Record(gas, tower, drivers, flux, co2, fluxes)
