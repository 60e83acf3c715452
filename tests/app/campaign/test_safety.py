"""Copies, backups, repeated runs, unsafe folders, and what a stranger's campaign may read."""

import json
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import numpy as np
import pytest

from app.campaign import backups, describing
from app.computer.error_log import read_log
from app.live.recording import Recording
from app.live.rig import save_rig
from app.live.simulating import Simulation
from core.demo import city
from core.demo.turbulence import morning
from core.quantities.times import DAY, HOUR, now
from db.store import open_store
from devices.folders import Mount, risk_by_name
from devices.live.instrument import Instrument
from devices.simulated.logs import toa5_file
from tests.support import ROOT

pytestmark = pytest.mark.backups


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def outcomes(cli, *options):
    return [one["outcome"] for one in cli.json("check", cli.campaign, "--rerun", *options)["runs"]]


@pytest.fixture
def elsewhere(monkeypatch, tmp_path):
    """Call it to be at another computer."""
    return lambda: monkeypatch.setenv("FLUXVAN_HOME", str(tmp_path / "another computer"))


def test_a_copy_is_whole_and_compact_and_spares_other_work(ran):
    sql(ran.campaign, "CREATE TABLE waste AS SELECT zeroblob(3000000)")
    sql(ran.campaign, "DROP TABLE waste")
    out = ran.folder / "sent.fluxvan"
    for _ in range(2):
        assert "2 sources" in ran.ok("copy", ran.campaign, out)
    assert ran.json("list", out) == ran.json("list", ran.campaign) and out.stat().st_size < 500_000
    ran.ok("details", out, "--notes", "The partner's own")
    for target, words in (
        (out, "stays as it is"),
        (ran.campaign, "campaign itself"),
        (ran.folder / "a.zip", ".fluxvan"),
    ):
        assert words in ran.fails("copy", ran.campaign, target)
    sql(ran.campaign, "UPDATE sources SET sha256 = 'other' WHERE id = 1")
    assert "damaged" in ran.fails("copy", ran.campaign, ran.folder / "bad.fluxvan")
    assert not (ran.folder / "bad.fluxvan").exists() and not list(ran.folder.glob(".*"))


def test_a_copy_during_a_recording_has_the_lines_so_far_and_disturbs_nothing(cli, request):
    cli.new()
    request.addfinalizer((simulation := Simulation(["li840"], speed=50)).stop)
    (recording := Recording(cli.campaign, simulation.instruments)).start()
    request.addfinalizer(recording.recorder.stop)

    def wait_for(rows):
        deadline = time.monotonic() + 30
        while recording.recorder.status().instruments[0].rows_on_disk < rows and time.monotonic() < deadline:
            time.sleep(0.05)

    wait_for(20)
    cli.ok("copy", cli.campaign, out := cli.folder / "sent/copy.fluxvan")
    (sent,) = describing.overview(out).sources
    assert sent.rows >= 20 and list(out.parent.iterdir()) == [out] and "whole" in cli.ok("check", out)
    assert "being recorded" in cli.call("restore", cli.campaign)[2]
    wait_for(sent.rows + 20)
    recording.stop()
    for path, name in ((out, "part.txt"), (cli.campaign, "all.txt")):
        cli.ok("export", path, cli.folder / name, "--source", 1)
    part, whole = ((cli.folder / name).read_bytes() for name in ("part.txt", "all.txt"))
    assert whole.startswith(part) and len(whole) > len(part)


def test_work_is_backed_up_unasked_and_restored_when_the_file_is_ruined(ran):
    ran.ok("backups", ran.campaign, "--now")
    before = ran.json("list", ran.campaign)
    assert len(ran.json("backups", ran.campaign)) >= 2
    ran.campaign.write_bytes(b"ruined")
    (ran.folder / "test.fluxvan-wal").write_bytes(b"of the ruined file")
    assert "test.before-restore.fluxvan" in ran.ok("restore", ran.campaign)
    assert ran.json("list", ran.campaign) == before
    assert (ran.folder / "test.before-restore.fluxvan").read_bytes() == b"ruined"
    assert (ran.folder / "test.before-restore.fluxvan-wal").exists()
    ran.campaign.unlink()
    ran.ok("restore", ran.campaign)
    assert ran.json("list", ran.campaign) == before and "no backup 99" in ran.fails("restore", ran.campaign, 99)


