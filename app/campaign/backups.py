"""Automatic backups. They lie in the user's own data folder, so that they outlive a lost stick or a deleted folder."""

import hashlib
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count, groupby
from pathlib import Path

from app.campaign.copying import snapshot
from app.campaign.opening import open_campaign
from app.computer.safe_writing import replacing
from app.computer.user_folders import data_folder
from core.errors import CampaignProblem
from core.progress import Progress, no_progress
from core.quantities.times import DAY, MINUTE, from_datetime, now, to_datetime
from db.catalogue import created
from db.on_disk import SUFFIX, files_of
from db.recording_lock import being_recorded_problem, is_being_recorded
from devices.folders import risk_of

_EVERY, _GROWTH = 10 * MINUTE, 1.2
_NEWEST, _EARLIER_DAYS = 4, 4
_KEPT_FREE = 2**30  # bytes; a backup must never be what fills the disk under a recording
_STAMP, _ORIGIN = "%Y-%m-%d_%H-%M-%S.%f", "campaign.txt"
_RISKS = {
    "network": "is on a network drive, where a lost connection can damage it",
    "synced": "is in a folder that syncs to a cloud, which can damage it while it is open",
    "removable": "is on a removable drive, and unplugging that can damage it",
}


@dataclass(frozen=True)
class Backup:
    campaign: Path
    file: Path
    made: int
    size: int
    lineage: str = ""  # differs for a new campaign at the same path


def place_warning(path: Path, recording: bool = False) -> str:
    """Empty for a campaign on the computer's own disk."""
    risk = risk_of(path.resolve().parent)
    if recording and risk == "network":
        return (
            f"{path.name} is on a network drive. A lost connection, or opening it from another computer, can damage it "
            "during a recording. Record on a local disk, and merge afterwards."
        )
    return f"{path.name} {_RISKS[risk]}. Work on a local disk, and send a copy to share it." if risk else ""


def _folder(path: Path) -> Path:
    digest = hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    return data_folder("backups") / f"{path.resolve().stem[:40]}-{digest}"


def _in_folder(folder: Path, campaign: Path) -> Iterator[Backup]:
    for file in sorted(folder.glob(f"*{SUFFIX}"), reverse=True):
        try:
            stamp, _, lineage = file.stem.partition("_of_")
            made = from_datetime(datetime.strptime(stamp, _STAMP).replace(tzinfo=UTC))
            yield Backup(campaign, file, made, file.stat().st_size, lineage)
        except (ValueError, OSError):  # not ours, or just rotated away
            continue


def backups_of(path: Path) -> list[Backup]:
    """The newest first."""
    return list(_in_folder(_folder(path), path.resolve()))


def all_backups() -> list[Backup]:
    origins = {file.parent: file.read_text("utf-8", "replace") for file in data_folder("backups").glob(f"*/{_ORIGIN}")}
    found = [backup for folder, origin in origins.items() for backup in _in_folder(folder, Path(origin))]
    return sorted(found, key=lambda backup: -backup.made)


def _rotate(backups: list[Backup]) -> None:
    last_of_days = [next(own) for _, own in groupby(backups, lambda backup: backup.made // DAY)]
    for backup in {*backups} - {*backups[:_NEWEST], *last_of_days[: 1 + _EARLIER_DAYS]}:
        backup.file.unlink(missing_ok=True)


def back_up(path: Path) -> Backup:
    """A campaign that is damaged is refused, so that it never pushes out a good backup."""
    folder = _folder(path)
    with (
        open_campaign(path) as store,
        replacing(folder / f"{to_datetime(now()):{_STAMP}}_of_{created(store):x}{SUFFIX}") as draft,
    ):
        if shutil.disk_usage(folder).free < path.stat().st_size + _KEPT_FREE:
            raise CampaignProblem(
                f"No backup was made, as the disk of {folder.parent} is nearly full. Free some space."
            )
        store.verify_checksums()
        (folder / _ORIGIN).write_text(str(path.resolve()), "utf-8", "replace")
        snapshot(store, draft, compact=False)
    found = backups_of(path)
    _rotate([backup for backup in found if backup.lineage == found[0].lineage])
    return found[0]


def back_up_if_due(path: Path, at_once: bool = False) -> Backup | None:
    """If it has changed since its last backup, and that is ten minutes old or much smaller. Never while recording."""
    if not path.is_file() or is_being_recorded(path):
        return None
    last, state = next(iter(backups_of(path)), Backup(path, path, 0, 0)), path.stat()
    is_old = at_once or now() - last.made >= _EVERY or state.st_size > _GROWTH * last.size
    return back_up(path) if is_old and state.st_mtime_ns // 1000 > last.made else None


def restore(backup: Backup, progress: Progress = no_progress) -> Path | None:
    """Puts it in its campaign's place. Returns the name under which the file that was there is kept."""
    from app.campaign.checking import check_campaign

    path, kept = backup.campaign, None
    if is_being_recorded(path):
        raise being_recorded_problem(path)
    with replacing(path) as draft:
        shutil.copyfile(backup.file, draft)
        try:
            problems = check_campaign(draft, progress)[1]
        except CampaignProblem as problem:
            problems = [str(problem)]
        if problems:
            raise CampaignProblem(f"That backup is damaged too, and {path.name} stays as it is. Try an older one.")
        if present := files_of(path):
            names = (path.with_name(f"{path.stem}.before-restore{f'-{n}' * (n > 1)}{SUFFIX}") for n in count(1))
            kept = next(name for name in names if not files_of(name))
            for file in present:  # a log left behind would be played into the restored file
                file.rename(f"{kept}{file.name.removeprefix(path.name)}")
    return kept
