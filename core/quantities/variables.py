"""Every variable, declared once: name, label, unit and plausible range."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from core.errors import FluxvanError
from core.quantities.as_text import suggestion, with_unit
from core.quantities.units import Unit, find_unit, units_of
from core.remedies import Remedy

if TYPE_CHECKING:
    from core.quantities.arrays import Floats, Mask

Group = Literal["gas", "flux", "weather", "position", "activity", "instrument"]

MOLAR_FLUX = "µmol m⁻² s⁻¹"
ANNUAL_FLUX = "kg CO₂ m⁻² yr⁻¹"
ENERGY_FLUX = "W m⁻²"
MOLAR_MASSES = {"co2": 44.01, "ch4": 16.04, "n2o": 44.013, "co": 28.01, "c2h6": 30.07, "h2o": 18.015}  # g mol⁻¹


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    unit: str
    low: float
    high: float
    group: Group

    @property
    def title(self) -> str:
        return with_unit(self.label, self.unit)

    @property
    def measure(self) -> Unit:
        unit = find_unit(self.unit)
        assert unit is not None, f"{self.name} is declared with an unknown unit"
        return unit

    @property
    def units(self) -> list[Unit]:
        """All that it can be given in. A gas's flux or density may be by mass."""
        own, by_mass = (
            self.measure.dimension,
            {"molar flux": ("mass flux", 1e3), "molar density": ("mass density", 1.0)},
        )
        units, mass = units_of(own), MOLAR_MASSES.get(self.name.split("_")[0])
        if mass and own in by_mass:
            dimension, factor = by_mass[own]
            units += [replace(unit, dimension=own, scale=unit.scale * factor / mass) for unit in units_of(dimension)]
        return units

    @cached_property
    def _by_symbol(self) -> dict[str, Unit]:
        return {unit.symbol: unit for unit in reversed(self.units)}

    def unit_spelled(self, text: str) -> Unit | None:
        known = find_unit(text)
        return self._by_symbol.get(known.symbol) if known else None

    @property
    def noun(self) -> str:
        """Its label within a sentence."""
        is_common = self.label[1].islower() and not self.label.startswith("Obukhov")
        return self.label[0].lower() + self.label[1:] if is_common else self.label

    def implausible(self, values: Floats) -> Mask:
        return (values < self.low) | (values > self.high)


# Dry gas: its formula and plausible range [ppm]. The ranges allow for zero gas and for plumes at an exhaust or a leak.
_GASES = {
    "co2": ("CO₂", -2, 30_000),
    "ch4": ("CH₄", -0.1, 1_500),
    "n2o": ("N₂O", -0.05, 200),
    "co": ("CO", -0.1, 1_000),
    "c2h6": ("C₂H₆", -0.1, 100),
}
TRACE_GASES = tuple(_GASES)
MINOR_GASES = ("ch4", "n2o", "co")  # whose fluxes a tower's laser measures
COVERS = ("road", "paved", "building", "industry", "vegetation", "soil", "water")  # what a land-cover class can be
FORMULAS = {name: formula for name, (formula, _, _) in _GASES.items()} | {"h2o": "H₂O"}

