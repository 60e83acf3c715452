"""What reports show first, and the maps in them. The town and the drives are made up."""

import html
import io
import json
import re
from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np
import pytest
import rasterio
from matplotlib.figure import Figure
from PIL import Image

from app.analysing.running import load_run
from app.campaign.opening import open_campaign
from app.computer.base_maps import base_map_from_file, online_base_map
from app.handover.exporting import draw_chart
from app.handover.reporting import compose_summary, cover_of, write_report
from core.analysis.contract import Scene
from core.analysis.result import Result
from core.maps import city_style
from core.maps.city import City
from core.maps.city_shapes import Shape, Shapes
from core.maps.grid import Grid
from core.maps.layers import GridLayer, PointLayer
from core.maps.projection import Projection
from core.maps.scales import ColourScale
from core.maps.sources import OPENSTREETMAP
from core.measurements.campaign import Edit
from core.measurements.edits import ROUNDS
from core.methods.survey.figures import sources, street_map
from core.report import web_city
from core.report.blocks import Rows
from core.report.drawing import render
from core.report.map_drawing import draw_maps
from core.report.web_map import web_map
from db import catalogue, recordings
from tests.support import CORNER, NASTY, NOON, blocks, drive, program

UTM = Projection(32631)
MARKUP = "<b>$a_b$</script>"


def degrees(*points):
    return np.column_stack(UTM.to_degrees(*(np.array(points, float) + CORNER).T)[::-1])


def town():
    streets = [
        Shape([degrees((-100, y), (500, y))], "primary", {"name": name})
        for y, name in ((60, "Mill Road"), (260, MARKUP))
    ]
    lake = Shape([degrees((100, 120), (300, 120), (300, 200), (100, 200), (100, 120))], "water", {})
    return City(((2.9, 3.1, 51.9, 52.1),), streets=Shapes.of(streets), water=Shapes.of([lake]))


@pytest.fixture
def surveyed(cli):
    cli.new()
    cli.load("van", drive(*blocks(), ch4=2 + np.random.default_rng(1).normal(0, 0.002, 400)))
    with open_campaign(cli.campaign) as store, store.transaction():
        catalogue.add_layer(store, "town", OPENSTREETMAP, "city", town().to_bytes(), False)
    cli.run("threshold_percent=25", analysis="survey")
    return cli


def pixels(png, colour):
    wanted = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)
    return int((np.asarray(Image.open(io.BytesIO(png)).convert("RGB")) == wanted).all(axis=2).sum())


def pages(pdf):
    return [" ".join(page.split()) for page in program("pdftotext", "-layout", pdf, "-").split("\f")[:-1]]


def grid(x, y, values):
    cells, firsts = np.unique(Grid(UTM, 15).cell_of(CORNER[0] + x, CORNER[1] + y), return_index=True)
    return GridLayer("flux", "Flux", "", Grid(UTM, 15), cells, (values + 0.0 * x)[firsts], marks="spots")


def drawn(layer, *others, **scene):
    figure = Figure((9, 4), layout="constrained")
    result = Result(layers={one.name: one for one in (layer, *others)})
    draw_maps(figure, Scene(result, UTC, **scene), {"": layer}, "Flux", close_ups=True)
    return figure


def test_the_first_page_answers_and_changed_settings_are_in_an_appendix(surveyed):
    surveyed.ok("report", surveyed.campaign, out := surveyed.folder / "r.pdf")
    first, *rest = pages(out)
    result = load_run(surveyed.campaign, 1).scene.result
    for words in ("Where along the streets", "CH₄ along the streets.", "Surveyed", "✓ Passed", result.findings[0]):
        assert words in first, words
    assert result.lead[0].message[:40] in first and "Threshold" not in first and rest[0].startswith("Contents")
    appendix = " ".join(rest).rpartition("Appendix: settings")[2]
    assert "Street survey, run 1 Threshold 25 % 10 %" in appendix and "Background window" not in appendix


def test_plumes_are_ringed_on_the_first_map_when_they_make_no_source(cli):
    x = np.arange(0, 3000, 5.0)
    cli.new()
    cli.load("van", drive(x, 0 * x, ch4=2 + sum(size * (abs(x - at) < 12) for at, size in ((500, 1), (2500, 4)))))
    cli.run(analysis="survey")
    scene, figure = load_run(cli.campaign, 1).scene, Figure((9, 4), layout="constrained")
    street_map(figure, scene, (chart := scene.result.charts[0]).subject)
    whole, first, *_ = figure.axes
    (rings,) = (line for line in whole.lines if line.get_marker() == "o")
    assert rings.get_xdata() - CORNER[0] == pytest.approx([500, 2500], abs=15) and "Rings are plumes" in chart.caption
    assert np.mean(first.get_xlim()) - CORNER[0] == pytest.approx(2500, abs=30), "the stronger comes first"


