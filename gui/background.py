"""Repeated work that needs no progress bar, such as redrawing a map: only the newest request counts."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal


class Background(QObject):
    done = Signal(object)
    failed = Signal(object)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self._next: Callable[[], Any] | None = None
        self._ended.connect(self._arrive)

    def request(self, work: Callable[[], Any]) -> None:
        """It replaces any request that has not yet begun."""
        self._next = work
        if not self.busy:
            self.busy, self._next = True, None
            threading.Thread(target=self._run, args=[work], name="fluxvan-background", daemon=True).start()

    def _run(self, work: Callable[[], Any]) -> None:
        outcome: tuple[Any, Exception | None]
        try:
            outcome = work(), None
        except Exception as error:  # noqa: BLE001 (`failed` shows it)
            outcome = None, error
        with suppress(RuntimeError):  # its page has been closed meanwhile
            self._ended.emit(*outcome)

    def _arrive(self, result: Any, error: Exception | None) -> None:
        QTimer.singleShot(2, self, lambda: self._deliver(result, error))  # not in one turn with a repaint

    def _deliver(self, result: Any, error: Exception | None) -> None:
        self.busy = False
        self.done.emit(result) if error is None else self.failed.emit(error)
        if self._next:
            self.request(self._next)
