"""Verifying a campaign, and repeating its runs."""

from PySide6.QtWidgets import QLineEdit, QWidget

from app.analysing.repeating import repeat_runs, tally
from app.campaign.checking import check_campaign
from core.measurements.campaign import RAW_FILES
from core.progress import Progress, portion
from db.problems import Damaged, salvage_remedy
from gui.dialogs.form_dialog import FormDialog
from gui.session import Session
from gui.widgets.basics import button, column, item_list, label, panel, row
from gui.widgets.file_choice import ask_for_folder

_DAMAGED = "The campaign is damaged. Import a damaged log again, restore a backup, or salvage what is sound."


class CheckDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Check and repeat the runs", "Check")
        self._session = session
        self.verdict = label(
            "Every source is compared with its hash. Each run is then made again on this computer, and its "
            "numbers compared. Nothing is changed.",
            wrap=True,
        )
        self.folder = QLineEdit(placeholderText="Where the raw turbulence lies, if you have it")
        raw = panel(row(label("Raw files"), self.folder, button("Choose…", self._choose)))
        self.lines = item_list(wrap=True)
        self.salvage = button("Salvage what is sound…", self._salvage)
        self.set_content(column(self.verdict, raw, self.lines, self.salvage))
        self.salvage.hide()
        raw.setVisible(any(RAW_FILES in run.inputs for run in session.overview.runs))
        self.resize(720, 400)

    def _choose(self) -> None:
        for folder in ask_for_folder(self, "The folder of raw files"):
            self.folder.setText(str(folder))

    def _salvage(self) -> None:
        self.accept()
        self._session.follow(salvage_remedy(self._session.path))

    def fail(self, error: BaseException) -> None:
        super().fail(error)
        self.salvage.setVisible(isinstance(error, Damaged))

    def submit(self) -> None:
        path, folders = self._session.path, [self.folder.text()] * bool(self.folder.text().strip())

        def work(progress: Progress) -> tuple[str, list[str]]:
            checked, problems = check_campaign(path, portion(progress, 0, 0.1))
            if problems:
                return _DAMAGED, problems
            repeated = repeat_runs(path, folders, portion(progress, 0.1, 1))
            verdict = f"The campaign is whole: {checked} checked. {tally(repeated)}".strip()
            return verdict, [one.text for one in repeated]

        self.lines.clear()
        self.cancel.setText("Cancel")
        self._session.read("Checking", work, self._show, failed=self.fail)

    def _show(self, found: tuple[str, list[str]]) -> None:
        self.working = False
        self.verdict.setText(found[0])
        self.lines.addItems(found[1])
        self.salvage.setVisible(found[0] == _DAMAGED)
        self.confirm.setEnabled(True)
        self.cancel.setText("Close")

    def reject(self) -> None:
        self._session.jobs.cancel() if self.working else super().reject()
