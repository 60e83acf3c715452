"""The Report page: choose a report or a day's summary, see its pages, save it."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidgetItem, QStackedWidget

from app.handover.choosing_runs import SideTrial, default_runs, side_trials
from app.handover.reporting import (
    REPORT_ENDINGS,
    Pictures,
    compose_report,
    compose_summary,
    cover_of,
    is_for_print,
    save_paper,
)
from core.measurements.campaign import Run
from core.methods.registry import ANALYSES, find_analysis
from core.progress import Progress, portion
from core.report.blocks import Paper
from core.report.day_logs import field_days
from core.report.pdf import to_pages
from gui.base_map_choice import base_map_choice
from gui.pages.page import MARGIN, Page
from gui.session import Session, describe_failure
from gui.theme import preferences
from gui.widgets.basics import STRETCH, EmptyState, button, column, combo, fill_combo, item_list, label, panel, row
from gui.widgets.file_choice import ask_to_open, ask_to_save, open_outside
from gui.widgets.pages_view import PagesView

_RUN_ID = Qt.ItemDataRole.UserRole


def _tick(item: QListWidgetItem, ticked: bool) -> None:
    item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)


class ReportPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.choice, self.runs = combo(), item_list(wrap=True)
        self.title, self.authors = QLineEdit(), QLineEdit()
        self._logo_button, self._no_logo = button("", self._choose_logo), button("Remove", lambda: self._set_logo(""))
        self.save_button = button("Save…", self._save, "primary")
        self.save_button.setShortcut(QKeySequence("Ctrl+S"))
        self._open_button = button("Open it, to read or print", self._open_saved)
        self._open_button.hide()
        self._runs_part = panel(column(label("Runs in the report", "heading"), (self.runs, 1)))
        side = panel(
            column(
                self.choice,
                column(label("Title", "quiet"), self.title, label("Authors", "quiet"), self.authors, spacing=2),
                row((self._logo_button, 1), self._no_logo),
                (self._runs_part, 100),
                STRETCH,
                label("Save it as PDF, or as one HTML file with maps that pan and zoom offline.", "quiet", wrap=True),
                self.save_button,
                self._open_button,
            )
        )
        side.setFixedWidth(280)
        self.preview = PagesView()
        self._trials: list[SideTrial] = []  # still to be asked about
        self._offered: dict[str, list[tuple[int, bool]]] = {}  # each analysis's runs and their stars, as last listed
        self._listed_from: Path | None = None
        self.question = label(wrap=True)
        self.take_usual = button("", lambda: self._answer(self._trials[0].usual))
        self.take_latest = button("", lambda: self._answer(self._trials[0].latest))
        self._asking = panel(row((self.question, 1), self.take_usual, self.take_latest, margin=8), "lead")
        self._content = panel(row(side, (column(self._asking, (self.preview, 1)), 1), spacing=18))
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
        self._pictures: Pictures = {}
        self._has_preview = False
        self._pause = QTimer(self, singleShot=True, interval=500)  # in typing or ticking
        self._pause.timeout.connect(self._make_preview)
        for changed in (self.runs.itemChanged, self.title.textEdited, self.authors.textEdited):
            changed.connect(lambda: self._pause.start())
        self.choice.currentIndexChanged.connect(self._make_preview)
        self.choice.currentIndexChanged.connect(self._open_button.hide)  # it would open the paper before this one
        self.runs.itemChanged.connect(lambda item: self._settled(self._run_of(item).analysis))
        base_map_choice.changed.connect(self._base_map_changed)
        self._show_logo()

    @property
    def _logo(self) -> Path | None:
        """An institution's logo belongs to the computer, not to a campaign."""
        text = str(preferences().value("report/logo", ""))
        return Path(text) if text and Path(text).is_file() else None

    def _show_logo(self) -> None:
        self._logo_button.setText("Change the logo…" if self._logo else "Add a logo…")
        self._no_logo.setVisible(bool(self._logo))

    def _choose_logo(self) -> None:
        for file in ask_to_open(self, "A logo", [".png .jpg .jpeg .svg"]):
            self._set_logo(str(file))

    def _set_logo(self, text: str) -> None:
        preferences().setValue("report/logo", text)
        self._show_logo()
        self._make_preview()

    def show_latest_day(self) -> None:
        self.choice.setCurrentIndex(min(1, self.choice.count() - 1))

    @property
    def manual_page(self) -> str:
        return "reports"

    def refresh(self) -> None:
        overview, self._pictures = self.session.overview, {}
        self._stack.setCurrentWidget(self._content if overview.sources else self._empty)
        self.title.setPlaceholderText(overview.details.name)
        self.authors.setPlaceholderText(overview.details.people)
        days = [(f"Field day {day}", str(day)) for day in reversed(field_days(overview))]
        fill_combo(self.choice, [("Campaign report", ""), *days])
        self._list_runs()
        self._has_preview = False

    def _list_runs(self) -> None:
        """The user's ticks and answers hold for each analysis until its runs or stars change."""
        overview, offered = self.session.overview, dict[str, list[tuple[int, bool]]]()
        runs = [run for run in reversed(overview.runs) if run.analysis in ANALYSES]
        for run in runs:
            offered.setdefault(run.analysis, []).append((run.id, run.starred))
        before = self._offered if self._listed_from == self.session.path else {}
        same = {name for name in offered if offered[name] == before.get(name)}
        self._offered, self._listed_from = offered, self.session.path
        ticked, defaults = self._ticked(), [run.id for run in default_runs(overview)]
        answered = same - {one.latest.analysis for one in self._trials}
        self._trials = [one for one in side_trials(overview) if one.latest.analysis not in answered]
        self.runs.blockSignals(True)
        self.runs.clear()
        for run in runs:
            words = filter(None, [f"Run {run.id}", find_analysis(run.analysis).title, run.name])
            text = "★ " * run.starred + " · ".join(words) + " (out of date)" * overview.is_out_of_date(run)
            item = QListWidgetItem(text, self.runs)
            item.setData(_RUN_ID, run.id)
            _tick(item, run.id in (ticked if run.analysis in same else defaults))
        self.runs.blockSignals(False)
        self._ask()

    def _ask(self) -> None:
        self._asking.setVisible(bool(self._trials) and not self.choice.currentData())
        for trial in self._trials[:1]:
            self.question.setText(f"{trial.sentence} Which run should the report take?")
            self.take_usual.setText(f"Take run {trial.usual.id}")
            self.take_latest.setText(f"Keep run {trial.latest.id}")

    def _answer(self, run: Run) -> None:
        for item in self._items():
            if self._run_of(item).analysis == run.analysis:
                _tick(item, item.data(_RUN_ID) == run.id)
        self._settled(run.analysis)

    def _settled(self, analysis: str) -> None:
        self._trials = [one for one in self._trials if one.latest.analysis != analysis]
        self._ask()

    def _base_map_changed(self) -> None:
        self._pictures, self._has_preview = {}, False
        if self.isVisible():
            self._make_preview()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._has_preview:
            self._make_preview()

    def hideEvent(self, event: QHideEvent) -> None:
        """Other pages must not wait for a preview that nobody looks at."""
        self._pause.stop()
        self.session.jobs.discard("preview")

    def _campaign_changed(self) -> None:
        super()._campaign_changed()
        if self.isVisible():
            self._make_preview()

    def _items(self) -> list[QListWidgetItem]:
        return [self.runs.item(index) for index in range(self.runs.count())]

    def _run_of(self, item: QListWidgetItem) -> Run:
        return self.session.overview.run(item.data(_RUN_ID))

    def _ticked(self) -> list[int]:
        return [one.data(_RUN_ID) for one in self._items() if one.checkState() == Qt.CheckState.Checked]

    def _chosen(self) -> list[int]:
        ticked = [run for run in self.session.overview.runs if run.id in self._ticked() and run.analysis in ANALYSES]
        return [run.id for run in sorted(ticked, key=lambda run: (list(ANALYSES).index(run.analysis), run.id))]

    def _composer(self) -> Callable[[bool, Progress], Paper]:
        """It holds the choices as they are now, for another thread."""
        path, runs, day, kept = self.session.path, self._chosen(), self.choice.currentData(), self._pictures
        cover = self.title.text(), self.authors.text(), self._logo, base_map_choice.current

        def compose(for_print: bool, progress: Progress) -> Paper:
            if day:
                return compose_summary(path, date.fromisoformat(day), cover_of(*cover), for_print)
            return compose_report(path, runs, cover_of(*cover), for_print, portion(progress, 0, 0.8), kept)

        return compose

    def _make_preview(self) -> None:
        if not self.session.overview.sources:
            return
        self._runs_part.setVisible(not self.choice.currentData())
        self._ask()
        compose, self._has_preview = self._composer(), False
        width = round(min(self.window().width() - 520, 900) * self.devicePixelRatioF())

        def work(progress: Progress) -> list[bytes]:
            paper = compose(True, progress)
            progress(0.8, "Laying out the pages")
            return to_pages(paper, width)

        self.preview.show_pages([], "Preparing the preview…")
        self.session.read("Preparing the preview", work, self._show_preview, "preview", self._no_preview)

    def _show_preview(self, pages: list[bytes]) -> None:
        self._has_preview = True
        self.preview.show_pages(pages)

    def _no_preview(self, error: BaseException) -> None:
        self.preview.show_pages([], f"No preview. {describe_failure(error)}")

    def _save(self) -> None:
        compose, name = self._composer(), f"{self.session.path.stem} {self.choice.currentData() or 'report'}"
        if out := ask_to_save(self, f"Save: {self.choice.currentText()}", name, REPORT_ENDINGS):
            self.session.read(
                f"Writing {out.name}",
                lambda progress: save_paper(compose(is_for_print(out), progress), out, portion(progress, 0.8, 1)),
                lambda _: self._written(out),
            )

    def _written(self, out: Path) -> None:
        self._saved = out
        self._open_button.show()
        self.session.tell(f"Wrote {out}.")

    def _open_saved(self) -> None:
        if self._saved and not open_outside(self._saved):
            self.session.tell(f"No program answered. Open {self._saved} yourself.")
