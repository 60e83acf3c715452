"""What a footprint model needs to know of each of a tower's periods, and where that came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from core.checks import Check
from core.errors import MissingInput
from core.maps.area import Area
from core.maps.city_checks import CITY_HEIGHTS, heights_checks
from core.maps.grid import Grid
from core.maps.projection import Place
from core.maps.sources import BUILDING_HEIGHT, CANOPY, OPENSTREETMAP, SURFACE, MapSource
from core.maps.stand_ins import stand_ins, stands_in
from core.measurements.campaign import Platform
from core.measurements.periods import Periods, first_known
from core.measurements.platform_data import PlatformData
from core.methods.footprint import checks
from core.methods.footprint.boundary_layer import modelled_heights
from core.methods.footprint.models import profile_wind
from core.methods.footprint.settings import Physics
from core.methods.scopes import takes_city_heights
from core.quantities.arrays import Floats, Mask
from core.quantities.as_text import counted, number
from core.quantities.constants import STANDARD_PRESSURE, ZERO_CELSIUS
from core.quantities.similarity import inverse_obukhov_length
from core.quantities.sun import solar_elevations
from core.quantities.times import MINUTE
from core.remedies import Remedy

_USUAL_TEMPERATURE, _USUAL_LATITUDE = 15.0, 45.0
_SIGMA_V = 1.9  # over u*, in neutral air
_NEUTRAL = 1e9  # m, for an infinite Obukhov length
_LEAST_MAPPED = 0.25  # of a sector, to give its roughness
_CITY_ALL_ROUND = 0.6  # of the radius, so that every sector has more than that
_DEEP_LAYER = 10  # times the sensor's height; from there up it changes FFP's distances by a ninth at most
_MOST_SHALLOW = 0.1  # of the periods


@dataclass(frozen=True)
class Conditions:
    """SI units; `height` is above the displacement.

    `assumed` holds a check for each input that stands in, and `given` a pass for those that need not.
    Without a typed or mapped roughness, `roughness` is estimated from the wind, and `from_wind` is set.
    """

    periods: Periods
    place: Place | None
    height: Floats
    displacement: Floats
    roughness: Floats
    from_wind: bool
    ustar: Floats
    length: Floats
    wind: Floats
    direction: Floats
    sigma_v: Floats
    sigma_w: Floats
    layer: Floats
    daylight: Mask
    by_sector: pd.DataFrame | None
    roughness_method: str
    assumed: dict[str, str]
    given: dict[str, str] = field(default_factory=dict)
    tower: str = ""
    on_maps: tuple[Check, ...] = ()  # of the height maps, if they are used


def turbulence_periods(tower: PlatformData) -> Periods:
    """Those of the friction velocity, and any others of that length in which there is wind or heat."""
    if not len(ustar := tower.good("friction_velocity")):
        raise MissingInput(
            f"{tower.platform.name} has no friction velocity. Run eddy covariance, or import its fluxes, and say "
            "which column holds it if need be.",
            Remedy.action("run", "eddy-covariance"),
            Remedy.option("map", "COLUMN=friction_velocity", tower.platform.name),
        )
    length = int(np.median(ustar.ends - ustar.times)) or ustar.step or 30 * MINUTE
    others = [tower.series(name) for name in ("friction_velocity", "wind_direction", "sensible_heat_flux")]
    times = np.concatenate([ustar.middles, *(one.middles[one.ends - one.times == length] for one in others)])
    return Periods.holding(times, length, int(ustar.times[0]))


def _sigma(periods: Periods, tower: PlatformData, name: str) -> Floats:
    return first_known(periods.mean(tower.good(f"{name}_sigma")), np.sqrt(periods.mean(tower.good(f"{name}_variance"))))


def _roughness_by_sector(
    maps: Sequence[MapSource], place: Place | None, settings: Physics, method: str
) -> pd.DataFrame:
    from core.methods.footprint import roughness

    if place is None or not any(source.kind in (SURFACE, BUILDING_HEIGHT, CANOPY) for source in maps):
        raise MissingInput(
            "Roughness from maps needs the tower's position, and a surface and a terrain model or building heights. "
            "Add them, or use the tower's typed roughness.",
            Remedy.action("layer", SURFACE),
            Remedy.setting("roughness.method", "typed"),
        )
    shape = roughness.morphology(maps, place, settings.roughness_used, keep_thin=settings.as_published)
    if not np.any(mapped := shape.mapped >= _LEAST_MAPPED):
        raise MissingInput(
            f"The height maps cover too little within {settings.roughness.radius:g} m of the tower. Check its position "
            "and their coordinate system and units, or take the roughness from a smaller circle.",
            Remedy.setting("roughness.radius"),
        )
    displacement, length = (np.where(mapped, one, np.nan) for one in roughness.METHODS[method](shape))
    directions = np.arange(0.0, 360, settings.roughness_used.step)
    lengths = {"displacement": displacement, "roughness": np.maximum(length, roughness.LOWEST_ROUGHNESS)}
    return pd.DataFrame({"direction": directions} | lengths | vars(shape))


def _height_maps(
    maps: Sequence[MapSource], tower: Platform, place: Place | None, settings: Physics
) -> tuple[Sequence[MapSource], list[Check]]:
    """The maps, less any stand-in for heights that is not wanted or says too little; and the checks of that one."""
    own, radius = [one for one in maps if not stands_in(one)], settings.roughness.radius
    if not (place and stand_ins(maps, BUILDING_HEIGHT) and takes_city_heights(settings.roughness.method, tower)):
        return own, []
    from core.maps.city_ground import city_on, covered, usual_height

    area = Area.around(Grid(place.projection, radius / 50), place.easting, place.northing, radius)
    city, found = city_on(stand_ins(maps, BUILDING_HEIGHT), area), heights_checks(maps, area, "around the tower")
    asked_for = settings.roughness.method != "automatic"
    if np.isnan(usual_height(city)):
        if asked_for and not any(one.kind == CANOPY for one in own):
            remedies = Remedy.action("layer", BUILDING_HEIGHT), Remedy.setting("roughness.method", "typed")
            raise MissingInput(f"{found[0]} Add building heights, or use the tower's typed roughness.", *remedies)
        return own, found
    east, north = np.meshgrid(area.axes[0] - place.easting, area.axes[1] - place.northing)
    if not asked_for and not covered(city, area)[np.hypot(east, north) <= _CITY_ALL_ROUND * radius].all():
        message = "OpenStreetMap ends too near the tower to give a roughness for every wind. Add a larger extract."
        return own, [CITY_HEIGHTS.warn(message, Remedy.action("layer", OPENSTREETMAP))]
    return maps, found


def air_temperature(periods: Periods, tower: PlatformData) -> Floats:
    measured = (periods.mean(tower.good(name)) for name in ("air_temperature", "sonic_temperature"))
    return first_known(*measured, _USUAL_TEMPERATURE)


def inverse_length(periods: Periods, tower: PlatformData, above: float) -> tuple[Floats, int]:
    """1/L [m⁻¹] for a sensor `above` the displacement, and in how many periods it had to come from the heat flux."""
    lengths = tower.good("obukhov_length")
    lengths = lengths.take(lengths.values != 0)
    stated = first_known(periods.mean(lengths, 1 / lengths.values), periods.mean(tower.good("stability")) / above)
    heat_flux, ustar = (periods.mean(tower.good(name)) for name in ("sensible_heat_flux", "friction_velocity"))
    pressure = first_known(periods.mean(tower.good("air_pressure")), STANDARD_PRESSURE)
    derived = inverse_obukhov_length(heat_flux, ustar, air_temperature(periods, tower), pressure)
    return first_known(stated, derived), int(np.count_nonzero(np.isnan(stated) & np.isfinite(derived)))


def _mostly_missing(values: Floats, ustar: Floats) -> str:
    """For how many periods, if the tower does not as a rule measure this. The odd gap is a fault, and is rejected."""
    missing = np.isnan(values[np.isfinite(ustar)])
    return counted(int(missing.sum()), "period") if missing.mean() > 0.5 else ""


def _roughness_from_wind(height: Floats, length: Floats, wind: Floats, ustar: Floats) -> float:
    """The median that the wind profile gives, in the periods nearest to neutral."""
    ones = np.ones(len(wind))
    logs = 0.4 * (profile_wind(height, ones, length, ustar) - wind) / ustar
    departure = np.where(np.isfinite(logs), np.abs(height / length), np.inf)
    chosen = np.isfinite(logs) & (departure <= max(0.1, np.sort(departure)[len(departure) // 10]))
    return float(np.exp(np.median(logs[chosen]))) if chosen.any() else np.nan


def read_conditions(tower: PlatformData, maps: Sequence[MapSource], settings: Physics) -> Conditions:
    platform, periods, assumed = tower.platform, turbulence_periods(tower), dict[str, str]()
    if not (sensor := tower.height_used("friction_velocity")):
        raise MissingInput(
            f"A footprint needs the height of the platform {platform.name}. Give it one.",
            Remedy.field(platform.name, "height"),
        )
    place = (
        None
        if platform.latitude is None or platform.longitude is None
        else Place.at(platform.latitude, platform.longitude)
    )
    ustar, wind = (periods.mean(tower.good(name)) for name in ("friction_velocity", "wind_speed"))
    if 2 * np.sum(wind < ustar) > np.sum(np.isfinite(wind + ustar)):
        raise MissingInput(
            f"At {platform.name} the wind speed is mostly below u*, which cannot be. Check which columns "
            "were imported as those two.",
            Remedy.option("map", "COLUMN=wind_speed", platform.name),
        )
    direction, ones = periods.direction(tower.good("wind_direction")), np.ones(len(periods))

    given: dict[str, str] = {
        "length": checks.OBUKHOV_LENGTH.passed("The stability is the tower's own."),
        "roughness": checks.ROUGHNESS_LENGTH.passed(),
        "wind": checks.WIND_SPEED.passed(),
        "sigma_v": checks.CROSSWIND_SPREAD.passed(),
        "sigma_w": checks.VERTICAL_SPREAD.passed(),
        "layer": checks.BOUNDARY_LAYER.passed("The boundary-layer height is measured or typed."),
    }
    method, by_sector = settings.roughness.method, None
    maps, on_maps = _height_maps(maps, platform, place, settings)
    if method == "automatic":
        mapped = place and any(source.kind in (SURFACE, BUILDING_HEIGHT, CANOPY) for source in maps)
        method = "kanda" if mapped and platform.roughness is None else "typed"
    if method == "typed":
        displacement, roughness = ones * (platform.displacement or 0), ones * (platform.roughness or np.nan)
        if platform.displacement is None:
            assumed["displacement"] = checks.DISPLACEMENT.warn(
                "The tower has no displacement height, so 0 m is assumed. In a city, that makes footprints too "
                "long. Give it, or add a map of heights.",
                Remedy.field(platform.name, "displacement"),
            )
        else:
            given["displacement"] = checks.DISPLACEMENT.passed(
                f"The tower's displacement height is {platform.displacement:g} m."
            )
    else:
        from core.maps.heights import height_checks

        by_sector = _roughness_by_sector(maps, place, settings, method)
        on_maps += height_checks(maps)
        overruled = platform.displacement is not None
        source = (
            f"Displacement ({by_sector['displacement'].min():.3g} to {by_sector['displacement'].max():.3g} m) and "
            f"roughness length come from {'OpenStreetMap' if stand_ins(maps, BUILDING_HEIGHT) else 'the height maps'}"
            f"{', not from the tower' * overruled}."
        )
        assumed["from_maps"] = (
            checks.DISPLACEMENT.warn(
                f"{source} To keep its own, choose the typed roughness.",
                Remedy.setting("roughness.method", "typed"),
            )
            if overruled and settings.roughness.method == "automatic"
            else checks.DISPLACEMENT.passed(source)
        )
        sector = np.rint(np.nan_to_num(direction) / settings.roughness_used.step).astype(int) % len(by_sector)
        displacement, roughness = (
            by_sector[name].to_numpy()[sector] + 0 * direction for name in ("displacement", "roughness")
        )
    height = sensor - displacement

    celsius = air_temperature(periods, tower)
    inverse, derived = inverse_length(periods, tower, sensor - (platform.displacement or 0))
    if np.isnan(inverse).all():
        raise MissingInput(
            f"{platform.name} has nothing that gives the stability. Import its Obukhov length or sensible heat flux, "
            "and say which column holds it if need be.",
            Remedy.option("map", "COLUMN=sensible_heat_flux", platform.name),
        )
    if derived:
        assumed["length"] = checks.OBUKHOV_LENGTH.passed(
            f"In {counted(derived, 'period')} the Obukhov length is worked out from the heat flux and u*, with "
            f"{_USUAL_TEMPERATURE:g} °C and sea-level pressure where those are not measured."
        )
    length = 1 / np.where(inverse == 0, 1 / _NEUTRAL, inverse)
    if from_wind := method == "typed" and platform.roughness is None:
        if not tower.has("wind_speed"):
            raise MissingInput(
                f"A footprint needs the roughness length of the platform {platform.name}, or its wind speed.",
                Remedy.field(platform.name, "roughness"),
            )
        roughness = ones * (estimate := _roughness_from_wind(height, length, wind, ustar))
        assumed["roughness"] = checks.ROUGHNESS_LENGTH.warn(
            f"The tower has no roughness length. Its wind profile gives {number(estimate, 2)} m, which is only a "
            "rough stand-in, so the sensor may be too low for the model. Give it, or add a map of heights.",
            Remedy.field(platform.name, "roughness"),
        )
    if count := _mostly_missing(wind, ustar):
        wind = first_known(wind, profile_wind(height, roughness, length, ustar))
        assumed["wind"] = checks.WIND_SPEED.warn(
            f"The wind speed is missing in {count}, and is worked out from u* and the roughness length, so distances "
            "are only as good as that length. If your table has the wind speed, say which column holds it.",
            Remedy.option("map", "COLUMN=wind_speed", platform.name),
        )

    sigma_v, sigma_w = (_sigma(periods, tower, name) for name in ("crosswind", "vertical_wind"))
    if count := _mostly_missing(sigma_v, ustar):
        sigma_v = first_known(sigma_v, _SIGMA_V * ustar)
        assumed["sigma_v"] = checks.CROSSWIND_SPREAD.warn(
            f"The footprints' width is estimated, as {count} lack the crosswind spread, which is how much the wind "
            "varies sideways. Distances hold, but areas are rough. If your table has it, say which column holds it.",
            Remedy.option("map", "COLUMN=crosswind_sigma", platform.name),
        )
    if count := _mostly_missing(sigma_w, ustar):
        sigma_w = first_known(sigma_w, 1.25 * ustar * (1 - 3 * np.minimum(height / length, 0)) ** (1 / 3))
        assumed["sigma_w"] = checks.VERTICAL_SPREAD.warn(
            f"The spread of the vertical wind is missing in {count}, and is estimated. That makes the fetch and the "
            "distances of Kljun 2004 rougher. If your table has it, say which column holds it.",
            Remedy.option("map", "COLUMN=vertical_wind_sigma", platform.name),
        )

    daylight = (
        solar_elevations(periods.middles, platform.latitude or 0, platform.longitude or 0) > 0 if place else ones > 0
    )
    layer = first_known(periods.mean(tower.good("boundary_layer_height")), settings.boundary_layer_height or np.nan)
    if (gaps := np.isnan(layer) & np.isfinite(ustar + length)).any():
        latitude = _USUAL_LATITUDE if platform.latitude is None else platform.latitude
        modelled = modelled_heights(
            periods.starts, periods.length, ustar, length, celsius + ZERO_CELSIUS, daylight, latitude
        )
        layer = first_known(layer, modelled)
        shallow = int(np.sum(gaps & (layer < _DEEP_LAYER * height)))
        source = (
            f"The boundary-layer height is modelled in {counted(int(gaps.sum()), 'period')}"
            f"{'' if place else f', for a latitude of {latitude:g}°'}. In {shallow:,} it is under {_DEEP_LAYER} times "
            "the sensor's height, where it can move distances by over a tenth."
        )
        assumed["layer"] = (
            checks.BOUNDARY_LAYER.warn(
                f"{source} Import or type it, if known.", Remedy.setting("boundary_layer_height")
            )
            if shallow > _MOST_SHALLOW * np.isfinite(ustar + length).sum()
            else checks.BOUNDARY_LAYER.passed(source)
        )
    return Conditions(
        periods,
        place,
        height,
        displacement,
        roughness,
        from_wind,
        ustar,
        length,
        wind,
        direction,
        sigma_v,
        sigma_w,
        layer,
        daylight,
        by_sector,
        method,
        assumed,
        {name: one for name, one in given.items() if name not in assumed},
        platform.name,
        tuple(on_maps),
    )
