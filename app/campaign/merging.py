"""Merging another campaign into this one: two vans, one study."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

from app.campaign.checking import find_problems
from app.campaign.describing import read_everything, read_overview
from app.campaign.opening import open_campaign
from app.campaign.overview import Overview
from app.review.standing_rules import extend_rules
from app.review.workbench import store_step, tie_rounds, tied_rounds
from core.errors import CampaignProblem
from core.measurements import edits
from core.measurements.bookkeeping import unmerged
from core.measurements.campaign import Edit, Platform, Source
from core.progress import Progress, no_progress, portion
from core.quantities.as_text import counted
from db import catalogue, merging, recordings
from db.problems import Damaged, salvage_remedy
from db.store import Store, open_store

_TABLES = ("platforms", "sources", "edits", "layers", "profiles", "log_book")


def _positions(overview: Overview, sources: list[Source]) -> list[tuple[int, int]]:
    tracked = {info.source_id for info in overview.series if info.variable == "latitude"}
    return [span for source in sources if source.id in tracked for span in source.spans]


def _levels(overview: Overview, platform: Platform) -> set[int]:
    return {edit.made for edit in edits.in_force(overview.edits_of(platform), edits.CALIBRATION, edits.OFFSET)}


def _difference(ours: Overview, own: Platform, theirs: Overview, other: Platform) -> str:
    """Why two platforms of one name cannot be the same one; empty if they can."""
    mine, yours = ours.sources_of(own), theirs.sources_of(other)
    if own.kind != other.kind:
        return "is of another kind"
    if any(
        first is not None and second is not None and abs(first - second) > 0.001
        for first, second in ((own.latitude, other.latitude), (own.longitude, other.longitude))
    ):
        return "stands elsewhere"
    if {one.sha256 for one in mine} & {one.sha256 for one in yours}:
        return ""
    if any(a < d and c < b for a, b in _positions(ours, mine) for c, d in _positions(theirs, yours)):
        return "drove at the same time"
    # A platform's calibrations reach all its logs, and must not reach another analyser's.
    differ = mine and yours and _levels(ours, own) != _levels(theirs, other)
    return "does not share this one's calibrations and offsets" if differ else ""


def _under_another_name(ours: Overview, theirs: Overview, other: Platform) -> Platform | None:
    """Two copies of one campaign share the very same import, whatever its platform has been called since."""
    imports = {(one.sha256, one.added) for one in theirs.sources_of(other)}
    homes = {one.platform_id for one in (*ours.sources, *ours.removed_sources) if (one.sha256, one.added) in imports}
    return next((one for one in ours.platforms if one.id in homes and not _difference(ours, one, theirs, other)), None)


def _home(store: Store, theirs: Overview, other: Platform, notes: list[str]) -> Platform:
    """The platform that takes the other's sources: itself, its namesake, or that of an earlier merge, or a new one."""
    ours, why = read_overview(store), ""
    by_name = {one.name.casefold(): one for one in ours.platforms}
    names = (other.name if number == 1 else f"{other.name} {number}" for number in count(1))
    itself = _under_another_name(ours, theirs, other)
    while own := itself or by_name.get((name := next(names)).casefold()):
        if not (difference := _difference(ours, own, theirs, other)):
            missing = {field: value for field, value in vars(other).items() if getattr(own, field) is None}
            return catalogue.save_platform(store, replace(own, **missing))
        why = why or difference
    notes += [f"Its {other.name} {why}, and so is a platform of its own: {name}."] * bool(why)
    return catalogue.save_platform(store, replace(other, name=name, id=0))


def identity(edit: Edit) -> tuple[object, ...]:
    """The same for an edit and its copy in another campaign."""
    return edit.made, edit.kind, edit.platform_id, edit.source_id


