"""Review of a long simulated recording while it grows, and outlines that are made behind the window."""

import threading

import numpy as np

from app.campaign import describing
from app.campaign.loading import load_traces
from app.campaign.opening import open_campaign
from app.live.recording_sink import CampaignSink
from app.review.pyramid import keeping, pieces
from core.measurements.campaign import Platform
from core.measurements.series import Block, Channel
from core.quantities.times import SECOND
from db import catalogue
from db.store import store_for_recording
from devices.live.instrument import Instrument
from tests.long_drive import SPIKE, START, STEP, count_as_long, make_drive

CO2 = ("co2", None)


def block_of(row, **columns):
    flags = np.zeros(len(row), np.uint8)
    return Block(START + row * STEP, None, [Channel(name, None, name, one, flags) for name, one in columns.items()])


def test_a_growing_recording_is_shown_to_its_newest_reading(user, tmp_path, monkeypatch):
    count_as_long(monkeypatch)
    describing.new_campaign(path := tmp_path / "live.fluxvan", "UTC")
    with open_campaign(path) as store, store.transaction():
        catalogue.save_platform(store, Platform("van", "mobile"))
        van = catalogue.platforms(store)[0]
    user.drop(path)
    session, stored = user.window.session, [0]
    with store_for_recording(path) as store:
        with store.turns.of_recorder(), store.commit_and_hold():
            rig = [(Instrument(name, "COM1", "van", simulated=True), van) for name in ("li840", "nmea")]
            sink = CampaignSink(store, rig, START)

        def record(count, peak=430):
            for _ in range(count // 600):
                row = stored[-1] + np.arange(600)
                gas, fixes = 430 + 20 * np.sin(row / 90), row[::10]
                gas[300] = peak
                place = {"latitude": 52.5 + 0.01 * np.sin(fixes / 1700), "longitude": 13.4 + fixes / 1e7}
                sink.store_series([block_of(row, co2=gas), block_of(fixes, **place)], [[], []], None)
                stored.append(stored[-1] + 600)

        def look():
            session.reload()
            user.wait()
            whole, shown = load_traces(path, "van"), review.loader.data
            assert review.traces.traces[0].good.times[-1] == whole.series[CO2].times[-1] <= review.traces.span[1]
            assert np.nanmax(review.traces.traces[0].curve.yData) == whole.series[CO2].values.max()
            assert (shown.track.times[-1], shown.rounds) == (whole.track.times[-1], whole.rounds)
            return bool(shown.thinning)

        session.set_recording(True)
        record(9000)
        session.reload()
        review = user.go("review")
        assert not look()
        record(3000)
        record(600, SPIKE)
        assert look()
        newest = START + stored[-1] * STEP
        record(600, SPIKE + 1)  # the closer look brings these along, and the view must still follow
        review.traces.set_span(newest - 60 * SECOND, newest + SECOND)
        user.wait()
        record(600, SPIKE + 2)
        assert look()
        record(600)  # these come with Stop
        sink.finish(newest + 260 * SECOND)
    session.is_recording = False
    assert look()


def test_outlines_are_made_before_review_is_opened(user, tmp_path, monkeypatch):
    count_as_long(monkeypatch)
    keeping.recent.clear()
    user.drop(make_drive(tmp_path / "long.fluxvan"))
    user.window.page("review")
    user.wait()
    reads, load = [], pieces.load_blocks
    monkeypatch.setattr(pieces, "load_blocks", lambda *given: reads.append(given[1].variable) or load(*given))
    monkeypatch.setattr("gui.review.loading.Loader.refine", lambda *_: None)  # a closer look does read rows
    assert user.go("review").traces.traces[0].good.values.max() == SPIKE and not reads


def test_work_that_gives_way_is_done_after_what_came_later(user):
    jobs, begun, came, order = user.window.session.jobs, threading.Event(), threading.Event(), []

    def spare(progress):
        begun.set()
        came.wait(5)
        progress(-1, "")
        return "spare"

    jobs.start("", spare, order.append, order.append, "spare", gives_way=True)
    begun.wait(5)
    jobs.start("", lambda _: "wanted", order.append, order.append)
    came.set()
    user.wait()
    assert order == ["wanted", "spare"]
