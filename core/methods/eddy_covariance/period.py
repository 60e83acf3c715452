"""One period, from its samples to its row of the table."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.measurements.campaign import Platform
from core.methods.eddy_covariance import checks, quality, rotation
from core.methods.eddy_covariance.covariances import advanced, clear_lag, covariance, find_lag, mean, without_trend
from core.methods.eddy_covariance.fluxes import corrected_fluxes, flux_scales, obukhov_length
from core.methods.eddy_covariance.moist_air import GAS_CONSTANT, WATER_MASS, Air
from core.methods.eddy_covariance.raw_tests import failed_tests
from core.methods.eddy_covariance.samples import (
    DISAGREEING,
    FAST_CO2,
    GAS_FORMS,
    MAIN_GASES,
    Clock,
    Samples,
    evenly,
    sampling_rate,
)
from core.methods.eddy_covariance.screening import Screened, Unusable, limit_gases, needed, screen
from core.methods.eddy_covariance.settings import EddySettings
from core.methods.eddy_covariance.setup import Setup, resolve
from core.methods.eddy_covariance.spectra import Spectra
from core.methods.eddy_covariance.spectral_factors import spectral_factors
from core.quantities.arrays import Floats
from core.quantities.constants import ZERO_CELSIUS
from core.quantities.times import SECOND
from core.quantities.variables import FORMULAS, MINOR_GASES, VARIABLES
from core.remedies import Remedy

TOO_FEW_RECORDS = "too few records"
SLOWEST_RATE = 1.0  # Hz
_FASTEST_RATE = 250.0
_MOST_SPIKES = 0.01  # of the records
_THERMOMETER_DOUBT = 10.0  # K from the sonic
_NAMES = {"u": "u", "v": "v", "w": "w", "ts": "Ts"} | FORMULAS
FLUX_OF = {"ts": "sensible_heat_flux", "co2": "co2_flux", "h2o": "latent_heat_flux"}
FLUX_OF |= {gas: f"{gas}_flux" for gas in MINOR_GASES}
STEEP = 30  # ° of attack
_CALM = 0.5  # m s⁻¹, below which the mean wind may point anywhere
_MOST_VERTICAL = 1.25  # σw over σu or σv


@dataclass
class Outcome:
    """`row` holds the columns of the table `fluxes`. `notes` are its checks; the rest can be written as JSON."""

    row: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    spectra: dict[str, Any] = field(default_factory=dict)
    site: dict[str, float] = field(default_factory=dict)
    instruments: str = ""
    origin: str = ""  # settles a tie between two versions of a period


@dataclass(frozen=True)
class Method:
    """All that decides a period's numbers, but for its samples. `planes` are by wind sector, for a planar fit.

    `usual_lags` [s] are those of minor gases, for the periods that do not show their own.
    """

    settings: EddySettings
    tower: Platform
    clock: Clock
    planes: tuple[rotation.Plane | None, ...] = ()
    usual_lags: tuple[tuple[str, float], ...] = ()

    def plane_for(self, direction: float) -> rotation.Plane | None:
        return self.planes[int(direction * len(self.planes) // 360) % len(self.planes)] if self.planes else None

    def process(self, start: int, samples: Samples) -> Outcome:
        row = {"start": start, "end": start + self.clock.length, "records": len(samples.times), "reason": ""}
        row["first_record"] = int(samples.times[0])
        outcome = Outcome(row, list(samples.notes))
        try:
            with np.errstate(all="ignore"):
                _Period(self, samples, outcome).fill()
        except Unusable as reason:
            row["reason"] = str(reason)
        return outcome


class _Period:
    def __init__(self, method: Method, samples: Samples, outcome: Outcome) -> None:
        self.method, self.settings, self.outcome, self.row = method, method.settings, outcome, outcome.row
        self.seconds, self.rate = method.clock.length / SECOND, sampling_rate(samples.times)
        self.count = round(self.seconds * self.rate)
        if 100 * (self.count - len(samples.times)) > self.settings.screening.most_missing * self.count:
            raise Unusable(TOO_FEW_RECORDS)
        if DISAGREEING in samples.notes:
            raise Unusable(DISAGREEING)
        if not SLOWEST_RATE <= self.rate <= _FASTEST_RATE:
            raise Unusable(f"not sampled at {SLOWEST_RATE:g} to {_FASTEST_RATE:g} Hz")
        logged = {name: values for name, values in samples.values.items() if not _is_absent(name, values)}
        self.stated, is_fast = samples.stated, FAST_CO2 in logged and not np.isnan(logged[FAST_CO2]).all()
        if (fast := logged.pop(FAST_CO2, None)) is not None and is_fast:
            logged["co2_density"] = fast
        self.setup: Setup = resolve(self.settings, method.tower, samples.stated, logged, outcome.notes)
        used = {name: logged[name] for name in needed(logged, self.setup.analyser.closed)}
        named = self.settings.instruments.analyser or self.stated.get("analyser")
        could_be_open = self.setup.analyser.closed and not (named or any(name.startswith("cell_") for name in logged))
        self.row |= {"analyser": self.setup.analyser_name, "fast_co2": is_fast, "could_be_open": could_be_open}
        self.thermometer = (
            mean(_possible("air_temperature", used["air_temperature"])) if "air_temperature" in used else math.nan
        )
        if self.settings.site.air_temperature == "sonic":
            used.pop("air_temperature", None)
        raw = evenly(samples.times, used, self.row["start"], self.count, self.rate)
        window = round(self.settings.period // 6 * 60 * self.rate)
        self.pressure = self.setup.pressure or 1000 * mean(_possible("air_pressure", used["air_pressure"]))
        self.found: Screened = screen(
            raw, self.setup, self.settings.screening, window, self.rate, self.pressure, outcome.notes
        )
        self.values = self.found.values
        if "air_pressure" in self.values:  # now without its spikes
            self.pressure = 1000 * mean(self.values["air_pressure"])

    def fill(self) -> None:
        self._test_raw_data()
        self._rotate()
        self._remove_lags()
        means = {name: mean(self.values[name]) if name in self.values else math.nan for name in ("ts", *GAS_FORMS)}
        means["ts"] += ZERO_CELSIUS
        temperature, from_sonic = self._temperature(means["ts"])
        volume = GAS_CONSTANT * temperature / self.pressure
        limit_gases(self.found, self.settings.screening, None if self.setup.analyser.closed else volume)
        # Unlike EddyPro's, the means leave out what the limits took.
        means |= {gas: mean(self.values[gas]) if gas in self.values else math.nan for gas in GAS_FORMS}
        water = means["h2o"] / (1000 + means["h2o"]) if self.setup.analyser.closed else means["h2o"] / 1000 * volume
        air = Air.of(self.pressure, temperature, 0 if math.isnan(water) else WATER_MASS * water / volume, from_sonic)
        turbulent = {name: self.values[name] for name in _NAMES if name in self.values}
        if self.settings.detrend == "linear":
            turbulent = {name: without_trend(values) for name, values in turbulent.items()}
        self._compute_fluxes(turbulent, means, air, temperature)
        self._describe_air(turbulent, means, air, water)
        self._judge(turbulent, air)
        self.outcome.site = self.setup.site
        self.outcome.instruments = f"{self.setup.sonic.title} at {self.rate:g} Hz" + (
            f", with {self.setup.analyser.title}" if self.values.keys() & MAIN_GASES else ""
        )

    def _test_raw_data(self) -> None:
        self._failures = {name: failed_tests(self.values[name]) for name in _NAMES if name in self.values}
        for name, failed in self._failures.items():
            if failed == ["stuck"] and name not in GAS_FORMS:
                raise Unusable("the sonic is stuck on one value")
            if failed == ["stuck"]:
                self.found.lost.append(f"{FORMULAS[name]} is stuck on one value")
                del self.values[name]
            failed += ["spikes"] * (self.found.spikes.get(name, 0) >= _MOST_SPIKES * self.count)
        self.row |= {f"{name}_spikes": count for name, count in self.found.spikes.items()}
        self.row |= {f"{name}_faults": count for name, count in self.found.faults.items()} | self.found.optics

    def _rotate(self) -> None:
        wind = np.array([self.values[name] for name in "uvw"])
        means = np.array([mean(one) for one in wind])
        if not means[:2].any():
            raise Unusable("no mean wind")
        direction = rotation.wind_direction(means[0], means[1], self.setup)
        self.row |= dict(zip(("u_unrotated", "v_unrotated", "w_unrotated"), means.tolist(), strict=True))
        squares = wind * wind
        steep = squares[2] > math.tan(math.radians(STEEP)) ** 2 * (squares[0] + squares[1])
        self.row["steep_samples"] = 100 * np.count_nonzero(steep) / len(steep)
        self.tilt = math.degrees(math.atan2(abs(means[2]), math.hypot(*means[:2])))
        if plane := self.method.plane_for(direction):
            wind[2] -= plane.offset
            means[2] -= plane.offset
        if self.method.planes:
            message = "Double rotation stands in, as the wind's sector has no fitted plane. Use fewer sectors."
            self.outcome.notes.append(checks.PLANAR_FIT.warn_if(not plane, message, Remedy.setting("planar_sectors")))
        axes = rotation.axes(means, plane)
        self.values |= dict(zip("uvw", axes @ wind, strict=True))
        self.speed = float(np.linalg.norm(means))
        self.row |= {
            "wind_speed": self.speed,
            "wind_gust": float(np.sqrt(np.nanmax(np.einsum("ij,ij->j", wind, wind)))),
            "wind_direction": direction,
            "pitch": math.degrees(math.asin(axes[0, 2])),
        }

    def _remove_lags(self) -> None:
        for gas in [gas for gas in GAS_FORMS if gas in self.values]:
            lag, nominal = self._lag(gas)
            self.values[gas] = advanced(self.values[gas], lag)
            self.row |= {f"{gas}_lag": lag / self.rate, f"{gas}_lag_nominal": float(nominal)}

    def _lag(self, gas: str) -> tuple[int, bool]:
        """[samples], and whether it stands in for one that was not found."""
        w, values, window = self.values["w"], self.values[gas], self.setup.lags[gas]
        if gas not in MINOR_GASES or getattr(self.settings.lags, gas) or any(self.stated.get(f"{gas}_lags", ())):
            return find_lag(w, values, window, self.rate)
        # A laser often has a tube of its own, of which the settings say nothing.
        self.row[f"{gas}_lag_is_free"] = True
        if (lag := clear_lag(w, values, self.rate)) is not None:
            return lag, False
        usual = self.row.get("co2_lag", window[1]) if self.setup.analyser.closed else 0
        return round(dict(self.method.usual_lags).get(gas, usual) * self.rate), True

    def _temperature(self, sonic: float) -> tuple[float, bool]:
        """[K], and whether it is the sonic's."""
        notes = self.outcome.notes
        if abs(self.thermometer + ZERO_CELSIUS - sonic) > _THERMOMETER_DOUBT:
            message = (
                f"The logged air temperature is over {_THERMOMETER_DOUBT:g} K from the sonic's, which is implausible. "
                "The sonic's is used, so the fluxes hold. Check the thermometer."
            )
            notes.append(checks.THERMOMETER.warn(message))
            return sonic, True
        if not math.isnan(self.thermometer):
            notes.append(checks.THERMOMETER.passed())
            self.row["thermometer"] = self.thermometer
        if "air_temperature" in self.values:
            return mean(self.values["air_temperature"]) + ZERO_CELSIUS, False
        if self.settings.site.air_temperature == "measured":
            message = "No air temperature is logged, so the sonic's is used."
            notes.append(checks.THERMOMETER.warn(message, Remedy.setting("site.air_temperature", "sonic")))
        return sonic, True

    def _compute_fluxes(self, turbulent: dict[str, Floats], means: dict[str, float], air: Air, kelvin: float) -> None:
        with_w = dict.fromkeys(MAIN_GASES, math.nan)
        with_w |= {name: covariance(turbulent["w"], values) for name, values in turbulent.items()}
        if not (raw_ustar := math.hypot(with_w["u"], with_w["v"]) ** 0.5):
            raise Unusable("no turbulence")
        factors = dict.fromkeys(("momentum", "heat", "inlet", *MAIN_GASES), 1.0)
        if self.settings.spectral_correction:
            zeta = self.setup.above_displacement / obukhov_length(raw_ustar, with_w["ts"], kelvin, air.pressure)
            linear = self.settings.detrend == "linear"
            factors = spectral_factors(self.setup, self.speed, zeta, self.seconds, linear, air.viscosity)
        factors |= dict.fromkeys(turbulent.keys() & MINOR_GASES, factors["co2" if self.setup.tube else "inlet"])
        self.row["transit"] = self.setup.above_displacement / self.speed
        self.row |= corrected_fluxes(with_w, means, factors, air, self.setup.analyser.closed)
        self.row |= {f"{name}_factor": factor for name, factor in factors.items()}
        self.row["stability"] = self.setup.above_displacement / self.row["obukhov_length"]
        dry = "h2o" not in turbulent
        message = (
            "Without H₂O the air counts as dry, so the heat flux is the sonic's buoyancy flux, which evaporation "
            "raises. If H₂O is logged, say which column holds it."
        )
        self.outcome.notes.append(checks.WATER_VAPOUR.warn_if(dry, message))
        if dry and "co2" in turbulent and not self.setup.analyser.closed:
            self.found.lost.append("CO₂ from an open path needs H₂O for its WPL term")

    def _describe_air(self, turbulent: dict[str, Floats], means: dict[str, float], air: Air, water: float) -> None:
        """`water` is [mol per mol of moist air]."""
        sigmas = {name: math.sqrt(covariance(values, values)) for name, values in turbulent.items()}
        closed = self.setup.analyser.closed
        # EddyPro's molar volume is at the sonic's temperature, which would make an open path's CO₂ 1 to 4 ppm too high.
        volume = GAS_CONSTANT * air.temperature / air.pressure
        water *= 1 if closed else volume / air.molar_volume
        self.row |= {
            "air_temperature": air.temperature - ZERO_CELSIUS,
            "sonic_temperature": means["ts"] - ZERO_CELSIUS,
            "air_pressure": air.pressure / 1000,
            "relative_humidity": math.nan if math.isnan(water) else air.relative_humidity,
            "h2o": 1000 * water,
            "co2": means["co2"] * (1 if closed else 1000 * volume / (1 - water)),
            "alongwind_sigma": sigmas["u"],
            "crosswind_sigma": sigmas["v"],
            "vertical_wind_sigma": sigmas["w"],
            # An open path's variance is mostly the air's expansion, which says nothing of the mole fraction.
            "co2_sigma": sigmas.get("co2", math.nan) if closed else math.nan,
            **{gas: means[gas] for gas in MINOR_GASES if gas in turbulent},
            "dry_air_density": 1 / air.dry_molar_volume,
        }

    def _axes_seem_swapped(self) -> bool:
        """A swap with the component across the wind leaves the mean wind level, and shows only in the variances."""
        row, level = self.row, min(self.row["alongwind_sigma"], self.row["crosswind_sigma"])
        steep = self.tilt > self.settings.screening.max_pitch
        return bool(self.speed > _CALM and (steep or row["vertical_wind_sigma"] > _MOST_VERTICAL * level))

    def _judge(self, turbulent: dict[str, Floats], air: Air) -> None:
        """The steady-state test sees the data before detrending."""
        row, values = self.row, self.values
        along, up = quality.turbulence_departures(
            row["alongwind_sigma"], row["vertical_wind_sigma"], row["friction_velocity"], row["stability"],
            self.setup.latitude,
        )  # fmt: skip
        tests = {"momentum_flux": (quality.momentum_unsteadiness(*(values[name] for name in "uvw")), max(along, up))}
        spectra = Spectra({name: one for name, one in turbulent.items() if name != "v"}, self.rate, row["transit"])
        scales = flux_scales(air, self.setup.analyser.closed)
        scales["h2o"] *= air.latent_heat * WATER_MASS / 1000
        names = [name for name, flux in FLUX_OF.items() if not math.isnan(row.get(flux, math.nan))]
        for name, error in zip(names, spectra.random_errors(names), strict=True):
            tests[FLUX_OF[name]] = quality.unsteadiness(values["w"], values[name]), up
            row[f"{FLUX_OF[name]}_error"] = scales[name] * error
        row["axes_in_doubt"] = float(swapped := self._axes_seem_swapped())
        for flux, (unsteady, undeveloped) in tests.items():
            row[f"{flux}_quality"], row[f"{flux}_grade"] = (
                of(unsteady, math.inf if swapped else undeveloped) for of in (quality.flag, quality.grade)
            )
            row[f"{flux}_unsteadiness"] = unsteady
        for name in self.found.beyond_limits:
            self._failures[name].append("limits")
        row["turbulence_departure"], row["reason"] = up, "; ".join(dict.fromkeys(self.found.lost))
        row["raw_tests"] = "; ".join(f"{_NAMES[name]}: {', '.join(one)}" for name, one in self._failures.items() if one)
        self.outcome.spectra = spectra.binned()


def _possible(name: str, values: Floats) -> Floats:
    return values[(values >= VARIABLES[name].low) & (values <= VARIABLES[name].high)]


def _is_absent(name: str, values: Floats) -> bool:
    """A column without one possible value, such as that of a barometer that was never connected."""
    return VARIABLES[name].group != "gas" and not any(len(_possible(name, part)) for part in (values[:1], values))
