"""Running the method over raw files: on every core, and only where it has not been done."""

import sys
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

import numpy as np

from app.analysing.raw_files.changes import files_at, listing
from app.analysing.raw_files.checks_as_json import read_back, with_remedies
from app.analysing.raw_files.finding import Found, Timed, digest, find_files
from app.analysing.raw_files.from_eddypro import load_project, project_checks
from app.analysing.raw_files.memory import Journal
from app.analysing.raw_files.options import raw_options
from app.analysing.raw_files.tasks import Compute, Survey, Tally
from app.analysing.raw_files.time_checks import of_continuity, of_two_clocks, without_false_periods
from app.computer.approvals import approve
from app.computer.workers import Workers
from core.errors import MissingInput, SettingsProblem
from core.measurements.campaign import Details
from core.methods.eddy_covariance.period import Method, Outcome
from core.methods.eddy_covariance.processed import Processed
from core.methods.eddy_covariance.samples import DISAGREEING
from core.methods.eddy_covariance.settings import Reading
from core.progress import Progress, portion
from core.quantities.as_text import listed
from core.quantities.times import DAY
from core.remedies import Remedy
from devices.turbulence.file_names import kind_of, time_in_name
from devices.turbulence.joining import REACH
from devices.turbulence.project import ENDINGS
from devices.turbulence.raw_file import RawOptions

# Workers take over a second each to start, so two of them pay from about three seconds of work.
_WORTH_PROCESSES = 200 * 2**20  # bytes of text
_WORTH_LOOKING_TOGETHER = 2000  # files
_OPENING = 2**18  # bytes of text that take as long as opening a file
_PACKED, _PACKING = (".gz", ".ghg", ".zip"), 4  # and about how many times their size they hold
_BATCH = 16 * 2**20  # bytes of raw files sent to a process at once
_MOST_FOLLOWING = 300  # files that may complete a period
_UNREADABLE = "its file cannot be read"
_NEEDLESS = "The sonic's own files hold its gases, so it is passed over."


def _outcome(entry: dict[str, Any], reading: Reading) -> Outcome:
    """Compact, as a year has 17,520."""
    return Outcome(
        {sys.intern(name): value for name, value in entry["row"].items()},
        [read_back(text, reading) for text in entry["notes"]],
        {sys.intern(name): np.array(values, np.float32) for name, values in entry["spectra"].items()},
        entry["site"],
        sys.intern(entry["instruments"]),
    )


def _disagree(first: dict[str, Any], second: dict[str, Any]) -> bool:
    speeds = [row.get("wind_speed", np.nan) for row in (first, second)]
    return first["records"] == second["records"] and abs(speeds[0] - speeds[1]) > 0.005


def _is_worth_processes(files: Iterable[Found]) -> bool:
    texts = (file.size * (_PACKING if file.path.lower().endswith(_PACKED) else 1) for file in files)
    return sum(_OPENING + size for size in texts) > _WORTH_PROCESSES


def _reaching(files: Timed, start: int, end: float) -> Timed:
    """Those that may hold a time from `start` to `end`."""
    first = max(bisect_right(files, start - REACH, key=lambda one: one[0]) - 1, 0)
    return files[first : bisect_left(files, end + REACH, key=lambda one: one[0])]


