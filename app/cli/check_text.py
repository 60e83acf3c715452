"""Checks and remedies as the command line shows them."""

import shlex
from collections.abc import Iterable
from typing import Any

from core.checks import Check, worst_first
from core.remedies import Remedy

# What stands before an action's value, and in its place where there is none.
_VALUE_FLAGS = {"layer": ("FILE --kind", "KIND"), "run": ("", "ANALYSIS"), "filter": ("", "RULE")}
_WITHOUT_CAMPAIGN = ("variables",)
_PLATFORM_FLAGS = {"position": "--lat DEG --lon DEG"}


def _typed(value: object, otherwise: str = "VALUE") -> str:
    if value is None:
        return otherwise
    return str(value).lower() if isinstance(value, bool) else f"{value:g}" if isinstance(value, float) else str(value)


def flags(remedy: Remedy) -> str:
    """What to type. Capitals stand for what only the user knows."""
    name, value = remedy.name, shlex.quote(_typed(remedy.value))
    platform = f"--platform {shlex.quote(remedy.platform)}" if remedy.platform else ""
    if remedy.kind == "setting":
        words = ["--set", shlex.quote(f"{name}={_typed(remedy.value)}")]
    elif remedy.kind == "option":
        again = ["fluxvan import CAMPAIGN FILE", platform] if platform else []
        words = [*again, f"--{name}", "" if remedy.value is True else value]
    elif remedy.kind == "platform":
        words = ["fluxvan platform CAMPAIGN", shlex.quote(remedy.platform or "NAME")]
        words.append(_PLATFORM_FLAGS.get(name, f"--{name} {value}"))
    elif remedy.kind == "campaign":
        words = ["fluxvan details CAMPAIGN", f"--{name}", value]
    elif name == "salvage":
        words = ["fluxvan salvage", value, "NEW.fluxvan"]
    else:
        before, missing = _VALUE_FLAGS.get(name, ("--variable", ""))
        given = _typed(remedy.value, missing)
        words = ["fluxvan", name, "CAMPAIGN" * (name not in _WITHOUT_CAMPAIGN), "FILE" * (name == "import")]
        words += [before, shlex.quote(given), platform] if given else [platform]
        words += [] if remedy.seconds is None else ["--seconds", _typed(remedy.seconds)]
    return " ".join(filter(None, words))


def remedy_lines(remedies: Iterable[Remedy | None], indent: str = "  ") -> list[str]:
    return [f"{indent}Try: {flags(one)}" + f"  ({one.label})" * bool(one.label) for one in remedies if one]


def check_lines(checks: Iterable[Check], indent: str = "  ") -> list[str]:
    """Each doubt once, with the codes and remedies of all checks that raise it, and the passes in one line."""
    ordered, lines = worst_first(checks := list(checks)), []
    for one in ordered:
        if one.state != "pass":
            alike = [other for other in checks if other.message == one.message and other.state != "pass"]
            lines.append(f"{indent}{one.line} [{', '.join(dict.fromkeys(other.code for other in alike))}]")
            lines += dict.fromkeys(remedy_lines([other.remedy for other in alike], indent + "    "))
    passed = dict.fromkeys(one.code for one in ordered if one.state == "pass")
    return lines + [f"{indent}✓ Passed: {', '.join(passed)}"] * bool(passed)


def checks_json(checks: Iterable[Check]) -> list[dict[str, Any]]:
    found = []
    for one in checks:
        found.append(one.to_json())
        if one.remedy:
            found[-1]["remedy"]["flags"] = flags(one.remedy)
    return found
