"""The checks of a whole survey: those of its rounds, gathered, and those that take all rounds to see."""

import numpy as np

from core.checks import Check, tidied
from core.conditions.solar_time import solar_time_checks
from core.measurements.gases import forms
from core.methods.resistance.checks import (
    EMISSIVITY,
    ENSEMBLES,
    PLATFORMS,
    ROUND_RULES,
    TOWER_COVERAGE,
    TOWER_DISTANCE,
    TOWER_GASES,
    TOWER_HEIGHTS,
    VALID_ROUNDS,
)
from core.methods.resistance.ensembles import can_normalise
from core.methods.resistance.formulas import surface_temperature
from core.methods.resistance.merging import over_rounds
from core.methods.resistance.round_maps import RoundMaps
from core.methods.resistance.survey import NO_TOWER, Survey
from core.quantities.as_text import listed, number
from core.quantities.times import readable
from core.quantities.variables import FORMULAS, VARIABLES
from core.remedies import Remedy

_FAR_TOWER = 3000  # m from the route; a tower's footprint reaches about a kilometre
_SAME_HEIGHT = 1.25  # as a ratio
_EMISSIVITY_DOUBT = 0.03  # towns run from about 0.91 to 0.97
_TYPED_FOR_RULE = {
    "friction velocity": "friction_velocity",
    "sensible heat flux": "sensible_heat_flux",
    "surface minus air temperature": "surface_temperature",
    "stationarity": "stationarity_flag",
    "rain": "rain",
}


def _of_round(maps: RoundMaps, is_any_valid: bool) -> list[Check]:
    verdict = maps.verdict
    if not verdict.valid:
        sentence = f"Not valid: {'; '.join(verdict.reasons)}."
        if is_any_valid:
            return [VALID_ROUNDS.warn(f"{sentence} The map is made from the other rounds: quote it for their hours.")]
        return [VALID_ROUNDS.fail(f"{sentence} Drive again on a dry, sunny day while the tower runs.")]
    checks = [*maps.air.stand_ins, *verdict.cautions, VALID_ROUNDS.passed(), ROUND_RULES.passed()]
    if missing := verdict.not_checked:
        sentence = (
            f"Rules not checked, for lack of their input: {listed(missing)}. The air may not have been fit. "
            "Import the tower's values, or type them."
        )
        checks.append(ROUND_RULES.unchecked(sentence, Remedy.setting(f"tower.{_TYPED_FOR_RULE[missing[0]]}")))
    for gas, one in maps.gases.items():
        sentence = (
            f"Left out of the figure “{FORMULAS[gas]} pattern by time of day”, as the median flux is too near zero to "
            "divide by. The flux map is not affected."
        )
        checks.append(ENSEMBLES.warn_if(not can_normalise(one), sentence))
    return checks


def _of_rounds(survey: Survey) -> list[Check]:
    return over_rounds((maps.number, one) for maps in survey.rounds for one in _of_round(maps, bool(survey.valid)))


def _tower_distance(survey: Survey) -> list[Check]:
    tower, tracks = survey.tower.platform, survey.tracks.values() or [survey.track]
    if tower is NO_TOWER:
        return []
    remedy = Remedy.field(tower.name, "position")
    if tower.latitude is None or tower.longitude is None:
        sentence = f"{tower.name} has no position, so it may be too far away to stand for the route. Give it one."
        return [TOWER_DISTANCE.unchecked(sentence, remedy)]
    easting, northing = survey.grid.projection.to_metres(tower.latitude, tower.longitude)
    distance = max(float(np.median(np.hypot(one.easting - easting, one.northing - northing))) for one in tracks)
    sentence = f"The route lies {number(distance / 1000, 2)} km from the tower"
    if distance < _FAR_TOWER:
        return [TOWER_DISTANCE.passed(f"{sentence}.")]
    advice = "Check the tower's position. If it is right, quote the map's pattern and not its level."
    return [TOWER_DISTANCE.warn(f"{sentence}, too far for the tower to stand for its air. {advice}", remedy)]


