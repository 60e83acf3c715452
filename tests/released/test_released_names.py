"""Every module, function, class and argument of each release is still there. The lists were made from the releases."""

import inspect
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import ROOT


def _member(owner, name):
    return getattr(owner, "__dataclass_fields__", {}).get(name) or getattr(owner, name)


def _fault(module, name="", *arguments):
    try:
        found = reduce(_member, filter(None, name.split(".")), import_module(module))
    except (ImportError, AttributeError) as error:
        return str(error)
    if not arguments:
        return None
    now = [one for one in inspect.signature(found).parameters.values() if one.name not in ("self", "cls")]
    if [one.name for one in now[: len(arguments)]] != [one.rstrip("=") for one in arguments]:
        return f"its arguments are now {[one.name for one in now]}"
    needed = {one.name for one in now if one.default is one.empty and one.kind == one.POSITIONAL_OR_KEYWORD}
    return f"it now needs {needed - set(arguments)}" if needed - set(arguments) else None


@pytest.mark.parametrize("listing", sorted(Path(__file__).parent.glob("names-*.txt")), ids=lambda path: path.stem)
def test_every_released_name_takes_its_arguments(listing):
    lines = listing.read_text(encoding="utf-8").splitlines()
    assert len(lines) > 1000
    assert not {line: fault for line in lines if (fault := _fault(*line.split()))}


def test_a_program_written_against_the_first_release_runs(demo):
    program = """
import sys, pathlib
import app.running, core.physics.air
from app.campaigns import overview
from core import wording
from core.analysis.result import Run
from core.most import similarity
from core.overview import Overview
from core.report.campaign_report import Section
from core.resistance.settings import ResistanceSettings
import core.methods.resistance.settings as present

path = pathlib.Path(sys.argv[1])
held = overview(path)
run = held.latest_runs()[0]
loaded = app.running.load_run(path, run.id)
assert isinstance(held, Overview) and isinstance(run, Run) and ResistanceSettings is present.ResistanceSettings
print(held.is_out_of_date(run), Section(run, loaded.scene, False, {}).name, similarity.phi_variance(0))
print(wording.number(core.physics.air.molar_density(0, 101.325)))
"""
    done = subprocess.run([sys.executable, "-c", program, demo], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.stdout == "False Resistance flux map, run 4 2.0\n44.6\n", done.stderr  # 1 / 22.414 L


@pytest.mark.parametrize(
    "line", ["from db.store import files_of", "from devices.formats.ameriflux import grade_quality_flags"]
)
def test_a_moved_name_is_found_by_a_programs_very_first_import(line):
    subprocess.run([sys.executable, "-c", line], cwd=ROOT, check=True)
