"""What an inversion assumes."""

from core.checks import Assumption
from core.conditions.flux_filters import FLUX_FILTERS
from core.conditions.gaps import LONG_GAP, STRAY_STAMPS
from core.conditions.leaf_season import LEAF_OFF_SEASON
from core.conditions.public_holidays import WEEKEND
from core.conditions.weather_and_traffic import TRAFFIC_COUNTS
from core.maps.city_checks import GROUND_ASSUMPTIONS
from core.maps.sources import COMPONENTS
from core.methods.footprint import COVER_CLASSES, FOOTPRINT_ASSUMPTIONS

OFTEN = 30  # % of cycles
LITTLE_LEARNT = 10  # % of error reduction
FAR_OFF = 2.0  # mean squared residual over its variance
LEAST_MAPPED = 0.8  # of the mean footprint
MOST_FILLED = 0.1  # of the hours or periods
MOST_SCALED = 0.1  # by eq. 3
MOST_GAPS = 0.05  # of the study area, or of a map's shapes
MOST_PATTERN = 0.15  # of the mean flux, in a sector of wind
LEAST_SEEN = 0.5  # of a component's mean over the study area
MOST_WORSE = 0.1  # of the prior's RMSE; five factors fitted to the noise around an exact prior cost less
MOST_SHARED = 1.5  # times the uncertainty of independent weeks


def values_of(*components: str) -> tuple[str, ...]:
    """Their own, and those of the sums that hold them."""
    human_made = ("anthropogenic_change",) * bool(set(components) & set(COMPONENTS[:3]))
    return (*(f"annual_{name}" for name in components), "annual_total*", "total_change", *human_made)


def posterior_of(*components: str) -> tuple[str, ...]:
    return tuple(name.removesuffix("*") for name in values_of(*components))


POSTERIOR = (*(f"annual_{name}" for name in COMPONENTS), "annual_total", "*_change")
ANNUAL = ("annual_*", "*_change")
SOLVED = (*ANNUAL, "rmse_*", "error_reduction")

