"""Tables, layers, figures, platforms and original files, written out."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from app.analysing.running import LoadedRun
from app.campaign.describing import overview, read_overview
from app.campaign.loading import platform_data
from app.campaign.mending import verify_bytes
from app.campaign.opening import open_campaign
from app.campaign.salvaging import export_spared
from app.computer.safe_writing import ending_of, replacing, scratch_folder, write_bytes
from app.imports.logs import earlier_import
from core.analysis.result import Chart, Table
from core.checks import MARKS, Check
from core.errors import ExportProblem
from core.maps.base_map import BaseMap
from core.maps.geojson import to_geojson
from core.maps.gpx import to_gpx
from core.maps.layers import GridLayer, Layer, LineLayer, PointLayer
from core.measurements.campaign import DERIVED
from core.measurements.platform_data import PlatformData
from core.measurements.rounds import find_rounds
from core.measurements.track import Track
from core.methods.registry import find_analysis
from core.progress import Progress, no_progress
from core.quantities.as_text import counted, suggestion
from core.report.csv_table import write_csv
from core.report.platform_table import platform_table
from core.version import __version__
from db import sources
from db.on_disk import SUFFIX
from db.problems import Damaged
from devices.files.input_file import InputFile

TABLE_ENDINGS = (".csv", ".xlsx", ".nc")
SHAPE_ENDINGS = (".geojson", ".kml")
LAYER_ENDINGS = (*SHAPE_ENDINGS, ".csv", ".html")
GRID_ENDINGS = (".tif", ".nc", *LAYER_ENDINGS)
POINT_ENDINGS = (*LAYER_ENDINGS, ".gpx")
FIGURE_ENDINGS = (".png", ".svg", ".pdf")

_SIMULATED = "Simulated data, not measurements."
_Layer = TypeVar("_Layer", bound=Layer)
_Item = TypeVar("_Item")


def _pick(items: Mapping[str, _Item], name: str | None, what: str, loaded: LoadedRun) -> _Item:
    """The first if there is no `name`."""
    if name is None and items:
        return next(iter(items.values()))
    if name is None or name not in items:
        named = f" {name!r}" if name else ""
        raise ExportProblem(
            f"Run {loaded.run.id} has no {what}{named}. "
            f"{suggestion(name or '', items) if items else 'Export another part of it.'}"
        )
    return items[name]


def write_tables(out: Path, tables: dict[str, Table], zone: tzinfo, about: list[str], progress: Progress) -> None:
    """A CSV file takes the first."""
    with replacing(out) as draft:
        if out.suffix.lower() == ".csv":
            write_csv(draft, next(iter(tables.values())).rows, zone)
        else:
            from core.report.workbook import write_workbook

            with scratch_folder() as scratch:
                write_workbook(draft, tables, zone, about, progress, scratch)


def _about(loaded: LoadedRun) -> list[str]:
    """For a file's metadata: where it comes from, and what to know before quoting it."""
    run, result = loaded.run, loaded.scene.result
    return [
        f"Run {run.id}: {find_analysis(run.analysis).title}, by Fluxvan {run.version}. Checks: {MARKS[result.state]}.",
        *[_SIMULATED] * run.simulated,
        *["Out of date: an input has changed since this run."] * loaded.out_of_date,
        *loaded.older_method,
        *(one.line for one in result.lead),
    ]


def _attributes(about: Sequence[str], checks: Iterable[Check]) -> dict[str, str]:
    """Of a netCDF file."""
    return {
        "source": f"Fluxvan {__version__}",
        "history": f"Exported by Fluxvan {__version__}",
        "comment": "\n".join(about),
        "checks": json.dumps([one.to_json() for one in checks], ensure_ascii=False),
    }


def export_table(loaded: LoadedRun, name: str | None, out: Path, progress: Progress = no_progress) -> None:
    """Without a `name`, a workbook holds every table."""
    ending = ending_of(out, TABLE_ENDINGS, "a table")
    tables = loaded.scene.result.tables
    table = _pick(tables, name, "table", loaded)
    if ending == ".nc":
        from core.report.netcdf import write_table

        with replacing(out) as draft:
            return write_table(draft, table, _attributes(_about(loaded), loaded.scene.result.checks))
    write_tables(out, {name: table} if name else tables, loaded.scene.zone, _about(loaded), progress)


