"""Real data, against reference/methods.md and the READMEs beside the files."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from tests.support import drive, mentions, said

RULES = "friction velocity", "sensible heat flux", "surface minus air", "stationarity", "rain"


def test_bengaluru_from_its_raw_files(cli, data):
    cli.new("Asia/Kolkata")
    for file in sorted((data / "mobile/bengaluru-2019").glob("2019*")):
        cli.load("van", file)
    cli.run(
        "tower.co2=430",
        "tower.resistance=40",
        "tower.air_temperature=27",
        "tower.air_pressure=91",
        "tower.h2o=25",
        "as_published=true",
    )
    cells = cli.table("cells")
    top = cells.loc[cells["co2_flux"].idxmax()]
    assert mentions(said(cli.last, "round-rules"), *RULES)
    assert len(cells) == pytest.approx(970, abs=5)
    assert [cells["co2_flux"].mean(), cells["co2_flux"].median()] == pytest.approx([52.0, 48.7], abs=0.05)
    assert (round(top["co2_flux"]), top["easting"], top["northing"]) == (220, 785_350, 1_441_470)


def test_bengaluru_join_equals_the_authors_table(cli, data):
    cli.new("Asia/Kolkata")
    for file in sorted((data / "mobile/bengaluru-2019").glob("2019*")):
        cli.load("van", file)
    ours = cli.export("--platform", "van").dropna(subset="latitude")
    theirs = pd.read_csv(data / "mobile/bengaluru-2019/joined_file.csv")
    assert ours["time"].str[:19].str.replace("T", " ").tolist() == theirs["date(LT)"].tolist()
    np.testing.assert_allclose(ours["latitude"], theirs["Latitude"], atol=1e-9)
    assert (ours["co2_wet"].to_numpy() == theirs["LI-COR_CO2 (ppm)"].to_numpy()).sum() == 2995


@pytest.mark.parametrize(("name", "mean"), [("dataSummer2015.geojson", 35.03), ("dataWinter2016.geojson", 25.76)])
def test_vancouver_cells(cli, data, name, mean):
    """Each of the authors' cells goes in as one reading, and must come out with their flux."""
    folder = data / "mobile/vancouver-2015-2016"
    above = json.loads((folder / "tower-values.json").read_text())[name]
    features = pd.DataFrame(feature["properties"] for feature in json.loads((folder / name).read_text())["features"])
    theirs = features[["co2_avg", "co2_avg_e"]].dropna().astype(float)
    cli.new()
    place = 20 * np.arange(len(theirs)) + 10
    cli.load("van", drive(place, np.full(len(theirs), 10), co2=theirs["co2_avg"].to_numpy()))
    cli.run(
        f"tower.co2={above['background_co2_ppm']}",
        f"tower.resistance={above['r_aH_s_m']}",
        f"tower.air_density={above['air_density_kg_m3']}",
    )
    ours = cli.table("cells").sort_values("easting")["co2_flux"] * 44.01e-9 * 3600 * 1e4  # kg ha⁻¹ h⁻¹
    np.testing.assert_allclose(ours, theirs["co2_avg_e"], atol=1e-7)
    assert ours.mean() == pytest.approx(mean, abs=0.005)


@pytest.mark.walk
def test_berlin_resistance(cli, data):
    """A short simulated round in each half hour with Q_H above 50 W m⁻². The README's 23.28 s/m rounds ρ and σ."""
    file = data / "towers/berlin/eddy_covariance_data.csv"
    table = pd.read_csv(file)
    usable = table[table.filter(regex=r"\((H|T_40m_Avg|Rl_\w+)\)").notna().all(axis=1) & (table.iloc[:, 2] > 50)]
    ends = [
        datetime.strptime(f"{day} {time}", "%d.%m.%Y %H:%M:%S").replace(tzinfo=UTC)
        for day, time in usable.to_numpy()[:, :2]
    ]
    cli.new("Europe/Berlin", van="mobile", tower="tower")
    cli.load("tower", file, "--stamp", "end")
    cli.load("van", pd.concat([drive([10, 30], [10, 10], end - timedelta(minutes=15), co2=410) for end in ends]))
    cli.run("tower.co2=400")
    assert cli.table("rounds")["resistance"].median() == pytest.approx(23, abs=0.5)
    cli.run("tower.co2=400", "tower.air_density=1.2", "tower.h2o=0")
    resistance = cli.table("rounds")["resistance"]
    heat, air, down, up = (usable.filter(like=f"({name}").iloc[:, 0] for name in ("H)", "T_40m", "Rl_down", "Rl_up"))

    def recipe(sigma):
        return 1.2 * 1005 * (((up - 0.069 * down) / (0.931 * sigma)) ** 0.25 - 273.15 - air) / heat

    assert (len(resistance), round(recipe(5.67e-8).median(), 2)) == (163, 23.28)
    np.testing.assert_allclose(resistance, recipe(5.670374419e-8), rtol=1e-9)


def test_birmingham_maps_methane_from_one_file_each(cli, data):
    """The README gives a peak of 3.31 ppm on the first day; the tower values are assumed."""
    cli.new("America/Chicago")
    for file in sorted((data / "mobile/birmingham-2017").iterdir()):
        cli.load("van", file)
    run = cli.run("tower.ch4=1.9", "tower.resistance=40", "tower.air_temperature=20", "tower.air_pressure=100")
    cells = cli.table("cells")
    assert cells["co2_flux"].isna().all() and len(cells) > 150
    assert cells["latitude"].between(33.4, 33.6).all() and cells["longitude"].between(-86.9, -86.7).all()
    assert 2.5 < cells["ch4"].max() <= 3.31
    np.testing.assert_allclose(cells["ch4_flux"], (cells["ch4"] - 1.9) * 100e3 / (8.31446 * 293.15) / 40, atol=1e-6)
    assert mentions(run["warnings"], "Wet CH₄ could not be converted")
    assert sum("Drive there again" in one for one in run["warnings"]) == 1
    assert mentions(run["warnings"], "Only one round saw", "The mean owes")
    assert mentions(run["warnings"], "Rounds 1", "leaps")


@pytest.mark.walk
def test_hamburg_maps_with_its_lag(cli, data):
    """The README gives 18,620 rows with maxima of 1521.96 and 4.522 ppm; the tower values are assumed."""
    cli.new("Europe/Berlin")
    cli.load("van", data / "mobile/hamburg-2018/Hamburg_G2301_20181024.xlsx", "--lag", 28)
    cli.load("van", data / "mobile/hamburg-2018/20181024-095557.gpx")
    cli.run("tower.co2=410", "tower.ch4=1.93", "tower.resistance=40", "tower.air_temperature=12", "as_published=true")
    cells, left_out = cli.table("cells"), cli.table("left_out")
    assert cells["readings"].sum() + left_out.loc[left_out["gas"] == "co2", "readings"].sum() == 18_620
    assert mentions(said(cli.last, "round-rules"), *RULES)
    assert cells["readings"].sum() > 18_000 and cells["latitude"].between(53.5, 53.7).all()
    assert cells["co2"].min() > 390 and 600 < cells["co2"].max() <= 1521.96 and 2.5 < cells["ch4"].max() <= 4.522
    assert cli.export("--platform", "van")["time"].iloc[0].startswith("2018-10-24T09:52:08.28")