class _Folder:
    def __init__(self, files: list[Found], options: RawOptions, method: Method, workers: Workers) -> None:
        self.files, self.options, self.method, self.workers = files, options, method, workers
        self.rows: dict[Found, dict[str, Any]] = {}
        self.best: dict[int, Outcome] = {}
        self.reused: set[int] = set()
        self.analysers: list[Timed] = []
        self.joined: set[str] = set()  # the gases that they add

    def survey(self, progress: Progress) -> list[tuple[int, Found]]:
        """The sonic's readable files by their first time."""
        journal, by_key = Journal(self.options), {digest(file): file for file in self.files}
        known = {key: entry for key, entry in journal.entries() if key in by_key}
        tasks = {key: Survey(file, self.options) for key, file in by_key.items() if key not in known}
        for key, entry in self.workers.results(
            tasks.items(),
            len(tasks),
            progress,
            "Looking at the raw files",
            len(tasks) > _WORTH_LOOKING_TOGETHER,
            together=32,
        ):
            known[key] = entry
            if "first" in entry:  # a file that is locked now may be readable next time
                journal.add(key, entry)
        entries = {file: known[key] for key, file in by_key.items()}
        sonics = {file: entry for file, entry in entries.items() if "first" in entry and "kind" not in entry}
        for file in entries.keys() - sonics.keys():
            told = {name: entries[file][name] for name in ("note", "remedies")}
            self.rows[file] = {"file": file.name, "size": file.size, "records": 0, "sha256": ""} | told
        if sonics:
            self._require_columns({column for entry in entries.values() for column in entry.get("granted", ())})
            self._find_analysers(entries, set.intersection(*(set(entry["gases"]) for entry in sonics.values())))
        return sorted((entry["first"], file) for file, entry in sonics.items())

    def _require_columns(self, granted: set[str]) -> None:
        if absent := [repr(wish.column) for wish in self.options.read.maps if wish.column not in granted]:
            raise SettingsProblem(
                f"No raw file that can be read has a column {listed(absent, 'or')}. Check the name, or the number.",
                Remedy.setting("reading.columns"),
            )

    def _find_analysers(self, entries: dict[Found, dict[str, Any]], had: set[str]) -> None:
        """Those that add a gas to what all of the sonic's files have `had`. That of CO₂ comes first."""
        by_kind = defaultdict[tuple[bool, str], list[tuple[int, Found]]](list)
        for file, entry in entries.items():
            if "kind" in entry and set(entry["gases"]) <= had:
                self.rows[file] |= {"note": _NEEDLESS, "remedies": []}
            elif "kind" in entry:
                by_kind["co2" not in entry["gases"], entry["kind"]].append((entry["first"], file))
                self.joined |= set(entry["gases"]) - had
        self.analysers = [tuple(sorted(by_kind[kind])) for kind in sorted(by_kind)]

    def tally_analysers(self, progress: Progress, afresh: bool) -> None:
        if not (by_key := {digest(file): file for files in self.analysers for _, file in files}):
            return
        journal = Journal(self.options, "analysers", afresh=afresh)
        rows = {key: row for key, row in journal.entries() if key in by_key}
        tasks = {key: Tally(file, self.options) for key, file in by_key.items() if key not in rows}
        share_out = _is_worth_processes(task.file for task in tasks.values())
        for key, row in self.workers.results(tasks.items(), len(tasks), progress, "Reading the gases", share_out, 4):
            rows[key] = row
            if row["records"]:
                journal.add(key, row)
        self.rows |= {file: rows[key] for key, file in by_key.items()}

    def _group(self, first: int) -> tuple[int, ...]:
        """Files go together that begin in one period, or on one day within an analyser's file, which is read once."""
        start = int(self.method.clock.start_of(first))
        if not self.analysers:
            return (start,)
        middle = start + self.method.clock.length // 2
        return start // DAY, bisect_right(min(self.analysers, key=len), middle, key=lambda one: one[0])

    def _tasks(self, timed: list[tuple[int, Found]]) -> Iterator[tuple[str, Compute]]:
        taken, clock = 0, self.method.clock
        for _, group in groupby(timed, lambda one: self._group(one[0])):
            own, start = tuple(file for _, file in group), int(clock.start_of(timed[taken][0]))
            taken += len(own)
            # Whatever can complete the last period begins within a period's length of the next file.
            reach = timed[taken][0] + clock.length if taken < len(timed) else 0
            following = tuple(one for one in islice(timed, taken, taken + _MOST_FOLLOWING) if one[0] < reach)
            analysers = tuple(_reaching(files, start, reach or np.inf) for files in self.analysers)
            yield digest(own, analysers), Compute(own, following, self.options, self.method, analysers)

    def _take(self, task: Compute, entry: dict[str, Any], reused: bool) -> None:
        """Where files overlap, or a period is split between tasks, the fullest version of it counts."""
        self.rows |= zip(task.own, entry["files"], strict=True)
        for outcome in (_outcome(one, self.method.settings.reading) for one in entry["outcomes"]):
            start, rival = outcome.row["start"], self.best.get(outcome.row["start"])
            outcome.origin = task.own[0].path
            if rival and _disagree(rival.row, outcome.row):
                row = {name: rival.row[name] for name in ("start", "end", "records")}
                self.best[start] = Outcome(row | {"reason": DISAGREEING})
                continue
            if rival is None or (-outcome.row["records"], outcome.origin) < (-rival.row["records"], rival.origin):
                self.best[start] = outcome
                (self.reused.add if reused else self.reused.discard)(start)

    def compute(self, timed: list[tuple[int, Found]], progress: Progress, afresh: bool) -> None:
        settings = self.method.settings.model_copy(update={"files": None, "tower_platform": None})
        journal, tasks = (
            Journal(self.options, replace(self.method, settings=settings), afresh=afresh),
            dict(self._tasks(timed)),
        )

        def followers(task: Compute, entry: dict[str, Any]) -> str:
            return digest([file for first, file in task.following if first < entry["until"]])

        for key, entry in journal.entries():
            if key in tasks and entry["followers"] == followers(tasks[key], entry):
                self._take(tasks.pop(key), entry, reused=True)
        files = [file for task in tasks.values() for file in task.own]
        together = _BATCH * len(tasks) // max(sum(file.size for file in files), 1)
        for key, entry in self.workers.results(
            tasks.items(), len(tasks), progress, "Computing fluxes", _is_worth_processes(files), together
        ):
            if all(row["records"] for row in entry["files"]):
                journal.add(key, entry | {"followers": followers(tasks[key], entry)})
            self._take(tasks[key], entry, reused=False)

    def mark_lost_periods(self) -> None:
        """Those of unreadable files that are named like the others."""
        kinds, timing = {kind_of(row["file"]) for row in self.rows.values() if row["records"]}, self.options.timing
        for file, row in self.rows.items():
            if row["records"] or kind_of(file.name) not in kinds:
                continue
            named = timing.start_by_name(file.name_for(timing.pattern))
            # A guess at the names may be no time at all, if the files have stamps.
            sure = not timing.guessed or time_in_name(file.name) is not None
            if named is not None and (sure or min(self.best, default=0) < named < max(self.best, default=0)):
                start = int(self.method.clock.start_of(named))
                lost = {"start": start, "end": start + self.method.clock.length, "records": 0, "reason": _UNREADABLE}
                self.best.setdefault(start, Outcome(lost))


