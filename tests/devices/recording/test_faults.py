"""What goes wrong in a van."""

import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from collections import namedtuple
from contextlib import closing
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pandas as pd
import pytest

from app.campaign import describing
from app.live.recording_sink import CampaignSink
from core.errors import CampaignProblem
from core.quantities.times import HOUR, now
from devices.live import clock
from devices.live.clock import SteadyClock
from devices.live.instrument import Instrument
from devices.live.listener import Listener
from devices.live.raw_lines import Line
from devices.simulated.messages import nmea_sentences
from tests.benchmarks.kills import kill_once
from tests.support import ROOT, mentions
from tests.wires import wait_until

TEXT = ",map=1=co2,silence=0.6"


def log_book(cli):
    return [entry.text for entry in describing.overview(cli.campaign).log_book]


def co2(cli):
    return cli.export("--platform", "van")["co2"].tolist()


@pytest.mark.parametrize("on_ptys", [True, False])
def test_unplug_and_replug(cli, record, simulate, on_ptys):
    simulation = simulate("li840", speed=10, on_ptys=on_ptys)
    recording, twin = record(*simulation.instruments), simulation.simulators["li840"]
    wait_until(recording.rows)
    twin.unplug()
    assert "LI-COR" in wait_until(recording.alarms)
    time.sleep(0.6)
    before = recording.rows()
    twin.plug()
    wait_until(lambda: recording.rows() > before + 5)
    assert not recording.alarms()
    recording.stop()
    assert mentions(log_book(cli), "Gap begins in LI-COR") and mentions(log_book(cli), "Gap ends in LI-COR")


def test_a_line_cut_by_an_unplug_is_kept_but_gives_no_value(cli, record, wire):
    far_end = wire()
    recording = record(f"text@{far_end.port}{TEXT}")
    far_end.accept()
    far_end.send(b"401\n40")
    wait_until(recording.rows)
    far_end.accept()
    far_end.send(b"403\n")
    wait_until(lambda: recording.rows() == 2)
    assert recording.stop() == [f"text@{far_end.port}: 2 rows, 1 unreadable line"]
    assert co2(cli) == [401, 403]


def test_a_usb_adapter_is_found_again_under_another_name(cli, record, wire, monkeypatch):
    Usb = namedtuple("Usb", "device description vid pid serial_number location name")
    first, second = wire("pty"), wire("pty")
    plugged = [Usb(first.port, "USB serial", 0x403, 0x6001, "A1", "1-1", "")]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: list(plugged))
    assert cli.json("ports")[0]["description"] == "USB serial"
    recording = record(f"text@{first.port}{TEXT}")
    first.accept()
    first.send(b"401\n")
    wait_until(recording.rows)
    plugged[:] = [
        Usb(first.port, "Another", 0x403, 0x6001, "B2", "1-1", ""),
        Usb(second.port, "", 0x403, 0x6001, "A1", "1-4", ""),
    ]
    first.close()
    second.accept()
    second.send(b"402\n")
    wait_until(lambda: recording.rows() == 2)


def test_a_silent_port_is_a_fault_and_is_tried_again(record, wire):
    far_end = wire()
    recording = record(f"text@{far_end.port}{TEXT}")
    far_end.accept()
    assert "silent" in wait_until(recording.alarms)
    far_end.accept()
    far_end.send(b"\xf8\x80\xfe\n")
    wait_until(lambda: "baud rate" in recording.alarms())


def test_one_hung_instrument_or_driver_does_not_stop_the_others(record, simulate):
    simulation = simulate("picarro", "nmea", "gill", speed=10)
    recording = record(*(f"{one.label},silence=1" for one in simulation.instruments))
    wait_until(lambda: all(map(recording.rows, range(3))))
    simulation.simulators["picarro"].hung = True
    recording.recorder.listeners[2].decoder.decode = lambda *_: time.sleep(3) or []
    wait_until(lambda: "Picarro" in recording.alarms() and "Gill" in recording.alarms())
    before = recording.rows(1)
    wait_until(lambda: recording.rows(1) > before + 5)
    assert recording.health(1).state == "good"


