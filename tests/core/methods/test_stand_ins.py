"""OpenStreetMap in the place of missing maps, against hand calculations on simulated towns, and in Helsinki."""

from datetime import UTC, datetime
from itertools import product

import numpy as np
import osmium
import pytest

from app.campaign import describing
from core.maps.area import Area
from core.maps.city_checks import heights_checks
from core.maps.grid import Grid
from core.maps.heights import building_heights
from core.maps.land_cover import land_cover
from core.maps.projection import Projection
from core.maps.sources import BUILDING_HEIGHT, LAND_COVER, STREETS, SURFACE, MapSource
from core.maps.stand_ins import maps_read, stands_in
from core.methods.inversion.ground import read_ground
from core.methods.inversion.settings import InversionSettings
from core.methods.registry import ANALYSES, find_analysis
from tests.core.methods.towns import add_town, as_map, line, plot, town
from tests.support import CORNER, mentions, said, states
from tests.towers import AIR, geojson, half_hours, place_tower, rectangle

KINDS = LAND_COVER, BUILDING_HEIGHT, STREETS
X, Y = CORNER
SQUARE = Area.covering(Grid(Projection(32631), 20), X, X + 200, Y, Y + 200)
HALVES = {"green": [plot(-3000, 0, -3000, 3000, "grass")], "water": [plot(0, 3000, -3000, 3000, "water")]}
SMALL = "radius=400", "cell_size=20", "model=kormann-meixner"


def stood_in(**groups):
    return maps_read([as_map(town(**groups))], KINDS)


def houses(tagged=1):
    """20 m wide and 40 m apart, so they cover a quarter of the ground. One in `tagged` has five storeys."""
    corners = product(range(-230, 230, 40), repeat=2)
    tags = [{}] * (tagged - 1) + [{"building:levels": "5"}]
    return [plot(x, x + 20, y, y + 20, "yes", **tags[number % tagged]) for number, (x, y) in enumerate(corners)]


def with_tower(cli, city, *options):
    cli.new(tower="tower")
    place_tower(cli, 32631, X, Y, "--height", 40, *options)
    cli.load("tower", half_hours(8, wind_direction=[90, 270] * 4, wind_speed=3.0, **AIR))
    if city:
        add_town(cli, city)


def out_of_date(cli):
    return [run["out_of_date"] for run in cli.json("list", cli.campaign)["runs"]]


@pytest.mark.parametrize(
    ("kind", "classes", "left"),
    [
        (LAND_COVER, {"1": ["lawn", "vegetation"]}, {BUILDING_HEIGHT, STREETS}),
        (LAND_COVER, {"1": ["road", "road"]}, {BUILDING_HEIGHT}),
        (SURFACE, {}, {LAND_COVER, STREETS}),
        (BUILDING_HEIGHT, {}, {LAND_COVER, STREETS}),
        (STREETS, {}, {LAND_COVER, BUILDING_HEIGHT}),
    ],
)
def test_it_never_displaces_a_campaigns_own_map(kind, classes, left):
    own = MapSource("own", kind, "geojson", bytes, {"classes": classes})
    found = maps_read([own, as_map(town())], (*KINDS, SURFACE))
    assert found[0] is own and {one.kind for one in found if stands_in(one)} == left


def test_the_land_cover_has_the_shapes_areas():
    maps = stood_in(
        green=[plot(0, 100, 0, 200, "park")],
        ground=[plot(100, 200, 100, 200, "commercial")],
        buildings=[plot(120, 140, 120, 160, "yes"), plot(160, 180, 120, 140, "house"), plot(120, 180, 20, 40, "yes")],
        streets=[
            line([(0, 80), (200, 80)], width="8"),
            line([(0, 60), (200, 60)], "primary", tunnel="yes"),
            line([(50, 100), (50, 200)], "pedestrian"),
        ],
    )
    cover = land_cover(maps, SQUARE)
    areas = {name: 400 * cover.of_cover(name).sum() for name in ("road", "building", "industry", "paved", "vegetation")}
    assert areas == pytest.approx(
        {"road": 1600, "building": 1600, "industry": 800, "paved": 600, "vegetation": 20_000 - 800 - 600}
    )


def test_heights_come_from_the_tag_then_the_storeys_then_the_median():
    tags = [{"height": "40 ft", "building:levels": "9"}, {"building:levels": "7"}, {"height": "9"}, {"height": "1e9"}]
    buildings = [plot(40 * number, 40 * number + 20, 0, 20, "yes", **one) for number, one in enumerate(tags)]
    maps = stood_in(buildings=[*buildings, plot(160, 180, 0, 20, "garage")])
    assert building_heights(maps, SQUARE)[0] == pytest.approx([12.192, 0, 21, 0, 9, 0, 12.192, 0, 3, 0])
    (check,) = heights_checks(maps, SQUARE, "here")
    assert check.state == "warn" and mentions([check], "5 buildings", "60 %", "12 m")


def test_two_carriageways_carry_the_traffic_of_one_road():
    def vehicle_metres(*streets):
        daily = {"main": 20_000, "restricted": 200}
        return 400 * read_ground(stood_in(streets=streets), SQUARE, InversionSettings(), daily, []).vehicle_metres.sum()

    pair = [line([(-50, y), (250, y)], "primary", oneway="yes") for y in (90, 110)]
    assert vehicle_metres(*pair, line([(10, 0), (10, 50)], "service", service="driveway")) == pytest.approx(4e6, 0.01)
    assert vehicle_metres(line([(-50, 90), (250, 90)], "primary")) == pytest.approx(200 * 20_000, 0.01)


