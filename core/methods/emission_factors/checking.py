"""The checks of the fitted factors and of the budget."""

from collections.abc import Iterator
from dataclasses import replace
from math import hypot, isfinite, nan

import pandas as pd

from core.analysis.result import Result
from core.checks import Check, State, as_checks
from core.conditions.filling_checks import calm_nights_check
from core.conditions.flux_sums import lacking_dates, rest_of_year
from core.conditions.gaps import long_gap_check
from core.methods.emission_factors import checks, weekly
from core.methods.emission_factors.factors import LEAST_COLD, Factors
from core.methods.emission_factors.record import during
from core.methods.emission_factors.rhythms import on_counter_clock, on_quiet_days
from core.methods.emission_factors.weekly import FEWEST_POINTS
from core.quantities.as_text import counted, number
from core.quantities.fitting import Factor, gap_error
from core.quantities.variables import MOLAR_FLUX
from core.remedies import Remedy

_FROM_TRAFFIC_FACTOR = "annual_traffic*", "industry_factor", "annual_industry*", "heating_factor_less_traffic"


def _range(factor: Factor) -> str:
    return f"95 %: {number(factor.low)} to {number(factor.high)}"


def _above_zero(name: str, factor: Factor) -> str:
    return f"The {name} factor is above zero ({_range(factor)})."


def _could_be_zero(name: str, factor: Factor) -> str:
    if not isfinite(factor.high):
        return f"The {name} factor rests on too few weeks to say how sure it is. Do not quote it"
    return f"The {name} factor is so uncertain that it could be zero ({_range(factor)}). Quote only that range"


def _on_traffic(found: Factors) -> Iterator[Check]:
    if not found.has_traffic:
        if not any(one.code == checks.TRAFFIC_OVERLAP.code for one in as_checks(found.record.notes)):
            yield checks.TRAFFIC_OVERLAP.unchecked(
                "There is no traffic or industry factor, as there are no traffic counts beside the fluxes. "
                "Import hourly counts into a station.",
                Remedy.action("import"),
            )
        return
    yield checks.TRAFFIC_OVERLAP.passed(
        "There are counts beside the fluxes. A traffic factor holds only for this counter, in vehicles per hour."
    )
    slope, by_ratio = checks.TRAFFIC_SLOPE, found.traffic is found.ratio
    values = (f"traffic_factor_{'ratio' if by_ratio else 'dow'}*", *_FROM_TRAFFIC_FACTOR, *checks.RESIDUAL_VALUES)
    if not found.traffic:
        yield slope.fail(
            f"There is no traffic factor. It needs {FEWEST_POINTS} pairs of a day of rest and the weekdays beside it, "
            f"with both fluxes and counts, and has {len(found.by_pairs.points)}. Import more weeks.",
            Remedy.action("import"),
            values,
        )
        return
    if found.traffic.value <= 0:
        yield slope.fail(
            f"The traffic factor has the wrong sign ({_range(found.traffic)}), and is left out of the budget. "
            "Check the counter's clock, and keep only the winds that come over its roads.",
            Remedy.setting("sectors"),
            values,
        )
        return
    if found.traffic.differs_from_zero:
        yield _on_slope_and_ratio(found, values)
    else:
        yield slope.warn(f"{_could_be_zero('traffic', found.traffic)}, or import more weeks.", values=values)
    yield from _on_steadiness(found)
    yield from _on_storage(found)


