"""The checks that need the fits. Those of the inputs come with the record."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.analysis.result import Result
from core.checks import Check, as_checks
from core.conditions.filling import LONGEST_FILLED
from core.conditions.filling_checks import calm_nights_check
from core.conditions.gaps import LONG, long_gap_check
from core.methods.partition import checks
from core.methods.partition.chain import FEWEST_TRANSITION_DAYS, PAPER_THRESHOLD
from core.methods.partition.joint import JointFit
from core.methods.partition.misfits import on_the_joint_fit
from core.methods.partition.outcome import MEAN_YEAR, WHOLE_YEAR, Outcome, components
from core.methods.partition.record import UNKNOWN
from core.methods.partition.settings import PartitionSettings
from core.methods.partition.steps import AFTER_ANOTHER
from core.quantities.as_text import counted, listed, number
from core.quantities.constants import CO2_KG_PER_YEAR
from core.quantities.variables import ANNUAL_FLUX, MOLAR_FLUX
from core.remedies import Remedy

_GIVES = {
    "respiration": checks.RESPIRATION,
    "vehicles": checks.VEHICLES,
    "space heating": checks.BUILDINGS,
    "photosynthesis": checks.UPTAKE,
}
_EVERGREEN = 0.7  # of the other season's uptake, in each
_IMPORT, _LEES_ORDER = Remedy.action("import"), Remedy.setting("order", "lee")


def _on_what_is_lacking(lacking: pd.DataFrame) -> Check:
    """One sentence for all steps. Those that only wait for another step share its cause."""
    causes = lacking[~lacking["needs"].str.startswith(AFTER_ANOTHER)]
    needs = "; and of ".join(dict.fromkeys((causes if len(causes) else lacking)["needs"]))
    advice = "Import what is lacking, or quote only the other numbers."
    message = f"There is no number for {listed(lacking['step'])}, for want of {needs}. {advice}"
    if missing := [name for step in lacking["step"] for name in _GIVES.get(step, ())]:
        return checks.STEPS_MADE.fail(message, _IMPORT, missing)
    return checks.STEPS_MADE.warn(f"Buildings are too low. {message}", _IMPORT, (*checks.BUILDINGS, *checks.UPTAKE))


def _on_the_steps(found: Outcome, result: Result, settings: PartitionSettings) -> Iterator[Check]:
    fit, lacking = found.fit, result.tables["steps"].rows.query("needs != '' and step != 'threshold'")
    yield checks.STEPS_MADE.passed() if lacking.empty else _on_what_is_lacking(lacking)
    if fit.heating and fit.water is None and fit.vehicles is not None and len(lacking) > 1:
        yield checks.STEPS_MADE.warn(
            "Buildings are too low, as they lack water heating. Quote them as space heating.",
            values=(*checks.BUILDINGS, *checks.UPTAKE),
        )
    if fit.respiration or fit.heating:
        yield checks.NIGHT_TRAFFIC.warn_if(
            fit.vehicles is None,
            "Respiration and heating are too high, as they also hold the night's traffic"
            + ", and buildings lack their water heating" * bool(fit.heating and fit.water is None)
            + ". Until vehicles can be fitted, say so when you quote them.",
        )
    if fit.heating:
        yield checks.WINTER_RESPIRATION.warn_if(
            settings.order != "lee",
            "Buildings and Q₁₀ are too high and respiration too low, by more than their intervals show: Menzer and "
            "McFadden's order takes the winter's respiration for heating. Use Lee's order.",
            _LEES_ORDER,
        )
    if found.chain and settings.order != "lee":
        nights = f"nights with little traffic on days below {settings.subsets.frozen_below:g} °C"
        if fit.heating:
            yield checks.WINTER_SUBSET.passed(f"{counted(len(found.chain.heating_rows), 'period')} fall in {nights}.")
        else:
            yield checks.WINTER_SUBSET.fail(
                f"The winter subset that Menzer and McFadden's order needs is missing: {nights}. "
                "Use Lee's order, or let milder days count as winter.",
                _LEES_ORDER,
            )


def _is_evergreen(found: Outcome) -> bool:
    """By the uptake for each unit of light."""
    record, joint = found.record, found.chain
    if not isinstance(joint, JointFit) or not found.fit.terms or "uptake" in joint.absent or record.bare.all():
        return False
    uptake, light, bare = found.parts["photosynthesis"], record.light, record.bare
    seasons = uptake[bare].sum() * light[~bare].sum(), uptake[~bare].sum() * light[bare].sum()
    return bool(min(seasons) > _EVERGREEN * max(seasons))


def _on_the_season(found: Outcome) -> Iterator[Check]:
    degrees, bare = found.record.temperature, found.record.bare
    if _is_evergreen(found):
        yield checks.SEASON.passed("The plants take up CO₂ all year, so the split does not rest on a leaf-off season.")
        return
    if degrees is not None and 0 < bare.mean() < 1 and degrees[bare].mean() > degrees[~bare].mean() + 3:
        yield checks.SEASON.warn(
            "The whole split is likely wrong, as the leaf-off season is the warmer part of the year. Correct its "
            "dates, unless the trees here are bare in summer.",
            Remedy.setting("leaf_off"),
        )
        return
    yield found.record.season.check(checks.SEASON.values)


def _on_the_change_point(found: Outcome, settings: PartitionSettings) -> Check:
    degrees, remedy = found.fit.change_point, Remedy.setting("warm_above")
    if settings.joint and not found.heated:
        return checks.CHANGE_POINT.passed("The fluxes show no rise with cold, so space heating is zero.")
    if settings.warm_above is not None:
        return checks.CHANGE_POINT.passed(f"Nothing is taken to be heated above {settings.warm_above:g} °C, as typed.")
    ask = "Type the temperature above which nothing is heated."
    if np.isnan(degrees):
        message = f"The nights do not show where heating stops, so the paper's {PAPER_THRESHOLD:g} °C is assumed. {ask}"
        return checks.CHANGE_POINT.warn(message, remedy)
    if degrees > checks.HOTTEST_HEATED:
        message = f"Something else passes for heating, which seems to go on up to {degrees:.1f} °C. {ask}"
        return checks.CHANGE_POINT.warn(message, remedy)
    if settings.joint:
        return checks.CHANGE_POINT.passed(f"The heating line reaches zero at {degrees:.1f} °C, as a mean of sectors.")
    return checks.CHANGE_POINT.passed(f"The night flux has its change point at {degrees:.1f} °C.")


def _on_respiration(found: Outcome, result: Result, settings: PartitionSettings) -> Iterator[Check]:
    q10 = result.values["q10"]
    if all(
        (one.uncertainty or np.inf) < checks.VAGUE * one.value for one in (q10, result.values["annual_respiration"])
    ):
        periods = counted(len(found.fit.rows["respiration"]), "period")
        yield checks.WARM_NIGHTS.passed(f"{periods} of {'warm ' * (not settings.joint)}nights fix Q₁₀ at {q10.text}.")
    else:
        yield checks.WARM_NIGHTS.warn(
            "Respiration is too uncertain to quote, and that weakens the rest of the split: the nights do not show "
            "how it rises with warmth. Import more months, above all warm ones.",
            _IMPORT,
            None if settings.order == "lee" else (*checks.RESPIRATION, *checks.UPTAKE),
        )
    if checks.LIVING_Q10[0] < q10.value <= checks.LIVING_Q10[1]:
        yield checks.Q10_RANGE.passed(f"A Q₁₀ of {number(q10.value)} is that of living things.")
    else:
        yield checks.Q10_RANGE.warn(
            f"Other sources pass for respiration: 10 °C of warmth multiply it by {number(q10.value)} (its Q₁₀), where "
            "living things have about 2. Quote the net flux, and not the split."
        )
    yield _on_the_change_point(found, settings)
    yield checks.STEADY_SOURCES.passed(
        "Respiration also holds people's breath and any other source that is steady through warm nights."
    )


def _on_the_papers_steps(found: Outcome, result: Result, settings: PartitionSettings) -> Check:
    record = found.record
    assert record.temperature is not None
    joint = JointFit(record, record.temperature, settings)
    parts = components(joint, joint.fit(np.ones(record.days)), found.filling.flux, record)
    weights, apart = found.years[MEAN_YEAR].weights[~np.isnan(record.whole.flux)], []
    for name in ("respiration", "vehicles", "buildings"):
        own, other = result.values.get(f"annual_{name}"), float(CO2_KG_PER_YEAR * weights @ parts[name])
        if own and abs(own.value - other) > max(checks.MOST_APART * other, 1.96 * (own.uncertainty or 0)):
            apart.append(f"{name} {number(other)}")
    return checks.PAPERS_STEPS.warn_if(
        apart,
        f"The paper's steps are likely off here, as one fit of all sources gives {listed(apart)} {ANNUAL_FLUX}. Only "
        "that fit allows for lower thermostats at night, evergreens and the night's traffic, so use it.",
        Remedy.setting("as_published", False) if settings.as_published else Remedy.setting("subsets.refine", True),
    )


def _on_vehicles(found: Outcome, result: Result, settings: PartitionSettings) -> Iterator[Check]:
    fit, record = found.fit, found.record
    yield checks.ROAD_FRACTION.warn_if(
        record.road is None,
        "Vehicles are rough, as every wind is taken to cross as much road. Run Footprint with a land cover or "
        "OpenStreetMap, which gives the tower its road fraction, and then run this again.",
        Remedy.action("run", "footprint"),
    )
    if not settings.joint:
        days = len(np.unique(record.day[fit.rows["vehicles"]]))
        yield checks.TRANSITION.warn_if(
            days < FEWEST_TRANSITION_DAYS,
            f"Vehicles are rough, as they are fitted to only {counted(days, 'mild leaf-off day')}. Import a spring or "
            "an autumn, or fit all sources together, as the defaults do.",
        )
    if (record.stability != UNKNOWN).any():
        pooled = UNKNOWN + 1 - len(result.tables["vehicles"].rows)
        yield checks.STABILITY.warn_if(
            pooled,
            f"Vehicles are a little rougher, as {counted(pooled, 'stability class has', 'stability classes have')} too "
            "few periods and the slope of all periods stands in. Only more months would mend that.",
        )
    if grams := result.values.get("grams_per_vehicle_km"):
        if checks.USUAL_GRAMS[0] <= grams.value <= checks.USUAL_GRAMS[1]:
            yield checks.VEHICLE_GRAMS.passed(f"{grams.text} g of CO₂ per vehicle-km are usual.")
        else:
            yield checks.VEHICLE_GRAMS.warn(
                f"{grams.text} g of CO₂ per vehicle-km are unusual. This cross-check moves no other number, and holds "
                f"only if the counted road is {settings.road_width:g} m wide and like those around the tower. Type "
                "its width.",
                Remedy.setting("road_width"),
            )


def _on_missing_days(found: Outcome, settings: PartitionSettings) -> Iterator[Check]:
    """A long gap's warning also says what the missing days do to the year, so that they are read of once."""
    gaps, longest = found.record.whole.gaps, min(settings.longest_gap, LONGEST_FILLED)
    days = round(found.years[MEAN_YEAR].days)
    short = (
        f"The annual sums are scaled up from only {counted(days, 'day')} of the year, so they lean to those seasons."
    )
    kinds = {gap.days <= longest for gap in gaps if gap.days > LONG}
    then = [f"Gaps of up to {longest:g} days are filled, but nothing shows what happened in them."] * (True in kinds)
    if days < WHOLE_YEAR:
        then.append(short)
    elif False in kinds:
        then.append("The same dates of other years stand for that time.")
    gap = long_gap_check(gaps, found.record.zone, " ".join(then), checks.GAPS.values)
    alone = f"{short} Import the rest, or quote the months."
    yield checks.WHOLE_YEAR.warn_if(days < WHOLE_YEAR, gap.message if gap.is_raised else alone, _IMPORT)
    yield gap


