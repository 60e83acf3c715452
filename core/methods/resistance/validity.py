"""The paper's rules for when the air is fit for the method."""

from dataclasses import dataclass, field
from math import isnan

import numpy as np

from core.checks import Check
from core.measurements.rounds import Round
from core.measurements.series import stretches
from core.measurements.track import Track
from core.methods.resistance.checks import (
    DAYLIGHT,
    POSITIONS,
    ROUND_LENGTH,
    ROUND_RULES,
    WATER_FLUX,
    WEAK_HEAT_FLUX,
)
from core.methods.resistance.conditions import Conditions
from core.methods.resistance.settings import Rules
from core.quantities.as_text import counted, listed, number
from core.quantities.flags import IMPOSSIBLE_SPEED
from core.quantities.sun import solar_elevation
from core.quantities.times import HOUR, MINUTE, SECOND
from core.quantities.variables import FORMULAS, VARIABLES
from core.remedies import Remedy

_LONG_ROUND = 2 * HOUR
_LONG_STOP = 20 * MINUTE
_LEAST_SURE = 0.5  # a resistance's error, as a share of it
_CHANGING_RESISTANCE = 3  # as a ratio; two periods' heat fluxes differ by far less by chance
_STANDING = 0.7  # m s⁻¹; a parked receiver wanders more slowly


@dataclass
class Verdict:
    reasons: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    cautions: list[Check] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return not self.reasons


def lacking_for_resistance(known: set[str]) -> list[str]:
    """The names of the tower values that r_H still needs, when those in `known` are there."""
    if "resistance" in known:
        return []
    radiation = [] if "surface_temperature" in known else ["longwave_out", "longwave_in"]
    return [name for name in ("sensible_heat_flux", "air_temperature", *radiation) if name not in known]


def unsure_resistance(conditions: Conditions) -> str:
    """Why the resistance is too unsure to map with, or nothing."""
    if not conditions.resistance_error > _LEAST_SURE or not conditions.random_error:  # a typed one has no random error
        return ""
    return (
        f"the resistance is unsure by {conditions.resistance_error:.0%}, with a heat flux of "
        f"{conditions.tower['sensible_heat_flux']:.0f} W m⁻² and the surface {conditions.temperature_excess:.1f} K "
        "above the air"
    )


def judge(conditions: Conditions, lead_gas: str, rules: Rules, site: tuple[float, float] | None) -> Verdict:
    """`site` is latitude and longitude, if known."""
    tower, verdict = conditions.tower, Verdict()
    friction, heat, excess = tower["friction_velocity"], tower["sensible_heat_flux"], conditions.temperature_excess
    flag, rain = tower["stationarity_flag"], tower["rain"]
    checks = (
        (
            "friction velocity",
            friction,
            friction > rules.min_friction_velocity,
            f"friction velocity u* {friction:.2f} m/s is not above {rules.min_friction_velocity:g}",
        ),
        (
            "sensible heat flux",
            heat,
            heat > rules.min_heat_flux,
            f"sensible heat flux {heat:.1f} W m⁻² is not above {rules.min_heat_flux:g}",
        ),
        (
            "surface minus air temperature",
            excess,
            excess > rules.min_temperature_excess,
            f"surface minus air temperature {excess:.2f} K is not above {rules.min_temperature_excess:g}",
        ),
        (
            "stationarity",
            flag,
            flag <= rules.max_stationarity_flag,
            f"stationarity flag {flag:g} is above {rules.max_stationarity_flag}",
        ),
        ("rain", rain, rain <= rules.max_rain, f"rain ({number(rain, 2)} mm)"),
    )
    for rule, value, passes, reason in checks:
        if isnan(value):
            verdict.not_checked.append(rule)
        elif not passes:
            verdict.reasons.append(reason)

    lacking = [FORMULAS[lead_gas]] if isnan(conditions.background[lead_gas]) else []
    if isnan(conditions.resistance):
        known = {name for name, value in tower.items() if not isnan(value)}
        lacking += [name.replace("_", " ") for name in lacking_for_resistance(known)]
    if lacking:
        verdict.reasons.append(f"the tower has no {listed(lacking, 'or')} for this time")
    elif isnan(conditions.resistance) and verdict.valid:
        verdict.reasons.append("the longwave radiation gives no surface temperature")

    for name, limit in (
        ("friction_velocity", rules.min_friction_velocity),
        ("sensible_heat_flux", rules.min_heat_flux),
    ):
        if (lowest := conditions.lowest[name]) <= limit:
            variable = VARIABLES[name]
            verdict.cautions.append(
                ROUND_RULES.warn(
                    f"{variable.label} fell to {number(lowest, 2)} {variable.unit} in one period, which fails the "
                    "rule, so that part of the map is doubtful. Split the round there, and exclude that part.",
                    Remedy.action("rounds"),
                )
            )
    if "h2o" in conditions.street and not isnan(conditions.water_flag):
        sentence = "The H₂O map is doubtful, as the tower's water flux was not stationary. Quote it with that caveat."
        verdict.cautions.append(WATER_FLUX.warn_if(conditions.water_flag > rules.max_stationarity_flag, sentence))
    unsure = unsure_resistance(conditions)
    sentence = f"The flux may be several times off: {unsure}. Drive when the sun heats the ground."
    verdict.cautions.append(WEAK_HEAT_FLUX.warn_if(unsure, sentence, Remedy.action("rounds")))
    round = conditions.round
    if site:
        dark = min(solar_elevation(time, *site) for time in (round.start, round.middle, round.end)) < 0
        sentence = "Driven at least partly in darkness, when the method does not hold. Exclude the dark part."
        verdict.cautions.append(DAYLIGHT.warn_if(dark, sentence, Remedy.action("rounds")))
    signs = ["lasts over two hours"] if round.end - round.start > _LONG_ROUND else []
    if conditions.resistance_range > _CHANGING_RESISTANCE:
        signs.append(f"sees the resistance change {conditions.resistance_range:.0f}-fold")
    sentence = f"One set of tower values cannot serve a round that {listed(signs)}. Split it."
    verdict.cautions.append(ROUND_LENGTH.warn_if(signs, sentence, Remedy.action("rounds")))
    return verdict


def doubts_about_track(track: Track, round: Round) -> list[Check]:
    """Cautions for leaps of the receiver, and for a stop so long that it was more likely a break between two rounds."""
    rows = slice(*np.searchsorted(track.times, [round.start, round.end + 1]))
    metres, seconds = (
        np.hypot(np.diff(track.easting[rows]), np.diff(track.northing[rows])),
        np.diff(track.times[rows]) / SECOND,
    )
    leaps = int(np.sum(metres > IMPOSSIBLE_SPEED / 2 * np.maximum(seconds, 1)))
    moments = np.r_[round.start, track.times[rows][~(track.speed[rows] < _STANDING)], round.end]
    return [
        POSITIONS.warn_if(
            leaps,
            f"The track has {counted(leaps, 'leap')} too fast for any vehicle, so readings may be misplaced. "
            "Flag those fixes on Review.",
            Remedy.action("flag"),
        ),
        ROUND_LENGTH.warn_if(
            len(stretches(moments, moments, _LONG_STOP)) > 1,
            f"A stop of over {_LONG_STOP // MINUTE} minutes mixes other air into the tower's values. Split the round "
            "at the stop.",
            Remedy.action("rounds"),
        ),
    ]
