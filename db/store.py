"""Opening and creating a campaign file, and its transactions."""

import sqlite3
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path

from core.errors import CampaignProblem
from core.measurements.campaign import Details
from core.quantities.as_text import listed
from core.quantities.times import now
from db import checksums, migrations
from db.address import address_of, length_hint
from db.codec import Undecodable, decompress
from db.database import Database
from db.on_disk import APPLICATION_ID, SUFFIX, check_header, lacks_its_log
from db.problems import Damaged, damaged, explained, refuse_newer, salvage_remedy
from db.recording_lock import is_being_recorded, recording_lock
from db.recording_turns import Turns, sparing_running_sources, turns_at

_WAIT_FOR_LOCK = 20  # s
# Deleted rows are wiped, so that a salvage cannot bring them back.
_SETTINGS = (
    "PRAGMA foreign_keys = ON; PRAGMA trusted_schema = OFF; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON"
)
_verified: dict[Path, tuple[int, int]] = {}  # size and modification time of files known to be whole
_open_here: Counter[Path] = Counter()
_opening = threading.Lock()


@dataclass(frozen=True)
class Store:
    """An open campaign. It belongs to the thread that opened it."""

    path: Path
    database: Database
    being_recorded: bool = False  # through another connection; if that is another program's, it can only be read
    turns: Turns | None = None  # at writing, if this program is recording into it

    @contextmanager
    def commit_and_hold(self) -> Iterator[None]:
        """A transaction for the recorder. It takes the write lock straight back, so no other program can."""
        connection = self.database.conn
        try:
            if is_first := not connection.in_transaction:
                connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                self.database.commit()
                if is_first:  # so that the file itself knows of the recording, should its log be left behind
                    with suppress(sqlite3.OperationalError):
                        connection.execute("PRAGMA wal_checkpoint(FULL)").fetchall()
            finally:
                self.database.rollback()
                with suppress(sqlite3.OperationalError):
                    connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            raise explained(self.path, error) from error

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. It takes the write lock at once, so two programs cannot each wait for the other.

        A file of an older format is backed up beside itself, and migrated as part of the transaction.
        """
        connection, turns = self.database.conn, self.turns
        if turns and self.being_recorded and turns.borrower is not connection:
            with turns.lent_to(connection), self.transaction(), sparing_running_sources(connection):
                yield
            return
        if connection.in_transaction:
            yield
            return
        connection.execute("BEGIN IMMEDIATE")
        backup = None
        try:
            if 0 < self.version < migrations.current_version():
                names = (f"{self.path.stem}.format-{self.version}.backup{n or ''}{SUFFIX}" for n in count())
                backup = next(file for name in names if not (file := self.path.with_name(name)).exists())
                with _connect(self.path, read_only=True) as reader:  # a connection that writes cannot be copied
                    reader.copy_to(backup)
            if self.version < migrations.current_version():
                migrations.migrate(self.database)
            if migrations.edits_need_a_platform(self.database):
                migrations.free_edits_of_platforms(self.database)
            checksums.keep_up(self.database.conn)
            yield
            self.database.commit()
            backup = None
        finally:
            self.database.rollback()
            if backup:
                with suppress(OSError):
                    backup.unlink()

    @property
    def version(self) -> int:
        return migrations.version_of(self.database)

    def savepoint(self) -> AbstractContextManager[object]:
        """A part of a transaction that can fail by itself."""
        return self.database.savepoint()

    def integrity_problems(self, thorough: bool = False) -> list[str]:
        """Of the file's structure and its plain rows."""
        connection, version = self.database.conn, self.version
        # Readings are found through the index of chunks, which the quick check passes over.
        for check in ["integrity_check(10)"] if thorough else ["quick_check(1)", "integrity_check(chunks)"]:
            if version < 1 or not migrations.schema_of(version) <= migrations.schema_in(connection):
                return ["tables are missing or altered"]
            if problems := [text for (text,) in connection.execute(f"PRAGMA {check}").fetchall() if text != "ok"]:
                return problems
        problems = list(checksums.problems(connection)) if version >= checksums.SINCE_FORMAT else []
        if thorough and connection.execute("PRAGMA foreign_key_check").fetchone():
            problems.append("some rows refer to rows that are gone")
        return problems

    def copy_to(self, target: Path) -> None:
        """Through SQLite's backup, the only safe way to copy a file that is open."""
        try:
            with closing(sqlite3.connect(target)) as copy:
                self.database.conn.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE").fetchall()  # it has no log to miss
        except sqlite3.OperationalError as error:
            raise CampaignProblem(
                f"No copy can be written in {target.parent} ({error}). Free some space, or choose another folder."
            ) from None

    def compact(self) -> None:
        if not self.being_recorded:  # the freed pages are used again by the recording
            self.database.execute("VACUUM")

    def verify_checksums(self) -> None:
        """Of every stored block; raises `Undecodable`. SQLite's own check does not look inside them."""
        columns = (
            "SELECT own.name, its.name FROM sqlite_master own, pragma_table_info(own.name) its "
            "WHERE own.type = 'table' AND its.type = 'BLOB'"
        )
        for table, name in self.database.execute(columns).fetchall():
            table, name = (one.replace('"', '""') for one in (table, name))
            for (blob,) in self.database.execute(f'SELECT "{name}" FROM "{table}" WHERE "{name}" IS NOT NULL'):
                decompress(blob)


