"""The first half of the field day, which ends in a kill. test_walks.py runs it in a process of its own."""

import os
import signal
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from app.live.simulating import MIDDAY, Simulation
from core.demo.drives import LAG, drive
from core.quantities.times import SECOND, now
from devices.simulated.inlet import Inlet
from gui.live.alarm import Chime, Siren

SPEED = 4
PAST_THE_LEAK = np.array([(140.0, 0), (340, 0)] * 80)  # there and back, with a crossing about every 11 s


def test_record_until_killed(user, monkeypatch):
    for sound in (Siren, Chime):
        monkeypatch.setattr(sound, "sound", lambda sound: None)
    monkeypatch.setattr("gui.pages.live.DURATION", 2)
    driven = drive(MIDDAY, np.random.default_rng(1), PAST_THE_LEAK)
    simulation, until, keys = Simulation(["li840", "nmea", "aeris"], SPEED, driven=driven), user.until, user.qtbot
    analyser, inlet = simulation.simulators["li840"], Inlet(LAG / SPEED)
    analyser.through_inlet = inlet.mixed
    user.new_campaign(Path(os.environ["FIELD_DAY"]), "Europe/Berlin")
    live = user.go("live")
    for instrument in simulation.instruments:
        user.click(live.rig.add_button)
        (row := live.rig.rows[-1]).port.setEditText(instrument.port)
        user.click(row.detect_button)
        user.type(row.lag, str(instrument.lag))
    assert [row.protocol.currentData() for row in live.rig.rows] == ["li840", "nmea", "aeris"]
    user.click(live.test_button)
    assert [part.checks[0].state for part in live.verdict.verdict.parts[:3]] == ["pass"] * 3
    user.click(live.record_button)
    board = live.dashboard
    user.window.activateWindow()
    until(user.window.isActiveWindow)

    def rows():
        return board.recording.recorder.status().instruments[0].rows_on_disk

    def press_r_and_drive(readings=2):
        before, was = rows(), board.recording.in_round
        keys.keyClick(board, Qt.Key.Key_R)
        until(lambda: board.recording.in_round != was and rows() > before + readings)

    until(lambda: all(card.property("state") == "good" for card in board.cards))
    for readings in (10, 2):
        press_r_and_drive(readings)
    inlet.let_in("Lorry", now())
    keys.keyClick(board, Qt.Key.Key_2)
    for readings in (10, 2, 4):  # a second round, and a third that is never ended
        press_r_and_drive(readings)
    analyser.unplug()
    pulled = now()
    until(board.alarm.isVisible)
    keys.keyClick(board, Qt.Key.Key_N)
    keys.keyClicks(QApplication.focusWidget(), "cable caught in the door\r")
    board.traces.set_span = None  # a fault of ours, on the GUI thread
    user.window.session.catch_all_errors()
    until(lambda: "did not expect" in user.window.banner.text.text())
    del board.traces.set_span
    until(lambda: now() > pulled + 10 * SECOND)
    before = rows()
    analyser.plug()
    until(lambda: "CH₄ plume" in board.plume_bar.text.text())
    before = max(before, rows())
    until(lambda: rows() > before + 4 and not board.alarm.isVisible())
    (Path(os.environ["FIELD_DAY"]) / "rows on disk").write_text(str(rows()))
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