PRIOR_MADE = Assumption(
    "prior-made",
    "The towers have positions, and a land cover or an inventory lies around them.",
    "Fails without: only the observations are prepared.",
    SOLVED,
)
WHOLE_WEEKS = Assumption(
    "whole-weeks", "Some week has enough observations in all four groups.", "Fails if none has.", ANNUAL
)
BOUNDS = Assumption(
    "factor-bounds",
    "The factors keep clear of zero and of their highest.",
    f"Warns if one sits there in {OFTEN} % of the cycles or more, where it looks precise and is not.",
    POSTERIOR,
)
CONVERGENCE = Assumption(
    "convergence",
    "The chains of every cycle have converged.",
    "Warns if one has under 2,500 effective draws or a split R-hat above 1.01.",
    (*POSTERIOR, "highest_r_hat", "fewest_effective"),
)
INVENTORY_PLACE = Assumption(
    "inventory-place", "Each inventory has something in the study area.", "Warns if one has not, and is unused.", ANNUAL
)
INVENTORY_GAPS = Assumption(
    "inventory-gaps",
    "Inventories and maps of people have values on the study area, or it is known what their gaps mean.",
    f"Warns if over {100 * MOST_GAPS:.0f} % is left out or counts as zero, and no land cover bears that out.",
    ANNUAL,
)
PATTERN = Assumption(
    "map-pattern",
    "The scaled maps fit the towers in every direction.",
    f"Warns if, in a sector of 45°, they clearly miss by over {100 * MOST_PATTERN:.0f} % of the mean flux. Not checked "
    "with under three sectors.",
    POSTERIOR,
)
VIEW = Assumption(
    "towers-view",
    "The towers see their share of every large component.",
    f"Warns if the footprints hold under {100 * LEAST_SEEN:.0f} % of one's mean over the study area.",
    POSTERIOR,
)
ALL_COMPONENTS = Assumption(
    "all-components", "All five components are on the bottom-up map.", "Warns of those that are left out.", ANNUAL
)
WHOLE_YEAR = Assumption(
    "whole-year",
    "Whole weeks fall in every month of the year.",
    "Warns if fewer months stand for the year, and says what that does to heating.",
    ANNUAL,
)
NORMALISATION = Assumption(
    "building-normalisation",
    "Eq. 3, whose constants are Basel's, changes little or is not applied.",
    f"Warns if it scales heating or commerce by over {100 * MOST_SCALED:.0f} % on average.",
    POSTERIOR,
)
TOLD_APART = Assumption(
    "told-apart",
    "The towers tell the components apart.",
    f"Warns if two factors correlate beyond ±0.7 in {OFTEN} % of a group's cycles or more.",
    POSTERIOR,
)
HELD_OUT = Assumption(
    "held-out-skill",
    "On days left out of the fit, the scaled map does about as well as the bottom-up map, or better.",
    f"Warns if its RMSE is over {100 * MOST_WORSE:.0f} % higher.",
    (*POSTERIOR, "rmse_posterior", "rmse_held_out"),
)
MISFIT = Assumption(
    "misfit",
    "The fluxes scatter about the scaled map no more than their errors allow.",
    f"Warns if the variance of that scatter is over {FAR_OFF:g} times that.",
    (*POSTERIOR, "error_reduction"),
)
LEARNT = Assumption(
    "error-reduction",
    "The towers say something of every component.",
    f"Warns of a mean error reduction under {LITTLE_LEARNT} %.",
    POSTERIOR,
)
MAPPED = Assumption(
    "footprint-mapped",
    "The maps hold most of the mean footprint.",
    f"Warns under {100 * LEAST_MAPPED:.0f} %.",
    POSTERIOR,
)
SHARED_HOURS = Assumption(
    "shared-hours", "The towers share most of their hours.", "Warns if that is under half of one tower's."
)
HEATING_TIMING = Assumption(
    "heating-timing",
    "A heating inventory is spread over the year by degree-days, or by typed months.",
    "Warns if all days are alike.",
    values_of("heating"),
)
POPULATION = Assumption(
    "population",
    "There are maps of the population by night and by day.",
    "Warns if building volume or the residents stand in.",
    values_of("heating", "commercial", "human"),
)
BUILDING_HEIGHTS = Assumption(
    "building-heights",
    "The heights of nine tenths of the buildings are mapped.",
    "Warns if the others' mean, or 10 m, stands in for more.",
    values_of("heating", "commercial", "human"),
)
TRAFFIC_TIMING = Assumption(
    "traffic-timing", "Traffic follows a counter or a typed profile.", "Warns if an assumed profile stands in."
)
WEATHER = Assumption(
    "filled-weather",
    "Temperature and sunshine have few gaps.",
    f"Warns if typical values stand in for over {100 * MOST_FILLED:.0f} % of the hours.",
)
FLUX_ERRORS = Assumption(
    "flux-errors",
    "The fluxes come with their random errors.",
    f"Warns if a default stands in for over {100 * MOST_FILLED:.0f} % of the periods.",
    (*POSTERIOR, "error_reduction"),
)
INDEPENDENCE = Assumption(
    "independent-weeks",
    "The annual uncertainties allow for the error that the weeks share.",
    f"As published they do not, and it warns if that error would make one over {MOST_SHARED:g} times as large.",
    POSTERIOR,
)
CALM_NIGHTS = Assumption(
    "calm-nights", "Always, to say if a tower's own u* threshold leaves out more nights than the filter.", "", POSTERIOR
)
STREET_COUNTS = Assumption(
    "street-counts", "Always, to say how many streets have their own daily count.", "", values_of("traffic")
)
STUDY_AREA = Assumption(
    "study-area", "Always, to say if the study area was widened to hold the footprints.", "", ("study_area",)
)

ASSUMPTIONS = (
    PRIOR_MADE,
    WHOLE_WEEKS,
    BOUNDS,
    CONVERGENCE,
    INVENTORY_PLACE,
    INVENTORY_GAPS,
    PATTERN,
    ALL_COMPONENTS,
    WHOLE_YEAR,
    LONG_GAP,
    VIEW,
    NORMALISATION,
    TOLD_APART,
    HELD_OUT,
    MISFIT,
    LEARNT,
    MAPPED,
    SHARED_HOURS,
    *FOOTPRINT_ASSUMPTIONS,
    HEATING_TIMING,
    *GROUND_ASSUMPTIONS,
    COVER_CLASSES,
    POPULATION,
    BUILDING_HEIGHTS,
    TRAFFIC_COUNTS,
    TRAFFIC_TIMING,
    LEAF_OFF_SEASON,
    WEATHER,
    FLUX_ERRORS,
    FLUX_FILTERS,
    STRAY_STAMPS,
    CALM_NIGHTS,
    INDEPENDENCE,
    STREET_COUNTS,
    STUDY_AREA,
    WEEKEND,
)
