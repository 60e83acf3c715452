"""What Review shows: all of a platform's readings if they are few, or else an outline, finer where one looks."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache, cached_property, partial
from pathlib import Path

import numpy as np

from app.campaign.describing import read_overview, read_streets
from app.campaign.loading import Traces, first_to_show, in_precedence, load_traces, platform_data, read_source_areas
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.review.pyramid.fixes import PiecedTrack, in_order
from app.review.pyramid.keeping import Keeper, key_of
from app.review.pyramid.pieces import WIDEST_BASE, Log, Piece, PiecedSeries, steady_sources
from app.review.selections import Part
from core.maps.projection import Projection
from core.measurements.campaign import Platform
from core.measurements.marks import marks_of
from core.measurements.platform_data import PlatformData, SeriesKey
from core.measurements.rounds import find_rounds
from core.measurements.selection import Area, Period, passes_in, selected, statistics
from core.measurements.series import Series, join
from core.measurements.thinning import Detail, Thinning, width_for
from core.measurements.track import MAX_GPS_GAP, Track
from core.memory import need_memory
from core.progress import Progress, no_progress
from core.quantities.arrays import Floats
from db.derived_cache import Arrays
from db.store import Store

MOST_ROWS = 250_000  # of one series that are held as they are
MOST_ON_THE_MAP = 60_000  # readings; the map shows means, which an even sample of them gives as well
_STRIDE = 16  # rows between two in the sample that is kept for the map
_BYTES_PER_ROW = 60


def _is_long(overview: Overview, platform: Platform) -> bool:
    rows, counts = {one.id: one.rows for one in overview.sources_in_use(platform)}, Counter[SeriesKey]()
    for info in overview.series:
        counts[info.variable, info.height] += rows.get(info.source_id, 0)
    return max(counts.values(), default=0) > MOST_ROWS


def long_platforms(overview: Overview) -> list[Platform]:
    """Those that are shown in outline."""
    return [one for one in overview.platforms if _is_long(overview, one)]


class _Pyramid:
    def __init__(self, store: Store, keeper: Keeper, name: str) -> None:
        self.store, self.keeper, self.overview = store, keeper, read_overview(store)
        self.data = platform_data(store, self.overview, self.overview.platform(name))
        self._sources = steady_sources(self.overview, self.data.platform)
        self._infos = {key: in_precedence(self.overview.series, self._sources, key) for key in self.data.keys}
        self.series = cache(self._series)

    @property
    def is_small(self) -> bool:
        return not _is_long(self.overview, self.data.platform)

    def _series(self, key: SeriesKey, raw: bool = False) -> PiecedSeries:
        edits = [] if raw else self.overview.edits_of(self.data.platform)
        logs = [Log(self.store, one, self._sources[one.source_id], edits) for one in self._infos.get(key, ())]
        return PiecedSeries(self.store, self.keeper, key, logs)

    def position(self, name: str) -> PiecedSeries:
        return self.series((name, None if (name, None) in self.data.keys else self.data.main_height(name)))

    @cached_property
    def track(self) -> PiecedTrack:
        return PiecedTrack(self.keeper, self.position("latitude"), self.position("longitude"))

    def track_near(self, projection: Projection, start: int, end: int) -> Track:
        """Every fix that bears on the positions from `start` to `end`."""
        return self.track.as_track(projection, self.track.between(projection, start - MAX_GPS_GAP, end + MAX_GPS_GAP))

    def detail(self, keys: Sequence[SeriesKey], span: Period | None) -> Detail:
        """Half a view more on either side, so that a little panning needs nothing new."""
        every = [*map(self.series, keys), self.position("latitude")]
        pieces = [piece for one in every for piece in one.pieces]
        first, last = min((one.start for one in pieces), default=0), max((one.end for one in pieces), default=0)
        coarse, (start, end) = width_for(last - first), span or (first, last)
        fine, start, end = width_for(end - start), start - (end - start) // 2, end + (end - start) // 2
        if max(one.rows_between(start, end) for one in every) <= MOST_ROWS:
            return Detail(start, end, 0, coarse)
        return Detail(start, end, fine, coarse) if fine < coarse else Detail(first, last, coarse, coarse)

    def outline(self, key: SeriesKey, detail: Detail, raw: bool = False) -> Series:
        series = self.series(key, True) if raw else self.series(key)
        whole = series.whole(detail.coarse)
        if detail.fine == detail.coarse:
            return whole
        near = series.between(detail.start, detail.end, detail.fine)
        return join([whole.take(whole.middles < detail.start), near, whole.take(whole.middles > detail.end)])

    def route(self, projection: Projection, detail: Detail) -> Track:
        fixes = self.track.whole(projection, detail.coarse)
        marks = np.array([one.time for one in marks_of(self.overview, self.data.platform)], np.int64)
        parts = [fixes, self.track.around(projection, marks)] if len(marks) else [fixes]
        if detail.fine != detail.coarse:
            outside = (fixes[0] < detail.start) | (fixes[0] > detail.end)
            parts[0] = tuple(column[outside] for column in fixes)
            parts.append(self.track.between(projection, detail.start, detail.end, detail.fine))
        fixes = in_order(parts)
        if len(marks):  # their fixes may be there already
            fixes = tuple(column[np.append(True, np.diff(fixes[0]) > 0)] for column in fixes)
        return self.track.as_track(projection, fixes)


@contextmanager
def _pyramid(path: Path, platform: str, progress: Progress) -> Iterator[_Pyramid]:
    with open_campaign(path) as store, closing(Keeper(lambda: progress(-1, f"Loading {platform}"))) as keeper:
        yield _Pyramid(store, keeper, platform)


def load_view(
    path: Path,
    platform: str,
    keys: list[SeriesKey] | None = None,
    with_raw: bool = False,
    span: Period | None = None,
    moved: Traces | None = None,
    progress: Progress = no_progress,
) -> Traces:
    """As `load_traces`, but thinned for a look at `span` if they are long. If only the view has `moved`, that gives
    the rounds and the maps.
    """
    with _pyramid(path, platform, progress) as pyramid:
        if not pyramid.is_small:
            return _thinned_traces(pyramid, keys, with_raw, span, moved)
    return load_traces(path, platform, keys, with_raw)


def _thinned_traces(
    pyramid: _Pyramid, keys: list[SeriesKey] | None, with_raw: bool, span: Period | None, moved: Traces | None
) -> Traces:
    data = PlatformData(
        pyramid.data.platform,
        pyramid.data.keys,
        lambda key: pyramid.series(key).whole(WIDEST_BASE),
        pyramid.data.marked_rounds,
    )
    shown = [key for key in data.keys if key in (keys or ())] or first_to_show(data)
    detail, projection, track, rounds = pyramid.detail(shown, span), pyramid.track.projection, None, []
    if projection:
        track, outline = pyramid.route(projection, detail), partial(pyramid.track.whole, projection, WIDEST_BASE)
        rounds = moved.rounds if moved else find_rounds(data, pyramid.track.as_track(projection, outline()))
    return Traces(
        data.platform,
        data.keys,
        {key: pyramid.outline(key, detail) for key in shown},
        track,
        rounds,
        moved.streets if moved else read_streets(pyramid.store),
        {key: pyramid.outline(key, detail, raw=True) for key in shown if with_raw},
        moved.source_areas if moved else read_source_areas(pyramid.store, pyramid.overview),
        {
            key: Thinning(detail, (one := pyramid.series(key)).steps[0], one.steps[1], one.flagged_count(detail.coarse))
            for key in shown
        },
    )


def map_sample(path: Path, platform: str, key: SeriesKey, detail: Detail, progress: Progress = no_progress) -> Floats:
    """Time, easting, northing and value of evenly spaced good readings. An outline's extremes would bias the means."""
    with _pyramid(path, platform, progress) as pyramid:
        series, track, keeper = pyramid.series(key), pyramid.track, pyramid.keeper
        if not (projection := track.projection):
            return np.empty((4, 0))
        rows = series.rows_between(detail.start, detail.end)
        stride = 1 << int(rows / _STRIDE / MOST_ON_THE_MAP).bit_length()

        def finest(piece: Piece) -> Arrays:
            good = series.rows(piece).good()
            every = _STRIDE if rows > MOST_ON_THE_MAP else 1
            stamps = good.middles[::every].copy()
            return stamps, good.values[::every].copy(), *track.degrees_at(piece.log.retimed(stamps))

        def placed(piece: Piece, known: bytes) -> Arrays:
            stamps, values, *degrees = (
                one[::stride] for one in keeper.get(known, partial(finest, piece), in_memory=False)
            )
            return stamps.copy(), values.copy(), *map(np.copy, projection.to_metres(*degrees))

        parts = [np.empty((4, 0))]
        for piece in series.touching(detail.start, detail.end):
            known = key_of(
                "sample", piece.key, piece.log.timing, track.key_between(piece.start, piece.end), rows > MOST_ON_THE_MAP
            )
            stamps, values, easting, northing = keeper.get(
                key_of(known, projection.epsg, stride), partial(placed, piece, known)
            )
            own = piece.log.finished(Series(key[0], stamps, stamps, values, np.zeros(len(stamps), np.uint8), key[1]))
            parts.append(np.array([own.times, easting, northing, own.values])[:, np.isfinite(easting)])
    sample = np.hstack(parts)
    return np.asarray(sample[:, np.argsort(sample[0], kind="stable")])


