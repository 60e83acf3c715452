"""From samples as logged to clean wind, sonic temperature and gases."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from core.methods.eddy_covariance import checks
from core.methods.eddy_covariance.covariances import mean
from core.methods.eddy_covariance.despiking import despike
from core.methods.eddy_covariance.instruments import W_BOOST, reads_w_too_low
from core.methods.eddy_covariance.moist_air import GAS_CONSTANT
from core.methods.eddy_covariance.rotation import to_common_axes
from core.methods.eddy_covariance.samples import CELL_ENDS, FAST_CO2, GAS_FORMS, GAS_OF, MAIN_GASES, OPTICS, SLOW, WIND
from core.methods.eddy_covariance.settings import Screening
from core.methods.eddy_covariance.setup import Setup
from core.quantities.arrays import Floats, Mask
from core.quantities.constants import ZERO_CELSIUS
from core.quantities.variables import FORMULAS, MINOR_GASES, VARIABLES
from core.remedies import Remedy

_LI7500_GOOD, _LI7200_GOOD = 0b1110_0000, 0b1_0001_1110_0000  # lock, detector, chopper; and pressure sensor, head
_CSAT_FAULTS = 4096  # and above
_IMPOSSIBLE_WIND = 50  # m s⁻¹
_SONIC_TEMPERATURES = -40, 60  # °C
_LONGEST_STILL = 30  # s
_CELL = ("cell_temperature", "cell_pressure")
_MAIN_FORMS = {name for name, gas in GAS_OF.items() if gas in MAIN_GASES}
_MINOR_SPIKES = 8.0  # σ; these gases come in plumes
_LEAST = {"ch4": 0.17, "n2o": 0.03, "co": -math.inf}  # ppm
WET_WINDOWS = "the analyser's windows are wet or dirty"


class Unusable(Exception):
    """A period gives no fluxes. The message is the reason, the same for all periods of its kind."""


@dataclass
class Screened:
    """`values` has `u`, `v`, `w`, `ts` [°C], the slow variables, and any of the gases.

    On an open path CO₂ and H₂O are [mmol m⁻³]. Else a gas is [ppm] of dry air, and water [mmol mol⁻¹].
    """

    values: dict[str, Floats]
    spikes: dict[str, int] = field(default_factory=dict)
    faults: dict[str, int] = field(default_factory=dict)  # samples, for `sonic` and `analyser`
    beyond_limits: set[str] = field(default_factory=set)
    lost: list[str] = field(default_factory=list)  # why a gas is not there
    optics: dict[str, float] = field(default_factory=dict)  # the mean signal strength or AGC [%]


def needed(variables: Collection[str], closed: bool) -> list[str]:
    """Those of `variables` that are used: of each gas the form that suits the analyser best."""
    choices = [
        ("sonic_temperature", "speed_of_sound"),
        *(GAS_FORMS[gas][:: 1 if closed else -1] for gas in MAIN_GASES),
    ]
    chosen = [name for forms in choices for name in [one for one in forms if one in variables][:1]]
    cell = (*_CELL, *(() if "cell_temperature" in variables else CELL_ENDS)) if closed else ()
    others = (*WIND, "air_temperature", "air_pressure", "sonic_status", "status", *OPTICS, *cell)
    # All forms of a minor gas, since they tell what kind of analyser it comes from.
    others += (FAST_CO2, *(name for gas in MINOR_GASES for name in GAS_FORMS[gas]))
    return chosen + [name for name in others if name in variables]


def _words(status: Floats) -> np.ndarray:
    return np.nan_to_num(status).clip(0, 2**31).astype(np.int64)


def sonic_faults(status: Floats, sonic: str) -> Mask:
    words = _words(status)
    if np.count_nonzero(np.diff(words)) > 0.8 * len(words):  # a counter, with a CSAT3's fault bits above it
        return np.asarray(words >= _CSAT_FAULTS)
    return np.asarray(~np.isin(words, (0, 10, 11)) if sonic.startswith(("gill", "windmaster")) else words != 0)


def analyser_faults(status: Floats, analyser: str) -> Mask:
    """LI-COR sets a bit for all that is well. Campbell's analysers and programs write 0 instead."""
    words = _words(status)
    if analyser == "ec150" or np.count_nonzero(words >= 16) < np.count_nonzero(~np.isnan(status)) / 2:
        return np.asarray(words != 0)
    good = _LI7200_GOOD if analyser == "li-7200" or np.median(words) > 255 else _LI7500_GOOD
    return np.asarray((words & good != good) & ~np.isnan(status))


