"""How long work tells its caller where it is. A callback stops the work by raising `Cancelled`."""

from collections.abc import Callable

Progress = Callable[[float, str], None]


def no_progress(fraction: float, message: str) -> None:
    """For callers who do not watch."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one step, which fills the stretch from `start` to `end` of the whole."""
    return lambda fraction, message: progress(start + fraction * (end - start), message)
