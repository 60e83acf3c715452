"""Simulated instruments to record from, fed by the demo city or by a log."""

import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from app.campaign.describing import new_campaign
from app.campaign.opening import open_campaign
from core.demo import city, street_map
from core.demo.atmosphere import PERIOD, tower_table
from core.demo.drives import LAG, ROUND_STARTS, drive, route
from core.errors import FluxvanError
from core.maps.layers import LineLayer
from core.maps.sources import OPENSTREETMAP
from core.measurements.series import concatenate
from core.quantities.arrays import Floats
from core.quantities.as_text import listed, suggestion
from core.quantities.times import now, parse_zone
from db import catalogue
from devices.files.input_file import InputFile
from devices.live.instrument import FOLLOWED_FILE, Instrument
from devices.options import ColumnMap, ReadOptions
from devices.protocols.registry import PROTOCOLS
from devices.reading import Reading
from devices.simulated.logs import ameriflux_file
from devices.simulated.outlets import PtyOutlet, SocketOutlet
from devices.simulated.registry import SERVERS, TWINS, protocol_of
from devices.simulated.simulator import Simulator
from devices.simulated.twins import PICARRO_MAPS, TEXT_MAPS

USUAL_RIG = ("li840", "nmea", "wxt", FOLLOWED_FILE)
MIDDAY = ROUND_STARTS[1]
_WITH_TUBING = ("li840", "picarro", "li7500", "lgr", "text", "li7810", "aeris")


def demo_route(corners: Floats | None = None) -> LineLayer:
    """Along `corners` of the demo city [m], or else along all its streets."""
    return LineLayer("planned_route", "Planned route", *city.to_degrees(*(route() if corners is None else corners).T))


def new_practice_campaign(path: Path) -> None:
    """Empty but for the map of the town that the simulated van drives through."""
    town = street_map.street_map().to_bytes()
    new_campaign(path, city.ZONE.key, "Practice (simulated)")
    with open_campaign(path) as store, store.transaction():
        catalogue.add_layer(store, street_map.NAME, OPENSTREETMAP, "city", town, simulated=True)


def _log_table(path: Path, protocol: str, options: ReadOptions) -> pd.DataFrame:
    block = concatenate(list(Reading(InputFile.at(path), options, parse_zone("UTC")).blocks()))
    table = pd.DataFrame({"time": block.times} | {one.variable: one.values for one in block.channels})
    if not (present := [name for name in TWINS[protocol].needs if name in table]):
        raise FluxvanError(
            f"{path.name} has no {listed(TWINS[protocol].needs, 'or')} for a simulated {protocol} to send."
        )
    # Some sensors spread their fields over several messages. A GPS row without a position is worth sending.
    return table if present == ["latitude"] else table.dropna(subset=present, how="all")


class Simulation:
    """Each of `wanted` is PROTOCOL, or PROTOCOL=LOG. `file` stands for a tower whose logger writes a file.

    Those without a log play `driven` again and again, which by default is a round of the demo.
    """

    def __init__(
        self,
        wanted: Sequence[str] = USUAL_RIG,
        speed: float = 1.0,
        on_ptys: bool = False,
        options: ReadOptions | None = None,
        platforms: tuple[str, str] = ("van", "tower"),
        driven: pd.DataFrame | None = None,
    ) -> None:
        if not 0.01 <= speed <= 1e6:
            raise FluxvanError("The speed must be from 0.01 to a million times real time.")
        self._folder = tempfile.TemporaryDirectory(prefix="fluxvan-simulated-")
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []
        self.simulators: dict[str, Simulator] = {}
        self.instruments: list[Instrument] = []
        self.finite: list[Simulator] = []  # those that play a log once
        demo, start = drive(MIDDAY, np.random.default_rng(1)) if driven is None else driven, time.monotonic()
        try:
            for index, (protocol, _, log) in enumerate(one.partition("=") for one in wanted):
                if protocol == FOLLOWED_FILE and not log:
                    self._add_tower(platforms[1])
                    continue
                if protocol not in TWINS:
                    raise FluxvanError(f"There is no simulated {protocol!r}. {suggestion(protocol, TWINS)}")
                readings = _log_table(Path(log), protocol, options or ReadOptions()) if log else demo
                link = Path(self._folder.name, f"{index}-{protocol}")
                spoken, on_pty = protocol_of(protocol), on_ptys and protocol not in SERVERS
                outlet = PtyOutlet(link, PROTOCOLS[spoken].baud) if on_pty else SERVERS.get(protocol, SocketOutlet)()
                simulator = Simulator(TWINS[protocol](), outlet, readings, speed, not log, None if log else start)
                self.simulators[protocol] = simulator
                self._threads.append(simulator)
                self.finite += [simulator] * bool(log)
                lag = LAG / speed if protocol in _WITH_TUBING and not log else 0
                columns = {"text": TEXT_MAPS, "picarro": PICARRO_MAPS}
                maps = ReadOptions(maps=tuple(map(ColumnMap.parse, columns.get(protocol, ()))))
                self.instruments.append(
                    Instrument(spoken, outlet.port, platforms[0], lag=lag, simulated=True, options=maps)
                )
        finally:
            for thread in self._threads:
                thread.start()

    def _add_tower(self, platform: str) -> None:
        """It reports the demo's midday for each real half hour as that begins, so a practice round has its values."""
        file, random = Path(self._folder.name, "simulated-tower.csv"), np.random.default_rng(2)

        def period(end: int) -> bytes:
            table = tower_table(MIDDAY, MIDDAY + PERIOD, random).assign(start=end - PERIOD, end=end)
            return ameriflux_file(table, parse_zone("UTC"))

        def keep_writing(last: int) -> None:
            while not self._stopping.wait(1):
                if now() >= last:
                    with file.open("ab") as output:
                        output.write(period(last := last + PERIOD).splitlines(keepends=True)[-1])

        file.write_bytes(period(latest := (now() // PERIOD + 1) * PERIOD))
        self._threads.append(threading.Thread(target=keep_writing, args=[latest], daemon=True))
        self.instruments.append(
            Instrument(FOLLOWED_FILE, str(file), platform, simulated=True, options=ReadOptions("UTC"))
        )

    def stop(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.stop() if isinstance(thread, Simulator) else thread.join()
        self._folder.cleanup()