def prepare_view(path: Path, platform: str, progress: Progress = no_progress) -> None:
    """Work out and keep what a first look needs. What is done before a Cancel is kept too."""
    view = load_view(path, platform, progress=progress)
    if view.track and view.detail and view.detail.fine:
        map_sample(path, platform, next(iter(view.series)), view.detail, progress)


def tracks_near(store: Store, keeper: Keeper, platform: str) -> Callable[[int, int], Track] | None:
    """What gives the track from a start to an end, as Review has it. None if the platform has no fix."""
    pyramid = _Pyramid(store, keeper, platform)
    if pyramid.is_small:
        if (track := Track.of(pyramid.data)) is None:
            return None
        return lambda start, end: track
    return partial(pyramid.track_near, projection) if (projection := pyramid.track.projection) else None


def find_passes(
    path: Path,
    platform: str,
    key: SeriesKey,
    latitude: float,
    longitude: float,
    radius: float,
    periods: Sequence[Period] = (),
    progress: Progress = no_progress,
) -> list[Period]:
    """As `passes`, a piece at a time."""
    with _pyramid(path, platform, progress) as pyramid:
        if not (projection := pyramid.track.projection):
            return []
        series = pyramid.series(key)
        spans = series.spans(int(np.min(periods)), int(np.max(periods))) if len(periods) else series.spans()

        def parts() -> Iterator[tuple[Track, Series]]:
            for done, span in enumerate(spans):
                progress(done / len(spans), "Finding the passes")
                yield pyramid.track_near(projection, *span), series.between(*span)

        return passes_in(parts(), series.steps[0], latitude, longitude, radius, periods)


def read_part(
    path: Path, platform: str, keys: Sequence[SeriesKey], start: int, end: int, area: Area, with_track: bool
) -> Part:
    """Every reading of a selection, without loading those around it."""
    with _pyramid(path, platform, no_progress) as pyramid:
        every, track = list(map(pyramid.series, keys)), None
        rows = round(sum(one.rows_between(start, end) for one in every))
        need_memory(
            rows * _BYTES_PER_ROW, f"Reading the {rows:,} values of this selection", "Select a shorter stretch."
        )
        if (area or with_track) and (projection := pyramid.track.projection):
            track = pyramid.track_near(projection, start, end)
        parts = [selected(one.between(start, end), start, end, track, area) for one in every]
        figures = [row for part, one in zip(parts, every, strict=True) for row in statistics(part, one.steps[0])]
        return Part(pyramid.data.platform, parts, track, figures)