def _titled(layer: _Layer, simulated: bool, out_of_date: bool) -> _Layer:
    return replace(layer, title=layer.title + " (simulated)" * simulated + " (out of date)" * out_of_date)


def _write_shapes(out: Path, layer: Layer, simulated: bool, loaded: LoadedRun | None = None) -> None:
    out_of_date = loaded is not None and loaded.out_of_date
    if out.suffix.lower() == ".kml":
        from core.maps.kml import to_kml

        write_bytes(out, to_kml(_titled(layer, simulated, out_of_date), _about(loaded) if loaded else ()))
    else:
        content = to_geojson(layer) | {
            name: True for name, holds in (("simulated", simulated), ("out_of_date", out_of_date)) if holds
        }
        if loaded:
            content |= {
                "description": " ".join(_about(loaded)),
                "checks": [one.to_json() for one in loaded.scene.result.checks],
            }
        write_bytes(out, json.dumps(content, ensure_ascii=False).encode())


def _layer_rows(layer: Layer) -> pd.DataFrame:
    if isinstance(layer, GridLayer):
        (latitude, longitude), (easting, northing) = layer.grid.degrees(layer.cells), layer.grid.centres(layer.cells)
        place = {"latitude": latitude, "longitude": longitude, "easting": easting, "northing": northing}
        return pd.DataFrame(place | {"value": layer.values})
    rows = pd.DataFrame({"latitude": layer.latitude, "longitude": layer.longitude})
    if isinstance(layer, LineLayer):
        return rows.assign(line=rows["latitude"].isna().cumsum() + 1).dropna()
    return rows.assign(label=layer.labels, description=layer.descriptions)


def export_layer(loaded: LoadedRun, name: str | None, out: Path, progress: Progress = no_progress) -> None:
    ending = ending_of(out, (*GRID_ENDINGS, ".gpx"), "a layer")
    if name and "@" in name:
        name, _, span = name.partition("@")
        loaded = loaded.during(span)
    layers = loaded.scene.result.layers
    if ending == ".gpx":
        points = _pick(
            {key: one for key, one in layers.items() if isinstance(one, PointLayer)}, name, "layer of points", loaded
        )
        return write_bytes(out, to_gpx(_titled(points, loaded.run.simulated, loaded.out_of_date), _about(loaded)))
    layer = _pick(layers, name, "layer", loaded)
    if ending == ".csv":
        with replacing(out) as draft:
            write_csv(draft, _layer_rows(layer), loaded.scene.zone)
    elif ending == ".html":
        from core.report.web_map import web_map

        write_bytes(out, web_map(loaded.scene, layer.name if name else None).encode())
    elif ending in SHAPE_ENDINGS:
        _write_shapes(out, layer, loaded.run.simulated, loaded)
    elif isinstance(layer, GridLayer) and ending == ".nc":
        from core.report.netcdf import write_grid

        titled = _titled(layer, loaded.run.simulated, loaded.out_of_date)
        with replacing(out) as draft:
            write_grid(draft, titled, _attributes(_about(loaded), loaded.scene.result.checks))
    elif isinstance(layer, GridLayer):
        from core.maps.geotiff import layer_to_geotiff

        write_bytes(out, layer_to_geotiff(_titled(layer, loaded.run.simulated, loaded.out_of_date), _about(loaded)))
    else:
        kind = "netCDF map" if ending == ".nc" else "GeoTIFF"
        raise ExportProblem(f"Only a grid makes a {kind}, and {layer.name} is none. Export it as .geojson or .kml.")


def draw_chart(
    loaded: LoadedRun,
    chart: Chart,
    format: str = "png",
    width: int = 1350,
    about: Sequence[str] = (),
    dark: bool = False,
    base_map: BaseMap | None = None,
) -> bytes:
    from core.report.drawing import render

    scene = replace(loaded.scene, dark=dark, base_map=base_map or loaded.scene.base_map)
    return render(find_analysis(loaded.run.analysis).painter(chart.kind), scene, chart.subject, format, width, about)


