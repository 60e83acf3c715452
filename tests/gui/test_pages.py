"""The window, from New to a report."""

import threading

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit

from app.campaign import describing
from core.analysis.settings import describe, leaves
from core.errors import Cancelled
from core.methods.registry import ANALYSES, find_analysis
from core.quantities.times import SECOND
from gui.dialogs.importing import ImportDialog
from gui.dialogs.platform import PlatformDialog
from gui.pages.stack import PAGES
from gui.theme import DARK, LIGHT, theme
from gui.widgets.basics import Fold
from tests.gui.painting import pixels_of, pixels_of_values
from tests.support import blocks, drive, tower


def test_from_new_to_a_report_with_the_command_lines_numbers(user, cli):
    x, y = blocks()
    readings = drive(x, y, co2=np.where((np.abs(x - 210) < 10) & (y == 210), 450, 410))
    gas, track = cli.write("gas.csv", readings[["time", "co2"]]), cli.write("gps.csv", readings.drop(columns="co2"))
    user.new_campaign(cli.folder)

    user.drop(gas, track, cli.write("tower.csv", tower()))
    dialog = user.dialog(ImportDialog)
    assert [one.platform.currentData() for one in dialog.candidates] == ["van", "van", "tower"]
    user.type(dialog.candidates[0].lag, "2,5")
    user.click(dialog.confirm)
    assert [(one["platform"], one["lag"]) for one in cli.json("list", cli.campaign)["sources"]] == [
        ("van", 2.5),
        ("van", 0),
        ("tower", 0),
    ]

    review = user.go("review")
    assert pixels_of(review.traces, theme.colours.accent) > 300, "the curve is really painted"
    axis = review.traces.traces[-1].plot.getAxis("bottom")
    assert abs(axis.label.x() + axis.label.boundingRect().width() / 2 - axis.width() / 2) < 3, "its date is centred"
    assert pixels_of_values(review.map) > 1000, "so is the route"

    analyses = user.go("analyses")
    user.type(user.find("tower.co2"), "402,5")
    user.click(analyses.run_button)
    shown, scripted = analyses.result.loaded.scene.result.values, cli.run("tower.co2=402.5")["values"]
    assert {name: value.value for name, value in shown.items()} == {
        name: one["value"] for name, one in scripted.items()
    }
    assert shown["co2_flux"].text in [label.text() for label in analyses.result.findChildren(QLabel)]
    assert pixels_of_values(analyses.result.map) > 20_000
    analyses.result.tabs.setCurrentIndex(1)
    user.wait()
    assert analyses.result.picture.image.width() > 1000
    analyses.result.tabs.setCurrentIndex(2)
    user.choose(analyses.result.table_box, "cells")
    user.save_as(user.find("export_tables"), cli.folder / "cells")
    assert pd.read_csv(cli.folder / "cells.csv").equals(cli.table("cells"))

    report = user.go("report")
    assert len(report.preview.pages) > 4
    user.save_as(report.save_button, cli.folder / "report.html")
    assert shown["co2_flux"].text in (cli.folder / "report.html").read_text(encoding="utf-8")


def test_a_cursor_on_the_traces_shows_on_the_map_and_back(user, demo):
    user.drop(demo)
    review = user.go("review")
    track, plot = review.loader.data.track, review.traces.traces[0].plot
    review.traces.scene().sigMouseMoved.emit(
        plot.vb.mapViewToScene(QPointF(track.times[900] / SECOND, np.mean(plot.viewRange()[1])))
    )
    assert np.ravel(review.map.cursor_mark.getData()) == pytest.approx([track.easting[900], track.northing[900]], abs=1)

    review.map.scene().sigMouseMoved.emit(
        review.map.view.mapViewToScene(QPointF(track.easting[2000], track.northing[2000]))
    )
    assert review.linked_cursor.time == track.times[2000]
    for trace in review.traces.traces:
        assert trace.caption.toPlainText().endswith(trace.unit)


def test_logs_dropped_first_ask_for_a_campaign_and_then_their_questions(user, cli):
    user.drop(cli.write("odd.csv", "when,signal\n04/10/2021 10:00:00,0.41\n04/10/2021 10:00:01,0.42\n"))
    assert "not a time zone" in user.new_campaign(cli.folder, "Nowhere").problem.text()
    user.new_campaign(cli.folder)
    dialog = user.dialog(ImportDialog)
    assert "04 October 2021 or 10 April 2021" in dialog.panel.question.text()
    user.click(dialog.confirm)
    assert "cannot be imported yet" in dialog.problem.text()
    user.choose(dialog.panel.boxes["date_order"], "mdy")
    user.choose(dialog.panel.variable, "co2")
    user.choose(dialog.panel.unit, "mmol/mol")
    user.click(dialog.confirm)
    assert cli.export("--platform", "van").iloc[0].tolist() == ["2021-04-10T10:00:00+00:00", 410]


