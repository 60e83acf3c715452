"""The checks that need the finished fluxes. Those of the inputs are made where the inputs are read."""

from collections.abc import Iterator
from math import isfinite

import numpy as np

from core.analysis.result import Result
from core.checks import Check
from core.methods.most import checks, signal_checks, site_checks
from core.methods.most.statistics import FEWEST_DAYS
from core.methods.most.tables import Tables
from core.quantities.as_text import counted, listed, number
from core.remedies import Remedy


def _untested(names: list[str], tables: Tables) -> Check:
    if tables.has_reference:
        cause, advice = "Too few periods have a strong measured flux beside an estimate", "Let weaker fluxes count"
        remedy = Remedy.setting("strong_flux")
    else:
        cause, advice = "No period has a good measured flux of this gas", "Import one"
        remedy = Remedy.action("import", platform=tables.found.tower.platform.name)
    message = f"{cause}, so the estimates could not be checked."
    message += " Over mixed surfaces the variance runs high." * ("variance" in tables.fluxes)
    message += f" {advice}, or quote their changes and not their level."
    return checks.MEASURED_FLUX.unchecked(message, remedy, [f"{name}_flux*" for name in names])


def _against_measured(names: list[str], result: Result, tables: Tables, displacement: Check) -> Iterator[Check]:
    ratios = {name: one.value for name in names if (one := result.values.get(f"{name}_median_of_ratios"))}
    off = {name: ratio for name, ratio in ratios.items() if not checks.AGREEING[0] <= ratio <= checks.AGREEING[1]}
    if untested := [name for name in names if name not in ratios]:
        yield _untested(untested, tables)
    for name in (name for name in ratios if name not in off):
        message = f"The {name} flux is typically {ratios[name]:.2f} times the measured flux."
        yield checks.MEASURED_FLUX.passed(message, [f"{name}_flux*"])
    if off:
        (first, ratio), *others = off.items()
        message = f"The {first} flux is typically {ratio:.2f} times the measured flux"
        message += "".join(f", and the {name} flux {ratio:.2f} times" for name, ratio in others) + "."
        message += " Over mixed surfaces the variance runs high." * (off.get("variance", 0) > 1)
        if displacement.is_raised:
            message += " Give the tower its displacement height first, as that may be the cause."
        else:
            message += " Quote {0} changes and not {0} level.".format("their" if others else "its")
        yield checks.MEASURED_FLUX.warn(message, displacement.remedy, [f"{name}_flux*" for name in off])


def _on_variance(tables: Tables) -> Iterator[Check]:
    signed = tables.fluxes.get("measured", tables.fluxes.get("gradient", np.empty(0)))
    signed, limit = signed[~np.isnan(signed)], "The variance gives a flux's size but not its sign"
    if not len(signed):
        yield checks.VARIANCE_SIGN.unchecked(
            f"{limit}, and there is no measured or gradient flux to show uptake. Quote it as a size only."
        )
    elif (share := np.mean(signed < 0)) > checks.MOST_UPTAKE:
        yield checks.VARIANCE_SIGN.warn(
            f"{limit}, and {share:.0%} of the periods here show uptake, which it counts as emission. Quote the "
            f"{'combined' if 'combined' in tables.fluxes else 'measured'} flux instead."
        )
    else:
        yield checks.VARIANCE_SIGN.passed(f"{limit}, which will do, as {share:.0%} of the periods show uptake.")
    correction = tables.found.settings.variance_correction
    yield checks.VARIANCE_CORRECTION.warn_if(
        correction.use and not correction.derived,
        "The variance corrections hold for the analyser and site that they were found for, and may not fit yours. "
        "Import a fast analyser's readings to derive your own, or turn them off.",
        Remedy.setting("variance_correction.use", False),
    )


def _on_storage(tables: Tables) -> Check:
    found = tables.found
    added, what = found.storage
    if found.settings.storage != "automatic" or found.is_net_exchange:
        return checks.STORAGE.passed(what)
    advice = "If that flux includes storage already, set Storage flux to included."
    remedy = Remedy.setting("storage", "included")
    if added is None:
        return checks.STORAGE.unchecked(f"There is no storage flux to add to the measured flux. {advice}", remedy)
    shift = abs(float(np.nanmedian(found.reference) - np.nanmedian(found.measured)))
    what += f" It moves the median by {number(shift, 2)} {tables.unit}."
    if shift <= checks.SMALL * np.nanmedian(np.abs(found.reference)):
        return checks.STORAGE.passed(what)
    return checks.STORAGE.warn(f"Storage may be counted twice. {what} {advice}", remedy)


def _checks(result: Result, tables: Tables) -> Iterator[Check]:
    estimates = [name for name in tables.fluxes if name != "measured"]
    given = [name for name in estimates if f"{name}_flux" in result.values]
    if lacking := [name for name in estimates if name not in given]:
        message = f"No period has a {listed(lacking, 'or')} flux. The table of what was left out says why."
        yield checks.USABLE_PERIODS.fail(message, values=[f"{name}_*" for name in lacking])
    for name in given:
        message = f"There is a {name} flux in {counted(int(result.values[f'{name}_periods'].value), 'period')}."
        yield checks.USABLE_PERIODS.passed(message, [f"{name}_*"])
    displacement = site_checks.on_displacement(tables)
    yield from _against_measured(given, result, tables, displacement)
    yield from (displacement, signal_checks.on_water(tables))
    yield from site_checks.without_measured(
        tables, [name for name in given if f"{name}_median_of_ratios" not in result.values]
    )
    yield from (*site_checks.on_hours(result, tables), *site_checks.on_periods(result, tables))
    if "gradient" in given:
        yield from signal_checks.on_gradient(tables)
    if "variance" in given:
        yield from (*_on_variance(tables), *signal_checks.on_variance(tables))
    if tables.has_reference:
        yield _on_storage(tables)
    yield checks.ENOUGH_DAYS.warn_if(
        not isfinite(tables.errors[estimates[0]][0]),
        f"With fewer than {FEWEST_DAYS} days of fluxes there are no monthly medians or random errors. "
        "Import a longer record for those.",
    )


def add_warnings(result: Result, tables: Tables) -> None:
    """With the checks that pass, to a result that has its values."""
    result.add_checks(*_checks(result, tables), *tables.found.notes)
