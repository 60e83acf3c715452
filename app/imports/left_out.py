"""Columns that an import would leave out, though an analysis needs what they seem to hold."""

from dataclasses import dataclass
from functools import cache

from app.imports.logs import likely_platform_kind
from core.analysis.needs import Need
from core.methods.registry import ANALYSES, find_analysis
from core.quantities.as_text import listed, number
from core.quantities.variables import VARIABLES, forms_of
from core.remedies import Remedy
from devices.checks import map_remedy
from devices.files.column_summary import ColumnSummary
from devices.files.guessing import Guess, guess
from devices.formats import plain_table
from devices.log import key
from devices.reading import Reading

# An instrument's own reader knows its columns, and leaves out what it does on purpose.
_NAMED_FREELY = (plain_table.FORMAT.name, "toa5", "tob1", "tob3", "netcdf", "icartt")


@dataclass(frozen=True)
class LeftOut:
    """Each remedy reads the column. A gas has two, unless its name says whether it is dry."""

    column: str
    message: str
    remedies: list[Remedy]


@cache
def _needs() -> list[tuple[str, Need]]:
    analyses = [find_analysis(name) for name in ANALYSES if name != "eddy-covariance"]  # it reads its own raw files
    return [(analysis.title, need) for analysis in analyses for need in analysis.needs]


def _wanted_by(variable: str, read: set[str], reading: Reading) -> list[str]:
    """Titles of analyses. Another gas is no stand-in for a gas, but another thermometer is for a thermometer."""
    group, kind = VARIABLES[variable].group, likely_platform_kind(reading)
    kinds = (None, "tower") if group == "flux" or kind != "mobile" else (None, "mobile")
    asked = "latitude" if variable == "longitude" else variable
    titles = [
        title
        for title, need in _needs()
        if asked in need.variables and need.kind in kinds
        if group in ("gas", "flux", "position") or not read & set(need.variables)
    ]
    return list(dict.fromkeys(titles))


def _described(column: ColumnSummary, found: Guess, titles: list[str]) -> LeftOut:
    name, forms = column.source.casefold(), forms_of(found.variable)
    if len(forms) > 1 and ("dry" in name) != ("wet" in name):
        forms = (forms["wet" in name],)
    noun = VARIABLES[forms[0]].noun.removesuffix(", dry" * (len(forms) > 1))
    unit = "" if found.unit == "1" else f" {found.unit}"
    message = (
        f"{column.source} is left out, but looks like {noun} (mean {number(column.mean)}{unit}). "
        f"Needed by: {listed(titles, most=2)}."
    )
    remedies = [map_remedy(column.source, f"{one}:{found.unit}", f"read it as {VARIABLES[one].noun}") for one in forms]
    return LeftOut(column.source, message, remedies)


def left_out(reading: Reading) -> list[LeftOut]:
    """The first such column for each variable that the file does not give otherwise. What the user chose stands."""
    if reading.format not in _NAMED_FREELY:
        return []
    read = {one.variable for one in reading.columns.values() if one.variable}
    settled = {name for variable in read for name in forms_of(variable)}
    chosen, found = {key(wish.column) for wish in reading.options.maps}, []
    for column in reading.columns.values():
        if column.variable or column.preview is None or key(column.source) in chosen:
            continue
        likely = guess(column.source, column.unit, column.preview[1])
        if likely and likely.variable not in settled and (titles := _wanted_by(likely.variable, read, reading)):
            settled |= set(forms_of(likely.variable))
            found.append(_described(column, likely, titles))
    return found
