"""The Live page, with simulated instruments."""

import numpy as np
import pytest
import rasterio
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from app.campaign import describing
from app.live.simulating import Simulation
from core.demo import city
from core.methods.survey.live import Plume
from gui.base_map_choice import base_map_choice
from gui.live.alarm import Chime, Siren
from gui.live.practice_strip import PracticeStrip
from gui.live.terminal import Terminal
from gui.theme import theme
from tests.gui.painting import pixels_of, pixels_of_values
from tests.support import blocks, drive


@pytest.fixture
def sirens(monkeypatch):
    sounded = []
    monkeypatch.setattr(Siren, "sound", lambda siren: sounded.append(siren))
    return sounded


@pytest.fixture
def live(user, cli, sirens, monkeypatch):
    monkeypatch.setattr("gui.pages.live.may_simulate_here", lambda session: True)
    cli.ok("new", cli.campaign, "--timezone", "Europe/Berlin")
    user.drop(cli.campaign)
    page = user.go("live")
    user.window.activateWindow()
    yield page
    if page.dashboard:
        page.stop()
        user.wait()


@pytest.mark.walk
def test_a_practice_day(user, cli, live, sirens):
    until = user.qtbot.waitUntil
    user.click(live.simulate_button)
    user.click(live.record_button)
    board = live.dashboard
    user.qtbot.keyClick(board, Qt.Key.Key_R)
    until(lambda: all(card.property("state") == "good" for card in board.cards), timeout=20_000)
    until(lambda: board.map_panel.layer_box.currentText() == "CO₂ flux", timeout=20_000)
    assert "Air fit" in board.map_panel.verdict.text() and "km to go" in board.map_panel.coverage.text()
    until(
        lambda: pixels_of(board.traces, theme.colours.accent) > 30 and pixels_of_values(board.map_panel.map) > 20,
        timeout=20_000,
    )

    user.qtbot.keyClick(board, Qt.Key.Key_2)
    until(lambda: board.recording.mobile.snapshot().good("co2_wet").values.max() > 550, timeout=20_000)
    user.qtbot.keyClick(board, Qt.Key.Key_N)
    user.qtbot.keyClicks(QApplication.focusWidget(), "roadworks 12\r")
    user.click(board.map_panel.tower_button)
    user.type(user.find("tower.resistance"), "77")
    user.click(board.apply_button)
    until(lambda: "77.0 s/m" in board.map_panel.verdict.text(), timeout=20_000)

    assert not sirens
    user.click(cable := board.findChild(PracticeStrip).cable_button)
    until(lambda: board.alarm.isVisible() and bool(sirens), timeout=20_000)
    assert "FAULT" in board.cards[0].state.text() and "LI-COR" in board.alarm.text() and "cable" in board.alarm.text()
    user.click(cable)
    until(lambda: not board.alarm.isVisible(), timeout=20_000)

    assert not user.window.close() and user.window.quit_question.isVisible()
    assert QApplication.activeModalWidget() is None
    user.click(user.window.quit_question.defaultButton())
    user.click(user.find("stop"))
    user.click(board.bar.confirm)
    overview = describing.overview(cli.campaign)
    assert {"Lorry", "roadworks 12"} <= {entry.text for entry in overview.log_book}
    assert len(overview.marked_rounds) == 1 and all(source.simulated and source.rows for source in overview.sources)
    assert not overview.rig, "a simulated rig is not saved"
    analyses = user.go("analyses")
    user.click(analyses.run_button)
    assert analyses.result.loaded.scene.result.values["valid_rounds"].value == 1


def test_without_a_tower_the_map_is_the_surveys_and_a_plume_chimes(user, live, monkeypatch, request):
    chimes, simulation = [], Simulation(["picarro", "nmea"], speed=3)
    request.addfinalizer(simulation.stop)
    monkeypatch.setattr(Chime, "sound", lambda chime: chimes.append(chime))
    live.rig.set_instruments(simulation.instruments)
    user.click(live.record_button)
    board = live.dashboard
    user.until(lambda: "Street survey: 0 CH₄ plumes" in board.map_panel.verdict.text())
    assert board.map_panel.layer_box.currentText() == "CH₄ over the background"
    for step in (lambda: None, board.plume_bar.sound.toggle, board.quiet_button.click, board.plume_bar.sound.toggle):
        step()
        board.recording.plumes.announced.append(Plume(board.recording.recorder.clock.now(), "CH₄ plume.", False))
        board.tick()
    assert len(chimes) == 1 and board.plume_bar.text.text().endswith("CH₄ plume.")
    user.choose(board.plume_bar.gas, "co2")
    assert board.recording.plumes.settings.gas == "co2"


def test_detect_and_terminal_and_the_next_morning_is_one_click(user, cli, live, request):
    simulation = Simulation(["gill"], speed=10)
    request.addfinalizer(simulation.stop)
    user.click(live.rig.add_button)
    (row,) = live.rig.rows
    row.port.setEditText(simulation.instruments[0].port)
    user.click(row.detect_button)
    assert row.protocol.currentData() == "gill"
    user.click(row.terminal_button)
    user.qtbot.waitUntil(lambda: "\\x02Q," in row.findChild(Terminal).text.toPlainText())
    user.click(live.record_button)
    user.qtbot.waitUntil(lambda: live.dashboard.cards[0].property("state") == "good", timeout=20_000)
    user.window.close()
    user.click(next(one for one in user.window.quit_question.buttons() if one.text().startswith("Stop")))
    assert not user.window.isVisible()
    assert [one["protocol"] for one in describing.overview(cli.campaign).rig] == ["gill"]
    assert "gill@" in cli.ok("record", cli.campaign, "--duration", 1)


def test_practice_never_goes_into_a_real_campaign(user, cli, sirens, monkeypatch):
    monkeypatch.setattr("gui.practice.user_documents_path", lambda: cli.folder)
    cli.new()
    cli.load("van", drive(*blocks(), co2=410))
    user.drop(cli.campaign)
    user.click(user.go("live").simulate_button)
    assert user.window.session.path.name == "practice.fluxvan" and len(user.window.page("live").rig.rows) == 5


def test_a_base_map_shows_in_review_and_in_results(user, demo, tmp_path, request):
    tower = city.tower()
    corner = rasterio.Affine(0.001, 0, tower.longitude - 0.02, 0, -0.001, tower.latitude + 0.02)
    with rasterio.open(tmp_path / "red.tif", "w", "GTiff", 40, 40, 3, "EPSG:4326", corner, "uint8") as raster:
        raster.write(np.broadcast_to(np.array([200, 10, 10], np.uint8)[:, None, None], (3, 40, 40)))
    user.drop(demo)
    request.addfinalizer(lambda: setattr(base_map_choice, "current", None))
    base_map_choice.choose(user.window.session, file=str(tmp_path / "red.tif"))
    for name in ("review", "analyses"):
        page = user.go(name)
        view = page.map if name == "review" else page.result.map
        user.qtbot.waitUntil(lambda view=view: pixels_of(view, "#c80a0a") > 20_000, timeout=20_000)
