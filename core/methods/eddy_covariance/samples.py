"""Raw samples, and cutting them into periods by their stamps."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from core.measurements.series import usual_step
from core.quantities.arrays import Floats, Integers, Times
from core.quantities.times import MINUTE, SECOND
from core.quantities.variables import MINOR_GASES

WIND = ("wind_u", "wind_v", "wind_w")
MAIN_GASES = ("co2", "h2o")  # of the analyser that the settings name; the minor gases may come from another
GAS_FORMS = {
    "co2": ("co2", "co2_wet", "co2_density"),
    "h2o": ("h2o_dry", "h2o", "h2o_density"),
    **{gas: (gas, f"{gas}_wet", f"{gas}_density") for gas in MINOR_GASES},
}  # dry, wet, density
GAS_OF = {name: gas for gas, forms in GAS_FORMS.items() for name in forms}
FAST_CO2 = "co2_fast_density"  # an EC150's or IRGASON's, worked out with the sonic's temperature
OPTICS = ("signal_strength", "agc")
SLOW = ("air_temperature", "air_pressure", "cell_temperature", "cell_pressure")
CELL_ENDS = ("cell_inlet_temperature", "cell_outlet_temperature")
RAW_VARIABLES = (
    *WIND, "sonic_temperature", "speed_of_sound", *GAS_OF, FAST_CO2, *SLOW, *CELL_ENDS, "sonic_status", "status",
    *OPTICS,
)  # fmt: skip
AVERAGES = "holds averages and no fast data, so it is passed over."
DISAGREEING = "files of the same time hold different data, as from two sonics"
_FEW, _ROUNDING = 100, 0.02  # samples, and m s⁻¹
_MOST_HELD = 16  # periods
_USUAL_RATES = np.array([1, 2, 4, 5, 8, 10, 16, 20, 25, 32, 40, 50, 60, 100])


@dataclass(frozen=True)
class Samples:
    """Variables in their own units at `times`, with NaN where one is missing.

    `stated` is what their file says of site and instruments, under the names of `Setup`; `notes` are checks of it.
    """

    times: Times
    values: Mapping[str, Floats]
    stated: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def take(self, rows: slice | Integers) -> "Samples":
        return replace(self, times=self.times[rows], values={name: one[rows] for name, one in self.values.items()})

    def in_order(self) -> "Samples":
        """Sorted, with the first of any rows that share a stamp."""
        if np.all(self.times[1:] > self.times[:-1]):
            return self
        return self.take(np.unique(self.times, return_index=True)[1])


def joined(parts: list[Samples]) -> Samples:
    """Under the metadata of the largest."""
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part.values)
    values = {
        name: np.concatenate([part.values.get(name, np.full(len(part.times), np.nan)) for part in parts])
        for name in names
    }
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    stated = max(parts, key=lambda part: len(part.times)).stated
    whole = Samples(np.concatenate([part.times for part in parts]), values, stated, notes)
    if len((kept := whole.in_order()).times) < len(whole.times) - _FEW and "wind_w" in values:
        differing = (
            np.abs(values["wind_w"] - kept.values["wind_w"][np.searchsorted(kept.times, whole.times)]) > _ROUNDING
        )
        if differing.sum() > (len(whole.times) - len(kept.times)) / 2:
            return replace(kept, notes=(*notes, DISAGREEING))
    return kept


@dataclass(frozen=True)
class Clock:
    """Periods of `length` that start a whole number of lengths from `anchor`."""

    length: int
    anchor: int

    def start_of(self, time: Any) -> Any:
        return (time - self.anchor) // self.length * self.length + self.anchor

    def pieces(self, samples: Samples) -> Iterator[tuple[int, Samples]]:
        samples, first = samples.in_order(), 0
        while first < len(samples.times):
            start = int(self.start_of(samples.times[first]))
            last = int(np.searchsorted(samples.times, start + self.length))
            yield start, samples.take(slice(first, last))
            first = last

    def cut(self, batches: Iterable[Samples]) -> Iterator[tuple[int, Samples]]:
        """Each period's start and samples. Once the batches have moved on, one is held only while it lacks samples."""
        held: dict[int, list[Samples]] = {}
        for batch in batches:
            pieces = dict(self.pieces(batch))
            for start in [start for start in held if pieces and start not in pieces]:
                held[start] = [samples := joined(held[start])]
                if len(held) > _MOST_HELD or len(samples.times) * SECOND >= sampling_rate(samples.times) * self.length:
                    yield start, held.pop(start)[0]
            for start, piece in pieces.items():
                held.setdefault(start, []).append(piece)
        for start, parts in held.items():
            yield start, joined(parts)


def usual_rate(rate: float, within: float) -> float | None:
    """The rate [Hz] that loggers use which lies `within` this share of `rate`."""
    nearest = float(_USUAL_RATES[np.argmin(np.abs(np.log(_USUAL_RATES / rate)))])
    return nearest if abs(rate / nearest - 1) <= within else None


def sampling_rate(times: Times) -> float:
    """[Hz]. From steps over many samples, since a computer's stamps jitter."""
    stride = min(50, max(len(times) // 20, 1))
    rate = stride * SECOND / max(usual_step(times[::stride]), 1)
    single = SECOND / max(usual_step(times), 1)
    return usual_rate(rate, 0.01) or usual_rate(single, 0.01) or round(rate, 3) or rate


def stamp_delay(times: Times) -> int:
    """One step if samples are stamped at their end, as Campbell's loggers do: their tables start a step
    after the minute.
    """
    step = round(SECOND / sampling_rate(np.sort(times[:2000]))) if len(times) > 1 else 0
    return step if times[0] % MINUTE == step else 0


def evenly(
    times: Times, values: Mapping[str, Floats], start: int, count: int, rate: float, hold: float = 1
) -> dict[str, Floats]:
    """New arrays of `count` samples from `start`: the nearest reading, or NaN if that is `hold` samples away."""
    places = (times - start) * (rate / SECOND)
    if len(times) == count and np.all(np.abs(places - places[0] - np.arange(count)) < 0.5):
        return {name: one.copy() for name, one in values.items()}
    # On the readings' own beat, so that none is a toss-up between two slots.
    places -= np.angle(np.exp(2j * np.pi * places[:2000]).sum()) / (2 * np.pi)
    slots = np.arange(count)
    nearest = np.rint(np.interp(slots, places, np.arange(len(places)))).astype(np.int64)
    absent = np.abs(places[nearest] - slots) > 0.9 * hold
    return {name: np.where(absent, np.nan, one[nearest]) for name, one in values.items()}
