"""Markers, offers, statistics, passes and the right-click menu on Review, with a simulated recording."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QImage
from PySide6.QtWidgets import QApplication, QMenu, QTreeWidget

from app.campaign.opening import open_campaign
from core.measurements.marks import Mark
from core.quantities.times import SECOND
from db import catalogue
from gui.dialogs.importing import ImportDialog
from gui.review.edit_dialog import EditDialog
from gui.session import WantedReadings
from gui.theme import theme
from tests.gui.painting import pixels_of
from tests.marked_drive import GAIN, LAG, LAP, MARKS, SPAN, ZERO, at, place, record
from tests.support import drive

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def review(user, cli):
    cli.new()
    record(cli.campaign)
    user.drop(cli.campaign)
    return user.go("review")


def point(review, second):
    box = review.traces.traces[0].plot.vb
    return review.traces.mapFromScene(box.mapViewToScene(QPointF(at(second) / SECOND, np.mean(box.viewRange()[1]))))


def select(user, review, first, last):
    viewport = review.traces.viewport()
    user.qtbot.mousePress(viewport, LEFT, Qt.KeyboardModifier.ShiftModifier, point(review, first))
    user.qtbot.mouseRelease(viewport, LEFT, pos=point(review, last))
    user.wait()


def right_click(review, second):
    viewport, where = review.traces.viewport(), point(review, second)
    QApplication.sendEvent(
        viewport, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, where, viewport.mapToGlobal(where))
    )
    return next(one for one in review.traces.findChildren(QMenu) if one.isVisible())


def pick(user, menu, words):
    action = next(one for one in menu.actions() if words in one.text())
    user.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    user.wait()


def take(user, review, name):
    user.click(review.mark_list.findChild(type(review.bar.undo), name))


def test_markers_are_drawn_and_their_offers_taken_and_undone(user, review):
    strip, trace = review.traces.strip, review.traces.traces[0]
    assert [one.time for one in strip.marks] == [at(second) for second, _, _ in MARKS]
    assert pixels_of(review.traces, theme.colours.good) > 200 and review.mark_list.isVisible()
    assert review.bar.marks.text() == "Markers (10, 7 offers)"
    assert review.minimumSizeHint().width() <= 1120 and review.minimumSizeHint().height() <= 510

    take(user, review, "lag-1-co2")
    assert (trace.good.times[0] - at(0)) / SECOND == pytest.approx(-LAG, abs=0.1) and strip.marks[0].time == at(120)
    take(user, review, "calibrate-8-co2")
    assert review.bar.marks.text() == "Markers (10, 6 offers)"  # it asks for the true value
    user.qtbot.keyClicks(user.find("true:calibrate-8-co2"), f"{SPAN}\r")
    user.wait()
    take(user, review, "calibrate-9-co2")
    user.click(review.mark_list.flag_all)
    assert review.bar.marks.text() == "Markers (10)" and trace.good.values.max() < 460

    box, _ = strip.labels()[-1]
    user.qtbot.mouseClick(review.traces.viewport(), LEFT, pos=review.traces.mapFromScene(box.center()))
    assert at(1400) < review.traces.span[0] < at(1500) and review.mark_list.table.currentItem().text(1) == "Lorry"
    said = []
    user.window.session.message.connect(lambda text, _: said.append(text))
    review.traces.set_span(at(1700), at(1790))
    user.click(review.bar.undo)
    assert "4 marked plumes" in said[-1] and review.bar.marks.text() == "Markers (10, 4 offers)"
    assert review.traces.span[0] < at(120) and review.selection.end == pytest.approx(at(1514), abs=3 * SECOND)


def test_a_selection_its_menu_and_the_passes_of_a_place(user, review, cli):
    review.traces.set_span(at(1000), at(1200))
    select(user, review, 1050, 1110)
    (cells,) = review.statistics.rows
    assert review.statistics.isVisible() and not review.mark_list.isVisible()
    assert cells[:2] == ["CO₂, dry", "ppm"] and int(cells[2]) in (60, 61)
    assert float(cells[4]) == pytest.approx(SPAN * GAIN + ZERO, abs=0.1)
    pick(user, right_click(review, 1080), "Copy its statistics")
    assert QApplication.clipboard().text().splitlines()[1].split("\t") == cells
    user._monkeypatch.setattr("gui.review.selector.ask_to_save", lambda *_: cli.folder / "part.csv")
    pick(user, right_click(review, 1080), "Export its readings")
    assert pd.read_csv(cli.folder / "part.csv")["co2"].mean() == pytest.approx(float(cells[4]), abs=0.005)
    user._monkeypatch.setattr("gui.widgets.traces.ask_to_save", lambda *_: cli.folder / "traces.png")
    pick(user, right_click(review, 1080), "Save the picture")
    assert QImage(str(cli.folder / "traces.png")).size() == review.traces.size()
    pick(user, right_click(review, 1080), "Calibrate with it")
    assert user.dialog(EditDialog).gases[1][2].both("the gas") == review.selector.span
    pick(user, right_click(review, 1080), "from a puff here")
    assert user.dialog(EditDialog).puff.isVisible()
    assert user.dialog(EditDialog).puff.time() == pytest.approx(at(1080), abs=SECOND)
    pick(user, right_click(review, 1080), "Split round 1")
    user.click(user.dialog(EditDialog).confirm)
    assert review.rounds[1].start == pytest.approx(at(1080), abs=2 * SECOND)
    select(user, review, 1050, 1110)
    pick(user, right_click(review, 1080), "Flag the selection")
    user.type((dialog := user.dialog(EditDialog)).reason, "gas")
    user.click(dialog.confirm)
    select(user, review, 1030, 1130)
    assert [row[0] for row in review.statistics.rows] == ["CO₂, dry", "CO₂, dry, flagged"]
    assert review.statistics.rows[1][2] == cells[2]

    caption = review.traces.traces[0].caption
    for second, words in ((1080, "(flagged)"), (1150, "ppm  ")):
        review.traces.scene().sigMouseMoved.emit(review.traces.mapToScene(point(review, second)))
        assert words in caption.toPlainText()
    review.traces.set_span(at(1800), at(2000))  # under a still pointer, past the last reading
    assert "no reading" in caption.toPlainText() and review.linked_cursor.time > at(1900)
    QApplication.sendEvent(review.traces, QEvent(QEvent.Type.Leave))
    assert review.linked_cursor.time is None and not review.linked_cursor.readout.text()

    user.go("campaign")
    user.window.session.readings_wanted.emit(WantedReadings("van", (), *place(50), 25, "wind_direction"))
    user.wait()
    assert review.isVisible() and review.pass_bar.text.text() == "Pass 1 of 9 within 25 m"
    user.click(review.pass_bar.next)
    assert review.selector.span == (at(LAP + 47.5), at(LAP + 52.5))
    assert review.traces.span[0] < at(LAP + 47) and review.traces.span[1] < at(LAP + 100)
    assert review.statistics.rows[1][::7] == ["Wind direction (circular)", "350.00"]
    user.click(review.pass_bar.done)
    assert not review.statistics.isVisible() and review.selection.start is None

    with open_campaign(cli.campaign) as store:
        catalogue.write_log(store, "note", "Made while Review was out of sight", at(1700), 1)
    user.go("campaign")
    user.window.session.is_recording = True
    user.go("review")
    user.window.session.is_recording = False
    assert review.traces.strip.marks[-1].time == at(1700)

    review.traces.show_marks([Mark(at(second), "Traffic light") for second in range(0, 1800, 3)])
    review.traces.set_span(at(0), at(1800))
    boxes = [box for box, _ in review.traces.strip.labels()]
    assert len(boxes) > 3 and all(one.right() < other.left() for one, other in pairwise(boxes))
    assert sum(len(marks) for _, marks in review.traces.strip.groups) == 600


def test_a_left_out_column_is_read_in_one_click_and_the_lists_are_searched(user, cli):
    wave = 1 + 0.01 * np.sin(np.arange(20))
    cli.new()
    user.drop(cli.campaign)
    user.drop(cli.write("log.csv", drive(np.arange(20), np.zeros(20), CH4_roof=2000 * wave, probe_7=12 * wave)))
    dialog = user.dialog(ImportDialog)
    panel, listing = dialog.panel, dialog.candidates[0].item
    assert "Leaves out CH4_roof" in listing.text(1)
    user.click(next(one for one in panel.findChildren(type(dialog.confirm)) if one.text() == "Read it as CH₄, dry"))
    assert "Leaves out" not in listing.text(1)

    user.qtbot.keyClicks(panel.search, "PROBE\r")
    table = panel.findChild(QTreeWidget)
    assert table.itemAt(QPoint(5, 5)) is table.currentItem() and table.currentItem().text(0) == "probe_7"
    panel.variable.setFocus()
    panel.variable.lineEdit().selectAll()
    user.qtbot.keyClicks(panel.variable, "temp air")
    assert panel.variable.offers.completionCount() == 1
    user.qtbot.keyClick(panel.variable.offers.popup(), Qt.Key.Key_Return)
    user.wait()
    assert table.currentItem().text(3) == "Air temperature" and dialog.isVisible()
    user.click(dialog.confirm)
    first = cli.export("--platform", "van").iloc[0]
    assert (first["ch4"], first["air_temperature"]) == pytest.approx((2, 12))


def test_stepping_through_passes_outlasts_an_undo(user, review):
    user.window.session.readings_wanted.emit(WantedReadings("van", (), *place(50), 25, "co2"))
    user.wait()
    user.click(review.pass_bar.next)
    user.click(review.bar.flag)
    user.type((dialog := user.dialog(EditDialog)).reason, "bus")
    user.click(dialog.confirm)
    user.click(review.pass_bar.next)
    user.click(review.bar.undo)
    assert review.pass_bar.isVisible() and review.pass_bar.text.text() == "Pass 2 of 9 within 25 m"
    assert [row[3] for row in review.statistics.rows[:1]] == ["5 s"] and "(" not in review.statistics.heading.text()
    review.show_readings(WantedReadings("van", [(at(0), at(900))]))  # a result's row ends it
    user.wait()
    assert not review.pass_bar.isVisible()


def test_each_dialog_shows_six_settings_at_most_and_unfolds_the_one_that_is_missing(user, review):
    for action in ("lag", "clock", "offset", "flag", "filter", "rounds", "calibrate"):
        review.open_tool(action, "van")
        user.wait()
        form = (dialog := user.dialog(EditDialog)).form
        assert sum(map(form.isRowVisible, range(form.rowCount()))) <= 6 and not dialog.more.content.isVisible()
        if action in ("lag", "clock"):  # an empty form must not wipe out the correction in force
            user.click(dialog.confirm)
            assert "removes the present" in dialog.problem.text()
    user.click(dialog.more.header)
    user.type(dialog.gases[0][0], "0")
    user.type(dialog.gases[0][1], "2")
    user.click(dialog.more.header)
    user.click(dialog.confirm)
    user.click(user.find("remedy:at", dialog))
    assert dialog.at.isVisible() and dialog.focusWidget() is dialog.at
