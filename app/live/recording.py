"""A recording into a campaign, from Record to Stop."""

import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from app.campaign.describing import read_overview, read_planned_route, read_streets
from app.campaign.loading import platform_data, read_source_areas
from app.campaign.opening import finish_recordings, open_campaign
from app.live import rig
from app.live.plume_watch import PlumeWatch
from app.live.recording_sink import CampaignSink
from app.review.standing_rules import extend_rules
from core.errors import CampaignProblem, FluxvanError
from core.maps.layers import LineLayer
from core.measurements.campaign import LogEntry
from core.measurements.live_buffer import LiveBuffer
from core.measurements.marks import MARKER, NOTE, PLUME, PUFF_TEST, Mark, marks_in, placed
from core.measurements.rounds import ROUND_GAP, find_rounds
from core.measurements.series import Block
from core.measurements.track import Track
from core.methods.resistance.live import LiveMap, live_map
from core.methods.resistance.settings import ResistanceSettings
from core.methods.survey.live import Plume
from core.quantities.as_text import counted, listed
from core.quantities.times import SECOND, zone_name
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from db import catalogue
from db.recording_lock import remove_overflow
from db.store import Store, store_for_recording
from devices.live import raw_lines
from devices.live.instrument import FOLLOWED_FILE, Instrument
from devices.live.recorder import ROUND_END, ROUND_START, Recorder
from devices.options import ColumnMap
from devices.protocols.registry import find_protocol
from devices.protocols.unnamed import with_answers

_CATCH_UP_WITHIN = 2.0  # s
_FIX_HOLDS = 3 * SECOND
_PUFF = 5 * SECOND  # from its marker to its peak, once the lag is taken off


