"""A street in New York's state plane, whose grid is in feet. 30 ft are 9.144 m."""

import pytest

from core.maps.sources import MapSource
from core.maps.streets import roads, width_checks
from tests.towers import geojson


def street(**properties):
    line = {"type": "LineString", "coordinates": [[985_000, 210_000], [986_000, 210_000]]}
    return geojson([{"type": "Feature", "properties": properties, "geometry": line}], 2263)


@pytest.mark.parametrize(
    ("properties", "options", "metres", "states"),
    [
        ({"width": 30}, {}, 9.144, ["warn"]),
        ({"width": 30}, {"unit": "ft"}, 9.144, ["pass"]),
        ({"width": 30}, {"unit": "m"}, 30, []),
        ({"width": 7, "highway": "residential"}, {}, 7, []),
        ({"width": "30 ft", "highway": "residential"}, {}, 9.144, []),
        ({"name": "Broadway"}, {}, 8, []),
    ],
)
def test_widths_are_converted_to_metres(properties, options, metres, states):
    source = MapSource("streets", "streets", "geojson", street(**properties).encode, options)
    assert roads([source], 32618)[0].width == pytest.approx(metres, abs=0.001)
    assert [one.state for one in width_checks([source])] == states


def test_adding_them_warns_until_the_unit_is_typed(cli):
    cli.new()
    adding = "layer", cli.campaign, cli.write("streets.geojson", street(width=30)), "--kind", "streets"
    assert "3.3 times too narrow" in cli.ok(*adding)
    assert "3.3 times" not in cli.ok(*adding, "--unit", "ft")
    assert "m or ft" in cli.fails(*adding, "--unit", "t/yr")
