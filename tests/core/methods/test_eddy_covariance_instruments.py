"""Faults of sonics and analysers, minor gases and storage. The truths are those put into simulated turbulence."""

from datetime import UTC
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from core.demo.turbulence import RATE, Truth, simulate
from core.measurements.campaign import Platform
from core.methods.eddy_covariance import analysis
from core.methods.eddy_covariance.instruments import reads_w_too_low
from core.methods.eddy_covariance.processed import Processed
from core.methods.eddy_covariance.samples import Samples
from core.methods.eddy_covariance.settings import EddySettings
from core.quantities.times import MINUTE, SECOND, from_datetime
from devices.formats.fast_columns import fitting_unit, meanings
from tests.support import NOON

START, PERIOD, COUNT = from_datetime(NOON), 10 * MINUTE, 6000
DRY_AIR = 100_000 / (8.314 * 293.15) / 1.012  # mol m⁻³
MEANS = {"co2": 430, "h2o_dry": 12, "ch4": 2.0, "n2o": 0.335, "co": 0.2}
FLUXES = {"co2": 12, "h2o_dry": 2, "ch4": 0.08, "n2o": 0.001, "co": 0.05}
TOWER = Platform("tower", "tower", height=14, displacement=4)


@cache
def _simulated(number, **truth):
    return simulate(START, Truth(**{"height": 10, "tilt": 0} | truth), np.random.default_rng(number), PERIOD)


def open_path(number=0, **truth):
    rows = _simulated(number, **truth).drop(columns="time").assign(air_pressure=100.0)
    return {name: rows[name].to_numpy(copy=True) for name in rows}


def gas(number, name, flux=None, lag=3, response=0.0):
    """A dry mole fraction that shares part of the heat's eddies, is late, and has passed a first-order filter."""
    own, other = open_path(number), open_path(number + 50)["sonic_temperature"]
    w = own["wind_w"]
    shape = own["sonic_temperature"] + 0.5 * (other - w * (other @ w) / (w @ w))
    shape -= shape.mean()
    values = shape * (FLUXES[name] if flux is None else flux) / DRY_AIR / np.mean(shape * w)
    damping = 1 + 2j * np.pi * np.fft.rfftfreq(COUNT, 1 / RATE) * response
    return MEANS[name] + np.roll(np.fft.irfft(np.fft.rfft(values) / damping), lag)


def closed_path(number=0, names=("co2", "h2o_dry"), **how):
    sonic = {name: values for name, values in open_path(number).items() if "density" not in name}
    return sonic | {name: gas(number, name, **how) for name in names}


class Run:
    """Of periods that follow each other. None leaves a gap."""

    def __init__(self, *periods, tower=TOWER, **settings):
        def process(method, progress):
            starts = {START + number * PERIOD: one for number, one in enumerate(periods) if one}
            beat = np.arange(COUNT) * SECOND // RATE
            return Processed([method.process(start, Samples(start + beat, one)) for start, one in starts.items()])

        inputs = SimpleNamespace(
            platforms={"tower_platform": SimpleNamespace(platform=tower)},
            details=SimpleNamespace(zone=UTC),
            process_files=process,
        )
        self.result = analysis.run(inputs, EddySettings(files="simulated", period=10, **settings))
        self.rows = self.result.tables["fluxes"].rows

    def mean(self, name="co2"):
        return self.result.values[f"mean_{name}_flux"].value

    def states(self, code):
        return {one.state for one in self.result.checks if one.code == code}

    def said(self, code):
        return " ".join(one for one in self.result.checks if one.code == code)

    def corrections(self):
        return " ".join(one.text for one in analysis.ANALYSIS.corrections if one.acts(self.result))


def exact(*periods, **settings):
    """The simulation loses nothing, so nothing is to be put back."""
    return Run(*periods, spectral_correction=False, **settings)


def test_minor_gases_find_their_own_lag_beside_an_open_path():
    run = exact(open_path() | {name: gas(0, name, lag=73) for name in ("ch4", "n2o", "co")})
    for name in ("ch4", "n2o", "co"):
        assert run.mean(name) == pytest.approx(FLUXES[name], rel=0.02) and run.rows[f"{name}_lag"][0] == 7.3
        assert run.result.series.columns[name][0] == pytest.approx(MEANS[name], rel=1e-3)
    assert run.result.tables["ameriflux"].rows["FCH4"][0] == pytest.approx(80, rel=0.02)
    assert run.mean() == exact(open_path()).mean()
    assert run.states("minor-lags") == {"pass"} and "Say which" in run.said("minor-analyser")


