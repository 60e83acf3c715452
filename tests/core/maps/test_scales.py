"""Colour scales. Expected limits and ticks are worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from core.maps.grid import Grid
from core.maps.kml import to_kml
from core.maps.layers import GridLayer, shared_scales
from core.maps.projection import Projection
from core.maps.scales import ColourScale


def layer(values, title="CO₂ flux"):
    cells = Grid.cell(25_000 + np.arange(len(values)), np.full(len(values), 290_000))
    return GridLayer("flux", title, "u", Grid(Projection(32632), 20), cells, np.array(values, float))


@pytest.mark.parametrize(
    ("low", "high", "labels", "centred"),
    [
        (412.3, 483, "400 420 440 460 480 500", False),
        (0.1, 0.29, "0.1 0.15 0.2 0.25 0.3", False),
        (-3.2, 27, "−30 −20 −10 0 10 20 30", True),
        (-9, -2, "−10 −5 0 5 10", True),
        (0, 0, "0 0.2 0.4 0.6 0.8 1", False),
    ],
)
def test_limits_and_ticks_are_round(low, high, labels, centred):
    scale = ColourScale.covering(low, high)
    assert (scale.labels, scale.centred) == (labels.split(), centred)
    assert (scale.low, scale.high) == (scale.ticks[0], scale.ticks[-1])


def test_sinks_are_blue_and_sources_rust_about_a_pale_zero_also_between_typed_limits():
    scale = ColourScale.between(-10, 40)
    sink, zero, source, top = scale.colour_map()(scale.fraction([-10, 0, 10, 99]))[:, :3]
    assert sink[2] > sink[0] and source[0] > source[2] and zero.min() > 0.85 and top.max() < 0.5
    assert scale.ticks == [-10, 0, 10, 20, 30, 40]


def test_only_a_signed_quantity_is_centred():
    assert not ColourScale.of(np.zeros(5)).centred and not ColourScale.of(np.array([1, 9, np.nan])).centred
    assert ColourScale.of(np.array([-48.0, -47, -46]), signed=False) == ColourScale(-48, -46)


def test_a_coarse_picture_keeps_a_sink_but_not_the_noise_below_a_background():
    assert layer([1, -9, 2, 3]).raster(most=2)[0].tolist() == [[-9, 3]]
    assert replace(layer([1, -9, 2, 3]), peaked=True).raster(most=2)[0].tolist() == [[1, 3]]


def test_runs_share_a_scale_by_quantity():
    first, second = [layer([1, 8]), layer([0, 900], "CO₂ flux, round 2")], [layer([-4, 19])]
    assert shared_scales([first, second]) == {"CO₂ flux (u)": ColourScale(-20, 20, True)}
    assert layer([1], "Total, uncertainty").quantity != layer([1], "Total").quantity


def test_google_earth_gets_the_same_scale():
    assert "from -10 (blue) to 10 (rust)" in to_kml(layer([-9, -2])).decode()


def test_slight_sinks_do_not_turn_a_map_of_strong_sources_pale():
    """As a town's parks beside its main roads. Locking or sharing that scale keeps its colours."""
    scale = layer([-2.9] * 20 + [4] * 70 + [107] * 10).scale
    assert scale == ColourScale(-3, 120) and scale.ticks[0] == 0
    assert ColourScale.between(-3, 120) == ColourScale.shared([scale, scale]) == scale
    assert ColourScale.covering(-1e-7, 107) == ColourScale(-1, 120) and ColourScale.covering(-13, 107).centred
