"""Repeating a campaign's stored runs, to see that this computer gets the same numbers. Nothing is stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

from app.analysing.raw_files.finding import absolute
from app.analysing.running import compute_run
from app.campaign.describing import read_everything
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.computer.approvals import is_approved
from core.analysis.comparison import changed_headlines, largest_difference
from core.analysis.corrections import corrections_after
from core.analysis.result import Result
from core.errors import FluxvanError
from core.measurements.campaign import RAW_FILES, Run
from core.measurements.edits import MERGE
from core.measurements.platform_names import renamed
from core.methods.registry import ANALYSES, find_analysis
from core.progress import Progress, no_progress, portion
from core.remedies import Remedy
from core.version import __version__
from db import runs
from db.store import Store


@dataclass(frozen=True)
class Repetition:
    """`difference` is the largest, relative to the numbers beside it."""

    run: Run
    outcome: Literal["same", "corrected", "different", "not repeated"]
    detail: str
    difference: float | None = None
    remedy: Remedy | None = None

    @property
    def text(self) -> str:
        title = find_analysis(self.run.analysis).title if self.run.analysis in ANALYSES else self.run.analysis
        return f"{self.run.title}, {title}: {self.outcome}, {self.detail}."


def tally(repeated: Sequence[Repetition]) -> str:
    """Sentences on all of them, which tell a fault from what is none."""
    fates = {
        "same": "gave the same numbers here",
        "corrected": "changed with a correction to the method, which is no fault",
        "different": "gave other numbers for no known reason",
        "not repeated": "could not be repeated",
    }
    counts: Counter[str] = Counter(one.outcome for one in repeated)
    return " ".join(f"{counts[one]} of {len(repeated)} runs {fate}." for one, fate in fates.items() if one in counts)


def _as_it_was(everything: Overview, run: Run) -> Overview:
    """Raw data never change and edits are dated, so most of a campaign's past can be brought back."""
    return replace(
        everything,
        sources=[one for one in everything.sources if one.added <= run.made],
        edits=[
            replace(edit, undone=None if (edit.undone or 0) > run.made else edit.undone)
            if edit.made <= run.made
            else replace(edit, undone=edit.made)
            for edit in everything.edits
            if edit.made <= run.made or edit.kind == MERGE
        ],
    ).as_it_stands()


def _states(everything: Overview, run: Run) -> list[Overview]:
    """The present and the run's own time, each with its platforms under the names that it knew, and its own bases."""
    names, bases = run.former_names, run.inputs.values()
    earlier = [renamed(one, names) for one in everything.runs if f"run {one.id}" in bases]
    return [
        replace(
            state,
            platforms=[
                replace(one, name=names.get(one.name, one.name))
                for one in state.platforms
                if one.name in run.inputs.values()
            ],
            runs=earlier,
        )
        for state in (everything.as_it_stands(), _as_it_was(everything, run))
    ]


def _differing(run: Run, again: Result | None, how: str, gap: float | None = None) -> Repetition:
    if changes := corrections_after(run.version, find_analysis(run.analysis).corrections, again):
        since = f"The stored run stays as it is. Corrections since Fluxvan {run.version}: {' '.join(changes)}"
        return Repetition(run, "corrected", f"{how}. {since}".rstrip("."), gap)
    return Repetition(run, "different", how + f"; it is from Fluxvan {run.version}" * (run.version != __version__), gap)


def _with_files(settings: dict[str, Any], place: str) -> dict[str, Any] | None:
    """EddyPro's file is looked for in the folder of raw files and beside it, unless its own place is approved."""
    reading = settings.get("reading", {})
    if not (metadata := reading.get("metadata")):
        return settings | {"files": place}
    near = [folder / PureWindowsPath(metadata).name for folder in (Path(place), Path(place).parent)]
    found = next((one for one in (*[Path(metadata)] * is_approved(metadata), *near) if one.is_file()), None)
    return settings | {"files": place, "reading": reading | {"metadata": str(found)}} if found else None


def _repeat(store: Store, everything: Overview, run: Run, raw_folders: Sequence[str], progress: Progress) -> Repetition:
    if run.analysis not in ANALYSES:
        return Repetition(run, "not repeated", "as this Fluxvan lacks its analysis")
    run, states = replace(renamed(run, run.former_names), former_names={}), _states(everything, run)
    # Maps carry no date, so the latest are left out in turn.
    states = [replace(one, layers=one.layers[:kept]) for one in states for kept in range(len(one.layers), -1, -1)]
    if (state := next((one for one in states if one.is_as_seen_by(run)), None)) is None:
        return Repetition(run, "not repeated", "as its inputs have changed since")
    tries, reason = [run.settings], "as its inputs have changed since"
    if RAW_FILES in run.inputs:
        named = run.settings["files"]
        places = dict.fromkeys([*raw_folders, *[named] * is_approved(named)])
        tries = [own for place in places if (own := _with_files(run.settings, place))]
        reason = f"as its raw files are not in the campaign, and {named} is not approved here"
        reason = "as EddyPro's file that describes its raw files is not beside them" if places and not tries else reason
    elif run.settings.get("reading", {}).get("metadata"):
        tries = [run.settings | {"reading": run.settings["reading"] | {"metadata": None}}]
    for settings in tries:
        try:
            again, result = compute_run(store, state, run.analysis, settings, progress, afresh=True)
        except FluxvanError as error:
            if RAW_FILES not in run.inputs:
                return _differing(run, None, f"as it now fails: {str(error).rstrip('.')}")
            reason = f"as its raw files are not at {settings['files']}"
            continue
        if again.inputs.get(RAW_FILES) != run.inputs.get(RAW_FILES):
            reason = f"as the raw files at {settings['files']} are not those that it read"
            continue
        within = find_analysis(run.analysis).repeats_within
        stored = runs.load_result(store, run.id)
        where, gap, agrees = largest_difference(stored, result, within)
        if agrees:
            return Repetition(
                run, "same", f"within {gap:.0e} of each quantity's size" if gap else "in every digit", gap
            )
        size = f"by {100 * gap:.2g} % in {where}" if gap < float("inf") else f"as {where} holds other things now"
        headlines = changed_headlines(stored, result) or ["Its headline values read as before"]
        return _differing(run, result, ". ".join([size, *headlines]), gap)
    remedy = Remedy.option("raw-folder", "FOLDER") if RAW_FILES in run.inputs else None
    return Repetition(run, "not repeated", reason, remedy=remedy)


def repeat_runs(path: Path, raw_folders: Sequence[str] = (), progress: Progress = no_progress) -> list[Repetition]:
    """`raw_folders` are where the user says that raw files lie. Nothing is asked."""
    with open_campaign(path) as store:
        everything, folders = read_everything(store), [absolute(folder) for folder in raw_folders]
        count = len(stored := everything.as_it_stands().runs)
        return [
            _repeat(store, everything, run, folders, portion(progress, number / count, (number + 1) / count))
            for number, run in enumerate(stored)
        ]
