"""A base map pieced together from square web-Mercator tiles, from a file or a server."""

import html
import io
import math
import re
from typing import Protocol

import numpy as np
from PIL import Image

from core.maps.base_map import too_coarse
from core.maps.projection import transform
from devices.base_maps.base_map import Bounds, Picture
from devices.base_maps.online import OnlineTiles

_MERCATOR, _WORLD = 3857, 2 * math.pi * 6_378_137  # m
_TILE = 256  # px
_MOST_TILES = 64  # for one view


class TileSource(Protocol):
    attribution: str
    zooms: range

    def tile(self, zoom: int, column: int, row: int) -> bytes | None: ...


class TiledMap:
    def __init__(self, source: TileSource) -> None:
        self._source = source
        self.attribution = html.unescape(re.sub("<[^>]*>", "", source.attribution))[:200]

    @property
    def problem(self) -> str:
        """A pixel's size is that at the equator, and so at most twice that in any city."""
        return getattr(self._source, "problem", "") or too_coarse(_WORLD / _TILE / 2 ** self._source.zooms[-1])

    @property
    def is_online(self) -> bool:
        return isinstance(self._source, OnlineTiles)

    def render(self, epsg: int, bounds: Bounds, width: int, height: int) -> Picture:
        """Only tiles in view are asked for."""
        west, east, south, north = bounds
        x, y = transform(epsg, _MERCATOR, [west, west, east, east], [north, south, south, north])
        blank = np.zeros((height, width, 4), np.uint8)
        if not np.isfinite([x, y]).all():
            return blank
        zooms = self._source.zooms
        zoom = min(max(round(math.log2(_WORLD * width / _TILE / np.ptp(x))), zooms[0]), zooms[-1])
        across, down = (x / _WORLD + 0.5) * 2**zoom, (0.5 - y / _WORLD) * 2**zoom
        columns, rows = (range(max(int(axis.min()), 0), min(int(axis.max()) + 1, 2**zoom)) for axis in (across, down))
        if not 0 < len(columns) * len(rows) <= _MOST_TILES:
            return blank
        mosaic = Image.new("RGBA", (len(columns) * _TILE, len(rows) * _TILE))
        for column in columns:
            for row in rows:
                if tile := _picture(self._source.tile(zoom, column, row)):
                    mosaic.paste(tile, ((column - columns[0]) * _TILE, (row - rows[0]) * _TILE))
        # Across a city, the two projections differ by little more than a turn and a stretch.
        corners = np.column_stack([across - columns[0], down - rows[0]]).ravel() * _TILE
        return np.asarray(
            mosaic.transform((width, height), Image.Transform.QUAD, corners.tolist(), Image.Resampling.BILINEAR)
        )


def _picture(data: bytes | None) -> Image.Image | None:
    try:
        with Image.open(io.BytesIO(data or b""), formats=["PNG", "JPEG", "WEBP"]) as image:
            return image.convert("RGBA").resize((_TILE, _TILE)) if max(image.size) <= 8 * _TILE else None
    except (OSError, Image.DecompressionBombError):  # a missing or broken tile leaves a blank square
        return None
