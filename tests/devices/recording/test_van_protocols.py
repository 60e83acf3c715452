"""The LI-7810, Aeris, gpsd and NMEA decoders: real logs, and messages typed from their manuals."""

import json
from datetime import UTC, datetime, timedelta
from functools import reduce

import numpy as np
import pandas as pd
import pytest

from core.measurements.series import concatenate
from core.quantities.flags import Flag
from core.quantities.times import SECOND, parse_zone
from devices.files.input_file import InputFile
from devices.live.instrument import Instrument
from devices.live.raw_lines import Line
from devices.options import ReadOptions
from devices.protocols.registry import decoder_for
from devices.reading import Reading

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
KNOT = 1852 / 3600


class Heard:
    """Each of `seconds` is the lines that arrive in one second from noon on."""

    def __init__(self, device, seconds):
        protocol, comma, settings = device.partition(",")
        self.decoder = decoder_for(Instrument.parse(f"{protocol}@x{comma}{settings}", "van"))
        start, blocks = round(NOON.timestamp()) * SECOND, []
        lines = [
            Line(start + second * SECOND + index, text.encode())
            for second, texts in enumerate(seconds)
            for index, text in enumerate([texts] if isinstance(texts, str) else texts)
        ]
        size = 1 if len(lines) < 60 else 97  # a row must not depend on where a batch ends
        for first in range(0, len(lines), size):
            blocks += self.decoder.decode(lines[first : first + size])
        self._keep(blocks + self.decoder.decode([], final=True), self.decoder.remarks)

    def _keep(self, blocks, remarks):
        self.rows, self.remarks = sum(len(block.times) for block in blocks), remarks
        self.channels = {one.variable: one for one in concatenate(blocks).channels} if blocks else {}
        self.said = " ".join(remarks.warnings)
        self.warned = {one.code for one in remarks.checks() if one.state in ("warn", "fail")}

    def all(self, variable):
        return self.channels[variable].values

    def good(self, variable):
        one = self.channels.get(variable)
        return [] if one is None else one.values[(one.flags == 0) & ~np.isnan(one.values)].tolist()


class Imported(Heard):
    def __init__(self, folder, seconds):
        (file := folder / "log.nmea").write_text("".join(f"{line}\n" for lines in seconds for line in lines))
        reading = Reading(InputFile.at(file), ReadOptions(), parse_zone("UTC"))
        self._keep(list(reading.blocks()), reading.remarks)


@pytest.fixture(params=["live", "file"])
def nmea(request, tmp_path):
    return lambda seconds: Heard("nmea", seconds) if request.param == "live" else Imported(tmp_path, seconds)


def sentences(*bodies):
    return [f"${body}*{reduce(int.__xor__, body.encode()):02X}" for body in bodies]


def fix(second, speed=0.0, course="", quality=1, mode="A", start=NOON):
    when, place = start + timedelta(seconds=second), "4733.0000,N,00735.4000,E"
    return sentences(
        f"GNRMC,{when:%H%M%S},A,{place},{speed / KNOT:.4f},{course},{when:%d%m%y},,,{mode}",
        f"GNGGA,{when:%H%M%S},{place},{quality},09,1.1,260.0,M,47.0,M,,",
    )


@pytest.mark.parametrize(
    ("quality", "mode", "measured"),
    [*((one, "A", False) for one in (6, 7, 8)), *((1, one, False) for one in "EMSN"), (2, "D", True), (5, "F", True)],
)
def test_only_a_measured_position_is_a_fix(nmea, quality, mode, measured):
    found = nmea([fix(0, 5), fix(1, 5, quality=quality, mode=mode), fix(2, 5)])
    for variable in ("latitude", "longitude", "altitude", "speed"):
        assert found.channels[variable].flags.tolist() == [0, 0 if measured else Flag.NO_FIX, 0]


