import gc
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from app.computer.workers import keep_algebra_to_one_thread
from db import store
from tests.support import DATA, Cli, lacking

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["FLUXVAN_HOME"] = (_home := tempfile.TemporaryDirectory()).name  # for fixtures that outlive a test
os.environ["WAKEPY_FAKE_SUCCESS"] = "yes"  # tests leave the desktop's power settings alone
settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None,
                          suppress_health_check=list(HealthCheck))  # fmt: skip
settings.load_profile("quick")


def pytest_collection_finish():
    gc.freeze()  # or the collector keeps going through all that imports have made
    gc.set_threshold(5000)
    bytes(30 * 2**20)  # as in main.py: glibc then reuses memory instead of mapping it afresh
    keep_algebra_to_one_thread()  # as in a run; spare threads spin, and take the other process's core


@pytest.fixture(autouse=True)
def quick_campaigns(request, monkeypatch):
    """No test cuts the power, and few look at the backup that follows a command. Programs that they start do both."""
    monkeypatch.setattr(store, "_SETTINGS", store._SETTINGS.replace("synchronous = FULL", "synchronous = OFF"))
    if not (request.node.get_closest_marker("backups") or request.node.get_closest_marker("walk")):
        monkeypatch.setattr("app.campaign.backups.back_up_if_due", lambda path, at_once=False: None)


@pytest.fixture(autouse=True)
def own_home(monkeypatch):
    """Tests neither use nor fill the user's backups, approvals, cache and preferences."""
    monkeypatch.setenv("FLUXVAN_HOME", tempfile.mkdtemp(dir=_home.name))


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which is not part of the project."""
    if not DATA.is_dir():
        lacking(f"needs the real data in {DATA} (set FLUXVAN_SHARED)")
    return DATA


@pytest.fixture
def cli(tmp_path, capsys):
    return Cli(tmp_path, capsys)


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    from app.demo import build_campaign

    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"  # one for all processes
    with FileLock(f"{folder}.lock"):
        if not (folder / "demo.fluxvan").exists():
            build_campaign(folder)
    return folder


@pytest.fixture
def demo(demo_folder, tmp_path):
    """A copy of the demo campaign to change."""
    return Path(shutil.copy(demo_folder / "demo.fluxvan", tmp_path))
