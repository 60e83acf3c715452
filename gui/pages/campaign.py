"""The Campaign page: platforms and their sources, what covers when, and the log book."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QLineEdit,
    QStackedWidget,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
)

from app.campaign.describing import add_note
from app.campaign.tidying import remove_sources
from app.imports.city_maps import city_coverage, mapped_areas
from core.checks import Check, raised_messages
from core.maps.sources import MAP_KINDS
from core.measurements.campaign import DERIVED, LayerInfo, Platform, Source
from core.measurements.edits import is_left_out, lag_of
from core.quantities.times import readable
from devices.protocols.registry import source_title
from gui.dialogs.campaign import DetailsDialog
from gui.dialogs.city_map import CityMapDialog
from gui.dialogs.platform import PlatformDialog
from gui.pages.page import MARGIN, Page
from gui.session import Session
from gui.theme import theme
from gui.widgets.basics import (
    STRETCH,
    EmptyState,
    button,
    column,
    item_list,
    item_tree,
    label,
    panel,
    row,
    show_text,
    split,
    tip,
)
from gui.widgets.selection_panel import SelectionPanel
from gui.widgets.timeline import Timeline
from gui.widgets.undo_buttons import UndoButtons

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_LOG_ENTRIES = 500


class CampaignPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._name, self._subtitle = label(role="title", wrap=True), label(role="quiet", wrap=True)
        header = row(
            (column(self._name, self._subtitle, spacing=0), 1),
            button("Details…", lambda: DetailsDialog(self, session).open(), name="details"),
            button("Add platform…", lambda: PlatformDialog(self, session).open(), name="add_platform"),
            button("Get the map of this area…", lambda: CityMapDialog(self, session).open(), name="get_map"),
            button("Import logs…", session.import_wanted.emit, "primary", "import_logs"),
        )
        self.map_notice = label(role="notice", wrap=True)
        self.map_notice.hide()
        self._map_checked: object = None
        self.timeline = Timeline()
        self.tree = item_tree(["Platforms and their logs", "From", "To", "Rows", "Lag (s)"], nested=True)
        for index in (3, 4):
            self.tree.headerItem().setTextAlignment(index, _RIGHT)
        self.selection = SelectionPanel(session)
        self.log = item_list(wrap=True)
        self.note = QLineEdit(placeholderText="Write a note and press Enter")
        log_layout = column(self.note, self.log)
        log_layout.setContentsMargins(0, 8, 0, 0)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.selection, "Selected")
        self.tabs.addTab(panel(log_layout), "Log book")

        self.history = UndoButtons(self, session, "sources")
        self.remove = button("Remove import", self._remove)
        self.remove.setToolTip("Takes the selected logs out. Undo or Restore brings them back, also next week.")
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        QShortcut(
            QKeySequence.StandardKey.Delete, self.tree, self.remove.click, context=Qt.ShortcutContext.WidgetShortcut
        )
        tools = row(self.remove, self.history.restore, STRETCH, self.history.undo, self.history.redo)
        sources = panel(column((self.tree, 1), tools))
        self._content = panel(column(self.timeline, (split((sources, 13), (self.tabs, 7)), 1), spacing=12))
        self._empty = EmptyState(
            "Drop your logs here",
            "A gas analyser's log and a GPS track make a map of plumes and leaks. With a tower's file, they make a map "
            "of fluxes. Fluxvan recognises each file, and shows what it found before anything is imported.",
            button("Choose files…", session.import_wanted.emit),
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self._content)
        self.setLayout(column(header, self.map_notice, (self._stack, 1), margin=MARGIN, spacing=12))
        self._things: dict[QTreeWidgetItem | None, Platform | Source | LayerInfo] = {}
        self.tree.currentItemChanged.connect(self._show_selection)
        self.tree.itemSelectionChanged.connect(lambda: self.remove.setEnabled(bool(self._removable())))
        self.tree.itemClicked.connect(lambda: self.tabs.setCurrentWidget(self.selection))
        self.note.returnPressed.connect(self._write_note)

    def refresh(self) -> None:
        overview = self.session.overview
        details = overview.details
        self._name.setText(details.name)
        self._subtitle.setText(
            " · ".join(filter(None, [details.timezone, details.people[:120], "Simulated data" * overview.simulated]))
        )
        self._stack.setCurrentWidget(
            self._content if overview.platforms or overview.layers or overview.history else self._empty
        )
        self.timeline.setVisible(bool(overview.sources))
        self.timeline.show_overview(overview)
        self._list_sources()
        self.remove.setEnabled(bool(self._removable()))
        self.history.refresh()
        self._check_map()
        self.log.clear()
        entries = reversed(overview.log_book[-_MOST_LOG_ENTRIES:])
        self.log.addItems([f"{readable(entry.time, details.zone)}   {entry.text}" for entry in entries])

    def _check_map(self) -> None:
        """Tracks that came later may lie outside it. It loads them all, so it waits for the end of a recording."""
        overview, path = self.session.overview, self.session.path
        seen = path, overview.layers, overview.platforms, overview.sources, overview.edits

        def show(checks: list[Check]) -> None:
            self._map_checked = seen
            show_text(self.map_notice, " ".join(raised_messages(checks)))

        if not any(map(mapped_areas, overview.layers)):
            show([])
        elif seen != self._map_checked and not self.session.is_recording:
            self.session.read("Checking the map's reach", lambda _: city_coverage(path), show, "map reach")

    def _heading(self, text: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.tree, [text])
        font = item.font(0)
        font.setBold(True)
        item.setFont(0, font)
        item.setExpanded(True)
        return item

    def _list_sources(self) -> None:
        overview, before = self.session.overview, self._things.get(self.tree.currentItem())
        zone = overview.details.zone
        self._things = {}
        self.tree.clear()
        for platform in overview.platforms:
            parent = self._heading(f"{platform.name}  ({platform.kind})")
            self._things[parent] = platform
            for source in overview.sources_of(platform):
                lag, left_out = lag_of(overview.edits, source.id), is_left_out(overview.edits, source.id)
                span = [readable(source.start, zone), readable(source.end, zone)]
                item = QTreeWidgetItem(
                    parent,
                    [source.name + " (left out)" * left_out, *span, f"{source.rows:,}", f"{lag:g}" if lag else ""],
                )
                item.setToolTip(0, tip(f"{source.name}\n{source_title(source)}"))
                for index in (3, 4):
                    item.setTextAlignment(index, _RIGHT)
                for index in range(5) if left_out else ():
                    item.setForeground(index, QColor(theme.colours.faint))
                self._things[item] = source
        if layers := [layer for layer in overview.layers if layer.kind in MAP_KINDS]:
            parent = self._heading("Map layers")
            parent.setFlags(Qt.ItemFlag.ItemIsEnabled)
            self._things |= {QTreeWidgetItem(parent, [f"{layer.name}  ({layer.kind})"]): layer for layer in layers}
        same = [
            item
            for item, one in self._things.items()
            if item and before and (type(one), one.id) == (type(before), before.id)
        ]
        if chosen := same or [item for item in self._things if item]:
            self.tree.setCurrentItem(chosen[0])

    def _show_selection(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and item in self._things:
            self.selection.show_item(self._things[item])

    def show_source(self, source_id: int) -> None:
        """If the campaign has it."""
        for item, one in self._things.items():
            if item and isinstance(one, Source) and one.id == source_id:
                self.tree.setCurrentItem(item)
                self.tabs.setCurrentWidget(self.selection)

    def _removable(self) -> list[int]:
        chosen = (self._things.get(item) for item in self.tree.selectedItems())
        return [one.id for one in chosen if isinstance(one, Source) and one.kind != DERIVED]

    def _remove(self) -> None:
        ids = self._removable()
        self.session.change(
            "Removing", lambda path, _: f"{remove_sources(path, ids)} Undo takes that back.", self.session.tell
        )

    def _write_note(self) -> None:
        text = self.note.text()

        def write(path: Path, progress: object) -> None:
            add_note(path, text)

        self.session.change("Saving the note", write, lambda _: self.note.clear())
