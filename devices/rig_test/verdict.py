"""The verdict on a rig. It follows from the capture alone, so a saved test gives the same one anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.checks import Check, State, as_checks, worst
from core.quantities.as_text import counted, listed
from devices.checks import MEANING
from devices.live.instrument import Instrument
from devices.protocols.registry import find_protocol, instrument_title
from devices.protocols.unnamed import Unnamed
from devices.rig_test import clock_checks, computer_checks, stream_checks, value_checks
from devices.rig_test.capture import Capture
from devices.rig_test.replay import Heard, replay


@dataclass(frozen=True)
class Part:
    """An instrument, or without one the computer."""

    checks: list[Check]
    instrument: Instrument | None = None
    unnamed: Sequence[Unnamed] = ()

    @property
    def name(self) -> str:
        return find_protocol(self.instrument.protocol).title if self.instrument else "This computer"

    @property
    def title(self) -> str:
        return instrument_title(self.instrument) if self.instrument else self.name

    @property
    def state(self) -> State:
        return worst(self.checks)


@dataclass(frozen=True)
class Verdict:
    capture: Capture
    parts: list[Part]

    @property
    def checks(self) -> list[Check]:
        return [check for part in self.parts for check in part.checks]

    @property
    def state(self) -> State:
        return worst(self.checks)

    @property
    def headline(self) -> str:
        rig = "The simulated rig" if any(one.instrument.simulated for one in self.capture.traffic) else "The rig"
        count = sum(one.state == self.state for one in self.checks)
        where = listed(part.name for part in self.parts if part.state == self.state)
        return {
            "pass": f"{rig} passed all {count} checks.",
            "unchecked": f"{rig} passed, but {counted(count, 'check')} could not be made.",
            "warn": f"{rig} works, with {counted(count, 'warning')}: {where}.",
            "fail": f"{rig} failed {counted(count, 'check')}: {where}.",
        }[self.state]


def _drivers_doubts(heard: Heard) -> list[Check]:
    """Such as a GPS week rollover. Values without names have a check of their own here."""
    doubts = [one for one in as_checks(heard.decoder.remarks.warnings) if one.is_raised]
    return [one for one in doubts if not (one.code == MEANING.code and heard.decoder.unnamed)]


def _checks_of(heard: Heard, capture: Capture, gps_ahead: float | None) -> list[Check]:
    readings = stream_checks.readings(heard, capture.end)
    if not heard.rows:
        return [readings]
    return [
        readings,
        *([] if heard.is_file and heard.series else [stream_checks.named(heard)]),
        *([] if heard.is_file else [stream_checks.lines(heard, readings.state == "fail")]),
        *value_checks.plausible(heard),
        *value_checks.steady(heard),
        *value_checks.warm(heard),
        *value_checks.fix(heard),
        *clock_checks.own_clock(heard, capture.end, capture.zone, gps_ahead),
        *([] if heard.is_file else _drivers_doubts(heard)),
    ]


def judge(capture: Capture) -> Verdict:
    rig = [replay(one) for one in capture.traffic]
    gps_ahead = clock_checks.gps_offset(rig)
    parts = [Part(_checks_of(one, capture, gps_ahead), one.instrument, one.decoder.unnamed) for one in rig]
    computer = [
        clock_checks.computer_clock(gps_ahead),
        computer_checks.disk(rig, capture.end - capture.start, capture.computer.free_bytes),
        computer_checks.battery(capture.computer.battery),
    ]
    return Verdict(capture, [*parts, Part(computer)])
