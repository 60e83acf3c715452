"""Bringing logs into a campaign."""

import hashlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from app.campaign.loading import platform_data
from app.campaign.mending import mend_source
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.imports import profiles
from app.imports.holdings import Holdings
from app.review.sources import record_lag, record_use
from app.review.standing_rules import extend_rules, forget_verdicts
from core.checks import Check, as_checks
from core.conditions.solar_time import solar_time_checks
from core.errors import ChecksFailed, ImportProblem, NotALog
from core.measurements.campaign import ASSUMED_ZONE, Platform, PlatformKind, Source
from core.measurements.edits import FLAG, in_force
from core.measurements.series import Block, Coverage
from core.progress import Progress, no_progress, portion
from core.quantities.as_text import counted, listed
from core.quantities.times import MINUTE, now, readable, zone_name
from core.quantities.variables import VARIABLES
from core.remedies import Remedy
from db import catalogue, series, sources
from db.store import Store
from devices import checks
from devices.files.input_file import InputFile
from devices.formats.registry import TITLES
from devices.options import ReadOptions
from devices.reading import Reading

if TYPE_CHECKING:
    from app.imports.left_out import LeftOut

NO_OVERLAP = "It shares no time with any"
_SMALL = 2**20  # bytes of a file that is not worth a second thread


@dataclass(frozen=True)
class ImportRequest:
    """With `new_platform`, a platform of that kind is added if the campaign has none called `platform`."""

    file: InputFile
    platform: str
    options: ReadOptions = ReadOptions()  # noqa: RUF009 (it is frozen)
    lag: float | None = None  # s
    simulated: bool = False
    new_platform: PlatformKind | None = None
    profile: str = ""  # its options are used where `options` say nothing
    save_profile: str = ""  # the name to keep all the options under


@dataclass(frozen=True)
class Imported:
    """`notes` are all that there is to say, in sentences: what its checks tell, and what else was changed."""

    source: Source
    outcome: Literal["added", "read again", "mended", "already there"]
    summary: str
    notes: list[str]
    checks: list[Check] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # the notes that are no check's
    left_out: list["LeftOut"] = field(default_factory=list)


class Outcome(NamedTuple):
    imported: list[Imported]
    passed_over: list[str]  # why, each as a check with any remedy


def likely_platform_kind(reading: Reading) -> PlatformKind:
    variables = {column.variable for column in reading.columns.values() if column.variable}
    if "traffic" in variables or reading.format == "asos" or reading.remarks.choices:
        return "station"
    fluxes = any(VARIABLES[variable].group == "flux" for variable in variables)
    gases = any(VARIABLES[variable].group == "gas" for variable in variables)
    turbulence = gases and "wind_w" in variables and "latitude" not in variables
    return "tower" if fluxes or turbulence or reading.timeline.period >= 5 * MINUTE else "mobile"


def _sha256(file: InputFile) -> str:
    digest = hashlib.sha256()
    for piece in file.pieces():
        digest.update(piece)
    return digest.hexdigest()


def earlier_import(overview: Overview, file: InputFile) -> Source | None:
    """The source that holds these very bytes, if there is one."""
    return _twin(overview.sources, file)


def _twin(known: Sequence[Source], file: InputFile) -> Source | None:
    alike = [source for source in known if source.size == file.size]
    digest = _sha256(file) if alike else ""
    return next((source for source in alike if source.sha256 == digest), None)


