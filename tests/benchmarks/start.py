"""Whole processes, from start to first paint and through the demo: python -m tests.benchmarks.start"""

import subprocess
import sys
import tempfile
from functools import partial

from tests.benchmarks.measure import in_turn, machine, report
from tests.support import ROOT

# Both programs stop once their window has painted.
STOP = """
import os
from PySide6.QtWidgets import QApplication
def paint_and_stop(application):
    application.processEvents()
    os._exit(0 if any(one.isVisible() and not one.grab().isNull() for one in application.topLevelWidgets()) else 1)
QApplication.exec = paint_and_stop
"""
BARE = (
    STOP + "import pyqtgraph\na = QApplication([])\nw = pyqtgraph.PlotWidget()\nw.resize(1366, 768)\nw.show()\na.exec()"
)
OURS = STOP + "import main\nmain.main([])"


def python(*arguments):
    subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True)


def main():
    print(machine())
    bare, ours = in_turn([partial(python, "-c", program) for program in (BARE, OURS)], 7)
    report("A bare PySide6 and pyqtgraph window", bare, "s")
    report("Fluxvan's window", ours, "s")
    report("Their ratio", ours / bare, "×", 2)
    with tempfile.TemporaryDirectory() as folder:
        report(
            "fluxvan demo --no-window",
            in_turn([partial(python, "main.py", "demo", folder, "--no-window")], 3)[0],
            "s",
            30,
        )


if __name__ == "__main__":
    main()
