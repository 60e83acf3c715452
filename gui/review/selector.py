"""What is selected on Review's traces or map, with its statistics and its export."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, Signal

from app.campaign.loading import Traces
from app.review.pyramid.views import read_part
from app.review.selections import ENDINGS, Part, export_selection, part_of
from core.measurements.selection import Period
from core.quantities.times import readable
from gui.review.selecting import Drag, Selection
from gui.review.statistics_panel import StatisticsPanel
from gui.session import Session
from gui.widgets.file_choice import ask_to_save
from gui.widgets.map_view import MapView
from gui.widgets.traces import TraceStack

_CLICK = 4  # px; a shorter drag clears the selection
_TOPIC = "statistics"


class Selector(QObject):
    dragged = Signal()  # a selection was made or cleared by hand

    def __init__(self, session: Session, traces: TraceStack, map_view: MapView) -> None:
        super().__init__(traces)
        self.session, self.traces, self.map = session, traces, map_view
        self.selection, self.statistics = Selection(), StatisticsPanel()
        self._data: Traces | None = None
        self._has_room = True
        self._drags = Drag(traces), Drag(map_view)
        for drag, select in zip(self._drags, (self._select_stretch, self._select_area), strict=True):
            drag.moved.connect(select)
            drag.ended.connect(self.dragged)
            drag.ended.connect(self._count)  # no sooner, as the statistics take their room from the plots

    @property
    def span(self) -> Period:
        """Or else what is in view."""
        start, end = self.selection.start, self.selection.end
        return self.traces.span if start is None or end is None else (start, end)

    @property
    def is_dragging(self) -> bool:
        return any(drag.path for drag in self._drags)

    def set_dragging(self, on: bool) -> None:
        for drag in self._drags:
            drag.on = on

    def set_room(self, has_room: bool) -> None:
        """For the statistics."""
        self._has_room = has_room
        self._count()

    def show_data(self, data: Traces) -> None:
        self._data = data
        if not self.selection.area:
            self.traces.show_selection(self.selection.start, self.selection.end)
        self._count()

    def select(self, start: int | None = None, end: int | None = None) -> None:
        self._draw(start, end)
        self._count()

    def _draw(self, start: int | None = None, end: int | None = None) -> None:
        self.selection.start, self.selection.end, self.selection.area = start, end, []
        self.traces.show_selection(start, end)
        self.map.lasso.setData([], [])

    def _select_stretch(self, path: list[QPointF]) -> None:
        dragged = self.traces.traces and abs(path[-1].x() - path[0].x()) > _CLICK
        self._draw(*(sorted(self.traces.time_at(point) for point in (path[0], path[-1])) if dragged else ()))

    def _select_area(self, path: list[QPointF]) -> None:
        """Of the readings in view, as only they are on the map."""
        self._draw()
        if self._data and self._data.track and any((point - path[0]).manhattanLength() > _CLICK for point in path):
            places = [self.map.view.mapSceneToView(point) for point in [*path, path[0]]]
            easting, northing = np.array([(place.x(), place.y()) for place in places]).T
            self.map.lasso.setData(easting, northing)
            self.selection.start, self.selection.end = self.traces.span
            self.selection.area = list(zip(*self._data.track.projection.to_degrees(easting, northing), strict=True))

    def _part(self, data: Traces, with_track: bool = False) -> Callable[[], Part]:
        series, area = list(data.series.values()), list(self.selection.area)
        if data.thinning:
            path, name = self.session.path, data.platform.name
            return partial(read_part, path, name, list(data.series), *self.span, area, with_track)
        return partial(part_of, data.platform, series, data.track, *self.span, area)

    def _count(self) -> None:
        if not self._data or self.selection.start is None or not self._has_room:
            self.session.jobs.discard(_TOPIC)
            return self.statistics.hide()
        (start, end), work = self.span, self._part(self._data)
        first, last = (readable(time, self.session.overview.details.zone, seconds=True) for time in (start, end))
        span = f"{first} to {last.removeprefix(first[:11])}"
        heading = f"Inside the lasso, {span}" if self.selection.area else span
        self.statistics.setEnabled(False)  # its figures are the last selection's until the job ends
        self.session.read("Counting", lambda _: work(), partial(self.statistics.show_part, heading), _TOPIC)

    def export(self) -> None:
        """What is selected, or else what is in view."""
        if self._data and (out := ask_to_save(self.traces, "Export readings", self._data.platform.name, ENDINGS)):
            path, work = self.session.path, self._part(self._data, with_track=True)
            self.session.read("Exporting", lambda _: export_selection(path, work(), out), self.session.tell)