def too_patchy(values: Floats, settings: Screening) -> bool:
    return bool(100 * np.count_nonzero(np.isnan(values)) > settings.most_missing * len(values))


def _blank_faults(raw: dict[str, Floats], setup: Setup) -> dict[str, int]:
    faults = {}
    for instrument, status, find, model, names in (
        ("sonic", "sonic_status", sonic_faults, setup.sonic_name, (*WIND, "sonic_temperature")),
        ("analyser", "status", analyser_faults, setup.analyser_name, _MAIN_FORMS),
    ):
        if status in raw:
            faulty = find(raw[status], model)
            faults[instrument] = int(np.count_nonzero(faulty))
            for name in raw.keys() & set(names):
                raw[name][faulty] = np.nan
    return faults


def _blank_dim(raw: dict[str, Floats], found: Screened, settings: Screening) -> None:
    """Drops and dirt on the windows bend the readings long before a status bit says so."""
    for name in [name for name in OPTICS if name in raw and raw.keys() & _MAIN_FORMS]:
        level = raw.pop(name)
        if name == "signal_strength" and not (level > 2).any():  # Campbell's is 1 when clean
            level = 100 * level
        found.optics[name] = mean(level)
        dim = level > settings.max_agc if name == "agc" else level < settings.min_signal
        for gas in raw.keys() & _MAIN_FORMS:
            raw[gas][dim] = np.nan
        if 100 * np.count_nonzero(dim) > settings.most_missing * len(dim):
            found.lost.append(WET_WINDOWS)
            for gas in raw.keys() & _MAIN_FORMS:
                del raw[gas]


def _boost_w(raw: dict[str, Floats], setup: Setup, notes: list[str]) -> None:
    if (too_low := reads_w_too_low(setup.sonic_name, setup.firmware)) is None:
        message = (
            "The WindMaster's firmware is not known. Versions before 2329.700, of 2006 to 2015, read w too low, which "
            "leaves fluxes about 18 % too small. Give the firmware, and that is corrected."
        )
        notes.append(checks.W_BOOST.warn(message, Remedy.setting("instruments.firmware")))
    elif too_low:
        raw["wind_w"] *= np.where(raw["wind_w"] > 0, *W_BOOST)
        message = "This firmware reads w too low, so it was multiplied by {} upwards and {} downwards."
        notes.append(checks.W_BOOST.passed(message.format(*W_BOOST)))
    elif setup.sonic_name.startswith("windmaster"):
        notes.append(checks.W_BOOST.passed("The WindMaster's firmware needs no correction of w."))


def _choose_minor_gases(raw: dict[str, Floats], setup: Setup, found: Screened, notes: list[str]) -> None:
    """Leaves one form of each that comes from a closed path. Only an open path logs a density but nothing dry."""
    remedy = Remedy.setting("instruments.minor_analyser")
    for gas in MINOR_GASES:
        dry, _, density = GAS_FORMS[gas]
        if not (logged := {name: raw.pop(name) for name in GAS_FORMS[gas] if name in raw}):
            continue
        best, formula, bearing = next(iter(logged)), FORMULAS[gas], [f"mean_{gas}_flux"]
        seems_open = density in logged and dry not in logged
        if (setup.minor_analyser == "open-path" and gas == "ch4") or (seems_open and not setup.minor_analyser):
            message = (
                f"{formula} {'comes' if setup.minor_analyser else 'is a density, and so is taken to come'} from an "
                "open path such as an LI-7700. That needs its maker's tables of spectroscopic corrections, without "
                "which the density terms are wrong, so no flux is given. Use the maker's program for this gas."
            )
            notes.append(checks.MINOR_ANALYSER.warn(message, remedy, bearing))
            found.lost.append(f"{formula} comes from an open path")
        elif best != dry and not setup.analyser.closed:
            found.lost.append(f"{formula} is wet, without its own cell's H₂O to dry it")
        else:
            raw[best] = logged[best]
            doubtful = gas == "ch4" and not setup.minor_analyser and not (best == dry and setup.analyser.closed)
            message = (
                "CH₄ is taken to come from a closed path. From an open path such as an LI-7700, this flux would be "
                "wrong, often even in its sign. Say which it is."
            )
            notes.append(checks.MINOR_ANALYSER.warn_if(doubtful, message, remedy, bearing))


