"""Finished work on raw files. It is kept in the user's cache, not in the campaign, and losing it only costs time."""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import core
import devices
from app.analysing.raw_files.finding import digest
from app.computer.user_folders import cache_folder
from core.version import __version__
from devices.cache_room import make_room

MOST_BYTES = 2**30  # of all journals, when one is opened
_LIBRARIES = ("numpy", "pandas", "scipy")


@cache
def _program() -> str:
    """Changes with the code and its libraries, so that a corrected method never reuses what the old one gave."""
    folders = Path(core.__path__[0]), Path(devices.__path__[0]), Path(__file__).parent
    files = [Path(sys.executable), *(file for folder in folders for file in folder.rglob("*.py"))]
    files += [Path(found.origin) for name in _LIBRARIES if (found := find_spec(name)) and found.origin]
    states = {str(file): file.stat() for file in files if file.exists()}
    return digest(__version__, sorted((name, one.st_size, one.st_mtime_ns) for name, one in states.items()))


class Journal:
    """Entries by key, a line each, added as work finishes. A line that a crash cut short is passed over."""

    def __init__(self, *subject: object, afresh: bool = False) -> None:
        """`afresh` forgets what was done before."""
        self._path = cache_folder("fluxes") / f"{digest(_program(), *subject)}.jsonl"
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.write_bytes(b"") if afresh else self._path.touch()
        make_room(self._path.parent, "*.jsonl", MOST_BYTES)

    def entries(self) -> Iterator[tuple[str, Any]]:
        with suppress(OSError), self._path.open(encoding="ascii", errors="replace") as lines:
            for line in lines:
                try:
                    key, entry = json.loads(line)
                except ValueError:
                    continue
                yield key, entry

    def add(self, key: str, entry: Any) -> None:
        with suppress(OSError), self._path.open("a", encoding="ascii") as output:
            if output.tell() < MOST_BYTES // 2:  # or opening it again would delete it
                output.write("\n" + json.dumps([key, entry]))
