"""A grid of values as a GeoTIFF."""

import numpy as np
from rasterio.io import MemoryFile

from core.arrays import Floats
from core.maps.area import Area
from core.maps.regridding import north_up

NO_DATA = -9999.0


def to_geotiff(area: Area, values: Floats, title: str, unit: str = "", simulated: bool = False) -> bytes:
    shape = {"height": area.shape[0], "width": area.shape[1], "count": 1, "dtype": "float32", "nodata": NO_DATA}
    place = {"crs": f"EPSG:{area.grid.projection.epsg}", "transform": north_up(area)}
    with MemoryFile() as file:
        with file.open(driver="GTiff", compress="deflate", **shape, **place) as raster:
            raster.write(np.where(np.isnan(values), NO_DATA, values)[::-1].astype(np.float32), 1)
            raster.set_band_description(1, title + " (simulated)" * simulated)
            raster.set_band_unit(1, unit)
        return bytes(file.read())
