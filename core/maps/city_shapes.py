"""Many lines or polygons in a few flat arrays, so that a whole city is projected or cut at once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.quantities.arrays import Floats, Integers

Box = tuple[float, float, float, float]  # west, east, south, north


class Shape(NamedTuple):
    """A line has one part. A polygon has its closed outline, anticlockwise, and then its holes, clockwise.

    `id` is the number of the way in OpenStreetMap, or minus that of the relation. Several shapes may share one.
    """

    parts: Sequence[Floats]
    kind: str
    tags: Mapping[str, str]
    id: int = 0


def offsets(counts: ArrayLike) -> Integers:
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def ranges(starts: Integers, counts: Integers) -> Integers:
    return np.repeat(starts - offsets(counts)[:-1], counts) + np.arange(counts.sum())


def signed_area(ring: Floats) -> float:
    """Positive if the closed ring runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


@dataclass(frozen=True, eq=False)
class Shapes:
    """Part p is `points[part_starts[p]:part_starts[p + 1]]`, and shape s has the parts from `shape_starts[s]` on.

    Polygons may overlap, so fill them by the winding rule, not the even-odd one.
    """

    points: Floats  # rows of east and north
    part_starts: Integers
    shape_starts: Integers
    kinds: np.ndarray  # of each shape, as are the rest
    tags: np.ndarray  # dictionaries, which shapes share and nobody may change
    ids: Integers

    @classmethod
    def of(cls, shapes: Iterable[Shape] = ()) -> "Shapes":
        listed = list(shapes)
        parts = [np.asarray(part, float) for shape in listed for part in shape.parts]
        return cls(
            np.concatenate([np.empty((0, 2)), *parts]),
            offsets([len(part) for part in parts]),
            offsets([len(shape.parts) for shape in listed]),
            np.array([shape.kind for shape in listed], object),
            np.array([shape.tags for shape in listed], object),
            np.array([shape.id for shape in listed], np.int64),
        )

    @classmethod
    def joined(cls, several: Sequence["Shapes"]) -> "Shapes":
        several = [cls.of(), *several]
        return cls(
            np.concatenate([one.points for one in several]),
            offsets(np.concatenate([np.diff(one.part_starts) for one in several])),
            offsets(np.concatenate([np.diff(one.shape_starts) for one in several])),
            np.concatenate([one.kinds for one in several]),
            np.concatenate([one.tags for one in several]),
            np.concatenate([one.ids for one in several]),
        )

    def __len__(self) -> int:
        return len(self.ids)

    def parts(self, shape: int) -> list[Floats]:
        edges = self.part_starts[self.shape_starts[shape] : self.shape_starts[shape + 1] + 1]
        return [self.points[start:end] for start, end in pairwise(edges)]

    def shape(self, number: int) -> Shape:
        return Shape(self.parts(number), self.kinds[number], self.tags[number], int(self.ids[number]))

    def tag(self, key: str) -> np.ndarray:
        """Each shape's value of it, or an empty text."""
        return np.array([tags.get(key, "") for tags in self.tags], object)

    @cached_property
    def names(self) -> np.ndarray:
        """Anyone may have typed them, so they must only ever be shown as plain text."""
        return np.array([tags.get("name") or tags.get("ref", "") for tags in self.tags], object)

    @cached_property
    def owners(self) -> Integers:
        """The shape of each point."""
        return np.repeat(np.arange(len(self)), np.diff(self.part_starts[self.shape_starts]))

    @cached_property
    def boxes(self) -> Floats:
        """A row of west, east, south and north for each shape."""
        if not len(self):
            return np.empty((0, 4))
        firsts = self.part_starts[self.shape_starts[:-1]]
        low, high = np.minimum.reduceat(self.points, firsts), np.maximum.reduceat(self.points, firsts)
        return np.column_stack([low[:, 0], high[:, 0], low[:, 1], high[:, 1]])

    def connected(self) -> np.ndarray:
        """For each point, whether a line leads on from it to the next."""
        leads_on = np.ones(len(self.points), bool)
        leads_on[self.part_starts[1:] - 1] = False
        return leads_on

    def steps(self) -> tuple[Floats, Floats, Integers]:
        """The start, the end and the shape of every straight piece. Streets that meet have exactly equal points."""
        at = np.flatnonzero(self.connected())
        return self.points[at], self.points[at + 1], self.owners[at]

    def select(self, which: ArrayLike) -> "Shapes":
        """By a mask or by their numbers."""
        chosen = np.asarray(which)
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64)
        part_counts = np.diff(self.shape_starts)[chosen]
        parts = ranges(self.shape_starts[chosen], part_counts)
        point_counts = np.diff(self.part_starts)[parts]
        points = self.points[ranges(self.part_starts[parts], point_counts)]
        return Shapes(
            points, offsets(point_counts), offsets(part_counts), self.kinds[chosen], self.tags[chosen], self.ids[chosen]
        )

    def of_kinds(self, kinds: Iterable[str]) -> "Shapes":
        wanted = set(kinds)
        return self.select(np.array([kind in wanted for kind in self.kinds], bool))

    def within(self, west: float, east: float, south: float, north: float) -> "Shapes":
        """The whole of each shape whose own box touches this one."""
        left, right, bottom, top = self.boxes.T
        return self.select((right >= west) & (left <= east) & (top >= south) & (bottom <= north))

    def moved_to(self, east: Floats, north: Floats) -> "Shapes":
        return replace(self, points=np.column_stack([east, north]))
