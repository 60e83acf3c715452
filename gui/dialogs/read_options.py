"""How one file is to be read, beside what the reader makes of it."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from core.errors import FluxvanError, OpenQuestion
from core.units import units_of
from core.variables import VARIABLES
from core.wording import number
from devices.options import IGNORE, TIME_ROLES, ColumnMap, ReadOptions
from devices.reading import ColumnSummary, Reading
from gui.dialogs.form_dialog import zone_box
from gui.messages import for_window
from gui.session import describe_failure
from gui.widgets.basics import (
    STRETCH,
    NumberEdit,
    column,
    combo,
    fill_combo,
    grid,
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

_AUTOMATIC = ("Automatic", "")
_CHOICES = {
    "date_order": (
        "Date order",
        [("Day, month, year", "dmy"), ("Month, day, year", "mdy"), ("Year, month, day", "ymd")],
    ),
    "stamp": ("A stamp marks", [(f"A period's {edge}", edge) for edge in ("start", "middle", "end")]),
    "decimal": ("Decimal mark", [("Point: 1.5", "point"), ("Comma: 1,5", "comma")]),
}
_TARGETS = [
    ("Not imported", IGNORE),
    *((variable.label, name) for name, variable in VARIABLES.items()),
    *((f"Time stamp: {role}", role) for role in TIME_ROLES),
]


class ReadOptionsPanel(QWidget):
    changed = Signal(object)  # the new ReadOptions

    def __init__(self) -> None:
        super().__init__()
        self._options, self._columns = ReadOptions(), list[ColumnSummary]()
        self.zone = zone_box("")
        self.boxes = {name: combo([_AUTOMATIC, *choices]) for name, (_, choices) in _CHOICES.items()}
        choices = grid(10, 2)
        for index, (text, box) in enumerate(
            [("Time zone", self.zone), *((_CHOICES[n][0], b) for n, b in self.boxes.items())]
        ):
            choices.addWidget(label(text, "quiet"), 0, index)
            choices.addWidget(box, 1, index)
            box.activated.connect(self._choices_changed)
        if edit := self.zone.lineEdit():
            edit.setPlaceholderText("The file's, else the campaign's")
            edit.editingFinished.connect(self._choices_changed)

        self.table = item_tree(["Column in the file", "Mean", "Unit", "Imported as"])
        self.table.currentItemChanged.connect(self._show_column)
        self.variable, self.unit, self.level = combo(_TARGETS, width=18), combo(width=8), NumberEdit(empty="optional")
        self.level.setFixedWidth(76)
        self.variable.activated.connect(lambda: self._map_changed(keep_unit=False))
        self.unit.activated.connect(lambda: self._map_changed(keep_unit=True))
        self.level.editingFinished.connect(
            lambda: self._map_changed(keep_unit=True) if self.level.isModified() else None
        )
        self._editor = panel(
            row(label("Holds"), (self.variable, 1), label("in"), self.unit, label("at height (m)"), self.level)
        )
        self.question, self.notes = label(role="problem", wrap=True), label(role="quiet", wrap=True)
        remarks = scrolling(panel(column(self.question, self.notes, STRETCH)))
        self.setLayout(
            column(choices, (split((panel(column(self.table, self._editor)), 5), (remarks, 3)), 1), spacing=10)
        )

    def show_file(self, options: ReadOptions, reading: Reading | None, problem: BaseException | None) -> None:
        self._options = options
        self.zone.setEditText(options.timezone or "")
        for name, box in self.boxes.items():
            box.setCurrentIndex(box.findData(getattr(options, name) or ""))
        asked = problem.option if isinstance(problem, OpenQuestion) else ""
        for name, box in {"timezone": self.zone, **self.boxes}.items():
            restyle(box, "asked", name == asked)
        notes = [note for note in reading.notes() if note not in str(problem)] if reading else []
        unread = [for_window(note) for note in notes if note.startswith("Not read")]
        notes = [note for note in notes if not note.startswith("Not read")]
        show_text(self.question, "\n\n".join([describe_failure(problem), *unread] if problem else unread))
        self.notes.setText("\n\n".join(map(for_window, notes)))

        selected = before.source if (before := self._selected()) else None
        self._columns = list(reading.columns.values()) if reading else []
        self._columns += [
            ColumnSummary(wish.column, None, None, None) for wish in options.maps if wish.target in TIME_ROLES
        ]
        self.table.blockSignals(True)
        self.table.clear()
        for one in self._columns:
            target = self._target(one)
            meaning = next(text for text, name in _TARGETS if name == target) if target != IGNORE else ""
            height = "" if one.height is None else f" at {one.height:g} m"
            item = QTreeWidgetItem(self.table, [one.source, number(one.mean, 5), one.unit or "", meaning + height])
            item.setToolTip(0, tip(one.source))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            if one.source == selected or one is self._columns[0]:
                self.table.setCurrentItem(item)
        self.table.blockSignals(False)
        self._show_column()

    def _target(self, one: ColumnSummary) -> str:
        return next((wish.target for wish in self._options.maps if wish.column == one.source), one.variable or IGNORE)

    def _selected(self) -> ColumnSummary | None:
        index = self.table.currentIndex().row()
        return self._columns[index] if 0 <= index < len(self._columns) else None

    def _show_column(self) -> None:
        one = self._selected()
        self._editor.setEnabled(one is not None)
        self.variable.setCurrentIndex(self.variable.findData(self._target(one) if one else IGNORE))
        variable = VARIABLES.get(one.variable or "") if one else None
        units = (
            [(unit.symbol or "1", unit.symbol or "1") for unit in units_of(variable.measure.dimension)]
            if variable
            else []
        )
        fill_combo(self.unit, units, (one.unit or variable.unit or "1") if one and variable else "")
        self.level.setText("" if one is None or one.height is None else f"{one.height:g}")
        for widget in (self.unit, self.level):
            widget.setEnabled(variable is not None)

    def _emit(self, options: ReadOptions) -> None:
        if options != self._options:
            self._options = options
            self.changed.emit(options)

    def _choices_changed(self) -> None:
        try:
            values: dict[str, Any] = {name: box.currentData() or None for name, box in self.boxes.items()}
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
            self._emit(self._options.updated(ReadOptions(maps=(wish,))))
