"""Partitioning, on series built from the paper's own equations, and on the real Beijing fluxes."""

import numpy as np
import pandas as pd
import pytest

from core.measurements.campaign import Platform
from core.methods.partition.analysis import run
from core.methods.partition.checks import ASSUMPTIONS
from core.methods.partition.curves import Scale
from core.methods.partition.settings import PartitionSettings, Subsets
from core.methods.partition.tables import grams_per_km
from devices.simulated.logs import plain_table
from tests.benchmarks.coverage import coverage
from tests.core.methods.seoul import SECTORS, inputs_of, seoul
from tests.support import mentions, said, states

PARTS = ["respiration", "vehicles", "buildings", "photosynthesis"]
PER_YEAR = 1.38790  # kg CO₂ m⁻² for 1 µmol m⁻² s⁻¹


def partition(table, without=("occupancy", "vegetation_index"), **settings):
    """With fewer draws than a user may ask for, as these tests look at no interval."""
    settings = PartitionSettings(**{"leaf_off": "11-01,04-14", "sectors": SECTORS} | settings)
    return run(inputs_of(table, without), settings.model_copy(update={"draws": 12}))


def raised(result):
    return {one.code for one in result.checks if one.is_raised}


def assert_near(result, truth, within=0.15):
    """Mean fluxes [µmol m⁻² s⁻¹], of 0.6 to 4.3."""
    assert result.tables["components"].rows[PARTS].mean().tolist() == pytest.approx(
        truth[PARTS].mean().tolist(), abs=within
    )


@pytest.fixture(scope="module")
def years():
    return seoul(1)


def test_the_papers_cross_checks():
    """RE = 1.236 exp(0.063 T) has a Q₁₀ of 1.88; 150 g/km give slopes of 0.0631 and 0.0758 on roads of 30 and 25 m."""
    degrees = np.arange(12, 30, 0.1)
    scale = Scale(degrees)
    a, b = scale.exponential(
        *scale.sums(np.arange(len(degrees)), np.ones(len(degrees)), 1.236 * np.exp(0.063 * degrees))
    )
    assert (a, np.exp(10 * b)) == pytest.approx((1.236, 1.88), abs=0.005)
    assert [grams_per_km(0.0631, 30), grams_per_km(0.0758, 25)] == pytest.approx([150, 150], abs=0.2)