def _merge_sources(
    origin: Store, store: Store, sources: list[Source], own: Platform, notes: list[str]
) -> dict[int, int]:
    """Returns the id here of each that is read the same in both."""
    ours, ids = read_overview(store), {}
    known = {(one.sha256, one.kind): one for one in (*ours.removed_sources, *ours.sources) if one.platform_id == own.id}
    for source in sources:
        if (twin := known.get((source.sha256, source.kind))) is None:
            twin = merging.copy_source(origin, store, source, own.id)
        elif twin.spans != source.spans:
            notes.append(f"{source.name} is read with other times there. It stays as it is here, without their edits.")
            continue
        elif twin in ours.removed_sources:
            notes.append(f"{source.name} has been removed here, and stays so.")
        ids[source.id] = twin.id
    return ids


def _merge_edits(
    origin: Store, store: Store, theirs: Overview, homes: dict[int, int], ids: dict[int, int], notes: list[str]
) -> int:
    """`homes` and `ids` give the ids here of their platforms and sources. Returns how many edits were new."""
    ours, added = read_overview(store), 0
    present = {identity(edit) for edit in ours.history}
    steps = {edit.made for edit in ours.history}
    newly_tied = {edit.id: edit for edit in tied_rounds(theirs, catalogue.rounds(origin))}
    for edit in (newly_tied.get(one.id, one) for one in theirs.edits):
        copy = replace(edit, platform_id=homes[edit.platform_id or 0], source_id=ids.get(edit.source_id or 0))
        if (edit.source_id is not None and edit.source_id not in ids) or identity(copy) in present:
            continue
        if edits.step_time(edit) != edit.made and edits.step_time(edit) in steps:
            continue  # the rule is here too, and reaches that log by itself if it is in force
        if other := theirs.other_platform(edit):
            copy = edits.tied(copy, platform=homes[other.id])
        if "track" in edits.ties(edit):
            copy = edits.tied(copy, track=ids.get(edits.ties(edit)["track"]))
        before = edits.lag_of(ours.edits, copy.source_id or 0)
        if edit.kind == edits.LAG and not edit.undone and before not in (0, edit.parameters["seconds"]):
            name = ours.source(copy.source_id or 0).name
            notes.append(f"The lag of {name} was {before:g} s, and is now their {edit.parameters['seconds']:g} s.")
        merging.copy_rounds(origin, store, edit.id, catalogue.add_edit(store, copy))
        added += 1
    return added


def _merge_profiles(origin: Store, store: Store) -> list[str]:
    """One that differs from ours of the same name gets a number. Returns notes on those."""
    notes = []
    for profile in catalogue.profiles(origin):
        ours = {one.name.casefold(): one for one in catalogue.profiles(store)}
        for name in (profile.name if number == 1 else f"{profile.name} {number}" for number in count(1)):
            if (own := ours.get(name.casefold())) is None:
                catalogue.save_profile(store, replace(profile, name=name))
                notes += [f"Its profile {profile.name} differs from this one's, and is {name}."] * (
                    name != profile.name
                )
            if own is None or replace(own, name=profile.name) == profile:
                break
    return notes


@contextmanager
def _sound_origin(other: Path, progress: Progress) -> Iterator[Store]:
    """Nothing is written to it: a recording that was cut short is recovered in a copy."""
    with open_store(other) as origin:
        if origin.being_recorded:
            raise CampaignProblem(f"{other.name} is being recorded into. Merge it once the recording has stopped.")
        if problems := find_problems(origin, progress, with_runs=False):
            raise Damaged(
                f"{other.name} is damaged, so nothing was merged. Ask for it again, or salvage it and merge what is "
                f"sound. {' '.join(problems[:3])}",
                salvage_remedy(other),
            )
        if not recordings.any_unfinished(origin):
            yield origin
            return
        with tempfile.TemporaryDirectory() as folder:
            origin.copy_to(Path(folder, other.name))
            with open_campaign(Path(folder, other.name)) as recovered:
                yield recovered


