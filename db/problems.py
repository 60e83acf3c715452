"""Why a campaign file cannot be used, in words for its user."""

import sqlite3
from pathlib import Path

from core.errors import CampaignProblem
from core.remedies import Remedy
from core.version import __version__
from db import migrations
from db.address import length_hint
from db.recording_lock import being_recorded_problem, is_being_recorded


class Damaged(CampaignProblem):
    """A campaign from which something may still be salvaged."""


def salvage_remedy(path: Path) -> Remedy:
    return Remedy.action("salvage", str(path))


def damaged(path: Path, sign: str) -> CampaignProblem:
    return Damaged(
        f"{path.name} is damaged ({sign}) and has been left as it is. Restore a backup, ask for it to be sent again, "
        "or salvage what is sound.",
        salvage_remedy(path),
    )


def explained(path: Path, error: sqlite3.Error) -> CampaignProblem:
    code = getattr(error, "sqlite_errorname", "")
    if code.startswith("SQLITE_READONLY") and is_being_recorded(path):
        return being_recorded_problem(path)
    for prefixes, message in (
        (("SQLITE_BUSY", "SQLITE_LOCKED"), "is being changed by another program. Wait for it to finish and try again."),
        (("SQLITE_FULL",), "cannot grow, as the disk is full. Nothing was changed. Free some space and try again."),
        (("SQLITE_READONLY", "SQLITE_PERM"), "is read-only. Copy it to a folder of your own and work on the copy."),
        (("SQLITE_CANTOPEN", "SQLITE_IOERR"), f"cannot be read or written ({error}). Check the drive and your rights."),
    ):
        if code.startswith(prefixes):
            return CampaignProblem(f"{path.name} {message}{length_hint(path.absolute())}")
    return damaged(path, str(error))


def refuse_newer(path: Path, version: int) -> None:
    if version > migrations.current_version():
        raise CampaignProblem(
            f"{path.name} was written by a newer Fluxvan (format {version}; version {__version__} reads up to "
            f"{migrations.current_version()}) and has been left as it is. Update Fluxvan to open it."
        )
