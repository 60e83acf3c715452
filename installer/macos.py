"""A disk image with the application and a link to drag it to. It is not signed."""

import platform
import shutil
from pathlib import Path

from core.version import __version__
from installer.tools import run

_REMEDY = "Build on macOS."


def package(work: Path, out: Path) -> list[Path]:
    folder, image = work / "dmg", out / f"fluxvan-{__version__}-macos-{platform.machine()}.dmg"
    shutil.rmtree(folder, ignore_errors=True)
    run("ditto", work / "frozen/Fluxvan.app", folder / "Fluxvan.app", remedy=_REMEDY)
    for name in ("LICENSE.txt", "THIRD-PARTY-NOTICES.txt"):
        shutil.copy(work / "frozen/fluxvan" / name, folder)
    (folder / "Applications").symlink_to("/Applications")
    run(
        "hdiutil",
        "create",
        "-volname",
        "Fluxvan",
        "-srcfolder",
        folder,
        "-format",
        "ULMO",
        "-ov",
        image,
        remedy=_REMEDY,
    )
    return [image]
