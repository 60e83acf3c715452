"""Each check of the rig test, on simulated instruments with and without a trouble of known size."""

import numpy as np
import pytest

from core.quantities.times import HOUR, MINUTE, SECOND, to_datetime
from devices.rig_test.capture import Battery, Computer, Event
from devices.rig_test.checks import ASSUMPTIONS, SEND
from devices.rig_test.verdict import judge
from tests.devices.rig_test.rigs import ROOMY, SECONDS, START, capture, changed, check, raised, traffic, twin

NOISE = np.random.default_rng(5).normal(size=60)


def speaks(*instruments, **others):
    return raised(judge(capture(*instruments, **others)))


@pytest.mark.parametrize("first", [0, 60, 900])  # the van crosses a gas leak in the second minute
def test_a_sound_rig_passes_every_check(first):
    rig = [twin(name, first) for name in ("li840", "nmea", "wxt", "picarro", "li7500", "gill", "lgr", "aeris", "text")]
    verdict = judge(capture(*rig))
    assert [one for one in verdict.checks if one.state != "pass"] == []
    assert {one.code for one in verdict.checks} == {one.code for one in ASSUMPTIONS}
    assert verdict.headline.startswith("The rig passed all")


@pytest.mark.parametrize(
    ("events", "words", "remedy"),
    [
        ([], "Nothing came", "li840@PORT"),
        ([Event(START, "failed", b"the port is not there")], "reached: the port is not there", "li840@PORT"),
        ([Event(START, "came", bytes(range(128, 250)))], "baud rate", "li840@COM3,baud=BAUD"),
        ([Event(START, "came", b"CO2 is 412\n" * 9)], "99 bytes came, but no reading", SEND.value),
    ],
)
def test_no_readings_and_why(events, words, remedy):
    found = check("rig-readings", traffic("li840", events))
    assert (found.state, found.remedy.value) == ("fail", remedy) and words in found


def test_a_driver_that_breaks_costs_only_its_own_verdict(monkeypatch):
    monkeypatch.setattr("devices.protocols.gill.GillDecoder.parse", lambda decoder, line: 1 / 0)
    broken, sound, _ = judge(capture(twin("gill"), twin("li840"))).parts
    assert "ZeroDivisionError" in broken.checks[0] and broken.checks[0].remedy == SEND and sound.state == "pass"


def test_readings_that_stop_fail_but_slow_ones_do_not():
    assert "silent, 20 s before" in check("rig-readings", changed(twin("li840"), lambda reads: reads[:40]))
    slow = changed(twin("wxt"), lambda reads: reads[::15])
    assert speaks(slow) == {} and check("rig-steady", slow).state == "unchecked"
    assert speaks(changed(twin("wxt"), lambda reads: reads[:1])) == {"rig-readings": "warn"}


def test_values_without_names_are_shown_with_a_suggestion():
    found = check("rig-named", twin("picarro", settings="", co2_wet=421.5))
    assert found.state == "fail" and "1 (now 421.5)" in found and "map=1=co2_wet" in found.remedy.value
    assert speaks(twin("picarro", settings=",map=1=co2_wet")) == {"rig-named": "warn"}


@pytest.mark.parametrize(("missing", "state"), [((), "pass"), ((20,), "warn"), ((7, 20, 21, 22, 40), "fail")])
def test_lost_lines_are_counted(missing, state):
    lossy = changed(twin("li840"), lambda reads: [one for n, one in enumerate(reads) if n not in missing])
    found = check("rig-lines", lossy)
    assert found.state == state and (not missing or f"lacks {len(missing)} reading" in found)


def test_garbled_lines_and_a_broken_connection():
    def garbling(reads):
        return [
            one._replace(data=one.data.replace(b",N,", b",\xce,")) if n % 10 == 5 else one
            for n, one in enumerate(reads)
        ]

    assert "12 of 120 lines could not be read" in check("rig-lines", changed(twin("nmea"), garbling))
    loose = changed(
        twin("li840"), lambda reads: [*reads[:30], Event(reads[29].time, "failed", b"it broke"), *reads[30:]]
    )
    assert speaks(loose) == {"rig-lines": "fail"}


