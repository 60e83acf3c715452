"""Puffs, span gas, alarms and a pulled cable, each against what the test itself made happen."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from app.campaign.loading import load_traces
from app.review.offers import find_offers, take_offers
from core.maps.layers import LineLayer
from core.maps.projection import Projection
from core.measurements.marked_periods import plateau_after
from core.measurements.marks import Mark
from core.measurements.measuring_lags import puff_delay
from core.measurements.series import Series
from core.methods.resistance.live import live_map
from core.methods.resistance.settings import ResistanceSettings
from core.methods.survey.live import Plume
from core.quantities.times import SECOND
from core.report.day_plumes import plume_places
from devices.live.alarms import fault_alarms
from devices.live.clock import SteadyClock
from devices.live.instrument import Instrument
from devices.live.listener import Health, Listener
from devices.simulated.inlet import Inlet
from tests import marked_drive
from tests.devices.recording.test_live_map import START, buffered
from tests.support import drive


def test_the_practice_inlet_gives_its_lag_and_its_cylinder():
    inlet, times = Inlet(lag=2), START + np.arange(600) * SECOND // 3
    inlet.let_in("Puff test", START + 20 * SECOND)
    inlet.let_in("Span gas", START + 30 * SECOND)
    air = pd.DataFrame({"time": times, "co2_wet": 430.0, "h2o": 15.0, "ch4_wet": 2.0, "ch4": 2.0})
    co2 = Series.of("co2_wet", times, np.array([inlet.mixed(row).co2_wet for row in air.itertuples()]))
    assert puff_delay(co2, START + 20 * SECOND, 120) == pytest.approx(2, abs=0.1)
    assert plateau_after(co2, START + 30 * SECOND).reading == pytest.approx(600, abs=0.1)


@pytest.mark.parametrize("later", [600, -420], ids=["a higher puff", "zero gas"])
def test_what_follows_a_puff_does_not_give_its_lag(later):
    seconds = np.arange(300)
    co2 = 420 + np.interp(seconds, [107, 110, 115, 120, 150, 153, 160, 163], [0, 300, 300, 0, 0, later, later, 0])
    series = Series.of("co2", START + seconds * SECOND, co2 + seconds % 2 * 0.2)
    assert puff_delay(series, START + 100 * SECOND, 120) == pytest.approx(8.5, abs=0.01)


def test_a_puff_is_flagged_in_two_analysers_only_once_their_lags_agree(cli):
    cli.new()
    methane = (
        2 + 0.001 * (marked_drive.SECONDS % 2) + np.interp(marked_drive.SECONDS, [149, 150, 154, 180], [0, 9, 9, 0])
    )
    marked_drive.record(cli.campaign, marks=marked_drive.MARKS[:1], more_logs={"second": {"ch4": methane}})
    offers = find_offers(cli.campaign, "van")
    assert [one.name for one in offers] == ["lag-1-co2", "lag-1-ch4", ""]
    assert "if the puff held CH₄" in offers[1].finding and "Set the lag first" in offers[2].finding
    for name in ("lag-1-co2", "lag-1-ch4", "flag"):
        take_offers(cli.campaign, "van", name)
    assert load_traces(cli.campaign, "van").series["ch4", None].good().values.max() < 2.01


def test_the_crews_own_puff_is_not_announced(record, simulate, monkeypatch):
    monkeypatch.setattr("app.live.plume_watch._TICK", 1000)
    recording = record(*simulate("li840").instruments)
    recording.mark("Puff test")
    puff, leak = (Plume(recording.marks[0].time + later * SECOND, "", False) for later in (2, 20))
    watch = recording.plumes
    watch.survey = SimpleNamespace(gas="ch4", settings=watch.settings, newest=0, update=lambda data: [puff, leak])
    monkeypatch.setattr("app.live.plume_watch.live_gas", lambda *_: "ch4")
    watch.look()
    assert watch.announced == [leak]


def test_a_street_without_readings_is_still_to_drive():
    """Readings lack from 300 m to 700 m. Fixes count up to 2 s (10 m) from a reading, and for 25 m around."""
    street = drive(np.arange(201) * 5.0, np.zeros(201), co2=410.0)
    plan = LineLayer("", "", *(street[axis].to_numpy()[[0, -1]] for axis in ("latitude", "longitude")))
    street.loc[61:139, "co2"] = np.nan
    end = START + 200 * SECOND
    found = live_map(buffered(street, "mobile"), None, (START, end), end, ResistanceSettings(), plan)
    assert found.progress.left == pytest.approx(330, abs=11)


def test_alarms_tell_like_instruments_apart_and_give_shared_advice_once():
    rig = [Instrument("nmea", "COM3"), Instrument("nmea", "COM4"), Instrument("picarro", "COM5")]
    listeners = [Listener(one, SteadyClock(), print) for one in rig]
    healths = [Health(state, "silent", 9) for state in ("good", "fault", "fault")]
    assert fault_alarms(listeners, healths) == [
        "GPS or Airmar (NMEA) (COM4): silent.",
        "Picarro: silent. Check its cable and power.",
    ]


def test_the_days_plumes_are_gathered_by_place():
    north = [0, 500, 520, np.nan, 490]  # m; one had no fix
    marks = [Mark(time, "", "plume", 52 + metres / 111_270, 3.0) for time, metres in enumerate(north)]
    places, count = plume_places([*marks, Mark(9, "Lorry", "marker", 52.0, 3.0)], Projection(32631))
    assert count == 2 and [[plume.time for plume in one.plumes] for one in places] == [[1, 2, 4], [0]]
    assert (places[0].letter, places[0].latitude) == ("A", marks[1].latitude)
