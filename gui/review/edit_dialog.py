"""What the dialogs that make an edit share. They are not modal, so that one can go on selecting beside them."""

from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLayout, QLineEdit, QWidget

from app.campaign.loading import Traces
from app.review.workbench import key_text
from core.errors import FluxvanError
from core.measurements.platform_data import series_title
from core.quantities.times import as_typed, parse_time
from core.remedies import Remedy
from gui.dialogs.remedy_dialog import RemedyDialog
from gui.review.selecting import Selection
from gui.session import Session
from gui.widgets.basics import STRETCH, Fold, button, column, combo, fill_combo, label, panel, row

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class TimeEdit(QLineEdit):
    def __init__(self, zone: tzinfo, time: int | None = None, empty: str = "YYYY-MM-DD hh:mm:ss") -> None:
        super().__init__(placeholderText=empty)
        self._zone = zone
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 20))
        self.set_time(time)

    def set_time(self, time: int | None) -> None:
        self._exact = time
        self.setText("" if time is None else as_typed(time, self._zone))

    def time(self) -> int | None:
        """What was set keeps its fraction of a second until it is typed over."""
        if self._exact is not None and self.text() == as_typed(self._exact, self._zone):
            return self._exact
        return parse_time(self.text(), self._zone) if self.text().strip() else None


class SpanEdit(QWidget):
    def __init__(self, zone: tzinfo, selection: Selection) -> None:
        super().__init__()
        self._selection, self.start, self.end = selection, TimeEdit(zone), TimeEdit(zone)
        self.use = button("Use selection", self.take_selection)
        self.setLayout(row((self.start, 1), label("to"), (self.end, 1), self.use))

    def take_selection(self) -> None:
        self.start.set_time(self._selection.start)
        self.end.set_time(self._selection.end)

    def both(self, what: str) -> tuple[int, int]:
        start, end = self.start.time(), self.end.time()
        if start is None or end is None:
            raise FluxvanError(f"Give the start and end of {what}, or select it on a trace and press Use selection.")
        return start, end


class EditDialog(RemedyDialog):
    title = ""
    purpose = ""

    def __init__(self, parent: QWidget, session: Session, data: Traces, selection: Selection) -> None:
        super().__init__(parent, session, self.title, "Apply")
        self.data, self.selection = data, selection
        self.platform, self.zone = data.platform.name, session.overview.details.zone
        self.form, self.rare = QFormLayout(labelAlignment=_LEFT), QFormLayout(labelAlignment=_LEFT)
        self.rare.setContentsMargins(0, 0, 0, 0)
        self.more = Fold("More settings", panel(self.rare))
        self.more.setParent(self)
        self.more.header.setAutoDefault(False)
        self.ticks: dict[str, QCheckBox] = {}
        self.reason = QLineEdit(placeholderText="Kept in the list of edits")
        self.build()
        self.form.addRow("Reason", self.reason)
        self.content = column(label(self.purpose, "quiet", wrap=True), self.form, self.more, STRETCH, spacing=12)
        self.more.header.toggled.connect(self.fit)
        self.set_content(self.content)
        if not self.rare.rowCount():
            self.more.hide()
        self.setMinimumWidth(max(640, self.minimumSizeHint().width()))

    def build(self) -> None:
        raise NotImplementedError

    def work(self) -> Callable[[Path], str]:
        """Read the form, and return what makes the edit."""
        raise NotImplementedError

    def submit(self) -> None:
        work = self.work()
        self.session.change(self.title, lambda path, _: work(path), self._done, self.fail)

    def show_aside(self) -> None:
        """Over the map, because in the middle it would hide the traces on which one selects."""
        self.show()
        if page := self.parentWidget():
            right = min(page.window().geometry().right(), self.screen().availableGeometry().right())
            self.move(right - self.frameGeometry().width(), self.y())

    def fit(self) -> None:
        """To what is on show, and with its buttons on the screen."""
        if layout := self.layout():
            layout.activate()
            self.resize(self.width(), layout.totalHeightForWidth(self.width()))
            room = self.screen().availableGeometry()
            self.move(self.x(), max(min(self.y(), room.bottom() - self.frameGeometry().height()), room.top()))

    def name_remedy(self, remedy: Remedy) -> str:
        """A control that is offered as a remedy is unfolded."""
        if (found := self._control(remedy)) and self.more.isAncestorOf(found[1]):
            self.more.set_open(True)
        return super().name_remedy(remedy)

    def _done(self, sentence: str) -> None:
        self.session.tell(sentence)
        self.succeed()

    def add_ticks(self) -> None:
        """A tick for each variable on show, and the choice of one log."""
        self.ticks = {key_text(key): QCheckBox(series_title(key)) for key in self.data.series}
        for index, tick in enumerate(self.ticks.values()):
            tick.setChecked(index == 0)
        self.form.addRow("Variables", column(*self.ticks.values(), spacing=2))
        sources = self.session.overview.sources_in_use(self.data.platform)
        self.source = combo([("All its logs", 0), *((one.name, one.id) for one in sources)])
        self.form.addRow("In", self.source)

    def aim_at(self, variable: str) -> None:
        """For a dialog that was opened on one trace."""
        for name, tick in self.ticks.items():
            tick.setChecked(name == variable)

    def ticked(self) -> list[str]:
        return [name for name, tick in self.ticks.items() if tick.isChecked()]

    def add_instrument(self, one_log_is_rare: bool = False) -> None:
        """An instrument is named by a variable that it measures."""
        keys = dict.fromkeys([*self.data.series, *self.data.keys])
        self.variable, self.source = combo((series_title(key), key_text(key)) for key in keys), combo()
        self.variable.activated.connect(self._offer_sources)
        self._offer_sources()
        self.controls["source"] = "Choose the log", self.source
        self.form.addRow("Instrument that measures", self.variable)
        (self.rare if one_log_is_rare else self.form).addRow("In", self.source)

    def _offer_sources(self) -> None:
        overview, wanted = self.session.overview, self.variable.currentData()
        having = {info.source_id for info in overview.series if key_text((info.variable, info.height)) == wanted}
        sources = [(one.name, one.id) for one in overview.sources_in_use(self.data.platform) if one.id in having]
        fill_combo(self.source, [("All its logs", 0), *sources], 0)

    def source_ids(self) -> list[int]:
        return [self.source.currentData()] if self.source.currentData() else []

    def any_series(self) -> QComboBox:
        """Every series of the campaign, as `PLATFORM:VARIABLE`."""
        overview = self.session.overview
        choices = {
            f"{platform.name}: {series_title(key)}": f"{platform.name}:{key_text(key)}"
            for platform in overview.platforms
            for source in overview.sources_in_use(platform)
            for key in ((info.variable, info.height) for info in overview.series_of(source))
        }
        return combo(choices.items())

    def add_ways(self, ways: dict[str, tuple[str, list[tuple[str, QWidget | QLayout]]]]) -> None:
        """A choice of ways, each with its words and the rows that show only for it."""
        self.way = combo((words, name) for name, (words, _) in ways.items())
        self.form.addRow("Found", self.way)
        rows: dict[QWidget | QLayout, list[str]] = {}
        for name, (_, fields) in ways.items():
            for text, field in fields:
                if field not in rows:
                    self.form.addRow(text, field)
                rows.setdefault(field, []).append(name)

        def show_rows() -> None:
            for field, names in rows.items():
                self.form.setRowVisible(field, self.way.currentData() in names)

        self.way.currentIndexChanged.connect(show_rows)
        show_rows()

    def choose_way(self, name: str) -> None:
        self.way.setCurrentIndex(self.way.findData(name))
