"""A partitioning in words and headline numbers."""

import numpy as np
import pandas as pd

from core.analysis.result import Chart, Result, Value
from core.checks import raised_messages
from core.conditions.filling import LONGEST_FILLED
from core.methods.partition.diagnosis import diagnose
from core.methods.partition.outcome import MEAN_YEAR, WHOLE_YEAR, Estimate, Outcome
from core.methods.partition.settings import PartitionSettings
from core.methods.partition.sum_tables import LABELS
from core.methods.partition.tables import PER_VEHICLE, grams_per_km
from core.quantities.as_text import counted, listed, number
from core.quantities.variables import ANNUAL_FLUX, MOLAR_FLUX


def _value(label: str, estimate: Estimate, unit: str = "", headline: bool = False) -> Value:
    columns = estimate.columns("it")
    return Value(
        label, float(columns["it"]), unit, None if np.isnan(error := float(columns["it_error"])) else error, headline
    )


def values(found: Outcome, result: Result, settings: PartitionSettings) -> dict[str, Value]:
    fit, named = found.fit, {}
    for row in result.tables["annual"].rows.query("year == 'mean year'").itertuples():
        named[f"annual_{row.component}"] = Value(
            LABELS[row.component], row.sum, ANNUAL_FLUX, row.sum_error, headline=True
        )
    if fit.respiration:
        named["q10"] = _value("Q₁₀ of respiration", found.of_fits(lambda one: np.exp(10 * one.respiration[1])))
        named["respiration_at_zero"] = _value(
            "Respiration at 0 °C", found.of_fits(lambda one: one.respiration[0]), MOLAR_FLUX
        )
        named["respiration_exponent"] = _value("Its exponent", found.of_fits(lambda one: one.respiration[1]), "°C⁻¹")
    if fit.respiration and (found.heated or not settings.joint):
        named["warm_above"] = Value("Nights count as warm above", float(fit.warm_above), "°C")
    if not np.isnan(fit.change_point):
        named["change_point"] = _value("Change point", found.of_fits(lambda one: one.change_point), "°C")
    if "vehicles" in result.tables:
        for row in result.tables["vehicles"].rows.itertuples():
            name = "vehicle_slope" + f"_{row.stability}" * (row.stability != "all")
            named[name] = Value(f"Vehicles' slope, {row.stability}", row.slope, PER_VEHICLE, row.slope_error)
        if found.record.road is not None:
            grams = found.of_fits(lambda one: grams_per_km(one.vehicles[-1], settings.road_width))
            named["grams_per_vehicle_km"] = _value("CO₂ of a vehicle", grams, "g/km")
    if np.isfinite(found.parts["residual"]).any() and found.record.night.any():
        named["night_residual"] = Value(
            "Mean residual at night", float(found.parts["residual"][found.record.night].mean()), MOLAR_FLUX
        )
    if "metered_gas" in result.tables and (rows := result.tables["metered_gas"].rows)[["gas", "buildings"]].std().all():
        named["metered_gas_r2"] = Value("r² with metered gas", float(rows["gas"].corr(rows["buildings"]) ** 2))
    if threshold := found.record.whole.threshold:
        named |= {"ustar_threshold": Value("u* threshold", threshold.value, "m/s")} if threshold.value > 0 else {}
    scores = result.tables["gap_filling"].rows.reindex([0]).iloc[0]
    return named | {
        "days": Value("Days of the year in the sums", round(found.years[MEAN_YEAR].days)),
        "periods": Value("Measured periods", int(np.isfinite(found.record.flux).sum())),
        "filled": Value("Filled", 100 * float(np.isnan(found.record.flux).mean()), "%"),
        "gap_filling_rmse": Value("RMSE of the gap filling", float(scores["rmse"]), MOLAR_FLUX),
        "gap_filling_bias": Value("Its bias", float(scores["bias"]), MOLAR_FLUX),
    }


def findings(result: Result) -> list[str]:
    named = result.values
    parts = [
        f"{name} {named[f'annual_{name}'].text}"
        for name in ("vehicles", "buildings", "respiration")
        if f"annual_{name}" in named
    ]
    days = int(named["days"].value) if "days" in named else WHOLE_YEAR
    sentence = (
        ("The" if days >= WHOLE_YEAR else f"Going by {counted(days, 'day')} of the year, the")
        + f" net flux comes to {named['annual_co2_flux'].text} {ANNUAL_FLUX}"
        + f", with {listed(parts)}" * bool(parts)
    )
    if uptake := named.get("annual_photosynthesis"):
        words = "photosynthesis takes up" if uptake.value >= 0 else "daylight holds more than these, so the uptake is"
        sentence += f"; {words} {uptake.text}"
    sentences = [f"{sentence}."]
    if parts and not uptake:
        rest = named["annual_co2_flux"].value - sum(
            one.value for name, one in named.items() if name.startswith("annual_") and name != "annual_co2_flux"
        )
        sentences.append(f"The other {number(rest, 2)} belong to no component, as some steps could not be made.")
    if "annual_buildings" in named and "annual_respiration" in named:
        sentences.append(
            "People's breath is in these too: what goes on all night counts as respiration, and what is added by day "
            "can count as buildings."
        )
    if "q10" in named:
        sentences.append(
            f"10 °C of warmth multiply respiration by {named['q10'].text} (its Q₁₀); forests have 2.2 ± 0.7."
        )
    if "grams_per_vehicle_km" in named:
        sentences.append(
            f"A vehicle emits {named['grams_per_vehicle_km'].text} g of CO₂ per km, if the counted road is "
            "typical and its "
            "width is set rightly; Lee et al.'s inventory of Seoul has 150."
        )
    if "metered_gas_r2" in named:
        sentences.append(
            f"Month by month, buildings follow the metered gas with r² = {named['metered_gas_r2'].value:.2f}."
        )
    sentences.append(
        f"{number(named['filled'].value, 2)} % of the periods are filled. On days that were hidden as a test, "
        "the filling "
        f"typically missed a period by {named['gap_filling_rmse'].text} {MOLAR_FLUX} (RMSE)."
    )
    return sentences