def test_a_wet_minor_gas_is_dried():
    values = closed_path()
    wet = gas(0, "ch4", 0.002) / (1 + values["h2o_dry"] / 1000)  # dilution alone is a flux of −0.004
    run = exact(values | {"ch4_wet": wet}, instruments={"minor_analyser": "closed-path"})
    assert run.mean("ch4") == pytest.approx(0.002, rel=0.02) and run.states("minor-analyser") == {"pass"}
    assert "without its own cell's H₂O" in exact(open_path() | {"ch4_wet": wet}).rows["reason"][0]


@pytest.mark.parametrize(
    ("names", "named"), [(["ch4_density"], None), (["ch4_density", "ch4_wet"], None), (["ch4"], "open-path")]
)
def test_methane_from_an_open_path_is_refused(names, named):
    cell = {"cell_temperature": np.full(COUNT, 20.0), "cell_pressure": np.full(COUNT, 98.0)}
    methane = {name: gas(0, "ch4") * (0.041 if "density" in name else 1) for name in names}
    run = exact(closed_path() | cell | methane, instruments={"minor_analyser": named})
    assert run.rows["ch4_flux"].isna().all() and "LI-7700" in run.said("minor-analyser")
    assert run.mean() == pytest.approx(12, rel=0.02)
    assert not {"missing-fluxes", "minor-analyser"} & {one.code for one in run.result.checks_of("mean_co2_flux")}


def test_a_weak_flux_takes_the_lag_of_the_strong_ones():
    def period(number, flux):
        noise = np.random.default_rng(number + 100).normal(0, 0.001, COUNT)
        return closed_path(number) | {"n2o": gas(number, "n2o", flux, lag=50) + noise}

    weak = [period(number, 0) for number in (3, 4)]
    run = exact(*(period(number, 0.01) for number in range(3)), *weak)
    assert run.rows["n2o_lag"].tolist() == pytest.approx([5] * 5, abs=0.11) and run.states("minor-lags") == {"pass"}
    assert run.rows["n2o_lag_nominal"].tolist() == [0, 0, 0, 1, 1]
    alone = exact(*weak)
    assert alone.rows["n2o_lag"].tolist() == [0.3, 0.3] and alone.states("minor-lags") == {"warn"}


def test_storage_needs_the_period_before_and_reaches_the_ground():
    periods = [closed_path() | {"co2": gas(0, "co2") + rise} for rise in (0, 3, 0, 9, 8)]
    periods[2] = None
    stored = exact(*periods).result.series.columns["co2_storage_flux"]
    by_hand = np.array([np.nan, 3, np.nan, -1]) * DRY_AIR * 14 / 600
    assert stored == pytest.approx(by_hand, rel=0.01, nan_ok=True)
    assert exact(*periods[:2], tower=Platform("tower", "tower")).rows["co2_storage_flux"].isna().all()


CLOSED = {"instruments": {"analyser": "other-closed", "horizontal_separation": 0}, "lags": {"co2": (0, 0.3, 3)}}


@pytest.mark.parametrize("response", [0.5, 1.5])
def test_a_slow_analyser_is_measured_and_corrected(response):
    periods = [closed_path(number, ("co2", "h2o_dry", "ch4"), response=response) for number in range(5)]
    for number, one in enumerate(periods):
        one["co2"] += np.random.default_rng(number + 100).normal(0, 0.1, COUNT)
    run, analytic = Run(*periods, **CLOSED), Run(*periods, **CLOSED, spectral_method="analytic")
    assert run.result.tables["response"].rows["time_constant"].tolist() == pytest.approx([response] * 3, rel=0.15)
    # The simulated sonic loses nothing, so what is put back for it and for the period's length is too much.
    excess = run.rows["heat_factor"].mean()
    assert [run.mean() / 12, run.mean("ch4") / 0.08] == pytest.approx([excess] * 2, rel=0.04)
    assert run.rows["h2o_flux"].mean() == pytest.approx(2 * excess, rel=0.04)
    assert run.states("analyser-response") == {"pass"} and "in situ" in run.corrections()
    assert analytic.mean() < 0.92 * run.mean() and analytic.states("analyser-response") == {"warn"}


