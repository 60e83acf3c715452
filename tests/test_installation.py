"""Installed outside the checkout, as a user would have it. Slow, so it runs only when asked: pytest -m install."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.install


def uv(*arguments, **environment):
    subprocess.run(
        [sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True, env=os.environ | environment
    )


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_copy(tmp_path, origin):
    package = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        uv("build", ROOT, "--out-dir", tmp_path)
        (package,) = tmp_path.glob("*.whl")
    uv(
        "tool",
        "install",
        "--python",
        sys.executable,
        package,
        UV_TOOL_DIR=str(tmp_path / "tools"),
        UV_TOOL_BIN_DIR=str(tmp_path / "bin"),
    )
    # With no screen, the demo must still write its report and succeed.
    bare = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    options = [] if sys.platform == "linux" else ["--no-window"]
    subprocess.run([tmp_path / "bin/fluxvan", "demo", *options], cwd=tmp_path, env=bare, check=True, timeout=300)
    assert "hot spot" in (tmp_path / "fluxvan-demo/report.html").read_text(encoding="utf-8")
    python = tmp_path / "tools/fluxvan" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    paint = "from PySide6.QtWidgets import QApplication as A; a = A(); import gui.window as w; w.MainWindow().grab()"
    subprocess.run([python, "-c", paint], cwd=tmp_path, env=bare | {"QT_QPA_PLATFORM": "offscreen"}, check=True)
