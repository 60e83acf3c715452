"""What every kind of base map offers."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Picture = NDArray[np.uint8]  # RGBA, row 0 in the north
Bounds = tuple[float, float, float, float]  # west, east, south, north

_COARSEST = 50  # m a pixel; beyond it, not even a main road shows


def too_coarse(pixel: float) -> str:
    """What to tell of a base map whose finest pixels are this many metres wide, or nothing."""
    return (
        f"The base map is too coarse for streets ({pixel:,.0f} m a pixel) and hides them. "
        "Choose a finer one, or None, under View > Base map."
    ) * (pixel > _COARSEST)


class BaseMap(Protocol):
    attribution: str

    @property
    def problem(self) -> str:
        """Why some of it cannot be had just now, or is of no use, if that is so."""

    @property
    def is_online(self) -> bool:
        """A server's tiles are for viewing, and are never copied into a figure or a report."""

    def render(self, epsg: int, bounds: Bounds, width: int, height: int) -> Picture:
        """Transparent where the map has nothing."""
