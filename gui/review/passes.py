"""Finds and shows the readings behind something else: the passes of a place, or the period of a result or an undo."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject

from app.campaign.loading import Traces
from app.review.pyramid.views import find_passes
from core.measurements.platform_data import SeriesKey
from core.measurements.selection import Period, passes
from gui.session import WantedReadings

if TYPE_CHECKING:
    from gui.pages.review import ReviewPage

_LEAST_REACH = 120  # m of map around a place
_USUAL_RADIUS = 25  # m
_Place = tuple[float, float, float]  # easting, northing and radius


class Passes(QObject):
    def __init__(self, page: "ReviewPage") -> None:
        super().__init__(page)
        self._page, self._bar = page, page.pass_bar
        self._place: _Place | None = None
        self._bar.shown.connect(self._show_pass)
        self._bar.done.clicked.connect(lambda: page.select())

    def find(self, wanted: WantedReadings, data: Traces, key: SeriesKey) -> None:
        found, latitude, longitude = sorted(wanted.periods), wanted.latitude, wanted.longitude
        if wanted.is_undo and self._bar.isVisible() and self._bar.go_to(found[0]):
            return None
        if not data.track or latitude is None or longitude is None:
            return self._show(data, None, found)
        radius = (wanted.radius or _USUAL_RADIUS) if wanted.radius or not found else 0
        easting, northing = data.track.projection.to_metres(latitude, longitude)
        show, session = partial(self._show, data, (float(easting), float(northing), radius)), self._page.session
        if radius and data.thinning:  # the search needs every reading
            work = partial(find_passes, session.path, data.platform.name, key, latitude, longitude, radius, found)
            return session.read("Finding the passes", work, show, "passes")
        show(passes(data.track, data.series[key], latitude, longitude, radius, found) if radius else found)

    def _show(self, data: Traces, place: _Place | None, found: list[Period]) -> None:
        page = self._page
        if not page.loader.data or page.loader.data.platform.id != data.platform.id:
            return None
        self._place, where = place, f" within {place[2]:.0f} m" if place and place[2] else ""
        if not found:
            page.select()
            return page.session.tell(f"{data.platform.name} has no readings{where} of that place.")
        if len(found) == 1 and not place:
            return self._show_period(*found[0])
        page.close_lists()
        self._bar.show_passes(found, where)

    def _show_period(self, start: int, end: int) -> None:
        """The view stays if it shows the period well, or lies within it, as after undoing a whole log's lag."""
        first, last = self._page.traces.span
        is_within = start <= first and last <= end
        self._page.select(*(() if is_within else (start, end)))
        if not is_within and not (first <= start and end <= last and end - start > (last - first) / 20):
            self._page.framing.bring_into_view(start, end)

    def _show_pass(self, period: Period) -> None:
        page = self._page
        page.selector.select(*period)
        page.framing.bring_into_view(*period)
        if self._place:
            easting, northing, radius = self._place
            turns, reach = np.linspace(0, 2 * np.pi, 49), np.array([-1, 1]) * max(3 * radius, _LEAST_REACH)
            page.map.lasso.setData(easting + radius * np.cos(turns), northing + radius * np.sin(turns))
            page.map.frame(easting + reach, northing + reach)