def _blank_impossible(raw: dict[str, Floats]) -> None:
    for name, values in raw.items():
        low, high = (
            (-_IMPOSSIBLE_WIND, _IMPOSSIBLE_WIND) if name in WIND else (VARIABLES[name].low, VARIABLES[name].high)
        )
        values[(values < low) | (values > high)] = np.nan


def slow_rate_bears_on(name: str) -> list[str] | None:
    return None if name in _MAIN_FORMS else [f"mean_{GAS_OF[name]}_flux"]


def _blank_frozen(raw: dict[str, Floats], rate: float, notes: list[str]) -> None:
    """A logger repeats the last value of an instrument that has stopped."""
    for name in raw.keys() & {*WIND, "sonic_temperature", *GAS_OF}:
        values = raw[name]
        held = False
        if np.count_nonzero(changes := values[1:] != values[:-1]) < len(values) - _LONGEST_STILL * rate:
            lengths = np.diff(np.flatnonzero(np.r_[True, changes, True]))
            values[np.repeat(lengths > _LONGEST_STILL * rate, lengths)] = np.nan
            held = bool(np.median(lengths) > 2)
        if VARIABLES[name].group == "gas":
            message = f"A gas keeps each value for several samples. {checks.TOO_SLOW}"
            notes.append(checks.GAS_RATE.warn_if(held, message, values=slow_rate_bears_on(name)))


def _gases_for_the_path(
    raw: dict[str, Floats], setup: Setup, found: Screened, pressure: float, notes: list[str]
) -> None:
    """Densities on an open path. On a closed one, dry mole fractions, sample by sample."""
    forms = {gas: names.index(name) for gas, names in GAS_FORMS.items() for name in names if name in raw}
    gases = {gas: raw[GAS_FORMS[gas][form]] for gas, form in forms.items()}
    per_mole = dict.fromkeys(GAS_FORMS, 1e3) | {"h2o": 1.0}  # from mmol/mol to the gas's own unit
    if setup.analyser.closed:
        for gas in [gas for gas, form in forms.items() if form == 2]:
            if all(name in raw for name in _CELL):
                volume = GAS_CONSTANT * (raw["cell_temperature"] + ZERO_CELSIUS) / (1000 * raw["cell_pressure"])
                gases[gas] = gases[gas] * volume * per_mole[gas]
            else:
                found.lost.append(f"{FORMULAS[gas]} is a density, without the cell's temperature and pressure")
                del gases[gas]
        if "h2o" in gases and forms["h2o"]:
            gases["h2o"] = gases["h2o"] / (1 - gases["h2o"] / 1000)
        for gas in [gas for gas in gases if gas != "h2o" and forms[gas]]:
            if "h2o" in gases:
                gases[gas] = gases[gas] * (1 + gases["h2o"] / 1000)
            else:
                found.lost.append(f"{FORMULAS[gas]} is wet, without H₂O to dry it")
                del gases[gas]
    else:
        moles = pressure / (GAS_CONSTANT * (mean(raw["sonic_temperature"]) + ZERO_CELSIUS))
        for gas in [gas for gas, form in forms.items() if form != 2 and gas in MAIN_GASES]:
            message = (
                f"{FORMULAS[gas]} from the open path is a mole fraction. It is taken as a density that was converted "
                "with a slow temperature; if a fast one was used, choose a closed analyser, which has no WPL terms."
            )
            if setup.analyser_name != "li-7500":  # which has only a slow thermometer
                notes.append(checks.ANALYSER_TYPE.warn(message, Remedy.setting("instruments.analyser")))
            gases[gas] = gases[gas] * moles / per_mole[gas]
    found.values |= gases


