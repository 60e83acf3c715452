"""A map explains the rings of the tower's source area only where it shows one."""

from datetime import UTC

import numpy as np
import pytest
from matplotlib.figure import Figure

from core.analysis.contract import Scene
from core.analysis.result import Result
from core.maps.grid import Grid
from core.maps.layers import GridLayer, LineLayer
from core.maps.projection import Projection
from core.report.map_drawing import draw_maps


@pytest.mark.parametrize(("radius", "shown"), [(60, True), (2000, False)])
def test_a_ring_that_lies_beyond_the_frame_has_no_footnote(radius, shown):
    grid, turn = Grid(Projection(32632), 20), np.linspace(0, 2 * np.pi, 90)
    cells = np.sort(Grid.cell(25_000 + np.arange(100) % 10, 290_000 + np.arange(100) // 10))
    east, north = 500_100 + radius * np.cos(turn), 5_800_100 + radius * np.sin(turn)
    ring = LineLayer("source_areas", "Source areas", *grid.projection.to_degrees(east, north))
    layer = GridLayer("flux", "Flux", "u", grid, cells, np.arange(100.0))
    draw_maps(figure := Figure(), Scene(Result(), UTC, source_areas=(ring,)), {"": layer}, "u")
    assert ("Pink rings" in figure.get_supxlabel()) == shown
