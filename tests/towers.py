"""Simulated tower tables and maps, for the analyses that look at the ground."""

import json
from datetime import timedelta

import numpy as np
import pandas as pd
import rasterio
from pyproj import Transformer

from tests.support import NOON

# Case 02 of the FFP reference table, for a sensor 20 m above the displacement and a roughness length of 1 m.
AIR = {"friction_velocity": 0.45, "obukhov_length": -50, "crosswind_sigma": 1.1, "boundary_layer_height": 1400}


def half_hours(count, start=NOON, **columns):
    edges = [(start + timedelta(minutes=30 * index)).isoformat() for index in range(count + 1)]
    return pd.DataFrame({"start": edges[:-1], "end": edges[1:], **columns})


def place_tower(cli, epsg, easting, northing, *options, name="tower"):
    longitude, latitude = Transformer.from_crs(epsg, 4326, always_xy=True).transform(easting, northing)
    cli.ok("platform", cli.campaign, name, "--kind", "tower", "--lat", latitude, "--lon", longitude, *options)


def write_raster(path, values, epsg, west, north, pixel, nodata=None):
    """Row 0 is in the north."""
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype, "nodata": nodata}
    place = {"crs": epsg and f"EPSG:{epsg}", "transform": rasterio.Affine(pixel, 0, west, 0, -pixel, north)}
    with rasterio.open(path, "w", "GTiff", **shape, **place) as raster:
        raster.write(values, 1)
    return path


def rectangle(west, east, south, north, **properties):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [np.array(ring, float).tolist()]},
    }


def geojson(features, epsg=None):
    crs = {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}}} if epsg else {}
    return json.dumps({"type": "FeatureCollection", "features": features, **crs})
