"""One verified, compact copy of a campaign, to send to someone."""

from pathlib import Path

from app.campaign.opening import finish_recordings, open_campaign
from app.computer.safe_writing import ending_of, replacing
from core.errors import CampaignProblem, ExportProblem
from core.measurements.campaign import LogEntry
from core.progress import Progress, no_progress, portion
from db import catalogue, recordings
from db.on_disk import SUFFIX
from db.problems import Damaged, salvage_remedy
from db.store import Store, open_store

_OF_THE_COPY = "copy"


def snapshot(store: Store, target: Path, compact: bool) -> None:
    """A recording that is running ends, in the copy, with its latest line."""
    target.unlink(missing_ok=True)
    store.copy_to(target)
    with open_store(target) as copy:
        if recordings.any_unfinished(copy):
            with copy.transaction():
                finish_recordings(copy, _OF_THE_COPY, "was still being recorded when this copy was made. It has")
        if compact:
            copy.compact()


def _own_history(store: Store) -> set[object]:
    entries: list[LogEntry] = catalogue.log_book(store)
    return {*(one for one in entries if one.kind != _OF_THE_COPY), *(one.made for one in catalogue.edits(store))}


def _spare_other_work(store: Store, out: Path) -> None:
    if out.exists() and out.samefile(store.path):
        raise ExportProblem(f"{out.name} is the campaign itself. Give the copy another name.")
    if out.is_file():
        try:
            with open_store(out) as earlier:
                is_covered = not earlier.being_recorded and _own_history(earlier) <= _own_history(store)
        except CampaignProblem:
            is_covered = not out.stat().st_size
        if not is_covered:
            raise ExportProblem(
                f"{out.name} is not just an earlier copy of this campaign, and stays as it is. Choose another name."
            )


def send_copy(path: Path, out: Path, progress: Progress = no_progress) -> str:
    """Returns a sentence on what was written."""
    from app.campaign.checking import check_campaign

    ending_of(out, [SUFFIX], "a copy")
    with replacing(out) as draft:
        with open_campaign(path) as store:
            _spare_other_work(store, out)
            progress(0, "Copying the campaign")
            snapshot(store, draft, compact=True)
        checked, problems = check_campaign(draft, portion(progress, 0.3, 1))
        if problems:
            raise Damaged(
                f"No copy was made, as {path.name} is damaged. Restore a backup. {' '.join(problems[:3])}",
                salvage_remedy(path),
            )
    return f"Wrote {out} ({out.stat().st_size / 1e6:,.1f} MB), with {checked} verified."