@pytest.mark.parametrize(("weeks", "removed"), [(0, 0), (-1024, 1024), (-2048, 2048), (-600, 0), (1024, 0)])
def test_whole_rollovers_leave_the_clock_offset(weeks, removed):
    """A receiver that is ahead is no rollover: then the computer's clock is wrong."""
    found = Heard("nmea", [fix(n, start=NOON + timedelta(weeks=weeks, seconds=7)) for n in range(3)])
    assert found.decoder.clock_offset == pytest.approx((weeks + removed) * 604_800 + 7, abs=0.01)
    assert ("gps-rollover" in found.warned) == (f"{removed} weeks early" in found.said) == bool(removed)


def test_a_simulated_position_does_not_set_the_clock():
    assert Heard("nmea", [fix(n, mode="S") for n in range(3)]).decoder.clock_offset is None


# By hand, from right triangles.
@pytest.mark.parametrize(
    ("course", "speed", "compass", "angle", "felt", "direction", "wind"),
    [
        (0, 0, "HDT,0,T", 90, 5, 90, 5),
        (0, 0, "HDT,90,T", 90, 5, 180, 5),
        (0, 5, "HDT,0,T", 0, 0, 180, 5),
        (180, 5, "HDT,180,T", 180, 5, 0, 10),
        (90, 5, "HDT,90,T", 90, 5, 225, 7.07),
        (90, 5, "HDT,45,T", 135, 5, 225, 7.07),
        (90, 4, "", 323.13, 5, 0, 3),
        (90, 4, "HDG,50,,,,", 323.13, 5, 0, 3),
        ("", 0, "HDG,100,2,E,12,W", 10, 3, 100, 3),
    ],
)
def test_true_wind(nmea, course, speed, compass, angle, felt, direction, wind):
    weather = sentences(*[f"HC{compass}"] * bool(compass), f"WIMWV,{angle},R,{felt},M,A")
    found = nmea([fix(n, speed, course) + weather for n in range(3)])
    assert found.good("wind_speed") == pytest.approx([wind] * 3, abs=0.01)
    assert (found.all("wind_direction") - direction + 180) % 360 == pytest.approx([180] * 3, abs=0.1)
    assert "worked out" in found.said and "column-meaning" not in found.warned


def test_wind_has_no_direction_at_a_stop_and_is_none_without_a_measured_speed(nmea):
    felt = sentences("WIMWV,90,R,3,M,A")
    found = nmea([fix(0, 0, 123) + felt, fix(1, 9, 0, mode="E") + felt, fix(2, 0, 17) + felt])
    assert (found.good("wind_speed"), found.good("wind_direction")) == (pytest.approx([3, 3]), [])
    assert "no direction" in found.said and "no GPS speed" in found.said


def test_live_wind_goes_with_the_nearest_fix_while_the_van_speeds_up():
    felt = [sentences(f"WIMWV,0,R,{3 + 2 * n},M,A") for n in range(6)]
    found = Heard("nmea", [felt[0], *(fix(n, 2 * n, 80) + felt[n] for n in range(1, 6))])
    assert found.good("wind_speed") == pytest.approx([3] * 5, abs=0.001)


def test_the_wind_from_the_bow_is_turned_but_not_corrected_again(nmea):
    found = nmea([fix(n, 10, 80) + sentences("WIMWV,10,R,14,M,A", "WIMWV,95,T,3,M,A") for n in range(3)])
    assert (found.good("wind_speed"), found.good("wind_direction")) == ([3] * 3, [175] * 3)


def test_the_stations_own_wind_is_not_mixed_with_ours_until_it_stops(nmea):
    own, felt = "WIMDA,,I,0.9860,B,19.6,C,,,,,,,175.8,T,191.2,M,2.0,N,1.0,M", "WIMWV,0,R,14,M,A"
    blank = "WIMDA,,I,0.9860,B,19.6,C,,,,,,,,,,,,,,"
    weather = [(own, felt), (felt,), (own, felt), (blank, felt)]
    found = nmea([fix(n, 10, 80) + sentences(*one) for n, one in enumerate(weather)])
    assert found.good("wind_speed") == pytest.approx([1, 1, 4], abs=0.001)


