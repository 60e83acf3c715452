"""The Live page: the rig, its test and one Record button, and the dashboard while recording."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QStackedWidget

from app.campaign.describing import set_planned_route
from app.live.practice import Practice
from app.live.recording import Recording
from app.live.rig import save_rig, unapproved
from app.live.rig_test import DURATION, note_verdict, run_rig_test
from core.demo import city
from core.errors import Cancelled, FluxvanError
from core.methods.resistance.settings import ResistanceSettings
from core.methods.survey.settings import SurveySettings
from core.progress import Progress
from devices.files.input_file import InputFile
from devices.live.instrument import Instrument
from devices.protocols.unnamed import Unnamed
from devices.rig_test.verdict import Verdict
from gui.dialogs.approval import when_approved
from gui.live.dashboard import Dashboard
from gui.live.practice_strip import PracticeStrip
from gui.live.rig_editor import RigEditor
from gui.live.rig_test_view import RigTestView
from gui.pages.page import MARGIN, Page
from gui.practice import may_simulate_here, practice_campaign
from gui.session import Session, describe_failure
from gui.widgets.basics import STRETCH, button, column, label, panel, row, scrolling, show_text
from gui.widgets.file_choice import ask_to_open

_NO_RIG = (
    "Add each instrument, choose its port and press Detect. For tower values, follow the file that its logger writes. "
    "The rig is saved, so tomorrow takes one click. No driver has met real hardware yet: press Test the rig "
    "before you leave."
)
_TESTING = "The rig is being tested. Leave it running as it will on the road, with the inlet in outdoor air."


class LivePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.record_button = button("●  Record", self.record, "record")
        self.test_button = button("Test the rig", lambda: self.test_rig(DURATION), "large")
        self.test_button.setToolTip("Listens for a minute, and checks every instrument, the clocks, disk and battery.")
        self.simulate_button = button("Try with simulated instruments", self.practise)
        self.summary_button = button("The day's summary", session.summary_wanted.emit)
        self.problem, self._hint, self._route = (
            label(role="problem", wrap=True),
            label(role="quiet", wrap=True),
            label(role="quiet"),
        )
        self.problem.hide()
        self.rig = RigEditor(session)
        self._save_button = button("Save the rig", self._save_rig)
        self.rig.tools.addWidget(self._save_button)
        top = row(
            self.record_button,
            self.test_button,
            self.summary_button,
            STRETCH,
            self._route,
            button("Planned route…", self._choose_route),
            self.simulate_button,
        )
        self.verdict = RigTestView(session)
        self.verdict.rig_wanted.connect(self._show_rig)
        self.verdict.names_wanted.connect(self._ask_for_names)
        self.verdict.test_wanted.connect(self.test_rig)
        self._below = QStackedWidget()
        self._below.addWidget(
            panel(column(label("Instruments", "heading"), self._hint, (scrolling(self.rig), 1), spacing=10))
        )
        self._below.addWidget(self.verdict)
        self._setup = panel(column(top, self.problem, (self._below, 1), spacing=10))
        self._stack = QStackedWidget()
        self._stack.addWidget(self._setup)
        self.setLayout(column(self._stack, margin=MARGIN - 4))
        self.dashboard: Dashboard | None = None
        self.simulation: Practice | None = None
        self._settings, self._survey_settings = ResistanceSettings(), SurveySettings()
        self._working = self._testing = False
        self.rig.changed.connect(self._explain_rig)
        self.rig.changed.connect(self._show_rig)
        self.rig.set_instruments([Instrument.from_json(stored) for stored in session.overview.rig])
        self._explain_rig()
        self.rig.find_ports()

    @property
    def manual_page(self) -> str:
        return "recording"

    def refresh(self) -> None:
        routes = [layer.name for layer in self.session.overview.layers if layer.kind == "planned_route"]
        self.summary_button.setVisible(bool(self.session.overview.recordings))
        self._route.setText(routes[0][:40] if routes else "")

    def _explain_rig(self) -> None:
        simulated = "These instruments are simulated, and their van laps a block. Press Test the rig, and then Record."
        idle = simulated if self.simulation else "" if self.rig.rows else _NO_RIG
        show_text(self._hint, _TESTING if self._testing else idle)
        for one in (self.record_button, self.test_button):
            one.setEnabled(bool(self.rig.rows) and not self._testing)
        for other in (self.rig, self.simulate_button):  # the test has the ports
            other.setEnabled(not self._testing)
        self._save_button.setVisible(bool(self.rig.rows) and not self.simulation)
        self.simulate_button.setText("Leave practice" if self.simulation else "Try with simulated instruments")

    def _failed(self, error: BaseException) -> None:
        self._working = False
        show_text(self.problem, describe_failure(error))

    def _choose_route(self) -> None:
        for file in ask_to_open(self, "The planned route", [".gpx .geojson"]):
            self.session.change("Reading the route", partial(_set_route, file), failed=self._failed)

    def _save_rig(self) -> None:
        try:
            instruments = self.rig.instruments()
        except FluxvanError as error:
            return self._failed(error)
        self._once_approved(
            lambda: self.session.change(
                "Saving",
                lambda path, _: save_rig(path, instruments),
                lambda _: self.session.tell("The rig is saved."),
                self._failed,
            )
        )

    def _show_rig(self, index: int = -1, setting: str = "") -> None:
        self._below.setCurrentIndex(0)
        if 0 <= index < len(self.rig.rows):
            self.rig.rows[index].focus_on(setting)

    def _ask_for_names(self, index: int, values: Sequence[Unnamed]) -> None:
        self._show_rig()
        self.rig.rows[index].ask_for_names(values)

    def test_rig(self, duration: float) -> None:
        self.problem.hide()
        try:
            instruments = self.rig.instruments()
        except FluxvanError as error:
            return self._failed(error)
        if not self._working:
            self._once_approved(lambda: self._start_test(instruments, duration))

    def _start_test(self, instruments: list[Instrument], duration: float) -> None:
        def work(path: Path, progress: Progress) -> tuple[Verdict, str]:
            verdict = run_rig_test(path, instruments, duration, progress)
            return verdict, note_verdict(path, verdict)

        for one in self.rig.rows:
            one.release_port()
        self._show_rig()
        self._set_testing(True)
        self.session.change("Testing the rig", work, lambda outcome: self._tested(*outcome), self._not_tested)

    def _set_testing(self, testing: bool) -> None:
        self._working = self._testing = testing
        self._explain_rig()

    def _tested(self, verdict: Verdict, problem: str) -> None:
        self._set_testing(False)
        show_text(self.problem, problem)
        self.verdict.show_verdict(verdict)
        self._below.setCurrentWidget(self.verdict)
        if not self.isVisible():
            self.session.message.emit(verdict.headline, verdict.state == "fail")

    def _not_tested(self, error: BaseException) -> None:
        self._set_testing(False)
        self.session.report(error) if isinstance(error, Cancelled) else self._failed(error)

    def practise(self) -> None:
        if self.simulation:
            self.session.practice_end_wanted.emit()
        elif not may_simulate_here(self.session):
            self.session.open("Opening the practice campaign", practice_campaign, self.session.practice_wanted.emit)
        else:
            platforms = self.rig.platform_name("mobile"), self.rig.platform_name("tower")
            self.session.read("Starting the simulation", lambda _: Practice(platforms), self._simulating)

    def _simulating(self, simulation: Practice) -> None:
        self.release()
        self.simulation = simulation
        self.rig.set_instruments(simulation.instruments)
        self.session.set_simulating(True)

    def end_simulation(self) -> None:
        self.release()
        self.rig.set_instruments([Instrument.from_json(stored) for stored in self.session.overview.rig])

    def release(self) -> None:
        for one in self.rig.rows:
            one.release_port()
        if self.simulation:
            self.simulation.stop()
            self.session.set_simulating(False)
        self.simulation = None

    def record(self) -> None:
        if self._working:
            return
        self.problem.hide()
        try:
            recording = Recording(self.session.path, self.rig.instruments(), add_platforms=True)
        except FluxvanError as error:
            return self._failed(error)
        self._once_approved(lambda: self._start(recording))

    def _once_approved(self, then: Callable[[], object]) -> None:
        """The saved rig may come from someone else's computer."""
        saved = {stored["port"] for stored in self.session.overview.rig}
        when_approved(self, unapproved([one for one in self.rig.instruments() if one.port in saved]), then)

    def _start(self, recording: Recording) -> None:
        for one in self.rig.rows:
            one.release_port()
        self._working = True
        if self.session.jobs.changing:
            self.session.message.emit("Not recording yet: other work is running. Cancel it to start at once.", True)
        self.session.change(
            "Starting the recording",
            lambda path, _: recording.start(),
            lambda _: self._started(recording),
            self._failed,
            firm=True,
        )

    def _started(self, recording: Recording) -> None:
        if self.simulation:
            recording.streets, recording.planned_route = recording.streets or [city.streets()], self.simulation.route
        self._working = False
        stop = button("■  Stop", self.ask_to_stop, "stop", "stop")
        recording.plumes.settings = self._survey_settings
        self.dashboard = Dashboard(recording, self._settings, stop)
        if self.simulation:
            self.dashboard.add_strip(PracticeStrip(self.simulation))
            self.dashboard.map_panel.around = 170  # its lap is small
            self.dashboard.bar.marked.connect(self.simulation.bring_on)
        self.dashboard.map_panel.readings_wanted.connect(self.session.readings_wanted)
        self.session.catch_up = recording.catch_up
        self._stack.addWidget(self.dashboard)
        self._stack.setCurrentWidget(self.dashboard)
        self._show_rig()
        self.dashboard.setFocus()
        self.session.set_recording(True)

    def ask_to_stop(self, answer: str = "Stop and save", then: Callable[[], object] | None = None) -> None:
        if self.dashboard and not self._working:
            self.dashboard.bar.ask_to_stop(answer, partial(self.stop, then))

    def stop(self, then: Callable[[], object] | None = None) -> None:
        """Behind other work it goes on recording, but its round ends now."""
        if self.dashboard and not self._working:
            self._working, recording, bar = True, self.dashboard.recording, self.dashboard.bar
            recording.note(bar.note.text())  # typed, and never entered
            if recording.in_round:
                recording.toggle_round()
            bar.show_stopping(self.session.jobs.busy)
            self.session.catch_up = None
            self.session.change(
                "Stopping the recording",
                lambda path, _: recording.stop(by_title=True),
                partial(self._stopped, then),
                self._not_stopped,
                firm=True,
            )

    def _put_dashboard_away(self) -> None:
        if self.dashboard:
            self._settings, self._survey_settings = self.dashboard.settings, self.dashboard.recording.plumes.settings
            for one, listener in zip(self.rig.rows, self.dashboard.recording.recorder.listeners, strict=False):
                one.show_maps(listener.instrument.options.maps)
            self.dashboard.timer.stop()
            self._stack.removeWidget(self.dashboard)
            self.dashboard.bar.hide()
            self.dashboard.bar.deleteLater()
            self.dashboard.deleteLater()
        if self.simulation:
            self.simulation.set_cable_out(False)
        self.dashboard, self._working = None, False
        self.session.set_recording(False)

    def _stopped(self, then: Callable[[], object] | None, summary: list[str]) -> None:
        self._put_dashboard_away()
        self.session.tell(f"The recording is saved. {'; '.join(summary)}.")
        if then:
            then()

    def _not_stopped(self, error: BaseException) -> None:
        self._put_dashboard_away()
        self.session.page_wanted.emit("live")
        self._failed(error)


def _set_route(file: Path, campaign: Path, progress: Progress) -> None:
    set_planned_route(campaign, InputFile.at(file))
