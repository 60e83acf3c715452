"""Surveys of simulated streets. Rates are worked by hand from the equations of Tettenborn et al. and Weller et al."""

import json

import numpy as np
import pytest

from core.maps.sources import MapSource
from core.methods.survey.rates import interval_factor
from tests.core.methods.laps import LENGTH, SIGMA, Laps, platform, surveyed, x_of
from tests.support import CORNER, drive, program, states
from tests.towers import geojson

RATE = 18.40  # L/min for 60 ppm m: exp((ln 60 − 1.84) / 0.774)
PEAK = 60 / (SIGMA * np.sqrt(2 * np.pi))


def rows(result, name):
    return result.tables[name].rows


def state(result, code):
    return {one.state for one in result.checks if one.code == code}


def test_a_sound_survey_finds_its_source_under_a_falling_background_and_warns_of_nothing():
    laps = Laps(8).plume(400, 60)
    laps.columns["ch4"] += np.linspace(0.15, 0, len(laps.times))
    laps.columns |= {"speed": 8 + laps.noise(0.2), "cell_temperature": 45 + laps.noise(0.01)}
    result = surveyed(laps)
    (source,) = rows(result, "sources").itertuples()
    assert (source.detections, source.passes, source.rate_class, source.kind) == (8, 8, "medium", "unknown")
    assert source.rate == pytest.approx(RATE, rel=0.05) and source.mass_rate == pytest.approx(
        0.043 * source.rate, rel=0.01
    )
    assert x_of(rows(result, "sources")) == pytest.approx(400, abs=5)
    assert result.values["distance"].value == pytest.approx(9.6, rel=0.01)
    assert result.values["total_rate"].text == "2 to 200 (roughly 20)"
    assert {one.code for one in result.checks if one.state != "pass"} == {"source-kind"}
    segments = rows(result, "segments")
    assert len(segments) == pytest.approx(LENGTH / 30, abs=2) and segments["passes"].median() == 8
    assert segments["enhancement"][abs(x_of(segments) - 400) > 60].max() < 0.03
    assert segments["passes_still_needed"].median() == 0


@pytest.mark.parametrize(("method", "slope", "intercept"), [("maximum", 0.854, -1.25), ("weller", 0.817, -0.988)])
def test_rates_from_the_maximum(method, slope, intercept):
    result = surveyed(Laps(2, step=0.2).plume(400, 60), rate_method=method)
    assert result.values["total_rate"].value == pytest.approx(np.exp((np.log(PEAK) - intercept) / slope), rel=0.02)
    assert state(surveyed(Laps(2, step=2).plume(400, 60), rate_method=method), "reading-step") == {"warn"}


def test_no_number_of_passes_narrows_a_rate_below_a_factor_of_nine():
    assert interval_factor([1, 10_000]) == pytest.approx([30.0, 9.53], rel=0.01)  # exp(1.96 √(1.15² + 1.3² / n))
    assert surveyed(Laps(2).plume(400, [20, 180])).values["total_rate"].value == pytest.approx(RATE, rel=0.05)


def test_a_lorry_is_no_source_and_two_vans_confirm_each_other():
    first = platform(Laps(3).plume(400, [60, 0, 0]).plume(900, [0, 900, 0]))
    second = Laps(3, speed=5, seed=1).plume(400, [0, 60, 0])
    second.columns["ch4"] += 0.3
    result = surveyed(first, platform(second, name="bike"))
    (source,) = rows(result, "sources").itertuples()
    assert (source.detections, source.passes, result.values["plume_count"].value) == (2, 6, 3)
    assert result.values["total_rate"].value == pytest.approx(RATE, rel=0.05)
    assert rows(result, "segments")["enhancement"].max() < 0.03


def test_ratios_tell_a_pipe_a_sewer_and_a_flue_apart():
    laps = Laps(4)
    laps.columns |= {"c2h6": 0.01 + laps.noise(0.001), "co2": 430 + laps.noise(1), "co": 0.1 + laps.noise(0.001)}
    laps.plume(200, 60, c2h6=0.03).plume(600, 40).plume(1000, 90, c2h6=0.03, co2=500, co=2)
    result = surveyed(laps)
    sources = rows(result, "sources")
    assert sources["kind"].tolist() == ["fossil", "biogenic", "combustion"] and state(result, "source-kind") == {"pass"}
    assert sources["ethane_ratio"][0] == pytest.approx(0.03, abs=0.001)
    assert sources.loc[2, ["ch4_co2_ratio", "co_co2_ratio"]].tolist() == pytest.approx([2, 4], rel=0.02)
    assert result.values["total_rate"].value == pytest.approx(sources["rate"][:2].sum())
    laps.columns["c2h6"] = laps.noise(0.2)
    assert "biogenic" not in rows(surveyed(laps), "sources")["kind"].tolist(), "the noise would hide any ethane"


