"""Emission factors against the paper's Table 2, published fits, real data and simulated truths."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis.settings import build
from core.measurements.series import Series
from core.methods.emission_factors import weekly
from core.methods.emission_factors.analysis import run
from core.methods.emission_factors.budget import Term, annual_budget
from core.methods.emission_factors.record import build_record, during
from core.methods.emission_factors.settings import EmissionSettings
from core.quantities.fitting import york
from core.quantities.times import DAY, MINUTE
from tests.core.methods.simulated_years import HEATING, INDUSTRY, START, TRAFFIC, simulated_years
from tests.support import NOON, mentions, said, states, tower


def analyse(inputs, **settings):
    return run(inputs, build(EmissionSettings, settings))


def told(result, *codes):
    """The states of each code's checks."""
    return [{one.state for one in result.checks if one.code == code} for code in codes]


PASS, WARN, FAIL, UNCHECKED = {"pass"}, {"warn"}, {"fail"}, {"unchecked"}


@pytest.mark.parametrize(("per_car", "traffic", "residual"), [(0.017, 496.4, -30.4), (0.0012, 35.0, 431.0)])
def test_the_papers_budget(per_car, traffic, residual):
    terms = {
        "traffic": Term(per_car * 4023, 0, 5.23 / 14.1),
        "industry": Term(103.25 * 3856 / 8760, 0, 0.33 / 14.1),
        "heating": Term(2.41 * 2330 / 365, 0.71 * 2.41 * 2330 / 365, 3.1 / 14.1),
    }
    rows = annual_budget(Term(28.26, 0.23 * 28.26), terms, 14.1, "vegetation", 4.63 / 14.1)
    assert rows["total"].tolist() == pytest.approx([553.0, traffic, 20.8, 66.2, residual], abs=0.06)
    assert rows["total_uncertainty"].iat[-1] == pytest.approx(np.hypot(0.23 * 553.0, 0.71 * 66.2), rel=1e-3)
    if per_car == 0.017:
        assert rows["per_area"].tolist() == pytest.approx([39.2, 94.9, 63.1, 21.4, -6.6], abs=0.06)
        assert rows["carbon"].tolist()[:4] == pytest.approx([10.7, 25.9, 17.21, 5.83], abs=0.02)


def test_yorks_line_through_pearsons_points():
    """The usual test of such fits, with York's weights: slope −0.4805 and intercept 5.4799."""
    x, y = np.array(
        [[0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4], [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5]]
    )
    weights = np.array([[1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1], [1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]])
    assert york(x, y, *1 / weights) == pytest.approx((-0.4805, 5.4799), abs=1e-4)


def test_the_weekly_factor_is_right_where_simple_regression_is_not():
    result = analyse(simulated_years(1, days=728))
    dow, slr, heating = (result.values[name] for name in ("traffic_factor_dow", "traffic_factor_slr", "heating_factor"))
    assert abs(dow.value - TRAFFIC) < 2 * dow.uncertainty < 0.3 * TRAFFIC
    assert slr.value < TRAFFIC - 4 * slr.uncertainty
    assert result.values["traffic_factor_dow_per_half_hour"].value == 2 * dow.value
    assert heating.value == pytest.approx(HEATING, rel=0.05)
    assert result.values["heating_factor_simple"].value < 0.93 * HEATING  # summer's heavier traffic hides some of it
    assert result.values["heating_factor_less_traffic"].value == pytest.approx(HEATING, rel=0.05)
    # The simulated wave, 11 ± 11 °C with 1.6 °C of weather, lies below 18 °C by about 2,900 degree-days.
    wave = 11 + 11 * np.cos(np.linspace(0, 2 * np.pi, 365))[:, None] + np.random.default_rng(0).normal(0, 1.6, 999)
    assert result.values["degree_days"].value == pytest.approx(np.maximum(18 - wave, 0).mean() * 365, rel=0.04)
    assert result.tables["degree_days"].rows.query("estimated")["month"].tolist() == [9, 10]
    sound = "traffic-overlap", "traffic-slope", "traffic-week", "heating-range", "heating-slope", "budget-terms"
    assert told(result, *sound, "activity-areas", "seasonal-traffic", "degree-days", "photosynthesis") == [PASS] * 10
    assert told(result, "whole-year", "residual", "plain-slopes") == [WARN, UNCHECKED, UNCHECKED]
    (missing,) = {one.message for one in result.checks if one.code in ("whole-year", "long-gap")}  # read once
    assert "61 days" in missing and "would likely change it" in missing


def test_the_slopes_interval_is_near_the_scatter_between_years():
    """The benchmark of honesty measures the coverage. Twelve years know a standard deviation to a fifth."""
    years = (during(build_record(simulated_years(seed), EmissionSettings()).rows, 7, 10) for seed in range(12))
    fits = [weekly.Regression(weekly.pairs(rows)).fit(200) for rows in years]
    assert 0.5 < np.sqrt(np.mean([((one.value - TRAFFIC) / one.error) ** 2 for one in fits])) < 1.5


