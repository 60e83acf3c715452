"""A day of each of the three users, in the window alone."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from app.campaign import describing
from app.campaign.backups import backups_of
from core.demo import city
from core.demo.methane import GAS_LEAK
from core.methods.registry import ANALYSES
from gui.dialogs.approval import ApprovalDialog
from gui.dialogs.checking import CheckDialog
from gui.dialogs.comparing import CompareDialog
from gui.dialogs.importing import ImportDialog
from gui.dialogs.platform import PlatformDialog
from gui.dialogs.restoring import RestoreDialog
from gui.help import TextWindow
from gui.review.edit_dialog import EditDialog
from gui.widgets.basics import Fold
from tests.gui.painting import pixels_of
from tests.raw_sites import eddypro
from tests.support import ROOT, program


@pytest.mark.walk
def test_a_field_day(user, tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "-n0", "-p", "no:cacheprovider", "tests/gui/until_killed.py"]
    places = {"FIELD_DAY": str(tmp_path), "PYTEST_ADDOPTS": f"--basetemp={tmp_path / 'child'}"}
    child = subprocess.run(command, cwd=ROOT, env=os.environ | places, capture_output=True, text=True, timeout=240)
    assert (tmp_path / "rows on disk").exists() and child.returncode, child.stdout

    user.drop(tmp_path / "test.fluxvan")
    overview = user.window.session.overview
    assert "has been recovered" in user.window.banner.text.text() and len(overview.marked_rounds) == 3
    assert overview.sources[0].rows >= int((tmp_path / "rows on disk").read_text())
    review = user.go("review")
    user.until(lambda: bool(review.mark_list.offers))
    assert [(one.mark.text, one.action) for one in review.mark_list.offers if one.action] == [("Lorry", "flag")]
    live = user.go("live")
    assert len(live.rig.rows) == 3
    user.click(live.summary_button)
    report = user.window.page("report")
    assert len(report.preview.pages) == 1 and pixels_of(report.preview, "#0072b2") > 500
    user.save_as(report.save_button, tmp_path / "day.pdf")
    text = " ".join(program("pdftotext", "-layout", tmp_path / "day.pdf", "-").split())
    for words in ("in 3 rounds", "1 gap of ", "cable caught in the door", "was cut short", "met at 1 place", "Lorry"):
        assert words in text, words
    place = city.from_degrees(*map(float, re.search(r"A (52\.\d+), (10\.\d+)", text).groups()))
    assert place == pytest.approx((GAS_LEAK.x, GAS_LEAK.y), abs=25), "the simulated leak"


def run(user, name, **typed):
    page = user.go("analyses")
    user.choose(page.choice, name)
    for title in ("More settings", "Typed tower values") if typed else ():
        fold = next(one for one in page.findChildren(Fold) if one.isVisible() and one.header.text().startswith(title))
        if not fold.header.isChecked():
            user.click(fold.header)
    for key, text in typed.items():
        user.type(user.find(key.replace("__", ".")), text)
    user.click(page.run_button)
    assert not page.problem.isVisible(), page.problem.text()
    assert page.result.loaded.run.analysis == name
    return page


def import_dropped(user, *paths):
    user.drop(*paths)
    user.wait()
    dialog = user.dialog(ImportDialog)
    return dialog, {one.file.name.rpartition("/")[2]: one for one in dialog.candidates}


@pytest.mark.walk
def test_a_review_of_the_bengaluru_drive(user, tmp_path, data):
    """The figures are those of reference/methods.md, with its assumed tower."""
    user.new_campaign(tmp_path, "Asia/Kolkata")
    dialog, files = import_dropped(user, data / "mobile/bengaluru-2019")
    user.choose(files["joined_file.csv"].platform, "")  # the authors' own result
    user.click(dialog.confirm)
    page = user.go("analyses")
    assert page.choice.currentData() == "survey"
    user.choose(page.choice, "resistance")
    assert "type the tower's values" in page.readiness.text()
    tower = {"co2": "430", "resistance": "40", "air_temperature": "27", "air_pressure": "91,0", "h2o": "25"}
    user.window.page("analyses").form.set_value("as_published", True)  # the reference keeps the standstills
    page = run(user, "resistance", **{f"tower__{name}": text for name, text in tower.items()})
    cells = page.result.loaded.scene.result.tables["cells"].rows
    assert (len(cells), cells["co2_flux"].mean()) == pytest.approx((970, 52.0), abs=0.05)

    review = user.go("review")
    user.click(review.bar.flag)
    dialog = user.dialog(EditDialog)
    for edit, text in (
        (dialog.span.start, "2019-09-25 09:30"),
        (dialog.span.end, "2019-09-25 09:40"),
        (dialog.reason, "a bus"),
    ):
        user.type(edit, text)
    user.click(dialog.confirm)
    assert "Out of date" in user.go("analyses").result.notice.text()
    user.click(page.run_button)
    user.click(page.compare_button)
    user.wait()
    compare = user.dialog(CompareDialog)
    shown = [compare.table.model().index(row, column).data() for row in range(3) for column in range(3)]
    assert "changed" in shown and all(picture.image.width() > 1000 for picture in compare.pictures)
    compare.reject()
    user.click(user.go("review").bar.undo)
    user.go("analyses")
    assert ["out of date" in page.runs.item(row).text() for row in range(2)] == [True, False]


@pytest.mark.walk
def test_a_review_of_the_hamburg_drive_with_its_lag_and_a_refused_offset(user, cli, data):
    """The README gives a lag of 28 s and a first stamp of 07:52:36.28 UTC. The reference analyser is made up."""
    user.new_campaign(cli.folder, "Europe/Berlin")
    reference = cli.write("tower.csv", "start,end,co2\n2018-10-24 10:00,2018-10-24 10:30,410\n")
    dialog, files = import_dropped(user, data / "mobile/hamburg-2018", reference)
    user.type(files["Hamburg_G2301_20181024.xlsx"].lag, "28")
    user.choose(files["tower.csv"].platform, "tower")
    dialog.files.setCurrentItem(files["tower.csv"].item)
    user.enter(dialog.panel.zone, "UTC")
    user.click(dialog.confirm)
    review = user.go("review")
    review.bar.corrections.actions()[3].trigger()
    dialog = user.dialog(EditDialog)
    user.type(dialog.span.start, "2018-10-24 12:00")
    user.type(dialog.span.end, "2018-10-24 12:30")
    user.click(dialog.confirm)
    assert "not side by side: van was driving" in dialog.problem.text()
    dialog.reject()
    assert cli.export("--platform", "van")["time"][0].startswith("2018-10-24T09:52:08.28")
    page = run(user, "resistance", tower__co2="410", tower__resistance="40", tower__air_temperature="12")
    assert page.result.loaded.scene.result.tables["cells"].rows["latitude"].between(53.5, 53.7).all()


@pytest.mark.walk
def test_a_review_of_real_towers(user, tmp_path, data, monkeypatch):
    """US-UTE's half hours, with an assumed geometry, and Thuringia's raw files against EddyPro."""
    user.new_campaign(tmp_path, "-07:00")
    user.click(import_dropped(user, next(data.glob("towers/ameriflux/US-UTE*")))[0].confirm)
    user.choose((page := user.go("analyses")).choice, "footprint")
    assert "lacks the tower's height" in page.readiness.text()
    user.go("campaign")
    user.click(user.find("edit_platform"))
    dialog = user.dialog(PlatformDialog)
    for name, text in (("latitude", "37,735"), ("longitude", "-111,571"), ("height", "2,53"), ("roughness", "0,03")):
        user.type(dialog.numbers[name], text)
    user.click(dialog.confirm)
    for name in ("footprint", "most", "emission-factors", "gap-filling", "partition", "inversion"):
        assert run(user, name).result.loaded.scene.result.findings

    user.go("campaign")
    user.click(user.find("add_platform"))
    user.type((dialog := user.dialog(PlatformDialog)).name, "thuringia")
    user.choose(dialog.kind, "tower")
    user.click(dialog.confirm)
    user.choose(user.go("analyses").choice, "eddy-covariance")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(data / "raw_ec/thuringia"))
    user.click(user.find("folder"))
    user.click(page.run_button)
    assert "several tower" in page.problem.text() and "tower_platform" not in page.problem.text()
    page.form.set_values({"files": user.find("files").text(), "tower_platform": "thuringia"})
    fluxes = run(user, "eddy-covariance").result.loaded.scene.result.tables["fluxes"].rows
    assert fluxes["co2_flux"].tolist() == pytest.approx(eddypro(data, "thuringia", "A")["co2_flux"].tolist(), rel=0.01)
    assert {one.analysis for one in user.window.session.overview.runs} == ANALYSES.keys() - {"resistance", "survey"}


@pytest.mark.walk
def test_a_partner(user, cli, monkeypatch):
    """test_installation.py installs the package; this is what comes after."""
    original = shutil.copy(ROOT / "tests/released/format-1.fluxvan", cli.folder)
    user.drop(original)
    user.save_as(user.menu("Send a copy"), sent := cli.folder / "Dropbox/sent.fluxvan")
    monkeypatch.setenv("FLUXVAN_HOME", str(cli.folder / "the partner's computer"))
    user.drop(sent)
    assert "syncs to a cloud" in user.window.banner.text.text()

    user.click(user.menu("Check and repeat"))
    user.click((check := user.dialog(CheckDialog)).confirm)
    lines = [check.lines.item(row).text() for row in range(check.lines.count())]
    assert "is whole" in check.verdict.text() and "not approved" in lines[0] and "--" not in lines[0]
    assert (
        len(lines) == 7
        and not any("different" in line for line in lines)
        and "corrected" in lines[2]
        and "same" in lines[1]
    )
    check.reject()
    page = user.go("analyses")
    user.save_as(user.find("export_map"), cli.folder / "flux.tif")
    facts = json.loads(program("gdalinfo", "-json", "-stats", cli.folder / "flux.tif"))
    layer = page.result.loaded.scene.result.layers[page.result.layer_box.currentData()]
    assert facts["bands"][0]["mean"] == pytest.approx(layer.values.mean(), abs=1e-3)
    user.choose(page.choice, "eddy-covariance")
    user.click(page.run_button)
    user.dialog(ApprovalDialog).reject()
    assert len(user.window.session.overview.runs) == 7

    report = user.go("report")
    assert len(report.preview.pages) > 20
    user.type(report.title, "For the city")
    user.save_as(report.save_button, cli.folder / "report.pdf")
    assert program("pdftotext", cli.folder / "report.pdf", "-").startswith("For the city")


@pytest.mark.backups
def test_the_window_backs_up_and_restores(user, cli):
    cli.ok("new", cli.campaign, "--timezone", "UTC")
    user.drop(cli.campaign)
    assert not backups_of(cli.campaign) and user.window.safekeeping.timer.isActive()
    user.window.safekeeping.timer.start(0)
    user.until(lambda: bool(backups_of(cli.campaign)))
    user.wait()
    cli.campaign.write_bytes(b"ruined")
    user.click(user.menu("Restore a backup"))
    user.click(user.dialog(RestoreDialog).confirm)
    assert "restored" in user.window.banner.text.text() and describing.overview(cli.campaign).details.name == "test"


def test_f1_opens_the_page_on_what_is_in_view_and_help_has_the_error_log(user, cli):
    cli.new()
    user.drop(cli.campaign)
    page = user.go("analyses")
    for name in ANALYSES:
        user.choose(page.choice, name)
        user.window.activateWindow()
        user.until(user.window.isActiveWindow)
        user.qtbot.keyClick(user.window, Qt.Key.Key_F1)
        text = user.window.manual.text.toPlainText()
        assert user.window.manual.page == name
        assert all(words in text for words in ("What it needs", "When not to trust it", "Where it departs"))
    user.window.session.report(ZeroDivisionError("a fault"))
    user.click(user.menu("Error log"))
    assert "ZeroDivisionError: a fault" in user.dialog(TextWindow).text.toPlainText()
