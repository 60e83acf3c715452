"""The checks of a footprint's inputs, and of its result."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from core.analysis.result import Result
from core.checks import Check, as_checks
from core.maps.city_checks import ground_checks
from core.maps.sources import TERRAIN, MapSource, of_kind
from core.methods.footprint import checks
from core.methods.footprint.climatology import OnTheMap
from core.methods.footprint.conditions import Conditions
from core.methods.footprint.settings import MOST_CELLS_ACROSS, FootprintSettings, Physics
from core.methods.footprint.validity import SHORT_TITLES, SUBLAYER, USES, Footprints
from core.quantities.as_text import counted, listed
from core.remedies import Remedy

_MOST_REJECTED = 0.1
_ABOVE_ROOFS = 1.5  # times their height: the least that the roughness sublayer reaches, over dense blocks
_FAR_APART = 3.0  # in neutral air the models are already more than a factor of two apart
_LEAST_COVERED = 0.7  # of the mean footprint
_MOST_UNCOVERED = 0.01  # of the periods
_ALLOW = "Allow a low sensor to keep those periods, with footprints that are only a guide."
_FETCH_USES = ("wind", "roughness", "sigma_w")


def _of_inputs(air: Conditions, names: Collection[str]) -> list[Check]:
    return as_checks(one for name, one in (air.assumed | air.given).items() if name in names)


def _sublayer(air: Conditions, found: Footprints, model: str) -> list[Check]:
    if rejected := int(np.sum(found.reasons == SUBLAYER)):
        message = (
            f"The sensor is too low for FFP in {counted(rejected, 'period')}: it is in the roughness sublayer, where "
            f"single buildings stir the air. {_ALLOW}"
        )
        return [checks.ROUGHNESS_SUBLAYER.warn(message, Remedy.setting("allow_sublayer", True))]
    give = Remedy.field(air.tower, "roughness") if air.from_wind else None
    if low := int(found.in_sublayer.sum()):
        message = (
            f"The sensor is lower than {SHORT_TITLES[model]} was made for: {counted(low, 'period is', 'periods are')} "
            f"in the roughness sublayer{', going by the wind profile' * air.from_wind}, where single buildings stir "
            "the air. Quote the footprints as a guide only."
        )
        return [checks.ROUGHNESS_SUBLAYER.warn(message, give)]
    if air.from_wind:
        return [checks.ROUGHNESS_SUBLAYER.unchecked(air.assumed["roughness"], give)]
    if not found.valid.any():
        return []
    if air.by_sector is not None:  # dense roofs are smooth, so their roughness length hides a low sensor
        sectors = np.rint(air.direction[found.valid] * len(air.by_sector) / 360).astype(int) % len(air.by_sector)
        sensor = (air.height + air.displacement)[found.valid]
        if (among := sensor < _ABOVE_ROOFS * air.by_sector["mean"].to_numpy()[sectors]).mean() > _MOST_REJECTED:
            message = (
                f"In {counted(int(among.sum()), 'period')} the sensor is under {_ABOVE_ROOFS} times the mean height "
                "of what stands upwind. It then sees single buildings, which no footprint model describes. Quote "
                "the footprints as a guide only."
            )
            return [checks.ROUGHNESS_SUBLAYER.warn(message)]
    return [checks.ROUGHNESS_SUBLAYER.passed()]


def _thin_objects(air: Conditions) -> list[Check]:
    if air.by_sector is None or not (count := int((air.by_sector["thin"] > 0).sum())):
        return []
    top = air.by_sector.loc[air.by_sector["thin"].idxmax()]
    message = (
        f"In {counted(count, 'direction')}, things too thin to slow the wind, such as cranes or spires, are taken out "
        f"of the height maps. The highest is {top['thin']:.0f} m, towards {top['direction']:.0f}°."
    )
    return [checks.THIN_OBJECTS.passed(message)]


def terrain_checks(air: Conditions, found: Footprints, maps: Sequence[MapSource], radius: float) -> list[Check]:
    if not (air.place and found.valid.any() and of_kind(maps, TERRAIN)):
        return []
    from core.methods.footprint.roughness import relief

    if np.isnan(rise := relief(maps, air.place, radius)):
        return []
    height = float(np.median(air.height[found.valid]))
    text = (
        f"Within {radius:g} m the ground varies by {rise:.0f} m, and the sensor is {height:.0f} m above the "
        "displacement."
    )
    if rise > height:
        return [checks.FLAT_TERRAIN.warn(f"{text} The models take it as flat, so the footprints are only a guide.")]
    return [checks.FLAT_TERRAIN.passed(text)]


def city_checks(maps: Sequence[MapSource], mapped: OnTheMap | None) -> list[Check]:
    if mapped is None:
        return []
    weights = mapped.climatologies[0].weights
    return ground_checks(maps, mapped.area, mapped.cover, weights, "the mapped footprint", checks.COVER_EXTENT.values)


def _models(result: Result) -> list[Check]:
    if "models" not in result.tables:
        return []
    rows = result.tables["models"].rows
    ratios = listed(f"{row.ratio:.2f} times as long by {SHORT_TITLES[str(row.model)]}" for row in rows.itertuples())
    text = f"In the same periods, the 80 % distance is {ratios}."
    if rows["ratio"].between(1 / _FAR_APART, _FAR_APART).all():
        return [checks.MODEL_AGREEMENT.passed(text)]
    doubt = f"The models disagree widely. {text} Quote far distances and source areas with their model's name."
    return [checks.MODEL_AGREEMENT.warn(doubt, Remedy.setting("model"))]


def _height_maps(air: Conditions, radius: float) -> list[Check]:
    if air.by_sector is None:
        return []
    doubts = []
    if (least := air.by_sector["mapped"].min()) < 0.9:
        message = f"In some directions the height maps cover only {100 * least:.0f} % of the {radius:g} m."
        message += " Add a larger map, or take the roughness from a smaller circle."
        doubts.append(checks.HEIGHT_MAPS.warn(message, Remedy.setting("roughness.radius")))
    if built := int((air.by_sector["plan"] > 0.9).sum()):
        message = (
            f"In {counted(built, 'direction')} over 90 % of the ground counts as built on. Check that the heights are "
            "above the ground and not above sea level, that they share one unit, and that open ground is 0 and no gap."
        )
        doubts.append(checks.HEIGHT_MAPS.warn(message))
    if smooth := int((air.by_sector["roughness"] <= 0.03).sum()):
        message = (
            f"In {counted(smooth, 'direction')} the formula gives next to no roughness, so its floor of 0.03 m is "
            "used. That suits open ground or water. If buildings stand there, check the height maps."
        )
        doubts.append(checks.HEIGHT_MAPS.warn(message))
    return doubts or [checks.HEIGHT_MAPS.passed()]


def input_checks(air: Conditions, found: Footprints, settings: Physics, model: str = "ffp") -> list[Check]:
    """Of `FOOTPRINT_ASSUMPTIONS`, those that matter to the `model` which gave `found`."""
    return [
        *_of_inputs(air, {"displacement", "length", "from_maps", *USES[model]}),
        *_sublayer(air, found, model),
        *air.on_maps,
        *_thin_objects(air),
        *_height_maps(air, settings.roughness.radius),
    ]


def _valid_periods(result: Result, found: Footprints) -> Check:
    if found.valid.all():
        return checks.VALID_PERIODS.passed("Every period is within the model's limits.")
    counts = result.tables["rejected"].rows
    reasons = "; ".join(f"{row.reason} ({row.periods:,})" for row in counts.itertuples())
    message = f"{counted(int(counts['periods'].sum()), 'period is', 'periods are')} rejected: {reasons}."
    remedy = Remedy.setting("allow_sublayer", True) if np.any(found.reasons == SUBLAYER) else None
    if not found.valid.any():
        advice = _ALLOW if remedy else "Check the tower's heights and columns, or try another model."
        return checks.VALID_PERIODS.fail(f"{message} {advice}", remedy)
    if np.mean(~found.valid) > _MOST_REJECTED:
        advice = _ALLOW if remedy else "Quote the result as that of the other periods."
        return checks.VALID_PERIODS.warn(f"{message} {advice}", remedy)
    return checks.VALID_PERIODS.passed(message)


def _grid(result: Result, mapped: OnTheMap, settings: FootprintSettings) -> list[Check]:
    (west, east, _, _), size = mapped.area.bounds, mapped.area.grid.size
    missing = [f"{share * 100:.0f} %" for share in (0.5, 0.7, 0.8) if share not in mapped.climatologies[0].levels]
    peak, width = float(result.tables["periods"].rows["peak_distance"].median()), float(east - west)
    # Only values that the settings' own limits allow are suggested.
    wider = min(width, 30_000.0, MOST_CELLS_ACROSS * (settings.cell_size or np.inf) / 2)
    finer = max(float(np.floor(2 * peak)), float(np.ceil(width / MOST_CELLS_ACROSS)))
    extent = checks.MAP.passed()
    if missing:
        extent = checks.MAP.warn(
            f"The map is too small for the {listed(missing)} source area. Let it reach further.",
            Remedy.setting("radius", wider if wider > max(width / 2, 20) else None),
        )
    return [
        extent,
        checks.CELL_SIZE.warn_if(
            peak < size / 4,
            f"Cells of {size:g} m are coarse beside a peak distance of {peak:.3g} m, so shares are inexact. Make them "
            "smaller.",
            Remedy.setting("cell_size", finer if finer < size else None),
        ),
    ]


def _land_cover(result: Result, mapped: OnTheMap, has_cover: bool, least: float) -> list[Check]:
    add_cover = Remedy.action("layer", "land-cover")
    if not mapped.cover:
        message = "No land cover or street lies near the tower. Check its position and their coordinate system."
        return [checks.COVER_EXTENT.warn(message, add_cover)] * has_cover
    shares = result.tables["periods"].rows["mapped"]
    held = (
        f"The land cover holds {100 * shares.mean():.0f} % of the mean footprint, and the fractions are of that part."
    )
    found = [
        checks.COVER_EXTENT.warn(f"{held} Add one that reaches further.", add_cover)
        if shares.mean() < _LEAST_COVERED
        else checks.COVER_EXTENT.passed(held)
    ]
    if thin := int((shares < least / 100).sum()):
        message = (
            f"{counted(thin, 'period has', 'periods have')} under {least:g} % of the footprint on the land cover, and "
            "so no fractions."
        )
        advice, remedy = "Add a land cover that reaches further, or ask for less.", Remedy.setting("least_mapped")
        matters = thin > _MOST_UNCOVERED * shares.count()
        found.append(
            checks.COVER_EXTENT.warn(f"{message} {advice}", remedy) if matters else checks.COVER_EXTENT.passed(message)
        )
    if mapped.cover.roads_drawn:
        message = (
            "The road fraction is rough: roads are the campaign's streets, drawn 4 to 14 m wide by their class unless "
            "they state a width. Add a land cover that holds roads."
        )
        found.append(checks.ROAD_WIDTHS.warn(message, add_cover))
    elif "road" in mapped.cover.covers:
        found.append(checks.ROAD_WIDTHS.passed())
    if unnamed := [name for name in mapped.cover.names if name.startswith("class ")]:
        message = f"The land cover's {listed(unnamed)} count as no kind of cover. Add it again, and name its classes."
        return [*found, checks.COVER_CLASSES.warn(message, add_cover)]
    return [*found, checks.COVER_CLASSES.passed()]


def judge(
    result: Result,
    air: Conditions,
    found: Footprints,
    mapped: OnTheMap | None,
    has_cover: bool,
    settings: FootprintSettings,
) -> list[Check]:
    verdicts = [
        replace(one, values=checks.ON_THE_MAP) if one.code == checks.CROSSWIND_SPREAD.code else one
        for one in input_checks(air, found, settings, settings.model)
    ]
    valid = _valid_periods(result, found)
    if valid.is_raised and np.any(found.reasons == SUBLAYER):  # its reasons name the low sensor already
        verdicts = [
            replace(one, message=valid.message) if one.code == checks.ROUGHNESS_SUBLAYER.code else one
            for one in verdicts
        ]
    verdicts += [valid, *_models(result)]
    if mapped:
        verdicts += _grid(result, mapped, settings) + _land_cover(result, mapped, has_cover, settings.least_mapped)
    elif found.valid.any() and settings.model != "kljun-2004":
        message = f"There is no map, as the tower has no {'wind direction' if air.place else 'position'}. Add it."
        remedy = Remedy.action("import", platform=air.tower) if air.place else Remedy.field(air.tower, "position")
        verdicts.append(checks.MAP.unchecked(message, remedy))
    if "fetch" in result.tables:
        only_fetch = _of_inputs(air, set(_FETCH_USES) - set(USES[settings.model]))
        verdicts += [replace(one, values=checks.FETCH_DIRECTIONS.values) for one in only_fetch]
        empty = int(result.tables["fetch"].rows["fetch"].isna().sum())
        message = (
            f"The fetch's area is too small, as no usable period has its wind from {empty} of its 72 directions. "
            "Use a longer record."
        )
        verdicts.append(checks.FETCH_DIRECTIONS.warn_if(empty, message))
    return verdicts
