"""A form built from an analysis's settings: the few that matter, and the rest folded."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QMenu, QVBoxLayout, QWidget

from core.analysis.settings import SettingInfo, Settings, as_text, describe, flatten, main_first
from core.errors import SettingsProblem
from gui.theme import icon
from gui.widgets.basics import (
    STRETCH,
    Fold,
    NumberEdit,
    button,
    column,
    combo,
    fill_combo,
    grid,
    label,
    panel,
    row,
    tip,
)


def _any_changed(infos: Iterable[SettingInfo], values: Mapping[str, Any]) -> bool:
    return any(as_text(values.get(info.key, info.default)) != as_text(info.default) for info in infos)


def _put(editor: QWidget, value: Any) -> None:
    if isinstance(editor, QCheckBox):
        editor.setChecked(bool(value))
    elif isinstance(editor, QComboBox):
        editor.setCurrentIndex(max(editor.findData(value), 0))
    elif isinstance(editor, QLineEdit):
        editor.setText(as_text(value))


class _Ticks(QMenu):
    """Fills a list of names, with commas between, by ticking them."""

    def __init__(self, edit: QLineEdit) -> None:
        super().__init__(edit)
        self._edit, self.names = edit, list[str]()
        opener = edit.addAction(icon("down"), QLineEdit.ActionPosition.TrailingPosition)
        opener.setToolTip("Choose from a list")
        opener.triggered.connect(self._open)
        self.triggered.connect(self._write)

    def _open(self) -> None:
        self.clear()
        chosen = {name.strip().casefold() for name in self._edit.text().split(",")}
        for name in self.names:
            action = self.addAction(name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name.casefold() in chosen)
        self.popup(self._edit.mapToGlobal(self._edit.rect().bottomLeft()))

    def _write(self) -> None:
        ticked = zip(self.names, self.actions(), strict=False)
        self._edit.setText(",".join(name for name, action in ticked if action.isChecked()))


class _Fields(QWidget):
    """A row for each setting: label, editor and unit. Editors are named by their key."""

    def __init__(self, infos: Iterable[SettingInfo], pickers: Iterable[str] = ()) -> None:
        super().__init__()
        self.infos = {info.key: info for info in infos}
        self.editors: dict[str, QWidget] = {}
        self._helpers: dict[str, QVBoxLayout] = {}
        cells = self._cells = grid(6, 4)
        self.setLayout(cells)
        cells.setContentsMargins(0, 0, 0, 4)
        cells.setColumnStretch(0, 1)
        for index, (name, info) in enumerate(self.infos.items()):
            editor = self.editors[name] = combo(width=6) if info.key in pickers else self._editor(info)
            editor.setObjectName(info.key)
            editor.setAccessibleName(info.label)
            editor.setFixedWidth(108)
            text, unit = label(info.label, wrap=True), label(info.unit, "quiet", wrap=True)
            unit.setFixedWidth(64)
            limits = f"From {info.limits[0]:g} to {info.limits[1]:g}." if info.limits else ""
            wide = not info.unit and info.kind in ("text", "choice", "numbers")  # words take the unit's room too
            if wide:
                editor.setFixedWidth(178)
            for place, widget in enumerate((text, editor) if wide else (text, editor, unit)):
                widget.setToolTip(tip(f"{info.help} {limits}".strip()))
                cells.addWidget(widget, 2 * index, place, 1, 2 if wide and place else 1)
        self.set_values({})

    def add_below(self, key: str, helper: QWidget) -> None:
        if key not in self._helpers:
            self._helpers[key] = column(spacing=3)
            self._cells.addLayout(self._helpers[key], 2 * list(self.infos).index(key) + 1, 0, 1, 3)
        self._helpers[key].insertWidget(0, helper)

    @staticmethod
    def _editor(info: SettingInfo) -> QWidget:
        if info.kind == "switch":
            return QCheckBox()
        if info.kind == "choice":
            choices = [(info.choice_name(one), one) for one in info.choices]
            return combo([(info.empty.capitalize(), "")] * info.optional + choices, width=6)
        if info.kind in ("number", "integer"):
            return NumberEdit(empty=info.empty or as_text(info.default))
        return QLineEdit(placeholderText=info.empty or as_text(info.default))

    def values(self) -> dict[str, Any]:
        """An editor left empty stands for the default."""
        found: dict[str, Any] = {}
        for name, editor in self.editors.items():
            if isinstance(editor, QCheckBox):
                found[name] = editor.isChecked()
            elif isinstance(editor, QComboBox):
                found[name] = editor.currentData()
            elif isinstance(editor, QLineEdit):
                found[name] = editor.plain() if isinstance(editor, NumberEdit) else editor.text().strip()
        return {name: value for name, value in found.items() if value not in ("", None)}

    def set_values(self, values: Mapping[str, Any]) -> bool:
        """Returns whether any differs from its default."""
        for name, editor in self.editors.items():
            _put(editor, values.get(name, self.infos[name].default))
        return _any_changed(self.infos.values(), values)


class _WhenShown(QWidget):
    """A group whose editors are made only once it is unfolded. A form may have a hundred."""

    def __init__(self, info: SettingInfo) -> None:
        super().__init__()
        self._info, self._values = info, dict[str, Any]()
        self._fields: _Fields | None = None

    def _built(self) -> _Fields:
        if self._fields is None:
            self._fields = _Fields(self._info.children)
            self._fields.set_values(self._values)
            help = [label(self._info.help, "quiet", wrap=True)] if self._info.help else []
            self.setLayout(column(*help, self._fields, spacing=3))
        return self._fields

    def setVisible(self, visible: bool) -> None:
        if visible:
            self._built()
        super().setVisible(visible)

    def editor(self, key: str) -> QWidget | None:
        return self._built().editors.get(key)

    def values(self) -> dict[str, Any]:
        return self._fields.values() if self._fields else self._values

    def set_values(self, values: Mapping[str, Any]) -> bool:
        self._values = {info.key: values[info.key] for info in self._info.children if info.key in values}
        return self._fields.set_values(values) if self._fields else _any_changed(self._info.children, values)


class _Group(QWidget):
    """The main settings, and under one fold the others and a fold for each group of them. Keys are dotted."""

    def __init__(
        self, infos: tuple[SettingInfo, ...], pickers: Iterable[str] = (), more: str = "More settings"
    ) -> None:
        super().__init__()
        main, rest = main_first(infos)
        self.main, self._others = _Fields(main, pickers), _Fields([one for one in rest if not one.children], pickers)
        self._groups: dict[str, tuple[Fold, _WhenShown | _NumberedGroups]] = {}
        for info in rest:
            if info.children:
                numbered = info.kind == "numbered groups"
                group = _NumberedGroups(info) if numbered else _WhenShown(info)
                self._groups[info.key] = Fold("Typed for single rounds" if numbered else info.label, group), group
        self._more = Fold(more, panel(column(self._others, *(fold for fold, _ in self._groups.values()), spacing=3)))
        self.setLayout(column(self.main, self._more, spacing=3))
        self._more.setVisible(bool(rest))

    def values(self) -> dict[str, Any]:
        found = self.main.values() | self._others.values()
        for _, group in self._groups.values():
            found |= group.values()
        return found

    def reveal(self, key: str) -> QWidget | None:
        """The editor of a setting, with its folds opened."""
        if key in self.main.editors:
            return self.main.editors[key]
        self._more.set_open(True)
        if (name := key.partition(".")[0]) not in self._groups:
            return self._others.editors.get(key)
        fold, group = self._groups[name]
        fold.set_open(True)
        return group.editor(key)

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Folds open where they hold a changed value, so that none is hidden."""
        self.main.set_values(values)
        changed = [self._others.set_values(values)]
        for fold, group in self._groups.values():
            changed.append(group.set_values(values))
            fold.set_open(changed[-1])
        self._more.set_open(any(changed))


