"""The inversion against exact solutions, hand calculations, simulated truths and the real London maps."""

import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapefile
from pyffp.calc_footprint_FFP_climatology import FFP_climatology
from pyproj import Transformer
from scipy.special import log_ndtr, ndtri_exp
from scipy.stats import truncnorm

from app.analysing.running import load_run
from app.campaign import describing
from app.demo import SEED
from app.imports.map_layers import source_of_file
from core.demo.long_record import long_record
from core.demo.sources import FACTORS
from core.maps.area import Area
from core.maps.grid import Grid
from core.maps.projection import Projection
from core.maps.totals import densities
from core.methods.inversion.budget import bookkeeping
from core.methods.inversion.settings import Errors, InversionSettings
from core.methods.inversion.solving import Prior, solve
from core.methods.inversion.views import mask_levels
from core.progress import no_progress
from core.quantities.times import HOUR
from devices.files.map_files import map_file
from tests.support import CORNER, mentions, said, states
from tests.towers import AIR, geojson, half_hours, place_tower, rectangle, write_raster

NAMES = ["heating", "commercial", "traffic", "human", "biogenic"]
SPREAD, HIGHEST = np.array([0.6, 0.6, 0.6, 0.3, 0.6]), np.array([4, 4, 4, 2, 4])
MONDAY, (X, Y) = datetime(2024, 1, 8, tzinfo=UTC), CORNER
PER_YEAR = 1.38790  # kg CO₂ m⁻² for 1 µmol m⁻² s⁻¹


def exact(rows):
    """Means and sds of the truncated normal posterior, by Gibbs sampling from its exact conditionals."""
    priors = rows[NAMES].to_numpy()
    weighted = priors / rows[["variance"]].to_numpy()
    precision, pull = weighted.T @ priors + np.diag(SPREAD**-2), weighted.T @ rows["observed"] + SPREAD**-2
    random, state, kept = np.random.default_rng(1), np.ones((400, 5)), []
    for _ in range(250):
        for index, sd in enumerate(np.diag(precision) ** -0.5):
            centre = state[:, index] + (pull[index] - state @ precision[index]) * sd**2
            side = np.where(centre < HIGHEST[index] / 2, -1, 1)  # tails are only precise on the left
            edges = [log_ndtr(side * (edge - centre) / sd) for edge in (0, HIGHEST[index])]
            low, high = np.minimum(*edges), np.maximum(*edges)
            share = random.random(len(state))
            state[:, index] = centre + side * sd * ndtri_exp(np.logaddexp(low + np.log1p(-share), high + np.log(share)))
        kept.append(state.copy())
    return np.mean(kept[100:], axis=(0, 1)), np.std(kept[100:], axis=(0, 1))


def assert_exact(rows, means, sds):
    true_means, true_sds = exact(rows)
    assert np.abs((means - true_means) / true_sds).max() < 0.1
    assert np.asarray(sds) == pytest.approx(true_sds, rel=0.1)


