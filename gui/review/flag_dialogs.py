"""Dialogs that take values or rounds out: flags, rule filters, and a round's own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QStackedWidget, QWidget

from app.review.flagging import apply_rule, flag_values
from app.review.rounds import change_round
from core.analysis.settings import describe
from core.conditions.rule_filters import RULES
from gui.review.edit_dialog import EditDialog, SpanEdit, TimeEdit
from gui.widgets.basics import button, combo, label, row
from gui.widgets.settings_form import SettingsForm


class FlagDialog(EditDialog):
    title = "Flag values"
    purpose = "Flagged values stay in the campaign and out of every analysis. A gas's wet and dry values go together."

    def build(self) -> None:
        self.add_ticks()
        self.span, self._where = SpanEdit(self.zone, self.selection), label()
        self.form.addRow("From", self.span)
        self.form.addRow("Where", self._where)
        self.span.use.clicked.connect(self._take_area)
        self.span.use.click()
        self.reason.setPlaceholderText("Needed, such as: behind a bus")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.reason.setFocus()

    def _take_area(self) -> None:
        self._area = list(self.selection.area)
        self._where.setText("Inside the lasso" if self._area else "Anywhere")

    def work(self) -> Callable[[Path], str]:
        start, end = self.span.start.time(), self.span.end.time()
        return partial(
            flag_values,
            platform=self.platform,
            variables=self.ticked(),
            source_ids=self.source_ids(),
            reason=self.reason.text(),
            start=start,
            end=end,
            area=self._area,
        )


class FilterDialog(EditDialog):
    title = "Filter by a rule"
    purpose = "For all its logs, the rule also reaches those that come later. The list of edits shows how many it took."

    def build(self) -> None:
        self.add_ticks()
        self.rule, self._forms = combo((rule.title, name) for name, rule in RULES.items()), QStackedWidget()
        self.settings = {name: SettingsForm(rule, ()) for name, rule in RULES.items()}
        for form in self.settings.values():
            self._forms.addWidget(form)
        self.using = combo(((one.name, one.name) for one in self.session.overview.platforms), self.platform)
        self.form.addRow("Rule", self.rule)
        self.form.addRow("", self._forms)
        self.rare.addRow("Conditions from", self.using)
        self.controls["using"] = "Choose another platform", self.using
        self.rule.activated.connect(self._show_rule)
        self._show_rule()

    def _show_rule(self) -> None:
        self._forms.setCurrentIndex(self.rule.currentIndex())
        self.using.setEnabled(RULES[self.rule.currentData()].uses_conditions)
        self.more.setVisible(self.using.isEnabled())
        for info in describe(RULES[self.rule.currentData()]):
            if control := self.settings[self.rule.currentData()].findChild(QWidget, info.key):
                self.controls[info.key] = f"Set “{info.label}”", control

    def work(self) -> Callable[[Path], str]:
        rule, using = self.rule.currentData(), self.using.currentData()
        return partial(
            apply_rule,
            platform=self.platform,
            variables=self.ticked(),
            source_ids=self.source_ids(),
            rule=rule,
            settings=self.settings[rule].values(),
            using=using if self.using.isEnabled() and using != self.platform else None,
            reason=self.reason.text(),
        )


class RoundDialog(EditDialog):
    title = "Change a round"
    purpose = "To join rounds, make one cover the others. An excluded round keeps its number and stays out of analyses."

    def build(self) -> None:
        self.round = combo((f"Round {one.number}", one.number) for one in self.data.rounds)
        self.span, self.label = SpanEdit(self.zone, self.selection), QLineEdit(placeholderText="optional")
        self.split, self.excluded = TimeEdit(self.zone, empty="not split"), QCheckBox("Exclude it from analyses")
        at_selection = button("At the selection's start", lambda: self.split.set_time(self.selection.start))
        self.form.addRow("Round", self.round)
        self.form.addRow("From", self.span)
        self.form.addRow("Split at", row((self.split, 1), at_selection))
        self.form.addRow("Label", self.label)
        self.form.addRow("", self.excluded)
        self.round.currentIndexChanged.connect(self._show_round)
        self._show_round()

    def _show_round(self) -> None:
        one = self.data.rounds[self.round.currentIndex()]
        self.span.start.set_time(one.start)
        self.span.end.set_time(one.end)
        self.label.setText(one.label)
        self.excluded.setChecked(one.excluded)

    def work(self) -> Callable[[Path], str]:
        start, end = self.span.both("the round")
        return partial(
            change_round,
            platform=self.platform,
            number=self.round.currentData(),
            start=start,
            end=end,
            split=self.split.time(),
            label=self.label.text(),
            excluded=self.excluded.isChecked(),
            reason=self.reason.text(),
        )
