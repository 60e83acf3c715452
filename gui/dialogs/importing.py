"""Importing logs: each is read first, so that the user sees what will go in, and where."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QLineEdit, QProgressBar, QTreeWidgetItem, QWidget

from app.analysing.first_analysis import offer_for_a_tower
from app.analysing.suggesting import after_import, will_suit_a_survey
from app.imports.logs import ImportRequest, Outcome, import_files, likely_platform_kind, stored_logs
from app.imports.profiles import find_profile
from core.checks import raised_messages
from core.errors import FluxvanError, NotALog, OpenQuestion
from core.measurements.campaign import PLATFORM_KINDS, PlatformKind, Source
from core.progress import Progress
from core.quantities.as_text import counted, listed
from core.quantities.times import readable
from core.remedies import RUN_SURVEY, Remedy
from devices import checks
from devices.files.gathering import gather
from devices.files.input_file import InputFile
from devices.files.map_files import is_map, map_file
from devices.formats.registry import TITLES
from devices.options import ReadOptions
from devices.reading import Reading
from gui.dialogs.form_dialog import FormDialog
from gui.dialogs.import_candidate import Candidate, fit_of_remedy, inspect_candidate, is_track
from gui.dialogs.map_layer import add_maps
from gui.dialogs.read_options import ReadOptionsPanel
from gui.dialogs.remembered_choices import remember
from gui.session import Session
from gui.theme import theme
from gui.widgets.basics import NumberEdit, button, column, combo, item_tree, label, panel, restyle, row, split, tip

_USUAL_NAMES: dict[PlatformKind, str] = {"mobile": "van", "tower": "tower", "station": "station"}
_SKIP = ""
_FILE, _CONTENT, _PLATFORM, _LAG = range(4)


class ImportDialog(FormDialog):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        files: list[InputFile],
        platform: str = "",
        remedy: Remedy | None = None,
    ) -> None:
        """Files that are read again keep their `platform`, and the `remedy` is followed once they have been read."""
        super().__init__(parent, "Import logs", "Import")
        self.session, self._platform, self._remedy = session, platform, remedy
        self.files = item_tree(["File", "Content", "Platform", "Lag (s)"], _CONTENT)
        self.files.headerItem().setToolTip(
            _LAG, tip("How long air takes from the inlet to a reading. Positions never move.")
        )
        header = self.files.header()
        for index, width in ((_FILE, 300), (_PLATFORM, 190), (_LAG, 70)):
            header.setSectionResizeMode(index, QHeaderView.ResizeMode.Interactive)
            header.resizeSection(index, width)
        self.panel, self._heading = ReadOptionsPanel(), label(role="heading", wrap=True)
        self.panel.plot.zone = session.overview.details.zone
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.hide()
        saved = [(one.name, one.name) for one in session.overview.profiles]
        self.profile = combo([("None", ""), *saved], name="Profile")
        chooser = panel(row(label("Profile", "quiet"), self.profile))
        self.profile.setToolTip(tip("Choices that were saved in this campaign."))
        self.profile.activated.connect(self._profile_chosen)
        self.save_as = QLineEdit(placeholderText="optional", maxLength=60)
        self.save_as.setAccessibleName("Save as profile")
        self.save_as.setToolTip(tip("The import keeps these choices in the campaign, for you and your partners."))
        self.save_as.setFixedWidth(130)
        self.save_as.textEdited.connect(lambda name: setattr(self._selected(), "save_as", name.strip()))
        saver = panel(row(label("Save these choices as", "quiet"), self.save_as))
        lower = panel(column(row((self._heading, 1), chooser, saver), (self.panel, 1)))
        chooser.setVisible(bool(saved))
        saver.hide()
        self.panel.more.toggled.connect(saver.setVisible)
        self.map_button, self._then_map = button("Import and map", self._import_and_map, "primary"), False
        self.map_button.setToolTip(tip("Imports the drive and runs a street survey, which finds plumes and leaks."))
        self.set_content(column((split((self.files, 2), (lower, 5), vertical=True), 1), self._bar), self.map_button)
        self.resize(min(1080, parent.width() - 40), min(660, parent.height() - 40))

        platforms = session.overview.platforms
        taken = {platform.name.casefold() for platform in platforms}
        self._new = {name: kind for kind in PLATFORM_KINDS if (name := _USUAL_NAMES[kind]) not in taken}
        self._choices = [(one.name, one.name) for one in platforms]
        self._choices += [(f"New {kind}: {name}", name) for name, kind in self._new.items()] + [
            ("Do not import", _SKIP)
        ]
        self.candidates = [self._add(file) for file in files]
        self.files.currentItemChanged.connect(self._show_selected)
        self.files.setCurrentItem(self.candidates[0].item)
        self.panel.changed.connect(self._options_changed)
        session.jobs.progressed.connect(self._show_progress)
        for candidate in self.candidates:
            self._read(candidate)

    def _add(self, file: InputFile) -> Candidate:
        item = QTreeWidgetItem(self.files, [file.name])
        item.setToolTip(_FILE, tip(file.name))
        candidate = Candidate(file, item, combo(self._choices), NumberEdit(empty="0"))
        self.files.setItemWidget(item, _PLATFORM, candidate.platform)
        self.files.setItemWidget(item, _LAG, candidate.lag)
        candidate.platform.activated.connect(lambda: setattr(candidate, "platform_chosen", True))
        candidate.platform.currentIndexChanged.connect(self._update_button)
        return candidate

    def _topic(self, candidate: Candidate) -> str:
        return f"inspect {id(candidate)}"

    def _read(self, candidate: Candidate) -> None:
        candidate.pending = True
        candidate.item.setText(_CONTENT, "Reading…")
        self._update_button()
        work = partial(inspect_candidate, candidate, candidate.options, self.session.overview)
        done = partial(self._was_read, candidate)
        self.session.read(f"Reading {candidate.file.name}", work, done, self._topic(candidate), done)

    def _was_read(self, candidate: Candidate, outcome: Reading | BaseException) -> None:
        candidate.pending, zone = False, self.session.overview.details.zone
        if isinstance(outcome, Reading):
            candidate.reading, candidate.problem, candidate.options = outcome, outcome.obstacle(), outcome.options
        else:
            candidate.problem, candidate.options = outcome, candidate.tried
        text = "Needs your answer below" if isinstance(candidate.problem, OpenQuestion) else "Cannot be read: see below"
        if isinstance(outcome, Reading) and not candidate.problem:
            first, last = readable(outcome.first, zone), readable(outcome.last, zone)
            span = f"{first} to {last.removeprefix(first[:11])}"  # the same day is named once
            text = f"{TITLES[outcome.format]}, {counted(outcome.rows, 'row')}, {span}"
            if doubts := raised_messages(outcome.checks()):
                text += f", {counted(len(doubts), 'warning')}"
            if candidate.left_out:
                text = f"! Leaves out {listed((one.column for one in candidate.left_out), most=2)}. {text}"
        can_lag = not is_track(candidate)
        candidate.lag.setEnabled(can_lag)
        candidate.lag.setPlaceholderText("0" * can_lag)
        candidate.item.setText(_CONTENT, text)
        candidate.item.setToolTip(_CONTENT, tip(text))
        usual = theme.colours.notice if candidate.left_out else theme.colours.text
        candidate.item.setForeground(_CONTENT, QColor(theme.colours.problem if candidate.problem else usual))
        if not candidate.platform_chosen:
            candidate.platform.setCurrentIndex(candidate.platform.findData(self._suggest_platform(candidate)))
        before = self._selected()
        more_urgent = not before.problem and (candidate.problem or (candidate.left_out and not before.left_out))
        if more_urgent and candidate is not before and candidate.platform.currentData() != _SKIP:
            self.files.setCurrentItem(candidate.item)
        elif candidate is self._selected():
            self._show_selected()
        self._update_button()
        if self._remedy and not any(one.pending for one in self.candidates):
            remedy, self._remedy = self._remedy, None
            self.files.setCurrentItem(max(self.candidates, key=partial(fit_of_remedy, remedy)).item)
            self.panel.follow(remedy)

    def _suggest_platform(self, candidate: Candidate) -> str:
        if self._platform:
            return self._platform
        stray = candidate.file.among_others and isinstance(candidate.problem, NotALog) and not candidate.own_choices
        if stray or (candidate.problem and not isinstance(candidate.problem, OpenQuestion)):
            return _SKIP
        kind = likely_platform_kind(candidate.reading) if candidate.reading else "mobile"
        return next((one.name for one in self.session.overview.platforms if one.kind == kind), _USUAL_NAMES[kind])

    def _selected(self) -> Candidate:
        return self.candidates[max(self.files.currentIndex().row(), 0)]

    def _show_selected(self) -> None:
        candidate = self._selected()
        recalled = ", with your choices for the last file like it" * (candidate.recalled and not candidate.own_choices)
        if candidate.profile:
            recalled = f", with profile {candidate.profile}"
        self.profile.setCurrentIndex(self.profile.findData(candidate.profile))
        if self.save_as.text().strip() != candidate.save_as:
            self.save_as.setText(candidate.save_as)
        known = (
            f" (in the campaign already{f', as {candidate.known_as}' * (candidate.known_as != candidate.file.name)})"
        )
        self._heading.setText(f"How {candidate.file.name} is read{recalled}{known * bool(candidate.known_as)}")
        self.panel.show_file(candidate.options, candidate.reading, candidate.problem, candidate.left_out)

    def _profile_chosen(self) -> None:
        name = self.profile.currentData()
        try:
            stored = find_profile(self.session.overview.profiles, name).options if name else {}
            self._options_changed(ReadOptions.from_json(stored), name)
        except FluxvanError as error:
            self.fail(error)

    def _options_changed(self, options: ReadOptions, profile: str = "") -> None:
        """Files like this one follow it, unless they have choices of their own."""
        chosen = self._selected()
        chosen.own_choices = True
        self.problem.hide()
        for one in self.candidates:
            if one is chosen or (one.signature and one.signature == chosen.signature and not one.own_choices):
                one.options, one.recalled, one.profile = options, True, profile
                self._read(one)

    def _wanted(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.platform.currentData() != _SKIP]

    def _update_button(self) -> None:
        wanted = self._wanted()
        self.confirm.setText(f"Import {counted(len(wanted), 'file')}")
        self.confirm.setEnabled(bool(wanted) and not self.working and not any(one.pending for one in wanted))
        kinds = {one.name: one.kind for one in self.session.overview.platforms} | self._new
        coming = {
            (kinds.get(one.platform.currentData(), ""), column.variable)
            for one in wanted
            for column in (one.reading.columns.values() if one.reading else ())
            if column.variable and column.count
        }
        is_drive = will_suit_a_survey(self.session.overview, coming)
        self.map_button.setVisible(is_drive)
        self.map_button.setEnabled(self.confirm.isEnabled())
        (self.map_button if is_drive else self.confirm).setDefault(True)
        restyle(self.confirm, "role", "" if is_drive else "primary")

    def _import_and_map(self) -> None:
        self._then_map = True
        self.confirm.click()

    def _show_progress(self, fraction: float, message: str) -> None:
        self._bar.setVisible(self.working)
        self._bar.setValue(round(1000 * fraction))

    def submit(self) -> None:
        requests = []
        self._update_button()
        for one in self._wanted():
            if one.problem:
                self.files.setCurrentItem(one.item)
                raise FluxvanError(f"{one.file.name} cannot be imported yet. Settle it above, or choose Do not import.")
            name, lag = one.platform.currentData(), one.lag.number(f"The lag of {one.file.name}")
            file, kind = replace(one.file, among_others=False), self._new.get(name)
            requests.append(ImportRequest(file, name, one.options, lag, new_platform=kind, save_profile=one.save_as))
        self.session.change(
            "Importing", lambda path, progress: import_files(path, requests, progress), self._done, self.fail
        )

    def _done(self, outcome: Outcome) -> None:
        imported = outcome.imported
        for candidate in self._wanted():
            if candidate.own_choices:
                remember(candidate.signature, self.session.overview.details.timezone, candidate.options)
        new = sum(one.outcome != "already there" for one in imported)
        known = (
            f" {counted(len(imported) - new, 'file was', 'files were')} there already." if new < len(imported) else ""
        )
        raised = [
            (one, check)
            for one in imported
            if one.outcome != "already there"
            for check in one.checks
            if check.is_raised
        ]
        later = dict.fromkeys(one.source.name for one, check in raised if check.code == checks.OVERLAP.code)
        overlap = f" Not used where an earlier file has the same readings: {listed(later, most=3)}." * bool(later)
        unread = [checks.mapped_column(check.remedy) for _, check in raised if check.code == checks.UNREAD.code]
        lost = f" Not read, as the unit is unclear: {listed(dict.fromkeys(unread))}. "
        lost += "Select the file under Campaign to settle that."
        needed = dict.fromkeys(column.column for one in self._wanted() for column in one.left_out)
        lacking = (
            f" Left out, though an analysis may need it: {listed(needed, most=4)}. Import the file again to add it."
        )
        urgent = (checks.SHARED_TIME.code, checks.EDITS_KEPT.code)
        grave = [
            f"{one.source.name}: {check}" for one, check in raised if check.state == "fail" or check.code in urgent
        ]
        offer, then = after_import(self.session.overview), "See the traces under Review, or run an analysis."
        if self._then_map and not grave:
            self.session.follow(RUN_SURVEY)
            offer, then = None, ""
        elif offer:
            then = "A street survey maps this drive without a tower."
        unused = f"{overlap}{lost * bool(unread)}{lacking * bool(needed)}"
        # What a map lacks must still be on show when that map comes.
        self.session.message.emit(f"Imported {counted(new, 'file')}.{known}{unused} {then}", bool(unused and not then))
        if grave:
            self.session.message.emit(" ".join(grave[:3]), True)
        elif offer := offer or offer_for_a_tower(self.session.overview):
            self.session.remedies_offered.emit([offer])
        self.succeed()

    def fail(self, error: BaseException) -> None:
        self._bar.hide()
        super().fail(error)
        self._then_map = False
        self._update_button()

    def reject(self) -> None:
        if self.working:
            self.session.jobs.cancel()
        super().reject()

    def done(self, result: int) -> None:
        for candidate in self.candidates:
            self.session.jobs.discard(self._topic(candidate))
        super().done(result)


def read_sources_again(
    parent: QWidget, session: Session, sources: Sequence[Source], remedy: Remedy | None = None
) -> None:
    """Open imported files of one platform from their stored bytes, with the remedy applied or its control in view."""
    path, folder = session.path, TemporaryDirectory(prefix="fluxvan-", ignore_cleanup_errors=True)
    platform = next(one.name for one in session.overview.platforms if one.id == sources[0].platform_id)

    def offer(files: list[InputFile]) -> None:
        dialog = ImportDialog(parent, session, files, platform, remedy)
        dialog.finished.connect(lambda: folder.cleanup())
        dialog.open()

    def failed(error: BaseException) -> None:
        folder.cleanup()
        session.report(error)

    session.read("Fetching the logs", partial(stored_logs, path, sources, Path(folder.name)), offer, failed=failed)


def read_again(parent: QWidget, session: Session, platform_name: str, remedy: Remedy) -> None:
    """Follow a read option that an analysis suggests for a platform. Without imported logs, it needs some first."""
    overview = session.overview
    platforms = [one for one in overview.platforms if one.name.casefold() == platform_name.casefold()]
    if files := [source for one in platforms for source in overview.sources_in_use(one) if source.kind == "file"]:
        read_sources_again(parent, session, files, remedy)
    else:
        session.tell(f"{platform_name} has no imported log to read again. Import one that holds what is missing.")
        session.import_wanted.emit()


def start_import(parent: QWidget, session: Session, paths: list[Path]) -> None:
    """A folder or an archive stands for the files in it. Maps are added one by one, after any logs."""

    def sort_out(progress: Progress) -> tuple[list[InputFile], list[InputFile]]:
        shapefiles = [path for path in paths if path.suffix.lower() == ".shp"]
        others = [path for path in paths if path.with_suffix(".shp") not in shapefiles]
        files = [*map(map_file, shapefiles), *(gather(others) if others else ())]
        maps = [file for file in files if is_map(file)]
        return [file for file in files if file not in maps], maps

    def offer(found: tuple[list[InputFile], list[InputFile]]) -> None:
        logs, maps = found
        if not logs:
            return add_maps(parent, session, maps)
        dialog = ImportDialog(parent, session, logs)
        dialog.finished.connect(lambda: add_maps(parent, session, maps))
        QTimer.singleShot(1, dialog, dialog.open)  # building it was enough for one turn

    session.read("Looking for logs", sort_out, offer)