_TABLE = (
    *(Variable(name, f"{formula}, dry", "ppm", low, high, "gas") for name, (formula, low, high) in _GASES.items()),
    *(
        Variable(f"{name}_wet", f"{formula}, wet", "ppm", low, high, "gas")
        for name, (formula, low, high) in _GASES.items()
    ),
    Variable("h2o", "H₂O", "mmol/mol", -0.5, 80, "gas"),
    Variable("h2o_dry", "H₂O, per dry air", "mmol/mol", -0.5, 87, "gas"),
    Variable("co2_density", "CO₂ density", "mmol/m³", -0.1, 1300, "gas"),
    Variable("co2_fast_density", "CO₂ density, by the sonic's temperature", "mmol/m³", -0.1, 1300, "gas"),
    *(Variable(f"{name}_density", f"{FORMULAS[name]} density", "mmol/m³", -0.01, 70, "gas") for name in MINOR_GASES),
    Variable("h2o_density", "H₂O density", "mmol/m³", -20, 3200, "gas"),
    *(Variable(f"{name}_flux", f"{FORMULAS[name]} flux", MOLAR_FLUX, -200, 500, "flux") for name in _GASES),
    Variable("h2o_flux", "H₂O flux", "mmol m⁻² s⁻¹", -10, 30, "flux"),
    *(Variable(f"{name}_sigma", f"{FORMULAS[name]} standard deviation", "ppm", 0, 500, "flux") for name in _GASES),
    *(Variable(f"{name}_variance", f"{FORMULAS[name]} variance", "ppm²", 0, 250_000, "flux") for name in _GASES),
    Variable("h2o_sigma", "H₂O standard deviation", "mmol/mol", 0, 20, "flux"),
    Variable("co2_density_variance", "CO₂ density variance", "(mmol/m³)²", 0, 400, "flux"),
    Variable("sensible_heat_flux", "Sensible heat flux", ENERGY_FLUX, -500, 1200, "flux"),
    Variable("latent_heat_flux", "Latent heat flux", ENERGY_FLUX, -500, 1300, "flux"),
    Variable("co2_storage_flux", "CO₂ storage flux", MOLAR_FLUX, -200, 200, "flux"),
    Variable("co2_flux_error", "Random error of the CO₂ flux", MOLAR_FLUX, 0, 500, "flux"),
    Variable("co2_flux_quality", "CO₂ flux quality", "0-1-2", 0, 2, "flux"),
    *(
        Variable(f"{name}_flux_quality", f"{FORMULAS[name]} flux quality", "0-1-2", 0, 2, "flux")
        for name in MINOR_GASES
    ),
    Variable("sensible_heat_flux_quality", "Sensible heat flux quality", "0-1-2", 0, 2, "flux"),
    Variable("latent_heat_flux_quality", "Latent heat flux quality", "0-1-2", 0, 2, "flux"),
    Variable("friction_velocity", "Friction velocity", "m/s", 0, 5, "flux"),
    Variable("obukhov_length", "Obukhov length", "m", -math.inf, math.inf, "flux"),
    Variable("stability", "Stability (z − d)/L", "", -math.inf, math.inf, "flux"),
    Variable("rotation_angle", "Pitch of the wind's rotation", "°", -90, 90, "flux"),
    Variable("air_temperature", "Air temperature", "°C", -70, 60, "weather"),
    Variable("sonic_temperature", "Sonic temperature", "°C", -70, 70, "weather"),
    Variable("speed_of_sound", "Speed of sound", "m/s", 280, 375, "weather"),
    Variable("dew_point", "Dew point", "°C", -80, 45, "weather"),
    Variable("relative_humidity", "Relative humidity", "%", 0, 105, "weather"),
    Variable("air_pressure", "Air pressure", "kPa", 45, 110, "weather"),
    Variable("sea_level_pressure", "Pressure at sea level", "kPa", 85, 110, "weather"),
    Variable("cloud_cover", "Cloud cover", "", 0, 1, "weather"),
    Variable("cloud_ceiling", "Cloud ceiling", "m", 0, 20_000, "weather"),
    Variable("wind_speed", "Wind speed", "m/s", 0, 75, "weather"),
    Variable("wind_gust", "Highest wind speed", "m/s", 0, 110, "weather"),
    Variable("wind_direction", "Wind direction", "°", 0, 360, "weather"),
    Variable("wind_u", "Wind along the sensor's U axis", "m/s", -75, 75, "weather"),
    Variable("wind_v", "Wind along the sensor's V axis", "m/s", -75, 75, "weather"),
    Variable("wind_w", "Vertical wind", "m/s", -40, 40, "weather"),
    Variable("crosswind_sigma", "Crosswind standard deviation", "m/s", 0, 15, "weather"),
    Variable("vertical_wind_sigma", "Vertical wind standard deviation", "m/s", 0, 10, "weather"),
    Variable("crosswind_variance", "Crosswind variance", "m²/s²", 0, 225, "weather"),
    Variable("vertical_wind_variance", "Vertical wind variance", "m²/s²", 0, 100, "weather"),
    Variable("boundary_layer_height", "Boundary-layer height", "m", 0, 6000, "weather"),
    Variable("precipitation", "Precipitation in the period", "mm", 0, 500, "weather"),
    Variable("rain_rate", "Rain rate", "mm/h", 0, 1000, "weather"),
    Variable("rain_total", "Rain, running total", "mm", 0, 100_000, "weather"),
    Variable("shortwave_in", "Incoming shortwave", ENERGY_FLUX, -50, 1600, "weather"),
    Variable("shortwave_out", "Outgoing shortwave", ENERGY_FLUX, -50, 1300, "weather"),
    Variable("longwave_in", "Incoming longwave", ENERGY_FLUX, 80, 650, "weather"),
    Variable("longwave_out", "Outgoing longwave", ENERGY_FLUX, 120, 850, "weather"),
    Variable("net_radiation", "Net radiation", ENERGY_FLUX, -300, 1300, "weather"),
    Variable("ppfd", "Photosynthetic light", MOLAR_FLUX, -100, 3500, "weather"),
    Variable("latitude", "Latitude", "°", -90, 90, "position"),
    Variable("longitude", "Longitude", "°", -180, 180, "position"),
    Variable("altitude", "Altitude", "m", -500, 9000, "position"),
    Variable("speed", "Ground speed", "m/s", 0, 70, "position"),
    Variable("course", "Course", "°", 0, 360, "position"),
    Variable("satellites", "Satellites", "", 0, 200, "position"),
    Variable("hdop", "GPS dilution of precision", "", 0, 100, "position"),
    Variable("traffic", "Traffic", "vehicles/h", 0, 1e6, "activity"),
    Variable("occupancy", "People present", "", 0, 1e8, "activity"),
    Variable("gas_use", "Gas metered in the period", "m³", 0, 1e12, "activity"),
    Variable("vegetation_index", "Vegetation index", "", -1, 1, "activity"),
    Variable("leaf_area_index", "Leaf area index", "", 0, 20, "activity"),
    *(Variable(f"{cover}_fraction", f"{cover.capitalize()} fraction", "", 0, 1, "activity") for cover in COVERS),
    Variable("cell_temperature", "Cell temperature", "°C", -40, 90, "instrument"),
    Variable("cell_inlet_temperature", "Temperature at the cell's inlet", "°C", -40, 90, "instrument"),
    Variable("cell_outlet_temperature", "Temperature at the cell's outlet", "°C", -40, 90, "instrument"),
    Variable("cell_pressure", "Cell pressure", "kPa", 1, 130, "instrument"),
    Variable("flow_rate", "Sample flow", "L/min", -1, 100, "instrument"),
    Variable("supply_voltage", "Supply voltage", "V", 0, 60, "instrument"),
    Variable("status", "Instrument status", "", -math.inf, math.inf, "instrument"),
    Variable("signal_strength", "Analyser's signal strength", "", -10, 200, "instrument"),  # of 1 or of 100
    Variable("agc", "Analyser's gain (AGC)", "%", 0, 110, "instrument"),
    Variable("sonic_status", "Sonic's status", "", -math.inf, math.inf, "instrument"),
    Variable("valve", "Valve position", "", 0, 1024, "instrument"),
)
VARIABLES = {variable.name: variable for variable in _TABLE}


def forms_of(name: str) -> tuple[str, ...]:
    """A gas's dry and wet variable, which one sensor gives; any other variable alone."""
    gas = name.removesuffix("_wet")
    return (gas, f"{gas}_wet") if gas in TRACE_GASES else (name,)


def find_variable(name: str) -> Variable:
    try:
        return VARIABLES[name.strip().lower()]
    except KeyError:
        raise FluxvanError(
            f"{name!r} is not a variable. {suggestion(name, VARIABLES)} See the list of variables.",
            Remedy.action("variables"),
        ) from None
