"""Eddy covariance on simulated turbulence, whose covariances are known exactly."""

import gzip
import struct
from dataclasses import replace
from datetime import UTC

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.analysing.raw_files import processing
from app.analysing.running import run_analysis
from core.demo.turbulence import Truth, simulate
from core.errors import Cancelled
from core.measurements.campaign import Platform
from core.methods.eddy_covariance import quality
from core.methods.eddy_covariance.checks import ASSUMPTIONS
from core.methods.eddy_covariance.covariances import lagged_covariances
from core.methods.eddy_covariance.despiking import despike
from core.methods.eddy_covariance.period import Method
from core.methods.eddy_covariance.raw_tests import failed_tests
from core.methods.eddy_covariance.samples import Clock, Samples
from core.methods.eddy_covariance.screening import analyser_faults, sonic_faults
from core.methods.eddy_covariance.settings import EddySettings
from core.quantities.times import MINUTE, SECOND, from_datetime
from devices.simulated.logs import toa5_file
from tests.support import NOON, mentions, said, states

START, PERIOD = from_datetime(NOON), 10 * MINUTE
EXACT = "period=10", "spectral_correction=false", "lags.co2=0.2", "lags.h2o=0.2"  # the simulation loses nothing


def readings(number=0, **truth):
    truth = replace(Truth(height=5), **truth)
    return simulate(START + number * PERIOD, truth, np.random.default_rng(number), PERIOD).assign(air_pressure=100.0)


class Site:
    def __init__(self, cli):
        self.cli, self.folder = cli, cli.folder / "raw"
        self.folder.mkdir()
        cli.new(tower="tower")
        cli.ok("platform", cli.campaign, "tower", "--lat", 52, "--lon", 3, "--height", 8, "--displacement", 3)

    def write(self, number, rows=None):
        path = self.folder / f"TOA5_2024_06_18_{12 + number // 6}{number % 6}0.dat"
        path.write_bytes(toa5_file(readings(number) if rows is None else rows, UTC))
        return path

    def run(self, *settings):
        self.cli.run(f"files={self.folder}", *EXACT, *settings, analysis="eddy-covariance")
        return self.cli.table("fluxes")

    def doubts(self):
        return {one["code"] for one in self.cli.last["checks"] if one["state"] != "pass"}

    def passes(self):
        return {one["code"] for one in self.cli.last["checks"]} - self.doubts()

    def value(self, name):
        return self.cli.last["values"][name]["value"]


@pytest.fixture
def site(cli):
    return Site(cli)


def assert_true(rows):
    truth = Truth()
    for name, expected in (
        ("co2_flux", truth.co2_flux),
        ("h2o_flux", truth.h2o_flux),
        ("friction_velocity", truth.ustar),
    ):
        assert rows[name].tolist() == pytest.approx([expected] * len(rows), rel=0.015), name
    assert rows["sensible_heat_flux"].tolist() == pytest.approx([truth.heat_flux] * len(rows), rel=0.015)


def test_the_truth_comes_back_through_tilt_humidity_and_expansion(site):
    site.write(0, readings().assign(signal_strength=0.98))
    rows = site.run()
    assert_true(rows)
    row = rows.iloc[0]
    assert row["uncorrected_co2_flux"] < 5  # WPL is most of the flux
    assert (row["wind_direction"], row["air_temperature"], row["co2"]) == pytest.approx((240, 20, 430), abs=0.1)
    assert row["co2_spikes"] >= 5 and row["start"] == "2024-06-18T12:00:00+00:00"
    assert not states(site.cli.last, "lag-window")  # a fixed lag is not put to the test
    named = "sonic=csat3", "analyser=li-7500", "north_offset=0", "horizontal_separation=15"
    rows = site.run("lags.co2=", "reading.timezone=UTC", *(f"instruments.{one}" for one in named))
    assert rows["co2_lag"][0] == 0.2 and not site.doubts()
    assert site.passes() == {one.code for one in ASSUMPTIONS} - {
        "intake-tube",
        "planar-fit",
        "thermometer",
        "stray-records",
        "w-boost",
        "fast-temperature",
        "analyser-response",
        "minor-analyser",
        "minor-lags",
        "sonic-bias",
        "two-clocks",
        "eddypro",
    }


