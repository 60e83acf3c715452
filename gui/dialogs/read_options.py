"""How one file is to be read, beside what the reader makes of it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QLineEdit, QMenu, QTreeWidgetItem, QWidget

from app.imports.left_out import LeftOut
from core.errors import FluxvanError, OpenQuestion
from core.quantities.as_text import counted, number
from core.quantities.times import zone_name
from core.quantities.variables import VARIABLES, Variable
from core.remedies import Remedy
from devices.checks import mapped_column
from devices.formats.registry import TITLES
from devices.formats.traffic import ALL
from devices.options import IGNORE, TIME_ROLES, ColumnMap, ReadOptions, option_named
from devices.reading import ColumnSummary, Reading
from gui.dialogs.column_plot import ColumnPlot
from gui.dialogs.form_dialog import zone_box
from gui.dialogs.option_remedies import option_text
from gui.session import describe_failure
from gui.theme import icon
from gui.widgets.basics import (
    STRETCH,
    NumberEdit,
    button,
    clear,
    column,
    combo,
    fill_combo,
    item_tree,
    label,
    panel,
    restyle,
    row,
    scrolling,
    show_text,
    split,
    tip,
)
from gui.widgets.checks_view import ChecksView, remedy_buttons
from gui.widgets.searching import SearchBox, SearchField, matches

_AUTOMATIC = ("Automatic", "")
_CHOICES = {
    "date_order": (
        "Date order",
        [("Day, month, year", "dmy"), ("Month, day, year", "mdy"), ("Year, month, day", "ymd")],
    ),
    "stamp": ("A stamp marks", [(f"A period's {edge}", edge) for edge in ("start", "middle", "end")]),
    "decimal": ("Decimal mark", [("Point: 1.5", "point"), ("Comma: 1,5", "comma")]),
    "repeated_hour": (
        "In autumn's repeated hour",
        [("The first time", "first"), ("The second time", "second"), ("Leave out", "skip")],
    ),
    "format": ("Format", [(title, name) for name, title in TITLES.items()]),
    "sheet": ("Sheet", []),
}
_TYPED = {  # title, placeholder and tip
    "time": ("Time column", "Automatic", "The column that tells the time, or several with commas between."),
    "time_format": (
        "Time format",
        "Automatic",
        "Such as %d.%m.%Y %H:%M:%S, excel or unix. Put what the file omits in front: 2024-06-01 seconds.",
    ),
    "columns": ("Column names", "From the header", "For a table without a header, such as time,co2,latitude."),
}
_RARE = ("repeated_hour", "sheet", "pick", "gps_rollover", "summer_time")  # even among More, only where they apply
_TARGETS = [
    ("Not imported", IGNORE),
    *((variable.label, name) for name, variable in VARIABLES.items()),
    *((f"Time stamp: {role}", role) for role in TIME_ROLES),
]


def _interest(column: ColumnSummary) -> int:
    """The lowest is plotted first."""
    group = VARIABLES[column.variable].group if column.variable and column.count else ""
    return {"flux": 0, "gas": 0, "instrument": 2, "": 3}.get(group, 1)


class ReadOptionsPanel(QWidget):
    changed = Signal(object)  # the new ReadOptions

    def __init__(self) -> None:
        super().__init__()
        self._options, self._columns = ReadOptions(), list[ColumnSummary]()
        self.zone = zone_box("")
        self.boxes = {name: combo([_AUTOMATIC, *choices]) for name, (_, choices) in _CHOICES.items()}
        self.pick, self.picks, self.rollover = button("Choose"), QMenu(self), QCheckBox("Add 1024 weeks")
        self.pick.setProperty("menu", True)
        self.pick.setMenu(self.picks)
        self.picks.setStyleSheet("QMenu { menu-scrollable: 1; }")
        self.picks.triggered.connect(self._picked)
        self.summer_time = QCheckBox("Follows it")
        self.summer_time.clicked.connect(self._choices_changed)
        self.rollover.clicked.connect(self._choices_changed)
        for box in (self.zone, *self.boxes.values()):
            box.activated.connect(self._choices_changed)
        self._controls: dict[str, QWidget] = {"format": self.boxes["format"], "timezone": self.zone, **self.boxes}
        self._controls |= {"pick": self.pick, "gps_rollover": self.rollover, "summer_time": self.summer_time}
        titles = {name: title for name, (title, _) in _CHOICES.items()}
        titles |= {"timezone": "Time zone", "pick": "Station or counters", "gps_rollover": "GPS week rollover"}
        titles["summer_time"] = "Summer time"
        self.typed = {name: QLineEdit() for name in _TYPED}
        for name, line in self.typed.items():
            self._controls[name], titles[name] = line, _TYPED[name][0]
            line.setPlaceholderText(_TYPED[name][1])
            line.setToolTip(tip(_TYPED[name][2]))
            line.setAccessibleName(titles[name])
            line.editingFinished.connect(self._choices_changed)
        self.times = label(role="quiet", wrap=True)
        self._cells = {
            name: panel(column(label(titles[name], "quiet"), one, spacing=2)) for name, one in self._controls.items()
        }
        self.more = button("More options", role="fold", name="more_options")
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_controls)
        self._needed: set[str] = set()
        self._cells["timezone"].setFixedWidth(220)
        first = row(self._cells["timezone"], (self.times, 1), self.more, spacing=10)
        chosen = (cell for name, cell in self._cells.items() if name not in (*_TYPED, "timezone"))
        typed = row(*(self._cells[name] for name in _TYPED), STRETCH, spacing=10)
        choices = column(first, row(*chosen, STRETCH, spacing=10), typed, spacing=6)
        for name in _TYPED:
            self._cells[name].setMinimumWidth(220)
        self._reading: Reading | None = None
        self.plot = ColumnPlot()
        if edit := self.zone.lineEdit():
            edit.setPlaceholderText("Automatic")
            edit.editingFinished.connect(self._choices_changed)

        self.table = item_tree(["Column in the file", "Mean", "Unit", "Imported as"])
        self.table.currentItemChanged.connect(self._show_column)
        self.search, self._found = SearchField("Search the columns"), label(role="quiet")
        self.search.textChanged.connect(self._search)
        self.variable, self.unit, self.level = SearchBox(_TARGETS, 18), combo(width=8), NumberEdit(empty="optional")
        self.variable.setAccessibleName("What the column holds")
        self.level.setFixedWidth(76)
        self.variable.activated.connect(lambda: self._map_changed(keep_unit=False))
        self.unit.activated.connect(lambda: self._map_changed(keep_unit=True))
        self.level.editingFinished.connect(
            lambda: self._map_changed(keep_unit=True) if self.level.isModified() else None
        )
        self._height = panel(row(label("at height (m)"), self.level))
        self._editor = panel(row(label("Holds"), (self.variable, 1), label("in"), self.unit, self._height))
        self.question, self.notes = label(role="problem", wrap=True), label(role="quiet", wrap=True)
        self.checks, self._answers = ChecksView(self.follow, option_text, narrow=True), column(spacing=4)
        self._hint = label(wrap=True)
        self._hint.hide()
        self._left_out = column(spacing=4)
        said = column(self._left_out, self.question, self._answers, self.checks, self.notes, STRETCH)
        remarks = panel(column(self.plot, (scrolling(panel(said)), 2)))
        columns = column(row((self.search, 1), self._found), self.table, self._hint, self._editor, spacing=6)
        self.setLayout(column(choices, (split((panel(columns), 5), (remarks, 3)), 1), spacing=10))
        self._show_controls()

    def _show_controls(self) -> None:
        """Beside the time zone, only what the file asks about or what has been chosen, until more are asked for."""
        more, sheets = self.more.isChecked(), self.boxes["sheet"].count() - 1
        self.more.setIcon(icon("down" if more else "right"))
        for name, cell in self._cells.items():
            applies = name not in _RARE or (name == "sheet" and sheets > 1)
            cell.setVisible(name in ("timezone", *self._needed) or (more and applies))
        # Without heights, a second inlet that is given the same variable takes the place of the first.
        chosen = [wish.column for wish in self._options.maps if wish.target in VARIABLES]
        by_hand = (one := self._selected()) is not None and one.source in chosen
        self._height.setVisible(more or by_hand or bool(self.level.text()))

    def show_file(
        self,
        options: ReadOptions,
        reading: Reading | None,
        problem: BaseException | None,
        left_out: Sequence[LeftOut] = (),
    ) -> None:
        self._options, self._reading = options, reading
        self._show_left_out(left_out)
        sheets, choices = (reading.remarks.sheets, reading.remarks.choices) if reading else ([], [])
        fill_combo(self.boxes["sheet"], [_AUTOMATIC, *((name, name) for name in sheets)])
        self._offer_picks(choices)
        self.rollover.setChecked(options.gps_rollover)
        self.summer_time.setChecked(options.summer_time)
        self.zone.setEditText(options.timezone or "")
        for name, line in self.typed.items():
            if not (line.hasFocus() and line.isModified()):
                line.setText(getattr(options, name) or "")
        self._show_times(reading)
        for name, box in self.boxes.items():
            box.setCurrentIndex(box.findData(getattr(options, name) or ""))
        asked = problem.option if isinstance(problem, OpenQuestion) else ""
        self._needed = {name for name in self._controls if getattr(options, name)} | {asked}
        self._needed |= {"pick"} if len(choices) > 1 else set()
        for name, control in self._controls.items():
            restyle(control, "asked", name == asked)
        self._show_checks(reading, problem)

        selected = before.source if (before := self._selected()) else None
        self._columns = list(reading.columns.values()) if reading else []
        self._columns += [
            ColumnSummary(wish.column, None, None, None) for wish in options.maps if wish.target in TIME_ROLES
        ]
        doubted = [one.column for one in left_out]
        first = min(self._columns, key=lambda one: -1 if one.source in doubted else _interest(one), default=None)
        self.table.blockSignals(True)
        self.table.clear()
        for one in self._columns:
            target = self._target(one)
            meaning = next(text for text, name in _TARGETS if name == target) if target != IGNORE else ""
            meaning = "! Left out" if one.source in doubted else meaning
            height = "" if one.height is None else f" at {one.height:g} m"
            item = QTreeWidgetItem(self.table, [one.source, number(one.mean, 5), one.unit or "", meaning + height])
            item.setToolTip(0, tip(one.source))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            if one.source == selected or (one is first and selected not in [other.source for other in self._columns]):
                self.table.setCurrentItem(item)
        self.table.blockSignals(False)
        self._search()
        self._show_column()

    def _search(self) -> None:
        """By name, unit or variable. The editor below never stays on a column that is out of sight."""
        found = []
        for index, one in enumerate(self._columns):
            if item := self.table.topLevelItem(index):
                item.setHidden(
                    not matches(self.search.text(), one.source, item.text(2), item.text(3), one.variable or "")
                )
                found += [] if item.isHidden() else [item]
        everything = counted(len(self._columns), "column")
        self._found.setText(f"{len(found)} of {everything}" if self.search.text().strip() else everything)
        if self.table.currentItem() not in found:
            self.table.setCurrentIndex(self.table.indexFromItem(found[0]) if found else QModelIndex())

    def _show_left_out(self, left_out: Sequence[LeftOut]) -> None:
        clear(self._left_out)
        for one in left_out:
            answers = remedy_buttons(one.remedies, self.follow, option_text)
            said = column(label(one.message, wrap=True), row(*answers, STRETCH, spacing=4), margin=8, spacing=6)
            self._left_out.addWidget(panel(said, "lead"))

    def _show_times(self, reading: Reading | None) -> None:
        """What the choices make of the file's times."""
        if reading is None or reading.first is None:
            return self.times.setText("")
        first, last = ((reading.stamp_text(one) or "")[:19].replace("T", " ") for one in (reading.first, reading.last))
        by = f", timed by {reading.remarks.timed_by}" * bool(reading.remarks.timed_by)
        zone = f" ({zone_name(reading.timeline.zone)})" if reading.timeline.zone else ""
        self.times.setText(f"{counted(reading.rows_placed, 'row')}{by}:\n{first} to {last}{zone}")

    def _show_checks(self, reading: Reading | None, problem: BaseException | None) -> None:
        remedies = problem.remedies if isinstance(problem, FluxvanError) else ()
        show_text(self.question, describe_failure(problem) if problem else "")
        clear(self._answers)
        for answer in remedy_buttons(remedies, self.follow, option_text):
            self._answers.addWidget(answer, alignment=Qt.AlignmentFlag.AlignLeft)
        # The question has already put those whose remedy it offers.
        said = [one for one in (reading.checks() if reading else ()) if one.remedy not in remedies]
        self.checks.show_checks(said, folded=True)
        lines = [f"Line {line}: {reason}" for line, reason in sorted(reading.remarks.lines)] if reading else []
        show_text(self.notes, "\n".join(["Rejected lines:", *lines]) * (len(lines) > 5))  # a check names up to five

    def follow(self, remedy: Remedy) -> None:
        """Apply what it suggests, or else go to the control where the user can say it."""
        name = option_named(remedy)
        if name == "maps":
            self._go_to_column(remedy)
        if options := self._options.following(remedy):
            self._emit(options)
        elif control := self._controls.get(name):
            self._needed.add(name)
            self._show_controls()
            restyle(control, "asked", True)
            control.setFocus()

    def _go_to_column(self, remedy: Remedy) -> None:
        sources, wanted = [one.source for one in self._columns], mapped_column(remedy)
        target, *rest = re.split("(?=[:@])", str(remedy.value).rpartition("=")[2])
        self.search.clear()
        if wanted in sources and (item := self.table.topLevelItem(sources.index(wanted))):
            self.table.setCurrentItem(item)
            control = self.level if "@HEIGHT" in rest else self.unit
            self.more.setChecked(self.more.isChecked() or control is self.level)
            if control.isEnabled():
                return control.setFocus()
            if self._options.following(remedy) is None and target in VARIABLES:  # a column that is not read yet
                self.variable.setCurrentIndex(self.variable.findData(target))
                self._offer_units(VARIABLES[target], "")
                self.unit.setCurrentIndex(-1 if control is self.unit else self.unit.currentIndex())
                control.setFocus()
        else:
            what = VARIABLES[target].noun if target in VARIABLES else "the time" if target in TIME_ROLES else ""
            show_text(self._hint, f"Select the column{f' with {what}' * bool(what)} above, and say here what it holds.")
            self.table.setFocus()

    def _offer_picks(self, choices: list[str]) -> None:
        self.picks.clear()
        chosen = self._options.pick
        self.pick.setText(
            f"{len(chosen)} chosen" if len(chosen) > 1 else "".join(chosen)[:22].replace("&", "&&") or "Choose"
        )
        summed = self._are_counters()
        for name in dict.fromkeys([*chosen, *[ALL] * summed, *choices]):
            action = self.picks.addAction("The sum of all" if name == ALL else name.replace("&", "&&"))
            action.setData(name)
            action.setCheckable(True)
            action.setChecked(name in chosen)

    def _are_counters(self) -> bool:
        return self._reading is not None and self._reading.remarks.choices_add_up

    def _picked(self, action: QAction) -> None:
        """Counters add up, and a station stands alone."""
        others = tuple(name for name in self._options.pick if name not in (action.data(), ALL))
        alone = action.data() == ALL or not self._are_counters()
        self._emit(
            replace(self._options, pick=(*(() if alone else others), action.data()) if action.isChecked() else others)
        )

    def _target(self, one: ColumnSummary) -> str:
        return next((wish.target for wish in self._options.maps if wish.column == one.source), one.variable or IGNORE)

    def _selected(self) -> ColumnSummary | None:
        index = self.table.currentIndex().row()
        return self._columns[index] if 0 <= index < len(self._columns) else None

    def _show_column(self) -> None:
        one = self._selected()
        self._editor.setEnabled(one is not None)
        self.plot.show_column(one, self._reading)
        self.variable.setCurrentIndex(self.variable.findData(self._target(one) if one else IGNORE))
        variable = VARIABLES.get(one.variable or "") if one else None
        self._offer_units(variable, (one.unit or "") if one else "")
        self.level.setText("" if one is None or one.height is None else f"{one.height:g}")
        self._show_controls()

    def _offer_units(self, variable: Variable | None, current: str) -> None:
        units = [(unit.symbol or "1", unit.symbol or "1") for unit in variable.units] if variable else []
        fill_combo(self.unit, units, (current or variable.unit or "1") if variable else "")
        for widget in (self.unit, self.level):
            widget.setEnabled(variable is not None)

    def _emit(self, options: ReadOptions) -> None:
        if options != self._options:
            self._options = options
            self._hint.hide()
            self.changed.emit(options)

    def _choices_changed(self) -> None:
        try:
            values: dict[str, Any] = {name: box.currentData() or None for name, box in self.boxes.items()}
            values |= {"gps_rollover": self.rollover.isChecked(), "summer_time": self.summer_time.isChecked()}
            values |= {name: line.text().strip() or None for name, line in self.typed.items()}
            self._emit(replace(self._options, timezone=self.zone.currentText().strip() or None, **values))
        except FluxvanError as error:
            show_text(self.question, describe_failure(error))

    def _map_changed(self, keep_unit: bool) -> None:
        if one := self._selected():
            try:
                height = self.level.number("The height")
            except FluxvanError as error:
                return show_text(self.question, describe_failure(error))
            wish = ColumnMap(
                one.source, self.variable.currentData(), self.unit.currentData() if keep_unit else None, height
            )
            place = wish.target, wish.height
            rival = next((two for two in self._columns if two is not one and (two.variable, two.height) == place), None)
            self._emit(self._options.updated(ReadOptions(maps=(wish,))))
            if rival and wish.target != "traffic":  # counters are summed
                both = f"To read both, give {one.source} its height, and then choose {rival.source} again with its own."
                show_text(self._hint, f"{one.source} is read in place of {rival.source}. {both}")