@pytest.mark.parametrize("protocol", ["li840", "nmea", "text"])
def test_lines_that_are_held_up_or_cut_by_the_test_itself_are_not_lost(protocol):
    def as_a_port_gives_them(reads):
        jitter = np.random.default_rng(3).integers(0, SECOND // 10, 60).tolist()
        reads = [one._replace(time=one.time + late) for one, late in zip(reads, jitter, strict=True)]
        reads[20:23] = [one._replace(time=reads[23].time) for one in reads[20:23]]
        reads[0], reads[-1] = reads[0]._replace(data=reads[0].data[5:]), reads[-1]._replace(data=reads[-1].data[:-9])
        return [*reads, Event(reads[-1].time, "closed")]

    assert speaks(changed(twin(protocol), as_a_port_gives_them)) == {}


@pytest.mark.parametrize(
    ("protocol", "columns", "state", "words"),
    [
        ("li840", {"co2_wet": 950 + NOISE}, "pass", "CO₂ 9"),  # a room
        ("li840", {"co2_wet": 250 + NOISE}, "fail", "CO₂ reads 250 ppm, less than any air"),
        ("li840", {"co2_wet": 5000 + NOISE}, "warn", "far more"),
        ("li840", {"co2_wet": np.where(SECONDS == 9, -50, 420 + NOISE)}, "warn", "1 of 60 values"),
        ("picarro", {"ch4_wet": 1950 + NOISE}, "fail", "outside the plausible range"),  # ppb taken for ppm
        ("picarro", {"co2_wet": 0}, "warn", "zeros in place"),  # it measures methane alone
        ("picarro", {"status": 963 + 16384}, "fail", "reports a fault"),
    ],
)
def test_plausible_values(protocol, columns, state, words):
    found = check("rig-plausible", twin(protocol, **columns))
    assert found.state == state and words in found


@pytest.mark.parametrize(
    ("protocol", "columns", "state", "words"),
    [
        ("li840", {"co2_wet": 420}, "fail", "CO₂ at 420"),
        ("li840", {"co2_wet": 420 + NOISE[np.minimum(SECONDS, 39)]}, "fail", "Stuck for 20 s"),
        ("picarro", {"ch4_wet": 1.987}, "pass", ""),  # clean air, to three decimals
        ("li840", {"co2_wet": 420 + 3 * NOISE + 600 * np.exp(-(((SECONDS - 30) / 4) ** 2))}, "pass", ""),  # a lorry
        ("picarro", {"ch4_wet": 6 + 4 * np.sin(SECONDS)}, "pass", ""),  # plume after plume
        ("li840", {"co2_wet": 520 + 40 * NOISE}, "warn", "CO₂ by"),
        ("wxt", {"air_temperature": 20 + 3 * NOISE}, "warn", "air temperature by"),
    ],
)
def test_steady_values(protocol, columns, state, words):
    found = check("rig-steady", twin(protocol, **columns))
    assert found.state == state and words in found


def test_warming_up():
    assert "cell is at 38.0 °C" in check("rig-warm", twin("li840", cell_temperature=38))
    assert speaks(twin("picarro", status=8192 + 3)) == {"rig-warm": "fail"}
    found = check("rig-warm", twin("li840", cell_temperature=47 + SECONDS / 30))
    assert found.state == "warn" and "warms by 2.0 °C a minute" in found
    assert speaks(twin("li840", cell_temperature=51.5 + 0.3 * NOISE)) == {}


@pytest.mark.parametrize(
    ("without", "state"),
    [(SECONDS < 40, "pass"), (SECONDS >= 0, "fail"), (SECONDS > 40, "fail"), (abs(SECONDS - 30) < 6, "warn")],
)
def test_the_gps_has_a_fix(without, state):
    assert check("rig-gps-fix", twin("nmea", latitude=np.where(without, np.nan, 52), longitude=3.0)).state == state


def test_the_computers_clock_is_held_against_the_gps():
    assert "45 s behind GPS time" in check("rig-computer-clock", twin("nmea", ahead=45))
    assert check("rig-computer-clock", twin("nmea", ahead=-1)).state == "pass"
    assert check("rig-computer-clock", twin("li840")).state == "unchecked"
    assert speaks(twin("nmea", ahead=45), twin("picarro", ahead=45)) == {"rig-computer-clock": "warn"}
    assert "rig-computer-clock" not in (rolled := speaks(twin("nmea", ahead=-1024 * 7 * 86400))) and rolled


@pytest.mark.parametrize("protocol", ["picarro", "lgr", "aeris"])
def test_an_instruments_own_clock(protocol):
    def said(ahead, zone):
        return check("rig-instrument-clock", twin(protocol, ahead=ahead), zone=zone)

    assert said(5.5 * 3600, "Asia/Kolkata").line.endswith("keeps UTC+05:30.")
    late = said(2 * 3600 - 40, "Europe/Berlin")
    assert late.state == "warn" and "40 s behind" in late
    assert "3 days ahead" in said(3 * 86400, "UTC")


@pytest.mark.parametrize(
    ("newest", "expected"), [(-MINUTE, {}), (-HOUR, {"rig-readings": "fail"}), (HOUR, {"rig-instrument-clock": "warn"})]
)
def test_a_followed_file_is_judged_by_its_newest_rows(newest, expected):
    rows = [f"{to_datetime(START + newest - n * MINUTE):%Y-%m-%d %H:%M},{420 if n < 15 else 0}\n" for n in range(60)]
    text = "time,co2_dry_ppm\n" + "".join(reversed(rows))
    assert speaks(traffic("file", [Event(START, "came", text.encode())], ",timezone=UTC")) == expected


@pytest.mark.parametrize(("megabytes", "state"), [(5, "fail"), (400, "warn"), (600, "pass")])
def test_the_disk(megabytes, state):
    """A line of 210 bytes a second is 6 MB in 8 hours, before its stamps and series."""
    assert check("rig-disk", twin("li840"), computer=Computer(megabytes * 2**20, None)).state == state


@pytest.mark.parametrize(
    ("battery", "state"),
    [
        (Battery(95, False, 9 * 3600), "pass"),
        (Battery(80, True, None), "pass"),
        (Battery(20, True, None), "warn"),
        (Battery(95, False, 3 * 3600), "warn"),
        (Battery(10, False, 1200), "fail"),
        (Battery(95, False, None), "unchecked"),
    ],
)
def test_the_battery(battery, state):
    found = check("rig-battery", twin("li840"), computer=Computer(ROOMY.free_bytes, battery))
    assert found.state == state and (state == "pass" or found.remedy)


def test_a_cable_that_stays_out_is_told_once():
    pulled = changed(twin("li840"), lambda reads: [*reads[:30], Event(reads[29].time, "failed", b"it broke")])
    assert speaks(pulled) == {"rig-readings": "fail"} and "it broke" in check("rig-readings", pulled)