@pytest.mark.parametrize(("heading", "warns"), [(84, False), (110, True)])
def test_a_compass_that_disagrees_with_the_course(nmea, heading, warns):
    found = nmea([fix(n, 10, 80) + sentences(f"HCHDT,{heading},T", "WIMWV,0,R,14,M,A") for n in range(15)])
    assert ("column-meaning" in found.warned) == warns


def test_speed_and_course_may_come_from_vtg(nmea):
    more = sentences("GPVTG,90,T,,M,7.7754,N,14.4,K,A", "WIMWV,36.87,R,5,M,A")
    found = nmea([sentences(f"GPZDA,12000{n},01,06,2026,,") + fix(n)[1:] + more for n in range(6)])
    assert found.good("wind_direction")[-3:] == pytest.approx([180] * 3, abs=0.1)


def test_weather_goes_on_when_the_gps_stops():
    air = [sentences(f"WIMDA,,I,1.0,B,{n},C,,,,,,,,,,,,,,") for n in range(12)]
    found = Heard("nmea", [fix(n) * (n < 2) + one for n, one in enumerate(air)])
    assert found.good("air_temperature")[-7:] == list(range(5, 12)) and len(found.good("latitude")) == 2


def test_a_real_airmar_without_a_gps(data):
    lines = (data / "formats/airmar/20241230-141756.nmea").read_text().splitlines()
    found = Heard("nmea", [lines[first : first + 4] for first in range(0, len(lines), 4)])
    written = [line.split(",") for line in lines if line.startswith("$WIMDA") and "*" in line]
    assert found.good("air_temperature") == [float(cells[5]) for cells in written]
    assert found.good("air_pressure") == pytest.approx([100 * float(cells[3]) for cells in written])
    assert not {"latitude", "wind_speed"} & found.channels.keys() and "no GPS speed" in found.said


def test_a_real_station_on_a_moored_ship(data):
    """At rest, the wind is the one felt, turned by the heading."""
    lines = [line.split()[-1] for line in (data / "formats/airmar/nmea_with_timestamp.txt").read_text().splitlines()]
    seconds = [lines[first : first + 4] for first in range(0, len(lines), 4)]
    found = Heard("nmea", seconds)
    heading, _, motion, felt = (pd.DataFrame([one[kind].split(",") for one in seconds]) for kind in range(4))
    assert motion[7].astype(float).max() < 0.2
    assert np.mean(found.good("wind_speed")) == pytest.approx(felt[3].astype(float).mean() * KNOT, abs=0.02)
    turned = heading[1].astype(float) + felt[1].astype(float)
    assert np.median(np.abs((found.good("wind_direction") - turned + 180) % 360 - 180)) < 0.2


@pytest.mark.parametrize("header", [True, False])
def test_a_real_aeris_log(data, header):
    file = data / "instruments/aeris-mira/uCH4.txt"
    found, table = Heard("aeris", file.read_text().splitlines()[not header :]), pd.read_csv(file)
    for variable, name, factor in (("ch4", "CH4 (ppm)", 1), ("h2o", "H2O (ppm)", 1e-3), ("c2h6", "C2H6 (ppb)", 1e-3)):
        assert found.good(variable) == pytest.approx(table[name] * factor)
    assert ("No header came" in found.said) != header and not found.warned and "latitude" not in found.channels


MIRA = "03/07/2024 11:05:00.477,1,240,41,41,2,56,41,{},7234,7.7,0.14,-1,12151,11136,-27,100,15,1023,No Data,No Data"
SHORT = "03/07/2024 11:05:00.477,0,140,41,{},7234,0.12,25,0"


