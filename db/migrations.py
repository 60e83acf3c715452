"""The ordered steps from an empty file to the current format. A released step never changes: add another."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import cache

from db import checksums
from db.database import Database
from db.schema import create_tables

# Format 1 has no table for them.
PROFILES_IN_LOG_BOOK = (
    "SELECT json_extract(text, '$.name') AS name, json_extract(text, '$.format') AS format, "
    "json_extract(text, '$.signature') AS signature, json_extract(text, '$.options') AS options "
    "FROM log_book WHERE kind = 'profile' AND json_valid(text) ORDER BY id"
)
_NEEDS_PLATFORM, _MAY_HAVE_PLATFORM = "platform_id INTEGER NOT NULL", "platform_id INTEGER"


def move_profiles(database: Database) -> None:
    database.execute(f"INSERT OR IGNORE INTO profiles (name, format, signature, options) {PROFILES_IN_LOG_BOOK}")
    database.execute("DELETE FROM log_book WHERE kind = 'profile'")


def edits_need_a_platform(database: Database) -> bool:
    required = dict(database.execute('SELECT name, "notnull" FROM pragma_table_info(?)', ["edits"]))
    return bool(required.get("platform_id"))


def free_edits_of_platforms(database: Database) -> None:
    """A merge, or a run's name, belongs to no platform. SQLite drops a constraint only with its table."""
    (definition,) = database.execute("SELECT sql FROM sqlite_master WHERE name = 'edits'").fetchone()
    for statement in (
        "PRAGMA defer_foreign_keys = ON",
        "CREATE TEMP TABLE former_edits AS SELECT * FROM edits",
        "DROP TABLE edits",
        definition.replace(_NEEDS_PLATFORM, _MAY_HAVE_PLATFORM),
        "INSERT INTO edits SELECT * FROM former_edits",
        "DROP TABLE former_edits",
        "PRAGMA defer_foreign_keys = OFF",
    ):
        database.execute(statement)


def add_checksums_and_profiles(database: Database) -> None:
    free_edits_of_platforms(database)
    database.execute(
        "CREATE TABLE profiles (id INTEGER PRIMARY KEY, "
        "name TEXT NOT NULL, format TEXT NOT NULL, signature TEXT NOT NULL, options TEXT NOT NULL)"
    )
    database.execute(
        "CREATE TABLE checksums (table_name TEXT NOT NULL, row_id INTEGER NOT NULL, checksum INTEGER NOT NULL, "
        "PRIMARY KEY (table_name, row_id)) WITHOUT ROWID"
    )
    move_profiles(database)
    described = ("campaign", "platforms", "instruments", "sources", "recordings", "series", "blocks", "layers")
    checksums.seal(database.conn, (*described, "edits", "rounds", "log_book", "runs", "run_parts", "profiles"))


MIGRATIONS: list[Callable[[Database], None]] = [create_tables, add_checksums_and_profiles]
_NEEDED_ONLY_TO_WRITE = {add_checksums_and_profiles}


def current_version() -> int:
    return len(MIGRATIONS)


def version_of(database: Database) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def is_readable(version: int) -> bool:
    """Whether a file of that format can be read as it is."""
    return set(MIGRATIONS[version:]) <= _NEEDED_ONLY_TO_WRITE


def blank(version: int) -> sqlite3.Connection:
    """An empty campaign of that format, in memory."""
    checksums.teach(connection := sqlite3.connect(":memory:", isolation_level=None))
    database = Database(connection)
    for step in MIGRATIONS[:version]:
        step(database)
    return connection


def schema_in(connection: sqlite3.Connection) -> set[tuple[str, str | None]]:
    """Edits that still need a platform are no damage: the next change frees them."""
    return {
        (name, sql.replace(_NEEDS_PLATFORM, _MAY_HAVE_PLATFORM) if name == "edits" and sql else sql)
        for name, sql in connection.execute("SELECT name, CAST(sql AS TEXT) FROM sqlite_master")
    }


def schema_of(version: int) -> set[tuple[str, str | None]]:
    return set(_schema_after(*MIGRATIONS[:version]))


@cache
def _schema_after(*steps: Callable[[Database], None]) -> set[tuple[str, str | None]]:
    with closing(blank(len(steps))) as connection:
        return schema_in(connection)


def migrate(database: Database) -> None:
    """Run the steps that the file lacks. The caller holds the transaction, so all of them happen or none."""
    for step in MIGRATIONS[version_of(database) :]:
        step(database)
    database.execute(f"PRAGMA user_version = {current_version()}")
