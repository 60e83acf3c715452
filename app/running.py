"""Running an analysis, and getting a stored run back."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.campaigns import read_overview, read_streets
from app.loading import platform_data
from app.opening import open_campaign
from core.analysis.contract import Inputs, Scene
from core.analysis.registry import find_analysis
from core.analysis.result import Run
from core.analysis.settings import build
from core.overview import Overview
from core.progress import Progress, no_progress, portion
from core.times import now
from core.version import __version__
from db import catalogue, runs
from db.store import Store


@dataclass(frozen=True)
class LoadedRun:
    run: Run
    scene: Scene
    out_of_date: bool


def run_analysis(path: Path, name: str, values: Mapping[str, Any], progress: Progress = no_progress) -> LoadedRun:
    """Run the analysis with the settings in `values`, under nested or dotted keys, and store the result."""
    analysis = find_analysis(name)
    settings = build(analysis.settings, values)
    with open_campaign(path) as store:
        overview = read_overview(store)
        platforms = {
            role.setting: role.resolve(
                overview.platforms, overview.platforms_with(role.variables), getattr(settings, role.setting)
            )
            for role in analysis.roles
        }
        data = {role: platform_data(store, overview, one) if one else None for role, one in platforms.items()}
        result = analysis.run(Inputs(overview.details, data), settings, portion(progress, 0, 0.95))
        simulated = any(
            source.simulated for one in platforms.values() if one for source in overview.sources_in_use(one)
        )
        if simulated:
            result.warnings.insert(0, "These results come from simulated data, not from measurements.")
        inputs = {role: one.name if one else None for role, one in platforms.items()}
        run = Run(
            0,
            name,
            now(),
            __version__,
            settings.model_dump(mode="json"),
            inputs,
            overview.fingerprint(inputs),
            simulated,
        )
        progress(0.95, "Saving the run")
        with store.transaction():
            run = runs.save_run(store, run, result)
            catalogue.write_log(store, "run", f"Run {run.id}: {analysis.title}.")
        return read_run(store, overview, run)


def read_run(store: Store, overview: Overview, run: Run) -> LoadedRun:
    scene = Scene(runs.load_result(store, run.id), overview.details.zone, read_streets(store), run.simulated)
    return LoadedRun(run, scene, overview.is_out_of_date(run))


def load_run(path: Path, run_id: int) -> LoadedRun:
    with open_campaign(path) as store:
        overview = read_overview(store)
        return read_run(store, overview, overview.run(run_id))
