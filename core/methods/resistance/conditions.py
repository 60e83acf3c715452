"""The air during one round: the tower's means, the resistance, and each gas in the street and above it."""

from dataclasses import dataclass, field, replace
from math import isnan, nan

import numpy as np

from core.checks import Assumption, Check, tidied
from core.measurements import gases
from core.measurements.platform_data import PlatformData
from core.measurements.rounds import Round
from core.measurements.series import Series
from core.methods.resistance import formulas
from core.methods.resistance.background import REACH, Background
from core.methods.resistance.checks import (
    AIR_DENSITY,
    GAS_DENSITY,
    TOWER_COVERAGE,
    WATER_DILUTION,
    WATER_SOURCE,
    values_of,
)
from core.methods.resistance.settings import ResistanceSettings
from core.quantities import air
from core.quantities.as_text import listed
from core.quantities.constants import DRY_AIR_MOLAR_MASS
from core.quantities.times import HOUR, MINUTE, SECOND
from core.quantities.variables import FORMULAS, VARIABLES
from core.remedies import Remedy

_USUAL_TEMPERATURE = 20.0  # °C
_LEAST_HEAT_ERROR = 5.0  # W m⁻²; the error of a small heat flux does not shrink with it
_ROUGH_WATER = "That is less exact than an analyser, so quote only the pattern of the H₂O map."
_STATE = ("air_temperature", "air_pressure")
_FOR_EXCESS = ("longwave_out", "longwave_in", "air_temperature")
_MEANS = ("air_temperature", "air_pressure", "sensible_heat_flux", "friction_velocity", "longwave_in", "longwave_out")


@dataclass
class Conditions:
    """`tower` holds means or typed values by name, NaN where there is neither. Gases are dry mole fractions."""

    round: Round
    tower: dict[str, float] = field(default_factory=dict)
    background: dict[str, float] = field(default_factory=dict)
    street: dict[str, Series] = field(default_factory=dict)
    lowest: dict[str, float] = field(default_factory=dict)  # of any one period
    water_flag: float = nan  # the worst stationarity flag of the latent heat flux
    temperature: float = nan  # °C, the tower's or its stand-in
    dry_density: float = nan  # mol m⁻³
    resistance: float = nan  # s m⁻¹
    random_error: float = nan  # of the resistance, as a share of it
    shared_error: float = nan  # the same, but alike in all rounds
    stand_ins: list[Check] = field(default_factory=list)  # whether anything replaced a missing input
    above: dict[str, Background] = field(default_factory=dict)  # where the tower has a course through the round
    resistance_range: float = nan  # the highest of any one period over the lowest

    @property
    def resistance_error(self) -> float:
        return float(np.hypot(self.random_error, self.shared_error))

    @property
    def temperature_excess(self) -> float:
        return self.tower["surface_temperature"] - self.tower["air_temperature"]


def _drying(gas: str, street: gases.Dried, tower_wet: bool, below: float, above: float, bridged: bool) -> list[Check]:
    """`below` and `above` are the mean water of street and tower, NaN where there is none.

    They are `bridged` if the tower's latent heat flux gave the difference between them.
    """
    formula, share = FORMULAS[gas], street.without_water / max(len(street.series), 1)
    typed = Remedy.setting("tower.h2o")
    neither = isnan(above) and isnan(below)
    lacking = (street.wet and isnan(below)) or (tower_wet and isnan(above))
    if bridged and lacking and (not neither or (street.wet and tower_wet)):
        sentence = f"To dry {formula}, the street's excess of water comes from the tower's latent heat flux."
        return [WATER_DILUTION.passed(sentence, values_of(gas))]
    unseen = " Evaporation then lowers its flux by about 1 µmol m⁻² s⁻¹ for each 100 W m⁻²." * (gas == "co2")
    if neither and (street.wet or tower_wet):
        effect = "Both are wet, so any difference in water passes for a flux."
        if not (street.wet and tower_wet):
            effect = (
                f"The {'street' if street.wet else 'tower'} thus reads 1 to 3 % low, and the "
                f"flux is too {'low' if street.wet else 'high'}, perhaps by more than its own size."
            )
        cause = f"Wet {formula} could not be converted to dry, as neither platform has water."
        return [WATER_DILUTION.warn(f"{cause} {effect} Type the tower's H₂O.", typed, values_of(gas))]
    doubts: list[tuple[str, Remedy | None]] = []
    if street.wet and isnan(below):
        doubts.append(
            (
                f"The street's wet {formula} has no water beside it; the tower's H₂O converts it to dry.{unseen} "
                "Import or type the tower's latent heat flux, which corrects that.",
                Remedy.setting("tower.latent_heat_flux"),
            )
        )
    elif share > 0.02:
        cause = f"For {share:.0%} of the street's wet {formula}, the round's mean water stands in."
        doubts.append((f"{cause} Humid places then read too low, so flag those readings if they matter.", None))
    if tower_wet and isnan(above):
        cause = f"The tower's wet {formula} has no water beside it; the street's H₂O converts it to dry."
        doubts.append((f"{cause}{unseen} Import or type the tower's H₂O.", typed))
    checks = [WATER_DILUTION.warn(*doubt, values_of(gas)) for doubt in doubts]
    return checks or [WATER_DILUTION.passed(values=values_of(gas))]


