"""The recorder: it gathers what the listeners heard and hands it to a sink four times a second."""

import threading
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from core.errors import FluxvanError
from core.measurements.campaign import LogEntry
from core.measurements.series import Block, concatenate
from core.quantities.times import SECOND
from devices.live.alarms import clock_caution, disk_alarm, fault_alarms, room_caution
from devices.live.awake import staying_awake
from devices.live.clock import SteadyClock
from devices.live.instrument import Instrument
from devices.live.listener import Health, Listener
from devices.live.pace import LONGEST_WAIT
from devices.protocols.unnamed import Unnamed

ROUND_START, ROUND_END = "round-start", "round-end"
LITTLE_ROOM = 500 * 2**20  # bytes; about ten days of a usual rig
MOST_HELD = 512 * 2**20  # bytes kept in memory while the disk takes none
_TICK = 0.25  # s
_SERIES_EVERY = 30 * SECOND  # they can be rebuilt from the raw lines, and larger blocks pack better
_SERIES_ROWS = 20_000
_OFFSET_WORTH_SAYING = 2.0  # s
_AWAKE_SAID_FOR = 120 * SECOND  # as nothing tells when the crew has seen to it


class NotNow(Exception):
    """The sink is busy. That is no fault: it still takes raw lines, from which all else can be rebuilt."""


class Sink(Protocol):
    """Each method stores all that it is given or nothing, and raises `FluxvanError` or `NotNow` in the second case."""

    def undisturbed(self) -> AbstractContextManager[object]:
        """Waits until it is not busy, and stays so."""

    def store_lines(self, lines: Sequence[bytes], entries: Sequence[LogEntry]) -> None: ...

    def store_series(
        self, blocks: Sequence[Block | None], notes: Sequence[Sequence[str]], offset: float | None
    ) -> None: ...

    def store_names(self, index: int, instrument: Instrument) -> None: ...

    def finish(self, time: int) -> None: ...

    def room(self) -> int:
        """Free bytes on its disk."""


@dataclass
class _Tray:
    """What one instrument has waiting for the sink."""

    lines: list[bytes] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    rows_heard: int = 0
    rows_on_disk: int = 0
    fault_since: int | None = None
    logged: deque[tuple[int, int]] = field(default_factory=lambda: deque(maxlen=10))  # its last gaps in the log book


@dataclass(frozen=True)
class InstrumentStatus:
    instrument: Instrument
    title: str
    health: Health
    rows_on_disk: int
    bad_lines: int
    latest: dict[str, float]
    unnamed: Sequence[Unnamed] = ()


@dataclass(frozen=True)
class Status:
    """`alarms` need the operator now; `cautions` can wait for the next stop."""

    instruments: list[InstrumentStatus]
    alarms: list[str]
    cautions: list[str]


