"""Saving what damage did not touch. The damaged file is only read."""

import hashlib
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from app.campaign.checking import check_campaign
from app.campaign.mending import INCOMPLETE, READINGS_LOST, rebuild_series
from app.campaign.opening import finish_recordings, parse_recording
from app.computer.safe_writing import ending_of, replacing
from app.live.overflow import take_in
from core.checks import EVERY_VALUE, as_checks
from core.errors import CampaignProblem, ExportProblem, ImportProblem
from core.measurements.campaign import DERIVED, Details, Source
from core.progress import Progress, no_progress, portion
from core.quantities.as_text import listed
from db import catalogue, recordings, series, sources
from db.on_disk import SUFFIX, files_of, lacks_its_log
from db.recording_lock import overflow_file
from db.remains import Remains, remains_of
from db.salvaging import Losses, fill_from
from db.store import Store, create_store, open_store
from devices.checks import LINES
from devices.files.input_file import InputFile
from devices.live.instrument import Instrument
from devices.options import ReadOptions


@dataclass(frozen=True)
class Salvaged:
    summary: str
    lost: list[str]
    mended: list[str]

    @property
    def lines(self) -> list[str]:
        return [self.summary, *self.mended, *(self.lost or ["Nothing was lost."])]


def _write(out: Path, pieces: Iterable[bytes | None]) -> None:
    with replacing(out) as draft, draft.open("wb") as output:
        output.writelines(filter(None, pieces))


def export_spared(path: Path, source_id: int, out: Path) -> bool:
    """A source's original from a damaged campaign. False unless it still matches its hash."""
    with remains_of(path) as remains:
        source = next((row for row in remains.rows("sources") if row["id"] == source_id), None)
        if is_spared := bool(source and source["sha256"] and remains.has_original(source)):
            _write(out, remains.pieces(source_id))
    return is_spared


def _read_again(store: Store, source: Source) -> bool:
    """From the bytes that the new campaign has of it. False if they cannot be read."""
    if source.kind == "recording":
        recording = next((one for one in recordings.recordings(store) if one.source_id == source.id), None)
        if recording:
            instrument = Instrument.from_json(recording.instrument)
            options = instrument.options.updated(ReadOptions.from_json(source.options))
            parse_recording(store, source, replace(instrument, options=options))
        return recording is not None
    with tempfile.TemporaryDirectory() as folder:
        _write(copy := Path(folder, "original"), sources.original_bytes(store, source.id))
        try:
            with store.savepoint():
                rebuild_series(store, source, replace(InputFile.at(copy), name=source.name))
        except ImportProblem:
            return False
    return True


def _without_original(store: Store, source: Source) -> Source:
    """A file keeps its hash, by which it is known when it is imported again. A recording keeps its sound lines."""
    if source.kind == "recording":
        digest, size = hashlib.sha256(), 0
        for piece in sources.original_bytes(store, source.id):
            digest.update(piece)
            size += len(piece)
        source = replace(source, sha256=digest.hexdigest(), size=size)
    else:
        source = replace(source, notes=list(dict.fromkeys([*source.notes, sources.ORIGINAL_LOST])))
    sources.update_source(store, source)
    return source


def _mark_incomplete(store: Store, source: Source) -> None:
    """Every run that reads it repeats the check."""
    check = LINES.fail(READINGS_LOST, values=EVERY_VALUE)
    marked = replace(
        source,
        rows=series.stored_rows(store, source.id),
        notes=[*source.notes, READINGS_LOST],
        checks=[*(source.checks or as_checks(source.notes)), check],
        options=source.options | {INCOMPLETE: True},
    )
    sources.update_source(store, marked)


def _mend_sources(store: Store, losses: Losses) -> list[str]:
    """Adds to the losses, and returns what was mended."""
    mended = []
    for source in sources.sources(store):
        name, is_recording = f"Source {source.id}, {source.name}", source.kind == "recording"
        lost, cure = [], {"file": " Import the log again to mend it.", DERIVED: " Run the analysis again."}
        if no_original := source.id in losses.originals:
            source = _without_original(store, source)
            lost.append("some of its raw lines" if is_recording else "its original file")
        if source.id in losses.readings:
            if source.kind != DERIVED and (is_recording or not no_original) and _read_again(store, source):
                lost += ["their readings"] * no_original
                mended += [f"{name}: its readings were rebuilt from its original."] * (not no_original)
            else:
                _mark_incomplete(store, source)
                has_any = any(info.source_id == source.id for info in series.series_infos(store))
                lost.append("some of its readings" if has_any else "all its readings")
        if lost:
            spared = "" if source.id in losses.readings else " Its readings are kept."
            losses.sentences.append(f"{name}, has lost {listed(lost)}.{spared}{cure.get(source.kind, '')}")
    return mended


def _set_aside(remains: Remains, losses: Losses, out: Path) -> None:
    """The bytes of sources whose name, platform and options are lost."""
    for source_id in sorted(losses.undescribed):
        file = out.with_name(f"{out.stem}.source-{source_id}.txt")
        if all(piece is not None for piece in remains.pieces(source_id)) and not file.exists():
            _write(file, remains.pieces(source_id))
            losses.sentences.append(
                f"What is left of source {source_id} is in {file.name}. See that it is complete, and import it."
            )


def salvage(path: Path, out: Path, progress: Progress = no_progress) -> Salvaged:
    """Writes a new, verified campaign. Its log book keeps the list of what was lost."""
    ending_of(out, [SUFFIX], "a campaign")
    if files_of(out):
        raise ExportProblem(f"{out.name} exists already, and stays as it is. Choose another name.")
    with remains_of(path, portion(progress, 0, 0.3)) as remains, replacing(out) as draft:
        draft.unlink(missing_ok=True)
        create_store(draft, Details(out.stem, "UTC", None, "", ""))
        with open_store(draft) as store, store.transaction():
            progress(0.3, "Saving what is sound")
            losses = fill_from(remains, store)
            progress(0.5, "Rebuilding readings")
            mended = _mend_sources(store, losses)
            if remains.log_was_unusable or lacks_its_log(path):
                losses.sentences.append(f"Whatever was recorded last, into {path.name}-wal, is not included.")
            if (waiting := overflow_file(path)).exists():
                if take_in(store, salvaged_from=path):
                    mended.append(f"The raw lines that waited in {waiting.name} are included.")
                else:
                    losses.sentences.append(f"Raw lines in {waiting.name} fit no recording here, and are not included.")
            finish_recordings(store)
            _set_aside(remains, losses, out)
            for sentence in (f"Salvaged from {path.name}.", *mended, *losses.sentences):
                catalogue.write_log(store, "recovery", sentence)
        checked, problems = check_campaign(draft, portion(progress, 0.7, 1))
        if problems:
            raise CampaignProblem(f"No sound campaign can be made of {path.name}. Restore a backup. {problems[0]}")
    return Salvaged(f"Wrote {out}, with {checked} verified. {path.name} is left as it is.", losses.sentences, mended)