def test_doubtful_data_raise_their_checks(site):
    rows = readings().drop(columns="h2o_density")
    rows["co2_density"] = rows["co2_density"].to_numpy()[::4].repeat(4)
    rows.loc[::50, "wind_u"] += 20
    site.write(0, pd.concat([rows, readings(1)[:1]]))
    site.run("lags.co2=1,1,1.1", "site.air_temperature=measured")
    assert site.doubts() >= {"gas-rate", "water-vapour", "thermometer", "raw-tests", "lag-window", "missing-fluxes"}
    assert said(site.cli.last, "stray-records") == ["1 stray record lies outside the periods."]
    site.run("reading.columns=co2=ignore,h2o=ignore")
    assert "gas-columns" in site.doubts()
    rows = readings()
    rows["wind_w"] += np.random.default_rng(0).normal(0, 2, len(rows))  # σw far beyond what this u* allows
    site.write(0, rows)
    site.run("instruments.analyser=li-7200")
    assert "intake-tube" in site.doubts()
    site.run()
    assert "flux-quality" in site.doubts()


def test_a_plume_above_900_ppm_is_kept(site):
    site.write(0, readings(co2=880, co2_flux=150))
    assert site.run()["co2_flux"][0] == pytest.approx(150, rel=0.015)
    assert "CO₂ is beyond its limits" in site.run("screening.max_co2=880")["reason"][0]


def test_a_gap_keeps_later_samples_in_their_place(site):
    whole = readings()
    site.write(0, whole.drop(range(2000, 2300)))
    dropped = site.run("detrend=linear").iloc[0]
    whole.iloc[2000:2300, 1:] = np.nan
    site.write(0, whole)
    blanked = site.run("detrend=linear").iloc[0]
    assert (dropped["records"], blanked["records"]) == (5700, 6000)
    assert dropped["co2_flux"] == pytest.approx(blanked["co2_flux"]) == pytest.approx(12, rel=0.25)


def test_a_bad_file_costs_its_own_period(site):
    paths = [site.write(number) for number in range(6)]
    paths[1].write_bytes(gzip.compress(paths[1].read_bytes())[:-4000])
    paths[2].write_bytes(b"")
    site.write(3, readings(3).assign(h2o_density=np.nan))
    lines = paths[4].read_bytes().split(b"\n")
    paths[4].write_bytes(b"\n".join([*lines[:900], b"\0\0garbage,,1", *lines[900:]]))
    (site.folder / "notes.txt").write_text("The ladder is behind the door.")
    rows = site.run()
    assert_true(rows.loc[[0, 4, 5]])
    assert rows["reason"][1:3].tolist() == ["its file cannot be read"] * 2
    assert "H₂O" in rows["reason"][3] and np.isnan(rows["co2_flux"][3]) and rows["friction_velocity"][3] > 0
    files = site.cli.table("files").set_index("file")
    assert "line 901" in files["note"][paths[4].name] and files["sha256"].str.len()[paths[0].name] == 64
    assert site.doubts() >= {"raw-files", "missing-fluxes"}
    assert mentions(said(site.cli.last, "water-vapour"), "In 1 period:")
    exported = site.cli.table("ameriflux")
    assert exported["TIMESTAMP_START"][0] == 202406181200 and exported["FC"][1] == -9999 and exported["TAU"][0] < 0


def test_a_stopped_or_extended_run_does_only_what_is_missing(site):
    for number in range(4):
        site.write(number)

    def stop_halfway(fraction, message):
        if message == "Computing fluxes" and fraction > 0.5:
            raise Cancelled

    values = dict(one.split("=") for one in EXACT) | {"files": str(site.folder)}
    with pytest.raises(Cancelled):
        run_analysis(site.cli.campaign, "eddy-covariance", values, stop_halfway)
    first = site.run()
    assert site.cli.last["run"] == 1 and site.value("periods_reused") == 2
    checks = site.cli.last["checks"]
    assert not mentions(said(site.cli.last), "periods:")  # those from the journal are the same as the fresh ones
    assert next(one for one in checks if one["code"] == "north-offset")["remedy"]["name"] == "instruments.north_offset"
    site.write(4)
    site.write(0, readings(co2_flux=30))
    assert site.cli.json("list", site.cli.campaign)["runs"][0]["out_of_date"]
    second = site.run()
    assert site.value("periods_reused") == 3 and second["co2_flux"][0] == pytest.approx(30, rel=0.015)
    own = first.columns.drop("co2_storage_flux")  # which rests on the period before, too
    pd.testing.assert_frame_equal(first[1:][own], second[1:4][own])
    site.run("detrend=linear")
    assert site.value("periods_reused") == 0


