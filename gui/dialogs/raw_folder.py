"""A dropped folder of raw turbulence leads to eddy covariance."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtWidgets import QBoxLayout, QWidget

from core.progress import Progress
from gui.dialogs.platform import PlatformDialog
from gui.session import Session
from gui.widgets.basics import STRETCH, button, column, label, row

if TYPE_CHECKING:
    from gui.pages.analyses import AnalysesPage
    from gui.window import MainWindow


class RawFolderDialog(PlatformDialog):
    """Adds the tower that the fluxes will belong to."""

    def __init__(self, parent: QWidget, session: Session, folder: Path, import_instead: Callable[[], object]) -> None:
        super().__init__(parent, session)
        self.setWindowTitle("Fluxes from raw files")
        self.name.setText("tower")
        self.kind.setCurrentIndex(self.kind.findData("tower"))
        self.kind.setEnabled(False)
        self.confirm.setText("Continue")
        text = (
            f"{folder.name} holds a sonic's raw data. Eddy covariance works out the fluxes from the files where they "
            "lie. Describe their tower: its height matters most. LI-COR's .ghg files state all this themselves."
        )
        self.instead = button("Import the readings instead…", self.reject)
        self.instead.clicked.connect(lambda: import_instead())
        cast(QBoxLayout, self.layout()).insertLayout(0, column(label(text, wrap=True), row(self.instead, STRETCH)))
        self.reveal("displacement")
        for edit in self.numbers.values():
            edit.setPlaceholderText("if known")
        self.numbers["latitude"].setFocus()


def take_folder(window: "MainWindow", folder: Path, import_logs: Callable[[], object]) -> None:
    session, details = window.session, window.session.overview.details

    def look(progress: Progress) -> bool:
        from app.analysing.raw_files.recognising import holds_raw_turbulence

        return holds_raw_turbulence(folder, details)

    def fill_form() -> None:
        window.show_page("analyses")
        cast("AnalysesPage", window.page("analyses")).take_raw_files(folder)
        session.tell(
            f"The raw files in {folder.name} are read where they lie. Describe the instruments, and press Run. "
            "To import them instead, drop the files themselves."
        )

    def offer(is_raw: bool) -> None:
        if not is_raw:
            import_logs()
        elif any(one.kind == "tower" for one in session.overview.platforms):
            fill_form()
        else:
            dialog = RawFolderDialog(window, session, folder, import_logs)
            dialog.accepted.connect(fill_form)
            dialog.open()

    session.read("Looking at the folder", look, offer)