def _rows(store: Store) -> dict[str, set[int]]:
    return {table: catalogue.row_ids(store, table) for table in _TABLES}


def _record(store: Store, name: str, rows: dict[str, set[int]], platforms: list[Platform]) -> None:
    """One edit holds all that has been added to those `rows` and `platforms`, unless that is nothing."""
    holds = {table: sorted(ids - rows[table]) for table, ids in _rows(store).items() if ids - rows[table]}
    now = {one.id: one for one in catalogue.platforms(store)}
    filled = [
        [old.id, field, value]
        for old in platforms
        for field, value in vars(now[old.id]).items()
        if value != getattr(old, field)
    ]
    if holds or filled:
        parameters = {"what": f"Merge of {name}", "holds": holds, "filled": filled}
        store_step(store, [Edit(edits.MERGE, None, None, parameters)])


def follow_merge(store: Store, merge: Edit, is_back: bool) -> list[str]:
    """After it is undone or redone: the fields that it filled in, and its platforms that have come into use here."""
    everything, holds, notes = read_everything(store), merge.parameters["holds"], []
    gone = unmerged(everything.edits)["sources"]
    rigged = {one["platform"] for one in everything.rig}
    for old in everything.platforms:
        fields = {field: value for home, field, value in merge.parameters["filled"] if home == old.id}
        if all(getattr(old, field) == (None if is_back else value) for field, value in fields.items()) and fields:
            catalogue.save_platform(store, replace(old, **(fields if is_back else dict.fromkeys(fields))))
        in_use = old.name in rigged or any(one.id not in gone for one in everything.sources_of(old))
        if not is_back and old.id in holds.get("platforms", ()) and in_use:
            catalogue.release(store, "platforms", old.id)
            notes.append(f"{old.name} stays, as it has been used here since.")
    return notes


def merge_campaign(path: Path, other: Path, progress: Progress = no_progress) -> list[str]:
    """Add the other's platforms, sources, edits, maps, profiles and log book, as one step. Returns what was done.

    Runs are not copied, as they were made without this campaign's data. Nor is what has been removed there.
    """
    if other.exists() and path.exists() and path.samefile(other):
        raise CampaignProblem("That is this campaign itself. Choose the other file.")
    with _sound_origin(other, portion(progress, 0, 0.5)) as origin, open_campaign(path) as store, store.transaction():
        tie_rounds(store)
        theirs, notes, homes, ids = read_overview(origin), list[str](), dict[int, int](), dict[int, int]()
        rows, platforms = _rows(store), catalogue.platforms(store)
        for index, platform in enumerate(theirs.platforms):
            progress(0.5 + index / len(theirs.platforms) / 2, f"Merging {platform.name}")
            homes[platform.id] = (own := _home(store, theirs, platform, notes)).id
            ids |= _merge_sources(origin, store, theirs.sources_of(platform), own, notes)
        new_edits = _merge_edits(origin, store, theirs, homes, ids, notes)
        for layer in theirs.layers:
            data = catalogue.layer_data(origin, layer.id)
            catalogue.add_layer(store, layer.name, layer.kind, layer.format, data, layer.simulated, layer.options)
        notes += _merge_profiles(origin, store)
        written = set(catalogue.log_book(store))
        for entry in theirs.log_book:
            if entry not in written:
                catalogue.write_log(store, entry.kind, entry.text, entry.time, homes.get(entry.platform_id or 0))
        arrived = set(ids.values()) - rows["sources"]
        notes += [sentence for said in extend_rules(store, arrived).values() for sentence in said]
        _record(store, other.name, rows, platforms)
        summary = (
            f"Merged {other.name}: {counted(len(arrived), 'source')} and {counted(new_edits, 'edit')} added, "
            f"{counted(len(theirs.sources) - len(arrived), 'source was', 'sources were')} here already."
        )
        catalogue.write_log(store, "merge", " ".join([summary, *notes]))
        return [summary, *notes]
