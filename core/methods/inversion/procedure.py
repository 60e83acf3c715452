"""The inversion's steps in order. Where one lacks its inputs, the result holds those before it and names the lack."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core.analysis.contract import Inputs
from core.analysis.result import Result
from core.checks import Check
from core.conditions.daily_cycle import day_numbers
from core.conditions.flux_filters import filter_table
from core.conditions.gaps import gaps_in, long_gap_check
from core.conditions.public_holidays import weekend_checks
from core.errors import MissingInput
from core.maps.area import Area
from core.maps.grid import Grid
from core.maps.projection import Projection
from core.maps.sources import COMPONENTS, LAND_COVER, inventory_kind
from core.measurements.platform_data import PlatformData
from core.measurements.track import tower_layer
from core.methods.footprint import MOST_CELLS_ACROSS, SUBLAYER
from core.methods.inversion import budget, checks, narrative, tables
from core.methods.inversion.bottom_up import BottomUp, bottom_up
from core.methods.inversion.calm_nights import drop_calm_nights
from core.methods.inversion.cycles import GROUPS, Hours, monday
from core.methods.inversion.diagnosis import on_the_solve
from core.methods.inversion.observations import Tower, filtered, hourly, no_footprint, seen_from
from core.methods.inversion.reach import view_checks
from core.methods.inversion.settings import InversionSettings
from core.methods.inversion.solving import Solution, solve
from core.methods.inversion.timing import read_drivers
from core.methods.inversion.weeks import NAMES, Weeks
from core.progress import Progress, portion
from core.quantities.as_text import counted, listed
from core.quantities.times import HOUR
from core.remedies import Remedy

_ADD_COVER = Remedy.action("layer", LAND_COVER)


def study_area(towers: list[PlatformData], settings: InversionSettings) -> Area:
    """A square around the towers' middle, widened to hold each one's footprints."""
    latitude, longitude = np.array([(one.platform.latitude, one.platform.longitude) for one in towers], float).T
    projection = Projection.around(latitude[0], longitude[0])
    places = np.array(projection.to_metres(latitude, longitude))
    middle = (places.min(axis=1) + places.max(axis=1)) / 2
    low = np.minimum(places.min(axis=1) - settings.radius - 1e-3, middle - settings.extent / 2)
    high = np.maximum(places.max(axis=1) + settings.radius + 1e-3, middle + settings.extent / 2)
    if not np.all(high - low <= 1.1 * MOST_CELLS_ACROSS * settings.cell_size):
        raise MissingInput(
            "The towers are too far apart for one study area. Name those of one district, or raise the cell size.",
            Remedy.setting("tower_platforms"),
            Remedy.setting("cell_size"),
        )
    return Area.covering(Grid(projection, settings.cell_size), low[0], high[0], low[1], high[1])


def _on_what_is_left_out(model: BottomUp) -> Check:
    if not model.lacking:
        return checks.ALL_COMPONENTS.passed()
    parts = "; ".join(
        f"{listed(NAMES[name].lower() for name in model.lacking if model.lacking[name] == wanted)}, for want of "
        f"{wanted}"
        for wanted in dict.fromkeys(model.lacking.values())
    )
    return checks.ALL_COMPONENTS.warn(
        f"Left out: {parts}. The other components take up any such flux, and are off by as much. Add what is "
        "lacking, or an inventory.",
        Remedy.action("layer", inventory_kind(next(iter(model.lacking)))) if model.ground else _ADD_COVER,
    )


def _prior(
    inputs: Inputs, towers: list[PlatformData], hours: Hours, settings: InversionSettings, notes: list[str]
) -> BottomUp | None:
    """None, with a check on what is needed, if there can be no prior."""
    drivers = read_drivers(inputs, towers, hours, settings)
    needs = {
        f"the position of {one.platform.name}": Remedy.field(one.platform.name, "position")
        for one in towers
        if one.platform.latitude is None
    }
    if not any(source.kind == LAND_COVER or source.kind.endswith("inventory") for source in inputs.maps):
        needs["a land-cover map, or inventory maps"] = _ADD_COVER
    model = (
        None if needs else bottom_up(inputs.maps, study_area(towers, settings), drivers, hours.local, settings, notes)
    )
    if model and model.terms:
        notes.append(checks.PRIOR_MADE.passed())
        if settings.extent < 2 * settings.radius:
            widened = f"The study area is widened to hold the footprints, {settings.radius:g} m around each tower."
            notes.append(checks.STUDY_AREA.passed(widened))
        notes.append(_on_what_is_left_out(model))
        return model
    helpful = ["building heights", "streets", "population"]
    helpful += [
        text for name, text in (("traffic", "traffic counts"), ("shortwave", "sunshine")) if name in drivers.assumed
    ]
    helpful += ["air temperatures"] * (drivers.temperature is None)
    notes.append(
        checks.PRIOR_MADE.fail(
            "The maps are not made, and only the hourly observations are prepared. Add "
            f"{listed(needs or ['maps that cover the towers, with named classes'])}. The maps are also better with "
            f"{listed(helpful)}.",
            next(iter(needs.values()), _ADD_COVER),
        )
    )
    return None


def _shared(towers: list[Tower], parts: list[pd.DataFrame], hours: Hours, notes: list[str]) -> pd.DataFrame:
    """Only the hours that all towers have, so that no cycle leans towards one site."""
    for tower, part in zip(towers, parts, strict=True):
        if not len(part):
            raise _nothing_left(tower, alone=len(towers) == 1)
    rows = pd.concat(parts, ignore_index=True)
    rows = rows[rows.groupby("hour")["tower"].transform("size") == len(towers)]
    if (shared := len(rows) // len(towers)) < max(map(len, parts)) / 2:
        own = listed(f"{tower.name} has {len(part):,}" for tower, part in zip(towers, parts, strict=True))
        text = f"Most fluxes are unused, as the towers share only {counted(shared, 'hour')}; {own}. Name fewer towers."
        fewer = Remedy.setting(
            "tower_platforms", max(zip(towers, parts, strict=True), key=lambda one: len(one[1]))[0].name
        )
        if not shared:
            raise MissingInput(text, fewer)
        notes.append(checks.SHARED_HOURS.warn(text, fewer))
    elif len(towers) > 1:
        notes.append(checks.SHARED_HOURS.passed(f"The towers share {counted(shared, 'hour')}."))
    for tower in towers:
        tower.remove(
            "an hour that another tower lacks", ~np.isin(hours.periods.place(tower.periods.middles)[0], rows["hour"])
        )
    hour = rows["hour"].to_numpy(int)
    labels = {"cycle": monday(hours.cycle[hour]).astype(str), "group": np.array(GROUPS)[hours.group[hour]]}
    return rows.assign(start=hours.periods.starts[hour], **labels).sort_values(
        ["cycle", "group", "start"], kind="stable"
    )


def _add_solution(
    result: Result, rows: pd.DataFrame, found: Solution, model: BottomUp, hours: Hours, as_published: bool
) -> None:
    factors = tables.factors(rows, found)
    made = {
        "factors": factors,
        "skill": tables.skill(rows),
        "factors_by_group": tables.by_group(factors),
        "correlations": tables.correlations(factors),
    }
    if terms := budget.week_terms(model, hours, set(zip(rows["cycle"], rows["group"], strict=True)), not as_published):
        made |= {"week_terms": terms, "cell_terms": budget.cell_terms(model)}
        weeks = Weeks.of(made)
        year = weeks if as_published else replace(weeks, maps=weeks.maps * budget.to_whole_year(model, weeks)[:, None])
        made = {"annual": budget.annual(year), "weekly": budget.weekly(weeks), "monthly": budget.monthly(weeks)} | made
        cells = model.area.layer("", "", "", np.where(model.mapped, 0.0, np.nan)).cells
        result.layers = {
            layer.name: layer for layer in year.layers(year.through_months(), model.area.grid, cells, annual=True)
        }
    result.tables |= made


def _nothing_left(tower: Tower, alone: bool) -> MissingInput:
    worst = str(max(tower.filters, key=lambda row: row["removed"])["filter"])
    text, remedies = f"No hour is left at {tower.name}. Most of its periods are lost to “{worst}”.", []
    if worst == no_footprint(SUBLAYER):
        text += " Allow a low sensor to keep them."
        remedies.append(Remedy.setting("allow_sublayer", True))
    if not alone:
        text += " The other towers can be named without it."
        remedies.append(Remedy.setting("tower_platforms"))
    return MissingInput(text, *remedies)


@np.errstate(invalid="ignore", divide="ignore")  # the periods that would warn are rejected, with their reason
def invert(inputs: Inputs, platforms: list[PlatformData], settings: InversionSettings, progress: Progress) -> Result:
    names, notes = [one.platform.name for one in platforms], list[str]()
    progress(0, "Filtering the fluxes")
    zone, country = inputs.details.zone, inputs.details.country
    others = [tuple(set(names) - {name}) for name in names]
    towers = [filtered(one, rest, settings, notes, zone) for one, rest in zip(platforms, others, strict=True)]
    hours = Hours.around(np.concatenate([tower.periods.middles[tower.kept] for tower in towers]), zone, country)
    notes += weekend_checks(day_numbers(hours.local), hours.group >= GROUPS.index("weekend-day"))
    progress(0.05, "Building the bottom-up model")
    model, parts, found = _prior(inputs, platforms, hours, settings, notes), [], None
    for number, tower in enumerate(towers):
        step = portion(portion(progress, 0.15, 0.7), number / len(towers), (number + 1) / len(towers))
        seen = seen_from(tower, model, inputs.maps, hours, settings, notes, step) if model else None
        if seen is not None:
            drop_calm_nights(tower, seen, others[number], inputs, settings, notes)
        parts.append(hourly(tower, seen, hours, settings, notes))
    rows = _shared(towers, parts, hours, notes)
    gaps = gaps_in(np.unique(rows["start"]), HOUR)
    counts = rows.groupby(["cycle", "group"]).size().rename("observations").reset_index()
    counts["skipped"] = counts["observations"] < settings.sampling.fewest
    if model and counts["skipped"].all():
        raise MissingInput(
            f"No cycle has {settings.sampling.fewest} hourly observations; the most is "
            f"{counts['observations'].max()}. "
            "Import more weeks, loosen the filters, or ask for fewer observations in a cycle.",
            Remedy.action("import"),
            Remedy.setting("sampling.fewest", int(counts["observations"].max())),
        )
    rows = rows[~np.repeat(counts["skipped"].to_numpy(), counts["observations"]) | counts["skipped"].all()].reset_index(
        drop=True
    )
    local, result = hours.local[rows["hour"].to_numpy(int)], Result()
    if model:
        found = solve(rows, local.normalize().asi8, settings, portion(progress, 0.7, 0.95))
        priors = rows[list(COMPONENTS)].to_numpy()
        posterior = (priors * found.samples.mean[found.problem]).sum(axis=1)
        rows = rows.assign(prior=priors.sum(axis=1), posterior=posterior, held_out=found.held_out)
        _add_solution(result, rows, found, model, hours, settings.as_published)
    result.tables |= {
        "observations": tables.observations(rows),
        "cycles": tables.cycles(counts, found),
        "daily_cycles": tables.daily_cycles(
            rows, local, found, (platforms[0].platform.latitude or 0) < 0, settings, country
        ),
        "filters": filter_table([row | {"tower": tower.name} for tower in towers for row in tower.filters]),
    } | ({"parameters": tables.parameters(settings, model.origins)} if model else {})
    if result.layers:
        result.add_layer(tower_layer(*(one.platform for one in platforms)))
    result.values = narrative.values(result, model)
    result.findings, result.charts = narrative.findings(result), narrative.charts(result)
    if model:
        result.add_checks(*on_the_solve(result, model, settings, gaps=gaps, zone=zone), *view_checks(rows, model))
    else:
        notes.append(long_gap_check(gaps, zone, "No cycle covers that time.", checks.ANNUAL))
    result.add_checks(*notes)
    result.method = narrative.method(model, names, settings, result)
    return result
