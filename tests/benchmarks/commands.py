"""Listing and importing, as whole commands in CPU time: python -m tests.benchmarks.commands [list] [large] [many]

All data are simulated. Linux or macOS only.
"""

import compileall
import os
import shutil
import statistics
import sys
import tempfile
from itertools import islice
from pathlib import Path

from tests.benchmarks.large_file import write_log
from tests.benchmarks.measure import ROOT, cpu_seconds, machine, python, report

READ_CSV = "import sys; sys.modules['pyarrow'] = None; import pandas; pandas.read_csv(sys.argv[1])"
SMALL = 200  # rows


def command_seconds(*arguments):
    return cpu_seconds(lambda: python(*arguments))


def medians(measures, repeats):
    turns = [[measure() for measure in measures] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*turns, strict=True)]


def importing(logs):
    """Into a new campaign, with the backup that follows."""
    campaign = logs.with_name("new.fluxvan")
    campaign.unlink(missing_ok=True)
    shutil.rmtree(os.environ["FLUXVAN_HOME"], ignore_errors=True)
    python("main.py", "new", campaign, "--timezone", "Europe/Berlin")
    python("main.py", "platform", campaign, "van", "--kind", "mobile")
    return command_seconds("main.py", "import", campaign, logs, "--platform", "van", "--simulated")


def listing(folder):
    python("main.py", "demo", folder, "--no-window")
    commands = [("-c", "import numpy"), ("main.py", "list", folder / "demo.fluxvan")]
    peer, ours = medians([lambda command=command: command_seconds(*command) for command in commands], 9)
    report("import numpy", peer, "s")
    report("fluxvan list, with the demo's nine runs", ours, "s", 2 * peer)


def large(folder):
    write_log(log := folder / "large.csv", 1_000_000)
    peer, ours = medians([lambda: command_seconds("-c", READ_CSV, log), lambda: importing(log)], 5)
    report("A process that calls read_csv on 1 million rows", peer, "s")
    report("fluxvan import", ours, "s", 1.4 * peer)


def many(folder):
    write_log(whole := folder / "whole.csv", 5000 * SMALL)
    for count in (30, 300, 5000):
        (logs := folder / str(count)).mkdir()
        with whole.open() as lines:
            header = next(lines)
            for number in range(count):
                (logs / f"{number:04}.csv").write_text(header + "".join(islice(lines, SMALL)))
    few, more = medians([lambda: importing(folder / "30"), lambda: importing(folder / "300")], 3)
    report(f"30 logs of {SMALL} rows", few, "s")
    report("300 logs", more, "s", 10 * few)
    report("5,000 logs", importing(folder / "5000"), "s", 60)


def main():
    print(machine())
    for package in ("app", "core", "db", "devices"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as in an installation, and as the yardsticks' libraries are
    parts = {"list": listing, "large": large, "many": many}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["FLUXVAN_HOME"] = str(Path(folder, "home"))
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
