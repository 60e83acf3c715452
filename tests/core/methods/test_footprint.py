"""Footprints on maps: simulated ones with answers by symmetry, and the real Gothenburg, London and Beijing data."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import Geod

from tests.support import CORNER, mentions, said, states
from tests.towers import AIR, geojson, half_hours, place_tower, rectangle, write_raster

X, Y = CORNER
LENGTHS = "--height", 25, "--displacement", 5, "--roughness", 1


def run(cli, *settings):
    cli.run(*settings, analysis="footprint")
    return cli.table("periods")


def doubts(cli):
    return {one["code"]: one for one in cli.last["checks"] if one["state"] != "pass"}


@pytest.fixture
def tower(cli):
    cli.new(tower="tower")
    place_tower(cli, 32631, X, Y, *LENGTHS)
    cli.load("tower", half_hours(4, wind_direction=[0, 90, 180, 270], **AIR))
    return cli


def add_halves(cli):
    """Road to the west and park to the east, in another projection than the tower's."""
    halves = np.repeat(np.array([[1, 2]], np.uint8), 300, axis=1).repeat(600, axis=0)
    path = write_raster(cli.folder / "cover.tif", halves, 25831, X - 1500, Y + 1500, 5)
    return cli.ok("layer", cli.campaign, path, "--kind", "land-cover", "--classes", "1=main road,2=city park")


def test_fractions_follow_the_wind_and_become_series(tower):
    add_halves(tower)
    rows = run(tower, "radius=1000", "cell_size=20")
    assert rows["road_fraction"].tolist() == pytest.approx([0.5, 0, 0.5, 1], abs=0.002)
    assert all("fetch_area" in one["values"] for one in doubts(tower).values())
    for code in (
        "displacement",
        "valid-periods",
        "roughness-sublayer",
        "boundary-layer",
        "crosswind-spread",
        "obukhov-length",
        "roughness-length",
        "map-extent",
        "cell-size",
        "cover-extent",
        "cover-classes",
        "road-widths",
    ):
        assert states(tower.last, code) == {"pass"}, code
    assert rows["captured"].tolist() == pytest.approx([0.94] * 4, abs=0.01)  # a kilometre holds R = 0.94 of this curve
    assert tower.export("--platform", "tower")["vegetation_fraction"].tolist() == pytest.approx(
        [0.5, 1, 0.5, 0], abs=0.002
    )
    assert not tower.json("list", tower.campaign)["runs"][0]["out_of_date"]
    tower.ok("layer", tower.campaign, tower.folder / "cover.tif", "--kind", "land-cover", "--classes", "1=lake,2=park")
    assert tower.json("list", tower.campaign)["runs"][0]["out_of_date"]
    run(tower)
    assert "road_fraction" not in tower.export("--platform", "tower")


def test_a_poor_map_is_told(tower):
    path = write_raster(tower.folder / "patch.tif", np.full((8, 8), 7, np.uint8), 32631, X - 20, Y + 20, 5)
    tower.ok("layer", tower.campaign, path, "--kind", "land-cover")
    run(tower, "radius=40")
    assert doubts(tower).keys() >= {"map-extent", "cover-extent", "cover-classes", "fetch-directions"}
    assert doubts(tower)["map-extent"]["remedy"]["value"] > 40
    run(tower, "cell_size=400")
    assert doubts(tower)["cell-size"]["remedy"]["value"] < 4 * tower.last["values"]["peak_distance"]["value"]


