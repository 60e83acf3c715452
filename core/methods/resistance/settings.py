"""Settings of the resistance analysis. Thresholds default to the paper's."""

from typing import Any, Self

from pydantic import model_validator

from core.analysis.settings import Settings, as_published_setting, setting
from core.methods.resistance.formulas import PAPER_EMISSIVITY, mixed_emissivity
from core.quantities.variables import VARIABLES

# A typed value replaces what it would be computed from, unless that is typed for the very round.
_REPLACES = {
    "co2": {"co2_wet"},
    "h2o": {"relative_humidity"},
    "surface_temperature": {"longwave_out", "longwave_in"},
    "resistance": {"sensible_heat_flux", "surface_temperature", "longwave_out", "longwave_in"},
    "air_density": {"air_pressure"},
}


def _typed(name: str, help: str = "") -> Any:
    variable = VARIABLES[name]
    return setting(
        None, variable.label, variable.unit, (max(variable.low, -500), variable.high), help, empty="measured"
    )


class TowerValues(Settings):
    co2: float | None = setting(
        None, "Tower's CO₂, dry", "ppm", (100, 2000), "Replaces the measured one.", main=True, empty="measured"
    )
    resistance: float | None = setting(
        None,
        "Tower's resistance",
        "s/m",
        (0.1, 5000),
        "r_H. Replaces the one from heat flux and longwave.",
        True,
        "computed",
    )
    air_temperature: float | None = _typed("air_temperature")
    air_pressure: float | None = _typed("air_pressure")
    h2o: float | None = _typed("h2o", help="Per mole of moist air, as analysers show it.")
    sensible_heat_flux: float | None = _typed("sensible_heat_flux")
    longwave_out: float | None = _typed("longwave_out")
    longwave_in: float | None = _typed("longwave_in")
    surface_temperature: float | None = setting(
        None, "Surface temperature", "°C", (-70, 90), "Replaces the one from longwave radiation.", empty="computed"
    )
    friction_velocity: float | None = _typed("friction_velocity")
    stationarity_flag: int | None = setting(None, "Stationarity flag", "", (0, 2), "0 is best.", empty="measured")
    rain: float | None = setting(None, "Rain during the round", "mm", (0, 500), empty="measured")
    relative_humidity: float | None = _typed("relative_humidity", help="Gives H₂O, with temperature and pressure.")
    air_density: float | None = setting(
        None,
        "Dry-air density",
        "kg/m³",
        (0.5, 1.7),
        "Replaces the one from temperature and pressure.",
        empty="computed",
    )
    co2_wet: float | None = setting(None, "CO₂, wet", "ppm", (100, 2000), "Converted to dry.", empty="measured")
    ch4: float | None = setting(None, "CH₄, dry", "ppm", (0, 50), empty="measured")
    n2o: float | None = setting(None, "N₂O, dry", "ppm", (0, 10), empty="measured")
    co: float | None = setting(None, "CO, dry", "ppm", (0, 50), empty="measured")
    c2h6: float | None = setting(None, "C₂H₆, dry", "ppm", (0, 1), empty="measured")
    co2_flux: float | None = _typed("co2_flux", help="Only compared with the map's mean.")
    ch4_flux: float | None = _typed("ch4_flux", help="Only compared with the map's mean.")
    latent_heat_flux: float | None = _typed(
        "latent_heat_flux", help="Compared with the map's mean. It also helps to dry a gas that has no H₂O beside it."
    )


def _share(label: str) -> Any:
    return setting(0.0, label, "%", (0, 100))


class LandCover(Settings):
    roofs: float = _share("Roofs")
    roads: float = _share("Roads")
    impervious: float = _share("Other impervious")
    trees: float = _share("Trees")
    grass: float = _share("Grass")

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        total = sum(self.model_dump().values())
        if total and abs(total - 100) > 2:
            raise ValueError(f"The land cover's shares add up to {total:g} %. Give percentages that add up to 100.")
        return self


class Rules(Settings):
    min_friction_velocity: float = setting(0.1, "Friction velocity above", "m/s", (0, 2))
    min_heat_flux: float = setting(0.0, "Sensible heat flux above", "W m⁻²", (0, 500))
    min_temperature_excess: float = setting(0.1, "Surface warmer than air by", "K", (0, 20))
    max_stationarity_flag: int = setting(
        1, "Stationarity flag at most", "", (0, 2), "The worst 0-1-2 flag of the heat and CO₂ fluxes during the round."
    )
    max_rain: float = setting(0.0, "Rain at most", "mm", (0, 500))
    min_tower_coverage: float = setting(
        50.0, "Tower covers at least", "%", (1, 100), "A tower value counts as missing if it covers less of the round."
    )


