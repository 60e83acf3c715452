"""Base maps. The tile server is one of the test's own, on loopback."""

import io
import math
import os
import shutil
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import Transformer

from app.computer.base_maps import base_map_from_file
from core.errors import FluxvanError
from core.maps.opening import open_geotiff
from devices.base_maps import online
from devices.base_maps.online import OnlineTiles
from devices.base_maps.tiles import TiledMap

UTM = 32631
VIEW = 500_000, 501_500, 5_760_000, 5_761_000


def tile_png(column, row):
    """Its colour tells which tile it is."""
    output = io.BytesIO()
    Image.new("RGB", (256, 256), (column % 256, row % 256, 0)).save(output, "png")
    return output.getvalue()


def tile_at(easting, northing, zoom):
    """The slippy-map formula."""
    longitude, latitude = Transformer.from_crs(UTM, 4326, always_xy=True).transform(easting, northing)
    return int((longitude + 180) / 360 * 2**zoom), int(
        (1 - math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2 * 2**zoom
    )


def assert_tiles_in_place(picture, zoom):
    for x, y in ((5, 5), (590, 20), (300, 390)):
        column, row = tile_at(VIEW[0] + 2.5 * (x + 0.5), VIEW[3] - 2.5 * (y + 0.5), zoom)
        assert picture[y, x].tolist() == [column % 256, row % 256, 0, 255]


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests.append((self.path, self.headers["User-Agent"]))
            self.send_response(httpd.status)
            self.end_headers()
            self.wfile.write(tile_png(*map(int, self.path.split("/")[2:])))

        def do_HEAD(self):
            httpd.requests.append((self.path, self.headers["User-Agent"]))
            self.send_error(404)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.requests, httpd.status, httpd.address = [], 200, f"http://127.0.0.1:{httpd.server_port}/{{z}}/{{x}}/{{y}}"
        threading.Thread(target=httpd.serve_forever, args=[0.02], daemon=True).start()
        yield httpd
        httpd.shutdown()


def test_online_tiles_are_only_those_in_view_named_as_ours_and_cached(server, tmp_path):
    for _ in range(2):
        assert_tiles_in_place(TiledMap(OnlineTiles(server.address, "© Test", tmp_path)).render(UTM, VIEW, 600, 400), 15)
    (left, top), (right, bottom) = tile_at(VIEW[0], VIEW[3], 15), tile_at(VIEW[1], VIEW[2], 15)
    in_view = [f"/15/{column}/{row}" for column in range(left, right + 1) for row in range(top, bottom + 1)]
    assert [path for path, _ in server.requests] == in_view
    assert all(agent.startswith("Fluxvan/") for _, agent in server.requests)


def test_the_oldest_tiles_make_room_and_all_may_be_deleted(server, tmp_path, monkeypatch):
    monkeypatch.setattr("devices.base_maps.online.MOST_BYTES", 3 * 4096)
    monkeypatch.setattr("devices.base_maps.online._TIDY_EVERY", 1)
    (other := tmp_path / "not-a-tile").write_bytes(bytes(20_000))
    tiles = OnlineTiles(server.address, "© Test", tmp_path)
    for row in range(8):
        tiles.tile(5, 1, row)
        os.utime(next(tmp_path.glob(f"*/5-1-{row}")), (row, row))
    assert sorted(one.name for one in tmp_path.glob("*/5-*")) == [f"5-1-{row}" for row in range(4, 8)]
    shutil.rmtree(next(tmp_path.glob("*/5-1-7")).parent)
    assert tiles.tile(5, 1, 7) == tile_png(1, 7) and other.exists()


def test_a_server_that_refuses_is_left_alone(server, tmp_path):
    server.status, tiles = 429, TiledMap(OnlineTiles(server.address, "© Test", tmp_path))
    assert not tiles.render(UTM, VIEW, 600, 400).any() and not tiles.render(UTM, VIEW, 600, 400).any()
    assert len(server.requests) == 1


@pytest.mark.parametrize(("address", "credit"), [("file:///{z}/{x}/{y}", "x"), ("http://127.0.0.1/{z}/{x}/{y}", " ")])
def test_an_address_must_be_http_and_have_its_attribution(tmp_path, address, credit):
    with pytest.raises(FluxvanError):
        OnlineTiles(address, credit, tmp_path)


def test_mbtiles_count_rows_from_the_south(tmp_path):
    column, row = tile_at(VIEW[0], VIEW[3], 14)
    with closing(sqlite3.connect(tmp_path / "map")) as file, file:
        file.executescript(
            "CREATE TABLE metadata (name, value); CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)"
        )
        file.execute("INSERT INTO metadata VALUES ('attribution', '<a href=x>&copy; Us</a>')")
        for c in range(column, column + 3):
            file.executemany(
                "INSERT INTO tiles VALUES (14, ?, ?, ?)",
                [(c, 2**14 - 1 - r, tile_png(c, r)) for r in range(row, row + 3)],
            )
    base_map = base_map_from_file(tmp_path / "map")
    assert_tiles_in_place(base_map.render(UTM, VIEW, 600, 400), 14)
    assert base_map.attribution == "© Us"


def test_real_mbtiles_show_sea_in_the_north_sea(data):
    picture = base_map_from_file(data / "gis/mbtiles/geography-class-png.mbtiles").render(
        UTM, (5e5, 5.01e5, 6.2e6, 6.201e6), 8, 8
    )
    red, _, blue, alpha = picture[4, 4].astype(int)
    assert alpha == 255 and blue > red + 20


def test_a_real_geotiff_lands_in_place_from_another_projection(data):
    path = data / "gis/london/dsm_barb_1m_tif.tif"
    with rasterio.open(path) as raster:
        east, north = Transformer.from_crs(raster.crs, 32630, always_xy=True).transform(*raster.xy(300, 325))
        picture = base_map_from_file(path).render(32630, (east - 500, east + 500, north - 500, north + 500), 500, 500)
        rows, columns = np.mgrid[130:370:10, 130:370:10].reshape(2, -1)
        places = Transformer.from_crs(32630, raster.crs, always_xy=True).transform(
            east - 499 + 2 * columns, north + 499 - 2 * rows
        )
        heights = np.ravel(list(raster.sample(zip(*places, strict=True))))
    assert np.corrcoef(np.minimum(heights, 100), picture[rows, columns, 0])[0, 1] > 0.9
    assert picture[5, 5, 3] == 0 and picture[250, 250, 3] == 255


@pytest.mark.parametrize("content", [b"hello", b"SQLite format 3\0" + b"x" * 200])
def test_a_file_that_is_no_map_is_explained(cli, content):
    with pytest.raises(FluxvanError, match="cannot be read as"):
        base_map_from_file(cli.write("map", content))


def test_a_failure_is_told_until_the_server_answers_again(server, tmp_path, monkeypatch):
    monkeypatch.setattr("devices.base_maps.online._REST", 0)
    tiles = TiledMap(OnlineTiles(server.address, "© Test", tmp_path))
    for server.status, problem in ((403, "The tile server refuses (error 403)"), (200, "")):
        tiles.render(UTM, VIEW, 60, 40)
        assert tiles.problem.partition(".")[0] == problem


def test_certificates_are_known_where_the_system_has_none(monkeypatch):
    monkeypatch.setattr("ssl.SSLContext.load_default_certs", lambda *_: None)
    assert online.trusted_certificates.__wrapped__().cert_store_stats()["x509_ca"] > 50


def small_geotiff(path, **domains):
    place = {"crs": UTM, "transform": rasterio.Affine(2.5, 0, VIEW[0], 0, -2.5, VIEW[3])}
    with rasterio.open(path, "w", "GTiff", 600, 600, 1, dtype="uint8", **place) as raster:
        raster.write(np.full((1, 600, 600), 7, np.uint8))
        for domain, tags in domains.items():
            raster.update_tags(ns=domain, **tags)
    return path


@pytest.mark.parametrize(("domain", "tag"), [("OVERVIEWS", "OVERVIEW_FILE"), ("GEOLOCATION", "X_DATASET")])
def test_a_geotiff_that_points_elsewhere_is_refused_unread(server, cli, domain, tag):
    path = small_geotiff(cli.folder / "map.tif", **{domain: {tag: f"/vsicurl/{server.address.format(z=1, x=1, y=1)}"}})
    with pytest.raises(FluxvanError, match="points to other files"):
        base_map_from_file(path)
    cli.new()
    assert "points to other files" in cli.fails("layer", cli.campaign, path, "--kind", "total-inventory")
    assert not server.requests


def test_overviews_beside_a_geotiff_are_used_only_if_they_are_plain(server, tmp_path):
    path, address = small_geotiff(tmp_path / "map.tif"), f"/vsicurl/{server.address.format(z=1, x=1, y=1)}"
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open(path, "r+") as raster:
        raster.build_overviews([2])
    with open_geotiff(path, path.name) as raster:
        assert raster.overviews(1) == [2]
    (tmp_path / "map.tif.ovr").write_text(
        '<VRTDataset rasterXSize="300" rasterYSize="300"><VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
        f"<SourceFilename>{address}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    assert base_map_from_file(path).render(UTM, VIEW, 60, 40)[20, 30, 3] == 255
    (tmp_path / "map.tif.ovr").unlink()
    (tmp_path / "map.tif.aux.xml").write_text(
        f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{address}</MDI></Metadata></PAMDataset>'
    )
    with pytest.raises(FluxvanError, match="points to other files"):
        base_map_from_file(path)
    assert not server.requests


@pytest.mark.parametrize(("degrees", "words"), [(0.01, "(1,113 m a pixel)"), (0.0001, "")])
def test_a_geotiff_too_coarse_for_streets_says_so(degrees, words, tmp_path):
    """A degree of latitude is 111.3 km at 52° north."""
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(degrees, 0, 3, 0, -degrees, 52)}
    with rasterio.open(path := tmp_path / "map.tif", "w", "GTiff", 4, 4, 1, dtype="uint8", **place) as raster:
        raster.write(np.ones((1, 4, 4), np.uint8))
    problem = base_map_from_file(path).problem
    assert words in problem and bool(problem) == bool(words)


def test_tiles_too_coarse_for_streets_say_so():
    assert "611 m a pixel" in TiledMap(SimpleNamespace(attribution="", zooms=range(9))).problem
    assert not TiledMap(SimpleNamespace(attribution="", zooms=range(13))).problem
