"""What all pages share."""

from itertools import pairwise

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from gui.session import Session

MARGIN = 14


def _chain_in_reading_order(area: QScrollArea) -> None:
    """Qt's Tab order is that of building, and the fields of a scrolling form are built when first seen."""

    def place(field: QWidget) -> tuple[int, int]:
        middle = field.mapTo(area, QPoint(0, field.height() // 2))
        return middle.y(), middle.x()

    fields = [
        one
        for one in area.findChildren(QWidget)
        if one.isVisible() and one.focusPolicy() & Qt.FocusPolicy.TabFocus and one.window() is area.window()
    ]
    for before, after in pairwise([area, *sorted(fields, key=place)]):
        QWidget.setTabOrder(before, after)


class Page(QWidget):
    """A page catches up with the campaign when it is next seen."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._behind = True
        session.changed.connect(self._campaign_changed)

    @property
    def manual_page(self) -> str:
        """The one that F1 opens."""
        return "window"

    def refresh(self) -> None:
        raise NotImplementedError

    def release(self) -> None:
        """Let go of ports and threads, before the page is closed."""

    def _campaign_changed(self) -> None:
        self._behind = not self.isVisible()
        if not self._behind:
            self.refresh()

    def focusNextPrevChild(self, forward: bool) -> bool:
        for area in self.findChildren(QScrollArea):
            _chain_in_reading_order(area)
        return super().focusNextPrevChild(forward)

    def showEvent(self, event: QShowEvent) -> None:
        if self._behind:
            self._behind = False
            self.refresh()
