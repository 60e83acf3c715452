"""One thread for one instrument: it connects, prompts, stamps each line, and watches for silence."""

import threading
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.measurements.series import Block, usual_step
from core.quantities.flags import Flag
from core.quantities.times import DAY, MINUTE, SECOND
from core.quantities.variables import VARIABLES
from devices.live import raw_lines
from devices.live.clock import SteadyClock
from devices.live.instrument import FOLLOWED_FILE, Instrument
from devices.live.links import Framer, Link, LinkDown, open_link
from devices.live.pace import Gap, Pace
from devices.live.prompting import Prompter
from devices.live.raw_lines import Line
from devices.protocols.registry import find_protocol, instrument_title
from devices.protocols.unnamed import none_named

RETRY = 2 * SECOND
_SILENCE = 5 * SECOND  # at least; a slow instrument gets three of its own steps
_SHORTEST_GAP = 2.5 * SECOND  # that the log book shows
_FIRST_SERIAL_WAIT = 10 * SECOND  # of silence, before a serial port is opened anew
_FILE_SILENCE = 90 * MINUTE  # until the file's rows show their step
_DECODE_EVERY = SECOND // 5
_IDLE, _FILE_IDLE = 0.01, 0.25  # s between looks when nothing has come
_MID_LINE = SECOND // 20  # bytes this soon after opening a serial port were already under way

UNREADABLE = "sends nothing readable"

State = Literal["connecting", "good", "doubtful", "fault"]


@dataclass(frozen=True)
class Health:
    state: State
    text: str
    age: float | None  # of the last reading [s]


