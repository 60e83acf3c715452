"""The values, sentences and list of figures of a run."""

from math import hypot, isfinite

import numpy as np

from core.analysis.result import Chart, Result, Value
from core.conditions.filling import LONGEST_FILLED
from core.methods.gap_filling.gases import CARBON
from core.methods.gap_filling.outcome import Outcome
from core.quantities.as_text import counted, listed, number
from core.quantities.variables import ANNUAL_FLUX, MOLAR_MASSES


def _threshold_draws(found: Outcome) -> np.ndarray:
    """The 5, 16, 84 and 95 % points of the median year's bootstrap."""
    assert found.filled.threshold
    return np.asarray(np.nanmedian(found.filled.threshold.quantiles(np.array([0.05, 0.16, 0.84, 0.95])), axis=0))


def values(found: Outcome, result: Result) -> dict[str, Value]:
    gas, whole, year, annual, made = found.record.gas, found.whole, found.year, found.annual, dict[str, Value]()
    if annual:
        label = "Sum of the mean year" if whole.days > 366.5 else "Annual sum"
        made["annual_sum"] = Value(label, annual.value, gas.sum_unit, annual.error, headline=True)
        if gas.name == "co2":
            as_gas = annual.scaled(MOLAR_MASSES["co2"] / CARBON / 1000)
            made["annual_co2"] = Value("The same as CO₂", as_gas.value, ANNUAL_FLUX, as_gas.error)
        parts = {
            "annual_random_error": ("Its random error", year.random),
            "annual_threshold_error": ("Its error from the threshold", year.threshold),
            "annual_gap_error": ("Its error from long gaps", hypot(year.gaps, found.rest.error)),
        }
        made |= {name: Value(label, part * found.to_year, gas.sum_unit) for name, (label, part) in parts.items()}
    summed, days = whole.mean.scaled(gas.over(whole.days)), counted(round(whole.days), "day")
    made["record_sum"] = Value(f"Sum of all {days}", summed.value, gas.sum_unit, summed.error, headline=not annual)
    made["mean_flux"] = Value("Their mean flux", whole.mean.value, gas.unit, whole.mean.error)
    if isfinite(found.threshold):
        spread = None
        if estimate := found.filled.threshold:  # the largest season's errs high, by about as much as seasons differ
            seasons = estimate.seasons["threshold"]
            spread = float(np.hypot(np.diff(_threshold_draws(found))[1] / 2, np.nan_to_num(seasons.std())))
        made["ustar_threshold"] = Value("u* threshold", found.threshold, "m/s", spread, headline=True)
    made["filled_share"] = Value("Filled", 100 * whole.filled, "%", headline=True)
    if "skill" in result.tables:
        made["filling_rmse"] = Value("Error of a filled period", result.tables["skill"].rows["rmse"].iat[0], gas.unit)
    return made


def _on_threshold(found: Outcome) -> str:
    filled, calm = found.filled, counted(int(found.filled.calm.sum()), "night period")
    if not filled.limit.any():
        return "No night was left out for being calm."
    if not filled.threshold:
        return f"The typed u* threshold of {found.threshold:g} m/s removed {calm}."
    low, _, _, high = _threshold_draws(found)
    whose = " in the median year" * bool(np.ptp(filled.limit)) + ", by the CO₂ flux" * (found.record.co2 is not None)
    return (
        f"The u* threshold is {found.threshold:.2f} m/s{whose} (90 % of its bootstrap: {low:.2f} to {high:.2f}), and "
        f"removed {calm}."
    )


def findings(found: Outcome, result: Result) -> list[str]:
    gas, whole, filled = found.record.gas, found.whole, found.filled
    summed = found.annual or whole.mean.scaled(gas.over(whole.days))
    span = ("the mean year" if whole.days > 366.5 else "a year") if found.annual else counted(round(whole.days), "day")
    role = ": a source" if summed.low > 0 else ": a sink" if summed.high < 0 else ", which may be a source or a sink"
    lead = result.values[result.headlines[0]]
    interval = f" (95 %: {number(summed.low, 4)} to {number(summed.high, 4)}){role}" * isfinite(summed.error)
    said = [
        f"Over {span} the {gas.formula} flux sums to {lead.text} {lead.unit}{interval}.",
        _on_threshold(found),
    ]
    if (count := int((filled.quality > 0).sum())) > 0:
        by = listed(["the weather", *(f"the {name}" for name in filled.features)])
        said.append(
            f"Filling by {by} gave {counted(count, 'period')} ({whole.filled:.0%}), "
            f"{(filled.quality == 1).sum() / count:.0%} of them in the best quality class."
        )
    if "skill" in result.tables and (row := result.tables["skill"].rows.iloc[0])["days"] == 1:
        last = result.tables["skill"].rows.iloc[-1]
        plain = f", against {number(last['rmse'], 2)} by the weather alone" * (last["method"] != row["method"])
        said.append(f"In artificial gaps of a day, a filled flux errs by {number(row['rmse'], 2)} {gas.unit}{plain}.")
    return said


def method(found: Outcome) -> str:
    filled, settings = found.filled, found.settings
    city = not settings.as_published and isfinite(found.other_threshold)
    parts = [
        "Storage was added to the turbulent flux where it was measured." * bool(found.record.fluxes.stored),
        (
            "The u* threshold was sought by the moving-point test (Papale et al. 2006) in classes of season and "
            f"temperature{', on night fluxes brought to equal activity' * city}, with {settings.draws} bootstrap draws."
        )
        * bool(filled.threshold),
        "Nights below the threshold were left out." * bool(filled.limit.any()),
        f"Gaps of up to {LONGEST_FILLED} days were filled by marginal distribution sampling (Reichstein et al. 2005)"
        + f" of what a seasonal regression on the weather and the {listed(filled.features)} leaves"
        * bool(filled.features)
        + ".",
        f"A yearly wave through the daily means stands in for {counted(found.lacking, 'date')}."
        * bool(found.lacking and found.annual),
        "A sum's error joins the scatter of the fluxes about their filling, the error of artificial gaps as long as "
        "the real ones"
        + ", and the spread of sums over the threshold's bootstrap" * bool(filled.threshold and filled.limit.any())
        + ". Sums go by standard time, and a positive one is an emission.",
    ]
    return " ".join(filter(None, parts))


def charts(found: Outcome, result: Result) -> list[Chart]:
    variable, band = found.record.gas.variable, bool(found.year.threshold)
    made = [
        Chart(
            "fingerprints",
            "Fingerprints",
            "Each period's flux by date and time of day, as measured and kept (above) and filled (below).",
            "fingerprints",
            variable,
        ),
        Chart(
            "cumulative",
            "Cumulative and monthly sums",
            "Left: each year's sum so far" + ", shaded over the likely thresholds" * band + ". Right: each month's, "
            "with its 95 % interval; a month that is not whole is pale.",
            "cumulative",
        ),
    ]
    if "ustar_response" in result.tables:
        caption = "Mean night flux in 20 classes of u*, with standard errors. Where it levels off, no flux is lost."
        made.append(Chart("ustar_response", "The u* response", caption, "ustar_response"))
    return made
