"""What a right click on Review offers: for the selection if there is one, and for the moment under the pointer."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from gui.review.correction_dialogs import CalibrationDialog, LagDialog, OffsetDialog
from gui.review.flag_dialogs import FlagDialog, RoundDialog
from gui.session import WantedReadings
from gui.widgets.traces import Trace

if TYPE_CHECKING:
    from gui.pages.review import ReviewPage


def offer_for_selection(page: "ReviewPage", menu: QMenu, trace: Trace | None = None) -> None:
    if page.selection.start is None:
        menu.addAction("Export the readings in view…", page.selector.export)
        return
    menu.addAction("Flag the selection…", partial(page.open_dialog, FlagDialog, trace))
    if not page.selection.area:
        if trace and trace.is_gas:
            menu.addAction("Calibrate with it as a gas…", partial(_calibrate, page, trace))
            menu.addAction("Measure an offset over it…", partial(page.open_dialog, OffsetDialog, trace))
        menu.addAction("Zoom to the selection", lambda: page.framing.bring_into_view(*page.selector.span, closely=True))
    menu.addAction("Copy its statistics", page.statistics.copy)
    menu.addAction("Export its readings…", page.selector.export)
    menu.addAction("Clear the selection", lambda: page.select())


def offer_on_map(page: "ReviewPage", menu: QMenu, easting: float, northing: float) -> None:
    offer_for_selection(page, menu)
    if (data := page.loader.data) and data.track:
        latitude, longitude = map(float, data.track.projection.to_degrees(easting, northing))
        wanted = WantedReadings(data.platform.name, (), latitude, longitude)
        menu.addAction("Step through the passes here", partial(page.show_readings, wanted))


def offer_on_trace(page: "ReviewPage", menu: QMenu, trace: Trace, time: int) -> None:
    offer_for_selection(page, menu, trace)
    menu.addSeparator()
    if trace.is_gas:
        menu.addAction("Measure the lag from a puff here…", partial(_puff, page, trace, time))
    if here := next((one for one in page.rounds if one.start < time < one.end), None):
        menu.addAction(f"Split round {here.number} here…", partial(_split, page, here.number, time))
    if len(page.traces.traces) > 1:
        menu.addAction(f"Hide {trace.title}", partial(page.hide_trace, trace))
    menu.addAction("Show everything", page.framing.show_everything)


def _calibrate(page: "ReviewPage", trace: Trace) -> None:
    if dialog := page.open_dialog(CalibrationDialog, trace):
        true, _, span = dialog.gases[1]
        span.take_selection()
        true.setFocus()


def _puff(page: "ReviewPage", trace: Trace, time: int) -> None:
    if dialog := page.open_dialog(LagDialog, trace):
        dialog.choose_way("puff")
        dialog.puff.set_time(time)


def _split(page: "ReviewPage", number: int, time: int) -> None:
    if dialog := page.open_dialog(RoundDialog):
        dialog.round.setCurrentIndex(dialog.round.findData(number))
        dialog.split.set_time(time)
