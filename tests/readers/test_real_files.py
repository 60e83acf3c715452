"""Real logs through `fluxvan inspect --json`, against the expected.json beside them."""

import json
from datetime import datetime, timedelta

import pytest

from tests.support import mentions

FORMATS = {
    "li840": ["instruments/licor-li840/*", "instruments/licor-li850/*", "mobile/bengaluru-2019/*LI_COR.csv"],
    "nmea": ["instruments/nmea/*"],
    "gpx": ["instruments/gpx/*", "mobile/*/*.gpx"],
    "wxt": ["instruments/vaisala-wxt/*"],
    "picarro": ["instruments/picarro/*", "mobile/birmingham-2017/*", "mobile/hamburg-2018/*.xlsx"],
    "gill": ["instruments/gill-windsonic/*"],
    "lgr": ["instruments/lgr-ugga/UGGA.txt"],
    "li7500": ["instruments/licor-li7500/*"],
    "eddypro": ["towers/*/*full_output*"],
    "ameriflux": ["towers/ameriflux/*"],
    "toa5": ["instruments/campbell-toa5/*", "towers/easyflux/*"],
    "table": ["towers/berlin/*", "towers/beijing-iap/*", "towers/hyltemossa/short*", "mobile/*/joined_file.csv"],
}


def assert_same_stamp(ours, expected, zone):
    if expected is None:
        assert ours is None
        return
    ours = datetime.fromisoformat(ours)
    theirs = datetime.fromisoformat(expected + ("" if ours.tzinfo is None else zone.removeprefix("UTC") or "Z"))
    assert abs(ours - theirs) <= timedelta(milliseconds=2)  # Picarro's epoch and its TIME differ in the last digit


@pytest.mark.parametrize(("format", "pattern"), [(name, one) for name, patterns in FORMATS.items() for one in patterns])
def test_rows_times_and_means(cli, data, format, pattern):
    folder = data / pattern.split("/")[0]
    table, files = json.loads((folder / "expected.json").read_text(encoding="utf-8")), sorted(data.glob(pattern))
    assert files
    for file in files:
        expected, ours = table[file.relative_to(folder).as_posix()], cli.inspect(file)
        assert (ours["format"], ours["rows"]) == (format, expected["rows"]), file.name
        for edge in ("start", "end"):
            assert_same_stamp(ours[edge], expected[edge], expected["zone"])
        means = {column["source"]: column["mean"] for column in ours["columns"]}
        for name, mean in expected["means"].items():
            assert means[name] == (None if mean is None else pytest.approx(mean, rel=1e-6, abs=1e-6)), name


def test_eddypro_and_its_fluxnet_output_import_to_the_same_values(cli, data):
    """One run in two layouts, with K and Pa in one and °C and kPa in the other."""
    cli.new("Europe/Paris", full="tower", fluxnet="tower")
    for name, part in (("full", "full_output"), ("fluxnet", "fluxnet")):
        assert "standard time all year (UTC+01:00)" in cli.load(name, next(data.glob(f"towers/eddypro/*Gri*{part}*")))
    full, fluxnet = cli.export("--platform", "full"), cli.export("--platform", "fluxnet")
    assert full["start"].iloc[0] == "2022-05-13T01:00:00+02:00" and full["end"].equals(fluxnet["end"])
    for name in ("co2", "co2_wet", "h2o", "air_temperature", "air_pressure", "co2_flux"):
        assert full[name].tolist() == pytest.approx(fluxnet[name].tolist(), rel=1e-3, abs=2e-3, nan_ok=True), name


def test_kelvin_without_a_label_is_not_taken_for_celsius(cli, data):
    file = data / "towers/beijing-iap/Beijing_80m.csv"
    cli.new("Asia/Shanghai", tower="tower")
    assert "fits K" in cli.fails("import", cli.campaign, file, "--platform", "tower", "--map", "T_air=air_temperature")
    assert mentions(
        cli.load("tower", file, "--map", "Qco2=co2_flux", "--stamp", "start").splitlines(), "Not read: T_air"
    )
    cli.load("tower", file, "--map", "T_air=air_temperature:K")
    first = cli.export("--platform", "tower").iloc[0]
    assert (first["start"], first["co2_flux"]) == ("2023-12-01T00:00:00+08:00", 29.2689)
    assert first["air_temperature"] == pytest.approx(270.106 - 273.15)
