"""A run is named by its number or its analysis, or is the latest."""

import pytest

from tests.support import blocks, drive, tower


@pytest.fixture
def ran(cli):
    """Runs 1 and 2 are flux maps with other cells, and run 3 is a survey."""
    cli.new(van="mobile", tower="tower")
    cli.load("van", drive(*blocks(), co2=410))
    cli.load("tower", tower())
    assert "no run yet" in cli.fails("show", cli.campaign)
    cli.run("cell_size=40")
    cli.run("cell_size=30")
    cli.run(analysis="survey")
    return cli


def test_a_command_takes_the_latest_run_and_says_so(ran):
    assert ran.json("show", ran.campaign)["run"] == 3
    assert ran.json("show", ran.campaign, "--run", "resistance")["run"] == 2
    ran.ok("label", ran.campaign, "--run", 1, "--star")
    named, numbered = ran.folder / "named.csv", ran.folder / "numbered.csv"
    status, _, said = ran.call("export", ran.campaign, named, "--run", "resistance", "--layer", "co2_flux")
    assert status == 0 and "Taking run 2 (resistance), the latest. Run 1 has the star." in said
    assert "Taking" not in ran.call("export", ran.campaign, numbered, "--run", 2, "--layer", "co2_flux")[2]
    assert named.read_bytes() == numbered.read_bytes()
    assert ran.ok("compare", ran.campaign, "resistance") == ran.ok("compare", ran.campaign, 1, 2)
    assert "Run 3 is the first of survey" in ran.fails("compare", ran.campaign)

    ran.ok("remove", ran.campaign, "--run", "survey")
    assert "Taking run 2" in ran.call("export", ran.campaign, named, "--layer", "co2_flux")[2]
    assert named.read_bytes() == numbered.read_bytes()
    ran.ok("label", ran.campaign, "--run", "resistance", "--name", "Finer")
    assert [run["name"] for run in ran.json("list", ran.campaign)["runs"]] == ["", "Finer"]


def test_no_other_run_stands_in_for_one_that_is_missing(ran):
    out = ran.folder / "out.csv"
    assert "fluxvan run CAMPAIGN most" in ran.fails("report", ran.campaign, ran.folder / "r.html", "--run", "most")
    assert "Did you mean survey?" in ran.fails("show", ran.campaign, "--run", "survy")
    assert "at most two" in ran.fails("compare", ran.campaign, 1, 2, 3)
    assert "--platform" in ran.fails("export", ran.campaign, out, "--raw")
    assert "only for a run" in ran.fails("export", ran.campaign, out, "--platform", "van", "--table", "rounds")
    assert not out.exists()
