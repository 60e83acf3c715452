"""The air temperature at the tower, from a station where the tower has none."""

from collections.abc import Sequence

import numpy as np

from core.measurements.periods import Periods, first_known
from core.measurements.platform_data import PlatformData
from core.measurements.series import Series
from core.methods.emission_factors import checks
from core.quantities.times import DAY
from core.remedies import Remedy

_NAME = "air_temperature"


def air_temperature(
    tower: PlatformData, stations: Sequence[PlatformData], periods: Periods, notes: list[str]
) -> Series:
    """Stations fill its gaps, over at least the year around the fluxes, less their mean offset from the tower."""
    own, stations = tower.good(_NAME), [one for one in stations if one.has(_NAME)]
    if not stations:
        return own
    first, last, length = periods.starts[0], periods.starts[-1], periods.length
    spare = max(365 * DAY - (last - first), 0) // length * length
    grid = Periods(np.arange(first - spare, last + spare + 1, length), length)
    values = at_tower = grid.mean(own)
    for station in stations:
        theirs, name = grid.mean(station.good(_NAME)), station.platform.name
        if not (filled := np.isnan(values) & ~np.isnan(theirs)).any():
            continue
        apart, offset = (at_tower - theirs)[~np.isnan(at_tower + theirs)], 0.0
        share = filled.sum() / (filled | ~np.isnan(values)).sum()
        used = f"{name} gives {share:.0%} of the air temperatures"
        if len(apart) * length >= 7 * DAY:
            offset = float(apart.mean())
            seen = f"{used}, shifted by {offset:+.1f} °C to the tower's, from which it strays by {apart.std():.1f} °C."
            if apart.std() * share**0.5 > checks.STATION_SCATTER:
                advice = f"The heating factor is likely too low. {seen} Use a nearer station, or check its clock."
                notes.append(checks.STATION_TEMPERATURE.warn(advice, Remedy.setting("other_platforms")))
            else:
                notes.append(checks.STATION_TEMPERATURE.passed(seen))
        elif share > 0.1:
            message = (
                f"A year's heating is off if the station is warmer or colder than the tower: {used}. To test that, "
                "import a week in which both measured."
            )
            notes.append(checks.STATION_TEMPERATURE.unchecked(message, values=("degree_days", "annual_heating*")))
        values = first_known(values, theirs + offset)
    known = ~np.isnan(values)
    return Series.of(_NAME, grid.starts[known], values[known], grid.starts[known] + length) if known.any() else own
