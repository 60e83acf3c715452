"""The Analyses page: a form built from the settings, past runs, and the result."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QStackedWidget, QWidget

from app.analysing.first_analysis import first_analysis
from app.analysing.running import LoadedRun, load_run, run_analysis, unapproved_files
from app.analysing.surroundings import surroundings
from app.campaign.loading import wind_directions
from core.analysis.needs import readiness
from core.analysis.settings import as_text, describe, label_of, leaves
from core.errors import FluxvanError, SettingsProblem
from core.measurements.campaign import Run
from core.methods.registry import ANALYSES, find_analysis
from core.remedies import Remedy
from gui.dialogs.approval import when_approved
from gui.dialogs.wind_sectors import SectorsDialog
from gui.pages.page import MARGIN, Page
from gui.session import Session, describe_failure
from gui.widgets.basics import (
    STRETCH,
    EmptyState,
    button,
    clear,
    column,
    combo,
    label,
    panel,
    restyle,
    row,
    scrolling,
    show_text,
)
from gui.widgets.checks_view import remedy_buttons, remedy_text
from gui.widgets.file_choice import ask_for_folder, ask_to_open
from gui.widgets.past_runs import PastRuns
from gui.widgets.result_view import ResultView
from gui.widgets.settings_form import SettingsForm

_SIDE_WIDTH = 340  # px
_TALLEST_TROUBLE = 110  # px; more is scrolled


class AnalysesPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.choice = combo([(find_analysis(name).title, name) for name in ANALYSES])
        self._question, self.problem = label(role="quiet", wrap=True), label(role="problem", wrap=True)
        self.readiness = label(wrap=True)
        self._remedies = column(spacing=3)
        self.problem.hide()
        self._forms: dict[str, SettingsForm] = {}
        self._form_area = scrolling(QWidget())
        self.run_button = button("Run", self._run, "primary")
        QShortcut(QKeySequence("Ctrl+R"), self, self._run)
        self.run_button.setToolTip("Ctrl+R")
        self.past = PastRuns(self, session)
        self.runs, self.compare_button = self.past.items, self.past.compare
        self._trouble = scrolling(panel(column(self.problem, self._remedies, STRETCH, spacing=3)))
        self._trouble.hide()
        above = panel(
            column(self.choice, self._question, self.readiness, (self._form_area, 1), self._trouble, self.past)
        )
        # Run is the last row, and what lies above it claims no room, so no message can move it.
        above.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._form_area.setMinimumHeight(40)
        buttons = row((self.run_button, 1), button("Defaults", lambda: self.form.set_values({})))
        side = panel(column((above, 1), buttons, spacing=14))
        side.setFixedWidth(_SIDE_WIDTH)

        self.result = ResultView(session, self.follow, self._remedy_text)
        self._empty = EmptyState("No run yet", "")
        self._results = QStackedWidget()
        self._results.setMinimumSize(700, 400)  # px, whatever a result asks for, or it would enlarge the window
        self._results.addWidget(self._empty)
        self._results.addWidget(self.result)
        self.setLayout(row(side, (self._results, 1), margin=MARGIN, spacing=18))
        self._shown: Run | None = None
        self._running = self._is_chosen = False
        QTimer.singleShot(30, self, self._show_form)  # built in a turn of its own
        self.choice.currentIndexChanged.connect(self._choose)
        self.past.chosen.connect(self._run_chosen)

    @property
    def form(self) -> SettingsForm:
        name = self.choice.currentData()
        if name not in self._forms:
            analysis = find_analysis(name)
            self._forms[name] = SettingsForm(
                analysis.settings, [role.setting for role in analysis.roles if not role.many]
            )
            self._forms[name].setObjectName("content")
            if name != "inversion" and (sectors := self._forms[name].findChild(QLineEdit, "sectors")):
                self._forms[name].add_helper(
                    button("Choose on the map…", partial(self._choose_sectors, sectors), name="rose"), below="sectors"
                )
            if files := self._forms[name].findChild(QLineEdit, "files"):
                files.editingFinished.connect(self._show_readiness)
                self._forms[name].add_helper(
                    button("Set up from EddyPro…", self._choose_project, name="eddypro"), below="files"
                )
                self._forms[name].add_helper(
                    button("Choose the folder of raw files…", self._choose_folder, name="folder"), below="files"
                )
        return self._forms[name]

    def _show_form(self) -> None:
        if self._form_area.widget() is not self.form:
            self._form_area.takeWidget()  # out of the window, or it would slow every change of theme
            self._form_area.setWidget(self.form)

    def _choose_folder(self) -> None:
        for folder in ask_for_folder(self, "The folder of raw files"):
            self.take_raw_files(folder)

    def take_raw_files(self, folder: Path) -> None:
        self._is_chosen = True
        self.choice.setCurrentIndex(self.choice.findData("eddy-covariance"))
        self.form.set_value("files", str(folder))
        self._show_readiness()

    def _choose_project(self) -> None:
        for file in ask_to_open(self, "EddyPro's project or metadata", [".eddypro .metadata"]):
            self.set_up_from(file)

    def set_up_from(self, file: Path, folder: Path | None = None) -> None:
        """Fill in the form of eddy covariance from EddyPro's project or metadata. `folder` holds the raw files."""

        def work(path: Path, _: object) -> tuple[dict[str, Any], str]:
            from app.analysing.raw_files.from_eddypro import set_up_site

            return set_up_site(path, file, str(folder or ""), typed)

        def fill(found: tuple[dict[str, Any], str]) -> None:
            self.form.set_values({})
            for key, value in found[0].items():
                self.form.set_value(key, value)
            self._show_readiness()
            self.session.tell(found[1])

        self._is_chosen = True
        self.choice.setCurrentIndex(self.choice.findData("eddy-covariance"))
        typed = edit.text() if (edit := self.form.findChild(QLineEdit, "files")) else ""
        self.session.change(f"Reading {file.name}", work, fill, self._failed)

    def _choose_sectors(self, edit: QLineEdit) -> None:
        path, tower = self.session.path, self.form.values().get("tower_platform")
        self.session.read(
            "Loading the wind",
            lambda _: (wind_directions(path, tower), surroundings(path, tower)),
            lambda found: SectorsDialog(self, found[0], edit.text(), edit.setText, found[1]).open(),
            failed=self._failed,
        )

    @property
    def manual_page(self) -> str:
        return str(self.choice.currentData())

    def _choose(self) -> None:
        self._is_chosen = True
        self.refresh()

    def refresh(self) -> None:
        if not self._is_chosen:
            with QSignalBlocker(self.choice):
                self.choice.setCurrentIndex(max(self.choice.findData(first_analysis(self.session.overview)), 0))
        name, overview = self.choice.currentData(), self.session.overview
        analysis, form = find_analysis(name), self.form
        self._show_form()
        self._show_problem(None)
        self._question.setText(analysis.question)
        for role in analysis.roles:
            form.offer(role.setting, [platform.name for platform in overview.platforms if platform.kind == role.kind])
        self._show_readiness()
        self._list_runs()

    def _show_readiness(self) -> None:
        analysis = find_analysis(self.choice.currentData())
        try:
            typed = self.form.values()
        except FluxvanError:
            typed = {}
        defaults = {info.key: as_text(info.default) for info in leaves(describe(analysis.settings))}
        changed = [key for key, value in typed.items() if as_text(value) != defaults.get(key)]
        state, text = readiness(analysis.needs, self.session.overview, changed)
        restyle(self.readiness, "role", {"ready": "good", "partly": "quiet", "lacking": "notice"}[state])
        self.readiness.setText(text)
        self._empty.text.setText(
            f"{text} F1 explains what this analysis needs."
            if state == "lacking"
            else "Check the settings on the left, then press Run. F1 explains the method."
        )

    def _list_runs(self) -> None:
        shown = self._shown
        runs = self.past.list_runs(self.choice.currentData(), shown.id if shown else None)
        if (run := self.past.current) and shown:
            if self._results.currentWidget() is self.result and self.result.loaded.run.id == run.id:
                self.result.mark(self.session.overview.is_out_of_date(run))
            if run.settings != shown.settings:  # a platform has been renamed
                self.form.set_values(run.settings)
            if (run.name, run.inputs) != (shown.name, shown.inputs):
                self._load(run)
            return
        if not runs or (shown and shown.id not in [one.id for one in self.session.overview.runs]):
            self._shown = None
            self._results.setCurrentWidget(self._empty)
        if runs and not self._running:
            self.past.select(next((one for one in runs if one.starred), runs[0]).id)

    def show_run(self, run_id: int) -> None:
        """If the campaign has it."""
        for run in self.session.overview.runs:
            if run.id == run_id and run.analysis in ANALYSES:
                self._is_chosen = True
                self.choice.setCurrentIndex(self.choice.findData(run.analysis))
                self.refresh()
                self.past.select(run_id)

    def _run_chosen(self, run: Run) -> None:
        self.form.set_values(run.settings)
        self._show_problem(None)
        self._show_readiness()
        self._load(run)

    def _load(self, run: Run) -> None:
        path, self._shown = self.session.path, run  # at once, or a refresh meanwhile would select the one before
        self.session.read(f"Loading run {run.id}", lambda _: load_run(path, run.id), self._show, "run")

    def _show(self, loaded: LoadedRun) -> None:
        self._shown = loaded.run
        self._results.setCurrentWidget(self.result)
        self.result.show_run(loaded)

    def _set_running(self, running: bool) -> None:
        self._running = running
        self.run_button.setText("Running…" if running else "Run")  # not disabled, which would pass the focus on

    def _run(self) -> None:
        if self._running:
            return
        self._show_problem(None)
        try:
            name, values = self.choice.currentData(), self.form.values()
        except FluxvanError as error:
            return self._failed(error)
        when_approved(self, unapproved_files(self.session.overview, values), lambda: self._start(name, values))

    def _start(self, name: str, values: dict[str, Any]) -> None:
        self._is_chosen = True
        self._set_running(True)
        self.session.change(
            "Running the analysis",
            lambda path, progress: run_analysis(path, name, values, progress),
            self._ran,
            self._failed,
        )

    def _ran(self, loaded: LoadedRun) -> None:
        self._set_running(False)
        self._show(loaded)
        self.refresh()

    def _failed(self, error: BaseException) -> None:
        self._set_running(False)
        self._show_problem(error)

    def _show_problem(self, error: BaseException | None) -> None:
        show_text(self.problem, describe_failure(error) if error else "")
        clear(self._remedies)
        for one in remedy_buttons(getattr(error, "remedies", ()), self.follow, self._remedy_text):
            self._remedies.addWidget(one)
            one.show()  # now, so that it is measured
        if error and (content := self._trouble.widget()):
            self._trouble.setFixedHeight(min(content.heightForWidth(_SIDE_WIDTH), _TALLEST_TROUBLE))
        self._trouble.setVisible(error is not None)

    def _remedy_text(self, remedy: Remedy) -> str:
        if remedy.kind != "setting":
            return remedy_text(remedy)
        try:
            name = label_of(find_analysis(self.choice.currentData()).settings, remedy.name)
        except SettingsProblem:  # of a run from a later Fluxvan
            return ""
        if remedy.value is None:
            return f"Go to “{name}”"
        if remedy.label:
            return f"{remedy.label}: run again"
        if isinstance(remedy.value, bool):
            return f"Run with “{name}” {'on' if remedy.value else 'off'}"
        return f"Run with “{name}” {as_text(remedy.value) or 'left empty'}"

    def follow(self, remedy: Remedy) -> None:
        """A suggested setting is applied and run, and any other setting is brought into view."""
        if remedy.kind != "setting":
            self.session.follow(remedy)
        elif remedy.value is not None:
            self.form.set_value(remedy.name, remedy.value)
            self._run()
        elif editor := self.form.reveal(remedy.name):
            editor.setFocus()
            QTimer.singleShot(20, editor, lambda: self._form_area.ensureWidgetVisible(editor))  # once it has a place
