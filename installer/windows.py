"""An installer for one user, and a zip that runs from any folder."""

import os
import shutil
from pathlib import Path

from core.version import __version__
from installer.tools import run


def package(work: Path, out: Path) -> list[Path]:
    setup = out / f"fluxvan-{__version__}-setup.exe"
    defined = {"VERSION": __version__, "FROZEN": work / "frozen/fluxvan", "ICON": work / "fluxvan.ico", "OUT": setup}
    run(
        "makensis",
        "-V2",
        *(f"-D{name}={value}" for name, value in defined.items()),
        Path(__file__).with_name("fluxvan.nsi"),
        remedy="Install NSIS 3.",
        also_in=str(Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")),
    )
    portable = shutil.make_archive(
        str(out / f"fluxvan-{__version__}-windows-portable"), "zip", work / "frozen", "fluxvan"
    )
    return [setup, Path(portable)]
