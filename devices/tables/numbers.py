"""Numbers as they are written in tables: decimal commas, thousands marks and codes for missing values."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.errors import OpenQuestion
from core.quantities.arrays import Floats
from core.quantities.units import find_unit
from core.remedies import Remedy
from devices.log import Log, key
from devices.options import ReadOptions
from devices.tables.layout import Layout

MISSING_WORDS = ["NAN", "Nan", "na", "-", "--", "---", "M", "No Data", "#DIV/0!", "#VALUE!", "#NUM!"]
_NINES = (float(f"-{'9' * whole}.{'9' * part}") for whole in range(3, 11) for part in range(7))
MISSING_CODES = (*_NINES, -6999, -7999, -7777, -8888, -77777, -88888, -32767, -32768, -2147483647, -2147483648)

_ALIKE = str.maketrans("23456789", "1" * 8)  # to the patterns below, so each shape need be tried only once
_COUNTED = re.compile("traffic|vehicle|^counts?$|kfz|fahrzeug|anzahl")
_HIGHEST_CODE = max(MISSING_CODES)
_ABSURD = 9e19  # models write 1e20, and netCDF 9.97e36
_NEGATIVE = re.compile(r"\((\d[\d.,eE+-]*)\)|(\d[\d.,eE+-]*)-")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?) ?([^\d\s.,].*)")
_MISSING = re.compile(r"|-*|n/?a|nan|null|none|m|no data|#.*|-?1[.,]#.*", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(other)}\d{{3}})+(?:{re.escape(mark)}\d*)?")
            for mark, other in (".,", ",.")}  # fmt: skip
_WITH = {mark: re.compile(rf"[-+−]?\d*{re.escape(mark)}\d+(?:[eE][-+]?\d+)?") for mark in ".,"}


class Numbers(NamedTuple):
    values: Floats  # NaN where missing
    not_numbers: int = 0  # cells that held other text
    unit: str | None = None  # if the cells state it


def _can_have(decimal: str, cell: str) -> bool:
    return bool(_WITH[decimal].fullmatch(cell) or _GROUPED[decimal].fullmatch(cell))


@lru_cache(maxsize=1000)
def _only_mark(cell: str) -> str:
    """The decimal mark that it must have; empty if it can have both, or neither."""
    point, comma = _can_have(".", cell), _can_have(",", cell)
    return "" if point == comma else "." if point else ","


def _are_thousands(values: Floats) -> bool:
    """Whether numbers such as 3.031 stand among whole ones in the hundreds, which they then exceed."""
    whole, broken = values[values % 1 == 0], values[values % 1 > 0]
    return len(whole) > 0 and len(broken) > 0 and bool(np.median(whole) > 20 * np.median(broken) >= 20)


def _groups_thousands(mark: str, layout: Layout) -> bool:
    for index in range(min(len(layout.names), 500)):
        cells = [row[index] for row in layout.sample if len(row) > index and row[index][:1].isdecimal()]
        if not all(re.fullmatch(rf"\d{{1,3}}(?:[{mark}]\d{{3}})?", cell) for cell in cells):
            continue
        if _are_thousands(np.array([float(cell.replace(",", ".")) for cell in cells])):
            return True
    return False


def _which_mark(name: str, cell: str) -> OpenQuestion:
    mark, other = ("comma", "point") if "," in cell else ("point", "comma")
    return OpenQuestion(
        f"{name}: {cell} may have a decimal {mark} or a thousands mark. Choose the decimal mark.",
        "decimal",
        Remedy.option("decimal", mark, label=f"a decimal {mark}"),
        Remedy.option("decimal", other, label="a thousands mark"),
    )


def check_counts(name: str, log: Log, options: ReadOptions, decimal: str) -> None:
    """Vehicles come whole, so a count of 3.031 is asked about, however far down it is."""
    mapped = {key(wish.column) for wish in options.maps if wish.target == "traffic"}
    for column in [] if options.decimal else log.columns:
        counts = column.variable == "traffic" or key(column.source) in mapped
        counts |= not column.variable and bool(_COUNTED.search(key(column.source)))
        if counts or (options.pick and not column.variable):
            broken = column.values[column.values % 1 > 0]
            thousandths = np.round(broken * 1000, 6)
            grouped = len(broken) and not (thousandths % 1).any() and 1 <= broken.min() <= broken.max() < 100
            if grouped and (_are_thousands(column.values) or (counts and (thousandths % 10).any())):
                raise _which_mark(name, f"{broken[0]:.3f}".replace(".", decimal))


def decimal_mark(name: str, layout: Layout, given: str | None) -> str:
    if given:
        return "," if given == "comma" else "."
    cells = [cell for row in layout.sample for cell in row[:500]]
    # 1,234 may be either; 1,23 and 0,123 can only have a decimal comma.
    sure = Counter[str]()
    for shape, count in Counter("\n".join(cells).translate(_ALIKE).split("\n")).items():
        sure[_only_mark(shape)] += count
    if sure["."] or sure[","]:
        return "," if sure[","] > sure["."] else "."
    if _groups_thousands(".", layout):
        return ","
    doubtful = next((cell for cell in cells if _WITH[","].fullmatch(cell)), None)
    if doubtful and layout.separator != ";":
        raise _which_mark(name, doubtful)
    return "," if doubtful and not _groups_thousands(",", layout) else "."


def _plain(cell: object) -> str:
    """Without full-width digits, grouping spaces, or an accountant's (1.5) and 1.5- for a negative."""
    text = unicodedata.normalize("NFKC", str(cell)).strip().lstrip("'").replace("−", "-")
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3})", "", text)
    return f"-{found[1] or found[2]}" if (found := _NEGATIVE.fullmatch(text)) else text


