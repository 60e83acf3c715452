"""Loads the series that Review shows, and more of their detail as the view comes closer."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from app.campaign.loading import Traces
from app.review.pyramid.views import load_view
from core.measurements.platform_data import SeriesKey
from core.measurements.track import Track
from gui.session import Session
from gui.widgets.traces import TraceStack


class Loader(QObject):
    loaded = Signal(object, bool)  # the Traces, and whether they are of another platform than the last
    refined = Signal(object)  # the same series, in the detail that the view needs

    def __init__(self, session: Session, traces: TraceStack) -> None:
        super().__init__(traces)
        self._session, self._traces = session, traces
        self.data: Traces | None = None
        self.keys: dict[str, list[SeriesKey]] = {}  # the series that were chosen, by platform
        self._is_current = False  # whether the data are of the campaign and the choices as they stand
        self._is_refining = False

    @property
    def track(self) -> Track | None:
        return self.data.track if self.data else None

    def load(self, platform: str, raw: bool) -> None:
        span = self._traces.span if self.data and self.data.platform.name == platform else None
        self._is_current = False
        self._session.jobs.discard("colours")
        work = partial(load_view, self._session.path, platform, self.keys.get(platform), raw, span, None)
        self._session.read(f"Loading {platform}", work, self._take, "traces")

    def _take(self, data: Traces) -> None:
        is_new, self.data = self.data is None or self.data.platform.id != data.platform.id, data
        self.loaded.emit(data, is_new)
        self._is_current, self._is_refining = True, False
        self.refine()

    def refine(self) -> None:
        """Load what is in view, if the outline at hand is too coarse for it. One load runs at a time."""
        data, span = self.data, self._traces.span
        if data and data.detail and self._is_current and not self._is_refining and not data.detail.suits(*span):
            self._is_refining, name = True, data.platform.name
            self._session.jobs.discard("colours")
            work = partial(load_view, self._session.path, name, list(data.series), bool(data.raw), span, data)
            self._session.read(f"Loading {name}", work, self._take_refined, "traces", self._not_refined)

    def _take_refined(self, data: Traces) -> None:
        self.data, self._is_refining = data, False
        self.refined.emit(data)
        self.refine()

    def _not_refined(self, error: BaseException) -> None:
        self._is_refining = False
        self._session.report(error)