def test_industry_is_its_sectors_difference_less_traffic_over_its_area():
    settings = {
        "sectors": "works:0-90, town:90-360",
        "industry.sector": "Works",
        "budget.area": 16,
        "inventory.traffic": 10,
    }
    result = analyse(
        simulated_years(2, 728, INDUSTRY), **settings, **{"industry.sector_area": 4, "industry.site_area": 0.4}
    )
    factor, budget = result.values["industry_factor"], result.tables["budget"].rows.set_index("activity")
    assert abs(factor.value - 10 * INDUSTRY) < 2.5 * factor.uncertainty < 20
    assert budget["total"].iloc[1:].sum() == pytest.approx(budget["total"]["measured"])
    assert budget["total"]["industry"] == pytest.approx(factor.value * 44.01e-9 * 3600 * 3856 * 0.4)
    assert budget["over_inventory"]["traffic"] == pytest.approx(budget["per_footprint"]["traffic"] / 10)
    assert result.tables["sensitivity"].rows.groupby("factor").size().tolist() == [7, 6, 10, 10]
    assert told(result, "industry-difference", "industry-area") == [PASS] * 2


def test_a_sector_without_works_and_a_budget_that_cannot_be():
    settings = {"sectors": "works:0-90, town:90-360", "industry.sector": "works", "draws": 200}
    settings |= {"budget.area": 16, "budget.road_area": 4, "budget.traffic": 1e5}
    settings |= {"heating.degree_days": 2900, "heating.first_hour": 0, "heating.last_hour": 4}
    result = analyse(simulated_years(2), **settings)
    assert told(result, "industry-difference", "industry-area", "activity-areas") == [WARN] * 3
    assert told(result, "budget-terms", "degree-days") == [FAIL, PASS]
    assert result.state_of("annual_traffic") == "fail" and result.state_of("annual_measured") == "warn"
    assert {one.state for one in result.checks_of("heating_factor") if one.code == "photosynthesis"} == PASS


def with_counts(change):
    inputs = simulated_years(4)
    tower = inputs.platforms["tower_platform"]
    series = [change(tower.load(key)) if key[0] == "traffic" else tower.load(key) for key in tower.keys]
    return analyse(
        replace(inputs, platforms=inputs.platforms | {"tower_platform": tower.in_memory(tower.platform, series)}),
        draws=200,
    )