def _on_the_sums(found: Outcome, result: Result, settings: PartitionSettings) -> Iterator[Check]:
    yield from _on_missing_days(found, settings)
    year, remedy = found.years[MEAN_YEAR], Remedy.setting("ustar_threshold")
    yield calm_nights_check(found.record.whole, year, MOLAR_FLUX, remedy, checks.CALM_NIGHTS.values)
    if residual := result.values.get("night_residual"):
        flux = float(found.parts["co2_flux"][found.record.night].mean())
        left = f"{residual.text} of the night's {number(flux)} {MOLAR_FLUX} belong to no component."
        if abs(residual.value) > checks.MOST_RESIDUAL * abs(flux):
            advice = "Look in the daily cycles for the season and hour, and quote the split as rough."
            yield checks.NIGHT_RESIDUAL.warn(f"The split does not add up: {left} {advice}")
        else:
            yield checks.NIGHT_RESIDUAL.passed(f"Only {left}")


def diagnose(found: Outcome, result: Result, settings: PartitionSettings) -> list[Check]:
    """`result` has its tables and values."""
    has_vehicles = found.fit.vehicles is not None and settings.order == "lee"
    by_steps = found.fit.respiration and settings.order == "lee" and not settings.joint
    return [
        *_on_the_steps(found, result, settings),
        *_on_the_season(found),
        *(_on_respiration(found, result, settings) if found.fit.respiration else ()),
        *(_on_vehicles(found, result, settings) if has_vehicles else ()),
        *(on_the_joint_fit(found, found.chain) if isinstance(found.chain, JointFit) and found.fit.terms else ()),
        *([_on_the_papers_steps(found, result, settings)] if by_steps else ()),
        *_on_the_sums(found, result, settings),
        *as_checks(found.record.notes),
    ]
