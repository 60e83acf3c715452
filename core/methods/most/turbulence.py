"""Friction velocity and stability for each period, from each of the paper's three sources that the data allow."""

from dataclasses import dataclass, replace

import numpy as np

from core.conditions.weather_and_traffic import first_measured
from core.errors import SettingsProblem
from core.measurements import gases
from core.measurements.periods import Periods, first_known
from core.measurements.platform_data import PlatformData
from core.methods.most import checks, pasquill
from core.methods.most.profile import ALWAYS
from core.methods.most.settings import MostSettings, Source
from core.quantities import air
from core.quantities.arrays import Floats, Integers
from core.quantities.as_text import counted
from core.quantities.constants import STANDARD_PRESSURE
from core.quantities.similarity import inverse_obukhov_length, log_law_ustar
from core.quantities.sun import solar_elevations
from core.quantities.times import HOUR
from core.remedies import Remedy

_ROOM_TEMPERATURE = 15.0  # °C, of the standard atmosphere


@dataclass(frozen=True)
class Air:
    temperature: Floats
    pressure: Floats
    h2o: Floats

    @property
    def density(self) -> Floats:
        return air.molar_density(self.temperature, self.pressure)

    @property
    def dry_density(self) -> Floats:
        return air.dry_molar_density(self.temperature, self.pressure, self.h2o)


@dataclass(frozen=True)
class Turbulence:
    ustar: Floats
    inverse_length: Floats
    wind_speed: Floats
    own_zeta: Floats | None = None  # as imported, for the tower's own height
    classes: Integers | None = None


def air_in(periods: Periods, platforms: list[PlatformData], fill: bool, notes: list[str]) -> Air:
    """With `fill`, a gap takes the record's median. What is wholly absent is the standard atmosphere's."""
    filled, remedy = [], Remedy.action("import", platform=platforms[0].platform.name)
    for names, usual, what, unit, step in (
        (("air_temperature", "sonic_temperature"), _ROOM_TEMPERATURE, "air temperature", "°C", "3 K"),
        (("air_pressure", "sea_level_pressure"), STANDARD_PRESSURE, "air pressure", "kPa", "kPa"),
    ):
        values = first_measured(periods, platforms, *names)
        missing = np.isnan(values)
        stand_in = usual if missing.all() else float(np.median(values[~missing]))
        message = f"There is no {what} in {counted(int(missing.sum()), 'period')}"
        if not missing.any():
            notes.append(checks.AIR_DENSITY.passed(f"Every period has an {what}."))
        elif not fill and not missing.all():
            stand_in = np.nan
            notes.append(checks.AIR_DENSITY.passed(f"{message}, and nothing stands in for it."))
        else:
            message += f"; {stand_in:.4g} {unit} stands in for the air's density."
            many = missing.mean() > checks.MOST_FILLED
            advice = f" Each {step} that it is off changes the fluxes by 1 %. Import the site's own."
            doubt = checks.AIR_DENSITY.warn(message + advice, remedy)
            notes.append(doubt if many else checks.AIR_DENSITY.passed(message))
        filled.append(first_known(values, stand_in))
    if not any(data.has("air_pressure") for data in platforms) and any(
        data.has("sea_level_pressure") for data in platforms
    ):
        notes.append(
            checks.AIR_DENSITY.warn(
                "Pressure at sea level stands in for the site's, which makes fluxes 1.2 % too large for each "
                "100 m of altitude. Import the site's own.",
                remedy,
            )
        )
    water = [gases.water(data, *ALWAYS, float(np.nanmedian(filled[1])))[0] for data in platforms]
    h2o = first_known(*(periods.mean(series) for series in water))
    return Air(filled[0], filled[1], first_known(h2o, 0.0 if np.isnan(h2o).all() else float(np.nanmedian(h2o))))