def _on_slope_and_ratio(found: Factors, values: tuple[str, ...]) -> Check:
    dow, ratio, slope = found.dow, found.ratio, checks.TRAFFIC_SLOPE
    both = (*values, "traffic_factor_dow*", "traffic_factor_ratio*")
    if found.slope_and_ratio_differ and not found.by_pairs.is_narrow:
        advice = (
            "Quote the slope if shops or works nearby rest at weekends, and the ratio if the counter is far away."
            if dow.value < ratio.value
            else "Something emits more at weekends, or jams emit more for each vehicle. Quote both, as a range."
        )
        return slope.warn(
            f"The two estimates of the traffic factor disagree: the slope gives {number(dow.value)}, and the ratio "
            f"{number(ratio.value)}. {advice}",
            values=both,
        )
    if dow.error < checks.LOOSE_SLOPE * abs(ratio.value) and not found.slope_and_ratio_differ:
        agree = f" Slope and ratio agree, and the {'ratio' if found.traffic is ratio else 'slope'} is used."
        return slope.passed(_above_zero("traffic", found.traffic) + agree, both)
    sure = (
        f"is sure only to {dow.error / abs(ratio.value):.0%}" if dow.error < abs(ratio.value) else "is not sure at all"
    )
    message = (
        "The traffic factor may be too high, as it includes any shops and works that rest at weekends. The slope, "
        f"which would leave them out, {sure}. Quote the factor as an upper estimate, or import more weeks."
        if found.traffic is ratio
        else f"The traffic factor is rough, as the weeks differ little in traffic: its slope {sure}. Quote it with "
        "its interval, or import more weeks."
    )
    state: State = "unchecked" if dow.error < 2 * checks.LOOSE_SLOPE * abs(ratio.value) else "warn"
    return slope.check(state, message, values=both)


def _on_steadiness(found: Factors) -> Iterator[Check]:
    points = found.by_pairs.points
    if points["weekend"].nunique() < 24:
        return
    later = points["weekend"] > points["weekend"].median()
    first, second = weekly.ratio(points[~later]), weekly.ratio(points[later])
    yield checks.TRAFFIC_STEADY.warn_if(
        abs(first.value - second.value) > max(3.5 * hypot(first.error, second.error), 0.1 * abs(found.ratio.value)),
        f"The traffic factor changes within the record, from {number(first.value)} in the earlier weeks to "
        f"{number(second.value)} in the later. See whether the counter or the streets changed, and flag the counts "
        "of one part.",
        Remedy.action("flag", "traffic", found.record.counter),
    )


def _on_storage(found: Factors) -> Iterator[Check]:
    window = found.settings.traffic.first_hour, found.settings.traffic.last_hour
    if len(rows := during(found.record.within(found.traffic_sectors), *window).dropna(subset="storage")):
        stored = weekly.mean_difference(weekly.pairs(rows.assign(flux=rows["storage"])))
        share = stored.value / (found.weekly_difference.value or nan)
        if isfinite(share + stored.error):
            yield checks.STORAGE.warn_if(
                abs(stored.value) > 3 * stored.error and abs(share) > found.traffic.error / found.traffic.value,
                f"The traffic factor misses CO₂ that is stored below the sensor in the rush hour, which would change "
                f"it by {share:+.0%}. End the traffic window later, so that this CO₂ comes out again within it.",
                Remedy.setting("traffic.last_hour"),
            )


def _on_heating_range(found: Factors) -> Check:
    if not len(found.record.temperature):
        return checks.HEATING_RANGE.unchecked(
            "There is no heating factor, as there is no air temperature. Import one into the tower or a station.",
            Remedy.action("import", platform=found.record.tower.platform.name),
        )
    cold = f"below {found.settings.heating.threshold:g} °C"
    if found.heating and found.has_heating_season:
        return checks.HEATING_RANGE.passed(f"The heating factor is fitted to {found.heating.points:,} periods {cold}.")
    if found.heating:
        return checks.HEATING_RANGE.check(
            "fail" if found.cold_reach < LEAST_COLD / 2 else "warn",
            f"The heating factor may not be heating at all: it rests on {counted(found.cold_days, 'day')} that reach "
            f"only {found.cold_reach:.1f} °C below the threshold. Import a winter.",
            Remedy.action("import"),
        )
    if found.degree_days < 100:
        return checks.HEATING_RANGE.passed(f"The year is hardly ever {cold}, so there is no heating factor.")
    return checks.HEATING_RANGE.warn(
        f"There is no heating factor, as too few days with fluxes are {cold}. Import a winter, or raise the threshold.",
        Remedy.setting("heating.threshold"),
    )


def _differs(other: Factor, factor: Factor, error: float, share: float) -> bool:
    return abs(other.value - factor.value) > max(3 * error, share * abs(factor.value))