def test_a_period_is_completed_by_a_file_that_comes_later(site):
    rows = pd.concat([readings(0), readings(1)])
    site.write(0, rows[:9000])
    assert site.run()["reason"][1] == "too few records"
    site.write(1, rows[9000:])
    assert_true(site.run())


def test_processes_give_the_same_numbers(site, monkeypatch):
    for number in range(3):
        site.write(number)
    alone, checks = site.run(), site.cli.last["checks"]
    monkeypatch.setattr(processing, "_WORTH_PROCESSES", 0)
    for number in range(3):
        site.write(number)
    pd.testing.assert_frame_equal(site.run(), alone)
    assert site.value("periods_reused") == 0 and site.cli.last["checks"] == checks


def test_the_fluxes_become_the_towers_series(site):
    cli = site.cli
    cli.load("tower", "start,end,co2_flux,air_temperature\n2024-06-18T12:00Z,2024-06-18T12:10Z,99,25\n")
    site.write(0)
    site.write(1)
    site.run()
    cli.run(analysis="footprint")
    series = cli.export("--platform", "tower")
    assert_true(series)
    assert series["air_temperature"].tolist() == pytest.approx([25, 20], abs=0.1)  # the thermometer goes first
    assert [run["out_of_date"] for run in cli.json("list", cli.campaign)["runs"]] == [False, False]
    site.run(f"files={site.write(1, readings(1, co2_flux=20))}")
    assert cli.export("--platform", "tower")["co2_flux"].tolist() == pytest.approx([12, 20], rel=0.015)
    assert cli.json("list", cli.campaign)["runs"][1]["out_of_date"]
    assert "whole" in cli.ok("check", cli.campaign)


def test_a_recording_from_two_instruments_with_their_own_stamps(site):
    rows, random = readings(), np.random.default_rng(5)
    for name, columns, late in (("sonic", rows.columns[1:5], 0), ("gas", rows.columns[5:], 20_000)):
        stamps = rows["time"] - SECOND // 10 + 25_000 + late + random.integers(-20_000, 20_000, len(rows))
        table = rows[columns].assign(
            time=np.datetime_as_string(stamps.to_numpy().astype("datetime64[us]"), "ms", "UTC")
        )
        site.cli.load("tower", table, name=f"{name}.csv")
    site.cli.run(*EXACT, analysis="eddy-covariance")
    assert_true(site.cli.table("fluxes"))


