"""What has changed in a method since earlier releases, so that repeating an old run can say why it differs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from core.analysis.result import Result
from core.checks import Assumption
from core.version import is_before


@dataclass(frozen=True)
class Correction:
    """`since` is the first version to have it. `acts` says whether it touched a result of today's method."""

    since: str
    text: str
    acts: Callable[[Result], bool] = lambda result: True


def says(assumption: Assumption, words: str) -> Callable[[Result], bool]:
    """For `acts`: whether a result's check of this assumption holds these words."""
    return lambda result: any(one.code == assumption.code and words in one.message for one in result.checks)


def corrections_after(version: str, corrections: Iterable[Correction], result: Result | None) -> list[str]:
    """Those that a run of `version` lacked. Without today's `result`, any of them may be the cause."""
    newer = [one for one in corrections if is_before(version, one.since)]
    return [one.text for one in newer if result is None or one.acts(result)]


def older_method(version: str, corrections: Iterable[Correction]) -> list[str]:
    """What to say beside a run of `version`, if anything."""
    note = f"Made by Fluxvan {version}, before corrections that may change it. Run it again before you quote it."
    return [note] if corrections_after(version, corrections, None) else []
