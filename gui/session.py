"""What the pages share: the open campaign, the job queue and a way to tell the user something."""

import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from app.computer.error_log import refused_file, unexpected
from core.errors import Cancelled, FluxvanError
from core.progress import Progress
from core.remedies import Remedy
from gui.jobs import Jobs
from gui.theme import preferences

if TYPE_CHECKING:
    from app.campaign.overview import Overview

_MOST_RECENT = 8


def recent_campaigns() -> list[Path]:
    stored = str(preferences().value("recent", "")).split("\n")
    return [Path(text) for text in stored if text and Path(text).is_file()]


def describe_failure(error: BaseException) -> str:
    if isinstance(error, Cancelled):
        return "Cancelled. Nothing was changed."
    if isinstance(error, FluxvanError):
        return str(error)
    return refused_file(error) or unexpected(error, "it is under Help, Error log")


@dataclass(frozen=True)
class WantedReadings:
    """The readings behind something on a map, to be shown on Review."""

    platform: str  # its name; if empty, Review picks the mobile one
    periods: Sequence[tuple[int, int]] = ()  # each a start and an end
    latitude: float | None = None
    longitude: float | None = None
    radius: float | None = None  # m
    variable: str = ""
    is_undo: bool = False  # which interrupts no stepping through passes


class Session(QObject):
    opened = Signal()
    changed = Signal()
    message = Signal(str, bool)  # the text, and whether it is a problem
    page_wanted = Signal(str)
    readings_wanted = Signal(object)  # WantedReadings; Review opens and gets them
    import_wanted = Signal()
    practice_wanted = Signal()
    practice_end_wanted = Signal()
    simulation_changed = Signal()
    summary_wanted = Signal()
    recording_changed = Signal()
    remedies_offered = Signal(object)  # for the message just sent
    remedy_wanted = Signal(object)

    path: Path
    overview: "Overview"

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.is_open = self.is_recording = self.is_simulating = False
        self.catch_up: Callable[[], object] | None = None  # has a running recording store its newest readings

    def set_recording(self, recording: bool) -> None:
        self.is_recording = recording
        self.recording_changed.emit()

    def set_simulating(self, simulating: bool) -> None:
        self.is_simulating = simulating
        self.simulation_changed.emit()

    def must_stay(self) -> bool:
        """Whether a recording keeps this campaign open, which it then says."""
        if self.is_recording:
            self.tell(f"Stop the recording first. Until then, {self.path.name} cannot be closed or replaced.")
        return self.is_recording

    def report(self, error: BaseException) -> None:
        self.message.emit(describe_failure(error), not isinstance(error, Cancelled))
        remedies = getattr(error, "remedies", ())
        self.remedies_offered.emit([one for one in remedies if self.is_open or one.name in ("new", "salvage")])

    def catch_all_errors(self) -> None:
        """From any thread. The program goes on, and so does a recording."""
        sys.excepthook = lambda kind, error, traceback: self.report(error)
        threading.excepthook = lambda details: self.report(details.exc_value or details.exc_type())

    def follow(self, remedy: Remedy) -> None:
        """Open the control that it names."""
        self.remedy_wanted.emit(remedy)

    def tell(self, text: str) -> None:
        self.message.emit(text, False)

    def open(self, title: str, find: Callable[[Progress], Path], done: Callable[[], object] | None = None) -> None:
        """Open the campaign that `find` returns, after making it if need be."""

        def work(progress: Progress) -> tuple[Path, "Overview"]:
            path = find(progress).absolute()
            return path, _overview(path)

        def adopt(found: tuple[Path, "Overview"]) -> None:
            if self.must_stay():  # one may have started meanwhile
                return
            self.jobs.discard()
            (self.path, self.overview), self.is_open = found, True
            recent = dict.fromkeys([self.path, *recent_campaigns()])
            preferences().setValue("recent", "\n".join(map(str, list(recent)[:_MOST_RECENT])))
            self.opened.emit()
            if done:
                done()

        if not self.must_stay():
            self.jobs.start(title, work, adopt, self.report)

    def read(
        self,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        topic: str = "",
        failed: Callable[[BaseException], object] | None = None,
    ) -> None:
        """Work that leaves the campaign as it is."""
        self.jobs.start(title, work, done, failed or self.report, topic)

    def change(
        self,
        title: str,
        work: Callable[[Path, Progress], Any],
        done: Callable[[Any], object] | None = None,
        failed: Callable[[BaseException], object] | None = None,
        firm: bool = False,
    ) -> None:
        """Work that changes the campaign; the pages are refreshed before `done` gets its result.

        If it is `firm`, Cancel only clears the way for it.
        """
        self._start_and_refresh(title, work, done, failed or self.report, "", firm)

    def reload(self) -> None:
        """Show the pages what a running recording has added."""
        self._start_and_refresh("Loading the newest readings", lambda *_: None, None, self.report, "overview", False)

    def _start_and_refresh(
        self,
        title: str,
        work: Callable[[Path, Progress], Any],
        done: Callable[[Any], object] | None,
        failed: Callable[[BaseException], object],
        topic: str,
        firm: bool,
    ) -> None:
        path = self.path

        def run(progress: Progress) -> tuple[Any, "Overview"]:
            if catch_up := self.catch_up:
                catch_up()
            return work(path, progress), _overview(path)

        def refresh(outcome: tuple[Any, "Overview"]) -> None:
            if path == self.path:
                self.overview = outcome[1]
                self.changed.emit()
                if done:
                    done(outcome[0])

        self.jobs.start(title, run, refresh, failed, topic, firm)


def _overview(path: Path) -> "Overview":
    from app.campaign.describing import overview

    found = overview(path)
    for run in found.runs:  # loads each analysis here, and not on the GUI thread when a page first asks
        found.is_out_of_date(run)
    return found