def test_a_repair_shows_and_leaves_the_total():
    days = [Laps(4, day=day, seed=day).plume(400, 60).plume(900, 200 * (day < 1)) for day in range(3)]
    result = surveyed(platform(*days))
    assert rows(result, "sources")["status"].tolist() == ["present", "gone"]
    assert rows(result, "history").query("source == 2")["detections"].tolist() == [4, 0, 0]
    assert result.values["total_rate"].value == pytest.approx(RATE, rel=0.05)


@pytest.mark.parametrize(("late", "words"), [(6, "6 s longer"), (25, "25 s longer"), (-4, "4 s shorter")])
def test_a_wrong_lag_is_found_from_opposite_directions(late, words):
    laps = Laps(4).plume(500, 60)
    laps.columns["ch4"] = np.roll(laps.columns["ch4"], late)
    assert words in next(one for one in surveyed(laps).checks if one.code == "inlet-lag" and one.is_raised)


def test_the_lag_that_is_offered_includes_the_one_in_force(cli):
    laps = Laps(2).plume(504, 60)  # on a reading, in both directions
    cli.new()
    cli.load("van", drive(laps.x, 0 * laps.x, ch4=np.roll(laps.columns["ch4"], 20)), "--lag", 5)
    run = cli.run(analysis="survey")
    assert run["values"]["total_rate"]["value"] is None
    (remedy,) = [one["remedy"] for one in run["checks"] if one["code"] == "inlet-lag"]
    assert remedy["flags"] == "fluxvan lag CAMPAIGN --variable ch4 --platform van --seconds 20"


@pytest.mark.parametrize(
    ("laps", "why"),
    [
        (Laps(4), "no leak confirmed"),
        (Laps(1).plume(400, 60), "no leak confirmed"),
        (Laps(2, speed=24, step=0.2).plume(400, 60), "no source has one"),
    ],
)
def test_a_total_that_is_not_known_is_no_zero(laps, why):
    total = surveyed(laps).values["total_rate"]
    assert np.isnan(total.value) and total.label == f"Total rate: {why}"


def test_plumes_that_were_met_once_are_named_by_size():
    said = surveyed(Laps(1).plume(400, 30).plume(900, 120)).findings[-1]
    assert "not confirmed: 2 plumes" in said and "again: 4." in said  # 120 ppm m peak at 4.8 ppm


def test_two_analysers_in_one_vehicle_do_not_confirm_each_other_unnoticed():
    first = platform(Laps(1).plume(400, 60))
    assert state(surveyed(first, platform(Laps(1, seed=1).plume(400, 60), name="b")), "same-vehicle") == {"warn"}
    assert state(surveyed(first, platform(Laps(1, speed=5).plume(400, 60), name="b")), "same-vehicle") == {"pass"}


def test_two_true_sources_are_no_lag():
    result = surveyed(Laps(4).plume(500, 60).plume(600, 30))
    assert state(result, "inlet-lag") == {"pass"} and len(rows(result, "sources")) == 2


def test_a_plume_met_in_one_direction_after_a_turn_is_no_lag():
    laps = Laps(9).plume(100, [0, 0, 60, 0]).plume(120, [0, 0, 0, 0, 60, 0, 0, 0, 60])
    assert state(surveyed(laps), "inlet-lag") == {"unchecked"}


def test_a_lag_that_carries_a_plume_round_a_turn_is_found():
    laps = Laps(5).plume(40, [0, 60, 60, 60, 60])
    laps.columns["ch4"] = np.roll(laps.columns["ch4"], 10)
    assert "10 s longer" in next(one for one in surveyed(laps).checks if one.code == "inlet-lag")


