"""The demo until its window shows it, and its PDF, as whole processes: python -m tests.benchmarks.demo [REPEATS]

The yardstick is a process that draws ten plain figures with matplotlib. Linux and macOS only.
"""

import compileall
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measure import machine, report
from tests.support import ROOT

YARDSTICK = """
import io
from matplotlib.figure import Figure
for _ in range(10):
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    for axes in figure.subplots(1, 2):
        axes.plot(range(100))
    figure.savefig(io.BytesIO(), format="svg")
"""
# It prints the clock and the processor's time once the campaign's first page is painted, and then closes the window.
DEMO = """
import os, sys, time, main
from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication
def wait_then_close(application):
    (window,) = [one for one in application.topLevelWidgets() if one.isVisible()]
    while window.session.jobs.busy:
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    assert len(window.session.overview.runs) == 9 and not window.grab().isNull()
    print(time.time(), sum(os.times()[:4]))
    window.close()
    return 0
QApplication.exec = wait_then_close
sys.exit(main.main())
"""


def timed(*arguments):
    """Wall time and processor time, with that of its workers [s]; when it started; and what it printed."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.time()
    done = subprocess.run([sys.executable, *map(str, arguments)], cwd=ROOT, check=True, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (time.time() - start, sum(after[:2]) - sum(before[:2])), start, done.stdout


def one_round(folder):
    os.environ["FLUXVAN_HOME"] = str(folder / "home")
    yardstick = timed("-c", YARDSTICK)[0]
    whole, start, printed = timed("-c", DEMO, "demo", folder)
    shown, used = map(float, printed.split()[-2:])
    assert (folder / "report.html").exists()
    shutil.rmtree(folder / "home/cache/figures")
    pdfs = [timed("main.py", "report", folder / "demo.fluxvan", folder / "report.pdf")[0] for _ in range(2)]
    return yardstick, (shown - start, used), whole, *pdfs


def main(repeats=3):
    print(machine())
    for package in ("app", "core", "db", "devices", "gui"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as in an installation, also where Python may not keep them
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        rounds = [one_round(Path(folder, str(number))) for number in range(repeats)]
    rows = {
        "Ten plain figures": None,
        "The demo, until its window shows the nine runs": 10,
        "The demo, until its report is written too": None,
        "The demo's PDF": 8,
        "The same again": 3,
    }
    medians = [[statistics.median(one) for one in zip(*row, strict=True)] for row in zip(*rounds, strict=True)]
    for (name, target), (wall, used) in zip(rows.items(), medians, strict=True):
        report(name, wall, "s", target)
        report("    processor time", used, f"s, {used / medians[0][1]:.1f} times the ten figures'")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