def simulated_cycles(factors, seed=0):
    """70 hours for each row of true `factors`; traffic and people are much alike."""
    random, parts = np.random.default_rng(seed), []
    for number, truth in enumerate(factors):
        priors = random.gamma(3, 1, (70, 5)) * (3, 1, 2, 1, -1)
        priors[:, 3] = 0.5 * priors[:, 2] + 0.1 * priors[:, 3]
        variance = random.uniform(5, 20, 70)
        observed = priors @ truth + random.normal(0, np.sqrt(variance))
        parts.append(
            pd.DataFrame(priors, columns=NAMES).assign(cycle=number, group="all", observed=observed, variance=variance)
        )
    rows = pd.concat(parts, ignore_index=True)
    return rows, solve(rows, np.arange(len(rows)) // 14, InversionSettings(), no_progress)


def test_the_cut_prior():
    prior = Prior.of(Errors())
    assert (prior.mean[0], prior.sd[0]) == pytest.approx((1.063, 0.542), abs=6e-4)
    assert prior.sd[3] == pytest.approx(truncnorm.std(-1 / 0.3, 1 / 0.3, 1, 0.3))


def test_the_papers_table_1():
    change = bookkeeping(np.array([8.1, 2.8, 4.1, 3.3, -0.1]), np.array([5.9, 3.7, 3.2, 2.9, 0.2])).set_index(
        "component"
    )["change"]
    assert (change["anthropogenic"], change["total"]) == pytest.approx((-14.7, -12.6), abs=0.05)


def test_posteriors_are_exact_also_against_a_bound():
    rows, found = simulated_cycles(
        [[1, 1, 1, 1, 1], [-1, 1, 1, 1, 1], [6, 0, 1, 1, 1], [0, 0, 0, 0, 0], [1, -3, 7, 1, 0.5], [-0.3, 1, -0.5, 1, 5]]
    )
    assert found.samples.mean[1, 0] < 0.05 and found.samples.mean[2, 0] > 3.95 and found.samples.converged.all()
    for number, own in rows.groupby("cycle"):
        assert_exact(own, found.samples.mean[number], found.sd[number])


def test_intervals_hold_truths_drawn_from_the_prior_at_their_rate():
    truths = truncnorm.rvs(-1 / SPREAD, (HIGHEST - 1) / SPREAD, 1, SPREAD, (300, 5), random_state=2)
    rows, found = simulated_cycles(truths)
    assert np.mean(np.abs(found.samples.mean - truths) < 1.96 * found.sd) == pytest.approx(0.95, abs=0.02)
    fitted = (rows[NAMES] * found.samples.mean[found.problem]).sum(axis=1)
    misfits = [np.mean((one - rows["observed"]) ** 2 / rows["variance"]) for one in (fitted, found.held_out)]
    assert misfits[0] < 1 < misfits[1] < 1.15


def test_the_90_per_cent_mask_is_that_of_a_sort():
    random = np.random.default_rng(3)
    density, areas = (
        np.exp(random.normal(-12, 3, (6, 5000))).astype(np.float32),
        random.uniform(1, 400, 5000).astype(np.float32),
    )
    inside = (density * areas * (density >= mask_levels(density, areas)[:, None])).sum(axis=1)
    assert inside / (density @ areas) == pytest.approx([0.9] * 6, abs=0.004)


@pytest.fixture(scope="module")
def demo_run(demo_folder):
    path = demo_folder / "demo.fluxvan"
    return load_run(path, describing.overview(path).latest_run("inversion", None).id)


def test_the_demos_factors_follow_from_its_observations_and_recover_the_truth(demo_run):
    observations, factors = (demo_run.scene.result.tables[name].rows for name in ("observations", "factors"))
    for key, rows in list(observations.groupby(["cycle", "group"]))[::13]:
        own = factors.set_index(["cycle", "group"]).loc[key]
        assert_exact(rows, own["mean"].to_numpy(), own["sd"])
    assert not factors.query("component == 'commercial' and group == 'weekday-night'")["error_reduction"].round(9).any()
    # The truth is simulated on a coarser grid, so its factors on this one follow from the true fluxes.
    truth = long_record(np.random.default_rng(SEED + 1)).truth
    truth = truth.groupby(truth["start"] // HOUR * HOUR)[NAMES].mean()
    priors = observations.set_index("start")[NAMES].reindex(truth.index).dropna()
    true_factors = truth.loc[priors.index].sum() / priors.sum()
    assert true_factors.to_dict() == pytest.approx(FACTORS, rel=0.1)
    learnt = factors.query("cycle < '2025-05-12' and error_reduction > 60")  # later weeks are from the drives' model
    assert learnt.groupby("component")["mean"].mean()[NAMES[:3]].tolist() == pytest.approx(
        true_factors[:3].tolist(), abs=0.1
    )
    assert mentions(demo_run.scene.result.warnings, "10 months", "heating", "above a year's mean")
    values = demo_run.scene.result.values
    assert values["rmse_posterior"].value < values["rmse_held_out"].value < values["rmse_prior"].value


def uniform_town(cli, weeks=2, zone="UTC"):
    """A tower on ground that is the same everywhere, so that every prior can be worked out by hand."""
    cli.new(zone, tower="tower")
    place_tower(cli, 32631, X, Y, "--height", 25, "--displacement", 5, "--roughness", 1)
    count = weeks * 336
    air = {
        "air_temperature": 8.2,
        "shortwave_in": 100,
        "wind_direction": np.arange(count) * 37 % 360,
        "co2_flux_error": 2,
    }
    cli.load("tower", half_hours(count, MONDAY, co2_flux=np.random.default_rng(1).normal(20, 1, count), **air, **AIR))


def test_priors_and_eq_3_by_hand(cli):
    uniform_town(cli)
    cover = np.tile(np.array([[1, 2], [3, 4]], np.uint8), (120, 120))
    cli.ok(
        "layer",
        cli.campaign,
        write_raster(cli.folder / "c.tif", cover, 32631, X - 1200, Y + 1200, 10),
        "--kind",
        "land-cover",
        "--classes",
        "1=houses,2=grass,3=local road,4=commercial",
    )
    people = write_raster(cli.folder / "p.tif", np.full((24, 24), 100, np.uint8), 32631, X - 1200, Y + 1200, 100)
    for kind in ("population", "day-population"):
        cli.ok("layer", cli.campaign, people, "--kind", kind)
    flat = ",".join(["1"] * 24)
    profiles = [f"{name}.profile={flat}" for name in ("commercial", "traffic", "human")]
    result = cli.run(*profiles, "as_published=true", analysis="inversion")
    for code in ("prior-made", "whole-weeks", "convergence", "all-components", "misfit", "held-out-skill", "population",
        "traffic-timing", "filled-weather", "flux-errors", "displacement", "street-counts"):  # fmt: skip
        assert states(result, code) == {"pass"}, code
    for code in ("building-heights", "building-normalisation", "leaf-off-season", "whole-year", "error-reduction"):
        assert states(result, code) == {"warn"}, code
    assert states(result, "independent-weeks") == {"pass"}  # two weeks cannot share much
    rows = cli.table("observations")
    assert rows["variance"].tolist() == pytest.approx([2**2 / 2 + 5] * 336)
    assert rows.groupby(["cycle", "group"]).size().tolist() == [50, 70, 40, 56, 50, 70]
    light = 0.0205 * 2.116 * 100
    by_hand = {
        "heating": 0.0102 * 10 * 100 * 0.7 * 1.159 * rows["heating_factor"],
        "commercial": 0.2 * 100 * 0.25 * 0.7 * 1.159 * rows["commercial_factor"],
        "traffic": 0.25 / 6 * 1000 / 1000 * 0.285 * 1e9 / (44.01 * 86_400),
        "human": 280 * 100 / 1e4,
        "biogenic": 0.25 * (1.08 * np.exp(0.064 * 8.2) - light * 16.3 / (light + 16.3)),
    }
    for name, expected in by_hand.items():
        assert rows[name].to_numpy() == pytest.approx(np.broadcast_to(expected, 336), rel=1e-3), name
    # A quarter of the area that gives 90 % of what pyffp has on this grid is each kind of building.

    peer = FFP_climatology(
        zm=[20],
        z0=[1],
        h=[1400],
        ol=[-50],
        sigmav=[1.1],
        ustar=[0.45],
        wind_dir=[20],
        domain=[-1000, 1000, -1000, 1000],
        dx=4,
        rs=None,
        smooth_data=None,
        verbosity=0,
    )["fclim_2d"]
    mask = 16 * np.searchsorted(np.cumsum(np.sort(peer, axis=None)[::-1]), 0.9 * peer.sum())
    assert (rows["heating_factor"][0], rows["commercial_factor"][0]) == pytest.approx(
        (mask / 4 / 400 / 400, mask / 4 / 400 / 150), rel=0.03
    )

    # Eqs. 4 and 5, for the first week.
    own = cli.table("factors").query("cycle == '2024-01-08' and component == 'human'")
    hours, week = (
        np.array([50, 70, 20, 28]),
        cli.table("weekly").query("week == '2024-01-08' and component == 'human'").iloc[0],
    )
    assert (week["posterior"], week["sd"]) == pytest.approx(
        (2.8 * hours @ own["mean"] / 168, 2.8 * np.sqrt(hours @ own["sd"] ** 2 / 168)), rel=1e-3
    )
    for name, column in (("human@2024-01-08", "posterior"), ("human_sd@2024-01-08", "sd")):
        assert cli.export("--run", 1, "--layer", name)["value"].mean() == pytest.approx(week[column], rel=1e-3)
    annual, weekly = cli.table("annual").set_index("component"), cli.table("weekly").query("component == 'human'")
    assert annual["sd"]["human"] == pytest.approx(PER_YEAR * np.hypot(*weekly["sd"]) / 2, rel=1e-4)
    assert cli.export("--run", 1, "--layer", "total")["value"].mean() == pytest.approx(annual["posterior"]["total"])
    assert "Did you mean" in cli.fails(
        "export", cli.campaign, cli.folder / "a.csv", "--run", 1, "--layer", "total@2024-01-09"
    )


def test_inventories_alone_two_towers_and_what_cannot_be_told_apart(cli):
    uniform_town(cli, zone="Asia/Kolkata")
    place_tower(cli, 32631, X + 200, Y, "--height", 25, "--displacement", 5, "--roughness", 1, name="second")
    rain = np.arange(672) == 100
    cli.load("second", half_hours(672, MONDAY, co2_flux=20, wind_direction=90, precipitation=1.0 * rain, **AIR)[:-48])
    square = cli.write(
        "square.geojson", geojson([rectangle(X - 1500, X + 1500, Y - 1500, Y + 1500, tonnes=9 * 13_879)], 32631)
    )
    assert "--unit" in cli.fails("layer", cli.campaign, square, "--kind", "human-inventory")
    cli.ok("layer", cli.campaign, square, "--kind", "biogenic-inventory", "--unit", "t/yr")
    flat = write_raster(cli.folder / "flat.tif", np.full((3, 3), 13.879), 32631, X - 1500, Y + 1500, 1000)
    cli.ok("layer", cli.campaign, flat, "--kind", "traffic-inventory", "--unit", "kg/m2/yr")
    result = cli.run("traffic.profile=" + ",".join(["1"] * 24), analysis="inversion")
    rows = cli.table("observations")
    assert rows[["biogenic", "traffic"]].to_numpy() == pytest.approx(10, rel=1e-3)
    assert rows.groupby("start").size().eq(2).all() and rows["start"].str.endswith(":00:00+05:30").all()
    assert cli.table("filters").query("tower == 'second' and filter == 'rain'")["removed"].item() == 9
    assert mentions(result["warnings"], "Traffic and soil and plants cannot be told apart") and mentions(
        result["warnings"], "Left out: heating"
    )
    assert mentions(result["warnings"], "second has no random error", "2.12")
    for code in ("shared-hours", "inventory-place", "factor-bounds"):
        assert states(result, code) == {"pass"}, code
    assert not said(result, "leaf-off-season")  # an inventory has no leaves
    tangled = next(one for one in result["checks"] if one["code"] == "told-apart")
    assert tangled["values"] == ["annual_traffic", "annual_biogenic"]
    for figure in result["figures"]:
        cli.ok("export", cli.campaign, cli.folder / "figure.png", "--run", 1, "--figure", figure)


def test_a_lone_road_a_misplaced_inventory_and_factors_at_their_bound(cli):
    uniform_town(cli)
    road = cli.write("road.geojson", geojson([rectangle(X - 900, X + 900, Y + 100, Y + 120, tonnes=500)], 32631))
    far = cli.write("far.geojson", geojson([rectangle(X + 9000, X + 9100, Y, Y + 100, tonnes=5)], 32631))
    cli.ok("layer", cli.campaign, road, "--kind", "traffic-inventory", "--unit", "t/yr")
    cli.ok("layer", cli.campaign, far, "--kind", "heating-inventory", "--unit", "t/yr")
    result = cli.run(analysis="inversion")
    area = result["values"]["study_area"]["value"]
    assert area == pytest.approx(9, rel=0.02)  # the ground beside the road is empty, not unknown
    assert result["values"]["annual_total_prior"]["value"] * area * 1000 == pytest.approx(500, rel=0.01)
    assert mentions(result["warnings"], "far.geojson has nothing in the study area")
    assert mentions(result["warnings"], "too low for traffic", "sit at their highest")
    assert states(result, "misfit") == states(result, "traffic-timing") == {"warn"}
    assert states(result, "error-reduction") == states(result, "footprint-mapped") == {"pass"}
    place_tower(cli, 32631, X + 200, Y, "--height", 25, "--displacement", 5, "--roughness", 1, name="later")
    cli.load("later", half_hours(672, datetime(2024, 3, 4, tzinfo=UTC), co2_flux=20, wind_direction=90, **AIR))
    assert "share only 0 hours" in cli.fails("run", cli.campaign, "inversion")


def test_weekdays_alone_give_no_year(cli):
    uniform_town(cli, weeks=1)
    place_tower(cli, 32631, X + 200, Y, "--height", 25, "--displacement", 5, "--roughness", 1, name="brief")
    cli.load("brief", half_hours(144, MONDAY, co2_flux=20, wind_direction=90, **AIR))
    flat = write_raster(cli.folder / "flat.tif", np.full((3, 3), 27.0), 32631, X - 1500, Y + 1500, 1000)
    cli.ok("layer", cli.campaign, flat, "--kind", "heating-inventory", "--unit", "kg/m2/yr")
    result = cli.run("cell_size=100", analysis="inversion")
    assert states(result, "whole-weeks") == {"fail"} and "annual_total" not in result["values"]
    assert states(result, "shared-hours") == states(result, "heating-timing") == {"warn"}


def test_totals_are_kept_in_any_shape_and_projection(cli):
    area, random = Area.around(Grid(Projection(32631), 20), X, Y, 600), np.random.default_rng(4)
    east, north = Transformer.from_crs(32631, 3035, always_xy=True).transform(X, Y)
    line = {
        "type": "Feature",
        "properties": {"n": 7},
        "geometry": {"type": "MultiLineString", "coordinates": [[[X, Y], [X + 90, Y + 7]], [[X, Y], [X, Y - 33]]]},
    }
    point = {"type": "Feature", "properties": {"n": 5}, "geometry": {"type": "Point", "coordinates": [X + 3, Y]}}
    shapes = [
        rectangle(X + 1, X + 1.2, Y + 1, Y + 1.3, n=3),
        rectangle(X - 77, X + 130, Y, Y + 61, n=11),
        rectangle(X + 500, X + 700, Y, Y + 40, n=8),
        line,
        point,
    ]
    fine, coarse = random.random((90, 90)), random.random((4, 4))
    for path, total in (
        (write_raster(cli.folder / "fine.tif", fine, 3035, east - 300, north + 300, 7), fine.sum()),
        (write_raster(cli.folder / "coarse.tif", coarse, 3035, east - 400, north + 400, 200), coarse.sum()),
        (cli.write("shapes.geojson", geojson(shapes, 32631)), 3 + 11 + 8 / 2 + 7 + 5),
    ):
        source = source_of_file(map_file(path), "population", unit="people", field="n")
        assert densities([source], area).sum() * 400 == pytest.approx(total, rel=1e-9)


@pytest.mark.walk
def test_london(cli, data):
    """Real rasters, streets, population, profiles and daily temperatures.

    The tower, and so its sunshine, are simulated.
    """
    gis, profiles, x, y = data / "gis/london", data / "activity/london", 532_325, 181_660
    cli.new("Europe/London", tower="tower")
    place_tower(cli, 27700, x, y, "--height", 150)
    daily = pd.read_csv(profiles / "dailyTemperature_2015.csv", skiprows=3).iloc[4:32, 1].to_numpy()
    table = half_hours(
        28 * 48,
        datetime(2015, 1, 5, tzinfo=UTC),
        co2_flux=40,
        air_temperature=daily.repeat(48),
        wind_direction=np.arange(28 * 48) * 37 % 360,
        **AIR,
    )
    cli.load("tower", table, "--simulated")
    for name, kind, *options in (
        ("landcover_barb_1m_v3.tif", "land-cover", "--classes", "1=paved,2=vegetation,3=water,4=buildings"),
        ("dsm_barb_1m_tif.tif", "surface"),
        ("dem_barb_1m_tif.tif", "terrain"),
        ("streets.geojson", "streets"),
        ("griddedResidentialPopulation.shp", "population", "--field", "Pop"),
    ):
        cli.ok("layer", cli.campaign, gis / name, "--kind", kind, *options)
    weekly = {"traffic": "weeklyTraffic.csv", "heating": "LondonBuildingProfiles.csv"}
    weekly = {name: pd.read_csv(profiles / file, skiprows=3).iloc[:168, 1] for name, file in weekly.items()}
    settings = [f"{name}.profile={','.join(map(str, values))}" for name, values in weekly.items()]
    result = cli.run(*settings, "allow_sublayer=true", "roughness.radius=280", analysis="inversion")
    assert (
        "simulated" in result["warnings"][0]
        and mentions(result["warnings"], "sunshine is not measured")
        and mentions(said(result, "displacement"), "come from the height maps")
    )
    assert states(result, "building-heights") == {"pass"} and "warn" in states(result, "population")
    assert states(result, "footprint-mapped") == {"warn"}
    cells, annual = cli.table("cell_terms"), cli.table("annual").set_index("component")["prior"] / PER_YEAR
    east, north = cells["easting"].to_numpy(), cells["northing"].to_numpy()

    # Each cell's people, from the 500 m square that holds its middle.
    squares = shapefile.Reader(gis / "griddedResidentialPopulation.shp")
    across, up = Transformer.from_crs(32630, 32631, always_xy=True).transform(east, north)
    people = sum(
        one.record["Pop"]
        * 400
        / 500**2
        * np.sum((across >= west) & (across < east_edge) & (up >= south) & (up < north_edge))
        for one in squares.iterShapeRecords()
        for west, south, east_edge, north_edge in [one.shape.bbox]
    )
    assert cells["asleep"].sum() * 400 / 120 == pytest.approx(people, rel=0.01)
    per_hectare = people / len(cells) * 25
    assert annual["heating"] == pytest.approx(0.0102 * (18.2 - daily).mean() * per_hectare * 0.7 * 1.159, rel=0.02)
    with rasterio.open(gis / "landcover_barb_1m_v3.tif") as raster:
        assert cells["soil"].mean() == pytest.approx((raster.read(1) == 2).mean(), abs=0.005)

    # Vehicle-metres, from points along each street.
    volumes = {
        "primary": 15_000,
        "trunk": 15_000,
        "secondary": 6000,
        "tertiary": 6000,
        "residential": 1000,
        "unclassified": 1000,
        "service": 200,
        "living_street": 200,
    }
    to_grid, mapped, metres = (
        Transformer.from_crs(4326, 32630, always_xy=True),
        set(zip(east // 20, north // 20, strict=True)),
        0,
    )
    for street in json.loads((gis / "streets.geojson").read_text(encoding="utf-8"))["features"]:
        if street["geometry"]["type"] == "LineString" and street["properties"].get("tunnel") != "yes":
            line = np.array(to_grid.transform(*np.array(street["geometry"]["coordinates"]).T))
            along = np.r_[0, np.cumsum(np.hypot(*np.diff(line)))]
            points = (np.interp(np.linspace(0, along[-1], 200), along, one) // 20 for one in line)
            share = np.mean([point in mapped for point in zip(*points, strict=True)])
            metres += share * along[-1] * volumes.get(street["properties"]["highway"].removesuffix("_link"), 0)
    assert annual["traffic"] == pytest.approx(
        metres / 1000 * 0.285 * 1e9 / (44.01 * 86_400) / (400 * len(cells)), rel=0.01
    )
