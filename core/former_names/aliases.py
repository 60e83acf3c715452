"""The one table of former names, and the import hook that serves it."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# The former package, the present one, and the modules or packages that went from one to the other.
_REGROUPED = (
    ("core", "core.quantities", "arrays variables units flags times fitting"),
    ("core.physics", "core.quantities", "air constants sun"),
    ("core.most", "core.quantities", "similarity"),
    (
        "core",
        "core.measurements",
        "campaign series periods platform_data track rounds edits gases live_buffer decimation",
    ),
    ("core", "core.conditions", "flux_filters rain wind_sectors daily_cycle degree_days leaf_season public_holidays"),
    ("core", "core.report", "platform_table"),
    ("core.analysis", "core.methods", "registry"),
    ("core.analysis", "app.analysing", "side_by_side"),
    ("core", "app.campaign", "overview"),
    ("core", "core.methods", "resistance most emission_factors eddy_covariance footprint partition inversion"),
    ("app", "app.campaign", "opening checking copying backups merging loading"),
    ("app", "app.imports", "map_layers"),
    ("app", "app.live", "recording recording_sink rig simulating"),
    ("app", "app.analysing", "running repeating derived_series raw_files"),
    ("app", "app.handover", "exporting reporting"),
    ("app", "app.computer", "approvals base_maps error_log user_folders workers self_test"),
)
_MODULES = {
    "core.wording": "core.quantities.as_text",
    "core.review.history": "core.measurements.edit_history",
    "core.review.levels": "core.measurements.measuring_levels",
    "core.review.timing": "core.measurements.measuring_lags",
    "core.review.rules": "core.conditions.rule_filters",
    "core.drivers": "core.conditions.weather_and_traffic",
    "app.campaigns": "app.campaign.describing",
    "app.importing": "app.imports.logs",
    "app.editing": "app.review.sources",
    "app.output": "app.computer.safe_writing",
    "core.analysis.plain_words": "core.former_names.rewriting",
    "core.methods.most.similarity": "core.quantities.similarity",  # as `from core.most import` asks for it
    **{
        f"{package}.{old}": f"core.methods.partition.{new}"
        for package in ("core.partition", "core.methods.partition")
        for old, new in (("gap_filling", "net_flux"), ("sums", "sum_tables"))
    },
    "core.messages": "core.former_names.rewriting",
    "core.analysis.choice_names": "app.former_names",
    **{f"{old}.{name}": f"{new}.{name}" for old, new, names in _REGROUPED for name in names.split()},
}
# What left a module that is still there: where it went, and after a colon any new name.
_NAMES = {
    "core.measurements.edits": dict.fromkeys(
        ("pack_rows", "unpack_rows", "within", "retimed", "corrected"), "core.measurements.applied_edits"
    ),
    "app.analysing.raw_files.memory": dict.fromkeys(
        ("remember_folder", "folder_has_changed"), "app.analysing.raw_files.changes"
    ),
    "app.live.recording": {"MARKERS": "core.measurements.marks"},
    "db.store": {"files_of": "db.on_disk"},
    "devices.tables.time_columns": {"Content": "devices.tables.clocks"},
    "devices.formats.ameriflux": {"grade_quality_flags": "devices.files.grades"},
    "core.methods.most.narrative": {"add_warnings": "core.methods.most.checking"},
    "core.analysis.result": {"Run": "core.measurements.campaign", "RAW_FILES": "core.measurements.campaign"},
    "core.methods.resistance.narrative": {"warnings": "core.methods.resistance.doubts:survey_checks"},
    "core.maps.layers": {"tower_layer": "core.measurements.track"},
    "core.methods.inversion.narrative": {"on_the_solve": "core.methods.inversion.diagnosis"},
    "core.report.drawing": dict.fromkeys(
        ("draw_outlines", "draw_scale_and_north", "draw_furniture", "draw_maps"), "core.report.map_drawing"
    ),
    "core.report.campaign_report": {"Section": "app.former_names"},
}
_EMPTIED = ("core.physics", "core.review")


def _present(name: str) -> str | None:
    package, _, module = name.rpartition(".")
    return _MODULES.get(name) or (f"{_MODULES[package]}.{module}" if package in _MODULES else None)


def _moved_name(module: str, name: str) -> Any:
    if name not in _NAMES[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, renamed = _NAMES[module][name].partition(":")
    return getattr(import_module(home), renamed or name)


class _Forwarding:
    """Loads a module as ever, and then points its former names to where they are now."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)


class _Aliases:
    """A former path gives the very module that has its place now, not a copy."""

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if name in _EMPTIED:
            return ModuleSpec(name, None, is_package=True)
        if _present(name):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name in _NAMES and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _Forwarding(spec.loader)  # type: ignore[assignment]
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_present(module.__name__)))


def install() -> None:
    sys.meta_path.insert(0, _Aliases())
