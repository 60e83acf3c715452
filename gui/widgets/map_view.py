"""A map in metres: the city or a base map, a route, a grid or coloured readings, points, markers and a cursor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QPainter, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGraphicsItem, QMenu

from app.computer.safe_writing import write_bytes
from core.maps.city import City
from core.maps.layers import GridLayer, LineLayer, PointLayer
from core.maps.projection import Projection
from core.maps.scales import ColourScale
from core.quantities.arrays import Floats
from core.quantities.as_text import number, with_unit
from gui.theme import theme
from gui.widgets.base_map_item import BaseMapItem
from gui.widgets.city_layer import CityLayer
from gui.widgets.file_choice import ask_to_save
from gui.widgets.map_furniture import Legend, MapFurniture
from gui.widgets.map_marks import Pins, Points, RouteLine
from gui.widgets.map_values import Cells, MapValues, Readings
from gui.widgets.movable_view import MovableView
from gui.widgets.painted_item import PaintedItem
from gui.widgets.quick_items import Dots
from gui.widgets.right_click import new_menu, offer_copy
from gui.widgets.scale_locks import ScaleDialog, scale_locks


class Mark(Protocol):
    """A marker or a note. Without a fix, its position is NaN."""

    @property
    def text(self) -> str: ...
    @property
    def latitude(self) -> float: ...
    @property
    def longitude(self) -> float: ...


@dataclass(frozen=True)
class Pick:
    """A point or a cell on the map: its layer, its row there, and its place."""

    layer: GridLayer | PointLayer
    row: int
    latitude: float
    longitude: float

    @property
    def text(self) -> str:
        if isinstance(self.layer, PointLayer):
            return self.layer.descriptions[self.row]
        value = f"{number(self.layer.values[self.row])} {self.layer.unit}"
        return f"{value}   at {self.latitude:.5f}, {self.longitude:.5f}"


def in_metres(layers: Sequence[LineLayer], projection: Projection) -> list[Floats]:
    degrees = [np.concatenate([getattr(one, axis) for one in layers] or [[]]) for axis in ("latitude", "longitude")]
    return [np.where(np.isfinite(metres), metres, np.nan) for metres in projection.to_metres(*degrees)]


class MapView(MovableView):
    menu_opening = Signal(QMenu, float, float)  # for a page to add its own actions

    def __init__(self) -> None:
        super().__init__()
        self.furniture, self.city = MapFurniture(self), CityLayer(self)
        self.base_map = BaseMapItem(self.view, self.furniture)
        self.values, self.route, self.points, self.marks = MapValues(), RouteLine(), Points(), Pins()
        self.city.hides_name = self.values.hides
        self.streets, self.lasso = (pg.PlotCurveItem(connect="finite", antialias=True) for _ in range(2))
        self.outlines = pg.PlotCurveItem(connect="finite", antialias=True, pen=pg.mkPen("#e58ab9", width=1.6))
        self._outline_labels: list[pg.TextItem] = []
        self.cursor_mark = Dots(size=15, brush=None)
        for depth, item in ((1, self.streets), (1.5, self.outlines), (8, self.lasso), (9, self.cursor_mark)):
            item.setZValue(depth)
            self.view.addItem(item)
        for item in (self.streets, self.outlines):  # they stay as they are while the readings change
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self._values_item = PaintedItem(self.view, 3, self.values.paint)
        for depth, paint in (
            (-2, self.city.paint_ground),  # under the base map, which may cover only part of it
            (0.5, self.city.paint_street_lines),
            (2, self.route.paint),
            (2.5, self._paint_names),  # over a grid that hides the ground, but never over a drive's values
            (6, self.points.paint),
            (7, self.marks.paint),
        ):
            PaintedItem(self.view, depth, paint)
        self.projection: Projection | None = None
        self.click_hint = ""  # what a click on a cell or point does, if anything
        self._title = self._quantity = ""
        self._own_scale = ColourScale(0, 1)
        self.setMinimumSize(300, 160)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.view.sigRangeChanged.connect(self._view_changed)
        self.city.changed.connect(self._city_changed)
        scale_locks.changed.connect(self._rescale)
        theme.changed.connect(self._restyle)
        self._restyle()

    def _restyle(self) -> None:
        colours = theme.colours
        self.setBackground(colours.surface)
        self.streets.setPen(QColor(150, 158, 170, 130))
        self.lasso.setPen(pg.mkPen(colours.mark, width=2))
        self.cursor_mark.setPen(pg.mkPen(colours.mark, width=3))
        self._redraw()

    def show_streets(self, streets: Sequence[LineLayer], projection: Projection) -> None:
        """This also sets the projection of the base map and of the open campaign's city."""
        self.projection, self.base_map.epsg = projection, projection.epsg
        self.base_map.refresh()
        self.city.set_projection(projection)
        self.streets.setData(*in_metres(streets, projection))
        self.streets.setVisible(bool(streets))

    def show_city(self, city: City | None) -> None:
        """In place of the open campaign's."""
        self.city.show_city(city, self.projection)

    def _city_changed(self) -> None:
        self.furniture.city_credit = self.city.credit
        self.furniture.lacks_city = bool(self.projection) and not self.city.has_one
        self.scene().update()

    def _paint_names(self, painter: QPainter) -> None:
        if not self.base_map.hides_the_city:  # most base maps have names of their own
            self.city.paint_names(painter)

    def show_outlines(self, layers: Sequence[LineLayer], projection: Projection) -> None:
        """Over a grid, and under a route."""
        self.outlines.setData(*in_metres(layers, projection))
        self.outlines.setVisible(bool(layers))
        while self._outline_labels:
            self.view.removeItem(self._outline_labels.pop())
        for text, latitude, longitude in (place for layer in layers for place in layer.label_places()):
            self._outline_labels.append(
                item := pg.TextItem(text, "black", anchor=(0.5, 0.5), fill=QColor(255, 225, 240, 200))
            )
            item.setPos(*map(float, projection.to_metres(latitude, longitude)))
            item.setZValue(5)
            self.view.addItem(item)

    def show_points(self, layers: Sequence[PointLayer], projection: Projection) -> None:
        self.points.set_layers(layers, projection)
        self.city.keep_clear(self.points.places @ (1, 1j))
        self._redraw()

    def show_marks(self, marks: Sequence[Mark], projection: Projection) -> None:
        if not marks and not self.marks.texts:
            return
        degrees = np.array([(mark.latitude, mark.longitude) for mark in marks], float).reshape(-1, 2)
        self.marks.set_marks(*projection.to_metres(*degrees.T), [mark.text for mark in marks])
        self._redraw()

    def show_route(self, easting: Floats, northing: Floats) -> None:
        self.route.set_line(easting, northing)
        self.scene().update()

    def show_grid(self, layer: GridLayer | None, levels: tuple[float, float] | None = None) -> None:
        self.values.source = Cells(layer) if layer and len(layer.cells) else None
        if layer and self.values.source:
            self._title, self._quantity = with_unit(layer.title, layer.unit), layer.quantity
            self._own_scale = ColourScale.covering(*levels) if levels else layer.scale
        self._rescale()

    def show_readings(self, easting: Floats, northing: Floats, values: Floats, title: str) -> None:
        self.values.source = Readings(easting, northing, values) if len(values) else None
        sample = values[:: len(values) // 20_000 + 1]
        self._title = self._quantity = title
        self._own_scale = ColourScale.of(sample, signed=bool((sample > 0).any()))  # δ¹³C is never a sink
        self._rescale()

    def _rescale(self) -> None:
        locked, source = scale_locks.scales.get(self._quantity), self.values.source
        self.values.scale = scale = locked or self._own_scale
        self.furniture.legend = None
        if source:
            beyond = bool((source.values < scale.low).any()), bool((source.values > scale.high).any())
            self.furniture.legend = Legend(self._title, scale, beyond, bool(locked))
            self._values_item.setZValue(3 if source.is_thin else 0)
        self._redraw()

    def edit_scale(self) -> None:
        if self.furniture.legend:
            ScaleDialog(self, self._quantity, self.values.scale).open()

    def show_cursor(self, easting: float, northing: float) -> None:
        self.cursor_mark.place(*(([], []) if np.isnan(easting) else ([easting], [northing])))

    def set_readout(self, text: str) -> None:
        """It gives way to what is under the mouse."""
        self.furniture.readout = text
        self.scene().update()

    def _view_changed(self) -> None:
        self.base_map.refresh()
        self._redraw()
        if self._mouse is not None:
            self._mouse_moved(self._mouse)

    def _redraw(self) -> None:
        """Of what is in view only, so that a long drive costs no more than a short one."""
        area, source = self.view.viewRect(), self.values.source
        self.furniture.metres_per_pixel = scale = area.width() / max(self.view.width(), 1)
        self.values.look_at(area, scale, theme.colours.faint)
        self.route.look_at(area, scale)
        self.city.look_at(area, scale, street_lines=source is not None and not source.is_thin)
        self._read_under_mouse()
        # Through the scene, so that the furniture and the layers share one paint.
        self.scene().prepareForPaint()
        self.scene().update()

    def pick(self, easting: float, northing: float) -> Pick | None:
        """The point there, or else the cell whose colour shows there."""
        if point := self.points.near(easting, northing, self.furniture.metres_per_pixel):
            layer, row = point
            return Pick(layer, row, float(layer.latitude[row]), float(layer.longitude[row]))
        source, patch = self.values.source, self.values.patch
        if isinstance(source, Cells) and patch and patch.rows is not None and (at := patch.pixel_at(easting, northing)):
            row = int(patch.rows[at])
            latitude, longitude = source.layer.grid.degrees(source.layer.cells[[row]])
            return Pick(source.layer, row, float(latitude[0]), float(longitude[0]))
        return None

    def _text_at(self, easting: float, northing: float) -> str:
        if text := self.marks.text_near(easting, northing, self.furniture.metres_per_pixel):
            return text
        if picked := self.pick(easting, northing):
            return picked.text
        if (patch := self.values.patch) and (at := patch.pixel_at(easting, northing)):
            return f"{self._title}, mean here: {number(patch.values[at], 4)}"
        return ""

    def _read_under_mouse(self) -> None:
        """After every change to the mouse, the view or the layers, so that it never tells of what has gone."""
        text, clickable = "", False
        if self._mouse is not None and self.furniture.legend_box.contains(self._mouse):
            text, clickable = "Click to type or lock the colour scale.", True
        elif self._mouse is not None:
            text, picked = self._text_at(*self._place(self._mouse)), self.pick(*self._place(self._mouse))
            clickable = bool(self.click_hint and picked and picked.layer.name != "tower")
            text += f"\n{self.click_hint}" * clickable
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.CrossCursor)
        if text != self.furniture.under_mouse:
            self.furniture.under_mouse = text
            self.scene().update()

    def _takes_click(self, position: QPointF) -> bool:
        if on_legend := self.furniture.legend_box.contains(position):
            self.edit_scale()
        return on_legend

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._view_changed()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu, place = new_menu(self), self._place(self.mapToScene(event.pos()))
        self.menu_opening.emit(menu, *place)
        menu.addSeparator()
        if self.projection:
            latitude, longitude = self.projection.to_degrees(*place)
            offer_copy(menu, "Copy this position", lambda: f"{latitude:.6f}, {longitude:.6f}")
        offer_copy(menu, "Copy the picture", self.picture)
        menu.addAction("Save the picture…", self._save_picture)
        menu.addSeparator()
        if legend := self.furniture.legend:
            quantity, scale = self._quantity, None if legend.locked else legend.scale
            text = f"{'Unlock' if legend.locked else 'Lock'} the colour scale"
            menu.addAction(text, lambda: scale_locks.lock(quantity, scale))
            menu.addAction("Type the colour scale…", self.edit_scale)
        menu.addAction("Show the whole map", self.show_whole)
        menu.popup(event.globalPos())

    def picture(self) -> QImage:
        self._mouse_left()
        self.furniture.lacks_city = False
        image = self.grab().toImage()
        self._city_changed()
        return image

    def _save_picture(self) -> None:
        self.picture().save(png := QBuffer(), "PNG")  # type: ignore[call-overload]
        if out := ask_to_save(self, "Save the picture", "map", [".png"]):
            write_bytes(out, bytes(png.data().data()))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if hasattr(self, "_own_scale"):  # pyqtgraph calls this while the view is still being built
            self.furniture.setGeometry(self.viewport().geometry())
            if not self._moved_by_hand:
                self.show_whole()
            self._redraw()
