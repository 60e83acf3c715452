"""The pages of a paper, one below the other. Only those in view are unpacked."""

from functools import lru_cache

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from gui.theme import theme

_GAP, _WIDEST, _A4 = 12, 900, 297 / 210


@lru_cache(4)
def _unpacked(png: bytes) -> QImage:
    return QImage.fromData(png)


class PagesView(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)
        self.pages: list[bytes] = []
        self.note = ""

    @property
    def page_width(self) -> int:
        return max(min(self.viewport().width() - 2 * _GAP, _WIDEST), 200)

    @property
    def _pitch(self) -> int:
        return round(self.page_width * _A4) + _GAP

    def show_pages(self, pages: list[bytes], note: str = "") -> None:
        """Each as PNG. The `note` shows where there are none."""
        self.pages, self.note = pages, note
        self._set_range()
        self.viewport().update()

    def _set_range(self) -> None:
        self.verticalScrollBar().setRange(0, max(len(self.pages) * self._pitch + _GAP - self.viewport().height(), 0))
        self.verticalScrollBar().setPageStep(self.viewport().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_range()

    def paintEvent(self, event: QPaintEvent) -> None:
        view, top = self.viewport(), self.verticalScrollBar().value()
        with QPainter(view) as painter:
            painter.fillRect(view.rect(), QColor(theme.colours.line))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawText(view.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.note)
            for number in range(top // self._pitch, min((top + view.height()) // self._pitch + 1, len(self.pages))):
                left, down = (view.width() - self.page_width) // 2, number * self._pitch + _GAP - top
                painter.drawImage(QRect(left, down, self.page_width, self._pitch - _GAP), _unpacked(self.pages[number]))