def _on_light_and_night(found: Factors) -> Iterator[Check]:
    settings, factor, light = found.settings.heating, found.heating, checks.PHOTOSYNTHESIS
    night = found.night_heating()
    apart = _differs(night, factor, hypot(night.error, factor.error), 0.2)
    by_night = f"nights give {number(night.value)}, and the heating window {number(factor.value)}"
    message = f"A year's heating is off, as one factor serves all hours: {by_night}. Widen the heating window."
    lit, before = found.heating_at_equal_light, found.heating_before_light
    if settings.first_hour >= checks.NIGHT[0] or settings.last_hour <= checks.NIGHT[1]:
        yield light.passed("The heating window lies in the night.")
        return
    if found.light_taken_out:
        yield light.passed(f"What follows the light is taken out. With it, the factor is {number(before.value)}.")
    elif lit:
        yield light.warn_if(
            found.light_matters,
            f"Plants or sunshine pass for heating: at equal light the factor is {number(lit.value)}, not "
            f"{number(factor.value)}. Switch off As published to take them out.",
            Remedy.setting("as_published", False),
        )
    elif night:
        doubt = light.warn_if(
            _differs(night, factor, gap_error(night, factor) * 2**0.5, 0.1),
            f"The heating factor depends on the hour: {by_night}. Photosynthesis may pass for heating, or nights are "
            "heated otherwise. Import shortwave radiation to tell which, or widen the heating window.",
            Remedy.action("import"),
        )
        yield doubt
        message = doubt.message if doubt.is_raised else message
    else:
        yield light.unchecked(
            "Photosynthesis may be in the heating factor. To tell, import shortwave radiation, or fluxes of the "
            "nights.",
            Remedy.action("import"),
        )
    if apart and night.high < 0 < factor.value:
        yield checks.HEATING_HOURS.warn(
            f"The heating factor is likely plants rather than heating: {by_night}. Do not quote it.",
            values=checks.HEATING_SLOPE.values,
        )
    elif night:
        yield checks.HEATING_HOURS.warn_if(apart, message, Remedy.setting("heating.first_hour", 0.0))


def _on_threshold(found: Factors) -> Iterator[Check]:
    lower = found.settings.heating.threshold - 4
    if found.has_heating_season and (colder := found.heating_of(found.heating_rows, lower)):
        steeper = colder.value > found.heating.value
        yield checks.HEATING_THRESHOLD.warn_if(
            _differs(colder, found.heating, gap_error(colder, found.heating), 0.05),
            f"The heating factor depends on the threshold: below {lower:g} °C it is {number(colder.value)}, not "
            f"{number(found.heating.value)}. "
            + (
                "Heating may start only there, so lower the threshold."
                if steeper
                else "Part of it may be plants rather than heating, so quote both, as a range."
            ),
            Remedy.setting("heating.threshold", max(lower, -10.0) if steeper else None),
        )


def _on_heating_slope(found: Factors) -> Check:
    factor, slope, window = found.heating, checks.HEATING_SLOPE, found.settings.heating
    if factor.value <= 0:
        return slope.fail(
            f"The heating factor has the wrong sign ({_range(factor)}): the flux does not rise with cold. Heating is "
            "left out of the budget. Report that none was seen."
        )
    if found.heating_all_hours.value <= 0:
        return slope.warn(
            f"The heating factor ({_range(factor)}) may not be heating: over all hours of the day, its slope has the "
            "wrong sign. Do not quote it unless a window in the night gives the same.",
            Remedy.setting("heating.first_hour"),
            (*slope.values, "heating_factor_all_hours"),
        )
    if factor.differs_from_zero:
        return slope.passed(_above_zero("heating", factor))
    if window.first_hour:
        advice = f"{_could_be_zero('heating', factor)}, or start the heating window at 0 h, to fit more fluxes."
        return slope.warn(advice, Remedy.setting("heating.first_hour", 0.0))
    return slope.warn(f"{_could_be_zero('heating', factor)}, or import more cold weeks.")


def _on_heating(found: Factors) -> Iterator[Check]:
    yield _on_heating_range(found)
    if not (factor := found.heating):
        return
    yield _on_heating_slope(found)

    net = found.heating_less_traffic.value
    without = f"With it taken out, the heating factor is {number(net)}."
    if not isfinite(net + factor.error):
        yield checks.SEASONAL_TRAFFIC.unchecked(
            "The heating factor includes any rise or fall of traffic in winter. To take it out, import weeks of "
            "counts.",
            Remedy.action("import"),
        )
    elif found.traffic_taken_out:
        simple = number(found.heating_simple.value)
        yield checks.SEASONAL_TRAFFIC.passed(
            f"Traffic is taken out of the heating factor. The plain slope is {simple}."
        )
    elif abs(net - found.heating_simple.value) > 2 * factor.error:
        yield checks.SEASONAL_TRAFFIC.warn(
            f"The heating factor includes traffic, which changes with the season here. {without} Quote that one."
        )
    else:
        yield checks.SEASONAL_TRAFFIC.passed(f"Traffic hardly enters the slope on temperature. {without}")
    yield from _on_light_and_night(found)
    yield from _on_threshold(found)
    yield _on_degree_days(found)