def test_stamps_survive_a_clock_jump_and_the_gps_offset_is_kept(cli, record, wire, monkeypatch):
    """The receiver's time is 90 s ahead of this computer's."""
    gps, analyser = wire(), wire()
    recording = record(f"nmea@{gps.port}", f"text@{analyser.port},map=1=co2")
    gps.accept(), analyser.accept()
    began = datetime.now(UTC)
    for step in range(6):
        if step == 3:
            monkeypatch.setattr(clock, "now", lambda: now() - HOUR)
        row = SimpleNamespace(
            time=now() + 90_000_000, latitude=52.0, longitude=3.0, speed=0.0, course=0.0, altitude=0.0
        )
        gps.send("".join(f"{line}\r\n" for line in nmea_sentences(row)).encode())
        analyser.send(b"%d\n" % (400 + step))
        time.sleep(0.2)
    wait_until(lambda: recording.rows(1) == 6)
    assert mentions(recording.recorder.status().cautions, "behind GPS time")
    recording.stop()
    assert mentions(log_book(cli), "jumped by -3,600 s")
    rows = cli.export("--platform", "van").dropna(subset="co2")
    times = pd.to_datetime(rows["time"])
    assert rows["co2"].tolist() == list(range(400, 406)) and times.between(began, datetime.now(UTC)).all()
    offsets = [source["clock_offset"] for source in cli.json("list", cli.campaign)["sources"]]
    assert offsets[0] == offsets[1] == pytest.approx(90, abs=1)
    cli.ok("source", cli.campaign, 1, "--gps-time")
    moved = pd.to_datetime(cli.export("--platform", "van").dropna(subset="co2")["time"])
    assert ((moved - times - timedelta(seconds=offsets[0])).abs() < timedelta(milliseconds=1)).all()


@pytest.fixture
def disk(monkeypatch):
    """Set `full`, and SQLite itself refuses to grow the file."""
    state, store_lines = SimpleNamespace(full=False), CampaignSink.store_lines

    def limited(sink, lines, entries):
        sink._store.database.execute(f"PRAGMA max_page_count = {1 if state.full else 2**30}").fetchall()
        store_lines(sink, lines, entries)

    monkeypatch.setattr(CampaignSink, "store_lines", limited)
    monkeypatch.setattr(CampaignSink, "room", lambda sink: 0 if state.full else 200 * 2**20)
    return state


def flood(far_end, first):
    far_end.send(
        b"".join(b"%d,%d\n" % (number, random.Random(number).getrandbits(200)) for number in range(first, first + 500))
    )


def test_a_full_disk_is_warned_of_harms_nothing_and_recording_resumes(cli, record, wire, disk):
    far_end = wire()
    recording = record(f"text@{far_end.port},map=1=co2,silence=60")
    far_end.accept()
    flood(far_end, 0)
    wait_until(lambda: recording.rows() == 500)
    assert mentions(recording.recorder.status().cautions, "200 MB are free") and not recording.alarms()
    disk.full = True
    flood(far_end, 500)
    assert "disk is full" in wait_until(recording.alarms) and recording.rows() < 1000
    assert "is whole" in cli.ok("check", cli.campaign)
    disk.full = False
    wait_until(lambda: recording.rows() == 1000 and not recording.alarms())
    recording.stop()
    assert co2(cli) == list(range(1000)) and mentions(log_book(cli), "nothing was lost")
    assert "is whole" in cli.ok("check", cli.campaign)


def test_stopping_on_a_full_disk_rescues_the_rest_elsewhere(cli, record, wire, disk, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(cli.folder))
    far_end = wire()
    recording = record(f"text@{far_end.port},map=1=co2,silence=60")
    far_end.accept()
    flood(far_end, 0)
    wait_until(lambda: recording.rows() == 500)
    disk.full = True
    flood(far_end, 500)
    wait_until(recording.alarms)
    with pytest.raises(CampaignProblem, match="fluxvan-rescued"):
        recording.stop()
    cli.load("van", next(cli.folder.glob("fluxvan-rescued-*/*")))
    assert co2(cli) == list(range(1000))


