"""What one meets on clicking through the manual's recipes."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from app.analysing.side_by_side import side_by_side
from app.campaign.describing import overview
from core.analysis.result import Result, Value
from gui.dialogs.importing import ImportDialog
from gui.review.edit_dialog import EditDialog
from tests.support import blocks, drive


@pytest.fixture
def town(cli):
    cli.new()
    cli.load("van", drive(*blocks(2, 200), ch4=2 + np.random.default_rng(1).normal(0, 0.002, 80)))
    return cli


def test_two_inlets_of_one_gas_get_their_heights_without_more_options(user, cli):
    cli.new()
    user.drop(cli.campaign)
    user.drop(cli.write("mast.csv", "time,co2_flux,a,b\n2024-06-01 10:00,3,430,420\n2024-06-01 10:30,4,431,421\n"))
    panel = user.dialog(ImportDialog).panel
    assert not panel.level.isVisible()
    for row, height in ((1, "15"), (2, "50")):
        panel.table.setCurrentItem(panel.table.topLevelItem(row))
        user.choose(panel.variable, "co2")
        user.wait()
        assert panel.level.isVisible()
        user.qtbot.keyClicks(panel.level, height)
        user.qtbot.keyClick(panel.level, Qt.Key.Key_Return)
        user.wait()
    assert [panel.table.topLevelItem(row).text(3) for row in (1, 2)] == ["CO₂, dry at 15 m", "CO₂, dry at 50 m"]
    assert not panel._hint.isVisible()
    panel.level.selectAll()
    user.qtbot.keyClicks(panel.level, "15")
    user.qtbot.keyClick(panel.level, Qt.Key.Key_Return)
    user.wait()
    assert panel._hint.isVisible() and "b is read in place of a" in panel._hint.text()
    user.click(user.dialog(ImportDialog).cancel)


def test_an_edits_dialog_opens_at_the_side_of_the_map(user, town):
    user.drop(town.campaign)
    user.click(user.go("review").bar.flag)
    dialog = user.dialog(EditDialog)
    edge = min(user.window.geometry().right(), dialog.screen().availableGeometry().right())
    assert dialog.frameGeometry().right() == pytest.approx(edge, abs=10)
    user.click(dialog.cancel)


def test_the_saved_paper_is_not_offered_beside_another(user, town):
    user.drop(town.campaign)
    page = user.go("report")
    user.save_as(page.save_button, town.folder / "report.html")
    assert page._open_button.isVisible()
    user.choose(page.choice, page.choice.itemData(1))
    assert not page._open_button.isVisible()


def test_a_span_gas_alone_shows_no_rounding_error_as_its_zero(town):
    assert 2 - 2 / 1.9 * 1.9 != 0
    where = "--platform", "van", "--variable", "ch4", "--at", "2024-06-01 10:00"
    assert "× reading +0, from" in town.ok("calibrate", town.campaign, *where, "--point", 2, 1.9)


def test_rough_values_are_compared_without_a_difference(town):
    town.run(analysis="survey")
    run = overview(town.campaign).runs[0]
    first, second = (
        Result(values={"rate": Value("Rate", rate, interval=(rate / 10, rate * 10)), "count": Value("Count", count)})
        for rate, count in ((20.0, 15), (42.33, 14))
    )
    assert list(side_by_side((run, first), (replace(run, id=2), second)).rows["change"]) == ["", "-1"]
