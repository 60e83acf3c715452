"""A view in metres that the mouse drags, zooms, hovers over and clicks. It knows nothing of what is drawn in it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from core.quantities.arrays import Floats

_CLICK = 4  # px that the mouse may move between press and release


class MovableView(pg.GraphicsView):
    hovered = Signal(float, float)  # easting and northing, or NaN once the mouse has left
    clicked = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.view = pg.ViewBox(lockAspect=True, enableMenu=False)
        self.view.disableAutoRange()
        self.view.setLimits(minXRange=10, maxXRange=2e7)
        self.setCentralItem(self.view)
        self._whole: QRectF | None = None
        self._mouse: QPointF | None = None
        self._pressed: QPoint | None = None
        self._click, self._clicked_place = QTimer(self, singleShot=True), (0.0, 0.0)
        self._moved_by_hand = False
        self.view.sigRangeChangedManually.connect(self._note_move)
        self.scene().sigMouseMoved.connect(self._mouse_moved)
        self._click.timeout.connect(self._announce_click)

    def _read_under_mouse(self) -> None:
        """For a subclass to say what the mouse is on."""

    def _takes_click(self, position: QPointF) -> bool:
        """For a subclass whose own controls lie on the view."""
        return False

    def frame(self, easting: Floats, northing: Floats) -> None:
        """Show these places, now and after a double click. The legend has a margin of its own below them."""
        if np.isfinite(easting).any():
            west, east, south, north = (limit(axis) for axis in (easting, northing) for limit in (np.nanmin, np.nanmax))
            margin = max(0.05 * max(east - west, north - south), 30)
            self.show_area(
                QRectF(west, south, east - west, north - south).adjusted(-margin, -3.5 * margin, margin, margin)
            )

    def show_area(self, area: QRectF) -> None:
        self._whole = area
        self.show_whole()

    def show_whole(self) -> None:
        self._moved_by_hand = False
        if self._whole is not None:
            self.view.setRange(self._whole, padding=0)

    def close_in(self, easting: float, northing: float, reach: float = 200) -> None:
        """To `reach` [m] around a place. A double click still shows the whole."""
        self._moved_by_hand = True
        self.view.setRange(QRectF(easting - reach, northing - reach, 2 * reach, 2 * reach), padding=0)

    def _note_move(self) -> None:
        self._moved_by_hand = True

    def is_dragged(self) -> bool:
        return QApplication.mouseButtons() != Qt.MouseButton.NoButton

    def _place(self, position: QPointF) -> tuple[float, float]:
        place = self.view.mapSceneToView(position)
        return place.x(), place.y()

    def _mouse_moved(self, position: QPointF | None) -> None:
        self._mouse = position
        if position is not None and self._pressed is not None:
            return  # a dragged map stays under the mouse
        self._read_under_mouse()
        self.hovered.emit(*((np.nan, np.nan) if position is None else self._place(position)))

    def _mouse_left(self) -> None:
        if self._mouse is not None:
            self._mouse_moved(None)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._mouse_left()

    def hideEvent(self, event: QHideEvent) -> None:
        self._mouse = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position().toPoint() if event.button() == Qt.MouseButton.LeftButton else None
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed, self._pressed = self._pressed, None
        if pressed is None or (event.position().toPoint() - pressed).manhattanLength() > _CLICK:
            return
        if not self._takes_click(event.position()):  # it may yet be the first half of a double click
            self._clicked_place = self._place(self.mapToScene(pressed))
            self._click.start(QApplication.doubleClickInterval())

    def _announce_click(self) -> None:
        self.clicked.emit(*self._clicked_place)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._click.stop()
        self.show_whole()
