"""A simulated drive of 1 and of 10 million rows: python -m tests.benchmarks.large_file [ROWS...]

Each measure runs in a process of its own, after its imports. Linux only.
"""

import multiprocessing
import os
import resource
import statistics
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measure import machine, report, seconds

SPIKE = 5000.0  # ppm, in one row


def write_log(path, rows):
    """10 Hz, with a position, three gases and a temperature in each row."""
    random = np.random.default_rng(1)
    for first in range(0, rows, 500_000):
        row = np.arange(first, min(first + 500_000, rows))
        co2 = np.where(row == rows // 3, SPIKE, 430 + 20 * np.sin(row / 900) + random.normal(0, 2, len(row)))
        table = {
            "time": np.datetime_as_string(np.datetime64("2024-06-01", "ms") + row * 100),
            "latitude": np.round(52.5 + 0.01 * np.sin(row / 1700), 6),
            "longitude": np.round(13.4 + 0.016 * np.sin(row / 2300), 6),
            "co2_dry": co2.round(2),
            "ch4_dry": random.normal(2, 0.02, len(row)).round(4),
            "h2o": random.normal(12, 0.2, len(row)).round(3),
            "air_temperature": random.normal(20, 0.3, len(row)).round(2),
        }
        pd.DataFrame(table).to_csv(path, mode="a", header=not first, index=False)


def peak_memory():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def read_with_pandas(log):
    return seconds(lambda: pd.read_csv(log)), peak_memory()


def import_log(log, path):
    from app.campaign import describing
    from app.imports.logs import ImportRequest, import_files
    from devices.files.input_file import InputFile

    path.unlink(missing_ok=True)
    describing.new_campaign(path, "Europe/Berlin")
    request = ImportRequest(InputFile.at(log), "van", simulated=True, new_platform="mobile")
    return seconds(lambda: import_files(path, [request])), peak_memory()


def load_whole(path):
    """The yardstick: every reading of the traces and the route, as an analysis would load them."""
    from app.campaign.loading import load_traces

    start = time.process_time()
    load_traces(path, "van")
    return time.process_time() - start, peak_memory()


def memory_of(action):
    """The most that it allocates at once [MB], arrays included."""
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def review(path, home, at_once, with_edits):
    """Times are the processor's, of all threads, but for the opening. `at_once` leaves no time to prepare Review."""
    from PySide6.QtWidgets import QApplication

    from app.review.flagging import flag_values
    from app.review.levels import ReferenceGas, calibrate
    from app.review.timing import set_clock, set_lag
    from app.review.undoing import undo
    from gui.pages.page import Page
    from gui.pages.stack import PAGES
    from gui.window import MainWindow

    for name in PAGES:  # imports are the start benchmark's
        import_module(f"gui.pages.{name}")
    os.environ["FLUXVAN_HOME"] = str(path.parent / home)
    application, window = QApplication([]), MainWindow()
    jobs = window.session.jobs
    window.resize(1366, 768)
    window.show()

    def wait_for(action, is_done, for_all=True):
        action()
        while not is_done() or (jobs.busy if for_all else jobs.keeps_waiting):
            application.thread().msleep(5)
            application.processEvents()
        application.processEvents()

    def shown():
        return [page for page in window.findChildren(Page) if page.isVisible()]

    def cost(action):
        """Until the traces are drawn anew, and until the map has its colours too."""
        page, start, marks = window.page("review"), time.process_time(), []
        before = page._data

        def is_done():
            if page._data is not before and not marks:
                application.processEvents()
                marks.append(time.process_time() - start)
            return bool(marks)

        wait_for(action, is_done)
        return marks[0], time.process_time() - start

    opening = seconds(lambda: wait_for(lambda: window.open_campaign(path), shown, for_all=False))
    window.safekeeping.timer.stop()  # the backup is the commands benchmark's
    before, costs = time.process_time(), {}
    if not at_once:
        wait_for(lambda: None, lambda: len(window.findChildren(Page)) == len(PAGES))
        costs["Behind the window: the other pages, and Review's outlines"] = (time.process_time() - before,)
    costs["First picture"] = cost(lambda: window.show_page("review"))
    stack = window.page("review").traces
    co2 = stack.traces[0].good
    spike, whole = int(co2.times[co2.values.argmax()]), int(co2.times[-1] - co2.times[0])
    frames, hidden, everything = [], 0, stack.span
    for zoom in range(14):
        for place in (0.1, 0.3, 0.5, 0.7, 0.9):
            start, before = spike - round(place * (width := 2 * whole >> zoom)), time.thread_time()
            stack.set_span(start, start + width)
            application.processEvents()
            frames.append(1000 * (time.thread_time() - before))
            hidden += np.nanmax(stack.traces[0].curve.yData) != SPIKE
            wait_for(lambda: None, lambda: True)
            hidden += np.nanmax(stack.traces[0].curve.yData) != SPIKE
    wait_for(lambda: stack.set_span(*everything), lambda: True)
    memory, gases = peak_memory(), [ReferenceGas(0, 3), ReferenceGas(500, 490)]
    edits = {
        "flag": lambda: flag_values(path, "van", ["co2"], "a spike", spike - 10**6, spike + 10**6),
        "calibration": lambda: calibrate(path, "van", "co2", gases, spike),
        "lag": lambda: set_lag(path, "van", "co2", 6),
        "clock": lambda: set_clock(path, "van", "co2", 2, 1),
    }
    for name, edit in edits.items() if with_edits else ():
        costs[f"From storing a {name} to its picture"] = cost(
            partial(window.session.change, name, lambda *_, edit=edit: edit())
        )
    memory = memory, peak_memory()
    for _ in edits if with_edits else ():
        undo(path)
    allocated = {name: memory_of(edit) for name, edit in edits.items() if with_edits}  # apart, as counting slows it
    window.close()
    return opening, costs, frames, hidden, memory, allocated


def report_review(path):
    whole, whole_memory = apart(load_whole, path)
    report("Loading every reading of three traces and the route", whole, "s")
    report("    its peak memory", whole_memory, "MB")
    visits = {
        "Review, for the first time on this computer, straight after opening": ("hasty", True, False),
        "Review, for the first time on this computer, once the window is idle": ("home", False, False),
        "Review, in a later run": ("home", False, True),
    }
    for visit, manner in visits.items():
        opening, costs, frames, hidden, memory, allocated = apart(review, path, *manner)
        print(visit)
        report("Opening the campaign in the window", opening, "s", 1)
        for name, (traces, *with_map) in costs.items():
            report(name, traces, "s", {"First": 1, "From": 0.2}.get(name.split()[0]))
            for total in with_map:
                report("    with the map's colours", total, "s")
        report(f"Pan and zoom of traces and map: median of {len(frames)} frames", statistics.median(frames), "ms", 33)
        report("    the slowest of them", max(frames), "ms")
        report("Frames that hid the spike", hidden, "", 0)
        report("Peak memory of the window, before any edit", memory[0], "MB")
        if allocated:
            report("    after the edits", memory[1], "MB")
        for name, size in allocated.items():
            report(f"Memory that storing a {name} takes", size, "MB")


def apart(action, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(action, *arguments).result()


def main():
    print(machine())
    for rows in [int(word) for word in sys.argv[1:]] or (1_000_000, 10_000_000):
        with tempfile.TemporaryDirectory() as folder:
            log, path = Path(folder, "simulated.csv"), Path(folder, "large.fluxvan")
            apart(write_log, log, rows)
            print(f"{rows:,} rows, {log.stat().st_size / 2**20:.0f} MB")
            turns = [(*apart(read_with_pandas, log), *apart(import_log, log, path)) for _ in range(3)]
            peer, peer_memory, ours, memory = np.median(turns, axis=0)
            report("pandas.read_csv", peer, "s")
            report("Import, without the start and the backup", ours, "s")
            report("Peak memory of pandas.read_csv", peer_memory, "MB")
            report("Peak memory of the import", memory, "MB")
            report_review(path)


if __name__ == "__main__":
    main()
