"""What a map source holds, found by reading it all once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from core.errors import ImportProblem
from core.maps.classes import code_text, unnamed_class
from core.maps.features import GIVE_CRS, WGS84, find_field, number_in
from core.maps.regridding import features_of, open_raster, usable
from core.maps.sources import FOUND_UNIT, LAND_COVER, MAP_KINDS, STREETS, MapSource
from core.quantities.as_text import counted, listed
from core.remedies import Remedy

MOST_CLASSES = 60


@dataclass(frozen=True)
class Description:
    """`rows` are a raster's, or features. `bounds` are west, east, south and north [°]. `codes` is None if too many."""

    rows: int
    size: str
    system: str
    bounds: tuple[float, ...]
    means: dict[str, float]
    codes: dict[str, list[str] | None]  # by property; under "" for a raster


def _in_degrees(name: str, crs: CRS, west: float, south: float, east: float, north: float) -> tuple[float, ...]:
    west, south, east, north = Transformer.from_crs(crs, WGS84, always_xy=True).transform_bounds(
        west, south, east, north
    )
    if not (abs(south) <= 90 and abs(north) <= 90 and abs(west) <= 360 and abs(east) <= 360):
        raise ImportProblem(
            f"{name} does not lie on the Earth in {crs.name}. Give its true system, such as EPSG:27700.", GIVE_CRS
        )
    return west, east, south, north


def _sorted(codes: set[str]) -> list[str] | None:
    return (
        sorted(codes, key=lambda code: (len(code) if code.isdecimal() else 99, code))
        if len(codes) <= MOST_CLASSES
        else None
    )


def _of_raster(source: MapSource) -> Description:
    total, count, codes = 0.0, 0, set[str]()
    with open_raster(source) as (raster, own):
        if raster.count >= 3 and raster.dtypes[0] == "uint8":
            raise ImportProblem(
                f"{source.name} is a colour picture, not a map of values. It can be a base map instead."
            )
        step = max(4_000_000 // raster.width, 1)
        for first in range(0, raster.height, step):
            values = raster.read(
                1, window=((first, min(first + step, raster.height)), (0, raster.width)), masked=True
            ).compressed()
            values = values[usable(values)]
            total, count = total + float(values.sum(dtype=float)), count + len(values)
            if len(codes) <= MOST_CLASSES:
                codes |= set(map(code_text, np.unique(values)[: MOST_CLASSES + 1]))
        crs, size = CRS.from_wkt(own.to_wkt()), f"{raster.width:,} × {raster.height:,} pixels"
        if not count:
            raise ImportProblem(f"{source.name} holds no values, only gaps. Export it again from your GIS.")
        bounds = _in_degrees(source.name, crs, *np.sort(np.reshape(raster.bounds, (2, 2)), axis=0).ravel())
        return Description(raster.height, size, crs.name, bounds, {"band 1": total / count}, {"": _sorted(codes)})


def _of_features(source: MapSource) -> Description:
    found = features_of(source)
    whole, points = (
        list({item.number: item for item in found.items}.values()),
        np.concatenate([item.parts[0] for item in found.items]),
    )
    means, codes = {}, {}
    for field in found.fields[:200]:
        having = [item for item in whole if item.properties.get(field) not in (None, "")]
        codes[field] = _sorted({code_text(item.properties[field]) for item in having})
        if having and not np.isnan(mean := np.mean([number_in(item, field) for item in having])):
            means[field] = float(mean)
    bounds = _in_degrees(source.name, found.crs, *points.min(axis=0), *points.max(axis=0))
    return Description(len(whole), counted(len(whole), "feature"), found.crs.name, bounds, means, codes)


def describe_map(source: MapSource) -> Description:
    return _of_raster(source) if source.is_raster else _of_features(source)


def settled_options(source: MapSource, found: Description) -> dict[str, Any]:
    """Its options, with the property that holds its values chosen and every class that it has named."""
    options, holds = dict(source.options), MAP_KINDS[source.kind].holds
    if holds == "lines" and source.is_raster:
        raise ImportProblem(
            f"{source.name} is a raster, but streets are lines. Add it as land cover, or choose GeoJSON.",
            Remedy.option("kind", LAND_COVER),
        )
    units = MAP_KINDS[source.kind].units
    if options.get("unit", FOUND_UNIT) == FOUND_UNIT and FOUND_UNIT in units:
        options.pop("unit", None)
    elif units:
        options.setdefault("unit", "people" if "people" in units else None)
        if options["unit"] not in units:
            raise ImportProblem(
                f"Say what the values of {source.name} are: {listed(units, 'or')}.",
                *(Remedy.option("unit", name, label=one.title) for name, one in units.items()),
            )
    elif "unit" in options:
        raise ImportProblem(f"A layer of {source.kind} has no choice of unit. Leave the unit out.")
    if holds == "lines":
        return options
    if not source.is_raster:
        features = features_of(source)
        if (holds != "count" or units[options["unit"]].per_area) and np.mean(
            [item.kind == "Polygon" for item in features.items]
        ) < 0.1:
            raise ImportProblem(
                f"{source.name} holds hardly any polygons, which {source.kind} needs. Lines can be added as streets.",
                Remedy.option("kind", STREETS),
            )
        options["field"] = find_field(features, options.get("field"), source.name, numeric=holds != "classes")
    if holds == "classes":
        if (codes := found.codes.get("" if source.is_raster else options["field"])) is None:
            raise ImportProblem(
                f"{source.name} has over {MOST_CLASSES} different values, the limit for land cover. If they "
                "are heights, choose another kind; if it was resampled, do that again with the nearest value.",
                Remedy.option("kind", "KIND"),
            )
        named = {code.casefold(): names for code, names in options.get("classes", {}).items()}
        options["classes"] = {code: named.get(code.casefold()) or unnamed_class(code) for code in codes}
    elif options.get("classes"):
        raise ImportProblem(
            f"Only land cover has classes. Leave them out, or add {source.name} as land cover.",
            Remedy.option("kind", LAND_COVER),
        )
    return options
