"""An emission-factor result in values and words."""

from math import isfinite

from core.analysis.result import Chart, Result, Value
from core.checks import raised_messages
from core.methods.emission_factors.checking import all_checks
from core.methods.emission_factors.factors import ESTIMATED_MONTH_ERROR, Factors
from core.methods.emission_factors.tables import PER_AREA, named_factors
from core.quantities.as_text import listed, number
from core.quantities.fitting import Factor
from core.quantities.variables import MOLAR_FLUX


def _leading(found: Factors) -> tuple[str, str]:
    traffic = "traffic_factor_ratio" if found.traffic is found.ratio else "traffic_factor_dow"
    return traffic if found.traffic else "weekly_difference", "heating_factor"


def values(found: Factors, result: Result) -> dict[str, Value]:
    traffic = found.settings.traffic
    named = {"mean_flux": Value("Mean flux", found.mean_flux.value, MOLAR_FLUX, found.mean_flux.error, True)}
    for name, (label, factor, unit) in named_factors(found).items():
        named[name] = Value(label, factor.value, unit, factor.error, name in _leading(found))
        if name.startswith("traffic"):
            per_half_hour = f"{MOLAR_FLUX} per vehicle in 30 min"
            named[f"{name}_per_half_hour"] = Value(
                f"{label}, per half hour", 2 * factor.value, per_half_hour, 2 * factor.error
            )
    named |= {
        "mean_of_periods": Value("Plain mean of the periods that passed", found.plain_mean.value, MOLAR_FLUX),
        "weekday_weekend_difference": Value("All working days less all others", found.pooled_difference(), MOLAR_FLUX),
        "window_difference": Value(
            "Working days less others, in the traffic window",
            found.pooled_difference(traffic.first_hour, traffic.last_hour),
            MOLAR_FLUX,
        ),
        "degree_days": Value(
            "Heating degree-days in a year",
            found.degree_days,
            "°C d",
            ESTIMATED_MONTH_ERROR * found.estimated_degree_days or None,
        ),
        "mean_traffic": Value("Mean traffic", found.record.mean_traffic, "vehicles/h"),
        "periods": Value("Periods that passed the filters", len(found.record.rows)),
    }
    for row in result.tables["budget"].rows.itertuples():
        name = f"annual_{row.activity.replace(' ', '_')}"
        named[f"{name}_per_km2"] = Value(
            f"A year, {row.activity}", row.per_footprint, PER_AREA, row.per_footprint_uncertainty
        )
        named[name] = Value(
            f"A year, {row.activity}, over the footprint", row.total, "kt CO₂ yr⁻¹", row.total_uncertainty
        )
    return {name: value for name, value in named.items() if isfinite(value.value)}


def _interval(factor: Factor) -> str:
    if not isfinite(factor.low):
        return "too few weeks to say how surely"
    return f"95 %: {number(factor.low)} to {number(factor.high)}" + ", so perhaps nothing" * (
        not factor.differs_from_zero
    )


def findings(found: Factors, result: Result) -> list[str]:
    settings = found.settings
    window = f"From {settings.traffic.first_hour:g} to {settings.traffic.last_hour:g} h"
    industry = "The works add" if settings.industry.site_area else "Over its whole sector, industry adds"
    told = (
        (found.traffic.scaled(1000), "Each 1,000 vehicles an hour at the counter add", " to the flux"),
        (found.heating, f"Each degree below {settings.heating.threshold:g} °C adds", " to the flux"),
        (found.industry, industry, " in working hours"),
        (found.weekly_difference, f"{window}, the flux in midweek less that on {found.rest_day()} is", ""),
    )
    sentences = [
        f"{before} {number(factor.value)} {MOLAR_FLUX}{after} ({_interval(factor)})."
        for factor, before, after in told
        if factor
    ]
    budget = result.tables["budget"].rows
    parts = [f"{row.activity} {number(row.per_footprint)}" for row in budget[1:].itertuples()]
    sentences.append(
        f"Over a year, the mean flux amounts to {number(budget['per_footprint'].iat[0])} {PER_AREA}"
        + (f": {listed(parts)}." if parts else ".")
    )
    return sentences


def warnings(found: Factors, result: Result) -> list[str]:
    return raised_messages(all_checks(found, result))


def method(found: Factors) -> str:
    settings = found.settings
    windows = [
        f"{one.first_hour:g} to {one.last_hour:g} h" for one in (settings.traffic, settings.industry, settings.heating)
    ]
    errors = (
        "the standard deviations in the window"
        if found.errors_are_spread
        else "from counting and from the scatter about the line"
    )
    rest, by_ratio = found.rest_day(), found.traffic is found.ratio
    taken_out = ["traffic"] * found.traffic_taken_out + ["what follows the light"] * found.light_taken_out
    corrections = (
        "The mean flux is that of the mean year, with gaps of up to 60 days filled as gap filling does. "
        * (not settings.as_published)
        + "The flux's response to cold is taken out of the pairs. " * bool(found.per_degree)
        + "The ratio of the pairs' differences is the traffic factor, being surer than their slope. " * by_ratio
        + f"The heating factor is fitted without {listed(taken_out)}. " * bool(taken_out)
    )
    return (
        f"After Min et al. The traffic factor is the slope of midweek less {rest}, in flux "
        "against traffic, from "
        f"{windows[0]} in the wind sector {listed(found.traffic_sectors)}; each {rest} is paired with the week "
        "before it and the week after. The simple regression "
        f"uses each day's means. Both are York regressions, with errors {errors}, and intervals from "
        f"{settings.draws:,} Monte Carlo "
        f"draws. The industry factor is its sector's weekly difference from {windows[1]}, less traffic. The "
        "heating factor is the "
        f"least-squares slope below {settings.heating.threshold:g} °C from {windows[2]}, with errors "
        f"clustered by week. {corrections}The "
        "budget multiplies the factors by mean traffic, working hours and degree-days; its residual holds vegetation, "
        "people's breath and every error. Uncertainties are one standard deviation, and leave out the flux "
        "system's own bias. A traffic factor holds only for the counter that it was fitted on."
    )


def charts(result: Result, threshold: float) -> list[Chart]:
    tables = result.tables
    offered = (
        (
            "polar",
            "CO₂ and its flux by wind",
            "Means by direction and speed, of the periods that passed.",
            len(tables["polar"].rows),
        ),
        ("weekly_cycle", "The week", "Hourly means, and the range of the middle half.", True),
        (
            "regressions",
            "Flux against traffic",
            "Seasons scatter the days on the left; on the right they cancel within each week.",
            len(tables["days"].rows),
        ),
        (
            "temperature",
            "Flux against temperature",
            "In the heating window, with the fitted line and the 95 % interval of its slope."
            + " The points still hold what was taken out of that slope." * ("heating_factor_simple" in result.values),
            "heating_factor" in result.values,
        ),
        (
            "budget",
            "A year's CO₂",
            "Per km² of the footprint, with one standard deviation.",
            len(tables["budget"].rows) > 1,
        ),
    )
    return [
        Chart(name, title, caption, name, f"{threshold}" * (name == "temperature"))
        for name, title, caption, possible in offered
        if possible
    ]
