"""Importing and reviewing with the mouse."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QFileDialog

from core.demo.drives import LAG
from core.measurements.edits import lag_of
from gui.dialogs.importing import ImportDialog
from gui.review.edit_dialog import EditDialog
from tests.devices.readers.samples import TABLES


@pytest.fixture
def review(user, demo):
    user.drop(demo)
    return user.go("review")


def drag(user, view, box, places):
    points = [view.mapFromScene(box.mapViewToScene(QPointF(*place))) for place in places]
    user.qtbot.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=points[0])
    for point in points[1:]:
        user.qtbot.mouseMove(view.viewport(), point)
    user.qtbot.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=points[-1])


def select(user, review, first, last):
    """Minutes into the round in view."""
    start, box = review.traces.span[0] / 1e6, review.traces.traces[0].plot.vb
    drag(user, review.traces, box, [(start + 60 * minute, np.mean(box.viewRange()[1])) for minute in (first, last)])


def apply(user, dialog):
    user.click(dialog.confirm)
    user.wait()


def correction(user, review, index):
    review.bar.corrections.actions()[index].trigger()
    return user.dialog(EditDialog)


def test_a_stretch_is_flagged_listed_and_undone(user, review):
    user.click(review.bar.select)
    select(user, review, 10, 20)
    user.click(review.bar.flag)
    dialog = user.dialog(EditDialog)
    assert dialog.focusWidget() is dialog.reason
    apply(user, dialog)
    assert "needs a reason" in dialog.problem.text()
    assert all(tick.height() >= tick.minimumSizeHint().height() for tick in dialog.ticks.values())
    user.type(dialog.reason, "behind a bus")
    apply(user, dialog)
    assert len(review.traces.traces[0].flagged) == pytest.approx(600, abs=15)  # a pixel is 7 s
    assert user.window.session.overview.is_out_of_date(user.window.session.overview.latest_runs()[0])
    user.click(review.bar.edits)
    assert review.edit_list.table.topLevelItem(0).text(5) == "behind a bus"
    user.click(review.bar.undo)
    user.wait()
    assert not len(review.traces.traces[0].flagged) and review.bar.redo.isEnabled()


def test_a_lasso_flags_the_readings_in_view_inside_it(user, review):
    user.click(review.bar.select)
    track = review.loader.data.track
    x, y = track.easting[900], track.northing[900]
    drag(user, review.map, review.map.view, [(x - 60, y - 60), (x + 60, y - 60), (x + 60, y + 60), (x - 60, y + 60)])
    user.click(review.bar.flag)
    user.type((dialog := user.dialog(EditDialog)).reason, "road works")
    apply(user, dialog)
    flagged = review.traces.traces[0].flagged
    east, north = track.position_at(flagged.times)
    assert len(flagged) > 10 and 50 < np.abs([east - x, north - y]).max() < 64
    assert flagged.times.max() < review.traces.span[1]


def test_each_correction_dialog_makes_its_edit(user, review, monkeypatch):
    before = review.traces.traces[0].good
    user.click(review.bar.select)
    dialog = correction(user, review, 0)
    user.choose(dialog.variable, "h2o")
    user.choose(dialog.way, "match")
    assert dialog.against.currentData() == "van:relative_humidity"
    user.type(dialog.longest, "4")  # less than the lag
    apply(user, dialog)
    user.click(user.find("remedy:longest", dialog))
    user.wait()
    overview = user.window.session.overview
    assert overview.edits[-1].parameters["method"].startswith("by cross")
    lag = lag_of(overview.edits, overview.edits[-1].source_id)

    user.type((dialog := correction(user, review, 1)).seconds, "2,5")
    apply(user, dialog)
    assert (review.traces.traces[0].good.times[0] - before.times[0]) / 1e6 == pytest.approx(2.5 + LAG - lag)

    dialog = correction(user, review, 2)
    user.click(dialog.more.header)
    for edit, text in zip([*dialog.gases[0][:2], dialog.at], ("0", "30", "2025-06-10 07:00"), strict=True):
        user.type(edit, text)
    apply(user, dialog)
    assert dialog.checks.isVisible() and dialog.checks.checks[0].code == "zero-and-span"
    user.type(dialog.gases[0][1], "3")
    apply(user, dialog)
    assert [bool(edit.undone) for edit in user.window.session.overview.edits[-2:]] == [True, False]
    user.click(dialog.cancel)
    user.click(review.raw)
    user.wait()
    trace = review.traces.traces[0]
    assert trace.good.values == pytest.approx(before.values - 3)
    assert np.nanmax(trace.raw_curve.yData) == pytest.approx(np.nanmax(trace.curve.yData) + 3)

    select(user, review, 0.5, 62)
    dialog = correction(user, review, 3)
    assert dialog.reference.currentData().startswith("tower:co2")
    apply(user, dialog)
    assert user.window.session.overview.edits[-1].kind != "offset"  # the van was driving
    assert user.find("remedy:from", dialog).isVisible()
    for limit in ("NEARBY", "_MOVING"):  # the demo's van never parks at the tower
        monkeypatch.setattr(f"core.measurements.same_air.{limit}", np.inf)
    apply(user, dialog)
    assert user.window.session.overview.edits[-1].kind == "offset" and dialog.checks.checks[0].state == "warn"


def test_a_rule_and_a_round(user, review):
    user.click(review.bar.filter)
    apply(user, dialog := user.dialog(EditDialog))
    user.click(user.find("remedy:high", dialog))
    user.type(dialog.focusWidget(), "500")
    apply(user, dialog)
    trace = review.traces.traces[0]
    assert trace.good.values.max() <= 500 < trace.flagged.values.min()
    user.click(review.bar.round)
    user.type((dialog := user.dialog(EditDialog)).split, "2025-06-10 08:00")
    dialog.excluded.setChecked(True)
    apply(user, dialog)
    assert review.round_box.itemText(2) == "Round 2: 2025-06-10 08:00–08:31 (excluded)"


def test_counters_are_asked_for_once_and_remembered(user, cli):
    cli.new(road="station")
    user.drop(cli.campaign)
    user.drop(cli.write("may.csv", TABLES["long"]))
    user.wait()
    dialog = user.dialog(ImportDialog)
    assert dialog.panel.pick.isVisible() and "A and B" in dialog.panel.question.text()
    dialog.panel.picks.actions()[2].trigger()
    user.wait()
    assert dialog.panel.plot.curve.yData.tolist() == [5, 7]
    user.click(dialog.confirm)
    user.drop(cli.write("june.csv", TABLES["long"].replace("-05-", "-06-")))
    user.wait()
    user.click(user.dialog(ImportDialog).confirm)
    assert cli.export("--platform", "road")["traffic"].tolist() == [20, 28, 20, 28]


def test_merging_from_the_menu(user, cli, demo, monkeypatch):
    cli.new(road="station")
    user.drop(cli.campaign)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(demo), ""))
    user.click(user.menu("Merge"))
    assert [one.name for one in user.window.session.overview.platforms] == [
        "road",
        "van",
        "tower",
        "airport",
        "counter",
    ]