def test_a_complete_extract_gives_fractions_and_roughness_and_passes(cli):
    with_tower(cli, town(buildings=houses(), **HALVES))
    run = cli.run(
        *SMALL, "roughness.method=macdonald", "roughness.radius=200", "roughness.step=90", analysis="footprint"
    )
    # Macdonald et al. (1998): d = H (1 − 4.43^−λ (1 − λ)), with H = 15 m and λ = 0.25.
    assert cli.table("roughness")["displacement"].tolist() == pytest.approx([7.245] * 4, rel=0.03)
    periods = cli.table("periods")
    assert (periods["water_fraction"] + periods["building_fraction"])[::2].tolist() == pytest.approx([1] * 4, abs=0.01)
    assert (periods["vegetation_fraction"][1::2] > 0.7).all()
    assert states(run, "osm-extent") == states(run, "osm-cover") == states(run, "osm-heights") == {"pass"}


def test_an_incomplete_extract_says_what_it_lacks(cli):
    with_tower(cli, town((-3000, 0, -3000, 3000), buildings=houses(2), green=[plot(-3000, 3000, 0, 3000, "grass")]))
    run = cli.run(*SMALL, analysis="footprint")
    assert states(run, "osm-extent") == states(run, "osm-cover") == states(run, "osm-heights") == {"warn"}
    assert mentions(said(run, "osm-extent"), "covers 50 %") and mentions(said(run, "osm-heights"), "ends too near")
    assert "roughness" not in run["tables"] and cli.table("periods")["vegetation_fraction"][::2].isna().all()


def test_a_few_heights_give_no_roughness(cli):
    with_tower(cli, town(buildings=houses(24), **HALVES))
    run = cli.run(*SMALL, analysis="footprint")
    assert mentions(said(run, "osm-heights"), "4 %", "too few") and "roughness" not in run["tables"]
    assert "too few" in cli.fails("run", cli.campaign, "footprint", "--set", "roughness.method=kanda")


def test_a_city_outdates_only_the_runs_that_would_use_it_and_all_still_repeat(cli):
    with_tower(cli, None, "--displacement", 8)
    plots = [rectangle(X - 900, X, Y - 900, Y + 900, use="road"), rectangle(X, X + 900, Y - 900, Y + 900, use="grass")]
    cli.ok("layer", cli.campaign, cli.write("cover.geojson", geojson(plots, 32631)), "--kind", "land-cover")
    before = cli.run(*SMALL, analysis="footprint")
    add_town(cli, town(buildings=houses(), **HALVES))
    assert out_of_date(cli) == [False]
    after = cli.run(*SMALL, analysis="footprint")
    assert (after["values"], after["checks"][1:]) == (before["values"], before["checks"][-len(after["checks"]) + 1 :])
    asked = cli.run(*SMALL, "roughness.method=kanda", "roughness.radius=100", analysis="footprint")
    assert mentions(said(asked, "displacement"), "from OpenStreetMap")
    add_town(cli, town(buildings=houses(2)))
    assert out_of_date(cli) == [False, False, True]
    assert cli.ok("check", cli.campaign, "--rerun").count(": same") == 3


@pytest.mark.walk
def test_a_partner_without_a_gis_runs_the_towers_analyses_in_helsinki(cli, data):
    """The fluxes are simulated. The street analyses are run on the same extract in test_street_names."""
    count, random = 21 * 48, np.random.default_rng(0)
    hour, day = np.arange(count) / 2 % 24, np.arange(count) // 48
    traffic = 100 + 900 * np.exp(-(((hour - 13) / 5) ** 2)) * np.where(day % 7 < 5, 1, 0.5)
    weather = {"air_temperature": 2 + 5 * np.sin(day), "wind_direction": random.uniform(0, 360, count), "wind_speed": 4}
    flux = 5 + traffic / 100 + random.normal(0, 1, count)
    cli.new("Europe/Helsinki", tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--lat", 60.1678, "--lon", 24.9440, "--height", 70)
    start = datetime(2024, 1, 7, 22, tzinfo=UTC)
    cli.load("tower", half_hours(count, start, co2_flux=flux, traffic=traffic, **weather, **AIR))
    cli.ok("layer", cli.campaign, extract := data / "gis/osm/Helsinki.osm.pbf", "--kind", "openstreetmap")
    overview = describing.overview(cli.campaign)
    unmet = [
        need.what for name in ANALYSES for need in find_analysis(name).needs if need.maps and not need.is_met(overview)
    ]
    assert unmet == ["a population map"], "which the buildings stand in for"

    run = cli.run("radius=400", "cell_size=20", "allow_sublayer=true", "roughness.radius=300", analysis="footprint")
    assert states(run, "osm-extent") == {"pass"} and states(run, "osm-heights") == {"warn"}
    assert 0.3 < sum(run["values"][f"{one}_fraction"]["value"] for one in ("building", "industry")) < 0.6
    storeys = [
        float(one.tags["building:levels"])
        for one in osmium.FileProcessor(extract).with_filter(osmium.filter.KeyFilter("building"))
        if "building:levels" in one.tags
    ]
    assert cli.table("roughness")["mean"].median() == pytest.approx(3 * np.median(storeys), rel=0.1)
    run = cli.run("areas=footprint-by-use", analysis="emission-factors")
    assert mentions(said(run, "footprint-areas"), "for roads", "for buildings") and states(run, "osm-cover")
    quick = "extent=800", "radius=400", "cell_size=40", "allow_sublayer=true", "roughness.radius=300"
    run = cli.run(*quick, analysis="inversion")
    assert states(run, "prior-made") == states(run, "all-components") == {"pass"}
    assert states(run, "osm-heights") == {"warn"} and not states(run, "building-heights")
