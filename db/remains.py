"""What can still be read of a damaged campaign. Rows are known by their shape, so no header or schema is needed."""

import hashlib
import re
import shutil
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from core.errors import CampaignProblem
from core.progress import Progress, no_progress
from db import checksums, codec, migrations
from db.on_disk import files_of, refuse_unreadable
from db.pages import Cell, Pages, Unreadable
from db.problems import refuse_newer
from db.recording_lock import being_recorded_problem, is_being_recorded

Row = dict[str, Any]

_LETTERS = {"INTEGER": "i", "REAL": "ir", "TEXT": "t", "BLOB": "b"}
_JSON = {"options", "spans", "parameters", "settings", "inputs", "summary", "description", "instrument"}
_SCHEMA, _CHECKSUMS, _CHUNK_KEYS = "sqlite_master", "checksums", "sqlite_autoindex_chunks_1"
_INDEXES = {"tii": _CHECKSUMS, "iii": _CHUNK_KEYS}


@cache
def _columns() -> dict[str, list[tuple[str, str, str]]]:
    """Each column's name and type, and the letters of the values that it can hold. A row's id is not among them."""
    with closing(migrations.blank(migrations.current_version())) as blank:
        return {
            table: [
                (name, kind, "n" if key and table != "chunks" else _LETTERS[kind] + "n" * (not required))
                for _, name, kind, required, _, key in blank.execute(f"PRAGMA table_info({table})")
            ]
            for table in (*checksums.NOUNS, "source_parts", "chunks")
        }


@cache
def _table_of(kinds: str) -> str:
    shapes = {table: "".join(f"[{one[2]}]" for one in columns) for table, columns in _columns().items()}
    return next((table for table, shape in (shapes | {_SCHEMA: "ttti[tn]"}).items() if re.fullmatch(shape, kinds)), "")


