"""Each step in words: its subset, its size and its fit, or what it lacks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.analysis.result import Heading, Table
from core.methods.partition.chain import Chain
from core.methods.partition.joint import AWAKE_FROM
from core.methods.partition.outcome import Outcome
from core.quantities.as_text import counted, listed, number

AFTER_ANOTHER = "a fit of "
_ORDERS = {
    "lee": ("threshold", "respiration", "vehicles", "space heating", "water heating", "photosynthesis"),
    "menzer-mcfadden": ("space heating", "vehicles", "water heating", "threshold", "respiration", "photosynthesis"),
}


def _subsets(found: Outcome, chain: Chain) -> dict[str, str]:
    fit, record, lee = found.fit, found.record, chain.settings.order == "lee"
    winter = f"leaf-off days below {chain.subsets.frozen_below:g} °C"
    quiet = " before 5 h" if chain.exposure is None else " with little traffic"
    if record.road is not None and len(chain.quiet_nights):
        quiet = f" with at most {100 * record.road[chain.quiet_nights].max():.0f} % road"
    subsets = {
        "threshold": "nights",
        "respiration": f"nights above {fit.warm_above:.1f} °C" + quiet * (lee or fit.vehicles is None),
        "vehicles": f"leaf-off days above {fit.transition_above:.1f} °C" if lee else winter,
        "space heating": "leaf-off nights" if lee else f"nights of {winter},{quiet}",
        "water heating": f"{'leaf-off days' if lee else winter}, {chain.subsets.first_hour:g} to "
        f"{chain.subsets.last_hour:g} h",
        "photosynthesis": "all daylight, with the flux filled",
    }
    together = dict.fromkeys(("vehicles", "space heating"), "nights, and leaf-off daylight") | {"respiration": "nights"}
    if found.record.occupancy is None or chain.exposure is None:
        together["water heating"] = f"leaf-off days, {min(AWAKE_FROM, chain.subsets.first_hour):g} to 24 h"
    return subsets | together if chain.settings.joint else subsets


def _fits(found: Outcome, chain: Chain) -> Iterator[tuple[str, str]]:
    fit = found.fit
    if not np.isnan(fit.change_point):
        yield "threshold", f"a change point at {fit.change_point:.1f} °C"
    elif fit.terms:
        yield "threshold", "none, as nothing is heated"
    if fit.respiration:
        yield "respiration", f"{number(fit.respiration[0], 4)} exp({fit.respiration[1]:.4f} T)"
    if fit.vehicles is not None:
        yield "vehicles", f"{number(fit.vehicles[-1])} × traffic" + " × road fraction" * (found.record.road is not None)
    if fit.heating:
        lines = f"{counted(len(set(chain.stand_in[chain.group])), 'line')} by sector and year"
        yield "space heating", lines + ", scaled by hour" * bool(fit.terms) if found.heated else "none shows"
    if fit.water is not None:
        sectors = len(np.unique(found.record.sector[found.parts["water_heating"] > 0]))
        kind = "a daily pattern" if found.record.occupancy is None else "a slope on occupancy"
        yield "water heating", f"{kind} in {counted(sectors, 'sector')}" if sectors else "none shows"
    if np.isfinite(found.parts["photosynthesis"]).any():
        yield "photosynthesis", "the residual"


def _lack(step: str, found: Outcome, chain: Chain | None, subset: str) -> str:
    fit = found.fit
    if chain is None:
        return "air temperatures, on the tower or a station"
    if step == "vehicles" and chain.exposure is None:
        return "traffic counts" + ", and road fractions from footprints" * (chain.settings.order == "lee")
    if step in fit.rows and len(fit.rows[step]) < chain.subsets.fewest:
        return f"{chain.subsets.fewest} periods of {subset} (this subset is too small, with {len(fit.rows[step])})"
    if step == "threshold":
        return "a night flux that falls with warmth and then rises"
    done = {"respiration": fit.respiration, "vehicles": fit.vehicles, "space heating": fit.heating}
    before = [
        name
        for name in _ORDERS[chain.settings.order][: _ORDERS[chain.settings.order].index(step)]
        if done.get(name, 1) is None
    ]
    return AFTER_ANOTHER + before[0] if before else "traffic that varies in its subset"


def step_table(found: Outcome, order: str, points: pd.DataFrame | None) -> Table:
    chain, rows = found.chain, []
    subsets, fits = (_subsets(found, chain), dict(_fits(found, chain))) if chain else ({}, {})
    measured = np.flatnonzero(~np.isnan(found.record.flux))
    used = (
        found.fit.rows
        | {"gap filling": measured}
        | ({"photosynthesis": np.flatnonzero(~found.record.night)} if "photosynthesis" in fits else {})
    )
    subsets["gap filling"] = "all that pass the filters"
    fits["gap filling"] = "by " + listed(["weather", *found.record.whole.features])
    for step in ("gap filling", *_ORDERS[order]):
        own, explained = used.get(step, measured[:0]), np.nan
        if points is not None and len(bins := points[points["step"] == step].dropna(subset="fitted")) > 2:
            explained = 1 - np.average((bins["y"] - bins["fitted"]) ** 2, weights=bins["periods"]) / max(
                np.cov(bins["y"], fweights=bins["periods"], ddof=0), 1e-12
            )
        row = {
            "step": step,
            "subset": subsets.get(step, "") if step in used else "",
            "periods": len(own),
            "days": len(np.unique(found.record.day[own])),
        }
        rows.append(
            row
            | {
                "fit": fits.get(step, ""),
                "r2": explained,
                "needs": "" if step in fits else _lack(step, found, chain, subsets.get(step, "")),
            }
        )
    labels = {"step": "Step", "subset": "Subset", "periods": "Periods", "days": "Days", "fit": "Fit"}
    return Table.of(
        "Steps",
        rows,
        {name: Heading(label) for name, label in labels.items()}
        | {"r2": Heading("r² of the bins", "", 2), "needs": Heading("Not made; it needs")},
    )
