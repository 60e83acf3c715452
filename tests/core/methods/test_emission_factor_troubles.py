"""Emission factors in a troubled year. Every expected value is the simulation's own truth."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis.settings import build
from core.demo.trials.emission_factors import simulate
from core.errors import SettingsProblem
from core.measurements.series import Series
from core.methods.emission_factors.analysis import run
from core.methods.emission_factors.settings import EmissionSettings
from core.methods.emission_factors.working_week import place_in_week


def analysed(*troubles, change=lambda series: series, **settings):
    """`change` takes the tower's series by name, and returns those to use."""
    trial = simulate(3, dict.fromkeys(troubles, 1.0))
    tower = trial.inputs.platforms["tower_platform"]
    series = change({key[0]: tower.load(key) for key in tower.keys})
    platforms = {**trial.inputs.platforms, "tower_platform": tower.in_memory(tower.platform, series.values())}
    result = run(replace(trial.inputs, platforms=platforms), build(EmissionSettings, {"draws": 200} | settings))
    return result, trial.truths


def raised(result):
    return {one.code for one in result.checks if one.is_raised}


def assert_true(result, truths):
    for name in result.headlines:
        found, share = result.values[name], 0.03 if name == "mean_flux" else 0.1
        assert abs(found.value - truths[name]) < min(share * truths[name], 2.5 * found.uncertainty), name


def with_storage(share):
    def change(series):
        flux = series["co2_flux"]
        return series | {"storage": Series.of("co2_storage_flux", flux.times, share * flux.values, flux.ends)}

    return change


def test_a_sound_year_passes():
    result, truths = analysed(change=with_storage(0.01))
    assert_true(result, truths)
    own = "quiet-days counter-clock traffic-steady rush-hour-storage heating-threshold heating-hours wild-fluxes"
    assert not raised(result) and {*own.split(), "solar-time"} <= {one.code for one in result.checks}


def test_the_defaults_correct_what_the_papers_method_does_not():
    troubles = "calm-nights", "frozen-analyser", "friday-weekend", "photosynthesis", "shaken-mast", "counter-outages"
    troubles += "seasonal-traffic", "station-temperature"
    result, truths = analysed(*troubles)
    assert_true(result, truths)
    assert "Friday" in result.values["weekly_difference"].label and not raised(result) - {"traffic-slope"}
    assert {"counter-outages", "station-temperature", "weekend"} <= {one.code for one in result.checks}
    paper = analysed(*troubles, as_published=True)[0]
    assert paper.values["mean_flux"].value == paper.values["mean_of_periods"].value
    assert "rotation above 3°" in paper.tables["filters"].rows["filter"].tolist()
    assert {"whole-year", "seasonal-traffic"} <= raised(paper)


@pytest.mark.parametrize(
    ("troubles", "codes"),
    [
        (("weekday-shops", "distant-counter", "late-heating"), {"traffic-slope", "heating-threshold"}),
        (("tower-clock", "wild-fluxes"), {"solar-time", "counter-clock", "wild-fluxes"}),
        (("lost-lane",), {"traffic-steady"}),
        (("part-year",), {"whole-year"}),
    ],
)
def test_a_check_speaks(troubles, codes):
    assert codes <= raised(analysed(*troubles)[0])


def test_a_doubt_about_traffic_marks_the_heating_factor_that_rests_on_it():
    doubts = [one.code for one in analysed("weekday-shops")[0].checks_of("heating_factor") if one.is_raised]
    assert "traffic-slope" in doubts


def test_the_remedy_for_another_weekend_finds_the_truth():
    (check,) = [one for one in analysed("unknown-weekend")[0].checks if one.code == "quiet-days"]
    result, truths = analysed("unknown-weekend", **{check.remedy.name: check.remedy.value})
    assert check.state == "warn" and "quiet-days" not in raised(result)
    assert_true(result, truths)
    with pytest.raises(SettingsProblem, match="not a day of the week"):
        build(EmissionSettings, {"filters.weekend": "S"})


def test_storage_and_plants_without_a_radiometer():
    def change(series):
        return with_storage(0.3)({name: one for name, one in series.items() if name != "shortwave_in"})

    assert {"rush-hour-storage", "photosynthesis", "heating-hours"} <= raised(
        analysed("photosynthesis", change=change)[0]
    )


def test_nights_that_breathe_out_more_in_warmth_are_a_forests_and_mark_the_heating_factor():
    def forest(series):
        flux, light = series["co2_flux"], series["shortwave_in"]
        warmth = series["air_temperature"].values * (light.values < 5)
        return series | {
            "co2_flux": replace(flux, values=flux.values + 2 * warmth[light.times.searchsorted(flux.times)])
        }

    doubts = [one for one in analysed(change=forest)[0].checks_of("heating_factor") if one.code == "heating-hours"]
    assert [one.state for one in doubts] == ["warn"] and "plants" in doubts[0].message


def test_a_summer_has_no_heating_season():
    def summer(series):
        return {name: one.take(np.abs(np.arange(len(one)) / 48 - 200) < 30) for name, one in series.items()}

    result = analysed(change=summer, **{"heating.threshold": 20, "heating.degree_days": 3000})[0]
    assert "heating-range" in raised(result) and "annual_heating_per_km2" not in result.values


def test_one_stray_period_does_not_stand_for_a_month():
    def january(series):
        flux, index = series["co2_flux"], np.arange(len(series["co2_flux"]))
        return {"co2_flux": replace(flux, values=10.0 * (index < 1440)).take((index < 1440) | (index // 4 == 700))}

    assert analysed(change=january)[0].values["mean_flux"].value == pytest.approx(10, rel=0.03)


def test_a_station_that_strays():
    def stray(series):
        own = series["air_temperature"]
        return series | {"air_temperature": replace(own, values=own.values + 4 * np.sin(np.arange(len(own)) / 9))}

    assert "station-temperature" in raised(analysed("station-temperature", change=stray)[0])


@pytest.mark.parametrize(
    ("country", "monday", "like"),
    [
        ("DE", "2023-03-06", "0222056"),
        ("AE", "2021-03-01", "2220650"),
        ("AE", "2022-03-07", "0222056"),
        ("IL", "2023-03-06", "2220560"),
        ("IR", "2023-03-06", "2220602"),
    ],
)
def test_the_day_of_rest_and_the_midweek_of_a_country(country, monday, like):
    """6 is the main day of rest, 5 another, and 2 midweek. The Emirates moved their weekend in 2022."""
    days = np.datetime64(monday).astype(np.int64) + np.arange(7)
    assert "".join(map(str, place_in_week(days, country, None, None)["like"])) == like