class Listener(threading.Thread):
    """Raw lines go to `outbox` before they are decoded, and their blocks after them."""

    def __init__(self, instrument: Instrument, clock: SteadyClock, on_block: Callable[[Block], object]) -> None:
        super().__init__(name=f"fluxvan-{instrument.protocol}", daemon=True)
        self.instrument, self.protocol, self._clock, self._on_block = (
            instrument,
            find_protocol(instrument.protocol),
            clock,
            on_block,
        )
        self.title = instrument_title(instrument)
        self.decoder = self.protocol.decoder(instrument)
        self.outbox: deque[bytes | Block] = deque()
        self.recent: deque[Line] = deque(maxlen=200)  # for the terminal view
        self.latest: dict[str, float] = {}
        self.stopping = threading.Event()
        self._follows = instrument.protocol == FOLLOWED_FILE
        self._framer = Framer(self.protocol.boundary, 2**21 if self._follows else 8192)
        self._undecoded: list[Line] = []
        self._began = self._last_arrival = self._last_decode = clock.now()
        self._last_bytes = self._attempt = self._opened = self._looked = 0
        self.gaps: deque[Gap] = deque()  # that are over, for the log book
        self._pace = Pace(self._began, self.gaps, round((instrument.silence or 0) * SECOND))
        self.open_link = open_link  # the rig test puts a tap in its place
        self._silences: list[Gap] = []
        self._link: Link | None = None
        self._serial_wait = _FIRST_SERIAL_WAIT
        self.last_reading: int | None = None
        self._steps: deque[int] = deque(maxlen=9)
        self._down = self._doubt = ""
        self.settings_written: deque[str] = deque()  # for the log book
        self._prompter = Prompter(self.protocol, self.decoder, self.settings_written.append)

    @property
    def _patience(self) -> int:
        if self.instrument.silence is not None:
            return round(self.instrument.silence * SECOND)
        steps = sorted(self._steps.copy())
        if self._follows:
            return max(3 * steps[len(steps) // 2], MINUTE) if steps else _FILE_SILENCE
        return max(_SILENCE, 3 * steps[len(steps) // 2] if len(steps) > 1 else 0)

    def _is_overdue(self, now: int) -> bool:
        """While the recorder stood still, it neither listened nor polled."""
        return now - max(self.last_reading or self._began, self._pace.woke) > self._patience

    def health(self) -> Health:
        """Worked out when asked, so that it tells the truth even if this thread hangs."""
        now, last = self._clock.now(), self.last_reading
        age = None if last is None else max(now - last, 0) / SECOND
        if self._down:
            return Health("fault", self._down, age)
        if last is None and (problem := self.decoder.problem):
            return Health("fault", problem.removesuffix("."), age)
        if self._is_overdue(now):
            talks = not self._follows and now - self._last_bytes < self._patience
            return Health("fault", UNREADABLE if talks else "silent", age)
        if last is None:
            return Health("connecting", "waiting for a reading", age)
        if none_named(self.decoder.unnamed):
            return Health("doubtful", "values have no names", age)
        return Health("doubtful", self._doubt, age) if self._doubt else Health("good", "good", age)

    def run(self) -> None:
        while not self.stopping.is_set():
            self.stopping.wait(self.step())
        self.finish()

    def step(self) -> float:
        """Connects, or looks once for new bytes. Returns how long to wait before the next step [s]."""
        try:
            if self._listen(self._link or self._connect()):
                return 0 if self._last_bytes >= self._looked else _FILE_IDLE if self._follows else _IDLE
            self._down = ""
        except LinkDown as reason:
            self._down = str(reason)
        except Exception as error:  # noqa: BLE001 (a fault of ours must not end the recording)
            self._failed(error)
        self._hang_up()
        return max(self._attempt + RETRY - self._clock.now(), 0) / SECOND

    def finish(self) -> None:
        if self._link:
            self.step()  # for what came meanwhile
        self._hang_up()
        self._decode(final=True)
        if not self._follows:
            self._note_silence(self._clock.now())

    def _failed(self, error: Exception) -> None:
        traceback.print_exc()
        self._down = f"an unexpected error ({error})"

    def _connect(self) -> Link:
        self._attempt = self._clock.now()
        self._link = link = self.open_link(self.instrument, self.protocol.baud)
        self._opened = self._clock.now()
        self._prompter.connected(self._opened)
        self._framer.cut_at_start = False
        if not self._follows:
            self._pace.connected(self._opened)
        return link

    def _hang_up(self) -> None:
        link, self._link = self._link, None
        if link:
            try:
                with closing(link):
                    self._take(self._pace.release() + self._stamped(self._framer.flush(), self._clock.now()))
                    self._decode()
            except Exception as error:  # noqa: BLE001 (likewise)
                self._failed(error)

    def _listen(self, link: Link) -> bool:
        """False when it is time to try the connection afresh."""
        self._looked = self._clock.now()
        data, now, lines = link.read(), self._clock.now(), []
        if data or self._follows:
            self._down = ""
        if data:
            # Other protocols know a broken line by its form; a bare number cut short looks whole.
            if self._last_bytes < self._opened and self.instrument.protocol == "text":
                self._framer.cut_at_start = link.starts_mid_line and now - self._opened < _MID_LINE
            self._last_bytes, lines = now, self._stamped(self._framer.feed(data), now)
        if not self._follows:  # a file's rows have their own stamps
            lines = self._pace.look(self._looked, now, lines, not data, self._framer.has_half_a_line)
        self._take(lines)
        if now - self._last_decode > _DECODE_EVERY:
            self._decode()
        if self.stopping.is_set():
            return True
        self._prompter.speak(link.write, now, all_decoded=not self._undecoded)
        return bool(data) or self._follows or not self._gives_up(now)

    def _gives_up(self, now: int) -> bool:
        """Opening a serial port raises DTR, which restarts some loggers. So a silent one is given ever longer."""
        is_serial = "://" not in self.instrument.port
        if now - max(self._opened, self._last_bytes) <= (self._serial_wait if is_serial else RETRY):
            return False
        if overdue := self._is_overdue(now):
            self._serial_wait = min(2 * self._serial_wait, DAY)
        return overdue

    def rename(self, instrument: Instrument) -> None:
        """Go on with other maps."""
        self.instrument = self.decoder.instrument = instrument
        self.latest = {}

    def _stamped(self, framed: list[tuple[bytes, bool]], now: int) -> list[Line]:
        first = max(now, self._last_arrival + 1)  # no two lines share a stamp
        self._last_arrival = first + len(framed) - 1
        return [Line(first + index, data, whole) for index, (data, whole) in enumerate(framed)]

    def _take(self, lines: list[Line]) -> None:
        if lines:
            self.outbox.append(raw_lines.encode(lines))
            self.recent.extend(lines)
            self._undecoded += lines

    def _decode(self, final: bool = False) -> None:
        lines, self._undecoded, self._last_decode = self._undecoded, [], self._clock.now()
        for block in self.decoder.decode(lines, final) if lines or final else []:
            self.outbox.append(block)
            self._note_reading(block)
            self._on_block(block)

    def _note_silence(self, until: int) -> None:
        """Of the silences between readings, those too long for the instrument's step are gaps."""
        self._silences.append(Gap(self.last_reading or self._began, until, "no readings came"))
        if len(steps := sorted(self._steps)) > 2:  # until then they wait to be judged
            self._serial_wait = _FIRST_SERIAL_WAIT  # from now on its own steps say how long it may be quiet
            step = steps[(len(steps) - 1) * 2 // 3]
            one_missed = (1.5 if steps[0] > 0.7 * step else 2.5) * step  # an uneven instrument is given more
            longest = max(_SHORTEST_GAP, one_missed, (self.instrument.silence or 0) * SECOND)
            self.gaps.extend(one for one in self._silences if one.end - one.start > longest)
            self._silences.clear()

    def _note_reading(self, block: Block) -> None:
        time = int((block.times if block.ends is None else block.ends).max())
        if self._follows and (step := usual_step(block.times)):
            self._steps.append(step)
        elif self.last_reading is not None and time > self.last_reading:
            self._steps.append(time - self.last_reading)
        if not self._follows:
            self._note_silence(int(block.times.min()))
        self.last_reading = time
        if block.channels:  # a poll may bring the labels that a stream lacks
            self._prompter.answered(time)
        for channel in block.channels:
            if len(present := channel.values[~np.isnan(channel.values)]):
                self.latest[channel.variable] = float(present[-1])
        self._doubt = "" if self._follows else _doubt_about(block, self._doubt)


def _doubt_about(block: Block, before: str) -> str:
    """Why the newest values are not to be used; empty if they are good."""
    measured = [one for one in block.channels if VARIABLES[one.variable].group != "instrument"]
    if not measured:  # a housekeeping message, or only a status
        return before if not block.channels else "no valid values"
    for channel in measured:
        present = np.flatnonzero(~np.isnan(channel.values))
        if channel.variable == "latitude" and np.isnan(channel.values[-1]):
            return Flag.NO_FIX.reason
        if not len(present):
            return f"no valid {VARIABLES[channel.variable].label.lower()}"
        if channel.flags[present[-1]]:
            return Flag(channel.flags[present[-1]]).reason
    return ""
