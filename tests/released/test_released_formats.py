"""A campaign of each released format opens whole. Its .json was written by the release that wrote it."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app.campaign import describing
from core.analysis.settings import build
from core.maps.sources import OPENSTREETMAP
from core.measurements import edits
from core.measurements.marks import MARKER
from core.methods.registry import ANALYSES, find_analysis
from db.migrations import current_version
from tests.released.contents import contents

FOLDER = Path(__file__).parent


def assert_holds(found, expected, where=""):
    """A later release may know more, but nothing less and nothing else."""
    if isinstance(expected, dict):
        for name, value in expected.items():
            assert_holds(found[name], value, f"{where}/{name}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for place, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{where}/{place}")
    else:
        assert found == expected, where


@pytest.fixture(params=range(1, current_version() + 1))
def released(request, cli):
    shutil.copy(original := FOLDER / f"format-{request.param}.fluxvan", cli.campaign)
    return json.loads(original.with_suffix(".json").read_text(encoding="utf-8"))


def test_it_opens_whole(cli, released):
    assert "whole" in cli.ok("check", cli.campaign)
    assert_holds(contents(cli.campaign), released)


@pytest.mark.walk
def test_all_its_runs_can_be_reported(cli, released):
    cli.ok("report", cli.campaign, cli.folder / "report.html")
    page = (cli.folder / "report.html").read_text(encoding="utf-8")
    assert page.count("<figure>") > sum(len(result["figures"].split()) for result in released["results"])
    is_old = released["runs"][0]["version"] == "0.1.0"
    assert ("Made by Fluxvan 0.1.0, before corrections" in page) == is_old


def test_its_work_can_go_on(cli, released):
    inversion = next(run["id"] for run in released["runs"] if run["analysis"] == "inversion")
    cli.ok("export", cli.campaign, cli.folder / "week.tif", "--run", inversion, "--layer", "total@2024-03-11")
    latest = next(edit for edit in reversed(released["edits"]) if edit["kind"] == edits.CALIBRATION)
    cli.ok("undo", cli.campaign, latest["id"])
    assert not any(run["out_of_date"] for run in cli.json("list", cli.campaign)["runs"])
    for run in released["runs"]:
        build(find_analysis(run["analysis"]).settings, run["settings"])  # raises if they are no longer understood


def test_a_run_of_a_method_that_was_since_corrected_says_so(cli, released):
    (run, *_) = (run for run in released["runs"] if run["analysis"] == "resistance")
    is_old = run["version"] == "0.1.0"
    assert cli.json("show", cli.campaign, "--run", run["id"])["older_method"] == is_old
    assert ("Run it again" in cli.ok("show", cli.campaign, "--run", run["id"])) == is_old


def test_the_newest_has_every_kind_of_content(cli):
    overview = describing.overview(shutil.copy(FOLDER / f"format-{current_version()}.fluxvan", cli.campaign))
    kinds = {
        edits.LAG,
        edits.CLOCK,
        edits.CALIBRATION,
        edits.OFFSET,
        edits.FLAG,
        edits.FILTER,
        edits.LEAVE_OUT,
        edits.ROUNDS,
    }
    assert {edit.kind for edit in overview.edits} == kinds and any(edit.undone for edit in overview.edits)
    assert {edit.kind for edit in overview.history} == kinds | {*edits.BOOKKEEPING}
    assert {run.analysis for run in overview.runs} == ANALYSES.keys()
    assert {source.kind for source in overview.sources} == {"file", "recording", "derived"}
    assert {platform.kind for platform in overview.platforms} == {"mobile", "tower", "station"}
    assert all(vars(overview).values())
    assert OPENSTREETMAP in {layer.kind for layer in overview.layers}
    assert MARKER in {one.kind for one in overview.log_book}
    assert any(source.checks for source in overview.sources) and all(run.lead for run in overview.runs)


def test_the_newest_has_the_very_schema_of_a_new_campaign(cli):
    cli.new()
    schemas = []
    for path in (cli.campaign, shutil.copy(FOLDER / f"format-{current_version()}.fluxvan", cli.folder)):
        with closing(sqlite3.connect(path)) as connection:
            schemas.append(set(connection.execute("SELECT type, name, sql FROM sqlite_master")))
    assert schemas[0] == schemas[1]


@pytest.mark.walk
def test_its_runs_repeat_or_name_their_correction(cli, released):
    """Eddy covariance's raw files are not in the campaign."""
    repeated = cli.json("check", cli.campaign, "--rerun")["runs"]
    assert len(repeated) == len(released["runs"])
    for run in repeated:
        wanted = ["not repeated"] if run["analysis"] == "eddy-covariance" else ["same", "corrected"]
        assert run["outcome"] in wanted and "now fails" not in run["detail"], run
        assert run["outcome"] != "corrected" or re.search("is now|read as before", run["detail"]), run
