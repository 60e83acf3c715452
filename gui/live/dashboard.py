"""What the operator sees while recording. It only looks at the recording, which never waits for it."""

import time
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.campaign.loading import first_to_show
from app.live.recording import Recording
from core.analysis.settings import build, summary
from core.errors import FluxvanError
from core.maps.layers import GridLayer
from core.measurements.marks import Mark
from core.measurements.platform_data import SeriesKey
from core.methods.resistance.live import LiveMap
from core.methods.resistance.settings import ResistanceSettings
from core.quantities.times import MINUTE
from devices.live.listener import Listener
from gui.background import Background
from gui.live.alarm import Siren
from gui.live.cards import InstrumentCard
from gui.live.live_map_panel import LiveMapPanel
from gui.live.plume_bar import PlumeBar
from gui.live.recording_bar import RecordingBar
from gui.live.terminal import Terminal
from gui.session import describe_failure
from gui.widgets.basics import button, column, label, panel, row, scrolling, show_text, split
from gui.widgets.settings_form import SettingsForm
from gui.widgets.traces import TraceStack

_TICK = 250  # ms
_MAP_EVERY, _SIREN_EVERY, _QUIET_FOR = 1.0, 3.0, 120.0  # s
_TRACE_SPAN = 5 * MINUTE
_Mapped = tuple[LiveMap, str, GridLayer | None, list[Mark]]