def test_a_fast_analyser_is_left_alone_and_sticky_water_is_named():
    periods = [closed_path(number, response=0.1) for number in range(3)]
    sound = Run(*periods, **CLOSED)
    assert sound.states("analyser-response") == {"pass"} and sound.rows["co2_time_constant"].isna().all()
    assert not sound.corrections()
    assert Run(*periods[:2], **CLOSED).states("analyser-response") == {"unchecked"}
    sticky = [one | {"h2o_dry": gas(number, "h2o_dry", response=1)} for number, one in enumerate(periods)]
    assert "Water sticks" in Run(*sticky, **CLOSED).said("analyser-response")
    corrected = Run(*sticky, **CLOSED, spectral_method="in-situ")
    assert corrected.mean("latent_heat") == pytest.approx(sound.mean("latent_heat"), rel=0.05)


@pytest.mark.parametrize(
    ("name", "clean", "wet"), [("signal_strength", 0.95, 0.6), ("signal_strength", 98, 40), ("agc", 62, 81)]
)
def test_wet_windows_cost_their_samples_or_their_period(name, clean, wet):
    def rain(samples):
        values, rainy = open_path(), np.arange(COUNT) < samples
        values["co2_density"] -= 2 * rainy * values["wind_w"]
        return values | {name: np.where(rainy, wet, clean).astype(float), "ch4": gas(0, "ch4")}

    run = exact(rain(0), rain(300), rain(3000))
    assert run.rows["co2_flux"].tolist() == pytest.approx([12, 12, np.nan], rel=0.1, nan_ok=True)
    assert run.rows["ch4_flux"].count() == 3 and "In 1 of 3 periods" in run.said("signal-strength")
    assert exact(rain(0)).states("signal-strength") == {"pass"}


def test_an_open_path_without_a_signal_is_not_checked():
    assert exact(open_path()).states("signal-strength") == {"unchecked"}
    assert not exact(closed_path()).states("signal-strength")


def test_the_w_boost():
    """The factors and versions are those of LI-COR's help for EddyPro."""
    told = {"2329.601.01": True, "2329 v 106": True, "2329-700-01": False, "3.01": None, None: None}
    assert {one: reads_w_too_low("windmaster-pro", one) for one in told} == told
    assert not reads_w_too_low("gill-r3-50", "2329.601.01")
    values = closed_path()
    values["wind_w"] /= np.where(values["wind_w"] > 0, 1.166, 1.289)
    old = exact(values, instruments={"sonic": "windmaster", "firmware": "2329.601.01"})
    assert old.mean() == pytest.approx(12, rel=0.02) and old.states("w-boost") == {"pass"}
    assert "WindMaster" in old.corrections()
    assert exact(values, instruments={"sonic": "windmaster"}).states("w-boost") == {"warn"}


def test_a_usonic_3_and_a_compass():
    """A published line of a uSonic-3 Class A MP has x = −0.015, y = 0.053 and a direction of 164.5°."""
    values = closed_path()
    for name, mean in (("wind_u", -1.5), ("wind_v", 5.3)):
        values[name] += mean - values[name].mean()
    run = exact(values, instruments={"sonic": "metek-usonic-3-mp", "north_offset": 0}, site={"declination": -10})
    assert run.rows["wind_direction"][0] == pytest.approx(154.5, abs=0.5)


@pytest.mark.parametrize("direction", [0, 45, 90])
def test_swapped_axes_show_from_every_direction(direction):
    values = open_path(wind_direction=direction)
    run = exact(
        open_path(tilt=15, wind_direction=0),
        values | {"wind_u": values["wind_w"], "wind_w": values["wind_u"]},
        screening={"max_vertical": 20},
    )
    assert run.rows["axes_in_doubt"].tolist() == [0, 1] and run.states("wind-axes") == {"warn"}
    assert run.mean() == pytest.approx(12, rel=0.02)
    assert np.isnan(run.result.series.columns["friction_velocity"]).tolist() == [False, True]


