"""The raw lines of an instrument, for when nothing else explains it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QCheckBox, QDialog, QPlainTextEdit, QWidget

from devices.live.listener import Listener
from gui.widgets.basics import STRETCH, button, column, label, row


class Terminal(QDialog):
    """It never blocks the window. `closing` is called when it goes."""

    def __init__(self, parent: QWidget, listener: Listener, closing: Callable[[], object] | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Raw lines of {listener.title}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._listener, self._shown = listener, 0
        self.text = QPlainTextEdit(readOnly=True, maximumBlockCount=1000)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._state, self._paused = label(role="quiet", wrap=True), QCheckBox("Pause")
        self.setLayout(
            column(self.text, self._state, row(self._paused, STRETCH, button("Close", self.reject)), margin=12)
        )
        self.resize(820, 420)
        timer = QTimer(self, interval=200)
        timer.timeout.connect(self._catch_up)
        timer.start()
        if closing:
            self.finished.connect(lambda: closing())

    def _catch_up(self) -> None:
        listener = self._listener
        remarks = [f"State: {listener.health().text}.", *listener.decoder.remarks.sentences()[:3]]
        self._state.setText(" ".join(remarks))
        if not self._paused.isChecked() and (
            new := [line for line in listener.recent.copy() if line.arrival > self._shown]
        ):
            self._shown = new[-1].arrival
            # Bytes that cannot be printed show as \x02 and so on.
            self.text.appendPlainText("\n".join(repr(line.data[:2000])[2:-1] for line in new))
