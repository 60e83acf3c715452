"""The towers' hourly fluxes, their variances, and the priors that their footprints see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from typing import cast

import numpy as np
import pandas as pd

from core.conditions.flux_filters import FilterRow, apply_rules, flux_rules, tower_flux
from core.errors import MissingInput
from core.maps.projection import Place
from core.maps.sources import COMPONENTS, MapSource
from core.measurements.periods import Periods
from core.measurements.platform_data import PlatformData
from core.methods.footprint import Plume, footprints, input_checks, read_conditions
from core.methods.inversion import checks
from core.methods.inversion.bottom_up import BottomUp
from core.methods.inversion.cycles import Hours
from core.methods.inversion.settings import InversionSettings
from core.methods.inversion.views import views
from core.progress import Progress
from core.quantities.arrays import Floats, Mask
from core.quantities.as_text import counted
from core.quantities.times import HOUR
from core.quantities.variables import MOLAR_FLUX
from core.remedies import Remedy

LEAST_CAPTURED = 0.2  # of a footprint, on the map


@dataclass
class Tower:
    """Its periods that have a flux. `kept` narrows as the steps go on, each adding to `filters`."""

    data: PlatformData
    periods: Periods
    flux: Floats
    kept: Mask
    filters: list[FilterRow]

    @property
    def name(self) -> str:
        return self.data.platform.name

    def remove(self, reason: str, rows: Mask) -> None:
        if removed := int((self.kept & rows).sum()):
            self.kept = self.kept & ~rows
            share = 100 * removed / len(rows)
            self.filters.append(
                {"filter": reason, "removed": removed, "share": share, "left": int(self.kept.sum()), "not_checked": 0}
            )


def filtered(
    data: PlatformData, others: tuple[str, ...], settings: InversionSettings, notes: list[str], zone: tzinfo = UTC
) -> Tower:
    series, periods = tower_flux(data, notes, zone)
    if periods.length > HOUR:
        raise MissingInput(
            f"The fluxes of {data.platform.name} are averages of over an hour. Import hours or half hours.",
            Remedy.action("import", platform=data.platform.name),
        )
    flux = periods.mean(series)
    kept, rows = apply_rules(flux_rules(periods, data, flux, settings.filters, others), data.platform.name, notes)
    return Tower(data, periods, flux, kept, rows)


def no_footprint(reason: str) -> str:
    """As the table of filters names it."""
    return f"no footprint: {reason}"


def seen_from(
    tower: Tower,
    model: BottomUp,
    maps: Sequence[MapSource],
    hours: Hours,
    settings: InversionSettings,
    notes: list[str],
    progress: Progress,
) -> pd.DataFrame:
    """For each of the tower's periods, the priors of eq. 2 with the factors of eq. 3. Those without are removed."""
    air = read_conditions(tower.data, maps, settings)
    if np.isnan(air.direction).all():
        raise MissingInput(
            f"{tower.name} has no wind direction, which its footprints need. Import it.",
            Remedy.option("map", "COLUMN=wind_direction", tower.name),
        )
    rows, inside = air.periods.place(tower.periods.middles)
    tower.remove("no friction velocity", ~inside)
    found = footprints(
        "ffp", air, settings.allow_sublayer, wanted=np.isin(np.arange(len(air.periods)), rows[tower.kept])
    )
    for reason in np.unique(found.reasons[rows[tower.kept]]):
        tower.remove(no_footprint(reason), (found.reasons[rows] == reason) & bool(reason))
    notes += [
        replace(one, message=f"{tower.name}: {one.message}", values=checks.SOLVED)
        for one in input_checks(air, found, settings)
    ]
    platform = tower.data.platform
    place = Place.at(platform.latitude or 0, platform.longitude or 0, model.area.grid.projection)
    seen = views(cast(Plume, found.model), air.direction[found.valid], place, model, settings, progress)
    captured, factors, on_maps = (found.for_all(one)[rows] for one in (seen.captured, seen.building_factors, seen.maps))
    tower.remove(f"under {100 * LEAST_CAPTURED:.0f} % of the footprint is on the map", captured < LEAST_CAPTURED)
    hour, priors = hours.periods.place(tower.periods.middles)[0], {name: np.zeros(len(rows)) for name in COMPONENTS}
    for term, view in zip(model.terms, on_maps.T, strict=True):
        priors[term.component] += view * term.series[hour]
    priors["heating"] *= factors[:, 0]
    priors["commercial"] *= factors[:, 1]
    return pd.DataFrame(
        priors | {"heating_factor": factors[:, 0], "commercial_factor": factors[:, 1], "captured": captured}
    )


def hourly(
    tower: Tower, seen: pd.DataFrame | None, hours: Hours, settings: InversionSettings, notes: list[str]
) -> pd.DataFrame:
    """A row for each hour with a kept period, numbered in `hour`."""
    periods, errors = tower.periods, settings.errors
    own = periods.mean(tower.data.good("co2_flux_error")) ** 2
    if (unknown := np.isnan(own[tower.kept])).any():
        text = (
            f"{tower.name} has no random error of its flux in {counted(int(unknown.sum()), 'period')}, so "
            f"{errors.default_error:g} {MOLAR_FLUX} for an hour stands in."
        )
        notes.append(
            checks.FLUX_ERRORS.warn(
                f"Each ± is rough, as {text} Import the errors if they exist.",
                Remedy.option("map", "COLUMN=co2_flux_error", tower.name),
            )
            if unknown.mean() > checks.MOST_FILLED
            else checks.FLUX_ERRORS.passed(text)
        )
    else:
        notes.append(checks.FLUX_ERRORS.passed(f"Every flux of {tower.name} has its random error."))
    direction = np.radians(periods.direction(tower.data.good("wind_direction")))
    columns = {
        "observed": tower.flux,
        "variance": np.nan_to_num(own, nan=errors.default_error**2 * HOUR / periods.length),
    }
    rows = pd.DataFrame(columns | {"east": np.sin(direction), "north": np.cos(direction)})
    rows = (rows if seen is None else rows.join(seen))[tower.kept]
    groups = rows.groupby(hours.periods.place(periods.middles[tower.kept])[0])
    means = groups.mean().rename_axis("hour")
    means["variance"] = means["variance"] / groups.size() + errors.model_variance
    means["wind_direction"] = np.degrees(np.arctan2(means.pop("east"), means.pop("north"))) % 360
    return means.reset_index().assign(tower=tower.name)
