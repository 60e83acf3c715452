"""Adding maps to a campaign, and handing them to analyses."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from app.campaign.describing import read_overview
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.imports.city_maps import add_extract, describe_extract
from app.imports.layer_text import class_list as class_list
from core.checks import Check
from core.errors import CampaignProblem, ImportProblem
from core.maps import layer_checks
from core.maps.features import GIVE_CRS, read_lines
from core.maps.sources import (
    BUILDING_HEIGHT,
    CANOPY,
    HEIGHT_KINDS,
    MAP_KINDS,
    OPENSTREETMAP,
    STREETS,
    SURFACE,
    MapSource,
)
from core.maps.stand_ins import maps_read
from core.measurements.campaign import LayerInfo
from core.progress import Progress, no_progress
from core.quantities.as_text import listed
from core.remedies import Remedy
from db import catalogue
from db.store import Store
from devices.files.input_file import InputFile
from devices.files.map_files import map_bytes, map_format, refuse_tiles
from devices.openstreetmap.recognition import is_extract

if TYPE_CHECKING:
    from core.maps.description import Description

_TALL = 25  # m, as a mean over all the ground
_NEAR = 0.02  # °, about 2 km


def _source(store: Store, layer: LayerInfo) -> MapSource:
    read = cache(partial(catalogue.layer_data, store, layer.id))
    return MapSource(layer.name, layer.kind, layer.format, read, layer.options, layer.simulated)


def map_sources(store: Store, overview: Overview, kinds: Collection[str]) -> list[MapSource]:
    """They load on demand, so they are good only while `store` is open."""
    return [_source(store, layer) for layer in maps_read(overview.layers, kinds)]


def source_of_file(file: InputFile, kind: str = STREETS, **options: Any) -> MapSource:
    data = map_bytes(file)
    return MapSource(
        file.name, kind, map_format(data), lambda: data, {name: one for name, one in options.items() if one}
    )


def look_at_map(file: InputFile, crs: str | None = None, progress: Progress = no_progress) -> "Description":
    from core.maps.description import describe_map

    if is_extract(file):
        return describe_extract(file, progress)
    return describe_map(source_of_file(file, crs=crs))


def _on_lengths(source: MapSource, found: "Description") -> list[Check]:
    from core.maps.heights import height_checks
    from core.maps.regridding import features_of, shape_levels, unit_of_heights
    from core.maps.streets import width_checks

    choose = Remedy.option("unit", "ft")
    checks = [
        replace(one, remedy=choose) if one.is_raised and one.code == layer_checks.HEIGHT_UNIT.code else one
        for one in (*height_checks([source]), *width_checks([source]))
    ]
    if source.kind not in (BUILDING_HEIGHT, CANOPY):
        return checks
    if source.is_raster:
        typical = found.means["band 1"] * unit_of_heights(source).metres
    else:
        heights = shape_levels(source, features_of(source))
        typical = float(np.nansum(heights) / max(np.isfinite(heights).sum(), 1))
    message = (
        f"The heights seem too large, at {typical:.0f} m on average. They may be in feet, or above sea level. Check "
        "the unit and the kind."
    )
    remedy = Remedy.option("kind", SURFACE) if source.is_raster else choose
    return [layer_checks.HEIGHTS.warn_if(typical > _TALL, message, remedy), *checks]


def _notes(source: MapSource, found: "Description", overview: Overview) -> list[str]:
    west, east, south, north = found.bounds
    placed = [one for one in overview.platforms if one.kind == "tower" and one.latitude is not None]
    near = [
        one
        for one in placed
        if south - _NEAR <= (one.latitude or 0) <= north + _NEAR
        and west - _NEAR <= (one.longitude or 0) <= east + _NEAR
    ]
    notes: list[str] = []
    if placed:
        notes.append(
            layer_checks.POSITION.warn_if(
                not near,
                f"The map is of no use to a tower: it lies around {(south + north) / 2:.4f}, "
                f"{(west + east) / 2:.4f}, far from "
                f"{listed(one.name for one in placed)}. Check the tower's position and the map's coordinate system.",
                GIVE_CRS,
            )
        )
    if source.kind in (*HEIGHT_KINDS, STREETS):
        notes += _on_lengths(source, found)
    if known := [
        f"{name} as {cover}"
        for name, cover in source.options.get("classes", {}).values()
        if cover not in ("other", name)
    ]:
        notes.append(f"It counts {listed(known)}.")
    if classes := source.options.get("classes"):
        vague = {code: name for code, (name, cover) in classes.items() if cover == "other"}
        message = (
            f"No kind of cover is known for {listed(vague.values())}, so that ground counts as no road, building or "
            "plant. Say in the layer's classes what each counts as."
        )
        example = ",".join(f"{code}=NAME:COVER" for code in list(vague)[:2])
        notes.append(layer_checks.COVER_CLASSES.warn_if(vague, message, Remedy.option("classes", example)))
    return notes


def holds_city(file: InputFile, kind: str | None) -> bool:
    """Whether it is to be added as OpenStreetMap, which also serves whoever asks for its streets."""
    refuse_tiles(file)
    if is_extract(file) and kind not in (None, STREETS, OPENSTREETMAP):
        raise ImportProblem(
            f"{file.name} is an OpenStreetMap extract. Add it as that, and it stands in for the land cover, building "
            "heights and streets that the campaign lacks.",
            Remedy.option("kind", OPENSTREETMAP),
        )
    return kind == OPENSTREETMAP or is_extract(file)


def add_map(path: Path, file: InputFile, kind: str, simulated: bool = False, **options: Any) -> list[str]:
    """`options` are as in `MapSource`. A file that the campaign has already takes them in place of its own.

    Returns what was done, and the checks.
    """
    from core.maps.description import describe_map, settled_options

    if kind not in MAP_KINDS:
        raise ImportProblem(f"There is no kind of layer {kind!r}. Use {listed(MAP_KINDS, 'or', most=40)}.")
    if holds_city(file, kind):
        return add_extract(path, file, simulated=simulated)
    source = source_of_file(file, kind, **options)
    digest = hashlib.sha256(source.read()).hexdigest()
    with open_campaign(path) as store:
        overview = read_overview(store)
        twin = next((layer for layer in overview.layers if (layer.sha256, layer.kind) == (digest, kind)), None)
        source = replace(source, options=(twin.options if twin else {}) | source.options)
        found = describe_map(source)
        source = replace(source, options=settled_options(source, found))
        if kind == STREETS:
            read_lines(source.read(), kind, file.name, source.options.get("crs"))
        if twin and twin.options == source.options:
            return [f"The campaign has {file.name} already, as layer {twin.id}."]
        summary = f"{file.name} ({found.size}, {found.system}) {'changed' if twin else 'added'} as {kind}."
        with store.transaction():
            for old in overview.layers if source.is_raster and kind in HEIGHT_KINDS else ():
                if old.sha256 == digest and old.kind != kind and old.kind in HEIGHT_KINDS:  # it can be only one of them
                    catalogue.remove_layer(store, old.id)
                    summary += f" It is no longer {old.kind}."
            if twin:
                catalogue.set_layer_options(store, twin.id, source.options)
            else:
                catalogue.add_layer(store, file.name, kind, source.format, source.read(), simulated, source.options)
            catalogue.write_log(store, "import", summary)
        return [summary, *_notes(source, found, overview)]


def _layer(overview: Overview, layer_id: int) -> LayerInfo:
    for layer in overview.layers:
        if layer.id == layer_id:
            return layer
    raise CampaignProblem(
        f"The campaign has no layer {layer_id}. Choose from its list of layers.", Remedy.action("list")
    )


def stored_map(path: Path, layer_id: int) -> InputFile:
    with open_campaign(path) as store:
        return InputFile.of_bytes(_layer(read_overview(store), layer_id).name, catalogue.layer_data(store, layer_id))


def remove_map(path: Path, layer_id: int) -> str:
    with open_campaign(path) as store, store.transaction():
        summary = f"Layer {layer_id}, {_layer(read_overview(store), layer_id).name}, removed."
        catalogue.remove_layer(store, layer_id)
        catalogue.write_log(store, "change", summary)
        return summary
