"""A base map from a GeoTIFF in any projection: in colour, with a palette, or as shades of grey."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Geod, Transformer
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import RasterioError
from rasterio.transform import from_bounds
from rasterio.vrt import WarpedVRT

from core.errors import ImportProblem
from core.maps.base_map import too_coarse
from core.maps.opening import open_geotiff
from devices.base_maps.base_map import Bounds, Picture


class GeoTiffMap:
    is_online = False

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._open() as raster:
            if raster.crs is None:
                raise ImportProblem(f"{path.name} states no projection. Assign one in your GIS and save it again.")
            self.attribution = raster.tags().get("TIFFTAG_COPYRIGHT", "")[:200]
            row, column = raster.height // 2, raster.width // 2
            x, y = raster.xy([row, row + 1], [column, column])
            longitudes, latitudes = Transformer.from_crs(raster.crs.to_wkt(), 4326, always_xy=True).transform(x, y)
            self.problem = too_coarse(Geod(ellps="WGS84").line_length(longitudes, latitudes))
            self._bands = [1, 2, 3] if raster.count >= 3 else [1]
            self._palette = None
            if raster.colorinterp[0] == ColorInterp.palette:
                self._palette = np.array([colour[:3] for _, colour in sorted(raster.colormap(1).items())], np.uint8)
            sample = raster.read(self._bands, out_shape=(len(self._bands), 256, 256), masked=True).compressed()
            sample = sample[np.isfinite(sample)]
            photograph = len(self._bands) == 3 and raster.dtypes[0] == "uint8"
            self._levels = (0, 255) if photograph or not len(sample) else np.percentile(sample, [1, 99])

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            with open_geotiff(self._path, self._path.name) as raster:
                yield raster
        except RasterioError:
            raise ImportProblem(
                f"{self._path.name} cannot be read as a GeoTIFF. Export it again from your GIS."
            ) from None

    def render(self, epsg: int, bounds: Bounds, width: int, height: int) -> Picture:
        west, east, south, north = bounds
        view = {
            "crs": f"EPSG:{epsg}",
            "transform": from_bounds(west, south, east, north, width, height),
            "width": width,
            "height": height,
        }
        smooth = Resampling.bilinear if self._palette is None else Resampling.nearest
        with (
            self._open() as raster,
            WarpedVRT(
                raster, resampling=smooth, add_alpha=ColorInterp.alpha not in raster.colorinterp, **view
            ) as warped,
        ):
            values, seen = warped.read(self._bands), warped.read(warped.colorinterp.index(ColorInterp.alpha) + 1) > 0
        picture, (low, high) = np.zeros((height, width, 4), np.uint8), self._levels
        if self._palette is None:
            shares = (np.nan_to_num(np.moveaxis(values, 0, -1)).clip(low, high) - low) / (high - low or 1)
            picture[..., :3] = np.round(255 * shares)
        else:
            picture[..., :3] = self._palette[np.minimum(values[0], len(self._palette) - 1)]
        picture[..., 3] = 255 * seen
        return picture
