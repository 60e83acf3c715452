"""The site and its instruments for one period: from the settings, the tower, the file, or else assumed."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from core.checks import Assumption, Check, as_one
from core.measurements.campaign import Platform
from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.instruments import ANALYSERS, SONICS, Analyser, Sonic
from core.methods.eddy_covariance.samples import CELL_ENDS, GAS_FORMS, MAIN_GASES
from core.methods.eddy_covariance.settings import EddySettings
from core.quantities.as_text import listed
from core.remedies import Remedy

SITE_FACTS = ("latitude", "longitude", "height", "displacement", "roughness")
# Instruments as the Swiss FluxNet names them, in columns such as W_[R350-B].
_TAGS = {
    "r2": "gill-r2", "r350": "gill-r3-50", "hs50": "gill-hs-50", "hs100": "gill-hs-100", "irga75": "li-7500",
    "irga72": "li-7200",
}  # fmt: skip
# What stands in for each fact, the assumption that this breaks, and that in words.
_ASSUMED: dict[str, tuple[Any, Assumption, str]] = {
    "height": (10.0, checks.HEIGHT, "a height of 10 m"),
    "displacement": (0.0, checks.DISPLACEMENT, "a displacement height of 0 m (too little in a city)"),
    "latitude": (45.0, checks.LATITUDE, "a latitude of 45°"),
    "altitude": (
        0.0,
        checks.AIR_PRESSURE,
        "No air pressure is logged, so sea level is assumed. Fluxes are then 1.2 % too large for each 100 m of "
        "altitude. Give the altitude.",
    ),
    "sonic": ("other", checks.SONIC_TYPE, "a sonic with a Gill's axes"),
    "north_offset": (
        0.0,
        checks.NORTH_OFFSET,
        "The sonic is assumed to point north. If it does not, the fluxes hold, but wind directions and footprints are "
        "turned. Give its north offset.",
    ),
    "horizontal_separation": (15.0, checks.SEPARATION, "15 cm between sonic and analyser"),
    "tube_length": (71.1, checks.INTAKE_TUBE, "a tube of 71.1 cm"),
    "tube_diameter": (5.3, checks.INTAKE_TUBE, "a bore of 5.3 mm"),
    "flow": (15.0, checks.INTAKE_TUBE, "a flow of 15 L/min"),
}
# Facts that are given in one place are asked for in one message.
_ASKED_TOGETHER = {
    "The tower is not fully described, so stability, quality flags and corrections rest on {}. Give the tower's own.": (
        "height", "displacement", "latitude",
    ),
    "The instruments are not fully described, so the corrections assume {}. Give your own in the settings.": (
        "sonic", "analyser", "horizontal_separation", "tube_length", "tube_diameter", "flow",
    ),
}  # fmt: skip


@dataclass(frozen=True)
class Tube:
    length: float  # m
    radius: float  # m
    flow: float  # m³ s⁻¹


@dataclass(frozen=True)
class Setup:
    """Lengths are in [m].

    `lags` are each gas's least, nominal and greatest [s]; `site` is what is known of the site.
    """

    latitude: float
    above_displacement: float
    pressure: float | None  # Pa, from the altitude, where none is logged
    sonic_name: str
    axis_aligned: bool
    north_offset: float
    analyser_name: str
    separations: tuple[float, float]  # horizontal, vertical
    tube: Tube | None
    lags: dict[str, tuple[float, ...]]
    site: dict[str, float]
    firmware: str | None = None  # the sonic's
    minor_analyser: str | None = None

    @property
    def sonic(self) -> Sonic:
        return SONICS[self.sonic_name]

    @property
    def analyser(self) -> Analyser:
        return ANALYSERS[self.analyser_name]


def stated_by_names(columns: Iterable[str]) -> dict[str, Any]:
    """What a table's column names give away of its instruments."""
    names = [name.lower() for name in columns]
    found = {"sonic": "csat3"} if {"ux", "u_x", "diag_csat", "diag_csat3"} & set(names) else {}
    for fact, first, models in (("sonic", "w", SONICS), ("analyser", "co2", ANALYSERS)):
        tags = (tag[1] for name in names if (tag := re.fullmatch(rf"{first}(?:_\w*)?\[(\w+)-\w+\]", name)))
        if (model := _TAGS.get(next(tags, ""), "")) in models:
            found[fact] = model
    return found | {"guessed": tuple(found)} if found else {}


def likely_analyser(variables: Collection[str]) -> str:
    """Densities are an open path's, unless a cell's temperature comes with its pressure or with mole fractions."""
    densities = any(GAS_FORMS[gas][2] in variables for gas in MAIN_GASES)
    has_cell = any(name in variables for name in ("cell_temperature", *CELL_ENDS))
    enclosed = has_cell and any(name in variables for name in ("cell_pressure", *GAS_FORMS["co2"][:2]))
    return "other-open" if densities and not enclosed else "other-closed"


