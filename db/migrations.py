"""The ordered steps from an empty file to the current format. A released step never changes: add another."""

from collections.abc import Callable

from sqlite_utils import Database

from db.schema import create_tables

MIGRATIONS: list[Callable[[Database], None]] = [create_tables]


def current_version() -> int:
    return len(MIGRATIONS)


def version_of(database: Database) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def migrate(database: Database) -> None:
    """Run the steps that the file lacks. The caller holds the transaction, so all of them happen or none."""
    for step in MIGRATIONS[version_of(database) :]:
        step(database)
    database.execute(f"PRAGMA user_version = {current_version()}")
