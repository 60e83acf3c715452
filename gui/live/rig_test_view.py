"""The verdict of a rig test: a card for each instrument, and one for the computer."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.live.rig_test import ENDING, save_rig_test
from core.checks import MARKS
from core.remedies import Remedy
from devices.rig_test.capture import CONTENTS
from devices.rig_test.checks import BATTERY, CLOCK, FIX, PLAUSIBLE, SEND
from devices.rig_test.verdict import Part, Verdict
from gui.session import Session
from gui.widgets.basics import STRETCH, button, clear, column, label, panel, row, scrolling
from gui.widgets.checks_view import ChecksView, mark
from gui.widgets.file_choice import ask_to_save

_GIST = (PLAUSIBLE.code, FIX.code, CLOCK.code, BATTERY.code)


def _asks_for_names(part: Part, remedy: Remedy) -> bool:
    return bool(part.unnamed) and remedy.name == "device" and ",map=" in str(remedy.value)


def _remedy_text(part: Part, remedy: Remedy) -> str:
    """Testing again needs no button of its own."""
    if _asks_for_names(part, remedy):
        return "Name the values…"
    if remedy.name == "duration":
        return f"Test for {float(remedy.value or 0) / 60:.0f} minutes"
    return {"device": "Change its settings", SEND.name: "Save the test…"}.get(remedy.name, "")


class RigTestView(QWidget):
    rig_wanted = Signal(int, str)  # the instrument to change and its setting, or -1
    names_wanted = Signal(int, object)  # the instrument, and its values
    test_wanted = Signal(float)  # for so many seconds

    verdict: Verdict

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.headline = label(role="heading", wrap=True)
        self.back_button = button("Back to the instruments", lambda: self.rig_wanted.emit(-1, ""))
        self.save_button = button("Save for the developers…", self._save)
        self._cards = column(spacing=6)
        self._sending = panel(row((label(CONTENTS, "quiet", wrap=True), 1), self.save_button, spacing=16))
        cards = scrolling(panel(column(self._cards, STRETCH)))
        self.setLayout(column(row((self.headline, 1), self.back_button), (cards, 1), self._sending))

    def show_verdict(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.headline.setText(f"{MARKS[verdict.state][0]}  {verdict.headline}")
        self._sending.setVisible(any(one.is_raised for one in verdict.checks))
        clear(self._cards)
        for index, part in sorted(enumerate(verdict.parts), key=lambda one: -list(MARKS).index(one[1].state)):
            self._cards.addWidget(self._card(index, part))

    def _card(self, index: int, part: Part) -> QWidget:
        checks = ChecksView(partial(self._follow, index), partial(_remedy_text, part))
        checks.show_checks(part.checks, folded=True)
        port = label(part.instrument.port if part.instrument else "", "quiet", wrap=True)
        name = panel(column(label(part.name, "strong", wrap=True), port, STRETCH, spacing=2))
        name.setFixedWidth(230)
        findings = column(checks, STRETCH, spacing=2)
        if part.state == "pass":  # the figures that an operator can compare with the instrument's display
            gist = [one for one in part.checks if one.code in _GIST] or part.checks[:1]
            findings.insertLayout(0, row(mark("pass"), (label(" ".join(gist), wrap=True), 1), spacing=48))
        return panel(row(name, (findings, 1), margin=8), "card")

    def _follow(self, index: int, remedy: Remedy) -> None:
        if remedy.name == "duration":
            self.test_wanted.emit(remedy.value)
        elif remedy == SEND:
            self._save()
        elif _asks_for_names(part := self.verdict.parts[index], remedy):
            self.names_wanted.emit(index, part.unnamed)
        else:
            self.rig_wanted.emit(index, str(remedy.value).rpartition(",")[2].partition("=")[0])

    def _save(self) -> None:
        if file := ask_to_save(self, "Save the test for Fluxvan's developers", "fluxvan-rig-test", [ENDING]):
            verdict = self.verdict
            self.session.read(
                "Saving the test",
                lambda _: save_rig_test(verdict, file),
                lambda _: self.session.tell(f"{file.name} is saved. Send it with the instrument's make and model."),
            )
