"""A Qt class defined off the GUI thread can crash PySide, so watch where a fresh process runs each module."""

import json
import subprocess
import sys

import pytest

from gui.module_loader import QT_PACKAGES
from tests.support import ROOT

WATCH = """
import json, sys, threading, time
from pathlib import Path

on_workers = set()

def watch(event, details):
    if event == "exec" and threading.current_thread() is not threading.main_thread():
        on_workers.add(getattr(details[0], "co_filename", ""))

sys.addaudithook(watch)
from PySide6.QtWidgets import QApplication
from gui.pages.page import Page
from gui.pages.stack import PAGES
from gui.window import MainWindow

application, window = QApplication([]), MainWindow()
window.show()
window.open_campaign(Path(sys.argv[1]))
while len(window.findChildren(Page)) < len(PAGES):
    application.processEvents()
    time.sleep(0.005)  # or this loop would starve the worker
window.close()
print(json.dumps([name for name, module in sys.modules.copy().items() if vars(module).get("__file__") in on_workers]))
"""


@pytest.mark.walk
def test_workers_import_the_libraries_and_nothing_of_qt(demo):
    printed = subprocess.check_output([sys.executable, "-c", WATCH, demo], cwd=ROOT, timeout=120)
    packages = {name.partition(".")[0] for name in json.loads(printed)}
    assert {"numpy", "pandas", "scipy", "typst"} <= packages and not packages & set(QT_PACKAGES)
