"""Playing a table of readings through a twin, at any speed."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from core.quantities.times import SECOND, now
from core.quantities.variables import VARIABLES
from devices.simulated.outlets import PtyOutlet, SocketOutlet
from devices.simulated.twins import Twin

_MOST_AT_ONCE = 200  # rows
_LONGEST_PAUSE = 60 * SECOND  # a log's longer gaps are cut to this


class Simulator(threading.Thread):
    """A log waits for its first listener and plays once. With `endless`, it starts at once and loops."""

    def __init__(
        self,
        twin: Twin,
        outlet: SocketOutlet | PtyOutlet,
        readings: pd.DataFrame,
        speed: float = 1.0,
        endless: bool = False,
        start: float | None = None,
    ) -> None:
        super().__init__(name="fluxvan-twin", daemon=True)
        self.twin, self.outlet, self._endless, self._start = twin, outlet, endless, start
        twin.on_network = isinstance(outlet, SocketOutlet)
        self._readings = readings.reindex(columns=["time", *VARIABLES]).reset_index(drop=True)
        self._pauses = (readings["time"].diff().fillna(0).clip(0, _LONGEST_PAUSE) / SECOND / speed).tolist()
        self.hung = False  # it keeps its connection, but neither sends nor answers
        self.through_inlet: Callable[[Any], Any] = lambda row: row
        self.played_out = threading.Event()
        self._stopping = threading.Event()
        self._lock = threading.Lock()

    def _with_outlet(self, action: Callable[[], None]) -> None:
        with self._lock:
            action()

    def unplug(self) -> None:
        self._with_outlet(self.outlet.unplug)

    def plug(self) -> None:
        self._with_outlet(self.outlet.plug)

    def stop(self) -> None:
        self._stopping.set()
        self.join()
        self.unplug()

    def _schedule(self, due: float) -> Iterator[tuple[float, Any]]:
        while True:
            for pause, row in zip(self._pauses, self._readings.itertuples(), strict=True):
                yield (due := due + pause), row
            if not self._endless:
                return
            due += max(self._pauses[-1], 0.001)

    def run(self) -> None:
        schedule: Iterator[tuple[float, Any]] | None = None
        upcoming, row, commands, last_stamp = None, None, b"", 0
        while not self._stopping.is_set():
            with self._lock:
                *finished, commands = re.split(rb"[\r\n]", (commands + self.outlet.read())[-4096:])
                if schedule is None and (self._endless or self.outlet.connected):
                    schedule = self._schedule(self._start or time.monotonic() + 0.2 * (not self._endless))
                    upcoming = next(schedule)
                lines, played = [], 0
                while schedule and upcoming and upcoming[0] <= time.monotonic() and played < _MOST_AT_ONCE:
                    last_stamp = max(now(), last_stamp + 1000)
                    row = self.through_inlet(upcoming[1]._replace(time=last_stamp))
                    upcoming, played = next(schedule, None), played + 1
                    lines += self.twin.speak(row) if self.twin.streams else []
                for command in finished if row else []:
                    lines += self.twin.answer(command.decode(errors="replace").strip(), row) if command.strip() else []
                if lines and not self.hung:
                    self.outlet.write("".join(line + self.twin.ending for line in lines).encode())
            if schedule and upcoming is None:
                self.played_out.set()
            self._stopping.wait(0 if played == _MOST_AT_ONCE else 0.005)