def _lag_window(gas: str, separation: float, tube: Tube | None, analyser: Analyser) -> tuple[float, ...]:
    if tube is None:
        return -2 * separation - 0.3, 0, 2 * separation + 0.3
    transit = math.pi * (tube.radius**2 * tube.length + (analyser.bore / 2) ** 2 * analyser.path) / tube.flow
    return max(0, transit - 2), transit, (11 if gas == "h2o" else 3) * transit + 0.3


def _remedy(fact: str, tower: Platform) -> Remedy:
    if fact not in SITE_FACTS:
        return Remedy.setting(f"{'site' if fact == 'altitude' else 'instruments'}.{fact}")
    if not tower.name:
        return Remedy.new_platform("tower")
    return Remedy.field(tower.name, "position" if fact == "latitude" else fact)


def _asked_together(assumed: dict[str, Check]) -> list[Check]:
    """`assumed` holds a check for each fact that stands in."""
    found, rest = [], dict(assumed)
    for sentence, facts in _ASKED_TOGETHER.items():
        group = [rest.pop(fact) for fact in facts if fact in rest]
        found += as_one(group, sentence.format(listed(group)))
    return [*found, *rest.values()]


def resolve(
    settings: EddySettings, tower: Platform, stated: Mapping[str, Any], variables: Collection[str], notes: list[str]
) -> Setup:
    """Adds to `notes` a check of each fact that is needed."""
    given = {name: getattr(tower, name) for name in SITE_FACTS} | vars(settings.instruments) | vars(settings.site)
    known = dict(stated) | {name: value for name, value in given.items() if value is not None}
    corrected = {name: note for name, note in stated.get("corrected", {}).items() if given.get(name) is None}
    guessed, assumed = {name for name in stated.get("guessed", ()) if given[name] is None}, dict[str, Check]()

    def fact(name: str) -> Any:
        usual, assumption, words = _ASSUMED[name]
        if name in corrected:
            notes.append(assumption.warn(corrected[name], _remedy(name, tower)))
        elif name in guessed:
            assumed[name] = assumption.warn(f"a {SONICS[known[name]].title}", _remedy(name, tower))
        elif name in known:
            notes.append(assumption.passed())
        else:
            assumed[name] = assumption.warn(words, _remedy(name, tower))
        return known.get(name, usual)

    height, displacement = fact("height"), fact("displacement")
    if displacement >= height:
        message = f"A displacement of {displacement:g} m is not below the sonic at {height:g} m, so 0 m is used."
        message += " Correct the tower's heights."
        notes.append(checks.DISPLACEMENT.warn(message, _remedy("displacement", tower)))
        displacement = known["displacement"] = 0.0
    has_gas = any(name in variables for forms in GAS_FORMS.values() for name in forms)
    analyser = known.get("analyser") or likely_analyser(variables)
    if has_gas and ("analyser" not in known or "analyser" in guessed):
        words = "a closed path like an LI-7200" if ANALYSERS[analyser].closed else "an open path like an LI-7500"
        assumed["analyser"] = checks.ANALYSER_TYPE.warn(words, _remedy("analyser", tower))
    elif has_gas:
        notes.append(checks.ANALYSER_TYPE.passed())
    if "air_pressure" in variables:
        notes.append(checks.AIR_PRESSURE.passed())
    beside, above = fact("horizontal_separation") / 100 if has_gas else 0, known.get("vertical_separation", 0) / 100
    tube = None
    if has_gas and ANALYSERS[analyser].closed:
        tube = Tube(fact("tube_length") / 100, fact("tube_diameter") / 2000, fact("flow") / 60_000)
    lags = {}
    for gas in GAS_FORMS:
        usual = _lag_window(gas, math.hypot(beside, above), tube, ANALYSERS[analyser])
        window = tuple(own or other for own, other in zip(stated.get(f"{gas}_lags", usual), usual, strict=True))
        typed = getattr(settings.lags, gas)
        lags[gas] = (typed * 3)[:3] if typed else window if window[0] <= window[2] else usual
    setup = Setup(
        fact("latitude"),
        height - displacement,
        None if "air_pressure" in variables else 101_300 * math.exp(-fact("altitude") / 8200),
        fact("sonic"),
        known.get("alignment") == "axis",
        fact("north_offset") + known.get("declination", 0),
        analyser,
        (beside, abs(above)),
        tube,
        lags,
        {name: known[name] for name in SITE_FACTS if name in known},
        known.get("firmware"),
        known.get("minor_analyser"),
    )
    notes += _asked_together(assumed)
    return setup