class Recording:
    """`start`, `catch_up` and `stop` wait for the disk; every other method returns at once, on any thread."""

    recorder: Recorder
    plumes: PlumeWatch

    def __init__(self, path: Path, instruments: Sequence[Instrument], add_platforms: bool = False) -> None:
        if not instruments:
            raise FluxvanError(
                "There is no instrument to record. Add one first.", Remedy.option("device", "PROTOCOL@PORT")
            )
        self.path, self._instruments, self._add_platforms = path, rig.checked(instruments), add_platforms
        for one in instruments:
            if one.output_rate is not None and not (protocol := find_protocol(one.protocol)).sets_rate:
                raise FluxvanError(f"Fluxvan cannot set the output rate of a {protocol.title}. Use its maker's tool.")
        self.source_ids: list[int] = []
        self.entries: deque[LogEntry] = deque(maxlen=50)
        self.marks: list[Mark] = []  # it only grows
        self._placed: list[Mark] = []  # those whose position is settled
        self.rounds = 0  # the number of the latest, which goes on from the campaign's
        self.in_round = self._has_round = False
        self.streets: list[LineLayer] = []
        self.planned_route: LineLayer | None = None
        self.mobile: LiveBuffer
        self._tower: LiveBuffer | None = None
        self._buffers: dict[str, LiveBuffer] = {}
        self._window: tuple[int, int | None] = 0, None

    def start(self) -> None:
        with open_campaign(self.path) as store:
            self.zone = catalogue.details(store).zone
            for one in () if self._add_platforms else self._instruments:
                rig.platform_of(store, one, add_missing=False)
        # A followed file's zone is written down, so that its lines always parse the same.
        zoned = [
            replace(one, options=replace(one.options, timezone=one.options.timezone or zone_name(self.zone)))
            if one.protocol == FOLLOWED_FILE
            else one
            for one in self._instruments
        ]
        self.recorder = Recorder(zoned, self._open_sink, self._heard, self._noted)
        self._window = self.recorder.began, None
        self.recorder.start()
        self.recorder.note("recording", f"Recording started: {listed(one.title for one in self.recorder.listeners)}.")
        self.plumes.start()
        with suppress(FluxvanError), open_campaign(self.path) as store:  # no reading waits for this
            self._count_earlier_rounds(store)

    def _count_earlier_rounds(self, store: Store) -> None:
        """So that a round has the same number in the van as on Review and in the analyses."""
        overview = read_overview(store)
        marked = {one.start for one in overview.rounds_of(self.mobile.platform)}
        self.rounds = len(marked)  # all that is known without a track
        data = platform_data(store, overview, self.mobile.platform)
        if track := Track.of(data):
            # An unmarked drive that has only just ended runs on into this one, and gives way to its marked rounds.
            ended = self.recorder.began - ROUND_GAP
            self.rounds = sum(one.start in marked or one.end < ended for one in find_rounds(data, track))

    @contextmanager
    def _open_sink(self, began: int) -> Iterator[CampaignSink]:
        instruments = [listener.instrument for listener in self.recorder.listeners]
        with store_for_recording(self.path) as store:
            assert store.turns
            with store.turns.of_recorder(), store.commit_and_hold():
                finish_recordings(store)
                platforms = [rig.platform_of(store, one, self._add_platforms) for one in instruments]
                if not any(one.simulated for one in instruments):
                    rig.write_rig(store, self._instruments, add_platforms=False)
                sink = CampaignSink(store, list(zip(instruments, platforms, strict=True)), began)
                self.source_ids = sink.source_ids
                self._buffers = {platform.name.casefold(): LiveBuffer(platform) for platform in platforms}
                self._prepare_live_map(store)
            remove_overflow(self.path)
            yield sink

    def _prepare_live_map(self, store: Store) -> None:
        overview, buffers = read_overview(store), list(self._buffers.values())
        self.mobile = next((one for one in buffers if one.platform.kind == "mobile"), buffers[0])
        has_past = bool(overview.platforms_with(["latitude"]))
        self.plumes = PlumeWatch(self.path, self.mobile, self.zone, self._note_plume, has_past)
        self.plumes.is_a_puff = self._is_a_puff
        self.streets, self.planned_route = read_streets(store), read_planned_route(store)
        self.source_areas = read_source_areas(store, overview)
        self._tower = next((one for one in buffers if one.platform.kind == "tower"), None)
        towers = [platform for platform in overview.platforms if platform.kind == "tower"]
        if self._tower is None and len(towers) == 1:  # its file may have been imported a moment ago
            self._tower, data = LiveBuffer(towers[0]), platform_data(store, overview, towers[0])
            recent = any(
                (source.end or 0) > self.recorder.began - LiveBuffer.KEPT
                for source in overview.sources_in_use(towers[0])
            )
            for key in data.keys if recent else ():
                self._tower.add(data.load(key))

    def _heard(self, instrument: Instrument, block: Block) -> None:
        self._buffers[instrument.platform.casefold()].add_block(block, round(instrument.lag * SECOND))

    def _noted(self, entry: LogEntry) -> None:
        self.entries.append(entry)
        self.marks += marks_in([entry])

    def _is_a_puff(self, time: int) -> bool:
        return any((one.kind, one.text) == (MARKER, PUFF_TEST) and abs(time - one.time) <= _PUFF for one in self.marks)

    def _note_plume(self, plume: Plume) -> None:
        self.recorder.note(PLUME, plume.text, plume.time)

    def note(self, text: str, kind: str = NOTE) -> None:
        if text.strip():
            self.recorder.note(kind, text.strip())

    def name_values(self, index: int, answers: Sequence[ColumnMap]) -> None:
        """Say what the unnamed values of an instrument are. It holds at once, and for the rig's later recordings."""
        listener = self.recorder.listeners[index]
        listener.rename(replace(listener.instrument, options=with_answers(listener.instrument.options, answers)))
        names = [f"{one.column} is {VARIABLES[one.target].noun}" for one in answers if one.target in VARIABLES]
        self.recorder.note("edit", f"Values named in {listener.title}: {'; '.join(names) or 'none'}.")

    def mark(self, marker: str) -> None:
        self.note(marker, MARKER)

    def toggle_round(self) -> None:
        now, self.in_round = self.recorder.clock.now(), not self.in_round
        self.rounds += self.in_round
        self._window = (now, None) if self.in_round else (self._window[0], now)
        kind, verb = (ROUND_START, "started") if self.in_round else (ROUND_END, "ended")
        self.recorder.note(kind, f"Round {self.rounds} {verb}.", now)
        self._has_round = True

    @property
    def round_time(self) -> int | None:
        """How long the round has run, or how long the last one took. None before this recording's first."""
        start, end = self._window
        return (end or self.recorder.clock.now()) - start if self._has_round else None

    def placed_marks(self) -> list[Mark]:
        """With their positions. One that is newer than the last fix has that fix's, until the next comes."""
        new, now = self.marks[len(self._placed) :], self.recorder.clock.now()
        if new and (track := Track.of(self.mobile.snapshot())):
            last = int(track.times[-1])
            held = [replace(one, time=last) if 0 < one.time - last < _FIX_HOLDS else one for one in new]
            new = [replace(found, time=one.time) for one, found in zip(new, placed(held, track), strict=True)]
        marks = self._placed + new
        self._placed = [one for one in marks if now - one.time > 2 * _FIX_HOLDS]
        return marks

    def catch_up(self) -> None:
        """Before other work reads the campaign, which otherwise lacks up to half a minute of the series."""
        self.recorder.catch_up(_CATCH_UP_WITHIN)

    def live_map(self, settings: ResistanceSettings, variable: str = "") -> LiveMap:
        """Of the latest round, or of the recording if none was started. The route is coloured by `variable`."""
        now, (start, end) = self.recorder.clock.now(), self._window
        tower = self._tower.snapshot() if self._tower else None
        return live_map(self.mobile.snapshot(), tower, (start, end or now), now, settings, self.planned_route, variable)

    def stop(self, by_title: bool = False) -> list[str]:
        """A line on each instrument. Raises if the disk took not all, after saving the rest elsewhere."""
        self.plumes.stop()
        if self.in_round:
            self.toggle_round()
        self.recorder.note("recording", "Recording stopped.")
        unsaved = self.recorder.stop()
        if any(unsaved):
            raise CampaignProblem(f"The last readings could not be saved in {self.path.name}. {self._rescue(unsaved)}")
        with suppress(FluxvanError), open_campaign(self.path) as store:  # else they follow with the next change
            extend_rules(store)
        status = self.recorder.status()
        return [
            f"{one.title if by_title else one.instrument.label}: {counted(one.rows_on_disk, 'row')}"
            + f", {counted(one.bad_lines, 'unreadable line')}" * bool(one.bad_lines)
            for one in status.instruments
        ]

    def _rescue(self, unsaved: list[bytes]) -> str:
        for place in (Path(tempfile.gettempdir()), Path.home()):
            try:
                folder = Path(tempfile.mkdtemp(prefix="fluxvan-rescued-", dir=place))
                for index, (listener, lines) in enumerate(zip(self.recorder.listeners, unsaved, strict=True), start=1):
                    if lines and listener.instrument.protocol != FOLLOWED_FILE:
                        file = folder / f"{index}-{listener.instrument.protocol}.txt"
                        file.write_bytes(raw_lines.title(listener.instrument) + lines)
                return f"They are in {folder}. Free some space, then import those files with their lags."
            except OSError:
                continue
        return "No other folder had room either, so they are lost. All that was saved before is whole."
