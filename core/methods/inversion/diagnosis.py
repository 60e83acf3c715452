"""The checks that need the solve. Those of the inputs are made where the inputs are read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from core.analysis.result import Result
from core.checks import Check
from core.conditions.gaps import Gap, long_gap_check
from core.methods.inversion import checks
from core.methods.inversion.bottom_up import BottomUp
from core.methods.inversion.budget import months_of_the_year, to_whole_year
from core.methods.inversion.reach import pattern_check
from core.methods.inversion.settings import InversionSettings
from core.methods.inversion.weeks import NAMES, Weeks
from core.quantities.as_text import counted, listed
from core.quantities.variables import MOLAR_FLUX
from core.remedies import Remedy


def _at_their_bounds(factors: pd.DataFrame, settings: InversionSettings) -> list[Check]:
    """Pressed against a bound, a factor looks far more certain than it is."""
    errors, found = settings.errors, []
    highest = np.where(factors["component"] == "human", errors.human_highest, errors.prior_highest)
    for room, at_zero in ((highest - factors["mean"], False), (factors["mean"], True)):
        shares = 100 * ((room < 1.3 * factors["sd"]) & (room < 0.15)).groupby(factors["component"], sort=False).mean()
        if len(pressed := shares[shares >= checks.OFTEN]):
            names = listed(f"{NAMES[name].lower()} ({share:.0f} % of cycles)" for name, share in pressed.items())
            limit = "human_highest" if list(pressed.index) == ["human"] else "prior_highest"
            found.append(
                checks.BOUNDS.warn(
                    f"The bottom-up map is far too {'high' if at_zero else 'low'} for {names}: the factors sit at "
                    f"{'zero' if at_zero else 'their highest'}, where neither they nor their ± can be trusted. Check "
                    f"that map's units and settings{' and the normalisation of buildings' * settings.normalises}"
                    f"{', or let the factors go higher' * (not at_zero)}.",
                    None if at_zero else Remedy.setting(f"errors.{limit}", min(2 * getattr(errors, limit), 100.0)),
                    checks.posterior_of(*pressed.index),
                )
            )
    return found or [checks.BOUNDS.passed()]


def _told_apart(correlations: pd.DataFrame) -> list[Check]:
    tangled = correlations[correlations["tangled"] >= checks.OFTEN]
    return [
        checks.TOLD_APART.warn(
            f"{NAMES[first]} and {NAMES[second].lower()} cannot be told apart, as they rise and fall together in "
            f"{own['tangled'].mean():.0f} % of the {listed(own['group'])} cycles. Quote their sum, not each.",
            values=(f"annual_{first}", f"annual_{second}"),
        )
        for (first, second), own in tangled.groupby(["first", "second"], sort=False)
    ] or [checks.TOLD_APART.passed()] * bool(len(correlations))


def _on_the_fit(result: Result, settings: InversionSettings) -> Iterator[Check]:
    tables, rows = result.tables, result.tables["observations"].rows
    learnt = tables["factors"].rows.query("informed").groupby("component", sort=False)["error_reduction"].mean()
    weak = learnt.index[learnt < checks.LITTLE_LEARNT]
    yield checks.LEARNT.warn_if(
        len(weak),
        f"The towers say next to nothing of {listed(NAMES[name].lower() for name in weak)}, where the result is "
        "little more than the bottom-up map. Quote that as modelled, not as measured.",
        values=[f"annual_{name}" for name in weak] or None,
    )
    slow = int((tables["cycles"].rows["converged"] == 0).sum())
    yield checks.CONVERGENCE.warn_if(
        slow,
        f"The factors of {counted(slow, 'cycle')} are not settled, as their sampling has not converged. Give it more "
        "steps.",
        Remedy.setting("sampling.steps", min(4 * settings.sampling.steps, 100_000)),
    )
    held_out, prior = result.values["rmse_held_out"], result.values["rmse_prior"]
    scores = (
        f"on days that were left out of the fit, it misses the fluxes by {held_out.text} {MOLAR_FLUX}, and the "
        f"bottom-up map by {prior.text}"
    )
    if held_out.value > (1 + checks.MOST_WORSE) * prior.value:
        yield checks.HELD_OUT.warn(
            f"The scaled map mostly follows noise: {scores}. Do not quote single weeks, and raise the model's "
            "variance.",
            Remedy.setting("errors.model_variance"),
        )
    else:
        yield checks.HELD_OUT.passed(f"The scaled map holds up: {scores}.")
    squares = (rows["observed"] - rows["posterior"]) ** 2
    misfit = float((squares / rows["variance"]).mean())
    text = f"the fluxes scatter about the scaled map {misfit**0.5:.1f} times as widely as their errors allow"
    if misfit > checks.FAR_OFF:
        enough = settings.errors.model_variance + max(squares.mean() - rows["variance"].mean(), 1)
        yield checks.MISFIT.warn(
            f"Every ± is too small, as {text}. Raise the model's variance.",
            Remedy.setting("errors.model_variance", min(float(np.ceil(enough)), 1e4)),
        )
    else:
        yield checks.MISFIT.passed(f"The errors are wide enough: {text}.")


def _on_what_is_seen(rows: pd.DataFrame, model: BottomUp, settings: InversionSettings) -> Iterator[Check]:
    captured = rows["captured"].mean()
    held = f"hold {100 * captured:.0f} % of the mean footprint, and the ground beyond is taken to be like them."
    if captured < checks.LEAST_MAPPED:
        yield checks.MAPPED.warn(
            f"The towers see much that is not mapped: the maps {held} Add wider maps, and let a footprint reach "
            "farther.",
            Remedy.setting("radius"),
        )
    else:
        yield checks.MAPPED.passed(f"The maps {held}")
    means = {name: rows[f"{name}_factor"].mean() for name in ("heating", "commercial") if name in model.origins}
    if not means:
        return
    if not settings.normalises or not model.ground:
        why = ", as there is no land cover" * settings.normalises
        yield checks.NORMALISATION.passed(f"The buildings' normalisation of eq. 3 is not made{why}.")
        return
    factors = listed(f"{NAMES[name].lower()} by {mean:.2f}" for name, mean in means.items())
    text = f"The paper's normalisation of buildings (eq. 3) multiplies what the towers see of {factors}."
    if scaled := [name for name, mean in means.items() if abs(mean - 1) > checks.MOST_SCALED]:
        yield checks.NORMALISATION.warn(
            f"The buildings' emissions may be far off. {text} Its constants are Basel's, so run without it.",
            Remedy.setting("as_published" if settings.as_published else "buildings.normalise", False),
            checks.posterior_of(*scaled),
        )
    else:
        yield checks.NORMALISATION.passed(text)


def _on_the_year(
    result: Result, model: BottomUp, settings: InversionSettings, gaps: Sequence[Gap], zone: tzinfo
) -> Iterator[Check]:
    """A long gap's warning also says what the missing months do to the year, so that they are read of once."""
    if "annual" not in result.tables:
        yield checks.WHOLE_WEEKS.fail(
            "There are no weekly or annual fluxes, as no week has enough hours on weekdays and at the weekend, by day "
            "and by night. Import more weeks, or ask for fewer observations in a cycle.",
            Remedy.setting("sampling.fewest"),
        )
        yield long_gap_check(gaps, zone, values=checks.ANNUAL)
        return
    yield checks.WHOLE_WEEKS.passed(
        f"All four groups are solved in {counted(int(result.values['weeks'].value), 'week')}."
    )
    months, seasons = len(months_of_the_year(result.tables["monthly"])), _on_the_seasons(result, model, settings)
    short = f"The annual figures rest on only {counted(months, 'month')} of the year.{seasons}"
    gap = long_gap_check(gaps, zone, short if months < 12 else "The other weeks stand for that time.", checks.ANNUAL)
    if months == 12:
        yield checks.WHOLE_YEAR.passed(checks.WHOLE_YEAR.claim + seasons)
    else:
        alone = f"{short} Import the others, or quote single weeks."
        yield checks.WHOLE_YEAR.warn(gap.message if gap.is_raised else alone, Remedy.action("import"))
    yield gap
    yield _on_shared_errors(result, settings)


