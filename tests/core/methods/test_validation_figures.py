"""Figures of docs/validation.md that no method's own tests hold. The references are REddyProc's and EddyPro's."""

import json

import numpy as np
import pytest

from tests.raw_sites import eddypro, run_site


def test_tharandts_first_filled_half_hours_are_reddyprocs(cli, data):
    folder = data / "towers/detha-1998"
    expected = json.loads((folder / "expected.json").read_text())["first_filled"]
    cli.new("Europe/Berlin", tower="tower")
    cli.load("tower", folder / "Example_DETha98.txt")
    cli.run("ustar_threshold=0", "as_published=true", analysis="gap-filling")
    ours = cli.table("filled")["co2_flux"]
    assert {row: ours[int(row)] for row in expected} == pytest.approx(expected, abs=1e-6)


def test_storage_at_finse_is_near_eddypros(cli, data):
    """EddyPro takes the density of moist air, and Fluxvan that of dry air."""
    ours, theirs = run_site(cli, data, "finse")["co2_storage_flux"][1:], eddypro(data, "finse", "A")["co2_strg"][1:]
    assert ours.count() == 23 and np.linalg.norm(ours - theirs) < 0.06 * np.linalg.norm(theirs)
