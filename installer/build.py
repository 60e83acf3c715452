"""Builds Fluxvan's installers for this system into dist/. It needs only Python 3.11 or later, and makes its own
environment from the pinned requirements."""

import argparse
import hashlib
import subprocess
import sys
import venv
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SYSTEMS = {"linux": "linux", "win32": "windows", "darwin": "macos"}


def _environment(folder: Path) -> Path:
    """Its Python. It is made anew when the requirements change, so that nothing unpinned is frozen."""
    requirements, stamp = ROOT / "installer/requirements.txt", folder / "requirements.txt"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not (python.exists() and stamp.exists() and stamp.read_bytes() == requirements.read_bytes()):
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "--require-hashes", "-r", requirements], check=True)
        stamp.write_bytes(requirements.read_bytes())
    return python


def freeze(work: Path) -> None:
    python = _environment(work / "environment")
    subprocess.run([python, "-m", "installer.artwork", work], cwd=ROOT, check=True)
    subprocess.run([python, "-m", "installer.notices", work / "THIRD-PARTY-NOTICES.txt"], cwd=ROOT, check=True)
    places: list[str | Path] = ["--distpath", work / "frozen", "--workpath", work / "pyinstaller"]
    spec: list[str | Path] = [ROOT / "installer/fluxvan.spec", "--", work]
    subprocess.run(
        [python, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, *spec], cwd=ROOT, check=True
    )


def package(system: str, work: Path, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    sums = []
    for file in import_module(f"installer.{system}").package(work, out):
        with file.open("rb") as content:
            sums.append(f"{hashlib.file_digest(content, 'sha256').hexdigest()}  {file.name}\n")
        print(f"{file} ({file.stat().st_size / 1e6:.0f} MB)")
    (out / f"SHA256SUMS-{system}.txt").write_text("".join(sums), encoding="ascii", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "build", help="the folder for all but the installers")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the installers")
    steps = parser.add_mutually_exclusive_group()
    steps.add_argument("--freeze-only", action="store_true", help="stop at the frozen program, in WORK/frozen")
    steps.add_argument("--package-only", choices=SYSTEMS.values(), help="pack a program frozen on that system")
    options = parser.parse_args()
    sys.path[0] = str(ROOT)
    try:
        if not options.package_only:
            freeze(options.work.resolve())
        if not options.freeze_only:
            package(options.package_only or SYSTEMS[sys.platform], options.work.resolve(), options.out.resolve())
    except subprocess.CalledProcessError as error:
        sys.exit(f"The build stopped, as this failed: {' '.join(map(str, error.cmd))}")


if __name__ == "__main__":
    main()
