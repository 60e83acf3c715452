"""What a check says of several rounds, said once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.checks import Check
from core.quantities.as_text import listed

# A number that stands alone: not a part of a time, a date, a name or a range.
_FIGURE = re.compile(r"(?<![^\s(])(?<! to )([-−+]?\d+(?:,\d{3})*(?:\.\d+)?)(?! to | ±)(?=[.,;)]*(?:\s|$))")


def _range(figures: Sequence[str]) -> str:
    ordered = sorted(figures, key=lambda text: float(text.replace(",", "").replace("−", "-")))
    return " to ".join(dict.fromkeys([ordered[0], ordered[-1]]))


def over_rounds(checks: Iterable[tuple[int, Check]]) -> list[Check]:
    """Each comes with its round's number. Doubts that differ only in their figures become one, with their range."""
    alike: dict[Check, list[tuple[int, list[str]]]] = defaultdict(list)
    for number, check in checks:
        parts = [check.message] if check.state == "pass" else _FIGURE.split(check.message)
        alike[replace(check, message="#".join(parts[::2]))].append((number, parts))
    merged = []
    for check, found in alike.items():
        numbers, texts = list(dict.fromkeys(number for number, _ in found)), [parts for _, parts in found]
        words = (_range(same) if index % 2 else same[0] for index, same in enumerate(zip(*texts, strict=True)))
        opening = f"{'Round' if len(numbers) == 1 else 'Rounds'} {listed(numbers)}. " * (check.state != "pass")
        merged.append(replace(check, message=opening + "".join(words)))
    return merged
