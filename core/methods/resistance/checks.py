"""What the resistance method assumes."""

from core.checks import Assumption
from core.conditions.solar_time import SOLAR_TIME

_FLUXES = ("co2_*", "h2o_*", "ch4_*", "n2o_*", "co_*", "c2h6_*", "latent_heat_flux")


def values_of(gas: str) -> tuple[str, ...]:
    return (f"{gas}_*", *["latent_heat_flux"] * (gas == "h2o"))


VALID_ROUNDS = Assumption(
    "valid-rounds",
    "Every round is valid.",
    "Warns of each round that breaks a rule and is left out, and fails if none is left.",
    ("rounds", "valid_rounds"),
)
ROUND_RULES = Assumption(
    "round-rules",
    "The valid rounds keep all five rules, also in each period's friction velocity and heat flux.",
    "Not checked where a rule lacks its input. Warns if one period has too little of either.",
    (*_FLUXES, "valid_rounds"),
)
WATER_DILUTION = Assumption(
    "water-dilution",
    "Each gas is dry, or was dried with the water beside it or with that from the tower's latent heat flux.",
    "Warns if other water stood in, or if there was none.",
    _FLUXES,
)
TOWER_DISTANCE = Assumption(
    "tower-distance",
    "The route lies within 3 km of the tower.",
    "Warns if it is farther. Not checked if the tower has no position.",
    (*_FLUXES, "tower_*"),
)
TOWER_COVERAGE = Assumption(
    "tower-coverage",
    "The tower's data cover the rounds.",
    "Warns if they miss a round, or cover under 90 % of one.",
    _FLUXES,
)
TOWER_HEIGHTS = Assumption(
    "tower-heights",
    "The tower's gas, temperature and heat flux come from one height.",
    "Warns if they differ by over a quarter.",
    _FLUXES,
)
DAYLIGHT = Assumption("daylight", "The rounds were driven in daylight.", "Warns if the sun was down.", _FLUXES)
ROUND_LENGTH = Assumption(
    "round-length",
    "One set of tower values can serve each round.",
    "Warns of a round of over two hours, with a stop of over 20 minutes, or whose resistance changes threefold.",
    _FLUXES,
)
POSITIONS = Assumption(
    "positions",
    "The track is sound, and places most readings.",
    "Warns of leaps too fast for a vehicle, and if over half of the readings are left out.",
    (*_FLUXES, "cells"),
)
UNEVEN_COVERAGE = Assumption(
    "uneven-coverage",
    "The rounds cover the same ground, or enough of it to be levelled, and each gas covers the route.",
    "Warns of a step between areas driven at different times, and of a gas along under half of the route.",
    _FLUXES,
)
EMISSIVITY = Assumption(
    "emissivity",
    "The emissivity is the site's own, or hardly matters.",
    "Warns if the paper's stands in, and 0.03 more would move the surface temperature by over its assumed error, "
    "and the flux by over 10 %.",
    (*_FLUXES, "emissivity", "surface_temperature", "resistance"),
)
AIR_DENSITY = Assumption(
    "air-density",
    "The air's density is known to a few per cent.",
    "Warns if there is neither a pressure nor an altitude.",
    (*_FLUXES, "resistance"),
)
WATER_SOURCE = Assumption(
    "water-source",
    "Water comes from an analyser.",
    "Warns if it comes from temperature and humidity.",
    values_of("h2o"),
)
WATER_FLUX = Assumption(
    "water-flux", "The tower's water flux is stationary.", "Warns if its flag is above the limit.", values_of("h2o")
)
TOWER_GASES = Assumption(
    "tower-gases",
    "The tower has every gas that the street has, or is the usual one with just CO₂ and water.",
    "Warns of each gas that is not mapped.",
    (),
)
ENSEMBLES = Assumption(
    "ensembles",
    "Every round can be divided by its median, for the pattern by time of day.",
    "Warns of a round whose median is within its error of zero, which is left out of that pattern.",
    (),
)
GAS_DENSITY = Assumption(
    "gas-density",
    "A gas that was logged as a density has its own platform's temperature and pressure.",
    "Warns if others stood in.",
    _FLUXES,
)
BACKGROUND_DRIFT = Assumption(
    "background-drift",
    "The background is known at each reading's moment, or is steady.",
    "Warns if the tower's means bend too sharply to follow, or if one value serves and the drift tilts the map by "
    "twice the round's uncertainty. Not checked if one value serves and under 20 places were passed twice.",
    _FLUXES,
)
STORAGE = Assumption(
    "storage",
    "The air below the tower stores little gas.",
    "Warns if half of the storage, from the tower's trend and height, exceeds the mean's uncertainty.",
    _FLUXES,
)
STANDING_READINGS = Assumption(
    "standing-readings",
    "Readings at a standstill are left out, or are like the rest.",
    "Warns if they are kept, and are higher by twice the mean's uncertainty.",
    _FLUXES,
)
PASSING_PLUMES = Assumption(
    "passing-plumes",
    "Plumes that only one round saw hardly change the mean.",
    "Warns if they amount to more than its uncertainty, whether they were left out or kept.",
    _FLUXES,
)
THIN_HOT_SPOT = Assumption(
    "thin-hot-spot", "Every hot spot was seen in two rounds or more.", "Warns of those seen in one.", ("*_cell_max",)
)
WEAK_HEAT_FLUX = Assumption(
    "weak-heat-flux",
    "The resistance of every mapped round is known to 50 %.",
    "Warns if a less sure round is mapped, for want of a better one or as published.",
    (*_FLUXES, "resistance"),
)
UNEQUAL_PERIODS = Assumption(
    "unequal-periods",
    "The tower's flux is set beside the map's mean over the same rounds.",
    "Absent if the tower has no flux in any round.",
    ("tower_*", "*_compared"),
)
TOWER_AGREEMENT = Assumption(
    "tower-agreement",
    "The map's mean agrees with the tower's flux.",
    "Warns if they differ by 2.3 standard deviations, as with an analyser offset or a wrong resistance.",
    _FLUXES,
)
PLATFORM_OFFSET = Assumption(
    "platform-offset",
    "Mobile platforms agree on the streets that they share.",
    "Warns if they differ by three times the assumed offset. Absent unless they share 20 cells within half an hour.",
    _FLUXES,
)
LAG = Assumption(
    "lag",
    "Passes in different directions put the sources in the same places.",
    "Warns if a shift of up to 40 s fits clearly better than none and than its opposite, and moves them by over a "
    "cell. Absent without 20 such places.",
    _FLUXES,
)
PLATFORMS = Assumption(
    "mobile-platforms", "Every mobile platform with data is mapped.", "Warns of each that lacks a track or a gas.", ()
)

ASSUMPTIONS = (
    SOLAR_TIME, ROUND_RULES, WATER_DILUTION, GAS_DENSITY, WEAK_HEAT_FLUX, TOWER_AGREEMENT, PLATFORM_OFFSET, LAG,
    TOWER_DISTANCE, DAYLIGHT, TOWER_COVERAGE, TOWER_HEIGHTS, POSITIONS, ROUND_LENGTH, STANDING_READINGS,
    PASSING_PLUMES, STORAGE, UNEVEN_COVERAGE, VALID_ROUNDS, BACKGROUND_DRIFT, THIN_HOT_SPOT, UNEQUAL_PERIODS,
    EMISSIVITY, AIR_DENSITY, WATER_SOURCE, WATER_FLUX, PLATFORMS, TOWER_GASES, ENSEMBLES,
)  # fmt: skip
