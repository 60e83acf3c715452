"""Outlines of a long simulated drive, against the whole series as an analysis loads them."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from app.campaign.loading import load_traces
from app.computer.user_folders import cache_folder
from app.review.flagging import flag_values
from app.review.levels import ReferenceGas, calibrate
from app.review.pyramid import keeping, pieces
from app.review.pyramid.views import load_view, map_sample, read_part
from app.review.selections import part_of
from app.review.timing import set_clock, set_lag
from app.review.undoing import undo
from core.quantities.times import SECOND
from db import derived_cache
from tests.long_drive import ROWS, SPIKE, SPIKE_ROW, STEP, add_log, count_as_long, make_drive, time_of
from tests.support import ROOT

CO2 = ("co2", None)
MIDDLING, CLOSE = (time_of(12_000), time_of(29_000)), (time_of(19_500), time_of(22_500))


@pytest.fixture
def drive(tmp_path, monkeypatch):
    count_as_long(monkeypatch)
    keeping.recent.clear()
    return make_drive(tmp_path / "long.fluxvan", strays=[5000, *range(39_990, 40_030)])


@pytest.fixture
def reads(monkeypatch):
    """The variable of each piece that is unpacked."""
    seen, load = [], pieces.load_blocks
    monkeypatch.setattr(pieces, "load_blocks", lambda *given: seen.append(given[1].variable) or load(*given))
    return seen


def rows_of(series):
    return np.column_stack([series.times, series.values, series.flags])


def assert_true(path, platform="van", spans=(None, MIDDLING, CLOSE)):
    whole = load_traces(path, platform)
    for span in spans:
        view = load_view(path, platform, span=span)
        assert view.detail and (view.rounds, list(view.series)) == (whole.rounds, list(whole.series))
        for key, thin in view.series.items():
            real, facts = whole.series[key], view.thinning[key]
            assert (facts.step, facts.good_step, facts.flagged) == (real.step, real.good().step, (real.flags > 0).sum())
            assert np.array_equal(rows_of(thin), rows_of(real.take(np.searchsorted(real.times, thin.times))))
            first, last = span or (real.times[0], real.times[-1])
            reach = view.detail.fine
            for good in (True, False):
                kept, every = (one.take((one.flags == 0) == good) for one in (thin, real))
                for start in np.linspace(first, last, 40).astype(int)[:-1]:
                    end = start + (last - first) // 39
                    if len(there := every.between(start, end).values):
                        drawn = kept.between(start - reach, end + reach).values
                        assert drawn.max() >= there.max() and drawn.min() <= there.min()
            if not reach:
                assert np.array_equal(rows_of(thin.between(first, last)), rows_of(real.between(first, last)))
        if track := whole.track:
            assert (view.track.strays, view.track.projection) == (track.strays, track.projection)
            rows = np.searchsorted(track.times, view.track.times)
            assert np.array_equal(track.times[rows], view.track.times)
            assert np.array_equal(track.easting[rows], view.track.easting)
    return whole


def test_outlines_are_real_readings_with_every_extreme_after_each_kind_of_edit(drive):
    whole = assert_true(drive)
    assert whole.track.strays == 21 and len(whole.rounds) == 2
    assert len(load_view(drive, "van").series[CO2]) < ROWS / 4
    flag_values(drive, "van", ["co2", "latitude"], "a bus", time_of(SPIKE_ROW - 3000), time_of(SPIKE_ROW + 10))
    set_lag(drive, "van", "co2", 7.3)
    assert_true(drive)
    set_clock(drive, "van", "latitude", 2.5, 40)
    calibrate(drive, "van", "co2", [ReferenceGas(0, 3), ReferenceGas(500, 490)], time_of(100))
    assert_true(drive)
    for _ in range(4):
        undo(drive)
    assert load_view(drive, "van").series[CO2].good().values.max() == SPIKE


def test_a_second_log_shows_only_where_the_first_has_nothing(drive):
    times = time_of(7000) + 3 + np.arange(20_000) * STEP
    second = add_log(drive, "spare", times, co2=np.linspace(600, 700, len(times)))
    shown = assert_true(drive, spans=(None, (time_of(9000), time_of(11_000)))).series[CO2]
    assert ((shown.values >= 600) & (shown.values <= 700)).sum() == 401
    set_lag(drive, "van", "co2", 90, source_ids=[second])
    assert_true(drive, spans=(None, (time_of(9000), time_of(11_000))))


def test_a_campaign_of_format_1_is_outlined_and_left_as_it_is(tmp_path, monkeypatch):
    monkeypatch.setattr("app.review.pyramid.views.MOST_ROWS", 0)
    path = tmp_path / "old.fluxvan"
    shutil.copy(ROOT / "tests/released/format-1.fluxvan", path)
    path.chmod(0o444)
    before = path.read_bytes()
    for platform in ("van", "tower"):
        assert_true(path, platform, [None])
    assert path.read_bytes() == before


def test_selections_and_the_map_use_real_readings(drive):
    set_lag(drive, "van", "co2", 7.35)
    whole = load_traces(drive, "van")
    for area in ((), [(52.5, 13.3), (52.6, 13.3), (52.6, 13.5), (52.5, 13.5)]):
        part = read_part(drive, "van", list(whole.series), *MIDDLING, area, True)
        wanted = part_of(whole.platform, list(whole.series.values()), whole.track, *MIDDLING, area)
        assert part.statistics == wanted.statistics and part.statistics[0].count > 5000
    times, easting, northing, values = map_sample(drive, "van", CO2, load_view(drive, "van").detail)
    real = whole.series[CO2]
    places = np.array(whole.track.position_at(real.times))
    has_fix = np.isfinite(places[0])
    assert np.array_equal([times, values], [real.times[has_fix], real.values[has_fix]])
    assert np.array([easting, northing]) == pytest.approx(places[:, has_fix], abs=0.01)


def test_an_edit_rereads_only_what_it_touches(drive, reads, monkeypatch):
    load_view(drive, "van")
    keeping.recent.clear()
    reads.clear()
    load_view(drive, "van")
    assert not reads
    calibrate(drive, "van", "co2", [ReferenceGas(0, 3), ReferenceGas(500, 490)], time_of(100))
    reads.clear()  # its checks judge every reading
    load_view(drive, "van")
    assert not reads
    monkeypatch.setattr(pieces, "ROWS_FOR_STEP", 1000)  # the first piece is read again, for the usual step
    set_lag(drive, "van", "co2", 3)
    load_view(drive, "van")
    assert reads == ["co2", "h2o"]
    reads.clear()
    flag_values(drive, "van", ["co2"], "a bus", time_of(SPIKE_ROW - 100), time_of(SPIKE_ROW))
    load_view(drive, "van")
    assert reads == ["co2"] * 3  # its piece for the flag and for the outline, and the first for the step


@pytest.mark.parametrize("harm", ["deleted", "cut short", "changed", "no folder"])
def test_the_cache_can_be_lost_or_damaged(drive, harm):
    before, file = load_view(drive, "van"), cache_folder("review") / "outlines.sqlite"
    keeping.recent.clear()
    if harm == "cut short":
        file.write_bytes(file.read_bytes()[:40_000])
    elif harm == "changed":
        with closing(sqlite3.connect(file)) as connection, connection:
            connection.execute("UPDATE kept SET data = CAST(substr(data, 1, length(data) - 9) || 'scribbled' AS BLOB)")
    else:
        shutil.rmtree(file.parent)
        if harm == "no folder":
            file.parent.write_text("in the way")
    after = load_view(drive, "van")
    assert np.array_equal(rows_of(after.series[CO2]), rows_of(before.series[CO2])) and after.thinning == before.thinning


def test_another_version_reuses_nothing(drive, reads, monkeypatch):
    load_view(drive, "van")
    first = len(reads)
    monkeypatch.setattr(keeping, "__version__", "99")
    load_view(drive, "van")
    assert len(reads) == 2 * first > 0


def test_both_caches_are_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(derived_cache, "LARGEST", 400_000)
    monkeypatch.setattr(keeping, "_MOST_IN_MEMORY", 400_000)
    with closing(derived_cache.DerivedCache(file := tmp_path / "kept")) as cache:
        for number in range(60):
            cache.write({b"%d" % number: (arrays := (np.full(5000, number * SECOND),))})
            keeping.recent.put(b"%d" % number, arrays)
        assert cache.read(b"0") is None and cache.read(b"59")[0][0] == 59 * SECOND
    assert file.stat().st_size < 500_000 and keeping.recent.size <= 400_000 and not keeping.recent.get(b"0")
