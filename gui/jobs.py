"""Work off the GUI thread, with progress, Cancel, and one path each for success and failure."""

import gc
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from core.errors import Cancelled
from core.progress import Progress

_PROGRESS_INTERVAL = 0.05  # s
# A paint lets go of Python's lock hundreds of times, and each time waits this long for a busy worker.
_TURN = 0.0002  # s
_MANY_MODULES = 30


@dataclass(eq=False)
class Job:
    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[BaseException], object]
    topic: str
    stop: threading.Event = field(default_factory=threading.Event)
    superseded: bool = False
    firm: bool = False  # Cancel passes over it
    gives_way: bool = False


class Jobs(QObject):
    """Jobs run one after another, so that no two contend for the campaign file."""

    progressed = Signal(float, str)  # a negative fraction means unknown
    busy_changed = Signal(bool)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = ThreadPoolExecutor(1, "fluxvan-job")
        self._pending: list[Job] = []
        # Each result gets a turn of its own, so that input is heard between a repaint and the next change.
        self._arrived: deque[tuple[Job, Any, BaseException | None]] = deque()
        self._next_turn = QTimer(self, singleShot=True, interval=2)
        self._next_turn.timeout.connect(self._deliver)
        self._ended.connect(self._arrive)
        # Python collects garbage on whichever thread is running, but Qt objects may die only on their own.
        gc.disable()
        sys.setswitchinterval(_TURN)
        self._modules = 0
        self._collector = QTimer(self, interval=500)
        self._collector.timeout.connect(self._collect_garbage)
        self._collector.start()

    @property
    def busy(self) -> bool:
        return bool(self._pending)

    @property
    def keeps_waiting(self) -> bool:
        """Whether any job is left but those that give way."""
        return any(not job.gives_way for job in self._pending)

    @property
    def changing(self) -> bool:
        """Whether any job does more than read."""
        return any(not job.topic for job in self._pending)

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[BaseException], object],
        topic: str = "",
        firm: bool = False,
        gives_way: bool = False,
    ) -> None:
        """A job with a `topic` only reads; it supersedes earlier ones of that topic, whose results never land.

        If it also `gives_way`, any other job stops it at its next step, and it begins again behind that one.
        """
        if topic:
            self.discard(topic)
        job = Job(title, work, done, failed, topic, firm=firm, gives_way=gives_way)
        self._pending.append(job)
        self.busy_changed.emit(True)
        self._worker.submit(self._run, job)
        for other in [one for one in self._pending if one.gives_way and not (gives_way or one.stop.is_set())]:
            self.start(other.title, other.work, other.done, other.failed, other.topic, gives_way=True)

    def discard(self, topic: str | None = None) -> None:
        """The reading jobs of one topic, or of all."""
        for job in self._pending:
            if job.topic and topic in (None, job.topic):
                job.superseded = True
                job.stop.set()

    def cancel(self) -> None:
        """Each job fails with `Cancelled`, unless it is past its last step and has already changed something."""
        for job in self._pending:
            if not job.firm:
                job.stop.set()

    def shut_down(self) -> None:
        for job in self._pending:
            job.superseded = True
            job.stop.set()
        self._worker.shutdown()
        self._collector.stop()

    def _run(self, job: Job) -> None:
        last = 0.0

        def progress(fraction: float, message: str) -> None:
            nonlocal last
            if job.stop.is_set():
                raise Cancelled
            if time.monotonic() - last > _PROGRESS_INTERVAL:
                last = time.monotonic()
                self.progressed.emit(fraction, message)

        try:
            progress(-1, job.title)
            self._ended.emit(job, job.work(progress), None)
        except BaseException as error:  # noqa: BLE001 (the job's `failed` shows it)
            self._ended.emit(job, None, error)

    def _arrive(self, job: Job, result: Any, error: BaseException | None) -> None:
        self._arrived.append((job, result, error))
        self._next_turn.start()

    def _deliver(self) -> None:
        job, result, error = self._arrived.popleft()
        if self._arrived:
            self._next_turn.start()
        self._pending.remove(job)
        try:
            if not job.superseded:
                job.done(result) if error is None else job.failed(error)
        finally:
            self.busy_changed.emit(self.busy)

    def _collect_garbage(self) -> None:
        if len(sys.modules) > self._modules + _MANY_MODULES:
            # Libraries stay for good, and searching them for garbage would hold the window for a tenth of a second.
            self._modules = len(sys.modules)
            gc.freeze()
        due = [age for age, count in enumerate(gc.get_count()) if count > gc.get_threshold()[age]]
        if due:
            gc.collect(max(due))