def tob3(rows):
    """Frames of 40 records, and an unwritten one at the end."""
    names = '"Ux","Uy","Uz","Ts","co2_density","h2o_density","press"'
    units = '"m/s","m/s","m/s","C","mmol/m^3","mmol/m^3","kPa"'
    head = [
        '"TOB3","1"',
        f'"ts","100 MSEC","{16 + 40 * 28}","1","77","Sec100Usec"',
        names,
        units,
        ",".join(['"Smp"'] * 7),
    ]
    data = "\r\n".join([*head, ",".join(['"IEEE4B"'] * 7), ""]).encode()
    for first in range(0, len(rows), 40):
        seconds, micro = divmod(int(rows["time"].iat[first]) - 631_152_000 * SECOND, SECOND)
        body = rows.iloc[first : first + 40, 1:].to_numpy(">f4").astype(">f4").tobytes()
        data += struct.pack("<3I", seconds, micro // 100, first) + body + struct.pack("<I", 77 << 16)
    return data + bytes(16 + 40 * 28)


def test_a_binary_table(site):
    (site.folder / "card.dat").write_bytes(tob3(pd.concat([readings(0), readings(1)])))
    assert_true(rows := site.run())
    assert rows["records"].tolist() == [6000, 6000]


def test_a_planar_fit_finds_the_sonics_tilt(site):
    for number in range(12):
        site.write(number, readings(number, wind_direction=30 * number, tilt=4))
    assert_true(site.run("rotation=planar-fit"))
    assert "planar-fit" in site.passes()
    plane = site.cli.table("planes").iloc[0]
    assert (plane["u_slope"], plane["v_slope"], plane["offset"]) == pytest.approx(
        (np.tan(np.radians(4)), 0, 0), abs=1e-3
    )
    settings = [
        word
        for one in (*EXACT, f"files={site.folder}", "rotation=planar-fit", "planar_sectors=4")
        for word in ("--set", one)
    ]
    assert "needs 10 periods" in site.cli.fails("run", site.cli.campaign, "eddy-covariance", *settings)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("files=nowhere/*.ghg", "There are no files at"),
        ("files=", "no raw turbulence"),
        ("period=30", "too few records"),
        ("period=7", "does not divide"),
        ("lags.co2=2,1,0", "least, nominal and greatest"),
        ("reading.columns=Ux=wind", "not a variable"),
        ("reading.columns=Uz=ignore", "reading.columns=Uz=ignore,X=wind_u,Y=wind_v,Z=wind_w"),
        ("reading.timezone=Mars", "--set reading.timezone="),
    ],
)
def test_mistakes_are_named(site, setting, message):
    site.write(0)
    settings = [word for one in (f"files={site.folder}", *EXACT, setting) for word in ("--set", one)]
    assert message in site.cli.fails("run", site.cli.campaign, "eddy-covariance", *settings)


def test_what_is_assumed_is_said(cli):
    cli.new()
    data = toa5_file(readings().drop(columns="air_pressure"), UTC).replace(b'"Ts"', b'"T"')
    run = cli.run(f"files={cli.write('fast.dat', data)}", "period=10", analysis="eddy-covariance")
    for code, words in {
        "height": "of 10 m", "air-pressure": "sea level", "north-offset": "point north", "separation": "15 cm",
        "time-stamps": "standard time", "sonic-type": "CSAT3", "analyser-type": "LI-7500", "displacement": "of 0 m",
        "latitude": "45°", "tower": "no tower", "columns": "T is taken",
    }.items():  # fmt: skip
        assert states(run, code) == {"warn"} and mentions(said(run, code), words), code
    assert next(one for one in run["checks"] if one["code"] == "columns")["remedy"]["name"] == "reading.columns"


CLEAN = readings().iloc[:3600]


