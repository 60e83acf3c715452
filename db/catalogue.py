"""The small tables: the campaign's details, platforms, edits, layers, profiles and the log book.

Rows that an edit has set aside stay in the file, and are listed only when `everything` is asked for.
"""

import hashlib
from dataclasses import asdict, replace
from itertools import count
from typing import Any

from core.measurements import bookkeeping
from core.measurements.campaign import Details, Edit, LayerInfo, LogEntry, MarkedRound, Platform, Profile
from core.measurements.edits import MERGE, REMOVAL, tied, ties
from core.measurements.platform_names import other_platform_name
from core.quantities.times import now
from db import codec, migrations, runs
from db.problems import damaged
from db.store import Store


def details(store: Store) -> Details:
    for row in store.database.query("SELECT name, timezone, country, people, notes FROM campaign"):
        return Details(**row)
    raise damaged(store.path, "its name and time zone are gone")


def created(store: Store) -> int:
    """Tells two campaigns of one name apart."""
    return int(store.database.execute("SELECT created FROM campaign").fetchone()[0])


def save_details(store: Store, new: Details) -> None:
    store.database.update("campaign", 1, asdict(new))


def _edit(row: dict[str, Any]) -> Edit:
    return Edit(**row | {"parameters": codec.from_json(row["parameters"])})


def _holders(store: Store) -> list[Edit]:
    return [_edit(row) for row in store.database.query("SELECT * FROM edits WHERE kind IN (?, ?)", [MERGE, REMOVAL])]


def _rows(store: Store, table: str, columns: str = "*", everything: bool = False) -> list[dict[str, Any]]:
    holders = [] if everything else _holders(store)
    aside = bookkeeping.removed(holders)[table] | bookkeeping.unmerged(holders)[table]
    rows = store.database.query(f"SELECT id AS row_id, {columns} FROM {table} ORDER BY id")
    return [row for row in rows if row.pop("row_id") not in aside]


def platforms(store: Store, everything: bool = False) -> list[Platform]:
    return [Platform(**row) for row in _rows(store, "platforms", everything=everything)]


def _keep_references(store: Store, old: Platform) -> None:
    """Before it gets another name, the runs and edits that know it by this one are told its id."""
    runs.identify_platform(store, old)
    for edit in edits(store, everything=True):
        if other_platform_name(edit).strip().casefold() == old.name.casefold() and "platform" not in ties(edit):
            set_parameters(store, tied(edit, platform=old.id))


def save_platform(store: Store, platform: Platform) -> Platform:
    """A platform whose id is 0 is added. One that went with an undone merge gives up its name for it."""
    row = asdict(platform)
    taken, present = {one.name.casefold(): one for one in platforms(store, everything=True)}, platforms(store)
    if (namesake := taken.get(platform.name.casefold())) and namesake not in present and namesake.id != platform.id:
        names = (f"{namesake.name} {number} (merged)" for number in count(1))
        save_platform(store, replace(namesake, name=next(name for name in names if name.casefold() not in taken)))
    for old in platforms(store, everything=True):
        if old.id == platform.id and old.name != platform.name:
            _keep_references(store, old)
    if platform.id:
        store.database.update("platforms", row.pop("id"), row)
        return platform
    return replace(platform, id=store.database.insert("platforms", row | {"id": None}))


def edits(store: Store, everything: bool = False) -> list[Edit]:
    found = [_edit(row) for row in store.database.query("SELECT * FROM edits ORDER BY id")]
    return found if everything else bookkeeping.without_unmerged(found)


def latest_edit_time(store: Store) -> int:
    return int(store.database.execute("SELECT max(made) FROM edits").fetchone()[0] or 0)


def add_edit(store: Store, edit: Edit) -> int:
    row = asdict(edit) | {"id": None, "made": edit.made or now(), "parameters": codec.to_json(edit.parameters)}
    return store.database.insert("edits", row)


def set_undone(store: Store, edit_id: int, undone: bool) -> None:
    store.database.update("edits", edit_id, {"undone": now() if undone else None})