def _on_degree_days(found: Factors) -> Check:
    remedy = Remedy.setting("heating.degree_days")
    if not isfinite(found.degree_days):
        return checks.DEGREE_DAYS.warn(
            "Heating is not in the budget, as too much of the year lacks temperatures. Import a weather station's, "
            "or type the degree-days under Heating.",
            remedy,
        )
    return checks.DEGREE_DAYS.warn_if(
        found.estimated_degree_days > 0.1 * found.degree_days,
        f"A year's heating is partly a guess: {counted(int(found.months['estimated'].sum()), 'month')} without "
        f"temperatures hold {found.estimated_degree_days / (found.degree_days or 1):.0%} of the degree-days. Import a "
        "weather station's, or type the degree-days under Heating.",
        remedy,
    )


def _on_industry(found: Factors) -> Iterator[Check]:
    if found.industry:
        yield checks.INDUSTRY_DIFFERENCE.warn_if(
            not found.industry.differs_from_zero,
            f"{_could_be_zero('industry', found.industry)}, or narrow its sector to the works.",
            Remedy.setting("sectors"),
        )
        yield checks.INDUSTRY_AREA.warn_if(
            found.settings.industry.site_area is None,
            "The industry factor is too low for the works, as it is a mean over their whole sector. Type the areas of "
            "both under Industry.",
            Remedy.setting("industry.site_area"),
        )
    elif found.settings.industry.sector and found.has_traffic:
        yield checks.INDUSTRY_DIFFERENCE.fail(
            "There is no industry factor. It needs a traffic factor, and more weekends with wind from its sector. "
            "Widen the sector, or import more weeks.",
            Remedy.setting("sectors"),
        )


def _on_budget(found: Factors, budget: pd.DataFrame) -> Iterator[Check]:
    terms = budget[budget["activity"].isin(["traffic", "heating"])]
    for row in terms.itertuples():
        if row.flux > found.mean_flux.value:
            yield checks.BUDGET_TERMS.fail(
                f"The budget is not credible: {row.activity} alone ({number(row.flux)} {MOLAR_FLUX}) exceeds the "
                f"measured flux ({number(found.mean_flux.value)}). Plants may pass for it, or a typed mean traffic or "
                "number of degree-days is wrong. Quote only the measured total."
            )
    if len(terms) and (terms["flux"] <= found.mean_flux.value).all():
        yield checks.BUDGET_TERMS.passed()

    settings = found.settings
    own_areas = [key for key in ("road_area", "building_area") if getattr(settings.budget, key)]
    if own_areas:
        yield checks.ACTIVITY_AREAS.warn(
            "Traffic or heating is too low in the budget: its factor is a mean over the whole footprint, and is "
            "counted for only a part of it. Unless you repeat the paper, give neither an area of its own.",
            Remedy.setting("areas", "footprint")
            if settings.areas == "footprint-by-use"
            else Remedy.setting(f"budget.{own_areas[0]}"),
        )
    elif len(terms):
        yield checks.ACTIVITY_AREAS.passed()

    if budget["activity"].iat[-1] == "vegetation":
        yield checks.RESIDUAL.unchecked(
            "The budget's vegetation is only what is left over, so it also holds soil, people's breath and other "
            "steady sources. Run Partitioning to tell plants from these.",
            Remedy.action("run", "partition"),
        )
    elif len(budget) > 1:
        yield checks.RESIDUAL.passed("A term is absent, so the residual is called everything else.")


