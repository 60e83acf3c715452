"""Why Qt cannot open a window, in words that lead to the fix. Qt's own message often blames the wrong library."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_OTHERWISE = "The command line works without a window: see `fluxvan --help`."
_NEEDED_FOR_A_WINDOW = ("lib/libQt6Widgets.so.6", "plugins/platforms/libqxcb.so")
_UNUSUAL_PACKAGES = {
    "libz.so.1": "zlib1g",
    "libgcc_s.so.1": "libgcc-s1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
}


def no_screen() -> str | None:
    """The message, if this Linux session has no display at all."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        return f"The window cannot open: there is no screen (DISPLAY is not set). {_OTHERWISE}"
    return None


def debian_package(library: str) -> str:
    """By Debian's naming rule: libxcb-icccm.so.4 comes in libxcb-icccm4."""
    name, _, version = library.lower().partition(".so.")
    return _UNUSUAL_PACKAGES.get(library, f"{name}{'-' if name[-1].isdigit() else ''}{version}")


def missing_libraries() -> list[str]:
    package, ldd = find_spec("PySide6"), shutil.which("ldd")
    if not package or not package.origin or not ldd:
        return []
    files = [str(Path(package.origin).parent / "Qt" / name) for name in _NEEDED_FOR_A_WINDOW]
    report = subprocess.run([ldd, *files], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", report)))


def explain(qt_message: str) -> str:
    if libraries := missing_libraries():
        packages = " ".join(dict.fromkeys(map(debian_package, libraries)))
        return (
            f"The window cannot open: system libraries are missing ({', '.join(libraries)}). On Debian or Ubuntu, run "
            f"`sudo apt-get install {packages}`. {_OTHERWISE}"
        )
    if "could not connect to display" in qt_message:
        return f"The window cannot open: no screen answers at DISPLAY={os.environ.get('DISPLAY', '')}. {_OTHERWISE}"
    return f"The window cannot open. Qt says: {' '.join(qt_message.split())} {_OTHERWISE}"
