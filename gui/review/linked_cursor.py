"""One cursor on the traces and the route: pointing at either shows that moment on both."""

import numpy as np
from PySide6.QtWidgets import QSizePolicy

from core.quantities.times import readable
from gui.review.loading import Loader
from gui.review.route_colours import sample_in
from gui.session import Session
from gui.widgets.basics import label
from gui.widgets.map_view import MapView
from gui.widgets.traces import TraceStack

_REACH = 25  # px from the mouse to the fix that it points at


class LinkedCursor:
    def __init__(self, session: Session, loader: Loader, traces: TraceStack, route_map: MapView) -> None:
        self._session, self._loader, self._traces, self._map = session, loader, traces, route_map
        self.time: int | None = None
        self.readout = label()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        traces.cursor_moved.connect(self.move)
        route_map.hovered.connect(self._point_at)

    def _point_at(self, easting: float, northing: float) -> None:
        if np.isnan(easting):
            self.move(None)
        elif track := self._loader.track:
            rows = sample_in(self._traces.span, track.times)
            distances = np.hypot(track.easting[rows] - easting, track.northing[rows] - northing)
            near = len(distances) and distances.min() < _REACH * self._map.furniture.metres_per_pixel
            self.move(int(track.times[rows][distances.argmin()]) if near else None)

    def move(self, time: int | None) -> None:
        data, track = self._loader.data, self._loader.track
        if time is not None and track and data and data.detail:
            # In an outline, the cursor goes to a fix that was kept, which is less than a pixel away.
            width = int(data.detail.width_at(np.array(time)))
            if width and len(near := track.between(time - width, time + width).times):
                time = int(near[np.abs(near - time).argmin()])
        self.time = time
        self._traces.show_cursor(time)
        text, easting, northing = readable(time, self._session.overview.details.zone, seconds=True), np.nan, np.nan
        if time is not None and track:
            easting, northing = (float(axis[0]) for axis in track.position_at(np.array([time])))
            latitude, longitude = track.projection.to_degrees(easting, northing)
            text += "   no GPS fix" if np.isnan(easting) else f"   at {latitude:.5f}, {longitude:.5f}"
        self._map.show_cursor(easting, northing)
        self.readout.setText("" if time is None else text)
