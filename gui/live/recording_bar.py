"""The bar above every page while recording: the round in large figures, the markers, their keys, and Stop."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QSizePolicy, QStackedWidget, QWidget

from app.live.recording import Recording
from core.measurements.marks import LORRY, MARKERS, PLUME, PUFF_TEST, SPAN_GAS, TRAFFIC_LIGHT
from core.quantities.times import SECOND, readable
from gui.widgets.basics import button, column, label, panel, restyle, row

_ROUND_WIDTH = 400  # px, so that no button moves as the figures change
_TIME_TO_ANSWER = 10_000  # ms
_FRESH = 4 * SECOND
_WHEN = {
    TRAFFIC_LIGHT: "Press as you wait at one.",
    LORRY: "Press once while its exhaust is about. Review then offers to flag its plume.",
    SPAN_GAS: "Press as you turn it on, and let it flow for a minute. Review then offers a calibration.",
    PUFF_TEST: "Press at the moment of the puff. Review then offers the lag.",
}


def stopwatch(duration: int) -> str:
    minutes, seconds = divmod(max(duration, 0) // SECOND, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 60 else f"{minutes}:{seconds:02}"


class RecordingBar(QFrame):
    """Its height never changes. A key that a text field takes never reaches it."""

    entered = Signal()  # a round's start or end, a marker or a note
    marked = Signal(str)
    quiet_wanted = Signal()

    def __init__(self, recording: Recording, stop: QWidget) -> None:
        super().__init__()
        self.setObjectName("recording_bar")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._recording, self._alarms = recording, list[str]()
        self.round_name, self.round_time = label(role="round"), label(role="round_time")
        self.round_button = button("", partial(self._enter, recording.toggle_round), "key")
        self.round_button.setFixedWidth(134)
        self.marker_buttons = [
            button(f"{key}  {text}", partial(self._mark, text), "key") for key, text in enumerate(MARKERS, start=1)
        ]
        for one, text in zip(self.marker_buttons, MARKERS, strict=True):
            one.setToolTip(_WHEN[text])
        self.note = QLineEdit(placeholderText="N  Note")
        self.note.returnPressed.connect(self._write_note)
        self.news, self.state = label(role="news"), label(role="news")
        self.news.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self.question = label(role="question")
        self.question.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.confirm = button("", self._confirm, "stop")
        self.keep = button("Keep recording", self.drop_question, "key")  # where Stop was, against a double click
        self._on_confirm: Callable[[], object] | None = None
        self._patience = QTimer(self, singleShot=True, interval=_TIME_TO_ANSWER)
        self._patience.timeout.connect(self.drop_question)
        self._controls = QStackedWidget()
        self._controls.addWidget(panel(row(self.round_button, *self.marker_buttons, (self.note, 1), stop, spacing=6)))
        self._controls.addWidget(panel(row((self.question, 1), self.confirm, self.keep, spacing=24)))
        self._stop = stop

        figures = panel(row((self.round_name, 1), self.round_time, spacing=0))
        figures.setFixedWidth(_ROUND_WIDTH)
        right = column(self._controls, row((self.news, 1), self.state), spacing=3)
        self.setLayout(layout := row(figures, (right, 1), spacing=20))
        layout.setContentsMargins(14, 5, 10, 3)
        for widget in (self.round_button, *self.marker_buttons):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # a bump on the space bar must not press them
        for reachable in (stop, self.confirm, self.keep):
            reachable.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.note.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # or it could come by the focus, and take the keys
        keys = {"R": self.round_button.click, "N": self._take_note, "Q": self.quiet_wanted.emit}
        keys |= {str(index): one.click for index, one in enumerate(self.marker_buttons, start=1)}
        for key, action in keys.items():
            shortcut = QShortcut(QKeySequence(key), self, action)
            shortcut.setContext(Qt.ShortcutContext.ApplicationShortcut)
            shortcut.setAutoRepeat(False)  # a held R would start and end rounds by the dozen
        self.show_status([])

    def _enter(self, act: Callable[[], object]) -> None:
        act()
        self.show_status(self._alarms)
        self.entered.emit()

    def _mark(self, marker: str) -> None:
        self.marked.emit(marker)
        self._enter(partial(self._recording.mark, marker))

    def _take_note(self) -> None:
        self.drop_question()
        self.note.setFocus()

    def _write_note(self) -> None:
        self.note.clearFocus()
        self._enter(partial(self._recording.note, self.note.text()))
        self.note.clear()

    def ask_to_stop(self, answer: str, on_confirm: Callable[[], object]) -> None:
        """Unanswered, the question goes away, and the recording goes on."""
        running = f" Round {self._recording.rounds} ends too." * self._recording.in_round
        self.question.setText(f"Stop the recording?{running}")
        self.confirm.setText(answer)
        self._on_confirm, by_keyboard = on_confirm, self._stop.hasFocus()
        self._controls.setCurrentIndex(1)
        self.keep.setFocus() if by_keyboard else self.confirm.clearFocus()
        self._patience.start()

    def drop_question(self) -> None:
        if self._on_confirm:
            self._on_confirm = None
            self._patience.stop()
            for one in (self.confirm, self.keep):
                one.clearFocus()
            self._controls.setCurrentIndex(0)

    def _confirm(self) -> None:
        if on_confirm := self._on_confirm:
            self.drop_question()
            on_confirm()

    def show_stopping(self, behind_work: bool) -> None:
        self.drop_question()
        self.question.setText("It stops when the running work ends or is cancelled." if behind_work else "Stopping…")
        for one in (self.confirm, self.keep):
            one.hide()
        for shortcut in self.findChildren(QShortcut):
            shortcut.setEnabled(shortcut.key() == QKeySequence("Q"))
        self.note.setEnabled(False)
        self._controls.setCurrentIndex(1)

    def show_status(self, alarms: list[str]) -> None:
        recording, now, self._alarms = self._recording, self._recording.recorder.clock.now(), alarms
        running, taken = recording.in_round, recording.round_time
        if self.property("running") != running:
            restyle(self, "running", running)
        self.round_name.setText(f"ROUND {recording.rounds}" if running else "NO ROUND RUNNING")
        self.round_time.setText(stopwatch(taken or 0) if running else "")
        self.round_button.setText("R  End round" if running else "R  Start round")
        last = f"Round {recording.rounds} took {stopwatch(taken)}   ·   " if taken is not None and not running else ""
        self.state.setText(f"{last}● Recording for {stopwatch(now - recording.recorder.began)}")
        tone, text = self._news(now)
        self.news.setText(text)
        if self.news.property("tone") != tone:
            restyle(self.news, "tone", tone)

    def _news(self, now: int) -> tuple[str, str]:
        """The one line that matters most, and its tone."""
        entries = [entry for entry in self._recording.entries.copy() if entry.kind not in ("recording", PLUME)]
        latest = ""
        if entries:
            latest = f"{readable(entries[-1].time, self._recording.zone, seconds=True)[11:]}  {entries[-1].text[:200]}"
        if self._alarms and not (self._recording.marks and now - self._recording.marks[-1].time < _FRESH):
            return "alarm", f"✖ {'  '.join(self._alarms)}"
        if entries and now - entries[-1].time < _FRESH:
            return "fresh", latest
        if (field := QApplication.focusWidget()) and field.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled):
            is_note = field is self.note
            if is_note or not field.inherits("QAbstractItemView"):
                return "fresh", "Enter saves the note." if is_note else "The keys type text now. Esc gives them back."
        return "", latest