def _mixed_heights(survey: Survey) -> list[Check]:
    """The resistance holds up to one height, so gas and temperature must be measured there."""
    tower, typed = survey.tower, survey.settings.typed(0)
    names = [name for gas in survey.gases if gas not in typed for name in forms(tower, gas)]
    names += [name for name in ("air_temperature", "sensible_heat_flux") if tower.has(name) and name not in typed]
    heights = {VARIABLES[name].label: height for name in names if (height := tower.height_used(name))}
    heights |= {"the tower itself": tower.platform.height} if tower.platform.height else {}
    if len(heights) < 2:
        return []
    places = "; ".join(f"{label} at {height:g} m" for label, height in heights.items())
    return [
        TOWER_HEIGHTS.warn_if(
            max(heights.values()) > _SAME_HEIGHT * min(heights.values()),
            f"The tower's values come from different heights, which may scale the whole map: {places}. "
            "Correct the heights, or import values from one height.",
            Remedy.field(tower.platform.name, "height"),
        )
    ]


def _mismatches(survey: Survey) -> list[Check]:
    found, tower = [], survey.tower
    used = [name for name in ("sensible_heat_flux", "air_temperature", "co2", "co2_wet") if tower.heights(name)]
    spans = [(one.times[0], one.ends[-1]) for name in used if len(one := tower.series(name))]
    edges = [int(np.min(spans)), int(np.max(spans))] if spans else []
    if edges and any(not edges[0] <= maps.air.round.middle <= edges[1] for maps in survey.rounds):
        span = " to ".join(readable(edge, survey.zone) for edge in edges)
        sentence = (
            f"{tower.platform.name} has data from {span}, which leaves out some or all of the rounds. Import its data "
            "for their times, or check its time zone."
        )
        found.append(TOWER_COVERAGE.warn(sentence, Remedy.action("import", platform=tower.platform.name)))
    return found


def _emissivity(survey: Survey) -> Check:
    settings = survey.settings
    emissivity, origin = settings.surface_emissivity()
    if settings.emissivity is not None or any(settings.land_cover.model_dump().values()):
        return EMISSIVITY.passed()
    up, down = ([maps.air.tower[name] for maps in survey.valid] for name in ("longwave_out", "longwave_in"))
    shifts = surface_temperature(up, down, emissivity) - surface_temperature(up, down, emissivity + _EMISSIVITY_DOUBT)
    shift = float(np.abs(shifts[~np.isnan(shifts)]).mean()) if not np.isnan(shifts).all() else 0.0
    sentence = f"The emissivity {emissivity:g} is {origin}, which may put the surface {shift:.1f} K off."
    excess = np.mean([maps.air.temperature_excess for maps in survey.valid] or [0])
    if shift <= max(settings.errors.temperature_excess, 0.1 * np.nan_to_num(excess)):
        return EMISSIVITY.passed(sentence)
    return EMISSIVITY.warn(f"{sentence} Type your site's, or its land cover.", Remedy.setting("emissivity"))


def survey_checks(survey: Survey) -> list[Check]:
    found = [*_of_rounds(survey), *_mixed_heights(survey), *_mismatches(survey), *_tower_distance(survey)]
    found += solar_time_checks(survey.tower, survey.zone)
    found += [
        PLATFORMS.warn(f"{name} is left out. {lack}", next(iter(lack.remedies), None))
        for name, lack in survey.unused.items()
    ]
    found += [PLATFORMS.passed()] * (len(survey.tracks) > 1)
    usual_tower = "co2" in survey.gases and set(survey.gases) <= {"co2", "h2o"}
    if others := [gas for gas in survey.street_only if usual_tower and gas != "h2o"]:
        names = listed([FORMULAS[gas] for gas in others], "or")
        found.append(TOWER_GASES.passed(f"The tower has no {names}. A street survey maps gases without one."))
    for gas in [gas for gas in survey.street_only if gas not in others]:
        sentence = f"{FORMULAS[gas]} is not mapped: the tower has none. Import it or type it."
        found.append(TOWER_GASES.warn(sentence, Remedy.setting(f"tower.{gas}")))
    if survey.uses_longwave:
        found.append(_emissivity(survey))
    return tidied(found + [TOWER_GASES.passed()] * (not others))
