"""Which colour a value has on a map, alike in the window, in figures and in exports."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from core.quantities.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

COLOUR_MAP = "viridis"  # even in lightness, and safe for the common kinds of colour blindness
# Blue for sinks and rust for sources, which those kinds tell apart too. Both darken alike away from zero.
_DIVERGING = np.array(
    [
        (8, 48, 107), (16, 98, 170), (78, 157, 212), (162, 203, 230), (236, 232, 222),
        (247, 185, 130), (229, 122, 50), (178, 58, 8), (103, 20, 5),
    ]
)  # fmt: skip
_MOST_STEPS = 6
_SLIGHT = 0.1  # of the highest: weaker sinks would be as pale as zero, and cost the sources half the colours


@dataclass(frozen=True)
class ColourScale:
    """The end colours also stand for all that lies beyond. If `centred`, zero is pale, less blue and more rust."""

    low: float
    high: float
    centred: bool = False

    @classmethod
    def between(cls, low: float, high: float) -> "ColourScale":
        """With exactly these limits, as a user types them."""
        return cls(low, high, low < 0 <= high and -low >= _SLIGHT * high)

    @classmethod
    def covering(cls, low: float, high: float, signed: bool = True) -> "ColourScale":
        """With round limits around these. For a quantity whose sign means nothing, `signed` is false."""
        if low < 0 < high:
            power = 10.0 ** math.floor(math.log10(max(-low, high / 100)))
            lopsided = cls.between(_multiple(math.floor(low / power + 1e-9), power), cls.covering(0, high).high)
            if not lopsided.centred:
                return lopsided
        if low < 0 and signed:
            reach = max(-low, high)
            step = _round_step(-reach, reach)
            return cls(-(reach := _multiple(math.ceil(reach / step - 1e-9), step)), reach, True)
        step = _round_step(low, high := high if high > low else low + 1)
        return cls(_multiple(math.floor(low / step + 1e-9), step), _multiple(math.ceil(high / step - 1e-9), step))

    @classmethod
    def of(cls, values: Floats, signed: bool = True) -> "ColourScale":
        low, high = colour_range(values)
        return cls.covering(low if (values < 0).any() else max(low, 0), high, signed)

    @classmethod
    def shared(cls, scales: "list[ColourScale]") -> "ColourScale":
        """One that covers them all."""
        low, high = min(one.low for one in scales), max(one.high for one in scales)
        return cls.covering(low, high, any(one.centred for one in scales))

    @property
    def ticks(self) -> list[float]:
        step = _round_step(self.low, self.high)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [_multiple(count, step) for count in range(first, last + 1)]

    @property
    def labels(self) -> list[str]:
        """One for each tick."""
        return [f"{tick:.10g}".replace("-", "−") for tick in self.ticks]

    def fraction(self, values: ArrayLike) -> Floats:
        """How far along the scale each value lies, from 0 to 1; NaN stays NaN."""
        return np.clip((np.asarray(values, float) - self.low) / (self.high - self.low), 0, 1)

    def centred_colours(self, count: int = 255) -> Floats:
        """Red, green and blue from 0 to 1, evenly from `low` to `high`. Equal sizes are equally dark on both sides."""
        places = np.linspace(self.low, self.high, count) / max(-self.low, self.high)
        stops = np.linspace(-1, 1, len(_DIVERGING))
        return np.column_stack([np.interp(places, stops, channel) for channel in _DIVERGING.T]) / 255

    def colour_map(self) -> "Colormap":
        """For matplotlib, with `vmin=low` and `vmax=high`; or call it on `fraction(values)`."""
        from matplotlib import colormaps, colors

        return colors.ListedColormap(self.centred_colours()) if self.centred else colormaps[COLOUR_MAP]


def _multiple(count: int, step: float) -> float:
    return float(f"{count * step:.12g}")


def _round_step(low: float, high: float) -> float:
    """The least of 1, 2 or 5 times a power of ten, of which a few steps span the limits."""
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_STEPS))
    steps = (factor * power for factor in (1, 2, 5, 10, 20))
    return next(one for one in steps if math.ceil(high / one - 1e-9) - math.floor(low / one + 1e-9) <= _MOST_STEPS)


def colour_range(values: Floats) -> tuple[float, float]:
    """Limits that a few extreme values do not stretch."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        return 0.0, 1.0
    low, high = np.percentile(finite, [1, 99.5])
    if high <= low:
        low, high = finite.min(), finite.max()
    return (float(low), float(high)) if high - low > 1e-9 * abs(high) else (float(low) - 0.5, float(high) + 0.5)
