"""The Report page: choose runs, see the report, save it."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence
from PySide6.QtWidgets import QListWidgetItem, QStackedWidget, QTextBrowser

from app.reporting import compose_report, write_report
from core.analysis.registry import ANALYSES, find_analysis
from core.progress import Progress
from core.report.document import to_html
from gui.pages.page import MARGIN, Page
from gui.session import Session
from gui.widgets.basics import EmptyState, button, column, item_list, label, panel, row
from gui.widgets.file_choice import ask_to_save

_RUN_ID = Qt.ItemDataRole.UserRole


class ReportPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.runs = item_list(wrap=True)
        self.save_button = button("Save report…", self._save, "primary")
        self.save_button.setShortcut(QKeySequence("Ctrl+S"))
        self._open_button = button("Open it in the browser", self._open_saved)
        self._open_button.hide()
        hint = "The report is one HTML file that opens offline, with an interactive map that this preview lacks."
        side = panel(
            column(
                label("Runs in the report", "heading"),
                (self.runs, 1),
                label(hint, "quiet", wrap=True),
                self.save_button,
                self._open_button,
            )
        )
        side.setFixedWidth(250)
        self.preview = QTextBrowser(openLinks=False)
        self.preview.setStyleSheet("QTextBrowser { background: white; color: #1c2330; }")  # a page, in either theme
        self.preview.document().setDocumentMargin(20)
        self._content = panel(row(side, (self.preview, 1), spacing=18))
        self._empty = EmptyState(
            "Nothing to report yet",
            "Import your logs and run an analysis. The report then gathers its findings, maps and methods.",
            button("Import logs…", session.import_wanted.emit, "primary"),
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self._content)
        self.setLayout(column(self._stack, margin=MARGIN))
        self._saved: Path | None = None
        self.runs.itemChanged.connect(self._make_preview)

    def refresh(self) -> None:
        overview = self.session.overview
        self._stack.setCurrentWidget(self._content if overview.sources else self._empty)
        runs = [run for run in reversed(overview.runs) if run.analysis in ANALYSES]
        chosen = self._chosen() if len(runs) == self.runs.count() else [run.id for run in overview.latest_runs()]
        self.runs.blockSignals(True)
        self.runs.clear()
        for run in runs:
            text = f"Run {run.id} · {find_analysis(run.analysis).title}" + " (out of date)" * overview.is_out_of_date(
                run
            )
            item = QListWidgetItem(text, self.runs)
            item.setData(_RUN_ID, run.id)
            item.setCheckState(Qt.CheckState.Checked if run.id in chosen else Qt.CheckState.Unchecked)
        self.runs.blockSignals(False)
        if overview.sources:
            self._make_preview()

    def _chosen(self) -> list[int]:
        items = [self.runs.item(index) for index in range(self.runs.count())]
        return sorted(item.data(_RUN_ID) for item in items if item.checkState() == Qt.CheckState.Checked)

    def _make_preview(self) -> None:
        path, runs, width = self.session.path, self._chosen(), min(self.window().width() - 530, 900)

        pixels = round(width * self.devicePixelRatioF())  # the viewer scales pictures badly

        def work(progress: Progress) -> str:
            return to_html(compose_report(path, runs, progress, pixels), width)

        self.preview.setPlainText("Preparing the preview…")
        self.session.read("Preparing the report", work, self.preview.setHtml, "preview", self._no_preview)

    def _no_preview(self, error: BaseException) -> None:
        self.preview.setPlainText("No preview. Tick a run to make it again.")
        self.session.report(error)

    def _save(self) -> None:
        path, runs = self.session.path, self._chosen()
        if out := ask_to_save(self, "Save the report", f"{path.stem} report", [".html"]):
            self.session.read(
                "Writing the report",
                lambda progress: write_report(path, out, runs, progress),
                lambda _: self._written(out),
            )

    def _written(self, out: Path) -> None:
        self._saved = out
        self._open_button.show()
        self.session.tell(f"Wrote {out}.")

    def _open_saved(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._saved))):
            self.session.tell(f"No browser answered. Open {self._saved} in one yourself.")
