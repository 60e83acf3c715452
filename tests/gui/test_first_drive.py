"""From an empty campaign to a drive's map and ranked list, with every click counted."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QComboBox, QFileDialog, QLineEdit

from gui.dialogs.campaign import DetailsDialog, NewCampaignDialog
from gui.dialogs.city_map import CityMapDialog
from gui.dialogs.importing import ImportDialog
from gui.dialogs.map_layer import MapLayerDialog
from gui.dialogs.platform import PlatformDialog
from gui.widgets.searching import SearchField
from tests.core.maps.test_street_widths import street
from tests.core.methods.laps import Laps
from tests.support import drive

MOST_CLICKS = MOST_SETTINGS = 6


class Clicks:
    """In the system's file chooser, each file takes a click and Open one more. So does each file of a drag."""

    def __init__(self, user, monkeypatch):
        self.user, self._monkeypatch, self.count = user, monkeypatch, 0

    def press(self, widget):
        self.count += 1
        self.user.click(widget)

    def by_button(self, *files):
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, files)), ""))
        self.press(self.user.find("import_logs"))
        self.count += len(files) + 1

    def by_drop(self, *files):
        self.user.drop(*files)
        self.count += len(files) + 1


@pytest.fixture
def clicks(user, cli, monkeypatch):
    cli.new("Europe/Berlin")
    user.drop(cli.campaign)
    return Clicks(user, monkeypatch)


def shown(user):
    user.wait()
    view = user.window.page("analyses").result
    assert view.map.isVisible()
    return view.loaded.scene.result


def settings_on_show(dialog):
    controls = [
        one for kind in (QComboBox, QLineEdit, QCheckBox, QAbstractSpinBox) for one in dialog.findChildren(kind)
    ]
    return sum(
        one.isVisible()
        and one.isEnabled()
        and not isinstance(one, SearchField)
        and not isinstance(one.parent(), QComboBox)
        for one in controls
    )


@pytest.mark.parametrize("way", [Clicks.by_button, pytest.param(Clicks.by_drop, marks=pytest.mark.walk)])
def test_two_files_reach_a_map_and_their_lag_is_mended_in_six_clicks(way, clicks, user, cli):
    """Simulated: one leak, and an inlet that takes 20 s."""
    laps = Laps(2).plume(504, 60)  # on a reading, in both directions
    rows = drive(laps.x, 0 * laps.x, ch4=np.roll(laps.columns["ch4"], 20))
    way(clicks, cli.write("gas.csv", rows[["time", "ch4"]]), cli.write("track.csv", rows.drop(columns="ch4")))
    assert settings_on_show(user.dialog(ImportDialog)) <= MOST_SETTINGS
    clicks.press(user.dialog(ImportDialog).map_button)
    first = shown(user).values
    assert (first["source_count"].value, first["total_rate"].text) == (0, "–")
    clicks.press(user.find("remedy:lag"))
    assert shown(user).values["source_count"].value == 1 and clicks.count <= MOST_CLICKS
    assert "20 s" in cli.ok("edits", cli.campaign)


@pytest.mark.walk
def test_hamburg_reaches_its_leak_in_six_clicks(clicks, user, data, tmp_path):
    """The authors' lag is 28 s. The place is read from the data, which have CH₄ without CO₂ there on two passes."""
    clicks.by_button(*(data / "mobile/hamburg-2018").iterdir())
    clicks.press(user.dialog(ImportDialog).map_button)
    assert shown(user).values["total_rate"].label == "Total rate: no leak confirmed"
    assert shown(user).lead[0].remedy.seconds == pytest.approx(28, abs=2)
    clicks.press(user.find("remedy:lag"))
    assert len(shown(user).tables["sources"].rows) == 1 and clicks.count <= MOST_CLICKS
    view = user.window.page("analyses").result
    view.tabs.setCurrentIndex(2)
    user.save_as(user.find("export_tables"), out := tmp_path / "leaks.csv")
    assert pd.read_csv(out).loc[0, ["latitude", "longitude"]].tolist() == pytest.approx([53.6140, 9.8895], abs=3e-4)


@pytest.mark.walk
def test_utrecht_ranks_its_larger_release_first_in_six_clicks(clicks, user, data):
    """The places are those of releases.csv. The car had two analysers, and the window says which one is not used."""
    clicks.by_button(*sorted(data.glob("mobile/methane-releases/utrecht-*.csv")))
    clicks.press(user.dialog(ImportDialog).map_button)
    assert "utrecht-g4302.csv" in user.window.banner.text.text() and user.window.banner.property("problem")
    sources = shown(user).tables["sources"].rows.query("detections >= 20")
    assert sources["latitude"].tolist() == pytest.approx([52.08856, 52.08743], abs=3e-4)
    assert sources["source"].iloc[0] == 1 and clicks.count <= MOST_CLICKS


def test_each_dialog_shows_few_settings_until_more_are_asked_for(clicks, user, cli):
    session = user.window.session
    for kind in (NewCampaignDialog, DetailsDialog, CityMapDialog, PlatformDialog):
        (dialog := kind(user.window, session)).open()
        if kind is PlatformDialog:
            user.choose(dialog.kind, "tower")
        assert 0 < settings_on_show(dialog) <= MOST_SETTINGS
        if kind is PlatformDialog:
            user.click(dialog.more)
            assert dialog.numbers["roughness"].isVisible()
        user.click(dialog.cancel)

    user.drop(cli.write("tower.csv", "time,co2_flux\n2024-06-01 10:00,3\n2024-06-01 10:30,4\n"))
    dialog = user.dialog(ImportDialog)
    assert 0 < settings_on_show(dialog) <= MOST_SETTINGS and not dialog.map_button.isVisible()
    user.click(user.find("remedy:stamp"))
    assert dialog.panel.boxes["stamp"].isVisible() and not dialog.panel.typed["time"].isVisible()
    user.click(dialog.panel.more)
    assert all(one.isVisible() for one in (dialog.panel.typed["time"], dialog.panel.level, dialog.save_as))
    user.click(dialog.cancel)


def test_a_coarse_base_map_and_street_widths_in_feet_are_told_of(clicks, user, cli, monkeypatch):
    place = {"crs": "EPSG:32631", "transform": rasterio.Affine(1000, 0, 500_000, 0, -1000, 5_761_000)}
    with rasterio.open(path := cli.folder / "map.tif", "w", "GTiff", 4, 4, 1, dtype="uint8", **place) as raster:
        raster.write(np.ones((1, 4, 4), np.uint8))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    user.click(user.menu("From an MBTiles"))
    said = user.window.banner.text.text()
    user.click(user.menu("None"))
    assert "too coarse for streets (1,000 m a pixel)" in said

    for unit, warned in (("automatic", True), ("ft", False)):
        user.drop(cli.write("streets.geojson", street(width=30)))
        dialog = user.dialog(MapLayerDialog)
        assert dialog.kind.currentData() == "streets"
        assert dialog.unit.isVisible() and settings_on_show(dialog) <= MOST_SETTINGS
        user.choose(dialog.unit, unit)
        user.click(dialog.confirm)
        assert ("too narrow" in user.window.banner.text.text()) == warned
