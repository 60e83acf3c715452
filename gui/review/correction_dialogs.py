"""Dialogs that correct an instrument: its lag, its clock, its calibration, and its offset from another."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QComboBox, QWidget

from app.campaign.loading import Traces
from app.review.levels import ReferenceGas, calibrate, match_analysers
from app.review.timing import LONGEST, set_clock, set_lag
from app.review.undoing import undo
from app.review.workbench import Correction
from core.errors import FluxvanError
from gui.review.edit_dialog import EditDialog, SpanEdit, TimeEdit
from gui.review.selecting import Selection
from gui.session import Session
from gui.widgets.basics import NumberEdit, label, row, show_text
from gui.widgets.checks_view import ChecksView

_LONGER, _OTHER_SERIES = "Search up to {:g} s", "Compare with another"


def _quantity(series: str) -> str:
    return series.rpartition(":")[2].partition("@")[0].removesuffix("_wet")


class _InstrumentDialog(EditDialog):
    """If a check does not pass, it stays open with the checks, and a second try takes the first one's place."""

    takes_humidity = True  # in place of another analyser's water, as only the timing is compared

    def __init__(self, parent: QWidget, session: Session, data: Traces, selection: Selection) -> None:
        super().__init__(parent, session, data, selection)
        self._doubted: int | None = None
        self.outcome, self.checks = label(wrap=True), ChecksView(self.follow, self.name_remedy)
        for part in (self.outcome, self.checks):
            self.content.insertWidget(self.content.count() - 1, part)
            part.hide()

    def aim_at(self, variable: str) -> None:
        self.variable.setCurrentIndex(max(self.variable.findData(variable), 0))
        self.variable.activated.emit(self.variable.currentIndex())

    def submit(self) -> None:
        work = self.work()
        replaced = [edit.id for edit in self.session.overview.edits if edit.id == self._doubted and not edit.undone]

        def correct(path: Path, _: object) -> str:
            made = work(path)  # first, so that a refusal leaves the earlier one in force
            for edit_id in replaced:
                undo(path, edit_id)
            return made

        self.session.change(self.title, correct, self._show_checks, self.fail)

    def _show_checks(self, made: Correction) -> None:
        if all(one.state == "pass" for one in made.checks):
            return self._done(made)
        self._doubted, self.working = made.edit_id, False
        show_text(self.outcome, f"Applied: {made.description}")
        self.checks.show_checks(made.checks)
        self.confirm.setText("Replace it")
        self.confirm.setEnabled(True)
        self.cancel.setText("Keep it")
        self.fit()
        if self.height() > self.screen().availableSize().height():
            self.more.set_open(False)

    def other_instrument(self) -> QComboBox:
        """Every series of the campaign. The one that is likeliest to be of the same air is chosen."""
        box = self.any_series()
        names = [box.itemData(index) for index in range(box.count())]

        def suggest() -> None:
            gas, own = _quantity(self.variable.currentData()), f"{self.platform}:"
            alike = [name for name in names if _quantity(name) == gas and not name.startswith(own)]
            if self.takes_humidity and gas == "h2o":
                alike[:0] = [name for name in names if name == f"{own}relative_humidity"]
            if alike:
                box.setCurrentIndex(names.index(min(alike, key=lambda name: "@" in name)))

        self.variable.activated.connect(suggest)
        suggest()
        return box

    def call(self, action: Callable[..., str], **values: Any) -> Callable[[Path], str]:
        variable, reason = self.variable.currentData(), self.reason.text()
        return partial(
            action, platform=self.platform, variable=variable, source_ids=self.source_ids(), reason=reason, **values
        )


class LagDialog(_InstrumentDialog):
    title = "Lag"
    purpose = "Air takes time from the inlet to a reading. A lag moves the instrument's readings that much earlier."

    def build(self) -> None:
        self.add_instrument()
        self.seconds, self.longest = NumberEdit(empty="replaces the present lag"), NumberEdit(LONGEST)
        self.against = self.other_instrument()
        self.puff = TimeEdit(self.zone, empty="the log book's puff markers")
        self.controls |= {
            "longest": (_LONGER, self.longest),
            "against": (_OTHER_SERIES, self.against),
            "puff-at": ("Type the puff's time", self.puff),
        }
        search = ("Search up to (s)", self.longest)
        self.add_ways(
            {
                "typed": ("Typed", [("Lag (s)", self.seconds)]),
                "puff": ("From a puff at the inlet", [("Puff at", self.puff), search]),
                "match": ("By cross-correlation", [("With", self.against), search]),
            }
        )

    def work(self) -> Callable[[Path], str]:
        if (way := self.way.currentData()) == "typed":
            if (seconds := self.seconds.number("The lag")) is None:
                raise FluxvanError("Type the lag, or choose a way to measure it. A lag of 0 removes the present one.")
            return self.call(set_lag, seconds=seconds)
        how = {"puff": self.puff.time()} if way == "puff" else {"against": self.against.currentData()}
        return self.call(set_lag, longest=self.longest.number("The longest shift") or LONGEST, **how)