def test_a_dead_counter_is_not_an_empty_street():
    result = with_counts(lambda one: replace(one, values=one.values * (np.arange(len(one)) // 1440 != 2)))
    assert result.values["traffic_factor_ratio"].value == pytest.approx(TRAFFIC, rel=0.08)
    assert mentions(result.warnings, "zero all day on 30 days")


def test_daytime_counts_give_a_factor_but_no_annual_traffic():
    result = with_counts(lambda one: one.take(np.isin(np.arange(len(one)) % 48, range(12, 38))))
    assert "traffic_factor_dow" in result.values and "annual_traffic_per_km2" not in result.values
    assert mentions(result.warnings, "91 of the week's 168 hours")
    assert told(result, "traffic-week", "residual") == [WARN, PASS]


def test_counts_that_give_no_factor():
    late = with_counts(lambda one: replace(one, times=one.times + 728 * DAY, ends=one.ends + 728 * DAY))
    assert told(late, "traffic-overlap", "seasonal-traffic") == [WARN, UNCHECKED]
    fortnight = with_counts(lambda one: one.take(np.arange(len(one)) < 14 * 48))
    upside_down = with_counts(lambda one: replace(one, values=6000 - one.values))
    assert told(fortnight, "traffic-slope") == told(upside_down, "traffic-slope") == [FAIL]


def test_weeks_that_are_all_alike_lead_with_the_ratio():
    result = with_counts(
        lambda one: replace(
            one, values=np.resize(np.repeat([1500.0, 500], [240, 96]), len(one)) + np.arange(len(one)) % 5
        )
    )
    assert result.values["traffic_factor_ratio"].headline and not result.values["traffic_factor_dow"].headline
    slope = {one.state: one for one in result.checks if one.code == "traffic-slope"}
    assert slope["warn"].bears_on("traffic_factor_dow") and slope["warn"].bears_on("traffic_factor_ratio")


def test_the_papers_errors_are_the_spread_in_the_window():
    """By hand, for the first Sunday and the midweek before it."""
    inputs = simulated_years(1)
    first = analyse(inputs, as_published=True, draws=200).tables["pairs"].rows.iloc[0]
    rows = during(build_record(inputs, EmissionSettings()).rows, 7, 10)[lambda rows: rows["week"] == rows["week"].min()]
    slots = [rows[rows["weekday"].isin(days)].groupby("hour")["flux"].mean() for days in ([1, 2, 3], [6])]
    midweek, sunday = slots[0].align(slots[1], "inner")
    assert (first["date"], first["flux"]) == ("2024-01-07", pytest.approx(midweek.mean() - sunday.mean()))
    assert first["flux_error"] == pytest.approx(np.hypot(midweek.std(), sunday.std()))


def test_survey_ratios_scale_the_counter():
    inputs = simulated_years(3)
    plain, scaled = (
        analyse(inputs, **{"traffic.weekday_ratio": by, "traffic.weekend_ratio": by, "draws": 200}).values
        for by in ("1", "4")
    )
    assert scaled["traffic_factor_dow"].value == pytest.approx(plain["traffic_factor_dow"].value / 4, rel=1e-3)
    assert scaled["annual_traffic_per_km2"].value == pytest.approx(plain["annual_traffic_per_km2"].value, rel=1e-3)


def test_each_filter_is_counted_and_a_holiday_left_out(cli):
    """1 May is a holiday in Germany. The rows start at 20:00 the evening before."""
    cli.new("Europe/Berlin", tower="tower")
    rows = tower(12, NOON.replace(month=4, day=30, hour=19), FC=9.0, RH=50, WD=90, FC_SSITC_TEST=0)
    for index, (name, value) in enumerate({"FC_SSITC_TEST": 2, "USTAR": 0.1, "P": 1, "RH": 95, "WD": 100}.items()):
        rows.loc[index, name] = value
    cli.load("tower", rows)
    cli.run("sectors=east:45-100", analysis="emission-factors")
    assert (
        cli.table("filters")["removed"].tolist() == [1, 1, 1, 1, 1, 4] and cli.last["values"]["periods"]["value"] == 3
    )
    assert states(cli.last, "heating-range") == WARN
    assert "NAME:FROM-TO" in cli.fails("run", cli.campaign, "emission-factors", "--set", "sectors=east")
    assert "No period is left" in cli.fails("run", cli.campaign, "emission-factors", "--set", "sectors=200-210")
    cli.ok("report", cli.campaign, cli.folder / "few.html")


@pytest.mark.parametrize(
    ("height", "expected", "doubt"),
    [
        (47, (4297, 0.21, 2.44, -0.213, 0.118), True),
        (80, (4279, 1.44, 4.40, 0.767, 1.152), False),
        (140, (4199, -0.04, 0.14, -0.073, 0.280), True),
    ],
)
def test_beijing(cli, data, height, expected, doubt):
    """From the data's README. Its 4,298 periods at 47 m count twice a row that the file repeats, on 15 June."""
    cli.new("Asia/Shanghai", tower="tower")
    maps = [word for one in ("Qco2=co2_flux", "T_air=air_temperature:K", "qc_tot=status") for word in ("--map", one)]
    cli.load("tower", data / f"towers/beijing-iap/Beijing_{height}m.csv", "--stamp", "start", *maps)
    recipe = "good_status=1", "min_flux=-50", "max_flux=150", "min_ustar=0", "max_humidity=110", "holidays=weekend"
    hours = "heating.first_hour=0", "heating.last_hour=24"
    result = cli.run(
        *(f"filters.{one}" for one in recipe),
        *hours,
        analysis="emission-factors",
    )
    names = "periods", "weekday_weekend_difference", "window_difference", "heating_factor", "heating_factor_daily"
    ours = [result["values"][name]["value"] for name in names]
    assert ours[:3] == pytest.approx(expected[:3], abs=0.006) and ours[3:] == pytest.approx(expected[3:], abs=6e-4)
    assert mentions(result["warnings"], "wrong sign") == doubt
    assert ("fail" in states(result, "heating-slope")) == doubt
    assert states(result, "traffic-overlap") == UNCHECKED and mentions(said(result), "no traffic counts")
    if height == 80:
        paper = cli.run(*(f"filters.{one}" for one in recipe), *hours, "as_published=true", analysis="emission-factors")
        assert [paper["values"][name]["value"] for name in names] == ours


def test_a_whole_year_with_steady_traffic():
    """The simulated years lack two months, and their traffic has a season."""
    inputs, index = simulated_years(0), np.arange(364 * 48)
    random, times = np.random.default_rng(0), START + index * 30 * MINUTE
    temperature = 10 + 10 * np.cos(index * 2 * np.pi / len(index))
    traffic = np.where(index // 48 % 7 < 5, 1000, 400) * random.normal(1, 0.1, 364)[index // 48]
    flux = 4 + TRAFFIC * traffic + HEATING * np.maximum(18 - temperature, 0) + random.normal(0, 3, len(index))
    columns = {"co2_flux": flux, "air_temperature": temperature, "traffic": traffic}
    own = inputs.platforms["tower_platform"]
    own = own.in_memory(
        own.platform, [Series.of(name, times, one, times + 30 * MINUTE) for name, one in columns.items()]
    )
    result = analyse(replace(inputs, platforms=inputs.platforms | {"tower_platform": own}), draws=200)
    assert told(result, "whole-year", "degree-days", "seasonal-traffic", "heating-hours") == [PASS] * 4
