"""Installed outside the checkout, as a user would have it. Slow, so it runs only when asked: pytest -m install."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, program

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
    paint = (
        "from PySide6.QtWidgets import QApplication as A; a = A(); import gui.window as w; w.MainWindow().show_manual()"
    )
    subprocess.run([python, "-c", paint], cwd=tmp_path, env=bare | {"QT_QPA_PLATFORM": "offscreen"}, check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="the release workflow builds on the other systems")
def test_the_deb_is_built_and_its_program_passes_the_self_test_without_python(tmp_path):
    """As root in CI it is also installed and removed. Elsewhere it is only unpacked."""
    out = tmp_path / "dist"
    subprocess.run([sys.executable, ROOT / "installer/build.py", "--work", tmp_path / "work", "--out", out], check=True)
    subprocess.run(["sha256sum", "--check", "SHA256SUMS-linux.txt"], cwd=out, check=True)
    (deb,) = out.glob("*.deb")
    assert deb.stat().st_size < 200e6
    installs = os.environ.get("CI") == "true" and os.geteuid() == 0 and not Path("/opt/fluxvan").exists()
    if installs:
        if subprocess.run(["apt-get", "install", "-y", "-qq", "--no-install-recommends", deb], check=False).returncode:
            program("apt-get", "update")
            program("apt-get", "install", "-y", "-qq", "--no-install-recommends", deb)
    else:
        program("dpkg-deb", "--extract", deb, tmp_path / "root")
    root = Path("/") if installs else tmp_path / "root"
    try:
        command = ["env", "-i", "PATH=/none", f"HOME={tmp_path}", root / "opt/fluxvan/fluxvan", "self-test", "--json"]
        if installs:  # on a real screen, with the libraries that the package declares
            command = [
                "xvfb-run",
                "-a",
                "env",
                "-u",
                "QT_QPA_PLATFORM",
                "PATH=/none",
                "/usr/bin/fluxvan",
                *command[-2:],
            ]
        checks = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False, timeout=900).stdout)
        assert len(checks) >= 11 and not [check for check in checks if not check["passed"]]
        assert "Exec=fluxvan" in (root / "usr/share/applications/fluxvan.desktop").read_text()
        assert "GNU LESSER" in (root / "opt/fluxvan/THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    finally:
        if installs:
            program("dpkg", "--remove", "fluxvan")
    assert not installs or not any(map(os.path.lexists, ("/opt/fluxvan", "/usr/bin/fluxvan")))
