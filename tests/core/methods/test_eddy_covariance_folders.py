"""What else lies in a folder of raw files, and what other analyses learn of it."""

from datetime import UTC

import numpy as np

from core.demo.turbulence import Truth, simulate
from core.quantities.times import MINUTE
from devices.simulated.logs import toa5_file
from tests.support import states


def test_hourly_averages_are_passed_over_and_a_slow_analyser_is_a_warning(cli):
    cli.new(tower="tower")
    (folder := cli.folder / "raw").mkdir()
    (folder / "fast.dat").write_bytes(toa5_file(simulate(0, Truth(), np.random.default_rng(1), 10 * MINUTE), UTC))
    settings = f"files={folder}", "period=10"
    (folder / "hourly.csv").write_text("time,co2\n" + "".join(f"2024-05-13 {n:02}:00:00,420\n" for n in range(9)))
    run = cli.run(*settings, analysis="eddy-covariance")
    assert [(one["state"], "hourly.csv" in one["message"]) for one in run["checks"] if one["code"] == "raw-files"] == [
        ("pass", True)
    ]
    (folder / "laser.csv").write_text("time,ch4\n" + "".join(f"2024-05-13 10:00:{5 * n:02},2\n" for n in range(9)))
    assert states(cli.run(*settings, analysis="eddy-covariance"), "raw-files") == {"warn"}


def test_a_footprint_says_that_the_sonics_bearing_was_assumed(cli):
    cli.new(tower="tower")
    cli.ok("platform", cli.campaign, "tower", "--lat", 52, "--lon", 13, "--height", 23)
    path = cli.write("fast.dat", toa5_file(simulate(0, Truth(), np.random.default_rng(1), 10 * MINUTE), UTC))
    for known, expected in (((), {"warn"}), (("instruments.north_offset=0",), set())):
        cli.run(f"files={path}", "period=10", *known, analysis="eddy-covariance")
        assert states(cli.run("cell_size=50", analysis="footprint"), "north-offset") == expected