def _on_the_seasons(result: Result, model: BottomUp, settings: InversionSettings) -> str:
    """What the weeks that were solved do to each component that has a season."""
    weeks, text = Weeks.of(result.tables), ""
    scales = np.ones(len(model.terms)) if settings.as_published else to_whole_year(model, weeks)
    for term, scale, mean in zip(model.terms, scales, weeks.of_the_year(), strict=True):
        if term.yearly > 0 and abs(excess := mean / term.yearly - 1) > 0.02:
            amount, name = f"{100 * abs(excess):.0f} %", NAMES[term.component].lower()
            if scale == 1:
                text += f" That makes {name} {amount} too {'high' if excess > 0 else 'low'}."
            else:
                text += (
                    f" They allow for {name} being {amount} {'above' if excess > 0 else 'below'} a year's mean then."
                )
    return text


def _on_shared_errors(result: Result, settings: InversionSettings) -> Check:
    terms = result.tables["week_terms"]
    linked = Weeks.of(result.tables | {"week_terms": replace(terms, rows=terms.rows.assign(shares_errors=True))})
    shared, alone = (one.of_the_area(one.through_months()).sd for one in (linked, replace(linked, shared=None)))
    growth = dict(zip(NAMES, np.nan_to_num(shared / alone, nan=1), strict=True))
    most = max(growth, key=lambda name: growth[name])
    name = "the total" if most == "total" else NAMES[most].lower()
    size = f"the uncertainty of {name} {growth[most]:.1f} times as large"
    if not settings.as_published:
        return checks.INDEPENDENCE.passed(
            f"An error of the maps is the same in every week. Allowing for it makes {size}."
        )
    text = f"The weeks count as independent. Allowing for the error of the maps, which they share, would make {size}."
    if affected := [f"annual_{name}" for name, own in growth.items() if own > checks.MOST_SHARED]:
        message = f"The annual ± are too small. {text} Switch off As published to allow for it."
        return checks.INDEPENDENCE.warn(message, Remedy.setting("as_published", False), affected)
    return checks.INDEPENDENCE.passed(text)


def on_the_solve(
    result: Result,
    model: BottomUp,
    settings: InversionSettings,
    coldness: object = None,
    gaps: Sequence[Gap] = (),
    zone: tzinfo = UTC,
) -> list[Check]:
    """`coldness` is not used; programs written against the first release pass it."""
    return [
        *_at_their_bounds(result.tables["factors"].rows.query("informed"), settings),
        *_told_apart(result.tables["correlations"].rows),
        *_on_the_fit(result, settings),
        *_on_what_is_seen(result.tables["observations"].rows, model, settings),
        *_on_the_year(result, model, settings, gaps, zone),
        pattern_check(result),
    ]
