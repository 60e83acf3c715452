"""Whether one factor for each map is enough: what the towers see of the area, and of its pattern."""

import numpy as np
import pandas as pd

from core.analysis.result import Result
from core.checks import Check
from core.methods.inversion import checks
from core.methods.inversion.bottom_up import BottomUp
from core.methods.inversion.weeks import NAMES
from core.quantities.as_text import listed
from core.quantities.times import DAY
from core.remedies import Remedy

_WINDS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_FEWEST_HOURS, _FEWEST_DAYS, _SURE = 12, 5, 3.5  # in a sector; and standard errors
_MATTERS = 0.1  # of all components' flux


def pattern_check(result: Result) -> Check:
    """A map with the wrong pattern leaves residuals that follow the wind. Hours of one day count as one draw."""
    rows = result.tables["observations"].rows
    winds = np.array(_WINDS)[np.rint(rows["wind_direction"].fillna(0) / 45).astype(int) % 8]
    residuals = pd.DataFrame({"tower": rows["tower"], "wind": winds, "day": rows["start"] // DAY})
    residuals["excess"], scale = rows["observed"] - rows["posterior"], rows["observed"].abs().mean()
    # What all directions share is the factors' to explain, and other checks speak of it.
    residuals["excess"] -= residuals["excess"].mean()
    judged = []
    for (tower, wind), own in residuals.groupby(["tower", "wind"]):
        if len(own) >= _FEWEST_HOURS and (days := own["day"].nunique()) >= _FEWEST_DAYS:
            mean = own["excess"].mean()
            error = np.linalg.norm((own["excess"] - mean).groupby(own["day"]).sum()) / len(own) * days / (days - 1)
            judged.append((abs(mean) > _SURE * error, abs(mean) / scale, mean, f"the {wind} of {tower}"))
    if len(judged) < 3:
        message = (
            "A missing or misplaced source would not show, as too few wind directions have five days of fluxes. "
            "Import more weeks."
        )
        return checks.PATTERN.unchecked(message, Remedy.action("import"))
    if off := [one for one in sorted(judged, reverse=True) if one[0] and one[1] > checks.MOST_PATTERN]:
        places = listed(
            f"{100 * share:.0f} % too {'low' if mean > 0 else 'high'} to {place}" for _, share, mean, place in off[:3]
        )
        return checks.PATTERN.warn(
            f"A source is missing or misplaced: the scaled maps are {places}. No factor mends that, and the totals may "
            "be off by as much. Look there on the maps, and add an inventory that holds the source."
        )
    return checks.PATTERN.passed(
        f"In none of {len(judged)} sectors of wind do the scaled maps clearly miss the towers by over "
        f"{100 * checks.MOST_PATTERN:.0f} % of the mean flux."
    )


def view_checks(rows: pd.DataFrame, model: BottomUp) -> list[Check]:
    """A factor is learnt near the towers and applied everywhere, which fails for sources that lie mostly elsewhere."""
    hours, whole, seen = rows["hour"].to_numpy(int), {}, {}
    for name in model.origins:
        fluxes = sum(one.map[model.mapped].mean() * one.series[hours] for one in model.terms if one.component == name)
        whole[name] = float(np.abs(fluxes).mean())
        seen[name] = float((rows[name] / rows.get(f"{name}_factor", 1)).abs().mean())
    ratios = {name: seen[name] / own for name, own in whole.items() if own > _MATTERS * sum(whole.values())}
    found = [
        checks.VIEW.warn(
            f"The towers do not confirm the total of {NAMES[name].lower()}, most of which lies where none of them "
            f"looks: their footprints hold {100 * ratio:.0f} % of its mean. Narrow the study area, or add a tower.",
            Remedy.setting("extent"),
            checks.posterior_of(name),
        )
        for name, ratio in ratios.items()
        if ratio < checks.LEAST_SEEN
    ]
    shares = listed(f"{NAMES[name].lower()} {100 * ratio:.0f} %" for name, ratio in ratios.items())
    text = f"Under the footprints, the maps have these shares of their mean over the study area: {shares}."
    return found or [checks.VIEW.passed(text)] * bool(ratios)