def test_stand_ins_and_a_low_sensor_are_told(cli):
    cli.new(tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--height", 60)
    cli.load("tower", half_hours(2, friction_velocity=0.2, obukhov_length=40, wind_speed=5))
    run(cli)
    assert {code: one["state"] for code, one in doubts(cli).items()} == {
        "displacement": "warn", "boundary-layer": "warn", "crosswind-spread": "warn",
        "roughness-sublayer": "warn", "map-extent": "unchecked", "model-agreement": "warn",
    }  # fmt: skip
    assert "going by the wind profile" in doubts(cli)["roughness-sublayer"]["message"]
    assert "0 m is assumed" in cli.json("needs", cli.campaign)["footprint"]["text"]
    run(cli, "model=kljun-2004")
    assert doubts(cli).keys() >= {"roughness-length", "vertical-spread"}
    cli.ok("platform", cli.campaign, "tower", "--roughness", 6)
    run(cli)
    assert states(cli.last, "valid-periods") == {"fail"}
    run(cli, doubts(cli)["roughness-sublayer"]["remedy"]["flags"].removeprefix("--set "))
    assert states(cli.last, "valid-periods") == {"pass"} and states(cli.last, "roughness-sublayer") == {"warn"}


def test_polygons_give_what_the_raster_gives(tower):
    shapes = [
        rectangle(X - 1500, X, Y - 1500, Y + 1500, use="Straße"),
        rectangle(X, X + 1500, Y - 1500, Y + 1500, use="park"),
    ]
    path = tower.write("use.geojson", geojson(shapes, 32631))
    table = tower.write("classes.csv", "code;name;cover\nStraße;Straße;road\n".encode("cp1252"))
    tower.ok("layer", tower.campaign, path, "--kind", "land-cover", "--classes", table)
    rows = run(tower)
    assert rows["road_fraction"].tolist() == pytest.approx([0.5, 0, 0.5, 1], abs=0.01)
    assert (rows["road_fraction"] + rows["vegetation_fraction"]).tolist() == pytest.approx([1] * 4)


def test_a_contour_points_upwind_from_true_north(cli):
    """At 70° N and the edge of a UTM zone, grid north is 2.7° from true north."""
    cli.new(tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--lat", 70, "--lon", 5.9, *LENGTHS)
    cli.load("tower", half_hours(1, wind_direction=225, **AIR))
    run(cli, "cell_size=4", "radius=600")
    assert cli.last["values"]["source_area_80"]["value"] == pytest.approx(0.08914, rel=0.01)  # pyffp's
    cli.ok("export", cli.campaign, out := cli.folder / "areas.geojson", "--run", 1, "--layer", "source_areas")
    (ring,) = [one for one in json.loads(out.read_text())["features"] if one["properties"]["label"] == "80 %"]
    bearing, _, _ = Geod(ellps="WGS84").inv(5.9, 70, *np.mean(ring["geometry"]["coordinates"], axis=0))
    assert bearing % 360 == pytest.approx(225, abs=0.7)


def test_rejected_periods_have_their_reason(cli):
    cli.new(tower="tower")
    place_tower(cli, 32631, X, Y, *LENGTHS)
    rows = half_hours(7, wind_direction=10.0, **{name: float(value) for name, value in AIR.items()})
    faults = (
        ("friction_velocity", 0.08),
        ("obukhov_length", -1),
        ("boundary_layer_height", 15),
        ("crosswind_sigma", None),
    )
    for number, (name, value) in enumerate((*faults, ("wind_direction", None), ("friction_velocity", None)), 1):
        rows.loc[number, name] = value
    cli.load("tower", rows)
    periods = run(cli)
    for reason, words in zip(
        periods["reason"][1:], ("u* is", "unstable", "boundary", "crosswind", "direction", "friction"), strict=True
    ):
        assert words in reason
    assert periods["peak_distance"].notna().tolist() == [True] + [False] * 6
    assert cli.table("rejected")["periods"].sum() == 6 and states(cli.last, "valid-periods") == {"warn"}
    assert states(cli.last, "wind-speed") == {"warn"}


def test_the_fetch_and_its_land_are_offered_to_emission_factors(cli):
    """Case 02 of the reference tables: 211.92 m by Kormann and Meixner, and 227.5 m by Kljun 2004."""
    cli.new(tower="tower")
    place_tower(cli, 32631, X, Y, *LENGTHS)
    directions = np.arange(1440) % 72 * 5 + 2.5
    cli.load(
        "tower",
        half_hours(
            1440,
            wind_direction=directions,
            wind_speed=2.6,
            vertical_wind_sigma=0.7,
            co2_flux=10 + directions % 7,
            **AIR,
        ),
    )
    options = "run", cli.campaign, "emission-factors", "--set", "areas=footprint-by-use"
    assert "Run the footprint first" in cli.fails(*options)
    add_halves(cli)
    run(cli, "model=kljun-2004", "sectors=east:45-100")
    assert cli.table("fetch")["fetch"].tolist() == pytest.approx([219.7] * 72, rel=3e-3)
    assert not doubts(cli) and states(cli.last, "fetch-directions") == states(cli.last, "wind-speed") == {"pass"}
    disc, areas = np.pi * 0.2197**2, cli.table("sector_areas")
    assert areas[["area", "class_1", "class_2"]].to_numpy() == pytest.approx(
        disc * np.array([[1, 0.5, 0.5], [55 / 360, 0, 55 / 360]]), abs=1e-3
    )
    result = cli.run("areas=footprint-by-use", "sectors=south:90-270", analysis="emission-factors")
    assert cli.table("budget")["area"][0] == pytest.approx(disc / 2, rel=0.01) and mentions(
        said(result, "footprint-areas"), "0.03", "km² for roads"
    )
    run(cli, "model=kljun-2004", "sectors=east:45-100")
    assert not cli.json("list", cli.campaign)["runs"][1]["out_of_date"]
    cli.ok("platform", cli.campaign, "tower", "--roughness", 0.5)
    assert cli.json("list", cli.campaign)["runs"][1]["out_of_date"]


CITIES = {
    "gothenburg": (
        3006,
        319_300,
        6_400_050,
        "torgg_{}.tif",
        ("dsm", "dem", "cdsm", "lc"),
        "1=paved,2=buildings,3=evergreen,4=deciduous,5=grass,6=bare soil,7=water",
        2,
    ),
    "london": (
        27700,
        532_325,
        181_660,
        "{}.tif",
        ("dsm_barb_1m_tif", "dem_barb_1m_tif", "cdsm_barb_1m_v2_float", "landcover_barb_1m_v3"),
        "1=paved,2=vegetation,3=water,4=buildings",
        4,
    ),
}


def around(path, x, y):
    """A raster's own pixels, and their places from the tower."""
    with rasterio.open(path) as raster:
        columns, rows = np.meshgrid(np.arange(raster.width) + 0.5, np.arange(raster.height) + 0.5)
        east, north = raster.bounds.left + columns * raster.res[0], raster.bounds.top - rows * raster.res[1]
        return raster.read(1, masked=True).filled(0), east - x, north - y


@pytest.mark.parametrize("city", CITIES)
@pytest.mark.walk
def test_real_rasters_against_sums_over_their_own_pixels(cli, data, city):
    from pyffp.calc_footprint_FFP_climatology import FFP_climatology
    from pyproj import Proj
    from scipy.interpolate import RegularGridInterpolator

    epsg, x, y, pattern, names, classes, building = CITIES[city]
    paths = [data / "gis" / city / pattern.format(name) for name in names]
    cli.new(tower="tower")
    place_tower(cli, epsg, x, y, "--height", 130)
    cli.load("tower", half_hours(1, wind_direction=225, **AIR))
    cli.ok("layer", cli.campaign, paths[0], "--kind", "surface")
    assert "no terrain" in cli.fails("run", cli.campaign, "footprint")
    cli.ok("layer", cli.campaign, paths[1], "--kind", "terrain")
    cli.ok("layer", cli.campaign, paths[3], "--kind", "land-cover", "--classes", classes)
    periods = run(cli, "roughness.radius=280", "roughness.step=45", "allow_sublayer=true")
    (surface, east, north), (terrain, _, _) = around(paths[0], x, y), around(paths[1], x, y)
    turn = Proj(epsg).get_factors(*Proj(epsg)(x, y, inverse=True)).meridian_convergence
    bearings, sectors = np.degrees(np.arctan2(east, north)) + turn, cli.table("roughness")
    for sector in sectors.itertuples():
        heights = (surface - terrain)[(np.hypot(east, north) < 280) & ((bearings - sector.direction + 22.5) % 360 < 45)]
        assert sector.plan == pytest.approx(np.mean(heights >= 3), abs=0.01)
        assert (sector.mean, sector.sd) == pytest.approx(
            (heights[heights >= 3].mean(), heights[heights >= 3].std()), rel=0.04
        )
    assert periods["displacement"][0] == sectors["displacement"][5]
    assert states(cli.last, "displacement") == states(cli.last, "height-maps") == {"pass"}
    cli.ok("layer", cli.campaign, paths[2], "--kind", "canopy")
    run(cli, "roughness.radius=280", "roughness.step=45")
    assert cli.table("roughness")["plan"].sum() > sectors["plan"].sum()

    cli.ok("platform", cli.campaign, "tower", *LENGTHS)
    ours = run(cli, "radius=1000", "cell_size=4").iloc[0]
    peer = FFP_climatology(zm=[20], z0=[1], h=[1400], ol=[-50], sigmav=[1.1], ustar=[0.45], wind_dir=[225 - turn],
                           domain=[-1000, 1000, -1000, 1000], dx=2, rs=None, smooth_data=None, verbosity=0)  # fmt: skip
    cover, east, north = around(paths[3], x, y)
    weights = RegularGridInterpolator(
        (peer["y_2d"][:, 0], peer["x_2d"][0]), peer["fclim_2d"], bounds_error=False, fill_value=0
    )((north, east))
    assert ours["building_fraction"] == pytest.approx(weights[cover == building].sum() / weights.sum(), abs=0.01)
    if city == "london":
        cli.ok("streets", cli.campaign, data / "gis/london/streets.geojson")
        with_roads = run(cli, "radius=1000", "cell_size=4").iloc[0]
        assert "road-widths" in doubts(cli)
        run(cli, "roughness.method=kanda", "roughness.radius=600", "roughness.step=90", "model=kljun-2004")
        assert "height-maps" in doubts(cli)
        assert (
            0.02
            < with_roads["road_fraction"]
            == pytest.approx(ours["paved_fraction"] - with_roads["paved_fraction"], abs=1e-4)
        )


def test_a_climatology_of_beijing(cli, data):
    """The displacement and roughness length are assumed."""
    path = data / "towers/beijing-iap/Beijing_80m.csv"
    cli.new("Asia/Shanghai", tower="tower")
    cli.ok(
        "platform",
        cli.campaign,
        "tower",
        "--lat",
        39.9743,
        "--lon",
        116.3713,
        "--height",
        80,
        "--displacement",
        20,
        "--roughness",
        2,
    )
    maps = "Qh=sensible_heat_flux", "T_air=air_temperature:K", "Wind_V_std=crosswind_sigma", "Wind_vel=wind_speed"
    cli.load("tower", path, "--stamp", "start", *(word for one in maps for word in ("--map", one)))
    periods = run(cli)
    assert mentions(said(cli.last), "Obukhov length is worked out") and mentions(said(cli.last), "modelled")
    valid = periods.dropna(subset="peak_distance")
    assert len(valid) > 0.8 * pd.read_csv(path)["Ustar"].count()
    areas = cli.table("source_areas").set_index("group")
    assert areas["area_50"]["Night"] > areas["area_50"]["Day"]
    cells = cli.export("--run", 1, "--layer", "climatology")
    assert cells["value"].sum() * cli.last["values"]["cell_size"]["value"] ** 2 / 1e4 == pytest.approx(
        100 * valid["captured"].mean(), rel=1e-4
    )
    western = cells["value"][cells["longitude"] < 116.3713].sum() / cells["value"].sum()
    assert western == pytest.approx((valid["wind_direction"] > 180).mean(), abs=0.04)


def test_a_wind_slower_than_its_friction_velocity_is_refused(cli):
    cli.new(tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--height", 20)
    cli.load("tower", half_hours(4, **AIR))
    assert "roughness length or wind speed" in cli.json("needs", cli.campaign)["footprint"]["text"]
    cli.load("tower", half_hours(4, wind_speed=0.1))
    assert "mostly below u*" in cli.fails("run", cli.campaign, "footprint")
