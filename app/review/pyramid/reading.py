"""Every reading that an edit or an offer needs, without holding a whole series."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager

import numpy as np

from app.review.pyramid.keeping import Keeper
from app.review.pyramid.pieces import Log, PiecedSeries, steady_sources
from app.review.workbench import Workbench
from core.measurements import edits
from core.measurements.campaign import SeriesInfo
from core.measurements.series import Series
from core.quantities.flags import Flag

# Zero gas may read below the plausible range, and that is what a calibration is for.
_AS_READ = Flag.GOOD, Flag.IMPLAUSIBLE, Flag.VALVE_SWITCH


class Reader:
    def __init__(self, bench: Workbench, keeper: Keeper) -> None:
        self.bench, self.keeper = bench, keeper
        self._sources, self._edits = (
            steady_sources(bench.overview, bench.platform),
            bench.overview.edits_of(bench.platform),
        )

    def merged(self, infos: Sequence[SeriesInfo], without: Sequence[str] = ()) -> PiecedSeries:
        """The rows of `Workbench.merged`, read as they are asked for."""
        store, kept = self.bench.store, [edit for edit in self._edits if edit.kind not in without]
        logs = [Log(store, info, self._sources[info.source_id], kept) for info in infos]
        return PiecedSeries(store, self.keeper, (infos[0].variable, infos[0].height), logs)


class AsRead:
    """A gas as a calibration sees it. No edit but a lag or a clock changes it."""

    def __init__(self, reader: Reader, infos: Sequence[SeriesInfo]) -> None:
        self._series = reader.merged(infos, (edits.CALIBRATION, edits.OFFSET, edits.FLAG, edits.FILTER))

    def between(self, start: int, end: int) -> Series:
        return _usable(self._series.beginning(start, end))

    def newest(self) -> int | None:
        parts = (self.between(*span) for span in reversed(self._series.spans()))
        return next((int(part.ends[-1]) for part in parts if len(part)), None)


def _usable(rows: Series) -> Series:
    return rows.take(np.isin(rows.flags, _AS_READ))


@contextmanager
def open_reader(bench: Workbench) -> Iterator[Reader]:
    with closing(Keeper(lambda: None)) as keeper:
        yield Reader(bench, keeper)
