"""The frozen window's start beside a frozen bare one: python -m tests.benchmarks.frozen WORK

WORK is the folder of `python installer/build.py --freeze-only`. It needs Linux, a screen and xdotool.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.measure import in_turn, machine, report

BARE = """from PySide6.QtWidgets import QApplication, QMainWindow
application, window = QApplication([]), QMainWindow(windowTitle="Bare")
window.resize(1366, 768)
window.show()
application.exec()
"""


def until_its_window_shows(program):
    with subprocess.Popen([program]) as process:
        while subprocess.run(
            ["xdotool", "search", "--onlyvisible", "--pid", str(process.pid)], capture_output=True
        ).returncode:
            assert process.poll() is None
        process.kill()


def main():
    print(machine())
    work = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLUXVAN_HOME"] = folder
        Path(folder, "bare.py").write_text(BARE)
        subprocess.run([work / "environment/bin/pyinstaller", "bare.py"], cwd=folder, check=True, capture_output=True)
        programs = Path(folder, "dist/bare/bare"), work / "frozen/fluxvan/fluxvan"
        bare, ours = in_turn([partial(until_its_window_shows, program) for program in programs], 15)
    report("A frozen bare Qt window", bare, "s")
    report("Fluxvan's", ours, "s")
    report("Their ratio", ours / bare, "×", 2)


if __name__ == "__main__":
    main()
