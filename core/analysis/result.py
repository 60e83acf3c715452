"""What an analysis returns. Storage, the result page, the report and the exports need nothing else."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

from core.checks import Check, State, leading, overall, raised_messages, tidied, worst
from core.quantities.as_text import number, rough, with_unit
from core.quantities.times import readable
from core.quantities.variables import FORMULAS

if TYPE_CHECKING:
    import pandas as pd

    from core.maps.layers import Layer
    from core.quantities.arrays import Floats, Times

TIME_COLUMNS = ("time", "start", "end")


@dataclass(frozen=True)
class Value:
    """`uncertainty` is one standard deviation. The result page and the report lead with `headline` values.

    A value that is known only to an order of magnitude has a 95 % `interval` instead, which is shown first.
    """

    label: str
    value: float
    unit: str = ""
    uncertainty: float | None = None
    headline: bool = False
    interval: Sequence[float] | None = None

    @property
    def text(self) -> str:
        if self.interval:
            return f"{rough(self.interval[0])} to {rough(self.interval[1])} (roughly {rough(self.value)})"
        if isinstance(self.value, int):
            return f"{self.value:,}"
        if self.uncertainty is None or not 0 < self.uncertainty < math.inf:
            return number(self.value)
        decimals = max(1 - math.floor(math.log10(self.uncertainty)), 0)
        return f"{self.value:.{decimals}f} ± {self.uncertainty:.{decimals}f}"


@dataclass(frozen=True)
class Heading:
    """How a column is shown: to `decimals` places if given, else to four significant figures.

    `names` are words to show for the codes that it holds. A `rough` column shows one significant figure.
    """

    label: str
    unit: str = ""
    decimals: int | None = None
    names: dict[str, str] = field(default_factory=dict)
    rough: bool = False

    @property
    def title(self) -> str:
        return with_unit(self.label, self.unit)


@dataclass(frozen=True)
class Table:
    """`time`, `start` and `end` hold microseconds since 1970. A report prints the `report_columns`, if any."""

    title: str
    rows: pd.DataFrame
    headings: dict[str, Heading]
    report_columns: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, title: str, rows: Any, headings: dict[str, Heading], report_columns: tuple[str, ...] | None = None
    ) -> Table:
        """The columns of `rows` that `headings` names, in that order; by default a report prints them all."""
        import pandas as pd

        frame = pd.DataFrame(rows)
        if len(frame):
            headings = {name: heading for name, heading in headings.items() if name in frame}
        printed = tuple(name for name in (headings if report_columns is None else report_columns) if name in headings)
        printed = tuple(name for name in printed if name not in frame or frame[name].notna().any())
        return cls(title, frame.reindex(columns=list(headings)).reset_index(drop=True), headings, printed)

    def is_numeric(self, column: str) -> bool:
        return column not in TIME_COLUMNS and self.rows[column].dtype.kind in "fiu"

    def text(self, row: int, column: str, zone: tzinfo) -> str:
        import numpy as np

        value = self.rows[column].iat[row]
        if isinstance(value, str):
            return FORMULAS.get(value, value) if column == "gas" else self.headings[column].names.get(value, value)
        if column in TIME_COLUMNS:
            return readable(value, zone)
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, int | np.integer):
            return str(value)
        if self.headings[column].rough:
            return rough(value)
        decimals = self.headings[column].decimals
        return number(value, 4) if decimals is None or math.isnan(value) else f"{value:.{decimals}f}"


@dataclass(frozen=True)
class Chart:
    """A figure that the analysis's painter of this `kind` draws from the stored result, about `subject`."""

    name: str
    title: str
    caption: str
    kind: str
    subject: str = ""


@dataclass(frozen=True)
class TowerSeries:
    """Averages by variable, in order of time, for other analyses. `site` fills what the tower's platform omits.

    `raw_hashes` are those of any raw files that they come from.
    """

    starts: Times
    ends: Times
    columns: dict[str, Floats]
    site: dict[str, float] = field(default_factory=dict)
    raw_hashes: list[str] = field(default_factory=list)


@dataclass
class Result:
    """`series` go to the tower, and `raw_fingerprint`, of any files outside the campaign, to the run's inputs.

    `warnings` are the messages of the `checks` that warn or fail, so add to both with `add_checks`.
    """

    findings: list[str] = field(default_factory=list)
    values: dict[str, Value] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    layers: dict[str, Layer] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    method: str = ""
    series: TowerSeries | None = None
    raw_fingerprint: str = ""
    checks: list[Check] = field(default_factory=list)
    raw_listings: dict[str, str] = field(default_factory=dict)  # they go to the run

    def __post_init__(self) -> None:
        self.add_checks()

    def add_checks(self, *checks: str) -> None:
        """A warning that no check stands behind becomes one."""
        known = {one.message for one in self.checks}
        self.checks = tidied([*self.checks, *(one for one in self.warnings if str(one) not in known), *checks])
        self.warnings = raised_messages(self.checks)

    def checks_of(self, name: str) -> list[Check]:
        return [one for one in self.checks if one.bears_on(name)]

    def state_of(self, name: str) -> State:
        return worst(self.checks_of(name))

    @property
    def headlines(self) -> list[str]:
        return [name for name, value in self.values.items() if value.headline]

    @property
    def lead(self) -> list[Check]:
        return leading(self.checks, self.headlines)

    @property
    def state(self) -> State:
        return overall(self.checks, self.headlines)

    def add_layer(self, layer: Layer) -> None:
        self.layers[layer.name] = layer
