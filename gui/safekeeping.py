"""What keeps a campaign safe and lets others trust it: backups, checks and copies."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from core.progress import Progress
from gui.session import Session
from gui.widgets.file_choice import ask_to_save

if TYPE_CHECKING:
    from app.campaign.backups import Backup

_FIRST_LOOK, _LOOK_EVERY = 15_000, 120_000  # ms


class Safekeeping(QObject):
    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._told_of = ""
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(self.back_up)
        session.opened.connect(self._opened)
        session.recording_changed.connect(self._recording_changed)

    def _opened(self) -> None:
        self.timer.start(_FIRST_LOOK)
        self._look_at_place()

    def _recording_changed(self) -> None:
        self.back_up(at_once=True)
        if self._session.is_recording:
            self._look_at_place()

    def _look_at_place(self) -> None:
        path, recording = self._session.path, self._session.is_recording

        def look(progress: Progress) -> str:
            from app.campaign.backups import place_warning

            return place_warning(path, recording)

        self._session.read("Looking at its folder", look, self._warn, "place")

    def _warn(self, text: str) -> None:
        if text:
            self._session.message.emit(text, True)

    def back_up(self, at_once: bool = False) -> None:
        path = self._session.path

        def work(progress: Progress) -> "Backup | None":
            from app.campaign.backups import back_up_if_due

            return back_up_if_due(path, at_once)

        self.timer.start(_LOOK_EVERY)
        if not self._session.is_recording:
            self._session.jobs.start(
                "Backing up", work, lambda _: None, self._no_backup, "backup", gives_way=not at_once
            )

    def _no_backup(self, error: BaseException) -> None:
        if str(error) != self._told_of:  # once, not every two minutes
            self._told_of = str(error)
            self._session.report(error)

    def send_copy(self) -> None:
        path = self._session.path

        def work(out: Path, progress: Progress) -> str:
            from app.campaign.copying import send_copy

            return send_copy(path, out, progress)

        if out := ask_to_save(self._window, "Send a copy", f"{path.stem} copy", [".fluxvan"]):
            self._session.read("Making the copy", lambda progress: work(out, progress), self._session.tell)

    def check(self) -> None:
        from gui.dialogs.checking import CheckDialog

        CheckDialog(self._window, self._session).open()

    def salvage(self, path: Path) -> None:
        from gui.dialogs.salvaging import SalvageDialog

        SalvageDialog(self._window, self._session, path).open()

    def restore(self) -> None:
        from gui.dialogs.restoring import RestoreDialog

        RestoreDialog(self._window, self._session).open()