def screen(
    raw: dict[str, Floats],
    setup: Setup,
    settings: Screening,
    window: int,
    rate: float,
    pressure: float,
    notes: list[str],
) -> Screened:
    """Changes `raw`. `window` is the despiking's [samples], and `pressure` the air's [Pa]."""
    if "speed_of_sound" in raw:
        raw["sonic_temperature"] = raw.pop("speed_of_sound") ** 2 / 403 - ZERO_CELSIUS
    if all(name in raw for name in CELL_ENDS):
        raw["cell_temperature"] = 0.2 * raw[CELL_ENDS[0]] + 0.8 * raw[CELL_ENDS[1]]
    if not all(name in raw for name in (*WIND, "sonic_temperature")):
        raise Unusable("no wind or sonic temperature")
    found = Screened({})
    _boost_w(raw, setup, notes)
    _choose_minor_gases(raw, setup, found, notes)
    _blank_impossible(raw)
    _blank_frozen(raw, rate, notes)
    if settings.diagnostics:
        found.faults = _blank_faults(raw, setup)
        _blank_dim(raw, found, settings)
    for name in [name for name, values in raw.items() if too_patchy(values, settings)]:
        if name in (*WIND, "sonic_temperature"):
            raise Unusable("the sonic is faulty, frozen or missing for too long")
        if name in GAS_OF:
            found.lost.append(f"{FORMULAS[GAS_OF[name]]} is faulty, frozen or missing for too long")
        del raw[name]
    raw["wind_u"], raw["wind_v"] = to_common_axes(raw["wind_u"], raw["wind_v"], setup)
    short = dict(zip((*WIND, "sonic_temperature"), ("u", "v", "w", "ts"), strict=True))
    if settings.despike:
        limits = dict.fromkeys(
            [name for name in raw if name in short or name in _MAIN_FORMS or name in SLOW], settings.spike_limit
        )
        spikes = despike(raw, limits | {"wind_w": settings.vertical_spike_limit}, window)
        spikes |= despike(raw, dict.fromkeys(raw.keys() & GAS_OF.keys() - _MAIN_FORMS, _MINOR_SPIKES), window)
        found.spikes = {new: spikes[name] for name, new in (short | GAS_OF).items() if name in spikes}
    found.values = {short.get(name, name): raw[name] for name in (*short, *SLOW) if name in raw}
    u, v, w, ts = (found.values[name] for name in short.values())
    for names, beyond in (
        ("uv", u * u + v * v > settings.max_speed**2),
        ("w", np.abs(w) > settings.max_vertical),
        (["ts"], (ts < _SONIC_TEMPERATURES[0]) | (ts > _SONIC_TEMPERATURES[1])),
    ):
        for name in names if beyond.any() else ():
            found.values[name][beyond] = np.nan
            found.beyond_limits.add(name)
    if too_patchy(u + v + w + ts, settings):
        raise Unusable("the sonic is beyond its limits for too long")
    _gases_for_the_path(raw, setup, found, pressure, notes)
    return found


def limit_gases(found: Screened, settings: Screening, molar_volume: float | None) -> None:
    """`molar_volume` [m³ mol⁻¹] is given where CO₂ and H₂O are densities."""
    for gas, low, high, per_mole in (
        ("co2", settings.min_co2, settings.max_co2, 1e3),
        ("h2o", 0, settings.max_h2o, 1),
        *((gas, least, math.inf, 0) for gas, least in _LEAST.items()),
    ):
        if (values := found.values.get(gas)) is not None:
            scale = per_mole * molar_volume if molar_volume and gas in MAIN_GASES else 1
            if (beyond := (values < low / scale) | (values > high / scale)).any():
                values[beyond] = np.nan
                found.beyond_limits.add(gas)
                if too_patchy(values, settings):
                    found.lost.append(f"{FORMULAS[gas]} is beyond its limits for too long")
                    del found.values[gas]
