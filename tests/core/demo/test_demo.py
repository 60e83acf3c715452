"""The demo against the truth that it was simulated from."""

import numpy as np
import pytest

from app.analysing.running import load_run, run_analysis
from app.campaign import describing
from app.demo import SEED, build_demo, survey_logs, tower_logs
from core.conditions.daily_cycle import hour_of_day
from core.demo import city, long_record, methane, turbulence
from core.errors import CampaignProblem
from core.quantities.times import MINUTE


def result_of(demo_folder, analysis):
    path = demo_folder / "demo.fluxvan"
    (run,) = [run for run in describing.overview(path).runs if run.analysis == analysis]
    loaded = load_run(path, run.id)
    assert not loaded.out_of_date
    return loaded.scene.result


@pytest.fixture(scope="module")
def result(demo_folder):
    return result_of(demo_folder, "resistance")


def test_eddy_covariance_recovers_its_truth(demo_folder):
    """The corrections add about 1 % for losses that were not simulated."""
    rows, truths = result_of(demo_folder, "eddy-covariance").tables["fluxes"].rows, turbulence.truths()
    assert rows["co2_flux"].tolist() == pytest.approx([one.co2_flux for one in truths], rel=0.05)
    assert rows["sensible_heat_flux"].tolist() == pytest.approx([one.heat_flux for one in truths], rel=0.03)
    assert rows["wind_direction"].tolist() == pytest.approx([one.wind_direction for one in truths], abs=0.1)


def test_the_footprint_sees_the_park_to_the_east_and_trade_to_the_south(demo_folder):
    shares = result_of(demo_folder, "footprint").tables["land_cover"].rows.set_index("class").filter(like="sector")
    assert (shares.loc["grass"].idxmax(), shares.loc["commercial buildings"].idxmax()) == ("sector_2", "sector_3")


def test_one_round_is_invalid_for_rain(result):
    rounds = result.tables["rounds"].rows
    assert rounds["valid"].tolist() == [True] * 4 + [False] + [True] * 2
    assert rounds["reason"][4].startswith("rain")


def test_as_published_the_tutorials_troubles_are_named_and_no_other(demo):
    """Exhaust at the lights once passed for a lag."""
    published = run_analysis(demo, "resistance", {"as_published": True}).scene.result
    raised = {one.code for one in published.checks if one.is_raised} - {"simulated-data"}
    assert raised == {"standing-readings", "background-drift", "valid-rounds"}
    assert published.values["co2_flux_cell_max"].value > 200


def test_hot_spots_lead_the_list_within_one_cell(result):
    top = result.tables["hot_spots"].rows.query("gas == 'co2'")
    assert len(top) == len(city.HOT_SPOTS) and len(result.tables["roads"].rows.query("gas == 'co2'")) == 2
    x, y = city.from_degrees(top["latitude"].to_numpy(), top["longitude"].to_numpy())
    for spot in city.HOT_SPOTS:
        assert np.maximum(np.abs(x - spot.x), np.abs(y - spot.y)).min() <= 20.01, spot.name


@pytest.mark.parametrize(("gas", "index"), [("co2", 0), ("h2o", 1)])
def test_true_means_lie_within_the_stated_uncertainty(result, gas, index):
    rounds = result.tables["rounds"].rows.query("valid")
    truth = np.array([city.area_means(np.arange(r.start, r.end, MINUTE))[index].mean() for r in rounds.itertuples()])
    assert np.all(np.abs(rounds[f"{gas}_flux"] - truth) < rounds[f"{gas}_flux_uncertainty"])
    mean = result.values[f"{gas}_flux"]
    assert abs(mean.value - truth.mean()) < mean.uncertainty < 0.15 * truth.mean()


