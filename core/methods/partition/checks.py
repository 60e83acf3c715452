"""What a partitioning assumes."""

from dataclasses import replace

from core.checks import Assumption
from core.conditions import filling_checks
from core.conditions.flux_filters import FLUX_FILTERS
from core.conditions.gaps import LONG_GAP, STRAY_STAMPS
from core.conditions.leaf_season import LEAF_OFF_SEASON
from core.conditions.public_holidays import HOLIDAYS, WEEKEND
from core.conditions.weather_and_traffic import TRAFFIC_COUNTS

# Photosynthesis is the residual, so all that bears on another component bears on it too.
UPTAKE = ("annual_photosynthesis", "night_residual")
RESPIRATION = ("annual_respiration", "q10", "respiration_*")
VEHICLES = ("annual_vehicles", "vehicle_slope*", "grams_per_vehicle_km")
BUILDINGS = ("annual_buildings", "metered_gas_r2")
SPLIT = (*RESPIRATION, *VEHICLES, *BUILDINGS, *UPTAKE)

MOST_FILLED = 0.1  # of a driver's periods
MOST_RESIDUAL = 0.1  # of the night's flux
MOST_MISFIT = 0.06  # of the mean flux, in a fortnight
BETTER_SHIFTED = 0.01  # of the squared residuals
MOST_APART = 0.1  # of a component, between the paper's steps and the joint fit
VAGUE = 0.3  # of Q₁₀ or respiration, as its standard deviation
LIVING_Q10 = 1.0, 3.6  # the highest is two standard deviations above the 2.2 that the paper compares with
HOTTEST_HEATED = 22.0  # °C
USUAL_GRAMS = 50, 500  # of CO₂ for a vehicle-km

