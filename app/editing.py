"""Edits: corrections that lie over raw data and never change it."""

import getpass
from dataclasses import replace
from pathlib import Path

from app.campaigns import read_overview
from app.opening import open_campaign, parse_recording
from core import edits
from core.campaign import Edit, Source
from core.errors import CampaignProblem
from db import catalogue
from db.store import Store
from devices.live.instrument import FOLLOWED_FILE, Instrument
from devices.options import ReadOptions


def author() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


def _undo_all(store: Store, kind: str, source: Source) -> None:
    for edit in catalogue.edits(store):
        if (edit.kind, edit.source_id, edit.undone) == (kind, source.id, None):
            catalogue.set_undone(store, edit.id, True)


def record_lag(store: Store, source: Source, seconds: float) -> bool:
    """False if that is the source's lag already."""
    if not abs(seconds) <= edits.MAX_LAG:
        raise CampaignProblem(f"A lag of {seconds:g} s is more than a day. Give it in seconds, such as 6.")
    if seconds == edits.lag_of(catalogue.edits(store), source.id):
        return False
    catalogue.add_edit(store, Edit(edits.LAG, source.platform_id, source.id, {"seconds": seconds}, author=author()))
    catalogue.write_log(store, "edit", f"Lag of {source.name} set to {seconds:g} s.")
    return True


def record_use(store: Store, source: Source, use: bool) -> bool:
    """False if nothing changes."""
    if use != edits.is_left_out(catalogue.edits(store), source.id):
        return False
    if use:
        _undo_all(store, edits.LEAVE_OUT, source)
    else:
        catalogue.add_edit(store, Edit(edits.LEAVE_OUT, source.platform_id, source.id, author=author()))
    catalogue.write_log(store, "edit", f"{source.name} {'is used again' if use else 'is left out'}.")
    return True


def edit_source(path: Path, source_id: int, lag: float | None = None, use: bool | None = None) -> None:
    """Set a source's lag [s], or leave it out of everything without deleting it."""
    with open_campaign(path) as store, store.transaction():
        source = read_overview(store).source(source_id)
        if lag is not None:
            record_lag(store, source, lag)
        if use is not None:
            record_use(store, source, use)


def use_gps_time(path: Path, source_id: int, use: bool = True) -> None:
    """Move every instrument of the recording that this source belongs to onto GPS time, or back."""
    with open_campaign(path) as store, store.transaction():
        overview = read_overview(store)
        source = overview.source(source_id)
        recording = overview.recording_of(source)
        if recording is None or recording.clock_offset is None:
            raise CampaignProblem(
                f"{source.name} was not recorded beside a GPS with a fix, so its offset is not known."
            )
        seconds = recording.clock_offset if use else 0.0
        for one in overview.sources:
            if (one.kind, one.added) == ("recording", source.added) and one.format != FOLLOWED_FILE:
                catalogue.add_edit(
                    store, Edit(edits.CLOCK, one.platform_id, one.id, {"seconds": seconds}, author=author())
                )
        catalogue.write_log(
            store, "edit", f"The recording with {source.name} is moved by {seconds:+.1f} s from its own clock."
        )


def parse_again(path: Path, source_id: int, options: ReadOptions) -> Source:
    """Rebuild a recording's series from its raw lines, with `options` added to those that it had."""
    with open_campaign(path) as store, store.transaction():
        overview = read_overview(store)
        source = overview.source(source_id)
        if (recording := overview.recording_of(source)) is None:
            raise CampaignProblem(f"{source.name} is no recording. To read a file again, import it again.")
        instrument = Instrument.from_json(recording.instrument)
        options = instrument.options.updated(ReadOptions.from_json(source.options)).updated(options)
        source = parse_recording(
            store, replace(source, options=options.to_json()), replace(instrument, options=options)
        )[0]
        catalogue.write_log(store, "edit", f"{source.name} was parsed again.")
        return source
