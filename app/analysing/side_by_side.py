"""Two runs of one analysis in one table: the settings that differ, every value, and the checks in doubt."""

from core.analysis.result import Heading, Result, Table
from core.analysis.settings import summary
from core.checks import MARKS, worst
from core.measurements.campaign import Run
from core.methods.registry import find_analysis
from core.quantities.as_text import listed, number

_NONE = "–"


def side_by_side(first: tuple[Run, Result], second: tuple[Run, Result]) -> Table:
    (old, before), (new, after) = first, second
    settings = [
        {label: text for label, text, _ in summary(find_analysis(run.analysis).settings, run.settings)}
        for run in (old, new)
    ]
    rows = [
        (f"Setting: {label}", *texts, "", "")
        for label in settings[0] | settings[1]
        if len(set(texts := [one.get(label, _NONE) for one in settings])) > 1
    ]
    platforms = [
        listed(dict.fromkeys(name for key, name in run.inputs.items() if name and "platform" in key))
        for run in (old, new)
    ]
    if platforms[0] != platforms[1]:
        rows.append(("Platforms", *platforms, "", ""))
    elif old.fingerprint != new.fingerprint:
        rows.append(("The data, their edits or the maps", "as they were then", "changed", "", ""))
    for name, value in (before.values | after.values).items():
        a, b = before.values.get(name), after.values.get(name)
        change = ""
        # The difference of two rough values would claim digits that neither has.
        if a and b and a.text != b.text and a.value != b.value and not (a.interval or b.interval):
            change = "+" * (b.value > a.value) + (
                f"{b.value - a.value:,}" if isinstance(b.value - a.value, int) else number(b.value - a.value)
            )
        rows.append((value.label, a.text if a else _NONE, b.text if b else _NONE, change, value.unit))
    for code in dict.fromkeys(one.code for one in before.checks + after.checks):
        own = [[one for one in result.checks if one.code == code] for result in (before, after)]
        marks = [MARKS[worst(checks)] if checks else _NONE for checks in own]
        if set(marks) - {MARKS["pass"], _NONE}:
            rows.append((f"Check: {code}", *marks, "", ""))
    labels = {
        "quantity": "Quantity",
        "first": f"Run {old.id}",
        "second": f"Run {new.id}",
        "change": "Change",
        "unit": "Unit",
    }
    columns = {name: [row[place] for row in rows] for place, name in enumerate(labels)}
    return Table.of("Side by side", columns, {name: Heading(label) for name, label in labels.items()})
