"""A log format that is not a table, and collecting its records into a `Log`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from devices.files.text import Text
from devices.log import Column, Log, Remarks
from devices.options import ReadOptions


@dataclass(frozen=True)
class TextFormat:
    name: str
    title: str
    recognise: Callable[[Text], bool]
    read: Callable[[Text, ReadOptions, Remarks], Iterator[Log]]


def columns_of(
    records: Sequence[Mapping[str, float]],
    fields: Mapping[str, tuple[str | None, str | None]],
    always: Sequence[str] = (),
) -> list[Column]:
    """A column for each of `fields`, a variable and unit by name, that is in some record or in `always`."""
    present = set(always).union(*records)
    return [
        Column(name, np.array([record.get(name, np.nan) for record in records], float), variable, unit)
        for name, (variable, unit) in fields.items()
        if name in present
    ]