def test_an_irgasons_fast_column_goes_first():
    values, named = open_path(), {"analyser": "ec150"}
    slow = values | {"co2_density": values["co2_density"] - 0.0167 * (values["sonic_temperature"] - 21)}
    both = exact(slow | {"co2_fast_density": values["co2_density"]}, instruments=named)
    assert both.mean() == pytest.approx(12, rel=0.02) and both.states("fast-temperature") == {"pass"}
    unfilled = exact(slow | {"co2_fast_density": np.full(COUNT, np.nan)}, instruments=named)
    assert unfilled.mean() < 10.5 and "too low" in unfilled.said("fast-temperature")


def test_the_kind_of_analyser_is_asked_for_with_what_is_at_stake():
    values = open_path()
    fractions = {"co2_wet": values.pop("co2_density") * 24.37, "h2o": values.pop("h2o_density") * 0.02437}
    named = exact(values | fractions, instruments={"analyser": "li-7500"})
    assert named.mean() == pytest.approx(12, rel=0.02) and named.states("analyser-type") == {"pass"}
    guessed = exact(values | {"co2": fractions["co2_wet"], "h2o_dry": fractions["h2o"]})
    assert guessed.mean() < 5 and "about 12 for an open" in guessed.said("analyser-type")
    enclosed = exact(open_path() | closed_path() | {"cell_temperature": np.full(COUNT, 25.0)})
    assert enclosed.mean() == pytest.approx(12, rel=0.02) and "Which" not in enclosed.said("analyser-type")


@pytest.mark.parametrize(
    ("code", "sound", "troubled"),
    [
        ("self-heating", {"temperature": -3, "water": 2}, {"temperature": -15, "water": 1, "h2o_flux": 0.1}),
        ("self-heating", {"co2_flux": -3}, {"temperature": -3, "water": 2, "co2_flux": -3}),
        ("attack-angle", {}, {"wind_speed": 1.2}),
    ],
)
def test_what_is_not_corrected_is_checked(code, sound, troubled):
    assert exact(open_path(**sound)).states(code) == {"pass"}
    assert exact(open_path(**troubled)).states(code) == {"warn"}


def test_a_thermometer_shows_the_sonics_bias():
    values = open_path() | {"air_temperature": np.full(COUNT, 20.0)}
    assert exact(values).states("sonic-bias") == {"pass"}
    values["sonic_temperature"] += 4
    assert "4.0 K above" in exact(values).said("sonic-bias")


def test_columns_of_two_analysers():
    names = ["CO2_CONC_[IRGA75-A]", "AGC_[IRGA75-A]", "CH4_DRY_[QCL-C2]", "H2O_DRY_[QCL-C2]", "T_CELL_[QCL-C2]"]
    found = meanings(names, [None] * 5)
    assert {one.variable for one in found.values()} == {"co2", "agc", "ch4"}
    assert [fitting_unit(found[names[2]], np.full(9, level)).symbol for level in (2.0, 2000)] == ["ppm", "ppb"]


def test_a_lasers_file_gives_the_tower_its_fluxes_and_figures(cli):
    names = {"wind_u": "Ux", "wind_v": "Uy", "wind_w": "Uz", "sonic_temperature": "Ts", "air_pressure": "press"}
    names |= {"co2": "CO2_dry", "h2o_dry": "H2O_dry", "n2o": "N2O_dry"}
    rows = pd.concat(pd.DataFrame(closed_path(one, ("co2", "h2o_dry", "n2o"), response=0.6)) for one in range(3))
    times = (START + np.arange(len(rows)) * SECOND // RATE).astype("datetime64[us]")
    rows = rows.assign(n2o=1000 * rows["n2o"], time=np.datetime_as_string(times, "ms", "UTC")).rename(columns=names)
    cli.new(tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--height", 14, "--displacement", 4)
    path = cli.write("fast.csv", rows.to_csv(index=False, float_format="%.4f"))
    run = cli.run(f"files={path}", "period=10", "instruments.horizontal_separation=0", analysis="eddy-covariance")
    series = cli.export("--platform", "tower")
    assert series["n2o_flux"].mean() == pytest.approx(0.001, rel=0.08) and series["co2_storage_flux"].count() == 2
    assert {"response", "transfer"} <= set(run["tables"])
    cli.ok("report", cli.campaign, report := cli.folder / "report.html")
    assert "Each gas" in report.read_text(encoding="utf-8")
