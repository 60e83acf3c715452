"""The longest that the window goes without answering, in each step of a visit to the demo. It needs a screen.

A timer ticks every 2 ms on the GUI thread, so waiting for a worker that holds Python's lock counts too.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path


def visit(window, campaign):
    """Yields each step with its name."""
    from PySide6.QtGui import QAction
    from PySide6.QtWidgets import QDialog

    def close_dialogs():
        for dialog in window.findChildren(QDialog):
            dialog.reject()

    yield "Open the demo", lambda: window.open_campaign(campaign)
    for name in ("live", "review"):
        yield f"Go to {name}", lambda name=name: window.show_page(name)
    review = window.page("review")
    yield "Show every round", lambda: (review.round_box.setCurrentIndex(0), review.round_box.activated.emit(0))
    yield "Open Flag", review.bar.flag.click
    yield "Open Filter", review.bar.filter.click
    yield "Close it", close_dialogs
    yield "Undo", review.bar.undo.click
    yield "Redo", review.bar.redo.click
    yield "Review the tower", lambda: review.platform_box.setCurrentIndex(review.platform_box.findData("tower"))
    yield "Go to analyses", lambda: window.show_page("analyses")
    page = window.page("analyses")
    for number in range(page.choice.count()):
        name = page.choice.itemData(number)
        yield f"Choose {name}", lambda number=number: page.choice.setCurrentIndex(number)
        yield f"Run {name}", page.run_button.click
        for tab in (1, 2, 3, 0):
            if page.result.tabs.isTabVisible(tab):
                yield f"{name}, tab {tab + 1}", lambda tab=tab: page.result.tabs.setCurrentIndex(tab)
    yield "A week's map", lambda: page.result.span_box.setCurrentIndex(5)
    yield "Compare", page.compare_button.click
    yield "Close it", close_dialogs
    yield "Go to report", lambda: window.show_page("report")
    report = window.page("report")
    yield "Scroll it", lambda: report.preview.verticalScrollBar().setValue(6000)
    yield "A day's summary", report.show_latest_day
    yield "F1", window.show_manual
    yield "Close it", close_dialogs
    yield "Back up", lambda: window.safekeeping.back_up(at_once=True)
    yield "Go to campaign", lambda: window.show_page("campaign")
    yield "Open Check", window.safekeeping.check
    yield "Close it", close_dialogs
    yield "Open Restore", window.safekeeping.restore
    yield "Close it", close_dialogs
    (log := campaign.with_suffix(".csv")).write_text("time,co2\n2024-05-13 10:00:00,420\n")
    yield "Drop a log", lambda: window.take_files([log])
    yield "Close it", close_dialogs
    yield "Go to live again", lambda: window.show_page("live")
    live = window.page("live")
    yield "Simulate", live.simulate_button.click
    yield "Record", live.record_button.click
    for _ in range(8):
        yield "Go on recording", lambda: None
    yield "Stop", live.stop
    actions = {action.text(): action for action in window.findChildren(QAction)}
    for name in ("live", "analyses"):
        yield f"Back to {name}", lambda name=name: window.show_page(name)
        for text in ("Dark theme", "Light theme"):
            yield f"{text} on {name}", actions[text].trigger
            yield "Its other pages follow", lambda: None


def measure(campaign):
    from PySide6.QtCore import QEventLoop, Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from gui.window import MainWindow

    application, ticks, errors = QApplication([]), [], []
    sys.excepthook = lambda *error: (errors.append(error[1]), sys.__excepthook__(*error))
    (window := MainWindow()).show()
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()

    def settle():
        quiet_since = time.perf_counter()
        while time.perf_counter() - quiet_since < 0.25:
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            quiet_since = time.perf_counter() if window.session.jobs.busy else quiet_since

    settle()
    for name, step in visit(window, campaign):
        ticks[:] = [time.perf_counter()]
        step()
        settle()
        assert not errors, f"{name} failed, so its time means nothing"
        print(f"{name}\t{1000 * max(b - a for a, b in pairwise(ticks)):.0f}", flush=True)
    window.close()


def main():
    import shutil
    import statistics

    from tests.benchmarks.measure import machine, python, report
    from tests.support import ROOT

    print(machine())
    visits = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLUXVAN_HOME"] = folder
        python("main.py", "demo", folder, "--no-window")
        for number in range(3):
            copy = shutil.copy(Path(folder, "demo.fluxvan"), Path(folder, f"{number}.fluxvan"))
            lines = subprocess.check_output([sys.executable, "-m", __spec__.name, copy], cwd=ROOT, text=True)
            visits.append([line.split("\t") for line in lines.splitlines()])
    steps = [(own[0][0], statistics.median(float(pause) for _, pause in own)) for own in zip(*visits, strict=True)]
    print(f"{len(steps)} steps, each the median of three visits; the slowest:")
    for name, pause in sorted(steps, key=lambda step: -step[1])[:8]:
        report(name, pause, "ms", 100)
    report("The longest pause of all", max(float(pause) for one in visits for _, pause in one), "ms")


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