class _NumberedGroups(QWidget):
    """A card for each number. Within a card, keys have N in its place."""

    def __init__(self, info: SettingInfo) -> None:
        super().__init__()
        self._info = info
        self._entries: dict[QWidget, tuple[NumberEdit, _Group]] = {}
        self._list = column()
        add = button("Add a round", self._add, name=f"{info.key}.add")
        self.setLayout(column(label(info.help, "quiet", wrap=True), self._list, row(add, STRETCH), spacing=4))

    def _add(self, number: float | None = None) -> _Group:
        edit, group = NumberEdit(number or len(self._entries) + 1), _Group(self._info.children, more="More values")
        edit.setFixedWidth(44)
        remove = button("Remove")
        card = panel(column(row(label(self._info.label), edit, STRETCH, remove), group, margin=6), "card")
        remove.clicked.connect(lambda: self._remove(card))
        self._entries[card] = edit, group
        self._list.addWidget(card)
        return group

    def _remove(self, card: QWidget) -> None:
        del self._entries[card]
        card.hide()
        card.deleteLater()

    def _numbered(self, key: str) -> tuple[str, str]:
        """The number in a key, and the key as a card has it."""
        number, _, name = key.removeprefix(f"{self._info.key}.").partition(".")
        return number, f"{self._info.key}.N.{name}"

    def editor(self, key: str) -> QWidget | None:
        number, in_card = self._numbered(key)
        if not number.isdecimal():
            return None
        card = next((group for edit, group in self._entries.values() if edit.plain() == number), None)
        return (card or self._add(int(number))).reveal(in_card)

    def values(self) -> dict[str, Any]:
        numbers = [edit.plain() for edit, _ in self._entries.values()]
        if not all(number.isdecimal() for number in numbers) or len(set(numbers)) < len(numbers):
            raise SettingsProblem(f"Each “{self._info.label}” needs a whole number of its own.")
        return {
            key.replace(".N.", f".{edit.plain()}."): value
            for edit, group in self._entries.values()
            for key, value in group.values().items()
        }

    def set_values(self, values: Mapping[str, Any]) -> bool:
        for card in list(self._entries):
            self._remove(card)
        by_number = defaultdict[str, dict[str, Any]](dict)
        for key, value in values.items():
            if key.startswith(f"{self._info.key}."):
                number, in_card = self._numbered(key)
                by_number[number][in_card] = value
        for number, own in by_number.items():
            self._add(int(number)).set_values(own)
        return bool(by_number)


