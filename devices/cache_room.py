"""Keeping a folder of this computer's cache within its size."""

from contextlib import suppress
from pathlib import Path


def make_room(folder: Path, pattern: str, most_bytes: int) -> None:
    """Of the files that match, deletes those that were written or touched longest ago."""
    with suppress(OSError):
        states, size = {one: one.stat() for one in folder.glob(pattern)}, 0
        for one in sorted(states, key=lambda one: -states[one].st_mtime_ns):
            if (size := size + max(states[one].st_size, 4096)) > most_bytes:  # the smallest still takes a block
                one.unlink()
