"""What the benchmarks share."""

import os
import platform
import statistics
import subprocess
import sys
import time

from tests.support import ROOT


def machine():
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def python(*arguments):
    subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True)


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def in_turn(actions, repeats):
    """The median time of each action [s]. They take turns, so that a busy machine slows them alike."""
    times = [[seconds(action) for action in actions] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def report(name, value, unit, target=None, least=None):
    verdict = "" if target is None else f"  (target {target:g}: {'met' if value <= target else 'MISSED'})"
    if least is not None:
        verdict = f"  (at least {least:g}: {'met' if value >= least else 'MISSED'})"
    print(f"{name:<66}{value:9.2f} {unit}{verdict}", flush=True)
