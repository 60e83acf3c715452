"""The self-test's look at the window."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from gui import no_window

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget

_PATIENCE = 120  # s


def _colours(widget: "QWidget") -> int:
    image = widget.grab().toImage()
    return len({image.pixel(x, y) for x in range(0, image.width(), 5) for y in range(0, image.height(), 5)})


def paint_window(campaign: Path) -> str:
    """Opens the demo at `campaign`, and raises unless its pages, icons, traces and map are drawn."""
    if no_window.no_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtWidgets import QApplication, QPushButton, QWidget

    from gui.help import ManualWindow
    from gui.theme import icon
    from gui.widgets.map_view import MapView
    from gui.widgets.traces import TraceStack
    from gui.window import MainWindow

    application, problems = QApplication.instance() or QApplication(sys.argv[:1]), []
    window = MainWindow()
    window.session.message.connect(lambda text, problem: problems.extend([text] * problem))

    def settle(step: Callable[[], object]) -> None:
        step()
        deadline = time.monotonic() + _PATIENCE
        for _ in range(3):  # a finished job may start another
            time.sleep(0.01)
            application.processEvents()
            while window.session.jobs.busy and time.monotonic() < deadline:
                time.sleep(0.01)
                application.processEvents()

    hook, sys.excepthook = sys.excepthook, lambda kind, error, traceback: problems.append(repr(error))
    try:
        window.show()
        settle(lambda: window.session.open("Opening the demo", lambda _: campaign))
        problems += ["the icons are blank"] * icon("fluxvan").pixmap(32).isNull()
        problems += ["the manual is missing"] * ("campaign" not in ManualWindow(window).text.toPlainText())
        for page, kind, fewest in (("live", QPushButton, 2), ("review", TraceStack, 12), ("analyses", MapView, 100)):
            settle(lambda: window.show_page(page))  # noqa: B023 (called at once)
            drawn = window.page(page).findChild(kind)
            problems += [f"the {page} page is blank"] * (not isinstance(drawn, QWidget) or _colours(drawn) < fewest)
    finally:
        sys.excepthook = hook
        window.hide()
        window.close()
    if problems:
        raise AssertionError("; ".join(problems))
    return f"pages, traces and a map were drawn ({QApplication.platformName()})"
