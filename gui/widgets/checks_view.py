"""Checks with their marks, and remedies as buttons."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from core.checks import MARKS, Check, State, worst_first
from core.remedies import RUN_SURVEY, Remedy
from gui.widgets.basics import STRETCH, Fold, button, clear, column, label, panel, row, tip

Act = Callable[[Remedy], object]
Naming = Callable[[Remedy], str]

_ACTIONS = {
    "new": "New campaign…",
    "salvage": "Salvage what is sound…",
    "import": "Import logs…",
    "layer": "Add a map layer…",
    "run": "Go to that analysis",
    "record": "Go to Live",
    "list": "Show the campaign",
    "calibrate": "Calibrate…",
    "offset": "Measure the offset…",
    "lag": "Measure the lag…",
    "clock": "Correct the clock…",
    "flag": "Flag readings…",
    "filter": "Filter readings…",
    "rounds": "Edit the rounds…",
    "edits": "Show the edits",
}
_MOST_BUTTONS = 4


def remedy_text(remedy: Remedy) -> str:
    """For its button, where the window itself follows it. Empty if it has no control there."""
    if remedy == RUN_SURVEY:
        return "Run a street survey"
    if remedy.kind == "action":
        return remedy.label.capitalize() or _ACTIONS.get(remedy.name, "")
    if remedy.kind == "campaign":
        return f"Set the {remedy.name.replace('timezone', 'time zone')}…"
    if remedy.kind == "platform":
        return "Add a platform…" if remedy.name == "kind" else f"Set the {remedy.name}…"
    return "Read its logs again…" if remedy.kind == "option" and remedy.platform else ""


def remedy_buttons(remedies: Iterable[Remedy | None], act: Act, naming: Naming = remedy_text) -> list[QPushButton]:
    named = {text: one for one in remedies if one and (text := naming(one))}
    return [
        button(text.replace("&", "&&"), partial(act, one), "remedy", f"remedy:{one.name}")
        for text, one in list(named.items())[:_MOST_BUTTONS]
    ]


def mark(state: State) -> QLabel:
    """A sign and a word, so that colour is never alone."""
    return label(MARKS[state], f"check-{state}")


class ChecksView(QWidget):
    """A row for each check that does not pass, with its remedy's button. The passes are folded below."""

    def __init__(self, act: Act, naming: Naming = remedy_text, narrow: bool = False) -> None:
        """`naming` gives a remedy's button its text, or none. If `narrow`, a check's parts stand below each other."""
        super().__init__()
        self._act, self._naming, self._narrow = act, naming, narrow
        self._rows = column(spacing=8 if narrow else 5)
        self.setLayout(self._rows)
        self.checks: list[Check] = []

    def _row(self, check: Check) -> QWidget:
        state, message = mark(check.state), label(check.message, wrap=True)
        message.setToolTip(tip(check.code))
        buttons = remedy_buttons([check.remedy], self._act, self._naming)
        if self._narrow:
            return panel(column(state, message, *([row(*buttons, STRETCH)] if buttons else []), spacing=3))
        state.setFixedWidth(state.fontMetrics().horizontalAdvance(MARKS["unchecked"]) + 14)
        layout = row(state, (message, 1), *buttons)
        for part in (state, message, *buttons):
            layout.setAlignment(part, Qt.AlignmentFlag.AlignVCenter)
        return panel(layout)

    def show_checks(self, checks: Iterable[Check], in_order: bool = False, folded: bool = False) -> None:
        """The worst come first, unless they are `in_order` already. If `folded`, passes alone are folded too."""
        self.checks = list(checks) if in_order else worst_first(checks)
        clear(self._rows)
        passed = [self._row(one) for one in self.checks if one.state == "pass"]
        for check in self.checks:
            if check.state != "pass":
                self._rows.addWidget(self._row(check))
        if passed:
            title = f"{len(passed)} passed"
            is_open = len(passed) == len(self.checks) and not folded
            self._rows.addWidget(Fold(title, panel(column(*passed, spacing=5)), is_open))
        self.setVisible(bool(self.checks))
