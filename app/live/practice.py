"""A field day in a few minutes: a simulated van that laps one block, and the mishaps that a learner can bring on."""

from dataclasses import replace

import numpy as np

from app.live.simulating import MIDDAY, Simulation, demo_route
from core.demo.drives import LAG, drive
from core.quantities.times import now
from devices.live.instrument import FOLLOWED_FILE
from devices.options import ColumnMap, ReadOptions
from devices.simulated.inlet import Inlet

_RIG = ("li840", "nmea", "wxt", "picarro", FOLLOWED_FILE)
_METHANE_ALONE = ("1=ignore", "2=ch4_wet", "3=ignore")  # one CO₂ is enough
_SPEED = 3  # times real time; any faster, the van would cross plumes too fast for a rate
_LAP = np.array([(100, 0), (280, 0), (280, 200), (100, 200), (100, 0)], float)  # past the leak and the main junction
_LAPS = 20  # before the readings repeat


class Practice(Simulation):
    """A lap takes about a minute. `platforms` are the names of the van and the tower."""

    def __init__(self, platforms: tuple[str, str] = ("van", "tower")) -> None:
        laps = drive(MIDDAY, np.random.default_rng(1), np.vstack([_LAP[:1], *[_LAP[1:]] * _LAPS]))
        super().__init__(_RIG, _SPEED, platforms=platforms, driven=laps.assign(speed=laps["speed"] * _SPEED))
        methane = ReadOptions(maps=tuple(map(ColumnMap.parse, _METHANE_ALONE)))
        self.instruments = [
            replace(one, options=methane) if one.protocol == "picarro" else one for one in self.instruments
        ]
        self.route = demo_route(_LAP)
        self.is_cable_out = False
        self._inlet = Inlet(LAG / _SPEED)
        for analyser in ("li840", "picarro"):
            self.simulators[analyser].through_inlet = self._inlet.mixed

    def bring_on(self, marker: str) -> None:
        """The lorry, the span gas or the puff that the learner has just marked."""
        self._inlet.let_in(marker, now())

    def set_cable_out(self, out: bool) -> None:
        """That of the CO₂ analyser."""
        if out != self.is_cable_out:
            self.simulators["li840"].unplug() if out else self.simulators["li840"].plug()
            self.is_cable_out = out
