"""What Review has in view: the traces' span, the round that it lies in, and the part of the map that goes with it."""

import numpy as np

from app.campaign.loading import Traces
from core.measurements.selection import Period
from core.quantities.times import SECOND, readable
from gui.review.loading import Loader
from gui.session import Session
from gui.widgets.basics import combo, fill_combo
from gui.widgets.map_view import MapView
from gui.widgets.traces import TraceStack

_ROOM = 30 * SECOND, 120 * SECOND  # either side of a period that is brought into view


def _extent(data: Traces) -> Period:
    edges = [int(edge) for one in data.series.values() if len(one) for edge in (one.times[0], one.ends[-1])]
    return min(edges, default=0), max(edges, default=0)


class Framing:
    def __init__(self, session: Session, loader: Loader, traces: TraceStack, route_map: MapView) -> None:
        self._session, self._loader, self._traces, self._map = session, loader, traces, route_map
        self.round_box = combo(width=27)
        self._newest = 0  # the latest reading at the last full load; a closer look may bring later ones
        self._was_recording = False  # at that load
        self._map_moved = False
        self._framed: Period | None = None  # the span that the map was last made to fit
        self.round_box.activated.connect(lambda _: self._zoom_to_round())
        route_map.view.sigRangeChangedManually.connect(lambda: setattr(self, "_map_moved", True))

    def show_data(self, data: Traces, is_new: bool) -> None:
        """The view stays if it still holds readings. One that ends with a recording grows with it, up to its Stop."""
        zone = self._session.overview.details.zone
        spans = [
            (
                f"Round {one.number}: {readable(one.start, zone)}–{readable(one.end, zone)[-5:]} {one.label}".strip()
                + " (excluded)" * one.excluded,
                one.number,
            )
            for one in data.rounds
        ]
        fill_combo(self.round_box, [("Everything", 0), *spans], int(bool(spans)) if is_new else None)
        (start, end), newest, grows = self._traces.span, self._newest, self._was_recording or self._session.is_recording
        self._newest, self._was_recording = _extent(data)[1], self._session.is_recording
        if is_new or not any(len(one.between(start, end)) for one in data.series.values()):
            self._zoom_to_round()
        elif grows and start <= newest <= end < self._newest:
            self._traces.set_span(start, self._newest + end - newest)
            if not self._map_moved:
                self._frame_span()

    def bring_into_view(self, start: int, end: int, closely: bool = False) -> None:
        """With some of the air around it, unless `closely`. The map and the choice of round follow."""
        margin = max((end - start) // 20, SECOND if closely else int(np.clip(end - start, *_ROOM)))
        rounds = self._loader.data.rounds if self._loader.data else []
        self._traces.set_span(start - margin, end + margin)
        self.round_box.setCurrentIndex(
            next((one.number for one in rounds if one.start <= (start + end) // 2 <= one.end), 0)
        )
        self._frame_span()

    def show_everything(self) -> None:
        self.round_box.setCurrentIndex(0)
        self._zoom_to_round()

    def refit(self) -> None:
        """To a finer track, unless the user has moved the traces or the map since."""
        if self._framed == self._traces.span and not self._map_moved:
            self._frame_span()

    def _frame_span(self) -> None:
        if track := self._loader.track:
            self._map_moved, self._framed = False, self._traces.span
            near = track.between(*self._traces.span)
            self._map.frame(near.easting, near.northing)

    def _zoom_to_round(self) -> None:
        if not (data := self._loader.data):
            return
        if number := self.round_box.currentData():
            start, end = data.rounds[number - 1].start, data.rounds[number - 1].end
        else:
            start, end = _extent(data)
        margin = max((end - start) // 100, SECOND)
        self._traces.set_span(start - margin, end + margin)
        if track := data.track:
            self._map_moved, self._framed = False, self._traces.span
            rows = slice(*np.searchsorted(track.times, [start, end + 1])) if number else slice(None)
            self._map.frame(track.easting[rows], track.northing[rows])
