"""Rounds through the simulated neighbourhood, as the van's instruments see them."""

from itertools import accumulate

import numpy as np
import pandas as pd

from core.demo import city
from core.demo.atmosphere import air_at, local, moist
from core.demo.methane import methane_and_ethane
from core.quantities.air import saturation_vapour_pressure
from core.quantities.arrays import Floats
from core.quantities.times import SECOND

LAG = 6  # s, from the inlet to the analyser's reading
ROUND_STARTS = (
    local(6, 10, 7, 30),
    local(6, 10, 12, 0),
    local(6, 10, 17, 0),
    local(6, 11, 7, 50),
    local(6, 11, 17, 20),  # the shower falls in this one
    local(6, 12, 12, 40),
    local(6, 12, 17, 40),
)
_SPEED = 4.6  # m s⁻¹
_TUNNEL = slice(300, 330)  # seconds of each round without a fix


def route() -> Floats:
    """Corners of the way that takes in every street, as rows of x and y."""
    corners = []
    for index, y in enumerate(city.STREETS):
        corners += [(x, y) for x in city.AVENUES[[0, -1]][:: -1 if index % 2 else 1]]
    for index, x in enumerate(city.AVENUES):
        corners += [(x, y) for y in city.STREETS[[-1, 0]][:: -1 if index % 2 else 1]]
    return np.array(corners)


def _wander(random: np.random.Generator, count: int, size: float, memory: float) -> Floats:
    """Noise with the standard deviation `size`, which keeps the share `memory` from one second to the next."""
    steps = size * np.sqrt(1 - memory**2) * random.normal(size=count)
    return np.array(list(accumulate(steps.tolist(), lambda before, step: memory * before + step)))


def drive(start: int, random: np.random.Generator, way: Floats | None = None) -> pd.DataFrame:
    """A row for each second, under variable names. The gases are as the analyser reads them, `LAG` late.

    It takes in every street and a tunnel, unless it is given the corners of another `way`.
    """
    corners = route() if way is None else way
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
    speed = np.clip(_SPEED + _wander(random, int(2 * along[-1] / _SPEED), 0.9, 0.97), 1, None)
    for stop in random.integers(0, len(speed), 24):  # traffic lights
        speed[stop : stop + random.integers(8, 25)] = 0
    speed = speed[: np.searchsorted(np.cumsum(speed), along[-1])]
    count, travelled = len(speed), np.cumsum(speed)
    times = start + np.arange(count) * SECOND
    x, y = (np.interp(travelled, along, corners[:, axis]) for axis in (0, 1))

    state, drivers = air_at(times), (city.activity(times), city.sunshine(times))
    rise = state.resistance / state.dry_density  # of mole fraction, for a unit of flux
    co2 = state.co2 + rise * city.co2_flux(x, y, *drivers) * (1 + _wander(random, count, 0.08, 0.5))
    water = state.water + rise * city.h2o_flux(x, y, *drivers) * (1 + _wander(random, count, 0.06, 0.5))
    temperature = state.temperature + 1.5 * drivers[1] + _wander(random, count, 0.15, 0.9)
    methane, ethane = methane_and_ethane(times, x, y)
    late = np.maximum(np.arange(count) - LAG, 0)

    latitude, longitude = city.to_degrees(x + _wander(random, count, 1.8, 0.95), y + _wander(random, count, 1.8, 0.95))
    if way is None:
        latitude[_TUNNEL] = longitude[_TUNNEL] = np.nan
    return pd.DataFrame(
        {
            "time": times,
            "latitude": latitude,
            "longitude": longitude,
            "altitude": 70 + _wander(random, count, 1.5, 0.98),
            "speed": speed,
            "course": np.degrees(np.arctan2(np.gradient(x), np.gradient(y))) % 360,
            "co2_wet": moist(co2 + random.normal(0, 0.6, count), water)[late],
            "h2o": moist(water + random.normal(0, 0.02, count), water)[late],
            "cell_temperature": 51.5 + _wander(random, count, 0.02, 0.9),
            "cell_pressure": state.pressure - 0.4,
            "air_temperature": temperature,
            "relative_humidity": moist(water, water) * state.pressure / (10 * saturation_vapour_pressure(temperature)),
            "air_pressure": state.pressure + 0.33,
            "rain_rate": state.rain_rate,
            "wind_speed": 0.4 * state.wind_speed,
            "wind_direction": state.wind_direction,
            "ch4_wet": moist(methane, water)[late],
            "ch4": methane[late],
            "c2h6": ethane[late],
        }
    )
