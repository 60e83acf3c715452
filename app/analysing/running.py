"""Running an analysis, and getting a stored run back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.analysing.derived_series import give_to_tower
from app.analysing.inherited_checks import inherited_checks, turned_directions
from app.analysing.raw_files.finding import absolute
from app.analysing.staleness import is_out_of_date
from app.campaign.city import read_city
from app.campaign.describing import read_overview, read_streets
from app.campaign.loading import platform_data, read_source_areas
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.computer.approvals import is_approved
from app.computer.workers import keep_algebra_to_one_thread
from app.imports.map_layers import map_sources
from app.review.standing_rules import extend_rules
from core.analysis.contract import Inputs, Scene
from core.analysis.corrections import older_method
from core.analysis.result import Result
from core.analysis.settings import build, describe, flatten
from core.checks import SIMULATED_RESULTS
from core.errors import ChecksFailed, ExportProblem
from core.measurements.campaign import RAW_FILES, Details, Run
from core.measurements.platform_names import with_renamed_remedy
from core.methods.registry import find_analysis
from core.progress import Progress, no_progress, portion
from core.quantities.as_text import suggestion
from core.quantities.times import now
from core.version import __version__
from db import catalogue, runs
from db.store import Store

if TYPE_CHECKING:
    from core.methods.eddy_covariance.period import Method
    from core.methods.eddy_covariance.processed import Processed


@dataclass(frozen=True)
class LoadedRun:
    run: Run
    scene: Scene
    out_of_date: bool

    @property
    def older_method(self) -> list[str]:
        return older_method(self.run.version, find_analysis(self.run.analysis).corrections)

    def during(self, span: str) -> "LoadedRun":
        """With the maps of one of its analysis's spans, such as a week, in place of its own."""
        analysis, result = find_analysis(self.run.analysis), self.scene.result
        if span not in (spans := analysis.spans(result)):
            raise ExportProblem(
                f"Run {self.run.id} has no maps for {span!r}. "
                + (f"After the @ comes a year or a Monday. {suggestion(span, spans)}" if spans else "Leave out the @.")
            )
        layers = result.layers | dict(analysis.layers_during(result, span))
        return replace(self, scene=replace(self.scene, result=replace(result, layers=layers)))


def _process_files(details: Details, afresh: bool, method: "Method", progress: Progress) -> "Processed":
    from app.analysing.raw_files.processing import process_files

    return process_files(details, method, progress, afresh=afresh)


def compute_run(
    store: Store,
    overview: Overview,
    name: str,
    values: Mapping[str, Any],
    progress: Progress = no_progress,
    afresh: bool = False,
) -> tuple[Run, Result]:
    """Nothing is stored. `afresh` reuses no work on raw files."""
    analysis = find_analysis(name)
    settings = build(analysis.settings, values)
    if flatten(settings.model_dump()).get("reading.metadata"):
        from app.analysing.raw_files.from_eddypro import completed

        settings = build(analysis.settings, completed(values))
    paths = {
        info.key: text for info in describe(analysis.settings) if info.path and (text := getattr(settings, info.key))
    }
    settings = settings.model_copy(update={key: absolute(text) for key, text in paths.items()})
    platforms = {
        key: platform
        for role in analysis.roles
        for key, platform in role.resolve_all(
            overview.platforms, overview.platforms_with(role.variables), getattr(settings, role.setting)
        ).items()
    }
    named = {role: one.name if one else None for role, one in platforms.items()}
    data = {
        role: platform_data(store, overview, one, series_from=analysis.series_from or ()) if one else None
        for role, one in platforms.items()
    }
    built_on: list[Run] = []

    def earlier(other: str) -> Result | None:
        if found := overview.latest_run(other, named.get("tower_platform")):
            built_on.append(found)
        return runs.load_result(store, found.id) if found else None

    maps = map_sources(store, overview, analysis.maps)
    inputs = Inputs(overview.details, data, maps, earlier, partial(_process_files, overview.details, afresh))
    keep_algebra_to_one_thread()
    result = analysis.run(inputs, settings, progress)
    named |= {one.analysis: f"run {one.id}" for one in built_on}
    named |= {RAW_FILES: result.raw_fingerprint} if result.raw_fingerprint else {}
    seen = [source for one in platforms.values() if one for source in overview.sources_seen(one, name, named)]
    simulated = any(one.simulated for group in (seen, maps, built_on) for one in group)
    for one in filter(None, data.values()):
        sources = overview.sources_seen(one.platform, name, named)
        result.add_checks(*inherited_checks(overview, one, sources, result.checks))
        if analysis.maps and one.platform.kind == "tower":
            result.add_checks(*turned_directions(store, overview, one, sources))
    result.add_checks(*[SIMULATED_RESULTS] * simulated)
    result = replace(result, checks=analysis.in_order(result.checks))
    stored = settings.model_dump(mode="json")
    fingerprint = overview.fingerprint(name, named, settings=stored)
    run = Run(0, name, now(), __version__, stored, named, fingerprint, simulated, raw_listings=result.raw_listings)
    return run, result


def store_run(store: Store, run: Run, result: Result) -> Run:
    """With any series that it gives its tower."""
    title = find_analysis(run.analysis).title
    with store.transaction():
        run, overview = runs.save_run(store, run, result), read_overview(store)
        if result.series and (tower := run.inputs["tower_platform"]):
            give_to_tower(store, overview, overview.platform(tower), run, title, result.series)
            extend_rules(store)
        catalogue.write_log(store, "run", f"Run {run.id}: {title}.")
    return run


def run_analysis(
    path: Path, name: str, values: Mapping[str, Any], progress: Progress = no_progress, strict: bool = False
) -> LoadedRun:
    """Run the analysis with the settings in `values`, under nested or dotted keys, and store the result.

    If `strict`, a check that fails raises an error instead.
    """
    with open_campaign(path) as store:
        extend_rules(store)  # to what has been recorded or derived since
        run, result = compute_run(store, read_overview(store), name, values, portion(progress, 0, 0.95))
        if strict:
            ChecksFailed.refuse(result.checks)
        progress(0.95, "Saving the run")
        run = store_run(store, run, result)
        return read_run(store, read_overview(store), run)


def _places(values: Mapping[str, Any]) -> list[str]:
    flat = flatten(values)
    return [flat[key] for key in ("files", "reading.metadata") if flat.get(key)]


def unapproved_files(overview: Overview, values: Mapping[str, Any]) -> list[str]:
    """Raw files among the settings that come from one of the campaign's runs, and that nobody has named here."""
    stored = {place for run in overview.runs for place in _places(run.settings)}
    return [place for place in _places(values) if place in stored and not is_approved(place)]


def read_run(store: Store, overview: Overview, run: Run) -> LoadedRun:
    result, tower = runs.load_result(store, run.id), run.inputs.get("tower_platform")
    present_names = {then: now for now, then in run.former_names.items()}
    result = replace(result, checks=[with_renamed_remedy(one, present_names) for one in result.checks])
    areas = (
        read_source_areas(store, overview, tower) if "route" in result.layers and "tower_platform" in run.inputs else []
    )
    city = read_city(store) if result.layers else None
    scene = Scene(result, overview.details.zone, read_streets(store), run.simulated, areas, city)
    return LoadedRun(run, scene, is_out_of_date(overview, run))


def load_run(path: Path, run_id: int) -> LoadedRun:
    with open_campaign(path) as store:
        overview = read_overview(store)
        return read_run(store, overview, overview.run(run_id))