class Remains:
    def __init__(self, pages: Pages, progress: Progress) -> None:
        self._pages, self._cells = pages, defaultdict[str, list[Cell]](list)
        self.log_was_unusable = False
        self.unverified: dict[str, set[int]] = defaultdict(set)  # rows that were given without a checksum to test
        contents: dict[int, set[str]] = defaultdict(set)
        for number in range(1, pages.count + 1):
            if number % 1000 == 0:
                progress(number / pages.count, "Reading what is left")
            for cell in pages.cells(number):
                kinds = cell.kinds if cell else ""
                table = _table_of(kinds) if cell and cell.row_id is not None else _INDEXES.get(kinds, "")
                contents[number].add(table)
                self._cells[table] += [cell] if cell and table else []
        free, self._whole, self._live = pages.free() - pages.tree(1)[0], set[str](), set[int]()
        self.names = set[str]()
        for _, name, _, root, _ in self._entries(_SCHEMA, without=free):
            self.names.add(name := name.decode(errors="replace"))
            own, whole = pages.tree(root)
            self._live |= own
            if whole and all(contents[page] <= {name} for page in own):
                self._whole.add(name)
        for table, cells in self._cells.items():  # pages that no table leads to come last, as they may be old
            kept = (cell for cell in cells if cell.page in self._live or cell.page not in free)
            self._cells[table] = sorted(kept, key=lambda cell: cell.page not in self._live)
        self._sums = {
            (name.decode(errors="replace"), row): total for name, row, total in self._entries(_CHECKSUMS)[::-1]
        }
        self.has_checksums = bool(self._sums) or _CHECKSUMS in self.names
        self._parts: dict[int, dict[int, Cell]] = defaultdict(dict)
        for cell in self._cells["source_parts"]:
            with suppress(Unreadable):
                self._parts[pages.values(cell, 2)[1]].setdefault(cell.row_id or 0, cell)

    def _entries(self, table: str, without: set[int] | None = None) -> list[list[Any]]:
        found = []
        for cell in self._cells[table]:
            with suppress(Unreadable):
                found += [] if cell.page in (without or ()) else [self._pages.values(cell)]
        return found

    def _row(self, table: str, cell: Cell) -> Row:
        row, plain, row_id = {}, [], cell.row_id or 0
        for (name, kind, letters), value in zip(_columns()[table], self._pages.values(cell), strict=True):
            row[name] = row_id if letters == "n" else float(value) if kind == "REAL" and value is not None else value
            plain += [row[name]] * (kind != "BLOB")
            if kind == "BLOB" and value is not None:
                codec.decompress(value)
            elif kind == "TEXT" and value is not None:
                row[name] = value.decode()
                if name in _JSON or (table, name) == ("sources", "notes"):
                    codec.from_json(value.decode())
        stored = self._sums.get((table, row_id))
        if stored is None and cell.page not in self._live and table in self._whole:
            raise Unreadable  # it was deleted
        if stored is None:
            self.unverified[table].add(row_id)
        elif stored != checksums.checksum(plain):
            raise Unreadable
        return row

    def rows(self, table: str) -> Iterator[Row]:
        """Those that are sound."""
        given, is_listed = set[int | None](), {table, _CHECKSUMS} <= self._whole
        listed = {row_id for name, row_id in self._sums if name == table}
        found = {cell.row_id for cell in self._cells[table]}
        for cell in self._cells[table]:
            # An unlisted row beside a listed one that is missing is that row, under a damaged id.
            if cell.row_id not in given and not (is_listed and cell.row_id not in listed and listed - found):
                with suppress(Unreadable, codec.Undecodable, UnicodeDecodeError):
                    yield self._row(table, cell)
                    given.add(cell.row_id)

    def ids(self, table: str) -> set[int]:
        """Of the rows that the table is known to have had."""
        found = {cell.row_id or 0 for cell in self._cells[table] if cell.page in self._live or table not in self._whole}
        listed = {row_id for name, row_id in self._sums if name == table}
        return listed | found

    def knows_all_of(self, table: str) -> bool:
        """Whether `ids` can have missed none."""
        absent = table == "profiles" and not self.has_checksums
        return absent or bool({table, _CHECKSUMS} & self._whole)

    def owners(self, table: str) -> dict[int, int]:
        """The second value of each row that has left a trace, sound or not."""
        found: dict[int, int] = {}
        for cell in self._cells[table]:
            with suppress(Unreadable):
                found.setdefault(cell.row_id or 0, self._pages.values(cell, 2)[1])
        return found

    def chunk_keys(self) -> tuple[set[tuple[int, int]], bool]:
        """The series and block of the chunks that there were, and whether that is all of them."""
        keys = {(series, block) for series, block, _ in self._entries(_CHUNK_KEYS)}
        for cell in self._cells["chunks"]:
            with suppress(Unreadable):
                series, block = self._pages.values(cell, 2)
                keys.add((series, block))
        return keys, bool({"chunks", _CHUNK_KEYS} & self._whole)

    def chunks(self) -> Iterator[Row]:
        """Those that are sound, and that the index does not put elsewhere."""
        keys = {row_id: (series, block) for series, block, row_id in self._entries(_CHUNK_KEYS)[::-1]}
        for cell in self._cells["chunks"]:
            with suppress(Unreadable, codec.Undecodable):
                row = self._row("chunks", cell)
                if keys.get(cell.row_id, key := (row["series_id"], row["block_id"])) == key:
                    yield row

    def sources_with_bytes(self) -> set[int]:
        return {source_id for source_id, parts in self._parts.items() if parts}

    def pieces(self, source_id: int) -> Iterator[bytes | None]:
        """Of a source's original, with None for each that is damaged."""
        for _, cell in sorted(self._parts[source_id].items()):
            try:
                yield codec.decompress(self._pages.values(cell)[2])
            except (Unreadable, codec.Undecodable):
                yield None

    def has_original(self, source: Row) -> bool:
        digest = hashlib.sha256()
        for piece in self.pieces(source["id"]):
            if piece is None:
                return False
            digest.update(piece)
        if source["sha256"]:
            return bool(digest.hexdigest() == source["sha256"])
        return "source_parts" in self._whole  # a recording that was cut short has no hash yet


def _with_its_log(path: Path, folder: Path) -> tuple[Path, bool]:
    """A copy into which SQLite has played the log that lies beside the file, and whether it could."""
    for file in files_of(path):
        shutil.copyfile(file, folder / file.name)
    try:
        with closing(sqlite3.connect(folder / path.name)) as connection:
            connection.executescript("PRAGMA writable_schema = ON; PRAGMA wal_checkpoint(TRUNCATE)")
    except (sqlite3.Error, UnicodeDecodeError):
        return folder / path.name, False
    return folder / path.name, True


@contextmanager
def remains_of(path: Path, progress: Progress = no_progress) -> Iterator[Remains]:
    """The file is only read."""
    if is_being_recorded(path):
        raise being_recorded_problem(path)
    refuse_unreadable(path)
    with ExitStack() as stack:
        file, played = path, True
        if files_of(path) != [path]:
            file, played = _with_its_log(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        remains = Remains(pages := Pages(stack.enter_context(file.open("rb"))), progress)
        remains.log_was_unusable = not played
        formats = range(1, migrations.current_version() + 1)
        is_ours = any(remains.names == {name for name, _ in migrations.schema_of(one)} for one in formats)
        if pages.header[68:72] == b"FLXV" and not is_ours:  # with our very tables, a later version is a damaged number
            refuse_newer(path, pages.header[63])
        if not any(map(remains.ids, ("campaign", "platforms", "sources"))) and not remains.sources_with_bytes():
            raise CampaignProblem(f"Nothing of a campaign can be found in {path.name}. Restore a backup.")
        yield remains
