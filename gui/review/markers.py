"""Keeps Review's pins, its list of markers and that list's button in step."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.review.offers import Offer, find_offers
from core.measurements.marks import Mark, placed
from core.quantities.as_text import counted

if TYPE_CHECKING:
    from gui.pages.review import ReviewPage


class Markers(QObject):
    def __init__(self, page: "ReviewPage") -> None:
        super().__init__(page)
        self._page, self._list, self._button = page, page.mark_list, page.bar.marks
        self._platform, self._placed = "", list[Mark]()
        self._list.chosen.connect(self._show_offer)
        page.traces.marks_clicked.connect(self._clicked)
        page.traces.span_changed.connect(self._pin_on_map)

    def load(self, platform: str) -> None:
        session, path = self._page.session, self._page.session.path
        session.read(
            "Reading the markers", lambda _: find_offers(path, platform), partial(self._take, platform), "offers"
        )

    def _take(self, platform: str, offers: list[Offer]) -> None:
        self._list.show_offers(platform, offers)
        waiting = sum(bool(one.action) for one in offers)
        is_new, self._platform = platform != self._platform, platform
        count = f"{len(self._list.marks):,}" + f", {counted(waiting, 'offer')}" * bool(waiting)
        self._button.setText(f"Markers ({count})")
        self._button.setVisible(bool(offers))
        if not offers:
            self._button.setChecked(False)
        elif waiting and is_new and self._page.selection.start is None and not self._page.bar.edits.isChecked():
            self._button.setChecked(True)
        self.draw()

    def draw(self) -> None:
        if data := self._page.loader.data:
            self._placed = placed(self._list.marks if self._platform == data.platform.name else [], data.track)
            self._page.traces.show_marks(self._placed)
            self._pin_on_map()

    def _pin_on_map(self) -> None:
        if track := self._page.loader.track:
            start, end = self._page.traces.span
            self._page.map.show_marks([one for one in self._placed if start <= one.time <= end], track.projection)

    def _show_offer(self, offer: Offer) -> None:
        self._page.select(*offer.period or ())
        times = offer.mark.time, *(offer.period or ())
        self._page.framing.bring_into_view(min(times), max(times))

    def _clicked(self, marks: list[Mark]) -> None:
        self._button.setChecked(True)
        self._list.go_to(marks)
        if len(marks) > 1:
            self._page.select()
            self._page.framing.bring_into_view(marks[0].time, marks[-1].time)
        else:
            self._show_offer(next(one for one in self._list.offers if one.mark == marks[0]))
