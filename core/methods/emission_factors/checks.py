"""What the emission factors and their budget assume."""

from core.checks import Assumption
from core.conditions.filling_checks import CALM_NIGHTS
from core.conditions.flux_filters import FLUX_FILTERS
from core.conditions.gaps import LONG_GAP, STRAY_STAMPS
from core.conditions.public_holidays import HOLIDAYS, WEEKEND
from core.conditions.solar_time import SOLAR_TIME
from core.conditions.weather_and_traffic import TRAFFIC_COUNTS
from core.maps.city_checks import GROUND_ASSUMPTIONS
from core.methods.emission_factors.weekly import FEWEST_POINTS

RESIDUAL_VALUES = ("annual_vegetation*", "annual_everything_else*")
# Only the main heating factor goes into the budget.
_HEATING = ("heating_factor", "annual_heating*", *RESIDUAL_VALUES)
_TRAFFIC = ("traffic_factor*", "annual_traffic*", "industry_factor", "annual_industry*", *RESIDUAL_VALUES)
_MEASURED = ("mean_flux", "annual_measured*", *RESIDUAL_VALUES)
NIGHT = 22, 4  # h
LOOSE_SLOPE = 0.25  # of the ratio
STATION_SCATTER = 2.0  # °C

TRAFFIC_OVERLAP = Assumption(
    "traffic-overlap",
    "There are traffic counts beside the fluxes.",
    "Warns if the counts are from another time. Not checked without any.",
    ("*traffic*", "industry_factor", *RESIDUAL_VALUES),
)
TRAFFIC_SLOPE = Assumption(
    "traffic-slope",
    "The traffic factor is above zero at 95 %, and its two estimates, the slope and the ratio, agree.",
    f"Warns if slope and ratio are 3 standard deviations apart, if the slope is not sure to {LOOSE_SLOPE * 200:g} %, "
    f"or if the factor does not differ from zero. Not checked if the slope is not sure to {LOOSE_SLOPE * 100:g} %. "
    f"Fails with the wrong sign, or with fewer than {FEWEST_POINTS} pairs.",
    ("traffic_factor_dow*",),
)
HEATING_RANGE = Assumption(
    "heating-range",
    "At least 14 days are below the heating threshold and reach 5 °C below it, or the year has under 100 degree-days.",
    "Warns otherwise, and heating is left out of the budget. Fails for a factor from days within 2.5 °C. "
    "Not checked without an air temperature.",
    ("heating_factor*", "annual_heating*", *RESIDUAL_VALUES),
)
HEATING_SLOPE = Assumption(
    "heating-slope",
    "The heating factor is above zero at 95 %.",
    "Warns if it does not differ from zero, or has the wrong sign over all hours. Fails with the wrong sign.",
    _HEATING,
)
BUDGET_TERMS = Assumption(
    "budget-terms",
    "Neither traffic nor heating alone exceeds the measured flux.",
    "Fails if one does.",
    ("annual_traffic*", "annual_heating*", "annual_industry*", *RESIDUAL_VALUES),
)
SEASONAL_TRAFFIC = Assumption(
    "seasonal-traffic",
    "Traffic is taken out of the heating factor, or would move it by at most two standard deviations.",
    "Warns if it stays in and would move it more. Not checked without a traffic factor.",
    _HEATING,
)
PHOTOSYNTHESIS = Assumption(
    "photosynthesis",
    "Photosynthesis is taken out of the heating factor by the measured light, or does not show in it.",
    "Warns if it shows and stays in, or, without light, if the nights give another factor. Not checked with neither.",
    _HEATING,
)
INDUSTRY_DIFFERENCE = Assumption(
    "industry-difference",
    "The industry factor differs from zero at 95 %.",
    "Warns if it does not. Fails if there are counts, but no traffic factor or too few weekends in its sector.",
    ("industry_factor", "annual_industry*", *RESIDUAL_VALUES),
)
INDUSTRY_AREA = Assumption(
    "industry-area",
    "The areas of the works and of their sector are known.",
    "Warns if not, as the factor is then a mean over the sector.",
    ("industry_factor",),
)
WHOLE_YEAR = Assumption(
    "whole-year",
    "The fluxes span all but two weeks of the year, in every month and at every hour of the day.",
    "Warns if less stands for the year, unless one or two missing months would move it by under half a standard "
    "deviation, or if gaps tilt the paper's plain mean. ",
    _MEASURED,
)
TRAFFIC_WEEK = Assumption(
    "traffic-week",
    "The counts cover every hour of the week, or mean traffic is typed.",
    "Warns if not, and traffic is left out of the budget.",
    ("mean_traffic", "annual_traffic*", *RESIDUAL_VALUES),
)
DEGREE_DAYS = Assumption(
    "degree-days",
    "At least nine tenths of the degree-days are measured, or they are typed.",
    "Warns if more are estimated, or if so many lack that heating is left out of the budget.",
    ("degree_days", "annual_heating*", *RESIDUAL_VALUES),
)
ACTIVITY_AREAS = Assumption(
    "activity-areas",
    "Traffic and heating count for the whole footprint.",
    "Warns if one has an area of its own, which counts its share twice.",
    ("annual_traffic*", "annual_heating*", *RESIDUAL_VALUES),
)
RESIDUAL = Assumption(
    "residual",
    "What is left over in the budget is not called vegetation.",
    "Not checked where it is, since these data cannot tell plants from soil, breath and other steady sources.",
    RESIDUAL_VALUES,
)
FOOTPRINT_AREAS = Assumption(
    "footprint-areas", "Areas are taken from the footprint's fetch as asked. It lists them.", "It never warns.", ()
)
QUIET_DAYS = Assumption(
    "quiet-days",
    "The counts and the fluxes are low on the day of rest, and high in midweek.",
    "Warns if either shows another week, by four standard deviations. Says nothing if neither has a weekly cycle.",
    ("*difference", *_TRAFFIC),
)
COUNTER_CLOCK = Assumption(
    "counter-clock",
    "The flux and the counts rise and fall at the same hours.",
    "Warns if they fit better an hour or more apart, by four standard deviations. Not checked if they hardly fit.",
    _TRAFFIC,
)
TRAFFIC_STEADY = Assumption(
    "traffic-steady",
    "The earlier and the later weeks give the same flux for a vehicle.",
    "Warns if their ratios are 3.5 standard deviations and 10 % apart, as when a counter loses a lane.",
    _TRAFFIC,
)
COUNTER_OUTAGES = Assumption(
    "counter-outages", "Always, to say how many zeros at busy hours count as missing.", "", ("*traffic*",)
)
STORAGE = Assumption(
    "rush-hour-storage",
    "The air below the sensor stores little of the rush hour's extra CO₂.",
    "Warns if it stores more than the traffic factor's standard deviation. Says nothing without a storage flux.",
    ("weekly_difference", *_TRAFFIC),
)
HEATING_THRESHOLD = Assumption(
    "heating-threshold",
    "The flux rises as fast with cold just below the threshold as from 4 °C below it.",
    "Warns if the two slopes are 3 standard deviations and 5 % apart.",
    (*_HEATING, "degree_days"),
)
HEATING_HOURS = Assumption(
    "heating-hours",
    "Nights are heated as the heating window is, so that its factor holds for whole days.",
    "Warns if the nights' factor is 3 standard deviations and 20 % away. If it is clearly below zero, the warning "
    "marks the heating factor too.",
    ("annual_heating*", *RESIDUAL_VALUES),
)
STATION_TEMPERATURE = Assumption(
    "station-temperature",
    "A station that stands in for the tower's thermometer follows it.",
    f"Warns if it adds over {STATION_SCATTER:g} °C of scatter. Not checked without a week side by side.",
    ("heating_factor*", "degree_days", "annual_heating*", *RESIDUAL_VALUES),
)
PLAIN_SLOPES = Assumption(
    "plain-slopes",
    "The plain slopes lie within two of their standard deviations of the main factors.",
    "Not checked for those that do not, as they may hold the seasons.",
    ("traffic_factor_slr*", "heating_factor_*"),
)
WILD_FLUXES = Assumption(
    "wild-fluxes",
    "A few wild periods do not carry the mean flux.",
    "Warns if those ten standard deviations out move it by more than its own, and by 1 %.",
    ("*flux", "heating_factor*", "traffic_factor*", "annual_*"),
)

ASSUMPTIONS = (
    SOLAR_TIME,
    QUIET_DAYS,
    COUNTER_CLOCK,
    WILD_FLUXES,
    TRAFFIC_OVERLAP,
    TRAFFIC_SLOPE,
    HEATING_RANGE,
    HEATING_SLOPE,
    BUDGET_TERMS,
    TRAFFIC_STEADY,
    STORAGE,
    HEATING_THRESHOLD,
    STATION_TEMPERATURE,
    WHOLE_YEAR,
    LONG_GAP,
    CALM_NIGHTS,
    SEASONAL_TRAFFIC,
    TRAFFIC_COUNTS,
    HOLIDAYS,
    FLUX_FILTERS,
    PHOTOSYNTHESIS,
    INDUSTRY_DIFFERENCE,
    INDUSTRY_AREA,
    HEATING_HOURS,
    TRAFFIC_WEEK,
    DEGREE_DAYS,
    ACTIVITY_AREAS,
    RESIDUAL,
    PLAIN_SLOPES,
    FOOTPRINT_AREAS,
    *GROUND_ASSUMPTIONS,
    WEEKEND,
    STRAY_STAMPS,
    COUNTER_OUTAGES,
)