def _offer_descriptions(rows: list[dict[str, Any]], found: list[Found]) -> None:
    """Where nothing can be read, EddyPro's files in the folder may say how."""
    own = sorted((file for file in found if file.name.lower().endswith(ENDINGS)), key=lambda one: one.name[-1] != "o")
    offers = [Remedy("setting", "reading.metadata", file.path, label=f"Go by {file.name}") for file in own[:3]]
    for row in rows:
        row["remedies"] = [*offers, *row["remedies"]]


def process_files(
    details: Details, method: Method, progress: Progress, processes: int | None = None, afresh: bool = False
) -> Processed:
    """Of the files that the method's settings name. `afresh` reuses nothing."""
    settings = method.settings
    progress(0, "Looking for raw files")
    found = find_files(settings.files or "")
    files = [file for file in found if not file.name.lower().endswith(ENDINGS)]
    for place in filter(None, (settings.files, settings.reading.metadata)):
        approve(place)  # whoever calls this has named it, or has asked
    project = load_project(settings.reading.metadata) if settings.reading.metadata else None
    listings = {settings.files or "": listing(found)}
    for place in map(str, project.paths if project else ()):
        approve(place)  # a project's metadata goes with it
        listings.setdefault(place, listing(files_at(place)))
    if not files:
        raise MissingInput(f"There are no raw files at {settings.files}. Choose their folder.", Remedy.setting("files"))
    with Workers(processes) as workers:
        folder = _Folder(files, raw_options(settings, project, details, files), method, workers)
        timed, split = folder.survey(portion(progress, 0, 0.08)), 0.3 if folder.analysers else 0.08
        folder.tally_analysers(portion(progress, 0.08, split), afresh)
        folder.compute(timed, portion(progress, split, 1), afresh)
    folder.mark_lost_periods()
    outcomes, said = without_false_periods([folder.best[start] for start in sorted(folder.best)], details.zone)
    rows = [with_remedies(folder.rows[file], settings.reading) for file in files]
    if not timed and not project:
        _offer_descriptions(rows, found)
    said = of_continuity(outcomes, rows, details.zone, said)
    said += [of_two_clocks(outcomes, folder.joined)] if folder.analysers else []
    said += project_checks(project, settings, method.tower) if project else []
    reused = sum(one.row["start"] in folder.reused for one in outcomes)
    hashes = project.hashes if project else ()
    return Processed(outcomes, rows, reused, checks=said, described_by=hashes, listings=listings)