def _measured(periods: Periods, tower: PlatformData, state: Air, settings: MostSettings) -> Turbulence:
    ustar, lengths = periods.mean(tower.good("friction_velocity")), tower.good("obukhov_length")
    lengths, zeta = lengths.take(lengths.values != 0), periods.mean(tower.good("stability"))
    above = (tower.platform.height or np.nan) - (tower.platform.displacement or 0)
    heat_flux = periods.mean(tower.good("sensible_heat_flux"))
    inverse = periods.mean(lengths, 1 / lengths.values)
    if not len(lengths):
        inverse = zeta / above
    if np.isnan(inverse).all():
        inverse = inverse_obukhov_length(heat_flux, ustar, state.temperature, state.pressure)
    own_zeta = zeta if settings.displacement is None and tower.has("stability") else None
    return Turbulence(ustar, inverse, periods.mean(tower.good("wind_speed")), own_zeta)


def _from_wind(periods: Periods, data: PlatformData, settings: MostSettings, notes: list[str]) -> Turbulence:
    platform, wind = data.platform, periods.mean(data.good("wind_speed"))
    height = settings.station.wind_height or data.height_used("wind_speed") or 10.0
    roughness = settings.station.roughness or platform.roughness or 0.1
    if (above := height - (platform.displacement or 0)) <= 2 * roughness:
        raise SettingsProblem(
            f"The wind of {platform.name} is measured too low for the log law. Check the anemometer's height "
            "and the roughness length.",
            Remedy.setting("station.wind_height"),
            Remedy.setting("station.roughness"),
        )
    notes.append(
        checks.MEASURED_TURBULENCE.warn(
            f"The friction velocity u* is only estimated, from the wind of {platform.name} at {height:g} m over a "
            f"roughness length of {roughness:g} m. Every flux is off by as much as u* is, so check both figures.",
            Remedy.setting("station.roughness"),
        )
    )
    return Turbulence(log_law_ustar(wind, above, roughness), np.full(len(periods), np.nan), wind)


def _net_radiation(periods: Periods, platforms: list[PlatformData]) -> Floats:
    parts = [
        first_measured(periods, platforms, f"{band}wave_{way}") for band in ("short", "long") for way in ("in", "out")
    ]
    return first_known(first_measured(periods, platforms, "net_radiation"), parts[0] - parts[1] + parts[2] - parts[3])


def _classes(periods: Periods, platforms: list[PlatformData], wind: Floats) -> Integers | None:
    sky = next((data for data in platforms[::-1] if data.has("cloud_cover")), None)
    places = [(one.platform.latitude, one.platform.longitude) for one in platforms]
    latitude, longitude = next((place for place in places if None not in place), (None, None))
    if sky is None or latitude is None or longitude is None:
        return None
    cover = sky.good("cloud_cover")
    ceiling = replace(cover, values=first_known(sky.good("cloud_ceiling").at(cover.middles, 0), np.inf))
    reports = (series.nearest(periods.middles, 2 * HOUR) for series in (cover, ceiling))
    return pasquill.classify(wind, solar_elevations(periods.middles, latitude, longitude), *reports)


def wind_of(found: dict[Source, Turbulence], source: Source) -> Floats:
    return first_known(found[source].wind_speed, *(other.wind_speed for other in found.values()))


def sources(
    periods: Periods, platforms: list[PlatformData], state: Air, settings: MostSettings
) -> tuple[dict[Source, Turbulence], list[str]]:
    """Those that give any period, best first; and notes on the log law. The tower is the first of `platforms`."""
    found: dict[Source, Turbulence] = {"eddy-covariance": _measured(periods, platforms[0], state, settings)}
    notes: list[str] = []
    radiation = _net_radiation(periods, platforms)
    wanted = not np.isnan(radiation).all() or any(data.has("cloud_cover") for data in platforms)
    if wanted and (windy := next((data for data in platforms[::-1] if data.has("wind_speed")), None)):
        wind = _from_wind(periods, windy, settings, notes)
        heat_flux = radiation * np.where(radiation > 0, settings.station.day_share, settings.station.night_share)
        inverse = inverse_obukhov_length(heat_flux, wind.ustar, state.temperature, state.pressure)
        found["net-radiation"] = replace(wind, inverse_length=inverse)
        if (classes := _classes(periods, platforms, wind.wind_speed)) is not None:
            inverse = np.array([*pasquill.INVERSE_LENGTHS.values(), np.nan])[classes]
            found["weather"] = replace(wind, inverse_length=inverse, classes=classes)
    return {name: one for name, one in found.items() if not np.isnan(one.ustar + one.inverse_length).all()}, notes
