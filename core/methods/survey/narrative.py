"""A survey in named values and sentences."""

from typing import Any

import pandas as pd

from core.analysis.result import Value
from core.maps.street_names import place_text
from core.methods.survey.plumes import NOT_CROSSED
from core.methods.survey.rates import KG_PER_HOUR, rate_class
from core.methods.survey.sources import GONE
from core.methods.survey.survey import Survey
from core.methods.survey.tables import RATE
from core.quantities.as_text import counted, listed, number, rough
from core.quantities.variables import FORMULAS, VARIABLES

KINDS = {"fossil": "fossil gas", "biogenic": "biogenic, as from a sewer", "combustion": "from burning"}
_EQUATIONS = {
    "area": "a plume's area, by Tettenborn et al. (2025)",
    "maximum": "a plume's maximum, by Tettenborn et al. (2025)",
    "weller": "a plume's maximum, by Weller et al. (2019)",
}


def named_values(found: Survey) -> dict[str, Value]:
    values = {
        "source_count": Value("Confirmed sources", len(found.sources), headline=True),
        "plume_count": Value("Plumes", len(found.plumes), headline=True),
    }
    if found.gas == "ch4":
        rows = found.sources.reindex(columns=["rate", "rate_low", "rate_high", "kind", "status"])
        leaks = rows[(rows["kind"] != "combustion") & (rows["status"] != GONE)]
        # The places' biases may well be alike, so the ends of their intervals add up.
        total, low, high = (float(leaks[name].sum(min_count=1)) for name in ("rate", "rate_low", "rate_high"))
        # A zero would say that nothing leaks, which no drive can show.
        why_none = "" if total > 0 else ": no source has one" if len(leaks) else ": no leak confirmed"
        for name, label, scale, unit in (("rate", "rate", 1, RATE), ("mass_rate", "by mass", KG_PER_HOUR, "kg/h")):
            interval = None if why_none else (low * scale, high * scale)
            title = f"Total {label}{why_none}"
            values[f"total_{name}"] = Value(title, total * scale, unit, None, name == "rate", interval)
    return values | {"distance": Value("Surveyed", found.distance / 1000, "km", headline=True)}


def rate_text(rate: float, low: float, high: float) -> str:
    """The class and the interval come before the figure."""
    return f"{rate_class(rate)} class, {rough(low)} to {rough(high)} {RATE} (roughly {rough(rate)})"


def described(source: Any, gas: str) -> str:
    """One row of the table of sources."""
    size = f"up to {number(source.peak_enhancement, 2)} {VARIABLES[gas].unit} over the background"
    if not pd.isna(source.rate):
        size = rate_text(source.rate, source.rate_low, source.rate_high)
    parts = [size, KINDS.get(source.kind), f"met on {source.detections} of {source.passes} passes"]
    return "; ".join(filter(None, [*parts, "gone since" * (source.status == GONE)]))


def _unconfirmed(plumes: pd.DataFrame, gas: str) -> str:
    """Where to drive again. Empty if every plume that was crossed has a source or comes from burning."""
    once = plumes[(plumes["source"] == "") & ~plumes["note"].isin(NOT_CROSSED) & (plumes["kind"] != "combustion")]
    places = [
        f"{number(one.peak_enhancement, 2)} {VARIABLES[gas].unit} {place_text(one.street, one.latitude, one.longitude)}"
        for one in once.nlargest(3, "area").itertuples()
    ]
    return (
        f"Met only once, and so not confirmed: {counted(len(once), 'plume')}. A passing vehicle does that, but so does "
        f"a leak on a street that was seldom driven. Drive past the largest again: {'; '.join(places)}."
    ) * bool(places)


def findings(found: Survey, sources: pd.DataFrame, plumes: pd.DataFrame) -> list[str]:
    met = counted(len(plumes), f"{FORMULAS[found.gas]} plume")
    if len(sources):
        outcome = f"Plumes came back at {counted(len(sources), 'place')}, which makes "
        outcome += "it a source." if len(sources) == 1 else "each a source."
    elif len(plumes):
        outcome = (
            "No place had one on two passes, so no source is confirmed yet. That does not mean that there is none."
        )
    else:
        outcome = "A source too small to reach the threshold would not show."
    sentences = [
        f"In {number(found.distance / 1000)} km surveyed, {listed(one.name for one in found.drives)} met "
        f"{met}. {outcome}"
    ]
    sentences += [
        f"Source {one.source}, {place_text(one.street, one.latitude, one.longitude)}: {described(one, found.gas)}."
        for one in sources.head(3).itertuples()
    ]
    if gone := sources.loc[sources["status"] == GONE, "source"].tolist():
        sentences.append(f"No longer met on later days, as after a repair: source {listed(gone)}.")
    if once := _unconfirmed(plumes, found.gas):
        sentences.append(once)
    if burnt := int(((plumes["source"] == "") & (plumes["kind"] == "combustion")).sum()):
        sentences.append(f"From burning and at no source, as is a vehicle's exhaust: {counted(burnt, 'plume')}.")
    if sources["rate"].notna().any():
        sentences.append("Rates give an order of magnitude, and a place is where the plume crosses the road.")
    return sentences


def method(found: Survey) -> str:
    settings, unit = found.settings, VARIABLES[found.gas].unit
    threshold = f"{settings.threshold_ppm:g} {unit}" if settings.threshold_ppm else f"{settings.threshold_percent:g} %"
    wet = listed(one.name for one in found.drives if one.still_wet)
    on_streets = found.segments.on_streets if found.segments else 0
    sentences = [
        f"Each platform's background is percentile {settings.background_percentile:g} of its {FORMULAS[found.gas]} in "
        f"{settings.background_minutes:g} minutes centred on each reading.",
        f"For lack of water, the gas of {wet} stays wet, which lowers enhancements by 1 to 3 %." * bool(wet),
        f"Readings over {threshold} above it and within 5 s of each other are one plume. Its area is the integral of "
        "the enhancement along the way, followed down to the air around it.",
        "Plumes within 60 m of their densest spot are a source if they were met on two passes, in motion.",
        "The distance surveyed is speed times time over the gas readings made in motion. It is less than the length of "
        "the GPS track, which also counts stops, turns on the spot and stretches without a good reading.",
        "A segment is about 30 m of street, and its enhancement is the median of its passes' means (Apte et al. 2017).",
        f"{on_streets:.0%} of the readings lie on mapped streets." * bool(on_streets),
    ]
    if found.gas == "ch4":
        sentences.append(
            f"Rates come from {_EQUATIONS[settings.rate_method]}, as the geometric mean over the passes that met the "
            "source. Their 95 % interval holds the bias of the place, which no number of passes removes. The total "
            "leaves out combustion and sources that are gone. Kinds follow from the slopes of ethane and CO₂ through "
            "the plumes (Maazallahi et al. 2020)."
        )
    return " ".join(filter(None, sentences)) + found.credit
