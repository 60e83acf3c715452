"""A platform's markers and notes, each with what the data show there and the edit that it offers."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidgetItem, QWidget

from app.review.offers import Offer, take_offers
from app.review.workbench import Correction
from core.errors import FluxvanError
from core.measurements.marks import NOTE, Mark
from core.quantities.times import readable
from gui.session import Session
from gui.widgets.basics import STRETCH, NumberEdit, button, column, item_tree, label, panel, row, tip

_WHEN, _MARK, _FINDING, _OFFER = range(4)


class MarkList(QWidget):
    chosen = Signal(object)  # an Offer, to be brought into view

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._platform = session, ""
        self.offers: list[Offer] = []
        self._fields: dict[str, NumberEdit] = {}
        self.table = item_tree(["When", "Marker", "What the data show, or the note", "Offer"], _FINDING)
        self.table.setUniformRowHeights(True)
        stamp = self.fontMetrics().horizontalAdvance("0000-00-00 00:00:00") + 20
        for index, width in ((_WHEN, stamp), (_MARK, 100), (_OFFER, 240)):
            self.table.header().setSectionResizeMode(index, QHeaderView.ResizeMode.Interactive)
            self.table.header().resizeSection(index, width)
        self.table.setStyleSheet("QTreeView::item { padding: 0 2px; height: 26px; }")
        self.table.currentItemChanged.connect(self._row_chosen)
        self.flag_all = button("", partial(self._take, "flag"))
        self.flag_all.setMinimumWidth(104)
        keeps_room = self.flag_all.sizePolicy()  # or the offers' buttons would move from under the pointer
        keeps_room.setRetainSizeWhenHidden(True)
        self.flag_all.setSizePolicy(keeps_room)
        self.flag_all.setToolTip(tip("Takes every flag that is offered here, as one edit."))
        self.setLayout(row((self.table, 1), column(self.flag_all, STRETCH)))

    @property
    def marks(self) -> list[Mark]:
        return list(dict.fromkeys(one.mark for one in self.offers))

    def show_offers(self, platform: str, offers: list[Offer]) -> None:
        """What is being typed, and the place in the list, outlast a reload."""
        same = platform == self._platform
        typed = {name: field for name, field in self._fields.items() if field.isModified() and same}
        if same and offers == self.offers:
            return
        self._platform, self.offers, self._fields = platform, offers, {}
        zone, place = self.session.overview.details.zone, self.table.verticalScrollBar().value() * same
        self.table.blockSignals(True)
        self.table.clear()
        items = []
        for offer in offers:
            text, finding = " ".join(offer.mark.text.split()), offer.finding
            text, finding = ("Note", text) if offer.mark.kind == NOTE else (text, finding)
            items.append(item := QTreeWidgetItem([readable(offer.mark.time, zone, seconds=True), text, finding]))
            for index, words in ((_MARK, text), (_FINDING, finding)):
                item.setToolTip(index, tip(words))
        self.table.addTopLevelItems(items)  # at once, as each change to a listed one measures the table again
        for offer, item in zip(offers, items, strict=True):
            if offer.action:
                self.table.setItemWidget(item, _OFFER, self._controls(offer))
        for name in typed.keys() & self._fields.keys():
            self._fields[name].setText(typed[name].text())
            self._fields[name].setModified(True)
        self.table.blockSignals(False)
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(place)
        flags = sum(one.action == "flag" for one in offers)
        self.flag_all.setText(f"Flag all {flags}")
        self.flag_all.setVisible(flags > 1)

    def _controls(self, offer: Offer) -> QWidget:
        words = {"flag": "Flag it", "lag": f"Set the lag to {offer.value or 0:.1f} s", "calibrate": "Calibrate as"}
        take = button(words[offer.action or ""], partial(self._take, offer.name), "remedy", offer.name)
        if offer.action != "calibrate":
            return panel(row(take, STRETCH, margin=1))
        self._fields[offer.name] = true = NumberEdit(offer.value, "true value", f"true:{offer.name}")
        true.setAccessibleName("The gas's true value")
        true.setToolTip(
            tip("From the cylinder's certificate. One that is filled in comes from an earlier calibration.")
        )
        true.setStyleSheet("padding: 1px 4px;")
        true.returnPressed.connect(take.click)
        return panel(row(take, (true, 1), label(offer.unit), margin=1, spacing=4))

    def go_to(self, marks: Sequence[Mark]) -> None:
        rows = (index for index, one in enumerate(self.offers) if one.mark in marks)
        if item := self.table.topLevelItem(next(rows, -1)):
            self.table.blockSignals(True)
            self.table.setCurrentItem(item)
            self.table.blockSignals(False)
            self.table.scrollToItem(item)

    def _row_chosen(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.chosen.emit(self.offers[self.table.indexOfTopLevelItem(item)])

    def _take(self, name: str) -> None:
        platform, field = self._platform, self._fields.get(name)
        try:
            true = field.number("The true value") if field else None
            if field and true is None:
                field.setFocus()
                raise FluxvanError("Type the gas's true value beside the button, from its cylinder's certificate.")
        except FluxvanError as error:
            return self.session.report(error)
        self.session.change("Saving", lambda path, _: take_offers(path, platform, name, true), self._taken)

    def _taken(self, made: str) -> None:
        """A check that did not pass is said with it."""
        if isinstance(made, Correction):
            doubts = [one.message for one in made.checks if one.state != "pass"]
            self.session.message.emit(" ".join([made.description, *doubts]), any(one.is_raised for one in made.checks))
        else:
            self.session.tell(made)