def _read_ahead(blocks: Iterator[Block]) -> Iterator[Block]:
    """The next block is parsed while this one is packed and stored."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, blocks, None)
        while (block := coming.result()) is not None:
            coming = reader.submit(next, blocks, None)
            yield block


def _read_into(
    store: Store,
    held: Holdings,
    source: Source,
    file: InputFile,
    options: ReadOptions,
    progress: Progress,
    keep_bytes: bool = False,
) -> tuple[Source, list["LeftOut"]]:
    """The source has no series yet. Its own row is left for the caller to update."""
    from app.imports.left_out import left_out

    zone, is_small = held.overview.details.zone, file.size <= _SMALL
    if is_small:  # or it is opened again for each format that looks at it
        file = file.in_memory()
    reading, coverage = Reading(file, options, zone, progress), Coverage()
    digest = hashlib.sha256()

    def hashed() -> Iterator[bytes]:
        for piece in file.pieces() if keep_bytes else ():
            digest.update(piece)
            yield piece

    original, after = hashed(), series.newest_id(store)
    for block in reading.blocks() if is_small else _read_ahead(reading.blocks()):
        series.append_block(store, source.id, block, after)
        sources.append_bytes(store, source.id, islice(original, 1))  # while there is a wait anyway
        coverage.add(block)
    sources.append_bytes(store, source.id, original)
    held.read_series(source, after)
    found = reading.checks()
    source = replace(
        source,
        format=reading.format,
        sha256=digest.hexdigest() if keep_bytes else source.sha256,
        rows=reading.rows_placed,
        options=options.to_json() | ({ASSUMED_ZONE: zone_name(zone)} if reading.timeline.used_fallback else {}),
        spans=coverage.spans(),
        notes=checks.as_notes(found),
        checks=found,
    )
    return source, left_out(reading)


def _on_overlap(held: Holdings, source: Source) -> list[Check]:
    found = []
    own = {(info.variable, info.height) for info in held.series_of(source)}
    for other in held.meeting(source):
        shared = own & {(info.variable, info.height) for info in held.series_of(other)}
        if other.id < source.id and shared:
            variables = sorted({variable for variable, _ in shared})
            names = listed([VARIABLES[variable].noun for variable in variables], most=4)
            message = (
                f"It overlaps {other.name} in {names}. Where both have data, the earlier import is used. "
                "To use this one, leave the other out, or give each its own platform."
            )
            found.append(checks.OVERLAP.warn(message, values=variables))
    return found or [checks.OVERLAP.passed()]


def _on_shared_time(held: Holdings, platform: Platform, source: Source) -> list[Check]:
    has_gas = "gas" in held.groups_of(source)
    has_track = any(info.variable == "latitude" for info in held.series_of(source))
    wanted = "position" if has_gas else "gas"
    if has_gas == has_track or not held.has_group(source.platform_id, wanted):
        return []
    shares = any(wanted in held.groups_of(other) for other in held.meeting(source))
    apart = f"{NO_OVERLAP} {'track' if has_gas else 'gas log'} on {platform.name}. If it should, check its time zone."
    return [checks.SHARED_TIME.warn_if(not shares, apart, Remedy.option("timezone"))]


def _on_sun(store: Store, overview: Overview, platform: Platform, source: Source) -> list[Check]:
    """`overview` holds this file alone. An option that it suggests is one of the import at hand."""
    alone = platform_data(store, overview, platform)
    return [
        replace(one, remedy=replace(one.remedy, platform="")) if one.remedy and one.remedy.kind == "option" else one
        for one in solar_time_checks(alone, overview.details.zone)
    ]


def _undo_flags(store: Store, source: Source, moved: bool) -> list[Check]:
    """They are tied to its stamps, and would fall on other readings once those have `moved`."""
    own = [edit for edit in in_force(catalogue.edits(store), FLAG) if edit.source_id == source.id]
    for edit in own if moved else ():
        catalogue.set_undone(store, edit.id, True)
    undone = f"Its times have moved, so {counted(len(own), 'flag is', 'flags are')} undone for it. Make them again."
    return [checks.EDITS_KEPT.warn_if(moved, undone, Remedy.action("edits"))] * bool(own)


def _import_one(store: Store, held: Holdings, request: ImportRequest, progress: Progress) -> Imported:
    if request.new_platform and request.platform.casefold() not in [
        p.name.casefold() for p in catalogue.platforms(store)
    ]:
        catalogue.save_platform(store, Platform(request.platform, request.new_platform))
        held.refresh()
    overview, file = held.overview, request.file
    platform, zone = overview.platform(request.platform), overview.details.zone
    source = _twin(held.of_size(platform.id, file.size), file)
    outcome: Literal["added", "read again", "mended", "already there"]
    passing: list[Check] = []  # true of this moment only, and so not stored
    changes = []
    unread: list[LeftOut] = []
    if source is None:
        blank = Source(0, platform.id, "file", file.name, "", "", file.size, 0, request.simulated, now(), {}, [], [])
        source = sources.add_source(store, blank)
        source, unread = _read_into(store, held, source, file, request.options, progress, keep_bytes=True)
        outcome = "added"
    else:
        before = ReadOptions.from_json(source.options)
        options, outcome = before.updated(request.options), "already there"
        if mended := mend_source(store, source, file, progress):
            source, outcome = mended, "mended"
            held.read_series(source)
        if options != before or source.options.get(ASSUMED_ZONE, zone_name(zone)) != zone_name(zone):
            series.clear_series(store, source.id)
            before_spans, (source, unread) = source.spans, _read_into(store, held, source, file, options, progress)
            outcome = "read again"
            forget_verdicts(store, source.id)
            passing += _undo_flags(store, source, source.spans != before_spans)
    groups = held.groups_of(source)
    if outcome in ("already there", "mended"):
        fate = "it was damaged, and is mended" if outcome == "mended" else "nothing was added"
        summary = f"{file.name} is in {platform.name} already, as source {source.id}; {fate}."
        found, notes = source.checks or as_checks(source.notes), []
    else:
        verb = "imported into" if outcome == "added" else "read again, in place of its earlier reading, into"
        summary = (
            f"{file.name} ({TITLES[source.format]}) {verb} {platform.name}: {counted(source.rows, 'row')}, "
            f"{readable(source.start, zone)} to {readable(source.end, zone)}."
        )
        catalogue.write_log(store, "import", summary)
        sun = _on_sun(store, held.alone(source), platform, source)
        source = replace(source, checks=[*source.checks, *sun, *_on_overlap(held, source)])
        sources.update_source(store, source)
        found = [*source.checks, *passing, *_on_shared_time(held, platform, source)]
        notes = checks.as_notes(found)
        if request.lag and "position" in groups:
            changes.append("The lag does not move positions.")
    is_new = outcome == "added"
    known = held.alone(source) if is_new else None
    if request.lag is not None and groups - {"position"} and record_lag(store, source, request.lag, known):
        changes.append(f"Its lag is now {request.lag:g} s.")
    if not is_new and record_use(store, source, True):
        changes.append("It had been left out, and is used again.")
    if is_new:
        held.add(source)
    elif changes or outcome != "already there":
        held.refresh()
    return Imported(source, outcome, summary, [*notes, *changes], found, changes, unread)


def stored_logs(
    path: Path, wanted: Sequence[Source], folder: Path, progress: Progress = no_progress
) -> list[InputFile]:
    """The files that these sources were imported from, written to `folder`, since they may not fit in memory."""
    files = []
    with open_campaign(path) as store:
        for index, source in enumerate(wanted):
            progress(index / len(wanted), f"Fetching {source.name}")
            with (copy := folder / str(source.id)).open("wb") as output:
                output.writelines(sources.original_bytes(store, source.id))
            files.append(replace(InputFile.at(copy), name=source.name))
    return files


def _import_with_profiles(store: Store, held: Holdings, request: ImportRequest, progress: Progress) -> Imported:
    saved, file = catalogue.profiles(store), request.file
    if request.profile:
        options = ReadOptions.from_json(profiles.find_profile(saved, request.profile).options)
        request = replace(request, options=options.updated(request.options))
    try:
        done = _import_one(store, held, request, progress)
    except ImportProblem as problem:
        if not request.profile and (fitting := profiles.fitting_profile(saved, file)):
            problem.remedies = (profiles.offer(fitting), *problem.remedies)
        raise
    options = ReadOptions.from_json(done.source.options)
    if request.save_profile:
        said = profiles.save_profile(store, request.save_profile, file, options)
        return replace(done, notes=[*done.notes, said], changes=[*done.changes, said])
    found = profiles.on_profile(saved, request.profile, file, options)
    return replace(done, checks=[*done.checks, *found], notes=[*done.notes, *checks.as_notes(found)])


def _with_rules(imported: list[Imported], ruled: dict[int, list[str]]) -> list[Imported]:
    """What the rules did to a log that was here before is told with the last file."""
    told = [ruled.pop(one.source.id, []) for one in imported]
    for last in told[-1:]:
        last += [sentence for sentences in ruled.values() for sentence in sentences]
    return [
        replace(one, notes=[*one.notes, *said], changes=[*one.changes, *said])
        for one, said in zip(imported, told, strict=True)
    ]


def import_files(
    path: Path, requests: Sequence[ImportRequest], progress: Progress = no_progress, strict: bool = False
) -> Outcome:
    """All or nothing. A file that the platform has already is read again if the options differ, else skipped.

    A file from a folder or an archive that is no log is passed over, and named. If `strict`, a check that fails
    stops the import.
    """
    share, outcome, saved = 1 / max(len(requests), 1), Outcome([], []), set[str]()
    with open_campaign(path) as store, store.transaction():
        held = Holdings(store)
        try:
            for index, request in enumerate(requests):
                try:
                    with store.savepoint():
                        part = portion(progress, index * share, (index + 1) * share)
                        # Of several files, the first log gives a profile its columns.
                        if request.save_profile in saved:
                            request = replace(request, save_profile="")
                        outcome.imported.append(_import_with_profiles(store, held, request, part))
                        saved.add(request.save_profile)
                    if strict:
                        ChecksFailed.refuse(outcome.imported[-1].checks, request.file.name)
                except NotALog as problem:
                    if not request.file.among_others:
                        raise
                    if request.new_platform and len(catalogue.platforms(store)) != len(held.overview.platforms):
                        held.refresh()  # the platform went with the file
                    outcome.passed_over.append(checks.IS_A_LOG.warn(str(problem), checks.first_remedy(problem)))
            if outcome.passed_over and not outcome.imported:
                first = as_checks(outcome.passed_over)[0]
                raise ImportProblem(f"None of the files is a log. {first}", *filter(None, [first.remedy]))
        except ImportProblem as problem:
            problem.args = (f"{problem} Nothing was added to the campaign.",)
            raise
        # Only now, as a rule's conditions may be in another file of the same import.
        ruled = extend_rules(store, [one.source.id for one in outcome.imported if one.outcome == "added"])
    return outcome._replace(imported=_with_rules(outcome.imported, ruled))