@pytest.mark.walk
def test_through_import_and_run_with_default_settings(cli, years):
    table, truth = years
    cli.new(tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--height", 12, "--displacement", 4, "--roughness", 0.6)
    cli.load("tower", plain_table(table.drop(columns="occupancy")))
    result = cli.run(analysis="partition")
    rows = cli.table("components")
    assert result["values"]["q10"]["value"] == pytest.approx(1.88, abs=2 * result["values"]["q10"]["uncertainty"])
    for part in PARTS:
        annual = result["values"][f"annual_{part}"]
        assert annual["uncertainty"] < 0.25
        assert annual["value"] == pytest.approx(PER_YEAR * truth[part].mean(), abs=2.5 * annual["uncertainty"])
        assert annual["value"] == pytest.approx(PER_YEAR * rows[part].mean(), rel=0.01)
    assert rows["filled"].tolist() == table["co2_flux"].isna().tolist()
    assert (rows[PARTS] @ np.array([1, 1, 1, -1]) + rows["residual"]).tolist() == pytest.approx(
        rows["co2_flux"].tolist(), abs=1e-8
    )
    assert not rows["photosynthesis"][rows["night"]].any() and not rows["residual"][~rows["night"]].any()
    assert (rows["leaf_off"] == (table["vegetation_index"] < 0.35)).mean() > 0.96  # found from the index
    # The noise is 1.52, which no filling can predict.
    assert (
        1.5
        < result["values"]["gap_filling_rmse"]["value"]
        < 1.9
        < cli.table("gap_filling")["rmse_of_daily_cycle"][0] / 2
    )
    assert np.sqrt(np.mean((rows["co2_flux"] - truth["co2_flux"].to_numpy())[rows["filled"]] ** 2)) < 1.52
    assert (cli.table("steps")["needs"].isna()).all() and len(cli.table("monthly")) == 24
    assert not result["warnings"]
    passed = {one["code"] for one in result["checks"] if one["state"] == "pass"}
    of_the_steps = {"winter-subset", "transition-period", "papers-steps"}
    assert {one.code for one in ASSUMPTIONS} - passed == {*of_the_steps, "flux-filters", "calm-nights", "weekend"}
    for figure in result["figures"]:
        cli.ok("export", cli.campaign, cli.folder / "figure.png", "--run", 1, "--figure", figure)


@pytest.mark.walk
def test_intervals_hold_the_papers_coefficients_at_about_their_rate():
    """52 intervals; the benchmark `coverage` draws many more."""
    assert 0.86 <= coverage(range(4), 100)["held"].mean() < 1


def test_filled_values_enter_no_fit(years):
    whole, none = (partition(years[0][: 366 * 48], longest_gap=days).values for days in (30, 0))
    assert none["filled"].value < 0.1 < whole["filled"].value
    assert none["vehicle_slope_unstable"].value == pytest.approx(whole["vehicle_slope_unstable"].value, rel=0.02)
    assert none["q10"].value == pytest.approx(whole["q10"].value, rel=0.02)


def test_water_heating_follows_visitors_on_one_side():
    table, truth = seoul(2, visitors=0.004)
    assert_near(partition(table), truth, 0.2)
    result = partition(table, without=())
    assert_near(result, truth, 0.2)
    assert result.tables["water_heating"].rows.set_index("sector")["flux"].to_dict() == pytest.approx(
        {"east": 0, "west": 0.004}, abs=6e-4
    )


def test_the_papers_single_pass_and_a_typed_threshold(years):
    result = partition(years[0], warm_above=12, subsets=Subsets(refine=False, little_road=0))
    assert result.values["warm_above"].value == 12
    assert_near(result, years[1], 0.3)
    assert "in the order of Lee" in result.method and "repeated" not in result.method


def test_menzer_and_mcfaddens_order_needs_its_winter():
    table, truth = seoul(3, winter=24, road=False)
    result = partition(table, order="menzer-mcfadden")
    assert result.values["vehicle_slope"].value == pytest.approx(0.0053, rel=0.03)
    assert result.tables["steps"].rows["step"].tolist()[1:4] == ["space heating", "vehicles", "water heating"]
    assert_near(result, truth, 0.8)  # it takes the winter's respiration of 0.7 for heating
    assert mentions(result.warnings, "respiration for heating")
    assert [one.state for one in result.checks if one.code == "winter-subset"] == ["pass"]
    assert result.state_of("annual_buildings") == "warn" != result.state_of("annual_vehicles")
    mild = partition(seoul(3, days=366, winter=3, road=False)[0], order="menzer-mcfadden")
    assert (
        mentions(mild.warnings, "winter subset", "missing") and mild.tables["components"].rows["vehicles"].isna().all()
    )
    assert (mild.lead[0].state, mild.state_of("annual_vehicles")) == ("fail", "fail")


def test_a_wrong_season_and_missing_inputs_are_named(years):
    result = partition(
        years[0][: 366 * 48], without=("occupancy", "wind_direction", "obukhov_length"), leaf_off="05-01,10-14"
    )
    for words in (("leaf-off", "warmer part"), ("no wind direction",), ("no Obukhov length",)):
        assert mentions(result.warnings, *words)
    assert not mentions(result.warnings, "stability class") and "{" not in result.tables["steps"].rows.to_string()


def test_stand_ins_warn_beside_the_values_that_they_touch(years):
    table = years[0][: 366 * 48].copy()
    table.loc[: 60 * 48 - 1, "traffic"] = 0
    result = partition(table, leaf_off=None, warm_above=22, road_width=2)
    assert raised(result) >= {
        "leaf-off-season",
        "traffic-counts",
        "filled-drivers",
        "vehicle-grams",
    }
    assert mentions(result.warnings, "zero all day on 60 days") and mentions(result.warnings, "1 November to 14 April")
    assert "traffic-counts" in {one.code for one in result.checks_of("annual_vehicles")}
    assert not any(one.is_raised for one in result.checks_of("annual_co2_flux"))


def test_a_flux_that_only_falls_with_warmth_at_a_tower_without_a_position(years, monkeypatch):
    monkeypatch.setattr("tests.core.methods.seoul.TOWER", Platform("tower", "tower"))
    table = years[0][: 366 * 48]
    table = table.assign(co2_flux=table["co2_flux"] * 0.01 + 50 - 0.012 * (table["air_temperature"] + 20) ** 2)
    result = partition(table, without=("occupancy", "road_fraction", "shortwave_in"), as_published=True)
    assert raised(result) >= {"q10-range", "change-point", "road-fraction", "daylight", "stability-classes"}


def test_a_source_of_summer_evenings_is_left_over(years):
    table = years[0][: 366 * 48]
    evening = (table.index % 48 // 2).isin([19, 20]) & (table["vegetation_index"] > 0.35)
    table = table.assign(co2_flux=table["co2_flux"] + 30 * evening)
    assert "night-residual" in raised(partition(table, as_published=True))
    assert "seasonal-misfit" in raised(partition(table))


def test_a_subset_that_is_too_small_is_named():
    result = partition(seoul(4, days=90)[0], as_published=True)
    assert mentions(result.warnings, "vehicles", "too small") and mentions(result.warnings, "90 days")
    assert raised(result) >= {"steps-made", "whole-year", "night-traffic"}
    assert (result.state_of("annual_vehicles"), result.state_of("q10")) == ("fail", "warn")
    assert "q10" in result.values and "annual_photosynthesis" not in result.values
    assert "vehicles" not in result.method and mentions(result.findings, "belong to no component")


def test_metered_gas(cli, years):
    table, truth = (one[: 366 * 48] for one in years)
    cli.new(tower="tower", meter="station")
    cli.ok("platform", cli.campaign, "tower", "--height", 12, "--displacement", 4, "--roughness", 0.6)
    cli.load("tower", plain_table(table))
    months = truth["buildings"].groupby(pd.to_datetime(truth.index, unit="us").to_period("M")).sum()
    meter = {
        "start": months.index.to_timestamp().strftime("%Y-%m-%dT00:00Z"),
        "end": (months.index + 1).to_timestamp().strftime("%Y-%m-%dT00:00Z"),
        "gas_use": months * 3,
    }
    cli.load("meter", pd.DataFrame(meter))
    assert cli.run("draws=50", f"sectors={SECTORS}", analysis="partition")["values"]["metered_gas_r2"]["value"] > 0.9


@pytest.mark.parametrize(
    ("setting", "message"),
    [("leaf_off=11-31,04-14", "MM-DD"), ("leaf_off=winter", "MM-DD"), ("draws=50", "at least 7 days")],
)
def test_mistakes_are_named(cli, years, setting, message):
    cli.new(tower="tower")
    cli.load("tower", plain_table(years[0][:100]))
    assert message in cli.fails("run", cli.campaign, "partition", "--set", setting)


def test_beijing_alone_gets_the_steps_that_it_can(cli, data):
    cli.new("Asia/Shanghai", tower="tower")
    maps = [word for one in ("Qco2=co2_flux", "T_air=air_temperature:K", "qc_tot=status") for word in ("--map", one)]
    cli.load("tower", data / "towers/beijing-iap/Beijing_80m.csv", "--stamp", "start", *maps)
    result = cli.run("filters.good_status=1", analysis="partition")
    steps = cli.table("steps").set_index("step")["needs"]
    assert steps[["gap filling", "respiration", "space heating"]].isna().all() and "traffic counts" in steps["vehicles"]
    assert states(result, "few-warm-nights") == {"warn"}
    (lacking,) = said(result, "steps-made")  # one cause, said once
    assert "vehicles, water heating and photosynthesis, for want of traffic counts" in lacking
    assert said(result, "whole-year") == said(result, "long-gap")
    assert mentions(said(result, "daylight"), "No sunshine") and set(cli.table("components")["start"].str[5:7]) <= {
        "12",
        "01",
        "02",
        "06",
        "07",
    }
    result = cli.run("filters.good_status=1", analysis="inversion")
    assert mentions(said(result, "prior-made"), "not made", "land-cover map", "traffic counts", "sunshine")
    assert result["values"]["cycles"]["value"] > 20 and "factors" not in result["tables"]
    assert cli.table("observations")["heating"].isna().all()
