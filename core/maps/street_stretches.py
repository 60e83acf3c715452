"""Where street names go: along straight stretches, the main streets first, none on another."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.maps.city_shapes import Box, Shapes
from core.maps.city_style import Pen
from core.quantities.arrays import Floats

ABOVE = 12  # px from the street's middle to its name's, so that a route along it hides neither
_BEND = 0.035  # of its length, by which a straight stretch may bow
_SHORTEST = 15  # m
_REPEAT = 380  # px between two labels of one street
_MOST_TRIED, _MOST_NAMES = 200, 45


class Name(NamedTuple):
    """Its middle [m], and its `angle` [°] anticlockwise from east, which never turns it upside down."""

    text: str
    easting: float
    northing: float
    angle: float


def _upright(step: complex) -> float:
    return float((np.angle(step, deg=True) + 89) % 180 - 89)


def _chains(lines: list[Floats]) -> Iterator[Floats]:
    """The lines joined end to end, as OpenStreetMap cuts a street wherever anything about it changes."""
    at = defaultdict(list)
    for number, line in enumerate(lines):
        for end in (line[0], line[-1]):
            at[end.tobytes()].append(number)
    left = dict(enumerate(lines))
    while left:
        chain = left.popitem()[1]
        for _ in range(2):
            while following := [number for number in at[chain[-1].tobytes()] if number in left]:
                line = left.pop(following[0])
                chain = np.vstack([chain, line[1:] if (line[0] == chain[-1]).all() else line[-2::-1]])
            chain = chain[::-1]
        yield chain


def _straight(line: Floats) -> Iterator[Floats]:
    """The two ends of each stretch."""
    waiting = [line[:, 0] + 1j * line[:, 1]]
    while waiting:
        points = waiting.pop()
        length, offsets = abs(points[-1] - points[0]), points - points[0]
        aside = np.abs((offsets / offsets[-1]).imag * length if length else offsets)
        if aside[worst := aside.argmax()] > 1 + _BEND * length:
            waiting += [points[: worst + 1], points[worst:]]
        elif length > _SHORTEST:
            yield np.array([points[0], points[-1]])


@dataclass(frozen=True)
class Stretches:
    """Straight pieces of named streets. Their `ends` are pairs of easting + i northing [m]."""

    texts: list[str]
    ends: np.ndarray
    named_until: Floats

    @classmethod
    def of(cls, drawn: Sequence[tuple[Pen, Shapes]]) -> "Stretches":
        streets: dict[tuple[str, float], list[Floats]] = defaultdict(list)
        for pen, shapes in drawn:
            named = (shapes.names != "") & np.isfinite(shapes.boxes).all(axis=1)
            for number in np.flatnonzero(named) if pen.named_until else ():
                streets[" ".join(shapes.names[number].split())[:60], pen.named_until] += shapes.parts(int(number))
        found = [(*key, ends) for key, lines in streets.items() for line in _chains(lines) for ends in _straight(line)]
        texts, until, ends = zip(*found, strict=True) if found else ((), (), ())
        return cls(list(texts), np.array(ends, complex).reshape(-1, 2), np.array(until, float))

    def places(self, spacing: float) -> Iterator[tuple[Name, float]]:
        """About every `spacing` [m], each with the length of its whole street [m]. The longest street comes first."""
        starts, steps = self.ends[:, 0], self.ends[:, 1] - self.ends[:, 0]
        streets, lengths = np.unique(self.texts, return_inverse=True)[1], np.abs(steps)
        whole, seen = np.bincount(streets, lengths)[streets], set()
        for index in np.lexsort((-lengths, -whole)):
            count = min(int(lengths[index] // spacing) + 1, _MOST_TRIED)
            for middle in starts[index] + steps[index] * (np.arange(count) + 0.5) / count:
                if (square := (streets[index], middle.real // spacing, middle.imag // spacing)) not in seen:
                    seen.add(square)
                    yield Name(self.texts[index], middle.real, middle.imag, _upright(steps[index])), float(whole[index])

    def _candidates(self, box: Box, metres_per_pixel: float) -> Iterator[tuple[Name, float]]:
        """In the middle of what shows of each, or else to one side, with the room that it has there [px]."""
        starts, steps = self.ends[:, 0], self.ends[:, 1] - self.ends[:, 0] + (1e-6 + 1e-6j)
        across = np.sort((np.array(box[:2])[:, None] - starts.real) / steps.real, axis=0)
        up = np.sort((np.array(box[2:])[:, None] - starts.imag) / steps.imag, axis=0)
        first, last = np.maximum(across[0], up[0]).clip(0), np.minimum(across[1], up[1]).clip(None, 1)
        room = (last - first) * np.abs(steps) / metres_per_pixel
        fit = np.flatnonzero((room > 30) & (self.named_until >= metres_per_pixel))
        for index in fit[np.lexsort([-room[fit], -self.named_until[fit]])][:_MOST_TRIED]:
            angle = _upright(steps[index])
            for share in (0.5, 0.25, 0.75):
                middle = starts[index] + steps[index] * (first[index] + share * (last[index] - first[index]))
                yield Name(self.texts[index], middle.real, middle.imag, angle), room[index] * 2 * min(share, 1 - share)

    def names(
        self,
        box: Box,
        metres_per_pixel: float,
        width: Callable[[str], float],
        gap: float,
        kept: Sequence[Name] = (),
        clear: ArrayLike = (),
        is_hidden: Callable[[Floats, Floats], bool] = lambda easting, northing: False,
    ) -> Iterator[Name]:
        """For a view that moves. `width` is a text's and `gap` the least between two [px].

        Those `kept` stay where they are, none comes near the places to keep `clear`, and none is put where
        `is_hidden` says that some of its letters would be covered.
        """
        west, east, south, north = box
        placed: list[Name] = []
        taken = np.asarray(clear, complex)
        for name, room in (*((one, np.inf) for one in kept), *self._candidates(box, metres_per_pixel)):
            middle, half = complex(name.easting, name.northing), width(name.text) / 2
            twins = (complex(one.easting, one.northing) for one in placed if one.text == name.text)
            if room < 1.7 * half or any(abs(one - middle) < _REPEAT * metres_per_pixel for one in twins):
                continue
            along = np.exp(1j * np.radians(name.angle)) * metres_per_pixel
            dots = middle + along * np.linspace(-half, half, int(4 * half / gap) + 2)
            inside = all(west < dot.real < east and south < dot.imag < north for dot in dots[[0, -1]])
            if not inside or (np.abs(taken[:, None] - dots) < gap * metres_per_pixel).any():
                continue
            letters = middle + along * (np.arange(-half, half, 3) + 1j * ABOVE)
            if not is_hidden(letters.real, letters.imag):
                taken = np.r_[taken, dots]
                placed.append(name)
                yield name
                if len(placed) == _MOST_NAMES:
                    return
