"""The Review page: traces and route, linked so that a cursor on one shows on the other."""

import numpy as np
from PySide6.QtWidgets import QMenu, QStackedWidget

from app.loading import Traces, load_traces
from core.platform_data import SeriesKey, series_title
from core.rounds import Round
from core.times import SECOND, readable
from core.variables import VARIABLES
from core.wording import with_unit
from gui.pages.page import MARGIN, Page
from gui.session import Session
from gui.widgets.basics import STRETCH, EmptyState, button, column, combo, fill_combo, label, panel, row, split
from gui.widgets.map_view import MapView
from gui.widgets.traces import TraceStack

_REACH = 25  # px from the mouse to the fix that it points at


class ReviewPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.platform_box, self.round_box, self.colour_box = combo(width=10), combo(width=27), combo(width=14)
        self.variables = QMenu(self)
        variables_button = button("Variables")
        variables_button.setProperty("menu", True)
        variables_button.setMenu(self.variables)
        self.traces, self.map, self.readout = TraceStack(), MapView(), label()
        self._colour_choice = panel(row(label("Colour the route by"), self.colour_box))
        tools = row(
            label("Platform"), self.platform_box, self.round_box, variables_button, STRETCH, self._colour_choice
        )
        hint = label("Scroll to zoom and drag to pan. Double-click the map to see all of it.", "quiet")
        self._content = panel(
            column(tools, (split((self.traces, 6), (self.map, 5)), 1), row(self.readout, STRETCH, hint))
        )
        self._empty = EmptyState(
            "Nothing to review yet",
            "Import an analyser log and a GPS track to see the traces beside the route.",
            button("Import logs…", session.import_wanted.emit, "primary"),
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self._content)
        self.setLayout(column(self._stack, margin=MARGIN))

        self._data: Traces | None = None
        self._rounds: list[Round] = []
        self._keys: dict[str, list[SeriesKey]] = {}
        self._coloured = np.empty((4, 0))  # time, easting, northing and value of each reading with a position
        self.cursor_time: int | None = None
        self.platform_box.currentIndexChanged.connect(self._load)
        self.round_box.activated.connect(self._zoom_to_round)
        self.colour_box.currentIndexChanged.connect(self._colour_route)
        self.variables.triggered.connect(self._variables_chosen)
        self.traces.cursor_moved.connect(self._move_cursor)
        self.traces.span_changed.connect(self._show_readings_in_span)
        self.map.hovered.connect(self._point_at)

    def refresh(self) -> None:
        overview = self.session.overview
        platforms = sorted(
            (one for one in overview.platforms if overview.sources_in_use(one)), key=lambda one: one.kind
        )
        fill_combo(self.platform_box, [(platform.name, platform.name) for platform in platforms])
        self._stack.setCurrentWidget(self._content if platforms else self._empty)
        if platforms:
            self._load()

    def _load(self) -> None:
        path, name = self.session.path, self.platform_box.currentData()
        keys = self._keys.get(name)
        self.session.read(f"Loading {name}", lambda _: load_traces(path, name, keys), self._show, "traces")

    def _variables_chosen(self) -> None:
        if self._data:
            ticks = [action.isChecked() for action in self.variables.actions()]
            self._keys[self._data.platform.name] = [key for key, on in zip(self._data.keys, ticks, strict=True) if on]
            self._load()

    def _show(self, data: Traces) -> None:
        zone, rounds = self.session.overview.details.zone, data.rounds
        is_new = self._data is None or self._data.platform.id != data.platform.id or rounds != self._rounds
        self._data, self._rounds = data, rounds
        self.variables.clear()
        for key in data.keys:
            action = self.variables.addAction(series_title(key))
            action.setCheckable(True)
            action.setChecked(key in data.series)
        spans = [
            (f"Round {one.number}: {readable(one.start, zone)}–{readable(one.end, zone)[-5:]}", one.number)
            for one in rounds
        ]
        fill_combo(self.round_box, [("Everything", 0), *spans], int(bool(rounds)) if is_new else None)
        fill_combo(self.colour_box, [(series_title(key), series_title(key)) for key in data.series])
        self.traces.show_series(list(data.series.values()), zone)
        for widget in (self.map, self._colour_choice):
            widget.setVisible(data.track is not None)
        if data.track:
            self.map.show_streets(data.streets, data.track.projection)
            self.map.show_route(*data.track.line(spacing=max(len(data.track.times) / 4000, 3)))
        self._colour_route()
        if is_new:
            self._zoom_to_round()
        self._move_cursor(None)

    def _zoom_to_round(self) -> None:
        if not self._data:
            return
        if number := self.round_box.currentData():
            start, end = self._rounds[number - 1].start, self._rounds[number - 1].end
        else:
            edges = [
                int(edge) for one in self._data.series.values() if len(one) for edge in (one.times[0], one.ends[-1])
            ]
            start, end = min(edges, default=0), max(edges, default=0)
        margin = max((end - start) // 100, SECOND)
        self.traces.set_span(start - margin, end + margin)
        if track := self._data.track:
            rows = slice(*np.searchsorted(track.times, [start, end + 1])) if number else slice(None)
            self.map.frame(track.easting[rows], track.northing[rows])

    def _colour_route(self) -> None:
        if self._data and self._data.track and self.traces.traces:
            series = self.traces.traces[self.colour_box.currentIndex()].good
            easting, northing = self._data.track.position_at(series.middles)
            self._coloured = np.array([series.middles, easting, northing, series.values])[:, ~np.isnan(easting)]
            self._show_readings_in_span()

    def _show_readings_in_span(self) -> None:
        if self._data and self._data.track and self.traces.traces:
            trace = self.traces.traces[self.colour_box.currentIndex()]
            _, easting, northing, values = self._coloured[
                :, slice(*np.searchsorted(self._coloured[0], self.traces.span))
            ]
            self.map.show_readings(
                easting, northing, values, with_unit(trace.title, VARIABLES[trace.good.variable].unit)
            )

    def _point_at(self, easting: float, northing: float) -> None:
        if self._data and (track := self._data.track):
            rows = slice(*np.searchsorted(track.times, self.traces.span))
            distances = np.hypot(track.easting[rows] - easting, track.northing[rows] - northing)
            near = len(distances) and distances.min() < _REACH * self.map.furniture.metres_per_pixel
            self._move_cursor(int(track.times[rows][distances.argmin()]) if near else None)

    def _move_cursor(self, time: int | None) -> None:
        self.cursor_time = time
        self.traces.show_cursor(time)
        text, easting, northing = readable(time, self.session.overview.details.zone, seconds=True), np.nan, np.nan
        if time is not None and self._data and (track := self._data.track):
            easting, northing = (float(axis[0]) for axis in track.position_at(np.array([time])))
            latitude, longitude = track.projection.to_degrees(easting, northing)
            text += "   no GPS fix" if np.isnan(easting) else f"   at {latitude:.5f}, {longitude:.5f}"
        self.map.show_cursor(easting, northing)
        self.readout.setText("" if time is None else text)
