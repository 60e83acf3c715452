"""Whether similarity can hold at these inlets, and whether the medians stand for the same, whole days."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.analysis.result import Result
from core.checks import Check
from core.methods.most import checks
from core.methods.most.tables import Tables
from core.quantities.arrays import Floats
from core.quantities.as_text import counted, listed, number
from core.quantities.times import DAY
from core.remedies import Remedy

_TOWN_DISPLACEMENT = 15.0  # m, of a dense centre


def _lowest(tables: Tables, name: str) -> float:
    pair = tables.found.pair
    return pair[0] if pair and name != "variance" else tables.found.variance_height or 0


def on_displacement(tables: Tables) -> Check:
    found = tables.found
    if found.settings.displacement is not None or found.tower.platform.displacement is not None:
        return checks.DISPLACEMENT.passed(f"Heights are above a displacement of {found.displacement:g} m.")
    tried = min(_TOWN_DISPLACEMENT, *(_lowest(tables, name) / 2 for name in tables.chosen))
    other, sizes = replace(found, displacement=tried), [0.0]
    for name, one in tables.chosen.items():
        height = _lowest(tables, name)
        flux = (
            other.gradient(*found.pair, found.source)
            if name == "gradient" and found.pair
            else other.variance(height, found.source)
        ).flux
        if (both := np.abs(one.flux * flux) > 0).any():
            sizes.append(float(np.mean(np.abs(flux[both] / one.flux[both] - 1))))
    message = f"The tower has no displacement height, so 0 is taken. One of {tried:g} m would change the flux by "
    message += f"{max(sizes):.0%}"
    if max(sizes) <= checks.SMALL:
        return checks.DISPLACEMENT.passed(f"{message}.")
    remedy = Remedy.field(found.tower.platform.name, "displacement")
    return checks.DISPLACEMENT.warn(f"{message}: among buildings or trees, give it one.", remedy)


def _sublayer(tables: Tables, name: str) -> Check:
    height, least = _lowest(tables, name), checks.SUBLAYER * tables.found.displacement
    return checks.ROUGHNESS_SUBLAYER.warn_if(
        height < least,
        f"The inlet at {height:g} m is among the wakes of the buildings or trees, where the flux can be out by a "
        f"factor of two. Use one above {least:.0f} m.",
        Remedy.setting("variance_height" if name == "variance" else "lower_height"),
        checks.FROM_VARIANCE if name == "variance" else checks.FROM_GRADIENT,
    )


def without_measured(tables: Tables, names: list[str]) -> Iterator[Check]:
    """For the methods that no measured flux can vouch for: the heights, and the estimates against each other."""
    found = tables.found
    yield from (_sublayer(tables, name) for name in names if name != "combined")
    if "gradient" not in names or not found.pair:
        return
    lower, upper = found.pair
    flux, others = tables.fluxes["gradient"], dict[str, tuple[Floats, tuple[str, ...]]]()
    if "variance" in names:
        others["variance flux"] = tables.fluxes["variance"], (*checks.FROM_GRADIENT, "variance_*")
    for middle in (one for one in found.profile.means if lower < one < upper):
        other = found.gradient(lower, middle, found.source).flux
        others[f"flux between {lower:g} and {middle:g} m"] = other, checks.FROM_GRADIENT
    for what, (other, values) in others.items():
        if (both := np.abs(flux * other) > 0).sum() >= checks.FEWEST_SHARED:
            ratio = float(np.median(np.abs(other[both])) / np.median(np.abs(flux[both])))
            message = f"The {what} is typically {ratio:.2f} times the gradient flux"
            if checks.AGREEING[0] <= ratio <= checks.AGREEING[1]:
                yield checks.ESTIMATES_AGREE.passed(f"{message}.", values)
            else:
                advice = "so one is off. Check the inlets' offsets and the displacement."
                yield checks.ESTIMATES_AGREE.warn(f"{message}, {advice}", values=values)


def _allowed(result: Result, name: str, flux: Floats) -> float:
    return max(checks.SMALL * float(np.nanmedian(np.abs(flux))), result.values[name].uncertainty or 0)


def on_hours(result: Result, tables: Tables) -> Iterator[Check]:
    """Calm and stable periods give no flux, and most of them are at night."""
    periods = tables.found.profile.periods
    if len(periods) * periods.length < 2 * DAY:
        return
    groups = {f"{name}_flux": flux for name, flux in tables.fluxes.items()}
    groups |= {f"{name}_flux_compared": flux for name, flux in tables.compared.items()}
    doubted, worst, absent = [], 0.0, 0.0
    for name, flux in groups.items():
        if name in result.values:
            median, hours = tables.calendar.whole_day_median(flux)
            shift = median - result.values[name].value
            if hours >= checks.MOST_ABSENT or abs(shift) > _allowed(result, name, flux):
                doubted.append(name)
                worst, absent = max(worst, shift, key=abs), max(absent, hours)
    message = (
        f"For {absent:g} hours of the day there is next to no flux, so the medians are those of the other hours."
        if absent >= checks.MOST_ABSENT
        else f"Some hours of the day often lack a flux. With all weighted alike, a median would be "
        f"{number(abs(worst), 2)} {tables.unit} {'higher' if worst > 0 else 'lower'}."
    )
    yield checks.WHOLE_DAY.warn_if(doubted, f"{message} Quote the daily cycle instead.", values=doubted or None)


def on_periods(result: Result, tables: Tables) -> Iterator[Check]:
    """Of the medians that stand side by side."""
    shown = [name for name in result.headlines if name.endswith("_flux")]
    if len(result.headlines) < 2:
        return
    if not shown:
        count = int(result.values["compared_periods"].value)
        yield checks.UNEQUAL_PERIODS.passed(f"The medians side by side are of the same {counted(count, 'period')}.")
        return
    apart = [
        name
        for name in shown
        if (same := result.values.get(f"{name}_compared")) is None
        or abs(same.value - result.values[name].value)
        > _allowed(result, name, tables.fluxes[name.removesuffix("_flux")])
    ]
    yield checks.UNEQUAL_PERIODS.warn_if(
        apart,
        f"The median {listed(name.removesuffix('_flux') for name in apart)} flux is of other periods than the rest. "
        "Compare them by their ratios, or hour by hour.",
        values=apart or None,
    )