def test_an_edit_marks_the_run_and_a_past_run_brings_back_its_settings(user, demo):
    user.drop(demo)
    page = user.go("campaign")
    page.tree.setCurrentItem(page.tree.topLevelItem(0).child(0))
    user.wait()
    user.type(user.find("lag"), "9")
    user.click(user.find("apply_lag"))
    analyses = user.go("analyses")
    assert "Out of date" in analyses.result.notice.text()
    user.type(user.find("cell_size"), "2")
    user.window.activateWindow()
    user.qtbot.waitUntil(user.window.isActiveWindow)
    for _ in range(2):
        analyses.problem.clear()
        user.qtbot.keyClick(user.find("cell_size"), Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
        user.wait()
        assert "from 5 to 1000 m" in analyses.problem.text()
    analyses.form.set_values({"cell_size": 40, "by_round": {"5": {"rain": 0}}})
    user.click(analyses.run_button)
    assert analyses.result.loaded.scene.result.values["valid_rounds"].value == 7
    assert "Out of date" not in analyses.result.notice.text()
    analyses.runs.setCurrentRow(1)
    user.wait()
    assert analyses.result.loaded.run.id == 4 and user.find("cell_size").text() == "20"


def test_every_page_has_an_empty_state_and_users_text_stays_text(user, cli):
    cli.ok("new", cli.campaign, "--timezone", "UTC", "--name", "<b>bold</b>")
    user.drop(cli.campaign)
    for name in PAGES:
        assert any(label.isVisible() and len(label.text()) > 40 for label in user.go(name).findChildren(QLabel))
    page = user.go("campaign")
    user.click(user.find("add_platform"))
    dialog = user.dialog(PlatformDialog)
    user.type(dialog.name, "<i>van</i>")
    user.click(dialog.confirm)
    user.type(page.note, "<h1>note")
    user.qtbot.keyClick(page.note, Qt.Key.Key_Return)
    user.wait()
    assert describing.overview(cli.campaign).log_book[-1].text == "<h1>note"
    marked = [label for label in user.window.findChildren(QLabel) if "</" in label.text()]
    assert len(marked) >= 2 and all(label.textFormat() == Qt.TextFormat.PlainText for label in marked)


def test_the_dark_theme_repaints_and_the_window_fits_a_small_screen(user, demo):
    user.drop(demo)
    review = user.go("review")
    user.go("analyses")
    assert user.window.minimumSizeHint().width() <= 1280 and user.window.minimumSizeHint().height() <= 648
    review.traces.show_selection(review.traces.span[0], review.traces.span[0] + 10_000_000)
    user.click(user.menu("Dark theme"))
    user.until(lambda: theme.colours is DARK and review.window() is user.window)
    assert pixels_of(user.go("campaign"), DARK.surface) > 100_000 and not pixels_of(user.window, LIGHT.ground) > 1000
    user.go("review")
    assert all(trace.selection.isVisible() for trace in review.traces.traces)
    assert pixels_of(review.traces, DARK.surface) > 100_000 and pixels_of(review.traces, DARK.accent) > 300


def test_tab_goes_down_a_form_and_into_a_group_unfolded_later(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    user.choose(page.choice, "emission-factors")
    for fold in page.form.findChildren(Fold)[:2]:
        fold.header.click()
    user.wait()
    user.window.activateWindow()
    page.choice.setFocus()
    visited = []
    while (field := user.window.focusWidget()) is not page.run_button and len(visited) < 60:
        visited.append(field)
        QTest.keyClick(field, Qt.Key.Key_Tab)
    in_form = [field for field in visited if page.form.isAncestorOf(field)]
    assert field is page.run_button and len(in_form) == len(set(in_form))
    assert {one for one in page.form.findChildren(QLineEdit) if one.isVisible()} <= set(in_form)
    heights = [field.mapTo(page.form, field.rect().center()).y() for field in in_form]
    assert len(heights) > 10 and heights == sorted(heights)


@pytest.mark.walk
def test_every_group_unfolds_and_no_result_widens_the_window_or_clips_a_label(user, demo):
    user.drop(demo)
    page = user.go("analyses")
    for name in ANALYSES:
        user.choose(page.choice, name)
        while folded := [
            one for one in page.form.findChildren(Fold) if one.isVisible() and not one.content.isVisible()
        ]:
            folded[0].header.click()
        user.wait()
        for info in leaves(describe(find_analysis(name).settings)):
            if ".N." not in info.key:
                editor = user.find(info.key)
                assert editor.parentWidget().rect().contains(editor.geometry()) and editor.height() > 12, info.key
        assert user.window.minimumSizeHint().width() <= 1280, name
        for label in [one for one in page.findChildren(QLabel) if one.isVisible()]:
            lines = label.text().split() if label.wordWrap() else label.text().splitlines()
            assert max(map(label.fontMetrics().horizontalAdvance, lines), default=0) <= label.width(), label.text()


def test_a_file_that_is_no_campaign_gets_a_banner(user, cli):
    user.drop(cli.write("x.fluxvan", "hello"))
    assert user.window.banner.isVisible() and "not a Fluxvan campaign" in user.window.banner.text.text()


def test_work_runs_off_the_gui_thread_and_can_be_cancelled(user):
    outcomes, threads = [], []

    def endless(progress):
        threads.append(threading.current_thread())
        while True:
            progress(0.5, "Working")

    user.window.session.jobs.start("Working", endless, outcomes.append, outcomes.append)
    user.qtbot.waitUntil(user.window.work_bar.cancel.isVisible)
    user.click(user.window.work_bar.cancel)
    assert isinstance(outcomes[0], Cancelled) and threads != [threading.main_thread()]


@pytest.mark.parametrize(
    "content",
    [
        "time,air_temperature (C)\n2024-01-01 10:00:00,290\n",
        "time,co2 (furlongs)\n2024-01-01 10:00:00,400\n",
        "time,x\n2024-01-01 10:00:00,1\n",
        "a,b\n1,2\n",
        "time,co2\n04/10/2021 10:00,400\n",
    ],
)
def test_messages_in_the_window_name_no_command_line_option(cli, content):
    cli.new()
    message = cli.fails("import", cli.campaign, cli.write("log.csv", content), "--platform", "van")
    words, _, flags = message.partition("Try:")
    assert "--" in flags and "--" not in words