def _on_missing_days(found: Factors) -> Iterator[Check]:
    """A long gap's warning also says what the missing days do to the year, so that they are read of once."""
    year, filled = found.year, found.filled
    lacking, rest, doubt = len(lacking_dates(filled, year)), rest_of_year(filled, year), ""
    if 0 < lacking <= 62 and abs(rest.value) < year.mean.error / 2:
        yield checks.WHOLE_YEAR.passed(f"The {counted(lacking, 'missing day')} would hardly move the mean flux.")
    elif lacking > 14:
        shift = rest.value / (abs(found.mean_flux.value) or nan)
        likely = f"would likely change it by {shift:+.1%}" if isfinite(shift) else "could change it greatly"
        doubt = f"The mean flux is from only {counted(round(year.days), 'day')} of the year, and the others {likely}."
    else:
        yield checks.WHOLE_YEAR.passed()
    gap = long_gap_check(filled.gaps, found.record.zone, doubt, checks.WHOLE_YEAR.values)
    if doubt:
        alone = f"{doubt} Import them, or quote it for its own months."
        yield checks.WHOLE_YEAR.warn(gap.message if gap.is_raised else alone, Remedy.action("import"))
    yield gap


def _on_the_year(found: Factors) -> Iterator[Check]:
    year, mean, filled = found.year, found.mean_flux, found.filled
    yield from _on_missing_days(found)
    hours = filled.drivers.hour
    if (unseen := 1 - len(set(hours[filled.measured])) / len(set(hours))) > 0.01:
        yield checks.WHOLE_YEAR.warn(
            f"The mean flux is not of whole days, as {unseen:.0%} of the day's hours never have a flux. Import those "
            "hours, or see in the table of filters what removed them."
        )
    estimate = None if found.settings.filters.estimate_ustar else Remedy.setting("filters.estimate_ustar", True)
    remedy = estimate or Remedy.setting("filters.min_ustar", round(filled.stricter_limit, 2))
    yield calm_nights_check(filled, year, MOLAR_FLUX, remedy, checks.WHOLE_YEAR.values)
    tilt = mean.value - year.mean.value
    if abs(tilt) > max(2 * year.mean.error, 0.01 * abs(mean.value)):
        yield checks.WHOLE_YEAR.warn(
            f"The mean flux is biased, as gaps take some hours more than others: filled, it is "
            f"{number(year.mean.value)}, not {number(mean.value)}. Switch off As published to fill them.",
            Remedy.setting("as_published", False),
        )
    yield checks.WILD_FLUXES.warn_if(
        abs(year.wild) > max(year.mean.error, 0.01 * abs(mean.value)),
        f"A few wild periods move the mean flux by {year.wild:+.2g} {MOLAR_FLUX}. Flag them, or limit the range.",
        Remedy.setting("filters.max_flux" if year.wild > 0 else "filters.min_flux"),
    )


def _on_plain_slopes(found: Factors) -> Iterator[Check]:
    """They are given for comparison, and their intervals do not show what seasons do to them."""
    plain = {
        "traffic_factor_slr*": (found.slr, found.traffic),
        "heating_factor_simple": (found.heating_simple, found.heating),
        "heating_factor_less_traffic": (found.heating_less_traffic, found.heating),
        "heating_factor_all_hours": (found.heating_all_hours, found.heating),
        "heating_factor_daily": (found.heating_daily, found.heating),
    }
    apart = [name for name, (one, main) in plain.items() if one and not abs(one.value - main.value) <= 2 * one.error]
    if apart:
        message = (
            "The simpler factors that are listed for comparison differ from the headline ones, most likely because "
            "they also hold the seasons. Quote the headline ones."
        )
        yield checks.PLAIN_SLOPES.unchecked(message, values=apart)
    elif found.slr or found.heating:
        yield checks.PLAIN_SLOPES.passed()


def all_checks(found: Factors, result: Result) -> list[Check]:
    """Of a result that has its tables."""
    on_traffic = [*on_quiet_days(found.record, found.settings), *on_counter_clock(found.record), *_on_traffic(found)]
    if found.traffic_taken_out:  # a doubt about traffic is then one about heating
        heating = checks.HEATING_SLOPE.values
        on_traffic = [
            replace(one, values=tuple(dict.fromkeys(one.values + heating))) if one.is_raised else one
            for one in on_traffic
        ]
    return [
        *as_checks(found.record.notes),
        *on_traffic,
        *_on_heating(found),
        *_on_industry(found),
        *_on_budget(found, result.tables["budget"].rows),
        *_on_the_year(found),
        *_on_plain_slopes(found),
    ]