@pytest.mark.parametrize("line", [MIRA.format(421.5), MIRA.format(0.335), SHORT.format(2.05), SHORT.format("1,2,3")])
def test_another_aeris_model_stays_unnamed(line):
    found = Heard("aeris", [line] * 3)
    assert (found.rows, found.channels) == (3, {}) and "column-meaning" in found.warned and found.decoder.unnamed


def test_aeris_models_maps_and_broken_lines():
    found = Heard("aeris", [SHORT.format(0.335)] * 2)
    assert found.all("n2o") / found.all("co") == pytest.approx([0.335 / 0.12] * 2) and found.good("h2o") == [7.234] * 2
    mapped = Heard("aeris,map=9=co2,map=10=h2o", [MIRA.format(2.5)])
    assert mapped.channels.keys() == {"co2", "h2o"} and mapped.good("h2o") == [7.234]
    broken = Heard("aeris", [MIRA.format(one) for one in (2.1, "2,1", "2.\xff1", 150)] + [MIRA.format(2)[:60]])
    assert (broken.good("ch4"), broken.remarks.rejected.total()) == ([2.1, 150], 3)


@pytest.mark.parametrize("name", ["LI7810.data", "TG10-01087-warmup.data"])
def test_the_rows_of_a_real_li7810_log_as_messages(data, name):
    """No capture of the broker was to be had."""
    table = pd.read_csv(data / "instruments/licor-li7810" / name, sep="\t", skiprows=[0, 1, 2, 3, 4, 6])
    found = Heard("li7810", [json.dumps({"Concentration": row}) for row in table.to_dict("records")])
    sound = table[table["DIAG"] == 0]
    assert found.rows == len(table) and not found.said
    for variable, factor in (("co2", 1), ("ch4", 1e-3), ("h2o", 1e-3)):
        assert found.good(variable) == pytest.approx(sound[variable.upper()] * factor)


def test_li7815_messages_without_a_code_or_a_number():
    messages = ['{"Concentration": {"CO2": "420.5", "H2O": nan}}', '{"Concentration": {"CO2": 4', '{"Other": 1}']
    found = Heard("li7810", messages)
    assert (found.good("co2"), found.good("h2o"), found.remarks.rejected.total()) == ([420.5], [], 2)
    assert "warm-up and faults are not flagged" in found.said


def tpv(second, **fields):
    time = {} if second is None else {"time": f"2026-06-01T12:00:{second:02}.000Z"}
    return json.dumps({"class": "TPV", "device": "a", "mode": 3, "lat": 47.55, "lon": 7.59} | time | fields)


def test_gpsd_gives_a_row_for_each_moment():
    sky = '{"class":"SKY","device":"a","hdop":1.1,"uSat":9}'
    seconds = [[tpv(n + 2, mode=2, speed=6.1), sky, tpv(n + 2, altHAE=307, altMSL=260, alt=307)] for n in range(3)]
    found = Heard("gpsd", [[tpv(None), *seconds[0]], seconds[1], [*seconds[2], tpv(5, device="b", lat=47.6)]])
    expected = {"latitude": 47.55, "speed": 6.1, "altitude": 260, "satellites": 9}
    assert {name: found.good(name) for name in expected} == {name: [one] * 3 for name, one in expected.items()}
    assert found.decoder.clock_offset == pytest.approx(2)


def test_gpsd_without_a_measured_fix():
    few = json.dumps({"class": "SKY", "satellites": [{"used": True}] * 3 + [{"used": False}] * 5})
    seconds = [tpv(0, mode=1), tpv(0, mode=1), tpv(2, status=5), tpv(3, status=8), [tpv(4), few], tpv(5, status=6)]
    found = Heard("gpsd", [*seconds, tpv(6, time=6), tpv(7)[:30]])
    assert (found.rows, found.good("latitude"), found.remarks.rejected.total()) == (6, [47.55], 2)
    assert Heard("gpsd", ['{"class":"DEVICES","devices":[]}']).decoder.problem.startswith("gpsd has no receiver.")
