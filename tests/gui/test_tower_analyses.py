"""The tower analyses in the window."""

from datetime import UTC

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from core.analysis.settings import build
from core.demo.turbulence import Truth, simulate
from core.methods.registry import find_analysis
from devices.simulated.logs import toa5_file
from gui.dialogs.map_layer import MapLayerDialog
from gui.dialogs.wind_sectors import SectorsDialog
from tests.core.methods.test_eddy_covariance_layouts import write_metadata, write_project, write_volts
from tests.towers import write_raster


def test_sectors_are_chosen_on_the_rose_and_the_map(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    user.choose(page.choice, "emission-factors")
    user.click(user.find("rose"))
    dialog = user.dialog(SectorsDialog)
    for bearings in ((180, 240, 300), (20, 0, 320)):
        first, *others = (dialog.rose.place(bearing, 0.9).toPoint() for bearing in bearings)
        user.qtbot.mousePress(dialog.rose, Qt.MouseButton.LeftButton, pos=first)
        for point in others:
            user.qtbot.mouseMove(dialog.rose, point)
        user.qtbot.mouseRelease(dialog.rose, Qt.MouseButton.LeftButton, pos=others[-1])
    assert dialog.text.text() == "south-west:180-300, north:320-20" and "source areas" in dialog.map.legend
    left, on_map = Qt.MouseButton.LeftButton, dialog.map
    user.qtbot.mousePress(on_map, left, pos=on_map.place(300, 1).toPoint())
    user.qtbot.mouseMove(on_map, on_map.place(280, 1).toPoint())
    user.qtbot.mouseRelease(on_map, left, pos=on_map.place(280, 1).toPoint())
    for bearing in (45, 135):
        user.qtbot.mouseClick(on_map, left, pos=on_map.place(bearing, 0.5).toPoint())
    user.click(dialog.confirm)
    assert user.find("sectors").text() == "south-west:180-280, north:320-20, east:45-135"
    user.click(page.run_button)
    assert page.result.loaded.scene.result.tables["sectors"].rows["sector"].tolist() == ["south-west", "north", "east"]


def test_a_past_run_fills_the_form_and_runs_again_the_same(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    for name in ("most", "emission-factors", "eddy-covariance"):
        user.choose(page.choice, name)
        before, model = page.result.loaded, find_analysis(name).settings
        assert build(model, page.form.values()) == build(model, before.run.settings)
    user.click(page.run_button)
    after = page.result.loaded
    assert after.run.id > before.run.id and after.run.settings == before.run.settings
    assert after.scene.result.values == before.scene.result.values


def test_raw_files_are_chosen_and_the_footprint_shows_under_the_route(user, demo, tmp_path, monkeypatch):
    (folder := tmp_path / "raw").mkdir()
    (folder / "fast.dat").write_bytes(toa5_file(simulate(0, Truth(), np.random.default_rng(1)), UTC))
    user.drop(demo)
    assert len(user.go("review").map.outlines.xData) > 100
    page = user.go("analyses")
    user.choose(page.choice, "eddy-covariance")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    user.click(user.find("folder"))
    user.click(page.run_button)
    assert page.result.loaded.scene.result.values["files"].value == 1


def test_an_eddypro_project_is_dropped_and_run(user, cli):
    cli.new()
    (raw := cli.folder / "raw").mkdir()
    write_volts(raw, "24170_{}.raw", count=1)
    write_metadata(cli.folder / "site.metadata")
    user.drop(cli.campaign)
    user.drop(write_project(cli.folder / "flux.eddypro", detrend_meth=1))
    page = user.window.page("analyses")
    form, tower = page.form.values(), user.window.session.overview.platform("Mast")
    assert page.isVisible() and (tower.height, tower.displacement, tower.latitude) == (8, 3, 52)
    assert (form["files"], form["detrend"], form["instruments.north_offset"]) == (str(raw), "linear", "20")
    user.click(page.run_button)
    result = page.result.loaded.scene.result
    assert abs(result.values["mean_co2_flux"].value - 12) < 1  # as simulated
    assert [one.state for one in result.checks if one.code == "eddypro"] == ["pass"]


def test_land_cover_is_dropped_and_its_classes_named(user, demo, tmp_path):
    user.drop(demo)
    user.drop(write_raster(tmp_path / "lc.tif", np.array([[1, 2]], np.uint8), 32632, 570_000, 5_790_000, 10))
    dialog = user.dialog(MapLayerDialog)
    user.type(dialog.classes["2"][0], "oak wood")
    user.click(dialog.confirm)
    overview = user.window.session.overview
    assert overview.layers[-1].options["classes"] == {"1": ["class 1", "other"], "2": ["oak wood", "vegetation"]}
    assert overview.is_out_of_date(overview.latest_run("footprint", "tower"))


def test_a_weeks_maps_of_the_inversion(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    user.choose(page.choice, "inversion")
    assert "kg CO₂" in page.result.map.furniture.legend[0]
    user.choose(page.result.span_box, "2024-06-10")
    assert "µmol" in page.result.map.furniture.legend[0]