def test_the_survey_finds_the_leaks_the_sewer_and_the_bus(demo_folder, result):
    found = result_of(demo_folder, "survey")
    sources, plumes = found.tables["sources"].rows, found.tables["plumes"].rows
    assert sources["kind"].tolist() == ["fossil", "biogenic", "fossil"]
    assert sources["status"].tolist() == ["present", "present", "gone"]
    truths = methane.GAS_LEAK, methane.SEWER, methane.REPAIRED_LEAK
    for source, true in zip(sources.itertuples(), truths, strict=True):
        assert city.from_degrees(source.latitude, source.longitude) == pytest.approx((true.x, true.y), abs=10)
        assert 1 / 1.5 < source.rate / true.rate < 1.5
        assert source.ethane_ratio == pytest.approx(true.ethane, abs=0.002)
    (bus,) = plumes.query("source == ''").itertuples()
    assert bus.kind == "combustion" and methane.BUS.start < bus.time < methane.BUS.end
    assert all(one.state == "pass" for one in result.checks if one.code == "tower-gases")


@pytest.fixture(scope="module")
def truth():
    return long_record.long_record(np.random.default_rng(SEED + 1)).truth


def test_the_partitioning_recovers_its_truth(demo_folder, truth):
    """People's breath by day, and commerce, count as buildings."""
    rows = (
        result_of(demo_folder, "partition").tables["components"].rows.merge(truth, on="start", suffixes=("", "_true"))
    )
    assert rows["vehicles"].mean() == pytest.approx(rows["traffic"].mean(), rel=0.1)
    assert rows["space_heating"].mean() == pytest.approx(rows["heating"].mean(), rel=0.2)


def test_gap_filling_recovers_the_months_of_the_long_record(demo_folder, truth):
    result = result_of(demo_folder, "gap-filling")
    month = (truth["start"] + 60 * MINUTE).astype("M8[us]").dt.strftime("%Y-%m")
    flux = truth.loc[:, :"start"].drop(columns="start").sum(axis=1)
    rows = result.tables["monthly"].rows.set_index("month").assign(true=flux.groupby(month).sum() * 12.011e-6 * 1800)
    rows = rows[rows["whole"]].dropna(subset="true")[:-1]  # the drives begin in the last
    assert len(rows) >= 10 and rows["sum"].tolist() == pytest.approx(rows["true"].tolist(), rel=0.04)
    assert rows["sum"].sum() == pytest.approx(rows["true"].sum(), rel=0.01) and rows["filled"].max() > 20
    threshold = result.values["ustar_threshold"]
    assert 0 <= threshold.value - long_record.CALM < 1.96 * threshold.uncertainty < 0.15


def test_the_tower_analyses_recover_their_truths(demo_folder, truth):
    most, factors = (result_of(demo_folder, name).values for name in ("most", "emission-factors"))
    assert most["gradient_median_of_ratios"].value == pytest.approx(1, abs=0.03)
    assert most["variance_median_of_ratios"].value == pytest.approx(1.25, abs=0.04)  # the excess that was simulated
    traffic = factors["traffic_factor_dow"]
    assert abs(traffic.value - truth["traffic"].sum() / truth["vehicles"].sum()) < traffic.uncertainty
    cold = truth[(truth["air_temperature"] < 18) & (abs(hour_of_day(truth["end"].to_numpy(), city.ZONE) - 12.25) < 2)]
    slope = -np.polyfit(cold["air_temperature"], cold[["heating", "commercial", "human", "biogenic"]].sum(axis=1), 1)[0]
    assert factors["heating_factor_less_traffic"].value == pytest.approx(
        slope, abs=factors["heating_factor_less_traffic"].uncertainty
    )


def test_it_is_seeded_and_a_second_run_gives_the_same_numbers(demo, result):
    stored = [source.size for source in describing.overview(demo).sources if source.kind == "file"]
    assert [len(log.data) for log in (*survey_logs(), *tower_logs())] == stored
    assert run_analysis(demo, "resistance", {}).scene.result.values == result.values


def test_it_is_labelled_as_simulated(result):
    assert "simulated" in result.warnings[0]


def test_it_never_replaces_a_users_campaign(tmp_path):
    describing.new_campaign(tmp_path / "demo.fluxvan", "UTC", "Mine")
    with pytest.raises(CampaignProblem, match="work of your own"):
        build_demo(tmp_path)
    assert describing.overview(tmp_path / "demo.fluxvan").details.name == "Mine"
