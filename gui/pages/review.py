"""The Review page: traces and route, linked by a cursor, with the tools that correct them."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QStackedWidget, QWidget

from app.campaign.loading import Traces
from app.review.workbench import key_text
from core.measurements.platform_data import series_title
from core.measurements.rounds import Round
from core.measurements.stray_fixes import on_strays
from core.measurements.track import MAX_GPS_GAP
from core.quantities.variables import VARIABLES, forms_of
from gui.pages.page import MARGIN, Page
from gui.review.correction_dialogs import CalibrationDialog, ClockDialog, LagDialog, OffsetDialog
from gui.review.edit_bar import EditBar
from gui.review.edit_dialog import EditDialog
from gui.review.edit_list import EditList
from gui.review.flag_dialogs import FilterDialog, FlagDialog, RoundDialog
from gui.review.framing import Framing
from gui.review.linked_cursor import LinkedCursor
from gui.review.loading import Loader
from gui.review.mark_list import MarkList
from gui.review.markers import Markers
from gui.review.pass_bar import PassBar
from gui.review.passes import Passes
from gui.review.preparing import Preparer
from gui.review.route_colours import RouteColours
from gui.review.selector import Selector
from gui.review.trace_menu import offer_on_map, offer_on_trace
from gui.session import Session, WantedReadings
from gui.widgets.basics import STRETCH, EmptyState, button, column, combo, fill_combo, label, panel, row, split
from gui.widgets.map_view import MapView
from gui.widgets.traces import Trace, TraceStack

_USUAL_TRACES = 3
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


class ReviewPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.platform_box, self.colour_box, self.variables = combo(width=10), combo(width=14), QMenu(self)
        self.traces, self.map = TraceStack(), MapView()
        self.raw, self.edit_list, self.mark_list = QCheckBox("Raw too"), EditList(session), MarkList(session)
        self.bar = EditBar(self.edit_list.undo)
        self.loader = Loader(session, self.traces)
        self.framing = Framing(session, self.loader, self.traces, self.map)
        self.linked_cursor = LinkedCursor(session, self.loader, self.traces, self.map)
        self.selector = Selector(session, self.traces, self.map)
        self.selection, self.statistics = self.selector.selection, self.selector.statistics
        self.round_box = self.framing.round_box
        self._lay_out()
        self._colours, self._preparer = RouteColours(session, self.traces, self.map), Preparer(self, session)
        self._markers, self._passes = Markers(self), Passes(self)
        self._once_loaded: tuple[str, Callable[[Traces], object]] | None = None
        self._connect()
        self._catch_up = QTimer(self, interval=_CATCH_UP)
        self._catch_up.timeout.connect(self._follow_recording)
        self._catch_up.start()
        QTimer.singleShot(30, self, self._make_plots)

    def _lay_out(self) -> None:
        variables = button("Variables")
        variables.setProperty("menu", True)
        variables.setMenu(self.variables)
        self._colour_choice = panel(row(label("Colour the route by"), self.colour_box))
        self.edit_list.hide()
        self.mark_list.hide()
        tools = row(
            label("Platform"), self.platform_box, self.round_box, variables, self.raw, STRETCH, self._colour_choice
        )
        hint = label("Scroll to zoom, drag to pan, Shift-drag to select, right-click for more.", "quiet")
        plots = split((self.traces, 6), (self.map, 5))
        views = split((plots, 5), (self.edit_list, 2), (self.mark_list, 2), vertical=True)
        self.pass_bar = PassBar(in_place_of=hint)
        foot = row((self.linked_cursor.readout, 1), hint, self.pass_bar)
        self._content = panel(column(tools, self.bar, (views, 1), self.statistics, foot))
        importing = button("Import logs…", self.session.import_wanted.emit, "primary")
        self._empty = EmptyState("Nothing to review yet", _IMPORT_FIRST, importing)
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self._content)
        self.setLayout(column(self._stack, margin=MARGIN))

    def _connect(self) -> None:
        self.loader.loaded.connect(self._show)
        self.loader.refined.connect(self._show_refined)
        self.platform_box.currentIndexChanged.connect(self._load_platform)
        self.colour_box.currentIndexChanged.connect(self._colour_route)
        self.variables.triggered.connect(self._variables_chosen)
        self.raw.toggled.connect(self._load)
        self.traces.span_changed.connect(lambda *_: self._colours.show_span())
        self.traces.span_changed.connect(self.loader.refine)
        self.traces.menu_opening.connect(partial(offer_on_trace, self))
        self.map.menu_opening.connect(partial(offer_on_map, self))
        self.bar.edits.toggled.connect(partial(self._show_list, self.edit_list, self.bar.marks))
        self.bar.marks.toggled.connect(partial(self._show_list, self.mark_list, self.bar.edits))
        self.bar.dialog_wanted.connect(self.open_dialog)
        self.bar.select.toggled.connect(self.selector.set_dragging)
        self.selector.dragged.connect(self._selected_by_hand)

    @property
    def manual_page(self) -> str:
        return "review"

    @property
    def rounds(self) -> list[Round]:
        return self.loader.data.rounds if self.loader.data else []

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

    def select(self, start: int | None = None, end: int | None = None) -> None:
        self.pass_bar.hide()
        self.selector.select(start, end)

    def close_lists(self) -> None:
        for one in (self.bar.edits, self.bar.marks):
            one.setChecked(False)

    def _show_list(self, pane: QWidget, other: QPushButton, on: bool) -> None:
        """The edits, the markers and the statistics take turns in the room below the traces."""
        if on:
            other.setChecked(False)
        pane.setVisible(on)
        self.selector.set_room(not (on or other.isChecked()))

    def _selected_by_hand(self) -> None:
        self.pass_bar.hide()
        if self.selection.start is not None:
            self.close_lists()

    def open_dialog(self, kind: type[_Dialog], trace: Trace | None = None) -> _Dialog | None:
        for earlier in self.findChildren(EditDialog):
            earlier.reject()
        if not self.loader.data or (kind is RoundDialog and not self.rounds):
            return None
        dialog = kind(self, self.session, self.loader.data, self.selection)
        if isinstance(dialog, RoundDialog):
            dialog.round.setCurrentIndex(max(self.round_box.currentData() - 1, 0))
        if trace:
            dialog.aim_at(key_text(trace.key))
        elif dialog.ticks:  # what colours the route, which after a click on a source is its gas
            dialog.aim_at(list(dialog.ticks)[self.colour_box.currentIndex()])
        dialog.accepted.connect(self._edit_made)
        dialog.show_aside()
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
        self._go_to(wanted.platform, partial(self._show_wanted, wanted))

    def _show_wanted(self, wanted: WantedReadings, data: Traces) -> None:
        """With its variable among the traces, and on the route."""
        if wanted.platform not in ("", data.platform.name):
            return self.session.tell(f"{wanted.platform} has no readings in use any more.")
        fitting = [key for key in (*data.series, *data.keys) if key[0] in forms_of(wanted.variable)]
        if fitting and fitting[0] not in data.series:
            self.loader.keys[data.platform.name] = [*data.series, fitting[0]]
            return self.show_readings(wanted)
        key = next(iter([*fitting, *data.series]))
        self.colour_box.setCurrentIndex(list(data.series).index(key))
        self._passes.find(wanted, data, key)

    def _follow_recording(self) -> None:
        if self.session.is_recording and self.isVisible() and not self.selector.is_dragging:
            self.session.reload()

    def _make_plots(self) -> None:
        """Each in a turn of its own, while the first series load."""
        if self.loader.data is None and (count := len(self.traces.traces)) < _USUAL_TRACES:
            self.traces.make_plots(count + 1)
            QTimer.singleShot(5, self, self._make_plots)

    def _load_platform(self) -> None:
        self._load()
        self._markers.load(self.platform_box.currentData())

    def _load(self) -> None:
        self.loader.load(self.platform_box.currentData(), self.raw.isChecked())

    def _variables_chosen(self) -> None:
        if data := self.loader.data:
            ticks = [action.isChecked() for action in self.variables.actions()]
            self.loader.keys[data.platform.name] = [key for key, on in zip(data.keys, ticks, strict=True) if on]
            self._load()

    def hide_trace(self, trace: Trace) -> None:
        if data := self.loader.data:
            self.loader.keys[data.platform.name] = [key for key in data.series if key != trace.key]
            self._load()

    def _show(self, data: Traces, is_new: bool) -> None:
        if is_new:
            self.select()
        self.bar.round.setEnabled(bool(data.rounds))
        self.variables.clear()
        for key in data.keys:
            action = self.variables.addAction(series_title(key))
            action.setCheckable(True)
            action.setChecked(key in data.series)
        fill_combo(self.colour_box, [(series_title(key), series_title(key)) for key in data.series])
        for widget in (self.map, self._colour_choice):
            widget.setVisible(data.track is not None)
        if data.track:
            self.map.set_readout(on_strays(data.track.strays))
            self.map.show_streets(data.streets, data.track.projection)
            self.map.show_outlines(data.source_areas, data.track.projection)
        self._draw_readings(data)
        self.selector.show_data(data)
        self.framing.show_data(data, is_new)
        self.linked_cursor.move(None)
        self._markers.draw()
        wanted, self._once_loaded = self._once_loaded, None
        if wanted and wanted[0] == data.platform.name:
            wanted[1](data)

    def _show_refined(self, data: Traces) -> None:
        self._draw_readings(data)
        self.traces.show_selection(*(None, None) if self.selection.area else (self.selection.start, self.selection.end))
        if not self.pass_bar.isVisible():
            self.framing.refit()
        self.linked_cursor.move(self.linked_cursor.time)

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

    def _colour_route(self) -> None:
        if data := self.loader.data:
            traces = self.traces.traces
            self._colours.colour_by(data, traces[self.colour_box.currentIndex()] if traces else None)
