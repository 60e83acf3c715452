"""Whether a run's raw files have changed. The run itself keeps how they looked."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from app.analysing.raw_files.finding import Found, digest, find_files
from app.computer.approvals import is_approved
from app.computer.user_folders import cache_folder
from core.errors import MissingInput
from core.measurements.campaign import RAW_FILES, Run


def listing(files: Iterable[Found]) -> str:
    """A digest of their paths, sizes and dates. Runs keep it, so its form must stay."""
    return digest([tuple(file) for file in files])


def files_at(place: str) -> list[Found]:
    """Only a place that was named on this computer is looked at. One that is away has none."""
    with suppress(MissingInput):
        return find_files(place) if is_approved(place) else []
    return []


def raw_files_have_changed(run: Run) -> bool:
    """Those that are away count as unchanged."""
    if run.raw_listings:
        return any((files := files_at(place)) and listing(files) != then for place, then in run.raw_listings.items())
    fingerprint, pattern = run.inputs[RAW_FILES] or "", run.settings["files"]
    if _note(fingerprint, pattern).exists():
        return folder_has_changed(fingerprint, pattern)
    places = filter(None, (pattern, run.settings.get("reading", {}).get("metadata")))
    return any(file.changed // 1000 > run.made for place in places for file in files_at(place))


def _note(fingerprint: str, pattern: str) -> Path:
    """Where the listings of older runs are. No run adds one any more."""
    return cache_folder("raw-folders") / digest(fingerprint, pattern)


def remember_folder(fingerprint: str, pattern: str, files: list[Found]) -> None:
    """For scripts written for Fluxvan 0.1."""
    with suppress(OSError):
        (note := _note(fingerprint, pattern)).parent.mkdir(parents=True, exist_ok=True)
        note.write_text(digest(files), encoding="ascii")


def folder_has_changed(fingerprint: str, pattern: str) -> bool:
    """Since its note was made."""
    with suppress(OSError, MissingInput, ValueError):
        folder, *others = _note(fingerprint, pattern).read_text(encoding="ascii").split("\n")
        dates = {Path(path): date for path, date in map(json.loads, others)}
        edited = any(path.exists() and path.stat().st_mtime_ns != date for path, date in dates.items())
        return edited or digest(find_files(pattern)) != folder
    return False
