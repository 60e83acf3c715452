"""Adding a platform, or changing one."""

from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from app.campaign.describing import save_platform
from core.errors import FluxvanError
from core.measurements.campaign import Platform
from gui.dialogs.form_dialog import FormDialog
from gui.session import Session
from gui.theme import icon
from gui.widgets.basics import NumberEdit, button, combo

_KINDS = (
    ("Mobile: a van or a bicycle", "mobile"),
    ("Tower: fluxes above the roofs", "tower"),
    ("Station: weather or traffic counts", "station"),
)
_NUMBERS = {
    "latitude": ("Latitude", "°, north positive", ("tower", "station")),
    "longitude": ("Longitude", "°, east positive", ("tower", "station")),
    "height": ("Measuring height", "m", ("mobile", "tower", "station")),
    "displacement": ("Displacement", "m", ("tower",)),
    "roughness": ("Roughness length", "m", ("tower", "station")),
}
_FURTHER = "displacement", "roughness"
_PURPOSES = {"mobile": "of the inlet above the road", "tower": "for footprints", "station": "optional"}


class PlatformDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, platform: Platform | None = None) -> None:
        super().__init__(parent, "Edit platform" if platform else "Add platform", "Save" if platform else "Add")
        self.session, self.platform = session, platform
        self.name = QLineEdit(platform.name if platform else "", placeholderText="Such as van or tower")
        self.kind = combo(_KINDS, platform.kind if platform else None)
        self.numbers = {name: NumberEdit(getattr(platform, name, None), "optional") for name in _NUMBERS}
        self._form = QFormLayout(verticalSpacing=8)
        self._form.addRow("Name", self.name)
        self._form.addRow("Kind", self.kind)
        self.more = button("More settings", role="fold", name="more_settings")
        self.more.setCheckable(True)
        self.more.setChecked(any(self.numbers[name].text() for name in _FURTHER))
        for name, (text, unit, _) in _NUMBERS.items():
            if name == _FURTHER[0]:
                self._form.addRow(self.more)
            self._form.addRow(f"{text} ({unit})", self.numbers[name])
        self.more.toggled.connect(self._enable_numbers)
        self.set_content(self._form)
        self.kind.currentIndexChanged.connect(self._enable_numbers)
        self._enable_numbers()

    def _enable_numbers(self) -> None:
        kind, more = self.kind.currentData(), self.more.isChecked()
        for name, (_, _, kinds) in _NUMBERS.items():
            self.numbers[name].setEnabled(kind in kinds)
            self.numbers[name].setPlaceholderText(_PURPOSES[kind])
            self._form.setRowVisible(self.numbers[name], kind in kinds and (more or name not in _FURTHER))
        self._form.setRowVisible(self.more, kind != "mobile")
        self.more.setIcon(icon("down" if more else "right"))
        self.adjustSize()

    def reveal(self, name: str) -> NumberEdit:
        """The field of that name, or else the position's first."""
        self.more.setChecked(self.more.isChecked() or name in _FURTHER)
        return self.numbers.get(name, self.numbers["latitude"])

    def submit(self) -> None:
        typed = self.name.text().strip()
        if not self.platform and typed.casefold() in [one.name.casefold() for one in self.session.overview.platforms]:
            raise FluxvanError(f"There is a platform called {typed!r} already. Choose another name.")
        fields: dict[str, Any] = {
            name: edit.number(_NUMBERS[name][0]) if edit.isEnabled() else None for name, edit in self.numbers.items()
        }
        fields["kind"], old = self.kind.currentData(), self.platform.name if self.platform else typed
        self.session.change(
            "Saving", lambda path, _: save_platform(path, old, typed, **fields), self.succeed, self.fail
        )