def test_the_figure_of_sources_names_their_streets(cli):
    x = np.r_[np.arange(0, 400, 5.0), np.arange(400, 0, -5.0)]
    cli.new()
    cli.load("van", drive(x, 0 * x + 60, ch4=2 + 2.0 * (abs(x - 200) < 12)))
    with open_campaign(cli.campaign) as store, store.transaction():
        catalogue.add_layer(store, "town", OPENSTREETMAP, "city", town().to_bytes(), False)
    cli.run(analysis="survey")
    sources(figure := Figure(), load_run(cli.campaign, 1).scene, "")
    assert "2 of 2 passes\nMill Road" in figure.axes[0].get_yticklabels()[0].get_text()


@pytest.mark.parametrize("dark", [False, True])
def test_a_figure_has_the_city_in_the_colours_of_its_theme(surveyed, dark):
    loaded = load_run(surveyed.campaign, 1)
    own, other = (city_style.DARK, city_style.LIGHT) if dark else (city_style.LIGHT, city_style.DARK)
    png = draw_chart(loaded, loaded.scene.result.charts[0], width=600, dark=dark)
    assert pixels(png, own.water) > 2000 and pixels(png, other.water) < 20
    assert (pixels(png, "#ffffff") < 20) == dark


def test_streets_are_named_along_themselves_and_the_city_has_its_credit():
    figure = drawn(grid(*blocks(), 1), city=town())
    names = {text.get_text(): text for text in figure.axes[0].texts}
    assert MARKUP in names and abs(names["Mill Road"].get_position()[1] - CORNER[1] - 60) < 25
    assert figure.get_supxlabel() == "Map: © OpenStreetMap contributors"
    assert not drawn(grid(*np.add(blocks(), 9000), 1), city=town()).get_supxlabel()


def test_a_map_of_sinks_is_blue_one_of_sources_is_not_and_ticks_are_round():
    x, y = blocks()
    figure = drawn(sinks := grid(x, y, -3 - x / 90))
    assert [text.get_text() for text in figure.axes[-1].get_yticklabels()] == ["−10", "−5", "0", "5", "10"]
    shown = figure.axes[0].images[0]
    red, _, blue, _ = shown.to_rgba(-7.0)
    assert blue > red + 0.3 and shown.to_rgba(7.0)[0] > shown.to_rgba(7.0)[2] + 0.3
    assert drawn(sinks, scales={sinks.quantity: ColourScale.between(-4, 2)}).axes[0].images[0].get_clim() == (-4, 2)
    page = web_map(Scene(Result(layers={"flux": replace(sinks, marks="")}), UTC)).replace("\\u003c", "<")
    assert "<span style='left:50.0%'>0</span>" in page


def test_a_long_drive_gets_close_ups_and_its_one_high_cell_can_be_seen():
    x = np.arange(0, 15_000, 5.0)
    layer = grid(x, x / 3, np.where(abs(x - 11_000) < 10, 9.0, 0))
    spots = PointLayer("spots", "Spots", *degrees((3000, 1000)).T[::-1], ["1"], [""])
    whole, first, second, _ = drawn(layer, spots).axes
    assert np.ptp(whole.get_xlim()) > 15_000 and np.ptp(first.get_xlim()) == pytest.approx(600)
    assert [np.mean(one.get_xlim()) - CORNER[0] for one in (first, second)] == pytest.approx([3000, 11_000], abs=20)
    assert len(drawn(grid(x[:300], x[:300] / 3, 1)).axes) == 2

    def overview_alone(figure, scene, subject):
        draw_maps(figure, scene, {"": layer}, "")
        figure.axes[-1].set_visible(False)

    png = render(overview_alone, Scene(Result(), UTC, scales={layer.quantity: ColourScale(0, 9)}), "")
    assert pixels(png, "#fde725") >= 9 and pixels(png, "#440154") > 3 * 1000  # viridis's ends; 3 px wide at least


def test_the_interactive_map_draws_the_city_offline_and_names_stay_text(surveyed):
    from playwright.sync_api import sync_playwright

    surveyed.ok("report", surveyed.campaign, out := surveyed.folder / "r.html")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = playwright.chromium.launch(executable_path=program("chromium", only_find=True), args=quiet)
        page, requests, problems = browser.new_page(), [], []
        page.on("request", lambda one: requests.append(one.url))
        page.on("pageerror", lambda one: problems.append(one))
        page.goto(out.as_uri())
        page.locator("iframe").scroll_into_view_if_needed()
        frame = page.frame_locator("iframe")
        assert frame.locator(".credit").text_content() == "Map: © OpenStreetMap contributors"
        assert sorted(frame.locator(".street-name").all_text_contents()) == [MARKUP, "Mill Road"]
        page.wait_for_timeout(400)  # tiles fade in
        assert pixels(page.locator("iframe").screenshot(), city_style.LIGHT.water) > 2000
        browser.close()
    assert [one for one in requests if not one.startswith("data:")] == [out.as_uri()] and not problems