def set_parameters(store: Store, edit: Edit) -> None:
    store.database.update("edits", edit.id, {"parameters": codec.to_json(edit.parameters)})


def release(store: Store, table: str, row_id: int) -> None:
    """No merge or removal holds that row any longer."""
    for edit in _holders(store):
        if row_id in (held := edit.parameters["holds"]).get(table, ()):
            held[table].remove(row_id)
            set_parameters(store, edit)


def row_ids(store: Store, table: str) -> set[int]:
    return {row_id for (row_id,) in store.database.execute(f"SELECT id FROM {table}")}


def rounds(store: Store) -> list[MarkedRound]:
    """Those of undone edits too, in the order they were made."""
    rows = store.database.query(
        'SELECT platform_id, source_id, start, "end", label, excluded, edit_id FROM rounds '
        "JOIN edits ON edits.id = edit_id ORDER BY rounds.id"
    )
    return [MarkedRound(excluded=bool(row.pop("excluded")), **row) for row in rows]


def layers(store: Store, everything: bool = False) -> list[LayerInfo]:
    columns = "id, name, kind, format, sha256, simulated, options"
    rows = _rows(store, "layers", columns, everything)
    return [
        LayerInfo(simulated=bool(row.pop("simulated")), options=codec.from_json(row.pop("options")), **row)
        for row in rows
    ]


def layer_data(store: Store, layer_id: int) -> bytes:
    return codec.decompress(store.database.execute("SELECT data FROM layers WHERE id = ?", [layer_id]).fetchone()[0])


def add_layer(
    store: Store, name: str, kind: str, format: str, data: bytes, simulated: bool, options: dict[str, Any] | None = None
) -> bool:
    """False if the campaign has this very layer already."""
    digest = hashlib.sha256(data).hexdigest()
    if any((layer.sha256, layer.kind) == (digest, kind) for layer in layers(store)):
        return False
    row = {
        "name": name,
        "kind": kind,
        "format": format,
        "sha256": digest,
        "simulated": simulated,
        "options": codec.to_json(options or {}),
    }
    store.database.insert("layers", row | {"data": codec.compress(data)})
    return True


def remove_layer(store: Store, layer_id: int) -> None:
    store.database.execute("DELETE FROM layers WHERE id = ?", [layer_id])
    release(store, "layers", layer_id)  # the next layer may get its id


def set_layer_options(store: Store, layer_id: int, options: dict[str, Any]) -> None:
    store.database.update("layers", layer_id, {"options": codec.to_json(options)})


def remove_layers(store: Store, kind: str) -> None:
    for layer in layers(store, everything=True):
        if layer.kind == kind:
            remove_layer(store, layer.id)


def log_book(store: Store) -> list[LogEntry]:
    rows = _rows(store, "log_book", "time, kind, text, platform_id")
    return sorted((LogEntry(**row) for row in rows if row["kind"] != "profile"), key=lambda entry: entry.time)


def profiles(store: Store) -> list[Profile]:
    """The latest of each name, oldest first."""
    found: dict[str, Profile] = {}
    if store.version > 1:
        rows = _rows(store, "profiles", "name, format, signature, options")
    else:
        rows = list(store.database.query(migrations.PROFILES_IN_LOG_BOOK))
    for row in rows:
        profile = Profile(**row | {"options": codec.from_json(row["options"])})
        found.pop(profile.name.casefold(), None)
        found[profile.name.casefold()] = profile
    return list(found.values())


def save_profile(store: Store, profile: Profile) -> None:
    with store.transaction():
        store.database.insert("profiles", asdict(profile) | {"options": codec.to_json(profile.options)})


def write_log(store: Store, kind: str, text: str, time: int | None = None, platform_id: int | None = None) -> None:
    store.database.execute(
        "INSERT INTO log_book (time, kind, text, platform_id) VALUES (?, ?, ?, ?)",
        [now() if time is None else time, kind, text, platform_id],
    )
