"""A technician takes a tower's data from an empty campaign to exported fluxes, in the window alone."""

import json
import re
from datetime import UTC

import numpy as np
import pandas as pd
import pytest

from core.demo.turbulence import Truth, simulate
from devices.simulated.logs import toa5_file
from gui.dialogs.importing import ImportDialog
from gui.dialogs.platform import PlatformDialog
from gui.dialogs.raw_folder import RawFolderDialog
from tests.raw_sites import eddypro


def describe_tower(user, dialog, **numbers):
    for name, value in numbers.items():
        user.type(dialog.numbers[name], str(value))
    user.click(dialog.confirm)


def exported(user, view, table, path):
    view.tabs.setCurrentIndex([view.tabs.tabText(at) for at in range(view.tabs.count())].index("Tables"))
    user.choose(view.table_box, table)
    user.save_as(user.find("export_tables"), path)
    return pd.read_csv(path)


@pytest.mark.walk
def test_finse_from_its_folder_of_raw_files(user, tmp_path, data):
    user.drop(data / "raw_ec/finse")
    user.new_campaign(tmp_path, "Europe/Oslo")
    user.wait()
    describe_tower(user, user.dialog(RawFolderDialog), latitude=60.59, longitude=7.53, height=4.4, displacement=0.067)
    page = user.window.page("analyses")
    user.click(page.run_button)
    assert [one.code for one in page.result.lead.checks][:2] == ["analyser-type", "air-pressure"]

    user.click(user.find("remedy:site.altitude"))
    user.type(user.find("site.altitude"), "1210")
    user.click(user.find("remedy:instruments.analyser"))
    user.choose(user.find("instruments.analyser"), "li-7200")
    user.choose(user.find("instruments.sonic"), "csat3")
    user.click(page.run_button)
    assert {one.state for one in page.result.loaded.scene.result.checks if one.code == "raw-files"} == {"pass"}
    ours, theirs = exported(user, page.result, "fluxes", tmp_path / "fluxes.csv"), eddypro(data, "finse", "A")
    for our_name, their_name in (("co2_flux", "co2_flux"), ("sensible_heat_flux", "H"), ("latent_heat_flux", "LE")):
        assert ours[our_name].to_numpy() == pytest.approx(theirs[their_name].to_numpy(), rel=0.001)

    user.choose(page.choice, "gap-filling")
    user.click(page.run_button)
    said = page.problem.text()
    assert "too short to fill" in said and "23 fluxes on 2 days" in said  # the first period has no storage
    mean = float(re.search(r"average (\S+) .* with storage", said)[1])
    assert mean == pytest.approx((theirs["co2_flux"] + theirs["co2_strg"])[1:].mean(), abs=0.02)


@pytest.mark.walk
def test_tharandt_from_its_table(user, tmp_path, data):
    folder = data / "towers/detha-1998"
    expected = json.loads((folder / "expected.json").read_text())  # REddyProc's
    user.drop(folder / "Example_DETha98.txt")
    user.new_campaign(tmp_path, "Europe/Berlin")
    user.wait()
    user.click(user.dialog(ImportDialog).confirm)
    user.click(user.find("remedy:run"))
    page = user.window.page("analyses")
    user.click(page.run_button)
    values = page.result.loaded.scene.result.values
    assert values["ustar_threshold"].value == pytest.approx(expected["ustar_threshold"], abs=0.05)
    assert values["annual_sum"].value == pytest.approx(expected["annual_sum"]["0.41625"], abs=15)

    user.click(user.find("remedy:position"))
    describe_tower(user, user.dialog(PlatformDialog), latitude=51.0, longitude=13.6)
    user.type(user.find("ustar_threshold"), "0.41625")
    user.click(page.run_button)
    assert [one.state for one in page.result.loaded.scene.result.checks if one.code == "solar-time"] == ["pass"]
    filled = exported(user, page.result, "filled", tmp_path / "filled.csv")["co2_flux"]
    assert filled.count() == 17_520
    assert filled.sum() * 1800 * 12.011e-6 == pytest.approx(expected["annual_sum"]["0.41625"], abs=1)


@pytest.mark.walk
def test_a_dropped_folder_of_raw_files_is_computed_or_imported(user, cli):
    cli.new()
    (folder := cli.folder / "raw").mkdir()
    (folder / "fast.dat").write_bytes(toa5_file(simulate(0, Truth(), np.random.default_rng(1)), UTC))
    user.drop(cli.campaign)
    user.drop(folder)
    user.click(user.dialog(RawFolderDialog).instead)
    user.wait()
    assert user.dialog(ImportDialog).candidates[0].platform.currentData() == "tower"
    user.click(user.dialog(ImportDialog).cancel)

    user.drop(folder)
    describe_tower(user, user.dialog(RawFolderDialog), height=23)
    page = user.window.page("analyses")
    user.click(page.run_button)
    result = page.result.loaded.scene.result
    assert result.values["mean_co2_flux"].value == pytest.approx(12, abs=1)  # as simulated
    asked = [one for one in result.checks if "instruments are not fully described" in one]
    assert {one.code for one in asked} == {"analyser-type", "separation", "sonic-type"}
    assert sum("instruments are not" in one for one in result.warnings) == 1

    (folder / "route.gpx").write_text("<gpx/>")  # so the sonic is a van's
    user.drop(folder)
    user.wait()
    user.click(user.dialog(ImportDialog).cancel)