class ClockDialog(_InstrumentDialog):
    title = "Clock"
    purpose = "For a logger whose clock was wrong. What you give replaces any earlier correction of that clock."

    def build(self) -> None:
        self.add_instrument()
        self.seconds, self.drift = NumberEdit(empty="positive if the clock was behind"), NumberEdit(empty="0")
        self.at = TimeEdit(self.zone, empty="its first stamp")
        self.longest, self.against = NumberEdit(LONGEST), self.other_instrument()
        self.controls |= {"longest": (_LONGER, self.longest), "against": (_OTHER_SERIES, self.against)}
        self.add_ways(
            {
                "typed": ("Typed", [("Add (s)", self.seconds)]),
                "match": ("By cross-correlation", [("With", self.against), ("Search up to (s)", self.longest)]),
            }
        )
        self.rare.addRow("And each day (s)", self.drift)
        self.rare.addRow("Counted from", self.at)
        self.way.currentIndexChanged.connect(lambda _: self.more.setVisible(self.way.currentData() == "typed"))

    def work(self) -> Callable[[Path], str]:
        if self.way.currentData() == "match":
            longest = self.longest.number("The longest shift") or LONGEST
            return self.call(set_clock, against=self.against.currentData(), longest=longest)
        if not self.seconds.plain() and not self.drift.plain():
            raise FluxvanError("Type the seconds to add, or have them measured. 0 removes the present correction.")
        seconds, drift = self.seconds.number("The offset") or 0.0, self.drift.number("The drift") or 0.0
        return self.call(set_clock, seconds=seconds, drift=drift, at=self.at.time())


class CalibrationDialog(_InstrumentDialog):
    title = "Calibration"
    purpose = (
        "For each gas, type its true value. Then select its steady readings on the trace, and press Use selection. "
        "Those readings are then flagged. To type what the analyser read instead, open More settings."
    )

    def build(self) -> None:
        self.add_instrument(one_log_is_rare=True)
        self.gases = []
        for name, form in (("Zero gas", self.form), ("Span gas", self.form), ("Third gas", self.rare)):
            true, reading = NumberEdit(empty="not used"), NumberEdit(empty=name.lower())
            reading.setAccessibleName(f"{name} read as")
            span = SpanEdit(self.zone, self.selection)
            form.addRow(f"{name}: true value", true)
            form.addRow("Steady from", span)
            self.gases.append((true, reading, span))
        self.at = TimeEdit(self.zone, empty="while the gases flowed")
        self.rare.addRow("Typed readings", row(*(reading for _, reading, _ in self.gases)))
        self.rare.addRow("Made at", self.at)
        self.controls["at"] = "Type the time", self.at

    def work(self) -> Callable[[Path], str]:
        references = []
        for true, reading, span in self.gases:
            value, read = true.number("A true value"), reading.number("A reading")
            if value is not None:
                references.append(ReferenceGas(value, read, span.start.time(), span.end.time()))
            elif read is not None or span.start.text():
                raise FluxvanError("A gas lacks its true value. Type it; for zero gas, 0.")
        return self.call(calibrate, references=references, time=self.at.time())


class OffsetDialog(_InstrumentDialog):
    title = "Offset between analysers"
    takes_humidity = False
    purpose = (
        "Makes this analyser read like another that sampled the same air. An offset of 1 ppm of CO₂ between van and "
        "tower is about 1 µmol m⁻² s⁻¹ on the whole map. Calibrate first."
    )

    def build(self) -> None:
        self.add_instrument()
        self.reference, self.span = self.other_instrument(), SpanEdit(self.zone, self.selection)
        self.span.take_selection()
        self.form.addRow("To read like", self.reference)
        self.form.addRow("Side by side from", self.span)
        self.controls |= {"reference": (_OTHER_SERIES, self.reference), "to": ("Change the time", self.span.end)}
        self.controls["from"] = "Change the time", self.span.start

    def work(self) -> Callable[[Path], str]:
        start, end = self.span.both("the side-by-side period")
        return self.call(match_analysers, reference=self.reference.currentData(), start=start, end=end)
