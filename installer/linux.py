"""A .deb and a tarball."""

import os
import platform
import re
import shutil
import sys
from pathlib import Path

import resources
from core.version import __version__
from gui.no_window import debian_package
from installer.tools import run

# Those of Python's own modules. The desktop's libraries must be the user's, to match their drivers and fonts.
BUNDLED_SYSTEM_LIBRARIES = ("libpython", "libsqlite3", "libssl", "libcrypto", "libffi", "libbz2", "liblzma", "libuuid")
_OF_LIBC = re.compile(r"ld-linux|lib(c|m|dl|rt|pthread|util|resolv)\.so")
_DEBIAN = "Build on Debian or Ubuntu, with the packages dpkg, binutils and xz-utils."
_DESKTOP_ENTRY = """[Desktop Entry]
Type=Application
Name=Fluxvan
Comment=Urban greenhouse-gas flux campaigns
Exec=fluxvan %f
Icon=fluxvan
Terminal=false
Categories=Science;Geoscience;Education;
MimeType=application/x-fluxvan;
StartupWMClass=Fluxvan
"""
_MIME_TYPE = """<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-fluxvan">
    <comment>Fluxvan campaign</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="fluxvan"/>
    <glob pattern="*.fluxvan"/>
  </mime-type>
</mime-info>
"""


def _depends(frozen: Path) -> list[str]:
    """The packages of every library that the program links to and does not bring."""
    libraries = [file for file in frozen.rglob("*.so*") if file.is_file()]
    linked = re.findall(r"NEEDED\s+(\S+)", run("objdump", "-p", frozen / "fluxvan", *libraries, remedy=_DEBIAN))
    needed = {name for name in set(linked) - {file.name for file in libraries} if not _OF_LIBC.match(name)}
    return [f"libc6 (>= {platform.libc_ver()[1]})", *sorted(set(map(debian_package, needed))), "fonts-dejavu-core"]


def _deb(frozen: Path, tree: Path, out: Path) -> Path:
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(frozen, tree / "opt/fluxvan", symlinks=True, copy_function=os.link)
    architecture = run("dpkg", "--print-architecture", remedy=_DEBIAN).strip()
    control = {
        "Package": "fluxvan",
        "Version": __version__,
        "Architecture": architecture,
        "Maintainer": "The Fluxvan project",
        "Section": "science",
        "Priority": "optional",
        "Installed-Size": sum(file.lstat().st_size for file in frozen.rglob("*")) // 1024,
        "Depends": ", ".join(_depends(frozen)),
        "Recommends": "xdg-utils",
        "Description": "Urban greenhouse-gas flux campaigns\n From instrument logs to flux maps and reports, offline.",
    }
    for name, text in {
        "DEBIAN/control": "".join(f"{field}: {value}\n" for field, value in control.items()),
        "usr/share/applications/fluxvan.desktop": _DESKTOP_ENTRY,
        "usr/share/mime/packages/fluxvan.xml": _MIME_TYPE,
        "usr/share/icons/hicolor/scalable/apps/fluxvan.svg": resources.text("icons/fluxvan.svg"),
        "usr/share/doc/fluxvan/copyright": (frozen / "LICENSE.txt").read_text(encoding="utf-8")
        + "\nSee also /opt/fluxvan/THIRD-PARTY-NOTICES.txt.\n",
    }.items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(text, encoding="utf-8")
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/fluxvan").symlink_to("/opt/fluxvan/fluxvan")
    run("chmod", "-R", "u+rwX,go+rX,go-w", tree, remedy=_DEBIAN)
    deb = out / f"fluxvan_{__version__}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", tree, deb, remedy=_DEBIAN)
    return deb


def package(work: Path, out: Path) -> list[Path]:
    tarball = out / f"fluxvan-{__version__}-linux-{platform.machine()}.tar.xz"
    packing = ("--owner=0", "--group=0", "--use-compress-program=xz -T0 -3")
    run("tar", *packing, "-cf", tarball, "-C", work / "frozen", "fluxvan", remedy=_DEBIAN)
    if not shutil.which("dpkg-deb"):
        print(f"No .deb is made. {_DEBIAN}", file=sys.stderr)
        return [tarball]
    return [_deb(work / "frozen/fluxvan", work / "deb", out), tarball]
