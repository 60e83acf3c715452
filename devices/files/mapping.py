"""Which column holds which variable: what a reader recognises, and what the user says."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from core.checks import Check, as_checks
from core.errors import OpenQuestion
from core.quantities.as_text import listed
from core.quantities.units import find_unit
from core.quantities.variables import VARIABLES, forms_of
from devices import checks
from devices.log import Column, Log, Remarks, key
from devices.options import IGNORE, TIME_ROLES, ColumnMap

Names = Mapping[str, tuple[str, str]]  # a column's key to its variable and usual unit

_ANY_MAP = checks.map_remedy("COLUMN", "VARIABLE")
_BRACKETED = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_FULL_WIDTH = str.maketrans("（）［］", "()[]")


def names(table: Mapping[str, str]) -> Names:
    """A lookup from a table such as {"PA PRESS": "air_pressure:kPa"}; without a unit, the variable's own."""
    lookup: dict[str, tuple[str, str]] = {}
    for spellings, target in table.items():
        variable, _, unit = target.partition(":")
        lookup |= {key(name): (variable, unit or VARIABLES[variable].unit) for name in spellings.split()}
    return lookup


def split_name(name: str) -> tuple[str, list[str]]:
    """A column's name without its brackets, and what they held."""
    name = name if name.isascii() else name.translate(_FULL_WIDTH)
    if "(" not in name and "[" not in name:
        return name.strip(" _") or name, []
    return _BRACKETED.sub("", name).strip(" _") or name, [part.strip() for part in _BRACKETED.findall(name)]


def unit_in_name(name: str) -> str | None:
    """The first bracket that holds a known unit, or else the first bracket."""
    brackets = split_name(name)[1]
    return next((part for part in brackets if part and find_unit(part)), brackets[0] if brackets else None)


def recognise(column: Column, known: tuple[str, str] | None) -> None:
    """Give `column` its variable, and the format's usual unit unless the file states one that can be read."""
    if known:
        column.variable, usual = known
        stated = find_unit(column.unit) if column.unit else None
        if stated is None or not stated.symbol:
            column.unit = usual


def find_column(name: str, wanted: str, sources: Sequence[str]) -> int:
    """Where the column that a user calls `wanted` is: by its whole name, or by the name or a bracket alone."""
    for matches in (
        lambda source: source == wanted,
        lambda source: source.casefold() == wanted.casefold(),
        lambda source: key(source) == key(wanted),
        lambda source: key(split_name(source)[0]) == key(wanted),
        lambda source: wanted in split_name(source)[1],
    ):
        found = [index for index, source in enumerate(sources) if matches(source)]
        if len(found) == 1:
            return found[0]
        if found:
            options = listed([repr(sources[index]) for index in found], "or")
            raise OpenQuestion(f"{name} has several columns like {wanted!r}. Name {options}.", "map", _ANY_MAP)
    raise OpenQuestion(
        f"{name} has no column {wanted!r} to read. Its columns are {listed(sources, most=40)}.", "map", _ANY_MAP
    )


def apply_maps(name: str, log: Log, maps: Iterable[ColumnMap], remarks: Remarks) -> None:
    """Apply the user's maps, then see that no variable and height has two columns."""
    sources = [column.source for column in log.columns]
    owners: dict[tuple[str, float | None], Column] = {}
    for wish in maps:
        if wish.target in TIME_ROLES:
            continue
        column = log.columns[find_column(name, wish.column, sources)]
        column.left_out = column.spare_for = ""
        if wish.target == IGNORE:
            column.variable = None
            continue
        if column.variable and VARIABLES[column.variable].measure.dimension != VARIABLES[wish.target].measure.dimension:
            column.unit = None
        column.variable, column.height = wish.target, wish.height
        if wish.unit:
            column.unit, column.unit_typed = wish.unit, True
        other = owners.setdefault((wish.target, wish.height), column)
        if other is not column and wish.target == "traffic":  # lanes, or counters side by side
            remarks.note(checks.COUNTER_SUM, "The columns that are mapped to traffic are summed.")
            log.columns[sources.index(other.source)] = owners[wish.target, wish.height] = replace(
                other, values=other.values + column.values
            )
            column.variable = None
        elif other is not column:
            raise OpenQuestion(
                f"{name}: {other.source} and {column.source} are both mapped to {VARIABLES[wish.target].noun}. "
                "Give each its height.",
                "map",
                checks.map_remedy(column.source, f"{wish.target}@HEIGHT"),
            )
    mapped = list(owners.values())
    spare: dict[tuple[str, str], list[str]] = {}
    remarks.test(checks.UNREAD, checks.SPARE)
    unread = {checks.mapped_column(one.remedy) for one in remarks.said_of(checks.UNREAD)}
    for column in sorted(log.columns, key=lambda one: one.naming.rank if one.naming else 0):
        if column.left_out and column.source not in unread:
            (why,) = as_checks([column.left_out])
            remarks.warn(checks.UNREAD.warn(f"Not read: {why}", why.remedy, why.values))
        if column.variable and (owner := owners.setdefault((column.variable, column.height), column)) is not column:
            if not any(owner is one for one in mapped):
                spare.setdefault((column.variable, owner.source), []).append(column.source)
            column.variable = None
    for column in (one for one in log.columns if one.spare_for and not one.variable):
        if read := [one for one in log.columns if one.variable in forms_of(column.spare_for)]:
            spare.setdefault((read[0].variable or "", listed(one.source for one in read)), []).append(column.source)
    for (variable, source), others in spare.items():
        remarks.warn(spare_columns(variable, source, others))


def spare_columns(variable: str, source: str, others: Sequence[str]) -> Check:
    return checks.SPARE.warn(
        f"{VARIABLES[variable].label} is read from {source}. "
        f"To add {listed(others, most=len(others))}, give each a height.",
        checks.map_remedy(others[0], f"{variable}@HEIGHT"),
        [variable],
    )
