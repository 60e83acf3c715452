"""The manual's worked examples: `python -m tests.examples DEMO.fluxvan [PAGE...]` runs them and renews their pictures.

An example is a block marked `console`. Its lines with `$ ` are commands, and the others are parts of what the command
above them prints. The examples of a page run in turn, in a folder that holds a copy of the demo.
"""

import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image

import main
from tests.support import ROOT

_WIDEST_PICTURE = 900


def commands(page):
    """Each with the lines that it should print."""
    blocks = re.findall(r"^ *```console\n(.*?)^ *```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    found = []
    for line in map(str.strip, "".join(blocks).replace("\\\n", " ").splitlines()):
        if line.startswith("$ "):
            found.append((shlex.split(line[2:], comments=True), []))
        elif line.strip("… "):
            found[-1][1].append(line.strip("… "))
    return found


def pages():
    return [page for page in sorted((ROOT / "docs").glob("*.md")) if commands(page)]


def _plain(text):
    return " ".join(text.split())


def faults(page, folder):
    """What fails, or does not print what the page says."""
    found = []
    for words, lines in commands(page):
        assert words[0] == "fluxvan", words
        printed = io.StringIO()
        with contextlib.chdir(folder), contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            status = main.main(words[1:])
        missing = [line for line in lines if _plain(line) not in _plain(printed.getvalue())]
        if missing or bool(status) != any(line.startswith("Error:") for line in lines):
            found.append(
                f"{page.name}: {shlex.join(words)}\nStatus {status}, and lacks {missing}:\n{printed.getvalue()}"
            )
    return found


def _renew_pictures(page, folder):
    for name in re.findall(r"\]\(images/(.*?)\)", page.read_text(encoding="utf-8")):
        if (folder / name).exists():
            picture = Image.open(folder / name).convert("RGB")
            picture.thumbnail((_WIDEST_PICTURE, 2 * _WIDEST_PICTURE), Image.Resampling.LANCZOS)
            picture.save(ROOT / "docs/images" / name, optimize=True)


if __name__ == "__main__":
    for page in pages():
        if page.stem in sys.argv[2:] or not sys.argv[2:]:
            with tempfile.TemporaryDirectory() as folder:
                shutil.copy(sys.argv[1], Path(folder, "demo.fluxvan"))
                print("\n".join(faults(page, folder)) or f"{page.name} holds.")
                _renew_pictures(page, Path(folder))