def _refuse_without_log(store: Store) -> None:
    """It stays untouched, because a log that is fetched later fits only the file as it was."""
    run, name = store.database.conn.execute, store.path.name
    unfinished = "SELECT name FROM sources JOIN recordings ON source_id = id WHERE finished IS NULL"
    cut_short = [source for (source,) in run(unfinished)]
    # Recorders of format 1 did not mark the file itself.
    if run("PRAGMA journal_mode").fetchone()[0] == "wal" and (cut_short or store.version == 1):
        raise Damaged(
            f"{name} was copied or moved without {name}-wal, which holds the last minutes, or all, of "
            f"{listed(cut_short) if cut_short else 'a recording'}. Put that file beside it, from the folder where it "
            "was recorded. If it is gone, salvage the rest. Nothing was changed.",
            salvage_remedy(store.path),
        )


def _state(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@contextmanager
def _in_use(path: Path) -> Iterator[bool]:
    """Checks the header, unless this process has the file open: closing any handle on it would drop SQLite's locks.

    Gives whether the file lacks its log.
    """
    with _opening:
        if is_first := not _open_here[path.resolve()]:
            check_header(path)
        is_alone = is_first and lacks_its_log(path)
        _open_here[path.resolve()] += 1
    try:
        yield is_alone
    finally:
        with _opening:
            _open_here[path.resolve()] -= 1


@contextmanager
def _connect(path: Path, read_only: bool = False, shared: bool = False) -> Iterator[Store]:
    try:
        address = address_of(path.resolve(), "mode=ro" if read_only else "mode=rw")
        opened = sqlite3.connect(address, _WAIT_FOR_LOCK, isolation_level=None, check_same_thread=not shared, uri=True)
        with closing(opened) as connection:
            try:
                connection.executescript(_SETTINGS)
            except UnicodeDecodeError:  # SQLite's complaint quotes the damage
                raise damaged(path, "its list of tables is unreadable") from None
            checksums.teach(connection)
            yield Store(path, Database(connection), read_only)
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise  # a fault of ours, which must not pass for a damaged file
    except sqlite3.DatabaseError as error:
        raise explained(path, error) from error
    except Undecodable as error:
        raise damaged(path, str(error)) from error


def _verify(store: Store, is_alone: bool) -> None:
    path = store.path
    refuse_newer(path, store.version)
    if is_alone:
        _refuse_without_log(store)
    if _verified.get(path.resolve()) != _state(path) and (problems := store.integrity_problems()):
        raise damaged(path, problems[0].splitlines()[-1])


def _upgrade(store: Store) -> None:
    with store.transaction():
        pass


def _leave_one_file(store: Store, wait: int) -> None:
    """Fold the write-ahead log back in. If a reader is in the way for over `wait` [s], the next open does it."""
    connection, deadline = store.database.conn, time.monotonic() + wait
    store.database.rollback()
    while connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal":
        try:
            connection.execute("PRAGMA journal_mode = DELETE").fetchall()
        except sqlite3.OperationalError:
            time.sleep(0.05)
        if time.monotonic() > deadline:
            return


@contextmanager
def open_store(path: Path) -> Iterator[Store]:
    """A file of an older format stays as it is until something is written to it, if it can be read so."""
    if turns := turns_at(path):
        with _in_use(path), _connect(path) as store:
            store.database.conn.execute("BEGIN")
            yield replace(store, being_recorded=True, turns=turns)
        return
    with _in_use(path) as is_alone, _connect(path, read_only=is_being_recorded(path)) as store:
        if not store.being_recorded:
            _verify(store, is_alone)
            _leave_one_file(store, wait=0)
            if not migrations.is_readable(store.version):
                _upgrade(store)
            if store.version >= checksums.SINCE_FORMAT:
                checksums.keep_up(store.database.conn)
        yield store
    _verified[path.resolve()] = _state(path)


@contextmanager
def store_for_recording(path: Path) -> Iterator[Store]:
    """The recorder's connection. With a write-ahead log, no reader can hold it up."""
    with _in_use(path) as is_alone, recording_lock(path), _connect(path, shared=True) as store:
        _verify(store, is_alone)
        _upgrade(store)
        store.database.conn.execute("PRAGMA journal_mode = WAL").fetchall()
        turns = Turns(store.database.conn)
        try:
            with turns.offered_at(path):
                yield replace(store, turns=turns)
        finally:
            _leave_one_file(store, wait=3)


def create_store(path: Path, details: Details) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)
    except OSError as error:
        cause = "it exists already" if path.exists() else error.strerror
        raise CampaignProblem(
            f"{path} cannot be created: {cause}. Choose another name or folder.{length_hint(path.absolute())}"
        ) from None
    try:
        with _connect(path) as store, store.transaction():
            store.database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            store.database.insert("campaign", asdict(details) | {"id": 1, "created": now()})
    except BaseException:
        path.unlink()
        raise
