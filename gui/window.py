"""The main window: side bar, menus, and files dropped anywhere."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from platformdirs import user_documents_path
from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import (
    QAction,
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QFileOpenEvent,
    QKeyEvent,
    QKeySequence,
)
from PySide6.QtWidgets import QApplication, QListWidgetItem, QMainWindow, QMenu, QMessageBox

from app.computer.error_log import log_path, read_log
from core.progress import Progress
from core.remedies import Remedy
from core.version import __version__
from gui.base_map_choice import base_map_choice
from gui.help import CONTENTS, ManualWindow, TextWindow
from gui.open_city import open_city
from gui.pages.page import Page
from gui.pages.stack import PAGES, PageStack
from gui.pages.welcome import Welcome
from gui.practice import PracticeCard, is_practice, practice_path
from gui.safekeeping import Safekeeping
from gui.session import Session, WantedReadings, recent_campaigns
from gui.theme import CHOICES, add_east_asian_font, icon, theme
from gui.widgets.basics import STRETCH, column, confirmed, item_list, label, panel, restyle, row
from gui.widgets.file_choice import ask_for_folder, ask_to_open, remember_folder
from gui.widgets.status import Banner, WorkBar

if TYPE_CHECKING:
    from gui.pages.analyses import AnalysesPage
    from gui.pages.live import LivePage
    from gui.pages.report import ReportPage
    from gui.pages.review import ReviewPage

_MAP_ENDINGS = ".pbf .osm .bz2 .gz .tif .tiff .geojson .shp"


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Fluxvan")
        self.setAcceptDrops(True)
        add_east_asian_font()
        theme.apply()
        self.setStyleSheet(theme.sheet)
        theme.restyled.connect(self.setStyleSheet)
        self.setWindowIcon(icon("fluxvan"))
        self.session = Session(self)
        self.banner, self.work_bar = Banner(), WorkBar(self.session.jobs)
        self._needs_campaign: list[QAction] = []
        self.quit_question: QMessageBox | None = None
        self.session.opened.connect(self._start_afresh)
        open_city.follow(self.session)
        self.safekeeping = Safekeeping(self, self.session)

        self.welcome = Welcome(self.new_campaign, self.choose_campaign, self.open_demo, self.open_campaign)
        self._stack = PageStack(self.session, self.welcome)
        self.page_list = item_list()
        self.page_list.setIconSize(QSize(20, 20))
        for name in PAGES:
            self.page_list.addItem(QListWidgetItem(icon(name), f" {name.capitalize()}"))
        self.page_list.currentRowChanged.connect(lambda index: self.show_page(PAGES[index]))
        logo = label()
        logo.setPixmap(icon("fluxvan").pixmap(28, 28))
        self.practice_card = PracticeCard(self._leave_practice)
        name_row = row(logo, label("Fluxvan"), STRETCH, margin=6)
        self._side_bar = panel(column(name_row, (self.page_list, 1), self.practice_card, margin=8))
        self._side_bar.setObjectName("side_bar")
        self._side_bar.setFixedWidth(152)
        self._side_bar.hide()
        self._frame = column((row(self._side_bar, (self._stack, 1), spacing=0), 1), spacing=0)
        self.setCentralWidget(panel(self._frame))
        self.setStatusBar(self.work_bar)
        self.banner.float_over(self)
        self.manual: ManualWindow | None = None
        self._build_menus()

        self.session.message.connect(self.banner.announce)
        self.session.remedy_wanted.connect(self._follow)
        self.session.remedies_offered.connect(lambda remedies: self.banner.offer(remedies, self._follow))
        self.session.changed.connect(self._show_name)
        self.session.page_wanted.connect(self.show_page)
        self.session.readings_wanted.connect(self._show_readings)
        self.session.import_wanted.connect(self.choose_logs)
        self.session.practice_wanted.connect(self._practise)
        self.session.summary_wanted.connect(self._show_summary)
        self.session.recording_changed.connect(self._show_recording)
        self.session.simulation_changed.connect(self._show_name)
        self.session.practice_end_wanted.connect(self._leave_practice)
        if sys.platform == "darwin" and (application := QApplication.instance()):
            application.installEventFilter(self)
        self.resize(QSize(1366, 800).boundedTo(self.screen().availableSize()))

    def _add(self, menu: QMenu, text: str, act: Callable[[], object], keys: str = "", always: bool = True) -> QAction:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: act())
        if not always:
            action.setEnabled(False)
            self._needs_campaign.append(action)
        return action

    def _build_menus(self) -> None:
        file = self.menuBar().addMenu("&File")
        self._add(file, "&New campaign…", self.new_campaign, "Ctrl+N")
        self._add(file, "&Open…", self.choose_campaign, "Ctrl+O")
        self._recent = file.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        self._add(file, "Open the &demo", self.open_demo)
        file.addSeparator()
        self._add(file, "&Import logs…", self.choose_logs, "Ctrl+I", always=False)
        self._add(file, "Import a &folder…", lambda: self.take_files(ask_for_folder(self)), always=False)
        self._add(file, "Add a map &layer…", self.choose_map, always=False)
        self._add(file, "&Get the map of this area…", self._get_city_map, always=False)
        self._add(file, "&Merge another campaign…", self._choose_merge, always=False)
        file.addSeparator()
        self._add(file, "&Check and repeat the runs…", self.safekeeping.check, always=False)
        self._add(file, "Restore a &backup…", self._restore)
        self._add(file, "&Send a copy…", self.safekeeping.send_copy, always=False)
        file.addSeparator()
        self._add(file, "&Quit", self.close, "Ctrl+Q")

        view = self.menuBar().addMenu("&View")
        for number, name in enumerate(PAGES, start=1):
            self._add(view, name.capitalize(), partial(self.show_page, name), f"Ctrl+{number}", always=False)
        view.addSeparator()
        base = view.addMenu("&Base map")
        self._add(base, "None", lambda: base_map_choice.choose(self.session))
        self._add(base, "From an MBTiles or GeoTIFF file…", self._choose_base_map)
        self._add(base, "Online tiles…", self._choose_online_tiles)
        view.addSeparator()
        themes = QActionGroup(self)
        for choice in CHOICES:
            action = themes.addAction(self._add(view, f"{choice.capitalize()} theme", partial(self._use_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == theme.choice)
        about = f"Fluxvan {__version__}: urban greenhouse-gas flux campaigns. Free software under the MIT licence."
        help_menu = self.menuBar().addMenu("&Help")
        self._add(help_menu, "&Manual", self.show_manual, "F1").setShortcutContext(
            Qt.ShortcutContext.ApplicationShortcut
        )
        self._add(help_menu, "&Error log", self._show_error_log)
        self._add(help_menu, "&About Fluxvan", lambda: self.session.tell(about))

    def _restore(self) -> None:
        if not self.session.must_stay():
            self.safekeeping.restore()

    def _follow(self, remedy: Remedy) -> None:
        from gui.following import follow

        self.banner.hide()
        follow(self, remedy)

    def _use_theme(self, choice: str) -> None:
        self._stack.set_hidden_pages_aside()
        QTimer.singleShot(1, self, partial(theme.apply, choice))

    def show_manual(self) -> None:
        """At the page on what is in view."""
        self.manual, shown = self.manual or ManualWindow(self), self._stack.currentWidget()
        self.manual.show_page(shown.manual_page if isinstance(shown, Page) else CONTENTS)
        self.manual.show()
        self.manual.raise_()

    def _show_error_log(self) -> None:
        text = read_log()
        TextWindow(
            self, "Error log", text or "No unexpected error has been logged.", log_path() if text else None
        ).show()

    def _show_summary(self) -> None:
        page = cast("ReportPage", self.page("report"))
        self.show_page("report")
        page.show_latest_day()

    def _show_readings(self, wanted: WantedReadings) -> None:
        page = cast("ReviewPage", self.page("review"))
        self.show_page("review")
        page.show_readings(wanted)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in recent_campaigns():
            self._add(self._recent, str(path).replace("&", "&&"), partial(self.open_campaign, path))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)

    def page(self, name: str) -> Page:
        return self._stack.page(name)

    def _live_page(self) -> "LivePage":
        return cast("LivePage", self.page("live"))

    def _practise(self) -> None:
        self.show_page("live")
        self._live_page().practise()
        self.session.tell("This is the practice campaign. Yours is unchanged, and Leave practice leads back to it.")

    def _leave_practice(self) -> None:
        if self.session.is_recording:
            self._live_page().ask_to_stop("Stop and leave practice", self._leave_practice)
        elif self.session.path != practice_path():
            self._live_page().end_simulation()
            self.session.tell("Practice is over.")
        elif back := next((path for path in recent_campaigns() if path != practice_path()), None):
            self.session.open(f"Opening {back.name}", lambda _: back, self._left_practice)
        else:
            self.new_campaign()

    def _left_practice(self) -> None:
        self.show_page("live")
        self.session.tell(f"Practice is over. You are back in {self.session.overview.details.name}.")

    def _show_recording(self) -> None:
        if self.session.is_recording and (dashboard := self._live_page().dashboard):
            self._frame.insertWidget(0, dashboard.bar)
            dashboard.bar.entered.connect(self._show_entry)
            self.show_page("live")
        self.banner.hide()
        self._show_name()

    def _show_entry(self) -> None:
        if PAGES[self.page_list.currentRow()] in ("campaign", "review"):  # they show stored marks and rounds
            self.session.reload()

    def _choose_base_map(self) -> None:
        for path in ask_to_open(self, "A base map", [".mbtiles .tif .tiff"]):
            base_map_choice.choose(self.session, file=str(path))

    def _choose_online_tiles(self) -> None:
        from gui.dialogs.online_tiles import OnlineTilesDialog

        OnlineTilesDialog(self, self.session).open()

    def show_page(self, name: str) -> None:
        if self.session.is_recording:
            self.page_list.setFocus()  # and not a text field of the new page, which would take the recording's keys
            if name != "live":
                self.session.reload()
        self.page_list.setCurrentRow(PAGES.index(name))
        self._stack.show_page(name)

    def _start_afresh(self) -> None:
        self._stack.close_pages()
        for action in self._needs_campaign:
            action.setEnabled(True)
        self.banner.hide()
        remember_folder(self.session.path)
        self._side_bar.show()
        self._show_name()
        self.show_page("campaign")
        base_map_choice.restore(self.session)
        last = self.session.overview.log_book[-1:]
        if last and last[0].kind == "recovery":
            self.session.tell("The last recording was cut short, and has been recovered. The log book has the details.")

    def _show_name(self) -> None:
        overview = self.session.overview
        practice = is_practice(self.session)
        state = "● Recording – " * self.session.is_recording + "PRACTICE – " * practice
        self.setWindowTitle(f"{state}{overview.details.name} – Fluxvan")
        self.practice_card.setVisible(practice)
        if self._side_bar.property("practice") != practice:
            restyle(self._side_bar, "practice", practice)
        self.work_bar.place.setText(("Simulated data  ·  " if overview.simulated else "") + str(self.session.path))

    def new_campaign(self, then: Callable[[], object] | None = None) -> None:
        from gui.dialogs.campaign import NewCampaignDialog

        if not self.session.must_stay():
            NewCampaignDialog(self, self.session, then).open()

    def choose_campaign(self) -> None:
        for path in [] if self.session.must_stay() else ask_to_open(self, "Open a campaign", [".fluxvan"]):
            self.open_campaign(path)

    def open_campaign(self, path: Path) -> None:
        self.session.open(f"Opening {path.name}", lambda progress: path)

    def open_demo(self) -> None:
        def find(progress: Progress) -> Path:
            from app.demo import CAMPAIGN_NAME, REPORT_NAME, build_campaign
            from app.handover.report_behind import start_report

            folder = user_documents_path() / "Fluxvan demo"
            if not (folder / CAMPAIGN_NAME).exists():
                start_report(build_campaign(folder, progress), folder / REPORT_NAME)
            return folder / CAMPAIGN_NAME

        self.session.open("Building the demo", find)

    def choose_logs(self) -> None:
        self.take_files(ask_to_open(self, "Import logs"))

    def _choose_merge(self) -> None:
        from app.campaign.merging import merge_campaign

        if chosen := ask_to_open(self, "The campaign to add to this one", [".fluxvan"]):
            self.session.change(
                "Merging",
                lambda path, progress: merge_campaign(path, chosen[0], progress),
                lambda sentences: self.session.tell(" ".join([*sentences, "Undo takes the merge back."])),
            )

    def choose_map(self) -> None:
        self.take_files(ask_to_open(self, "Add OpenStreetMap, land cover or heights", [_MAP_ENDINGS]))

    def _get_city_map(self) -> None:
        from gui.dialogs.city_map import CityMapDialog

        CityMapDialog(self, self.session).open()

    def take_files(self, paths: list[Path]) -> None:
        """Open a campaign, or import logs and maps, asking for a campaign first if none is open."""
        if campaigns := [path for path in paths if path.suffix.lower() == ".fluxvan"]:
            self.open_campaign(campaigns[0])
        elif paths and not self.session.is_open:
            self.new_campaign(then=lambda: self.take_files(paths))
        elif described := [path for path in paths if path.suffix.lower() in (".eddypro", ".metadata")]:
            self.show_page("analyses")
            folder = next((path for path in paths if path.is_dir()), None)
            cast("AnalysesPage", self.page("analyses")).set_up_from(min(described, key=lambda one: one.suffix), folder)
        elif paths:
            from gui.dialogs.importing import start_import
            from gui.dialogs.raw_folder import take_folder

            import_logs = partial(start_import, self, self.session, paths)
            if len(paths) == 1 and paths[0].is_dir():
                take_folder(self, paths[0], import_logs)
            else:
                import_logs()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):  # how macOS hands over a double-clicked file
            self.take_files([Path(event.file())])
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """An Esc that no control has used gives the keys back to the recording."""
        if event.key() == Qt.Key.Key_Escape and self.session.is_recording and (board := self._live_page().dashboard):
            board.bar.drop_question()
            self.page_list.setFocus()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.take_files([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _ask_to_stop(self) -> None:
        """Without blocking the window, so that alarms and keys go on working."""
        if self.quit_question is None:
            self.quit_question = box = QMessageBox(
                QMessageBox.Icon.Question, "Fluxvan", "A recording is running.", parent=self
            )
            box.setWindowModality(Qt.WindowModality.NonModal)
            box.setDefaultButton(box.addButton("Keep recording", QMessageBox.ButtonRole.RejectRole))
            stop = box.addButton("Stop it and quit", QMessageBox.ButtonRole.AcceptRole)
            stop.clicked.connect(lambda: self._live_page().stop(then=self.close))
        self.quit_question.show()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.session.is_recording:
            self._ask_to_stop()
            return event.ignore()
        if (
            self.session.jobs.changing
            and self.isVisible()
            and not confirmed(self, "Work is still running. Cancel it and quit?")
        ):
            return event.ignore()
        self.safekeeping.timer.stop()
        self.session.jobs.shut_down()
        self._stack.release()
        event.accept()