@given(
    st.dictionaries(
        st.sampled_from(list(CLEAN.columns[1:])),
        st.tuples(st.sampled_from([np.nan, 0, -5, 1e-9, 45, 1e30]), st.sampled_from([1, 200, 400, 3599, 3600])),
        max_size=4,
    )
)
def test_no_fault_of_an_instrument_stops_the_run(faults):
    values = {name: CLEAN[name].to_numpy(copy=True) for name in CLEAN.columns[1:]}
    for name, (value, count) in faults.items():
        values[name][:count] = value
    method = Method(EddySettings(period=6), Platform("tower", "tower", height=5), Clock(6 * MINUTE, 0))
    row = method.process(START, Samples(CLEAN["time"].to_numpy() - SECOND // 10, values)).row
    assert row["reason"] or np.isfinite([row["co2_flux"], row["sensible_heat_flux"], row["latent_heat_flux"]]).all()


def test_lagged_covariances_are_those_of_numpy():
    w, gas = np.random.default_rng(1).normal(3, 1, (2, 300))
    w[40:50] = gas[100] = np.nan
    expected = []
    for lag in range(-4, 7):
        pairs = pd.DataFrame({"w": w, "gas": pd.Series(gas).shift(-lag)}).dropna()
        expected.append(np.cov(pairs.T, ddof=0)[0, 1])
    assert lagged_covariances(w, gas, -4, 6) == pytest.approx(expected)
    assert lagged_covariances(w, gas, 2, 6) == pytest.approx(expected[6:])


def test_only_runs_of_up_to_three_samples_are_spikes():
    values = np.sin(np.arange(6000.0))
    values[1000:1003] = values[3000:3004] = 30
    assert despike({"x": values}, {"x": 3.5}, 3000) == {"x": 1}
    assert values[999:1004] == pytest.approx(np.linspace(values[999], values[1003], 5)) and values[3001] == 30


def test_raw_tests_name_their_fault():
    noise = np.random.default_rng(2).normal(size=18_000)
    assert failed_tests(noise) == []
    assert failed_tests(np.round(noise * 2)) == ["resolution"]
    assert failed_tests(np.r_[noise[:5100], np.zeros(150), noise[5100:]]) == ["drop-outs"]
    assert failed_tests(noise**3)[0] == "skewness or kurtosis"


def test_diagnostic_words():
    """The bits are those of the instruments' manuals, as the eddy-covariance reference gives them."""
    assert analyser_faults(np.array([251, 251, 235, 219, 123.0]), "li-7500").tolist() == [False] * 3 + [True] * 2
    assert analyser_faults(np.array([8191, 8191, 7679, 4095.0]), "li-7200").tolist() == [False] * 3 + [True]
    assert analyser_faults(np.array([0, 0, 0, 4.0]), "other-open").tolist() == [False] * 3 + [True]
    assert sonic_faults(np.array([0, 0, 0, 10, 11, 4.0]), "windmaster").tolist() == [False] * 5 + [True]
    assert np.flatnonzero(sonic_faults(np.r_[np.arange(64.0), 61503], "csat3")).tolist() == [64]


def test_the_nine_grades_of_foken():
    cases = {
        (15, 30): 1,
        (16, 30): 2,
        (30, 75): 3,
        (75, 30): 4,
        (75, 100): 5,
        (100, 0): 6,
        (250, 250): 7,
        (0, 1000): 8,
        (1001, 0): 9,
    }
    assert {tests: quality.grade(*tests) for tests in cases} == cases


def test_a_barometer_that_logs_zeros_is_used_only_where_it_works(site):
    rows = readings()
    rows.loc[:1500, "air_pressure"] = 0
    site.write(0, rows)
    assert_true(site.run())


def test_a_frozen_instrument_counts_as_missing(site):
    for number, name in enumerate(("co2_density", "wind_w")):
        rows = readings(number)
        rows.loc[3000:, name] = rows[name][2999]
        site.write(number, rows)
    rows = site.run()
    assert rows["co2_flux"].isna().all() and rows["reason"].str.contains("frozen").all()


def test_two_sonics_in_one_folder_are_refused(site):
    site.write(0)
    (site.folder / "lower.dat").write_bytes(toa5_file(readings(3).assign(time=readings()["time"]), UTC))
    assert "two sonics" in site.cli.fails(
        "run", site.cli.campaign, "eddy-covariance", "--set", f"files={site.folder}", "--set", "period=10"
    )


def test_a_gas_without_a_unit_that_may_be_a_density_is_asked_about(site):
    path = site.write(0)
    path.write_bytes(path.read_bytes().replace(b"mg/m^3", b""))
    assert "--set reading.columns=co2=co2_density:mg/m3" in site.cli.fails(
        "run", site.cli.campaign, "eddy-covariance", "--set", f"files={path}"
    )
    assert_true(site.run("reading.columns=co2=co2_density:mg/m3"))


def test_units_may_change_where_files_were_joined(site):
    molar = readings(1).assign(co2_density=lambda rows: rows["co2_density"] / 44.01)
    path = site.write(0)
    path.write_bytes(path.read_bytes() + toa5_file(molar, UTC).replace(b"mg/m^3", b"mmol/m^3"))
    assert_true(site.run())


def test_a_corrected_zone_leaves_no_fluxes_behind(site):
    site.write(0)
    site.run()
    site.run("reading.timezone=+01:00")
    assert site.cli.export("--platform", "tower")["start"].tolist() == ["2024-06-18T11:00:00+00:00"]


def test_ameriflux_counts_momentum_upwards_as_positive(site):
    """As EddyPro does. Gusts that are mirrored about the mean wind carry it the other way."""
    site.write(0)
    rows = readings(1)
    site.write(1, rows.assign(**{name: 2 * rows[name].mean() - rows[name] for name in ("wind_u", "wind_v")}))
    magnitudes = site.run()["momentum_flux"]
    assert site.cli.table("ameriflux")["TAU"].tolist() == pytest.approx([-magnitudes[0], magnitudes[1]], rel=1e-3)
