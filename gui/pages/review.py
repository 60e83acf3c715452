"""The Review page: traces and route, linked by a cursor, with the tools that correct them."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QSizePolicy, QStackedWidget, QWidget

from app.campaign.loading import Traces
from app.review.offers import Offer, find_offers
from app.review.pyramid.views import find_passes, load_view
from app.review.workbench import key_text
from core.measurements.marks import Mark, placed
from core.measurements.platform_data import SeriesKey, series_title
from core.measurements.rounds import Round
from core.measurements.selection import Period, passes
from core.measurements.stray_fixes import on_strays
from core.measurements.track import MAX_GPS_GAP
from core.quantities.as_text import counted
from core.quantities.times import SECOND, readable
from core.quantities.variables import VARIABLES, forms_of
from gui.pages.page import MARGIN, Page
from gui.review.correction_dialogs import CalibrationDialog, ClockDialog, LagDialog, OffsetDialog
from gui.review.edit_bar import EditBar
from gui.review.edit_dialog import EditDialog
from gui.review.edit_list import EditList
from gui.review.flag_dialogs import FilterDialog, FlagDialog, RoundDialog
from gui.review.mark_list import MarkList
from gui.review.pass_bar import PassBar
from gui.review.preparing import Preparer
from gui.review.route_colours import RouteColours, sample_in
from gui.review.selector import Selector
from gui.review.trace_menu import offer_for_selection, offer_on_trace
from gui.session import Session, WantedReadings
from gui.widgets.basics import STRETCH, EmptyState, button, column, combo, fill_combo, label, panel, row, split
from gui.widgets.map_view import MapView
from gui.widgets.traces import Trace, TraceStack

_REACH = 25  # px from the mouse to the fix that it points at
_USUAL_TRACES = 3
_ROOM = 30 * SECOND, 120 * SECOND  # either side of a period that is brought into view
_LEAST_REACH = 120  # m of map around a place
_USUAL_RADIUS = 25  # m
_CATCH_UP = 20_000  # ms between looks at a running recording
_IMPORT_FIRST = "Import an analyser log and a GPS track to see the traces beside the route."
_SOON = "The recording's first readings appear here in a moment."
_Dialog = TypeVar("_Dialog", bound=EditDialog)
_TOOLS: dict[str, type[EditDialog]] = {
    "calibrate": CalibrationDialog,
    "offset": OffsetDialog,
    "lag": LagDialog,
    "clock": ClockDialog,
    "flag": FlagDialog,
    "filter": FilterDialog,
    "rounds": RoundDialog,
}


def _extent(data: Traces) -> Period:
    edges = [int(edge) for one in data.series.values() if len(one) for edge in (one.times[0], one.ends[-1])]
    return min(edges, default=0), max(edges, default=0)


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
        self.raw, self.edit_list, self.mark_list = QCheckBox("Raw too"), EditList(session), MarkList(session)
        self.bar = EditBar(self.edit_list.undo)
        self.selector = Selector(session, self.traces, self.map)
        self.selection, self.statistics = self.selector.selection, self.selector.statistics
        self.edit_list.hide()
        self.mark_list.hide()
        tools = row(
            label("Platform"),
            self.platform_box,
            self.round_box,
            variables_button,
            self.raw,
            STRETCH,
            self._colour_choice,
        )
        hint = label("Scroll to zoom, drag to pan, Shift-drag to select, right-click for more.", "quiet")
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        plots = split((self.traces, 6), (self.map, 5))
        views = split((plots, 5), (self.edit_list, 2), (self.mark_list, 2), vertical=True)
        self.pass_bar = PassBar(in_place_of=hint)
        foot = row((self.readout, 1), hint, self.pass_bar)
        self._content = panel(column(tools, self.bar, (views, 1), self.statistics, foot))
        self._empty = EmptyState(
            "Nothing to review yet",
            _IMPORT_FIRST,
            button("Import logs…", session.import_wanted.emit, "primary"),
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self._content)
        self.setLayout(column(self._stack, margin=MARGIN))

        self._data: Traces | None = None
        self.rounds: list[Round] = []
        self._keys: dict[str, list[SeriesKey]] = {}
        self._colours = RouteColours(session, self.traces, self.map)
        self._is_current = False  # whether the traces are of the campaign and the choices as they stand
        self._is_refining = False
        self._newest = 0  # the latest reading at the last full load; a closer look may bring later ones
        self._preparer = Preparer(self, session)
        self.cursor_time: int | None = None
        self._once_loaded: tuple[str, Callable[[Traces], object]] | None = None
        self._offers_of, self._marks = "", list[Mark]()
        self._place: tuple[float, float, float] | None = None  # easting, northing and radius of the passes
        self.platform_box.currentIndexChanged.connect(self._load_platform)
        self.round_box.activated.connect(self._zoom_to_round)
        self.colour_box.currentIndexChanged.connect(self._colour_route)
        self.variables.triggered.connect(self._variables_chosen)
        self.traces.cursor_moved.connect(self._move_cursor)
        self.traces.span_changed.connect(lambda *_: self._colours.show_span())
        self.traces.span_changed.connect(self._show_marks_in_span)
        self.traces.span_changed.connect(self._refine)
        self._map_moved = False
        self._frames_span: Period | None = None  # the view that the map was last made to fit
        self.map.view.sigRangeChangedManually.connect(lambda: setattr(self, "_map_moved", True))
        self.map.hovered.connect(self._point_at)
        self.raw.toggled.connect(self._load)
        self.bar.edits.toggled.connect(partial(self._show_list, self.edit_list, self.bar.marks))
        self.bar.marks.toggled.connect(partial(self._show_list, self.mark_list, self.bar.edits))
        self.bar.dialog_wanted.connect(self.open_dialog)
        self.mark_list.chosen.connect(self._show_offer)
        self.traces.marks_clicked.connect(self._marks_clicked)
        self.traces.menu_opening.connect(partial(offer_on_trace, self))
        self.map.menu_opening.connect(self._offer_on_map)
        self.pass_bar.shown.connect(self._show_pass)
        self.pass_bar.done.clicked.connect(lambda: self.select())
        self._catch_up = QTimer(self, interval=_CATCH_UP)
        self._catch_up.timeout.connect(self._follow_recording)
        self._catch_up.start()
        self.bar.select.toggled.connect(self.selector.set_dragging)
        QTimer.singleShot(30, self, self._make_plots)
        self.selector.dragged.connect(self._selected_by_hand)

    def _show_list(self, pane: QWidget, other: QPushButton, on: bool) -> None:
        """The edits, the markers and the statistics take turns in the room below the traces."""
        if on:
            other.setChecked(False)
        pane.setVisible(on)
        self.selector.set_room(not (on or other.isChecked()))

    def select(self, start: int | None = None, end: int | None = None) -> None:
        self.pass_bar.hide()
        self.selector.select(start, end)

    def _close_lists(self) -> None:
        for one in (self.bar.edits, self.bar.marks):
            one.setChecked(False)

    def _selected_by_hand(self) -> None:
        self.pass_bar.hide()
        if self.selection.start is not None:
            self._close_lists()

    def _offer_on_map(self, menu: QMenu, easting: float, northing: float) -> None:
        offer_for_selection(self, menu)
        if self._data and (track := self._data.track):
            latitude, longitude = map(float, track.projection.to_degrees(easting, northing))
            wanted = WantedReadings(self._data.platform.name, (), latitude, longitude)
            menu.addAction("Step through the passes here", partial(self.show_readings, wanted))

    def open_dialog(self, kind: type[_Dialog], trace: Trace | None = None) -> _Dialog | None:
        for earlier in self.findChildren(EditDialog):
            earlier.reject()
        if not self._data or (kind is RoundDialog and not self.rounds):
            return None
        dialog = kind(self, self.session, self._data, self.selection)
        if isinstance(dialog, RoundDialog):
            dialog.round.setCurrentIndex(max(self.round_box.currentData() - 1, 0))
        if trace:
            dialog.aim_at(key_text(trace.key))
        elif dialog.ticks:  # what colours the route, which after a click on a source is its gas
            dialog.aim_at(list(dialog.ticks)[self.colour_box.currentIndex()])
        dialog.accepted.connect(self._edit_made)
        dialog.show()
        return dialog

    def _edit_made(self) -> None:
        """Stepping through passes goes on, so that one after another can be flagged."""
        if not self.pass_bar.isVisible():
            self.select()

    def _go_to(self, platform: str, then: Callable[[Traces], object]) -> None:
        """That platform, or else the first, which is a mobile one if there is any."""
        self.refresh()
        self.platform_box.setCurrentIndex(max(self.platform_box.findData(platform), 0))
        self._once_loaded = (self.platform_box.currentData(), then) if self.platform_box.count() else None

    def open_tool(self, action: str, platform: str = "") -> None:
        """The dialog for a remedy's action, once that platform has loaded."""
        if (tool := _TOOLS.get(action)) is None:
            self.bar.edits.setChecked(True)
        self._go_to(platform, lambda _: tool and self.open_dialog(tool))

    def show_readings(self, wanted: WantedReadings) -> None:
        self._go_to(wanted.platform, partial(self._find_passes, wanted))

    def _find_passes(self, wanted: WantedReadings, data: Traces) -> None:
        if wanted.platform not in ("", data.platform.name):
            return self.session.tell(f"{wanted.platform} has no readings in use any more.")
        fitting = [key for key in (*data.series, *data.keys) if key[0] in forms_of(wanted.variable)]
        if fitting and fitting[0] not in data.series:
            self._keys[data.platform.name] = [*data.series, fitting[0]]
            return self.show_readings(wanted)
        key = next(iter([*fitting, *data.series]))
        self.colour_box.setCurrentIndex(list(data.series).index(key))
        found, latitude, longitude = sorted(wanted.periods), wanted.latitude, wanted.longitude
        if not data.track or latitude is None or longitude is None:
            return self._show_passes(data, None, found)
        radius = (wanted.radius or _USUAL_RADIUS) if wanted.radius or not found else 0
        easting, northing = data.track.projection.to_metres(latitude, longitude)
        show = partial(self._show_passes, data, (float(easting), float(northing), radius))
        if radius and data.thinning:  # the search needs every reading
            work = partial(find_passes, self.session.path, data.platform.name, key, latitude, longitude, radius, found)
            return self.session.read("Finding the passes", work, show, "passes")
        show(passes(data.track, data.series[key], latitude, longitude, radius, found) if radius else found)

    def _show_passes(self, data: Traces, place: tuple[float, float, float] | None, found: list[Period]) -> None:
        if not self._data or self._data.platform.id != data.platform.id:
            return None
        self._place, where = place, f" within {place[2]:.0f} m" if place and place[2] else ""
        if not found:
            self.select()
            return self.session.tell(f"{data.platform.name} has no readings{where} of that place.")
        if len(found) == 1 and not self._place:
            return self._show_period(*found[0])
        self._close_lists()
        self.pass_bar.show_passes(found, where)

    def _show_period(self, start: int, end: int) -> None:
        """The view stays if it shows the period well, or lies within it, as after undoing a whole log's lag."""
        first, last = self.traces.span
        is_within = start <= first and last <= end
        self.select(*(() if is_within else (start, end)))
        if not is_within and not (first <= start and end <= last and end - start > (last - first) / 20):
            self.bring_into_view(start, end)

    def _show_pass(self, period: Period) -> None:
        self.selector.select(*period)
        self.bring_into_view(*period)
        if self._place:
            easting, northing, radius = self._place
            turns, reach = np.linspace(0, 2 * np.pi, 49), np.array([-1, 1]) * max(3 * radius, _LEAST_REACH)
            self.map.lasso.setData(easting + radius * np.cos(turns), northing + radius * np.sin(turns))
            self.map.frame(easting + reach, northing + reach)

    def bring_into_view(self, start: int, end: int, closely: bool = False) -> None:
        """With some of the air around it, unless `closely`. The map and the choice of round follow."""
        margin = max((end - start) // 20, SECOND if closely else int(np.clip(end - start, *_ROOM)))
        self.traces.set_span(start - margin, end + margin)
        self.round_box.setCurrentIndex(
            next((one.number for one in self.rounds if one.start <= (start + end) // 2 <= one.end), 0)
        )
        self._frame_span()

    def _frame_span(self) -> None:
        if self._data and self._data.track:
            self._map_moved, self._frames_span = False, self.traces.span
            near = self._data.track.between(*self.traces.span)
            self.map.frame(near.easting, near.northing)

    def show_everything(self) -> None:
        self.round_box.setCurrentIndex(0)
        self._zoom_to_round()

    def _show_offers(self, platform: str, offers: list[Offer]) -> None:
        self.mark_list.show_offers(platform, offers)
        waiting = sum(bool(one.action) for one in offers)
        is_new, self._offers_of = platform != self._offers_of, platform
        count = f"{len(self.mark_list.marks):,}" + f", {counted(waiting, 'offer')}" * bool(waiting)
        self.bar.marks.setText(f"Markers ({count})")
        self.bar.marks.setVisible(bool(offers))
        if not offers:
            self.bar.marks.setChecked(False)
        elif waiting and is_new and self.selection.start is None and not self.bar.edits.isChecked():
            self.bar.marks.setChecked(True)
        self._draw_marks()

    def _draw_marks(self) -> None:
        if data := self._data:
            self._marks = placed(self.mark_list.marks if self._offers_of == data.platform.name else [], data.track)
            self.traces.show_marks(self._marks)
            self._show_marks_in_span()

    def _show_marks_in_span(self) -> None:
        if self._data and (track := self._data.track):
            start, end = self.traces.span
            self.map.show_marks([one for one in self._marks if start <= one.time <= end], track.projection)

    def _show_offer(self, offer: Offer) -> None:
        self.select(*offer.period or ())
        times = offer.mark.time, *(offer.period or ())
        self.bring_into_view(min(times), max(times))

    def _marks_clicked(self, marks: list[Mark]) -> None:
        self.bar.marks.setChecked(True)
        self.mark_list.go_to(marks)
        if len(marks) > 1:
            self.select()
            self.bring_into_view(marks[0].time, marks[-1].time)
        else:
            self._show_offer(next(one for one in self.mark_list.offers if one.mark == marks[0]))

    def _follow_recording(self) -> None:
        if self.session.is_recording and self.isVisible() and not self.selector.is_dragging:
            self.session.reload()

    @property
    def manual_page(self) -> str:
        return "review"

    def refresh(self) -> None:
        overview = self.session.overview
        platforms = sorted(overview.platforms_with(list(VARIABLES)), key=lambda one: one.kind)
        self._empty.text.setText(_SOON if self.session.is_recording else _IMPORT_FIRST)
        fill_combo(self.platform_box, [(platform.name, platform.name) for platform in platforms])
        self._stack.setCurrentWidget(self._content if platforms else self._empty)
        self.bar.refresh(overview)
        self.edit_list.refresh()
        if platforms:
            self._load_platform()

    def _make_plots(self) -> None:
        """Each in a turn of its own, while the first series load."""
        if self._data is None and (count := len(self.traces.traces)) < _USUAL_TRACES:
            self.traces.make_plots(count + 1)
            QTimer.singleShot(5, self, self._make_plots)

    def _load_platform(self) -> None:
        path, name = self.session.path, self.platform_box.currentData()
        self._load()
        self.session.read(
            "Reading the markers", lambda _: find_offers(path, name), partial(self._show_offers, name), "offers"
        )

    def _load(self) -> None:
        path, name = self.session.path, self.platform_box.currentData()
        keys, raw = self._keys.get(name), self.raw.isChecked()
        span = self.traces.span if self._data and self._data.platform.name == name else None
        self._is_current = False
        self.session.jobs.discard("colours")
        self.session.read(
            f"Loading {name}", partial(load_view, path, name, keys, raw, span, None), self._show, "traces"
        )

    def _refine(self) -> None:
        """Load what is in view, if the outline at hand is too coarse for it. One load runs at a time."""
        data, span = self._data, self.traces.span
        if data and data.detail and self._is_current and not self._is_refining and not data.detail.suits(*span):
            self._is_refining = True
            self.session.jobs.discard("colours")
            work = partial(
                load_view, self.session.path, data.platform.name, list(data.series), bool(data.raw), span, data
            )
            self.session.read(f"Loading {data.platform.name}", work, self._show_refined, "traces", self._not_refined)

    def _not_refined(self, error: BaseException) -> None:
        self._is_refining = False
        self.session.report(error)

    def _show_refined(self, data: Traces) -> None:
        self._data, self._is_refining = data, False
        self._draw_readings(data)
        self.traces.show_selection(*(None, None) if self.selection.area else (self.selection.start, self.selection.end))
        if self._frames_span == self.traces.span and not self._map_moved and not self.pass_bar.isVisible():
            self._frame_span()
        self._move_cursor(self.cursor_time)
        self._refine()

    def _draw_readings(self, data: Traces) -> None:
        series, raw, thinning = list(data.series.values()), list(data.raw.values()), list(data.thinning.values())
        self.traces.show_series(series, self.session.overview.details.zone, raw, thinning)
        if track := data.track:
            track = track.between(data.detail.start, data.detail.end) if data.detail else track
            if len(track.times) and not (data.detail and data.detail.fine > MAX_GPS_GAP):
                self.map.show_route(*track.line(spacing=max(len(track.times) / 4000, 3)))
            else:  # a line between the fixes of a coarse outline would cut corners
                self.map.show_route(np.empty(0), np.empty(0))
        self._colour_route()

    def _variables_chosen(self) -> None:
        if self._data:
            ticks = [action.isChecked() for action in self.variables.actions()]
            self._keys[self._data.platform.name] = [key for key, on in zip(self._data.keys, ticks, strict=True) if on]
            self._load()

    def hide_trace(self, trace: Trace) -> None:
        if self._data:
            self._keys[self._data.platform.name] = [key for key in self._data.series if key != trace.key]
            self._load()

    def _show(self, data: Traces) -> None:
        zone, rounds = self.session.overview.details.zone, data.rounds
        is_new = self._data is None or self._data.platform.id != data.platform.id
        newest, self._newest = self._newest, _extent(data)[1]
        if is_new:
            self.select()
        self.bar.round.setEnabled(bool(rounds))
        self._data, self.rounds = data, rounds
        self.variables.clear()
        for key in data.keys:
            action = self.variables.addAction(series_title(key))
            action.setCheckable(True)
            action.setChecked(key in data.series)
        spans = [
            (
                f"Round {one.number}: {readable(one.start, zone)}–{readable(one.end, zone)[-5:]} {one.label}".strip()
                + " (excluded)" * one.excluded,
                one.number,
            )
            for one in rounds
        ]
        fill_combo(self.round_box, [("Everything", 0), *spans], int(bool(rounds)) if is_new else None)
        fill_combo(self.colour_box, [(series_title(key), series_title(key)) for key in data.series])
        for widget in (self.map, self._colour_choice):
            widget.setVisible(data.track is not None)
        if data.track:
            self.map.set_readout(on_strays(data.track.strays))
            self.map.show_streets(data.streets, data.track.projection)
            self.map.show_outlines(data.source_areas, data.track.projection)
        self._draw_readings(data)
        self.selector.show_data(data)
        start, end = self.traces.span
        if is_new or not any(len(one.between(start, end)) for one in data.series.values()):
            self._zoom_to_round()
        elif self.session.is_recording and start <= newest <= end < self._newest:
            self.traces.set_span(start, self._newest + end - newest)
            if not self._map_moved:
                self._frame_span()
        self._move_cursor(None)
        self._draw_marks()
        self._is_current, self._is_refining = True, False
        self._refine()
        wanted, self._once_loaded = self._once_loaded, None
        if wanted and wanted[0] == data.platform.name:
            wanted[1](data)

    def _zoom_to_round(self) -> None:
        if not self._data:
            return
        if number := self.round_box.currentData():
            start, end = self.rounds[number - 1].start, self.rounds[number - 1].end
        else:
            start, end = _extent(self._data)
        margin = max((end - start) // 100, SECOND)
        self.traces.set_span(start - margin, end + margin)
        if track := self._data.track:
            self._map_moved, self._frames_span = False, self.traces.span
            rows = slice(*np.searchsorted(track.times, [start, end + 1])) if number else slice(None)
            self.map.frame(track.easting[rows], track.northing[rows])

    def _colour_route(self) -> None:
        if self._data:
            traces = self.traces.traces
            self._colours.colour_by(self._data, traces[self.colour_box.currentIndex()] if traces else None)

    def _point_at(self, easting: float, northing: float) -> None:
        if np.isnan(easting):
            self._move_cursor(None)
        elif self._data and (track := self._data.track):
            rows = sample_in(self.traces.span, track.times)
            distances = np.hypot(track.easting[rows] - easting, track.northing[rows] - northing)
            near = len(distances) and distances.min() < _REACH * self.map.furniture.metres_per_pixel
            self._move_cursor(int(track.times[rows][distances.argmin()]) if near else None)

    def _move_cursor(self, time: int | None) -> None:
        if time is not None and self._data and self._data.track and self._data.detail:
            # In an outline, the cursor goes to a fix that was kept, which is less than a pixel away.
            width = int(self._data.detail.width_at(np.array(time)))
            if width and len(near := self._data.track.between(time - width, time + width).times):
                time = int(near[np.abs(near - time).argmin()])
        self.cursor_time = time
        self.traces.show_cursor(time)
        text, easting, northing = readable(time, self.session.overview.details.zone, seconds=True), np.nan, np.nan
        if time is not None and self._data and (track := self._data.track):
            easting, northing = (float(axis[0]) for axis in track.position_at(np.array([time])))
            latitude, longitude = track.projection.to_degrees(easting, northing)
            text += "   no GPS fix" if np.isnan(easting) else f"   at {latitude:.5f}, {longitude:.5f}"
        self.map.show_cursor(easting, northing)
        self.readout.setText("" if time is None else text)
