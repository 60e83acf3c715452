"""Filling the cells between streets by Delaunay triangulation, and how wrong that is."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from core.arrays import Floats, Integers
from core.maps.grid import Grid

_FOLDS = 5
# Four corners of a square share a circle, so either diagonal is a Delaunay edge. A slight shear picks the same one
# on every computer, and leaves linear interpolation as it is.
_SHEAR = np.array([[1, 0], [1e-4, 1]])


def _weights(known: Floats, wanted: Floats) -> tuple[Integers, Integers, Floats]:
    """The rows of `wanted` inside the hull of `known`, with the corners of their triangles and their weights."""
    nothing = np.empty(0, np.int64), np.empty((0, 3), np.int64), np.empty((0, 3))
    if len(known) < 3 or not len(wanted):
        return nothing
    try:
        triangles = Delaunay(known @ _SHEAR)
    except QhullError:  # all on one line
        return nothing
    sheared = wanted @ _SHEAR
    found = triangles.find_simplex(sheared, tol=1e-9)
    inside = np.flatnonzero(found >= 0)
    affine = triangles.transform[found[inside]]
    two = np.einsum("ijk,ik->ij", affine[:, :2], sheared[inside] - affine[:, 2])
    return inside, triangles.simplices[found[inside]], np.column_stack([two, 1 - two.sum(axis=1)])


class Interpolation:
    """From values in the sorted `measured` cells to every cell in their hull that is within `reach` [m] of one."""

    def __init__(self, grid: Grid, measured: Integers, reach: float) -> None:
        origin = np.min(grid.indices(measured), axis=1)
        points = (np.column_stack(grid.indices(measured)) - origin).astype(float)
        empty = np.setdiff1d(grid.within(measured, reach), measured, assume_unique=True)
        inside, self._corners, self._shares = _weights(points, np.column_stack(grid.indices(empty)) - origin)
        cells = np.concatenate([measured, empty[inside]])
        self._order = np.argsort(cells)
        self.cells = cells[self._order]
        self.is_measured = self._order < len(measured)

        # Whole blocks are held out: a single cell, with its neighbours 20 m along the street, is too easy to guess.
        blocks = (points // max(round(reach / grid.size), 2)).astype(np.int64)
        self.blocks = len(np.unique(grid.cell(blocks[:, 0], blocks[:, 1])))
        fold_of = (blocks[:, 0] + 2 * blocks[:, 1]) % _FOLDS
        self._trials = []
        for fold in range(_FOLDS):
            held, kept = np.flatnonzero(fold_of == fold), np.flatnonzero(fold_of != fold)
            held = held[KDTree(points[kept]).query(points[held])[0] * grid.size <= reach]
            inside, corners, shares = _weights(points[kept], points[held])
            self._trials.append((held[inside], kept[corners], shares))

    def fill(self, values: Floats) -> Floats:
        """A value for each of `cells`."""
        return np.concatenate([values, (values[self._corners] * self._shares).sum(axis=1)])[self._order]

    def error(self, values: Floats) -> float:
        """Root-mean-square error at measured cells that were held out; NaN if none could be."""
        misses = np.concatenate(
            [(values[corners] * shares).sum(axis=1) - values[held] for held, corners, shares in self._trials]
        )
        return float(np.sqrt(np.mean(misses**2))) if len(misses) else np.nan
