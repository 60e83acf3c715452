"""The licences of all that is frozen into Fluxvan, gathered from the packages themselves."""

import re
import sys
import sysconfig
from collections.abc import Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

_BUILD_TOOLS = {"pip", "setuptools", "altgraph", "macholib", "pefile", "pyinstaller-hooks-contrib", "pywin32-ctypes"}
_IS_LICENCE = re.compile(r"licen[cs]e|copying|notice|\bofl\b", re.IGNORECASE)
_INTRODUCTION = """Fluxvan is free software under the MIT licence. It comes with the software and
fonts below, each under its own.

Qt and PySide6 are used unchanged under the GNU Lesser General Public License 3 (https://www.gnu.org/licenses/lgpl-3.0),
as shared libraries in the folder _internal/PySide6, which you may replace. Their source is at https://code.qt.io.
"""


def _texts(package: Distribution) -> Iterator[str]:
    for file in package.files or ():
        if _IS_LICENCE.search(str(file)) and file.suffix not in (".py", ".pyc", ".pyi", ".json"):
            yield f"--- {file}\n\n{Path(str(file.locate())).read_text(encoding='utf-8', errors='replace').strip()}"


def _entry(package: Distribution) -> str:
    facts = package.metadata.json
    kinds = [one.split(" :: ")[-1] for one in facts.get("classifier", []) if one.startswith("License")]
    named = facts.get("license_expression") or ", ".join(kinds) or facts.get("license", "")
    home = facts.get("home_page") or next(iter(facts.get("project_url", [])), "")
    if not (texts := list(_texts(package))) and not named:
        sys.exit(f"{package.name} states no licence, so it cannot be shipped.")
    return "\n\n".join([f"{package.name} {package.version}\n{named}\n{home}".strip(), *texts])


def notices() -> str:
    python = [Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)]
    own = next(
        (file.read_text(encoding="utf-8") for file in python if file.exists()), "Python Software Foundation License"
    )
    packages = sorted(
        (one for one in distributions() if one.name.lower() not in _BUILD_TOOLS), key=lambda one: one.name.lower()
    )
    # PySide6's own package lacks the texts; Debian has them.
    gnu = [file.read_text(encoding="utf-8") for file in sorted(Path("/usr/share/common-licenses").glob("*GPL-3"))]
    parts = [_INTRODUCTION, f"Python {sys.version.split()[0]}\n\n{own}", *map(_entry, packages), *gnu]
    return f"\n\n{'=' * 100}\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(notices(), encoding="utf-8")