class Dashboard(QWidget):
    """Its `bar` is for the window to show, above every page."""

    def __init__(self, recording: Recording, settings: ResistanceSettings, stop: QWidget) -> None:
        super().__init__()
        self.recording, self.settings, self.siren = recording, settings, Siren()
        self.bar, self.cautions = RecordingBar(recording, stop), label(role="notice", wrap=True)
        self.bar.quiet_wanted.connect(self._quieten)
        self.bar.entered.connect(self._show_entry)
        self.alarm, self.quiet_button = label(wrap=True), button("Quiet for 2 min (Q)", self._quieten)
        self._alarm_strip = panel(row((self.alarm, 1), self.quiet_button, margin=6))
        self._alarm_strip.setObjectName("alarm")
        self.cards = [
            InstrumentCard(partial(self._open_terminal, one), partial(recording.name_values, index))
            for index, one in enumerate(recording.recorder.listeners)
        ]
        self.traces, self.map_panel = TraceStack(), LiveMapPanel()
        self.map_panel.streets, self.map_panel.source_areas = recording.streets, recording.source_areas
        self.plume_bar = PlumeBar(recording.plumes, recording.zone, recording.note)
        self.plume_bar.chosen.connect(self.setFocus)
        self._left = QStackedWidget()
        self._left.addWidget(self.traces)
        self._rows = column(
            row(*self.cards),
            self.plume_bar,
            (split((self._left, 1), (self.map_panel, 1)), 1),
            self.cautions,  # these two come and go, so they lie where they move no control
            self._alarm_strip,
            spacing=6,
        )
        self.setLayout(self._rows)
        self.quiet_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.map_panel.tower_button.toggled.connect(self._show_tower_form)

        self._shown: list[SeriesKey] = []
        self._known: list[SeriesKey] = []
        self._alarms: list[str] = []
        self._marks_drawn, self._marks_mapped = 0, list[Mark]()
        self._next_map = self._next_siren = self._quiet_until = 0.0
        self.mapper = Background(self)
        self.mapper.done.connect(self._show_map)
        self.mapper.failed.connect(self._map_failed)
        self.timer = QTimer(self, interval=_TICK)
        self.timer.timeout.connect(self.tick)
        self.timer.start()
        self._show_status()

    def add_strip(self, strip: QWidget) -> None:
        """Above the cards."""
        self._rows.insertWidget(0, strip)

    def _show_tower_form(self, shown: bool) -> None:
        if self._left.count() == 1:
            self._left.addWidget(self._tower_form())
        self._left.setCurrentIndex(shown)

    def _tower_form(self) -> QWidget:
        self.form, self._form_problem = (
            SettingsForm(ResistanceSettings, ["mobile_platform", "tower_platform"]),
            label(role="problem", wrap=True),
        )
        self.form.set_values(self.settings.model_dump(mode="json"))
        self._form_problem.hide()
        self.apply_button = button("Use these values", self._apply_settings, "primary")
        return panel(column((scrolling(self.form), 1), self._form_problem, self.apply_button, margin=8), "card")

    def _apply_settings(self) -> None:
        try:
            self.settings = build(ResistanceSettings, self.form.values())
        except FluxvanError as error:
            return show_text(self._form_problem, describe_failure(error))
        changed = [
            f"{text} {value}"
            for text, value, differs in summary(ResistanceSettings, self.settings.model_dump())
            if differs
        ]
        self.recording.note(f"For the live map: {'; '.join(changed) or 'default settings'}.")
        self._form_problem.hide()
        self.map_panel.tower_button.setChecked(False)
        self.setFocus()

    def _show_entry(self) -> None:
        self._next_map = 0.0
        self.tick()

    def _open_terminal(self, listener: Listener) -> None:
        Terminal(self, listener).show()

    def _quieten(self) -> None:
        self._next_siren = self._quiet_until = time.monotonic() + _QUIET_FOR

    def tick(self) -> None:
        self._show_status()
        if self.isVisible():
            self.draw_traces()
            if time.monotonic() >= self._next_map and not self.mapper.busy:
                shown = self.map_panel
                self.mapper.request(partial(self._map, self.settings, shown.variable, shown.shows_enhancement))

    def _map(self, settings: ResistanceSettings, variable: str, enhanced: bool) -> _Mapped:
        """Off the GUI thread."""
        found = self.recording.live_map(settings, variable)
        street_map = self.recording.plumes.street_map(found.projection) if enhanced else None
        return found, variable, street_map, self.recording.placed_marks()

    def _show_status(self) -> None:
        recording = self.recording
        status = recording.recorder.status()
        self.bar.show_status(status.alarms)
        for card, one in zip(self.cards, status.instruments, strict=True):
            card.show_status(one)
        show_text(self.cautions, " ".join([*status.cautions, recording.plumes.problem]).strip())
        self.alarm.setText("  ".join(status.alarms)[:400])
        self._alarm_strip.setVisible(bool(status.alarms))
        is_new = len(status.alarms) > len(self._alarms)  # a further fault ends any quiet
        if status.alarms and (is_new or time.monotonic() >= self._next_siren):
            self._next_siren = time.monotonic() + _SIREN_EVERY
            self.siren.sound()
        self.plume_bar.show_latest(recording.recorder.clock.now(), time.monotonic() < self._quiet_until)
        self._alarms = status.alarms

    def draw_traces(self) -> None:
        data, now = self.recording.mobile.snapshot(), self.recording.recorder.clock.now()
        start = max(now - _TRACE_SPAN, self.recording.recorder.began)
        end, self._known = max(now + (now - start) // 30, start + MINUTE), data.keys  # room for a new mark's pin
        survey, usual = self.recording.plumes.survey, first_to_show(data, even_flagged=True)
        surveyed = [key for key in data.keys if survey and key[0] in (survey.gas, f"{survey.gas}_wet")]
        if surveyed and not set(surveyed) & set(usual):
            usual = [*usual[:2], surveyed[0]]
        shown = usual[: len(self._shown) + 1]  # a new plot is slow, so one a tick
        series = [data.load(key).between(start - MINUTE, now) for key in shown]
        if shown != self._shown:
            self._shown = shown
            self.traces.show_series(series, self.recording.zone)
        for trace, one in zip(self.traces.traces, series, strict=True):
            trace.plot.setMouseEnabled(x=False)
            trace.set_series(one)
        self.traces.set_span(start, end)
        if len(marks := self.recording.marks) != self._marks_drawn:
            self._marks_drawn = len(marks)
            self.traces.show_marks(marks.copy())
        peaks = survey.plumes["time"].to_numpy() if survey and len(survey.plumes) else np.empty(0, int)
        for trace, key in zip(self.traces.traces, shown, strict=True):
            trace.show_marks(peaks[peaks >= start].tolist() if key in surveyed else [])

    def _show_map(self, found: _Mapped) -> None:
        has_all_marks = len(found[3]) == len(self.recording.marks)
        self._next_map = (time.monotonic() + _MAP_EVERY - _TICK / 1000) * has_all_marks
        self.map_panel.show_map(found[0], self._known, found[1], self.recording.plumes.survey, found[2])
        if found[3] != self._marks_mapped:
            self._marks_mapped = found[3]
            self.map_panel.show_marks(found[3])

    def _map_failed(self, error: BaseException) -> None:
        self._next_map = time.monotonic() + 10 * _MAP_EVERY
        self.map_panel.verdict.setText(f"No live map; the recording goes on. {describe_failure(error)}")
