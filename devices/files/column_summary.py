"""What a file's column held, added up batch by batch."""

from dataclasses import dataclass

import numpy as np

from core.quantities.arrays import Floats, Times
from core.quantities.units import find_unit
from devices.log import Column


@dataclass
class ColumnSummary:
    """A column as read, before conversion."""

    source: str
    variable: str | None
    unit: str | None
    height: float | None
    total: float = 0.0
    count: int = 0
    not_numbers: int = 0
    preview: tuple[Times, Floats] | None = None  # of the first rows: their stamps, or else their numbers, and values
    called_dry: bool = False

    def add(self, column: Column) -> None:
        present = column.values[~np.isnan(column.values)]
        self.total += float(present.sum())
        self.count += len(present)
        self.not_numbers += column.not_numbers
        self.variable = self.variable or column.variable
        self.called_dry = bool(column.naming and not column.naming.dry_unsaid)
        if self.unit is None and column.unit is not None:
            known = find_unit(column.unit)
            self.unit = known.symbol if known else column.unit

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count else None
