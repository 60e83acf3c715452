"""Simulated drives through `import`, `run` and `export`, against the worked example and hand calculations."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from app.analysing.running import load_run
from tests.support import CORNER, FLUX_PER_PPM, NOON, blocks, drive, mentions, states, tower

X, Y = blocks()
TYPED = ("tower.co2=400", "tower.resistance=40", "tower.air_temperature=30", "tower.air_pressure=100.8", "tower.h2o=0")
DENSITY = 100_800 / (8.314462618 * 303.15)  # mol m⁻³


@pytest.fixture
def site(cli):
    def build(street=None, above=None, *import_options):
        cli.new(van="mobile", tower="tower")
        cli.load("van", drive(X, Y, co2=410) if street is None else street, *import_options)
        cli.load("tower", tower() if above is None else above)
        return cli

    return build


def value(run, name):
    return run["values"][name]["value"]


def test_worked_example_from_files(site):
    cli = site()
    run = cli.run()
    (row,) = cli.table("rounds").itertuples()
    assert (row.start, row.end, row.valid) == ("2024-06-18T12:00:00+00:00", "2024-06-18T12:06:39+00:00", True)
    assert row.surface_temperature == pytest.approx(305.581 - 273.15, abs=5e-4)
    assert row.resistance == pytest.approx(35.38, abs=0.005) and row.cautions.count(".") == 2
    assert row.co2_flux == pytest.approx(11.30, abs=0.005)
    assert value(run, "co2_mass_flux") == pytest.approx(497.4, abs=0.05)
    cells = cli.table("cells")
    doubts = {one["code"] for one in run["checks"] if one["state"] != "pass"}
    assert doubts == {"tower-distance", "positions"}, "the drive leaps from street to street"
    assert len(cells) == 100 and set(cells["readings"]) == {4}
    assert set(cells["easting"] % 20) == set(cells["northing"] % 20) == {10}


def test_tower_periods_count_by_overlap(site):
    """The round spends 100 s in a period at 400 ppm and 299 s in one at 404."""
    cli = site(drive(X, Y, NOON - timedelta(seconds=100), co2=410), tower(CO2=[400, 404, 500, 500]))
    assert value(cli.run("as_published=true"), "co2_flux") == pytest.approx(
        FLUX_PER_PPM * (10 - 4 * 299 / 399), abs=0.005
    )


def test_equal_dry_fractions_give_no_flux_whatever_the_water_and_temperature(site):
    street = drive(X, Y, co2_wet=420 * (1 - 0.030), h2o=30, air_temperature=35)
    run = site(street, tower(CO2=420 * (1 - 0.025), H2O=25)).run()
    assert value(run, "co2_flux") == pytest.approx(0, abs=1e-6)
    assert mentions(run["warnings"], "Left out of", "CO₂ pattern by time of day")


def test_water_flux_and_latent_heat(cli):
    cli.new()
    cli.load("van", drive(X, Y, h2o=22))
    run = cli.run(*TYPED, "tower.h2o=20")
    flux = (22 / 0.978 - 20 / 0.980) * DENSITY * 0.980 / 40
    assert value(run, "h2o_flux") == pytest.approx(flux, rel=1e-6)
    assert value(run, "latent_heat_flux") == pytest.approx(flux * 18.015e-6 * 2.430e6, rel=1e-3)  # λ at 30 °C


def test_water_from_temperature_and_humidity(cli):
    """70 % at 30 °C is 0.7 × 4.2456 kPa, and that water also dries the CO₂."""
    cli.new()
    cli.load("van", drive(X, Y, co2_wet=400, air_temperature=30, relative_humidity=70))
    run, share = cli.run(*TYPED), 0.7 * 4.2456 / 100.8
    assert value(run, "h2o_flux") == pytest.approx(1000 * share / (1 - share) * DENSITY / 40, rel=1e-4)
    assert value(run, "co2_flux") == pytest.approx((400 / (1 - share) - 400) * DENSITY / 40, rel=1e-4)
    assert mentions(run["warnings"], "from temperature and humidity")


@pytest.mark.parametrize(
    ("above", "sentence"), [(tower(H2O=25), "tower's H₂O converts"), (tower(without=["H2O"]), "could not be converted")]
)
def test_wet_gas_without_water_is_treated_alike_at_both_heights(site, above, sentence):
    run = site(drive(X, Y, co2_wet=400), above).run()
    assert value(run, "co2_flux") == pytest.approx(0, abs=1e-6)
    assert mentions(run["warnings"], sentence)


def test_methane_against_a_tower_in_ppb(site):
    run = site(drive(X, Y, co2=410, ch4=2.1, n2o=0.34), tower(CH4=2000)).run()
    assert value(run, "ch4_flux") == pytest.approx(0.1 * FLUX_PER_PPM, rel=1e-3)
    assert mentions(run["warnings"], "N₂O is not mapped")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"USTAR": 0.1}, "friction velocity"),
        ({"H": -5}, "sensible heat flux"),
        ({"TA": 32.35}, "surface minus air"),
        ({"H_SSITC_TEST": [0, 2, 0, 0]}, "stationarity"),
        ({"FC_SSITC_TEST": [0, 2, 0, 0]}, "stationarity"),
        ({"H_SSITC_TEST": [1, 8, 1, 1]}, "stationarity"),
        ({"P": [0, 0.2, 0, 0]}, "rain"),
        ({"LW_OUT": [490, -9999, 490, 490]}, "no longwave out"),
        ({"CO2": [400, -9999, 400, 400]}, "no CO₂"),
    ],
)
def test_each_rule_invalidates_with_its_reason(site, change, reason):
    cli = site(above=tower(**change))
    run = cli.run()
    (row,) = cli.table("rounds").itertuples()
    assert not row.valid and reason in row.reason and np.isnan(row.co2_flux)
    assert states(run, "valid-rounds") == {"fail"}
    assert "co2_flux" not in run["values"] and cli.table("cells").empty
    assert cli.table("left_out")["readings"].sum() == len(X)


def test_bad_periods_outside_the_round_do_not_count(site):
    assert value(site(above=tower(P=[3, 0, 3, 3], H_SSITC_TEST=[2, 1, 2, 2])).run(), "valid_rounds") == 1


def test_darkness_only_warns_and_missing_rules_are_listed(site):
    midnight = NOON + timedelta(hours=12)
    cli = site(drive(X, Y, midnight, co2=410), tower(start=midnight, without=["USTAR", "P"]))
    run = cli.run()
    (row,) = cli.table("rounds").itertuples()
    assert row.valid and row.not_checked == "friction velocity; rain"
    assert states(run, "daylight") == {"warn"} and states(run, "round-rules") == {"unchecked"}


def test_lag_moves_a_plume_back_to_its_place_but_not_the_track(site):
    plume = np.where((np.abs(X - 210) < 10) & (Y == 210), 450, 410)
    cli = site(drive(X, Y, co2=np.roll(plume, 12)), None, "--lag", 12)
    cli.run()
    top = cli.table("hot_spots").iloc[0]
    assert (top["easting"] - CORNER[0], top["northing"] - CORNER[1]) == (210, 210)
    assert top["flux"] == pytest.approx(50 * FLUX_PER_PPM, rel=1e-3)


def test_no_reading_is_placed_in_a_gps_gap(site):
    street = drive(X, Y, co2=410.0)
    street.loc[20:39, ["latitude", "longitude", "co2"]] = np.nan, np.nan, 900
    cli = site(street)
    assert value(cli.run(), "co2_flux_cell_max") == pytest.approx(11.30, abs=0.005)
    assert cli.table("left_out").to_numpy().tolist() == [["co2", "in a GPS gap longer than 10 s", 20]]


def test_speed_filter_leaves_out_a_stop(site):
    x = np.r_[np.arange(0, 200, 5), np.full(30, 200), np.arange(205, 400, 5)]
    co2 = np.r_[np.full(41, 410), np.full(28, 800), np.full(40, 410)]
    cli = site(drive(x + 2, np.full(len(x), 10), co2=co2))
    assert value(cli.run("as_published=true"), "co2_flux_cell_max") > 300
    assert states(cli.last, "standing-readings") == {"warn"}
    for setting in ("min_speed=0", "min_speed=5"):
        assert value(cli.run(setting), "co2_flux_cell_max") == pytest.approx(11.30, abs=0.005)
        assert states(cli.last, "standing-readings") == {"pass"}


def test_cell_uncertainty_by_hand(cli):
    """Readings of 408 and 412 have a standard error of 1.155 ppm; the offset is 1 ppm and the resistance ± 25 %."""
    cli.new()
    cli.load("van", drive(X, Y, co2=np.tile([408, 412], len(X) // 2)))
    cli.run(*TYPED)
    expected = np.sqrt(1.1547**2 + 1 + 2.5**2) * DENSITY / 40
    np.testing.assert_allclose(cli.table("cells")["co2_flux_uncertainty"], expected, rtol=1e-4)


def test_cell_sizes_and_their_statistics(site):
    cli = site()
    assert value(cli.run("cell_size=40", "compared_sizes=20,100"), "cells") == 50
    assert cli.table("cell_sizes")[["cell_size", "median_readings"]].to_numpy().tolist() == [
        [20, 4],
        [40, 8],
        [100, 20],
    ]


def test_emissivity_from_land_cover_or_typed(site):
    cli = site()
    assert value(cli.run("land_cover.trees=50", "land_cover.roads=50"), "emissivity") == pytest.approx(0.9775)
    black_body = (490 / 5.670374419e-8) ** 0.25 - 273.15
    assert value(cli.run("emissivity=1"), "surface_temperature") == pytest.approx(black_body)
    assert states(cli.last, "emissivity") == {"pass"}


def test_rounds_typed_one_by_one_and_their_ensemble(cli):
    """Uptake of two strengths with one pattern: the ensemble keeps the sign, and the level drops out."""
    cli.new()
    pattern = np.where(X < 100, 3.0, 1.0)
    cli.load(
        "van",
        pd.concat([drive(X, Y, co2=400 - 5 * pattern), drive(X, Y, NOON + timedelta(hours=1), co2=450 - 20 * pattern)]),
    )
    cli.run(*TYPED, "by_round.2.co2=450")
    assert cli.table("rounds")["co2_flux_median"].tolist() == pytest.approx([-5 * DENSITY / 40, -20 * DENSITY / 40])
    ensemble = cli.export("--run", 1, "--layer", "co2_midday")
    np.testing.assert_allclose(ensemble["value"], np.where(ensemble["easting"] - CORNER[0] < 100, -3, -1), atol=1e-9)


def test_usual_cycle_uses_weekdays_and_gives_rounds_needed(site):
    """Weekdays give 10 and weekends 2. One round is 20 % of 11.30 over 10, and (22.6 / 5)² is 20 rounds."""
    start = NOON - timedelta(days=8, hours=12)
    weekday = np.array([(start + timedelta(minutes=30 * index)).weekday() < 5 for index in range(48 * 14)])
    cli = site(above=tower(48 * 14, start, FC=np.where(weekday, 10, 2)))
    run = cli.run()
    assert value(run, "usual_co2_flux") == value(run, "tower_co2_flux") == pytest.approx(10)
    (row,) = cli.table("times_of_day").itertuples()
    assert (row.time_of_day, row.rounds_needed, row.rounds_still_needed) == ("midday", 20, 19)


@pytest.mark.parametrize("count", [1, 2, 80])
def test_a_single_street_or_reading_still_maps_and_reports(site, count):
    cli = site(drive(X[:count], Y[:count], co2=410))
    assert value(cli.run(), "co2_flux") == pytest.approx(11.30, abs=0.005)
    cli.ok("report", cli.campaign, cli.folder / "report.html")


def test_what_is_missing_is_named_with_its_remedy(cli):
    cli.new()
    assert "no GPS fix" in cli.fails("run", cli.campaign, "resistance")
    cli.load("van", drive(X, Y))
    assert "no gas readings" in cli.fails("run", cli.campaign, "resistance")
    cli.load("van", drive(X, Y, NOON + timedelta(hours=5), co2=410)[["time", "co2"]])
    assert "tower.co2=" in cli.fails("run", cli.campaign, "resistance")
    assert "time zone" in cli.fails("run", cli.campaign, "resistance", *(f"--set={one}" for one in TYPED))


def test_platforms_share_a_map_and_an_empty_one_outdates_no_run(cli):
    cli.new()
    cli.load("van", drive(X, Y, co2=410))
    cli.run(*TYPED)
    cli.ok("platform", cli.campaign, "bike", "--kind", "mobile")
    assert not load_run(cli.campaign, 1).out_of_date
    cli.load("bike", drive(X, Y + 600, NOON - timedelta(seconds=9)))
    assert load_run(cli.campaign, 1).out_of_date
    assert mentions(cli.run(*TYPED)["warnings"], "bike is left out")
    assert "no gas readings" in cli.fails("run", cli.campaign, "resistance", "--set=mobile_platform=bike,van")
    cli.load("bike", drive(X, Y, NOON - timedelta(seconds=9), co2=420)[["time", "co2"]])
    assert value(cli.run(*TYPED, "by_round.1.co2=390"), "co2_flux") == pytest.approx(20 * DENSITY / 40)
    assert cli.table("rounds")["platform"].tolist() == ["bike", "van"]


def test_humidity_takes_over_when_the_analysers_water_stops(site):
    """At 30 °C and 100.8 kPa, 50 % is 21.06 mmol/mol."""
    street = drive(X, Y, co2_wet=410 * (1 - 0.02106), h2o=np.where(np.arange(len(X)) < 20, 35, np.nan))
    run = site(street.assign(air_temperature=30, relative_humidity=50)).run()
    assert value(run, "co2_flux") == pytest.approx(11.30, abs=0.01)


def test_gaps_in_the_water_and_thin_coverage_are_named(site):
    street = drive(X, Y, co2_wet=410, h2o=np.where(np.arange(len(X)) < 20, 5, np.nan))
    street.loc[100:379, "latitude"] = np.nan
    warnings = site(street).run()["warnings"]
    for words in ("95% of the street's wet CO₂", "70% of the readings", "H₂O was measured along only"):
        assert mentions(warnings, words)


def test_the_gas_at_the_towers_own_height_is_used_and_mixed_heights_warn(cli):
    cli.new(van="mobile")
    cli.ok("platform", cli.campaign, "tower", "--kind", "tower", "--height", 30)
    cli.load("van", drive(X, Y, co2=410))
    cli.load("tower", tower(LOW=408), "--map=CO2=co2_wet@30", "--map=LOW=co2@2", "--map=TA=air_temperature@2")
    run = cli.run()
    assert value(run, "co2_flux") == pytest.approx(11.30, abs=0.005)
    assert mentions(run["warnings"], "different heights", "Air temperature at 2 m")


def test_a_pause_of_the_analyser_parts_two_rounds_though_the_gps_runs_on(site):
    x = np.arange(4200) % 400
    co2 = np.where((np.arange(4200) < 600) | (np.arange(4200) >= 3600), 410, np.nan)
    cli = site(drive(x, np.full(4200, 10), co2=co2), tower(H=[80, 80, 500, 80]))
    cli.run()
    assert cli.table("rounds")["resistance"].tolist() == pytest.approx([35.38, 35.38], abs=0.005)


def test_doubts_that_do_not_invalidate_are_named(site):
    above = tower(USTAR=[0.05, 0.6, 0.6, 0.6], P=[0, -9999, 0, 0], LE_SSITC_TEST=[0, 2, 0, 0])
    cli = site(drive(X, Y, NOON - timedelta(seconds=100), co2=410, h2o=1), above)
    run = cli.run()
    assert mentions(run["warnings"], "fell to 0.050 m/s") and mentions(run["warnings"], "H₂O map is doubtful")
    assert cli.table("rounds")["not_checked"][0] == "rain"


def test_a_rounds_own_value_wins_in_any_form(site):
    run = site().run(
        "tower.co2=405", "tower.resistance=99", "by_round.1.co2_wet=400", "by_round.1.sensible_heat_flux=80"
    )
    assert value(run, "co2_flux") == pytest.approx(11.30, abs=0.005)


def test_a_typed_temperature_combines_with_measured_humidity(site):
    cli = site(drive(X, Y, h2o=21.06), tower(without=["TA", "H2O"], RH=50))
    run = cli.run("tower.air_temperature=30", "tower.latent_heat_flux=43.78")
    assert [value(run, "h2o_flux"), value(run, "tower_h2o_flux")] == pytest.approx([0, 1], abs=0.002)