class SettingsForm(QWidget):
    """`pickers` are the text settings that name a platform."""

    def __init__(self, model: type[Settings], pickers: Iterable[str]) -> None:
        super().__init__()
        self._group = _Group(describe(model), list(pickers))
        layout = column(self._group, STRETCH)
        layout.setContentsMargins(0, 0, 6, 0)
        self.setLayout(layout)
        self.set_values({})

    def add_helper(self, helper: QWidget, below: str = "") -> None:
        """Below the main setting that it fills in; by default, the last."""
        self._group.main.add_below(below or list(self._group.main.infos)[-1], helper)

    def offer(self, key: str, names: Iterable[str]) -> None:
        if box := self.findChild(QComboBox, key):
            fill_combo(box, [("Automatic", ""), *((name, name) for name in names)])
        elif edit := self.findChild(QLineEdit, key):
            (edit.findChild(_Ticks) or _Ticks(edit)).names = list(names)

    def values(self) -> dict[str, Any]:
        return self._group.values()

    def set_values(self, values: Mapping[str, Any]) -> None:
        self._group.set_values(flatten(values))

    def reveal(self, key: str) -> QWidget | None:
        return self._group.reveal(key)

    def set_value(self, key: str, value: Any) -> None:
        """The others stay as they are."""
        if editor := self.reveal(key):
            _put(editor, value)
