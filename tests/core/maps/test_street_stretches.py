"""Street names in a view, on streets whose places are known by hand."""

import numpy as np
import pytest

from core.maps.city_shapes import Shape, Shapes
from core.maps.city_style import PENS
from core.maps.street_stretches import Stretches


def names(local, main=(), box=(0, 400, 0, 400), metres_per_pixel=1.0, **others):
    """Each name is 80 px long."""
    drawn = [
        (PENS[pen], Shapes.of(Shape([np.array(points, float)], "", {"name": name}) for name, points in streets))
        for pen, streets in (("local", local), ("main", main))
    ]
    return {one.text: one for one in Stretches.of(drawn).names(box, metres_per_pixel, lambda _: 80, 20, **others)}


def test_short_pieces_of_a_street_share_one_upright_name():
    pieces = [("Long", [(x + 20, x + 20), (x, x)][:: 1 if x % 40 else -1]) for x in range(100, 300, 20)]
    assert names(pieces)["Long"][1:] == pytest.approx((200, 200, 45), abs=0.01)
    assert not names(pieces[:1])


def test_a_name_stands_in_the_part_in_view_and_not_round_a_corner():
    assert names([("Bent", [(-900, 50), (300, 50), (300, 100)])])["Bent"][1:] == pytest.approx((150, 50, 0), abs=0.01)


def test_of_two_that_would_cross_the_lesser_gives_way_and_from_afar_has_no_name():
    across, up, aside = [(0, 200), (400, 200)], [(200, 0), (200, 400)], [(0, 20), (400, 20)]
    found = names([("Lane", across)], [("Main", up)])
    assert (found["Main"].northing, found["Lane"].easting) == pytest.approx((200, 100))
    far = [("Other", np.multiply(aside, 10))], [("Main", np.multiply(up, 10))]
    assert set(names(*far, box=(0, 4000, 0, 4000), metres_per_pixel=10)) == {"Main"}


def test_names_stay_while_panning_and_keep_off_points_and_the_route():
    street = [("Long", [(-900, 50), (900, 50)])]
    first = names(street)
    assert names(street, box=(60, 460, 0, 400), kept=list(first.values())) == first
    assert names(street, clear=[210 + 55j])["Long"].easting == pytest.approx(100)
    assert names(street, is_hidden=lambda easting, northing: (easting < 250).any())["Long"].easting == pytest.approx(
        300
    )


def test_a_figure_is_offered_places_all_along_each_street_and_the_longest_first():
    streets = {"Short": [(0, 0), (60, 0)], "Slope": [(300, 0), (0, 300)]}
    shapes = Shapes.of(Shape([np.array(points, float)], "", {"name": name}) for name, points in streets.items())
    places = list(Stretches.of([(PENS["local"], shapes)]).places(150))
    assert [(one.text, round(one.angle), round(length)) for one, length in places] == [
        *[("Slope", -45, 424)] * 3,
        ("Short", 0, 60),
    ]
    assert sorted(one.easting for one, _ in places) == pytest.approx([30, 50, 150, 250])
    assert not list(Stretches.of([]).places(150))
