"""Stepping through the periods that lie behind a cell, a hot spot or a plume."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from core.measurements.selection import Period
from gui.widgets.basics import button, label, row, tip


class PassBar(QWidget):
    shown = Signal(object)  # the Period that is stepped to

    def __init__(self, in_place_of: QWidget) -> None:
        super().__init__()
        self._other = in_place_of
        self.passes: list[Period] = []
        self.index, self._where = 0, ""
        self.text = label(role="strong")
        self.previous, self.next = button("Previous", lambda: self._step(-1)), button("Next", lambda: self._step(1))
        for one, key in ((self.previous, "PgUp"), (self.next, "PgDown")):
            one.setShortcut(key)
            one.setToolTip(tip(key))
        self.done = button("Done", self.hide)
        self.setLayout(row(self.text, self.previous, self.next, self.done))
        self.hide()

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        if self._other.parent():  # without one, it would open as a window
            self._other.setVisible(not visible)

    def show_passes(self, passes: Sequence[Period], where: str) -> None:
        self.passes, self.index, self._where = list(passes), 0, where
        self.show()
        self._step(0)

    def go_to(self, period: Period) -> bool:
        """To the nearest pass that `period` touches, if it touches any."""
        touched = [index for index, (start, end) in enumerate(self.passes) if start <= period[1] and period[0] <= end]
        if touched:
            self._step(min((index - self.index for index in touched), key=abs))
        return bool(touched)

    def _step(self, by: int) -> None:
        self.index = (self.index + by) % len(self.passes)
        self.text.setText(f"Pass {self.index + 1} of {len(self.passes)}{self._where}")
        for one in (self.previous, self.next):
            one.setVisible(len(self.passes) > 1)
        self.shown.emit(self.passes[self.index])
