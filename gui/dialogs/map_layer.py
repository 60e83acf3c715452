"""Adding a map layer, or changing how one is read."""

import re
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from app.imports.map_layers import add_map, holds_city, look_at_map
from core.checks import Check
from core.errors import FluxvanError
from core.maps.classes import OTHER, cover_of, named_classes, unnamed_class
from core.maps.sources import LAND_COVER, MAP_KINDS, STREETS
from core.measurements.campaign import LayerInfo
from core.quantities.variables import COVERS
from devices.files.input_file import InputFile
from devices.files.map_files import read_classes
from gui.dialogs.city_map import CityMapDialog
from gui.dialogs.remedy_dialog import RemedyDialog
from gui.session import Session
from gui.widgets.basics import STRETCH, button, clear, column, combo, fill_combo, label, panel, row, scrolling
from gui.widgets.file_choice import ask_to_open

if TYPE_CHECKING:
    from core.maps.description import Description

_HINTS = {
    "canopy": "cdsm|canopy|chm|(?<!s)tree",
    "surface": "dsm|surface",
    "terrain": "dem|dtm|terrain",
    "building-height": "height",
    "population": "pop",
    STREETS: "street|road",
    LAND_COVER: r"land|cover|use|(?<![a-z])lc",
}


def likely_kind(name: str) -> str:
    usual = STREETS if name.lower().endswith("json") else LAND_COVER
    return next((kind for kind, words in _HINTS.items() if re.search(words, name.lower())), usual)


class MapLayerDialog(RemedyDialog):
    def __init__(self, parent: QWidget, session: Session, file: InputFile, layer: LayerInfo | None = None) -> None:
        super().__init__(parent, session, "Map layer", "Save" if layer else "Add")
        self.file, options = file, layer.options if layer else {}
        self._found: Description | None = None
        self._named: dict[str, list[str]] = options.get("classes", {})
        self._first_field = options.get("field")
        self.classes: dict[str, tuple[QLineEdit, QComboBox]] = {}
        kinds = [
            (f"{one.title} ({one.unit})" if one.unit else one.title, name)
            for name, one in MAP_KINDS.items()
            if one.holds != "city"
        ]
        self.kind, self.field = combo(kinds, layer.kind if layer else likely_kind(file.name)), combo()
        self.kind.setEnabled(layer is None)
        self.crs = QLineEdit(options.get("crs", ""), placeholderText="the file's own, or such as EPSG:27700")
        self._about, self._rows = label("Reading…", "quiet", wrap=True), column(spacing=4)
        self._form = QFormLayout(verticalSpacing=8)
        self._form.addRow("It holds", self.kind)
        self._form.addRow("In the property", self.field)
        self.unit, self._first_unit = combo(), options.get("unit")
        self._unit_title = label("As")
        self._form.addRow(self._unit_title, self.unit)
        self._form.addRow("Coordinate system", self.crs)
        heading = row(label("Classes", "heading"), STRETCH, button("Names from a table…", self._load_names))
        self._table = panel(column(heading, (scrolling(panel(column(self._rows, STRETCH))), 1)))
        self._table.setMinimumHeight(300)
        self.set_content(column(label(file.name, "heading", wrap=True), self._about, self._form, (self._table, 1)))
        self.controls = {
            "kind": ("Choose what it holds", self.kind),
            "field": ("Choose the property", self.field),
            "unit": ("Choose the unit", self.unit),
            "crs": ("Type the coordinate system", self.crs),
        }
        self.kind.currentIndexChanged.connect(self._show_classes)
        self.field.currentIndexChanged.connect(self._show_classes)
        self.crs.editingFinished.connect(self._look)
        self._show_classes()
        self._look()

    def _look(self) -> None:
        if self._found is None and not self.working:
            crs, self.working = self.crs.text().strip(), True
            self.confirm.setEnabled(False)
            self.session.read("Reading the map", lambda _: look_at_map(self.file, crs), self._show, failed=self._unread)

    def _unread(self, error: BaseException) -> None:
        self._about.setText("")
        self.fail(error)

    def _show(self, found: "Description") -> None:
        self._found, self.working = found, False
        self.confirm.setEnabled(True)
        self.clear_problem()
        west, east, south, north = found.bounds
        self._about.setText(
            f"{found.size} in {found.system}, around {(south + north) / 2:.4f}, {(west + east) / 2:.4f}."
        )
        fill_combo(self.field, [(name, name) for name in found.codes if name], self._first_field)
        self._show_classes()

    def _show_classes(self) -> None:
        holds = MAP_KINDS[self.kind.currentData()].holds
        fill_combo(
            self.unit,
            [(one.title, name) for name, one in MAP_KINDS[self.kind.currentData()].units.items()],
            self._first_unit,
        )
        has_widths = self._found is not None and "width" in self._found.codes
        self._form.setRowVisible(self.unit, has_widths if holds == "lines" else self.unit.count() > 0)
        self._unit_title.setText("Widths in" if holds == "lines" else "As")
        self._form.setRowVisible(self.field, self.field.count() > 0 and holds != "lines")
        codes = self._found.codes.get(self.field.currentData() or "") if self._found and holds == "classes" else None
        self._table.setVisible(bool(codes))
        clear(self._rows)
        self.classes = {}
        for code in codes or ():
            name, cover = self._named.get(code) or unnamed_class(code)
            edit, box = QLineEdit(name), combo([(one.capitalize(), one) for one in (*COVERS, OTHER)], cover)
            edit.textEdited.connect(partial(self._guess_cover, box))
            self.classes[code] = edit, box
            self._rows.addWidget(panel(row((label(code), 1), (edit, 4), label("counts as", "quiet"), (box, 2))))
        self.adjustSize()

    @staticmethod
    def _guess_cover(box: QComboBox, name: str) -> None:
        box.setCurrentIndex(box.findData(cover_of(name)))

    def _load_names(self) -> None:
        for path in ask_to_open(self, "A table of codes and names", [".csv"]):
            try:
                self._named = read_classes(str(path))
            except FluxvanError as error:
                self.fail(error)
            self._show_classes()

    def submit(self) -> None:
        kind, crs = self.kind.currentData(), self.crs.text().strip()
        classes = named_classes((code, edit.text(), box.currentData()) for code, (edit, box) in self.classes.items())
        unit = self.unit.currentData()
        field = None if kind == STREETS else self.field.currentData()
        self.session.change(
            "Adding the map",
            lambda path, _: add_map(path, self.file, kind, crs=crs, field=field, unit=unit, classes=classes),
            self._added,
            self.fail,
        )

    def _added(self, sentences: list[str]) -> None:
        self.session.tell(" ".join(one for one in sentences if not isinstance(one, Check) or one.is_raised))
        self.succeed()


def add_maps(parent: QWidget, session: Session, files: list[InputFile]) -> None:
    """One dialog after another."""
    if not files:
        return
    try:
        is_city = holds_city(files[0], None)
    except FluxvanError as error:
        session.report(error)
        return add_maps(parent, session, files[1:])
    dialog = (CityMapDialog if is_city else MapLayerDialog)(parent, session, files[0])
    dialog.finished.connect(lambda: add_maps(parent, session, files[1:]))
    dialog.open()
