"""What all pages share."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from gui.session import Session

MARGIN = 14


class Page(QWidget):
    """A page catches up with the campaign when it is next seen."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._behind = True
        session.changed.connect(self._campaign_changed)

    @property
    def manual_page(self) -> str:
        """The one that F1 opens."""
        return "window"

    def refresh(self) -> None:
        raise NotImplementedError

    def release(self) -> None:
        """Let go of ports and threads, before the page is closed."""

    def _campaign_changed(self) -> None:
        self._behind = not self.isVisible()
        if not self._behind:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._behind:
            self._behind = False
            self.refresh()
