"""Weighing what a column is called against what it holds. Each column is judged once, on its first values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.checks import Check, State
from core.quantities.arrays import Floats
from core.quantities.as_text import listed, number
from core.quantities.flags import Flag
from core.quantities.units import Unit, convert, find_unit
from core.quantities.variables import VARIABLES, Variable
from devices import checks
from devices.files.conversion import doubt, share_plausible, unit_of
from devices.files.known_names import weigh_names
from devices.files.mapping import find_column
from devices.files.positions import is_degrees
from devices.files.vocabulary import LEVELS
from devices.log import Column, Log, Remarks
from devices.options import TIME_ROLES, ColumnMap

_SAMPLE = 2000  # values
_MOST_ETHANE = 0.25  # of the methane beside it, in the wettest natural gas
_FAINT_FLUX = 1.2  # µmol m⁻² s⁻¹; as many mg are 27
_WORTH_ASKING = ("co2", "co2_wet", "ch4", "ch4_wet")  # a log is seldom of use without these
_NINES = {float("9" * whole + "." + "9" * part) for whole in range(2, 8) for part in range(4)}
_CODES = _NINES | {-code for code in _NINES} | {-200.0, -888.0, -777.0, 7999.0, 6999.0, 32767.0, 65535.0}


@dataclass(frozen=True)
class _Verdict:
    unit: str | None = None  # in place of none
    dropped: bool = False
    left_out: str = ""
    question: Check | None = None


def _sample(column: Column, unflagged: bool = True) -> Floats:
    """Zeros are left out: they say nothing of a unit, and are what a sensor that is off writes."""
    values = column.values
    usable = ~np.isnan(values) & (values != 0)
    values = values[usable & (column.flags == Flag.GOOD) if unflagged and column.flags is not None else usable]
    return values[:: len(values) // _SAMPLE + 1]


def _typical(values: Floats, unit: Unit, variable: Variable) -> float:
    """The median, in the variable's own unit. Of fluxes and of gases near zero, that of the sizes."""
    converted = convert(values, unit, variable.measure)
    level = LEVELS.get(variable.name)
    ordered = np.sort(np.abs(converted) if level and level.usual[0] == 0 else converted)
    # np.median is slow on a small sample, and each of thousands of logs has many.
    return (
        (float(ordered[(len(ordered) - 1) // 2]) + float(ordered[len(ordered) // 2])) / 2 if len(ordered) else math.nan
    )


def _fits(values: Floats, unit: Unit, variable: Variable, rarely: bool = False) -> bool:
    low, high = -math.inf, math.inf
    if level := LEVELS.get(variable.name):
        low, high = (rarely and level.rare) or level.usual
    return (
        len(values) > 0
        and share_plausible(values, unit, variable) > 0.5
        and low <= _typical(values, unit, variable) <= high
    )


def is_usual(values: Floats, unit: Unit, variable: Variable) -> bool:
    """Whether, in that unit, they lie where the variable does outdoors."""
    return _fits(values, unit, variable)


def _is_unusual(column: Column, values: Floats) -> bool:
    unit = unit_of(column)
    return unit is not None and not _fits(values, unit, VARIABLES[column.variable or ""])


def _other_readings(values: Floats, variable: Variable, own: Unit) -> list[tuple[Variable, Unit]]:
    """The units, of this variable and then of its namesakes, in which the values are usual."""
    level = LEVELS[variable.name]
    targets = [*(f"{variable.name}:{unit}" for unit in level.units), *level.mistaken_for]
    readings = [(VARIABLES[name], spelling) for name, _, spelling in (one.partition(":") for one in targets)]
    return [
        (one, unit)
        for one, spelling in readings
        if (unit := one.unit_spelled(spelling)) and unit != own and _fits(values, unit, one)
    ]


def _in_words(variable: Variable, unit: Unit, own: Variable) -> str:
    name = unit.symbol or "a fraction"
    return name if variable is own else f"a density in {name}"


def _explained(column: Column, values: Floats, log: Log) -> bool:
    """Whether the rest of the table accounts for an unusual level."""

    def typical(*names: str) -> float:
        for other in log.columns:
            if other.variable in names and (unit := unit_of(other)) and len(some := _sample(other)):
                variable = VARIABLES[other.variable or ""]
                return _typical(some, unit, variable) if _fits(some, unit, variable, rarely=True) else math.nan
        return math.nan

    level = float(np.median(values))
    if column.variable in ("c2h6", "c2h6_wet"):
        return 0 < level < _MOST_ETHANE * (typical("ch4", "ch4_wet") - 2)
    return column.variable in ("h2o", "h2o_dry") and 0 < level < 3 and typical("air_temperature") < 3


def _only_grows(column: Column, values: Floats) -> bool:
    rising = np.ptp(values) and np.all(np.diff(values) >= 0)
    return bool(rising and len(values) > 0.8 * min(np.sum(~np.isnan(column.values)), _SAMPLE / 2))


def _is_faint(fluxes: Floats, log: Log) -> bool:
    """Whether CO₂ fluxes stay tiny although there is turbulence."""
    heat = log.values_of("sensible_heat_flux")
    turbulent = len(fluxes) > 48 or (heat is not None and bool(np.any(heat > 50)))
    return turbulent and bool(np.quantile(np.abs(fluxes), 0.9) < _FAINT_FLUX)


def flag_codes(column: Column) -> None:
    """A row of nines far from all other values is a code for a missing one, even where the range allows it."""
    variable, unit, values = VARIABLES[column.variable or ""], unit_of(column), column.values
    if unit is None or variable.group in ("instrument", "position"):
        return
    if column.naming and variable.name.removesuffix("_wet") in ("co2", "ch4", "n2o"):  # no air holds exactly none
        column.flag((values == 0) | (values == -1), Flag.ALL_ZERO)
    if not {np.fmin.reduce(values), np.fmax.reduce(values)} & _CODES:
        return
    coded = np.isin(values, list(_CODES))
    others = values[~coded & ~np.isnan(values)]
    for code in np.unique(values[coded]).tolist() if len(others) else ():
        rows, level = values == code, LEVELS.get(variable.name)
        gap, spread = max(others.min() - code, code - others.max()), np.ptp(others)
        long = len(f"{abs(code):.10g}".replace(".", "")) >= (3 if code < 0 else 4)
        could_be_real = 0 < code < 999 and (level is None or _fits(np.array([code]), unit, variable))
        if not could_be_real and gap > spread / 2 and (long or (rows.sum() > 1 and gap > 2 * spread)):
            column.flag(rows, Flag.IMPLAUSIBLE)


class Levels:
    """One pass through one file."""

    def __init__(self, name: str, maps: Iterable[ColumnMap], remarks: Remarks) -> None:
        self._name, self._remarks = name, remarks
        self._mapped = [wish.column for wish in maps if wish.target not in TIME_ROLES]
        self._verdicts: dict[str, _Verdict] = {}
        self._told: set[str] = set()
        self._unusual: set[str] = set()

    def settle(self, log: Log) -> None:
        """Before the user's maps: decide on the columns that were recognised by their names alone."""
        weigh_names(log.columns)
        sources = [column.source for column in log.columns]
        mapped = {sources[find_column(self._name, wanted, sources)] for wanted in self._mapped}
        for column in log.columns:
            if column.source in mapped:
                column.naming = None
            if not column.naming or not column.variable:
                continue
            if column.naming.filled and (quality := _filling_of(column, log)):
                column.flag(quality.values > 0, Flag.GAP_FILLED)
            if column.source not in self._verdicts and len(values := _sample(column, unflagged=False)):
                self._verdicts[column.source] = self._judge(column, values, log)
                if _is_unusual(column, values):
                    self._unusual.add(column.source)
            unusable = column.naming.short or unit_of(column) is None
            empty = np.isnan(column.values).all() or column.variable == "air_pressure"  # P, with zeros, is rain
            if column.source not in self._verdicts and unusable and empty:
                column.variable = None
            if column.source in self._unusual:  # of two namesakes, this may be the standard deviation
                column.naming = column.naming._replace(rank=column.naming.rank + 1)
            verdict = self._verdicts.get(column.source, _Verdict())
            column.unit, column.question = verdict.unit or column.unit, verdict.question
            if verdict.dropped or verdict.left_out:
                column.variable, column.left_out = None, verdict.left_out

    def _judge(self, column: Column, values: Floats, log: Log) -> _Verdict:
        variable, unit = VARIABLES[column.variable or ""], unit_of(column)
        short = bool(column.naming and column.naming.short)
        if variable.name in ("latitude", "longitude") and not short and is_degrees(column.unit or ""):
            return _Verdict()
        if unit is None:  # a name alone is too little to stop an import for
            return _Verdict(dropped=True, left_out="" if short else doubt(column) or "")
        if variable.name == "precipitation" and _only_grows(column, values) and (short or len(values) > 7):
            total = checks.map_remedy(column.source, "rain_total", f"read {column.source} as a running total")
            return _Verdict(
                left_out=checks.UNREAD.warn(
                    f"{column.source} only grows, as a running total does. If it is one, say so.", total
                )
            )
        stated = bool(column.unit and (known := find_unit(column.unit)) and known.symbol)
        if stated or variable.name not in LEVELS:
            return _Verdict(dropped=short and not _fits(values, unit, variable, rarely=True))
        if _fits(values, unit, variable, rarely=not short or variable.group == "flux") or _explained(
            column, values, log
        ):
            return _Verdict()
        others = _other_readings(values, variable, unit)
        units = [one for target, one in others if target is variable and not (short and one.symbol == "°F")]
        if len(units) == 1:
            return _Verdict(unit=units[0].symbol or "1")
        if short:
            return _Verdict(dropped=True)
        if not others:
            return _Verdict()
        problem = self._on_level(column, values, unit, others, "fail")
        return _Verdict(question=problem) if variable.name in _WORTH_ASKING else _Verdict(left_out=problem)

    def _on_level(
        self, column: Column, values: Floats, unit: Unit, others: list[tuple[Variable, Unit]], state: State
    ) -> Check:
        variable = VARIABLES[column.variable or ""]
        message = (
            f"{column.source} is typically {number(float(np.median(values)), 4)}, which is unusual outdoors for "
            f"{variable.noun} in {unit.symbol or 'its own unit'}"
        )
        target, label = f"{variable.name}:UNIT", ""
        if others:
            message += f" but fits {listed([_in_words(*one, variable) for one in others], 'or')}. Say which it is."
            target = f"{others[0][0].name}:{others[0][1].symbol or '1'}"
            label = f"read {column.source} as {_in_words(*others[0], variable)}"
        else:
            message += ". Check its unit."
        remedy = checks.map_remedy(column.source, target, label, column.height)
        return checks.PLAUSIBLE.check(state, message, remedy, [variable.name])

    def review(self, log: Log) -> None:
        """After the user's maps: say what was assumed of the columns that are read, and what is odd about them."""
        for column in log.columns:
            if not column.variable or not len(column.values):
                continue
            flag_codes(column)
            if column.source not in self._told and len(values := _sample(column)):
                self._told.add(column.source)
                for check in self._remarks_on(column, values, log):
                    self._remarks.warn(check)

    def _remarks_on(self, column: Column, values: Floats, log: Log) -> Iterable[Check]:
        variable, unit, source = VARIABLES[column.variable or ""], unit_of(column), column.source
        if unit is None or column.unit_typed or column.question:
            return
        if self._verdicts.get(source, _Verdict()).unit:
            message = (
                f"{source} states no unit. At about {number(float(np.median(values)), 4)}, it is read as "
                f"{unit.symbol or 'a fraction'}."
            )
            remedy = checks.map_remedy(source, f"{variable.name}:{column.unit}", "confirm it", column.height)
            yield checks.UNITS.warn(message, remedy, [variable.name])
        elif variable.name in LEVELS and not _fits(values, unit, variable) and not _explained(column, values, log):
            others, rare = _other_readings(values, variable, unit), _fits(values, unit, variable, rarely=True)
            unflagged = variable.implausible(convert(values, unit, variable.measure)).mean() < 0.5
            odd_gas = variable.group == "gas" and not rare and (others or column.naming)
            if unflagged and (odd_gas or (others and not column.unit)) and variable.name != "relative_humidity":
                yield self._on_level(column, values, unit, others, "warn")
        if column.naming and variable.name == "co2_flux" and not column.unit and _is_faint(values, log):
            message = f"{source} states no unit, and is small for µmol m⁻² s⁻¹. Loggers often write mg. Say which."
            remedy = checks.map_remedy(source, "co2_flux:mg/m2/s", f"read {source} in mg m⁻² s⁻¹", column.height)
            yield checks.PLAUSIBLE.warn(message, remedy, [variable.name])
        if column.naming:
            yield from _on_meaning(column, log)


def _filling_of(column: Column, log: Log) -> Column | None:
    """The column that says which values are gap-filled, as Tair_fqc does of Tair_f."""
    return log.column(f"{column.source}_qc")


def _on_meaning(column: Column, log: Log) -> Iterable[Check]:
    assert column.naming and column.variable
    source, variable = column.source, VARIABLES[column.variable]
    remedy = checks.map_remedy(source, "ignore", f"leave {source} out")
    if column.naming.net_exchange:
        net = (
            f"{source} is read as the CO₂ flux. Net exchange usually includes storage, so import the plain flux if "
            "you have it."
        )
        yield checks.MEANING.warn(net, values=[variable.name])
    if column.naming.filled and not _filling_of(column, log) and column.unit != "°F":
        filled = (
            f"{source} seems to be gap-filled, and nothing tells which of its values were measured. "
            "Import the unfilled column if you have it."
        )
        if variable.name == "air_temperature" and not column.unit:
            filled = f"{source} is read as gap-filled and in °C. If the F stands for Fahrenheit, say so."
            remedy = checks.map_remedy(source, "air_temperature:°F", f"read {source} in °F", column.height)
        yield checks.MEANING.warn(filled, remedy, [variable.name])
    if column.naming.short:
        unit = (unit_of(column) or variable.measure).symbol
        read = f"{source} is read as {variable.noun}{f' in {unit}' * bool(unit)}."
        unsure = variable.group == "weather" and not column.unit
        yield checks.MEANING.check(
            "warn" if unsure else "pass", read + " If it is not, say what it holds." * unsure, remedy, [variable.name]
        )
