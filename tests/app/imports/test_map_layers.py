"""Adding maps to a campaign."""

import json

import numpy as np
import pytest

from core.maps.classes import cover_of
from devices.files.map_files import read_classes
from tests.support import CORNER
from tests.towers import geojson, place_tower, rectangle, write_raster

X, Y = CORNER


def test_the_real_maps_are_read_as_counted(cli, data):
    for name, expected in json.loads((data / "gis/expected.json").read_text()).items():
        if name.endswith((".tif", ".geojson", ".shp")):
            found = cli.inspect(data / "gis" / name)
            means = {column["source"]: column["mean"] for column in found["columns"]}
            assert found["rows"] == expected["rows"], name
            assert {name: means[name] for name in expected["means"]} == pytest.approx(expected["means"], rel=1e-6)


def test_a_layer_is_added_once_listed_checked_merged_and_removed(cli):
    cli.new(tower="tower")
    place_tower(cli, 32631, X + 50_000, Y)
    path = write_raster(cli.folder / "cover.tif", np.array([[1, 2], [0, 3]], np.uint8), 32631, X, Y, 10, nodata=0)
    said = cli.ok("layer", cli.campaign, path, "--kind", "land-cover", "--classes", "1=Gebäude:building,2=lawn")
    assert "far from tower" in said and "is known for class 3" in said and "Try: --classes 3=NAME:COVER" in said
    assert "already" in cli.ok("layer", cli.campaign, path, "--kind", "land-cover")
    assert "2: lawn (vegetation)" in cli.ok("list", cli.campaign) and "whole" in cli.ok("check", cli.campaign)
    place_tower(cli, 32631, X, Y)
    said = cli.ok("layer", cli.campaign, path, "--kind", "land-cover", "--classes", "1=roof,2=lawn,3=water")
    assert "Passed: map-position, cover-classes" in said and "Warning" not in said
    cli.ok("new", other := cli.folder / "other.fluxvan", "--timezone", "UTC")
    cli.ok("merge", other, cli.campaign)
    assert cli.json("list", other)["layers"] == cli.json("list", cli.campaign)["layers"]
    cli.ok("layer", cli.campaign, "--remove", 1)
    assert cli.json("list", cli.campaign)["layers"] == []


def test_mistakes_are_named(cli):
    cli.new()
    ones, shape = np.ones((4, 4), np.float32), rectangle(X, X + 9, Y, Y + 9, use="park", owner="city")
    good = write_raster(cli.folder / "good.tif", ones, 32631, X, Y, 10)
    pointer = '<VRTDataset rasterXSize="1" rasterYSize="1"><SourceFilename>good.tif</SourceFilename></VRTDataset>'
    for path, options, message in (
        (
            write_raster(cli.folder / "lost.tif", ones, None, X, Y, 10),
            ("terrain",),
            "EPSG:27700.\n  Try: --crs EPSG:CODE",
        ),
        (
            write_raster(cli.folder / "many.tif", np.arange(100.0).reshape(10, 10), 32631, X, Y, 1),
            ("land-cover",),
            "over 60",
        ),
        (cli.write("cut.tif", good.read_bytes()[:100]), ("terrain",), "not a whole GeoTIFF"),
        (cli.write("pointer.tif", pointer), ("terrain",), "not valid GeoJSON"),
        (good, ("streets",), "streets are lines"),
        (good, ("terrain", "--crs", "4326"), "does not lie on the Earth"),
        (good, ("terrain", "--crs", "+proj=utm +nadgrids=good.tif"), "is not known"),
        (good, ("land-cover", "--classes", "1=park:jungle"), "Use road, paved"),
        (cli.write("metres.geojson", geojson([shape])), ("land-cover",), "not in degrees"),
        (cli.folder / "metres.geojson", ("land-cover", "--crs", "32631"), "Choose use or owner.\n  Try: --field use"),
    ):
        assert message in cli.fails("layer", cli.campaign, path, "--kind", *options), message


@pytest.mark.parametrize(
    "text",
    [
        "1,paved\n2,deciduous trees\n",
        "\ufeffValue;Name;Colour\r\n1.0;paved;grey\r\n2;deciduous trees;green",
        "1 paved\n\n2 deciduous trees",
    ],
)
def test_class_tables_as_people_save_them(cli, text):
    assert read_classes(str(cli.write("classes.csv", text))) == {
        "1": ["paved", "paved"],
        "2": ["deciduous trees", "vegetation"],
    }


def test_covers_follow_from_names():
    names = {
        "car park": "paved",
        "green roof": "building",
        "evergreen": "vegetation",
        "Broadleaf": "vegetation",
        "bare soil": "soil",
        "railway": "paved",
        "non-vegetated": "other",
    }
    assert {name: cover_of(name) for name in names} == names


def test_a_height_raster_can_be_only_one_kind(cli):
    cli.new()
    path = write_raster(cli.folder / "dsm.tif", np.full((4, 4), 80, np.float32), 32631, X, Y, 10)
    assert "heights seem too large" in cli.ok("layer", cli.campaign, path, "--kind", "building-height")
    cli.ok("layer", cli.campaign, path, "--kind", "surface")
    assert [layer["kind"] for layer in cli.json("list", cli.campaign)["layers"]] == ["surface"]
    path = write_raster(cli.folder / "trees.tif", np.full((4, 4), 12, np.float32), 32631, X, Y, 10)
    assert "Passed: map-heights" in cli.ok("layer", cli.campaign, path, "--kind", "canopy")
