"""A method is right only while its assumptions hold. A check is what the data said about one of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, Literal, Self

from core.remedies import Remedy

State = Literal["pass", "unchecked", "warn", "fail"]
# From best to worst, each with the mark and the word that show it without colour.
MARKS: dict[State, str] = {"pass": "✓ Passed", "unchecked": "? Not checked", "warn": "! Warning", "fail": "✗ Failed"}
EVERY_VALUE = ("*",)
_MOST_LEADING = 3


@dataclass(frozen=True)
class Check(str):
    """It is also its message, so that it serves wherever a sentence does.

    `values` are the names of the values that it bears on, with * for any text.
    """

    code: str
    state: State
    message: str
    remedy: Remedy | None = None
    values: tuple[str, ...] = EVERY_VALUE

    def __new__(cls, code: str, state: State, message: str, *others: object, **named: object) -> Self:
        return super().__new__(cls, message)

    __ne__ = object.__ne__  # the opposite of ==, where str's would compare the messages alone

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.code, self.state, self.message, self.remedy, self.values)

    @property
    def is_raised(self) -> bool:
        return self.state in ("warn", "fail")

    @property
    def line(self) -> str:
        return f"{MARKS[self.state]}: {self.message}"

    def bears_on(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.values)

    def to_json(self) -> dict[str, Any]:
        remedy = dict(vars(self.remedy)) if self.remedy else None
        if remedy and remedy["seconds"] is None:
            del remedy["seconds"]
        return {
            "code": self.code,
            "state": self.state,
            "message": self.message,
            "remedy": remedy,
            "values": list(self.values),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Check":
        remedy = Remedy(**stored["remedy"]) if stored["remedy"] else None
        return cls(stored["code"], stored["state"], stored["message"], remedy, tuple(stored["values"]))


@dataclass(frozen=True)
class Assumption:
    """Declared once, for the checks that test it and for the manual. Its `code` never changes.

    `claim` is what holds when it passes, and `otherwise` says when it does not, with the thresholds.
    """

    code: str
    claim: str
    otherwise: str = ""
    values: tuple[str, ...] = EVERY_VALUE

    def check(
        self, state: State, message: str, remedy: Remedy | None = None, values: Iterable[str] | None = None
    ) -> Check:
        return Check(self.code, state, str(message), remedy, self.values if values is None else tuple(values))

    def passed(self, message: str = "", values: Iterable[str] | None = None) -> Check:
        return self.check("pass", message or self.claim, None, values)

    def unchecked(self, message: str, remedy: Remedy | None = None, values: Iterable[str] | None = None) -> Check:
        """An input that the test needs is missing."""
        return self.check("unchecked", message, remedy, values)

    def warn(self, message: str, remedy: Remedy | None = None, values: Iterable[str] | None = None) -> Check:
        """The number may be off by enough to matter."""
        return self.check("warn", message, remedy, values)

    def fail(self, message: str, remedy: Remedy | None = None, values: Iterable[str] | None = None) -> Check:
        """The number is not to be quoted."""
        return self.check("fail", message, remedy, values)

    def warn_if(
        self, doubtful: object, message: str, remedy: Remedy | None = None, values: Iterable[str] | None = None
    ) -> Check:
        return self.warn(message, remedy, values) if doubtful else self.passed(values=values)


SIMULATED = Assumption("simulated-data", "The inputs are measurements.", "Warns if any is labelled as simulated.", ())
SIMULATED_RESULTS = SIMULATED.warn("These results come from simulated data, not from measurements.")
NOTE = Assumption("note", "", "A warning that came as a plain sentence, as all of Fluxvan 0.1's did.")


def as_checks(sentences: Iterable[str]) -> list[Check]:
    """A plain sentence is a warning about everything."""
    return [
        one if isinstance(one, Check) else SIMULATED_RESULTS if one == SIMULATED_RESULTS.message else NOTE.warn(one)
        for one in sentences
    ]


def tidied(sentences: Iterable[str]) -> list[Check]:
    """Without repeats, and without a pass where the same check speaks about the same values."""
    checks = list(dict.fromkeys(as_checks(sentences)))
    spoken = {(one.code, one.values) for one in checks if one.state != "pass"}
    return [one for one in checks if one.state != "pass" or (one.code, one.values) not in spoken]


def as_one(checks: Iterable[Check], message: str) -> list[Check]:
    """Checks with one cause share a message, which a reader then sees once. Each keeps its code and its remedy."""
    return [replace(one, message=message) for one in checks]


def raised_messages(checks: Iterable[Check]) -> list[str]:
    return list(dict.fromkeys(one.message for one in checks if one.is_raised))


def _once(checks: Iterable[Check]) -> list[Check]:
    firsts: dict[tuple[str, str], Check] = {}
    for one in checks:
        firsts.setdefault((one.code * (one.state == "pass"), one.message), one)
    return list(firsts.values())


def worst_first(checks: Iterable[Check]) -> list[Check]:
    """For showing, so what is said alike of several values, or by several checks, comes once."""
    return _once(sorted(checks, key=lambda one: -list(MARKS).index(one.state)))


def worst(checks: Iterable[Check]) -> State:
    """Where there is no check, nothing has been checked."""
    return next((one.state for one in worst_first(checks)), "unchecked")


def _bearing(checks: Sequence[Check], headlines: Sequence[str]) -> list[Check]:
    """That data are simulated is said apart, wherever they show."""
    own = [one for one in checks if one.code != SIMULATED.code]
    return [one for one in own if one.state == "fail" or not headlines or any(map(one.bears_on, headlines))]


def leading(checks: Sequence[Check], headlines: Sequence[str] = ()) -> list[Check]:
    """What a reader must know before quoting a result: failures, then doubts on the `headlines`, in the order given."""
    doubts = [one for one in _bearing(checks, headlines) if one.state != "pass"]
    firsts: dict[str, Check] = {}
    for one in sorted(doubts, key=lambda one: one.state != "fail"):
        firsts.setdefault(one.message if one.code == NOTE.code else one.code, one)
    return _once(firsts.values())[:_MOST_LEADING]


def overall(checks: Sequence[Check], headlines: Sequence[str] = ()) -> State:
    """Of a whole result: the worst that its lead could hold."""
    return worst(_bearing(checks, headlines))
