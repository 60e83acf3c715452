"""Keeping the computer from falling asleep during a recording."""

from collections.abc import Iterator
from contextlib import contextmanager

from wakepy import keep


@contextmanager
def staying_awake() -> Iterator[str]:
    """Gives a caution if the system does not allow it, else an empty text."""
    with keep.presenting(on_fail="pass") as mode:
        yield "" if mode.active else "Fluxvan cannot keep this computer awake. Switch its sleep off yourself."
