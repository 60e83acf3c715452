"""What has been worked out from pieces of series, under keys that name all that it depends on."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable

from app.computer.user_folders import cache_folder
from core.version import __version__
from db.derived_cache import Arrays, DerivedCache

_RULES = 2  # raise it with any change to what is kept
_MOST_IN_MEMORY, _MOST_UNWRITTEN = 48 * 2**20, 4 * 2**20  # bytes
_OVERHEAD = 600  # bytes that an entry takes beside its numbers


def key_of(*parts: object) -> bytes:
    return hashlib.blake2b(repr((__version__, _RULES, parts)).encode(), digest_size=20).digest()


def _size(arrays: Arrays) -> int:
    return _OVERHEAD + sum(one.nbytes for one in arrays)


class _Recent:
    def __init__(self) -> None:
        self._entries: OrderedDict[bytes, Arrays] = OrderedDict()
        self._lock, self.size = threading.Lock(), 0

    def get(self, key: bytes) -> Arrays | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def put(self, key: bytes, arrays: Arrays) -> None:
        with self._lock:
            self.size += _size(arrays) * (key not in self._entries)
            self._entries[key] = arrays
            while self.size > _MOST_IN_MEMORY:
                self.size -= _size(self._entries.popitem(last=False)[1])

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size = 0


recent = _Recent()


class Keeper:
    """`on_work` is called before anything is worked out, and may cancel."""

    def __init__(self, on_work: Callable[[], object]) -> None:
        self._disk, self._on_work = DerivedCache(cache_folder("review") / "outlines.sqlite"), on_work
        self._unwritten: dict[bytes, Arrays] = {}
        self._waiting = 0

    def get(self, key: bytes, make: Callable[[], Arrays], on_disk: bool = True, in_memory: bool = True) -> Arrays:
        if found := recent.get(key):
            return found
        found = (self._unwritten.get(key) or self._disk.read(key)) if on_disk else None
        if not found:
            self._on_work()
            found = make()
            if on_disk:
                self._unwritten[key] = found
                self._waiting += _size(found)
                if self._waiting > _MOST_UNWRITTEN:
                    self._write()
        if in_memory:
            recent.put(key, found)
        return found

    def _write(self) -> None:
        self._disk.write(self._unwritten)
        self._unwritten, self._waiting = {}, 0

    def close(self) -> None:
        self._write()
        self._disk.close()
