"""Watching a recording for plumes, on threads of its own. The recording never waits for it, nor fails with it."""

import threading
import time
from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path

from app.campaign.describing import read_overview
from app.campaign.loading import platform_data
from app.campaign.opening import open_campaign
from app.computer.error_log import log_error
from core.maps.layers import GridLayer
from core.maps.projection import Projection
from core.measurements.live_buffer import LiveBuffer
from core.methods.survey.drives import read_drive
from core.methods.survey.live import LiveSurvey, Plume, live_gas, placed_plumes
from core.methods.survey.settings import SurveySettings

_TICK, _RETRY = 1.0, 10.0  # s
_RECALL_WITHIN = 2.0  # s; after that, plumes are announced without the earlier drives until those have loaded
_MAPPED_A_SECOND = 20_000  # readings; a long day's map is redrawn less often, so that its share of the time stays small


class PlumeWatch:
    """`settings` may be replaced at any time. `announced` only grows. `problem` says what does not work now."""

    def __init__(
        self, path: Path, mobile: LiveBuffer, zone: tzinfo, on_plume: Callable[[Plume], object], has_past: bool
    ) -> None:
        self._path, self._mobile, self._zone, self._on_plume, self._has_past = path, mobile, zone, on_plume, has_past
        self.settings = SurveySettings()
        self.is_a_puff: Callable[[int], bool] = lambda time: False  # the crew's own, which is no news
        self.survey: LiveSurvey | None = None
        self.announced: list[Plume] = []
        self._failure = self._past_failure = ""
        self._stopping = threading.Event()
        self._map: GridLayer | None = None
        self._map_of: tuple[LiveSurvey, Projection] | None = None
        self._next_map, self._told_until = 0.0, 0

    @property
    def problem(self) -> str:
        return self._failure or self._past_failure

    def start(self) -> None:
        threading.Thread(target=self._watch, name="fluxvan-plumes", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _watch(self) -> None:
        while not self._stopping.wait(_RETRY if self._failure else _TICK):
            try:
                self.look()
                self._failure = ""
            except Exception as error:  # noqa: BLE001 (`problem` shows it, and the next try may work)
                is_new, self._failure = not self._failure, f"No plumes are found; the recording goes on. {error}"
                if is_new:
                    log_error(error)

    def look(self) -> None:
        data, settings, survey = self._mobile.snapshot(), self.settings, self.survey
        if (gas := live_gas(data, settings)) is None:
            self.survey = None
            return
        if survey is None or (survey.gas, survey.settings) != (gas, settings):
            survey = self.survey = self._begin(gas, settings)
        for plume in survey.update(data):
            if not self._stopping.is_set() and not self.is_a_puff(plume.time):
                self.announced.append(plume)
                self._on_plume(plume)
        self._told_until = max(self._told_until, survey.newest)

    def _begin(self, gas: str, settings: SurveySettings) -> LiveSurvey:
        """After a change of settings, the campaign gives what the buffer has forgotten, and nothing old is news."""
        survey = LiveSurvey(gas, settings, self._zone, self._told_until)
        if self._has_past or self._told_until:
            survey.earlier = None
            recall = threading.Thread(target=self._recall, args=[survey], name="fluxvan-earlier-plumes", daemon=True)
            recall.start()
            recall.join(_RECALL_WITHIN)
        return survey

    def _recall(self, survey: LiveSurvey) -> None:
        try:
            with open_campaign(self._path) as store:
                overview = read_overview(store)
                drives = [
                    read_drive(platform_data(store, overview, one, series_from=()), survey.gas, survey.settings)
                    for one in overview.platforms_with(["latitude"])
                    if one.kind == "mobile" and not self._stopping.is_set()
                ]
            survey.earlier = [placed_plumes(one, survey.gas, survey.settings) for one in drives if one]
            self._past_failure = ""
        except Exception as error:  # noqa: BLE001 (`problem` shows it, and this recording's own plumes still count)
            self._past_failure = f"Earlier drives could not be read. {error}"

    def street_map(self, projection: Projection | None) -> GridLayer | None:
        if (survey := self.survey) is None or projection is None:
            return None
        if self._map_of != (survey, projection) or time.monotonic() >= self._next_map:
            self._map, self._map_of = survey.street_map(projection), (survey, projection)
            self._next_map = time.monotonic() + survey.readings / _MAPPED_A_SECOND
        return self._map
