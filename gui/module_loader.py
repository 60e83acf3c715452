"""Importing the window's modules without holding it up.

PySide's table of classes has no lock: to define a Qt class on one thread while another handles events can crash the
program. So a worker imports only what knows no Qt, and hands the rest to the GUI thread, a module at a time.
"""

import dis
import linecache
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.abc import InspectLoader
from importlib.util import find_spec
from itertools import pairwise, product
from pathlib import Path
from typing import cast

from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import QObject, Signal

from core.progress import Progress

QT_PACKAGES = ("gui", "pyqtgraph", "PySide6", "shiboken6")
_PARTS = 4  # turns for the classes of one Qt module
# pyqtgraph loads in one piece, which is the longest turn; whatever can is done before it.
_UNDER_PYQTGRAPH = (
    "numpy", "pydoc", "cProfile", "colorama", "multiprocessing.connection",
    "PySide6.QtSvg", "PySide6.QtTest", "PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets",
)  # fmt: skip


def _imports_of(name: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each module that it imports at its top, with the names taken. A frozen program has byte code only."""
    spec = find_spec(name)
    code = cast(InspectLoader, spec.loader).get_code(name) if spec else None
    assert code is not None, name
    steps = (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for before, step in pairwise(steps):
        if step.opname == "IMPORT_NAME":
            yield step.argval, before.argval or ()


def _create_classes(module: object, part: int) -> None:
    """PySide makes each on first use, and pyqtgraph uses them all at once."""
    for name in dir(module)[part::_PARTS]:
        getattr(module, name)


def _read_sources(package: str) -> None:
    """PySide looks through the source of each module that imports it, by way of this cache."""
    spec = find_spec(package)
    for folder in (spec and spec.submodule_search_locations) or ():
        for file in Path(folder).rglob("*.py"):
            linecache.getlines(str(file))


class ModuleLoader(QObject):
    _handed_over = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._handed_over.connect(self._take_turn)

    def load(self, names: list[str], progress: Progress) -> None:
        """To be called on a worker."""
        seen: set[str] = set()

        def visit(name: str, taken: tuple[str, ...] = ()) -> None:
            package = name.partition(".")[0]
            if package not in QT_PACKAGES:
                __import__(name, fromlist=taken)
            elif name not in sys.modules and name not in seen:
                seen.add(name)
                if package == "gui":
                    visit(name.rpartition(".")[0])  # or the search for it would import its package here
                    for needed in _imports_of(name):
                        visit(*needed)
                elif package == "pyqtgraph":
                    for library in _UNDER_PYQTGRAPH:
                        with suppress(ImportError):  # pyqtgraph knows best what it needs
                            visit(library)
                    _read_sources(package)
                    for module, part in product((QtCore, QtGui, QtWidgets), range(_PARTS)):
                        self._on_gui_thread(partial(_create_classes, module, part), progress)
                self._on_gui_thread(partial(import_module, name), progress)

        for name in names:
            visit(name)

    def _on_gui_thread(self, step: Callable[[], object], progress: Progress) -> None:
        turn: Future[object] = Future()
        self._handed_over.emit(step, turn)
        while not wait([turn], timeout=0.1).done:
            progress(-1, "Getting ready")  # ends the wait when the window closes
        turn.result()

    def _take_turn(self, step: Callable[[], object], turn: "Future[object]") -> None:
        try:
            turn.set_result(step())
        except Exception as error:  # noqa: BLE001 (raised again on the worker)
            turn.set_exception(error)
