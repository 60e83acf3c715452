"""Two campaign files become one."""

import shutil
from datetime import timedelta

import numpy as np

from tests.support import NOON, Cli, drive, tower


def second_campaign(cli):
    other = Cli(cli.folder, cli._capsys)
    other.campaign = cli.folder / "other.fluxvan"
    return other


def van_log(start, co2):
    return drive(np.arange(50) * 5.0, np.zeros(50), start, co2=co2)


def test_two_vans_at_once_stay_two_and_share_one_tower(cli):
    other = second_campaign(cli)
    for one, co2 in ((cli, 410.0), (other, 420.0)):
        one.new(van="mobile", tower="tower")
        one.load("tower", tower())
        one.load("van", van_log(NOON, co2), "--lag", co2 / 100)
    other.ok("rounds", other.campaign, 1, "--platform", "van", "--label", "theirs")
    theirs, before = other.export("--platform", "van"), other.campaign.read_bytes()
    said = cli.ok("merge", cli.campaign, other.campaign)
    assert "1 source and 2 edits added, 1 source was here already" in said and "van 2" in said
    assert cli.export("--platform", "van 2").equals(theirs)
    assert cli.json("rounds", cli.campaign, "--platform", "van 2")[0]["label"] == "theirs"
    assert "0 sources and 0 edits added" in cli.ok("merge", cli.campaign, other.campaign)
    assert len(cli.json("list", cli.campaign)["platforms"]) == 3 and other.campaign.read_bytes() == before
    cli.ok("check", cli.campaign)


def test_a_copy_that_was_worked_on_brings_only_what_is_new(cli):
    cli.new()
    cli.load("van", van_log(NOON, 410.0), "--lag", 2)
    other = second_campaign(cli)
    shutil.copy(cli.campaign, other.campaign)
    other.load("van", van_log(NOON + timedelta(days=1), 420.0))
    other.ok("filter", other.campaign, "range", "--platform", "van", "--variable", "co2", "--set", "high=415")
    cli.ok("merge", cli.campaign, other.campaign)
    assert cli.export("--platform", "van").equals(other.export("--platform", "van"))
    assert [one["kind"] for one in cli.json("edits", cli.campaign)] == ["lag", "filter", "merge"]
    assert "itself" in cli.fails("merge", cli.campaign, cli.campaign)


def test_one_vans_calibration_does_not_reach_the_others_logs(cli):
    other = second_campaign(cli)
    for day, one in enumerate((cli, other)):
        one.new()
        one.load("van", van_log(NOON + timedelta(days=day), 410.0))
    other.ok("calibrate", other.campaign, "--platform", "van", "--variable", "co2", "--point", 0, 5, "--at", NOON)
    cli.ok("merge", cli.campaign, other.campaign)
    assert [set(cli.export("--platform", name)["co2"]) for name in ("van", "van 2")] == [{410}, {405}]


def test_redoing_a_merge_does_not_double_a_log_that_was_imported_meanwhile(cli):
    other = second_campaign(cli)
    cli.new()
    other.new(bicycle="mobile")
    other.load("bicycle", van_log(NOON, 410.0))
    cli.ok("merge", cli.campaign, other.campaign)
    cli.ok("undo", cli.campaign)
    cli.load("van", van_log(NOON, 410.0))
    assert "has come into the campaign again since, as source 2" in cli.fails("redo", cli.campaign)
    cli.ok("remove", cli.campaign, "--source", 2)
    assert "Redone: Merge" in cli.ok("redo", cli.campaign, 1)