def _without_unit(texts: list[str]) -> tuple[list[str], str | None]:
    """If every number is followed by the same known unit, the bare numbers and that unit."""
    parts = [_WITH_UNIT.fullmatch(text) for text in texts if not _MISSING.fullmatch(text)]
    units = {part[2] if part else "" for part in parts}
    if len(units) != 1 or not (unit := find_unit(spelling := units.pop())) or not unit.symbol:
        return texts, None
    return [text.removesuffix(spelling).strip() for text in texts], unit.symbol


def _from_text(cells: pd.Series, decimal: str) -> Numbers:
    codes, distinct = pd.factorize(cells)
    texts, unit = _without_unit([_plain(cell) for cell in distinct])
    other = "." if decimal == "," else ","
    # A column with 1.25 in it uses that mark for decimals, whatever the other columns do.
    groups = all(_GROUPED[decimal].fullmatch(text) for text in texts if other in text and re.search(r"^[-+]?\d", text))
    plain = [(text.replace(other, "") if groups else text).replace(",", ".") for text in texts]
    numbers = pd.to_numeric(np.array(plain, dtype=object), errors="coerce").astype(float)
    words = [np.isnan(value) and not _MISSING.fullmatch(text) for value, text in zip(numbers, texts, strict=True)]
    return Numbers(np.append(numbers, np.nan)[codes], int(np.array([*words, False])[codes].sum()), unit)


def blank_missing_codes(values: Floats) -> Floats:
    """In place."""
    suspect = np.flatnonzero((values <= _HIGHEST_CODE) | (values > _ABSURD))
    if len(suspect):
        values[suspect[np.isin(values[suspect], MISSING_CODES) | (np.abs(values[suspect]) > _ABSURD)]] = np.nan
    return values


def to_numbers(cells: pd.Series, decimal: str) -> Numbers:
    numbers = Numbers(cells.to_numpy(float, copy=True)) if cells.dtype.kind in "fiub" else _from_text(cells, decimal)
    blank_missing_codes(numbers.values)
    return numbers
