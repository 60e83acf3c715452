"""Commands for instruments: finding, simulating and recording them."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli import shared
from app.cli.check_text import check_lines, checks_json, remedy_lines
from app.cli.help_layout import CommandWithHeadings
from app.cli.shared import PATH, ProgressLines, campaign_argument, json_option, print_columns, print_json, say
from core.checks import as_checks
from core.errors import FluxvanError
from core.remedies import Remedy

if TYPE_CHECKING:
    from app.live.recording import Recording
    from devices.live.instrument import Instrument

_DURATION = click.FloatRange(0, 1e8)
_STATUS_EVERY = 5  # s


@contextmanager
def _until_interrupted() -> Iterator[threading.Event]:
    """An event that Ctrl+C, a kill or a closed terminal sets, so that the work can end in good order."""
    interrupted = threading.Event()
    signals = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    before = {number: signal.signal(number, lambda *_: interrupted.set()) for number in signals}
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _take_notes(recording: "Recording") -> None:
    from core.measurements.marks import MARKERS

    keys = {str(number): marker for number, marker in enumerate(MARKERS, start=1)}
    for line in map(str.strip, sys.stdin):
        recording.toggle_round() if line == "r" else recording.mark(keys[line]) if line in keys else recording.note(
            line
        )


def _questions(recording: "Recording") -> dict[int, str]:
    """By source, for each instrument whose values all wait for names."""
    from app.cli.naming_text import naming_lines
    from devices.protocols.unnamed import none_named

    return {
        source_id: "\n".join(naming_lines(one.title, values, recording.path, source_id))
        for one, source_id in zip(recording.recorder.listeners, recording.source_ids, strict=True)
        if none_named(values := one.decoder.unnamed)
    }


def _watch(recording: "Recording", interrupted: threading.Event, duration: float | None) -> None:
    from core.quantities.times import readable

    start, told, reported, plumes = time.monotonic(), set[str](), 0, 0
    asked = set[int]()
    while not interrupted.wait(0.1) and (elapsed := time.monotonic() - start) < (
        1e18 if duration is None else duration
    ):
        status = recording.recorder.status()
        due = elapsed // _STATUS_EVERY > reported
        for alarm in status.alarms:
            if due or alarm not in told:
                say(f"ALARM: {alarm}", to_error=True)
                click.echo("\a", nl=False, err=True)
        for plume in recording.plumes.announced[plumes:]:
            say(f"{readable(plume.time, recording.zone, seconds=True)[11:]}  {plume.text}", to_error=True)
            plumes += 1
        for source_id, question in _questions(recording).items():
            if source_id not in asked:
                asked.add(source_id)
                say(question, to_error=True)
        decoders = [one.decoder for one in recording.recorder.listeners]
        remarks = [note for one in decoders for note in one.remarks.warnings if note != one.said_of_names]
        remarks += [entry.text for entry in recording.entries.copy() if entry.kind == "setting"]
        remarks += filter(None, [recording.plumes.problem])
        for caution in as_checks([*status.cautions, *remarks]):
            if caution[:20] not in told:  # its figure may change
                say("\n".join([f"Note: {caution}", *remedy_lines([caution.remedy])]), to_error=True)
        told |= {*status.alarms, *(caution[:20] for caution in [*status.cautions, *remarks])}
        if due:
            reported = int(elapsed // _STATUS_EVERY)
            counts = (
                f"{one.instrument.protocol} {one.health.text}, {one.rows_on_disk:,} rows on disk"
                for one in status.instruments
            )
            say(f"{elapsed:6.0f} s  {' | '.join(counts)}", to_error=True)


def _rig(campaign: Path, devices: tuple[str, ...], platform: str | None, maps: tuple[str, ...]) -> list["Instrument"]:
    """The instruments that were named, or else the saved ones."""
    from app.live.rig import saved_rig, unapproved
    from core.quantities.as_text import listed
    from devices.live.instrument import Instrument
    from devices.protocols.registry import find_protocol

    shared_maps = shared.to_read_options(maps)
    instruments = [Instrument.parse(text, platform or "") for text in devices]
    if not instruments and (places := unapproved(instruments := saved_rig(campaign))):
        raise FluxvanError(
            f"The saved rig reads {listed(places)}, which nobody has named on this computer. If you trust "
            "that, name each instrument.",
            Remedy.option("device", "PROTOCOL@PORT"),
        )
    return [
        replace(one, options=shared_maps.updated(one.options)) if find_protocol(one.protocol).takes_map else one
        for one in instruments
    ]


@click.command()
@campaign_argument
@click.option("--platform", metavar="NAME", help="The platform that the instruments sit on.")
@click.option("--device", "devices", multiple=True, metavar="PROTOCOL@PORT", help="An instrument; repeatable.")
@click.argument("more_devices", metavar="", nargs=-1)
@click.option(
    "--map",
    "maps",
    multiple=True,
    metavar="COLUMN=VARIABLE[:UNIT]",
    help="For values that come without names, and files.",
)
@click.option("--duration", type=_DURATION, metavar="SECONDS", help="Stop after so long. By default, at Ctrl+C.")
def record(
    campaign: Path,
    platform: str | None,
    devices: tuple[str, ...],
    more_devices: tuple[str, ...],
    maps: tuple[str, ...],
    duration: float | None,
) -> None:
    """Record instruments until Ctrl+C.

    Without --device, it records the rig that was recorded last.

    \b
    Example:
      fluxvan record town.fluxvan --platform van \\
        --device li840@COM3 --device nmea@COM4

    \b
    PROTOCOL is li840, nmea, gpsd, wxt, picarro, li7810, li7500, gill, lgr, aeris, text or file.
    PORT is a serial port, socket://HOST:PORT, or a file, folder or pattern to follow.
    Settings of one device follow its port:
      li840@COM3,baud=9600,lag=6   text@COM4,map=2=co2,silence=30
      li7810@socket://HOST:1883    gpsd@socket://127.0.0.1:2947
      li7500@COM5,set-rate=1   (in Hz; this alone changes a setting of the instrument)
      file@tower.csv,platform=tower,timezone=+01:00,date-order=dmy,stamp=end

    While it runs, type r and Enter to start or end a round, 1 to 4 for a marker, or anything else as a note.
    """
    from app.live.recording import Recording

    instruments = _rig(campaign, (*devices, *more_devices), platform, maps)
    if not all(one.platform for one in instruments):
        raise click.UsageError("Give --platform, the platform that the instruments sit on.")
    recording = Recording(campaign, instruments)
    shared.warn_of_its_place(campaign, recording=True)
    with _until_interrupted() as interrupted:
        recording.start()
        try:
            say("Recording. Ctrl+C stops it.", to_error=True)
            if sys.stdin and sys.stdin.isatty():
                threading.Thread(target=_take_notes, args=[recording], daemon=True).start()
            _watch(recording, interrupted, duration)
        finally:
            summary = recording.stop()
    questions = _questions(recording)
    say("\n".join([*summary, *questions.values()]))
    if questions and not any(one.latest for one in recording.recorder.status().instruments):
        raise FluxvanError("The lines are recorded, but there is no series until you map their values.")
    if not any(one.rows_on_disk for one in recording.recorder.status().instruments):
        raise FluxvanError("No instrument gave a reading. Check ports and protocols with `fluxvan detect PORT`.")


@click.command("test-rig")
@campaign_argument
@click.option("--device", "devices", multiple=True, metavar="PROTOCOL@PORT", help="An instrument, as for record.")
@click.argument("more_devices", metavar="", nargs=-1)
@click.option("--platform", metavar="NAME", hidden=True)  # so that the words of `record` serve as they are
@click.option("--map", "maps", multiple=True, metavar="COLUMN=VARIABLE[:UNIT]", help="As for record.")
@click.option("--duration", type=float, default=60.0, metavar="SECONDS", help="How long to listen. By default 60.")
@click.option("--save", type=PATH, metavar="FILE.json", help="Save the raw bytes and settings for the developers.")
@json_option
def test_rig(
    campaign: Path,
    devices: tuple[str, ...],
    more_devices: tuple[str, ...],
    platform: str | None,
    maps: tuple[str, ...],
    duration: float,
    save: Path | None,
    as_json: bool,
) -> int:
    """Check the instruments, clocks, disk and battery.

    It listens for a minute; without --device, to the saved rig. Only a line in the log book is stored. The exit status
    is 1 if a check fails.
    """
    from app.live import rig_test
    from devices.rig_test.capture import CONTENTS
    from devices.rig_test.checks import SEND

    if save:
        rig_test.check_destination(save)
    instruments = _rig(campaign, (*devices, *more_devices), platform, maps)
    verdict = rig_test.run_rig_test(campaign, instruments, duration, ProgressLines())
    if as_json:
        parts = [
            {
                "title": one.title,
                "device": one.instrument and one.instrument.label,
                "state": one.state,
                "checks": checks_json(one.checks),
            }
            for one in verdict.parts
        ]
        print_json(
            {"passed": verdict.state != "fail", "state": verdict.state, "summary": verdict.headline, "parts": parts}
        )
    else:
        for part in verdict.parts:
            say("\n".join([part.title, *check_lines(part.checks)]))
        say(verdict.headline)
    if problem := rig_test.note_verdict(campaign, verdict):
        say(f"Warning: {problem}", to_error=True)
    if save:
        rig_test.save_rig_test(verdict, save)
        say(f"Saved {save}. {CONTENTS}", to_error=True)
    elif verdict.state == "fail":
        say("\n".join(["If you cannot find the cause:", *remedy_lines([SEND])]), to_error=True)
    return int(verdict.state == "fail")


@click.command()
@json_option
def ports(as_json: bool) -> None:
    """List the serial ports."""
    from devices.live.ports import serial_ports

    found = serial_ports()
    if as_json:
        return print_json([vars(port) for port in found])
    print_columns((port.name, port.description, port.identity) for port in found) if found else say(
        "No serial port is there."
    )


@click.command()
@click.argument("port")
def detect(port: str) -> None:
    """Name the instrument on a port, and its baud rate."""
    from devices.live import detection

    found = detection.detect(port, ProgressLines())
    say(
        f"{found.protocol.title}: --device {found.protocol.name}@{port}" + (f",baud={found.baud}" if found.baud else "")
    )


@click.command(cls=CommandWithHeadings)
@click.argument("wanted", metavar="[PROTOCOL[=LOG]]...", nargs=-1)
@click.option("--speed", type=float, default=1.0, help="Times real time.")
@click.option("--pty", "on_ptys", is_flag=True, help="On pseudo-terminals, not loopback sockets.")
@click.option("--duration", type=_DURATION, metavar="SECONDS", help="Stop after so long. By default, at Ctrl+C.")
@shared.read_options
def simulate(wanted: tuple[str, ...], speed: float, on_ptys: bool, duration: float | None, **options: Any) -> None:
    """Run simulated instruments, and print the --device of each.

    They drive through the demo city, or play a LOG once. By default: li840 nmea wxt file.
    airmar is a weather station that speaks nmea.
    """
    from app.live.simulating import USUAL_RIG, Simulation

    simulation = Simulation(wanted or USUAL_RIG, speed, on_ptys, shared.to_read_options(**options))
    try:
        with _until_interrupted() as interrupted:
            for one in simulation.instruments:
                settings = [f"lag={one.lag:g}"] * bool(one.lag) + [f"map={wish}" for wish in one.options.maps]
                settings += ["platform=tower", "timezone=UTC"] if one.protocol == "file" else []
                say(f"--device {','.join([one.label, *settings, 'simulated=true'])}")
            say("Simulated instruments are running. Ctrl+C stops them.", to_error=True)
            end = time.monotonic() + (1e18 if duration is None else duration)
            while time.monotonic() < end and not interrupted.wait(0.1):
                continue
    finally:
        simulation.stop()


@click.command()
@campaign_argument
@click.argument("file", type=PATH)
def route(campaign: Path, file: Path) -> None:
    """Set the planned route, from GeoJSON or GPX."""
    from app.campaign.describing import set_planned_route
    from devices.files.input_file import InputFile

    set_planned_route(campaign, InputFile.at(file))
    say("The Live page will show what is left of this route.")