class Recorder:
    """The sink is opened, used and closed on one thread of the recorder's, apart from all reading and drawing."""

    def __init__(
        self,
        instruments: Sequence[Instrument],
        open_sink: Callable[[int], AbstractContextManager[Sink]],
        on_block: Callable[[Instrument, Block], object] = lambda instrument, block: None,
        on_entry: Callable[[LogEntry], object] = lambda entry: None,
    ) -> None:
        self.clock = SteadyClock()
        self.began = self.clock.now()
        self.listeners = [Listener(one, self.clock, partial(on_block, one)) for one in instruments]
        self._open_sink, self._on_entry = open_sink, on_entry
        self._trays = [_Tray() for _ in instruments]
        self._entries: deque[LogEntry] = deque()
        self._as_stored = list(instruments)
        self._writer = threading.Thread(target=self._write, name="fluxvan-recorder", daemon=True)
        self._ready, self._stopping = threading.Event(), threading.Event()
        self.failure: BaseException | None = None
        self._disk_problem, self._room, self._held, self.lines_dropped = "", LITTLE_ROOM, 0, 0
        self._last_commit = self._last_series = self._last_watch = self.began
        self._series_wanted: deque[threading.Event] = deque()
        self._stood_still = False
        self._awake_problem = ""

    def start(self) -> None:
        self._writer.start()
        self._ready.wait()
        if self.failure:
            raise self.failure
        for listener in self.listeners:
            listener.start()

    def stop(self) -> list[bytes]:
        """Returns each instrument's lines that could not be stored, which as a rule is none."""
        for listener in self.listeners:
            listener.stopping.set()
        for listener in self.listeners:
            listener.join(3)  # a hung driver must not hold up the others' last lines
        self._stopping.set()
        self._writer.join()
        self._collect()
        return [b"".join(tray.lines) for tray in self._trays]

    def note(self, kind: str, text: str, time: int | None = None) -> None:
        """Into the log book, at this moment unless `time` is given."""
        entry = LogEntry(self.clock.now() if time is None else time, kind, text)
        self._entries.append(entry)
        self._on_entry(entry)

    def catch_up(self, wait: float) -> None:
        """Have the series stored up to now, for work that is about to read them. It waits for at most `wait` [s]."""
        self._series_wanted.append(stored := threading.Event())
        if self._writer.is_alive():
            stored.wait(wait)

    @property
    def clock_offset(self) -> float | None:
        """GPS time less the recording's [s]."""
        return next((one.decoder.clock_offset for one in self.listeners if one.decoder.clock_offset is not None), None)

    def status(self) -> Status:
        instruments = [
            InstrumentStatus(
                one.instrument,
                one.protocol.title,
                one.health(),
                tray.rows_on_disk,
                sum(one.decoder.remarks.rejected.copy().values()),
                one.latest.copy(),
                one.decoder.unnamed,
            )
            for one, tray in zip(self.listeners, self._trays, strict=True)
        ]
        alarms = fault_alarms(self.listeners, [one.health for one in instruments])
        if self._disk_problem or self.clock.now() - self._last_commit > 3 * SECOND:
            alarms.insert(0, disk_alarm(self._disk_problem, self.lines_dropped))
        cautions = [room_caution(self._room)] * (self._room < LITTLE_ROOM)
        if abs(offset := self.clock_offset or 0) > _OFFSET_WORTH_SAYING:
            cautions.append(clock_caution(offset))
        if self._awake_problem and self.clock.now() - self.began < _AWAKE_SAID_FOR:
            cautions.append(self._awake_problem)
        return Status(instruments, alarms, cautions)

    def _write(self) -> None:
        try:
            with self._open_sink(self.began) as sink, staying_awake() as self._awake_problem:
                self._ready.set()
                while not self._stopping.wait(_TICK):
                    self.step(sink)
                self.finish(sink)
        except BaseException as error:  # noqa: BLE001 (`start` raises it, or `status` and `stop` report it)
            self.failure, self._disk_problem = error, str(error)
        finally:
            self._ready.set()

    def step(self, sink: Sink) -> None:
        """One turn of the recorder's thread."""
        self._watch()
        self._save(sink, everything=False)

    def finish(self, sink: Sink) -> None:
        with sink.undisturbed():
            if self._save(sink, everything=True):
                sink.finish(self.clock.now())

    def _watch(self) -> None:
        if jump := self.clock.jump():
            self.note("clock", f"The computer's clock jumped by {jump:+,.0f} s. The recording's stamps run on evenly.")
        last, self._last_watch = self._last_watch, self.clock.now()
        was_still, self._stood_still = self._stood_still, self._last_watch - last > LONGEST_WAIT
        if self._stood_still and not was_still:
            return  # the listeners have yet to look, and no instrument is to blame
        for listener, tray in zip(self.listeners, self._trays, strict=True):
            health, name = listener.health(), listener.title
            if health.state == "fault" and tray.fault_since is None:
                tray.fault_since = listener.last_reading or self.began
                self.note("gap", f"Gap begins in {name}: {health.text}.", max(tray.fault_since, self.began))
            elif (
                health.state != "fault"
                and tray.fault_since is not None
                and (listener.last_reading or 0) > tray.fault_since
            ):
                self.note("gap", f"Gap ends in {name}, after {(self.clock.now() - tray.fault_since) / SECOND:,.0f} s.")
                tray.logged.append((tray.fault_since, self.clock.now()))
                tray.fault_since = None

    def _log_gaps(self, listener: Listener, tray: _Tray) -> None:
        """Those that raised no alarm, and those in which lines queued."""
        while listener.gaps:
            gap = listener.gaps.popleft()
            logged = [*tray.logged, *([] if tray.fault_since is None else [(tray.fault_since, gap.end)])]
            if gap.waited or not any(max(start - gap.start, gap.end - end) <= SECOND for start, end in logged):
                text = f"Gap of {(gap.end - gap.start) / SECOND:,.0f} s in {listener.title}: {gap.cause}."
                fate = " Readings that waited have their true times or a flag." * gap.waited
                self.note("gap", text + fate, gap.start)
                tray.logged.append((gap.start, gap.end))

    def _collect(self) -> None:
        for listener, tray in zip(self.listeners, self._trays, strict=True):
            while listener.settings_written:
                self.note("setting", listener.settings_written.popleft())
            for _ in range(len(listener.outbox)):
                item = listener.outbox.popleft()
                if self._held > MOST_HELD:
                    self.lines_dropped += item.count(b"\n") if isinstance(item, bytes) else 0
                elif isinstance(item, bytes):
                    tray.lines.append(item)
                    self._held += len(item)
                else:
                    tray.blocks.append(item)
                    tray.rows_heard += len(item.times)
            self._log_gaps(listener, tray)

    def _save(self, sink: Sink, everything: bool) -> bool:
        """Whether it all went to disk. What did not stays for the next try."""
        wanted = len(self._series_wanted)
        self._collect()
        try:
            self._room = sink.room()
            with suppress(NotNow):
                self._save_names(sink)
            self._save_lines(sink)
            waiting = sum(len(block.times) for tray in self._trays for block in tray.blocks)
            if everything or wanted or waiting > _SERIES_ROWS or self.clock.now() - self._last_series > _SERIES_EVERY:
                with suppress(NotNow):
                    self._save_series(sink)
                    for _ in range(wanted):
                        self._series_wanted.popleft().set()
        except Exception as error:  # noqa: BLE001 (whatever went wrong, the next try may work)
            if not self._disk_problem:
                if not isinstance(error, FluxvanError):
                    traceback.print_exc()
                self.note("disk", f"Saving stopped: {error}")
            self._disk_problem = str(error)
            return False
        if self._disk_problem:
            lost = f"{self.lines_dropped:,} lines were lost" if self.lines_dropped else "nothing was lost"
            self.note("disk", f"Saving works again; {lost}.")
            self._disk_problem = ""
        return True

    def _save_lines(self, sink: Sink) -> None:
        entries = [self._entries[index] for index in range(len(self._entries))]
        if entries or self._held:
            sink.store_lines([b"".join(tray.lines) for tray in self._trays], entries)
        for _ in entries:
            self._entries.popleft()
        for tray in self._trays:
            tray.lines, tray.rows_on_disk = [], tray.rows_heard
        self._held, self._last_commit = 0, self.clock.now()

    def _save_names(self, sink: Sink) -> None:
        for index, listener in enumerate(self.listeners):
            if (instrument := listener.instrument) != self._as_stored[index]:
                sink.store_names(index, instrument)
                self._as_stored[index] = instrument

    def _save_series(self, sink: Sink) -> None:
        blocks = [concatenate(tray.blocks) if tray.blocks else None for tray in self._trays]
        sink.store_series(blocks, [one.decoder.remarks.checks() for one in self.listeners], self.clock_offset)
        for tray in self._trays:
            tray.blocks = []
        self._last_series = self.clock.now()