def export_figure(loaded: LoadedRun, name: str | None, out: Path, progress: Progress = no_progress) -> None:
    ending = ending_of(out, FIGURE_ENDINGS, "a figure")
    chart = _pick({chart.name: chart for chart in loaded.scene.result.charts}, name, "figure", loaded)
    write_bytes(out, draw_chart(loaded, chart, ending[1:], width=2700, about=_about(loaded)))


EXPORTERS = {"table": export_table, "layer": export_layer, "figure": export_figure}


def kind_for(out: Path) -> str:
    """Which of `EXPORTERS` the file's ending calls for."""
    ending = ending_of(out, dict.fromkeys(TABLE_ENDINGS + GRID_ENDINGS + POINT_ENDINGS + FIGURE_ENDINGS), "a run")
    return "table" if ending in TABLE_ENDINGS else "figure" if ending in FIGURE_ENDINGS else "layer"


def spare_imported_log(path: Path, out: Path, unless: int | None = None) -> None:
    """Raises if `out` is the user's own copy of a log in the campaign, `unless` of that very source."""
    if (
        out.is_file()
        and (source := earlier_import(overview(path), InputFile.at(out, any_size=True)))
        and source.id != unless
    ):
        raise ExportProblem(f"{out} is the log that was imported as source {source.id}. Choose another name.")


def _route(data: PlatformData) -> LineLayer:
    """Each line is labelled with its round."""
    if (track := Track.of(data)) is None:
        raise ExportProblem(f"{data.platform.name} has no GPS track, and so no route. Export it as .csv or .xlsx.")
    lines = [
        (" ".join(filter(None, [f"Round {one.number}", one.label, "(excluded)" * one.excluded])), line)
        for one in find_rounds(data, track)
        if len((part := track.between(one.start, one.end)).times) > 1
        for line in part.layer(spacing=0).lines()
    ]
    longitude, latitude = np.vstack([np.empty((0, 2)), *(np.vstack([line, [np.nan] * 2]) for _, line in lines)]).T
    return LineLayer("route", f"Route of {data.platform.name}", latitude, longitude, [label for label, _ in lines])


def export_platform(
    path: Path, name: str, out: Path, with_position: bool = False, raw: bool = False, progress: Progress = no_progress
) -> list[str]:
    """Its series as a table, or its route as lines. Returns notes on the values that were left empty."""
    ending = ending_of(out, TABLE_ENDINGS + SHAPE_ENDINGS, "a platform")
    with open_campaign(path) as store:
        found = read_overview(store)
        data = platform_data(store, found, found.platform(name), raw)
        in_use = found.sources_in_use(data.platform)
        simulated = any(source.simulated for source in in_use)
        if ending in SHAPE_ENDINGS:
            _write_shapes(out, _route(data), simulated)
            return []
        table, flagged = platform_table(data, with_position)
    about = [
        f"{found.details.name}: {table.title}, {'as imported' if raw else 'with its edits'}.",
        *[_SIMULATED] * simulated,
    ]
    notes = [f"{counted(count, 'flagged value')} left empty: {reason}." for reason, count in flagged.items()]
    if ending == ".nc":
        from core.report.netcdf import write_platform

        checks = [
            Check(one.code, one.state, f"{source.name}: {one.message}", one.remedy, one.values)
            for source in in_use
            for one in source.checks
            if one.state in ("warn", "fail")
        ]
        with replacing(out) as draft:
            write_platform(draft, table, data, _attributes(about + notes, checks))
    else:
        write_tables(out, {table.title: table}, found.details.zone, about, progress)
    return notes


def export_original(path: Path, source_id: int, out: Path) -> None:
    """The very bytes that were imported or recorded."""
    if out.suffix.lower() == SUFFIX or out.resolve() == path.resolve():
        raise ExportProblem(f"{out.name} is a campaign's name, and a log must not replace one. Choose another.")
    try:
        with open_campaign(path) as store, replacing(out) as draft, draft.open("wb") as output:
            if (source := read_overview(store).source(source_id)).kind == DERIVED:
                raise ExportProblem(
                    f"Source {source_id} was computed, and has no original file. Export its run's table."
                )
            verify_bytes(store, source)
            output.writelines(sources.original_bytes(store, source_id))
    except Damaged:
        if not export_spared(path, source_id, out):
            raise