def test_a_second_program_can_read_but_not_harm(cli, record, wire):
    far_end = wire()
    recording = record(f"text@{far_end.port},map=1=co2,silence=60")
    far_end.accept()

    def other(*arguments):
        return subprocess.run(
            [sys.executable, ROOT / "main.py", *map(str, arguments)], capture_output=True, text=True, check=False
        )

    assert "is whole" in cli.ok("check", cli.campaign)  # in this very process, whose locks must survive it
    assert other("list", cli.campaign).returncode == 0
    assert "being recorded" in other("note", cli.campaign, "hello").stderr
    assert "being recorded" in other("record", cli.campaign, "--duration", 1).stderr
    with closing(sqlite3.connect(cli.campaign, timeout=0, isolation_level=None)) as outsider:
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            outsider.execute("DELETE FROM log_book")
        outsider.execute("BEGIN")
        outsider.execute("SELECT * FROM sources").fetchall()
        far_end.send(b"401\n402\n")
        wait_until(lambda: recording.rows() == 2)
    recording.stop()
    assert co2(cli) == [401, 402] and [path.name for path in cli.folder.glob("test*")] == ["test.fluxvan"]


@pytest.mark.parametrize("seed", range(3))
def test_a_kill_loses_at_most_the_last_second(tmp_path, seed):
    outcome = kill_once(tmp_path, random.Random(seed).uniform(1.2, 2.5))
    assert outcome.whole and outcome.stored > 0 and outcome.lost_seconds <= 1
    assert [path.name for path in tmp_path.glob("*.fluxvan*")] == ["killed.fluxvan"]


@pytest.mark.walk
def test_the_command_records_until_interrupted_and_then_needs_no_devices(cli, simulate):
    cli.new()
    (instrument,) = simulate("li840", speed=20).instruments
    command = [
        sys.executable,
        ROOT / "main.py",
        "record",
        cli.campaign,
        "--platform",
        "van",
        "--device",
        f"{instrument.label},lag=2",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, stdin=subprocess.DEVNULL, text=True
    ) as process:
        assert "Recording" in process.stderr.readline()
        time.sleep(1)
        os.kill(process.pid, signal.SIGINT)
        assert "rows" in process.stdout.read() and process.wait() == 0
    assert "rows" in cli.ok("record", cli.campaign, "--duration", 1)
    assert [(one["kind"], one["lag"]) for one in cli.json("list", cli.campaign)["sources"]] == [("recording", 2)] * 2


@pytest.mark.parametrize(
    ("device", "words"),
    [
        ("li84@COM3", "Did you mean li840"),
        ("li840", "PROTOCOL@PORT"),
        ("li840@COM3,baud=fast", "baud=fast"),
        ("li840@COM3,colour=red", "no setting"),
        ("li840@spy://COM3?file=x", "not a port"),
        ("gill@COM3,set-rate=1", "cannot set the output rate"),
        ("li840@COM3,set-rate=0", "from 0.05 to 20"),
        ("nmea@COM3,platform=boat", "no platform 'boat'"),
    ],
)
def test_a_bad_device_is_refused_before_anything_is_stored(cli, device, words):
    cli.new()
    assert words in cli.fails("record", cli.campaign, "--platform", "van", "--device", device, "--duration", 0)


def test_a_remark_on_a_followed_file_is_no_fault_before_its_first_reading_is_noted():
    listener = Listener(Instrument.parse("file@tower.csv,timezone=UTC", "tower"), SteadyClock(), print)
    header, row = b"TIMESTAMP_START,TIMESTAMP_END,H,FC", b"202406011200,202406011230,150,8"
    assert not listener.decoder.decode([Line(1, header, True)]) and listener.health().state == "fault"
    assert listener.decoder.decode([Line(2, row, True)]) and listener.decoder.remarks.warnings
    assert listener.health().state == "connecting"