WINTER_SUBSET = Assumption(
    "winter-subset",
    "For Menzer and McFadden's order, there are enough nights with little traffic on days of frost.",
    "Fails without them.",
    (*VEHICLES, *BUILDINGS, *UPTAKE),
)
STEPS_MADE = Assumption(
    "steps-made",
    "Every step has its inputs and a large enough subset.",
    "Fails for each component that has no number. Warns if buildings lack their water heating.",
    SPLIT,
)
WARM_NIGHTS = Assumption(
    "few-warm-nights",
    "The nights fix the respiration curve.",
    f"Warns if the standard deviation of Q₁₀ or of respiration is {100 * VAGUE:.0f} % of it or more, or if the draws "
    "fail.",
    SPLIT,
)
SEASON = replace(
    LEAF_OFF_SEASON,
    otherwise="Warns if it is assumed, unless the fluxes show an evergreen city, or if it is over 3 °C warmer than "
    "the rest of the year.",
    values=SPLIT,
)
WHOLE_YEAR = Assumption(
    "whole-year", "The record holds the whole year.", "Warns if fewer than 355 days stand for it. ", ("annual_*",)
)
Q10_RANGE = Assumption(
    "q10-range",
    "Respiration answers to warmth as living things do.",
    f"Warns unless Q₁₀ is above {LIVING_Q10[0]:g} and at most {LIVING_Q10[1]:g}.",
    SPLIT,
)
NIGHT_TRAFFIC = Assumption(
    "night-traffic",
    "The night's traffic is told apart from respiration and heating.",
    "Warns if the vehicles' step was not made.",
    (*RESPIRATION, *BUILDINGS),
)
WINTER_RESPIRATION = Assumption(
    "winter-respiration",
    "The winter's respiration is taken off before heating is fitted.",
    "Warns in Menzer and McFadden's order, which counts it as heating.",
    (*RESPIRATION, *BUILDINGS, *UPTAKE),
)
ROAD_FRACTION = Assumption(
    "road-fraction",
    "The share of road in each period's footprint is known.",
    "Warns if vehicles follow traffic alone in Lee's order.",
    SPLIT,
)
CHANGE_POINT = Assumption(
    "change-point",
    "The fluxes show the temperature at which heating stops, or show no heating, or it is typed.",
    f"Warns if heating goes on above {HOTTEST_HEATED:g} °C, or if the paper's 12 °C stands in for its steps.",
    (*SPLIT, "warm_above"),
)
TRANSITION = Assumption(
    "transition-period",
    "For the paper's own steps, there are enough mild leaf-off days for the vehicles' slope.",
    "Warns if there are under 10.",
    (*VEHICLES, *UPTAKE),
)
STABILITY = Assumption(
    "stability-classes",
    "Each class of stability has a slope of its own for vehicles.",
    "Warns if stability is unknown, the roughness length is assumed, or a class has too few periods.",
    (*VEHICLES, *UPTAKE),
)
WIND_DIRECTION = Assumption(
    "wind-direction",
    "Heating is fitted by wind sector.",
    "Warns if the tower has no wind direction.",
    (*BUILDINGS, *UPTAKE),
)
COUNTS = replace(TRAFFIC_COUNTS, values=(*VEHICLES, *UPTAKE))
FILLED_DRIVERS = Assumption(
    "filled-drivers",
    "Temperature, traffic, road fraction and occupancy have few gaps.",
    f"Warns if typical values stand in for over {100 * MOST_FILLED:.0f} % of the periods.",
    ("annual_*",),
)
DAYLIGHT = Assumption(
    "daylight",
    "Night is told from day by the sunshine or the sun's height.",
    "Warns if fixed hours stand in, as the tower has no position.",
    SPLIT,
)
NIGHT_RESIDUAL = Assumption(
    "night-residual",
    "The components account for the night's flux.",
    f"Warns if they miss its mean by over {100 * MOST_RESIDUAL:.0f} %.",
    SPLIT,
)
VEHICLE_GRAMS = Assumption(
    "vehicle-grams",
    "The vehicles' slope amounts to a usual emission per vehicle-km.",
    f"Warns outside {USUAL_GRAMS[0]} to {USUAL_GRAMS[1]} g.",
    ("grams_per_vehicle_km",),
)
STEADY_SOURCES = Assumption(
    "steady-sources",
    "Always, to say that people's breath and other steady sources count as respiration.",
    "",
    RESPIRATION,
)
WORKING_DAYS = replace(
    HOLIDAYS,
    claim="Always, to say which days count as holidays. They count as days of rest.",
    otherwise="",
    values=("gap_filling_*",),
)
SETBACK = Assumption(
    "night-setback",
    "Heating has a slope for each hour of the day, where the fluxes show that they differ.",
    "",
    (*BUILDINGS, *UPTAKE),
)
EVERGREENS = Assumption(
    "leaf-off-uptake",
    "Any uptake in the leaf-off season is kept out of the sources.",
    "Not checked without daylight in that season.",
    (*BUILDINGS, *UPTAKE),
)
SEASONAL_MISFIT = Assumption(
    "seasonal-misfit",
    "The fitted sources follow the flux through the seasons.",
    f"Warns if they miss a fortnight by over {100 * MOST_MISFIT:.0f} % of the mean flux, and by more than chance.",
    SPLIT,
)
TRAFFIC_CLOCK = Assumption(
    "traffic-clock",
    "The flux follows the traffic of its own time.",
    f"Warns if counts shifted by 1 to 12 hours explain {100 * BETTER_SHIFTED:.0f} % more of the scatter.",
    SPLIT,
)
PAPERS_STEPS = Assumption(
    "papers-steps",
    "Lee et al.'s steps, where they are asked for, agree with one fit of all sources.",
    f"Warns if a source differs by over {100 * MOST_APART:.0f} %, and by more than its interval.",
    SPLIT,
)
CALM_NIGHTS = replace(filling_checks.CALM_NIGHTS, values=("annual_co2_flux", *SPLIT))
STORAGE = Assumption(
    "storage",
    "Storage below the sensor is in the flux, or no calm night is replaced.",
    "Not checked if calm nights are filled and over a fifth of the fluxes have no storage.",
    ("annual_co2_flux", *UPTAKE),
)
GAPS = replace(LONG_GAP, values=("annual_*",))

ASSUMPTIONS = (
    WINTER_SUBSET,
    STEPS_MADE,
    WARM_NIGHTS,
    SEASON,
    WHOLE_YEAR,
    GAPS,
    STRAY_STAMPS,
    CALM_NIGHTS,
    STORAGE,
    SETBACK,
    EVERGREENS,
    SEASONAL_MISFIT,
    TRAFFIC_CLOCK,
    PAPERS_STEPS,
    Q10_RANGE,
    NIGHT_TRAFFIC,
    WINTER_RESPIRATION,
    ROAD_FRACTION,
    CHANGE_POINT,
    TRANSITION,
    STABILITY,
    WIND_DIRECTION,
    COUNTS,
    FILLED_DRIVERS,
    DAYLIGHT,
    NIGHT_RESIDUAL,
    FLUX_FILTERS,
    VEHICLE_GRAMS,
    STEADY_SOURCES,
    WORKING_DAYS,
    WEEKEND,
)
