"""Map layers to and from GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from core.errors import ImportProblem
from core.maps.layers import GridLayer, Layer, LineLayer

_DECIMALS = 7  # a centimetre


def _feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def to_geojson(layer: Layer) -> dict[str, Any]:
    if isinstance(layer, GridLayer):
        east, north = layer.grid.centres(layer.cells)
        corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) * layer.grid.size / 2
        latitude, longitude = layer.grid.projection.to_degrees(east[:, None] + corners[0], north[:, None] + corners[1])
        rings = np.stack([longitude, latitude], axis=-1).round(_DECIMALS).tolist()
        features = [
            _feature("Polygon", [ring], value=value, unit=layer.unit)
            for ring, value in zip(rings, layer.values.tolist(), strict=True)
        ]
    elif isinstance(layer, LineLayer):
        features = [_feature("LineString", line.round(_DECIMALS).tolist()) for line in layer.lines()]
    else:
        points = np.column_stack([layer.longitude, layer.latitude]).round(_DECIMALS).tolist()
        features = [
            _feature("Point", point, label=label, description=description)
            for point, label, description in zip(points, layer.labels, layer.descriptions, strict=True)
        ]
    return {"type": "FeatureCollection", "name": layer.name, "features": features}


def _lines(item: Any) -> Iterator[Any]:
    kind = item["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for part in item["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _lines(part)
    elif kind == "Feature" and item["geometry"]:
        yield from _lines(item["geometry"])
    elif kind == "LineString":
        yield item["coordinates"]
    elif kind in ("MultiLineString", "Polygon"):
        yield from item["coordinates"]
    elif kind == "MultiPolygon":
        for polygon in item["coordinates"]:
            yield from polygon


def read_lines(data: bytes, name: str, title: str) -> LineLayer:
    """The lines and polygon outlines of a GeoJSON file called `title`."""
    try:
        rows = [point[:2] for line in _lines(json.loads(data)) for point in (*line, (np.nan, np.nan))]
        points = np.array(rows, dtype=float).reshape(-1, 2)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ImportProblem(f"{title} is not valid GeoJSON. Export it again from your GIS.") from None
    if np.isnan(points).all():
        raise ImportProblem(f"{title} holds no lines or polygons. Choose a file of streets.")
    if np.any(np.abs(points) > (180, 90)):
        raise ImportProblem(f"{title} is not in degrees. Export it again in WGS 84 (EPSG:4326).")
    return LineLayer(name, title, points[:, 1], points[:, 0])