class _Assessment:
    def __init__(self, round: Round, mobile: PlatformData, tower: PlatformData, settings: ResistanceSettings) -> None:
        self.mobile, self.tower, self.settings = mobile, tower, settings
        self.start, self.end = round.start, round.end
        self.typed = settings.typed(round.number)
        self.found = Conditions(round)
        self.partly_covered: list[str] = []

    def mean(self, series: Series) -> float:
        mean, coverage = series.mean_over(self.start, self.end)
        if coverage * 100 < self.settings.rules.min_tower_coverage:
            return nan
        if coverage < 0.9:
            self.partly_covered.append(VARIABLES[series.variable].label)
        return mean

    def value(self, name: str) -> float:
        return self.typed[name] if name in self.typed else self.mean(self.tower.good(name))

    def street_mean(self, name: str) -> float:
        return self.mobile.good(name).mean_over(self.start, self.end)[0]

    def touching(self, data: PlatformData, name: str) -> np.ndarray:
        """Values of the periods in the round, but not of one that it only grazes."""
        margin = min(MINUTE, (self.end - self.start) // 10)
        series = data.good(name)
        if series.step < 2 * MINUTE and not series.is_averaged:
            margin = 0
        return series.overlaps(self.start + margin, self.end - margin)[0]

    def worst(self, found: list[tuple[float, Series]], limit: float) -> float:
        """The highest of some values, each from its series. To pass `limit`, one must cover enough of the round."""
        highest = max((value for value, _ in found), default=nan)
        if highest <= limit:
            fullest = max((series for _, series in found), key=lambda one: one.mean_over(self.start, self.end)[1])
            return nan if isnan(self.mean(fullest)) else highest
        return highest

    def stationarity(self) -> float:
        names = ("sensible_heat_flux_quality", "co2_flux_quality")
        flags = [
            (values.max(), self.tower.good(name)) for name in names if len(values := self.touching(self.tower, name))
        ]
        return self.worst(flags, self.settings.rules.max_stationarity_flag)

    def rain(self) -> float:
        """The most that any gauge on either platform caught [mm]."""
        amounts = []
        for data in (self.tower, self.mobile):
            if len(sums := self.touching(data, "precipitation")):
                amounts.append((sums.sum(), data.good("precipitation")))
            if len(rates := self.touching(data, "rain_rate")):
                amounts.append((rates.mean() * (self.end - self.start) / HOUR, data.good("rain_rate")))
            if len(totals := self.touching(data, "rain_total")) > 1:
                amounts.append((np.clip(np.diff(totals), 0, None).sum(), data.good("rain_total")))
        return self.worst(amounts, self.settings.rules.max_rain)

    def stand_in(self, assumption: Assumption, sentence: str, to_type: str) -> None:
        self.found.stand_ins.append(assumption.warn(sentence, Remedy.setting(f"tower.{to_type}")))

    def harmless(self, sentence: str) -> None:
        """Names a stand-in that moves the air's density by far less than the resistance's error."""
        self.found.stand_ins.append(AIR_DENSITY.passed(sentence))

    def pressure(self) -> float:
        if not isnan(pressure := self.found.tower["air_pressure"]):
            return pressure
        if not isnan(pressure := self.street_mean("air_pressure")):
            self.harmless("The tower has no air pressure; the mobile platform's stands in.")
            return pressure
        altitude = self.street_mean("altitude")
        if "air_density" not in self.typed and isnan(altitude):
            # With a computed resistance, the density cancels out of the flux.
            typed = "resistance" in self.typed
            sentence = (
                "There is no air pressure; the standard atmosphere at sea level stands in. The "
                f"{'flux is 1 % too high' if typed else 'resistance is 1 % too high'} for each 80 m of altitude. "
                "Type the site's pressure."
            )
            remedy = Remedy.setting("tower.air_pressure")
            self.found.stand_ins.append(AIR_DENSITY.warn(sentence, remedy, None if typed else ("resistance",)))
        elif "air_density" not in self.typed:
            self.harmless("There is no air pressure; the standard atmosphere at the GPS altitude stands in.")
        return float(air.standard_pressure(0 if isnan(altitude) else altitude))

    def temperature(self) -> float:
        if not isnan(temperature := self.found.tower["air_temperature"]):
            return temperature
        street = self.street_mean("air_temperature")
        if "resistance" in self.typed and "air_density" not in self.typed:
            source = f"{_USUAL_TEMPERATURE:g} °C" if isnan(street) else "the mobile platform's"
            self.harmless(f"The tower has no air temperature; {source} stands in for the air's density.")
        return _USUAL_TEMPERATURE if isnan(street) else street

    def tower_water(self, pressure: float) -> tuple[Series, float]:
        """Through the round, unless it is typed, and its mean."""
        if "h2o" in self.typed:
            return Series.empty("h2o"), self.typed["h2o"]
        if "relative_humidity" in self.typed:
            typed = air.h2o_from_humidity(
                self.found.tower["air_temperature"], self.typed["relative_humidity"], pressure
            )
            return Series.empty("h2o"), float(typed)
        window = self.tower_window("h2o", "relative_humidity")
        series, derived = gases.water(self.tower, *window, pressure, self.found.tower["air_temperature"])
        if derived:
            sentence = f"The tower's H₂O comes from its temperature and humidity. {_ROUGH_WATER}"
            self.stand_in(WATER_SOURCE, sentence, "h2o")
        return series, self.mean(series)

    def tower_window(self, *names: str) -> tuple[int, int]:
        """The round, widened to take in readings that stand for the time around them."""
        slow = [series.step for name in names if not (series := self.tower.good(name)).is_averaged]
        margin = min(max(slow, default=0), HOUR) // 2 + SECOND
        return self.start - margin, self.end + margin

    def evaporated(self) -> float:
        """How much more water the street holds than the tower [mmol mol⁻¹], by the tower's flux; NaN if unknown."""
        flux = self.value("latent_heat_flux") / float(air.molar_latent_heat(self.found.temperature))
        flux = self.value("h2o_flux") if isnan(flux) else flux
        return nan if self.settings.as_published else flux * self.found.resistance / self.found.dry_density

    def check_density(self, gas: str, data: PlatformData) -> None:
        known = self.found.tower if data is self.tower else {name: self.street_mean(name) for name in _STATE}
        lacking = [VARIABLES[name].label.lower() for name in _STATE if isnan(known[name])]
        sentence = (
            f"The {FORMULAS[gas]} density of {data.platform.name} has no {listed(lacking or ['air'], 'or')} beside it. "
            "Each kelvin or 0.3 kPa by which the stand-in is off gives 0.3 % of the mole fraction. Import them."
        )
        remedy = Remedy.action("import", platform=data.platform.name)
        self.found.stand_ins.append(GAS_DENSITY.warn_if(lacking, sentence, remedy, values_of(gas)))

    def assess_background(self, gas: str, above: float, stand_in: float, pressure: float) -> bool:
        """`above` is the tower's mean water, and `stand_in` dries a gas without any. Returns whether it was wet."""
        found, typed = self.found, self.typed
        if gas in typed and gas != "h2o":
            found.background[gas] = typed[gas]
            return False
        if f"{gas}_wet" in typed:
            found.background[gas] = float(air.dry_mole_fraction(typed[f"{gas}_wet"], stand_in))
            return True
        window, state = (self.start - REACH, self.end + REACH), (pressure, found.temperature)
        water = Series.empty("h2o")
        if not typed.keys() & {"h2o", "relative_humidity"}:
            water = gases.water(self.tower, *window, pressure, found.tower["air_temperature"])[0]
        top = gases.dry(self.tower, gas, *window, water, stand_in, *state)
        found.background[gas] = float(air.dry_mole_fraction(above, above)) if gas == "h2o" else self.mean(top.series)
        if course := Background.of(top.series):
            found.above[gas] = course
        if top.from_densities:
            self.check_density(gas, self.tower)
        return top.wet > 0

    def assess_gases(self, names: list[str], pressure: float) -> None:
        """The street's series and the tower's means, and on the way the density and the resistance."""
        found = self.found
        street_water, derived = gases.water(self.mobile, self.start, self.end, pressure)
        if not len(street_water):
            street_water = gases.from_density(self.mobile, "h2o", self.start, self.end, pressure, found.temperature)
        if len(street_water):
            sentence = f"The street's H₂O comes from temperature and humidity. {_ROUGH_WATER}"
            found.stand_ins.append(WATER_SOURCE.warn_if(derived, sentence))
        tower_water, above = self.tower_water(pressure)
        below = float(street_water.values.mean()) if len(street_water) else nan
        # Drying one height but not the other would invent a flux, so either platform's water serves both.
        for_tower, for_street = np.nan_to_num([below if isnan(above) else above, above if isnan(below) else below])
        if "air_density" in self.typed:
            found.dry_density = self.typed["air_density"] / DRY_AIR_MOLAR_MASS
        else:
            found.dry_density = float(air.dry_molar_density(found.temperature, pressure, for_tower))
            if isnan(above):
                source = "dry air" if isnan(below) else "the street's H₂O"
                self.harmless(f"The tower has no water; {source} stands in for the air's density.")
        self.assess_resistance(float(for_tower))
        drying, excess = street_water, self.evaporated()
        moister = np.nan_to_num(excess) * (1 - for_tower / 1000) ** 2  # per mole of moist air
        if isnan(below):
            for_street += moister
            drying = drying if self.settings.as_published else replace(tower_water, values=tower_water.values + moister)
        elif isnan(above):
            for_tower -= moister
        for gas in names:
            water, state = street_water if gas == "h2o" else drying, (pressure, found.temperature)
            street = gases.dry(self.mobile, gas, self.start, self.end, water, for_street, *state)
            found.street[gas] = street.series
            if street.from_densities:
                self.check_density(gas, self.mobile)
            tower_wet = self.assess_background(gas, above, for_tower, pressure)
            found.stand_ins += _drying(gas, street, tower_wet, below, above, not isnan(excess)) if gas != "h2o" else []

    def resistance_range(self) -> float:
        heat = self.tower.good("sensible_heat_flux").between(self.start - HOUR, self.end)
        inside = np.minimum(heat.ends, self.end) - np.maximum(heat.times, self.start) >= 10 * MINUTE
        heat = heat.take(inside)
        up, down, temperature = (self.tower.good(name).at(heat.middles, HOUR) for name in _FOR_EXCESS)
        excess = formulas.surface_temperature(up, down, self.settings.surface_emissivity()[0]) - temperature
        each = formulas.aerodynamic_resistance(1, excess, heat.values)
        each = each[~np.isnan(each)]
        return float(each.max() / each.min()) if len(each) else nan

    def assess_resistance(self, h2o: float) -> None:
        found, errors = self.found, self.settings.errors
        if "resistance" in self.typed:
            found.resistance = self.typed["resistance"]
            found.random_error, found.shared_error = 0.0, errors.typed_resistance / 100
            return
        capacity = air.volumetric_heat_capacity(found.dry_density, h2o)
        excess = found.temperature_excess
        found.resistance = float(formulas.aerodynamic_resistance(capacity, excess, found.tower["sensible_heat_flux"]))
        heat = found.tower["sensible_heat_flux"]
        least = _LEAST_HEAT_ERROR / heat if heat > 0 and errors.heat_flux else 0.0
        found.random_error = max(errors.heat_flux / 100, least)
        found.resistance_range = self.resistance_range()
        found.shared_error = errors.temperature_excess / excess if excess > 0 else nan

    def run(self, names: list[str]) -> Conditions:
        found, typed = self.found, self.typed
        found.tower = {name: self.value(name) for name in _MEANS}
        emissivity = self.settings.surface_emissivity()[0]
        radiative = formulas.surface_temperature(found.tower["longwave_out"], found.tower["longwave_in"], emissivity)
        found.tower["surface_temperature"] = typed.get("surface_temperature", float(radiative))
        found.tower["stationarity_flag"] = (
            typed["stationarity_flag"] if "stationarity_flag" in typed else self.stationarity()
        )
        found.tower["rain"] = typed["rain"] if "rain" in typed else self.rain()
        for name in ("friction_velocity", "sensible_heat_flux"):
            found.lowest[name] = nan if name in typed else min(self.touching(self.tower, name), default=nan)
        found.water_flag = max(self.touching(self.tower, "latent_heat_flux_quality"), default=nan)
        pressure, found.temperature = self.pressure(), self.temperature()
        self.assess_gases(names, pressure)
        if self.tower.keys:
            sentence = (
                f"Only part of the round has data for: {listed(dict.fromkeys(self.partly_covered))}. That part stands "
                "for the whole. Import the rest, or shorten the round."
            )
            found.stand_ins.append(TOWER_COVERAGE.warn_if(self.partly_covered, sentence, Remedy.action("rounds")))
        named = any(one.code == AIR_DENSITY.code for one in found.stand_ins)
        found.stand_ins = tidied([*found.stand_ins, *[AIR_DENSITY.passed()] * (not named)])
        return found


def assess(
    round: Round, mobile: PlatformData, tower: PlatformData, names: list[str], settings: ResistanceSettings
) -> Conditions:
    """The conditions for the gases in `names`. Tower periods count by how long each overlaps the round."""
    return _Assessment(round, mobile, tower, settings).run(names)