def test_exhaust_at_a_stop_makes_no_source_and_a_stuck_speed_is_replaced():
    laps = Laps(4).plume(900, 60)
    waiting = (laps.x > 100) & (laps.x < 400)
    laps.x = np.where(waiting, 250, laps.x)
    laps.columns["ch4"] += 3 * (
        waiting & (np.arange(len(waiting)) % 20 == 0) & np.roll(waiting, 9) & np.roll(waiting, -9)
    )
    laps.columns["speed"] = np.zeros(len(waiting))
    result = surveyed(laps)
    assert x_of(rows(result, "sources")) == pytest.approx([900], abs=5)
    assert result.values["total_rate"].value == pytest.approx(RATE, rel=0.08)
    assert state(result, "standing-readings") == state(result, "speed-stuck") == {"warn"}


@pytest.mark.parametrize(
    ("code", "laps", "settings"),
    [
        ("threshold-noise", Laps(4, noise=0.02), {"threshold_percent": 2}),
        ("sources-apart", Laps(4).plume(400, 200).plume(550, 20), {}),
        ("few-passes", Laps(2), {}),
        ("rate-range", Laps(4, speed=24, step=0.2).plume(400, 60), {}),
        ("rate-range", Laps(4).plume(400, 900), {}),
        ("reading-step", Laps(4, speed=12, step=3), {}),
        ("inlet-height", platform(Laps(4).plume(400, 60), height=2.8), {}),
    ],
)
def test_each_doubt_is_raised(code, laps, settings):
    assert state(surveyed(laps, **settings), code) == {"warn"}


def test_a_cold_cell_a_lost_fix_and_a_parked_van():
    laps = Laps(4)
    laps.columns["cell_temperature"] = np.minimum(40 + np.arange(len(laps.x)) / 30, 45)
    laps.x[:200] = np.nan
    result = surveyed(laps)
    assert state(result, "warm-up") == state(result, "positions") == {"warn"}
    laps.x[:] = 0
    result = surveyed(laps)
    assert "fail" in state(result, "standing-readings") and rows(result, "segments").empty


def test_other_gases_get_sources_but_no_rates():
    laps = Laps(2)
    laps.columns["co2"] = 430 + laps.noise(0.5)
    result = surveyed(laps.plume(400, 4000, ch4=0, co2=1), gas="co2", threshold_ppm=30)
    assert rows(result, "sources")["area"].tolist() == pytest.approx([4000], rel=0.03)
    assert "total_rate" not in result.values and rows(result, "plumes")["rate"].isna().all()


def test_segments_lie_on_the_streets_where_there_are_any():
    line = {"type": "LineString", "coordinates": [[CORNER[0], CORNER[1] + 8], [CORNER[0] + 600, CORNER[1] + 8]]}
    text = geojson([{"type": "Feature", "properties": {}, "geometry": line}], 32631)
    segments = rows(surveyed(Laps(6), maps=[MapSource("s", "streets", "geojson", text.encode)]), "segments")
    assert x_of(segments[:20]) == pytest.approx(np.arange(15, 600, 30), abs=0.01) and len(segments) in (39, 40, 41)
    middle = segments.iloc[10]
    assert middle["enhancement_low"] < middle["enhancement"] < middle["enhancement_high"]
    assert middle["confidence"] == pytest.approx(100 * (1 - 2 / 2**6))


def test_a_utility_gets_the_ranked_list_in_any_format(cli):
    laps = Laps(2).plume(400, 60).plume(900, 20)
    cli.new()
    cli.load("van", drive(laps.x, 0 * laps.x, **laps.columns))
    run = cli.run(analysis="survey")
    assert run["values"]["total_rate"]["interval"][0] < RATE and states(run, "inlet-height") == {"unchecked"}
    for ending in ("gpx", "kml", "geojson"):
        cli.ok("export", cli.campaign, out := cli.folder / f"leaks.{ending}", "--run", 1, "--layer", "sources")
        assert "source 1: medium class, 1 to 300 L/min (roughly 20); met on 2 of 2" in program("ogrinfo", "-al", out)
    first = json.loads(out.read_text(encoding="utf-8"))["features"][0]["properties"]
    assert (first["source"], first["rate"]) == (1, pytest.approx(RATE, rel=0.05))
    assert cli.table("sources")["rate_class"].tolist() == ["medium", "low"]
    assert "same" in cli.ok("check", cli.campaign, "--rerun")
