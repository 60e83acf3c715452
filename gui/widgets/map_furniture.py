"""A map's scale bar, north arrow, legend and readout, painted over it."""

from functools import cache

import pyqtgraph as pg
from PySide6.QtCore import QMargins, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from core.maps.layers import COLOUR_MAP, scale_bar_length, scale_labels
from gui.theme import theme

_PAD = 10
_CENTRE, _LEFT, _RIGHT = Qt.AlignmentFlag.AlignCenter, Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight


@cache
def colour_map() -> pg.ColorMap:
    return pg.colormap.get(COLOUR_MAP)


class MapFurniture(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.metres_per_pixel = 1.0
        self.legend: tuple[str, float, float] | None = None  # title, lowest and highest value
        self.readout = self.credit = ""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.colours.text))
            self._paint_scale_and_north(painter)
            if self.legend:
                self._paint_legend(painter, *self.legend)
            if self.credit:
                text = self.fontMetrics().elidedText(self.credit, Qt.TextElideMode.ElideRight, self.width() - 20)
                size = self.fontMetrics().size(0, text).grownBy(QMargins(5, 1, 5, 1))
                box = QRectF(self.width() - size.width() - 1, 1, size.width(), size.height())
                self._plate(painter, box)
                painter.drawText(box, _CENTRE, text)
            if self.readout:
                box = QRectF(
                    _PAD, _PAD, self.fontMetrics().horizontalAdvance(self.readout) + 14, self.fontMetrics().height() + 8
                )
                self._plate(painter, box)
                painter.drawText(box, _CENTRE, self.readout)

    def _plate(self, painter: QPainter, box: QRectF) -> None:
        colour = QColor(theme.colours.surface)
        colour.setAlpha(228)
        painter.fillRect(box, colour)

    def _paint_scale_and_north(self, painter: QPainter) -> None:
        metres, text = scale_bar_length(self.metres_per_pixel * min(self.width(), 560))
        length, line = metres / self.metres_per_pixel, self.fontMetrics().height()
        width = max(length, self.fontMetrics().horizontalAdvance(text))
        box = QRectF(self.width() - width - 46 - _PAD, self.height() - line - 22 - _PAD, width + 46, line + 22)
        self._plate(painter, box)
        left, bottom, north = box.left() + 8, box.bottom() - 8, box.right() - 15
        painter.drawText(QRectF(left, bottom - line - 4, width, line), _CENTRE, text)
        painter.drawText(QRectF(north - 10, box.bottom() - line - 2, 20, line), _CENTRE, "N")
        painter.save()
        painter.setPen(QPen(QColor(theme.colours.text), 1.5))
        painter.drawPolyline([QPointF(left + x, bottom + y) for x, y in ((0, -4), (0, 0), (length, 0), (length, -4))])
        painter.setBrush(QColor(theme.colours.text))
        painter.drawPolygon([QPointF(north + x, box.top() + y) for x, y in ((0, 5), (4, 17), (0, 14), (-4, 17))])
        painter.restore()

    def _paint_legend(self, painter: QPainter, title: str, low: float, high: float) -> None:
        line, width = self.fontMetrics().height(), max(170, self.fontMetrics().horizontalAdvance(title) + 2)
        box = QRectF(_PAD, self.height() - 2 * line - 26 - _PAD, width + 16, 2 * line + 26)
        self._plate(painter, box)
        inner = box.adjusted(8, 5, -8, -4)
        bar = QRectF(inner.left(), inner.top() + line + 3, width, 10)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for step in range(11):
            gradient.setColorAt(step / 10, colour_map().mapToQColor(step / 10))
        painter.fillRect(bar, gradient)
        painter.drawText(inner, _LEFT, title)
        for text, side in zip(scale_labels(low, high), (_LEFT, Qt.AlignmentFlag.AlignHCenter, _RIGHT), strict=True):
            painter.drawText(inner, side | Qt.AlignmentFlag.AlignBottom, text)