def warnings(found: Outcome, result: Result, settings: PartitionSettings) -> list[str]:
    return raised_messages(diagnose(found, result, settings))


def charts(result: Result) -> list[Chart]:
    made = set(result.tables["step_points"].rows["step"]) if "step_points" in result.tables else set()
    bars = "Points are means of bins, with their standard error"
    found = [
        Chart(
            "daily_cycles", "Daily cycles", "Means with their 95 % bands. Uptake is drawn downwards.", "daily_cycles"
        ),
        Chart(
            "monthly",
            "Monthly sums",
            "Sources above zero, uptake below, and the net flux with its 95 % interval.",
            "monthly",
        ),
        Chart(
            "respiration",
            "Threshold and respiration",
            f"{bars}, less the other sources that are fitted there; shading spans the quartiles.",
            "respiration",
        ),
        Chart("vehicles", "Vehicles", f"The subset's daily cycle, and the fit. {bars}.", "vehicles"),
        Chart(
            "space_heating", "Space heating", f"By wind sector and year. {bars}; lines are the fits.", "space_heating"
        ),
        Chart(
            "water_heating",
            "Water heating",
            "What the other sources leave by day, by wind sector; lines are what counts as water heating.",
            "water_heating",
        ),
        Chart("metered_gas", "Metered gas", "Leaf-off months.", "metered_gas"),
    ]
    shown = {"daily_cycles", *(step.replace(" ", "_") for step in made), *(result.tables.keys() & {"metered_gas"})}
    shown |= ({"respiration"} if "threshold" in made else set()) | (
        {"monthly"} if len(result.tables["monthly"].rows) else set()
    )
    return [chart for chart in found if chart.name in shown]


def _on_the_split(found: Outcome, steps: pd.DataFrame, settings: PartitionSettings) -> str:
    order = "Lee, Hong, Kim and Hong (2021)" if settings.order == "lee" else "Menzer and McFadden (2017)"
    made = [step for step in steps.query("needs == ''")["step"] if step not in ("gap filling", "threshold")]
    if not (fitted := [step for step in made if step != "photosynthesis"]):
        return f"None of the steps of {order} could be made, so the net flux was not split."
    residual = ", with photosynthesis as the residual" * ("photosynthesis" in made)
    if settings.joint:
        periods = "the nights" + " and the leaf-off daylight" * bool(
            (found.record.driven & found.record.bare & ~found.record.night).any()
        )
        split = f"by the equations of {order}: {listed(fitted)} were fitted together to {periods}{residual}."
    else:
        split = f"in the order of {order}: {listed(fitted)}, each from the subset in the table of steps{residual}."
        if found.chain and found.chain.refine and len(fitted) > 1:
            split += " The steps were repeated, each time taking from a subset what the other components put into it."
    days = int(np.bincount(found.chain.block).max()) if found.chain else 1
    return (
        f"The net flux was split {split} {found.record.season.text} The components' intervals come from "
        f"{settings.draws} bootstrap draws of {'whole days' if days == 1 else f'stretches of {days} days'}"
        + (", and from what the fluxes leave open in the fit." if settings.joint else " through every step.")
    )


def method(found: Outcome, steps: pd.DataFrame, settings: PartitionSettings) -> str:
    filled, sentences = found.record.whole, [_on_the_split(found, steps, settings)]
    if filled.calm.any():
        limits = "to ".join(dict.fromkeys(f"{one:.2f} " for one in (filled.limit.min(), filled.limit.max())))
        origin = "by the moving-point test" if filled.threshold else "as typed"
        sentences.append(f"Nights with a u* below {limits}m/s, {origin}, were left out.")
    if np.isnan(found.record.flux).any():
        sentences.append(
            f"Gaps of up to {min(settings.longest_gap, LONGEST_FILLED):g} days were filled by marginal distribution "
            "sampling"
            + f", allowing for {listed(filled.features)}" * bool(filled.features)
            + "; filled values entered no fit."
        )
    return " ".join(sentences)
