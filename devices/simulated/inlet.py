"""What can be made to happen at a simulated van's inlet: a lorry's exhaust, span gas and a puff."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.measurements.marks import LORRY, PUFF_TEST, SPAN_GAS
from core.quantities.times import SECOND

SPAN_CO2 = 600.0  # ppm, in dry and otherwise clean air
_FLUSHING = 1.0  # s, for one gas to replace another in the cell


@dataclass(frozen=True)
class _Gas:
    """It takes the place of the air for `lasts` [s]. What it does not list stays as in the air."""

    lasts: float
    holds: dict[str, float]


_GASES = {
    LORRY: _Gas(3, {"co2_wet": 560}),
    SPAN_GAS: _Gas(50, {"co2_wet": SPAN_CO2, "h2o": 0, "ch4_wet": 2.02, "ch4": 2.02}),
    PUFF_TEST: _Gas(1, {"co2_wet": 750, "ch4_wet": 6, "ch4": 6}),
}
_NOISE = 2e-4  # of the value


class Inlet:
    """The analysers read what is let in `lag` [s] later."""

    def __init__(self, lag: float) -> None:
        self._lag, self._random = lag, np.random.default_rng(3)
        self._opened: dict[str, int] = {}

    def let_in(self, marker: str, time: int) -> None:
        """The gas that a marker stands for, if it stands for one."""
        if marker in _GASES:
            self._opened[marker] = time

    def mixed(self, row: Any) -> Any:
        """A row of the air's readings, as the analysers give it."""
        for marker, gas in _GASES.items():
            if marker in self._opened:
                since = (row.time - self._opened[marker]) / SECOND - self._lag
                if share := float(np.clip(min(since, gas.lasts - since) / _FLUSHING + 0.5, 0, 1)):
                    read = {name: value * self._random.normal(1, _NOISE) for name, value in gas.holds.items()}
                    row = row._replace(**{name: (1 - share) * getattr(row, name) + share * read[name] for name in read})
        return row
