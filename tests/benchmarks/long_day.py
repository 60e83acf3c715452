"""Eight simulated hours from four instruments, into the real Live page: python -m tests.benchmarks.long_day

The recorder's clock runs fast with the senders, so that its buffers see a whole day. Twice it slows to real time, and
redraws are timed then, on the GUI thread's processor time, over the city of `city_frames`. Linux only.
"""

import multiprocessing
import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from core.quantities.times import SECOND
from core.quantities.variables import VARIABLES
from devices.simulated.twins import TWINS
from tests.benchmarks.city_frames import GOAL_MEDIAN, add_city, frame, long_drive
from tests.benchmarks.measure import machine, report, seconds
from tests.wires import SocketWire

DAY, FAST = 8 * 3600, 100
RATES = {"li7500": 20, "li840": 1, "nmea": 1, "wxt": 1}  # Hz
PHASES = ((600, FAST), (10, 1), (DAY - 620, FAST), (10, 1), (1e6, 1))  # simulated seconds, and speed
_SIMULATED = np.cumsum([0, *(length for length, _ in PHASES)])
_REAL = np.cumsum([0, *(length / speed for length, speed in PHASES)])


def simulated_seconds(start):
    return float(np.interp(time.monotonic() - start, _REAL, _SIMULATED)) if start else 0.0


def send(wires, start):
    rows = long_drive().reindex(columns=["time", *VARIABLES])
    scripts = {
        name: [("\r\n".join(TWINS[name]().speak(row)) + "\r\n").encode() for row in rows.itertuples()] for name in RATES
    }
    for wire in wires.values():
        wire.accept()
    start.value, done = time.monotonic(), dict.fromkeys(RATES, 0)
    while done["nmea"] < DAY:
        now = min(simulated_seconds(start.value), DAY)
        for name, rate in RATES.items():
            due = int(now * rate)
            wires[name].send(b"".join(scripts[name][index // rate] for index in range(done[name], due)))
            done[name] = due
        time.sleep(0.004)
    time.sleep(30)


def memory():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def main():
    print(machine())
    os.environ["WAKEPY_FAKE_SUCCESS"] = "yes"
    wires, start = {name: SocketWire() for name in RATES}, multiprocessing.Value("d", 0.0, lock=False)
    sender = multiprocessing.get_context("fork").Process(target=send, args=(wires, start), daemon=True)
    sender.start()
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder), wires, start)
    sender.kill()


def record(folder, wires, start):
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    from app.campaign import describing
    from app.campaign.checking import check_campaign
    from core.analysis.settings import build
    from core.methods.resistance.settings import ResistanceSettings
    from devices.live import clock, pace
    from devices.live.instrument import Instrument
    from gui.window import MainWindow

    pace.LONGEST_WAIT *= FAST  # on the fast clock, every small delay would make its lines late
    origin = clock.now()
    clock._elapsed = lambda: round(simulated_seconds(start.value) * SECOND)
    clock.now = lambda: origin + clock._elapsed()
    os.environ["FLUXVAN_HOME"] = str(folder)
    _application, path = QApplication([]), folder / "day.fluxvan"

    def run_until(condition):
        while not condition():
            loop = QEventLoop()
            QTimer.singleShot(50, loop.quit)
            loop.exec()

    describing.new_campaign(path, "Europe/Berlin")
    add_city(path)
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    window.open_campaign(path)
    run_until(lambda: not window.session.jobs.busy)
    window.show_page("live")
    page = window.page("live")
    page.rig.set_instruments(
        [Instrument(name, wire.port, "van", silence=3600, simulated=True) for name, wire in wires.items()]
    )
    page.record()
    run_until(lambda: page.dashboard)
    board = page.dashboard
    board.settings = build(ResistanceSettings, {"tower": {"co2": 420, "resistance": 50, "h2o": 12}})
    board.siren.sound = lambda: None

    def redraws():
        """The traces and the map, given new data and painted, with the worker idle as it mostly is."""
        board.timer.stop()
        run_until(lambda: not board.mapper.busy and not board.map_panel.map.city.busy)
        found = board.recording.live_map(board.settings), "", None, []
        assert len(found[0].fluxes["co2"].cells) > 50

        def redraw():
            board.draw_traces()
            board._show_map(found)

        # In use they come in separate frames: the traces on a tick, and the map once the worker has it.
        times, *apart = (
            [(time.sleep(0.05), frame(action))[1] for _ in range(count)]
            for action, count in ((redraw, 40), (board.draw_traces, 15), (lambda: board._show_map(found), 15))
        )
        working = 1000 * seconds(lambda: board.recording.live_map(board.settings))
        board.timer.start()
        return statistics.median(times), max(times), working, *map(statistics.median, apart)

    marks = {}
    for second, measure in ((601, redraws), (3 * 3600, memory), (DAY - 9, redraws), (DAY, memory)):
        run_until(lambda second=second: simulated_seconds(start.value) >= second)
        marks[second] = measure()
    run_until(lambda: simulated_seconds(start.value) >= DAY + 2)
    page.stop()
    run_until(lambda: not window.session.jobs.busy)
    rows = {source.format: source.rows for source in describing.overview(path).sources}
    assert not check_campaign(path)[1]
    report(
        f"Readings lost, of {sum(RATES.values()) * DAY:,}",
        sum(abs(rate * DAY - rows[name]) for name, rate in RATES.items()),
        "",
        0,
    )
    report("Memory after 3 hours", marks[3 * 3600], "MB")
    report("Memory after 8 hours", marks[DAY], "MB")
    for when, (median, worst, working, traces, the_map) in (("10 minutes", marks[601]), ("8 hours", marks[DAY - 9])):
        report(f"Redraw of traces and map after {when}: median of 40", median, "ms", GOAL_MEDIAN)
        report("    the slowest of them", worst, "ms")
        report("    the traces alone, as on each tick: median of 15", traces, "ms", GOAL_MEDIAN)
        report("    the map alone, as once a second: median of 15", the_map, "ms", GOAL_MEDIAN)
        report("    working out the map, off the GUI thread", working, "ms")
    report("The campaign file", path.stat().st_size / 2**20, "MB")
    window.close()


if __name__ == "__main__":
    main()