class Errors(Settings):
    co2_offset: float = setting(1.0, "CO₂ analyser offset", "ppm", (0, 100), "Between street and tower analysers.")
    h2o_offset: float = setting(0.2, "H₂O analyser offset", "mmol/mol", (0, 10))
    other_offset: float = setting(0.005, "Offset of other gases", "ppm", (0, 1))
    heat_flux: float = setting(15.0, "Error of the heat flux", "%", (0, 100), "Random from round to round.")
    temperature_excess: float = setting(0.5, "Error of surface minus air", "K", (0, 10), "Shared by all rounds.")
    typed_resistance: float = setting(25.0, "Error of a typed resistance", "%", (0, 100))
    round: float = setting(
        20.0, "Random error of a round", "%", (0, 100), "The paper's p_r, for the rounds needed and the tower's flux."
    )
    target: float = setting(5.0, "Target error", "%", (0.1, 100), "For the rounds needed.")


class ResistanceSettings(Settings):
    cell_size: float = setting(20.0, "Cell size", "m", (5, 1000), "The paper compares 20, 30 and 40 m.", main=True)
    min_speed: float = setting(
        0.0,
        "Leave out below",
        "km/h",
        (0, 100),
        "At 0, only standstills are left out: there a van measures its own exhaust.",
        True,
    )
    emissivity: float | None = setting(
        None,
        "Emissivity",
        "",
        (0.7, 1),
        f"If empty: from the land cover, or else the paper's {PAPER_EMISSIVITY}.",
        True,
        "automatic",
    )
    tower: TowerValues = setting(TowerValues(), "Typed tower values", help="They replace measured ones.")
    by_round: dict[int, TowerValues] = setting({}, "Typed for round", help="Tower values for one round alone.")
    land_cover: LandCover = setting(LandCover(), "Land cover", help="Around the tower. Gives the emissivity.")
    rules: Rules = setting(Rules(), "Validity rules", help="A round that breaks one is not mapped.")
    errors: Errors = setting(Errors(), "Assumed errors", help="One standard deviation each.")
    max_speed: float | None = setting(None, "Leave out above", "km/h", (1, 300), empty="no limit")
    max_gps_gap: float = setting(10.0, "Longest GPS gap", "s", (0, 300), "Readings in a longer gap get no position.")
    round_gap: float = setting(10.0, "Pause between rounds", "min", (0.5, 1440), "A longer gap starts a new round.")
    min_readings: int = setting(1, "Fewest readings in a cell", "", (1, 1000))
    max_distance: float = setting(
        100.0, "Interpolate up to", "m", (0, 500), "Cells farther from any measured cell stay empty."
    )
    compared_sizes: tuple[float, ...] = setting(
        (20.0, 30.0, 40.0), "Cell sizes to compare", "m", (5, 1000), "For the readings-per-cell statistics."
    )
    midday_from: float = setting(10.0, "Midday begins", "h", (0, 24), "Civil time at the middle of a round.")
    evening_from: float = setting(15.0, "Evening begins", "h", (0, 24))
    hot_spot_spacing: float = setting(100.0, "Hot spots apart by", "m", (5, 2000))
    hot_spots: int = setting(10, "Hot spots listed", "", (0, 200))
    mobile_platform: str | None = setting(None, "Mobile platforms", help="With commas between.", empty="all with data")
    tower_platform: str | None = setting(None, "Tower platform", empty="the only one")
    as_published: bool = as_published_setting()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.max_speed is not None and self.max_speed <= self.min_speed:
            raise ValueError("“Leave out above” must be over “Leave out below”, or no reading is left.")
        if self.evening_from < self.midday_from:
            raise ValueError("The evening must not begin before midday.")
        if not all(5 <= size <= 1000 for size in self.compared_sizes):
            raise ValueError("Each of the cell sizes to compare must be from 5 to 1000 m.")
        return self

    def typed(self, round_number: int) -> dict[str, float]:
        """The tower values typed for this round, or for all."""
        own = self.by_round.get(round_number, TowerValues()).model_dump(exclude_none=True)
        outdone = {name for name, inputs in _REPLACES.items() if own.keys() & inputs}
        return self.tower.model_dump(exclude_none=True, exclude=outdone) | own

    def surface_emissivity(self) -> tuple[float, str]:
        """The emissivity, and where it comes from."""
        cover = self.land_cover.model_dump()
        if self.emissivity is not None:
            return self.emissivity, "as typed"
        if any(cover.values()):
            return mixed_emissivity(cover), "from the land cover"
        return PAPER_EMISSIVITY, "the paper's, for Singapore"

    def offset(self, gas: str) -> float:
        return {"co2": self.errors.co2_offset, "h2o": self.errors.h2o_offset}.get(gas, self.errors.other_offset)
