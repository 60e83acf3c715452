"""Opting in to map tiles from the internet."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from devices.base_maps.online import OPENSTREETMAP, OPENSTREETMAP_ATTRIBUTION
from gui.base_map_choice import base_map_choice
from gui.dialogs.form_dialog import FormDialog
from gui.session import Session
from gui.widgets.basics import column, label

_TERMS = (
    "Fluxvan will ask this server for the tiles that are in view, which tells it where you are looking. It keeps them "
    "for a week, fetches nothing ahead, and puts none into reports. OpenStreetMap's policy does not allow offline use: "
    "for the field, choose an MBTiles or GeoTIFF file instead."
)


class OnlineTilesDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Online base map", "Use online tiles")
        self.session = session
        self.address, self.attribution = QLineEdit(OPENSTREETMAP), QLineEdit(OPENSTREETMAP_ATTRIBUTION)
        form = QFormLayout(verticalSpacing=8)
        form.addRow("Tile address", self.address)
        form.addRow("Attribution", self.attribution)
        self.set_content(column(label(_TERMS, wrap=True), form, spacing=12))

    def submit(self) -> None:
        base_map_choice.choose(self.session, "", self.address.text(), self.attribution.text(), self.succeed, self.fail)
