"""Edits that go through a long simulated drive in pieces, against the whole series as an analysis loads them."""

import numpy as np
import pytest

from app.campaign.describing import overview
from app.campaign.loading import load_traces
from app.review.flagging import flag_values
from app.review.levels import ReferenceGas, calibrate
from app.review.pyramid import keeping, pieces
from app.review.pyramid.views import find_passes, load_view
from app.review.timing import set_clock
from core.measurements.applied_edits import unpack_rows, within
from core.measurements.calibration_doubts import calibration_doubts, doubts_in_parts
from core.measurements.campaign import Edit
from core.measurements.selection import passes, selected
from core.measurements.series import Series
from core.quantities.times import DAY, SECOND, parse_zone
from tests.long_drive import BLOCK, ROWS, START, STEP, add_log, count_as_long, make_drive, time_of

CO2 = ("co2", None)


@pytest.fixture
def drive(tmp_path, monkeypatch):
    count_as_long(monkeypatch)
    keeping.recent.clear()
    return make_drive(tmp_path / "long.fluxvan")


def last_flag(path):
    values = overview(path).edits[-1].parameters
    return unpack_rows(values["rows"]).tolist(), values["count"], values["of"]


def test_a_flag_reads_only_its_pieces_and_is_one_run_across_them(drive, monkeypatch):
    load_view(drive, "van")
    reads, load = [], pieces.load_blocks
    monkeypatch.setattr(pieces, "load_blocks", lambda *given: reads.append(1) or load(*given))
    flag_values(drive, "van", ["co2"], "a bus", time_of(3990), time_of(8010))
    assert last_flag(drive) == ([[time_of(3990), time_of(8010)]], 4021, ROWS) and len(reads) == 3
    flag_values(drive, "van", ["co2"], "another", time_of(8000), time_of(8020))
    assert last_flag(drive) == ([[time_of(8000), time_of(8020)]], 10, ROWS - 4021)


def test_a_flag_finds_the_rows_of_a_log_whose_clock_was_set_back(drive):
    times = START + np.r_[np.arange(2 * BLOCK) * STEP, np.arange(BLOCK) * STEP + 7 + 300 * SECOND]
    add_log(drive, "methane", times, ch4=np.full(len(times), 2.0))
    flag_values(drive, "van", ["ch4"], "a leak", START + 390 * SECOND, START + 410 * SECOND)
    assert last_flag(drive) == ([[START + 390 * SECOND, START + 410 * SECOND]], 401, 3 * BLOCK)


def test_an_area_and_the_passes_are_those_of_the_whole_track(drive):
    set_clock(drive, "van", "co2", 2.5, 40)
    whole, area = load_traces(drive, "van"), [(52.5, 13.3), (52.6, 13.3), (52.6, 13.5), (52.5, 13.5)]
    for periods in ((), [(time_of(3000), time_of(25_000))]):
        wanted = passes(whole.track, whole.series[CO2], 52.5, 13.4, 700, periods)
        assert find_passes(drive, "van", CO2, 52.5, 13.4, 700, periods) == wanted and len(wanted) > 1
    flag_values(drive, "van", ["co2"], "a tunnel", area=area)
    after, inside = load_traces(drive, "van").series[CO2], selected(whole.series[CO2], 0, 2**62, whole.track, area)
    assert np.array_equal(after.times[after.flags > 0], inside.times) and last_flag(drive)[1:] == (len(inside), ROWS)


def test_a_calibration_is_judged_by_the_air_outside_its_gases(drive):
    before = load_traces(drive, "van").series[CO2]
    start, end = time_of(3900), time_of(4100)
    reading = float(np.median(before.between(start, end).values))
    made = calibrate(drive, "van", "co2", [ReferenceGas(400, None, start, end), ReferenceGas(401, reading + 1)])
    air = before.take(~within(before.times, np.array(last_flag(drive)[0])))
    assert overview(drive).edits[0].parameters["points"][0] == [400, reading]
    assert f"The readings are near {np.median(air.values):.4g} ppm" in made


def test_doubts_do_not_depend_on_where_the_readings_are_cut():
    count, zone = 250_001, parse_zone("UTC")
    readings = Series.of("co2", START + np.arange(count) * 30 * SECOND, 900 + 50.0 * (np.arange(count) % 3 > 0))
    gases = {START: [[0, 0], [100, 100]], START + DAY: [[0, 0], [100, 80]]}
    edits = [Edit("calibration", 1, None, {"variable": "co2", "time": at, "points": one}) for at, one in gases.items()]
    parts = [readings.take(slice(first, first + 1000)) for first in range(0, count, 1000)]
    found = doubts_in_parts(edits, parts, count, zone, "van")
    assert found == calibration_doubts(edits, readings, zone, "van")
    # By hand: every third reading is 900, and of 86.8 days, 55.8 lie over 30 after the last calibration.
    assert "near 900 ppm" in found[0].message and "64% of" in found[2].message and "(up to 86 days)" in found[2].message