def test_of_a_huge_city_a_page_keeps_what_is_near_the_drive(monkeypatch):
    monkeypatch.setattr(web_city, "_MOST_POINTS", 52)
    square = np.array([(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)])
    houses = Shapes.of([Shape([degrees(*square + np.array([20 * at, 0]))], "house", {}) for at in range(100)][::-1])
    view = web_city.WebView((2.9, 3.1, 51.9, 52.1), degrees((0, 0)))
    (pen,) = json.loads(json.dumps(web_city.city_data(City((view.box,), buildings=houses), view)))["pens"]
    east = np.cumsum(pen["steps"][::2]) - view.mercator(view.measured)[0, 0]
    assert len(pen["counts"]) == 10 and east.max() / view.stretch == pytest.approx(189, abs=3)


def test_a_base_map_in_a_file_reaches_the_report_and_a_servers_tiles_do_not(surveyed):
    place = rasterio.Affine(100, 0, CORNER[0] - 1000, 0, -100, CORNER[1] + 1000)
    with rasterio.open(
        file := surveyed.folder / "map.tif", "w", "GTiff", 20, 20, 3, "EPSG:32631", place, "uint8"
    ) as out:
        out.write(np.array([255, 0, 0], np.uint8)[:, None, None] * np.ones((20, 20), np.uint8))
        out.update_tags(TIFFTAG_COPYRIGHT="Town survey office")
    figure = drawn(grid(x := np.arange(0, 400, 5.0), x, 1), city=town(), base_map=base_map_from_file(file))
    assert "Base map: Town survey office" in figure.get_supxlabel()
    assert "Mill Road" in [text.get_text() for text in figure.axes[0].texts], "a photograph has no names of its own"
    surveyed.ok("report", surveyed.campaign, report := surveyed.folder / "r.html", "--base-map", file)
    assert "data:image/webp" in html.unescape(page := report.read_text("utf-8")) and "is left out" not in page
    first = compose_summary(surveyed.campaign, None, cover_of(base_map=base_map_from_file(file)), False).blocks[1]
    red, green, _ = np.asarray(Image.open(io.BytesIO(first.data)).convert("RGB"), int).transpose(2, 0, 1)
    assert (red > green + 100).mean() > 0.4
    assert "missing.tif" in surveyed.fails("report", surveyed.campaign, report, "--base-map", "missing.tif")

    tiles = online_base_map("http://tiles.invalid/{z}/{x}/{y}", "© Tiles")
    tiles.render = lambda *_: pytest.fail("A report asked for tiles.")
    write_report(surveyed.campaign, report, cover=cover_of(base_map=tiles))
    assert "base map of the window is left out" in (page := report.read_text("utf-8")) and "© Tiles" not in page


def test_a_days_distances_add_up_and_its_marks_are_on_the_map(cli):
    """At 5 m/s: 245 m to the start, rounds of 2,240 and 1,035 m, and 270 m between. Rounded alone, they lack 0.1 km."""
    cli.new()
    cli.load("van", drive(np.arange(759) * 5.0, np.zeros(759), co2=410))

    def at(seconds):
        return int((NOON + timedelta(seconds=seconds)).timestamp() * 1e6)

    with open_campaign(cli.campaign) as store, store.transaction():
        store.database.execute("UPDATE sources SET added = ?", [at(0)])
        recordings.add_recording(store, 1, {})
        recordings.finish_recording(store, 1, at(758))
        edit = catalogue.add_edit(store, Edit(ROUNDS, 1, 1))
        for start, end in ((49, 497), (551, 758)):
            recordings.add_round(store, edit, at(start), at(end))
        for seconds, kind, text in ((100, "marker", "Lorry"), (300, "marker", "Lorry"), (600, "note", NASTY)):
            catalogue.write_log(store, kind, text, at(seconds))
    paper = compose_summary(cli.campaign, None, cover_of(), True)
    _, rounds, markers, notes = (one for one in paper.blocks if isinstance(one, Rows))
    assert "van covered 3.8 km (3.3 km in 2 rounds and 0.5 km outside rounds)." in paper.blocks[0].items
    assert [row[3] for row in rounds.rows] == ["2.3", "1.0", "0.5", "3.8"]
    assert markers.rows == [["Lorry", "2", "12:01:40 and 12:05:00"]] and notes.rows == [["1", "12:10:00", NASTY]]
    written = re.findall("<!-- (.*?) -->", paper.blocks[1].data.decode())
    assert {"Lorry", "Note", "1", "Rounds", "Outside rounds"} <= set(written)