def test_damage_neither_enters_the_backups_nor_leaves_them(ran):
    newest, kept = backups.back_up(ran.campaign), backups.backups_of(ran.campaign)
    for path in (ran.campaign, newest.file):
        sql(path, "UPDATE chunks SET data = CAST(substr(data, 1, length(data) - 1) || x'00' AS BLOB)")
    assert "damaged" in ran.fails("backups", ran.campaign, "--now")
    assert [one.file for one in backups.backups_of(ran.campaign)] == [one.file for one in kept]
    assert "damaged too" in ran.fails("restore", ran.campaign)


def test_backups_rotate_to_the_newest_and_the_last_of_earlier_days(cli, monkeypatch):
    cli.new()
    midnight = (now() // DAY + 1) * DAY
    for day in range(7):
        for hour in (1, 2, 3):
            monkeypatch.setattr(backups, "now", lambda day=day, hour=hour: midnight + day * DAY + hour * HOUR)
            backups.back_up(cli.campaign)
    made = [divmod((one.made - midnight) // HOUR, 24) for one in backups.backups_of(cli.campaign)]
    assert made == [(6, 3), (6, 2), (6, 1), (5, 3), (4, 3), (3, 3), (2, 3)]


def test_a_new_campaign_of_the_same_name_pushes_out_no_backup_of_the_old(ran):
    old = backups.back_up(ran.campaign)
    ran.campaign.unlink()
    ran.new()
    for _ in range(5):
        backups.back_up(ran.campaign)
    assert old.file.exists()


@pytest.mark.parametrize("loss", ["chunks WHERE series_id = 1", "blocks WHERE id = 1"])
def test_readings_that_are_gone_are_missed(ran, loss):
    sql(ran.campaign, f"DELETE FROM {loss}")
    assert "gone" in ran.fails("check", ran.campaign)


def test_a_name_that_the_system_refuses_is_no_unexpected_error(cli):
    assert "cannot be reached" in cli.fails("check", cli.folder / f"{'a' * 300}.fluxvan") and not read_log()


def test_a_backup_that_fails_does_not_fail_the_work(cli, monkeypatch):
    monkeypatch.setattr(backups, "_KEPT_FREE", 2**60)
    cli.ok("new", cli.campaign, "--timezone", "UTC")
    status, _, err = cli.call("note", cli.campaign, "saved")
    assert status == 0 and "not backed up" in err and "nearly full" in err


WINDOWS = [
    Mount(PureWindowsPath(f"{drive}:/"), "NTFS", f"rw,{kind}")
    for drive, kind in zip("CEZ", ("fixed", "removable", "remote"), strict=True)
]
LINUX = [
    Mount(PurePosixPath(point), system, "rw")
    for point, system in (("/", "ext4"), ("/home", "nfs4"), ("/home/local", "ext4"), ("/run/media/a/card", "ext4"))
]


@pytest.mark.parametrize(
    ("folder", "risk"),
    [
        ("C:/Users/a/Documents", None),
        ("C:/Users/a/OneDrive - University/flux", "synced"),
        ("C:/Users/a/boxes of dropboxes", None),
        ("E:/flux", "removable"),
        ("Z:/flux", "network"),
        ("//server/share/flux", "network"),
        ("/home/a", "network"),
        ("/home/local/a", None),
        ("/homely", None),
        ("/run/media/a/card/flux", "removable"),
        ("/Users/a/Library/Mobile Documents/flux", "synced"),
    ],
)
def test_unsafe_folders_are_known(folder, risk):
    on_windows = ":" in folder or folder.startswith("//")
    assert risk_by_name(*((PureWindowsPath(folder), WINDOWS) if on_windows else (PurePosixPath(folder), LINUX))) == risk


def test_a_command_warns_of_a_synced_folder(cli):
    (cli.folder / "shared/.stfolder").mkdir(parents=True)
    assert "syncs to a cloud" in cli.call("new", cli.folder / "shared/deep/a.fluxvan", "--timezone", "UTC")[2]
    assert "syncs" not in cli.call("new", cli.campaign, "--timezone", "UTC")[2]


def test_runs_repeat_also_after_later_edits_and_a_wrong_number_is_found(ran):
    ran.ok("source", ran.campaign, 1, "--lag", 4)
    ran.run()
    ran.ok("undo", ran.campaign)
    stored = ran.campaign.read_bytes()
    assert outcomes(ran) == ["same", "same"] and ran.campaign.read_bytes() == stored
    with open_store(ran.campaign) as store:  # which gives the row a right checksum
        store.database.execute(
            "UPDATE runs SET summary = json_set(summary, '$.values.co2_flux.value', 11.31) WHERE id = 2"
        )
    status, out, _ = ran.call("check", ran.campaign, "--rerun")
    assert status == 1 and "Run 2, Resistance flux map: different" in out and "value co2_flux" in out
    ran.ok("details", ran.campaign, "--timezone", "UTC")
    assert outcomes(ran) == ["not repeated"] * 2


def test_raw_files_are_read_only_where_someone_here_has_said(cli, elsewhere, monkeypatch):
    (raw := cli.folder / "raw").mkdir()
    (raw / "fast.dat").write_bytes(toa5_file(morning(np.random.default_rng(1))[:18_000], city.ZONE))
    cli.new(city.ZONE.key, tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--height", 30)
    for _ in range(2):  # the second reuses the first's work
        cli.run(f"files={raw}", analysis="eddy-covariance")
    assert outcomes(cli) == ["same", "same"]
    elsewhere()
    with monkeypatch.context() as watched:
        for module in ("processing", "changes"):
            watched.setattr(f"app.analysing.raw_files.{module}.find_files", lambda _: pytest.fail("it looked"))
        assert outcomes(cli) == ["not repeated"] * 2
        cli.ok("list", cli.campaign)
        cli.ok("show", cli.campaign, "--run", 1)
    moved = shutil.move(raw, cli.folder / "moved")
    assert outcomes(cli, "--raw-folder", raw) == ["not repeated"] * 2
    assert outcomes(cli, "--raw-folder", moved) == ["same", "same"]
    (moved / "fast.dat").write_bytes((moved / "fast.dat").read_bytes()[:-200])
    assert "not those that it read" in cli.ok("check", cli.campaign, "--rerun", "--raw-folder", moved)


def test_a_strangers_rig_reads_no_file_unasked(cli, elsewhere):
    cli.new(tower="tower")
    save_rig(cli.campaign, [Instrument("file", str(cli.write("private.csv", "time,co2\n")), "tower")])
    elsewhere()
    assert "private.csv, which nobody has named" in cli.fails("record", cli.campaign, "--duration", 1)


def test_nothing_unpickles():
    sources = [file for part in ("app", "core", "db", "devices", "gui") for file in (ROOT / part).rglob("*.py")]
    risky = ("import pickle", "from pickle", "read_pickle", "allow_pickle=True", " eval(", " exec(")
    only_writes = "from pickle import Pickler\n"  # into a hash, which nothing reads back
    texts = {file: file.read_text(encoding="utf-8").replace(only_writes, "") for file in sources}
    assert not [file for file, text in texts.items() if any(word in text for word in risky)]


def test_an_unexpected_error_is_logged_and_told_plainly(cli, monkeypatch):
    monkeypatch.setattr(describing, "add_note", lambda *_: json.loads("{"))
    message = cli.fails("note", cli.campaign, "text")
    assert "did not expect" in message and "errors.log" in message and "Traceback" not in message
    assert "JSONDecodeError" in read_log() and "Traceback" in read_log()
