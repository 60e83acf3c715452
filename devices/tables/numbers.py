"""Numbers as they are written in tables: decimal commas, thousands marks and codes for missing values."""

import re

import numpy as np
import pandas as pd

from core.arrays import Floats
from core.errors import OpenQuestion
from devices.tables.layout import Layout

MISSING_WORDS = ["NAN", "Nan", "na", "-", "--", "---", "M", "No Data", "#DIV/0!", "#VALUE!", "#NUM!"]
MISSING_CODES = (-9999, -9999.9, -9999.99, -99999, -999, -999.9, -999.99, -6999, -7999)

_MISSING = re.compile(r"|-*|n/?a|nan|null|none|m|no data|#.*|-?1[.,]#.*", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(other)}\d{{3}})+(?:{re.escape(mark)}\d*)?")
            for mark, other in (".,", ",.")}  # fmt: skip
_WITH = {mark: re.compile(rf"[-+−]?\d*{re.escape(mark)}\d+(?:[eE][-+]?\d+)?") for mark in ".,"}


def decimal_mark(name: str, layout: Layout, given: str | None) -> str:
    if given:
        return "," if given == "comma" else "."
    cells = [cell for row in layout.sample for cell in row[:500]]
    # 1,234 may be either; 1,23 and 0,123 can only have a decimal comma.
    sure = {
        mark: sum(
            bool(_WITH[mark].fullmatch(cell) or _GROUPED[mark].fullmatch(cell)) and not _GROUPED[other].fullmatch(cell)
            for cell in cells
        )
        for mark, other in (".,", ",.")
    }
    if sure["."] or sure[","]:
        return "," if sure[","] > sure["."] else "."
    doubtful = next((cell for cell in cells if _WITH[","].fullmatch(cell)), None)
    if doubtful and layout.separator != ";":
        raise OpenQuestion(
            f"{name}: {doubtful} may have a decimal comma or a thousands mark. Give --decimal comma or "
            "--decimal point.",
            "decimal",
        )
    return "," if doubtful else "."


def _from_text(cells: pd.Series, decimal: str) -> tuple[Floats, int]:
    codes, distinct = pd.factorize(cells)
    texts = [
        re.sub(r"(?<=\d)[\s'’](?=\d{3})", "", str(cell).strip().lstrip("'")).replace("−", "-") for cell in distinct
    ]
    other = "." if decimal == "," else ","
    # A column with 1.25 in it uses that mark for decimals, whatever the other columns do.
    groups = all(_GROUPED[decimal].fullmatch(text) for text in texts if other in text and re.search(r"^[-+]?\d", text))
    plain = [(text.replace(other, "") if groups else text).replace(",", ".") for text in texts]
    numbers = pd.to_numeric(np.array(plain, dtype=object), errors="coerce").astype(float)
    words = np.array(
        [np.isnan(value) and not _MISSING.fullmatch(text) for value, text in zip(numbers, texts, strict=True)]
    )
    return np.append(numbers, np.nan)[codes], int(np.append(words, False)[codes].sum())


def to_numbers(cells: pd.Series, decimal: str) -> tuple[Floats, int]:
    """The values, NaN where missing, and how many cells held other text."""
    if cells.dtype.kind in "fiub":
        values, words = cells.to_numpy(float, copy=True), 0
    else:
        values, words = _from_text(cells, decimal)
    suspect = np.flatnonzero((values <= max(MISSING_CODES)) | (values > 1e300))
    values[suspect[np.isin(values[suspect], MISSING_CODES) | (np.abs(values[suspect]) > 1e300)]] = np.nan
    return values, words
